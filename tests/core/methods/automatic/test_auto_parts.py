"""The fast parts of the automatic method, each against a plain version."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal
from surveys import banded

from catfield.core import Feedback
from catfield.core.base.fixed_shape import in_batches
from catfield.core.methods.automatic import kernel, kernel_fit, local_kriging
from catfield.core.methods.automatic.box_system import STRETCHES, BoxSystem
from catfield.core.methods.automatic.forest import Forest
from catfield.core.methods.automatic.partitioned_kriging import PartitionedKriging
from catfield.core.samples import Samples
from catfield.core.search.partition import Partition


def covariance(a, b):
    return 1 / (1 + cdist(a, b)) ** 2 + kernel.MEAN_VARIANCE


def plain_kriging(places, values, nugget, points):
    matrix = covariance(places, places) + nugget * np.eye(len(places))
    even = 1 / len(values)
    return even + (values - even) @ np.linalg.solve(matrix, covariance(places, points))


def test_the_loss_is_a_gaussian_likelihood():
    rng = np.random.default_rng(0)
    block = kernel_fit.Block(rng.normal(size=(30, 2)), rng.normal(size=(30, 1)), np.arange(30))

    def plain(nugget, scale):
        matrix = covariance(block.coords * scale, block.coords * scale) + nugget * np.eye(30)
        values = block.values[:, 0]
        sill = values @ np.linalg.solve(matrix, values) / 30
        return -multivariate_normal(cov=sill * matrix).logpdf(values)

    def fast(nugget, scale):
        return kernel_fit.negative_log_likelihood(np.log([nugget, scale, 1, 1]), [block])[0]

    assert fast(0.1, 2) - fast(0.5, 7) == pytest.approx(plain(0.1, 2) - plain(0.5, 7))


@pytest.mark.parametrize(("dimensions", "count"), [(2, 4), (3, 9)])
def test_the_loss_has_the_gradient_that_it_states(dimensions, count):
    rng = np.random.default_rng(1)
    blocks = [
        kernel_fit.Block(
            rng.normal(size=(n, dimensions)), rng.normal(size=(n, 3)), np.arange(n) // 4
        )
        for n in (20, 31)
    ]
    at = rng.normal(scale=0.5, size=count)
    expected = approx_fprime(at, lambda x: kernel_fit.negative_log_likelihood(x, blocks)[0], 1e-6)
    np.testing.assert_allclose(
        kernel_fit.negative_log_likelihood(at, blocks)[1], expected, atol=1e-4
    )


@pytest.mark.parametrize("size", [1, 5])
def test_held_out_estimates_equal_kriging_without_the_group(size):
    rng = np.random.default_rng(2)
    places, values = rng.normal(size=(40, 3)), np.eye(3)[:, rng.integers(3, size=40)]
    groups = np.arange(40) // size
    noise = 0.1 * np.equal(*kernel.same_group(groups))
    held_out = BoxSystem.of(places, groups, noise, np.empty((0, 40))).solve(values, groups)[2][0]
    for out in groups == np.unique(groups)[:, None]:
        expected = plain_kriging(places[~out], values[:, ~out], 0.1, places[out])
        np.testing.assert_allclose(held_out[:, out], expected, atol=1e-6)


@pytest.mark.parametrize(("dimensions", "size"), [(2, 1), (3, 5)])
def test_taking_samples_out_of_the_equations_equals_setting_them_up_without(dimensions, size):
    rng = np.random.default_rng(2)
    places, values = rng.normal(size=(60, dimensions)), np.eye(3)[:, rng.integers(3, size=60)]
    places[1], groups = places[0] + 1e-5, np.arange(60) // size
    kept = np.isin(groups, np.unique(groups)[::4], invert=True)

    def system(rows):
        noise = 2e-4 * np.equal(*kernel.same_group(groups[rows]))
        return BoxSystem.of(places[rows], groups[rows], noise, np.empty((0, rows.sum())))

    shared = system(groups >= 0).compact().among(kept)
    for found, expected in zip(*(s.solve(values[:, kept], groups) for s in (shared, system(kept)))):
        np.testing.assert_allclose(found, expected, atol=2e-3)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_local_kriging_stays_between_its_stretches(dimensions):
    rng = np.random.default_rng(3)
    places, points = rng.normal(size=(50, dimensions)), rng.normal(size=(200, dimensions))
    values = np.eye(3)[:, rng.integers(3, size=50)]
    groups, noise, owned = np.arange(50), np.full(50, 0.1), np.ones(50, bool)
    plain = [local_kriging.Guidance(*np.empty((2, 0, count))) for count in (50, 200)]
    system = BoxSystem.of(places, groups, noise, plain[0].offsets)
    local = local_kriging.LocalKriging(lambda: system, values.T, owned, plain[0].scores)
    found = local.estimate(points, plain[1])
    stretches = [plain_kriging(places @ v, values, 0.1, points @ v) for v in STRETCHES[dimensions]]
    assert (found > np.min(stretches, axis=0) - 1e-4).all()
    assert (found < np.max(stretches, axis=0) + 1e-4).all()
    np.testing.assert_allclose(found.sum(axis=0), 1, atol=1e-4)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_boxes_cover_all_points_and_hold_their_samples(dimensions):
    rng = np.random.default_rng(4)
    coords = rng.normal(size=(3000, dimensions)) * rng.choice([1e-4, 0.05, 1], size=(3000, 1))
    partition = Partition(coords, 100, 160, Feedback())
    points = np.vstack([coords, rng.normal(scale=9, size=(500, dimensions))])
    total = np.zeros(len(points))
    for number, rows, weights in partition.covering(points):
        assert (weights >= 0).all()
        assert set(rows[rows < 3000]) <= set(partition.members(number))
        total[rows] += weights
    assert (total > 0).all()
    assert (sum(box.owns(coords) for box in partition.boxes.values()) == 1).all()


def test_partitioned_kriging_has_no_seams():
    coords, labels, _, _ = banded(600)
    samples, rng = Samples.from_arrays(coords, labels), np.random.default_rng(0)
    kriging = PartitionedKriging(samples, kernel.Kernel(np.eye(2) / 30, 0.01), rng, Feedback())
    line = np.linspace([-20, 10], [120, 90], 40_000)
    assert np.abs(np.diff(kriging.estimate(line), n=2)).max() < 3e-4


def test_a_forest_remembers_its_samples_but_holds_them_out_honestly():
    rng = np.random.default_rng(5)
    features, labels = rng.normal(size=(8, 400)), rng.integers(2, size=400)
    twice = np.tile(np.arange(400), 2)
    forest = Forest(64, 8).fit(features[:, twice], np.eye(2)[labels[twice]], twice, 5, Feedback())
    assert (in_batches(forest.votes, features, 1).argmax(axis=0) == labels).all()
    assert np.mean(forest.held_out.argmax(axis=0) == labels[twice]) == pytest.approx(0.5, abs=0.08)


def test_a_batch_of_points_gets_the_votes_that_each_gets_alone():
    rng = np.random.default_rng(7)
    features = rng.normal(size=(3, 200))
    indicators = np.eye(2)[(features.prod(axis=0) > 0).astype(int)]
    forest = Forest(16, 4).fit(features, indicators, np.arange(200), 7, Feedback())
    path = np.linspace([-1, 0.3, 1], [1, -0.2, 0.5], 300).T
    trees, rows = np.indices((16, 300)).reshape(2, -1)
    alone = forest._descend(path.copy(), trees, rows).reshape(16, -1).mean(axis=0)
    assert len(set(alone)) > 8
    np.testing.assert_array_equal(in_batches(forest.votes, path, 1), [1 - alone, alone])


def test_a_forest_stops_at_samples_that_it_cannot_tell_apart():
    indicators = np.eye(2)[[0] * 15 + [1] * 5]
    forest = Forest(64, 8).fit(np.ones((3, 20)), indicators, np.arange(20), 6, Feedback())
    assert in_batches(forest.votes, np.ones((3, 1)), 1).sum() == 1
