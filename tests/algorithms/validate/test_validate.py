"""``compare``, ``assess`` and the interpolators' report, through Processing."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
from geotiffs import read_raster, write_raster
from in_qgis import Log, point_layer, run
from osgeo import gdal
from qgis.core import (
    QgsPalettedRasterRenderer,
    QgsProcessingException,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor
from surveys import banded, bands, layer_cake

from catfield.algorithms.validate.compare import method_names
from catfield.core.methods import METHODS

SURVEY = banded()
CORNER = np.array([500_000, 5_200_000])
PLACED, CHECKS = SURVEY.coords * 10 + CORNER, SURVEY.points * 10 + CORNER
NAMES = np.array(["clay", "sand", "silt"])
TO_DEGREES = pyproj.Transformer.from_crs(32632, 4326, always_xy=True)
QUIET = {"OUTPUT_REPORT": None}


@pytest.fixture(scope="module")
def made(plugin):
    layer, extent = point_layer(PLACED, SURVEY.labels), "500000,501000,5200000,5201000"
    options = {"EXTENT": extent, "CELL_SIZE": 10, "OUTPUT_REPORT": "TEMPORARY_OUTPUT"}
    return run("multiquadric", INPUT=layer, FIELD="Rock", **options)


def rows_of(path):
    layer = QgsVectorLayer(str(path))
    return [dict(zip(layer.fields().names(), row.attributes())) for row in layer.getFeatures()]


def named(path, names):
    layer = QgsRasterLayer(path, "reference")
    entries = [
        QgsPalettedRasterRenderer.Class(code, QColor("red"), name) for code, name in names.items()
    ]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, entries))
    return layer


def test_an_interpolator_states_its_accuracy_and_how_to_run_it_again(made):
    mapped = NAMES[read_raster(made["OUTPUT"]).at(CHECKS)[0] - 1]
    assert made["ACCURACY"] == pytest.approx(np.mean(mapped == SURVEY.truth), abs=0.06)
    assert "catfield:multiquadric" in Path(made["OUTPUT_REPORT"]).read_text(encoding="utf-8")


def test_compare_offers_every_method():
    assert set(method_names()) == set(METHODS)


def test_compare_ranks_on_the_folds_of_the_interpolators_report(made, tmp_path):
    log, table = Log(), tmp_path / "ranking.gpkg"
    options = {
        "METHODS": [1, 2, 4],
        "EXTENT": "500000,501000,5200000,5201000",
        "OUTPUT": str(table),
    }
    results = run("compare", log, INPUT=point_layer(PLACED, SURVEY.labels), FIELD="Rock", **options)
    first, second = rows = rows_of(table)
    assert first["accuracy"] >= second["accuracy"]
    assert (results["BEST_METHOD"], results["ACCURACY"]) == (first["method"], first["accuracy"])
    by_method = {row["method"]: row["accuracy"] for row in rows}
    assert by_method["multiquadric"] == pytest.approx(made["ACCURACY"], abs=0.01)
    page = Path(results["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    assert "Quantised kriging is left out" in page
    assert "Within noise of it" in page
    assert "<img" in page


def test_the_seed_deals_the_folds_of_a_report_as_it_does_those_of_compare():
    # Well spread samples need no blocks, and get the same folds from any seed.
    clustered = (SURVEY.coords[:30, None] + SURVEY.points[:5] / 20).reshape(-1, 2)
    given = {"INPUT": point_layer(clustered * 10 + CORNER, bands(clustered)), "FIELD": "Rock"}
    stated = []
    for seed in (0, 5):
        mapping, comparing = Log(), Log()
        made = run("mcrf", mapping, SEED=seed, OUTPUT_REPORT="TEMPORARY_OUTPUT", **given)
        ranked = run("compare", comparing, SEED=seed, METHODS=[5], **given, **QUIET)
        assert made["ACCURACY"] == pytest.approx(ranked["ACCURACY"])
        stated.append(made["ACCURACY"])
    assert stated[0] != pytest.approx(stated[1], abs=1e-4)
    assert "with ranges in m" in Path(made["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    assert ["Grid:" in " ".join(log.infos) for log in (mapping, comparing)] == [True, False]


def test_compare_can_leave_out_the_groups_of_a_field():
    groups = (np.arange(120) % 6).tolist()
    layer = point_layer(PLACED, groups, type_="integer", Team=("integer", groups))
    options = {"METHODS": [1], "SCHEME": 3, "HOLE_FIELD": "Team", **QUIET}
    assert run("compare", INPUT=layer, FIELD="Rock", **options)["ACCURACY"] == 0


def test_assess_against_points_in_another_crs(made, tmp_path):
    truth = np.array(["peat", *SURVEY.truth[1:]])
    degrees = np.column_stack(TO_DEGREES.transform(*np.vstack([CHECKS, CHECKS[:2] + 5000]).T))
    layer = point_layer(
        [*degrees, degrees[0]], [*truth.tolist(), "clay", "clay", None], "EPSG:4326"
    )
    log, table = Log(), tmp_path / "classes.gpkg"
    maps = {"INPUT": made["OUTPUT"], "PROBABILITY": made["OUTPUT_PROBABILITY"]}
    results = run("assess", log, POINTS=layer, FIELD="Rock", OUTPUT=str(table), **maps)

    probabilities = read_raster(made["OUTPUT_PROBABILITY"]).at(CHECKS).T
    right = NAMES[probabilities.argmax(axis=1)] == truth
    squares = ((probabilities - (truth[:, None] == NAMES)) ** 2).sum(axis=1) + (truth == "peat")
    assert (results["COUNT"], results["ACCURACY"]) == (600, pytest.approx(right.mean()))
    assert results["BRIER"] == pytest.approx(squares.mean(), abs=1e-6)
    assert results["ACCURACY_LOW"] < right.mean() < results["ACCURACY_HIGH"]
    found = {row["class"]: row["producers"] for row in rows_of(table)}
    assert found == pytest.approx({name: right[truth == name].mean() for name in set(truth)})
    page = Path(results["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    assert page.count("<img") == 2
    for warning in ("occur: peat", "2 points off the map", "1 point without a class"):
        assert warning in page
        assert warning in " ".join(log.warnings)


def test_assess_matches_a_raster_by_name_whatever_its_codes_crs_and_cells(made, tmp_path):
    # Finer cells in degrees, in stripes, over the western part of the map only.
    left, top = TO_DEGREES.transform(499_900, 5_201_100)
    cells = np.repeat(np.array([30, 10, 20], np.uint8), 400)[:, None].repeat(900, axis=1)
    path = write_raster(tmp_path / "reference.tif", cells, left, top, 1e-5, "EPSG:4326")
    reference, log = named(path, {30: "silt", 10: "sand", 20: "clay"}), Log()
    results = run("assess", log, INPUT=made["OUTPUT_PROBABILITY"], REFERENCE=reference)

    classes = read_raster(made["OUTPUT"])
    x, y = TO_DEGREES.transform(*classes.centres().T)
    inside = x < left + 900e-5
    expected = 3 - (top - y) // 400e-5 == classes.bands.ravel()
    assert results["COUNT"] == inside.sum() < 10_000
    assert results["ACCURACY"] == pytest.approx(expected[inside].mean())
    assert 0 < results["BRIER"] < 1
    assert "are left out" in log.warnings[0]
    assert Path(results["OUTPUT_REPORT"]).read_text(encoding="utf-8").count("<img") == 2


def test_assess_adds_up_tiles_and_weighs_cells_by_their_area(tmp_path):
    cells = np.ones((600, 600), np.uint8)
    mapped = write_raster(tmp_path / "map.tif", cells, 0, 60, 0.1, "EPSG:4326")
    coarse = write_raster(
        tmp_path / "truth.tif", np.uint8([[2, 2], [1, 1]]), 0, 60, 30, "EPSG:4326"
    )
    results = run("assess", INPUT=mapped, REFERENCE=coarse, **QUIET)
    assert results["ACCURACY"] == pytest.approx(np.sin(np.pi / 6) / np.sin(np.pi / 3), abs=0.002)
    assert (results["COUNT"], results["BRIER"]) == (360_000, None)


@pytest.mark.parametrize(
    ("labels", "match"),
    [(np.char.upper(SURVEY.truth), 1), (np.searchsorted(NAMES, SURVEY.truth) + 1, 2)],
)
def test_assess_matches_other_than_by_name_only_when_told(made, labels, match):
    options = {"INPUT": made["OUTPUT"], "FIELD": "Rock", **QUIET}
    layer = point_layer(CHECKS, labels.astype(str))
    with pytest.raises(QgsProcessingException, match="no name in common"):
        run("assess", POINTS=layer, **options)
    expected = run("assess", POINTS=point_layer(CHECKS, SURVEY.truth), **options)["ACCURACY"]
    assert run("assess", POINTS=layer, MATCH=match, **options)["ACCURACY"] == expected


def test_assess_cuts_numbers_as_the_map_did():
    options = {"FIELD": "Rock", "BREAKS": "30, 60"}
    samples = point_layer(PLACED, SURVEY.coords[:, 1], type_="double")
    classes = run("nearest", INPUT=samples, CELL_SIZE=5, **options)["OUTPUT"]
    checks = point_layer(CHECKS, SURVEY.points[:, 1], type_="double")
    assert run("assess", INPUT=classes, POINTS=checks, **options, **QUIET)["ACCURACY"] > 0.9


def test_assess_in_3d_reads_the_nearest_level():
    cake, levels = layer_cake(), {"LEVEL_TOP": 40, "LEVEL_BOTTOM": 0, "LEVEL_STEP": 2}
    samples = point_layer(cake.coords, cake.labels, None)
    options = {"CELL_SIZE": 50, "VERTICAL_RATIO": 0.05, "EXTENT": "0,1000,0,1000", **levels}
    classes = run("nearest", INPUT=samples, FIELD="Rock", **options)["OUTPUT"]
    level = np.round((40 - cake.points[:, 2]) / 2).astype(int)
    mapped = np.array(list("abcd"))[read_raster(classes).at(cake.points)[level, range(600)] - 1]
    options = {"INPUT": classes, "FIELD": "Rock", **QUIET}
    results = run("assess", POINTS=point_layer(cake.points, cake.truth, None), **options)
    assert results["ACCURACY"] == pytest.approx(np.mean(mapped == cake.truth))
    with pytest.raises(QgsProcessingException, match="have no Z"):
        run("assess", POINTS=point_layer(cake.points[:, :2], cake.truth, None), **options)


def test_assess_refuses_and_leaves_nothing(made, tmp_path):
    near, far = (point_layer(CHECKS + shift, SURVEY.truth) for shift in (0, 5000))
    halves = np.full((2, 2, 2), 0.5, np.float32)
    other = write_raster(tmp_path / "other.tif", halves, *CORNER, 10, descriptions=("x", "y"))
    for options, message in [
        ({}, "either POINTS or"),
        ({"POINTS": near, "FIELD": "Rock", "REFERENCE": made["OUTPUT"]}, "not both"),
        ({"POINTS": near}, "no FIELD"),
        ({"POINTS": far, "FIELD": "Rock"}, "No part of the reference"),
        ({"REFERENCE": made["OUTPUT"], "PROBABILITY": other}, "no band is named clay"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run("assess", INPUT=made["OUTPUT"], OUTPUT_REPORT=str(tmp_path / "r.html"), **options)
    assert [path.name for path in tmp_path.iterdir()] == ["other.tif"]


def test_another_classifiers_band_that_never_wins_and_its_plain_value_column(tmp_path):
    cells = np.array([[1, 3]], np.uint8)
    classes = write_raster(tmp_path / "c.tif", cells, 5e5, 5.2e6, 10)
    dataset, table = gdal.Open(classes, gdal.GA_Update), gdal.RasterAttributeTable()
    table.CreateColumn("Value", gdal.GFT_Integer, gdal.GFU_Generic)
    table.CreateColumn("Soil", gdal.GFT_String, gdal.GFU_Generic)
    for row, (code, name) in enumerate({1: "clay", 3: "sand"}.items()):
        table.SetValueAsInt(row, 0, code)
        table.SetValueAsString(row, 1, name)
    dataset.GetRasterBand(1).SetDefaultRAT(table)
    del dataset
    shares = np.array([[[0.25, 0.25]], [[0.25, 0.5]], [[0.5, 0.25]]], np.float32)
    names = ("peat", "sand", "clay")
    bands = write_raster(tmp_path / "p.tif", shares, 5e5, 5.2e6, 10, descriptions=names)
    points = point_layer([[500_005, 5_199_995], [500_015, 5_199_995]], ["clay", "peat"])
    found = run("assess", INPUT=classes, PROBABILITY=bands, POINTS=points, FIELD="Rock")
    assert found["ACCURACY"] == 0.5
    assert found["BRIER"] == pytest.approx((0.375 + 0.875) / 2)
