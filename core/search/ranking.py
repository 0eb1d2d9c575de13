"""Ranking a few candidate samples for every point of a run, without branching.

A pair of point and sample becomes one 64-bit key: the squared distance, rounded to 28 binary
places, above the sample's index. Keys order as distances do, and samples that are equally far
but for rounding error are always ordered by index.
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
_MOST_BY_MINIMA = 32


def rank(points: Floats, shortlist: Shortlist) -> Array:
    """Return the keys ``(q, count, b, r)`` of the neighbours of runs of ``points (d, r, b)``."""
    space, length = shortlist.space, points.shape[1]
    found = np.full((space.sectors, space.count, shortlist.runs, length), NO_KEY)
    for rows, index in shortlist.undivided().batches(_KEYS_AT_ONCE // length):
        sector, run = np.divmod(rows, shortlist.runs)
        keys = smallest(_keys(points, shortlist, rows, index), min(space.count, len(index)))
        found[sector, : len(keys), run] = keys.transpose(2, 0, 1)
    return found


def first(points: Floats, shortlist: Shortlist) -> Integers:
    """Return the sample ``(q·b, r)`` that takes the one place at each of ``points (d, r, b)``."""
    found = shortlist.sure.repeat(points.shape[1], axis=1)
    for rows, index in shortlist.batches(_KEYS_AT_ONCE // points.shape[1]):
        found[rows] = indices(_keys(points, shortlist, rows, index).min(axis=0)).T
    return found


def select(points: Floats, shortlist: Shortlist) -> Iterator[tuple[Integers, Integers, Flags]]:
    """Fill the vacancies at each of the ``points (d, r, b)`` with the nearest of the contested.

    Yields rows ``(c,)`` of the shortlist, their contested ``(w, c)``, and flags ``(w, r, c)`` of
    those that are chosen.
    """
    for rows, index in shortlist.batches(_KEYS_AT_ONCE // points.shape[1]):
        keys = _keys(points, shortlist, rows, index)
        vacancies = np.minimum(shortlist.vacancies[rows], len(index))
        limit = smallest(keys.copy(), vacancies.max())[vacancies - 1, :, np.arange(len(rows))]
        yield rows, index, keys <= np.minimum(limit.T, NO_KEY - np.uint64(1), order="C")


def smallest(keys: Array, count: int) -> Array:
    """Return the ``count`` smallest of ``keys (w, ...)`` in order, spoiling ``keys``."""
    if count > _MOST_BY_MINIMA:
        return np.sort(keys, axis=0)[:count]
    found = np.empty((count, *keys.shape[1:]), np.uint64)
    keys.min(axis=0, out=found[0])
    for place in range(1, count):
        keys += ~found[place - 1]  # less the last minimum and 1, which wraps it round to the top
        keys.min(axis=0, out=found[place])
    for last, step in zip(found, found[1:]):
        step -= ~last
        np.maximum(step, last, out=step)  # after NO_KEY, NO_KEY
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
    space = shortlist.space
    sector, run = np.divmod(rows, shortlist.runs)
    offsets = space.axes.take(index, axis=1)[:, :, None] - points.take(run, axis=2)[:, None]
    outside = None
    if space.signs is not None:
        positive = space.signs.take(sector, axis=1)[:, None, None] > 0
        outside = ((offsets >= -space.tolerance) != positive).any(axis=0)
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
