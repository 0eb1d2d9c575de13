"""The report's account of the covariates, against maps whose truth is known."""

import html
import re
import sys

import geopandas
import numpy as np
import pytest
from geotiffs import read_raster, write_raster

from catfield.core import Auto, Feedback, FeedForward
from catfield.core.samples import Samples
from catfield.core.validation.cross import validate
from catfield.core.validation.gains import on_position_alone
from catfield.core.validation.trial import plan_trial
from catfield.jobs.mapping.coverage import find_coverage
from catfield.standalone import interpolate

COORDS = np.random.default_rng(0).uniform(0, 100, (100, 2))
X, Y = np.meshgrid(np.arange(100) + 0.5, np.arange(100)[::-1] + 0.5)


def hills(x, y):
    return np.sin(x / 2.1) + np.cos(y / 1.7)


def rock(x, y):
    return np.where(hills(x, y) > 0, "cap", "base")


@pytest.fixture
def mapped(tmp_path, monkeypatch):
    """Maps the rock with rasters given by name, and returns the result and the report's text."""

    def make(rasters, coords=COORDS, plots=False, **options):
        if not plots:
            monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
        paths = [
            write_raster(tmp_path / f"{name}.tif", cells, 0, 100, 1, None)
            for name, cells in rasters.items()
        ]
        frame = geopandas.GeoDataFrame(
            {"Rock": rock(*coords.T)}, geometry=geopandas.points_from_xy(*coords.T)
        )
        outputs = {"output": tmp_path / "map.tif", "output_report": tmp_path / "report.html"}
        options |= {"extent": (0, 0, 100, 100), "cell_size": 2, **outputs}
        result = interpolate(frame, "Rock", covariates=paths, **options)
        page = (tmp_path / "report.html").read_text(encoding="utf-8")
        assert "could not be drawn" not in page
        assert "<b>" not in page
        return result, html.unescape(re.sub("<[^>]*>", " ", page))

    return make


def test_the_stated_gain_is_the_maps_and_goes_to_the_covariate_that_earned_it(mapped):
    result, text = mapped({"flat": np.ones_like(X), "<b>hills": hills(X, Y)})
    classes = read_raster(result.outputs["OUTPUT"])
    truth = rock(*classes.centres().T)
    right = np.mean(result.model.classes_[classes.bands.ravel() - 1] == truth)
    alone = Auto().fit(COORDS, rock(*COORDS.T)).score(classes.centres(), truth)
    gain, margin = re.search(r"The covariates helped.*: \+(\S+) ± (\S+) points", text).groups()
    assert abs(float(gain) - 100 * (right - alone)) < float(margin) < 20
    assert re.search(rf"<b>hills +continuous +100% +\S+ +\+{gain} ", text)
    assert "Screening left out 1 covariate: flat." in text


def test_it_says_so_when_no_covariate_is_used(mapped):
    assert "so the map uses position alone" in mapped({"flat": np.ones_like(X)}, COORDS[:20])[1]


def test_it_finds_values_that_no_sample_saw_and_holes(mapped):
    west = COORDS[COORDS[:, 0] < 68]
    amount = np.where(X > 90, np.nan, hills(X, Y) + 9 * (X > 70))
    codes = np.where((X > 70) & (Y > 50), 5, hills(X, Y) > 0).astype(np.uint8)
    result, text = mapped({"amount": amount, "codes": codes}, west, plots=True)
    coverage = find_coverage(result.plan, [0, 1], Feedback())
    np.testing.assert_allclose(coverage.outside.mean(axis=0), [0.2, 0.15], atol=0.02)
    np.testing.assert_allclose(coverage.unknown.mean(axis=0), [0.1, 0])
    assert re.search(r"Outside the samples' values \(2[567]%\)", text)
    assert "Some are unknown (5%)" in text
    assert any("lies outside all that the samples saw" in each for each in result.warnings)


def test_a_method_that_cannot_fall_back_is_fitted_again_without_them(mapped):
    method = FeedForward(neighbours=3, max_steps=25, early_stopping=False, learning_rate=0.05)
    assert "The covariates helped" in mapped({"hills": hills(X, Y)}, method=method)[1]


def test_hiding_every_covariate_is_the_same_as_fitting_without_any():
    samples = Samples.from_arrays(COORDS, rock(*COORDS.T), hills(*COORDS.T))
    trial = plan_trial(samples, scheme="k-fold", folds=3)
    validation = validate(Auto().fit_samples(samples), trial, 1, Feedback(), hidden=[[0]])
    alone = on_position_alone(Auto(), trial, 1, Feedback())
    np.testing.assert_array_equal(validation.without[0], alone)
    assert np.abs(validation.probabilities - alone).mean() > 0.1
