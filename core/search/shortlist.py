"""The samples that can be neighbours somewhere in a run, and how that list is narrowed.

The difference between a point's squared distances to two samples is linear in the point. So one
sum tells whether a sample is the nearer of the two all over a run's bounding box.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Flags, Floats, Integers

_PAIRS_AT_ONCE = 2**18
_MORE_LEADERS = 3  # than there are vacancies
_LEAD = 2e-5  # of the farthest squared distance: well above float32's rounding error


@dataclass(frozen=True)
class Space:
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


@dataclass(frozen=True)
class Shortlist:
    """A row for each sector and run: all b runs for the first sector, then for the second...

    Attributes:
        sure: ``(q·b, count)`` samples that are neighbours all over the run, then -1.
        contested: ``(q·b, w)`` samples that may be neighbours somewhere in it, then -1.
        vacancies: ``(q·b,)`` the places that ``sure`` leaves.
        widths: ``(q·b,)`` how many are contested.
    """

    space: Space
    sure: Integers
    contested: Integers
    vacancies: Integers
    widths: Integers

    @classmethod
    def of(cls, space: Space, contested: Integers) -> Shortlist:
        """Return the list in which nothing is sure yet."""
        rows = len(contested)
        widths = np.count_nonzero(contested >= 0, axis=1)
        sure, vacancies = np.full((rows, space.count), -1, np.int32), np.full(rows, space.count)
        return cls(space, sure, contested, vacancies, widths)

    @property
    def runs(self) -> int:
        """b."""
        return len(self.sure) // self.space.sectors

    def repeated(self, times: int) -> Shortlist:
        """Return the list for the parts of each run."""
        arrays = (self.sure, self.contested, self.vacancies, self.widths)
        return Shortlist(self.space, *(array.repeat(times, axis=0) for array in arrays))

    def divided(self, won: Flags, undecided: Flags) -> Shortlist:
        """Return the list in which the ``won (q·b, w)`` are sure, and the rest is ``undecided``."""
        sure = self.sure.copy()
        vacancies = self.vacancies - fill(sure, self.vacancies, self.contested, won)
        contested, widths = packed(self.contested, undecided)
        return Shortlist(self.space, sure, contested, vacancies, widths)

    def undivided(self) -> Shortlist:
        """Return the list with the sure samples contested again, so that all can be ranked."""
        both = np.hstack([self.sure, self.contested])
        return Shortlist.of(self.space, packed(both, both >= 0)[0])

    def batches(self, size: int) -> Iterator[tuple[Integers, Integers]]:
        """Yield rows ``(c,)`` of like width, and their contested ``(w, c)``: about ``size``."""
        order = np.argsort(-self.widths.clip(max=2**15 - 1).astype(np.int16), kind="stable")
        order, start = order[: np.count_nonzero(self.widths)], 0
        while start < len(order):
            rows = order[start : start + max(1, size // self.widths[order[start]])]
            index = self.contested.take(rows, axis=0)[:, : self.widths[rows].max()]
            yield rows, np.ascontiguousarray(index.T, dtype=np.intp)
            start += len(rows)

    def narrowed(self, centres: Floats, halves: Floats) -> Shortlist:
        """Return the list for runs within ``halves (d, b)`` of their ``centres (d, b)``.

        Only the first few of a row are compared with the rest, so the nearest should come first.
        """
        won, undecided = np.zeros((2, *self.contested.shape), bool)
        leaders = self.vacancies.max() + _MORE_LEADERS
        for rows, index in self.batches(_PAIRS_AT_ONCE // leaders):
            sector, run = np.divmod(rows, self.runs)
            half = halves.take(run, axis=1)[:, None]
            offsets = self.space.axes.take(index, axis=1) - centres.take(run, axis=1)[:, None]
            possibly = surely = index >= 0
            if self.space.signs is not None:
                ahead = offsets * self.space.signs.take(sector, axis=1)[:, None]
                margin = half + 2 * self.space.tolerance
                possibly = possibly & (ahead >= -margin).all(axis=0)
                surely = possibly & (ahead > margin).all(axis=0)
            beats = _always_nearer(offsets * possibly, half, leaders)
            vacancies, first = self.vacancies[rows], slice(len(beats))
            possibly = possibly & (_count(beats & surely[first, None], 0) < vacancies)
            rivals = _count(possibly, 0) - 1 - _count(beats & possibly, 1)
            sure = (surely & possibly)[first] & (rivals < vacancies)
            possibly[first] &= ~sure
            won[rows, : len(sure)], undecided[rows, : len(index)] = sure.T, possibly.T
        return self.divided(won, undecided)


def fill(sure: Integers, vacancies: Integers, samples: Integers, chosen: Flags) -> Integers:
    """Put the ``chosen (c, w)`` of ``samples (c, w)`` in the vacancies that end ``sure (c, k)``.

    Returns how many ``(c,)`` each row has gained.
    """
    row, place = np.divmod(np.flatnonzero(chosen), chosen.shape[1] or 1)
    added = np.bincount(row, minlength=len(chosen))
    first = sure.shape[1] * np.arange(1, len(chosen) + 1) - vacancies
    sure.put((first + added - added.cumsum())[row] + np.arange(len(row)), samples[row, place])
    return added


def packed(samples: Integers, kept: Flags) -> tuple[Integers, Integers]:
    """Return the ``kept (c, w)`` of ``samples (c, w)`` first in their rows, and their counts."""
    places = np.flatnonzero(kept)
    return in_rows(places // (kept.shape[1] or 1), samples.ravel()[places], len(kept))


def in_rows(rows: Integers, values: Array, count: int, padding: float = -1) -> tuple[Array, Array]:
    """Return ``values`` laid into ``count`` padded rows by rising ``rows``, and their counts."""
    lengths = np.bincount(rows, minlength=count)
    table = np.full((count, lengths.max(initial=0)), padding, values.dtype)
    first = table.shape[1] * np.arange(count) + lengths - lengths.cumsum()
    table.ravel()[first[rows] + np.arange(len(rows))] = values
    return table, lengths


def _always_nearer(offsets: Floats, half: Floats, leaders: int) -> Flags:
    """Flag ``(leaders, w, c)`` where a leader is clearly nearer than a sample all over a box.

    ``offsets (d, w, c)`` lead from the box's centre to the samples, of which the leaders are the
    first, and ``half (d, 1, c)`` to a corner.
    """
    squared = np.einsum("dwc,dwc->wc", offsets, offsets)
    scale = 1 / (squared.max(axis=0) + (half * half).sum(axis=0) + 1e-300)
    at_centre = (squared * scale).astype(np.float32)
    lead = at_centre - (at_centre[:leaders, None] + np.float32(_LEAD))
    for swing in (offsets * (2 * half * scale)).astype(np.float32):
        change = swing - swing[:leaders, None]
        lead -= np.abs(change, out=change)
    return lead > 0


def _count(flags: Flags, axis: int) -> Integers:
    return flags.sum(axis=axis, dtype=np.int16 if flags.shape[axis] < 2**15 else np.int32)
