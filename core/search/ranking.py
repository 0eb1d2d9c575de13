"""Ranking a few candidate samples for every point of a run, without branching.

A pair of point and sample becomes one 64-bit key: the squared distance, rounded to 28 binary
places, above the sample's index. Keys order as distances do, and samples that are equally far
but for rounding error are always ordered by index.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Array, Floats, Integers

NO_KEY = np.uint64(2**64 - 1)
TIE_MARGIN = 1 + 2.0**-26
"""A distance must exceed another by this factor to be sure of the greater key."""

_INDEX_BITS = 24
_INDEX_MASK = np.uint64(2**_INDEX_BITS - 1)
_HALF = np.uint64(2 ** (_INDEX_BITS - 1))
_KEYS_AT_ONCE = 2**17  # stays in the processor's cache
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
    for chosen, width in _by_width(candidates, runs.shape[2]):
        keys = keys_of(runs[:, chosen], axes, candidates[chosen, :width].T, sector)
        found[:width, chosen] = smallest(keys, min(count, width))
    return found


def select(
    runs: Floats, axes: Floats, candidates: Integers, counts: Integers, tags: Array
) -> tuple[Array, Array]:
    """Choose for each point its run's ``counts (b,)`` nearest candidates, at least one.

    Returns the greatest key chosen ``(b, r)``, and the sum ``(b, r)`` of the chosen's ``tags``.
    The other arguments are as for ``rank``.
    """
    limits, sums = np.zeros((2, *runs.shape[1:]), np.uint64)
    for chosen, width in _by_width(candidates, runs.shape[2]):
        index, count = candidates[chosen, :width].T, counts[chosen]
        keys = keys_of(runs[:, chosen], axes, index)
        limit = smallest(keys.copy(), count.max())[count - 1, np.arange(len(chosen))]
        limits[chosen] = limit
        sums[chosen] = np.einsum("wbr,wb->br", (keys <= limit).astype(np.uint64), tags[index])
    return limits, sums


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


def keys_of(
    runs: Floats, axes: Floats, candidates: Integers, sector: tuple[Array, float] | None = None
) -> Array:
    """Return keys ``(w, b, r)`` for ``candidates (w, b)``. Arguments are as for ``rank``."""
    offsets = np.empty((len(axes), *candidates.shape, runs.shape[2]))
    np.copyto(offsets, axes[:, candidates, None])  # two long loops beat one broadcast of short ones
    offsets -= np.ascontiguousarray(runs)[:, None]
    low_bits = candidates.astype(np.int32)[:, :, None]  # -1 sets every bit, which is NO_KEY
    if sector is not None:
        for along, sign in zip(offsets, sector[0]):
            outside = (np.less if sign > 0 else np.greater_equal)(along, -sector[1])
            low_bits = low_bits | np.negative(outside.view(np.int8))
    offsets *= offsets
    squared = offsets[0]
    for more in offsets[1:]:
        squared += more
    keys = squared.view(np.uint64)
    keys += _HALF
    keys &= ~_INDEX_MASK
    keys |= low_bits.astype(np.uint64)
    return keys


def _by_width(candidates: Integers, run: int) -> Iterator[tuple[Integers, int]]:
    """Yield batches of runs with about as many candidates each, and the most that any has."""
    widths = np.count_nonzero(candidates >= 0, axis=1)
    order = np.argsort(-widths, kind="stable")[: np.count_nonzero(widths)]
    start = 0
    while start < len(order):
        width = int(widths[order[start]])
        chosen = order[start : start + max(1, _KEYS_AT_ONCE // (width * run))]
        yield chosen, width
        start += len(chosen)
