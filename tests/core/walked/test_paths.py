"""The geometry of walked lines, against GEOS."""

import itertools

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString, Point, Polygon

from catfield.core.walked.paths import LEFT, WalkedPaths


def test_distance_and_side_are_those_of_a_polygon_with_sharp_corners():
    rng = np.random.default_rng(0)
    ring = rng.uniform(2, 10, 30) * np.exp(2j * np.pi * np.arange(30) / 30)  # anticlockwise
    ring = np.column_stack([ring.real, ring.imag])[[*range(30), 0]]
    points = rng.uniform(-11, 11, (500, 2))
    found = WalkedPaths([ring[:12], ring[11:]], 0.05).nearest(points @ [1, 1j])
    polygon = Polygon(ring)
    distances = [polygon.exterior.distance(Point(point)) for point in points]
    np.testing.assert_allclose(found.across, distances, atol=1e-3)
    assert not found.beyond.any()
    assert (found.side == LEFT).tolist() == [polygon.contains(Point(point)) for point in points]


def test_beyond_a_loose_end_the_line_is_carried_on():
    paths = WalkedPaths([np.array([[0.0, 0], [10, 0]])], 1)
    found = paths.nearest(np.array([13 + 2j, -1 - 4j, 5 + 1j]))
    assert found.side.tolist() == [0, 1, 0]
    np.testing.assert_allclose([found.across, found.beyond], [[2, 4, 1], [3, 1, 0]])


def test_crossings_are_those_that_geos_finds():
    lines = list(np.random.default_rng(1).uniform(0, 100, (14, 2, 2)))
    pairs, places = WalkedPaths(lines, 2).crossings(1e-3)
    wanted = {
        (a, b)
        for a, b in itertools.combinations(range(14), 2)
        if LineString(lines[a]).crosses(LineString(lines[b]))
    }
    assert len(wanted) > 10
    assert set(map(tuple, np.sort(pairs.T).tolist())) == wanted
    for pair, place in zip(pairs.T, places):
        for line in pair:
            assert LineString(lines[line]).distance(Point(place.real, place.imag)) < 1e-6


@pytest.mark.parametrize(
    ("other", "crosses"),
    [
        ([[5, -5], [5, 5]], True),  # at a vertex of both
        ([[0, -1], [10, 1]], True),
        ([[20, 0], [30, 5], [30, 0], [20, 5]], True),  # itself
        ([[5, 5], [5, 0]], False),  # a T
        ([[5, 5], [5, -0.3]], False),  # that overshoots
        ([[2, 5], [5, 0], [8, 5]], False),
        ([[10, 0], [15, 3]], False),
        ([[8, 0], [3, 0]], False),
        ([[20, 0], [30, 0], [30, 5], [20, 0]], False),
    ],
)
def test_lines_may_meet(other, crosses):
    lines = [np.array([[0.0, 0], [10, 0]]), np.array(other, float)]
    assert bool(len(WalkedPaths(lines, 1).crossings(0.5)[1])) == crosses
    assert not (crosses and MultiLineString(lines).is_simple)
