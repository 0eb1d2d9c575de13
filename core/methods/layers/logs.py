"""Boreholes as runs of units: the order that they show, and which runs keep to an order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback
from ...samples import Samples

_TIE_BREAK = 1e-3  # of a hole's vote: what height says of two units that no hole has both of


@dataclass(frozen=True)
class Runs:
    """Unbroken stretches of one class, hole by hole and from the top down. All are ``(r,)``.

    Attributes:
        hole: numbers from 0, rising.
        code: the class.
        first, last: the rows of its highest and its lowest sample.
        size: how many samples it has.
    """

    hole: Integers
    code: Integers
    first: Integers
    last: Integers
    size: Integers

    @classmethod
    def of(cls, samples: Samples, holes: Integers) -> Runs:
        """Return the runs of 3-D samples in ``holes (n,)``."""
        rows = np.lexsort([-samples.coords[:, 2], holes])
        hole, code = holes[rows], samples.codes[rows]
        starts = np.flatnonzero(np.diff(hole, prepend=-1) | np.diff(code, prepend=-1))
        ends = np.append(starts[1:], len(rows))
        return cls(hole[starts], code[starts], rows[starts], rows[ends - 1], ends - starts)

    def take(self, kept: Flags) -> Runs:
        """Return some of the runs."""
        return Runs(*(column[kept] for column in vars(self).values()))


class Succession:
    """The runs of 3-D samples, set against an ``order (U,)`` of classes: by default their own.

    Classes of the order that no run has are left out of it.

    Attributes:
        holes: ``(n,)`` each sample's hole, as numbers from 0 without gaps.
        unit: ``(r,)`` each run's place in the order.
        kept: ``(r,)`` which runs keep to the order.
    """

    def __init__(self, samples: Samples, order: Integers | None, feedback: Feedback) -> None:
        groups = np.arange(len(samples)) if samples.groups is None else samples.groups
        self.holes = np.unique(groups, return_inverse=True)[1]
        self.runs = Runs.of(samples, self.holes)
        if order is None:
            order = find_order(self.runs, samples.coords[:, 2])
        self.order = order[np.isin(order, self.runs.code)]
        self._position = np.zeros(len(samples.classes), np.intp)
        self._position[self.order] = np.arange(len(self.order))
        self.unit = self._position[self.runs.code]
        self.kept = in_order(self.runs, self.unit, feedback)

    @property
    def disorder(self) -> float:
        """The share of the samples that break the order."""
        return float(self.runs.size[~self.kept].sum() / len(self.holes))

    def logged_as(self) -> Floats:
        """Return ``(K, U)``: the share of each class in what was logged in each unit's place.

        A run that breaks the order is in the place of the kept runs above and below it.
        """
        runs, numbers = self.runs, np.arange(len(self.kept))
        above = np.maximum.accumulate(np.where(self.kept, numbers, 0))
        below = np.minimum.accumulate(np.where(self.kept, numbers, numbers[-1])[::-1])[::-1]
        counts = np.eye(len(self._position))[:, self.order]
        for beside in (above, below):
            valid = self.kept[beside] & (runs.hole[beside] == runs.hole)
            np.add.at(counts, (runs.code[valid], self.unit[beside[valid]]), runs.size[valid])
        return counts / counts.sum(axis=0)


def find_order(runs: Runs, heights: Floats) -> Integers:
    """Return the classes that occur, from the top down, in the order that most holes agree with.

    Each hole votes on each pair of its classes, by their mean places in its log. The class
    that the fewest votes put below another comes first, and so on. Classes are then moved, one at
    a time, to wherever the fewest votes are against them. The ``heights (n,)`` of the samples
    settle what no hole does.
    """
    present, code = np.unique(runs.code, return_inverse=True)
    count = len(present)
    keys, key = np.unique(runs.hole * count + code, return_inverse=True)
    places = np.bincount(key, (np.cumsum(runs.size) - runs.size / 2) * runs.size)
    hole, unit = np.divmod(keys[np.argsort(places / np.bincount(key, runs.size))], count)
    above = np.zeros(count * count)
    for lag in range(1, np.bincount(hole).max()):
        pairs = (unit[:-lag] * count + unit[lag:])[hole[:-lag] == hole[lag:]]
        above += np.bincount(pairs, minlength=count * count)
    height = np.bincount(code, heights[runs.first] + heights[runs.last]) / np.bincount(code)
    votes = above.reshape(count, count) + _TIE_BREAK / count * (height[:, None] > height)
    margins = votes - votes.T

    order, outvoted, moved = np.empty(count, np.intp), np.maximum(margins, 0).sum(axis=0), True
    for place in range(count):
        order[place] = next_down = outvoted.argmin()
        outvoted -= np.maximum(margins[next_down], 0)
        outvoted[next_down] = np.inf
    while moved:
        moved = False
        for each in order.tolist():
            place, others = np.flatnonzero(order == each)[0], order[order != each]
            against = np.append(0, np.cumsum(margins[each, others]))
            if against.min() < against[place] - _TIE_BREAK / count / 2:
                order, moved = np.insert(others, against.argmin(), each), True
    return present[order]


def in_order(runs: Runs, unit: Integers, feedback: Feedback) -> Flags:
    """Flag the runs to keep: in each hole, the most samples whose ``unit (r,)`` never goes back.

    Units count from 0 at the top. This is the heaviest rising subsequence, found for all holes
    side by side.
    """
    steps_back = (np.diff(unit) < 0) & (np.diff(runs.hole) == 0)
    kept = ~np.isin(runs.hole, runs.hole[1:][steps_back])
    doubtful = np.flatnonzero(~kept)
    if not len(doubtful):
        return kept
    _, starts, hole = np.unique(runs.hole[doubtful], return_index=True, return_inverse=True)
    turn = np.arange(len(doubtful)) - starts[hole]
    by_turn = np.split(np.argsort(turn, kind="stable"), np.cumsum(np.bincount(turn))[:-1])
    # For each hole and unit: the most samples in a series that goes no deeper, and its last run.
    units = np.arange(unit.max() + 1)
    most = np.zeros((len(starts), len(units)), np.intp)
    ending, before = np.full(most.shape, -1), np.full(len(unit), -1)
    for now in by_turn:
        feedback.step()
        run, holes = doubtful[now], hole[now]
        total = (most[holes, unit[run]] + runs.size[run])[:, None]
        before[run] = ending[holes, unit[run]]
        better = (total > most[holes]) & (units >= unit[run, None])
        most[holes] = np.where(better, total, most[holes])
        ending[holes] = np.where(better, run[:, None], ending[holes])
    run = ending[:, -1]
    while len(run := run[run >= 0]):
        kept[run], run = True, before[run]
    return kept
