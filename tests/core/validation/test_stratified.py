"""Stratified estimates, against a published example and against populations that are known."""

import numpy as np
import pytest
from olofsson import AREAS, COUNTS

from catfield.core.validation.stratified import SampledStrata, out_of_proportion

POPULATIONS = {
    "olofsson": (AREAS, COUNTS / COUNTS.sum(axis=0), COUNTS.sum(axis=0)),
    "two classes": ([9, 1], [[0.96, 0.5], [0.04, 0.5]], [50, 50]),
    "poor map": ([5, 3, 2], [[0.6, 0.2, 0.3], [0.3, 0.7, 0.2], [0.1, 0.1, 0.5]], [30, 30, 30]),
}


@pytest.mark.parametrize("name", POPULATIONS)
def test_every_interval_holds_the_truth_about_as_often_as_it_says(name):
    areas, within, tests = map(np.array, POPULATIONS[name])
    cells, rng = within * areas / areas.sum(), np.random.default_rng(0)
    right, shares = cells.diagonal(), cells.sum(axis=1)
    truth = np.r_[right.sum(), shares, within.diagonal(), right / shares]
    held, plain = [], []
    for _ in range(1000):
        found = np.column_stack([rng.multinomial(*each) for each in zip(tests, within.T)])
        strata = SampledStrata(areas, found, tests)
        estimates = strata.accuracy, strata.shares, strata.users, strata.producers
        value, error, low, high = map(np.hstack, zip(*estimates))
        held.append((low <= truth) & (truth <= high))
        plain.append(abs(value - truth) <= 1.96 * error)
    held, plain = np.mean(held, axis=0), np.mean(plain, axis=0)
    print(f"{name}: {held.min()} to {held.max()}; ± 1.96 errors: {plain.min()} to {plain.max()}")
    assert held.min() > 0.92 and held.mean() < 0.975


def test_points_at_one_place_count_as_one():
    mapped = np.repeat([0, 1], 40)
    observed, blocks = np.where(np.arange(80) % 40 < 8, 1 - mapped, mapped), np.arange(80) // 4
    areas = np.array([3.0, 1.0])
    repeated = SampledStrata.of(areas, observed, mapped, np.ones(80), blocks)
    once = SampledStrata.of(areas, observed[::4], mapped[::4], np.ones(20), blocks[::4])
    np.testing.assert_allclose(repeated.producers, once.producers)


@pytest.mark.parametrize("count", [20, 200, 5000])
def test_a_random_sample_is_seldom_called_out_of_proportion(count):
    mapped = np.array([0.7, 0.2, 0.09, 0.0099, 0.0001, 0.0])
    draws = np.random.default_rng(0).multinomial(count, mapped, 1000)
    assert np.mean([out_of_proportion(each / count, mapped, count).any() for each in draws]) < 0.02
