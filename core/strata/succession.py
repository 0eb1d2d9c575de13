"""The order that the holes show, and which of their runs keep to an order of packages."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..base.feedback import Feedback
from .runs import Runs

_BY_NAME = 0.9  # of a hole's vote
_TIE_BREAK = 1e-3  # of a hole's vote: what height says of two units that no hole has both of


class Succession:
    """``runs`` set against ``packages`` of classes, which are listed from the top down.

    Classes that no run has are left out, and so is a package of only such classes.

    Attributes:
        unit: ``(r,)`` the number of each run's package.
        kept: ``(r,)`` which runs keep to the order.
    """

    def __init__(self, runs: Runs, packages: Sequence[Integers], feedback: Feedback) -> None:
        self.runs = runs
        present = (package[np.isin(package, runs.code)] for package in packages)
        self.packages = [package for package in present if len(package)]
        position = np.zeros(runs.code.max() + 1, np.intp)
        for number, package in enumerate(self.packages):
            position[package] = number
        self.unit = position[runs.code]
        self.kept = in_order(runs, self.unit, feedback)

    @property
    def disorder(self) -> float:
        """The share of the logged length that breaks the order."""
        return float(self.runs.length[~self.kept].sum() / self.runs.length.sum())

    @property
    def around(self) -> Integers:
        """``(r, 2)`` the packages of the kept runs above and below each run, or twice of one."""
        numbers, hole = np.arange(len(self.kept)), self.runs.hole
        above = np.maximum.accumulate(np.where(self.kept, numbers, 0))
        below = np.minimum.accumulate(np.where(self.kept, numbers, numbers[-1])[::-1])[::-1]
        sides = np.column_stack([above, below])
        valid = self.kept[sides] & (hole[sides] == hole[:, None])
        return self.unit[np.where(valid, sides, sides[:, ::-1])]


def find_order(runs: Runs, standings: Integers | None = None) -> Integers:
    """Return the classes that occur, from the top down, in the order that most holes agree with.

    Each hole votes on each pair of its classes, by their mean places in its log. The class
    that the fewest votes put below another comes first, and so on. Classes are then moved, one at
    a time, to wherever the fewest votes are against them. Where the classes' names give them
    ``standings (K,)`` as fill, soil or rock, those have a vote too. Height settles what is left.
    """
    present, code = np.unique(runs.code, return_inverse=True)
    count = len(present)
    keys, key = np.unique(runs.hole * count + code, return_inverse=True)
    places = np.bincount(key, (np.cumsum(runs.weight) - runs.weight / 2) * runs.weight)
    hole, unit = np.divmod(keys[np.argsort(places / np.bincount(key, runs.weight))], count)
    above = np.zeros(count * count)
    for lag in range(1, np.bincount(hole).max()):
        pairs = (unit[:-lag] * count + unit[lag:])[hole[:-lag] == hole[lag:]]
        above += np.bincount(pairs, minlength=count * count)
    height = np.bincount(code, runs.heights.sum(axis=1)) / np.bincount(code)
    votes = above.reshape(count, count) + _TIE_BREAK / count * (height[:, None] > height)
    if standings is not None:
        own = standings[present]
        votes += _BY_NAME * ((own[:, None] < own) & (own[:, None] >= 0))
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
    """Flag the runs to keep: in each hole, the greatest length whose ``unit (r,)`` never goes back.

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
    # For each hole and unit: the most length in a series that goes no deeper, and its last run.
    units = np.arange(unit.max() + 1)
    most, weight = np.zeros((len(starts), len(units))), _rounded(runs.weight)
    ending, before = np.full(most.shape, -1), np.full(len(unit), -1)
    for now in by_turn:
        feedback.step()
        run, holes = doubtful[now], hole[now]
        total = (most[holes, unit[run]] + weight[run])[:, None]
        before[run] = ending[holes, unit[run]]
        better = (total > most[holes]) & (units >= unit[run, None])
        most[holes] = np.where(better, total, most[holes])
        ending[holes] = np.where(better, run[:, None], ending[holes])
    run = ending[:, -1]
    while len(run := run[run >= 0]):
        kept[run], run = True, before[run]
    return kept


def _rounded(weights: Floats) -> Floats:
    """Return whole numbers in proportion, so that rounding error never settles a tie."""
    return np.ceil(weights / weights.max() * 2**20 - 0.25)
