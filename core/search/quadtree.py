"""A square that is quartered where more detail is needed, and interpolation within its leaves.

The square is ``SIDE`` units wide. Its leaves are kept in Z-order, so one search in a sorted list
finds a point's leaf. A function is evaluated only at the corners that the points need, and each
corner gets the same value whichever points ask for it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import Flags, Floats, Integers

_BITS = 30
SIDE = 2**_BITS
_CORNERS = np.array([[0, 1, 0, 1], [0, 0, 1, 1]])  # x and y, in Z-order
_SIXTEEN_BITS = np.arange(2**16, dtype=np.int64)  # on Windows, numpy 1 would take 32 bits
_SPREAD = np.sum([(_SIXTEEN_BITS >> bit & 1) << 2 * bit for bit in range(16)], axis=0)
"""Each number of 16 bits, with a 0 put between them."""

Function = Callable[[Floats], Floats]
"""Gives values ``(m, v)`` at places ``(2, m)``."""


class Quadtree:
    """Quarters squares for as long as ``divides`` flags them, and then each of them once more.

    ``divides`` gets the lower left corners ``(2, s)`` of some squares, and their side.

    Attributes:
        low, sides: ``(2, l)`` the leaves' lower left corners, and ``(l,)`` their sides.

    >>> tree = Quadtree(lambda low, side: np.full(low.shape[1], side == SIDE))
    >>> (tree.sides / SIDE).tolist() == [0.25] * 16
    True
    """

    def __init__(self, divides: Callable[[Integers, int], Flags]) -> None:
        low, side, lows, sides = np.zeros((2, 1), np.int64), SIDE, [], []
        while low.size:
            divided = divides(low, side) & (side > 2)
            side //= 2
            quarters = low[:, :, None] + side * _CORNERS[:, None]
            lows.append(quarters[:, ~divided].reshape(2, -1))
            sides.append(np.full(lows[-1].shape[1], side))
            low = quarters[:, divided].reshape(2, -1)
        low = np.hstack(lows)
        codes = _z_order(low)
        order = np.argsort(codes)
        self._codes = codes[order]
        self.low = low.take(order, axis=1).astype(np.int32)
        self.sides = np.concatenate(sides)[order].astype(np.int32)

    def leaves_at(self, places: Floats) -> Integers:
        """Return the leaf ``(m,)`` of each of ``places (2, m)``, which are inside the square."""
        return np.searchsorted(self._codes, _z_order(places.astype(np.int64)), "right") - 1

    def corners(self, leaves: Integers) -> tuple[Integers, Integers]:
        """Return the distinct corners ``(2, n)`` of ``leaves (m,)``, and each one's ``(m, 4)``."""
        starts = np.diff(leaves, prepend=-1) != 0  # neighbouring cells of a map share their leaf
        used, run = np.unique(leaves[starts], return_inverse=True)
        corners = self.low[:, used, None] + self.sides[used, None] * _CORNERS[:, None]
        nodes, index = _distinct(corners.reshape(2, -1))
        return nodes, index.reshape(-1, 4).astype(np.int32)[run].take(np.cumsum(starts) - 1, axis=0)

    def weights(self, places: Floats, leaves: Integers) -> Floats:
        """Return the bilinear weights ``(m, 4)`` of the corners around ``places (2, m)``."""
        x, y = (places - self.low.take(leaves, axis=1)) / self.sides.take(leaves)
        weights = np.empty((len(leaves), 4))
        both = np.multiply(x, y, out=weights[:, 3])
        np.subtract(x, both, out=weights[:, 1])
        np.subtract(y, both, out=weights[:, 2])
        np.multiply(1 - x, 1 - y, out=weights[:, 0])
        return weights

    def interpolate(
        self, function: Function, leaves: Integers, weights: Floats, broken: Flags | None = None
    ) -> Floats:
        """Return the means ``(m, v)`` of a function at the corners of ``leaves (m,)``.

        With bilinear ``weights (m, 4)`` they are continuous: a corner that lies on the side of a
        larger leaf takes its value from that side, unless the function is ``broken (l,)`` there.
        """
        nodes, columns = self.corners(leaves)
        values = self._at_nodes(function, nodes, broken)
        firsts = np.arange(0, weights.size + 1, 4, dtype=np.int32)
        shape = len(leaves), len(values)
        return csr_matrix((weights.ravel(), columns.ravel(), firsts), shape) @ values

    def _at_nodes(self, function: Function, nodes: Integers, broken: Flags | None) -> Floats:
        """Return the values ``(n, v)`` at the leaves' corners ``nodes (2, n)``, in one call."""
        rounds = []
        while nodes.size:
            around = (nodes[:, None] - _CORNERS[:, :, None]).clip(0, SIDE - 1)
            leaves = self.leaves_at(around.reshape(2, -1)).reshape(4, -1)
            sides = self.sides[leaves] if broken is None else self.sides[leaves] * ~broken[leaves]
            side = sides.max(axis=0).clip(1)
            along = nodes % side
            hanging = along.any(axis=0)
            first, along = (nodes - along)[:, hanging], along[:, hanging]
            share = along.sum(axis=0) / side[hanging]
            rounds.append((nodes[:, ~hanging], hanging, share[:, None]))
            nodes = np.hstack([first, first + side[hanging] * (along > 0)])

        free, index = _distinct(np.hstack([own for own, _, _ in rounds]))
        found = np.ascontiguousarray(function(free.astype(float)))[index]
        values = found[:0]
        for own, hanging, share in reversed(rounds):
            first, last = np.split(values, 2)
            values = np.empty((len(hanging), found.shape[1]))
            found, values[~hanging] = np.split(found, [len(found) - own.shape[1]])
            values[hanging] = first + share * (last - first)
        return values


def _z_order(cells: Integers) -> Integers:
    """Return the position ``(m,)`` of each unit cell ``(2, m)`` along the Z-shaped curve."""
    x, y = _SPREAD.take(cells & 0xFFFF) | _SPREAD.take(cells >> 16) << 32
    return x | y << 1


def _distinct(nodes: Integers) -> tuple[Integers, Integers]:
    """Return the distinct ``nodes (2, n)`` in Z-order, and each one's place ``(n,)`` among them."""
    _, first, index = np.unique(_z_order(nodes), return_index=True, return_inverse=True)
    return nodes[:, first], index
