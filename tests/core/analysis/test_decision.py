"""Keeping the classes' shares, against the exact solution of the assignment problem."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from catfield.core import Feedback
from catfield.core.analysis.decision import Decision


@pytest.mark.parametrize("seed", range(4))
def test_no_map_with_those_shares_expects_more_cells_to_be_right(seed):
    probabilities = np.random.default_rng(seed).dirichlet([6, 3, 1, 0.3], 300).T.astype(np.float32)
    chosen, own = Decision.keeping_shares(probabilities, Feedback()).choose(probabilities)
    counts = np.bincount(chosen, minlength=4)
    assert np.abs(counts - probabilities.sum(axis=1)).max() <= 2
    places = probabilities[np.repeat(range(4), counts)]
    assert own.sum() == pytest.approx(places[linear_sum_assignment(-places)].sum(), rel=1e-5)


def test_a_class_is_never_put_where_it_is_impossible():
    probabilities = np.array([[1.0, 0.5, 0.4], [0.0, 0.5, 0.4], [0.0, 0.0, 0.2]], np.float32)
    assert Decision((-1.0, -0.9, 1.0)).choose(probabilities)[0].tolist() == [0, 1, 2]


def test_cells_that_cannot_be_divided_keep_the_best_class():
    probabilities = np.tile(np.float32([[0.7], [0.3]]), 50)
    assert not Decision.keeping_shares(probabilities, Feedback()).choose(probabilities)[0].any()
