"""Measured bedding, averaged over small squares, and the trend that it gives to every point.

A strike of 10° is the same line as one of 190°. So trends are averaged as complex numbers whose
angle is twice the line's, and whose size says how steep and how consistent the beds are.
"""

from __future__ import annotations

import copy
from functools import reduce
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..base.arrays import Array, Floats, Integers
from ..base.errors import CatfieldError
from .lattice import Lattice, bilinear

_SQUARES = 30  # along the longer side of the survey; they grow if too many hold measurements
_MOST_SQUARES = 300
_MARGIN = 0.5  # measurements count up to this share of the survey's size beyond it
_RANGE = 0.15  # of the trend's exponential covariance, as a share of the survey's size
_NOISE = 0.5  # the variance of one measurement's trend, where that of the field is 1
_UNKNOWN_DIP = 45.0  # a trend without a dip counts as much as beds that dip so steeply


class Bedding:
    """The ``rows (b, 4)`` of x, y, strike and dip, in a survey at ``centre (2,)`` of ``size (2,)``.

    A strike is in degrees clockwise from north, and the beds dip to its right. A dip of NaN gives
    only a trend. Each attribute but the first two has a row for each square with measurements.

    Attributes:
        count: the number of measurements that are near enough to count.
        size: the longer side of the survey.
        places: ``(s, 2)`` the measurements' mean position.
        trends: ``(s,)`` their mean trend, as a complex number.
        dips: ``(s, 2)`` their mean vector down the dip, whose length is the dip's sine; NaN where
            there are only trends.
        noise: ``(s,)`` the variance of those means: 1 for one measurement, and ½ for many.
    """

    def __init__(self, rows: Floats, centre: Floats, size: Floats) -> None:
        self._centre, self.size = centre, float(size.max())
        rows = rows[(np.abs(rows[:, :2] - centre) <= size / 2 + _MARGIN * self.size).all(axis=1)]
        self.count = len(rows)
        if not self.count:
            return
        rows = rows[np.lexsort(rows.T)]
        square = _squares((rows[:, :2] - centre) / self.size)
        along = np.exp(1j * np.radians(90 - rows[:, 2]))
        known = np.isfinite(rows[:, 3])
        sines = np.sin(np.radians(np.where(known, rows[:, 3], _UNKNOWN_DIP)))
        places = _means(rows[:, :2] @ np.array([1, 1j]), square, np.ones(len(rows)))
        dips = _means(-1j * along * sines, square, rows[:, 3] < 90)  # upright beds have no side
        self.places, self.dips = (np.column_stack([v.real, v.imag]) for v in (places, dips))
        self.trends = _means(along**2 * np.sqrt(sines), square, np.ones(len(rows)))
        self.noise = (1 + 1 / np.bincount(square)) / 2

        self._lattice, near = Lattice(size), self.places - centre
        covariance = self._covariance(near, near) + np.diag(_NOISE * self.noise)
        duals = np.linalg.solve(covariance, np.column_stack([self.trends.real, self.trends.imag]))
        parts = np.array_split(self._lattice.nodes(), len(near) // 8 + 1)
        kriged = np.vstack([self._covariance(part, near) @ duals for part in parts])
        self._nodes = kriged[:, 0] + 1j * kriged[:, 1]

    def trend_at(self, points: Floats) -> Array:
        """Return the kriged trend ``(m,)`` at ``points (m, 2)``. Far from measurements it is 0."""
        cell, places = self._lattice.locate(points - self._centre)
        corners = zip(bilinear(places), self._lattice.corners)
        return reduce(np.add, (weight * self._nodes[cell + corner] for weight, corner in corners))

    def measured_from(self, origin: Floats) -> Bedding:
        """Return the same bedding for coordinates from which ``origin (2,)`` has been taken."""
        other = copy.copy(self)
        other._centre, other.places = self._centre - origin, self.places - origin
        return other

    def _covariance(self, some: Floats, others: Floats) -> Floats:
        return np.exp(cdist(some, others) / -(_RANGE * self.size))


def as_bedding(bedding: Any) -> Floats:
    """Return rows ``(b, 4)`` of x, y, strike and dip, or refuse them."""
    try:
        rows = np.asarray(bedding, dtype=np.float64)
    except (TypeError, ValueError):
        rows = np.array([np.nan])
    if rows.size and (rows.ndim != 2 or rows.shape[1] != 4):
        raise CatfieldError("The bedding is unusable. Give rows of x, y, strike and dip.")
    rows = rows.reshape(-1, 4)
    usable = np.isfinite(rows[:, :2]).all(axis=1) & (rows[:, 2] >= -180) & (rows[:, 2] <= 360)
    usable &= np.isnan(rows[:, 3]) | (np.abs(rows[:, 3] - 45) <= 45)
    if not usable.all():
        x, y, strike, dip = rows[usable.argmin()]
        raise CatfieldError(
            f"Row {usable.argmin()} of the bedding, at ({x:.10g}, {y:.10g}), has the strike "
            f"{strike:g} and the dip {dip:g}. Leave out rows without a position or a strike up to "
            "360, and give dips from 0 to 90, or NaN."
        )
    return rows


def _squares(places: Floats) -> Integers:
    """Return the number ``(b,)``, from 0, of the square in which each of ``places (b, 2)`` lies."""
    across = float(_SQUARES)
    while True:
        square = np.unique(np.floor(places * across) @ np.array([1, 1j]), return_inverse=True)[1]
        if square.max() < _MOST_SQUARES:
            return square
        across *= 0.9


def _means(values: Array, square: Integers, weights: Array) -> Array:
    """Return the weighted mean of complex ``values (b,)`` in each square, or NaN without any."""
    real, imaginary = (np.bincount(square, part * weights) for part in (values.real, values.imag))
    totals = np.bincount(square, weights)
    return np.where(totals > 0, (real + 1j * imaginary) / np.maximum(totals, 1), np.nan * (1 + 1j))
