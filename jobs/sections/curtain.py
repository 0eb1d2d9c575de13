"""The model on the vertical sheet under a line, and the bodies and the doubt traced on it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.analysis.contacts import OUTSIDE, Body, trace_bodies
from ...core.analysis.products import ZoneRule, most_probable
from ...core.base.arrays import Flags, Floats, Integers
from ...core.base.feedback import Feedback
from ..rasters.ground import Ground
from ..rasters.voxels import Voxels
from ..space.grid import Grid
from .lines import Line
from .plane import Plane

_FEWEST_STATIONS, _MOST_STATIONS = 60, 4000


@dataclass(frozen=True)
class Curtain:
    """The model at its levels, under stations in the middles of equal stretches of a line.

    Heights are as in ``Voxels.heights``: a depth is negative.

    Attributes:
        spacing: the length of a stretch. A point has one stretch, as long as a cell.
        heights: ``(levels,)`` from the top down, ``step`` apart.
        ground: ``(stations,)`` its height, and NaN where it is unknown.
        classes: ``(levels, stations)`` positions in the legend, or ``OUTSIDE``.
        scores: ``(K, levels, stations)`` what places the contacts between the classes.
        probabilities: the same shape, if the model has any.
    """

    spacing: float
    heights: Floats
    step: float
    ground: Floats
    classes: Integers
    scores: Floats
    probabilities: Floats | None

    @property
    def distances(self) -> Floats:
        """The stations' distances along the line."""
        return (np.arange(len(self.ground)) + 0.5) * self.spacing

    @property
    def in_ground(self) -> Flags:
        """Where ``(levels, stations)`` there is a class, and it is not above the ground."""
        return (self.classes != OUTSIDE) & ~(self.heights[:, None] > self.ground)

    def bodies(self) -> list[Body]:
        """Return the polygons of the classes, in distance and height."""
        return self._traced(self.classes, self.scores)

    def doubt(self, rule: ZoneRule) -> list[Body]:
        """Return the polygons of the uncertainty zone; none without probabilities."""
        if self.probabilities is None:
            return []
        top = self.probabilities.max(axis=0)
        limit = np.full(top.shape, min(rule.probability, rule.ceiling))
        zone = np.where(self.classes == OUTSIDE, OUTSIDE, rule.contains(top))
        return [body for body in self._traced(zone, np.stack([top, limit])) if body.position]

    def _traced(self, classes: Integers, scores: Floats) -> list[Body]:
        roof = (self.heights[0] - self.ground) / self.step
        scale, origin = (self.spacing, -self.step), (self.spacing / 2, self.heights[0])
        return [
            Body(position, [(ring * scale + origin)[::-1] for ring in rings])
            for position, rings in trace_bodies(classes, scores, roof)
        ]


def hang_curtain(
    model: Voxels, ground: Ground, plane: Plane, line: Line, feedback: Feedback
) -> Curtain:
    """Read the model under a line, interpolating between the four nearest columns of voxels."""
    count, spacing = 1, plane.cell_size
    if not line.is_point:
        count = int(np.clip(math.ceil(line.length / spacing), _FEWEST_STATIONS, _MOST_STATIONS))
        spacing = line.length / count
    places = plane.on_grid(line.at((np.arange(count) + 0.5) * spacing))
    inside = np.flatnonzero(model.grid.cells_at(places)[0] >= 0)
    shape = (len(model.legend), model.grid.depth, count)
    scores, surface = np.full(shape, np.nan, np.float32), np.full(count, np.nan)
    probabilities = None if model.probabilities is None else scores.copy()

    if len(inside):
        cells, corners, weights = _around(model.grid, places[inside])
        piece = model.columns(*cells, feedback)
        surface[inside] = model.upwards * ground.at(places[inside])
        in_air = model.heights[:, None] > model.upwards * ground.at(model.grid.centres(*cells))
        source = _source_levels(piece.classes, in_air)
        own = np.take_along_axis(piece.classes, source, axis=0)
        if probabilities is not None and piece.probabilities is not None:
            bands = np.take_along_axis(piece.probabilities, source[None], axis=1)
            mapped = (own >= 0) & np.isfinite(bands[0])
            probabilities[:, :, inside] = _blended(bands, mapped, corners, weights)
        # A class raster that was edited, or decided otherwise, keeps its own classes.
        if probabilities is not None and (bands.argmax(axis=0) == own)[own >= 0].all():
            scores = probabilities
        else:
            indicators = own == np.arange(len(model.legend))[:, None, None]
            scores[:, :, inside] = _blended(indicators, own >= 0, corners, weights)

    best, top = most_probable(scores)
    classes = np.where(np.isnan(top), OUTSIDE, best)
    surface[(classes == OUTSIDE).all(axis=0)] = np.nan
    return Curtain(
        spacing, model.heights, model.level_step, surface, classes, scores, probabilities
    )


def _around(grid: Grid, places: Floats) -> tuple[tuple[Integers, Integers], Integers, Floats]:
    """Return the rows and columns of the cells needed, and each place's four with their weights."""
    down = ((grid.top - places[:, 1]) / grid.cell_height - 0.5).clip(0, grid.rows - 1)
    across = ((places[:, 0] - grid.left) / grid.cell_width - 0.5).clip(0, grid.columns - 1)
    lower, right = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[:, :, None]
    rows, columns = down.astype(np.int64) + lower, across.astype(np.int64) + right
    weights = (1 - np.abs(rows - down)) * (1 - np.abs(columns - across))
    numbers = np.minimum(rows, grid.rows - 1) * grid.columns + np.minimum(columns, grid.columns - 1)
    cells, corners = np.unique(numbers.ravel(), return_inverse=True)
    return np.divmod(cells, grid.columns), corners.reshape(4, -1), weights.astype(np.float32)


def _source_levels(classes: Integers, in_air: Flags) -> Integers:
    """Return the level ``(levels, m)`` that stands for each voxel: in the air, the top mapped one.

    The ground between two columns is higher than on one of them, and has to be filled too.
    """
    levels, first = np.arange(len(classes))[:, None], (classes >= 0).argmax(axis=0)
    # The stored ground is rounded, so the voxel just above it may seem to be under it.
    reaches_ground = first <= in_air.sum(axis=0) + 1
    return np.where((levels < first) & reaches_ground, first, levels)


def _blended(bands: Floats, mapped: Flags, corners: Integers, weights: Floats) -> Floats:
    """Return ``bands (K, levels, cells)`` at the stations, NaN where the nearest cell has none."""
    total = np.zeros((*bands.shape[:2], corners.shape[1]), np.float32)
    present = np.zeros(total.shape[1:], np.float32)
    known = np.where(mapped, bands, 0).astype(np.float32)
    for corner, weight in zip(corners, weights):
        total += known[:, :, corner] * weight
        present += mapped[:, corner] * weight
    nearest = np.take_along_axis(corners, weights.argmax(axis=0)[None], axis=0)[0]
    return total / np.where(mapped[:, nearest], present, np.nan)
