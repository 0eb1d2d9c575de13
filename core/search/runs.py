"""Taking points in runs: consecutive points, which mostly lie close and so share neighbours."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from .boxes import Boxes
from .shortlist import Shortlist

LONGEST = 256
"""The points in the longest run: one block of cells."""
PARTS = 4
"""A run splits into this many, down to single points."""

# Narrowing pays down to runs of these lengths. It pays less where every point is ranked anyway.
SHORTEST_FOR_SETS, SHORTEST_FOR_RANKS = 16, 64

_RUNS_AT_ONCE = 2048
_LARGEST_SHORTLIST = 2**21  # far from the samples a few runs can have very many undecided

Finder = Callable[[Boxes], "tuple[Shortlist, Flags]"]
"""Takes the boxes of b runs, and returns a shortlist and flags ``(b,)`` of the runs that it covers.

It may leave out runs that are spread too widely, which are then split, but never a single point.
"""


class PointRuns(NamedTuple):
    """Some runs: their ``points (d, r, b)``, and ``places (b,)`` among all of that length."""

    points: Floats
    places: Integers
    shortlist: Shortlist


def padded(count: int) -> int:
    """Return the number of points that ``shortlisted`` covers when it is given ``count``."""
    return count if count < LONGEST else -(-count // LONGEST) * LONGEST


def shortlisted(points: Floats, find: Finder, shortest: int) -> Iterator[PointRuns]:
    """Yield all ``points (m, d)`` in runs. The last run is padded with the last point.

    Shortlists are found for the longest runs that will do, and narrowed for their parts down to
    the length ``shortest``.
    """
    axes = np.empty((points.shape[1], padded(len(points))))
    axes[:, : len(points)], axes[:, len(points) :] = points.T, points[-1:].T
    length = 1 if len(points) < LONGEST else LONGEST
    boxes, pending = _RunBoxes(axes, length), np.arange(axes.shape[1] // length)
    while len(pending):
        left = []
        for start in range(0, len(pending), _RUNS_AT_ONCE):
            places = pending[start : start + _RUNS_AT_ONCE]
            shortlist, covered = find(boxes.of(length, places))
            left.append(places[~covered])
            if covered.any():
                yield _narrowed(axes, boxes, length, places[covered], shortlist, shortest)
        length, pending = length // PARTS, _parts(np.concatenate(left))
        pending = pending[pending * length < len(points)]


class _RunBoxes:
    """The bounding boxes of the runs of every length up to ``longest``."""

    def __init__(self, axes: Floats, longest: int) -> None:
        self._corners = {1: (axes, axes)}
        length, low, high = 1, axes, axes
        while length < longest:
            low = np.minimum(low[:, ::2], low[:, 1::2])
            high = np.maximum(high[:, ::2], high[:, 1::2])
            length *= 2
            self._corners[length] = (low, high)

    def of(self, length: int, places: Integers) -> Boxes:
        """Return the boxes of the runs of this ``length`` at ``places (b,)``."""
        low, high = (corner.take(places, axis=1) for corner in self._corners[length])
        return Boxes((low + high) / 2, (high - low) / 2)


def _narrowed(
    axes: Floats,
    boxes: _RunBoxes,
    length: int,
    places: Integers,
    shortlist: Shortlist,
    shortest: int,
) -> PointRuns:
    """Split the runs, and narrow their shortlist, until they are as short as is worth while."""
    if length >= shortest:
        shortlist = shortlist.narrowed(boxes.of(length, places))
    while length > shortest and PARTS * shortlist.undecided.size <= _LARGEST_SHORTLIST:
        length, places = length // PARTS, _parts(places)
        shortlist = shortlist.repeated(PARTS).narrowed(boxes.of(length, places))
    points = axes.reshape(len(axes), -1, length).take(places, axis=1)
    return PointRuns(np.ascontiguousarray(points.swapaxes(1, 2)), places, shortlist)


def _parts(places: Integers) -> Integers:
    return (places[:, None] * PARTS + np.arange(PARTS)).ravel()
