"""Grouping the points that share a set of neighbours into bundles of one size.

A bundle times its set's table is one small matrix product, and many of those run in one call. All
products have the same shape, so BLAS rounds a point's result the same way whichever other points
are asked for with it. A place for one point in a bundle is called a slot.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...search import NeighbourSets

_SLOTS, _PER_NEIGHBOURS = 8, 16  # a bundle has 8 slots for every 16 neighbours, and at least 8


class Bundles:
    """The points of the ``wanted (s,)`` sets, one set after another.

    A set's last bundle is padded by repeating its last point.

    Attributes:
        members: ``(w, k)`` the neighbours in each wanted set.
        size: the number of slots in a bundle.
        slots: the number of slots in all bundles.
        points: the point in each slot, and then a spare entry for each set that is not wanted.
    """

    def __init__(self, sets: NeighbourSets, wanted: Flags) -> None:
        self.wanted, self.members = wanted, sets.members[wanted]
        self.size = _SLOTS * max(1, sets.members.shape[1] // _PER_NEIGHBOURS)
        counts = np.bincount(sets.of_point)
        bundles = -(-counts // self.size) * wanted
        self._firsts = np.append(0, bundles[wanted].cumsum())
        self._sets = np.arange(len(self.members)).repeat(bundles[wanted])
        self.slots = self.size * len(self._sets)

        # The smallest type is the fastest, as numpy sorts integers of up to 16 bits by counting.
        order = np.argsort(sets.of_point.astype(np.min_scalar_type(len(counts))), kind="stable")
        ends = counts.cumsum()
        shifts = self.size * (bundles.cumsum() - bundles) - (ends - counts)
        slots = np.where(
            wanted.repeat(counts),
            shifts.repeat(counts) + np.arange(len(order)),
            (self.slots - 1 + (~wanted).cumsum()).repeat(counts),
        )
        self._columns = np.empty(len(order), np.intp)
        self._columns[order] = slots
        points = order[ends - 1].repeat(np.where(wanted, self.size * bundles, 0))
        self.points = np.append(points, np.empty(len(wanted) - len(self.members), np.intp))
        self.points[slots] = order

    def results(self, rows: int) -> Floats:
        """Return an empty array with a column for each slot, then for each set not wanted."""
        return np.empty((rows, len(self.points)))

    def by_point(self, results: Floats) -> Floats:
        """Return the filled ``results`` with a column for each point."""
        return results.take(self._columns, axis=1)

    def spans(self, first: int, count: int, slots: int) -> Iterator[tuple[slice, Integers]]:
        """Yield the slots of ``count`` sets from ``first``, about so many at a time.

        With them comes the set of each bundle ``(c,)``, counted from ``first``.
        """
        end, step = self._firsts[first + count], max(1, slots // self.size)
        for start in range(self._firsts[first], end, step):
            stop = min(start + step, end)
            yield slice(start * self.size, stop * self.size), self._sets[start:stop] - first


def product(tables: Floats, which: Integers, columns: Floats, out: Floats | None = None) -> Floats:
    """Multiply each bundle's ``columns (k, p)`` by its own table, and return ``(v, p)``.

    ``which (c,)`` says which of the ``tables (s, v, k)`` each of the c bundles has.
    """
    out = np.empty((tables.shape[1], columns.shape[1])) if out is None else out
    bundles, results = (a.reshape(len(a), len(which), -1).swapaxes(0, 1) for a in (columns, out))
    np.matmul(tables.take(which, axis=0), bundles, out=results)
    return out
