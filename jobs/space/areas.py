"""The areas of a grid's cells: square metres on the ground or, without a CRS, square map units."""

from __future__ import annotations

import numpy as np

from ...core.base.arrays import Floats
from .gis import Gis
from .grid import Grid
from .outline import corners
from .projection import ground_areas, is_distorted


class CellAreas:
    """``even`` is the area of every cell, or None if the grid's CRS distorts areas."""

    def __init__(self, grid: Grid, gis: Gis) -> None:
        self._grid = grid
        self._gis = gis
        plain = grid.cell_width * grid.cell_height * (grid.crs.metres if grid.crs else 1.0) ** 2
        self.even = None if is_distorted(gis, corners(grid.extent), grid.crs) else plain

    def at(self, centres: Floats) -> Floats:
        """Return the areas ``(m,)`` of the cells with ``centres (m, 2)``."""
        grid = self._grid
        if self.even is None and grid.crs is not None:
            return ground_areas(self._gis, centres, grid.crs, grid.cell_width, grid.cell_height)
        return np.full(len(centres), self.even)
