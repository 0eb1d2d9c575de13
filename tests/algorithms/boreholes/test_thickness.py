"""Thickness, tops and volumes, against the known surfaces of a made-up wedge."""

import numpy as np
import pyproj
import pytest
import wedge
from as_desktop import run_as_desktop
from geotiffs import read_raster
from in_qgis import layer_of
from shapely.geometry import Polygon
from wedge import CLAY, GROUND, HEIGHTS, LEFT, ROCK, SAND, SAND_BASE, SAND_TOP, STEP, TOP

from catfield import standalone
from catfield.core import CatfieldError

RASTERS = ("output", "output_top", "output_base")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("wedge") / "p.tif"
    return wedge.write(path, "probability", wedge.shares(), ground=GROUND)


@pytest.fixture
def measure(tmp_path):
    """Returns the bands of the thickness, the top and the base, and the result."""

    def run(*arguments, **options):
        paths = {name: tmp_path / f"{name}.tif" for name in RASTERS}
        result = standalone.thickness(*arguments, **options, **paths)
        return *(read_raster(path).bands.squeeze() for path in paths.values()), result

    return run


def test_probabilities_give_surfaces_much_finer_than_a_level(model, measure):
    thickness, top, base, result = measure(model, SAND)
    np.testing.assert_allclose(thickness, SAND_TOP - SAND_BASE, atol=0.02 * STEP)
    np.testing.assert_allclose(top, SAND_TOP, atol=0.06 * STEP)
    np.testing.assert_allclose(base, SAND_BASE, atol=0.06 * STEP)
    assert result.volume == pytest.approx(100 * (SAND_TOP - SAND_BASE).sum(), rel=1e-3)
    assert not result.warnings


def test_classes_give_whole_cells_and_the_top_one_ends_at_the_ground(tmp_path, measure):
    path = wedge.write(tmp_path / "c.tif", "classes", wedge.codes(), ground=GROUND)
    thickness, top, base, _ = measure(path, "clay")
    face = STEP * np.round(SAND_TOP / STEP)
    np.testing.assert_allclose(top, GROUND, atol=0.01)
    np.testing.assert_array_equal(base, face)
    np.testing.assert_allclose(thickness, GROUND - face, atol=0.01)


def test_the_depth_to_bedrock_and_a_warning_that_its_base_is_the_models(model, measure):
    _, top, base, result = measure(model, ROCK, as_depths=True)
    np.testing.assert_allclose(top, GROUND - SAND_BASE, atol=0.06 * STEP)
    np.testing.assert_allclose(base, GROUND, atol=0.01)
    assert "bottom of the model in 100%" in result.warnings[0]


def test_the_volumes_of_all_classes_fill_the_ground(model):
    table = standalone.thickness(model).table
    true = 100 * np.array([GROUND - SAND_TOP, SAND_TOP - SAND_BASE, SAND_BASE, GROUND]).sum((1, 2))
    assert table["class"].tolist() == [CLAY, SAND, ROCK, "Together"]
    np.testing.assert_allclose(table["volume"], true, rtol=1e-3)
    np.testing.assert_allclose(table["share"], true / true[-1], rtol=1e-3)
    np.testing.assert_allclose(table["thickness"], true / 100 / GROUND.size, rtol=1e-3)


@pytest.mark.parametrize("classes", [f" rock ;{CLAY};", [3, CLAY, "Rock"]])
def test_classes_apart_from_each_other_are_one_unit_with_a_gap(model, measure, classes):
    thickness, top, base, result = measure(model, classes)
    np.testing.assert_allclose(thickness, GROUND - SAND_TOP + SAND_BASE, atol=0.03 * STEP)
    np.testing.assert_allclose([top, base], [GROUND, 0 * GROUND], atol=0.01)
    assert result.table["class"].tolist() == [ROCK, CLAY, "Together"]


def test_an_unlikely_class_has_an_expected_thickness_and_no_top(tmp_path, measure):
    shares = np.broadcast_to(np.reshape([0.5, 0.2, 0.3], (3, 1, 1)), (20, 3, 2, 2))
    thickness, top, base, result = measure(
        wedge.write(tmp_path / "p.tif", "probability", shares), SAND
    )
    np.testing.assert_allclose(thickness, 0.2 * 40, rtol=1e-6)
    assert np.isnan([top, base]).all()
    assert "most probable nowhere" in result.warnings[0]


def test_volumes_within_polygons_and_between_heights(model, measure):
    corners = np.array([(103, -17), (161, -33), (127, -88)])
    pit = Polygon(corners + np.array([LEFT, TOP]))
    thickness, top, base, result = measure(
        model, SAND, mask=pit, upper_limit=21.3, lower_limit=14.9
    )
    assert result.volume == pytest.approx(pit.area * 6.4, rel=0.005)
    inside = np.isfinite(thickness)
    assert pit.area < 100 * inside.sum() < 2 * pit.area
    np.testing.assert_allclose([top[inside] - 21.3, base[inside] - 14.9], 0, atol=1e-5)
    assert not result.warnings


def test_realisations_give_bands_for_rasters_and_volumes(tmp_path, measure):
    lifts = STEP * np.array([-2, -1, 0, 0, 0, 1, 1])
    drawn = np.hstack([wedge.codes(lift=lift) for lift in lifts])
    path = wedge.write(tmp_path / "r.tif", "realisations", drawn, ground=GROUND)
    thickness, top, _, result = measure(path, SAND)
    each = STEP * (drawn == 2).sum(axis=0)
    np.testing.assert_allclose(thickness[0], each.mean(axis=0), rtol=1e-6)
    np.testing.assert_allclose(thickness[1:], [each.min(axis=0), each.max(axis=0)], rtol=1e-6)
    tops = STEP * np.round(SAND_TOP / STEP) + lifts[:, None, None]
    np.testing.assert_allclose(top, np.percentile(tops, [50, 0, 100], axis=0), rtol=1e-6)
    volumes, row = 100 * each.sum(axis=(1, 2)), result.table.iloc[0]
    expected = [volumes.mean(), volumes.min(), volumes.max()]  # seven are too few for more
    assert [row["volume"], row["volume_5"], row["volume_95"]] == pytest.approx(expected)


def test_a_released_model_ends_at_its_top_or_at_a_surface(tmp_path, measure):
    path = wedge.write(tmp_path / "p.tif", "probability", wedge.shares())
    np.testing.assert_array_equal(measure(path, CLAY)[1], 40)
    thickness, top, *_ = measure(path, CLAY, surface=wedge.surface(tmp_path / "dem.tif"))
    np.testing.assert_allclose(top, GROUND, atol=1e-4)
    np.testing.assert_allclose(thickness, GROUND - SAND_TOP, atol=0.02 * STEP)


def test_a_model_that_starts_deep_says_that_its_top_is_not_the_classes(tmp_path, measure):
    path = wedge.write(
        tmp_path / "c.tif", "classes", wedge.codes(HEIGHTS[10:]), HEIGHTS[10:], GROUND
    )
    _, top, _, result = measure(path, SAND, as_depths=True)
    np.testing.assert_allclose(top, GROUND - 20, atol=0.01)
    assert "top of the model" in result.warnings[0]


def test_levels_that_rise_are_depths_and_a_surface_makes_them_heights(tmp_path, measure):
    depths = np.arange(0.0, 33, STEP)
    shares = wedge.shares(GROUND - depths[:, None, None])
    path = wedge.write(tmp_path / "p.tif", "probability", shares, depths)
    thickness, top, base, _ = measure(path, CLAY)
    np.testing.assert_array_equal(top, 0)
    np.testing.assert_allclose([thickness, base], [GROUND - SAND_TOP] * 2, atol=0.06 * STEP)
    assert read_raster(tmp_path / "output_top.tif").descriptions == ("Depth of the top",)
    limited = standalone.thickness(path, upper_limit=1, lower_limit=4)
    assert limited.volume == pytest.approx(3 * 100 * GROUND.size)
    dem = wedge.surface(tmp_path / "dem.tif", np.where(GROUND > 39, np.nan, GROUND))
    _, top, base, result = measure(path, SAND, surface=dem, lower_limit=18)
    np.testing.assert_allclose(top, np.where(GROUND > 39, np.nan, SAND_TOP), atol=0.06 * STEP)
    np.testing.assert_allclose(base[GROUND <= 39], 18, atol=1e-5)
    assert "no height on" in result.warnings[0]


def test_one_level_is_as_thick_as_the_user_says(tmp_path, measure):
    path = wedge.write(tmp_path / "c.tif", "classes", wedge.codes([20.0]), [20.0])
    assert "Set LEVEL_STEP" in measure(path, SAND)[3].warnings[0]
    *rasters, result = measure(path, SAND, level_step=5)
    assert [np.unique(each).tolist() for each in rasters] == [[5], [22.5], [17.5]]
    assert result.volume == pytest.approx(5 * 100 * GROUND.size)


def test_a_ground_stored_on_fewer_cells_leaves_no_gap_over_the_top_cell(tmp_path, measure):
    ground = 30 + np.random.default_rng(0).uniform(-4, 4, (260, 260))
    cells = np.ones((8, 1, 260, 260), int)
    path = wedge.write(tmp_path / "c.tif", "classes", cells, HEIGHTS[:8], ground)
    thickness, top, *_ = measure(path, CLAY, as_depths=True)
    np.testing.assert_array_equal(top, 0)
    np.testing.assert_allclose(thickness, ground - 24, atol=STEP)


def area_on_the_ellipsoid(west, north, size):
    corners = [west, west + size, west + size, west], [north, north, north - size, north - size]
    return abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*corners)[0])


@pytest.mark.parametrize(
    ("crs", "place", "z_unit", "volume"),
    [
        ("EPSG:2227", (6e6, 2e6, 10), None, 100 * 40 * (1200 / 3937) ** 3),
        ("EPSG:2227", (6e6, 2e6, 10), "metres", 100 * 40 * (1200 / 3937) ** 2),
        ("EPSG:32632", None, "feet", 100 * 40 * 0.3048),
        ("EPSG:4326", (10, 60, 0.001), None, 40 * area_on_the_ellipsoid(10, 60, 0.001)),
        (None, None, None, 100 * 40),
        (None, None, "feet", 100 * 40 * 0.3048**3),
    ],
)
def test_volumes_are_in_cubic_metres(tmp_path, crs, place, z_unit, volume):
    cells = np.ones((20, 1, 1, 1), int)
    path = wedge.write(tmp_path / "c.tif", "classes", cells, crs=crs, place=place)
    assert standalone.thickness(path, CLAY, z_unit=z_unit).volume == pytest.approx(volume, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"classes": "Clay; Peat"}, "no class “Peat”.*Clay; Sand; silty; Rock"),
        ({"upper_limit": 5, "lower_limit": 9}, "not above LOWER_LIMIT"),
        ({"lower_limit": 90}, "No cell.*from a height of 39 to 1"),
        ({"mask": Polygon([(0, 0), (1, 0), (0, 1)])}, "No cell.*MASK"),
        ({"z_unit": "yards"}, "metres, feet"),
    ],
)
def test_bad_options_are_named_and_nothing_is_written(model, measure, tmp_path, options, words):
    with pytest.raises(CatfieldError, match=words):
        measure(model, **options)
    assert not list(tmp_path.iterdir())


def test_what_is_no_model_of_classes_is_refused(tmp_path):
    flat = wedge.write(tmp_path / "flat.tif", "classes", wedge.codes([20.0]), ())
    for path in (flat, wedge.surface(tmp_path / "dem.tif")):
        with pytest.raises(CatfieldError, match="is a 2-D raster, and this needs a 3-D model"):
            standalone.thickness(path)
    with pytest.raises(CatfieldError, match="“zone” raster"):
        standalone.thickness(wedge.write(tmp_path / "zone.tif", "zone", wedge.codes()))


def test_the_desktop_gets_the_same_numbers_styled_and_named(model, measure):
    pit = Polygon([(LEFT, TOP), (LEFT + 2900, TOP), (LEFT, TOP - 190)])
    options = {"CLASSES": SAND, "AS_DEPTHS": True, "LOWER_LIMIT": 10, "Z_UNIT": 2}
    made = run_as_desktop("thickness", INPUT=model, MASK=layer_of("Polygon", [pit.wkt]), **options)
    *rasters, result = measure(model, SAND, as_depths=True, lower_limit=10, mask=pit, z_unit="feet")
    for name, bands in zip(RASTERS, rasters):
        layer = made[name.upper()]
        np.testing.assert_array_equal(read_raster(layer.source()).bands[0], bands)
        low, high = layer.renderer().classificationMin(), layer.renderer().classificationMax()
        assert low <= np.nanmin(bands) < np.nanmax(bands) <= high < 1.1 * np.nanmax(bands)
    assert made["OUTPUT_TOP"].name() == f"{SAND} top (depth)"
    assert next(made["OUTPUT_TABLE"].getFeatures())["volume"] == made["VOLUME"]
    assert made["VOLUME"] == pytest.approx(result.volume)
