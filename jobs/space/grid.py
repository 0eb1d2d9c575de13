"""The map's grid, and the tiles in which it is made."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.checks import require_number, require_positive
from ...core.base.errors import CatfieldError
from ...core.base.limits import MAX_BANDS, MAX_CELLS, MAX_CELLS_ALONG
from .gis import Crs, Transform, Window
from .shapes import Extent

_CELLS_BY_DEFAULT = 500  # along the longer side
_SMALLEST_TILE = 64
_VALUES_PER_TILE = 2**21
_CELLS_PER_STACK = 2**17
_ON_THE_GROUND = 1e-6  # in steps: a centre no higher above it than this is on it


class Tile(NamedTuple):
    """A window on one level. A 2-D map has just level 0."""

    window: Window
    level: int = 0


class TileStack(NamedTuple):
    """A window on several levels in a row, which are made together."""

    window: Window
    levels: range

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of levels, rows and columns."""
        return len(self.levels), self.window.rows, self.window.columns


@dataclass(frozen=True)
class Grid:
    """North-up cells from the top left corner, at each height in ``levels`` if the map is 3-D."""

    left: float
    top: float
    cell_width: float
    cell_height: float
    rows: int
    columns: int
    crs: Crs | None = None
    levels: tuple[float, ...] = ()

    @classmethod
    def covering(
        cls, extent: Extent, cell_size: float | None = None, levels: tuple[float, ...] = ()
    ) -> Grid:
        """Keep the top left corner and the cell size, and grow to whole cells.

        An extent without width or height gets one cell across, centred on it.

        >>> Grid.covering(Extent(10, 20, 35, 30), 10).extent
        Extent(left=10, bottom=20, right=40, top=30, crs=None)
        """
        width, height = extent.right - extent.left, extent.top - extent.bottom
        fitting = round_size(max(width, height) / _CELLS_BY_DEFAULT or 1.0)
        size = fitting if cell_size is None else cell_size
        unit = f" {extent.crs.unit}" if extent.crs else ""
        area = f"an area of {width:.6g} × {height:.6g}{unit}"
        cure = f"A cell size of {fitting:g}{unit} would fit; it is in the rasters' unit."
        if not (math.isfinite(size) and size > 0):
            raise CatfieldError(f"A cell size of {size:g} makes endless cells on {area}. {cure}")
        # Coordinates carry rounding error, which must not add a row.
        error = 8 * np.spacing(
            max(map(abs, (extent.left, extent.right, extent.top, extent.bottom)))
        )
        columns, rows = (
            max(1.0, float(np.ceil(float(side - error) / size - 1e-9))) for side in (width, height)
        )
        cells = rows * columns * max(1, len(levels))
        if cells > MAX_CELLS or max(rows, columns) > MAX_CELLS_ALONG:
            shape = f"{columns:,.0f} × {rows:,.0f}" + (f" × {len(levels)}" if levels else "")
            raise CatfieldError(
                f"A cell size of {size:g}{unit} on {area} makes {shape} = {cells:.3g} cells. The "
                f"limit is {MAX_CELLS:,}, and {MAX_CELLS_ALONG:,} along a side. {cure}"
            )
        left = extent.left if width else extent.left - size / 2
        top = extent.top if height else extent.top + size / 2
        return cls(left, top, size, size, int(rows), int(columns), extent.crs, levels)

    @property
    def transform(self) -> Transform:
        """GDAL's geotransform."""
        return self.left, self.cell_width, 0.0, self.top, 0.0, -self.cell_height

    @property
    def extent(self) -> Extent:
        """The outer edges."""
        right = self.left + self.columns * self.cell_width
        return Extent(self.left, self.top - self.rows * self.cell_height, right, self.top, self.crs)

    @property
    def depth(self) -> int:
        """The number of levels: 1 for a 2-D map."""
        return max(1, len(self.levels))

    def resampled(self, rows: int, columns: int) -> Grid:
        """Return a grid over the same extent, with other numbers of rows and columns."""
        width = self.cell_width * self.columns / columns
        height = self.cell_height * self.rows / rows
        return replace(self, cell_width=width, cell_height=height, rows=rows, columns=columns)

    def nearest_levels(self, z: Floats) -> Integers:
        """Return the level ``(m,)`` nearest to each finite ``z (m,)``."""
        step = self.levels[1] - self.levels[0] if self.depth > 1 else np.inf
        return np.rint((z - self.levels[0]) / step).clip(0, self.depth - 1).astype(np.intp)

    def underground(self, ground: Floats, levels: Integers) -> Floats:
        """Return the heights, in steps, of cells on ``levels`` under ``ground``. The two broadcast.

        A cell whose centre is above the ground has none. The first cell below reaches exactly to
        the ground, so it has from 0.5 to 1.5, and the others have 1.

        >>> grid = Grid(0, 0, 1, 1, 1, 1, levels=(30.0, 20.0, 10.0))
        >>> grid.underground(np.array([[27.0], [21.0]]), np.arange(3))
        array([[0. , 1.2, 1. ],
               [0. , 0.6, 1. ]])
        """
        step = abs(self.levels[1] - self.levels[0]) if self.depth > 1 else 1.0
        depth = (np.where(np.isnan(ground), np.inf, ground) - np.array(self.levels)[levels]) / step
        topmost = (depth < 1 - _ON_THE_GROUND) & (self.depth > 1)
        return np.where(depth < -_ON_THE_GROUND, 0.0, np.where(topmost, depth + 0.5, 1.0))

    def centres(self, rows: Integers, columns: Integers) -> Floats:
        """Return the centres ``(m, 2)`` of the cells at ``rows (m,)`` and ``columns (m,)``."""
        x = self.left + (columns + 0.5) * self.cell_width
        return np.column_stack([x, self.top - (rows + 0.5) * self.cell_height])

    def window_centres(self, window: Window) -> Floats:
        """Return the centres ``(rows · columns, 2)`` of a window's cells, row by row."""
        rows, columns = np.divmod(np.arange(window.rows * window.columns), window.columns)
        return self.centres(rows + window.row, columns + window.column)

    def evened(self, points: Floats) -> Floats:
        """Return ``points (m, 2)`` from the grid's corner, with x and y to one scale."""
        middle = math.radians(self.top - self.rows * self.cell_height / 2)
        shrunk = math.cos(middle) if self.crs and self.crs.geographic else 1.0
        return (points - (self.left, self.top)) * (shrunk, 1.0)

    def cells_at(self, points: Floats) -> tuple[Integers, Integers]:
        """Return the row and column ``(m,)`` of ``points (m, 2)``, and -1 for both outside.

        The outer edges belong to the grid.
        """
        places = np.stack(
            [
                (self.top - points[:, 1]) / self.cell_height,
                (points[:, 0] - self.left) / self.cell_width,
            ]
        )
        shape = np.array([[self.rows], [self.columns]])
        inside = ((places >= -1e-9) & (places <= shape + 1e-9)).all(axis=0)
        rows, columns = np.where(inside, np.floor(places).clip(0, shape - 1), -1).astype(np.intp)
        return rows, columns

    def tiles(self, size: int) -> Iterator[Tile]:
        """Yield square tiles, cut short at the edges: level by level, row by row."""
        for level in range(self.depth):
            for window in self.windows(size):
                yield Tile(window, level)

    def windows(self, size: int) -> Iterator[Window]:
        """Yield the windows of one level's tiles."""
        for row in range(0, self.rows, size):
            for column in range(0, self.columns, size):
                rows, columns = min(size, self.rows - row), min(size, self.columns - column)
                yield Window(row, column, rows, columns)

    def stacks(self, size: int, bands: int) -> tuple[Iterator[TileStack], int]:
        """Return the tiles in stacks as deep as memory allows for ``bands``, and their number."""
        cells = min(size, self.rows) * min(size, self.columns)
        deepest = max(1, min(_CELLS_PER_STACK, _VALUES_PER_TILE // bands) // cells)
        count = math.ceil(self.depth / deepest)
        ends = [self.depth * part // count for part in range(count + 1)]
        stacks = (
            TileStack(window, range(first, last))
            for window in self.windows(size)
            for first, last in zip(ends, ends[1:])
        )
        return stacks, self.tile_count(size) // self.depth * count

    def tile_count(self, size: int) -> int:
        """Return how many tiles ``tiles`` yields."""
        return self.depth * math.ceil(self.rows / size) * math.ceil(self.columns / size)


def tile_side(bands: int, largest: int = 256) -> int:
    """Return a side for tiles that keeps so many bands of one small in memory.

    >>> tile_side(5), tile_side(100), tile_side(1000)
    (256, 128, 64)
    """
    side = largest
    while side > _SMALLEST_TILE and side * side * bands > _VALUES_PER_TILE:
        side //= 2
    return side


def round_size(size: float) -> float:
    """Return the nearest of 1, 2, 2.5 and 5 times a power of ten.

    >>> round_size(0.0093), round_size(23.0)
    (0.01, 25.0)
    """
    power = math.floor(math.log10(size))
    choices = [float(f"{digits}e{power}") for digits in (1, 2, 2.5, 5, 10)]
    return min(choices, key=lambda choice: abs(math.log(choice / size)))


def round_limits(low: float, high: float) -> tuple[float, float]:
    """Return two different round numbers that take in ``low`` and ``high``, for a colour ramp.

    >>> round_limits(3.7, 98.2), round_limits(0.0, 0.0)
    ((0.0, 100.0), (0.0, 1.0))
    """
    step = round_size((high - low) / 20 or 1.0)
    first = math.floor(low / step)
    return step * first, step * max(math.ceil(high / step), first + 1)


def levels_between(
    top: float | None, bottom: float | None, step: float | None
) -> tuple[float, ...]:
    """Return heights, or depths, from ``top`` towards ``bottom``; none if all three are None.

    >>> levels_between(10, 5, 2), levels_between(0, 0.3, 0.1), levels_between(7, 7, None)
    ((10.0, 8.0, 6.0), (0.0, 0.1, 0.2, 0.3), (7.0,))
    """
    if top is None and bottom is None and step is None:
        return ()
    if top is None or bottom is None or (step is None and top != bottom):
        raise CatfieldError(
            "A 3-D map needs all of `LEVEL_TOP`, `LEVEL_BOTTOM` and `LEVEL_STEP`. Give all three, "
            "or none for a 2-D map."
        )
    require_number("LEVEL_TOP", top)
    require_number("LEVEL_BOTTOM", bottom)
    step = 1.0 if step is None else step
    require_positive("LEVEL_STEP", step)
    steps = abs(bottom - top) / step + 1e-9
    if steps >= MAX_BANDS:
        raise CatfieldError(
            f"A step of {step:g} makes {steps + 1:.3g} levels, and a GeoTIFF holds {MAX_BANDS:,} "
            "bands. Raise `LEVEL_STEP`."
        )
    signed = math.copysign(step, bottom - top)
    digits = 9 - math.floor(math.log10(step))
    return tuple(round(top + signed * level, digits) + 0.0 for level in range(int(steps) + 1))
