"""Kriging at many points, with one solve for each distinct set of neighbours.

A set's solution is a small table (see ``tables``). A point's estimate is that table times its
gammas: the variogram's value from the point to each neighbour, followed by a 1.

In the shapes here there are s sets of k neighbours, v columns of values, and p points in a span.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...search import Neighbourhood
from ...structures.neighbourhood import FaultedNeighbourhood
from .bundles import Bundles, product
from .tables import Semivariance, TableMaker

_ENTRIES_AT_ONCE = 2**20  # of the tables
_GAMMAS_AT_ONCE = 150_000


class Kriging:
    """Kriging from the neighbours that ``neighbourhood`` finds.

    Args:
        sill: γ at infinity for simple kriging, or None for ordinary kriging.
        definite: false if ``semivariance`` is no valid variogram, as some basis functions are not.
    """

    def __init__(
        self,
        neighbourhood: Neighbourhood | FaultedNeighbourhood,
        semivariance: Semivariance,
        *,
        sill: float | None = None,
        definite: bool = True,
    ) -> None:
        self.neighbourhood = neighbourhood
        self._tables = TableMaker(
            np.ascontiguousarray(neighbourhood.coords.T), semivariance, sill, definite
        )

    def estimate(
        self, points: Floats, values: Floats, adjust: Callable[[Floats], None] | None = None
    ) -> Floats:
        """Return estimates ``(m, v)`` of ``values (n, v)``; for simple kriging their mean is 0.

        ``adjust`` may change the weights ``(k, p)`` in place, also those of absent neighbours,
        which do not count.
        """
        sets = self.neighbourhood.sets(points)
        bundles = Bundles(sets, self._need_solving(sets.members, values))
        found = bundles.results(values.shape[1])
        found[:, bundles.slots :] = values[sets.members[~bundles.wanted, 0]].T
        by_weights = adjust is not None or values.shape[1] > self.neighbourhood.width
        for members, spans in self._batches(points, bundles, values.shape[1]):
            known = _known(values, members)
            if not by_weights:
                table = _by_set(self._tables.of_estimates(members, known))
                for span, which, gammas in spans:
                    product(table, which, gammas, out=found[:, span])
                continue
            table = _by_set(self._tables.of_weights(members)[:-1])
            known = _by_set(known.swapaxes(0, 1))
            for span, which, gammas in spans:
                weights = product(table, which, gammas)
                if adjust is not None:
                    adjust(weights)
                product(known, which, weights, out=found[:, span])
        return bundles.by_point(found).T

    def estimate_with_variance(self, points: Floats, values: Floats) -> tuple[Floats, Floats]:
        """Return estimates ``(m,)`` of ``values (n,)``, and their kriging variances ``(m,)``."""
        sets = self.neighbourhood.sets(points)
        bundles = Bundles(sets, np.ones(len(sets.members), bool))
        found = bundles.results(2)
        for members, spans in self._batches(points, bundles, 1):
            weights = self._tables.of_weights(members)
            estimates = np.einsum("kvs,kls->vls", _known(values[:, None], members), weights[:-1])
            table = _by_set(np.concatenate([weights, estimates]))
            for span, which, gammas in spans:
                rows = product(table, which, gammas)
                found[0, span] = rows[-1]
                np.einsum("kp,kp->p", rows[:-1], gammas, out=found[1, span])
        estimate, variance = bundles.by_point(found)
        return estimate, np.maximum(variance, 0.0)

    def _need_solving(self, members: Integers, values: Floats) -> Flags:
        """Flag the sets ``(s,)`` whose weights matter.

        Ordinary weights sum to 1, so where all neighbours have one value, that is the estimate.
        """
        if self._tables.sill is not None:
            return np.ones(len(members), bool)
        known = values.take(np.where(members < 0, members[:, :1], members), axis=0)
        return (known[:, 1:] != known[:, :-1]).any(axis=(1, 2))

    def _batches(
        self, points: Floats, bundles: Bundles, columns: int
    ) -> Iterator[tuple[Integers, Iterator[tuple[slice, Integers, Floats]]]]:
        """Yield some sets' members ``(k, s)``, with the spans of their bundles.

        Each span comes with its bundles' sets ``(c,)`` among those, and its gammas ``(k + 1, p)``.
        """
        count, axes = self.neighbourhood.width, np.ascontiguousarray(points.T)
        most_sets = max(1, _ENTRIES_AT_ONCE // (count * max(count, columns)))
        most_points = _GAMMAS_AT_ONCE // max(count, columns)

        def spans(members: Integers, first: int) -> Iterator[tuple[slice, Integers, Floats]]:
            places = self._tables.axes.take(members, axis=1)
            for span, which in bundles.spans(first, members.shape[1], most_points):
                offsets = places.take(which.repeat(bundles.size), axis=2)
                offsets -= axes.take(bundles.points[span], axis=1)[:, None]
                gammas = np.empty((count + 1, offsets.shape[2]))
                gammas[:-1], gammas[-1] = self._tables.gamma(offsets, gammas[:-1]), 1.0
                yield span, which, gammas

        for first in range(0, len(bundles.members), most_sets):
            members = np.ascontiguousarray(bundles.members[first : first + most_sets].T)
            yield members, spans(members, first)


def _known(values: Floats, members: Integers) -> Floats:
    """Return the values ``(k, v, s)`` at ``members (k, s)``; 0 for the absent."""
    known = np.ascontiguousarray(values.take(members, axis=0).swapaxes(1, 2))
    slot, system = np.nonzero(members < 0)
    known[slot, :, system] = 0.0
    return known


def _by_set(table: Floats) -> Floats:
    return np.ascontiguousarray(np.moveaxis(table, 2, 0))
