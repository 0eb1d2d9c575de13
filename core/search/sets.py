"""Finding the points that have the same neighbours.

Each sample has a random 64-bit tag, and a set is known by the sum of its members' tags. Two
different sets in a tile have the same sum about once in 10¹⁰ tiles.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Integers


class NeighbourSets(NamedTuple):
    """The distinct sets of neighbours, and which of them each point has.

    ``members (s, k)`` holds samples in falling order, then -1 where a set has fewer than k.
    ``of_point (m,)`` holds rows of ``members``.
    """

    members: Integers
    of_point: Integers


def random_tags(count: int) -> Array:
    """Return a tag for each of ``count`` samples, and a last one of 0 for the index -1."""
    tags = np.random.default_rng(0).integers(2**64, size=count + 1, dtype=np.uint64)
    tags[-1] = 0
    return tags


def distinct(sums: Array) -> Integers:
    """Return one position in ``sums (m,)`` for each value in it."""
    starts = _run_starts(sums)
    starts = starts[np.argsort(sums[starts])]
    return starts[_run_starts(sums[starts])]


def gathered(sums: Array, members: Integers, of_points: Array) -> NeighbourSets:
    """Return the sets of points with the sums ``of_points (m,)``.

    ``members (s, k)`` has a row, in any order, for each of those ``sums (s,)``.
    """
    rows, starts = distinct(sums), _run_starts(of_points)
    which = np.searchsorted(sums[rows], of_points[starts])
    lengths = np.diff(starts, append=len(of_points))
    return NeighbourSets(np.sort(members[rows], axis=1)[:, ::-1], np.repeat(which, lengths))


def _run_starts(values: Array) -> Integers:
    """Neighbouring cells mostly agree, so only the first of equal values in a row needs work."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return np.flatnonzero(starts)
