"""Finding the points that have the same neighbours, so that kriging solves once for them all.

Each sample has a random 64-bit hash, and a set is known by the sum of its members' hashes. That
needs no sorting, and the members are listed for only one point of each set. Two different sets in a
tile have the same sum about once in 10¹⁰ tiles.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Integers
from .ranking import select
from .runs import PointRuns, padded
from .shortlist import fill


class NeighbourSets(NamedTuple):
    """The distinct sets of neighbours, and which of them each point has.

    ``members (s, k)`` holds samples in falling order, then -1 where a set has fewer than k.
    ``of_point (m,)`` holds rows of ``members``.
    """

    members: Integers
    of_point: Integers


def random_hashes(count: int) -> Array:
    """Return a hash for each of ``count`` samples, and a last one of 0 for the index -1."""
    hashes = np.random.default_rng(0).integers(2**64, size=count + 1, dtype=np.uint64)
    hashes[-1] = 0
    return hashes


def sets_of_lists(index: Integers, hashes: Array) -> NeighbourSets:
    """Return the sets of m points whose neighbours are ``index (k, m)``."""
    examples, of_point = _distinct(hashes[index].sum(axis=0))
    return NeighbourSets(_falling(index.T[examples]), of_point)


def sets_of_runs(all_runs: Iterable[PointRuns], count: int, hashes: Array) -> NeighbourSets:
    """Return the sets of the ``count`` points that the runs hold."""
    sums, choices = np.empty(padded(count), np.uint64), []
    for runs in all_runs:
        choices.append(_Choice(runs, hashes))
        sums.reshape(-1, runs.points.shape[1])[runs.places] = choices[-1].sums
    examples, of_point = _distinct(sums[:count])
    request = choices[0].runs.shortlist.request
    members = np.empty((len(examples), request.sectors * request.count), np.intp)
    for choice in choices:
        which, found = choice.members(examples)
        members[which] = found
    return NeighbourSets(_falling(members), of_point)


class _Choice:
    """Which of the undecided samples each point of some runs takes as neighbours.

    Attributes:
        sums: ``(b, r)`` the sum of the hashes of each point's neighbours.
    """

    def __init__(self, runs: PointRuns, hashes: Array) -> None:
        self.runs = runs
        shortlist, length = runs.shortlist, runs.points.shape[1]
        sums = hashes[shortlist.sure].sum(axis=1).repeat(length).reshape(-1, length)
        self._batches = list(select(runs.points, shortlist))
        self._batch, self._column = np.full((2, len(sums)), -1)
        for batch, (rows, index, chosen) in enumerate(self._batches):
            sums[rows] += (chosen * hashes[index][:, None]).sum(axis=0).T
            self._batch[rows], self._column[rows] = batch, np.arange(len(rows))
        self.sums = sums.reshape(-1, shortlist.runs, length).sum(axis=0)

    def members(self, points: Integers) -> tuple[Integers, Integers]:
        """Return which of ``points (s,)`` are in these runs, and their neighbours ``(s', k)``."""
        shortlist, places = self.runs.shortlist, self.runs.places
        place, point = np.divmod(points, self.sums.shape[1])
        run = np.searchsorted(places, place).clip(max=len(places) - 1)
        which = np.flatnonzero(places[run] == place)
        sectors = shortlist.request.sectors
        rows = (run[which, None] + shortlist.runs * np.arange(sectors)).ravel()
        found, point = shortlist.sure.take(rows, axis=0), point[which].repeat(sectors)
        batches = self._batch[rows]
        for batch, (_, index, chosen) in enumerate(self._batches):
            inside = np.flatnonzero(batches == batch)
            part, column = found.take(inside, axis=0), self._column[rows[inside]]
            taken = chosen.reshape(len(index), -1).take(point[inside] * index.shape[1] + column, 1)
            fill(part, shortlist.missing[rows[inside]], index.take(column, axis=1).T, taken.T)
            found[inside] = part
        return which, found.reshape(len(which), sectors * shortlist.request.count)


def _distinct(sums: Array) -> tuple[Integers, Integers]:
    """Return one position of each distinct value in ``sums (m,)``, and which one each sum has.

    The positions rise. The sums are random, so their low bits serve as places in a hash table, and
    nothing is sorted.
    """
    bits = len(sums).bit_length()
    table, own = np.empty(2**bits, np.intp), np.arange(len(sums))
    example, pending, values = own.copy(), own, sums
    while len(pending):
        slots = (values & np.uint64(2**bits - 1)).view(np.int64)
        table[slots] = pending
        example[pending] = found = table[slots]
        pending = pending[sums[found] != values]
        values = sums[pending]
    examples = np.flatnonzero(example == own)
    table[examples] = np.arange(len(examples))
    return examples, table[example]


def _falling(members: Integers) -> Integers:
    return np.sort(members, axis=1)[:, ::-1]
