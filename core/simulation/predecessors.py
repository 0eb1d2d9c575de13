"""The neighbours of each point of a path, among the samples and the points visited before it."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from ..search import Neighbourhood, Neighbours
from ..search.nearest import query

GROWTH = 1.25
"""A tree may hold this many times the points that were visited before the first that asks it."""

_CANDIDATES_PER_SECTOR = 4


def path_tree(path: Floats) -> cKDTree:
    """Return a tree of the start ``(m, d)`` of a path."""
    return cKDTree(path, balanced_tree=False, compact_nodes=False)


class Predecessors:
    """Searches sites that are, in order, the ``known (n, d)`` ones and then a path.

    It finds the ``count`` nearest or, if that is None, the nearest in each quadrant or octant.
    Of the path only the nearest few are candidates, so a sector may stay empty where a far point
    would have been screened off anyway.
    """

    def __init__(self, known: Floats, count: int | None) -> None:
        self.known = len(known)
        self._sectors = 2 ** known.shape[1] if count is None else 0
        self._width = count or self._sectors
        self._candidates = _CANDIDATES_PER_SECTOR * self._sectors or round(1.5 * self._width) + 4
        self._samples = Neighbourhood(known, count or 1, sectors=count is None)
        self._sample_tree = cKDTree(known, balanced_tree=False)

    def among_known(self, points: Floats) -> Integers:
        """Return the neighbours ``(m, width)`` of ``points (m, d)`` among the known sites."""
        return self._samples.around(points).index.T

    def of(
        self, sites: Floats, rows: Integers, tree: cKDTree, found: Integers | None = None
    ) -> Neighbours:
        """Return the neighbours of ``rows (m,)`` of ``sites (t, d)``, which ``tree`` must hold.

        ``found`` is ``among_known`` for the whole path, if the caller has that already.
        """
        points = sites[rows]
        distance, index = query(tree, points, min(self._candidates, tree.n))
        index += self.known
        index, distance = self._chosen(sites, points, index, distance, index < rows[:, None])
        # Once the path is dense, most points are hemmed in by it and need no search for samples.
        near = np.flatnonzero(self._sample_tree.query(points)[0] < distance[:, -1])
        if len(near):
            own = rows[near] - self.known
            samples = self.among_known(points[near]) if found is None else found[own]
            lags = sites[samples] - points[near, None]
            both = np.hstack([index[near], samples])
            distances = np.hstack([distance[near], np.sqrt(np.einsum("mgd,mgd->mg", lags, lags))])
            order = np.arange(len(near))[:, None], np.argsort(distances, axis=1, kind="stable")
            both, distances = both[order], distances[order]
            chosen = self._chosen(sites, points[near], both, distances, both >= 0)
            index[near], distance[near] = chosen
        return Neighbours(np.ascontiguousarray(index.T), np.ascontiguousarray(distance.T))

    def _chosen(
        self, sites: Floats, points: Floats, index: Integers, distance: Floats, usable: Flags
    ) -> tuple[Integers, Floats]:
        """Return neighbours ``(m, width)`` from candidates ``(m, c)`` that come nearest first."""
        if self._sectors:
            sector = np.zeros(index.shape, np.uint8)
            for axis in range(points.shape[1]):
                sector += sector + (sites[index, axis] > points[:, axis, None])
            bits = np.left_shift(np.uint8(1), sector) * usable
            seen = np.bitwise_or.accumulate(bits, axis=1)
            usable = np.diff(seen, axis=1, prepend=np.uint8(0)) > 0
        place = usable.cumsum(axis=1) - 1
        row, column = np.nonzero(usable & (place < self._width))
        found = np.full((len(points), self._width), -1)
        lengths = np.full(found.shape, np.inf)
        found[row, place[row, column]] = index[row, column]
        lengths[row, place[row, column]] = distance[row, column]
        return found, lengths
