"""What was found for vertical columns, kept because a 3-D model asks for it at every level."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Floats

_MOST_VALUES = 8_000_000  # 64 MB; the store then starts afresh


class ColumnStore:
    """Remembers ``depth`` values for each place. They must not depend on who asks, or with what.

    Threads need no lock: the contents are replaced as a whole, and a lost update only costs time.
    """

    def __init__(self, depth: int) -> None:
        self._depth = depth
        # The keys x + iy in rising order, ending in one that no place has; a row for each.
        self._empty = np.array([complex(np.inf, 0)]), np.zeros((1, 1 + depth))
        self._contents = self._empty

    def __reduce__(self) -> tuple[type[ColumnStore], tuple[int]]:
        return ColumnStore, (self._depth,)

    def get(self, places: Floats, compute: Callable[[Floats], Floats]) -> Floats:
        """Return ``(depth, m)`` for ``places (m, 3)``, and ``compute`` only what is not known."""
        keys, table = self._contents
        wanted = places[:, 0] + 1j * places[:, 1]
        slots = np.searchsorted(keys, wanted)
        rows, new = table[slots], keys[slots] != wanted
        stale = new | (rows[:, 0] != places[:, 2])
        if stale.any():
            distinct, twin = np.unique(places[stale], axis=0, return_inverse=True)
            rows[stale] = np.vstack([distinct[:, 2], compute(distinct)]).T[twin.ravel()]
        if new.any():
            if table.size + new.sum() * table.shape[1] > _MOST_VALUES:
                keys, table = self._empty
            added, first = np.unique(wanted[new], return_index=True)
            slots = np.searchsorted(keys, added)
            table = np.insert(table, slots, rows[new][first], axis=0)
            self._contents = np.insert(keys, slots, added), table
        return np.ascontiguousarray(rows[:, 1:].T)
