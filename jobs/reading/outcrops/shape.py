"""One line or one polygon, as both doors hand it over, and its geometry."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ....core.base.arrays import Flags, Floats
from ...space.outline import Outline

_FLAT = 1e-9  # a polygon with less area than this share of its squared perimeter has none
_ROWS_ACROSS = 9  # tried in the search for a point inside
_HEIGHTS_AVERAGED = 4


@dataclass(frozen=True, eq=False)
class Shape:
    """A line, or the closed rings of a polygon, the outer one first.

    A polygon need not be valid: a point is inside if an odd number of rings surround it, which is
    how QGIS draws it.

    Attributes:
        paths: each ``(v, 3)`` x, y and z, with NaN for a lacking z.
    """

    paths: tuple[Floats, ...]
    is_polygon: bool

    @classmethod
    def of(cls, paths: Sequence[Floats], is_polygon: bool) -> Shape | None:
        """Take paths ``(v, 2)`` or ``(v, 3)``. A polygon without area becomes its outline.

        Returns None if there is no vertex, or one that is not finite.
        """
        whole = []
        for path in filter(len, paths):
            path = np.column_stack([path, np.full(len(path), np.nan)])[:, :3]
            is_open = (path[0, :2] != path[-1, :2]).any()
            whole.append(np.vstack([path, path[:1]]) if is_polygon and is_open else path)
        if not whole or not all(np.isfinite(path[:, :2]).all() for path in whole):
            return None
        shape = cls(tuple(whole), is_polygon)
        if is_polygon and shape.area <= _FLAT * shape.length**2:
            return cls(shape.paths, False)
        return shape

    @cached_property
    def vertices(self) -> Floats:
        """``(v, 3)`` those of all the paths."""
        return np.concatenate(self.paths)

    @cached_property
    def box(self) -> Floats:
        """``(2, 2)`` the least x and y, and the greatest."""
        return np.array([self.vertices[:, :2].min(axis=0), self.vertices[:, :2].max(axis=0)])

    @cached_property
    def length(self) -> float:
        """The length of the line, or of all the rings, in plan."""
        return float(sum(np.hypot(*np.diff(path[:, :2], axis=0).T).sum() for path in self.paths))

    @cached_property
    def area(self) -> float:
        """The polygon's area, and 0 for a line.

        >>> Shape.of([np.array([[0, 0], [4, 0], [4, 3], [0, 3]])], True).area
        12.0
        """
        if not self.is_polygon:
            return 0.0
        outer, *holes = (_ring_area(path) for path in self.paths)
        if (area := outer - sum(holes)) > _FLAT * self.length**2:
            return area
        # The halves of a ring that crosses itself can cancel, so measure across it.
        runs = self._runs()
        return float(np.sum(runs[:, 2] - runs[:, 1]) * np.ptp(self.box[:, 1]) / _ROWS_ACROSS)

    @cached_property
    def outline(self) -> Outline:
        """The polygon's rings, in plan."""
        return Outline([path[:, :2] for path in self.paths])

    def contains(self, points: Floats) -> Flags:
        """Flag the ``points (m, 2)`` that are inside the polygon."""
        return self.outline.contains(points)

    def inner_point(self) -> Floats:
        """Return a point ``(2,)`` inside the polygon: the middle of a wide stretch across it."""
        runs = self._runs()
        if not len(runs):
            return self.vertices[0, :2]
        off_centre = np.abs(runs[:, 0] - self.box[:, 1].mean()) / np.ptp(self.box[:, 1])
        y, west, east = runs[np.argmax((runs[:, 2] - runs[:, 1]) * (1 - off_centre))]
        return np.array([(west + east) / 2, y])

    def heights(self, points: Floats) -> Floats:
        """Return Z ``(m,)`` at ``points (m, 2)``: the vertices' plane, bent to meet them."""
        known = self.vertices[np.isfinite(self.vertices[:, 2])]
        if not len(known) or not np.ptp(known[:, 2]):
            return np.full(len(points), known[0, 2] if len(known) else np.nan)
        known = np.unique(known, axis=0)
        centre = known.mean(axis=0)
        offsets, wanted = known - centre, points - centre[:2]
        slope = np.linalg.lstsq(offsets[:, :2], offsets[:, 2], rcond=None)[0]
        ranks = list(range(1, min(_HEIGHTS_AVERAGED, len(known)) + 1))
        distance, nearest = cKDTree(offsets[:, :2]).query(wanted, ranks)
        weights = (distance + _FLAT * self.length) ** -2.0
        bend = np.average((offsets[:, 2] - offsets[:, :2] @ slope)[nearest], 1, weights)
        return centre[2] + wanted @ slope + bend

    def _runs(self) -> Floats:
        """Return y and the two x ``(k, 3)`` of the stretches inside, along a few rows."""
        low, high = self.box[:, 1]
        ys = low + (high - low) * (np.arange(_ROWS_ACROSS) + 0.5) / _ROWS_ACROSS
        row, x = self.outline.crossings(ys)
        order = np.lexsort((x, row))
        return np.column_stack([ys[row[order][::2]], x[order].reshape(-1, 2)])


def along(path: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Cut a ``path (v, 3)`` into equal pieces, each about one of ``steps (3,)`` long.

    Returns their middles ``(m, 3)``, and the moves ``(m, 3)`` of the segments that those lie on.

    >>> along(np.array([[0.0, 0, 0], [4, 0, 0]]), np.array([2, 2, np.inf]))[0][:, 0]
    array([1., 3.])
    """
    moves = np.diff(path, axis=0)
    lengths = np.linalg.norm(np.nan_to_num(moves / steps), axis=1)
    if not lengths.any():
        return path[:1].copy(), np.zeros((1, 3))
    ends = np.cumsum(lengths)
    count = max(1, round(ends[-1]))
    places = (np.arange(count) + 0.5) * ends[-1] / count
    segment = np.searchsorted(ends, places)
    left = (ends[segment] - places) / lengths[segment]
    return path[segment + 1] - left[:, None] * moves[segment], moves[segment]


def _ring_area(ring: Floats) -> float:
    x, y = (ring[:, :2] - ring[0, :2]).T
    return float(abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2)
