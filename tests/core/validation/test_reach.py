"""The samples' reach, on maps whose bodies have a known size."""

import numpy as np
import pytest

from catfield.core import NearestNeighbour, cross_validate
from catfield.core.validation.reach import find_reach


def reach_for(label_of):
    rng = np.random.default_rng(0)
    centres = rng.uniform(0, 1000, (60, 1, 2))
    coords = (centres + rng.normal(0, 10, (60, 15, 2))).reshape(-1, 2)
    targets = rng.uniform(0, 1000, (5000, 2))
    return find_reach(cross_validate(NearestNeighbour(), coords, label_of(coords), targets=targets))


def test_small_bodies_end_the_reach_at_about_their_size():
    classes = np.random.default_rng(1).integers(4, size=(60, 60))
    reach = reach_for(lambda at: classes[tuple((at // 25 + 5).astype(int).T)])
    assert 10 < reach.distance < 50
    assert 0.4 < reach.beyond < 0.95
    assert reach.bands[0].accuracy > reach.bands[-1].accuracy + 0.1
    assert sum(band.share for band in reach.bands) + reach.untested == pytest.approx(1)


def test_large_bodies_leave_nothing_beyond_it():
    reach = reach_for(lambda at: (at[:, 0] // 340).astype(int).clip(0, 2))
    assert (reach.distance, reach.beyond) == (np.inf, 0)
    assert all(band.accuracy > band.commonest + 0.2 for band in reach.bands)
