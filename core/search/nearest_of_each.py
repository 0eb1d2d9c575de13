"""The nearest sample in each of several point clouds, all in one search.

Neural kriging has a cloud of units for each network. One search after another would be no slower on
one thread, but its many small steps make threads queue for Python's lock.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.limits import MAX_SAMPLES
from . import ranking, runs
from .nearest import NearestFinder

_CLOUDS_AT_ONCE = 16


class NearestOfEach:
    """Finds the nearest in each of the ``clouds (n, d)``.

    >>> search = NearestOfEach([np.array([[0.0, 0], [9, 0]]), np.array([[1.0, 0], [2, 0], [3, 0]])])
    >>> [index.tolist() for index in search.at(np.array([[0.0, 1], [8, 1]]))]
    [[0, 1], [0, 2]]
    """

    def __init__(self, clouds: Sequence[Floats]) -> None:
        step = max(1, min(_CLOUDS_AT_ONCE, MAX_SAMPLES // max(map(len, clouds))))
        starts = range(0, len(clouds), step)
        self._finders = [NearestFinder(clouds[start : start + step], 1) for start in starts]

    def at(self, points: Floats) -> Iterator[Integers]:
        """Yield for each cloud its samples ``(m,)`` that are nearest to ``points (m, d)``."""
        for finder in self._finders:
            index = np.empty((len(finder.firsts), runs.padded(len(points))), np.int32)
            for some in runs.shortlisted(points, finder, runs.SHORTEST_FOR_RANKS):
                shape = (len(index), -1, some.points.shape[1])
                found = ranking.first(some.points, some.shortlist)
                index.reshape(shape)[:, some.places] = found.reshape(shape)
            for first, own in zip(finder.firsts, index):
                yield own[: len(points)] - first
