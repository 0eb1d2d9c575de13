"""Layers of polygons and lines, through QGIS."""

import geopandas
import numpy as np
import pytest
import rasterio
from as_desktop import run_as_desktop
from in_qgis import Log, layer_of, run
from shapely import wkt

from catfield.core import IndicatorKriging
from catfield.standalone import assess, interpolate

MIXED = [
    "POLYGON ((0 0, 400 0, 400 400, 0 400, 0 0), (100 100, 300 100, 300 300, 100 300, 100 100))",
    "MULTIPOLYGON (((500 0, 700 0, 600 150, 500 0)), ((800 0, 1000 0, 1000 200, 800 0)))",
    "POLYGON ((0 600, 300 900, 300 600, 0 900, 0 600))",
    "MULTILINESTRING ((400 900, 700 1000), (750 1000, 1000 800))",
    "GEOMETRYCOLLECTION (POINT (600 600), POLYGON ((700 400, 900 400, 800 600, 700 400)))",
    "POINT (200 200)",
]


def read(path):
    with rasterio.open(path) as raster:
        return raster.read()


def test_both_doors_map_and_assess_a_file_of_mixed_geometries_alike(tmp_path):
    path, ours, theirs = tmp_path / "mixed.gpkg", tmp_path / "qgis.tif", tmp_path / "python.tif"
    shapes = [wkt.loads(text) for text in MIXED]
    geopandas.GeoDataFrame({"Rock": list("abcabc")}, geometry=shapes, crs=32632).to_file(path)
    given = {"INPUT": str(path), "FIELD": "Rock", "CELL_SIZE": 20}
    run("indicatorkriging", **given, OUTPUT_PROBABILITY=str(ours))
    interpolate(path, "Rock", method=IndicatorKriging(), cell_size=20, output_probability=theirs)
    assert read(ours).shape == (3, 50, 50)
    assert np.array_equal(read(ours), read(theirs))
    scores = run("assess", INPUT=str(ours), POINTS=str(path), FIELD="Rock")
    assert scores["ACCURACY"] == assess(theirs, points=path, field="Rock").accuracy > 0.9


def test_curves_are_followed_and_heights_and_measures_are_no_hindrance(tmp_path):
    shapes = [
        "CURVEPOLYGONZM(CIRCULARSTRINGZM(0 0 5 1, 200 200 6 2, 400 0 7 3, 200 -200 6 4, 0 0 5 1))",
        "POLYGON ZM ((410 -200 1 0, 600 -200 1 0, 600 200 1 0, 410 200 1 0, 410 -200 1 0))",
    ]
    layer = layer_of("CurvePolygonZM", shapes, Rock=("string", ["round", "square"]))
    path = tmp_path / "map.tif"
    run("nearest", INPUT=layer, FIELD="Rock", CELL_SIZE=5, MAX_DISTANCE=0.1, OUTPUT=str(path))
    assert (read(path) == 1).sum() * 25 == pytest.approx(np.pi * 200**2, rel=0.01)


def test_training_areas_in_degrees_go_through_every_algorithm_in_the_desktop():
    corners = [(9 + x / 100, 50 + y / 100) for x in range(3) for y in range(2)]
    squares = [
        f"POLYGON (({x} {y}, {x + 0.002} {y}, {x + 0.002} {y + 0.002}, {x} {y + 0.002}, {x} {y}))"
        for x, y in corners
    ]
    layer = layer_of("Polygon", squares, "EPSG:4326", Rock=("string", list("aaabbb")))
    given, log = {"INPUT": layer, "FIELD": "Rock"}, Log()
    made = run_as_desktop("nearest", log, **given, CELL_SIZE=20)
    assert any(line.startswith("6 polygons gave") for line in log.infos)
    scores = run_as_desktop(
        "assess", INPUT=made["OUTPUT"], POINTS=layer, FIELD="Rock", OUTPUT_REPORT=None
    )
    assert scores["ACCURACY"] == 1
    sites = run_as_desktop("suggestsamples", INPUT=made["OUTPUT_PROBABILITY"], SAMPLES=layer)
    assert sites["OUTPUT"].featureCount() > 0
    assert run_as_desktop("compare", **given, METHODS=[1, 2], OUTPUT_REPORT=None)["ACCURACY"] < 1
    counted = run_as_desktop(
        "transiograms", **given, OUTPUT_REPORT=None, OUTPUT_TABLE="TEMPORARY_OUTPUT"
    )
    assert counted["OUTPUT_TABLE"].featureCount() > 0
