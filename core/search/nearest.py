"""The nearest n samples of each point."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, Flags, Floats, Integers
from .ranking import TIE_MARGIN, keys_of, rank, select
from .sets import NeighbourSets, distinct, gathered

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

        def search(runs: Floats) -> tuple[Array, Flags]:
            candidates, _, settled = self._candidates(runs)
            return rank(runs, self._axes, candidates, self.width), settled

        return by_runs(points, search)

    def sets(self, points: Floats, tags: Array) -> NeighbourSets:
        """Return the neighbours as sets, without ranking those that a whole run shares."""
        found = []

        def search(runs: Floats) -> tuple[Array, Flags]:
            candidates, shared, settled = self._candidates(runs)
            places = np.arange(candidates.shape[1])
            padded = np.hstack([candidates, np.full((len(candidates), self.width), -1)])
            rest = np.take_along_axis(padded, shared[:, None] + places, axis=1)
            limits, sums = select(runs, self._axes, rest, self.width - shared, tags)
            sums += (tags[candidates] * (places < shared[:, None])).sum(axis=1)[:, None]

            run, point = np.divmod(distinct(sums[settled].ravel()), runs.shape[2])
            run = np.flatnonzero(settled)[run]
            index = candidates[run]
            keys = keys_of(runs[:, run, point, None], self._axes, index.T)[:, :, 0].T
            chosen = (keys <= limits[run, point, None]) | (places < shared[run, None])
            found.append((sums[run, point], index[chosen].reshape(-1, self.width)))
            return sums[None], settled

        of_points = by_runs(points, search)[0]
        all_sums, members = map(np.concatenate, zip(*found))
        return gathered(all_sums, members, of_points)

    def _candidates(self, runs: Floats) -> tuple[Integers, Integers, Flags]:
        """Return each run's candidates ``(b, w)``, nearest to its centre first, and -1 after them.

        Also return how many of the first ``(b,)`` are neighbours everywhere in the run, at most
        all but one, and flags ``(b,)`` of the runs that are compact enough to have candidates.
        """
        centres, halves = bounding_boxes(runs)
        diameters = 2 * np.sqrt((halves**2).sum(axis=1))
        single = runs.shape[2] == 1
        total = self._tree.n
        asked = self.width + 1 if single else 2 * self.width + 4
        most = total if single else 4 * asked
        settled, shared = np.zeros(len(centres), bool), np.zeros(len(centres), np.intp)
        candidates = np.full((len(centres), self.width), -1)
        pending = np.arange(len(centres))
        while len(pending):
            asked = min(asked, total)
            distance, index = query(self._tree, centres[pending], asked)
            # Within a run a distance differs from the centre's by half the diameter at most.
            last, slack = distance[:, self.width - 1, None], diameters[pending, None]
            within = distance <= (last + slack) * TIE_MARGIN
            enough = ~within[:, -1] | (asked == total)
            done, width = pending[enough], within[enough].sum(axis=1).max(initial=0)
            if width > candidates.shape[1]:
                more = np.full((len(centres), width - candidates.shape[1]), -1)
                candidates = np.hstack([candidates, more])
            candidates[done, :width] = np.where(within, index, -1)[enough, :width]
            shared[done] = ((distance + slack) * TIE_MARGIN < last)[enough].sum(axis=1)
            settled[done] = True
            hopeful = single | (asked < most) & ((last + slack)[:, 0] < 1.8 * distance[:, -1])
            pending = pending[~enough & hopeful]
            asked *= 4
        return candidates, shared, settled
