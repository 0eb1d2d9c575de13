"""The nearest n samples of each point."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, Flags, Floats, Integers
from .ranking import TIE_MARGIN, rank

RUNS = (64, 16, 4, 1)
"""Points that share candidates. A run that is spread too widely is split into the next size."""


def by_runs(points: Floats, search: Callable[[Floats], tuple[Array, Flags]]) -> Array:
    """Return keys ``(k, m)`` for ``points (m, d)``, searching the longest runs that will do.

    ``search`` takes runs ``(d, b, r)`` and returns keys ``(k, b, r)`` and flags ``(b,)`` of the
    runs that it settled. It must settle single points.
    """
    padding = np.repeat(points[-1:], -len(points) % RUNS[0], axis=0)
    axes = np.ascontiguousarray(np.concatenate([points, padding]).T)

    def settle(flat: Floats, depth: int) -> Array:
        runs = flat.reshape(len(flat), -1, RUNS[depth])
        keys, settled = search(runs)
        if not settled.all():
            rest = settle(runs[:, ~settled], depth + 1)
            keys[:, ~settled] = rest.reshape(len(keys), -1, RUNS[depth])
        return keys.reshape(len(keys), -1)

    return settle(axes, 0)[:, : len(points)]


def bounding_boxes(runs: Floats) -> tuple[Floats, Floats]:
    """Return the centres ``(b, d)`` and half sides ``(b, d)`` of ``runs (d, b, r)``."""
    low, high = runs.min(axis=2).T, runs.max(axis=2).T
    return (low + high) / 2, (high - low) / 2


def query(tree: cKDTree, points: Floats, count: int) -> tuple[Floats, Integers]:
    """Return distances and indices ``(m, count)`` of the nearest, also when ``count`` is 1."""
    distance, index = tree.query(points, count)
    return distance.reshape(len(points), count), index.reshape(len(points), count)


class NearestSearch:
    """Finds the ``count`` nearest of ``coords (n, d)``."""

    def __init__(self, coords: Floats, count: int) -> None:
        self.width = min(count, len(coords))
        self._axes = np.ascontiguousarray(coords.T)
        self._tree = cKDTree(coords, balanced_tree=False)

    def keys(self, points: Floats) -> Array:
        """Return the keys ``(width, m)`` of each point's neighbours, nearest first."""
        return by_runs(points, self._search)

    def _search(self, runs: Floats) -> tuple[Array, Flags]:
        centres, halves = bounding_boxes(runs)
        diameters = 2 * np.sqrt((halves**2).sum(axis=1))
        single = runs.shape[2] == 1
        total = self._tree.n
        asked = self.width + 1 if single else 2 * self.width + 4
        most = total if single else 4 * asked
        settled = np.zeros(len(centres), bool)
        candidates = np.empty((len(centres), 0), np.intp)
        pending = np.arange(len(centres))
        while len(pending):
            asked = min(asked, total)
            distance, index = query(self._tree, centres[pending], asked)
            # No sample farther than this from the centre is a neighbour anywhere in the run.
            reach = (distance[:, self.width - 1] + diameters[pending]) * TIE_MARGIN
            enough = (distance[:, -1] > reach) | (asked == total)
            index[distance > reach[:, None]] = -1
            more = np.full((len(centres), asked - candidates.shape[1]), -1)
            candidates = np.hstack([candidates, more])
            candidates[pending[enough]] = index[enough]
            settled[pending[enough]] = True
            hopeful = single | (asked < most) & (reach < 1.8 * distance[:, -1])
            pending = pending[~enough & hopeful]
            asked *= 4
        return rank(runs, self._axes, candidates, self.width), settled
