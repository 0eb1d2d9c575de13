"""Shortlists for the nearest n samples in each quadrant or, in 3-D, each octant.

Among the samples, those nearest a run's centre usually fill every sector, and scipy's tree finds
them. At the edge of a survey some sectors stay short, and only those are searched in a ``BoxTree``.
"""

from __future__ import annotations

import itertools

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from .boxes import Boxes, in_sector
from .boxtree import BoxTree
from .nearest import query
from .ranking import TIE_MARGIN
from .shortlist import Request, Shortlist, in_rows

_WIDEST_RUN = 0.5  # a run wider than this share of the nearest samples' distance is split
_ON_AXIS = 2.0**-30  # an offset below this share of the samples' extent counts as 0
_ASKED_PER_NEIGHBOUR, _SPARE_ASKED = 3, 16  # the tree is asked for 3 times the neighbours, and 16
_SMALLEST_LEAF = 4


class SectorFinder:
    """A ``Finder`` of the ``count`` nearest of ``coords (n, d)`` in each sector.

    A sample level with the point along an axis, but for rounding error, is on its positive side.
    """

    def __init__(self, coords: Floats, count: int) -> None:
        self._signs = np.array(list(itertools.product((1.0, -1.0), repeat=coords.shape[1]))).T
        tolerance = _ON_AXIS * float(np.ptp(coords, axis=0).max())
        axes = np.ascontiguousarray(coords.T)
        self.request = Request(axes, count, self._signs.shape[1], self._signs, tolerance)
        self._tree = cKDTree(coords, balanced_tree=False)
        self._box_tree = BoxTree(coords, max(count, _SMALLEST_LEAF))

    def __call__(self, boxes: Boxes) -> tuple[Shortlist, Flags]:
        request, centres, diameters = self.request, boxes.centres, boxes.diameters
        neighbours = request.count * request.sectors
        asked = min(self._tree.n, _ASKED_PER_NEIGHBOUR * neighbours + _SPARE_ASKED)
        distance, index = query(self._tree, centres.T, asked)
        everything = asked == self._tree.n
        covered = everything | (diameters <= _WIDEST_RUN * distance[:, -1])
        distance, index, diameters = distance[covered], index[covered], diameters[covered]
        centres, margins = centres[:, covered], request.margins(boxes.halves[:, covered])

        offsets = request.axes.take(index, axis=1) - centres[:, :, None]
        wanted, reach = self._among_nearest(offsets, distance, margins, diameters)
        far = (distance[:, -1] <= reach) & (not everything)
        wanted[far] = False
        row, place = np.divmod(np.flatnonzero(wanted), asked)
        found, kept = index[row % max(1, len(index)), place], np.ones(len(index), bool)
        if far.any():
            sector, run = np.nonzero(far)
            short = centres[:, run], margins[:, run], diameters[run]
            which, more, given_up = self._beyond_nearest(*short, self._signs[:, sector])
            kept[run[given_up]] = False
            row, found = np.append(row, np.flatnonzero(far)[which]), np.append(found, more)
            order = np.argsort(row, kind="stable")
            row, found = row[order], found[order]
        covered[covered] = kept
        candidates = in_rows(row, found.astype(np.int32), far.size)[0]
        return Shortlist.of(request, candidates[np.tile(kept, request.sectors)]), covered

    def _among_nearest(
        self, offsets: Floats, distance: Floats, margins: Floats, diameters: Floats
    ) -> tuple[Flags, Floats]:
        """Flag the samples ``(q, b, w)``, nearest first, that may be neighbours within each run.

        Also return the reach ``(q, b)`` from the run's centre beyond which none can be.
        """
        offsets, signs = offsets[:, None], self._signs[:, :, None, None]
        possibly, surely = in_sector(offsets, offsets, signs, margins[:, None, :, None])
        short = (surely.cumsum(axis=2, dtype=np.int16) < self.request.count).sum(axis=2)
        beyond = np.column_stack([distance, np.full(len(distance), np.inf)])
        reach = (beyond[np.arange(len(distance)), short] + diameters) * TIE_MARGIN
        return possibly & (distance <= reach[:, :, None]), reach

    def _beyond_nearest(
        self, centres: Floats, margins: Floats, diameters: Floats, signs: Floats
    ) -> tuple[Integers, Integers, Flags]:
        """Search the sectors that the nearest samples do not fill. Each is one query.

        Returns pairs of query ``(p,)`` and candidate ``(p,)``, nearest first, and flags of the
        queries that were given up.
        """
        count = self.request.count
        run, leaves, given_up = self._box_tree.leaves(centres, margins, diameters, signs)
        run, index = np.repeat(run, leaves.shape[1]), leaves.ravel()
        offsets = self.request.axes.take(index, axis=1) - centres.take(run, axis=1)
        sign, margin = signs.take(run, axis=1), margins.take(run, axis=1)
        possibly, surely = in_sector(offsets, offsets, sign, margin)
        possibly &= index >= 0
        surely &= possibly
        distance = np.sqrt(np.square(offsets, out=offsets).sum(axis=0))
        sure = in_rows(run[surely], distance[surely], len(diameters), np.inf)[0]
        last = np.full(len(diameters), np.inf)
        if sure.shape[1] >= count:
            last = np.partition(sure, count - 1, axis=1)[:, count - 1]
        wanted = np.flatnonzero(possibly & (distance <= ((last + diameters) * TIE_MARGIN)[run]))
        wanted = wanted[np.argsort(distance[wanted])]
        return run[wanted], index[wanted], given_up
