"""Shortlists for the nearest n samples in each quadrant or, in 3-D, each octant."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from .boxtree import BoxTree
from .nearest import query
from .ranking import TIE_MARGIN
from .shortlist import Shortlist, Space, in_rows

_WIDEST_RUN = 0.5  # of the distance that the nearest samples cover; wider ones are split
_ON_AXIS = 2.0**-30  # of the samples' extent


class SectorFinder:
    """A ``Finder`` of the ``count`` nearest of ``coords (n, d)`` in each sector.

    A sample level with the point along an axis, but for rounding error, is on its positive side.
    """

    def __init__(self, coords: Floats, count: int) -> None:
        self._signs = np.array(list(itertools.product((1.0, -1.0), repeat=coords.shape[1]))).T
        tolerance = _ON_AXIS * float(np.ptp(coords, axis=0).max())
        axes = np.ascontiguousarray(coords.T)
        self.space = Space(axes, count, self._signs.shape[1], self._signs, tolerance)
        self._tree = cKDTree(coords, balanced_tree=False)
        self._boxes = BoxTree(coords, max(count, 4))

    def __call__(self, centres: Floats, halves: Floats) -> tuple[Shortlist, Flags]:
        space = self.space
        diameters = 2 * np.sqrt((halves**2).sum(axis=0))
        asked = min(self._tree.n, 3 * space.count * space.sectors + 16)
        distance, index = query(self._tree, centres.T, asked)
        everything = asked == self._tree.n
        covered = everything | (diameters <= _WIDEST_RUN * distance[:, -1])
        distance, index, diameters = distance[covered], index[covered], diameters[covered]
        centres, margins = centres[:, covered], halves[:, covered] + 2 * space.tolerance

        offsets = space.axes.take(index, axis=1) - centres[:, :, None]
        wanted, reach = self._sift(offsets, distance, margins, diameters)
        far = (distance[:, -1] <= reach) & (not everything)
        wanted[far] = False
        row, place = np.divmod(np.flatnonzero(wanted), asked)
        found, kept = index[row % max(1, len(index)), place], np.ones(len(index), bool)
        if far.any():
            sector, run = np.nonzero(far)
            boxes = centres[:, run], margins[:, run], diameters[run]
            which, more, given_up = self._far(*boxes, self._signs[:, sector])
            kept[run[given_up]] = False
            row, found = np.append(row, np.flatnonzero(far)[which]), np.append(found, more)
            order = np.argsort(row, kind="stable")
            row, found = row[order], found[order]
        covered[covered] = kept
        candidates = in_rows(row, found.astype(np.int32), far.size)[0]
        return Shortlist.of(space, candidates[np.tile(kept, space.sectors)]), covered

    def _sift(
        self, offsets: Floats, distance: Floats, margins: Floats, diameters: Floats
    ) -> tuple[Flags, Floats]:
        """Flag the samples ``(q, b, w)``, nearest first, that may be neighbours within each run.

        Also return the reach ``(q, b)`` from the run's centre beyond which none can be.
        """
        margin, signs = margins[:, :, None], self._signs[:, :, None, None] > 0
        above, below = (offsets > margin)[:, None], (offsets < -margin)[:, None]
        surely = (signs & above | ~signs & below).all(axis=0)
        surely_not = (signs & below | ~signs & above).any(axis=0)
        short = (surely.cumsum(axis=2, dtype=np.int16) < self.space.count).sum(axis=2)
        beyond = np.column_stack([distance, np.full(len(distance), np.inf)])
        reach = (beyond[np.arange(len(distance)), short] + diameters) * TIE_MARGIN
        return ~surely_not & (distance <= reach[:, :, None]), reach

    def _far(
        self, centres: Floats, margins: Floats, diameters: Floats, signs: Floats
    ) -> tuple[Integers, Integers, Flags]:
        """Search sectors whose samples are not among the nearest, as ``BoxTree.leaves`` does.

        Returns queries and a candidate for each, nearest first, and flags of those given up.
        """
        count = self.space.count
        run, leaves, given_up = self._boxes.leaves(centres, margins, diameters, signs)
        run, index = np.repeat(run, leaves.shape[1]), leaves.ravel()
        ahead = self.space.axes.take(index, axis=1) - centres.take(run, axis=1)
        ahead *= signs.take(run, axis=1)
        margin = margins.take(run, axis=1)
        possible = (ahead >= -margin).all(axis=0) & (index >= 0)
        surely = (ahead > margin).all(axis=0) & possible
        distance = np.sqrt((ahead**2).sum(axis=0))
        sure = in_rows(run[surely], distance[surely], len(diameters), np.inf)[0]
        last = np.full(len(diameters), np.inf)
        if sure.shape[1] >= count:
            last = np.partition(sure, count - 1, axis=1)[:, count - 1]
        wanted = np.flatnonzero(possible & (distance <= ((last + diameters) * TIE_MARGIN)[run]))
        wanted = wanted[np.argsort(distance[wanted])]
        return run[wanted], index[wanted], given_up
