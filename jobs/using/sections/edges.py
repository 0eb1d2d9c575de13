"""Lines along the edge of a model, which its cells follow only as a staircase.

A model keeps the cells whose centres are inside its outline. So a line between two of the outermost
boreholes is on no cell for half of its length, and a hole at a sharp corner is on none at all.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ....core.base.arrays import Flags, Floats, Integers
from ...space.grid import Grid

# All lengths are in cells, from a station to a cell's centre.
_SIDEWAYS = 1.25  # a straight outline has a cell this near at any angle
_AT_A_CORNER = 2.5
_WITHIN = 0.499
_AROUND = np.mgrid[-3:4, -3:4].reshape(2, -1).T


def onto_model(
    grid: Grid,
    places: Floats,
    blank: Flags,
    at_vertices: Integers,
    mapped: Callable[[Integers, Integers], Flags],
) -> tuple[Flags, Floats]:
    """Move a line's ``blank`` stations onto the nearest cell, where the line only grazes the edge.

    It does so where the model lies right beside it, and where it ends or turns just off the model.
    A line that crosses the edge, or a gap, is still blank from there.

    Args:
        places: ``(m, 2)`` the stations in the grid's CRS.
        at_vertices: the stations at which the line has its vertices.
        mapped: flags the cells at some rows and columns that have a class on any level.

    Returns:
        Which stations ``(m,)`` were moved, and all the places.
    """
    moved, places = np.zeros(len(places), bool), places.copy()
    if not blank.any():
        return moved, places
    origin, size = (grid.left, grid.top), (grid.cell_width, -grid.cell_height)
    stations = (places - origin) / size - 0.5  # so that the cells' centres are whole numbers
    own = stations[blank]
    cells = (own.round()[:, None] + _AROUND).clip(0, (grid.columns - 1, grid.rows - 1)).astype(int)
    numbers, back = np.unique((cells @ (1, grid.columns)).ravel(), return_inverse=True)
    usable = mapped(*np.divmod(numbers, grid.columns))[back].reshape(cells.shape[:2])
    steps = cells - own[:, None]
    gaps = np.where(usable, np.linalg.norm(steps, axis=2), np.inf)

    if len(places) > 1:
        turn = np.angle(np.gradient(stations @ (1, 1j)))[blank, None]
        seen = steps @ (1, 1j) * np.exp(-1j * turn)  # along the line, and across it
        abreast = np.abs(seen.real) <= (np.abs(np.cos(turn)) + np.abs(np.sin(turn))) / 2
        moved[blank] = (usable & abreast & (np.abs(seen.imag) <= _SIDEWAYS)).any(axis=1)
    stretches = ndimage.label(blank & ~moved)[0]
    too_far = stretches[blank][gaps.min(axis=1) > _AT_A_CORNER]
    moved |= np.isin(stretches, np.setdiff1d(stretches[at_vertices], [0, *too_far]))

    nearest = cells[np.arange(len(own)), gaps.argmin(axis=1)]
    within = own.clip(nearest - _WITHIN, nearest + _WITHIN)
    places[moved] = (within[moved[blank]] + 0.5) * size + origin
    return moved, places
