"""The search for neighbours among samples whose coordinates end in the faults' offsets."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..search import Neighbourhood, Neighbours, NeighbourSets
from ..search.nearest import query
from ..search.sets import random_hashes, sets_of_lists


class FaultedNeighbourhood:
    """Finds the ``count`` nearest of ``coords (n, d + D)``, of which d is ``dimensions``.

    A sample that is farther than the nearest by more than ``beyond`` lies behind a barrier, and is
    no neighbour. In 3-D one borehole would supply all the nearest, so only half are taken from
    them, and the others are the nearest of those that ``Neighbourhood`` finds all round.
    """

    def __init__(self, coords: Floats, dimensions: int, count: int, beyond: float) -> None:
        self.coords, self.width, self._beyond = coords, min(count, len(coords)), beyond
        self._tree, self._hashes = cKDTree(coords), random_hashes(len(coords))
        spread = dimensions == 3 and 1 < count < len(coords)
        self._all_round = Neighbourhood(coords[:, :3], count) if spread else None

    def sets(self, points: Floats) -> NeighbourSets:
        """Return the neighbours of ``points (m, d + D)`` as sets."""
        return sets_of_lists(self.around(points).index, self._hashes)

    def around(self, points: Floats) -> Neighbours:
        """Return the neighbours of ``points (m, d + D)``."""
        if self._all_round is None:
            distance, index = query(self._tree, points, self.width)
        else:
            distance, index = self._from_all_round(self._all_round, points)
        behind = distance > distance[:, :1] + self._beyond
        index[behind], distance[behind] = -1, np.inf
        return Neighbours(index.T, distance.T)

    def _from_all_round(self, search: Neighbourhood, points: Floats) -> tuple[Floats, Integers]:
        distance, index = query(self._tree, points, self.width // 2)
        others = search.around(points[:, :3]).index.T
        squares = sum((own[others] - at[:, None]) ** 2 for own, at in zip(self.coords.T, points.T))
        taken = (others < 0) | (others[:, :, None] == index[:, None]).any(axis=2)
        lengths = np.where(taken, np.inf, np.sqrt(squares))
        order = np.argsort(lengths, axis=1, kind="stable")[:, : self.width - index.shape[1]]
        lengths, others = (np.take_along_axis(each, order, 1) for each in (lengths, others))
        return np.hstack([distance, lengths]), np.hstack(
            [index, np.where(np.isinf(lengths), -1, others)]
        )
