"""A grid of nodes over the survey and far beyond it, and segments cut into its cells.

Its cells are square over the samples, and grow wider outside them. The node in column i and row j
has the number ``i * rows + j``, and a cell has the number of its south-western node.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Integers

CORNERS = ((0, 0), (0, 1), (1, 0), (1, 1))
"""Where a cell's four nodes are, in its own coordinates."""

_CELLS = 128  # along the longer side of the survey
_OUTER_CELLS, _GROWTH = 18, 1.33  # on each side; together they are five surveys wide
_SHIFT = 0.381966  # of a cell: this keeps the nodes off round coordinates, where vertices often are
_INSET = 1e-4  # of a cell: this keeps points off its edges


class Crossings(NamedTuple):
    """Where segments cross the edges that run from a ``node (c,)`` along one axis."""

    segment: Integers
    node: Integers


class Pieces(NamedTuple):
    """The parts of segments that lie in one ``cell (p,)`` each, sorted by it.

    ``ends (4, p)`` holds x and y of the start and of the end, in the cell's own coordinates.
    """

    segment: Integers
    cell: Integers
    ends: Floats


class Lattice:
    """The lattice round a survey that is centred on 0, and has the ``size (2,)``.

    Attributes:
        lines: the x of each column of nodes, and the y of each row.
        steps: from a node's number to that of the next along each axis.
    """

    def __init__(self, size: Floats) -> None:
        width = size.max() / _CELLS
        outer = width * np.cumsum(_GROWTH ** np.arange(1, _OUTER_CELLS + 1))
        self.lines = []
        for half in np.ceil(size / width / 2 + _SHIFT).astype(int) + 1:
            inner = width * (np.arange(-half, half + 1) + _SHIFT)
            self.lines.append(np.concatenate([inner[0] - outer[::-1], inner, inner[-1] + outer]))
        self.shape = len(self.lines[0]), len(self.lines[1])
        self.steps = self.shape[1], 1
        self.corners = np.array(CORNERS) @ self.steps

    def nodes(self) -> Floats:
        """Return the places ``(nodes, 2)`` of all nodes, in the order of their numbers."""
        return np.stack(np.meshgrid(*self.lines, indexing="ij"), axis=2).reshape(-1, 2)

    def locate(self, points: Floats) -> tuple[Integers, Floats]:
        """Return the cell ``(m,)`` of ``points (m, 2)``, and their places ``(2, m)`` in it.

        A point beyond the lattice counts as the nearest point within it.
        """
        places = np.array(
            [np.interp(points[:, a], at, np.arange(len(at))) for a, at in enumerate(self.lines)]
        )
        index = np.minimum(places.astype(np.intp), np.array(self.shape)[:, None] - 2)
        return index[0] * self.steps[0] + index[1], np.clip(places - index, _INSET, 1 - _INSET)

    def clipped(self, segments: Floats) -> tuple[Floats, Integers]:
        """Return the parts of ``segments (s, 2, 2)`` on or just round it, and their rows."""
        reach = 1.01 * np.array([np.abs(at).max() for at in self.lines])
        start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.sort([(side - start) / step for side in (-reach, reach)], axis=0)
        enter, leave = np.maximum(shares[0].max(axis=1), 0), np.minimum(shares[1].min(axis=1), 1)
        rows = np.flatnonzero(enter < leave)
        shares = np.column_stack([enter, leave])[rows, :, None]
        moved = start[rows, None] + shares * step[rows, None]
        return np.where((shares > 0) & (shares < 1), moved, segments[rows]), rows

    def cut(self, segments: Floats) -> tuple[list[Crossings], Pieces]:
        """Return where ``segments (s, 2, 2)`` cross the edges along x and y, and their pieces."""
        own = np.arange(len(segments))
        owners, shares = [own, own], [np.zeros(len(own)), np.ones(len(own))]
        vertices, crossings = [segments[:, 0], segments[:, 1]], []
        for along, across in (0, 1), (1, 0):
            first, last = np.sort(np.searchsorted(self.lines[across], segments[..., across])).T
            segment, line = spread(first, last - first)
            start, end = segments[segment].swapaxes(0, 1)
            level = self.lines[across][line]
            share = (level - start[:, across]) / (end - start)[:, across]
            vertex = start + share[:, None] * (end - start)
            vertex[:, across] = level
            edge = np.searchsorted(self.lines[along], vertex[:, along]) - 1
            on = (edge >= 0) & (edge < self.shape[along] - 1)
            node = edge * self.steps[along] + line * self.steps[across]
            crossings.append(Crossings(segment[on], node[on]))
            owners, shares, vertices = [*owners, segment], [*shares, share], [*vertices, vertex]
        order = np.lexsort([np.concatenate(shares), np.concatenate(owners)])
        return crossings, self._pieces(np.concatenate(owners)[order], np.vstack(vertices)[order])

    def _pieces(self, owner: Integers, vertices: Floats) -> Pieces:
        """Return the pieces between consecutive ``vertices (v, 2)`` of the same ``owner (v,)``."""
        rows = np.flatnonzero(owner[1:] == owner[:-1])
        ends = np.stack([vertices[rows], vertices[rows + 1]])
        cell, on = np.zeros(len(rows), np.intp), np.ones(len(rows), bool)
        for axis, at in enumerate(self.lines):
            index = np.searchsorted(at, ends[..., axis].mean(axis=0)) - 1
            on &= (index >= 0) & (index < len(at) - 1)
            index = index.clip(0, len(at) - 2)
            ends[..., axis] = (ends[..., axis] - at[index]) / np.diff(at)[index]
            cell += index * self.steps[axis]
        order = np.flatnonzero(on)[np.argsort(cell[on], kind="stable")]
        flat = ends[:, order].swapaxes(1, 2).reshape(4, -1)
        return Pieces(owner[rows[order]], cell[order], np.ascontiguousarray(flat, np.float32))


def bilinear(places: Floats) -> Floats:
    """Return the weights ``(4, m)`` of a cell's ``CORNERS`` at ``places (2, m)`` in it."""
    x, y = places
    return np.array([(x if east else 1 - x) * (y if north else 1 - y) for east, north in CORNERS])


def spread(firsts: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """Return, for ranges of so many numbers from each first, each number's range and the number.

    >>> spread(np.array([5, 0, 2]), np.array([2, 0, 1]))
    (array([0, 0, 2]), array([5, 6, 2]))
    """
    ranges = np.arange(len(counts)).repeat(counts)
    return ranges, np.arange(len(ranges)) + (firsts - counts.cumsum() + counts).repeat(counts)
