"""A surface through scattered heights, such as the ground through the collars of boreholes."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..base.arrays import Floats

MOST_AT_ONCE = 1_000
"""Up to this many heights are all used everywhere, which leaves the surface without steps."""

_NEIGHBOURS = 16
_DISTANCES_AT_ONCE = 2**20
_DIGITS = 7  # places that agree to this many decimals of the survey's width are one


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


def _bordered(distances: Floats) -> Floats:
    """Add to ``distances (..., n, n)`` the row and column that make the weights sum to 1."""
    size = distances.shape[-1] + 1
    system = np.ones((*distances.shape[:-2], size, size))
    system[..., :-1, :-1], system[..., -1, -1] = distances, 0.0
    return system
