"""Stepping through loaded models, judged by what QGIS then draws."""

import numpy as np
import pytest
from in_qgis import run
from qgis.core import (
    QgsDoubleRange,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsSingleBandGrayRenderer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QSize
from voxel_models import logs_through_layers, speckled

from catfield.algorithms.browse.elevation import HAS_CONTROLLER
from catfield.algorithms.browse.toolbar import LevelToolbar

with_controller = pytest.mark.skipif(not HAS_CONTROLLER, reason="needs QGIS 3.38")


@pytest.fixture
def canvas():
    return QgsMapCanvas()


@pytest.fixture
def toolbar(canvas):
    made = LevelToolbar(QgsProject.instance(), canvas)
    yield made
    sip.delete(made)
    QgsProject.instance().clear()


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The rasters of a simulation on five levels, from 36 down to 4."""
    folder = tmp_path_factory.mktemp("simulated")
    collars = {f"{e}/{s}": (e, s) for e in (0, 500, 1000) for s in (0, 600)}
    logs_through_layers(collars)[::3].to_file(folder / "holes.gpkg")
    outputs = ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_REALISATIONS", "OUTPUT_ZONE")
    return run(
        "simulate",
        INPUT=str(folder / "holes.gpkg"),
        FIELD="Rock",
        **{"CELL_SIZE": 100, "LEVEL_TOP": 36, "LEVEL_BOTTOM": 4, "LEVEL_STEP": 8},
        REALISATIONS=3,
        OUTPUT_REPORT=None,
        **{name: str(folder / f"{name}.tif") for name in outputs},
    )


def load(path):
    layer = QgsProject.instance().addMapLayer(QgsRasterLayer(str(path), "model"))
    QCoreApplication.processEvents()
    return layer


def legend(layer):
    return {label: colour.name() for label, colour in layer.renderer().legendSymbologyItems()}


def drawn(layer, heights=None):
    """Return the label of each cell, by the colour in which QGIS draws it."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(layer.width(), layer.height()))
    settings.setExtent(layer.extent())
    if heights:
        settings.setZRange(QgsDoubleRange(*heights))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image, labels = job.renderedImage(), {colour: name for name, colour in legend(layer).items()}
    cells = np.ndindex(layer.height(), layer.width())
    return [labels.get(image.pixelColor(x, y).name()) for y, x in cells]


def stored(layer, band):
    block = layer.dataProvider().block(band, layer.extent(), layer.width(), layer.height())
    cells = np.ndindex(layer.height(), layer.width())
    return [("Clay", "Rock", "Sand")[int(block.value(y, x)) - 1] for y, x in cells]


def test_the_slider_moves_a_runs_layers_together_and_keeps_their_legends(toolbar, made):
    assert not toolbar.isVisible()
    probabilities, classes = load(made["OUTPUT_PROBABILITY"]), load(made["OUTPUT"])
    assert toolbar.isVisible()
    classes.renderer().setOpacity(0.5)
    before = legend(classes), legend(probabilities)
    toolbar.slider.setValue(4)
    assert (legend(classes), legend(probabilities)) == before
    assert classes.renderer().opacity() == 0.5
    classes.renderer().setOpacity(1)
    assert drawn(classes) == stored(classes, 5) != stored(classes, 3)
    assert probabilities.bandName(*probabilities.renderer().usesBands()).endswith("Clay at z = 4")
    QgsProject.instance().removeAllMapLayers()
    QCoreApplication.processEvents()
    assert not toolbar.isVisible()


def test_the_zones_outline_stays_on_the_level_of_its_classes(toolbar, made):
    zone, classes = load(made["OUTPUT_ZONE"]), load(made["OUTPUT"])
    toolbar.slider.setValue(4)
    assert zone.renderer().type() == "contour"
    assert zone.renderer().usesBands() == classes.renderer().usesBands() == [5]


def test_the_active_layer_changes_its_realisation(toolbar, canvas, made):
    realisations, classes = load(made["OUTPUT_REALISATIONS"]), load(made["OUTPUT"])
    assert toolbar.choices.count() == 0
    canvas.setCurrentLayer(realisations)
    QCoreApplication.processEvents()
    toolbar.choices.setCurrentText("Realisation 3")
    bands = (3, 6, 9, 12, 15)
    band = next(b for b in bands if stored(realisations, b) != stored(realisations, b - 2))
    level = f"z = {44 - 8 * band // 3}"
    toolbar.levels.setCurrentText(level)
    assert realisations.bandName(band).endswith(f"Realisation 3 at {level}")
    assert drawn(realisations) == stored(realisations, band)
    assert classes.renderer().usesBands() == [band // 3]


def test_another_model_keeps_its_level_and_other_rasters_are_ignored(toolbar, made, tmp_path):
    flat = run("slice", INPUT=made["OUTPUT"], LEVEL=20, OUTPUT=str(tmp_path / "flat.tif"))
    load(flat["OUTPUT"])
    assert not toolbar.isVisible()
    classes = load(made["OUTPUT"])
    toolbar.slider.setValue(2)
    released = load(speckled(tmp_path, levels=(1.0, 3.0)).classes_path)
    released.setRenderer(QgsSingleBandGrayRenderer(released.dataProvider(), 1))
    released.triggerRepaint()
    QCoreApplication.processEvents()
    assert [toolbar.levels.itemText(n) for n in range(3)] == ["z = 1", "z = 3", ""]
    toolbar.slider.setValue(1)
    assert released.renderer().usesBands() == [2]
    assert classes.renderer().usesBands() == [3]


@with_controller
def test_the_elevation_controller_steps_through_the_chosen_realisation(toolbar, canvas, made):
    layer = load(made["OUTPUT_REALISATIONS"])
    limits = QgsProject.instance().elevationProperties().elevationRange()
    assert (limits.lower(), limits.upper()) == (0, 40)
    toolbar.choices.setCurrentIndex(1)
    for level, heights in enumerate([(30, 40), (0, 32), (19, 19), (9, 11), (-5, 1)]):
        assert drawn(layer, heights) == stored(layer, 3 * level + 2)
    canvas.setZRange(QgsDoubleRange(0, 30))
    QCoreApplication.processEvents()
    assert toolbar.levels.currentText() == "z = 28"


@with_controller
def test_the_users_own_elevation_settings_stay(toolbar, made):
    QgsProject.instance().elevationProperties().setElevationRange(QgsDoubleRange(-7, 7))
    layer = load(made["OUTPUT"])
    layer.elevationProperties().setEnabled(False)
    toolbar.slider.setValue(0)
    QCoreApplication.processEvents()
    assert not layer.elevationProperties().isEnabled()
    assert QgsProject.instance().elevationProperties().elevationRange().upper() == 7
