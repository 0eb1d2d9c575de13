"""Shortlists for the nearest n samples, from scipy's tree."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Flags, Floats, Integers
from .ranking import TIE_MARGIN
from .shortlist import Shortlist, Space


def query(tree: cKDTree, points: Floats, count: int) -> tuple[Floats, Integers]:
    """Return distances and indices ``(m, count)`` of the nearest, also when ``count`` is 1."""
    distance, index = tree.query(points, count)
    return distance.reshape(len(points), count), index.reshape(len(points), count)


class NearestFinder:
    """A ``Finder`` of the ``count`` nearest of ``coords (n, d)``."""

    def __init__(self, coords: Floats, count: int) -> None:
        self.space = Space(np.ascontiguousarray(coords.T), min(count, len(coords)))
        self._tree = cKDTree(coords, balanced_tree=False)

    def __call__(self, centres: Floats, halves: Floats) -> tuple[Shortlist, Flags]:
        diameters = 2 * np.sqrt((halves**2).sum(axis=0))
        count, total, single = self.space.count, self._tree.n, not diameters.any()
        asked = count + 1 if single else 2 * count + 12
        most = 4 * asked
        covered, shared = np.zeros(len(diameters), bool), np.zeros(len(diameters), np.intp)
        candidates = np.full((len(diameters), count), -1, np.int32)
        pending = np.arange(len(diameters))
        while len(pending):
            asked = min(asked, total)
            distance, index = query(self._tree, centres.T[pending], asked)
            # Within a run a distance differs from the centre's by half the diameter at most.
            last, slack = distance[:, count - 1, None], diameters[pending, None]
            within = distance <= (last + slack) * TIE_MARGIN
            enough = ~within[:, -1] | (asked == total)
            done, width = pending[enough], within[enough].sum(axis=1).max(initial=0)
            if width > candidates.shape[1]:
                more = np.full((len(candidates), width - candidates.shape[1]), -1, np.int32)
                candidates = np.hstack([candidates, more])
            candidates[done, :width] = np.where(within, index, -1)[enough, :width]
            shared[done] = ((distance + slack) * TIE_MARGIN < last)[enough].sum(axis=1)
            covered[done] = True
            hopeful = single | (asked < most) & ((last + slack)[:, 0] < 1.3 * distance[:, -1])
            pending = pending[~enough & hopeful]
            asked *= 4
        candidates = candidates[covered]
        sure = np.arange(candidates.shape[1]) < shared[covered, None]
        shortlist = Shortlist.of(self.space, candidates)
        return shortlist.divided(sure, (candidates >= 0) & ~sure), covered
