"""The first picture: a run's group, its place among the layers, its legends and its hatch."""

import time

import numpy as np
import pytest
from as_desktop import run_as_desktop
from geotiffs import read_raster
from in_qgis import point_layer, run
from qgis.core import (
    QgsLayerTreeModel,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QIcon
from surveys import JURA, banded

SURVEY = banded(60)
PLACED = SURVEY.coords * 10 + (500_000, 5_200_000)
MAP = {"FIELD": "Rock", "CELL_SIZE": 20}


@pytest.fixture
def samples():
    return QgsProject.instance().addMapLayer(point_layer(PLACED, SURVEY.labels))


def tree(group=None):
    """Return the names in the Layers panel, nested, with those that are unticked in brackets."""
    nodes = (group or QgsProject.instance().layerTreeRoot()).children()
    names = [node.name() if node.isVisible() else f"[{node.name()}]" for node in nodes]
    return [{name: tree(node)} if node.children() else name for name, node in zip(names, nodes)]


def picture(*layers):
    """Return the colours ``(h, w)`` that QGIS draws for layers, from the top one down."""
    settings = QgsMapSettings()
    settings.setLayers(list(layers))
    settings.setOutputSize(QSize(400, 400))
    settings.setExtent(layers[-1].extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return np.frombuffer(image.constBits().asstring(4 * 400 * 400), np.uint32).reshape(400, 400)


def test_a_run_loads_as_one_group_under_its_samples_and_over_what_would_hide_it(samples, tmp_path):
    cover = run("nearest", INPUT=samples, **MAP)["OUTPUT"]
    QgsProject.instance().addMapLayer(QgsRasterLayer(cover, "elevation"))
    run_as_desktop("multiquadric", INPUT=samples, **MAP)
    run_as_desktop(
        "multiquadric", INPUT=samples, OUTPUT=tmp_path / "rocks.tif", OUTPUT_ZONE=None, **MAP
    )
    first = [
        "Uncertain (p < 0.6)",
        "Rock classes",
        "[Rock probabilities]",
        "[Rock uncertainty zone]",
    ]
    top, second, *rest = tree()
    assert [top, *second] == ["samples", "rocks"]
    assert rest == [{"samples (multiquadric)": first}, "elevation"]


def test_what_is_made_from_a_raster_lies_under_the_samples_too(samples):
    made = run_as_desktop("multiquadric", INPUT=samples, **MAP)
    run_as_desktop("uncertainty", INPUT=made["OUTPUT_PROBABILITY"])
    top, second, third = tree()
    assert top == "samples"
    assert [*second, *third] == ["Rock probabilities (uncertainty)", "samples (multiquadric)"]


def test_the_legend_of_classes_has_nothing_but_classes(samples):
    classes = run_as_desktop("nearest", INPUT=samples, **MAP)["OUTPUT"]
    root = QgsProject.instance().layerTreeRoot()
    model = QgsLayerTreeModel(root)
    entries = model.layerLegendNodes(root.findLayer(classes.id()))
    assert [entry.data(0) for entry in entries] == ["clay", "sand", "silt"]


@pytest.mark.parametrize("threshold", [0.6, 0.99])
def test_the_zone_leaves_the_classes_their_colours(samples, threshold):
    zone = {"ZONE_PROBABILITY": threshold, "ZONE_VARIANCE": 0}
    made = run_as_desktop("multiquadric", INPUT=samples, **MAP, **zone)
    (hatch,) = QgsProject.instance().mapLayersByName(f"Uncertain (p < {threshold})")
    cells = read_raster(made["OUTPUT_ZONE"].source()).bands
    area = sum(each.geometry().area() for each in hatch.getFeatures())
    assert area == pytest.approx(400 * (cells == 1).sum())
    plain = picture(made["OUTPUT"])
    for overlay in (hatch, made["OUTPUT_ZONE"]):
        assert 0.005 < (picture(overlay, made["OUTPUT"]) != plain).mean() < 0.45


def test_a_hatch_is_made_only_to_be_shown_and_is_never_left_stale(samples, tmp_path):
    zone, hatch = tmp_path / "zone.tif", tmp_path / "zone.tif.hatch.geojson"
    run("multiquadric", INPUT=samples, OUTPUT_ZONE=str(zone), **MAP)
    assert not hatch.exists()
    run_as_desktop("multiquadric", INPUT=samples, OUTPUT_ZONE=zone, **MAP)
    (layer,) = QgsProject.instance().mapLayersByName("Uncertain (p < 0.6)")
    assert list(layer.getFeatures())
    run("nearest", INPUT=samples, OUTPUT_ZONE=str(zone), **MAP)  # which is never in doubt
    assert not list(layer.getFeatures())


def test_points_of_a_table_load_in_the_colours_of_their_map():
    table = {"INPUT": str(JURA / "samples.csv"), "X_FIELD": "Xloc", "Y_FIELD": "Yloc"}
    points = run_as_desktop("readtable", STYLE_FIELD="rock", **table)["OUTPUT"]
    shown = {each.value(): each.symbol().color().name() for each in points.renderer().categories()}
    plain = points.clone()
    plain.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol()))
    for layer in (points, plain):
        classes = QgsRasterLayer(run("nearest", INPUT=layer, FIELD="Rock", CELL_SIZE=0.5)["OUTPUT"])
        assert {each.label: each.color.name() for each in classes.renderer().classes()} == shown
    with pytest.raises(QgsProcessingException, match="no field “stone”"):
        run("readtable", STYLE_FIELD="stone", OUTPUT="memory:", **table)


def test_a_report_is_listed_by_what_it_is_about(samples, tmp_path):
    from processing.core.ProcessingResults import resultsList

    page = run("nearest", INPUT=samples, OUTPUT_REPORT=str(tmp_path / "a.html"), **MAP)
    for path in (page["OUTPUT_REPORT"], str(tmp_path / "another plugin's.html")):
        resultsList.addResult(QIcon(), "Report", time.localtime(), path)
    names = [result.name for result in resultsList.getResults()[-2:]]
    assert names == ["samples: Map of “Rock”", "Report"]
