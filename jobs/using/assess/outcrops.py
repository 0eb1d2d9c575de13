"""Reference lines and polygons as the cells of the map that they cover."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.feedback import Feedback
from ...reading.inputs import Records
from ...reading.outcrops.overlay import Overlay, placed_shapes
from ...reading.outcrops.shape import Shape, along
from ...space.areas import CellAreas
from ...space.gis import Gis, Window
from ...space.grid import Grid
from .pairing import placed_on

_MOST_CELLS = 2**20  # under the polygons; beyond this, only every so many rows and columns count
_MOST_ALONG = 2**16  # one line
_TILE = 1024


@dataclass(frozen=True)
class Places:
    """Where a map is compared with its reference.

    Attributes:
        coords: ``(m, 3)`` with x and y in the map's CRS.
        rows: ``(m,)`` the record that each place belongs to.
        areas: ``(m,)`` the ground that each stands for, which is none for points and lines.
    """

    coords: Floats
    rows: Integers
    areas: Floats

    @classmethod
    def of(
        cls, records: Records, labelled: Flags, grid: Grid, gis: Gis, feedback: Feedback
    ) -> Places:
        """Return the points as they are, and the cells of the ``labelled`` lines and polygons."""
        rows = [row for row in records.shapes if labelled[row]]
        placed = placed_shapes([records.shapes[row] for row in rows], records.crs, grid, gis)
        shapes = {row: shape for row, shape in zip(rows, placed) if np.isfinite(shape.box).all()}
        points = np.setdiff1d(np.arange(len(records.coords)), list(shapes))
        plan = placed_on(grid, records.coords[points, :2], records.crs, gis)
        parts = [(np.column_stack([plan, records.coords[points, 2]]), points, 0.0 * points)]
        for row, line in shapes.items():
            if not line.is_polygon:
                feedback.step()
                coords = _on_line(line, grid)
                parts.append((coords, np.full(len(coords), row), np.zeros(len(coords))))
        if polygons := {row: shape for row, shape in shapes.items() if shape.is_polygon}:
            parts.append(_in_polygons(polygons, grid, gis, feedback))
        coords, owners, areas = map(np.concatenate, zip(*parts))
        given = records.coords[owners, 2]  # a field's Z overrides the vertices'
        coords[:, 2] = np.where(np.isnan(given), coords[:, 2], given)
        return cls(coords, owners, areas)


def feature_weights(records: Records, rows: Integers, points: Floats) -> tuple[Integers, Floats]:
    """Number ``(m,)`` the places that may err together, and weigh ``(m,)`` each feature once.

    Those are the places of one line or polygon, and points at one position, as down a borehole.
    """
    blocks = np.unique(points @ [1, 1j], return_inverse=True)[1]
    numbers: dict[object, int] = {}
    feature = np.full(len(records.coords), -1)
    for row in records.shapes:
        feature[row] = numbers.setdefault(records.ids[row], len(numbers))
    feature = feature[rows]
    blocks = np.unique(np.where(feature < 0, blocks, -1 - feature), return_inverse=True)[1]
    return blocks, np.where(feature < 0, 1.0, 1 / np.bincount(blocks)[blocks])


def narrowed(
    interval: tuple[float, float], right: Flags, areas: Floats, whole: float
) -> tuple[float, float]:
    """Narrow an accuracy's interval for the share of the ``whole`` map that was compared.

    This is the finite population correction: polygons that cover all the map leave no doubt.
    """
    accuracy = float(np.average(right, weights=areas))
    factor = math.sqrt(max(0.0, 1 - areas.sum() / whole))
    return accuracy + factor * (interval[0] - accuracy), accuracy + factor * (
        interval[1] - accuracy
    )


def _on_line(line: Shape, grid: Grid) -> Floats:
    """Return places ``(m, 3)`` along a line, a cell or a level apart."""
    height = abs(grid.levels[1] - grid.levels[0]) if grid.depth > 1 else np.inf
    steps = np.array([grid.cell_width, grid.cell_height, height])
    steps *= max(1.0, line.length / grid.cell_width / _MOST_ALONG)
    return np.concatenate([along(path, steps)[0] for path in line.paths])


def _in_polygons(
    polygons: dict[int, Shape], grid: Grid, gis: Gis, feedback: Feedback
) -> tuple[Floats, Integers, Floats]:
    """Return the centres ``(m, 3)`` of the cells inside, their polygons' rows, and their areas.

    A polygon that holds no centre has one place inside it, which stands for its own area.
    """
    shapes, cell = list(polygons.values()), grid.cell_width * grid.cell_height
    cells = min(sum(shape.area for shape in shapes) / cell, grid.rows * grid.columns)
    stride = math.ceil(math.sqrt(cells / _MOST_CELLS)) or 1
    if stride > 1:
        feedback.info(f"The polygons are compared at one cell in every {stride} × {stride}.")
    coarse = grid.resampled(math.ceil(grid.rows / stride), math.ceil(grid.columns / stride))
    overlay, found = Overlay(shapes), []
    for window in coarse.windows(_TILE):
        feedback.step()
        found.append(_in_window(overlay, coarse, window))
    centres, top = map(np.concatenate, zip(*found))
    missed = np.setdiff1d(np.arange(len(shapes)), top)
    inner = np.array([shapes[number].inner_point() for number in missed]).reshape(-1, 2)
    sizes = np.full(len(top), coarse.cell_width * coarse.cell_height)
    sizes = np.append(sizes, [min(shapes[number].area, cell * stride**2) for number in missed])
    centres, top = np.concatenate([centres, inner]), np.concatenate([top, missed])
    heights = np.full(len(top), np.nan)
    if grid.levels:
        order = np.argsort(top, kind="stable")
        for shape, own in zip(shapes, np.split(order, np.flatnonzero(np.diff(top[order])) + 1)):
            heights[own] = shape.heights(centres[own])
    areas = CellAreas(grid, gis).at(centres) * sizes / cell
    return np.column_stack([centres, heights]), np.array(list(polygons))[top], areas


def _in_window(overlay: Overlay, grid: Grid, window: Window) -> tuple[Floats, Integers]:
    top = overlay.at_cells(grid, window)
    rows, columns = np.nonzero(top >= 0)
    return grid.centres(rows + window.row, columns + window.column), top[rows, columns]
