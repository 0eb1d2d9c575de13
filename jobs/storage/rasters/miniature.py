"""A small copy of a 3-D model, kept in memory as it is written, from which its report is drawn."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.base.feedback import Feedback
from ...space.grid import Grid, TileStack
from .legend import Legend

_LONGEST_SIDE = 400  # cells
_MOST_BYTES = 2**25
_CERTAIN = 255  # the byte for a probability of 1


class MiniaturePart(NamedTuple):
    """The part of a miniature that one stack fills: its ``place``, and its arrays there."""

    place: tuple[slice, slice, slice]
    classes: Integers
    shares: Array

    @classmethod
    def of(
        cls, grid: Grid, stack: TileStack, classes: Integers, probabilities: Floats
    ) -> MiniaturePart:
        """Thin a stack's ``classes (levels, rows, columns)`` and ``probabilities (K, ...)``."""
        (window, levels), stride = stack, _stride(grid, len(probabilities))
        kept = np.s_[..., -window.row % stride :: stride, -window.column % stride :: stride]
        row, column = -(-window.row // stride), -(-window.column // stride)
        _, rows, columns = classes[kept].shape
        place = np.s_[levels.start : levels.stop, row : row + rows, column : column + columns]
        shares = np.rint(np.nan_to_num(probabilities[kept]) * _CERTAIN).astype(np.uint8)
        return cls(place, classes[kept].copy(), shares)


@dataclass(frozen=True)
class Miniature:
    """All levels of a model, on every few of its rows and columns.

    Attributes:
        grid: larger cells, centred on those that were kept.
        classes: ``(levels, rows, columns)`` positions in the legend, and -1 for nodata.
        shares: ``(K, levels, rows, columns)`` the probabilities, as bytes.
    """

    grid: Grid
    legend: Legend
    classes: Integers
    shares: Array

    @classmethod
    def blank(cls, grid: Grid, legend: Legend) -> Miniature:
        """Return the miniature of a model on this grid, with nothing mapped yet."""
        stride = _stride(grid, len(legend))
        small = replace(
            grid,
            left=grid.left - (stride - 1) / 2 * grid.cell_width,
            top=grid.top + (stride - 1) / 2 * grid.cell_height,
            cell_width=stride * grid.cell_width,
            cell_height=stride * grid.cell_height,
            rows=math.ceil(grid.rows / stride),
            columns=math.ceil(grid.columns / stride),
        )
        classes = np.full((small.depth, small.rows, small.columns), -1, np.int16)
        return cls(small, legend, classes, np.zeros((len(legend), *classes.shape), np.uint8))

    def paste(self, piece: MiniaturePart) -> None:
        """Take in one stack."""
        self.classes[piece.place] = piece.classes
        self.shares[(slice(None), *piece.place)] = piece.shares

    def top(self, level: int) -> Floats:
        """Return a level's highest probabilities ``(rows, columns)``, with NaN for nodata."""
        highest = self.shares[:, level].max(axis=0) / _CERTAIN
        return np.where(self.classes[level] < 0, np.nan, highest)

    def columns(
        self, rows: Integers, columns: Integers, feedback: Feedback
    ) -> tuple[Integers, Floats]:
        """Return the classes ``(levels, m)`` under some cells, and their probabilities."""
        feedback.step()
        return self.classes[:, rows, columns], self.shares[:, :, rows, columns] / _CERTAIN


def _stride(grid: Grid, classes: int) -> int:
    """Return how many of the model's cells one of the miniature stands for, along a side."""
    stride = math.ceil(max(grid.rows, grid.columns) / _LONGEST_SIDE)
    most = max(1, _MOST_BYTES // (grid.depth * (classes + 2)))  # columns of voxels
    while math.ceil(grid.rows / stride) * math.ceil(grid.columns / stride) > most:
        stride += 1
    return stride
