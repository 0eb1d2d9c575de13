"""Solving the kriging system of each set of neighbours into a table.

Both kinds come down to a symmetric system A·w = b, with γ the variogram and x the point:

    simple     A_ij = sill − γ_ij           b_i = sill − γ_ix
    ordinary   A_ij = γ_i0 + γ_j0 − γ_ij    b_i = γ_i0 + γ_0x − γ_ix,  for i, j ≥ 1

The ordinary form measures every neighbour against neighbour 0, whose weight is what the others
leave of 1. That removes the Lagrange multiplier, and A is positive definite. All results are
linear in the gammas (γ_0x, γ_1x, ..., 1), so each set is solved into a small table, and a point
costs one product with it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.linalg import invert, solve

Semivariance = Callable[[Floats], Floats]
"""γ as a function of distance, 0 at 0. It may overwrite its argument."""


@dataclass(frozen=True)
class TableMaker:
    """Makes the tables of sets ``members (k, s)`` of the samples at ``axes (d, n)``.

    A member of -1 is absent, and has no weight. ``sill`` and ``definite`` are as for ``Kriging``.
    """

    axes: Floats
    semivariance: Semivariance
    sill: float | None
    definite: bool

    def of_estimates(self, members: Integers, known: Floats) -> Floats:
        """Return the table ``(v, k + 1, s)`` of the estimates of ``known (k, v, s)``."""
        matrices, to_first = self._system(members)
        if self.sill is not None:
            return self._table(solve(matrices, known, definite=self.definite), to_first)
        changes = (known[1:] - known[0]) * (members[1:, None] >= 0)
        table = self._table(solve(matrices, changes, definite=self.definite), to_first)
        table[:, -1] += known[0]
        return table

    def of_weights(self, members: Integers) -> Floats:
        """Return the table ``(k + 1, k + 1, s)`` of the weights w.

        Its last row gives μ, the kriging variance less Σwγ.
        """
        matrices, to_first = self._system(members)
        inverse = invert(matrices, definite=self.definite)
        slot, system = np.nonzero(members[len(members) - len(inverse) :] < 0)
        inverse[slot, slot, system] = 0.0
        table = np.empty((len(members) + 1, len(members) + 1, members.shape[1]))
        solved = self._table(inverse, to_first, out=table[-1 - len(inverse) : -1])
        if self.sill is None:
            table[0], table[-1] = -solved.sum(axis=0), -np.einsum("ks,kls->ls", to_first, solved)
            table[0, -1] += 1.0
            table[-1, 0] += 1.0
        else:
            table[-1] = -self.sill * solved.sum(axis=0)
            table[-1, -1] += self.sill
        return table

    def _table(self, dual: Floats, to_first: Floats, out: Floats | None = None) -> Floats:
        """Return the table ``(v, k + 1, s)`` of the products of ``dual (·, v, s)`` with b."""
        table = np.empty((dual.shape[1], len(to_first) + 2, dual.shape[2])) if out is None else out
        np.negative(dual.swapaxes(0, 1), out=table[:, -1 - len(dual) : -1])
        if self.sill is None:
            table[:, 0], table[:, -1] = dual.sum(axis=0), np.einsum("ks,kvs->vs", to_first, dual)
        else:
            table[:, -1] = self.sill * dual.sum(axis=0)
        return table

    def _system(self, members: Integers) -> tuple[Floats, Floats]:
        """Return the lower triangles of A ``(·, ·, s)``, and γ_i0 ``(k − 1, s)``.

        An absent neighbour is cut off from the rest.
        """
        count = len(members)
        column, row = np.triu_indices(count, 1)
        places = self.axes.take(members, axis=1)
        offsets = places.take(row, axis=1)
        offsets -= places.take(column, axis=1)
        gamma = self.gamma(offsets, offsets[0])
        to_first = gamma[: count - 1].copy()
        if self.sill is None:
            row, column, gamma = row[count - 1 :] - 1, column[count - 1 :] - 1, gamma[count - 1 :]
            lower, diagonal = to_first.take(row, axis=0), 2 * to_first
            lower += to_first.take(column, axis=0)
            lower -= gamma
            members = members[1:]
        else:
            lower, diagonal = self.sill - gamma, np.full(members.shape, self.sill)
        if (absent := members < 0).any():
            lower *= ~absent.take(row, axis=0)
            diagonal = np.where(absent, np.abs(diagonal[0]), diagonal)
        matrices = np.empty((len(members), *members.shape))
        matrices[row, column] = lower
        np.einsum("iis->is", matrices)[...] = diagonal
        return matrices, to_first

    def gamma(self, offsets: Floats, out: Floats) -> Floats:
        """Return γ of ``offsets (d, ...)``, overwriting them and ``out (...)``."""
        offsets *= offsets
        np.add(offsets[0], offsets[1], out=out)
        for further in offsets[2:]:
            out += further
        return self.semivariance(np.sqrt(out, out=out))
