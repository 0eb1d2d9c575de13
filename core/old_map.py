"""An earlier map of the ground: a raster of units, each of one class or a mix of several."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .base.arrays import Array, Floats, Integers
from .base.errors import CatfieldError
from .classes import encode

_MOST_COUNTED = 512  # cells along a side


@dataclass(frozen=True, eq=False)
class OldMap:
    """A north-up raster in the samples' coordinates.

    Attributes:
        cells: ``(rows, columns)`` each cell's unit, and -1 where nothing was mapped.
        classes: ``(K,)`` labels.
        shares: ``(U + 1, K)`` what each unit holds. Rows sum to 1, but the last, for -1, is 0.
        corner: x and y of the top left corner.
        cell_size: the cells' width and height.
    """

    cells: Integers
    classes: Array
    shares: Floats
    corner: tuple[float, float]
    cell_size: tuple[float, float]

    @classmethod
    def from_labels(
        cls, labels: Any, left: float, top: float, cell_size: float, nodata: Any = None
    ) -> OldMap:
        """Return the map of ``labels (rows, columns)``, whose first row is the northernmost.

        >>> OldMap.from_labels([["a", "b"], ["", "b"]], 0, 20, 10, nodata="").cells.tolist()
        [[0, 1], [-1, 1]]
        """
        labels = np.asarray(labels)
        mapped = (labels != nodata) & (labels == labels)
        if labels.ndim != 2 or not mapped.any() or not cell_size > 0:
            raise CatfieldError(
                "The old map is unusable. Give rows of labels, not all of them nodata, and a cell "
                "size above 0."
            )
        cells = np.full(labels.shape, -1, np.int16)
        classes, cells[mapped] = encode(labels[mapped])
        shares = np.eye(len(classes) + 1, len(classes))
        return cls(cells, classes, shares, (left, top), (cell_size, cell_size))

    @cached_property
    def main(self) -> Integers:
        """``(U + 1,)`` the class with the greatest share of each unit, and then -1."""
        return np.append(self.shares[:-1].argmax(axis=1), -1)

    @cached_property
    def areas(self) -> Floats:
        """``(K,)`` about how much ground each class covers."""
        stride = -(-max(self.cells.shape) // _MOST_COUNTED)
        counts = np.bincount(self.cells[::stride, ::stride].ravel() + 1, None, len(self.shares))
        return counts[1:] @ self.shares[:-1] * (stride**2 * self.cell_size[0] * self.cell_size[1])

    @property
    def side(self) -> float:
        """The side of a square with the mapped area: a length to scale by."""
        return max(float(np.sqrt(self.areas.sum())), *self.cell_size)

    def units_at(self, x: Floats, y: Floats) -> Integers:
        """Return the units at places of any shape, and -1 off the map."""
        rows, columns = self.cells.shape
        row = (self.corner[1] - y) / self.cell_size[1]
        column = (x - self.corner[0]) / self.cell_size[0]
        inside = (row >= 0) & (row <= rows) & (column >= 0) & (column <= columns)
        start = row.clip(0, rows - 1).astype(np.intp) * columns
        units = self.cells.take(start + column.clip(0, columns - 1).astype(np.intp))
        return np.where(inside, units, -1)

    def units_around(self, points: Floats, shifts: Floats) -> Integers:
        """Return the units ``(m, s)`` at ``points (m, 2)`` after each of ``shifts (2, s)``.

        A shift that leaves the map gives what the first does.
        """
        units = self.units_at(*(points.T[..., None] + shifts[:, None]))
        return np.where(units < 0, units[:, :1], units)

    def measured_from(self, centre: Floats) -> OldMap:
        """Return the map in coordinates whose origin is at ``centre (2,)``."""
        return replace(self, corner=(self.corner[0] - centre[0], self.corner[1] - centre[1]))
