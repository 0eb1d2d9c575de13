"""Many covariates, mostly useless and some with holes, on maps whose truth is known."""

import numpy as np
import pytest
from scipy.special import expit

from catfield.core import Auto, Feedback
from catfield.core.methods.automatic.covariates.gaps import GapFiller
from catfield.core.methods.automatic.covariates.screening import covariate_scores
from catfield.core.methods.automatic.covariates.trend import Trend
from catfield.core.methods.automatic.kernel_fit import fit_kernel
from catfield.core.methods.automatic.partitioned_kriging import PartitionedKriging
from catfield.core.samples import Samples

RNG = np.random.default_rng(0)
COORDS, POINTS = RNG.uniform(0, 100, (200, 2)), RNG.uniform(0, 100, (1500, 2))


def elevation(coords):
    """Hills that are too small for the samples to trace."""
    return np.sin(coords[:, :1] / 2.1) + np.cos(coords[:, 1:] / 1.7)


def strata(coords):
    return np.digitize(elevation(coords)[:, 0] + coords[:, 0] / 50, [0.4, 1.6])


def useless(coords, count):
    """Smooth patterns, from a fiftieth of the map across to a third of it."""
    rng = np.random.default_rng(1)
    waves = rng.normal(size=(count, 2, 20)) / np.geomspace(2, 30, count)[:, None, None]
    return np.cos(coords @ waves + rng.uniform(0, 7, (count, 1, 20))).sum(axis=2).T


@pytest.fixture(scope="module")
def with_elevation():
    model = Auto().fit(COORDS, strata(COORDS), elevation(COORDS))
    return model.score(POINTS, strata(POINTS), elevation(POINTS))


def test_the_one_real_covariate_is_found_among_forty_useless_ones(with_elevation):
    def many(coords):
        return np.insert(useless(coords, 40), 17, elevation(coords)[:, 0], axis=1)

    model = Auto().fit(COORDS, strata(COORDS), many(COORDS))
    assert model.used_covariates()[0] == 17
    assert len(model.used_covariates()) < 5
    assert model.score(POINTS, strata(POINTS), many(POINTS)) > with_elevation - 0.02 > 0.85


def test_a_hole_in_one_covariate_does_not_cost_the_others(with_elevation):
    def both(coords):
        half = np.where(coords[:, 1:] < 50, np.nan, useless(coords, 1))
        return np.hstack([half, elevation(coords)])

    model = Auto().fit(COORDS, strata(COORDS), both(COORDS))
    assert model.score(POINTS, strata(POINTS), both(POINTS)) > with_elevation - 0.02


def test_covariates_that_never_overlap_are_each_used_where_they_are_known():
    def sheets(coords):
        south = coords[:, 1:] < 50
        return np.where(np.hstack([south, ~south]), elevation(coords), np.nan)

    alone = Auto().fit(COORDS, strata(COORDS)).score(POINTS, strata(POINTS))
    model = Auto().fit(COORDS, strata(COORDS), sheets(COORDS))
    assert model.score(POINTS, strata(POINTS), sheets(POINTS)) > alone + 0.2
    whole = model.predict_proba(POINTS[:200], sheets(POINTS[:200]))
    parts = [model.predict_proba(part, sheets(part)) for part in np.split(POINTS[:200], [1, 70])]
    np.testing.assert_array_equal(np.vstack(parts), whole)


def test_with_nothing_but_constants_the_map_is_that_of_position_alone():
    model = Auto().fit(COORDS, strata(COORDS), np.ones((200, 3)))
    assert model.used_covariates() == ()
    np.testing.assert_array_equal(
        model.predict_proba(POINTS, RNG.normal(size=(1500, 3))),
        Auto().fit(COORDS, strata(COORDS)).predict_proba(POINTS),
    )


def test_smooth_useless_patterns_score_as_noise_beside_smooth_classes():
    labels = np.digitize(COORDS[:, 0] + 15 * np.sin(COORDS[:, 1] / 12), [30, 50, 75])
    samples = Samples.from_arrays(COORDS, labels, useless(COORDS, 120))
    rng = np.random.default_rng(0)
    kriging = PartitionedKriging(samples, fit_kernel(samples, rng, Feedback()), rng, Feedback())
    scores = covariate_scores(samples, kriging, Feedback())
    assert abs(scores.mean()) < 0.5
    assert 0.6 < scores.std() < 1.4


def test_gaps_are_filled_from_the_samples_nearby():
    known = np.column_stack([COORDS[:, 0], np.where(COORDS[:, 0] < 50, 7, 3), COORDS[:, 1]])
    filler = GapFiller(Samples.from_arrays(COORDS, strata(COORDS), known, categorical=[1]))
    points = np.array([[20.0, 50], [80, 50], [50, 50]])
    given = np.array([[np.nan, 99, 1], [5, np.nan, 2], [np.nan, 99, np.nan]])
    filled = filler.filled(points, given, filler.gaps(given))
    np.testing.assert_allclose(filled, [[20, 7, 1], [5, 3, 2], [np.nan] * 3], rtol=0.15)


def test_the_trend_recovers_a_logistic_relation():
    rng = np.random.default_rng(2)
    amount = rng.uniform(-2, 2, (3000, 1))
    labels = rng.random(3000) < expit(amount[:, 0])
    samples = Samples.from_arrays(rng.random((3000, 2)), labels.astype(int), amount)
    trend = Trend(np.full((2, 3000), 0.5), samples, np.arange(3000), np.ones(1), Feedback())
    at = np.array([[-1.5], [0.0], [1.0]])
    found = trend.applied(np.full((2, 3), 0.5), at)[1]
    np.testing.assert_allclose(found, expit(at[:, 0]), atol=0.04)
