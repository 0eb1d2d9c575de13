"""The mapped cells of a grid as a list of points, and the way back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ..space.areas import CellAreas
from ..space.grid import Tile
from .domain import Domain

_TILE = 256


@dataclass(frozen=True)
class MappedCells:
    """The mapped cells, numbered level by level.

    Attributes:
        columns: ``(rows, columns)`` the numbers of the mapped columns, and -1 for the others.
        numbers: ``(levels, c + 1)`` the cell on each level of each of those c columns, or -1 in
            the air. The last entry of each level is -1, for the columns that are not mapped.
        points: ``(m, d)`` the cells' centres, in the method's CRS.
        covariates: ``(m, c)`` there.
        ground: ``(m,)`` the height of the ground above them, or None.
        areas: ``(m,)`` in square metres or, without a CRS, in square map units. A cell at the
            ground counts for as much as reaches up to it.
    """

    domain: Domain
    columns: Integers
    numbers: Integers
    points: Floats
    covariates: Floats
    ground: Floats | None
    areas: Floats

    @classmethod
    def of(cls, domain: Domain, feedback: Feedback) -> MappedCells:
        """List the mapped cells, and refuse a map that has none."""
        grid, count = domain.grid, 0
        numbered, parts = np.full((grid.rows, grid.columns), -1), []
        for window in grid.windows(_TILE):
            feedback.step(window.row / grid.rows)
            rows, columns = np.nonzero(domain.mapped(window))
            rows, columns = rows + window.row, columns + window.column
            numbered[rows, columns] = count + np.arange(len(rows))
            count += len(rows)
            parts.append(grid.centres(rows, columns))
        centres, heights = np.concatenate(parts), np.ones((grid.depth, count))
        ground = None if domain.ground is None else domain.ground(centres)
        if ground is not None:
            heights = grid.underground(ground, np.arange(grid.depth)[:, None])
        level, column = np.nonzero(heights)
        if not len(column):
            raise CatfieldError(
                "There is no cell to simulate. Check that the extent, mask, convex hull and "
                "maximum distance overlap, and use cells small enough to fit inside them."
            )
        numbers = np.full((grid.depth, count + 1), -1, np.min_scalar_type(-len(column)))
        numbers[level, column] = np.arange(len(column))
        areas = CellAreas(grid, domain.gis).at(centres)[column] * heights[level, column]
        points, covariates = (each[column] for each in domain.points(centres))
        if grid.levels:
            points = np.column_stack([points, np.array(grid.levels)[level]])
        ground = None if ground is None else ground[column]
        return cls(domain, numbered, numbers, points, covariates, ground, areas)

    def in_tile(self, tile: Tile) -> Integers:
        """Return the numbers ``(rows, columns)`` of a tile's cells, and -1 for nodata."""
        row, column, rows, columns = tile.window
        return self.numbers[tile.level, self.columns[row : row + rows, column : column + columns]]

    def impose_cover(self, codes: Integers) -> None:
        """Give the cells inside polygons their class, in each realisation of ``codes (R, m)``."""
        cover, grid = self.domain.cover, self.domain.grid
        if cover is not None:
            for tile in grid.tiles(_TILE):
                numbers, known = self.in_tile(tile), cover.at(grid, tile.window)
                both = (numbers >= 0) & (known >= 0)
                codes[:, numbers[both]] = known[both]

    def homes(self, coords: Floats) -> Integers:
        """Return the cell ``(n,)`` that holds each of ``coords (n, d)``, or -1."""
        rows, columns, levels = self.domain.cells_at(coords)
        homes = self.numbers[levels, self.columns[rows, columns]].astype(np.intp)
        return np.where(rows < 0, -1, homes)
