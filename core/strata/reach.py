"""How far apart the holes are, and how far from them the model rests on anything."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats
from ..learnt import Learnt
from .runs import Runs

_LONE_RADIUS = 50.0  # a single hole stands for a survey this many times as wide as it is deep
_NEIGHBOURS = 4
_TO_NEAREST = 0.65  # the distance to the nearest hole, over the mean of those to so many
_WIDEST = 90  # percentile of the holes' distances
_REACH = 1.25  # times that percentile of the distance to the third nearest hole
_BELOW = 0.2  # of its length: how far under its end a hole still tells something


class Reach:
    """The plan of the holes that have these ``runs``.

    Attributes:
        centres: ``(H, 2)`` the middle of each log.
        radius: the root mean square distance of those from their own middle.
        spacing: the median distance to the nearest hole.
        spacings: ``(H,)`` such a distance around each hole. It is never less, so that twin holes
            count as one.
        distance: how far to the side a hole tells anything.
    """

    def __init__(self, runs: Runs, learnt: Learnt) -> None:
        sizes, starts = np.bincount(runs.hole), np.flatnonzero(np.diff(runs.hole, prepend=-1))
        self.centres = np.add.reduceat(runs.places.mean(axis=1)[:, :2], starts) / sizes[:, None]
        self._tops = np.maximum.reduceat(runs.heights[:, 0], starts)
        ends = np.minimum.reduceat(runs.heights[:, 1], starts)
        self._ends, depth = ends - _BELOW * (self._tops - ends), float(np.ptp(runs.heights)) or 1.0
        self.radius = float(np.sqrt(self.centres.var(axis=0).sum()))
        self._tree = cKDTree(self.centres)
        if self.radius <= 1e-6 * depth:
            self.radius, apart = _LONE_RADIUS * depth, np.full((len(sizes), 1), depth)
        else:
            ranks = list(range(2, min(len(sizes), _NEIGHBOURS + 1) + 1))
            apart = self._tree.query(self.centres, ranks)[0]
        self.spacing = float(np.median(apart[:, 0])) or self.radius / np.sqrt(len(sizes))
        self.radius, self.spacing = learnt.keep("scales", (self.radius, self.spacing))
        around = _TO_NEAREST * apart.mean(axis=1)
        widest = learnt.keep("widest", np.percentile(around, _WIDEST))
        self.spacings = np.maximum(np.minimum(around, widest), self.spacing)
        self.distance = _REACH * max(np.percentile(apart[:, :3].max(axis=1), _WIDEST), self.spacing)

    def of_picks(self, places: Floats) -> float:
        """Return how far picks at ``places (q, 2)`` bend a surface: farther in a wide gap."""
        return _REACH * max(self.distance, np.percentile(self._tree.query(places)[0], _WIDEST))

    def known_to(self, places: Floats) -> Floats:
        """Return the lowest height ``(m,)`` of which a hole tells at ``places (m, 2)``.

        Each hole tells of a bowl: from a little under its end, up to its top at the ``distance``.
        """
        pairs = cKDTree(places).sparse_distance_matrix(
            self._tree, self.distance, output_type="ndarray"
        )
        ends, tops = self._ends[pairs["j"]], self._tops[pairs["j"]]
        lowest = np.full(len(places), np.inf)
        np.minimum.at(lowest, pairs["i"], ends + (tops - ends) * (pairs["v"] / self.distance) ** 4)
        return lowest
