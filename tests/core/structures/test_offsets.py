"""The offsets against plane geometry: where they jump, by how much, and where they do not."""

import numpy as np
import pytest
from shapely.geometry import LineString, MultiLineString, Point, Polygon, box

from catfield.benchmarks.maps.faulted_maps import wandering_lines
from catfield.core import CatfieldError, Faults
from catfield.core.structures.offsets import Offsets

UPRIGHT = np.array([[0.5, 0.3], [0.5, 0.7]])
POINTS = np.random.default_rng(0).random((400, 2))


def offsets(lines, **options):
    return Offsets(Faults.of(Faults(lines, **options)), np.full(2, 0.5), np.ones(2))


def jump(found, y, x=0.5):
    return np.linalg.norm(np.diff(found.at(np.array([[x - 1e-5, y], [x + 1e-5, y]])), axis=0))


def apart(found):
    places = found.at(POINTS)
    return np.linalg.norm(places[:, None] - places, axis=2)


def test_a_barrier_opens_like_a_crack_and_not_beyond_its_tips():
    found = offsets([UPRIGHT], barrier=True)
    for y in 0.35, 0.5, 0.6:
        assert jump(found, y) == pytest.approx(2 * (0.2**2 - (y - 0.5) ** 2) ** 0.5, rel=0.1)
    assert max(jump(found, y) for y in (0.1, 0.28, 0.72, 0.9)) < 1e-3


def test_a_weaker_line_jumps_less_and_one_of_no_strength_is_dropped():
    lines = [UPRIGHT + np.array([x, 0]) for x in (-0.3, 0, 0.3)]
    found = offsets(lines, strengths=[80, 20, 0])
    assert jump(found, 0.5, 0.2) > 2 * jump(found, 0.5) > 0.02
    assert found.traces == 2


def test_the_jump_is_on_the_outline_of_an_island():
    turns = np.linspace(0, 2 * np.pi, 200)
    ring = 0.5 + (0.3 + 0.05 * np.sin(9 * turns))[:, None] * np.c_[np.cos(turns), np.sin(turns)]
    ring[-1] = ring[0]
    points = (ring[:, None] + np.random.default_rng(1).normal(0, 0.002, (200, 5, 2))).reshape(-1, 2)
    found, island = offsets([ring], barrier=True), Polygon(ring)
    away = np.abs(found.at(points) - found.at(np.zeros((1, 2))))[:, 0]
    assert (away > found.out_of_reach).tolist() == [island.contains(Point(p)) for p in points]


def test_how_the_lines_were_digitised_has_no_effect():
    lines = wandering_lines(5, np.random.default_rng(2))
    pieces = [piece for line in lines[::-1] for piece in (line[7:], line[7::-1], line[:3])]
    np.testing.assert_allclose(apart(offsets(pieces)), apart(offsets(lines)), atol=1e-9)


def test_a_gap_left_by_a_digitiser_is_closed():
    broken = [np.array([[0.5, 0.3], [0.5, 0.5]]), np.array([[0.5002, 0.501], [0.5, 0.7]])]
    assert jump(offsets(broken), 0.49) == pytest.approx(jump(offsets([UPRIGHT]), 0.49), rel=0.02)


def test_the_boxes_that_faults_cross():
    rng = np.random.default_rng(3)
    lines = wandering_lines(12, rng)
    high = POINTS + rng.uniform(0.001, 0.08, POINTS.shape)
    traces = MultiLineString([LineString(line) for line in lines])
    gaps = np.array([traces.distance(box(*a, *b)) for a, b in zip(POINTS, high)])
    crossed = offsets(lines).crosses(POINTS, high)
    assert 20 < (gaps == 0).sum() < 300
    assert crossed[gaps == 0].all()
    assert not crossed[gaps > 0.012].any()


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        (UPRIGHT, "needs a list round it"),
        ([[[0, 0], [np.nan, 1]]], "NaN"),
        ("faults.shp", "not a list"),
        (Faults([UPRIGHT], strengths=[1, 2]), "one for each line"),
        (Faults([UPRIGHT], strengths=[-1]), "none below 0"),
        (Faults([UPRIGHT], exempt="till"), "list of classes"),
    ],
)
def test_refusals(faults, words):
    with pytest.raises(CatfieldError, match=words):
        Faults.of(faults)
