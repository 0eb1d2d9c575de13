"""What boreholes cannot tell of an anisotropy, and what is assumed in its place.

The samples down a hole are many, but they show only the vertical range. All else rests on how one
hole resembles the next, and holes are few. A likelihood that counts every sample takes the chance
likeness of two holes for a direction, and leaves the horizontal range anywhere below their spacing.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..samples import Samples
from .variogram import Variogram

USUAL_VERTICAL_RATIO = 0.1
"""Beds are commonly at least ten times as wide as they are thick."""

NO_DIRECTION = (
    "The holes do not show that classes continue farther in one direction than in another, so the "
    "anisotropy ratio is assumed to be 1. If you know better, set `AZIMUTH` and `RATIO`."
)
NO_WIDTH = (
    "The holes are too far apart to show how wide the beds are, so these are assumed to be "
    f"{1 / USUAL_VERTICAL_RATIO:g} times as wide as they are thick. If you know better, set "
    "`VERTICAL_RATIO`."
)

_FEWEST_PER_HOLE = 3  # samples on average; with fewer they are scattered points
_CLEAR = 2.0  # standard errors


def holes_of(samples: Samples) -> Integers | None:
    """Return each sample's borehole ``(n,)``, from 0, or None if they are not in boreholes."""
    if samples.dimensions == 2 or samples.groups is None:
        return None
    holes = samples.holes
    return holes if len(holes) >= _FEWEST_PER_HOLE * (holes.max() + 1) else None


def clear_gain(gains: Floats, holes: Integers) -> bool:
    """Tell whether the ``gains (s,)`` of one fit over another hold across their ``holes (s,)``.

    Each hole counts as one witness, so four or fewer are never enough.

    >>> clear_gain(np.ones(8), np.arange(8)), clear_gain(np.ones(8), np.arange(8) // 4)
    (True, False)
    """
    by_hole = np.bincount(holes, gains)
    return bool(by_hole.sum() > _CLEAR * math.sqrt(by_hole @ by_hole))


def width_is_unseen(variogram: Variogram, samples: Samples, holes: Integers) -> bool:
    """Tell whether a fit makes beds stubby, on a range that ends before the next hole."""
    if variogram.anisotropy.vertical_ratio <= USUAL_VERTICAL_RATIO:
        return False
    sums = np.column_stack([np.bincount(holes, axis) for axis in samples.coords.T[:2]])
    centres = sums / np.bincount(holes)[:, None]
    return bool(variogram.range < np.median(cKDTree(centres).query(centres, 2)[0][:, 1]))
