"""What confines a measurement from above and below: heights, a depth, and design surfaces."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ....core.base.arrays import Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ...space.gis import MapFile, Window
from ...space.grid import Grid
from ...space.outline import bounds
from ...space.projection import reproject
from ...storage.rasters.ground import Surface
from ..models.raster import ModelRaster
from ..models.vertical import Vertical

UPPER, LOWER = "UPPER_SURFACE", "LOWER_SURFACE"

_BLOCK = 1024  # cells along the side of the windows in which a surface is read
_MOST_READ = 2**26  # cells. Of a larger surface, only the part near the model is read


@dataclass(frozen=True)
class Design:
    """A raster of heights, such as a road's formation. Nothing is measured where it has none.

    Attributes:
        near: ``(rows, columns)`` the model's cells that it may have a height in.
        area: that of all its heights, in the model's cells.
        fineness: how many of its cells lie along one of the model's.
        span: its least and its greatest height.
    """

    surface: Surface
    near: Flags
    area: float
    fineness: float
    span: tuple[float, float]

    @classmethod
    def of(cls, name: str, file: MapFile, model: ModelRaster, feedback: Feedback) -> Design:
        """Open the raster of the parameter ``name``, and refuse one that is off the model."""
        grid, surface = model.grid, Surface.of(model.gis, file, model.grid.crs, feedback)
        near, area, span = np.zeros((grid.rows, grid.columns), bool), 0.0, (math.inf, -math.inf)
        with model.gis.open(surface.file) as raster:
            rows, columns = raster.info.rows, raster.info.columns
            x0, xc, xr, y0, yc, yr = raster.info.transform

            def placed(cells: Floats) -> Floats:
                own = cells @ np.array([[xr, yr], [xc, yc]]) + (x0, y0)
                return reproject(model.gis, own, surface.own_crs, grid.crs)

            middle, *beside = placed(np.add([[0, 0], [1, 0], [0, 1]], (rows / 2, columns / 2)))
            with np.errstate(invalid="ignore"):
                size = abs(np.linalg.det(beside - middle)) / (grid.cell_width * grid.cell_height)
            size = size if 0 < size < math.inf else 1.0
            side = int(np.clip(0.5 / size**0.5, 1, _BLOCK))  # of the squares that are placed
            for window in Grid(0, 0, 1, 1, rows, columns).windows(_BLOCK):
                feedback.step()
                if rows * columns > _MOST_READ and not _meets(grid, placed(_corners(window))):
                    area += size * window.rows * window.columns
                    continue
                heights = raster.read(0, window) * surface.factor
                if (known := np.isfinite(heights)).any():
                    span = min(span[0], heights[known].min()), max(span[1], heights[known].max())
                    area += size * known.sum()
                    squares = np.argwhere(pooled(known, side)) + 0.5
                    row, column = grid.cells_at(placed(squares * side + window[:2]))
                    near[row[row >= 0], column[row >= 0]] = True
            if size > 1:  # so its cells' centres may all be off the model
                centres = grid.window_centres(Window(0, 0, grid.rows, grid.columns))
                near |= np.isfinite(surface(centres)).reshape(near.shape)
            if not near.any():
                lies = _box(placed(_corners(Window(0, 0, rows, columns))))
                corners = grid.centres(
                    np.array([0, grid.rows]) - 0.5, np.array([0, grid.columns]) - 0.5
                )
                raise CatfieldError(
                    f"`{name}`, {file.name}, has no height anywhere on the model. It lies at "
                    f"{lies}, and the model at {_box(corners)}. Check its CRS and its nodata."
                )
        return cls(surface, ndimage.maximum_filter(near, 3), float(area), size**-0.5, span)


@dataclass(frozen=True)
class Limits:
    """``upper`` and ``lower`` are in the user's Z, and ``designs`` by their parameters' names."""

    vertical: Vertical
    upper: float | None
    lower: float | None
    depth: float | None
    designs: dict[str, Design]

    def designed(self, places: Floats) -> Floats:
        """Return the lower and the upper design's heights ``(2, n)``, infinite if there is none."""
        return np.array(
            [
                self.designs[name].surface(places)
                if name in self.designs
                else np.full(len(places), free)
                for name, free in ((LOWER, -math.inf), (UPPER, math.inf))
            ]
        )

    def at(self, places: Floats, designed: Floats, ground: Floats) -> tuple[Floats, Floats]:
        """Return the floor and the ceiling ``(n,)`` within columns, or NaN where one is unknown."""
        vertical, datum = self.vertical, self.vertical.datum(places)
        floor, ceiling = np.where(np.isinf(designed), designed, designed - datum)
        if self.lower is not None:
            floor = np.maximum(floor, vertical.within_columns(self.lower, datum))
        if self.upper is not None:
            ceiling = np.minimum(ceiling, vertical.within_columns(self.upper, datum))
        if self.depth is not None:
            ground = np.where(np.isnan(ground), vertical.faces[0], ground)
            floor = np.maximum(floor, ground - self.depth)
        return floor, ceiling


def pooled(values: np.ndarray, side: int) -> Floats:
    """Return the sums of ``values (rows, columns)`` in squares, which are cut short at the edges.

    >>> pooled(np.ones((2, 3)), 2).tolist()
    [[4.0, 2.0]]
    """
    for axis in (0, 1):
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis, float)
    return values


def _corners(window: Window) -> Floats:
    return np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * window[2:] + window[:2]


def _meets(grid: Grid, points: Floats) -> bool:
    box, own = bounds(points), grid.extent
    across = box.left < own.right and own.left < box.right
    return across and box.bottom < own.top and own.bottom < box.top


def _box(points: Floats) -> str:
    box = bounds(points)
    return f"x {box.left:.7g} to {box.right:.7g}, y {box.bottom:.7g} to {box.top:.7g}"
