"""What follows from probabilities."""

import numpy as np
import pytest

from catfield.core import Multiquadric
from catfield.core.analysis.products import Tally, ZoneRule, most_probable


def tally_of(probabilities, areas=1.0):
    best, top = most_probable(probabilities)
    return Tally.of(probabilities, best, ZoneRule().contains(top), areas)


def test_the_class_is_numpys_argmax_also_in_ties():
    probabilities = np.random.default_rng(0).integers(0, 4, (6, 40, 50)).astype(np.float32)
    best, top = most_probable(probabilities)
    np.testing.assert_array_equal(best, probabilities.argmax(axis=0))
    np.testing.assert_array_equal(top, probabilities.max(axis=0))


def test_both_thresholds_bound_the_zone():
    top = np.array([0.2, 0.5, 0.7, 0.75, 0.95])
    assert ZoneRule(0.9, 0.2).contains(top).tolist() == [True, True, True, False, False]
    assert ZoneRule(0.9, 0.0).contains(top).tolist() == [True, True, True, True, False]


def test_between_and_within_add_up_to_the_unalikeability(jura):
    p = Multiquadric().fit(jura.coords, jura.labels).predict_proba(jura.points).T
    tally = tally_of(p[:, :2000]) + tally_of(p[:, 2000:])
    assert tally.between == pytest.approx(p.var(axis=1).sum())
    assert tally.within == pytest.approx((p * (1 - p)).sum(axis=0).mean())
    assert tally.unalikeability == pytest.approx(p.var(axis=1).sum() + tally.within)


def test_a_cell_of_double_area_counts_twice():
    p = np.random.default_rng(1).dirichlet([1, 1, 1], 30).T
    weighted = tally_of(p, np.repeat([2.0, 1.0], [10, 20]))
    repeated = tally_of(np.hstack([p[:, :10], p]))
    for name in ("area", "zone_area", "expected_area", "squares"):
        np.testing.assert_allclose(getattr(weighted, name), getattr(repeated, name))
