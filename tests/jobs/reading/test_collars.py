"""Collars from the points of made-up holes, and the ground through them."""

import numpy as np
import pytest
from scipy import interpolate

from catfield.core import Feedback
from catfield.core.analysis.heights import HeightSurface
from catfield.jobs.reading.collars import logs_of
from catfield.jobs.reading.inputs import Records

COLLARS = np.array([[0.0, 0.0, 100.0], [50.0, 10.0, 90.0], [20.0, 70.0, 120.0]])
DIRECTIONS = np.array([[0.0, 0.0, -1.0], [0.6, 0.0, -0.8], [-0.48, 0.64, -0.6]])


def found(along, depths, directions=DIRECTIONS):
    coords = (COLLARS[:, None] + along[:, None] * directions[:, None]).reshape(-1, 3)
    holes = np.repeat(["a", "b", "c"], len(along)).tolist()
    columns = {"hole": holes} | ({} if depths is None else {"depth": np.tile(depths, 3).tolist()})
    records = Records("", coords, holes, range(len(holes)), None, columns)
    return logs_of(records.take(np.random.default_rng(0).permutation(len(holes))), Feedback())


@pytest.mark.parametrize("unit", [1, 100, 1 / 0.3048, -1])
def test_depths_in_any_unit_lead_up_inclined_holes_whose_logs_start_deep(unit):
    along = np.arange(30.0, 90.0, 1.5)
    logs = found(along, along * unit)
    np.testing.assert_allclose(logs.collars, COLLARS, atol=1e-9)
    np.testing.assert_allclose(logs.floors, COLLARS[:, 2] + (along[-1] + 0.75) * DIRECTIONS[:, 2])
    assert logs.at_ground.all()


def test_a_hole_of_one_point_is_taken_as_vertical():
    along = np.array([4.0])
    np.testing.assert_allclose(found(along, along, DIRECTIONS[[0, 0, 0]]).collars, COLLARS)


@pytest.mark.parametrize("depths", [None, [8.0] * 4, [4.0, 4.0, 8.0, 8.0], ["0-2 m"] * 4])
def test_without_each_points_own_depth_the_collar_is_half_a_spacing_up(depths):
    logs = found(np.array([1.0, 3.0, 5.0, 7.0]), depths, DIRECTIONS[[1, 1, 1]])
    np.testing.assert_allclose(logs.collars[:, 2], COLLARS[:, 2])
    assert not logs.at_ground.any()


@pytest.mark.parametrize("count", [40, 1500])
def test_the_ground_passes_through_the_collars_and_is_close_to_scipys(count):
    rng = np.random.default_rng(count)
    places, points = rng.uniform(0, 1000, (count, 2)), rng.uniform(200, 800, (200, 2))
    heights = 20 * np.sin(places[:, 0] / 300) + places[:, 1] / 50
    surface = HeightSurface(np.vstack([places, places[:1]]) + 5e6, np.r_[heights, -99.0])
    np.testing.assert_allclose(surface(places + 5e6), heights, atol=1e-6)
    pytest.importorskip("scipy", minversion="1.7")
    expected = interpolate.RBFInterpolator(places, heights, kernel="linear", degree=0)(points)
    np.testing.assert_allclose(surface(points + 5e6), expected, atol=1e-6 if count < 99 else 0.1)
