"""The nearest n samples in each quadrant, or in 3-D each octant, of each point."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, Flags, Floats, Integers
from .boxtree import BoxTree
from .nearest import bounding_boxes, by_runs, query
from .ranking import NO_KEY, TIE_MARGIN, rank

_QUERIES_AT_ONCE = 2048
_WIDEST_RUN = 0.5  # of the distance that the nearest samples cover; wider ones are split
_ON_AXIS = 2.0**-30  # of the samples' extent


class SectorSearch:
    """Finds the ``count`` nearest of ``coords (n, d)`` in each sector.

    A sample level with the point along an axis, but for rounding error, is on its positive side.
    """

    def __init__(self, coords: Floats, count: int) -> None:
        self._count = count
        self._axes = np.ascontiguousarray(coords.T)
        self._signs = np.array(list(itertools.product((1.0, -1.0), repeat=coords.shape[1])))
        self._tolerance = _ON_AXIS * float(np.ptp(coords, axis=0).max())
        self._tree = cKDTree(coords, balanced_tree=False)
        self._boxes = BoxTree(coords, max(count, 4))
        self.width = count * len(self._signs)

    def keys(self, points: Floats) -> Array:
        """Return the keys ``(width, m)`` of each point's neighbours, sector after sector."""
        return by_runs(points, self._search)

    def _search(self, runs: Floats) -> tuple[Array, Flags]:
        keys = np.empty((self.width, *runs.shape[1:]), np.uint64)
        settled = np.empty(runs.shape[1], bool)
        for start in range(0, runs.shape[1], _QUERIES_AT_ONCE):
            part = slice(start, start + _QUERIES_AT_ONCE)
            keys[:, part], settled[part] = self._search_part(runs[:, part])
        return keys, settled

    def _search_part(self, runs: Floats) -> tuple[Array, Flags]:
        centres, halves = bounding_boxes(runs)
        diameters = 2 * np.sqrt((halves**2).sum(axis=1))
        asked = min(self._tree.n, 2 * self.width + 16)
        distance, index = query(self._tree, centres, asked)
        everything = asked == self._tree.n
        settled = everything | (diameters <= _WIDEST_RUN * distance[:, -1])
        keys = np.full((len(self._signs), self._count, *runs.shape[1:]), NO_KEY)
        rows = np.flatnonzero(settled)
        runs, centres, diameters = runs[:, rows], centres[rows], diameters[rows]
        distance, index = distance[rows], index[rows]
        margins = halves[rows] + 2 * self._tolerance
        offsets = self._axes[:, index] - centres.T[:, :, None]
        for sector, signs in enumerate(self._signs):
            wanted, reach = self._sift(offsets, distance, margins, diameters, signs)
            far = np.flatnonzero(~(everything | (distance[:, -1] > reach)))
            wanted[far] = False
            rule = (signs, self._tolerance)
            candidates = _packed(np.nonzero(wanted)[0], index[wanted], len(rows))
            found = rank(runs, self._axes, candidates, self._count, rule)
            if len(far):
                candidates = self._far(centres[far], margins[far], diameters[far], signs)
                found[:, far] = rank(runs[:, far], self._axes, candidates, self._count, rule)
            keys[sector][:, rows] = found
        return keys.reshape(self.width, *keys.shape[2:]), settled

    def _sift(
        self, offsets: Floats, distance: Floats, margins: Floats, diameters: Floats, signs: Floats
    ) -> tuple[Flags, Floats]:
        """Flag the samples ``(b, w)``, nearest first, that may be neighbours within each run.

        Also return the reach ``(b,)`` from the run's centre beyond which none can be.
        """
        ahead = offsets * signs[:, None, None]
        margin = margins.T[:, :, None]
        surely = (ahead > margin).all(axis=0).cumsum(axis=1) >= self._count
        last = np.where(surely, distance, np.inf).min(axis=1)
        reach = (last + diameters) * TIE_MARGIN
        return (ahead >= -margin).all(axis=0) & (distance <= reach[:, None]), reach

    def _far(self, centres: Floats, margins: Floats, diameters: Floats, signs: Floats) -> Integers:
        """Return candidates ``(b, w)`` in a sector whose samples are not among the nearest."""
        run, leaves = self._boxes.leaves(centres, margins, diameters, signs)
        run, index = np.repeat(run, leaves.shape[1]), leaves.ravel()
        ahead = (self._axes[:, index] - centres.T[:, run]) * signs[:, None]
        margin = margins.T[:, run]
        possible = (ahead >= -margin).all(axis=0) & (index >= 0)
        surely = (ahead > margin).all(axis=0) & possible
        distance = np.sqrt((ahead**2).sum(axis=0))
        sure = _packed(run[surely], distance[surely], len(centres), np.inf)
        last = np.full(len(centres), np.inf)
        if sure.shape[1] >= self._count:
            last = np.partition(sure, self._count - 1, axis=1)[:, self._count - 1]
        wanted = possible & (distance <= ((last + diameters) * TIE_MARGIN)[run])
        return _packed(run[wanted], index[wanted], len(centres))


def _packed(rows: Integers, values: Array, count: int, padding: float = -1) -> Array:
    """Lay ``values`` into ``count`` rows, by their rising ``rows``, and pad the short ones."""
    lengths = np.bincount(rows, minlength=count)
    table = np.full((count, lengths.max(initial=0)), padding, values.dtype)
    table[np.arange(table.shape[1]) < lengths[:, None]] = values
    return table
