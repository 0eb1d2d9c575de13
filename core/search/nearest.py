"""Shortlists for the nearest n samples, from scipy's tree.

The tree is asked at the centre of each run. A point of the run is at most half the run's diameter
from there, so its distances differ from the centre's by no more than that. A sample that is more
than a diameter beyond the centre's n-th nearest can therefore be no point's neighbour, and one that
is more than a diameter nearer is every point's.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from .boxes import Boxes
from .ranking import TIE_MARGIN
from .shortlist import Request, Shortlist, packed

# The tree is first asked for 2n + 12 samples. Where those fall short, it is asked for 4 times as
# many, if the distance to be covered is at most 1.3 times the distance that they do cover.
_ASKED_PER_NEIGHBOUR, _SPARE_ASKED = 2, 12
_GROWTH, _WORTH_RETRYING = 4, 1.3


def query(tree: cKDTree, points: Floats, count: int) -> tuple[Floats, Integers]:
    """Return distances and indices ``(m, count)`` of the nearest, also when ``count`` is 1."""
    distance, index = tree.query(points, count)
    return distance.reshape(len(points), count), index.reshape(len(points), count)


class NearestFinder:
    """A ``Finder`` of the ``count`` nearest in each of the ``clouds (n, d)``.

    Each cloud takes the place of a sector. The samples of all clouds are numbered in one sequence,
    in which ``firsts (q,)`` holds the number of each cloud's first.
    """

    def __init__(self, clouds: Sequence[Floats], count: int) -> None:
        sizes = [len(cloud) for cloud in clouds]
        self.firsts = np.cumsum(sizes) - sizes
        axes = np.ascontiguousarray(np.concatenate(clouds).T)
        self.request = Request(axes, min(count, *sizes), len(clouds))
        self._trees = [cKDTree(cloud, balanced_tree=False) for cloud in clouds]
        self._largest = max(sizes)

    def __call__(self, boxes: Boxes) -> tuple[Shortlist, Flags]:
        count, sectors = self.request.count, self.request.sectors
        diameters = np.tile(boxes.diameters, sectors)
        single = not diameters.any()
        asked = count + 1 if single else _ASKED_PER_NEIGHBOUR * count + _SPARE_ASKED
        most = _GROWTH * asked
        settled, shared = np.zeros(len(diameters), bool), np.zeros(len(diameters), np.intp)
        candidates = np.full((len(diameters), count), -1, np.int32)
        pending = np.arange(len(diameters))
        while len(pending):
            asked = min(asked, self._largest)
            distance, index = self._query(boxes.centres, pending, asked)
            last, slack = distance[:, count - 1, None], diameters[pending, None]
            within = distance <= (last + slack) * TIE_MARGIN
            enough = ~within[:, -1] | (asked == self._largest)
            done, width = pending[enough], within[enough].sum(axis=1).max(initial=0)
            if width > candidates.shape[1]:
                more = np.full((len(candidates), width - candidates.shape[1]), -1, np.int32)
                candidates = np.hstack([candidates, more])
            candidates[done, :width] = np.where(within, index, -1)[enough, :width]
            shared[done] = ((distance + slack) * TIE_MARGIN < last)[enough].sum(axis=1)
            settled[done] = True
            close = (last + slack)[:, 0] < _WORTH_RETRYING * distance[:, -1]
            retry = single | (asked < most) & close
            pending = pending[~enough & retry]
            asked *= _GROWTH
        covered = np.all(settled.reshape(sectors, -1), axis=0)
        rows = np.tile(covered, sectors)
        return self._shortlist(candidates[rows], shared[rows]), covered

    def _shortlist(self, candidates: Integers, shared: Integers) -> Shortlist:
        """Return the list in which each row's first ``shared (c,)`` ``candidates`` are sure."""
        count = self.request.count
        is_sure = np.arange(candidates.shape[1]) < shared[:, None]
        sure = np.where(is_sure[:, :count], candidates[:, :count], -1)
        undecided, widths = packed(candidates, (candidates >= 0) & ~is_sure)
        return Shortlist(self.request, sure, undecided, count - shared, widths)

    def _query(self, centres: Floats, rows: Integers, count: int) -> tuple[Floats, Integers]:
        """Return ``query`` for rising rows of a shortlist. Past a cloud's end, distances are ∞."""
        cloud, run = np.divmod(rows, centres.shape[1])
        parts = np.split(centres.T[run], np.searchsorted(cloud, range(1, len(self._trees))))
        found = [query(tree, part, count) for tree, part in zip(self._trees, parts)]
        distance, index = map(np.concatenate, zip(*found))
        return distance, index + self.firsts[cloud, None]
