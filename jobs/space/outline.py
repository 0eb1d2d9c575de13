"""Extents and polygons: moving them to another CRS, and finding the cells inside them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import ConvexHull

from ...core.base.arrays import Flags, Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from .gis import Crs, Gis, Window
from .grid import Grid
from .projection import reproject
from .shapes import Extent, Mask

PIECES = 200  # along an outline's longer side: straight edges bend when they are reprojected

_STRIPS_IN_A_ROW = 16
_MOST_CORNERS = 4096  # at which strips are cut too. The errors at more than these even out
_ROWS_FOR_AREA = 256
_ROUNDING = 1e-7  # of a cell


class Outline:
    """Rings ``(v, 2)``. A point is inside if an odd number of them surround it."""

    def __init__(self, rings: Sequence[Floats]) -> None:
        starts = np.concatenate(rings)
        ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
        self.rings, self.vertices = rings, starts
        rising = (starts[:, 1] < ends[:, 1])[:, None]
        self._low, self._high = np.where(rising, starts, ends), np.where(rising, ends, starts)

    @classmethod
    def hull(cls, points: Floats) -> Outline:
        """Return the convex hull of ``points (n, 2)``."""
        centred = points - points.mean(axis=0)
        sizes = np.linalg.eigvalsh(np.einsum("ni,nj->ij", centred, centred))
        if sizes[0] <= 1e-14 * sizes[1]:
            raise CatfieldError(
                "The samples lie on one line, so their convex hull has no area. Turn off "
                "`CONVEX_HULL`; `MAX_DISTANCE` can limit the map instead."
            )
        return cls([points[ConvexHull(centred).vertices]])

    @classmethod
    def of_mask(cls, mask: Mask, crs: Crs | None, gis: Gis, feedback: Feedback) -> Outline:
        """Return a mask in ``crs``."""
        if not mask.rings:
            raise CatfieldError("The mask has no polygons. Choose another layer, or clear `MASK`.")
        if mask.repaired:
            feedback.warn(f"Repaired {counted(mask.repaired, 'invalid polygon')} of the mask.")
        return cls(reproject_rings(gis, mask.rings, mask.crs, crs, "The mask"))

    def covers(self, grid: Grid, window: Window) -> Flags:
        """Flag the cells ``(rows, columns)`` whose centres are inside."""
        ys = grid.top - (window.row + np.arange(window.rows) + 0.5) * grid.cell_height
        row, x = self.crossings(ys[::-1])
        # Each crossing turns all that lies to its right inside out.
        row = window.rows - 1 - row
        column = np.ceil((x - grid.left) / grid.cell_width - 0.5) - window.column
        place = row * (window.columns + 1) + column.clip(0, window.columns).astype(np.intp)
        turns = np.bincount(place, minlength=window.rows * (window.columns + 1))
        return turns.reshape(window.rows, -1).cumsum(axis=1)[:, :-1] % 2 == 1

    def shares(self, grid: Grid, window: Window) -> Floats:
        """Return the share ``(rows, columns)`` of each cell that is inside.

        The rows are cut into thin strips, also at the corners, and each is measured along its
        middle. So the shares add up to the exact area, however narrow the outline is.

        >>> triangle = Outline([np.array([[0, 0], [2, 0], [0, 0.1]])])
        >>> triangle.shares(Grid(0, 1, 1, 1, 1, 2), Window(0, 0, 1, 2)).sum().round(9).item()
        0.1
        """
        bottom = grid.top - (window.row + window.rows) * grid.cell_height
        cuts = np.arange(window.rows * _STRIPS_IN_A_ROW + 1) / _STRIPS_IN_A_ROW
        turns = (self.vertices[:, 1] - bottom) / grid.cell_height
        turns = np.unique(turns[(turns > 0) & (turns < window.rows)])
        cuts = np.union1d(cuts, turns) if len(turns) <= _MOST_CORNERS else cuts
        strip, x = self.crossings(bottom + (cuts[:-1] + cuts[1:]) / 2 * grid.cell_height)
        order = np.lexsort((x, strip))
        strip, x = strip[order], (x[order] - grid.left) / grid.cell_width - window.column
        # Along a strip, crossings enter and leave in turn. Each adds or takes all to its right.
        heights = np.diff(cuts)[strip] * (1 - 2 * (np.arange(len(x)) % 2))
        column, part = np.divmod(x.clip(0, window.columns), 1)
        row = window.rows - 1 - cuts[strip].astype(np.intp)
        changes = np.zeros((window.rows, window.columns + 2))
        np.add.at(changes, (row, column.astype(np.intp)), heights * (1 - part))
        np.add.at(changes, (row, column.astype(np.intp) + 1), heights * part)
        shares = changes.cumsum(axis=1)[:, :-2]
        return np.where(shares > _ROUNDING, shares, 0.0)

    @property
    def area(self) -> float:
        """The area inside, in square units of the rings."""
        box, rows = bounds(self.vertices), _ROWS_FOR_AREA
        width, height = box.right - box.left, (box.top - box.bottom) / rows
        grid = Grid(box.left, box.top, width, height, rows, 1)
        return float(self.shares(grid, Window(0, 0, rows, 1)).sum()) * width * height

    def contains(self, points: Floats) -> Flags:
        """Flag the ``points (m, 2)`` that are inside."""
        if not len(points):
            return np.zeros(0, bool)
        order = np.argsort(points[:, 1])
        place, x = self.crossings(points[order, 1])
        turns = np.bincount(order[place][x <= points[order[place], 0]], minlength=len(points))
        return turns % 2 == 1

    def crossings(self, ys: Floats) -> tuple[Integers, Floats]:
        """Return where edges cross the rising ``ys (r,)``: which of them ``(c,)``, and the x."""
        near = (self._low[:, 1] <= ys[-1]) & (self._high[:, 1] > ys[0])
        low, high = self._low[near], self._high[near]
        first = np.searchsorted(ys, low[:, 1])
        count = np.searchsorted(ys, high[:, 1]) - first
        edge = np.repeat(np.arange(len(low)), count)
        row = first[edge] + np.arange(len(edge)) - (np.cumsum(count) - count)[edge]
        low, high = low[edge], high[edge]
        x = low[:, 0] + (ys[row] - low[:, 1]) * (high[:, 0] - low[:, 0]) / (high[:, 1] - low[:, 1])
        return row, x


def bounds(points: Floats, crs: Crs | None = None) -> Extent:
    """Return the extent of ``points (n, 2)``."""
    left, bottom = points.min(axis=0).tolist()
    right, top = points.max(axis=0).tolist()
    return Extent(left, bottom, right, top, crs)


def corners(extent: Extent) -> Floats:
    """Return an extent as a ring ``(4, 2)``."""
    xs = (extent.left, extent.right, extent.right, extent.left)
    return np.column_stack([xs, (extent.bottom, extent.bottom, extent.top, extent.top)])


def reproject_rings(
    gis: Gis, rings: Sequence[Floats], source: Crs | None, target: Crs | None, name: str
) -> list[Floats]:
    """Return the rings in ``target``, with vertices added so that their edges bend."""
    if source is None or target is None or source.wkt == target.wkt:
        return list(rings)
    piece = float(np.ptp(np.concatenate(rings), axis=0).max()) / PIECES or 1.0
    dense = [densified(np.vstack([ring, ring[:1]]), piece)[:-1] for ring in rings]
    moved = reproject(gis, np.concatenate(dense), source, target)
    if not np.isfinite(moved).all():
        raise CatfieldError(
            f"{name} cannot be moved from {source.name} to {target.name}. Check its CRS, and cut "
            "it down to the area of the samples."
        )
    return np.split(moved, np.cumsum([len(ring) for ring in dense])[:-1])


def densified(path: Floats, piece: float) -> Floats:
    """Return a ``path (v, d)`` with vertices added, at most ``piece`` apart along x and y."""
    steps = np.diff(path, axis=0)
    count = np.ceil(np.abs(steps[:, :2]).max(axis=1) / piece).astype(np.intp).clip(1)
    edge = np.repeat(np.arange(len(steps)), count)
    along = (np.arange(len(edge)) - (np.cumsum(count) - count)[edge]) / count[edge]
    return np.vstack([path[edge] + steps[edge] * along[:, None], path[-1:]])
