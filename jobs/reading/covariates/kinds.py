"""Telling from a raster's cells whether it holds codes or directions, and not plain amounts."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Floats
from ...storage.voids import neighbours

_FEW_CODES, _MOST_CODES = 30, 256
_FEWEST_PAIRS = 20
# Across a border codes differ in rank by this share of what two random ones do. Less is enough if
# most whole numbers between them are unused, as among 111, 112, 121 and 211.
_UNORDERED, _UNORDERED_IF_SPARSE = 0.7, 0.35
_OF_DIRECTIONS = re.compile(r"aspect|azimut|bearing|exposition|(?<![a-z])asp(?![a-z])", re.I)
_OCTANTS = 8
_SLACK = 1.001


class Circle(NamedTuple):
    """Directions from ``start``, with a ``turn`` in their unit. Lower values mark level ground."""

    start: float
    turn: float

    def radians(self, values: Floats) -> Floats:
        """Return the directions, and NaN for the values that are none."""
        shares = (values - self.start) / self.turn
        return np.where(np.abs(shares - 0.5) <= _SLACK / 2, 2 * np.pi * values / self.turn, np.nan)


_CIRCLES = (Circle(0, math.tau), Circle(-math.pi, math.tau), Circle(0, 360), Circle(-180, 360))


def are_few_codes(values: Floats) -> bool:
    """Tell whether the ``values (n,)`` at the samples are a few whole numbers."""
    distinct = np.unique(values)
    few = len(distinct) <= min(_FEW_CODES, max(2, len(values) // 3))
    return few and bool((distinct == np.round(distinct)).all())


def are_patches_of_codes(cells: Floats) -> bool:
    """Tell whether ``cells`` lie in patches of whole numbers, which follow no order.

    A rounded amount has patches too, but each borders on the next higher or lower one. The
    commonest value is left out, as it may be a background such as 0.
    """
    known = cells[np.isfinite(cells)]
    if not len(known) or (known != np.round(known)).any():
        return False
    codes, counts = np.unique(known, return_counts=True)
    if len(codes) > _MOST_CODES:
        return False
    ranks = np.searchsorted(codes, neighbours(cells))
    first, second = ranks[:, (ranks != counts.argmax()).all(axis=0)]
    borders = first != second
    if not _FEWEST_PAIRS <= borders.sum() <= len(borders) / 2:
        return False
    least = _UNORDERED_IF_SPARSE if np.ptp(codes) > 2 * len(codes) else _UNORDERED
    return bool(np.abs(first - second)[borders].mean() > least * len(codes) / 3)


def circle_of(cells: Floats, name: str) -> Circle | None:
    """Return the circle that ``cells`` go round, if they are directions such as aspect.

    They are if neighbours differ by nearly a whole turn more often than by half of one. A name such
    as "aspect" is enough for values that cover half a turn.
    """
    known = cells[np.isfinite(cells)]
    if len(known) and known.min() in (-1, -9999) and not (known[known > known.min()] < 0).any():
        cells, known = np.where(cells < 0, np.nan, cells), known[known >= 0]  # level ground
    if not len(known):
        return None
    ends = np.array([known.min(), known.max()])
    circle = next((each for each in _CIRCLES if np.isfinite(each.radians(ends)).all()), None)
    if circle is None or np.ptp(ends) < circle.turn / 2:
        return None
    if _OF_DIRECTIONS.search(name):
        return circle
    inner = np.where(cells == ends[0], np.nan, cells)  # the lowest may be a background
    steps = np.abs(np.subtract(*neighbours(inner))) / circle.turn * _OCTANTS
    whole, half = (steps > _OCTANTS - 1).sum(), (np.abs(steps - _OCTANTS / 2) < 0.5).sum()
    octants = np.histogram(known, _OCTANTS, (circle.start, circle.start + circle.turn))[0]
    return circle if octants.all() and whole >= max(_FEWEST_PAIRS, half) else None
