"""MCRF and linear Bayesian updating against cases worked out plainly, and on Jura."""

import math

import numpy as np
import pytest
from scipy.optimize import nnls
from surveys import banded

from catfield.core import MCRF, CatfieldError, LinearBayesian

SURVEY = banded(60)
CODES = np.unique(SURVEY.labels, return_inverse=True)[1]


def transition(tail, head, distance, proportions, ranges):
    memory = math.exp(-3 * distance / ranges[tail])
    return proportions[head] + ((tail == head) - proportions[head]) * memory


def nearest(point, count):
    distances = np.linalg.norm(SURVEY.coords - point, axis=1)
    return [(row, distances[row]) for row in np.argsort(distances)[:count]]


def test_mcrf_on_a_case_worked_by_hand():
    # With this range, memory halves with each unit of distance; p = (2/3, 1/3).
    model = MCRF(range=3 / math.log(2)).fit([[1, 0], [-2, 0], [0, -3]], ["a", "b", "a"])
    a = (2 / 3 + 1 / 6) * (1 / 3 * 3 / 4) * (2 / 3 + 1 / 24)
    b = (1 / 3 * 1 / 2) * (1 / 3 + 1 / 6) * (2 / 3 * 7 / 8)
    np.testing.assert_allclose(model.predict_proba([[0, 0]]), [[a / (a + b), b / (a + b)]])


@pytest.mark.parametrize("neighbours", [None, 10])
def test_mcrf_is_the_product_of_equation_4(neighbours):
    model = MCRF(neighbours=neighbours).fit(SURVEY.coords, SURVEY.labels)
    fit = model.transiogram_.proportions, model.transiogram_.ranges
    assert np.ptp(fit[1]) > 1  # or the direction of a transition would not matter
    for point, found in zip(SURVEY.points[:30], model.predict_proba(SURVEY.points[:30])):
        chosen = {}
        for row, distance in nearest(point, neighbours):
            quadrant = tuple(SURVEY.coords[row] > point)
            chosen.setdefault(row if neighbours else quadrant, (CODES[row], distance))
        first, *others = chosen.values()
        odds = np.array([transition(first[0], k, first[1], *fit) for k in range(3)])
        for code, distance in others:
            odds *= [transition(k, code, distance, *fit) for k in range(3)]
        np.testing.assert_allclose(found, odds / odds.sum(), atol=1e-7)


def test_a_location_with_two_classes_speaks_for_both():
    model = MCRF(range=30).fit([[0, 0], [0, 0], [50, 0]], ["a", "b", "c"])
    np.testing.assert_allclose(model.predict_proba([[0, 0]]), [[0.5, 0.5, 0]], atol=1e-12)


def test_hundreds_of_neighbours_do_not_underflow():
    coords, labels, points, _ = banded(900)
    probabilities = MCRF(neighbours=800).fit(coords, labels).predict_proba(points[:20])
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)


def opinions(model, points, skip):
    """Return ``(m, g, K)``; ``skip`` is 1 to leave a sample out of its own neighbourhood."""
    fit = model.transiogram_.proportions, model.transiogram_.ranges
    around = (nearest(point, model.neighbours + skip)[skip:] for point in points)
    return np.array(
        [[[transition(CODES[i], k, h, *fit) for k in range(3)] for i, h in each] for each in around]
    )


def test_linear_bayesian_weights_are_the_regression_and_give_equation_2():
    model = LinearBayesian(neighbours=4).fit(SURVEY.coords, SURVEY.labels)
    trained, asked = opinions(model, SURVEY.coords, 1), opinions(model, SURVEY.points[:40], 0)
    scores = np.empty((40, 3))
    for k in range(3):
        design = np.column_stack([np.ones(60), trained[:, :, k]])
        intercept, *weights = np.linalg.lstsq(design, k == CODES, rcond=None)[0]
        np.testing.assert_allclose(model.weights_[:, k], weights, atol=1e-6)
        scores[:, k] = intercept + asked[:, :, k] @ weights
    scores = scores.clip(0, 1)
    expected = scores / scores.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(model.predict_proba(SURVEY.points[:40]), expected, atol=1e-6)
    assert [row[-1] for row in model.describe()[-1].rows] == ["no"] * 3


def test_constrained_weights_are_the_best_that_meet_equation_7():
    model = LinearBayesian(neighbours=4, constrained=True).fit(SURVEY.coords, SURVEY.labels)
    trained = opinions(model, SURVEY.coords, 1)
    assert model.legitimate_.all()
    for k in range(3):
        p, mu = np.mean(k == CODES), trained[:, :, k].mean(axis=0)
        limits = np.array([mu / p, (1 - mu) / (1 - p)])
        # Eq. 7 as two heavily weighted equations, each with a slack that cannot be negative.
        design = np.block([[trained[:, :, k] - mu, np.zeros((60, 2))], [limits, np.eye(2)]])
        weight = np.append(np.ones(60), [1e4, 1e4])
        best = nnls(design * weight[:, None], np.append((k == CODES) - p, [1, 1]) * weight)[0][:4]
        np.testing.assert_allclose(model.weights_[:, k], best, atol=1e-4)
        assert model.bounds_[k] == pytest.approx((limits @ best).max(), abs=1e-4)


@pytest.mark.parametrize(
    ("method", "low", "high"),
    [
        (MCRF(), 0.70, 1),
        (MCRF(neighbours=10), 0.6285 - 0.025, 0.6285 + 0.025),
        (LinearBayesian(), 0.65, 1),
    ],
    ids=repr,
)
def test_jura(jura, method, low, high):
    assert low <= method.fit(jura.coords, jura.labels).score(jura.points, jura.truth) <= high


@pytest.mark.parametrize("method", [MCRF(neighbours=0), LinearBayesian(neighbours=201)], ids=repr)
def test_a_bad_number_of_neighbours_is_refused(method):
    with pytest.raises(CatfieldError, match="number of neighbours"):
        method.fit(SURVEY.coords, SURVEY.labels)
