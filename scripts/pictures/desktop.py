"""Working the QGIS desktop as a user does, and taking its picture. This runs inside QGIS."""

from __future__ import annotations

import os
import subprocess
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import processing
from PIL import Image
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDefaultValue,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget, QTableView, QTextEdit, QToolBar
from qgis.utils import iface

PICTURES, WORK = Path(os.environ["CATFIELD_PICTURES"]), Path(os.environ["CATFIELD_WORK"])
EXAMPLES = Path("examples")  # in the plugin's folder; a picture then shows no other path


def play(*scenes: Callable[[], None]) -> None:
    """Run each scene in an empty project once the desktop is up, and then quit."""

    def fail(*error: Any) -> None:  # QGIS's own hook would wait for a click
        traceback.print_exception(*error)
        os._exit(1)

    def run() -> None:
        sys.excepthook = fail
        os.chdir(WORK / "profiles/default/python/plugins/catfield")
        for scene in scenes:
            QgsProject.instance().clear()
            scene()
        os._exit(0)

    QTimer.singleShot(0, run)


def wait(seconds: float = 0.3) -> None:
    """Let the desktop work."""
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def layer(name: str) -> Any:
    """Return the loaded layer of this name."""
    return QgsProject.instance().mapLayersByName(name)[-1]


def load(path: Path) -> Any:
    """Add a file to the project."""
    iface.layerTreeView().setCurrentLayer(None)  # or it lands in that layer's group
    kind = QgsRasterLayer if path.suffix == ".tif" else QgsVectorLayer
    return QgsProject.instance().addMapLayer(kind(str(path), path.stem))


def loading(path: str = "TEMPORARY_OUTPUT") -> Any:
    """Return an output that is opened after the run."""
    return QgsProcessingOutputLayerDefinition(path, QgsProject.instance())


def run(algorithm: str, picture: str = "", height: int = 606, **values: Any) -> dict[str, Any]:
    """Fill in a dialog, take its ``picture``, click Run, print the log, and return the results."""
    dialog = processing.createAlgorithmDialog(f"catfield:{algorithm}")
    dialog.show()
    wait()
    dialog.resize(900, height)
    dialog.setParameters(
        {name: str(value) if isinstance(value, Path) else value for name, value in values.items()}
    )
    wait()
    if picture:
        _grab(dialog, picture)
    dialog.runButton().click()
    while not dialog.runButton().isEnabled():
        wait(0.1)
    log, results = dialog.findChild(QTextEdit, "txtLog").toPlainText(), dialog.results()
    dialog.close()
    print(log[log.find("Algorithm '") :], flush=True)
    if not results:
        raise RuntimeError(f"{algorithm} failed.")
    return results


def digitise(name: str, fields: dict[str, str], vertices: list[tuple[float, float]]) -> Any:
    """Click a line into a new scratch layer without a CRS, with QGIS's own tool."""
    columns = "&".join(f"field={field}:string" for field in fields)
    drawn, canvas = QgsVectorLayer(f"LineString?{columns}", name, "memory"), iface.mapCanvas()
    drawn.setCrs(QgsCoordinateReferenceSystem())
    for index, value in enumerate(fields.values()):
        drawn.setDefaultValueDefinition(index, QgsDefaultValue(f"'{value}'"))
    form = drawn.editFormConfig()
    form.setSuppress(form.FeatureFormSuppress.SuppressOn)
    drawn.setEditFormConfig(form)
    iface.layerTreeView().setCurrentLayer(None)
    iface.setActiveLayer(QgsProject.instance().addMapLayer(drawn))
    drawn.startEditing()
    iface.actionAddFeature().trigger()
    points = [QgsPointXY(*vertex) for vertex in vertices]
    canvas.setExtent(QgsGeometry.fromPolylineXY(points).boundingBox().buffered(5))
    wait()
    for point in points:
        pixel = canvas.getCoordinateTransform().transform(point).toQPointF().toPoint()
        QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.RightButton, pos=pixel)
    drawn.commitChanges()
    return drawn


def show_only(*names: str) -> None:
    """Tick these layers alone."""
    root = QgsProject.instance().layerTreeRoot()
    for node in root.findLayers():
        node.setItemVisibilityChecked(node.name() in names)
        node.setExpanded(node.name() in names)
    for group in root.findGroups():
        group.setExpanded(bool(group.checkedLayers()))


def window(picture: str, around: Any, size: tuple[int, int] = (1000, 680)) -> None:
    """Take a picture of the Layers panel and the map, zoomed to a layer."""
    main, canvas = iface.mainWindow(), iface.mapCanvas()
    for part in main.findChildren((QDockWidget, QToolBar)):
        if part.parent() is main and part.objectName() not in ("Layers", "CatfieldLevels"):
            part.hide()
    main.statusBar().hide()
    iface.messageBar().clearWidgets()
    main.menuBar().hide()
    main.showNormal()
    wait()  # until the parts that were hidden no longer keep it wide
    main.resize(*size)
    main.resizeDocks([main.findChild(QDockWidget, "Layers")], [300], Qt.Orientation.Horizontal)
    if around.crs().isValid():
        QgsProject.instance().setCrs(around.crs())
    wait()
    canvas.setExtent(around.extent().buffered(around.extent().width() / 80))
    canvas.refresh()
    wait()
    canvas.waitWhileRendering()
    wait()
    _grab(main, picture)


def table(picture: str, identifier: str, size: tuple[int, int] = (900, 350)) -> None:
    """Take a picture of a layer's attribute table."""
    dialog = iface.showAttributeTable(QgsProject.instance().mapLayer(identifier))
    dialog.resize(*size)
    wait()
    dialog.findChild(QTableView).resizeColumnsToContents()
    wait()
    _grab(dialog, picture)
    dialog.close()


def page(picture: str, path: str, height: int = 1000) -> None:
    """Take a picture of the top of a report."""
    options = ["--headless", "--disable-gpu", "--disable-background-networking"]
    options += ["--hide-scrollbars", f"--user-data-dir={WORK / 'browser'}"]
    options += ["--no-sandbox"] if os.geteuid() == 0 else []
    options += [f"--window-size=940,{height}", f"--screenshot={WORK / 'page.png'}"]
    subprocess.run(["chromium", *options, Path(path).as_uri()], check=True, capture_output=True)
    save(Image.open(WORK / "page.png"), picture)


def sheet(picture: str, path: str, number: int = 1) -> None:
    """Make a picture of one page of a PDF."""
    options = ["-png", "-singlefile", "-scale-to", "1200", "-f", str(number)]
    subprocess.run(["pdftoppm", *options, path, str(WORK / "sheet")], check=True)
    save(Image.open(WORK / "sheet.png"), picture)


def save(image: Any, picture: str) -> None:
    """Save a picture in 256 colours, which keeps the manual light."""
    reduced = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, 3)
    path = PICTURES / f"{picture}.png"
    path.parent.mkdir(exist_ok=True)
    reduced.save(path, optimize=True)


def _grab(widget: Any, picture: str) -> None:
    widget.grab().save(str(WORK / "grab.png"))
    save(Image.open(WORK / "grab.png"), picture)
