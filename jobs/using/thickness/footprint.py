"""How much of a mask each of a model's columns stands for.

A model that was made with a mask has only the columns whose centres are inside it, so slivers of
the mask lie in columns that it lacks. To cut its columns at the outline and leave those slivers out
would lose ground all along the edge. So each sliver goes to the nearest column whose centre is
inside the mask. Where the model lacks that column too, it really does not cover the mask.
"""

from __future__ import annotations

from itertools import product
from math import hypot

import numpy as np

from ....core.base.arrays import Flags, Floats
from ...space.gis import Window
from ...space.outline import Outline
from ..models.raster import ModelRaster

_REACH = 4  # cells, from a sliver to its column
_STEPS = sorted(product(range(-_REACH, _REACH + 1), repeat=2), key=lambda step: hypot(*step))


def footprint(model: ModelRaster, outline: Outline, window: Window) -> Floats:
    """Return the area ``(n,)`` of the mask that each column of a window stands for, in cells."""
    grid, margin = model.grid, 2 * _REACH  # so that every tile makes the same choices
    top, left = max(0, window.row - margin), max(0, window.column - margin)
    bottom = min(grid.rows, window.row + window.rows + margin)
    right = min(grid.columns, window.column + window.columns + margin)
    around = Window(top, left, bottom - top, right - left)

    shares, central = outline.shares(grid, around), outline.covers(grid, around)
    slivers = (shares > 0) & ~central
    if slivers.any():
        (lowest,) = model.read(around, range(grid.depth - 1, grid.depth), 0)
        _hand_over(shares, slivers & np.isnan(lowest).reshape(shares.shape), central)
    own = shares[window.row - top :, window.column - left :]
    return own[: window.rows, : window.columns].ravel()


def _hand_over(shares: Floats, givers: Flags, takers: Flags) -> None:
    """Move the share of each giver to the nearest taker in reach. All are ``(rows, columns)``."""
    (rows, columns), padded = np.nonzero(givers), np.pad(takers, _REACH)
    for down, across in _STEPS:
        found = padded[rows + down + _REACH, columns + across + _REACH]
        shares[rows[found] + down, columns[found] + across] += shares[rows[found], columns[found]]
        shares[rows[found], columns[found]] = 0
        rows, columns = rows[~found], columns[~found]
