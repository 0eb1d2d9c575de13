"""The lines of sections: the distance along them, and what lies beside them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Floats

_COMPASS = (
    *("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"),
)
_SMALLEST_BEND = 5.0  # degrees
_MOST_BENDS = 40  # a digitised curve has hundreds, and only the sharpest are marked
_ROUNDING = 1e-5  # of a line's length: 1 cm in 1 km, which covers a change of CRS


class Beside(NamedTuple):
    """Where points ``(m,)`` lie: the ``distance`` along a line, and the ``offset`` to its left."""

    distance: Floats
    offset: Floats
    left: Floats  # the unit vector (2,) in which the offset counts


@dataclass(frozen=True)
class Line:
    """The ``vertices (v, 2)`` of one section, in a CRS whose lengths are true. One is a point.

    ``ends`` are the marks of its start and its end.
    """

    name: str
    vertices: Floats
    ends: tuple[str, str] = ("A", "A′")

    @property
    def is_point(self) -> bool:
        """Whether this asks for a forecast log, and not for a section."""
        return len(self.vertices) == 1

    @property
    def distances(self) -> Floats:
        """The distance of each vertex ``(v,)`` from the start."""
        return np.concatenate([[0.0], np.hypot(*np.diff(self.vertices, axis=0).T).cumsum()])

    @property
    def length(self) -> float:
        """The distance from the start to the end."""
        return float(self.distances[-1])

    @property
    def rounding(self) -> float:
        """The distance within which two places are one, such as a vertex and its borehole."""
        return _ROUNDING * self.length

    @property
    def compass_ends(self) -> tuple[str, str]:
        """The directions in which the start and the end lie, as seen from each other."""
        chord = self.vertices[-1] - self.vertices[0]
        if np.hypot(*chord) < self.length / 4:  # the line turns back, so each end has its own
            steps = np.diff(self.vertices, axis=0)
            return compass_point(-steps[0]), compass_point(steps[-1])
        return compass_point(-chord), compass_point(chord)

    @property
    def bends(self) -> Floats:
        """The distances at which the line turns."""
        east, north = np.diff(self.vertices, axis=0).T
        turns = np.abs((np.degrees(np.diff(np.arctan2(east, north))) + 180) % 360 - 180)
        sharpest = np.argsort(-turns, kind="stable")[:_MOST_BENDS]
        return np.sort(self.distances[1:-1][sharpest[turns[sharpest] >= _SMALLEST_BEND]])

    def at(self, distances: Floats) -> Floats:
        """Return the places ``(m, 2)`` at ``distances (m,)`` along the line."""
        own = self.distances
        return np.column_stack([np.interp(distances, own, each) for each in self.vertices.T])

    def nearest(self, points: Floats) -> tuple[Floats, Floats]:
        """Return how far ``points (m, 2)`` are from the line, and the nearest leg of each."""
        if self.is_point:
            return np.hypot(*(points - self.vertices).T), np.zeros(len(points), np.intp)
        gaps, legs = np.full(len(points), np.inf), np.zeros(len(points), np.intp)
        for leg, (start, step) in enumerate(zip(self.vertices, np.diff(self.vertices, axis=0))):
            along = ((points - start) @ step / (step @ step)).clip(0, 1)
            gap = np.hypot(*(points - start - along[:, None] * step).T)
            legs[gap < gaps] = leg
            gaps = np.minimum(gaps, gap)
        return gaps, legs

    def beside(self, points: Floats, leg: int, anchor: int) -> Beside:
        """Project ``points (m, 2)`` together onto one leg, so that a hole is not torn at a bend.

        If the point ``anchor`` is in the wedge outside a bend, they are projected onto the bend.
        """
        start, step = self.vertices[leg], self.vertices[leg + 1] - self.vertices[leg]
        size = math.hypot(*step)
        ahead, left = step / size, np.array([-step[1], step[0]]) / size
        along = (points - start) @ ahead
        first, last = leg == 0, leg == len(self.vertices) - 2
        held = np.clip(along[anchor], -np.inf if first else 0, np.inf if last else size)
        foot = start + held * ahead
        if abs(held - along[anchor]) > self.rounding:
            left = (points[anchor] - foot) / math.hypot(*(points[anchor] - foot))
        distance = self.distances[leg] + along - along[anchor] + held
        return Beside(distance, (points - foot) @ left, left)


def compass_point(direction: Floats, points: int = 16) -> str:
    """Return the nearest of 16, or 8, compass points to a step east and north.

    >>> compass_point(np.array([2.0, 1.0])), compass_point(np.array([-1.0, 0.3]), 8)
    ('ENE', 'W')
    """
    turn = math.atan2(direction[0], direction[1]) / math.tau
    return _COMPASS[round(turn * points) % points * (len(_COMPASS) // points)]
