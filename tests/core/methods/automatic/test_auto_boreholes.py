"""What the automatic method learns from boreholes: the lie of the beds, and their order."""

import numpy as np
import pytest
from surveys import layer_cake

from catfield.core import Auto

COORDS, LABELS, POINTS, TRUTH = layer_cake(holes=20)


def hills(coords):
    return 50 + 6 * np.sin(coords[:, 0] / 40) * np.cos(coords[:, 1] / 55)


@pytest.mark.parametrize(("follows", "words"), [(0, "lie flat"), (1, "beds follow the ground")])
def test_it_learns_whether_beds_follow_the_ground(follows, words):
    def beds(coords):  # they repeat, so they have no order
        return np.floor((coords[:, 2] - follows * hills(coords)) / 7) % 2

    model = Auto().fit(COORDS, beds(COORDS), ground=hills(COORDS))
    assert words in model.describe()[0].note
    assert len(model.decision_.packages) == 1
    assert model.score(POINTS, beds(POINTS), ground=hills(POINTS)) > 0.88
    np.testing.assert_array_equal(model.predict(COORDS), beds(COORDS))


def test_without_a_ground_it_says_so_and_ignores_one_given_later():
    model = Auto(order="a | b | c | d").fit(COORDS, LABELS)
    assert "not given" in model.describe()[0].note
    found = model.predict_proba(POINTS, ground=hills(POINTS))
    np.testing.assert_array_equal(found, model.predict_proba(POINTS))


def test_units_in_order_are_carried_beyond_the_holes():
    model = Auto().fit(COORDS, LABELS)
    assert [row[0] for row in model.describe()[0].rows] == list("dcba")
    assert model.predict([[2000, 500, z] for z in (-10, 0, 10, 20)]).tolist() == list("abcd")


def test_a_level_is_the_same_whatever_was_asked_before_and_with_covariates():
    def fit():
        return Auto().fit(COORDS, LABELS, np.sin(COORDS[:, 0]), ground=hills(COORDS))

    level, covariates = POINTS * [1, 1, 0] + [0, 0, 20], np.sin(POINTS[:, 0])
    covariates[::3] = np.nan
    used = fit()
    used.predict_proba(POINTS[:200], covariates[:200], ground=hills(POINTS[:200]))
    used.predict_proba(POINTS[100:400], covariates[100:400], ground=hills(POINTS[100:400]) + 1)
    fresh, again = (m.predict_proba(level, covariates, ground=hills(level)) for m in (fit(), used))
    np.testing.assert_array_equal(again, fresh)
