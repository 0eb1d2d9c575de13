"""Runs inside the QGIS desktop (qgis --code), and writes what it saw to seen.json.

It fills in two dialogs, clicks Run, and then reloads the plugin.
"""

import json
import os
import sys
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import QgsApplication, QgsProcessingOutputLayerDefinition, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QCheckBox, QTextEdit

FOLDER = Path(os.environ["CATFIELD_DESKTOP_TEST"])


def wait_until(condition):
    loop = QEventLoop()
    while not condition():
        QTimer.singleShot(100, loop.quit)
        loop.exec()


def legend():
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    return [
        [layer.name(), layer.renderer().type(), [item[0] for item in layer.legendSymbologyItems()]]
        for layer in layers
        if not isinstance(layer, QgsVectorLayer)
    ]


def click_run(name, values, load=True):
    dialog = processing.createAlgorithmDialog(f"catfield:{name}", values)
    dialog.show()
    for box in [] if load else dialog.findChildren(QCheckBox):
        if box.text().startswith("Open output file"):
            box.setChecked(False)
    dialog.runButton().click()
    wait_until(dialog.runButton().isEnabled)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return log


def offered(name, parameter):
    dialog = processing.createAlgorithmDialog(f"catfield:{name}")
    value = dialog.mainWidget().wrappers[parameter].parameterValue()
    dialog.close()
    layer = QgsProject.instance().mapLayer(str(value))
    return layer.name() if layer else value


def algorithm_count():
    provider = QgsApplication.processingRegistry().providerById("catfield")
    return len(provider.algorithms()) if provider else 0


def table_after_running_again(samples, load):
    """Map onto a raster whose statistics QGIS has, remove its layers, and return its table."""
    path, project = str(FOLDER / f"again_{load}.tif"), QgsProject.instance()
    skipped = {"INPUT": samples, "OUTPUT_ZONE": "", "OUTPUT_PROBABILITY": ""}
    first = QgsProcessingOutputLayerDefinition(path, project)
    click_run("nearest", {**skipped, "FIELD": "Rock", "OUTPUT": first})
    (old,) = (each for each in project.mapLayers().values() if each.source() == path)
    old.dataProvider().bandStatistics(1)
    second = QgsProcessingOutputLayerDefinition(path, project if load else None)
    values = {**skipped, "FIELD": "Set", "OUTPUT": second}
    click_run("nearest", values, load)
    ids = [key for key, each in project.mapLayers().items() if each.source() == path]
    project.removeMapLayers(ids)
    return Path(f"{path}.aux.xml").read_text()


def walk_through():
    seen = {"core at start": "catfield.core" in sys.modules}
    samples = QgsVectorLayer(str(FOLDER / "samples.gpkg"), "samples")
    QgsProject.instance().addMapLayer(samples)
    values = {"INPUT": samples, "FIELD": "Rock"}
    click_run("multiquadric", values)
    seen["legend"] = legend()
    asked = [("auto", "FIELD"), ("auto", "ZONE_VARIANCE"), ("polygons", "INPUT")]
    seen["offered"] = [offered(*each) for each in [*asked, ("suggestsamples", "INPUT")]]
    seen["log"] = click_run("nearest", {**values, "CELL_SIZE": 99_999}, load=False)
    (probabilities,) = QgsProject.instance().mapLayersByName("Rock probabilities")
    zone = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    click_run("polygons", {"INPUT": probabilities, "OUTPUT_ZONE": zone})
    seen["layers"] = [node.name() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    seen["tables"] = [table_after_running_again(samples, load) for load in (True, False)]

    seen["algorithms"] = [algorithm_count()]
    qgis.utils.unloadPlugin("catfield")
    seen["algorithms"].append(algorithm_count())
    qgis.utils.loadPlugin("catfield")
    qgis.utils.startPlugin("catfield")
    seen["algorithms"].append(algorithm_count())
    seen["after reloading"] = sorted(processing.run("catfield:nearest", values))
    return seen


def finish(seen):
    (FOLDER / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


def main():
    # QGIS's own hook would wait for a click.
    sys.excepthook = lambda *error: finish({"error": "".join(traceback.format_exception(*error))})
    finish(walk_through())


QTimer.singleShot(0, main)
