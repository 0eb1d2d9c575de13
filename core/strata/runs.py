"""Logs as runs: unbroken stretches of one class, from the top of each hole down."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Flags, Floats, Integers
from ..samples import Samples

_DEEP = 0.05  # of the usual length of a log: one that begins deeper leaves ground unlogged


class Runs(NamedTuple):
    """The runs of all holes, sorted by hole and then from the top down.

    Attributes:
        hole: ``(r,)`` numbers from 0, without gaps.
        code: ``(r,)`` the class.
        length: ``(r,)`` how much of it was logged. Scattered points have 1 each.
        heights: ``(r, 2)`` of its top and its base.
        slack: ``(r, 2)`` how far inside the run these may really lie.
        places: ``(r, 2, 3)`` their x, y and relief of the ground.
        confidence: ``(r,)`` from 0 to 1.
        buried: ``(r,)`` whether it begins a log under ground that was not logged.
    """

    hole: Integers
    code: Integers
    length: Floats
    heights: Floats
    slack: Floats
    places: Floats
    confidence: Floats
    buried: Flags

    @classmethod
    def of(cls, samples: Samples, level: float | None = None) -> Runs:
        """Return the runs of 3-D samples whose ``ground`` is a relief above this ``level``."""
        logs = samples.logs
        ends = logs.ends
        slack = np.zeros(ends.shape[:2]) if logs.slack is None else logs.slack
        slack = slack * (np.ptp(ends[..., 2], axis=1) / np.maximum(logs.lengths, 1e-300))[:, None]
        rising = ends[:, 0, 2] < ends[:, 1, 2]
        ends[rising], slack[rising] = ends[rising, ::-1], slack[rising, ::-1]
        order = np.lexsort([-ends[..., 2].sum(axis=1), logs.holes])
        ends, slack, rows, hole = ends[order], slack[order], logs.rows[order], logs.holes[order]
        relief = np.zeros(len(rows)) if samples.ground is None else samples.ground[rows]
        code = samples.codes[rows]
        first = np.flatnonzero(np.diff(hole, prepend=-1) | np.diff(code, prepend=-1))
        both = np.column_stack([first, np.append(first[1:], len(rows)) - 1]), np.arange(2)

        lengths = logs.lengths[order]
        lengths = np.where(lengths > 0, lengths, np.median(lengths) or 1.0)
        sure = 1.0 if samples.confidence is None else samples.confidence[rows]
        length = np.add.reduceat(lengths, first)
        under = 0.0 if level is None else level + relief[first] - ends[first, 0, 2]
        at_ground = True if logs.at_ground is None else logs.at_ground[hole[first]]
        depth = np.where(at_ground, logs.tops[order[first]], under)
        deep = depth - slack[first, 0] > _DEEP * np.median(np.bincount(hole, lengths))
        return cls(
            hole[first],
            code[first],
            length,
            ends[both][..., 2],
            slack[both],
            np.dstack([ends[both][..., :2], relief[both[0]]]),
            np.add.reduceat(lengths * sure, first) / length,
            deep & (np.diff(hole[first], prepend=-1) != 0),
        )

    @property
    def weight(self) -> Floats:
        """``(r,)`` how much each run counts for the order."""
        return self.length * self.confidence

    def take(self, rows: Array) -> Runs:
        """Return some of the runs."""
        return Runs(*(column[rows] for column in self))
