"""Taking a map's grid from another raster, so that their cells line up."""

from __future__ import annotations

import math
from dataclasses import replace

from ....core.base.errors import CatfieldError
from ....core.base.limits import MAX_CELLS, MAX_CELLS_ALONG
from ...space.gis import Crs, Gis, MapFile
from ...space.grid import Grid
from ...space.shapes import Extent
from .opening import open_north_up
from .stored import grid_of

_ON_A_SIDE = 1e-6  # in cells: an edge no farther than this from a cell's side is on it


def template_grid(gis: Gis, file: MapFile, samples_crs: Crs | None) -> Grid:
    """Return a raster's grid. Without a CRS of its own, it is in that of the samples."""
    with gis.open(file) as raster:
        if raster.info.transform[2] or raster.info.transform[4]:
            raise CatfieldError(
                f"{file.name} is rotated, and maps are north-up. Give another raster as "
                "`GRID_LIKE`, or turn this one with “Warp (reproject)”."
            )
    with open_north_up(gis, file) as raster:
        grid = grid_of(raster.info)
    if samples_crs is None and grid.crs is not None:
        raise CatfieldError(
            f"The samples have no CRS, so they cannot be placed on the grid of {file.name}, which "
            f"is in {grid.crs.name}. Assign the layer's CRS first, or clear `GRID_LIKE`."
        )
    return replace(grid, crs=grid.crs or samples_crs)


def aligned(template: Grid, extent: Extent, levels: tuple[float, ...]) -> Grid:
    """Return the cells of the template, continued if need be, that cover the extent.

    >>> grid = aligned(Grid(0, 100, 10, 5, 20, 10), Extent(12, 80, 30, 97), ())
    >>> grid.left, grid.top, grid.columns, grid.rows
    (10, 100, 2, 4)
    """
    width, height = template.cell_width, template.cell_height
    column, columns = _span(extent.left - template.left, extent.right - template.left, width)
    row, rows = _span(template.top - extent.top, template.top - extent.bottom, height)
    if rows * columns * max(1, len(levels)) > MAX_CELLS or max(rows, columns) > MAX_CELLS_ALONG:
        raise CatfieldError(
            f"The grid of `GRID_LIKE` has {columns:,} × {rows:,} cells here. The limit is "
            f"{MAX_CELLS:,} on all levels, and {MAX_CELLS_ALONG:,} along a side. Map a part of it "
            "with `EXTENT` or `MASK`."
        )
    left, top = template.left + column * width, template.top - row * height
    return replace(template, left=left, top=top, rows=rows, columns=columns, levels=levels)


def _span(start: float, end: float, size: float) -> tuple[int, int]:
    """Return the first of the cells that reach from ``start`` to ``end``, and their number."""
    first = math.floor(start / size + _ON_A_SIDE)
    return first, max(1, math.ceil(end / size - _ON_A_SIDE) - first)
