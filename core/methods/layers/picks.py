"""What a hole says of a contact: that it lies between two heights, or only above or below one.

Units count from 0 at the top, and contact j lies between units j and j + 1. Each contact has a
surface that goes on where its units are missing. A unit rests against any older surface that rises
above its base, so it pinches out. A cutting contact removes whatever older rises above it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Flags, Floats, Integers
from .logs import Runs

_THINNEST = 0.1  # no unit is usually thinner than this share of the mean


class Picks(NamedTuple):
    """Bounds on the surfaces, sorted by hole. All are ``(p,)`` but ``place``.

    Attributes:
        low, high: the surface lies between these heights. One of them may be infinite.
        place: ``(p, 3)`` x, y and the height of the ground.
    """

    hole: Integers
    contact: Integers
    low: Floats
    high: Floats
    place: Floats

    @property
    def crossed(self) -> Flags:
        """Which picks have both bounds, as the hole crossed the contact."""
        return np.isfinite(self.high - self.low)

    def take(self, rows: Array) -> Picks:
        """Return some of the picks."""
        return Picks(*(column[rows] for column in self))


def find_picks(runs: Runs, unit: Integers, cuts: Flags, heights: Floats, places: Floats) -> Picks:
    """Return the picks of ``runs`` whose ``unit (r,)`` is in order.

    ``cuts (J,)`` flags the cutting contacts. ``heights (n,)`` and ``places (n, 3)`` are the
    samples'.
    """
    parts, youngest = [], 0
    for contact, cutting in enumerate(cuts):
        # A sample is above the surfaces of older units, as far as the first that cuts. It is
        # below that of its own unit, and below all younger ones that cut.
        over = np.flatnonzero((unit >= youngest) & (unit <= contact))
        under = np.flatnonzero(unit > contact if cutting else unit == contact + 1)
        over = over[np.diff(runs.hole[over], append=-1) != 0]
        under = under[np.diff(runs.hole[under], prepend=-1) != 0]
        holes = np.union1d(runs.hole[over], runs.hole[under])
        upper, lower = np.full((2, len(holes)), -1)
        upper[np.searchsorted(holes, runs.hole[over])] = runs.last[over]
        lower[np.searchsorted(holes, runs.hole[under])] = runs.first[under]
        low = np.where(lower < 0, -np.inf, heights[lower])
        high = np.where(upper < 0, np.inf, heights[upper])
        ends = places[np.where(upper < 0, lower, upper)], places[np.where(lower < 0, upper, lower)]
        parts.append((holes, np.full(len(holes), contact), low, high, (ends[0] + ends[1]) / 2))
        youngest = contact + 1 if cutting else youngest
    picks = Picks(*map(np.concatenate, zip(*parts)))
    return picks.take(np.argsort(picks.hole, kind="stable"))


def usual_thickness(runs: Runs, unit: Integers, heights: Floats, count: int) -> Floats:
    """Return the median thickness ``(count,)`` of each unit in the holes that have it."""
    tops, bases = heights[runs.first], heights[runs.last]
    gaps = (bases[:-1] - tops[1:]) * (np.diff(runs.hole) == 0)
    lengths = tops - bases + (np.append(0, gaps) + np.append(gaps, 0)) / 2
    keys, key = np.unique(runs.hole * count + unit, return_inverse=True)
    totals, owner = np.bincount(key, lengths), keys % count
    medians = np.zeros(count)
    for each in np.unique(owner):
        medians[each] = np.median(totals[owner == each])
    if not medians.any():  # the samples are not in holes
        return np.full(count, np.ptp(heights) / count or 1.0)
    return np.maximum(medians, _THINNEST * medians.mean())
