"""Each part of the layers method against brute force, or against scipy."""

import itertools

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from catfield.core import Feedback
from catfield.core.samples import Samples
from catfield.core.strata.kriging import covariance as cov
from catfield.core.strata.kriging.inequalities import equivalent_measurements
from catfield.core.strata.kriging.likelihood import negative_log_likelihood
from catfield.core.strata.kriging.local_surfaces import LocalSurfaces
from catfield.core.strata.picks import Picks, find_picks
from catfield.core.strata.runs import Runs
from catfield.core.strata.succession import Succession, find_order

PILE = cov.Pile(np.array([3.0, 5, 2, 8, 4]), np.array([False, True, False, False]), 40.0)
USUAL = cov.prior(PILE)[0]


def logs_of(columns, order=None):
    coords = [[hole, 0, -depth] for hole, log in enumerate(columns) for depth in range(len(log))]
    samples = Samples.from_arrays(coords, list(itertools.chain(*columns)))
    runs = Runs.of(samples)
    order = find_order(runs) if order is None else order
    return samples, Succession(runs, order[:, None], Feedback())


def random_picks(seed):
    rng = np.random.default_rng(seed)
    hole, contact = np.nonzero(rng.random((15, 4)) < 0.7)
    places = rng.uniform(-50, 50, (15, 3))[hole] * [1, 1, 0.1]
    low = PILE.levels[contact] + rng.normal(size=len(hole))
    return Picks(hole, contact, low, low + 0.5, places, 1 + 0 * low, low > np.inf, 0 * low)


def plain_covariance(covariance, one, other):
    """The formula, pair by pair."""
    found = np.empty((len(one.hole), len(other.hole)))
    for a, b in np.ndindex(found.shape):
        i, j, p, q = one.contact[a], other.contact[b], one.place[a], other.place[b]
        r = np.linalg.norm((p - q)[:2] @ covariance.axes)
        found[a, b] = covariance.relief[i, j] * covariance.correlation(r)
        found[a, b] += covariance.trend[:, i, j] @ np.append(1, p * q)
        found[a, b] += covariance.error[i, j] * (one.hole[a] == other.hole[b])
    return found


def plain_kriging(covariance, picks, place):
    new = Picks(np.full(4, -1), np.arange(4), None, None, np.tile(place, (4, 1)), *[None] * 3)
    heights, variances = cov.as_measurements(picks, PILE)
    across = plain_covariance(covariance, picks, new)
    matrix = plain_covariance(covariance, picks, picks) + np.diag(variances)
    weights = np.linalg.solve(matrix, across)
    variance = np.diag(plain_covariance(covariance, new, new) - across.T @ weights)
    return PILE.levels + heights @ weights, variance


@pytest.mark.parametrize("seed", range(5))
def test_the_runs_kept_are_the_most_samples_in_order(seed):
    rng = np.random.default_rng(seed)
    columns = [rng.integers(4, size=rng.integers(1, 10)).tolist() for _ in range(12)]
    _, logs = logs_of(columns, np.arange(4))
    for hole, log in enumerate(columns):
        kept = logs.kept & (logs.runs.hole == hole)
        series = (part for size in range(10) for part in itertools.combinations(log, size))
        assert logs.runs.length[kept].sum() == max(len(s) for s in series if list(s) == sorted(s))
        assert (np.diff(logs.unit[kept]) >= 0).all()


def test_the_order_is_pieced_together_from_short_holes_and_outvotes_a_wrong_one():
    samples, logs = logs_of(["eb", "bd", "bd", "db", "da", "ac", "eeeeeb"])
    assert "".join(samples.classes[np.concatenate(logs.packages)]) == "ebdac"


@pytest.mark.parametrize(
    ("cuts", "expected"),
    [
        ([0, 0, 0], [(-np.inf, -1), (-2, -1), (-np.inf, -3)]),
        ([1, 0, 0], [(-2, -1), (-2, np.inf), (-np.inf, -3)]),
    ],
)
def test_a_missing_unit_pinches_out_or_is_cut_away(cuts, expected):
    _, logs = logs_of(["aacc", "abcd"])
    picks = find_picks(logs.runs, logs.unit, np.array(cuts, bool))
    assert list(zip(picks.low, picks.high))[:3] == expected


def test_the_likelihood_and_its_gradient():
    picks = random_picks(0)
    heights, variances = cov.as_measurements(picks, PILE)
    blocks = [(cov.Layout(picks), heights, variances)]

    def plain(parameters):
        matrix = plain_covariance(cov.Covariance.of(parameters, PILE), picks, picks)
        matrix += np.diag(variances)
        return (np.linalg.slogdet(matrix)[1] + heights @ np.linalg.solve(matrix, heights)) / 2

    value, gradient = negative_log_likelihood(USUAL + 0.2, PILE, blocks)
    assert value == pytest.approx(plain(USUAL + 0.2))
    np.testing.assert_allclose(gradient, approx_fprime(USUAL + 0.2, plain, 1e-4), atol=0.01)


def test_surfaces_and_held_out_holes_match_plain_kriging():
    picks, covariance = random_picks(1), cov.Covariance.of(USUAL, PILE)
    local = LocalSurfaces(picks, np.arange(4), PILE, covariance, picks.place[:1], picks.hole[:1])
    without = plain_kriging(covariance, picks.take(picks.hole != picks.hole[0]), picks.place[0])
    np.testing.assert_allclose(local.held_out[..., 0], without, rtol=1e-6)
    for place in [0, 0, 0], [30, -20, 2], [150, 0, -3], picks.place[9]:
        heights, variances = local.at(np.array([place], float))[..., 0]
        expected = plain_kriging(covariance, picks, place)
        np.testing.assert_allclose(heights, expected[0], rtol=1e-6)
        np.testing.assert_allclose(np.sqrt(variances / expected[1]), 1, atol=0.2)


def test_inequalities_have_the_effect_that_rejection_sampling_finds():
    mean, covariance = np.array([0, 1, -1.0, 0]), 0.6 ** np.abs(np.subtract.outer(*[range(4)] * 2))
    bounds, sides = np.array([0.5, 0.8, -0.5, 30]), np.array([1, -1, 1, -1])
    draws = np.random.default_rng(0).multivariate_normal(mean, covariance, 400_000)
    draws = draws[(sides * (draws - bounds) > 0).all(axis=1)]
    values, variances = equivalent_measurements(mean, covariance, bounds, sides, np.zeros(4))
    gain = covariance @ np.linalg.inv(covariance + np.diag(variances))
    np.testing.assert_allclose(mean + gain @ (values - mean), draws.mean(axis=0), atol=0.03)
    np.testing.assert_allclose(np.diag(covariance - gain @ covariance), draws.var(0), atol=0.03)
