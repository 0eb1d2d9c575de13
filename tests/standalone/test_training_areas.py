"""Training areas on imagery, whose covariates are learnt from the pixels."""

import geopandas
import numpy as np
import pytest
import rasterio
from rasterio.features import geometry_mask
from scipy import ndimage
from shapely.geometry import Point, box
from sklearn.ensemble import RandomForestClassifier

from catfield.core import Auto, Feedback
from catfield.core.validation.cross import validate
from catfield.core.validation.trial import plan_trial
from catfield.standalone import interpolate

GRID = rasterio.transform.from_origin(500_000, 5_001_200, 10, 10)
ROWS, COLUMNS = np.indices((120, 120))
PARCELS = ROWS // 12 * 10 + COLUMNS // 12
TRUTH = np.random.default_rng(0).permutation(np.arange(100) % 3)[PARCELS]


def bands_of(classes):
    """The first class is dark or bright from pixel to pixel, so no one pixel stands for it."""
    rng = np.random.default_rng(1)
    first = np.where(classes == 0, rng.choice([-3, 3], classes.shape), 0)
    return np.array([first, 3 * (classes == 2), 0 * classes]) + rng.normal(0, 0.5, (3, 120, 120))


def areas(each):
    """Return squares of 8 × 8 pixels, in so many parcels of each class."""
    rng, rows = np.random.default_rng(2), []
    for code in range(3):
        for parcel in rng.permutation(np.unique(PARCELS[code == TRUTH]))[:each]:
            left, top = GRID * (parcel % 10 * 12 + 2, parcel // 10 * 12 + 2)
            rows.append((code + 1, box(left, top - 80, left + 80, top)))
    return geopandas.GeoDataFrame(rows, columns=["cover", "geometry"], crs=32632)


def mapped(features, bands, folder, **options):
    image, output = folder / "image.tif", folder / "map.tif"
    with rasterio.open(image, "w", "GTiff", 120, 120, len(bands), 32632, GRID, "float64") as file:
        file.write(bands)
    given = {"covariates": [image], "grid_like": image, "output": output}
    result = interpolate(features, "cover", **given, **options)
    with rasterio.open(output) as raster:
        return result, raster.read(1) - 1


@pytest.mark.parametrize("each", [1, 6])
def test_as_accurate_as_a_forest_on_the_pixels(each, tmp_path):
    features, bands = areas(each), bands_of(TRUTH)
    result, cells = mapped(features, bands, tmp_path)
    inside = geometry_mask(features.geometry, TRUTH.shape, GRID, invert=True)
    forest = RandomForestClassifier(30, random_state=0).fit(bands[:, inside].T, TRUTH[inside])
    assert np.mean(cells == TRUTH) > forest.score(bands.reshape(3, -1).T, TRUTH.ravel()) - 0.01
    assert not any("position alone" in warning for warning in result.warnings)


@pytest.mark.parametrize("crs", [32632, 4326])
def test_the_pixels_are_those_inside_and_a_smaller_polygon_keeps_its_own(crs, tmp_path):
    features = areas(4)
    left, _, _, top = features.geometry[0].bounds
    shapes = [*features.geometry, box(left, top - 30, left + 30, top), Point(500_005, 5_000_005)]
    labels = {"cover": [*features.cover, 2, 3]}
    features = geopandas.GeoDataFrame(labels, geometry=shapes, crs=32632)
    result, _ = mapped(features.to_crs(crs), np.array([ROWS, COLUMNS]) + 0.5, tmp_path)
    samples = result.plan.survey.samples
    row, column = samples.pixels.covariates.T.astype(int)
    expected = np.full(TRUTH.shape, -1)
    for label, shape in features[:13].itertuples(index=False):
        expected[geometry_mask([shape], TRUTH.shape, GRID, invert=True)] = label - 1
    found = np.full(TRUTH.shape, -1)
    found[row, column] = samples.codes[samples.pixels.owners]
    assert np.array_equal(found, expected)


def test_a_held_out_polygon_takes_its_pixels_with_it(tmp_path):
    """Each parcel has a colour of its own that says nothing of its class."""
    bands = np.random.default_rng(3).normal(size=(3, 100))[:, PARCELS]
    result, _ = mapped(areas(10), bands, tmp_path)
    samples = result.plan.survey.samples
    assert len(samples.pixels) == 30 * 64
    assert validate(result.model, plan_trial(samples), 1, Feedback()).accuracy < 0.6


def test_covariates_that_do_not_tell_the_class_are_left_to_screening(tmp_path):
    bands = ndimage.gaussian_filter(np.random.default_rng(4).normal(size=(2, 120, 120)), (0, 9, 9))
    result, _ = mapped(areas(10), bands, tmp_path)
    assert not any("pixels" in row[0] for row in result.model.describe()[0].rows)


def test_clouds_fall_back_on_position_and_the_report_is_written(tmp_path):
    bands, report = bands_of(TRUTH), tmp_path / "report.html"
    bands[:, :30], bands[2, :, :50] = np.nan, np.nan
    result, cells = mapped(areas(6), bands, tmp_path, output_report=report)
    assert cells.min() == 0
    assert np.mean(cells[30:] == TRUTH[30:]) > 0.97
    assert "Power of the pixels" in report.read_text(encoding="utf-8")
    cloud, unknown = [[500_333, 5_001_111]], np.full((1, 3), np.nan)
    samples = result.plan.survey.samples
    alone = Auto().fit(samples.coords, samples.classes[samples.codes]).predict_proba(cloud)
    assert result.model.predict_proba(cloud, unknown) == pytest.approx(alone, abs=0.02)


def test_one_more_polygon_changes_little_of_a_previous_map(tmp_path):
    features, bands, later = areas(6), bands_of(TRUTH), tmp_path / "later"
    later.mkdir()
    _, before = mapped(features[1:], bands, tmp_path)
    image, output = tmp_path / "image.tif", later / "map.tif"
    given = {"covariates": [image], "previous": tmp_path / "map.tif", "output": output}
    assert interpolate(features, "cover", **given).model.kept_
    with rasterio.open(output) as raster:
        assert np.mean(raster.read(1) - 1 != before) < 0.007
