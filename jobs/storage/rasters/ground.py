"""The ground of a 3-D model: how its rasters store it, and how it is read back.

``open_ground`` is what a job that uses a finished model calls. docs/rules/rasters.md describes the
stored format.
"""

from __future__ import annotations

import base64
import json
import math
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ...space.gis import Crs, Gis, MapFile, RasterInfo, Window
from ...space.grid import Grid
from ...space.projection import reproject
from ..height_units import height_factor
from ..voids import Excerpt, without_voids
from .opening import open_north_up
from .sampling import values_at

_KEY = "CATFIELD_GROUND"
_MOST_STORED = 2**16  # heights
_UNKNOWN = 2**16 - 1  # the count of steps that stands for no height
_STEPS_PER_LEVEL = 200
_TILE = 512
_MOST_EXAMINED = 2**22  # cells of a surface, in the search for voids
_MOST_COMPARED = 2000


@dataclass(frozen=True)
class GroundHeights:
    """The ground's height, from the first of ``sources`` that knows it at each point.

    ``origin`` ends the sentence "The ground is …". A ground that is not ``known`` is merely the top
    of the model's cells.
    """

    sources: tuple[Callable[[Floats], Floats], ...]
    origin: str
    known: bool = True

    def at(self, points: Floats) -> Floats:
        """Return the heights ``(m,)`` at ``points (m, 2)``, and NaN where none is known."""
        heights = np.full(len(points), np.nan)
        for source in self.sources:
            unknown = np.isnan(heights)
            if unknown.any():
                heights[unknown] = source(points[unknown, :2])
        return heights


@dataclass(frozen=True)
class Surface:
    """A raster of heights in ``own_crs``, to be read at points in ``crs``.

    Its values times ``factor`` are heights in the unit of Z.
    """

    gis: Gis
    file: MapFile
    own_crs: Crs | None
    crs: Crs | None
    factor: float = 1.0

    @classmethod
    def of(
        cls,
        gis: Gis,
        file: MapFile,
        crs: Crs | None,
        feedback: Feedback,
        beside: Floats | None = None,
    ) -> Surface:
        """Open the raster, whose first band holds the heights, and find its voids and its unit.

        Points ``beside (n, 3)``, at or under the ground, can show which unit Z has.
        """
        with gis.open(file) as raster:
            info, seen = raster.info, Excerpt.of(raster, 0, _MOST_EXAMINED)
        own_crs, bands = info.crs, len(info.descriptions)
        if own_crs is None and crs is not None:
            feedback.warn(f"The surface {file.name} has no CRS. Taken as {crs.name}.")
        if bands > 1:
            feedback.warn(f"The surface {file.name} has {bands} bands. The first one is used.")
        file, _ = without_voids(file, 0, seen, f"The surface {file.name}", feedback, heights=True)
        bare = cls(gis, file, own_crs or crs, crs)

        def compared() -> tuple[Floats, Floats]:
            if beside is None or not len(beside):
                return np.empty(0), np.empty(0)
            some = beside[:: math.ceil(len(beside) / _MOST_COMPARED)]
            return some[:, 2], bare(some[:, :2])

        return replace(bare, factor=height_factor(info, crs, file.name, compared, feedback))

    def __call__(self, points: Floats) -> Floats:
        places = reproject(self.gis, points, self.crs, self.own_crs)
        with self.gis.open(self.file) as raster:
            return self.factor * values_at(raster, 0, places, self.own_crs, smooth=True)


@dataclass(frozen=True)
class GroundGrid:
    """``heights (rows, columns)`` at the centres of a grid's cells, with NaN where unknown.

    If ``smooth``, heights between the centres are interpolated, and otherwise each cell is flat.
    A ground that is ``from_collars`` was measured only at the holes.
    """

    grid: Grid
    heights: Floats
    smooth: bool = True
    from_collars: bool = False

    @classmethod
    def sampled(
        cls, grid: Grid, height_at: Callable[[Floats], Floats], most: int = _MOST_STORED
    ) -> GroundGrid:
        """Take the heights at a model's own columns, or on a coarser grid of the ``most`` cells."""
        coarse = thinned(grid, most)
        rows, columns = coarse.rows, coarse.columns
        heights = height_at(coarse.window_centres(Window(0, 0, rows, columns)))
        return cls(coarse, heights.reshape(rows, columns))

    @classmethod
    def stored_in(cls, info: RasterInfo) -> GroundGrid | None:
        """Return the ground that a raster stores, or None if it has none that can be read."""
        try:
            content = json.loads(info.metadata[_KEY])
            rows, columns = int(content["rows"]), int(content["columns"])
            left, top, width, height = map(float, content["grid"])
            heights = unpacked(content, rows, columns)
        except (LookupError, TypeError, ValueError, zlib.error):
            return None
        if not (width > 0 and height > 0 and heights.size):
            return None
        grid = Grid(left, top, width, height, rows, columns, info.crs)
        return cls(grid, heights, from_collars=bool(content.get("from_collars")))

    def metadata(self) -> dict[str, str]:
        """Return the item to write."""
        if self.heights.size > _MOST_STORED:
            return replace(self.sampled(self.grid, self), from_collars=self.from_collars).metadata()
        grid = self.grid
        if not np.isfinite(self.heights).any():
            return {}
        content = {
            "grid": [grid.left, grid.top, grid.cell_width, grid.cell_height],
            "rows": grid.rows,
            "columns": grid.columns,
            "from_collars": self.from_collars,
            **packed(self.heights, _level_step(grid) / _STEPS_PER_LEVEL),
        }
        return {_KEY: json.dumps(content, default=float)}

    def __call__(self, points: Floats) -> Floats:
        grid = self.grid
        rows, columns = grid.cells_at(points)
        nearest = np.where(rows < 0, np.nan, self.heights[rows, columns])
        if not self.smooth:
            return nearest
        down = np.nan_to_num((grid.top - points[:, 1]) / grid.cell_height - 0.5)
        across = np.nan_to_num((points[:, 0] - grid.left) / grid.cell_width - 0.5)
        blended = np.zeros(len(points))
        for row, row_weight in _either_side(down, grid.rows):
            for column, column_weight in _either_side(across, grid.columns):
                blended += row_weight * column_weight * self.heights[row, column]
        return np.where(np.isnan(blended) | (rows < 0), nearest, blended)


def thinned(grid: Grid, most: int) -> Grid:
    """Return the grid or, if it has over the ``most`` columns, a coarser one over its extent."""
    thinning = max(1.0, math.sqrt(grid.rows * grid.columns / most))
    rows = min(most, max(1, int(grid.rows / thinning)))
    return grid if thinning == 1 else grid.resampled(rows, min(grid.columns, most // rows))


def packed(heights: Floats, step: float) -> dict[str, Any]:
    """Return ``heights`` for JSON: in whole steps of at least ``step``, as compressed differences.

    >>> unpacked(packed(np.array([[0.0, 1.26, np.nan]]), 0.25), 1, 3).tolist()
    [[0.0, 1.25, nan]]
    """
    known = np.isfinite(heights)
    lowest, highest = (heights[known].min(), heights[known].max()) if known.any() else (0.0, 0.0)
    step = max(step, (highest - lowest) / (_UNKNOWN - 1)) or 1.0
    steps = np.where(known, np.rint((heights - lowest) / step), _UNKNOWN).astype(np.int64)
    changes = (np.diff(steps.ravel(), prepend=0) % 2**16).astype("<u2")
    text = base64.b64encode(zlib.compress(changes.tobytes(), 3)).decode("ascii")
    return {"lowest": float(lowest), "step": float(step), "steps": text}


def unpacked(content: Mapping[str, Any], rows: int, columns: int) -> Floats:
    """Return the heights ``(rows, columns)`` that were ``packed``."""
    changes = zlib.decompressobj().decompress(base64.b64decode(content["steps"]), 2**24)
    steps = np.cumsum(np.frombuffer(changes, "<u2"), dtype=np.uint16).reshape(rows, columns)
    heights = float(content["lowest"]) + float(content["step"]) * steps.astype(float)
    return np.where(steps == _UNKNOWN, np.nan, heights)


def open_ground(
    gis: Gis,
    model: MapFile,
    grid: Grid,
    surface: MapFile | None,
    feedback: Feedback,
    exact: Callable[[Floats], Floats] | None = None,
) -> GroundHeights:
    """Return the ground of a finished 3-D raster on ``grid``, for points in the grid's CRS.

    It is the ``surface``, if there is one. Elsewhere it is the ground that the raster stores or,
    if it stores none, the upper face of each column's first mapped cell. The ``exact`` ground
    of a model's surfaces replaces the stored one.
    """
    own, origin = exact or stored_ground(gis, model, grid), "the one that the model stores"
    known = own is not None
    if own is None:
        own, origin = _column_tops(gis, model, grid, feedback), "the top of the model's cells"
    ground = GroundHeights((own,), origin, known)
    if surface is not None:
        some = thinned(grid, _MOST_STORED)
        centres = some.window_centres(Window(0, 0, some.rows, some.columns))
        beside = np.column_stack([centres, own(centres)])
        given = Surface.of(gis, surface, grid.crs, feedback, beside)
        gaps = np.isnan(GroundGrid.sampled(grid, given).heights)
        if gaps.all():
            raise CatfieldError(
                f"The surface {surface.name} has no height anywhere on {model.name}. Check its CRS "
                "and extent, or leave `SURFACE` out."
            )
        if gaps.any():
            feedback.warn(
                f"The surface {surface.name} has no height on {max(gaps.mean(), 0.01):.0%} of the "
                f"model's extent. There the ground is {origin}."
            )
        ground = GroundHeights((given, own), f"the surface {surface.name}")
    feedback.info(f"The ground is {ground.origin}.")
    return ground


def stored_ground(gis: Gis, model: MapFile, grid: Grid) -> GroundGrid | None:
    """Return the ground that a 3-D raster on ``grid`` stores, if it has one that lies there."""
    with gis.open(model) as raster:
        own = GroundGrid.stored_in(raster.info)
    middle = grid.centres(np.array([grid.rows // 2]), np.array([grid.columns // 2]))
    # Metadata outlives a reprojection, after which the stored grid lies somewhere else.
    if own is None or not grid.levels or own.grid.cells_at(middle)[0][0] < 0:
        return None
    return replace(own, grid=replace(own.grid, levels=grid.levels))


def _column_tops(gis: Gis, model: MapFile, grid: Grid, feedback: Feedback) -> GroundGrid:
    """Return the outer face of the first mapped cell of each column, from the first level on."""
    tops = np.full((grid.rows, grid.columns), np.nan)
    outwards = (grid.levels[0] - grid.levels[1]) / 2 if grid.depth > 1 else 0.0
    with open_north_up(gis, model) as raster:
        bands = len(raster.info.descriptions) // grid.depth
        for window, level in grid.tiles(_TILE) if grid.levels else ():
            feedback.step()
            row, column, rows, columns = window
            piece = tops[row : row + rows, column : column + columns]
            if np.isnan(piece).any():
                mapped = np.isfinite(raster.read(level * bands, window))
                piece[mapped & np.isnan(piece)] = grid.levels[level] + outwards
    return GroundGrid(grid, tops, smooth=False)


def _level_step(grid: Grid) -> float:
    return abs(grid.levels[1] - grid.levels[0]) if grid.depth > 1 else 0.0


def _either_side(places: Floats, count: int) -> tuple[tuple[Floats, Floats], ...]:
    """Return the whole numbers below and above ``places``, in ``range(count)``, with weights."""
    places = places.clip(0, count - 1)
    below = places.astype(np.intp)
    return (below, 1 - (places - below)), (np.minimum(below + 1, count - 1), places - below)
