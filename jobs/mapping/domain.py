"""Which cells of a grid are mapped, and how they meet the samples' coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.base.arrays import Flags, Floats, Integers
from ...core.old_map import OldMap
from ...core.search import Neighbourhood
from ...core.search.blocks import block_order
from ..reading.covariates.bands import CovariateColumn, read_bands
from ..reading.outcrops.cover import Cover
from ..space.gis import Crs, Gis, Window
from ..space.grid import Grid
from ..space.outline import Outline
from ..space.projection import reproject
from ..storage.rasters.ground import GroundGrid

_OVERVIEW_CELLS = 2**18


@dataclass(frozen=True)
class Domain:
    """The mapped cells of a grid, as a method sees them. Workers get this, and no samples.

    Attributes:
        crs: the CRS that the method works in.
        outlines: a mapped cell is inside all of these.
        reach: a search of the samples' positions, and the greatest distance to map from them.
        covariates: None for one that is not worth reading, and is given as unknown.
        level_step: the cells' height in 3-D; 0 for a single level that was given none.
        ground: in 3-D, a cell whose centre is above this is not mapped.
        cover: in 2-D, the polygons among the samples, whose cells need no estimate.
        within: an old map, beyond whose outline nothing is mapped.
    """

    grid: Grid
    gis: Gis
    crs: Crs | None
    outlines: tuple[Outline, ...] = ()
    reach: tuple[Neighbourhood, float] | None = None
    covariates: tuple[CovariateColumn | None, ...] = ()
    level_step: float = 0.0
    ground: GroundGrid | None = None
    cover: Cover | None = None
    within: OldMap | None = None

    def mapped(self, window: Window) -> Flags:
        """Flag the columns ``(rows, columns)`` of a window that are mapped, up to the ground."""
        flags = np.ones((window.rows, window.columns), bool)
        for outline in self.outlines:
            flags &= outline.covers(self.grid, window)
        if self.within is not None:
            points = self._working(self.grid.window_centres(window))[0]
            flags &= self.within.units_at(*points.T).reshape(flags.shape) >= 0
        if (self.reach is not None or self.crs != self.grid.crs) and flags.any():
            order = block_order(window.rows, window.columns)
            centres = self.grid.centres(order.rows + window.row, order.columns + window.column)
            near = self._near(centres)[order.position]
            if self.cover is not None and self.reach is not None:
                near |= self.cover.overlay.at_cells(self.grid, window) >= 0
            flags &= near
        return flags

    def points(self, centres: Floats) -> tuple[Floats, Floats]:
        """Return cell ``centres (m, 2)`` in the method's CRS, and their covariates ``(m, c)``."""
        points = self._working(centres)[0]
        return points, read_bands(self.gis, self.covariates, points, self.crs)

    def reading_only(self, columns: Sequence[int]) -> Domain:
        """Return the domain with all its other covariates unknown, which saves reading them."""
        kept = (each if at in columns else None for at, each in enumerate(self.covariates))
        return replace(self, covariates=tuple(kept))

    def cells_at(self, coords: Floats) -> tuple[Integers, Integers, Integers]:
        """Return the row, column and level ``(n,)`` that hold the method's ``coords (n, d)``.

        All three are -1 off the grid. A cell reaches half a step above and below its level.
        """
        grid = self.grid
        places = np.array(reproject(self.gis, coords[:, :2], self.crs, grid.crs))
        places[~np.isfinite(places)] = np.nan
        if grid.crs is not None and grid.crs.geographic:
            edge = grid.left - grid.cell_width
            places[:, 0] = edge + (places[:, 0] - edge) % 360
        rows, columns = grid.cells_at(places)
        level = np.zeros(len(coords), np.intp)
        if grid.levels:
            level = grid.nearest_levels(coords[:, 2])
            apart = np.abs(coords[:, 2] - np.array(grid.levels)[level])
            rows = np.where(apart <= self.level_step * (0.5 + 1e-9), rows, -1)
        return rows, np.where(rows < 0, -1, columns), np.where(rows < 0, -1, level)

    def targets(self, count: int = 4000) -> Floats:
        """Return up to ``count`` points ``(m, d)``, spread evenly over the mapped cells.

        Those whose class the ``cover`` gives are left out, unless there are no others.
        """
        grid, rng = self.grid, np.random.default_rng(0)
        coarse, mapped, unknown = self._overview(64 * count)
        columns = np.flatnonzero(unknown if unknown.any() else mapped)
        cells = drawn = len(columns) * grid.depth
        if self.ground is not None:  # draw so many more that enough are left under the ground
            heights = self.ground(coarse.centres(*np.divmod(columns, coarse.columns)))
            drawn = max(1, int(np.searchsorted(np.sort(grid.levels), heights, "right").sum()))
        chosen = rng.choice(cells, min(count * cells // (drawn or 1), cells), replace=False)
        level, cell = np.divmod(chosen, len(columns) or 1)
        if self.ground is not None:
            kept = np.flatnonzero(grid.underground(heights[cell], level))[:count]
            level, cell = level[kept], cell[kept]
        points = self._working(coarse.centres(*np.divmod(columns[cell], coarse.columns)))[0]
        return np.column_stack([points, np.array(grid.levels)[level]]) if grid.levels else points

    def covered_share(self) -> float:
        """Return about how much of the map has its class from the ``cover``."""
        if self.cover is None:
            return 0.0
        _, mapped, unknown = self._overview(_OVERVIEW_CELLS)
        return float((mapped & ~unknown).sum() / max(1, mapped.sum()))

    def _overview(self, cells: int) -> tuple[Grid, Flags, Flags]:
        """Return a grid of about so many cells, which are mapped, and which of those estimated."""
        grid = self.grid
        stride = max(1, math.ceil(math.sqrt(grid.rows * grid.columns / cells)))
        coarse = grid.resampled(math.ceil(grid.rows / stride), math.ceil(grid.columns / stride))
        whole = Window(0, 0, coarse.rows, coarse.columns)
        mapped = replace(self, grid=coarse).mapped(whole)
        unknown = mapped if self.cover is None else mapped & (self.cover.at(coarse, whole) < 0)
        return coarse, mapped, unknown

    def _near(self, centres: Floats) -> Flags:
        points, near = self._working(centres)
        if self.reach is not None:
            near &= self.reach[0].around(points).distance[0] <= self.reach[1] * (1 + 1e-8)
        return near

    def _working(self, centres: Floats) -> tuple[Floats, Flags]:
        """Return the centres in the method's CRS, and flags of those that have a place there."""
        if self.crs == self.grid.crs:
            return centres, np.ones(len(centres), bool)
        points = reproject(self.gis, centres, self.grid.crs, self.crs)
        placed = np.isfinite(points).all(axis=1)
        return np.where(placed[:, None], points, 0.0), placed
