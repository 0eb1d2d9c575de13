"""Suggesting where to sample next, from a probability raster of any size.

probabilities -> each cell's doubt -> candidates, thinned -> ranked -> points
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.analysis.suggestion import MAX_SUGGESTIONS, doubt_of, map_around, rank_places
from ...core.base.arrays import Flags, Floats, Integers
from ...core.base.checks import require_count
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ..features import Features, point_wkb
from ..job import Job
from ..reading.inputs import Records
from ..reading.outcrops.spreading import spread
from ..space.gis import Window
from ..space.grid import Grid, Tile
from ..space.outline import Outline, corners
from ..space.projection import is_distorted, on_earth, reproject
from ..space.shapes import Mask
from ..storage.rasters.opening import MapFile, ProbabilityMap, open_probabilities, side_to_read

COLUMNS = {"rank": int, "doubt": float, "distance": float, "class": str, "rival": str, "z": float}

_MOST_CANDIDATES = 300_000


@dataclass(frozen=True)
class SuggestedPlaces:
    """The name of the mapped field, and the centres of the chosen cells, the best first."""

    field_name: str
    sites: Features


def make_suggestions(
    job: Job, file: MapFile, samples: Records, mask: Mask | None, count: int
) -> SuggestedPlaces:
    """Return up to ``count`` cells to visit or, in 3-D, to drill."""
    require_count("COUNT", count, 1, MAX_SUGGESTIONS)
    feedback = job.feedback
    raster = open_probabilities(job.gis, file, feedback.part(0.0, 0.15))
    known = _sample_points(raster, spread(samples, feedback), feedback)
    mapped, allowed = _scan(
        raster, _outline(raster, mask, feedback), known, feedback.part(0.15, 0.7)
    )
    chosen, distances = _ranked(raster, mapped, allowed, known, count, feedback.part(0.7, 0.9))
    return SuggestedPlaces(
        raster.field_name, _sites(raster, chosen, distances, feedback.part(0.9, 1))
    )


class _Cells(NamedTuple):
    """Cells ``(m,)``, their mean doubt over the levels, and the level with the most."""

    row: Integers
    column: Integers
    doubt: Floats
    level: Integers


class _Thinning:
    """Keeps the most doubtful cell in each square of ``side`` cells, which grows as they come."""

    def __init__(self) -> None:
        self.side = 1
        self._parts: list[_Cells] = []

    def add(self, window: Window, doubt: Floats, level: Integers) -> None:
        """Take in the cells of a tile whose ``doubt (rows, columns)`` is not NaN."""
        side = min(self.side, max(doubt.shape))
        padded = np.pad(doubt, [(0, -n % side) for n in doubt.shape], constant_values=np.nan)
        squares = np.nan_to_num(padded, nan=-1).reshape(len(padded) // side, side, -1, side)
        most = np.broadcast_to(squares.max(axis=1).max(axis=2)[:, None, :, None], squares.shape)
        row, column = np.nonzero(padded == most.reshape(padded.shape))
        found = (row + window.row, column + window.column, doubt[row, column], level[row, column])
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
    places = _on_ground(raster, np.concatenate([centres, known]))
    placed = np.isfinite(places).all(axis=1)
    usable, visited = np.flatnonzero(placed[: len(centres)]), places[len(centres) :]
    visited = visited[placed[len(centres) :]]
    if not len(usable):
        raise CatfieldError(
            "There is no cell to suggest: all are nodata, outside the mask or sampled already. "
            "Check that the mask overlaps the map, and the CRS of each."
        )
    if not mapped.doubt.any():
        feedback.warn(
            "The map claims certainty everywhere, so the suggestions only fill the largest gaps. "
            "For better ones, use the probabilities of a method other than nearest neighbour."
        )
    around = map_around(centres[usable], grid.centres(mapped.row, mapped.column), known)
    found = rank_places(places[usable], cells.doubt[usable], around, visited, count, feedback)
    chosen = usable[found.indices]
    if len(chosen) < count:
        feedback.warn(
            f"There is room for only {counted(len(chosen), 'suggestion')}, one to a cell."
        )
    return _Cells(*(array[chosen] for array in cells)), found.distance


def _sites(
    raster: ProbabilityMap, chosen: _Cells, distances: Floats, feedback: Feedback
) -> Features:
    """Return a point with ``COLUMNS`` at the centre of each chosen cell."""
    rows = []
    for rank, (row, column, doubt, level, distance) in enumerate(zip(*chosen, distances), 1):
        feedback.step(rank / len(distances))
        tile = Tile(Window(int(row), int(column), 1, 1), int(level))
        rows.append((rank, doubt, distance, *_contest(raster, tile)))
    points = [point_wkb(centre) for centre in raster.grid.centres(chosen.row, chosen.column)]
    return Features(COLUMNS, rows, "Point", points, raster.grid.crs)


def _contest(raster: ProbabilityMap, tile: Tile) -> tuple[str, str | None, float | None]:
    """Return a cell's mapped class, the next most probable if there is one, and its Z."""
    probabilities, labels = raster.read(tile).ravel(), raster.legend.labels
    first, *others = np.argsort(-probabilities, kind="stable")
    rival = labels[others[0]] if others and probabilities[others[0]] > 0 else None
    return labels[first], rival, raster.grid.levels[tile.level] if raster.grid.levels else None


def _sample_points(raster: ProbabilityMap, samples: Records, feedback: Feedback) -> Floats:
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


def _outline(raster: ProbabilityMap, mask: Mask | None, feedback: Feedback) -> Outline | None:
    return None if mask is None else Outline.of_mask(mask, raster.grid.crs, raster.gis, feedback)


def _on_ground(raster: ProbabilityMap, points: Floats) -> Floats:
    """Return ``points (m, 2)`` as places ``(m, 2 or 3)`` between which distances are metres."""
    gis, crs = raster.gis, raster.grid.crs
    if is_distorted(gis, corners(raster.grid.extent), crs):
        return on_earth(reproject(gis, points, crs, gis.crs("EPSG:4326")))
    return points * (crs.metres if crs else 1.0)


def _scan(
    raster: ProbabilityMap, outline: Outline | None, known: Floats, feedback: Feedback
) -> tuple[_Cells, _Cells]:
    """Return cells that stand for the whole map, and for its part that is open to sampling."""
    flat, size = replace(raster.grid, levels=()), side_to_read(len(raster.legend))
    sampled = np.unique(np.column_stack(flat.cells_at(known)), axis=0)
    mapped, allowed = _Thinning(), _Thinning()
    for done, (window, _) in enumerate(flat.tiles(size)):
        feedback.step(done / flat.tile_count(size))
        doubt, level = _doubt(raster, window, feedback)
        mapped.add(window, doubt, level)
        allowed.add(
            window, np.where(_allowed(flat, window, outline, sampled), doubt, np.nan), level
        )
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


def _doubt(raster: ProbabilityMap, window: Window, feedback: Feedback) -> tuple[Floats, Integers]:
    """Return each cell's mean doubt over its mapped levels, or NaN, and its most doubtful level."""
    total, mapped, worst = np.zeros((3, window.rows, window.columns))
    most = np.full(total.shape, -1.0)
    for level in range(raster.grid.depth):
        feedback.step()
        doubt = doubt_of(raster.read(Tile(window, level)))
        worst[doubt > most] = level
        most = np.fmax(most, doubt)
        total += np.nan_to_num(doubt)
        mapped += ~np.isnan(doubt)
    return total / np.where(mapped, mapped, np.nan), worst.astype(np.intp)
