"""Taking points in runs: consecutive points, which mostly lie close and so share neighbours."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from .shortlist import Shortlist

LONGEST = 256
PARTS = 4
"""A run splits into this many, down to single points."""

_RUNS_AT_ONCE = 2048
_LARGEST_SHORTLIST = 2**21  # far from the samples a few runs can have very many contested

Finder = Callable[[Floats, Floats], "tuple[Shortlist, Flags]"]
"""From the centres and half sides ``(d, b)`` of runs to a shortlist, and flags ``(b,)`` of the
runs that it covers. It may leave out those that are spread too widely, but no single point."""


class Runs(NamedTuple):
    """b runs of r ``points (d, r, b)``, and their ``places (b,)`` among all runs of that length."""

    points: Floats
    places: Integers
    shortlist: Shortlist


def padded(count: int) -> int:
    """Return the number of points that ``shortlisted`` covers when it is given ``count``."""
    return count if count < LONGEST else -(-count // LONGEST) * LONGEST


def shortlisted(points: Floats, find: Finder, shortest: int) -> Iterator[Runs]:
    """Yield all ``points (m, d)`` in runs. The last point fills the last run.

    Shortlists are found for the longest runs that will do, and narrowed for their parts down to
    the length ``shortest``.
    """
    axes = np.empty((points.shape[1], padded(len(points))))
    axes[:, : len(points)], axes[:, len(points) :] = points.T, points[-1:].T
    length = 1 if len(points) < LONGEST else LONGEST
    boxes, pending = _Boxes(axes, length), np.arange(axes.shape[1] // length)
    while len(pending):
        left = []
        for start in range(0, len(pending), _RUNS_AT_ONCE):
            places = pending[start : start + _RUNS_AT_ONCE]
            shortlist, covered = find(*boxes.of(length, places))
            left.append(places[~covered])
            if covered.any():
                yield _narrowed(axes, boxes, length, places[covered], shortlist, shortest)
        length, pending = length // PARTS, _parts(np.concatenate(left))
        pending = pending[pending * length < len(points)]


class _Boxes:
    """The bounding boxes of the runs of every length up to ``longest``."""

    def __init__(self, axes: Floats, longest: int) -> None:
        self._corners = {1: (axes, axes)}
        length, low, high = 1, axes, axes
        while length < longest:
            low = np.minimum(low[:, ::2], low[:, 1::2])
            high = np.maximum(high[:, ::2], high[:, 1::2])
            length *= 2
            self._corners[length] = (low, high)

    def of(self, length: int, places: Integers) -> tuple[Floats, Floats]:
        """Return the centres ``(d, b)`` and half sides ``(d, b)``."""
        low, high = (corner.take(places, axis=1) for corner in self._corners[length])
        return (low + high) / 2, (high - low) / 2


def _narrowed(
    axes: Floats, boxes: _Boxes, length: int, places: Integers, shortlist: Shortlist, shortest: int
) -> Runs:
    if length >= shortest:
        shortlist = shortlist.narrowed(*boxes.of(length, places))
    while length > shortest and PARTS * shortlist.contested.size <= _LARGEST_SHORTLIST:
        length, places = length // PARTS, _parts(places)
        shortlist = shortlist.repeated(PARTS).narrowed(*boxes.of(length, places))
    points = axes.reshape(len(axes), -1, length).take(places, axis=1)
    return Runs(np.ascontiguousarray(points.swapaxes(1, 2)), places, shortlist)


def _parts(places: Integers) -> Integers:
    return (places[:, None] * PARTS + np.arange(PARTS)).ravel()
