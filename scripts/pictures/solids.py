"""The old works in QGIS's 3-D view, in its report, and on its way to MODFLOW."""

from __future__ import annotations

import re
from base64 import b64decode
from io import BytesIO
from pathlib import Path

from desktop import EXAMPLES, WORK, layer, run, save, show_only, wait, window
from PIL import Image
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QToolButton
from qgis.utils import iface


def handed_on() -> None:
    run("readboreholes", INPUT=EXAMPLES / "works/works.ags", OUTPUT_REPORT=None)
    made = run("boreholemodel", SET_ASIDE="BH11")
    report = Path(made["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    block = re.findall(r'base64,([^"]+)', report.partition(">The tops<")[2])[0]
    save(Image.open(BytesIO(b64decode(block))), "works/block")
    run("exportmodel", INPUT=made["OUTPUT_TOPS"], OUTPUT=WORK / "modflow/works.nam")

    run("solids", CLASSES="Sand; Mudstone")
    show_only("works traces", "GEOL_GEOL solids")
    window(str(WORK / "flat"), layer("GEOL_GEOL solids"))
    view_in_3d("works/solids")


def view_in_3d(picture: str) -> None:
    """Open a new 3-D view, tilt it, and take its picture. Nothing else is set."""
    main = iface.mainWindow()
    main.findChild(QAction, "mActionNew3DMapCanvas").trigger()
    wait(2)
    dock = next(each for each in main.findChildren(QDockWidget) if "3D Map" in each.windowTitle())
    dock.setFloating(True)
    dock.setGeometry(0, 0, 1400, 620)
    buttons = {each.toolTip().lower(): each for each in dock.findChildren(QToolButton)}
    for name, clicks in (("tilt down", 62), ("zoom out", 1)):
        for _ in range(clicks):
            buttons[name].click()
    wait(10)
    QApplication.primaryScreen().grabWindow(0, 0, 0, 1400, 620).save(str(WORK / "grab.png"))
    save(Image.open(WORK / "grab.png"), picture)
    sip.delete(dock)  # one that is only closed crashes QGIS 3.22 once the project is cleared
