"""Simple and ordinary kriging in a moving neighbourhood, with one solve per set of neighbours.

Both kinds come down to a symmetric system A·w = b, with γ the variogram and x the point:

    simple     A_ij = sill − γ_ij           b_i = sill − γ_ix
    ordinary   A_ij = γ_i0 + γ_j0 − γ_ij    b_i = γ_i0 + γ_0x − γ_ix,  for i, j ≥ 1

The ordinary form measures every neighbour against neighbour 0, whose weight is what the others
leave of 1. That removes the Lagrange multiplier, and A is positive definite. All results are
linear in γ_ix, so each set is solved into a small table, and a point costs one product with it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from .arrays import Flags, Floats, Integers
from .linalg import solve
from .search import Neighbourhood, NeighbourSets

Semivariance = Callable[[Floats], Floats]
"""γ as a function of distance, 0 at 0. It may overwrite its argument."""

_ENTRIES_AT_ONCE = 2**18  # of the matrices
_LAGS_AT_ONCE = 2**17


class Weights(NamedTuple):
    """Weights ``(p, k)`` of the samples ``members (p, k)`` at some of the points, ``rows (p,)``."""

    rows: Integers
    members: Integers
    weights: Floats
    variance: Floats

    def combine(self, values: Floats) -> Floats:
        """Return the weighted sums ``(p, v)`` of ``values (n, v)``."""
        return _sparse_product(self.weights, np.maximum(self.members, 0), values)


class Kriging:
    """Kriging from the neighbours that ``neighbourhood`` finds.

    Args:
        sill: γ at infinity for simple kriging, or None for ordinary kriging.
        definite: false if ``semivariance`` is no valid variogram, as some basis functions are not.
    """

    def __init__(
        self,
        neighbourhood: Neighbourhood,
        semivariance: Semivariance,
        *,
        sill: float | None = None,
        definite: bool = True,
    ) -> None:
        self.neighbourhood = neighbourhood
        self._axes = np.ascontiguousarray(neighbourhood.coords.T)
        self._semivariance = semivariance
        self._sill = sill
        self._definite = definite

    def estimate(self, points: Floats, values: Floats) -> Floats:
        """Return estimates ``(m, v)`` of ``values (n, v)``; for simple kriging their mean is 0."""
        sets = self.neighbourhood.sets(points)
        estimates = np.empty((len(points), values.shape[1]))
        wanted = self._fill_unanimous(estimates, sets, values)
        if values.shape[1] > self.neighbourhood.width:
            for part in self._weights(points, sets, wanted):
                estimates[part.rows] = part.combine(values)
            return estimates
        for members, rows, local in _batches(sets, wanted):
            known = np.moveaxis(values[members.T], 2, 1)
            table = self._table(members, np.ascontiguousarray(known))
            for span, gamma in self._lags(points[rows], members, local):
                estimates[rows[span]] = _apply(table, local[span], gamma)
        return estimates

    def average(self, points: Floats, values: Floats, adjust: Callable[[Weights], None]) -> Floats:
        """Return estimates ``(m, v)`` from weights that ``adjust`` has changed in place."""
        sets = self.neighbourhood.sets(points)
        estimates = np.empty((len(points), values.shape[1]))
        for part in self._weights(points, sets, self._fill_unanimous(estimates, sets, values)):
            adjust(part)
            estimates[part.rows] = part.combine(values)
        return estimates

    def weights(self, points: Floats) -> Iterator[Weights]:
        """Yield the weights and kriging variances of all ``points (m, d)``, some at a time."""
        sets = self.neighbourhood.sets(points)
        return self._weights(points, sets, np.ones(len(sets.members), bool))

    def _fill_unanimous(self, estimates: Floats, sets: NeighbourSets, values: Floats) -> Flags:
        """Answer where weights cannot matter, and flag the sets ``(s,)`` that are left to solve."""
        if self._sill is not None:
            return np.ones(len(sets.members), bool)
        first = sets.members[:, 0]
        known = values[np.where(sets.members < 0, first[:, None], sets.members)]
        np.take(known[:, 0], sets.of_point, axis=0, out=estimates, mode="clip")
        return (known != known[:, :1]).any(axis=(1, 2))

    def _weights(self, points: Floats, sets: NeighbourSets, wanted: Flags) -> Iterator[Weights]:
        slots = np.arange(self.neighbourhood.width)
        identity = np.eye(len(slots))[:, :, None]
        for members, rows, local in _batches(sets, wanted):
            table = self._table(members, np.repeat(identity, len(members), axis=2))
            to_first = self._pairs(members, slots, np.zeros_like(slots)).T
            for span, gamma in self._lags(points[rows], members, local):
                which = local[span]
                weights = _apply(table, which, gamma)
                if self._sill is None:
                    variance = gamma[:, 0] + np.einsum("pk,pk->p", weights, gamma - to_first[which])
                else:
                    variance = self._sill - np.einsum("pk,pk->p", weights, self._sill - gamma)
                yield Weights(rows[span], members[which], weights, np.maximum(variance, 0.0))

    def _table(self, members: Integers, known: Floats) -> tuple[Floats, Floats]:
        """Return offsets ``(s, v)`` and slopes ``(s, k, v)`` on γ that give the estimates.

        ``known (k, v, s)`` holds the values at the sets' ``members (s, k)``, and is spoilt.
        """
        count = members.shape[1]
        gamma = np.zeros((count, count, len(members)))
        row, column = np.tril_indices(count, -1)
        gamma[row, column] = self._pairs(members, row, column)
        absent = members.T < 0
        if self._sill is None:
            to_first = gamma[1:, 0]
            matrices = to_first[:, None] + to_first - gamma[1:, 1:]
            known[1:] -= known[0]
            dual = self._solve(matrices, known[1:], absent[1:])
            offsets = known[0] + np.einsum("ks,kvs->vs", to_first, dual)
            slopes = np.concatenate([dual.sum(axis=0, keepdims=True), -dual])
        else:
            dual = self._solve(self._sill - gamma, known, absent)
            offsets, slopes = self._sill * dual.sum(axis=0), -dual
        return np.ascontiguousarray(offsets.T), np.ascontiguousarray(np.moveaxis(slopes, 2, 0))

    def _solve(self, matrices: Floats, right: Floats, absent: Flags) -> Floats:
        """Solve with the ``absent (k, s)`` neighbours cut off from the rest, and given 0."""
        if absent.any():
            slot, system = np.nonzero(absent)
            matrices[slot, :, system] = 0.0
            matrices[slot, slot, system] = np.abs(matrices[0, 0, system])
            right[slot, :, system] = 0.0
        return solve(matrices, right, definite=self._definite)

    def _pairs(self, members: Integers, first: Integers, second: Integers) -> Floats:
        """Return γ ``(p, s)`` between the slots ``first (p,)`` and ``second (p,)`` of each set."""
        squared = np.zeros((len(first), len(members)))
        for axis in self._axes:
            along = axis[members.T]
            offset = along[first]
            offset -= along[second]
            offset *= offset
            squared += offset
        return self._semivariance(np.sqrt(squared, out=squared))

    def _lags(
        self, points: Floats, members: Integers, local: Integers
    ) -> Iterator[tuple[slice, Floats]]:
        """Yield spans of the points, with γ ``(p, k)`` from each to the members of its set."""
        places = self._axes[:, members]
        step = max(1, _LAGS_AT_ONCE // members.shape[1])
        for start in range(0, len(points), step):
            span = slice(start, start + step)
            offsets = np.take(places, local[span], axis=1)
            offsets -= points[span].T[:, :, None]
            squared = np.einsum("dpk,dpk->pk", offsets, offsets)
            yield span, self._semivariance(np.sqrt(squared, out=squared))


def _batches(sets: NeighbourSets, wanted: Flags) -> Iterator[tuple[Integers, Integers, Integers]]:
    """Yield some wanted sets ``(s, k)``, the points ``(p,)`` that have them, and which each has."""
    members = sets.members[wanted]
    number = np.where(wanted, np.cumsum(wanted) - 1, -1)[sets.of_point]
    step = max(1, _ENTRIES_AT_ONCE // members.shape[1] ** 2)
    batch = number // step
    for start in range(0, len(members), step):
        rows = np.flatnonzero(batch == start // step)
        yield members[start : start + step], rows, number[rows] - start


def _apply(table: tuple[Floats, Floats], which: Integers, gamma: Floats) -> Floats:
    """Return ``offsets[which] + gamma @ slopes[which]``, without gathering the slopes."""
    offsets, slopes = table
    count = gamma.shape[1]
    columns = (which * count).astype(np.int32)[:, None] + np.arange(count, dtype=np.int32)
    result = _sparse_product(gamma, columns, slopes.reshape(-1, slopes.shape[2]))
    result += np.take(offsets, which, axis=0)
    return result


def _sparse_product(factors: Floats, rows: Integers, table: Floats) -> Floats:
    """Return the sums ``(p, v)`` of ``factors (p, k)`` times the ``rows (p, k)`` of the table."""
    starts = np.arange(0, factors.size + 1, factors.shape[1], dtype=np.int32)
    parts = (factors.ravel(), rows.ravel().astype(np.int32, copy=False), starts)
    return csr_matrix(parts, shape=(len(factors), len(table))) @ table
