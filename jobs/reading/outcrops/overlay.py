"""Laying polygons over points and cells. Where several overlap, the smallest counts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import cKDTree

from ....core.base.arrays import Floats, Integers
from ....core.base.feedback import Feedback
from ...space.gis import Crs, Gis, Window
from ...space.grid import Grid
from ...space.outline import PIECES, densified
from ...space.projection import reproject
from .shape import Shape


def points_inside(
    polygons: Sequence[Shape], points: Floats, feedback: Feedback
) -> Iterator[tuple[int, Integers]]:
    """Yield each polygon's position, and the rows of ``points (m, 2)`` that are inside it."""
    rows = np.flatnonzero(np.isfinite(points).all(axis=1))
    if not len(rows):
        return
    tree = cKDTree(points[rows], balanced_tree=False)
    for number, polygon in enumerate(polygons):
        feedback.step()
        reach = np.ptp(polygon.box, axis=0).max() / 2
        near = rows[tree.query_ball_point(polygon.box.mean(axis=0), reach, p=np.inf)]
        yield number, near[polygon.contains(points[near])]


class Overlay:
    """Polygons, with the smaller lying on the larger, as they are drawn in more detail."""

    def __init__(self, polygons: Sequence[Shape]) -> None:
        self.polygons = polygons
        boxes = np.array([polygon.box for polygon in polygons]).reshape(-1, 2, 2)
        self._boxes = np.where(np.isnan(boxes), np.inf, boxes)  # with no place, it covers nothing
        areas = [-polygon.area for polygon in polygons]
        self._order = np.lexsort((*self._boxes.reshape(-1, 4).T, areas))

    def at_cells(self, grid: Grid, window: Window) -> Integers:
        """Return the top polygon ``(rows, columns)`` at each cell's centre, or -1."""
        top = np.full((window.rows, window.columns), -1, np.int32)
        columns = (self._boxes[:, :, 0] - grid.left) / grid.cell_width - window.column
        rows = (grid.top - self._boxes[:, ::-1, 1]) / grid.cell_height - window.row
        # Each box, as the first cell whose centre it may hold and the one after the last.
        rows = np.floor(rows + np.arange(2)).clip(0, window.rows).astype(np.intp)
        columns = np.floor(columns + np.arange(2)).clip(0, window.columns).astype(np.intp)
        seen = (rows[:, 1] > rows[:, 0]) & (columns[:, 1] > columns[:, 0])
        for number in self._order[seen[self._order]]:
            (north, south), (west, east) = rows[number], columns[number]
            part = Window(window.row + north, window.column + west, south - north, east - west)
            top[north:south, west:east][self.polygons[number].outline.covers(grid, part)] = number
        return top

    def at_points(self, points: Floats, feedback: Feedback) -> Integers:
        """Return the top polygon ``(m,)`` at each of ``points (m, 2)``, or -1."""
        top = np.full(len(points), -1)
        placed = points[np.isfinite(points).all(axis=1)]
        low, high = placed.min(axis=0, initial=np.inf), placed.max(axis=0, initial=-np.inf)
        near = ((self._boxes[:, 0] <= high) & (self._boxes[:, 1] >= low)).all(axis=1)
        order = self._order[near[self._order]]
        for place, inside in points_inside([self.polygons[n] for n in order], points, feedback):
            top[inside] = order[place]
        return top


def placed_shapes(shapes: Sequence[Shape], crs: Crs | None, grid: Grid, gis: Gis) -> list[Shape]:
    """Return shapes of ``crs`` in a grid's coordinates, with vertices added so that edges bend.

    One that has no place there is left with NaN for its coordinates.
    """
    geographic = grid.crs is not None and grid.crs.geographic
    same = crs is None or grid.crs is None or crs.wkt == grid.crs.wkt
    if not shapes or (same and not geographic):
        return list(shapes)
    piece = np.ptp(np.concatenate([shape.box for shape in shapes]), axis=0).max() / PIECES or 1.0
    paths = [densified(path, piece) for shape in shapes for path in shape.paths]
    vertices = np.concatenate(paths)
    places = reproject(gis, vertices[:, :2], crs, grid.crs)
    vertices[:, :2] = np.where(np.isfinite(places), places, np.nan)
    if geographic:
        middle = grid.left + grid.columns * grid.cell_width / 2
        vertices[:, 0] -= 360 * np.round((vertices[:, 0] - middle) / 360)
    moved = iter(np.split(vertices, np.cumsum([len(path) for path in paths])[:-1]))
    return [Shape(tuple(next(moved) for _ in shape.paths), shape.is_polygon) for shape in shapes]
