"""The order in which a tile's cells go to a method: blocks of 16 × 16, each in Z-order.

Every run of 256, 64, 16 or 4 consecutive cells is then a square, which the neighbour search needs
to be fast.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..base.arrays import Integers

SIDE = 16
CELLS = SIDE * SIDE


class BlockOrder(NamedTuple):
    """``rows`` and ``columns (m,)`` of the cells in order; each cell's ``position (h, w)`` in it.

    Blocks that overhang the tile repeat its last row or column.
    """

    rows: Integers
    columns: Integers
    position: Integers


@lru_cache(maxsize=8)
def block_order(rows: int, columns: int) -> BlockOrder:
    """Return the order for a tile of this shape.

    >>> block_order(2, 4).position
    array([[0, 1, 4, 5],
           [2, 3, 6, 7]])
    """
    down, across = -(-rows // SIDE), -(-columns // SIDE)
    numbers = np.arange(down * across * CELLS).reshape(down, across, *[2] * 8)
    position = numbers.transpose(0, 2, 4, 6, 8, 1, 3, 5, 7, 9).reshape(down * SIDE, across * SIDE)
    row, column = np.divmod(np.argsort(position, axis=None), across * SIDE)
    return BlockOrder(
        np.minimum(row, rows - 1), np.minimum(column, columns - 1), position[:rows, :columns].copy()
    )
