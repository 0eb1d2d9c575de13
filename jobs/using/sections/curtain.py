"""The model on the vertical sheet under a line, and the bodies and the doubt traced on it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ....core.analysis.contacts import OUTSIDE, ClassPolygon, trace_bodies
from ....core.analysis.products import ZoneRule
from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.feedback import Feedback
from ...space.grid import Grid
from ...space.lines import Line
from ...space.plane import Plane
from ...storage.rasters.legend import Legend
from ..models.vertical import Vertical
from .edges import onto_model

_FEWEST_STATIONS, _MOST_STATIONS = 60, 4000


class Model(Protocol):
    """What a section is cut from: a model's files, or its miniature for the report."""

    @property
    def grid(self) -> Grid:
        """The cells and the levels."""

    @property
    def legend(self) -> Legend:
        """The classes."""

    def columns(
        self, rows: Integers, columns: Integers, feedback: Feedback
    ) -> tuple[Integers, Floats | None]:
        """Return the classes ``(levels, m)`` under some cells, and any probabilities."""


@dataclass(frozen=True)
class Curtain:
    """The model at its levels, under stations in the middles of equal stretches of a line.

    Attributes:
        spacing: the length of a stretch. A point has one stretch, as long as a cell.
        levels: ``(levels,)`` their heights within a column, from the top down, ``step`` apart.
        datum: ``(stations,)`` what each column is lifted by, if the model hangs from a surface.
        ground: ``(stations,)`` its height, and NaN where it is unknown.
        classes: ``(levels, stations)`` positions in the legend, or ``OUTSIDE``.
        scores: ``(K, levels, stations)`` what places the contacts between the classes.
        probabilities: the same shape, if the model has any.
        borrowed: ``(stations,)`` whether a station is just off the model, and shows its edge.
        roof: ``(stations,)`` where the classes end: at the ground, or at a first top under it.
        lenses: by class, how much ``(levels, stations)`` of it lies out of a ground model's order.
    """

    spacing: float
    levels: Floats
    step: float
    datum: Floats
    ground: Floats
    classes: Integers
    scores: Floats
    probabilities: Floats | None
    borrowed: Flags
    roof: Floats
    lenses: Mapping[int, Floats]

    @property
    def distances(self) -> Floats:
        """The stations' distances along the line."""
        return (np.arange(len(self.ground)) + 0.5) * self.spacing

    @property
    def heights(self) -> Floats:
        """The heights ``(levels, stations)`` of the voxels' middles. A depth is negative."""
        return self.levels[:, None] + self.datum

    @property
    def in_ground(self) -> Flags:
        """Where ``(levels, stations)`` there is a class, and it is not above the ground."""
        return (self.classes != OUTSIDE) & ~(self.heights > self.roof)

    def bodies(self) -> list[ClassPolygon]:
        """Return the polygons of the classes, in distance and height."""
        return self.traced(self.classes, self.scores)

    def doubt(self, rule: ZoneRule) -> list[ClassPolygon]:
        """Return the polygons of the uncertainty zone; none without probabilities."""
        if self.probabilities is None:
            return []
        top = self.probabilities.max(axis=0)
        limit = np.full(top.shape, min(rule.probability, rule.ceiling))
        zone = np.where(self.classes == OUTSIDE, OUTSIDE, rule.contains(top))
        return [body for body in self.traced(zone, np.stack([top, limit])) if body.position]

    def traced(self, classes: Integers, scores: Floats) -> list[ClassPolygon]:
        """Return the polygons of any ``classes (levels, stations)``, placed by their ``scores``."""
        roof = (self.levels[0] + self.datum - self.roof) / self.step
        return [
            ClassPolygon(position, [self._placed(ring[::-1]) for ring in rings])
            for position, rings in trace_bodies(classes, scores, roof)
        ]

    def _placed(self, ring: Floats) -> Floats:
        """Turn stations and levels into distances and heights."""
        distances = (ring[:, 0] + 0.5) * self.spacing
        datum = np.interp(distances, self.distances, self.datum)
        return np.column_stack([distances, self.levels[0] - ring[:, 1] * self.step + datum])


def hang_curtain(
    model: Model, vertical: Vertical, plane: Plane, line: Line, feedback: Feedback
) -> Curtain:
    """Read the model under a line, interpolating between the four nearest columns of voxels."""
    count, spacing = 1, plane.cell_size
    if not line.is_point:
        count = int(np.clip(math.ceil(line.length / spacing), _FEWEST_STATIONS, _MOST_STATIONS))
        spacing = line.length / count
    places = plane.on_grid(line.at((np.arange(count) + 0.5) * spacing))
    datum, ground = vertical.datum(places), np.full(count, np.nan)
    scores = np.full((len(model.legend), model.grid.depth, count), np.nan, np.float32)
    probabilities: Floats | None = None
    lenses: dict[int, Floats] = {}

    def read(stations: Integers) -> None:
        nonlocal probabilities
        if len(stations):
            found = _under(model, vertical, places[stations], feedback)
            scores[:, :, stations], shares, out_of_order = found
            for k, lens in out_of_order.items():
                lenses.setdefault(k, np.zeros(scores.shape[1:]))[:, stations] = lens
            if shares is not None:
                probabilities = scores.copy() if probabilities is None else probabilities
                probabilities[:, :, stations] = shares

    def mapped(rows: Integers, columns: Integers) -> Flags:
        return np.any(model.columns(rows, columns, feedback.part(1.0, 1.0))[0] >= 0, axis=0)

    on_grid = (model.grid.cells_at(places)[0] >= 0) & np.isfinite(datum)
    inside = np.flatnonzero(on_grid)
    read(inside)
    blank = on_grid & np.isnan(scores[0]).all(axis=0)
    at_vertices = np.minimum(line.distances // spacing, count - 1).astype(np.intp)
    borrowed, places = onto_model(model.grid, places, blank, at_vertices, mapped)
    read(np.flatnonzero(borrowed))
    roof = ground.copy()
    if len(inside):
        datum = np.interp(np.arange(count), inside, datum[inside])
        ground[inside] = vertical.ground(places[inside]) + datum[inside]
        roof[inside] = vertical.roof(places[inside]) + datum[inside]
    best, top = model.legend.decision.choose(scores)
    classes = np.where(np.isnan(top), OUTSIDE, best)
    ground[(classes == OUTSIDE).all(axis=0)] = np.nan
    about = (spacing, np.array(vertical.levels), vertical.step, datum, ground)
    return Curtain(*about, classes, scores, probabilities, borrowed, roof, lenses)


def _under(
    model: Model, vertical: Vertical, places: Floats, feedback: Feedback
) -> tuple[Floats, Floats | None, dict[int, Floats]]:
    """Return the scores ``(K, levels, m)`` under places, any probabilities, and the lenses."""
    cells, corners, weights = _around(model.grid, places)
    classes, bands = model.columns(*cells, feedback)
    levels, centres, lenses = np.array(vertical.levels), model.grid.centres(*cells), {}
    if vertical.strata is not None:
        astray = vertical.strata.layering.lenses(vertical.surfaces(centres), levels, classes)
        for k in np.unique(classes[astray]).tolist():
            lens = _blended((astray & (classes == k))[None], classes >= 0, corners, weights)
            lenses[k] = np.nan_to_num(lens[0])
    in_air = levels[:, None] > vertical.roof(centres)
    source = _source_levels(classes, in_air)
    classes, probabilities = np.take_along_axis(classes, source, axis=0), None
    mapped = classes >= 0
    if bands is not None:
        bands = np.take_along_axis(bands, source[None], axis=1)
        probabilities = _blended(bands, mapped & np.isfinite(bands[0]), corners, weights)
        # A class raster that was edited, or decided otherwise, keeps its own classes.
        own = np.take_along_axis(bands, classes[None], axis=0)[0]
        best = bands.max(axis=0)
        for package in map(list, model.legend.decision.packages):
            best = np.where(np.isin(classes, package), bands[package].max(axis=0), best)
        if (own == best)[mapped].all():
            return probabilities, probabilities, lenses
    indicators = classes == np.arange(len(model.legend))[:, None, None]
    return _blended(indicators, mapped, corners, weights), probabilities, lenses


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
