"""The ground's height reaches a method, at the samples and at the points."""

import numpy as np
import pytest

from catfield.core import CatfieldError, NearestNeighbour, compare, cross_validate
from catfield.core.estimator import Estimator
from catfield.core.samples import Samples

COORDS = np.array([[x, 0, 100 + 7 * x - depth] for x in range(6) for depth in (1, 2, 8, 9)], float)
GROUND = 100 + 7 * COORDS[:, 0]
LABELS = np.where(GROUND - COORDS[:, 2] < 5, "soil", "stone")


class ByDepth(Estimator):
    title = "By depth"
    uses_ground = True

    def __init__(self):
        pass

    def _fit(self, samples, feedback):
        self.cut = np.mean(samples.ground - samples.coords[:, 2])

    def _predict_below(self, points, covariates, ground):
        return np.eye(2)[(ground - points[:, 2] > self.cut).astype(int)]


def test_the_ground_and_the_names_of_holes_follow_their_rows():
    holes = [f"BH{x:.0f}" for x in COORDS[:, 0]]
    samples = Samples.from_arrays(
        COORDS[::-1], LABELS[::-1], groups=holes[::-1], ground=GROUND[::-1]
    )
    part = samples.take(samples.coords[:, 0] > 3)
    np.testing.assert_array_equal(part.ground, [128] * 4 + [135] * 4)
    assert part.group_names[part.groups].tolist() == ["BH4"] * 4 + ["BH5"] * 4


def test_depths_survive_centring_and_validation():
    model = ByDepth().fit(COORDS, LABELS, ground=GROUND)
    assert model.predict([[0, 0, 496], [0, 0, 494]], ground=[500, 500]).tolist() == [
        "soil",
        "stone",
    ]
    assert cross_validate(ByDepth(), COORDS, LABELS, ground=GROUND).accuracy == pytest.approx(1)
    ranked = compare([NearestNeighbour(), ByDepth()], COORDS, LABELS, ground=GROUND)
    assert ranked[0].name == "By depth"


@pytest.mark.parametrize(
    ("coords", "ground", "message"),
    [
        (COORDS[:, :2], GROUND, "for 3-D"),
        (COORDS, GROUND[1:], "23 heights"),
        (COORDS, "x", "not n"),
    ],
)
def test_a_ground_that_does_not_fit_is_refused(coords, ground, message):
    with pytest.raises(CatfieldError, match=message):
        NearestNeighbour().fit(coords, LABELS, ground=ground)
