"""Minimum curvature, against exact arcs and against a plain integration."""

import numpy as np
import pytest
from scipy.spatial import geometric_slerp
from scipy.spatial.transform import Rotation

from catfield.core.desurvey import DOWN, Paths, directions


def one_hole(depths, tangents):
    paths = Paths(1, np.zeros(len(depths), int), np.array(depths, float), np.array(tangents))
    return lambda at: paths.offsets(np.zeros(len(at), int), np.array(at, float))


def random_survey(rng, count):
    depths = np.sort(rng.uniform(0, 500, count))
    return depths, directions(rng.uniform(0, 360, count), rng.uniform(20, 90, count))


@pytest.mark.parametrize("seed", range(20))
def test_a_circle_in_any_plane_is_exact_wherever_its_stations_are(seed):
    rng = np.random.default_rng(seed)
    radius, turn = 10 ** rng.uniform(1, 4), Rotation.random(random_state=seed)
    stations = np.r_[0, np.sort(rng.uniform(0, 3, rng.integers(0, 6))), 3]  # radians
    tangents = turn.apply(np.column_stack([np.sin(stations), 0 * stations, -np.cos(stations)]))
    angles = rng.uniform(0, 3, 50)
    exact = radius * np.column_stack([1 - np.cos(angles), 0 * angles, -np.sin(angles)])
    found = one_hole(radius * stations, tangents)(radius * angles)
    np.testing.assert_allclose(found, turn.apply(exact), atol=1e-11 * radius)


@pytest.mark.parametrize("seed", range(10))
def test_any_survey_gives_the_integral_of_its_turning_direction(seed):
    depths, tangents = random_survey(np.random.default_rng(seed), 6)
    offsets, shares = one_hole(depths, tangents), np.linspace(0, 1, 2001)
    for upper in range(5):
        along = depths[upper] + shares * (depths[upper + 1] - depths[upper])
        turning = geometric_slerp(tangents[upper], tangents[upper + 1], shares)
        steps = np.diff(along)[:, None] * (turning[1:] + turning[:-1]) / 2
        moves = np.vstack([np.zeros(3), steps.cumsum(axis=0)])
        np.testing.assert_allclose(offsets(along) - offsets(along[:1]), moves, atol=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_holes_do_not_depend_on_each_other_or_on_the_order_of_the_stations(seed):
    rng = np.random.default_rng(seed)
    surveys = [random_survey(rng, count) for count in (1, 4, 2, 7)]
    holes = np.repeat([0, 1, 3, 4], [1, 4, 2, 7])
    order = rng.permutation(len(holes))
    depths, tangents = (np.concatenate(own)[order] for own in zip(*surveys))
    paths, at = Paths(5, holes[order], depths, tangents), rng.uniform(0, 600, 30)
    for hole, survey in zip([0, 1, 3, 4], surveys):
        found = paths.offsets(np.full(30, hole), at)
        np.testing.assert_allclose(found, one_hole(*survey)(at), atol=1e-9)
        back = paths.depths_below(np.full(30, hole), -found[:, 2])
        np.testing.assert_allclose(back, at, atol=1e-8)
    np.testing.assert_array_equal(paths.offsets(np.full(30, 2), at), np.outer(at, DOWN))


def test_a_hole_is_straight_above_its_first_station_and_below_its_last():
    first, last = directions(np.array([90.0, 0.0]), np.array([60.0, 45.0]))
    found = one_hole([10, 20], [first, last])([0, 4, 20, 50])
    np.testing.assert_allclose(found[:2], [[0, 0, 0], 4 * first], atol=1e-12)
    np.testing.assert_allclose(found[3] - found[2], 30 * last)


@pytest.mark.parametrize("turn", [0, 1e-13, 1e-7])
def test_a_tiny_turn_loses_no_digits(turn):
    found = one_hole([0, 1000], [DOWN, (np.sin(turn), 0, -np.cos(turn))])([1000])
    np.testing.assert_allclose(found, [[500 * turn, 0, -1000]], rtol=1e-9)


def test_the_azimuth_turns_the_short_way_across_north():
    tangents = directions(np.array([350.0, 10.0]), np.array([60.0, 60.0]))
    east, north, _ = one_hole([0, 100], tangents)([100])[0]
    assert (east, north > 49) == (pytest.approx(0, abs=1e-9), True)


def test_two_stations_at_one_depth_are_a_corner_and_a_reversal_stays_finite():
    corner = one_hole([0, 5, 5], [DOWN, DOWN, (1, 0, 0)])
    np.testing.assert_allclose(corner([5, 8]), [[0, 0, -5], [3, 0, -5]])
    np.testing.assert_allclose(one_hole([0, 5], [DOWN, (0, 0, 1)])([5, 7])[:, 2], [-5, -3])


def test_a_height_fixes_no_depth_in_a_hole_that_rises():
    paths = Paths(2, np.array([0, 0]), np.array([0.0, 9.0]), np.array([DOWN, (0.8, 0, 0.6)]))
    np.testing.assert_array_equal(paths.depths_below(np.arange(2), np.ones(2)), [np.nan, 1])
