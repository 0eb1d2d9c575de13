"""Ranking a few candidate samples for every point of a run, without branching.

A pair of point and sample becomes one 64-bit key: the squared distance, rounded to 28 binary
places, above the sample's index. Keys order as distances do, and samples that are equally far
but for rounding error are always ordered by index.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Floats, Integers

NO_KEY = np.uint64(2**64 - 1)
TIE_MARGIN = 1 + 2.0**-26
"""A distance must exceed another by this factor to be sure of the greater key."""

_INDEX_BITS = 24
_INDEX_MASK = np.uint64(2**_INDEX_BITS - 1)
_HALF = np.uint64(2 ** (_INDEX_BITS - 1))
_KEYS_AT_ONCE = 2**16  # stays in the processor's cache
_MOST_BY_MINIMA = 32


def rank(
    runs: Floats,
    axes: Floats,
    candidates: Integers,
    count: int,
    sector: tuple[Array, float] | None = None,
) -> Array:
    """Return the ``count`` smallest keys ``(count, b, r)`` for each point.

    Args:
        runs: ``(d, b, r)`` coordinates of b runs of r points.
        axes: ``(d, n)`` coordinates of the samples.
        candidates: ``(b, w)`` each run's candidates, followed by -1 where it has fewer.
        sector: the signs ``(d,)`` that offsets from point to sample must have, and the size up
            to which a negative offset still counts as positive.
    """
    found = np.full((count, *runs.shape[1:]), NO_KEY)
    widths = (candidates >= 0).sum(axis=1)
    order = np.argsort(-widths, kind="stable")[: np.count_nonzero(widths)]
    start = 0
    while start < len(order):
        width = widths[order[start]]
        chosen = order[start : start + max(1, _KEYS_AT_ONCE // (width * runs.shape[2]))]
        keys = _keys(runs[:, chosen], axes, candidates[chosen, :width].T, sector)
        found[:width, chosen] = smallest(keys, min(count, width))
        start += len(chosen)
    return found


def smallest(keys: Array, count: int) -> Array:
    """Return the ``count`` smallest of ``keys (w, ...)`` in order, spoiling ``keys``."""
    if count > _MOST_BY_MINIMA:
        return np.sort(keys, axis=0)[:count]
    found = np.empty((count, *keys.shape[1:]), np.uint64)
    keys.min(axis=0, out=found[0])
    step = found[0] + np.uint64(1)
    for place in range(1, count):
        keys -= step  # the last minimum wraps round to the top
        keys.min(axis=0, out=step)
        step += np.uint64(1)
        np.add(found[place - 1], step, out=found[place])
        np.maximum(found[place], found[place - 1], out=found[place])  # after NO_KEY, NO_KEY
    return found


def indices(keys: Array) -> Integers:
    """Return the samples that the keys name, and -1 for ``NO_KEY``."""
    return ((keys + np.uint64(1)) & _INDEX_MASK).view(np.int64) - 1


def distances(keys: Array) -> Floats:
    """Return the distances that the keys hold, and infinity for ``NO_KEY``."""
    squared = np.minimum(keys & ~_INDEX_MASK, np.float64(np.inf).view(np.uint64))
    return np.sqrt(squared.view(np.float64))


def _keys(
    runs: Floats, axes: Floats, candidates: Integers, sector: tuple[Array, float] | None
) -> Array:
    """Return keys ``(w, b, r)`` for ``candidates (w, b)``."""
    offsets = axes[:, candidates, None] - runs[:, None]
    if sector is not None:
        signs, tolerance = sector
        outside = ((offsets < -tolerance) == (signs > 0)[:, None, None, None]).any(axis=0)
    offsets *= offsets
    squared = offsets[0]
    for more in offsets[1:]:
        squared += more
    keys = squared.view(np.uint64)
    keys += _HALF
    keys &= ~_INDEX_MASK
    keys |= candidates.astype(np.uint64)[:, :, None]  # -1 sets every bit, which is NO_KEY
    if sector is not None:
        keys |= np.negative(outside.view(np.int8)).astype(np.int64).view(np.uint64)
    return keys
