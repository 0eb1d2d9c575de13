"""The paths of boreholes, by minimum curvature.

Between two stations of a survey a hole follows the circular arc that has the surveyed direction at
each end. With t1 and t2 those directions, θ the angle between them and L the length of the arc,
the move over the first share f of it is

    L · (2 sin((2 − f)θ/2) sin(fθ/2) · t1 + 2 sin²(fθ/2) · t2) / (θ sin θ).

Above its first station and below its last a hole is straight.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .base.arrays import Floats, Integers

DOWN = (0.0, 0.0, -1.0)

_REVERSAL = np.pi - 1e-3  # no one arc joins opposite directions, so the hole keeps the first
_HALVINGS = 50
_STRAIGHT = 1e-12  # radians: a smaller turn is rounding error


def directions(azimuth: Floats, dip: Floats) -> Floats:
    """Return unit vectors ``(n, 3)`` east, north and up.

    Both angles ``(n,)`` are in degrees: ``azimuth`` clockwise from north, and ``dip`` down from
    the horizontal.

    >>> directions(np.array([90.0, 0.0]), np.array([30.0, 90.0])).round(3).tolist()
    [[0.866, 0.0, -0.5], [0.0, 0.0, -1.0]]
    """
    bearing, level = np.radians(azimuth), np.sin(np.radians(90 - np.abs(dip)))
    up = -np.sin(np.radians(dip))
    return np.column_stack([level * np.sin(bearing), level * np.cos(bearing), up])


class Paths:
    """The paths of ``count`` holes, from their stations in any order. One without any is vertical.

    Two stations at one depth make a corner, and are taken in the order given.

    Args:
        holes: ``(s,)`` the hole of each station, from 0.
        depths: ``(s,)`` along the hole.
        tangents: ``(s, 3)`` the hole's direction there.

    Attributes:
        holes, depths: the stations, in order.
        turns: the angle in radians from each station's direction to the next one's in its hole.

    >>> quarter = Paths(1, [0, 0], [0, np.pi / 2], [DOWN, (1, 0, 0)])
    >>> quarter.offsets(np.array([0]), np.array([np.pi / 2])).round(6).tolist()
    [[1.0, 0.0, -1.0]]
    """

    def __init__(self, count: int, holes: Integers, depths: Floats, tangents: Floats) -> None:
        bare = np.setdiff1d(np.arange(count), holes)
        holes = np.concatenate([holes, bare]).astype(np.intp)
        depths = np.concatenate([depths, np.zeros(len(bare))])
        tangents = np.concatenate([np.reshape(tangents, (-1, 3)), np.tile(DOWN, (len(bare), 1))])
        order = np.lexsort((depths, holes))
        self.holes, self.depths, self._tangents = holes[order], depths[order], tangents[order]
        self._first = np.searchsorted(self.holes, np.arange(count))
        following = np.arange(len(order)) + np.append(np.diff(self.holes) == 0, False)
        self._lengths, self._ends = self.depths[following] - self.depths, self._tangents[following]
        self.turns = 2 * np.arctan2(
            np.linalg.norm(self._ends - self._tangents, axis=1),
            np.linalg.norm(self._ends + self._tangents, axis=1),
        )
        moves = self._moves(np.arange(len(order)), self._lengths)
        reached = np.cumsum(moves, axis=0) - moves
        self._places = reached - reached[self._first[self.holes]]
        self._places -= self.offsets(np.arange(count), np.zeros(count))[self.holes]

    @classmethod
    def through(cls, count: int, holes: Integers, depths: Floats, points: Floats) -> Paths:
        """Return paths that run straight from each of ``points (s, 3)`` to the next in its hole."""
        order = np.lexsort((depths, holes))
        order = order[np.append(True, (np.diff(holes[order]) != 0) | (np.diff(depths[order]) > 0))]
        joined = np.diff(holes[order]) == 0
        upper, lower = order[:-1][joined], order[1:][joined]
        chords = (points[lower] - points[upper]) / (depths[lower] - depths[upper])[:, None]
        straight = (upper[1:] == lower[:-1]) & (np.abs(np.diff(chords, axis=0)) < _STRAIGHT).all(1)
        first, last = np.ones((2, len(chords)), bool)  # of each straight run, which is one chord
        first[1:] = last[:-1] = ~straight
        ends = np.column_stack([upper[first], lower[last]]).ravel()
        return cls(count, holes[ends], depths[ends], np.repeat(chords[first], 2, axis=0))

    @classmethod
    def joined(cls, parts: Sequence[Paths]) -> Paths:
        """Return the holes of all the ``parts``, one after another."""
        starts = np.cumsum([0, *(len(part._first) for part in parts)])
        stations = ((own.holes + at, own.depths, own._tangents) for own, at in zip(parts, starts))
        return cls(int(starts[-1]), *map(np.concatenate, zip(*stations)))

    def offsets(self, holes: Integers, depths: Floats) -> Floats:
        """Return the moves ``(m, 3)`` from the collars to ``depths (m,)`` along ``holes (m,)``."""
        # numpy orders complex numbers by their real parts, and then by their imaginary ones.
        keys = holes + 1j * np.nan_to_num(depths)
        above = np.searchsorted(self.holes + 1j * self.depths, keys, "right") - 1
        stations = np.maximum(above, self._first[holes])
        return self._places[stations] + self._moves(stations, depths - self.depths[stations])

    def bends(self, angle: float) -> tuple[Integers, Floats]:
        """Return holes and depths ``(b,)``, in order, between which no turn exceeds ``angle``.

        Straight lines through them follow the paths. ``angle`` is in radians.
        """
        arcs = np.flatnonzero(self.turns > 0)
        parts = np.ceil(self.turns[arcs] / angle).astype(np.intp)
        at = np.repeat(arcs, parts + 1)
        place = np.arange(len(at)) - np.searchsorted(at, at)
        depths = self.depths[at] + self._lengths[at] * place / np.repeat(parts, parts + 1)
        keys = np.unique(self.holes[at] + 1j * depths.round(9))
        return keys.real.astype(np.intp), keys.imag

    def depths_below(self, holes: Integers, drops: Floats) -> Floats:
        """Return the depths ``(m,)`` at which holes are ``drops (m,)`` below their collars.

        It is NaN in a hole that somewhere runs level or rises, where a height fixes no depth.
        """
        descent = np.minimum.reduceat(-self._tangents[:, 2], self._first)[holes]
        depths = np.where(descent > 0, drops, np.nan)
        slanted = np.flatnonzero((descent > 0) & (descent < 1))
        holes, drops = holes[slanted], drops[slanted]
        low, high = np.sort([drops, drops / descent[slanted]], axis=0)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = -self.offsets(holes, middle)[:, 2] < drops
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        depths[slanted] = (low + high) / 2
        return depths

    def _moves(self, stations: Integers, distances: Floats) -> Floats:
        """Return the moves ``(m, 3)`` over ``distances (m,)`` from stations."""
        moves = self._tangents[stations] * distances[:, None]
        bends = (self.turns > 0) & (self.turns < _REVERSAL) & (self._lengths > 0)
        curved = np.flatnonzero(bends[stations] & (distances > 0))
        at = stations[curved]
        angle, share = self.turns[at], distances[curved] / self._lengths[at]
        half = np.sin(share * angle / 2)
        common = 2 * self._lengths[at] * (half / angle) / np.sin(angle)
        first, second = common * np.sin((2 - share) * angle / 2), common * half
        moves[curved] = first[:, None] * self._tangents[at] + second[:, None] * self._ends[at]
        return moves
