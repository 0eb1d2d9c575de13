"""3-D models of a made-up site whose ground is a known plane, read back with rasterio."""

import json

import numpy as np
import pandas
import pyproj
import pytest
from geotiffs import read_raster, write_raster

from catfield import standalone
from catfield.core import CatfieldError, IndicatorKriging, NearestNeighbour
from catfield.core.base.feedback import Feedback
from catfield.jobs.storage.rasters.ground import open_ground
from catfield.jobs.storage.rasters.opening import open_classes
from catfield.standalone.call import as_raster
from catfield.standalone.gis import StandaloneGis

WEST, SOUTH = 500_000.0, 5_000_000.0
LEVELS = {"level_top": 130.0, "level_bottom": 70.0, "level_step": 2.0}
OUTPUTS = ("output", "output_probability", "output_zone", "output_uncertainty")


def plane(x, y):
    return 100.3 + (x - WEST) / 20 + (y - SOUTH) / 100


class Log(Feedback):
    def __init__(self):
        self.text = ""

    def info(self, message):
        self.text += message + "\n"


class Spy(NearestNeighbour):
    """Notes the points and the ground that it is asked about."""

    uses_ground = True
    asked = []  # noqa: RUF012 - shared with its clones

    def _predict_below(self, points, covariates, ground):
        self.asked.append((points + self.centre_, ground + self.centre_[2]))
        return self._predict(points, covariates)


@pytest.fixture(scope="module")
def site(frame_of):
    """25 holes of 20 m in clay, with sand from 8 m down. One has a metre of peat."""
    x, y, depth = (
        axis.ravel()
        for axis in np.meshgrid(*[np.linspace(0, 400, 5)] * 2, np.arange(20) + 0.5, indexing="ij")
    )
    x, y = x + WEST, y + SOUTH
    holes = np.arange(len(x)) // 20
    labels = np.where((holes == 12) & (depth == 4.5), "peat", np.where(depth < 8, "clay", "sand"))
    coords = np.column_stack([x, y, plane(x, y) - depth])
    return frame_of(coords, labels, hole=holes, depth=depth)


@pytest.fixture
def dem(tmp_path):
    """The plane, in degrees and on cells that have nothing to do with the model's."""
    left, top, size = 8.995, 45.162, 0.0002
    rows, columns = np.indices((70, 90)) + 0.5
    to_metres = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
    heights = plane(*to_metres(left + columns * size, top - rows * size))
    return lambda change=lambda cells: cells: write_raster(
        tmp_path / "dem.tif", change(heights), left, top, size, "EPSG:4326", np.nan
    )


@pytest.fixture
def modelled(tmp_path):
    def make(frame, function=standalone.borehole_model, **options):
        paths = {name: tmp_path / f"{name}.tif" for name in OUTPUTS}
        options = {"method": NearestNeighbour(vertical_ratio=0.1), **paths, **options}
        result = function(frame, "Rock", **options)
        return result, read_raster(paths["output"])

    return make


def levels_of(raster):
    return np.array(json.loads(raster.tags["CATFIELD"])["levels"])


def air_of(raster):
    """Flag the cells ``(levels, rows, columns)`` whose centres are above the plane."""
    ground = plane(*raster.centres().T).reshape(raster.bands.shape[1:])
    return levels_of(raster)[:, None, None] > ground


def test_the_points_and_their_field_are_enough(site, modelled):
    result, classes = modelled(site)
    levels = levels_of(classes)
    assert levels.tolist() == list(range(124, 80, -1))  # the ground reaches 124.3, the holes 80.8
    assert classes.profile["transform"].a == 2.5
    assert np.mean((classes.bands == 0) == air_of(classes)) > 0.99
    assert result.plan.survey.samples.group_names is not None
    assert classes.bands[0].any()


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"level_step": 5}, (120, 80, 9)),
        ({"level_top": 110.5}, (110.5, 80.5, 31)),
        ({"level_bottom": 90.25}, (122.25, 90.25, 33)),
        ({"level_top": 100, "level_bottom": 100}, (100, 100, 1)),
    ],
)
def test_each_of_the_levels_can_be_set_alone(site, modelled, given, expected):
    levels = levels_of(modelled(site, cell_size=40, **given)[1])
    assert (levels[0], levels[-1], len(levels)) == expected


def test_levels_that_only_one_hole_reaches_are_warned_of(site, frame_of, modelled):
    depths = np.arange(200) + 0.5
    coords = np.column_stack([np.full((200, 2), (WEST + 50, SOUTH + 50)), 103.3 - depths])
    deep = frame_of(coords, ["sand"] * 200, hole=np.full(200, 99), depth=depths)
    holes = pandas.concat([site, deep], ignore_index=True)
    for options, warned in (({}, True), ({"level_bottom": -90}, False)):
        said = " ".join(modelled(holes, cell_size=100, **options)[0].warnings)
        assert ("with only 2 holes of 26" in said) == warned


def test_levels_given_as_depths_are_refused(site, modelled):
    with pytest.raises(CatfieldError, match="heights, and not depths"):
        modelled(site, level_top=0, level_bottom=20)
    with pytest.raises(CatfieldError, match="above the ground"):
        modelled(site, level_top=300, level_bottom=200)


@pytest.mark.parametrize(
    ("function", "method"),
    [
        (standalone.borehole_model, NearestNeighbour(vertical_ratio=0.1)),
        (standalone.interpolate, IndicatorKriging(vertical_ratio=0.1)),
        (standalone.simulate, None),
    ],
)
def test_every_output_ends_at_the_surface(site, dem, modelled, function, method):
    more = {"realisations": 2} if method is None else {}
    options = {"surface": dem(), "cell_size": 40, "method": method, **LEVELS, **more}
    result, classes = modelled(site, function, **options)
    air = air_of(classes)
    assert 0.2 < air.mean() < 0.5
    for path in result.outputs.values():
        raster = read_raster(path)
        empty = np.isnan(raster.bands) | (raster.bands == raster.profile["nodata"])
        assert (empty.reshape(len(air), -1, *air.shape[1:]) == air[:, None]).all(), path.name
        assert "CATFIELD_GROUND" in raster.tags
    areas = result.tally.area if method else result.areas[0]
    assert 2 * areas.sum() == pytest.approx(400 * 400 * (plane(WEST + 200, SOUTH + 200) - 69))
    targets = result.plan.targets()
    assert len(targets) == (~air).sum()
    assert (targets[:, 2] < plane(*targets[:, :2].T)).all()


def test_without_a_surface_or_depths_the_other_interpolators_fill_the_box(site, modelled):
    site = site.drop(columns="depth")
    _, classes = modelled(site, standalone.interpolate, cell_size=40, **LEVELS)
    assert classes.bands.all()
    assert "CATFIELD_GROUND" not in classes.tags


def test_a_surface_needs_levels(site, dem, modelled):
    with pytest.raises(CatfieldError, match="this map is 2-D"):
        modelled(site, standalone.interpolate, surface=dem())


def test_the_method_gets_the_ground_and_no_cell_in_the_air(site, dem, modelled):
    Spy.asked.clear()
    result, classes = modelled(site, method=Spy(vertical_ratio=0.1), surface=dem(), cell_size=20)
    points, ground = map(np.concatenate, zip(*Spy.asked))
    assert len(points) == np.count_nonzero(classes.bands)
    np.testing.assert_allclose(ground, plane(*points[:, :2].T), atol=1e-4)
    samples = result.plan.survey.samples
    np.testing.assert_allclose(samples.ground, plane(*samples.coords[:, :2].T), atol=1e-4)


@pytest.mark.parametrize("with_surface", [False, True])
def test_a_test_keeps_its_ground_only_if_the_map_has_it_too(site, dem, tmp_path, with_surface):
    Spy.asked.clear()
    options = {"surface": dem() if with_surface else None, "cell_size": 100, "threads": 1}
    method = Spy(vertical_ratio=0.1)
    standalone.borehole_model(
        site, "Rock", method=method, output_report=tmp_path / "r.html", **options
    )
    on_holes = [ground for points, ground in Spy.asked if not (points[:, 0] % 100).any()]
    assert on_holes
    assert all((np.isfinite(ground) == with_surface).all() for ground in on_holes)


def test_the_stored_ground_outlives_the_next_job(site, dem, modelled, tmp_path):
    result, _ = modelled(site, surface=dem(), cell_size=40)
    again = standalone.uncertainty(result.outputs["OUTPUT_PROBABILITY"], output=tmp_path / "2.tif")
    gis, file = StandaloneGis(), as_raster(tmp_path / "2.tif")
    ground = open_ground(gis, file, open_classes(gis, file, Feedback()).grid, None, Feedback())
    points = np.array([[WEST + 133, SOUTH + 271]])
    assert ground.at(points) == pytest.approx(plane(*points.T), abs=0.01)
    np.testing.assert_allclose(again.table["area"][:2], result.tally.area[:2], rtol=0.01, atol=2000)


def test_gaps_in_the_surface_are_filled_and_named(site, dem, modelled):
    def holed(cells):
        cells[28:38, 30:45] = np.nan
        return cells

    result, classes = modelled(site, surface=dem(holed), cell_size=10)
    assert any("has no height on" in warning for warning in result.warnings)
    assert np.mean((classes.bands == 0) == air_of(classes)) > 0.99


def test_collars_far_from_the_surface_and_samples_above_it_are_named(site, dem, modelled):
    result, _ = modelled(site, surface=dem(lambda cells: cells - 7.2), cell_size=40)
    far, above = result.warnings[:2]
    assert "In 25 of 25 holes the collar" in far
    assert "(+7.2)" in far
    assert "below 175 samples, by up to 6.7" in above
    assert len(result.plan.survey.samples) == len(site)


@pytest.mark.parametrize(
    ("crs", "metres", "said"),
    [(32632, 1, "in metres"), (2263, 1200 / 3937, "in US ft"), (None, 1, "cubic map units")],
)
def test_volumes_follow_the_unit(frame_of, modelled, tmp_path, crs, metres, said):
    """A flat block of 100 × 100 × 10 units, of which the top 4 are clay."""
    x, y, depth = (a.ravel() for a in np.meshgrid([0, 100], [0, 100], np.arange(10) + 0.5))
    coords = np.column_stack([x + 600_000, y + 200_000, 50.5 - depth])
    frame, log = frame_of(coords, np.where(depth < 4, "clay", "sand"), crs, depth=depth), Log()
    modelled(frame, cell_size=10, level_step=1, feedback=log, output_report=tmp_path / "r.html")
    for text in (log.text, (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert said in text
        assert f"{float(f'{40_000 * metres**3:.4g}'):,.0f}" in text
        assert f"{float(f'{60_000 * metres**3:.4g}'):,.0f}" in text


def test_a_holes_cells_show_its_log(site, modelled):
    options = {"method": IndicatorKriging(vertical_ratio=0.3), "cell_size": 90, "level_step": 1}
    options["level_top"] = 125
    coords = np.column_stack([site.geometry.x, site.geometry.y, site.geometry.z])
    logged = site["Rock"].map({"clay": 1, "peat": 2, "sand": 3}).to_numpy()

    def at_samples(raster, bands=1):
        level = np.rint(levels_of(raster)[0] - coords[:, 2]).astype(int)
        values = raster.at(coords).reshape(-1, bands, len(coords))
        return values[level, :, np.arange(len(coords))]

    plain, classes = modelled(site, honour_samples=False, **options)
    assert 2 not in classes.bands
    assert any("loses: peat (0.2% of the samples, none of" in each for each in plain.warnings)
    honoured, classes = modelled(site, **options)
    shown = at_samples(classes)[:, 0]
    assert (shown == logged)[shown > 0].all()
    assert 2 in shown
    probabilities = at_samples(read_raster(honoured.outputs["OUTPUT_PROBABILITY"]), 3)[shown > 0]
    np.testing.assert_allclose(probabilities.sum(axis=1), 1, rtol=1e-6)
    assert (probabilities.argmax(axis=1) + 1 == shown[shown > 0]).all()
    zone = at_samples(read_raster(honoured.outputs["OUTPUT_ZONE"]))[shown > 0, 0]
    assert (zone == (probabilities.max(axis=1) < 0.6)).all()


def test_the_accuracy_takes_no_credit_for_honoured_cells(site, modelled, tmp_path):
    options = {"cell_size": 200, "output_report": tmp_path / "r.html"}
    plain, honoured = (modelled(site, honour_samples=flag, **options) for flag in (False, True))
    assert (plain[1].bands != honoured[1].bands).any()
    assert plain[0].accuracy == honoured[0].accuracy < 1


def test_a_log_fills_the_cells_between_its_points_but_not_a_gap(frame_of, modelled):
    """A hole of clay has points 2 m apart. One of sand, in the next cell, is nearer the centre."""
    depth = np.r_[1:22:2, 41:62:2].astype(float)
    coords = [[x, y, -each] for x, y in ((0.1, 0.1), (10.1, 5.0)) for each in depth]
    frame = frame_of(coords, ["clay"] * 22 + ["sand"] * 22, None, depth=np.tile(depth, 2))
    _, classes = modelled(frame, extent=(0, 0, 20, 10), cell_size=10, level_step=0.5)
    depths = -levels_of(classes)
    logged = ((depths >= 1) & (depths <= 21)) | (depths >= 41)
    assert (classes.bands[:, 0, 0] == np.where(logged, 1, 2)).all()


def test_cells_with_samples_can_show_them_in_2d(frame_of, mapped):
    coords = [[1, 1], [2, 1], [3, 1], [5, 5], [15, 5]]
    frame = frame_of(coords, ["a", "a", "a", "b", "b"], None)
    options = {"extent": (0, 0, 20, 10), "cell_size": 10}
    assert mapped(frame, **options)[1].bands.tolist() == [[[2, 2]]]
    assert (
        "loses: a (60% of the samples, none of the map)" in mapped(frame, **options)[0].warnings[0]
    )
    assert mapped(frame, honour_samples=True, **options)[1].bands.tolist() == [[[1, 2]]]


@pytest.mark.parametrize("z", ["none", "depth", "collar"])
def test_depths_become_heights(site, dem, frame_of, modelled, z):
    x, y = site.geometry.x, site.geometry.y
    third = {"none": [], "depth": [site["depth"]], "collar": [plane(x, y)]}[z]
    frame = frame_of(np.column_stack([x, y, *third]), site["Rock"], depth=site["depth"])
    options = {"surface": dem(), "cell_size": 40}
    expected = modelled(site, **options)[0].plan.survey.samples.coords
    found = modelled(frame, **options)[0].plan.survey.samples.coords
    np.testing.assert_allclose(found, expected, atol=1e-4, rtol=0)


def test_points_without_any_z_are_refused(frame_of, modelled):
    with pytest.raises(CatfieldError, match=r"no Z.*DEPTH_FIELD"):
        modelled(frame_of([[0, 0], [1, 1]], ["a", "b"]))


def test_scattered_points_have_no_ground(frame_of, modelled):
    coords = np.random.default_rng(0).uniform(0, 100, (40, 3))
    result, classes = modelled(frame_of(coords, ["a", "b"] * 20, None), cell_size=20)
    assert "ground is unknown" in result.warnings[0]
    assert classes.bands.all()
