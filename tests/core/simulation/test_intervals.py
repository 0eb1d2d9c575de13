"""The intervals from realisations, against further draws and against maps with known shares."""

import numpy as np
import pytest
from scipy.stats.mstats import mquantiles

from catfield.core import Auto, simulate
from catfield.core.simulation.intervals import interval, quantiles


@pytest.mark.parametrize("count", [19, 20, 50])
def test_an_interval_holds_nine_in_ten_of_further_draws(count):
    further, *drawn = np.random.default_rng(0).lognormal(size=(count + 1, 20_000))
    low, high = interval(np.array(drawn))
    assert np.mean((low <= further) & (further <= high)) == pytest.approx(0.9, abs=0.01)


def test_quantiles_with_gaps_are_scipys():
    rng = np.random.default_rng(0)
    values = np.where(rng.random((30, 200)) < rng.random(200), np.nan, rng.normal(size=(30, 200)))
    fractions = 0.5, 0.05, 0.95
    expected = mquantiles(np.ma.masked_invalid(values), fractions, alphap=0, betap=0, axis=0)
    expected = np.where(np.isnan(values).sum(axis=0) > 15, np.nan, expected)
    np.testing.assert_allclose(quantiles(values, fractions), expected)


def test_on_a_map_of_small_bodies_the_shares_are_as_doubtful_as_a_polls():
    rng = np.random.default_rng(0)
    coords, labels = rng.uniform(0, 60, (150, 2)), rng.choice(4, 150, p=[0.4, 0.3, 0.2, 0.1])
    cells = np.indices((60, 60)).reshape(2, -1).T + 0.5
    shares = simulate(Auto(), coords, labels, cells, realisations=75, threads=1).areas() / 3600
    sampled = np.bincount(labels) / 150
    ratios = shares.std(axis=0, ddof=1) / np.sqrt(sampled * (1 - sampled) / 150)
    assert 0.9 < ratios.mean() < 1.3
