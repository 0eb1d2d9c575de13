"""What the rasters hold, and that the way they are computed leaves no trace."""

import json

import numpy as np
import pytest
import rasterio
from geotiffs import read_raster, write_raster
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist
from scipy.stats import entropy
from shapely.geometry import Point
from surveys import banded, layer_cake

from catfield.core import CatfieldError, Feedback, Multiquadric, NearestNeighbour, QuantisedKriging
from catfield.core.base.engine import threads
from catfield.core.base.feedback import Recorder
from catfield.core.methods import METHODS
from catfield.jobs.job import Job
from catfield.jobs.mapping.interpolate import make_map
from catfield.jobs.reading.covariates.bands import choose_bands, read_bands
from catfield.jobs.reading.inputs import Covariate
from catfield.jobs.reading.map_options import MapOptions
from catfield.jobs.space.gis import MapFile
from catfield.jobs.storage.staging import Staging
from catfield.standalone import interpolate
from catfield.standalone.gis import StandaloneGis, as_crs
from catfield.standalone.layers import read_mask, read_records

SURVEY = banded()
CORNER = np.array([500_000, 5_200_000])
PLACED = SURVEY.coords * 10 + CORNER
RASTERS = ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_ZONE", "OUTPUT_UNCERTAINTY")


@pytest.fixture(scope="module")
def frame(frame_of):
    return frame_of(PLACED, SURVEY.labels)


def test_each_cell_holds_what_follows_from_the_method_at_its_centre(frame, tmp_path):
    paths = {name.lower(): tmp_path / f"{name}.tif" for name in RASTERS}
    result = interpolate(frame, "Rock", method=Multiquadric(), cell_size=3.3, **paths)
    classes, stored, zone, doubts = map(read_raster, paths.values())
    model = Multiquadric().fit(PLACED, SURVEY.labels)
    expected = model.predict_proba(stored.centres()).T.reshape(stored.bands.shape)
    np.testing.assert_allclose(stored.bands, expected, atol=1e-6)

    p = stored.bands
    top = p.max(axis=0)
    np.testing.assert_array_equal(classes.bands[0], p.argmax(axis=0) + 1)
    np.testing.assert_array_equal(zone.bands[0], top < np.float32(0.6))
    sureness = 1 - entropy(p, axis=0) / np.log(3)
    np.testing.assert_allclose(doubts.bands, [top * (1 - top), sureness, top], atol=1e-6)
    np.testing.assert_allclose(result.tally.area, np.bincount(classes.bands.ravel())[1:] * 3.3**2)


@pytest.mark.parametrize("name", [name for name in METHODS if not METHODS[name].needs_boreholes])
def test_tile_size_and_threads_change_nothing(name, frame_of, tmp_path):
    labels = SURVEY.coords[:, 1] if name == "quantisedkriging" else SURVEY.labels
    records = read_records(frame_of(PLACED, labels), "Rock", None, None)
    options = MapOptions(cell_size=9, mask=read_mask(Point(CORNER + 500).buffer(480)))
    found = []
    for size, count in [(None, 1), (37, 3)]:
        paths = {output: tmp_path / f"{output}{size}.tif" for output in RASTERS}
        with threads(count) as workers, Staging(paths) as staging:
            job = Job(StandaloneGis(), staging, workers, Recorder(Feedback()))
            result = make_map(job, records, METHODS[name](), options, print, tile_size=size)
        found.append([*(read_raster(path).bands for path in paths.values()), result.preview.top])
    for one, other in zip(*found):
        np.testing.assert_array_equal(one, other)


def test_the_extent_keeps_its_corner_and_grows_to_whole_cells(frame, mapped):
    _, classes = mapped(frame, extent=(500_003, 5_200_001, 500_104, 5_200_051), cell_size=25)
    assert classes.profile["transform"].to_gdal() == (500_003, 25, 0, 5_200_051, 0, -25)
    assert classes.bands.shape == (1, 2, 5)
    _, classes = mapped(frame)
    assert classes.profile["transform"].a == 2


def test_mask_hull_and_distance_match_shapely_and_scipy(frame, mapped):
    ring = Point(CORNER + 500).buffer(450).difference(Point(CORNER + 400).buffer(120))
    for options, inside in [
        ({"mask": ring}, lambda cells: [ring.contains(Point(cell)) for cell in cells]),
        ({"convex_hull": True}, lambda cells: Delaunay(PLACED).find_simplex(cells) >= 0),
        ({"max_distance": 40}, lambda cells: cdist(cells, PLACED).min(axis=1) <= 40),
    ]:
        _, classes = mapped(frame, cell_size=17, **options)
        np.testing.assert_array_equal(classes.bands.ravel() != 0, inside(classes.centres()))


def test_breaks_make_ordered_classes_and_kriging_writes_its_number(frame_of, mapped, tmp_path):
    frame, path = frame_of(PLACED, SURVEY.coords[:, 1]), tmp_path / "estimate.tif"
    method = QuantisedKriging(breaks=[9, 50])
    result, classes = mapped(frame, method=method, cell_size=20, output_estimate=path)
    assert result.model.classes_.tolist() == ["< 9", "9 – 50", "≥ 50"]
    estimate = read_raster(path)
    expected = result.model.estimate(estimate.centres())
    np.testing.assert_allclose(estimate.bands.reshape(2, -1), expected, rtol=1e-5)
    assert classes.at(CORNER + np.array([[500, 50], [500, 300], [500, 800]])).tolist() == [
        [1, 2, 3]
    ]
    assert len(mapped(frame, breaks="9, 50")[0].model.classes_) == 3


def test_boreholes_warn_in_2d_and_give_levels_in_3d(frame_of, mapped):
    coords, labels, *_ = layer_cake()
    frame = frame_of(coords, labels)
    assert any("boreholes" in warning for warning in mapped(frame)[0].warnings)
    result, classes = mapped(frame, level_top=30, level_bottom=10, level_step=10, cell_size=100)
    assert classes.descriptions == ("Rock at z = 30", "Rock at z = 20", "Rock at z = 10")
    assert not result.warnings
    with pytest.raises(CatfieldError, match="Z_FIELD"):
        mapped(frame_of(coords[:, :2], labels), level_top=30, level_bottom=10, level_step=10)


def test_the_stored_format_is_the_released_one(frame_of, mapped):
    _, classes = mapped(frame_of(PLACED[:2], ["sand", "clay"]))
    assert json.loads(classes.tags["CATFIELD"]) == {
        "format": 1,
        "product": "classes",
        "field": "Rock",
        "classes": [
            {"label": "clay", "code": 1, "colour": "#a9805b"},
            {"label": "sand", "code": 2, "colour": "#f7e26b"},
        ],
        "levels": [],
    }


def test_a_large_map_has_overviews(frame, tmp_path):
    extent = (500_000, 5_200_000, 501_050, 5_200_050)
    path = tmp_path / "wide.tif"
    interpolate(
        frame, "Rock", method=NearestNeighbour(), extent=extent, cell_size=0.25, output=path
    )
    with rasterio.open(path) as dataset:
        assert dataset.overviews(1) == [4, 8, 16]


def test_covariates_are_interpolated_or_looked_up_and_keep_their_gaps(tmp_path):
    rng, gis, crs = np.random.default_rng(0), StandaloneGis(), as_crs(32632)
    cells = np.stack([rng.normal(size=(1100, 1100)), rng.integers(1, 4, (1100, 1100))])
    cells[:, :300, :300] = -9999
    path = write_raster(tmp_path / "c.tif", cells, 500_000, 5_201_100, 1, nodata=-9999)
    points = np.vstack(
        [CORNER + rng.uniform((301, 1), 1099, (500, 2)), CORNER + np.array([[9, 999], [-5, 5]])]
    )
    bands = choose_bands(gis, [Covariate(MapFile(path, "c"))], points, crs, Feedback())
    assert [band.categorical for band in bands] == [False, True]
    found = read_bands(gis, bands, points, crs)
    axis = np.arange(1100) + 0.5
    smooth = RegularGridInterpolator((axis, axis), cells[0, ::-1].T)(points[:500] - CORNER)
    np.testing.assert_allclose(found[:500, 0], smooth, atol=1e-7)
    np.testing.assert_array_equal(found[:500, 1], read_raster(path).at(points[:500])[1])
    assert np.isnan(found[500:]).all()
    with pytest.raises(CatfieldError, match="no value at any sample"):
        choose_bands(gis, [Covariate(MapFile(path, "c"))], points + 5000, crs, Feedback())
