"""Slices of a made-up wedge: at heights, at depths, and of one realisation."""

import numpy as np
import pytest
import wedge
from as_desktop import run_as_desktop
from geotiffs import read_raster
from in_qgis import point_layer
from osgeo import gdal
from surveys import layer_cake
from wedge import GROUND, HEIGHTS, LABELS, SAND, STEP

from catfield import standalone
from catfield.core import CatfieldError

DRAWN = np.hstack([wedge.codes(lift=lift) for lift in (-4, 0, 4)])
SPECKLED = np.random.default_rng(0).integers(1, 4, (len(HEIGHTS), 1, *GROUND.shape))


@pytest.fixture
def cut(tmp_path):
    def run(path, **options):
        standalone.slice(path, output=tmp_path / "slice.tif", **options)
        return read_raster(tmp_path / "slice.tif")

    return run


@pytest.mark.parametrize(("z", "level"), [(25, 7), (25.9, 7), (26, 7), (26.1, 6), (0, 19)])
def test_a_height_takes_the_cell_that_holds_it(tmp_path, cut, z, level):
    shares = wedge.shares().astype(np.float32)
    made = cut(wedge.write(tmp_path / "p.tif", "probability", shares, ground=GROUND), level=z)
    np.testing.assert_array_equal(made.bands, shares[level])
    assert made.descriptions == LABELS
    assert "CATFIELD_GROUND" not in made.tags


def in_cell(heights, ground=GROUND):
    """Return the speckled classes at heights under a ground, whose top cell reaches up to it."""
    level = np.maximum((40 - heights) // STEP, np.ceil((39 - ground) / STEP)).astype(int)
    return np.take_along_axis(SPECKLED[:, 0], level[None].clip(0, 19), axis=0)[0]


def test_a_height_is_nodata_just_where_the_ground_is_lower(tmp_path, cut):
    made = cut(wedge.write(tmp_path / "c.tif", "classes", SPECKLED, ground=GROUND), level=36.4)
    clear = np.abs(GROUND - 36.4) > 0.03
    expected = np.where(GROUND < 36.4, 0, in_cell(np.full(GROUND.shape, 36.4)))
    np.testing.assert_array_equal(made.bands[0][clear], expected[clear])


@pytest.mark.parametrize("depth", [0, 0.7, 12, 35])
def test_a_depth_follows_the_ground(tmp_path, cut, depth):
    made = cut(wedge.write(tmp_path / "c.tif", "classes", SPECKLED, ground=GROUND), depth=depth)
    clear = np.abs((GROUND - depth + 1) % STEP - 1) > 0.01  # the stored ground is rounded
    expected = np.where(depth > GROUND, 0, in_cell(GROUND - depth))
    np.testing.assert_array_equal(made.bands[0][clear], expected[clear])


def test_a_released_model_is_cut_under_its_top_or_under_a_surface(tmp_path, cut):
    path = wedge.write(tmp_path / "c.tif", "classes", SPECKLED)
    np.testing.assert_array_equal(cut(path, depth=5).bands, SPECKLED[2])
    made = cut(path, depth=5, surface=wedge.surface(tmp_path / "dem.tif", GROUND + 1e-4))
    np.testing.assert_array_equal(made.bands[0], in_cell(GROUND + 1e-4 - 5))


def test_levels_that_rise_are_depths_and_a_surface_makes_them_heights(tmp_path, cut):
    path = wedge.write(tmp_path / "c.tif", "classes", SPECKLED, 40 - HEIGHTS)
    for where in ({"depth": 5}, {"level": 5}):
        np.testing.assert_array_equal(cut(path, **where).bands, SPECKLED[2])
    made = cut(path, level=20, surface=wedge.surface(tmp_path / "dem.tif", GROUND + 1e-4))
    np.testing.assert_array_equal(made.bands[0], in_cell(60 - GROUND - 1e-4, 40))


@pytest.mark.parametrize("where", [{}, {"level": 7}, {"depth": 0}])
def test_a_model_of_one_level_gives_that_level(tmp_path, cut, where):
    path = wedge.write(tmp_path / "c.tif", "classes", SPECKLED[:1], [7.0])
    np.testing.assert_array_equal(cut(path, **where).bands, SPECKLED[0])


def test_realisations_give_all_on_one_level_or_the_classes_of_one(tmp_path, cut):
    path = wedge.write(tmp_path / "r.tif", "realisations", DRAWN, ground=GROUND)
    np.testing.assert_array_equal(cut(path, level=25, realisation=3).bands[0], DRAWN[7, 2])
    np.testing.assert_array_equal(cut(path, level=25).bands, DRAWN[7])
    flat = (tmp_path / "slice.tif").rename(tmp_path / "flat.tif")
    np.testing.assert_array_equal(cut(flat, realisation=2).bands[0], DRAWN[7, 1])
    assert set(standalone.polygons(tmp_path / "slice.tif").polygons["class"]) == set(LABELS[:2])
    with pytest.raises(CatfieldError, match=r"2-D raster.*Set only REALISATION, from 1 to 3"):
        cut(flat, level=3)
    with pytest.raises(CatfieldError, match=r"REALISATION is 4.*from 1 to 3"):
        cut(path, realisation=4)


def test_one_realisation_in_3d_is_a_model_with_its_ground(tmp_path, cut):
    path = wedge.write(tmp_path / "r.tif", "realisations", DRAWN, ground=GROUND)
    np.testing.assert_array_equal(cut(path, realisation=1).bands, read_raster(path).bands[::3])
    table = standalone.thickness(tmp_path / "slice.tif").table.set_index("class")
    assert table["volume"][SAND] == 100 * STEP * (DRAWN[:, 0] == 2).sum()
    assert table["volume"]["Together"] == pytest.approx(100 * GROUND.sum(), rel=1e-4)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "set LEVEL, from 39 to 1, or DEPTH"),
        ({"level": 3, "depth": 3}, "Clear one"),
        ({"level": 41}, "no cell.*LEVEL 41.*from a height of 39 to 1"),
        ({"depth": 41}, "no cell.*DEPTH 41"),
        ({"depth": -1}, "at least 0"),
        ({"realisation": 1}, "has no realisations"),
    ],
)
def test_bad_options_are_named_and_nothing_is_written(tmp_path, cut, options, words):
    path = wedge.write(tmp_path / "c.tif", "classes", SPECKLED)
    with pytest.raises(CatfieldError, match=words):
        cut(path, **options)
    assert [each.name for each in tmp_path.iterdir()] == ["c.tif"]


def test_a_flat_map_and_a_model_whose_bands_were_moved_are_refused(tmp_path, cut):
    with pytest.raises(CatfieldError, match="is a 2-D raster, and this needs a 3-D model"):
        cut(wedge.write(tmp_path / "flat.tif", "classes", SPECKLED[:1], ()), level=3)
    path = wedge.write(tmp_path / "c.tif", "classes", SPECKLED)
    for bands in ([1, 2, 3], range(20, 0, -1)):
        gdal.Translate(str(tmp_path / "moved.tif"), path, bandList=list(bands))
        with pytest.raises(CatfieldError, match="no longer match the levels"):
            cut(tmp_path / "moved.tif", level=3)


def test_in_the_desktop_a_slice_is_a_map_that_the_other_algorithms_take(cut):
    survey = layer_cake(12)
    samples = point_layer(survey.coords + np.array([500_000, 5_200_000, 0]), survey.labels)
    levels = {"LEVEL_TOP": 39, "LEVEL_BOTTOM": 1, "LEVEL_STEP": 2, "CELL_SIZE": 50}
    model = run_as_desktop("multiquadric", INPUT=samples, FIELD="Rock", **levels)
    classes, shares, zone = (
        run_as_desktop("slice", INPUT=model[name], LEVEL=21)["OUTPUT"]
        for name in ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_ZONE")
    )
    assert [each.name() for each in (classes, shares)] == [
        "Rock classes (z = 21)",
        "Rock probabilities (z = 21)",
    ]
    assert [entry.label for entry in classes.renderer().classes()] == list("abcd")
    own = cut(model["OUTPUT_PROBABILITY"].source(), level=21)
    np.testing.assert_array_equal(read_raster(shares.source()).bands, own.bands)
    again = run_as_desktop("uncertainty", INPUT=shares)
    assert run_as_desktop("assess", INPUT=classes, REFERENCE=again["OUTPUT"])["ACCURACY"] == 1
    np.testing.assert_array_equal(
        *(read_raster(z.source()).bands for z in (zone, again["OUTPUT_ZONE"]))
    )
    polygons = run_as_desktop("polygons", INPUT=classes, PROBABILITY=shares)["OUTPUT"]
    assert polygons.uniqueValues(polygons.fields().indexOf("class")) == {"b", "c"}
    sites = run_as_desktop("suggestsamples", INPUT=shares, SAMPLES=samples, COUNT=2)["OUTPUT"]
    assert sites.featureCount() == 2
