"""The samples that can be neighbours somewhere in a run, and how that list is narrowed.

A shortlist holds two kinds of sample. A sure one is a neighbour of every point in the run, and an
undecided one may be a neighbour of some.

The difference between a point's squared distances to two samples is linear in the point. So one sum
tells whether a sample is the nearer of the two all over a run's bounding box. An undecided sample
is dropped if enough others are always nearer, and becomes sure if too few ever can be. To save
time, each is compared only with the first few of its row, which are called pivots.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import TINY, Array, Flags, Floats, Integers
from .boxes import Boxes, in_sector

_PAIRS_AT_ONCE = 2**18
_SPARE_PIVOTS = 3  # a row has this many more pivots than it misses neighbours
_CLEAR_GAP = 2e-5  # of the farthest squared distance: well above float32's rounding


@dataclass(frozen=True)
class Request:
    """The samples, and what a point asks for: the ``count`` nearest in each of q ``sectors``.

    Attributes:
        axes: ``(d, n)`` the samples' coordinates.
        signs: ``(d, q)`` the signs of the offsets from a point to the samples of each sector, or
            None where direction plays no part.
        tolerance: the size up to which a negative offset still counts as positive.
    """

    axes: Floats
    count: int
    sectors: int
    signs: Floats | None = None
    tolerance: float = 0.0

    def margins(self, halves: Floats) -> Floats:
        """Widen boxes' half sides so that ``in_sector`` allows for the tolerance."""
        return halves + 2 * self.tolerance


@dataclass(frozen=True)
class Shortlist:
    """Has a row for each of q sectors and b runs: first all runs of one sector, then the next.

    Attributes:
        sure: ``(q·b, count)`` samples that are neighbours all over the run, then -1.
        undecided: ``(q·b, w)`` samples that may be neighbours somewhere in it, then -1.
        missing: ``(q·b,)`` how many neighbours each row needs besides the sure ones.
        widths: ``(q·b,)`` how many are undecided.
    """

    request: Request
    sure: Integers
    undecided: Integers
    missing: Integers
    widths: Integers

    @classmethod
    def of(cls, request: Request, undecided: Integers) -> Shortlist:
        """Return the list in which nothing is sure yet."""
        rows = len(undecided)
        widths = np.count_nonzero(undecided >= 0, axis=1)
        sure, missing = np.full((rows, request.count), -1, np.int32), np.full(rows, request.count)
        return cls(request, sure, undecided, missing, widths)

    @property
    def runs(self) -> int:
        """The number of runs, b."""
        return len(self.sure) // self.request.sectors

    def repeated(self, times: int) -> Shortlist:
        """Return the list for runs that are each split into so many parts."""
        arrays = (self.sure, self.undecided, self.missing, self.widths)
        return Shortlist(self.request, *(array.repeat(times, axis=0) for array in arrays))

    def all_undecided(self) -> Shortlist:
        """Return the list with the sure samples undecided again, so that all can be ranked."""
        both = np.hstack([self.sure, self.undecided])
        return Shortlist.of(self.request, packed(both, both >= 0)[0])

    def batches(self, size: int) -> Iterator[tuple[Integers, Integers]]:
        """Yield rows ``(c,)`` of similar width, and their undecided samples ``(w, c)``.

        A batch holds about ``size`` samples.
        """
        order = np.argsort(-self.widths.clip(max=2**15 - 1).astype(np.int16), kind="stable")
        order, start = order[: np.count_nonzero(self.widths)], 0
        while start < len(order):
            rows = order[start : start + max(1, size // self.widths[order[start]])]
            index = self.undecided.take(rows, axis=0)[:, : self.widths[rows].max()]
            yield rows, np.ascontiguousarray(index.T, dtype=np.intp)
            start += len(rows)

    def narrowed(self, boxes: Boxes) -> Shortlist:
        """Return the shorter list that holds for runs within these ``boxes``.

        It narrows best if the nearest samples come first in each row, as those are the pivots.
        """
        request, (centres, halves) = self.request, boxes
        accepted, still_undecided = np.zeros((2, *self.undecided.shape), bool)
        pivots = self.missing.max() + _SPARE_PIVOTS
        for rows, index in self.batches(_PAIRS_AT_ONCE // pivots):
            sector, run = np.divmod(rows, self.runs)
            half = halves.take(run, axis=1)[:, None]
            offsets = request.axes.take(index, axis=1) - centres.take(run, axis=1)[:, None]
            possibly = surely = index >= 0
            if request.signs is not None:
                signs = request.signs.take(sector, axis=1)[:, None]
                touching, inside = in_sector(offsets, offsets, signs, request.margins(half))
                possibly, surely = possibly & touching, surely & inside
            nearer = _always_nearer(offsets * possibly, half, pivots)
            missing, first = self.missing[rows], slice(len(nearer))
            possibly = possibly & (_count(nearer & surely[first, None], 0) < missing)
            maybe_nearer = _count(possibly, 0) - 1 - _count(nearer & possibly, 1)
            sure = (surely & possibly)[first] & (maybe_nearer < missing)
            possibly[first] &= ~sure
            accepted[rows, : len(sure)], still_undecided[rows, : len(index)] = sure.T, possibly.T
        all_sure = self.sure.copy()
        added = fill(all_sure, self.missing, self.undecided, accepted)
        undecided, widths = packed(self.undecided, still_undecided)
        return Shortlist(self.request, all_sure, undecided, self.missing - added, widths)


def fill(sure: Integers, missing: Integers, samples: Integers, chosen: Flags) -> Integers:
    """Put the ``chosen (c, w)`` of ``samples (c, w)`` into the rows of ``sure (c, k)``.

    The last ``missing (c,)`` places of each row are free. Returns how many ``(c,)`` each has
    gained.
    """
    row, place = np.divmod(np.flatnonzero(chosen), chosen.shape[1] or 1)
    added = np.bincount(row, minlength=len(chosen))
    first = sure.shape[1] * np.arange(1, len(chosen) + 1) - missing
    sure.put(_slots(row, added, first), samples[row, place])
    return added


def packed(samples: Integers, kept: Flags) -> tuple[Integers, Integers]:
    """Return the ``kept (c, w)`` of ``samples (c, w)`` first in their rows, and their counts."""
    places = np.flatnonzero(kept)
    return in_rows(places // (kept.shape[1] or 1), samples.ravel()[places], len(kept))


def in_rows(rows: Integers, values: Array, count: int, padding: float = -1) -> tuple[Array, Array]:
    """Return ``values`` laid into ``count`` padded rows by rising ``rows``, and their counts."""
    lengths = np.bincount(rows, minlength=count)
    table = np.full((count, lengths.max(initial=0)), padding, values.dtype)
    table.ravel()[_slots(rows, lengths, table.shape[1] * np.arange(count))] = values
    return table, lengths


def _slots(rows: Integers, lengths: Integers, firsts: Integers) -> Integers:
    """Return flat places ``(p,)`` in a table for values that belong to the rising ``rows (p,)``.

    Each row's ``lengths (c,)`` values follow each other, from its place in ``firsts (c,)``.
    """
    return (firsts + lengths - lengths.cumsum())[rows] + np.arange(len(rows))


def _always_nearer(offsets: Floats, half: Floats, pivots: int) -> Flags:
    """Flag ``(pivots, w, c)`` where a pivot is clearly nearer than a sample all over a box.

    ``offsets (d, w, c)`` gap from the box's centre to the samples, of which the pivots are the
    first, and ``half (d, 1, c)`` to a corner.
    """
    squared = np.einsum("dwc,dwc->wc", offsets, offsets)
    scale = 1 / (squared.max(axis=0) + (half * half).sum(axis=0) + TINY)
    at_centre = (squared * scale).astype(np.float32)
    gap = at_centre - (at_centre[:pivots, None] + np.float32(_CLEAR_GAP))
    for swing in (offsets * (2 * half * scale)).astype(np.float32):
        change = swing - swing[:pivots, None]
        gap -= np.abs(change, out=change)
    return gap > 0


def _count(flags: Flags, axis: int) -> Integers:
    return flags.sum(axis=axis, dtype=np.int16 if flags.shape[axis] < 2**15 else np.int32)
