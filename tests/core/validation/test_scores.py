"""Scores against plain calculations, and intervals against their promise."""

import numpy as np
import pytest
from scipy import stats

from catfield.core import CatfieldError, assess
from catfield.core.validation.scores import Scores, Sums, margin, share_interval

RNG = np.random.default_rng(0)
PROBABILITIES = RNG.dirichlet([0.6, 0.6, 0.6], 500)
CLASSES = np.array(["sand", "clay", "silt"])
MAPPED = CLASSES[PROBABILITIES.argmax(axis=1)]
OBSERVED = np.where(RNG.random(500) < 0.6, MAPPED, RNG.choice([*CLASSES, "peat"], 500))


def test_scores_follow_their_definitions():
    scores = assess(OBSERVED, MAPPED, PROBABILITIES, CLASSES)
    right, top = OBSERVED == MAPPED, PROBABILITIES.max(axis=1)
    assert scores.classes.tolist() == ["clay", "peat", "sand", "silt"]
    assert scores.accuracy == pytest.approx(right.mean())
    assert scores.confusion[1, 2] == pytest.approx(
        np.mean((OBSERVED == "peat") & (MAPPED == "sand"))
    )
    assert scores.producers_accuracy[0] == pytest.approx(right[OBSERVED == "clay"].mean())
    assert scores.users_accuracy[0] == pytest.approx(right[MAPPED == "clay"].mean())
    assert np.isnan(scores.users_accuracy[1])
    squares = ((PROBABILITIES - (OBSERVED[:, None] == CLASSES)) ** 2).sum(axis=1)
    assert scores.brier == pytest.approx(np.mean(squares + (OBSERVED == "peat")))
    bins = [np.floor(top * 10) == tenth for tenth in range(3, 10)]
    gaps = [rows.mean() * abs(right[rows].mean() - top[rows].mean()) for rows in bins]
    assert scores.calibration_error == pytest.approx(sum(gaps))
    np.testing.assert_allclose(scores.reliability.accuracy, [right[rows].mean() for rows in bins])
    assert scores.zone_share == pytest.approx(np.mean(top < 0.6))
    assert scores.accuracy_in_zone == pytest.approx(right[top < 0.6].mean())
    assert scores.accuracy_outside_zone == pytest.approx(right[top >= 0.6].mean())
    labels, counts = np.unique(OBSERVED, return_counts=True)
    assert scores.majority == (labels[counts.argmax()], pytest.approx(counts.max() / 500))


def test_without_probabilities_their_scores_are_unknown():
    scores = assess([3, 10, 2], [3, 2, 2])
    assert scores.classes.tolist() == [2, 3, 10]
    assert np.isnan([scores.brier, scores.calibration_error, scores.accuracy_outside_zone]).all()


def test_a_weight_of_two_is_a_test_counted_twice():
    observed, mapped = RNG.integers(3, size=500), PROBABILITIES.argmax(axis=1)
    once = Sums.of(3, observed, mapped, np.ones(500), PROBABILITIES)
    again = Sums.of(3, observed[:99], mapped[:99], np.ones(99), PROBABILITIES[:99])
    weighted = Sums.of(3, observed, mapped, 1.0 + (np.arange(500) < 99), PROBABILITIES)
    one, other = (Scores(CLASSES, sums, (0, 1)) for sums in (once + again, weighted))
    for name in ("accuracy", "brier", "calibration_error", "accuracy_in_zone"):
        assert getattr(one, name) == pytest.approx(getattr(other, name))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], []), "one of each"),
        ((["a"], ["a", "b"]), "one of each"),
        ((["1"], [1]), "same kind"),
        ((["a"], ["a"], [[1.0]]), "Give the classes"),
        ((["a"], ["a"], [[100.0]], ["a"]), "from 0 to 1"),
        ((["a", None], ["a", "a"]), "missing"),
    ],
)
def test_assess_refuses(arguments, message):
    with pytest.raises(CatfieldError, match=message):
        assess(*arguments)


def test_independent_tests_get_wilsons_interval():
    # Newcombe (1998), "Two-sided confidence intervals for the single proportion": 81 of 263.
    interval = share_interval(np.arange(263) < 81, np.ones(263), np.arange(263))
    assert interval == pytest.approx((0.2553, 0.3662), abs=6e-4)


def test_a_few_right_answers_do_not_prove_a_map_perfect():
    low, high = share_interval(np.ones(100), np.ones(100), np.arange(100) // 10)
    assert low < 0.75
    assert high == 1


def test_the_interval_keeps_its_promise_when_tests_err_in_blocks():
    rng, blocks, covered = np.random.default_rng(1), np.arange(300) // 10, []
    for _ in range(400):
        right = rng.random(300) < rng.beta(1.4, 0.6, 30)[blocks]
        low, high = share_interval(right, rng.uniform(0.3, 1, 30)[blocks], blocks)
        covered.append(low <= 0.7 <= high)
    assert 0.92 <= np.mean(covered) <= 0.99


def test_the_margin_of_independent_differences_is_students():
    values = RNG.normal(size=25)
    expected = stats.t.ppf(0.975, 24) * stats.sem(values)
    assert margin(values, np.ones(25), np.arange(25)) == pytest.approx(expected)
