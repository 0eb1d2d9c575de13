"""A raster's values at scattered points, read a block at a time."""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Flags, Floats
from ...space.gis import Crs, RasterReader, Window

_BLOCK = 1024  # cells along the side of the largest window that is read
_CENTRAL = 1e-9  # cells


def values_at(
    raster: RasterReader, band: int, points: Floats, crs: Crs | None, *, smooth: bool = False
) -> Floats:
    """Return a band's values ``(m,)`` at ``points (m, 2)`` in its ``crs``; NaN where it has none.

    They are those of the cells that the points lie in. If ``smooth``, they are interpolated
    between the four nearest cells wherever all four have a value.
    """
    info = raster.info
    x0, xc, xr, y0, yc, yr = info.transform
    dx, dy = (
        np.where(np.isfinite(at), at - start, np.nan) for at, start in zip(points.T, (x0, y0))
    )
    if crs is not None and crs.geographic and xc > 0 and xr == 0:
        dx %= 360  # longitudes may run from 0 to 360 in one and from -180 in the other
    determinant = xc * yr - xr * yc
    row, column = (xc * dy - yc * dx) / determinant, (yr * dx - xr * dy) / determinant
    inside = np.flatnonzero(
        (row >= 0) & (row <= info.rows) & (column >= 0) & (column <= info.columns)
    )
    if len(inside) == len(points) > 0 and max(np.ptp(row), np.ptp(column)) < _BLOCK:
        return _read_group(raster, band, row, column, smooth)
    values = np.full(len(points), np.nan)
    block = row[inside] // _BLOCK * (info.columns // _BLOCK + 1) + column[inside] // _BLOCK
    order = np.argsort(block, kind="stable")
    for group in np.split(inside[order], np.flatnonzero(np.diff(block[order])) + 1):
        if len(group):
            values[group] = _read_group(raster, band, row[group], column[group], smooth)
    return values


def _on_centres(cells: Floats) -> bool:
    """Tell whether all places ``(m,)`` are centres of cells, as those of a map on this grid are."""
    return all(np.abs(each - np.floor(each) - 0.5).max() < _CENTRAL for each in (cells[:1], cells))


def _read_group(
    raster: RasterReader, band: int, row: Floats, column: Floats, smooth: bool
) -> Floats:
    top, left = max(0, int(row.min()) - 1), max(0, int(column.min()) - 1)
    rows = min(raster.info.rows, int(row.max()) + 2) - top
    columns = min(raster.info.columns, int(column.max()) + 2) - left
    cells = raster.read(band, Window(top, left, rows, columns))
    cells[~np.isfinite(cells)] = np.nan

    cells, width = np.pad(cells, 1, "edge").ravel(), columns + 2

    def nearest(chosen: Flags | slice) -> Floats:
        i, j = (row[chosen] + 1).astype(np.intp), (column[chosen] + 1).astype(np.intp)
        return cells.take((i - top) * width + j - left)

    if not smooth or (_on_centres(row) and _on_centres(column)):
        return nearest(slice(None))
    i, j = np.floor(row - 0.5), np.floor(column - 0.5)
    down, across = row - 0.5 - i, column - 0.5 - j
    first = ((i + 1 - top) * width + (j + 1 - left)).astype(np.intp)
    upper, lower = (
        cells[start:].take(first) * (1 - across) + cells[start + 1 :].take(first) * across
        for start in (0, width)
    )
    blended = upper * (1 - down) + lower * down
    gaps = np.isnan(blended)
    blended[gaps] = nearest(gaps)
    return blended
