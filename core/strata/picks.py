"""What a hole says of a contact: that it lies between two heights, or only above or below one.

Units count from 0 at the top, and contact j lies between units j and j + 1. Each contact has a
surface that goes on where its units are missing. A unit rests against any older surface that rises
above its base, so it pinches out. A cutting contact removes whatever older rises above it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Flags, Floats, Integers
from .runs import Runs

_THINNEST = 0.1  # no unit is usually thinner than this share of the mean


class Picks(NamedTuple):
    """Bounds on the surfaces, sorted by hole. All are ``(p,)`` but ``place``.

    Attributes:
        low, high: the surface lies between these heights. One of them may be infinite.
        place: ``(p, 3)`` x, y and the relief of the ground.
        confidence: that of the less sure of the two runs.
        first: whether it is the top of a log that begins under unlogged ground.
        doubt: a variance that is added to its own, as the holes around make it hard to believe.
    """

    hole: Integers
    contact: Integers
    low: Floats
    high: Floats
    place: Floats
    confidence: Floats
    first: Flags
    doubt: Floats

    @property
    def crossed(self) -> Flags:
        """Which picks have both bounds, as the hole crossed the contact."""
        return np.isfinite(self.high - self.low)

    @property
    def height(self) -> Floats:
        """The middle of each pick, or its one bound."""
        low = np.where(np.isfinite(self.low), self.low, self.high)
        return (low + np.where(np.isfinite(self.high), self.high, low)) / 2

    def take(self, rows: Array) -> Picks:
        """Return some of the picks."""
        return Picks(*(column[rows] for column in self))


def find_picks(runs: Runs, unit: Integers, cuts: Flags) -> Picks:
    """Return the picks of ``runs`` whose ``unit (r,)`` is in order.

    ``cuts (J,)`` flags the cutting contacts. The top of a buried run is a contact.
    """
    parts, youngest = [], 0
    for contact, cutting in enumerate(cuts):
        # A run is above the surfaces of older units, as far as the first that cuts. It is below
        # that of its own unit, and below all younger ones that cut.
        over = np.flatnonzero((unit >= youngest) & (unit <= contact))
        under = np.flatnonzero(unit > contact if cutting else unit == contact + 1)
        over = over[np.diff(runs.hole[over], append=-1) != 0]
        under = under[np.diff(runs.hole[under], prepend=-1) != 0]
        holes = np.union1d(runs.hole[over], runs.hole[under])
        upper, lower = np.full((2, len(holes)), -1)
        upper[np.searchsorted(holes, runs.hole[over])] = over
        lower[np.searchsorted(holes, runs.hole[under])] = under
        first = (lower >= 0) & runs.buried[lower] & (unit[lower] == contact + 1)
        low = np.where(lower < 0, -np.inf, runs.heights[lower, 0] - runs.slack[lower, 0])
        high = np.where(upper < 0, np.inf, runs.heights[upper, 1] + runs.slack[upper, 1])
        high = np.maximum(np.where(first, low + 2 * runs.slack[lower, 0], high), low)
        above = np.where(upper[:, None] < 0, runs.places[lower, 0], runs.places[upper, 1])
        below = np.where(lower[:, None] < 0, above, runs.places[lower, 0])
        sure = np.append(runs.confidence, 1.0)
        confidence = np.minimum(sure[upper], sure[lower])
        contacts, doubt = np.full(len(holes), contact), np.zeros(len(holes))
        place = (above + below) / 2
        parts.append((holes, contacts, low, high, place, confidence, first, doubt))
        youngest = contact + 1 if cutting else youngest
    picks = Picks(*map(np.concatenate, zip(*parts)))
    return picks.take(np.argsort(picks.hole, kind="stable"))


def in_sequence(heights: Floats, cuts: Flags) -> Floats:
    """Return the contacts ``(J, ...)`` that surfaces at these ``heights`` make. None cross."""
    heights = heights.copy()
    for contact in np.flatnonzero(~cuts[:-1])[::-1]:
        np.maximum(heights[contact], heights[contact + 1], out=heights[contact, ...])
    return np.minimum.accumulate(heights, axis=0)


def usual_thickness(hole: Integers, unit: Integers, heights: Floats, count: int) -> Floats:
    """Return each unit's median thickness ``(count,)``, from runs at ``heights (r, 2)``."""
    keys, key = np.unique(hole * count + unit, return_inverse=True)
    totals, owner = np.bincount(key, heights[:, 0] - heights[:, 1]), keys % count
    medians = np.full(count, np.nan)
    for each in np.unique(owner):
        medians[each] = np.median(totals[owner == each])
    if not (mean := np.nanmean(medians)):  # the samples are not in holes
        return np.full(count, np.ptp(heights) / count or 1.0)
    return np.maximum(np.nan_to_num(medians, nan=mean), _THINNEST * mean)
