"""Ranking a few candidate samples for every point of a run, without branching.

A pair of point and sample becomes one 64-bit key. Its upper 40 bits are the squared distance, a
float rounded to 28 binary places, and its lower 24 are the sample's index. Keys sort as distances
do, so a plain minimum finds both the nearest sample and its distance. Samples that are equally far
but for rounding error are always ordered by index.

In the shapes here and in the rest of the package, there are b runs of r points in d dimensions, and
q sectors. A batch has c rows of a shortlist, each with w candidates.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Array, Flags, Floats, Integers
from .shortlist import Shortlist

NO_KEY = np.uint64(2**64 - 1)
TIE_MARGIN = 1 + 2.0**-26
"""A distance must exceed another by this factor to be sure of the greater key."""

_INDEX_BITS = 24
_INDEX_MASK = np.uint64(2**_INDEX_BITS - 1)
_HALF = np.uint64(2 ** (_INDEX_BITS - 1))
_KEYS_AT_ONCE = 2**17  # stays in the processor's cache
_MOST_BY_MINIMA = 32  # up to here, repeated minima are faster than a sort


def rank(points: Floats, shortlist: Shortlist) -> Array:
    """Return the keys ``(q, count, b, r)`` of the neighbours of runs of ``points (d, r, b)``.

    A sure sample is a neighbour of every point, but its rank differs between them, so it is ranked
    along with the undecided.
    """
    request, length = shortlist.request, points.shape[1]
    found = np.full((request.sectors, request.count, shortlist.runs, length), NO_KEY)
    for rows, index in shortlist.all_undecided().batches(_KEYS_AT_ONCE // length):
        sector, run = np.divmod(rows, shortlist.runs)
        keys = smallest(_keys(points, shortlist, rows, index), min(request.count, len(index)))
        found[sector, : len(keys), run] = keys.transpose(2, 0, 1)
    return found


def first(points: Floats, shortlist: Shortlist) -> Integers:
    """Return the nearest sample ``(q·b, r)`` to ``points (d, r, b)``, where the count is 1."""
    found = shortlist.sure.repeat(points.shape[1], axis=1)
    for rows, index in shortlist.batches(_KEYS_AT_ONCE // points.shape[1]):
        found[rows] = indices(_keys(points, shortlist, rows, index).min(axis=0)).T
    return found


def select(points: Floats, shortlist: Shortlist) -> Iterator[tuple[Integers, Integers, Flags]]:
    """Choose the neighbours that each of ``points (d, r, b)`` misses, from the undecided.

    Yields rows ``(c,)`` of the shortlist, their undecided ``(w, c)``, and flags ``(w, r, c)`` of
    those that are chosen.
    """
    for rows, index in shortlist.batches(_KEYS_AT_ONCE // points.shape[1]):
        keys = _keys(points, shortlist, rows, index)
        missing = np.minimum(shortlist.missing[rows], len(index))
        limit = smallest(keys.copy(), missing.max())[missing - 1, :, np.arange(len(rows))]
        yield rows, index, keys <= np.minimum(limit.T, NO_KEY - np.uint64(1), order="C")


def smallest(keys: Array, count: int) -> Array:
    """Return the ``count`` smallest of ``keys (w, ...)`` in order. ``keys`` is overwritten."""
    if count > _MOST_BY_MINIMA:
        return np.sort(keys, axis=0)[:count]
    found = np.empty((count, *keys.shape[1:]), np.uint64)
    keys.min(axis=0, out=found[0])
    for place in range(1, count):
        # This subtracts the last minimum and 1, which wraps that key round to the very top.
        keys += ~found[place - 1]
        keys.min(axis=0, out=found[place])
    for last, step in zip(found, found[1:]):
        step -= ~last  # add back what was subtracted
        np.maximum(step, last, out=step)  # only NO_KEY can follow NO_KEY
    return found


def indices(keys: Array) -> Integers:
    """Return the samples that the keys name, and -1 for ``NO_KEY``."""
    return ((keys + np.uint64(1)) & _INDEX_MASK).view(np.int64) - 1


def distances(keys: Array) -> Floats:
    """Return the distances that the keys hold, and infinity for ``NO_KEY``."""
    squared = np.minimum(keys & ~_INDEX_MASK, np.float64(np.inf).view(np.uint64))
    return np.sqrt(squared.view(np.float64))


def _keys(points: Floats, shortlist: Shortlist, rows: Integers, index: Integers) -> Array:
    """Return keys ``(w, r, c)`` from ``points (d, r, b)`` to the samples ``index (w, c)``."""
    request = shortlist.request
    sector, run = np.divmod(rows, shortlist.runs)
    offsets = request.axes.take(index, axis=1)[:, :, None] - points.take(run, axis=2)[:, None]
    outside = None
    if request.signs is not None:
        positive = request.signs.take(sector, axis=1)[:, None, None] > 0
        outside = ((offsets >= -request.tolerance) != positive).any(axis=0)
    offsets *= offsets
    squared = offsets[0]
    for more in offsets[1:]:
        squared += more
    keys = squared.view(np.uint64)
    keys += _HALF
    keys &= ~_INDEX_MASK
    keys |= index.astype(np.uint64)[:, None]  # -1 sets every bit, which is NO_KEY
    if outside is not None:
        keys |= np.negative(outside.view(np.int8)).astype(np.uint64)
    return keys
