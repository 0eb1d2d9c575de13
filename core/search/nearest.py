"""Shortlists for the nearest n samples, from scipy's tree."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from .ranking import TIE_MARGIN
from .shortlist import Shortlist, Space


def query(tree: cKDTree, points: Floats, count: int) -> tuple[Floats, Integers]:
    """Return distances and indices ``(m, count)`` of the nearest, also when ``count`` is 1."""
    distance, index = tree.query(points, count)
    return distance.reshape(len(points), count), index.reshape(len(points), count)


class NearestFinder:
    """A ``Finder`` of the ``count`` nearest in each of the ``clouds (n, d)``, a sector to each.

    The clouds' samples are numbered on from their ``firsts (q,)``.
    """

    def __init__(self, clouds: Sequence[Floats], count: int) -> None:
        sizes = [len(cloud) for cloud in clouds]
        self.firsts = np.cumsum(sizes) - sizes
        axes = np.ascontiguousarray(np.concatenate(clouds).T)
        self.space = Space(axes, min(count, *sizes), len(clouds))
        self._trees = [cKDTree(cloud, balanced_tree=False) for cloud in clouds]
        self._largest = max(sizes)

    def __call__(self, centres: Floats, halves: Floats) -> tuple[Shortlist, Flags]:
        count, sectors = self.space.count, self.space.sectors
        diameters = np.tile(2 * np.sqrt((halves**2).sum(axis=0)), sectors)
        single = not diameters.any()
        asked = count + 1 if single else 2 * count + 12
        most = 4 * asked
        settled, shared = np.zeros(len(diameters), bool), np.zeros(len(diameters), np.intp)
        candidates = np.full((len(diameters), count), -1, np.int32)
        pending = np.arange(len(diameters))
        while len(pending):
            asked = min(asked, self._largest)
            distance, index = self._query(centres, pending, asked)
            # Within a run a distance differs from the centre's by half the diameter at most.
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
            hopeful = single | (asked < most) & ((last + slack)[:, 0] < 1.3 * distance[:, -1])
            pending = pending[~enough & hopeful]
            asked *= 4
        covered = settled.reshape(sectors, -1).all(axis=0)
        rows = np.tile(covered, sectors)
        candidates = candidates[rows]
        sure = np.arange(candidates.shape[1]) < shared[rows, None]
        shortlist = Shortlist.of(self.space, candidates)
        return shortlist.divided(sure, (candidates >= 0) & ~sure), covered

    def _query(self, centres: Floats, rows: Integers, count: int) -> tuple[Floats, Integers]:
        """Return ``query`` for rising rows of a shortlist. Past a cloud's end, distances are ∞."""
        cloud, run = np.divmod(rows, centres.shape[1])
        parts = np.split(centres.T[run], np.searchsorted(cloud, range(1, len(self._trees))))
        found = [query(tree, part, count) for tree, part in zip(self._trees, parts)]
        distance, index = map(np.concatenate, zip(*found))
        return distance, index + self.firsts[cloud, None]
