"""``catfield:polygons``, judged by GEOS through shapely and by pyproj."""

import shutil
from collections import Counter

import geopandas
import numpy as np
import pytest
import rasterio
import rasterio.features
from geotiffs import read_raster, write_raster
from in_qgis import Log, point_layer, run
from pyproj import Geod
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsVectorLayer
from scipy import ndimage
from shapely.geometry import box
from shapely.ops import unary_union
from surveys import banded, layer_cake

from catfield.jobs.reading.shares import read_shares
from catfield.jobs.using.polygons import sheets as polygons


@pytest.fixture
def traced(tmp_path):
    def trace(source, output="OUTPUT", **options):
        outputs = {"OUTPUT": "memory:", output: str(tmp_path / f"{output}.gpkg")}
        run("polygons", INPUT=source, **outputs, **options)
        return geopandas.read_file(tmp_path / f"{output}.gpkg")

    return trace


@pytest.fixture(scope="module")
def made():
    coords, labels = banded()[:2]
    labels = np.where(np.arange(len(labels)) % 9, labels, "it's peat")
    layer = point_layer(coords * 10 + (500_000, 5_200_000), labels)
    return run("multiquadric", INPUT=layer, FIELD="Rock", CELL_SIZE=10, CONVEX_HULL=True)


def burnt(shapes, values, raster):
    return rasterio.features.rasterize(
        zip(shapes, values), raster.bands.shape[1:], transform=raster.profile["transform"]
    )


@pytest.mark.parametrize("minimum", [0, 500])
def test_speckle_gives_valid_polygons_without_gaps_or_overlaps(tmp_path, traced, minimum):
    cells = np.random.default_rng(0).choice(4, (40, 50), p=[0.05, 0.62, 0.2, 0.13]).astype("uint8")
    path = write_raster(tmp_path / "c.tif", cells, 500_000, 5e6, 10, nodata=0)
    layer = traced(path, MINIMUM_AREA=minimum)
    assert layer.is_valid.all()
    assert set(layer.geom_type) == {"Polygon"}
    assert layer.crs.to_epsg() == 32632
    np.testing.assert_allclose(layer["area"], layer.area)
    assert layer[["mean_prob", "shares"]].isna().all(axis=None)
    centres = read_raster(path).centres()[cells.ravel() > 0]
    mapped = unary_union([box(x - 5, y - 5, x + 5, y + 5) for x, y in centres])
    assert unary_union(list(layer.geometry)).symmetric_difference(mapped).area == 0
    assert layer.area.sum() == mapped.area

    # Neighbours share their vertices too, so no sliver opens when the layer is reprojected.
    rings = [ring for shape in layer.geometry for ring in (shape.exterior, *shape.interiors)]
    edges = Counter(frozenset(e) for ring in rings for e in zip(ring.coords, ring.coords[1:]))
    unshared = sum(np.hypot(*np.subtract(*edge)) for edge, count in edges.items() if count == 1)
    assert unshared == mapped.length

    if minimum:
        assert layer["area"].min() >= minimum
    else:
        np.testing.assert_array_equal(burnt(layer.geometry, layer.code, read_raster(path)), cells)
        assert len(layer) == sum(ndimage.label(cells == code)[1] for code in (1, 2, 3))


@pytest.mark.parametrize("minimum", [0, 8000])
def test_attributes_are_those_of_the_cells_inside(made, traced, minimum):
    layer = traced(made["OUTPUT"], PROBABILITY=made["OUTPUT_PROBABILITY"], MINIMUM_AREA=minimum)
    shares, zone = (read_raster(made[name]) for name in ("OUTPUT_PROBABILITY", "OUTPUT_ZONE"))
    index = burnt(layer.geometry, layer.index + 1, shares) - 1
    for number, row in layer.iterrows():
        band = shares.bands[shares.descriptions.index(row["class"])]
        assert row["mean_prob"] == pytest.approx(band[index == number].mean(), abs=1e-6)
        assert row["zone_share"] == pytest.approx(zone.bands[0][index == number].mean())
        held = dict(read_shares(row["shares"]))
        assert sum(held.values()) == 100
        for label, each in zip(shares.descriptions, shares.bands):
            assert abs(held.get(label, 0) - 100 * each[index == number].mean()) < 1
    assert traced(made["OUTPUT_PROBABILITY"], MINIMUM_AREA=minimum).equals(layer)


def test_the_zone_is_the_zone_raster(made, traced):
    layer = traced(made["OUTPUT_PROBABILITY"], "OUTPUT_ZONE")
    zone = read_raster(made["OUTPUT_ZONE"])
    assert layer.is_valid.all()
    np.testing.assert_array_equal(burnt(layer.geometry, [1] * len(layer), zone), zone.bands[0] == 1)
    top = read_raster(made["OUTPUT_PROBABILITY"]).bands.max(axis=0)[zone.bands[0] == 1]
    assert np.average(layer["mean_prob"], weights=layer["area"]) == pytest.approx(top.mean())
    assert traced(made["OUTPUT_PROBABILITY"], "OUTPUT_ZONE", ZONE_PROBABILITY=0).empty


def test_the_file_opens_in_the_rasters_colours(made, tmp_path):
    path = run("polygons", INPUT=made["OUTPUT"], OUTPUT=str(tmp_path / "map.gpkg"))["OUTPUT"]
    raster, layer = QgsRasterLayer(made["OUTPUT"]), QgsVectorLayer(path)
    shown = {each.value(): each.symbol().color().name() for each in layer.renderer().categories()}
    assert shown == {each.label: each.color.name() for each in raster.renderer().classes()}
    assert {feature["class"] for feature in layer.getFeatures()} == set(shown)


@pytest.mark.parametrize(
    ("crs", "corner", "size"),
    [("EPSG:4326", (10, 65), 0.01), ("EPSG:3857", (1e6, 9e6), 900), ("EPSG:2264", (2e6, 7e5), 90)],
)
def test_areas_are_square_metres_on_the_ground(tmp_path, traced, crs, corner, size):
    cells = np.repeat(np.array([[1], [2]], np.uint8), 15, axis=0).repeat(8, axis=1)
    layer = traced(write_raster(tmp_path / "c.tif", cells, *corner, size, crs))
    true = [Geod(ellps="WGS84").geometry_area_perimeter(g)[0] for g in layer.to_crs(4326).geometry]
    np.testing.assert_allclose(layer["area"], np.abs(true), rtol=5e-4)


def test_a_level_of_a_3d_map_can_be_chosen(traced):
    levels = {"LEVEL_TOP": 30, "LEVEL_BOTTOM": 10, "LEVEL_STEP": 10, "CELL_SIZE": 50}
    made = run("multiquadric", INPUT=point_layer(*layer_cake(12)[:2]), FIELD="Rock", **levels)
    raster = read_raster(made["OUTPUT"])
    for source, z, band in (("OUTPUT", None, 0), ("OUTPUT", 19, 1), ("OUTPUT_PROBABILITY", 10, 2)):
        layer = traced(made[source], LEVEL=z)
        np.testing.assert_array_equal(burnt(layer.geometry, layer.code, raster), raster.bands[band])
    with pytest.raises(QgsProcessingException, match="levels run from 30 to 10"):
        traced(made["OUTPUT"], LEVEL=-20)


def test_an_island_under_the_minimum_is_kept_with_a_warning(tmp_path, traced):
    cells, log = np.array([[1, 1, 1, 0, 2]], np.uint8), Log()
    path = write_raster(tmp_path / "c.tif", cells, 0, 9, 1, None, nodata=0)
    assert sorted(traced(path, MINIMUM_AREA=2, log=log)["area"]) == [1, 3]
    assert "Kept 1 polygon under the minimum area" in log.warnings[0]


@pytest.mark.parametrize("turn", [0, 1])
def test_probabilities_of_another_map_are_warned_of(made, tmp_path, traced, turn):
    raster, log = read_raster(made["OUTPUT_PROBABILITY"]), Log()
    path = shutil.copy(made["OUTPUT_PROBABILITY"], tmp_path / "other.tif")
    with rasterio.open(path, "r+") as other:
        other.write(np.roll(raster.bands, turn, axis=0))
    traced(made["OUTPUT"], PROBABILITY=str(path), log=log)
    assert any("speak against" in each for each in log.warnings) == bool(turn)


def test_refusals_write_nothing(made, tmp_path, traced, monkeypatch):
    raster = read_raster(made["OUTPUT_PROBABILITY"])
    place = (raster.profile["transform"].c, raster.profile["transform"].f, 10)
    moved = write_raster(tmp_path / "moved.tif", raster.bands, 0, 0, 10)
    renamed = write_raster(tmp_path / "new.tif", raster.bands, *place, descriptions=list("abcd"))
    monkeypatch.setattr(polygons, "MAX_POLYGONS", 3)
    for options, words in (
        ({"OUTPUT_ZONE": "memory:"}, "comes from probabilities"),
        ({"PROBABILITY": moved}, "differ in extent"),
        ({"PROBABILITY": renamed}, "no band is named clay"),
        ({}, "the limit is 3. Raise MINIMUM_AREA"),
    ):
        with pytest.raises(QgsProcessingException, match=words):
            traced(made["OUTPUT"], **options)
    assert not list(tmp_path.glob("OUTPUT*"))
