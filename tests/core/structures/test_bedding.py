"""Bedding on a dome, whose beds are rings."""

import numpy as np
import pytest

from catfield.core import Auto, CatfieldError
from catfield.core.methods.automatic.form_lines import FormLines
from catfield.core.methods.automatic.kernel import Kernel
from catfield.core.samples import Samples

RNG = np.random.default_rng(0)
COORDS, SITES, POINTS = (RNG.uniform(-1, 1, (count, 2)) for count in (70, 40, 1500))
OUTWARDS = np.degrees(np.arctan2(*SITES.T))
BEDDING = np.column_stack([SITES, (OUTWARDS - 90) % 360, np.full(len(SITES), 40.0)])


def rings(points):
    return np.array([3, 0, 5, 1, 4, 2])[np.minimum(np.hypot(*points.T) // 0.2, 5).astype(int)]


@pytest.fixture(scope="module")
def plain():
    return Auto().fit(COORDS, rings(COORDS)).score(POINTS, rings(POINTS))


@pytest.mark.parametrize("dip", [1.0, np.nan], ids=["dips", "trends"])
def test_thin_beds_are_carried_round_a_dome(plain, dip):
    model = Auto().fit(COORDS, rings(COORDS), bedding=BEDDING * [1, 1, 1, dip])
    assert model.score(POINTS, rings(POINTS)) > plain + 0.08
    np.testing.assert_array_equal(model.predict(COORDS), rings(COORDS))
    np.testing.assert_array_equal(
        model.predict_proba(POINTS[::-7]), model.predict_proba(POINTS)[::-7]
    )


def test_random_bedding_does_little_harm(plain):
    bedding = np.column_stack([SITES, RNG.uniform(0, [360, 90], SITES.shape)])
    model = Auto().fit(COORDS, rings(COORDS), bedding=bedding)
    assert model.score(POINTS, rings(POINTS)) > plain - 0.03


def test_opposite_strikes_are_one_trend_which_fades_with_distance():
    rows = [[0, 0, 30, 90], [0, 0, 210, 90]]
    bedding = Samples.from_arrays(COORDS, rings(COORDS)).with_structures(None, rows).bedding
    near, far = bedding.trend_at(np.array([[0.0, 0.0], [1.0, 1.0]]))
    assert np.degrees(np.angle(near)) / 2 == pytest.approx(60)
    assert abs(near) > 0.5 > 0.05 > abs(far)


def test_held_out_samples_are_predicted_as_if_they_were_absent():
    samples = Samples.from_arrays(COORDS, rings(COORDS)).with_structures(None, BEDDING)
    kernel, rows = Kernel(np.eye(2), 0.1), np.arange(0, 70, 9)
    held_out = FormLines(samples, samples.bedding, kernel, rows).held_out
    for row, found in zip(rows, held_out.T):
        without = FormLines(samples.take(np.arange(70) != row), samples.bedding, kernel, rows[:1])
        # The classes' shares and spreads are still those of all samples.
        np.testing.assert_allclose(
            without.probabilities(samples.coords[[row]])[:, 0], found, atol=0.1
        )


@pytest.mark.parametrize("rows", [[[0, 0, 0, 0]], [[0, 0, 90, np.nan]], [[900, 0, 10, 10]], []])
@pytest.mark.parametrize("count", [1, 2, 5])
def test_little_of_either(rows, count):
    model = Auto().fit(COORDS[:count], np.arange(count), bedding=rows)
    np.testing.assert_allclose(model.predict_proba(POINTS[:9]).sum(axis=1), 1)


@pytest.mark.parametrize(
    "rows", [[[0, 0, -999, 30]], [[0, 0, 10, 99]], [[0, 0, np.nan, 5]], [[0, 0, 1]]]
)
def test_refusals(rows):
    with pytest.raises(CatfieldError, match="bedding"):
        Auto().fit(COORDS, rings(COORDS), bedding=rows)


def test_3d_is_refused():
    with pytest.raises(CatfieldError, match="2-D map"):
        Auto().fit([[0, 0, 0], [1, 1, 1]], ["a", "b"], bedding=BEDDING)


def test_wrong_samples_that_are_marked_as_doubtful_hardly_move_the_form_lines():
    wrong = np.arange(70) % 5 == 0
    labels = np.where(wrong, (rings(COORDS) + 1) % 6, rings(COORDS))

    def score(marks):
        samples = Samples.from_arrays(COORDS, labels, confidence=marks)
        samples = samples.with_structures(None, BEDDING)
        lines = FormLines(samples, samples.bedding, Kernel(np.eye(2), 0.1), np.arange(1))
        return np.mean(lines.probabilities(POINTS).argmax(axis=0) == rings(POINTS))

    assert score(np.where(wrong, 0.1, 1)) > score(None) + 0.15
