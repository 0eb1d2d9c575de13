"""The neighbours of points, in the two forms that methods use: ranked lists and shared sets."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array, Floats, Integers
from ..base.checks import require_count
from ..base.limits import MAX_NEIGHBOURS
from . import ranking, runs
from .nearest import NearestFinder
from .sectors import SectorFinder
from .sets import NeighbourSets, random_hashes, sets_of_lists, sets_of_runs

_GROUP_FOLDS = 10  # groups are left out a tenth at a time, as a search for each would be slow
_OCTANTS = 8


@dataclass(frozen=True)
class Search:
    """Which samples are a point's neighbours.

    They are the ``count`` nearest or, with ``sectors``, the ``count`` nearest in each quadrant
    (in 3-D, each octant).
    """

    count: int
    sectors: bool = False

    @classmethod
    def of(cls, neighbours: int | None, quadrants: bool = False, per_quadrant: int = 1) -> Search:
        """Return the search that a method's keywords of these names ask for.

        It is by quadrants if ``quadrants`` is set or ``neighbours`` is None. Only a method whose
        ``neighbours`` has a number as its default needs the first, as a dialog cannot unset that.

        >>> Search.of(10), Search.of(None, per_quadrant=3)
        (Search(count=10, sectors=False), Search(count=3, sectors=True))
        """
        if quadrants or neighbours is None:
            return cls(per_quadrant, sectors=True)
        return cls(neighbours)

    def among(self, coords: Floats) -> Neighbourhood:
        """Prepare this search among the samples at ``coords (n, d)``."""
        return Neighbourhood(coords, self.count, sectors=self.sectors)


@dataclass(frozen=True)
class Neighbours:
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
        self.width = count * self._finder.request.sectors if sectors else min(count, len(coords))
        """k, the most neighbours that a point can have."""

    def around(self, points: Floats) -> Neighbours:
        """Return the neighbours of ``points (m, d)``."""
        by_sector = _keys(points, self._finder)
        keys = by_sector.reshape(-1, len(points))
        if len(by_sector) > 1:
            keys = ranking.smallest(keys, self.width)
        return Neighbours(ranking.indices(keys), ranking.distances(keys))

    def sets(self, points: Floats) -> NeighbourSets:
        """Return the neighbours of ``points (m, d)`` as sets, so that work on each is done once."""
        request = self._finder.request
        if request.count * request.sectors > self.width:
            return sets_of_lists(self.around(points).index, self._hashes)
        shortlisted = runs.shortlisted(points, self._finder, runs.SHORTEST_FOR_SETS)
        return sets_of_runs(shortlisted, len(points), self._hashes)

    def of_samples(self, rows: Integers, groups: Integers | None = None) -> Neighbours:
        """Return the neighbours of the samples ``rows (m,)``, none of which is its own neighbour.

        With ``groups (n,)``, such as boreholes, a sample's whole group is left out, and with it a
        tenth of the other groups. Where there is only one group, only the sample is left out.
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

    @cached_property
    def _hashes(self) -> Array:
        """The samples' hashes, which only ``sets`` needs. Any thread would make the same."""
        return random_hashes(len(self.coords))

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
            return SectorFinder(self.coords, math.ceil(self._count / _OCTANTS) + spare)
        return NearestFinder([self.coords], self._count + spare)


def _keys(points: Floats, finder: NearestFinder | SectorFinder) -> Array:
    """Return the keys ``(q, count, m)`` of the neighbours in each sector, nearest first."""
    shape = (finder.request.sectors, finder.request.count)
    keys = np.empty((*shape, runs.padded(len(points))), np.uint64)
    for some in runs.shortlisted(points, finder, runs.SHORTEST_FOR_RANKS):
        by_run = keys.reshape(*shape, -1, some.points.shape[1])
        by_run[:, :, some.places] = ranking.rank(some.points, some.shortlist)
    return keys[:, :, : len(points)]
