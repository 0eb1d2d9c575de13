"""A surface through scattered heights, such as the ground through the collars of boreholes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..base.arrays import Flags, Floats

MOST_AT_ONCE = 1_000
"""Up to this many heights are all used everywhere, which leaves the surface without steps."""

_NEIGHBOURS = 16
_DISTANCES_AT_ONCE = 2**20
_DIGITS = 7  # places that agree to this many decimals of the survey's width are one
_AROUND = 7  # neighbours, against which a value stands out
_TIMES = 3.0  # the range of the neighbours' values, by which one must lie outside that range
_LEAST = 7.0  # metres, likewise
_SLOPE = 0.02  # times the distance to the nearest hole, likewise
_BUMP = 0.4  # the radius of an odd height's bump, in its distance to the nearest other


class HeightSurface:
    """Ordinary kriging of ``heights (n,)`` at ``places (n, 2)``, with a linear variogram.

    That needs no fit, passes through every height, and levels off beyond them. It is kept within
    their range. Of several heights at one place, the highest counts.

    >>> surface = HeightSurface(np.array([[0.0, 0.0], [10.0, 0.0]]), np.array([100.0, 120.0]))
    >>> surface(np.array([[0.0, 0.0], [2.5, 0.0], [90.0, 0.0]])).round(6)
    array([100., 105., 120.])
    """

    def __init__(self, places: Floats, heights: Floats) -> None:
        self._origin, self._width = places.min(axis=0), float(np.ptp(places, axis=0).max()) or 1.0
        highest_first = np.argsort(-heights, kind="stable")
        scaled = (places[highest_first] - self._origin) / self._width
        kept = np.unique(scaled.round(_DIGITS) @ [1, 1j], return_index=True)[1]
        self._places, self._heights = scaled[kept], heights[highest_first][kept]
        if len(kept) <= MOST_AT_ONCE:
            system = _bordered(cdist(self._places, self._places))
            self._coefficients = np.linalg.solve(system, np.append(self._heights, 0.0))
        else:
            self._tree = cKDTree(self._places)

    def __call__(self, points: Floats) -> Floats:
        """Return the heights ``(m,)`` at finite ``points (m, 2)``."""
        points, count = (points - self._origin) / self._width, len(self._heights)
        estimate = self._from_all if count <= MOST_AT_ONCE else self._from_nearest
        step = _DISTANCES_AT_ONCE // (count if count <= MOST_AT_ONCE else _NEIGHBOURS**2)
        heights = np.empty(len(points))
        for start in range(0, len(points), step):
            heights[start : start + step] = estimate(points[start : start + step])
        return heights.clip(self._heights.min(), self._heights.max())

    def _from_all(self, points: Floats) -> Floats:
        return cdist(points, self._places) @ self._coefficients[:-1] + self._coefficients[-1]

    def _from_nearest(self, points: Floats) -> Floats:
        distances, nearest = self._tree.query(points, _NEIGHBOURS)
        x, y = self._places[nearest].transpose(2, 0, 1)
        between = np.sqrt((x[:, :, None] - x[:, None]) ** 2 + (y[:, :, None] - y[:, None]) ** 2)
        targets = np.column_stack([distances, np.ones(len(points))])
        weights = np.linalg.solve(_bordered(between), targets[..., None])[:, :-1, 0]
        return (weights * self._heights[nearest]).sum(axis=1)


class BumpedSurface:
    """A ``HeightSurface`` that meets the ``odd (n,)`` heights too, but bends only around them.

    >>> places, odd = np.array([[0.0, 0], [50, 0], [100, 0]]), np.array([False, True, False])
    >>> BumpedSurface(places, np.array([5.0, 50, 5]), odd)(places / 2).round(6)
    array([ 5.,  5., 50.])
    """

    def __init__(self, places: Floats, heights: Floats, odd: Flags) -> None:
        self._usual, self._places = HeightSurface(places[~odd], heights[~odd]), places[odd]
        self._rises = heights[odd] - self._usual(places[odd])
        self._radii = _BUMP * cKDTree(places).query(places[odd], 2)[0][:, 1]

    def __call__(self, points: Floats) -> Floats:
        """Return the heights ``(m,)`` at finite ``points (m, 2)``."""
        heights = self._usual(points)
        for place, rise, radius in zip(self._places, self._rises, self._radii):
            squares = ((points - place) ** 2).sum(axis=1)
            near = squares < radius**2
            heights[near] += rise * (1 - squares[near] / radius**2) ** 2
        return heights


def standing_out(places: Floats, values: Floats, metre: float) -> tuple[Flags, Floats]:
    """Flag the ``values (n,)`` far outside the range of those around, and give these' medians.

    The range leaves out the farthest neighbour's value, so that two slips do not hide each other.

    >>> places = np.array([[0, 0], [80, 40], [30, 130], [140, 110.0]])
    >>> standing_out(places, np.array([68.4, 86.1, 67.9, 68.2]), 1.0)[0].tolist()
    [False, True, False, False]
    """
    count = min(_AROUND, len(values) - 1)
    distances, nearest = cKDTree(places).query(places, count + 1)
    others = np.argsort(nearest == np.arange(len(values))[:, None], axis=1, kind="stable")[:, :-1]
    around = values[np.take_along_axis(nearest, others, axis=1)]
    usual = np.median(around, axis=1)
    if count == _AROUND:
        closest = np.argsort(np.abs(around - usual[:, None]), axis=1)[:, :-1]
        around = np.take_along_axis(around, closest, axis=1)
    low, high = around.min(axis=1), around.max(axis=1)
    allowed = np.maximum(
        _TIMES * (high - low), np.maximum(_LEAST * metre, _SLOPE * distances[:, 1])
    )
    return (values < low - allowed) | (values > high + allowed), usual


def _bordered(distances: Floats) -> Floats:
    """Add to ``distances (..., n, n)`` the row and column that make the weights sum to 1."""
    size = distances.shape[-1] + 1
    system = np.ones((*distances.shape[:-2], size, size))
    system[..., :-1, :-1], system[..., -1, -1] = distances, 0.0
    return system
