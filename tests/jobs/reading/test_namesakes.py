"""Holes that share a name stay apart, and one hole stays one however it runs."""

import numpy as np
import pytest

from catfield.core import Feedback
from catfield.core.desurvey import directions
from catfield.jobs.reading.namesakes import split_by_place, told_apart


def hole(rng, collar, dip):
    """Return points at uneven depths, and those depths."""
    depths = np.cumsum(rng.uniform(0.3, 3, rng.integers(4, 40)))
    return collar + depths[:, None] * directions(rng.uniform(0, 360, 1), np.array([dip])), depths


def split(points, depths, along):
    down = depths if along else -points[:, 2]
    return split_by_place(["BH1"] * len(points), points[:, :2], down, along, None, Feedback())


@pytest.mark.parametrize("along", [True, False])
def test_one_hole_is_never_split(along):
    rng = np.random.default_rng(0)
    for dip in [90, 80, 60, 45, 20, 5, 0, -30] * 10:
        points, depths = hole(rng, np.array([5e5, 56e5, 50]), dip)
        kept = rng.random(len(depths)) < 0.7  # so that the log has gaps
        for decimals in (0, 3):
            assert split(points[kept].round(decimals), depths[kept], along) is None


@pytest.mark.parametrize("along", [True, False])
def test_two_holes_are_split_in_any_order(along):
    rng = np.random.default_rng(1)
    for _ in range(80):
        collars = [(0, 0, 50), (rng.uniform(150, 900), 0, 50 + rng.uniform(-2, 2))]
        parts = [hole(rng, np.array(own), rng.choice([90, 90, 70, 55])) for own in collars]
        points, depths = map(np.concatenate, zip(*parts))
        order = rng.permutation(len(depths))
        names = np.array(split(points[order], depths[order], along))
        second = order >= len(parts[0][1])
        assert set(names) == {"BH1", "BH1 (2)"}
        assert len(set(names[second])) == len(set(names[~second])) == 1


def test_upright_holes_are_split_when_close_or_one_above_the_other():
    for apart, lower in ((5, 0.5), (130, 60)):
        points = np.array([(x, 0, z - at) for x, z in ((0, 0), (apart, -lower)) for at in range(9)])
        assert split(points.astype(float), None, False) == ["BH1"] * 9 + ["BH1 (2)"] * 9


def test_a_new_name_is_not_one_that_is_taken():
    assert len(set(told_apart(["A", "A", "A (2)"], [None] * 3))) == 3


def test_sources_tell_apart_holes_that_run_under_one_another():
    depths = np.tile(np.arange(100.0), 2)
    xy = np.column_stack([depths / 2 + np.repeat([0, 20], 100), 0 * depths])
    sources = ["old.csv"] * 100 + ["new.ags"] * 100
    names = split_by_place(["A"] * 200, xy, depths, True, sources, Feedback())
    assert names == ["A (old)"] * 100 + ["A (new)"] * 100
    deepened = sources[50:150]
    assert (
        split_by_place(["A"] * 100, 3 * xy[:100], depths[:100], True, deepened, Feedback()) is None
    )
