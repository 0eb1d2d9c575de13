"""The mapped cells of a grid as a list of points, and the way back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ..space.areas import CellAreas
from ..space.grid import Tile
from ..space.projection import reproject
from .plan import Domain

_TILE = 256


@dataclass(frozen=True)
class Cells:
    """The same cells on each level, numbered level by level.

    Attributes:
        numbers: ``(rows, columns)`` the cells' numbers on the first level, and -1 for nodata.
        points: ``(m, d)`` their centres, in the method's CRS.
        areas: ``(m,)`` in square metres or, without a CRS, in square map units.
    """

    domain: Domain
    numbers: Integers
    points: Floats
    areas: Floats

    @classmethod
    def of(cls, domain: Domain, feedback: Feedback) -> Cells:
        """List the mapped cells, and refuse a map that has none."""
        grid, count = domain.grid, 0
        numbers = np.full((grid.rows, grid.columns), -1)
        measure = CellAreas(grid, domain.gis)
        places, areas = [], []
        for window, level in grid.tiles(_TILE):
            if level:
                break
            feedback.step(window.row / grid.rows)
            rows, columns = np.nonzero(domain.mapped(window))
            if not len(rows):
                continue
            rows, columns = rows + window.row, columns + window.column
            numbers[rows, columns] = count + np.arange(len(rows))
            count += len(rows)
            centres = grid.centres(rows, columns)
            places.append(domain.points(centres)[0])
            areas.append(measure.at(centres))
        if not count:
            raise CatfieldError(
                "There is no cell to simulate. Check that the extent, mask, convex hull and "
                "maximum distance overlap, and use cells small enough to fit inside them."
            )
        points = np.concatenate(places * grid.depth)
        if grid.levels:
            points[:, 2] = np.repeat(grid.levels, count)
        return cls(domain, numbers, points, np.concatenate(areas * grid.depth))

    def in_tile(self, tile: Tile) -> Integers:
        """Return the numbers ``(rows, columns)`` of a tile's cells, and -1 for nodata."""
        row, column, rows, columns = tile.window
        numbers = self.numbers[row : row + rows, column : column + columns]
        return np.where(numbers < 0, -1, numbers + tile.level * self._per_level)

    def homes(self, coords: Floats, thickness: float) -> Integers:
        """Return the cell ``(n,)`` that holds each of ``coords (n, d)``, or -1.

        In 3-D a cell reaches half the ``thickness`` above and below its level.
        """
        domain, grid = self.domain, self.domain.grid
        places = np.array(reproject(domain.gis, coords[:, :2], domain.crs, grid.crs))
        places[~np.isfinite(places)] = np.nan
        if grid.crs is not None and grid.crs.geographic:
            edge = grid.left - grid.cell_width
            places[:, 0] = edge + (places[:, 0] - edge) % 360
        rows, columns = grid.cells_at(places)
        homes = np.where(rows < 0, -1, self.numbers[rows, columns])
        if not grid.levels:
            return homes
        levels = np.array(grid.levels)
        step = levels[1] - levels[0] if grid.depth > 1 else np.inf
        level = np.rint((coords[:, 2] - levels[0]) / step).clip(0, grid.depth - 1).astype(np.intp)
        inside = (homes >= 0) & (np.abs(coords[:, 2] - levels[level]) <= thickness * (0.5 + 1e-9))
        return np.where(inside, homes + level * self._per_level, -1)

    @property
    def _per_level(self) -> int:
        return len(self.points) // self.domain.grid.depth
