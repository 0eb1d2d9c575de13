"""The plugin from its ZIP in the real desktop, under Xvfb: dialog, run, styled layers."""

import json
import os
import subprocess
import zipfile
from pathlib import Path

from in_qgis import run
from surveys import JURA, ROOT

from catfield.algorithms.provider import ALGORITHMS


def test_dialog_run_and_styled_layers(tmp_path):
    table = {"INPUT": str(JURA / "samples.csv"), "X_FIELD": "long", "Y_FIELD": "lat"}
    run("readtable", **table, OUTPUT=str(tmp_path / "samples.gpkg"))
    subprocess.run([ROOT / "scripts" / "package", "--no-site", tmp_path], check=True)
    profile = tmp_path / "profiles" / "default"
    zipfile.ZipFile(next(tmp_path.glob("*.zip"))).extractall(profile / "python" / "plugins")
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text("[PythonPlugins]\ncatfield=true\nprocessing=true\n")
    environment = {"QT_QPA_PLATFORM": "xcb", "CATFIELD_DESKTOP_TEST": str(tmp_path)}
    environment["PATH"] = "/usr/bin:" + os.environ["PATH"]
    command = [
        "timeout",
        "240",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        tmp_path,
    ]
    script = Path(__file__).with_name("in_desktop.py")
    subprocess.run(["xvfb-run", "-a", *command, "--code", script], env=os.environ | environment)

    seen = json.loads((tmp_path / "seen.json").read_text())
    assert "error" not in seen, seen["error"]
    rocks = ["Argovian", "Kimmeridgian", "Portlandian", "Quaternary", "Sequanian"]
    classes, probabilities, zone = seen["legend"]
    assert zone[:2] == ["Rock uncertainty zone", "contour"]
    assert classes == ["Rock classes", "paletted", rocks]
    assert probabilities[:2] == ["Rock probabilities", "singlebandpseudocolor"]
    assert seen["layers"][:4] == [
        "samples",
        "Rock zone polygons",
        "Rock polygons",
        "Uncertain (p < 0.6)",
    ]
    assert seen["offered"] == ["Rock", 0.2, classes[0], probabilities[0]]
    assert "Lower “Cell size”" in seen["log"]
    for table in seen["tables"]:
        assert "validation" in table
        assert "Argovian" not in table
    assert not seen["core at start"]
    assert seen["algorithms"] == [len(ALGORITHMS), 0, len(ALGORITHMS)]
    assert "OUTPUT" in seen["after reloading"]
