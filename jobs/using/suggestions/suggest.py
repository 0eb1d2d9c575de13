"""Suggesting where to sample next, on a map of any size. A 3-D model goes on to ``holes``.

probabilities -> each cell's doubt -> candidates, thinned -> ranked -> points
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.analysis.suggestion import MAX_SUGGESTIONS, doubt_of, map_around, rank_places
from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.checks import require_count
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ...features import Features
from ...job import Job
from ...reading.inputs import Records
from ...reading.outcrops.spreading import spread
from ...space.gis import Window
from ...space.grid import Grid, Tile
from ...space.outline import Outline, corners
from ...space.projection import reproject
from ...space.shapes import Mask
from ...storage.rasters.opening import MapFile, ProbabilityMap, open_probabilities, side_to_read
from ..models.choice import chosen_classes
from ..models.raster import ModelRaster, is_model
from ..models.voxels import Voxels
from .holes import suggest_holes
from .sites import nothing_to_suggest, on_ground, rivals, site_features, warn_of_certainty

_WHOLE = "Tops bound whole packages, so the holes are for {} too."
_MOST_CANDIDATES = 300_000


@dataclass(frozen=True)
class SuggestedPlaces:
    """The name of the mapped field, and the centres of the chosen cells, the best first."""

    field_name: str
    sites: Features


def make_suggestions(
    job: Job,
    file: MapFile,
    samples: Records | None,
    mask: Mask | None,
    count: int,
    classes: str | Sequence[object] | None = None,
) -> SuggestedPlaces:
    """Return up to ``count`` cells to visit or, in 3-D, to drill, for the ``classes``."""
    require_count("COUNT", count, 1, MAX_SUGGESTIONS)
    feedback, opening = job.feedback, job.feedback.part(0.0, 0.15)
    model = Voxels.open(job.gis, file, None, opening) if is_model(job.gis, file) else None
    raster = open_probabilities(job.gis, file, opening) if model is None else model.classes
    chosen: list[int] | None = chosen_classes(classes, raster.legend, feedback, _WHOLE)
    if chosen is not None and len(chosen) == len(raster.legend):
        chosen = None
    outline = None if mask is None else Outline.of_mask(mask, raster.grid.crs, job.gis, feedback)
    if samples is not None:
        known = _sample_points(raster, spread(samples, feedback), feedback)
    elif isinstance(raster, ModelRaster) and raster.surfaces is not None:
        known = raster.surfaces.record.pins.places
    else:
        raise CatfieldError(f"{file.name} does not store where it was sampled. Give `SAMPLES`.")
    if model is not None:
        sites = suggest_holes(model, chosen, known, outline, count, feedback.part(0.15, 1.0))
    elif isinstance(raster, ProbabilityMap):
        mapped, allowed = _scan(raster, chosen, outline, known, feedback.part(0.15, 0.7))
        best, gaps = _ranked(raster, mapped, allowed, known, count, feedback.part(0.7, 0.9))
        rows = _rows(raster, chosen, best, gaps, feedback.part(0.9, 1))
        centres = raster.grid.centres(best.row, best.column)
        sites = site_features(raster.grid, centres, rows, count, feedback)
    return SuggestedPlaces(raster.field_name, sites)


class _Cells(NamedTuple):
    """Cells ``(m,)``, and their doubt."""

    row: Integers
    column: Integers
    doubt: Floats


class _Thinning:
    """Keeps the most doubtful cell in each square of ``side`` cells, which grows as they come."""

    def __init__(self) -> None:
        self.side = 1
        self._parts: list[_Cells] = []

    def add(self, window: Window, doubt: Floats) -> None:
        """Take in the cells of a tile whose ``doubt (rows, columns)`` is not NaN."""
        side = min(self.side, max(doubt.shape))
        padded = np.pad(doubt, [(0, -n % side) for n in doubt.shape], constant_values=np.nan)
        squares = np.nan_to_num(padded, nan=-1).reshape(len(padded) // side, side, -1, side)
        most = np.broadcast_to(squares.max(axis=1).max(axis=2)[:, None, :, None], squares.shape)
        row, column = np.nonzero(padded == most.reshape(padded.shape))
        found = (row + window.row, column + window.column, doubt[row, column])
        self._parts.append(self._thinned([_Cells(*found)]))
        while sum(len(part.row) for part in self._parts) > _MOST_CANDIDATES:
            self.side *= 2
            self._parts = [self.cells()]

    def cells(self) -> _Cells:
        """Return the cells that are kept, in the order of their squares."""
        return self._thinned(self._parts)

    def _thinned(self, parts: list[_Cells]) -> _Cells:
        cells = _Cells(*map(np.concatenate, zip(*parts)))
        square = (cells.row // self.side).astype(np.int64) << 32 | cells.column // self.side
        order = np.lexsort((cells.column, cells.row, -cells.doubt, square))
        kept = order[np.diff(square[order], prepend=-1) > 0]
        return _Cells(*(array[kept] for array in cells))


def _ranked(
    raster: ProbabilityMap,
    mapped: _Cells,
    cells: _Cells,
    known: Floats,
    count: int,
    feedback: Feedback,
) -> tuple[_Cells, Floats]:
    """Return the best of the ``cells``, and how far each is from all that is sampled before it."""
    grid = raster.grid
    centres = grid.centres(cells.row, cells.column)
    places = on_ground(raster.gis, grid, np.concatenate([centres, known]))
    placed = np.isfinite(places).all(axis=1)
    usable, visited = np.flatnonzero(placed[: len(centres)]), places[len(centres) :]
    visited = visited[placed[len(centres) :]]
    if not len(usable):
        raise nothing_to_suggest()
    if not mapped.doubt.any():
        warn_of_certainty(feedback)
    around = map_around(centres[usable], grid.centres(mapped.row, mapped.column), known)
    found = rank_places(places[usable], cells.doubt[usable], around, visited, count, feedback)
    chosen = usable[found.indices]
    return _Cells(*(array[chosen] for array in cells)), found.distance


def _rows(
    raster: ProbabilityMap,
    chosen: list[int] | None,
    cells: _Cells,
    gaps: Floats,
    feedback: Feedback,
) -> list[tuple[object, ...]]:
    """Return the doubt, the distance, the class and its rival at each of the cells."""
    rows: list[tuple[object, ...]] = []
    for row, column, doubt, gap in zip(*cells, gaps):
        feedback.step(len(rows) / len(gaps))
        probabilities = raster.read(Tile(Window(int(row), int(column), 1, 1))).ravel()
        rows.append((doubt, gap, *rivals(probabilities, raster.legend.labels, chosen), None))
    return rows


def _sample_points(
    raster: ProbabilityMap | ModelRaster, samples: Records, feedback: Feedback
) -> Floats:
    """Return the samples' positions ``(n, 2)`` in the raster's CRS."""
    grid, extent = raster.grid, raster.grid.extent
    if (samples.crs is None) != (grid.crs is None):
        feedback.warn("Only one of the map and the samples has a CRS. They are taken to share it.")
    points = reproject(raster.gis, samples.coords[:, :2], samples.crs, grid.crs).copy()
    placed = np.isfinite(points).all(axis=1)
    if not placed.all():
        ids = listed([str(samples.ids[row]) for row in np.flatnonzero(~placed).tolist()])
        feedback.warn(
            f"Skipped {counted(int((~placed).sum()), 'sample')} with no place in the map's CRS, or "
            f"no geometry (features {ids})."
        )
    points, ring = points[placed], corners(extent)
    if grid.crs is not None and grid.crs.geographic:  # longitudes may run from 0 or from -180
        points[:, 0] -= 360 * np.round((points[:, 0] - ring[:, 0].mean()) / 360)
    beyond = np.maximum(ring[0] - points, points - ring[2]).max(axis=1)
    if not (beyond <= np.ptp(ring, axis=0).max()).any():
        raise CatfieldError(
            f"No sample is on or near {raster.file.name}. Choose the samples that the map was made "
            "from, and check their CRS, their filter and “Selected features only”."
        )
    return points


def _scan(
    raster: ProbabilityMap,
    chosen: list[int] | None,
    outline: Outline | None,
    known: Floats,
    feedback: Feedback,
) -> tuple[_Cells, _Cells]:
    """Return cells that stand for the whole map, and for its part that is open to sampling."""
    grid, size = raster.grid, side_to_read(len(raster.legend))
    sampled = np.unique(np.column_stack(grid.cells_at(known)), axis=0)
    mapped, allowed = _Thinning(), _Thinning()
    for done, (window, _) in enumerate(grid.tiles(size)):
        feedback.step(done / grid.tile_count(size))
        doubt = doubt_of(raster.read(Tile(window)), chosen).astype(float)
        mapped.add(window, doubt)
        allowed.add(window, np.where(_allowed(grid, window, outline, sampled), doubt, np.nan))
    if allowed.side > 1:
        side = allowed.side
        feedback.info(f"The map is large, so one cell in each {side} × {side} is considered.")
    return mapped.cells(), allowed.cells()


def _allowed(grid: Grid, window: Window, outline: Outline | None, sampled: Integers) -> Flags:
    """Flag the cells inside the outline that are not among the rows and columns ``sampled``."""
    shape = (window.rows, window.columns)
    allowed = np.ones(shape, bool) if outline is None else outline.covers(grid, window)
    first, last = np.searchsorted(sampled[:, 0], (window.row, window.row + window.rows))
    row, column = (sampled[first:last] - (window.row, window.column)).T
    inside = (column >= 0) & (column < window.columns)
    allowed[row[inside], column[inside]] = False
    return allowed
