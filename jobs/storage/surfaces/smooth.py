"""Fields between the centres of cells: without kinks or overshoots, and exact at the holes.

Places are given in cells, as ``(2, m)`` rows and columns that are whole at the centres.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ....core.base.arrays import Floats
from ...space.grid import Grid

MARGIN = 3
"""How many cells beyond a place's own are read for it."""

_NEAREST = 1e-9  # cells
_LEEWAY = 1.5  # times


def cells_of(grid: Grid, places: Floats) -> Floats:
    """Return ``places (m, 2)`` in the cells of a grid."""
    down, across = grid.top - places[:, 1], places[:, 0] - grid.left
    return np.array([down / grid.cell_height - 0.5, across / grid.cell_width - 0.5]).round(7)


def pinned(fields: Floats, cells: Floats, pins: Floats, exact: Floats, count: int) -> Floats:
    """Return ``fields (F, rows, columns)`` at ``cells``, so that they are ``exact`` at ``pins``.

    The first ``count`` of them are a top and the thicknesses under it.
    """
    whole = cells.astype(np.intp)
    if (whole == cells.clip(0, np.array(fields.shape[1:])[:, None] - 1)).all():
        return fields[:, whole[0], whole[1]]
    low, high = cells.min(axis=1, keepdims=True) - 1, cells.max(axis=1, keepdims=True) + 1
    found, near = _stacked(fields, cells, count), ((pins > low) & (pins < high)).all(axis=0)
    if near.any():
        residuals = exact[:, near] - _stacked(fields, pins[:, near], count)
        found += _corrections(cells, pins[:, near], residuals)
    return found


def filled(fields: Floats) -> Floats:
    """Return ``fields (F, rows, columns)`` with the nearest cell's values where they have none."""
    gaps = np.isnan(fields).any(axis=0)
    if gaps.all() or not gaps.any():
        return fields
    rows, columns = ndimage.distance_transform_edt(
        gaps, return_distances=False, return_indices=True
    )
    return fields[:, rows, columns]


def _stacked(fields: Floats, cells: Floats, count: int) -> Floats:
    """Interpolate, with each top on its own as far as the thickness above it allows.

    A mere sum of thicknesses would hand the bends of one surface down to all the others.
    """
    found, depth = _between(fields, cells), np.zeros(cells.shape[1])
    if count > 1:
        depths = found[0] - _between(fields[0] - np.cumsum(fields[1:count], axis=0), cells)
        for thickness, own in zip(found[1:], depths):
            thickness[:] = np.clip(own - depth, thickness / _LEEWAY, thickness * _LEEWAY)
            depth += thickness
    return found


def _between(fields: Floats, cells: Floats) -> Floats:
    """Return ``fields (F, rows, columns)`` at ``cells``, as ``(F, m)``, by monotone cubics.

    A value lies between those of the four cells around it, so 0 stays 0, and a fault makes no wave.

    >>> _between(np.array([[[0.0, 0, 2, 4, 6]]]), np.array([[0, 0, 0], [0.5, 1.5, 2.5]])).tolist()
    [[0.0, 0.75, 3.0]]
    """
    last = np.array(fields.shape[1:])[:, None] - 1
    cells = cells.clip(0, last)
    whole = cells.astype(np.intp)
    rows, columns = (whole + np.arange(-1, 3)[:, None, None]).clip(0, last).swapaxes(0, 1)
    down, across = cells - whole
    return _cubic([_cubic([fields[:, i, j] for j in columns], across) for i in rows], down)


def _corrections(cells: Floats, pins: Floats, residuals: Floats) -> Floats:
    """Return what to add ``(F, m)`` at ``cells``, so that it is ``residuals (F, p)`` at ``pins``.

    It is 0 at the centres, whose values are exact already, and from a cell away. The weights are
    Franke and Little's.
    """
    pairs = cKDTree(cells.T).sparse_distance_matrix(cKDTree(pins.T), 1.0, output_type="ndarray")
    weights, (down, across) = _weight(pairs["v"]), cells % 1
    total = sum(_weight(np.hypot(i, j)) for i in (down, 1 - down) for j in (across, 1 - across))
    total = total + np.bincount(pairs["i"], weights, len(down))
    sums = [np.bincount(pairs["i"], weights * each[pairs["j"]], len(down)) for each in residuals]
    return np.array(sums) / total


def _weight(distances: Floats) -> Floats:
    return ((1 - distances).clip(0) / (distances + _NEAREST)) ** 2


def _cubic(values: list[Floats], part: Floats) -> Floats:
    """Return the curve through four ``values``, at ``part`` of the way from the second on."""
    before, rise, after = (later - earlier for earlier, later in zip(values, values[1:]))
    first, last = _slope(before, rise) - rise, _slope(rise, after) - rise
    return values[1] + part * (rise + (1 - part) * ((1 - part) * first - part * last))


def _slope(one: Floats, other: Floats) -> Floats:
    """Return the harmonic mean of two rises, and 0 at a peak, as Fritsch and Butland do."""
    product = one * other
    return np.divide(2 * product, one + other, out=np.zeros(product.shape), where=product > 0)
