"""Bounding boxes of runs of points, and which sector of a box's points a sample lies in.

A sector is a quadrant or, in 3-D, an octant around a point. It is named by the sign that a
sample's offset from the point has along each axis.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Flags, Floats


class Boxes(NamedTuple):
    """The ``centres (d, b)`` of b boxes, and ``halves (d, b)``: half the length of each side."""

    centres: Floats
    halves: Floats

    @property
    def diameters(self) -> Floats:
        """``(b,)`` the length of each box's diagonal."""
        return 2 * np.sqrt((self.halves**2).sum(axis=0))


def in_sector(low: Floats, high: Floats, signs: Floats, margin: Floats) -> tuple[Flags, Flags]:
    """Flag what is possibly in a sector of some point of a box, and what surely is of all points.

    ``low`` and ``high`` are the least and greatest offsets from the box's centre of the thing to be
    tested. For one sample they are the same. The box's points are within ``margin`` of its centre.
    The four arrays broadcast together, and the first axis of each is the d coordinates.

    >>> offsets = np.array([[3.0, 0.5, -3.0], [3.0, 3.0, 3.0]])
    >>> in_sector(offsets, offsets, np.ones((2, 1)), np.ones((2, 1)))
    (array([ True,  True, False]), array([ True, False, False]))
    """
    above, below = low > margin, high < -margin
    swap = (above ^ below) & (signs < 0)  # along a negative axis the two change places
    return ~np.any(below ^ swap, axis=0), np.all(above ^ swap, axis=0)
