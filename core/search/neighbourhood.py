"""The neighbours of points, in the two forms that methods use: ranked lists and shared sets."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Floats, Integers
from ..base.checks import require_count
from ..base.limits import MAX_NEIGHBOURS
from . import ranking, runs
from .nearest import NearestFinder
from .sectors import SectorFinder
from .sets import NeighbourSets, random_tags, sets_of_lists, sets_of_runs

_GROUP_FOLDS = 10
# The runs down to which narrowing pays. It pays less where the sure samples must be ranked too.
_SHORTEST_FOR_SETS, _SHORTEST_FOR_RANKS = 16, 64


class Neighbours(NamedTuple):
    """Each point's neighbours, nearest first, in arrays ``(k, m)``: a row for each rank.

    Where a point has fewer than k, the index is -1 and the distance infinite.
    """

    index: Integers
    distance: Floats


class Neighbourhood:
    """Finds the ``count`` nearest of ``coords (n, d)``, or ``count`` in each quadrant or octant.

    Distance is Euclidean: apply any anisotropy to samples and points first. In 3-D the nearest
    ``count`` are spread over the octants, or one borehole would supply them all.

    >>> line = np.array([[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [9.0, 0.0]])
    >>> Neighbourhood(line, 2).around(np.array([[2.2, 1.0]])).index.T
    array([[2, 1]])
    >>> Neighbourhood(line, 1, sectors=True).around(np.array([[2.2, 1.0]])).index.T
    array([[ 2,  3, -1, -1]])
    """

    def __init__(self, coords: Floats, count: int, *, sectors: bool = False) -> None:
        require_count("The number of neighbours", count, 1, MAX_NEIGHBOURS)
        self.coords = coords
        self._count = count
        self._sectors = sectors
        self._finder = self._make_finder(spare=0)
        self.width = count * self._finder.space.sectors if sectors else min(count, len(coords))
        """k, the most neighbours that a point can have."""
        self._tags = random_tags(len(coords))

    def around(self, points: Floats) -> Neighbours:
        """Return the neighbours of ``points (m, d)``."""
        by_sector = _keys(points, self._finder)
        keys = by_sector.reshape(-1, len(points))
        if len(by_sector) > 1:
            keys = ranking.smallest(keys, self.width)
        return Neighbours(ranking.indices(keys), ranking.distances(keys))

    def sets(self, points: Floats) -> NeighbourSets:
        """Return the neighbours of ``points (m, d)`` as sets, so that work on each is done once."""
        space = self._finder.space
        if space.count * space.sectors > self.width:
            return sets_of_lists(self.around(points).index, self._tags)
        shortlisted = runs.shortlisted(points, self._finder, _SHORTEST_FOR_SETS)
        return sets_of_runs(shortlisted, len(points), self._tags)

    def of_samples(self, rows: Integers, groups: Integers | None = None) -> Neighbours:
        """Return the neighbours of the samples ``rows (m,)``, each left out of its own.

        With ``groups (n,)``, such as boreholes, its whole group is left out, and with it a tenth
        of the others. A lone group is not left out.
        """
        if groups is not None and np.ptp(groups) > 0:
            folds = np.unique(groups, return_inverse=True)[1] % _GROUP_FOLDS
            return self._across_folds(rows, folds)
        keys = _keys(self.coords[rows], self._make_finder(spare=1))
        keys[ranking.indices(keys) == rows] = ranking.NO_KEY
        if len(keys) > 1:
            keys = np.sort(keys, axis=1)[:, :-1]
        keys = np.sort(keys.reshape(-1, len(rows)), axis=0)[: self.width]
        return Neighbours(ranking.indices(keys), ranking.distances(keys))

    def _across_folds(self, rows: Integers, folds: Array) -> Neighbours:
        index = np.full((self.width, len(rows)), -1)
        distance = np.full(index.shape, np.inf)
        for fold in np.unique(folds[rows]):
            others, inside = np.flatnonzero(folds != fold), folds[rows] == fold
            rest = Neighbourhood(self.coords[others], self._count, sectors=self._sectors)
            found = rest.around(self.coords[rows[inside]])
            index[: rest.width, inside] = np.append(others, -1)[found.index]
            distance[: rest.width, inside] = found.distance
        return Neighbours(index, distance)

    def _make_finder(self, spare: int) -> NearestFinder | SectorFinder:
        if self._sectors:
            return SectorFinder(self.coords, self._count + spare)
        if self.coords.shape[1] == 3 and 1 < self._count < len(self.coords):
            return SectorFinder(self.coords, math.ceil(self._count / 8) + spare)
        return NearestFinder([self.coords], self._count + spare)


def _keys(points: Floats, finder: NearestFinder | SectorFinder) -> Array:
    """Return the keys ``(q, count, m)`` of the neighbours in each sector, nearest first."""
    shape = (finder.space.sectors, finder.space.count)
    keys = np.empty((*shape, runs.padded(len(points))), np.uint64)
    for some in runs.shortlisted(points, finder, _SHORTEST_FOR_RANKS):
        by_run = keys.reshape(*shape, -1, some.points.shape[1])
        by_run[:, :, some.places] = ranking.rank(some.points, some.shortlist)
    return keys[:, :, : len(points)]
