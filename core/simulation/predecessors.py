"""The neighbours of each point of a path, among the samples and the points visited before it.

A tree cannot grow point by point. So one is built for a little more of the path than has been
visited, and the points that come later than the asking one are dropped from its answers.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from ..search import Neighbours, Search
from ..search.nearest import query
from ..structures.neighbourhood import FaultedNeighbourhood

GROWTH = 1.25
"""A tree may hold this many times the points that were visited before the first that asks it."""

# How many points of the path are asked for. Some of them come later, and are of no use.
_CANDIDATES_PER_SECTOR = 4
_CANDIDATES_PER_NEIGHBOUR, _SPARE_CANDIDATES = 1.5, 4


def path_tree(path: Floats) -> cKDTree:
    """Return a tree of the start ``(m, d)`` of a path."""
    return cKDTree(path, balanced_tree=False, compact_nodes=False)


class Predecessors:
    """Searches a list of sites: first the ``known (n, d)`` ones, and then a path, in its order.

    A ``search`` by sectors must ask for one neighbour in each. Of the path only the nearest few
    points are candidates, so a sector may stay empty where a far point would have been screened off
    anyway. A site's coordinates after the first ``dimensions`` are the faults' offsets.
    """

    def __init__(self, known: Floats, search: Search, dimensions: int | None = None) -> None:
        self.known, self._dimensions = len(known), dimensions or known.shape[1]
        self._by_sector = search.sectors
        if search.sectors:
            self._width = 2**self._dimensions
            self._candidates = _CANDIDATES_PER_SECTOR * self._width
        else:
            self._width = search.count
            self._candidates = round(_CANDIDATES_PER_NEIGHBOUR * search.count) + _SPARE_CANDIDATES
        self._samples = (
            search.among(known)
            if known.shape[1] == self._dimensions
            else FaultedNeighbourhood(known, self._dimensions, self._candidates, np.inf)
        )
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
        if self._by_sector:
            sector = np.zeros(index.shape, np.uint8)
            for axis in range(self._dimensions):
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
