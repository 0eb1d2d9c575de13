"""Holding a method's boundaries to the walked contacts.

Within a band along each side of a line, the probabilities are drawn to that side's class: wholly at
the line, and not at all at the band's edge. Where the method's own boundary strays from the line,
the band widens to take it in, or a strip of the wrong class would be left. It narrows for a sample
of another class. Beyond a loose end the two sides run into each other, and soon fade.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import maximum_filter

from ..base.arrays import Flags, Floats, Integers
from .paths import LEFT
from .stations import Stations

if TYPE_CHECKING:
    from ..samples import Samples

# Lengths are in the stations' units.
NARROWEST = 0.3
"""The width of a band beside a sample of another class. Within it the line overrules a sample."""

_WIDTH = 0.9  # where the method agrees
_WIDTH_WITH_COVARIATES = 1.5  # as they are unknown at the probes, a stray boundary goes unseen
_PROBES = (0.3, 0.6, 1.0, 1.5, 2.2)  # the offsets at which the method is asked
_BEYOND_STRAY = 2.2  # a band is so many times as wide as the offset at which the method agrees
_TAPER = 0.7  # by which a band may narrow over one unit along the line
_FADING = 1.5  # a distance beyond a loose end counts so many times
_MOST_SQUARES = 512  # along a side of the grid that tells which points are near a line


class Hold:
    """Fitted to a method's ``probabilities (m, K)`` at points ``(m, 2)``, and to its samples."""

    def __init__(
        self,
        stations: Stations,
        samples: Samples,
        probabilities: Callable[[Floats], Floats],
        has_covariates: bool,
    ) -> None:
        self.stations = stations
        least = _WIDTH_WITH_COVARIATES if has_covariates else _WIDTH
        widths = np.maximum(_BEYOND_STRAY * self._strays(probabilities), least) * stations.unit
        self._widths = self._tapered(widths, np.maximum, -1)
        self._mark_squares(self._widths.max())
        rows = np.flatnonzero(self._near(samples.coords) & samples.sure)
        found, station = stations.locate(samples.coords[rows])
        other = samples.codes[rows] != stations.shares[found.side, station].argmax(axis=1)
        room = np.maximum(np.hypot(found.across, _FADING * found.beyond), NARROWEST * stations.unit)
        np.minimum.at(self._widths, (found.side[other], station[other]), room[other])
        self._widths = self._tapered(self._widths, np.minimum, 1)

    def applied(self, probabilities: Floats, points: Floats) -> Floats:
        """Return the ``probabilities (m, K)`` at ``points (m, 2)``, changed in place."""
        stations, rows = self.stations, np.flatnonzero(self._near(points))
        found, station = stations.locate(points[rows])
        widths = [np.interp(found.mileage, stations.mileage, each) for each in self._widths]
        distance = np.hypot(found.across, _FADING * found.beyond)
        own = (1 + np.divide(found.across, distance, np.ones(len(rows)), where=distance > 0)) / 2
        this, that = np.where(found.side == LEFT, widths, widths[::-1])
        width = own * this + (1 - own) * that
        inside = distance < width
        rows, station, side, own = rows[inside], station[inside], found.side[inside], own[inside]
        weight = (1 - (distance / width)[inside] ** 2) ** 2
        held = probabilities[rows] * (1 - weight)[:, None]
        for at, share in (side, own), (1 - side, 1 - own):
            held += (weight * share)[:, None] * stations.shares[at, station]
        probabilities[rows] = held
        return probabilities

    def _strays(self, probabilities: Callable[[Floats], Floats]) -> Floats:
        """Return how far out ``(2, s)`` the method first shows each side's class.

        Where it never does, it is wrong at large, and a middling width is as good as any.
        """
        stations = self.stations
        wanted = stations.shares.argmax(axis=2)
        strays = np.full(wanted.shape, _PROBES[len(_PROBES) // 2])
        side, station = np.indices(wanted.shape).reshape(2, -1)
        for offset in _PROBES:
            points, own = stations.beside(side, station, offset * stations.unit)
            done = ~own | (probabilities(points).argmax(axis=1) == wanted[side, station])
            strays[side[done], station[done]] = offset
            side, station = side[~done], station[~done]
            if not len(side):
                break
        return strays

    def _tapered(self, widths: Floats, extreme: np.ufunc, sign: int) -> Floats:
        """Return ``widths (2, s)`` that change gently along a line: only widened, or narrowed."""
        slope = sign * _TAPER * self.stations.mileage
        ahead = extreme.accumulate(widths - slope, axis=1) + slope
        behind = extreme.accumulate((widths + slope)[:, ::-1], axis=1)[:, ::-1] - slope
        return extreme(ahead, behind)

    def _mark_squares(self, reach: float) -> None:
        places = self.stations.outline()
        self._side = max(reach / 2, np.ptp(places, axis=0).max() / _MOST_SQUARES)
        around = int(np.ceil((reach + self.stations.paths.longest) / self._side))
        self._corner = places.min(axis=0) - (around + 1.5) * self._side
        squares = ((places - self._corner) / self._side).astype(np.intp)
        marked = np.zeros(squares.max(axis=0) + around + 2, bool)
        marked[tuple(squares.T)] = True
        self._marked = maximum_filter(marked, 2 * around + 1, mode="constant")

    def _near(self, points: Floats) -> Flags:
        """Flag the ``points (m, 2)`` that may be within a band."""
        squares: list[Integers] = [
            ((along - low) / self._side).clip(0, count - 1).astype(np.intp)
            for along, low, count in zip(points.T, self._corner, self._marked.shape)
        ]
        return self._marked[squares[0], squares[1]]
