"""Sections of made-up models with known contacts. GEOS judges the polygons."""

import geopandas
import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine
from shapely.geometry import LineString, MultiLineString, Point, Polygon, box
from shapely.ops import unary_union
from voxel_models import LEFT, TOP, contacts, layered, logs_through_layers, speckled, write_model

from catfield.core import CatfieldError, NearestNeighbour
from catfield.core.analysis.contacts import trace_bodies
from catfield.standalone import borehole_model, interpolate, section


def line(*vertices):
    return LineString([(LEFT + east, TOP - south) for east, south in vertices])


BENT = line((30, 500), (500, 100), (960, 300))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return layered(tmp_path_factory.mktemp("model"))


def extent_at(polygons, label, distance):
    """Return the lowest and the highest height of a class at a distance along the line."""
    shape = unary_union(list(polygons.geometry[polygons["class"] == label]))
    return shape.intersection(LineString([(distance, -1e4), (distance, 1e4)])).bounds[1::2]


def sand_errors(polygons, along=BENT, lift=0.0):
    distances = np.linspace(1, along.length - 1, 40)
    found = np.array([extent_at(polygons, "Sand", distance) for distance in distances])
    x, y = np.array([along.interpolate(distance).coords[0] for distance in distances]).T
    return np.abs(found + lift - np.column_stack(contacts(x, y)[::-1]))


def require_a_partition(shapes):
    assert all(shape.is_valid and shape.area > 0 for shape in shapes)
    whole = unary_union(shapes)
    assert whole.area == pytest.approx(sum(shape.area for shape in shapes), rel=1e-9)
    return whole


@pytest.mark.parametrize(("source", "most"), [("probability_path", 0.1), ("classes_path", 1.0)])
def test_contacts_are_where_they_truly_are(model, source, most):
    polygons = section(getattr(model, source), BENT).polygons
    assert sand_errors(polygons).max() < most  # a level is 2 thick
    assert polygons.crs is None
    assert polygons[["line", "class"]].to_numpy().tolist() == [["A", k] for k in model.labels]
    whole = require_a_partition(list(polygons.geometry))
    assert whole.symmetric_difference(box(0, 0, BENT.length, 40)).area < 1e-6
    np.testing.assert_allclose(polygons["area"], polygons.geometry.area)


@pytest.mark.parametrize("seed", range(12))
def test_any_grid_gives_valid_polygons_that_hold_their_own_nodes(seed):
    rng = np.random.default_rng(seed)
    scores = np.moveaxis(rng.dirichlet(np.ones(2 + seed % 4), (9, 11)), -1, 0)
    scores = (scores == scores.max(axis=0)) * 1.0 if seed % 2 else scores
    classes = np.where(rng.random((9, 11)) < 0.1 * (seed % 3), -1, scores.argmax(axis=0))
    roof = np.where(rng.random(11) < 0.2, np.nan, rng.uniform(-2, 4, 11).round(seed % 2))
    bodies = trace_bodies(classes, scores, roof if seed > 3 else None)
    shapes = [Polygon(rings[0], rings[1:]) for _, rings in bodies]
    whole = require_a_partition(shapes)
    for (row, column), position in np.ndenumerate(classes):
        holders = [b.position for b, s in zip(bodies, shapes) if s.contains(Point(column, row))]
        absent = position < 0 or (seed > 3 and row < roof[column])
        assert holders == ([] if absent else [position])
    if seed % 3 == 0:
        assert not any(part.interiors for part in getattr(whole, "geoms", [whole]))


def test_a_class_raster_keeps_its_classes_beside_other_probabilities(model, tmp_path):
    together = section(model.classes_path, BENT, probability=model.probability_path).polygons
    assert together.geom_equals(section(model.probability_path, BENT).polygons).all()
    other = write_model(tmp_path, model.probabilities[::-1], model.z, model.labels)
    polygons = section(model.classes_path, BENT, probability=other.probability_path).polygons
    assert extent_at(polygons, "Clay", 100)[1] == pytest.approx(40)


def test_levels_that_are_depths_hang_from_the_top(tmp_path):
    polygons = section(layered(tmp_path, depths=True).probability_path, BENT).polygons
    assert sand_errors(polygons, lift=40).max() < 0.1


def test_lines_in_any_crs(model):
    lines = geopandas.GeoDataFrame({"Name": ["North"]}, geometry=[BENT], crs=32632).to_crs(4326)
    polygons = section(model.probability_path, lines).polygons
    assert set(polygons["line"]) == {"North"}
    assert sand_errors(polygons).max() < 0.1


def test_a_model_in_degrees_has_distances_in_metres(tmp_path):
    model = layered(tmp_path, crs=4326, cell=(0.001, 0.001), corner=(9.0, 60.01))
    along = LineString([(9.005, 60.0), (9.045, 60.0)])
    length = section(model.probability_path, along).polygons.total_bounds[2]
    assert length == pytest.approx(0.04 * 55_800, rel=0.002)


def test_parts_and_lines_that_leave_the_model(model):
    joined = MultiLineString([line((30, 500), (500, 100)), line((960, 300), (500, 100))])
    apart = MultiLineString([line((100, 100), (300, 100)), line((100, 300), (400, 300))])
    leaving, off = line((-200, 300), (1300, 300)), line((0, 900), (1000, 900))
    result = section(model.probability_path, [joined, apart, leaving, off])
    found = {name: own.total_bounds[::2] for name, own in result.polygons.groupby("line")}
    expected = {"A": (0, BENT.length), "B (1)": (0, 200), "B (2)": (0, 300), "C": (200, 1200)}
    assert list(found) == list(expected)
    np.testing.assert_allclose(list(found.values()), list(expected.values()), atol=1e-6)
    assert result.warnings == ("Skipped what does not touch the model: D.",)


def test_a_gap_in_the_model_stays_blank(model, tmp_path):
    probabilities = model.probabilities.copy()
    probabilities[..., 20:30] = np.nan
    gappy = write_model(tmp_path, probabilities, model.z, model.labels)
    polygons = section(gappy.classes_path, line((0, 300), (1000, 300))).polygons
    whole = require_a_partition(list(polygons.geometry))
    expected = box(0, 0, 400, 40).union(box(600, 0, 1000, 40))
    assert whole.symmetric_difference(expected).area < 1e-6


def slope(east):
    return 38.3 - 0.02 * east


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    path = tmp_path_factory.mktemp("dem") / "dem.tif"
    heights = np.tile(slope(-100 + 10 * (np.arange(120) + 0.5)), (80, 1))
    layout = {"count": 1, "height": 80, "width": 120, "dtype": "float64", "crs": "EPSG:32632"}
    place = Affine(10, 0, LEFT - 100, 0, -10, TOP + 100)
    with rasterio.open(path, "w", driver="GTiff", transform=place, **layout) as raster:
        raster.write(heights, 1)
    return path


def top_at(polygons, distance):
    whole = require_a_partition(list(polygons.geometry))
    return whole.intersection(LineString([(distance, -1e4), (distance, 1e4)])).bounds[3]


def test_the_polygons_end_at_the_ground(model, dem, tmp_path):
    collars = {f"{e}/{s}": (e, s) for e in (0, 500, 1000) for s in (0, 600)}
    samples = logs_through_layers(collars)
    samples = samples[samples.geometry.z < slope(samples.geometry.x - LEFT)]
    options = {"method": NearestNeighbour(), "cell_size": 50, "level_step": 2, "surface": dem}
    borehole_model(samples, "Rock", output=tmp_path / "stored.tif", **options)
    along = line((100, 300), (900, 320))
    for polygons in (
        section(tmp_path / "stored.tif", along).polygons,
        section(model.probability_path, along, surface=dem).polygons,
    ):
        for distance in np.linspace(20, 780, 15):
            ground = slope(along.interpolate(distance).x - LEFT)
            assert top_at(polygons, distance) == pytest.approx(ground, abs=0.03)


def test_a_model_in_depths_hangs_from_a_surface(dem, tmp_path):
    model, along = layered(tmp_path, depths=True), line((100, 300), (900, 300))
    polygons = section(model.probability_path, along, surface=dem).polygons
    for distance in (50, 400, 750):
        ground, (upper, lower) = slope(100 + distance), contacts(LEFT + 100 + distance, TOP - 300)
        assert top_at(polygons, distance) == pytest.approx(ground, abs=0.01)
        expected = (ground - 40 + lower, ground - 40 + upper)
        assert extent_at(polygons, "Sand", distance) == pytest.approx(expected, abs=0.1)
    table = section(model.probability_path, Point(LEFT + 500, TOP - 300), surface=dem).table
    np.testing.assert_allclose(table["z"] + table["depth"], slope(500))


def test_a_point_gives_each_class_its_probability_by_depth(model):
    result = section(model.probability_path, Point(model.x[7], model.y[3]))
    table = result.table.pivot(index="depth", columns="class", values="probability")
    np.testing.assert_allclose(table.index, 40 - model.z)
    np.testing.assert_allclose(
        table[list(model.labels)].T, model.probabilities[..., 3, 7], atol=1e-6
    )
    expected = contacts(model.x[7], model.y[3])[::-1]
    np.testing.assert_allclose(extent_at(result.polygons, "Sand", 1), expected, atol=0.05)


def test_bad_input_is_refused_and_nothing_is_written(model, tmp_path):
    samples = logs_through_layers({"a": (0, 0), "b": (900, 500)})
    flat = samples.set_geometry(geopandas.points_from_xy(samples.geometry.x, samples.geometry.y))
    interpolate(flat, "Rock", method=NearestNeighbour(), cell_size=100, output=tmp_path / "2d.tif")
    one_level = speckled(tmp_path / "one", levels=(5,)).classes_path
    out = tmp_path / "out"
    for message, changes in {
        "is a 2-D raster": {"input": tmp_path / "2d.tif"},
        "has one level": {"input": one_level},
        "is a Polygon": {"lines": BENT.buffer(5)},
        "no line or point that can be placed": {"lines": []},
        "No line or point of LINES is on": {"lines": line((0, 900), (1000, 900))},
        "no field “title”": {"name_field": "title"},
        "SAMPLES has no Z": {"samples": flat},
        "SAMPLES needs a FIELD": {"samples": samples.rename(columns={"Rock": "lith"})},
        "EXAGGERATION is 0": {"exaggeration": 0},
        "is not above LOWER_LIMIT": {"upper_limit": 5, "lower_limit": 9},
        "no level between UPPER_LIMIT": {"lower_limit": 90},
        "CORRIDOR is -1": {"corridor": -1},
        r"one of \.pdf, \.svg, \.png": {"output_figure": out / "a.jpg"},
    }.items():
        usual = {"input": model.classes_path, "lines": BENT, "output_figure": out / "a.pdf"}
        with pytest.raises(CatfieldError, match=message):
            section(**usual | changes, output=out / "a.gpkg")
        assert not list(out.glob("*"))
