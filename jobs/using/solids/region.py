"""The area that solids stand on: a model's mapped cells, cut at a mask."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ....core.analysis.clipping import with_distances
from ....core.base.arrays import Flags, Floats
from ...space.grid import Grid
from ...space.outline import Outline

_MOST_STEPS = 3e6  # along a side. With more, Qhull cannot tell neighbouring points apart
_BESIDE = 0.01  # steps
_SHORTEST = 4  # steps, of an edge that may be halved


class Region:
    """The ``cells (rows, columns)`` of a grid that are flagged, as far as they are in an outline.

    Its points are whole numbers of small steps from the grid's corner, which are millimetres on a
    site. So points that are meant to be the same are equal, and are short when written.
    """

    def __init__(self, grid: Grid, cells: Flags, outline: Outline | None) -> None:
        box = grid.extent
        side = max(box.right - box.left, box.top - box.bottom)
        self._scale = 10.0 ** math.floor(math.log10(_MOST_STEPS / side))
        self._origin = np.rint(np.array([box.left, box.bottom]) * self._scale)
        xs = box.left + np.arange(grid.columns + 1) * grid.cell_width
        ys = box.bottom + np.arange(grid.rows + 1) * grid.cell_height
        self._lines = [np.rint(at * self._scale) - zero for at, zero in zip((xs, ys), self._origin)]
        self._cells = np.pad(cells[::-1], 1)
        self._rings = [] if outline is None else [self._split(ring) for ring in outline.rings]
        self._outline = Outline(self._rings) if self._rings else None

    def points(self, places: Floats) -> Floats:
        """Return ``places (m, 2)`` on the map as points."""
        return np.rint(places * self._scale) - self._origin

    def places(self, points: Floats) -> Floats:
        """Return ``points (m, 2)`` as places on the map."""
        return (points + self._origin) / self._scale

    def contains(self, points: Floats) -> Flags:
        """Flag the ``points (m, 2)`` that are inside."""
        columns, rows = map(np.searchsorted, self._lines, points.T)
        inside = self._cells[rows, columns]
        return inside if self._outline is None else inside & self._outline.contains(points)

    def edges(self, fixed: Floats) -> Floats:
        """Return the boundary ``(e, 2, 2)``, in edges that no Delaunay triangle will cross.

        That is so if the circle around each holds no end of another, and no ``fixed (m, 2)`` point.
        """
        edges = self._boundary()
        while len(edges):
            middles, radii = circles(edges)
            nearest = cKDTree(np.vstack([fixed, *edges.swapaxes(0, 1)])).query(middles)[0]
            crowded = (nearest < radii) & (2 * radii > _SHORTEST)
            if not crowded.any():
                break
            halves = [
                np.stack([edges[crowded, end], middles[crowded].round()], 1) for end in (0, 1)
            ]
            edges = np.vstack([edges[~crowded], *halves])
        return edges

    def _split(self, ring: Floats) -> Floats:
        """Return a ring as points, with one more wherever it crosses a side of a cell."""
        ring = self.points(ring)
        for lines in self._lines:
            ring = with_distances(np.vstack([ring, ring[:1]]), lines)[0].round()[:, ::-1]
        return ring

    def _boundary(self) -> Floats:
        """Return the pieces of rings and of cells' sides that have the region on one side only."""
        cells = self._cells.astype(np.int8)
        around = cells[1:, 1:] + cells[1:, :-1] + cells[:-1, 1:] + cells[:-1, :-1]
        rows, columns = np.nonzero(around % 4)
        corners = np.column_stack([self._lines[0][columns], self._lines[1][rows]])
        points = np.vstack([corners, *self._rings])
        found = [np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in self._rings]
        for axis, lines in enumerate(self._lines):
            on = points[np.isin(points[:, axis], lines)]
            on = on[np.lexsort([on[:, 1 - axis], on[:, axis]])]
            found.append(np.stack([on[:-1], on[1:]], axis=1)[on[:-1, axis] == on[1:, axis]])
        edges = np.vstack(found)
        edges = edges[(edges[:, 0] != edges[:, 1]).any(axis=1)]
        middles, along = edges.mean(axis=1), edges[:, 1] - edges[:, 0]
        aside = along[:, ::-1] * [_BESIDE, -_BESIDE] / np.hypot(*along.T)[:, None]
        return edges[self.contains(middles + aside) != self.contains(middles - aside)]


def circles(edges: Floats) -> tuple[Floats, Floats]:
    """Return the middles and radii of circles that ``edges (e, 2, 2)`` just reach out of."""
    return edges.mean(axis=1), 0.499 * np.hypot(*(edges[:, 1] - edges[:, 0]).T)
