"""From the surfaces to the packages' probabilities.

A point's margin under a surface is their difference in height, over its standard deviation. The
chance that it lies below the contact is a logistic function of that, and a package's probability is
the chance of lying below its top less that of lying below its base. None can be negative, because
the margins are first put in order by the rules of ``picks``.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..base.arrays import Flags, Floats, Integers
from .picks import in_sequence
from .runs import Runs

_LOGISTIC = 1.7  # the slope at which the logistic curve is closest to the normal distribution's
_WIDTHS, _WIDTH_PRIOR = 2.0 ** np.arange(-1.5, 1.6, 0.25), 0.4  # and the deviation of its log
_TAILS, _TAIL_PRIOR = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.3]), 0.1  # and its usual size
_TAIL_WIDTH = 5.0
_PER_HOLE = 2.0  # what doubling the Brier score costs for each hole, in the log of the odds
_MOST_MARGINS, _PER_RUN = 10_000, 20  # to fit on


class Curve(NamedTuple):
    """A logistic curve of this ``width``, of which a share, the ``tail``, is much wider."""

    width: float = 1.0
    tail: float = 0.0

    @classmethod
    def fitted(
        cls, runs: Runs, unit: Integers, heights: Floats, errors: Floats, cuts: Flags, first: int
    ) -> Curve:
        """Return the mean of curves, by their Brier scores on ``runs`` from the unit ``first`` on.

        ``heights (J, r)`` and ``errors`` are those of the surfaces, without each run's hole.
        """
        if len(cuts) == first:
            return cls()
        ends = np.cumsum(runs.weight / np.sqrt(np.bincount(runs.hole, runs.length)[runs.hole]))
        count = min(_PER_RUN * len(unit), _MOST_MARGINS // len(cuts))
        along = (np.arange(count) + 0.5) / count * ends[-1]
        run = np.searchsorted(ends, along)
        share = (ends[run] - along) / np.diff(ends, prepend=0)[run]
        levels = runs.heights[run, 1] + share * np.ptp(runs.heights, axis=1)[run]
        margins = in_sequence((heights[:, run] - levels) / errors[:, run], cuts)[first:]
        truth = unit[run] == np.arange(first, len(cuts) + 1)[:, None]
        scores = np.empty((len(_WIDTHS), len(_TAILS)))
        for row, width in zip(scores, _WIDTHS):
            narrow, wide = (cls(each * width).shares(margins) for each in (1, _TAIL_WIDTH))
            row[:] = [((narrow + tail * (wide - narrow) - truth) ** 2).sum() for tail in _TAILS]
        scores *= _PER_HOLE * (runs.hole[-1] + 1) / (scores.min() + 1e-9 * count)
        scores += (np.log(_WIDTHS[:, None]) / _WIDTH_PRIOR) ** 2 / 2 + _TAILS / _TAIL_PRIOR
        odds = np.exp(scores.min() - scores)
        width = np.exp(np.average(np.log(_WIDTHS), weights=odds.sum(axis=1)))
        return cls(float(width), float(np.average(_TAILS, weights=odds.sum(axis=0))))

    def shares(self, margins: Floats) -> Floats:
        """Return the probabilities ``(J + 1, m)`` of units around ordered ``margins (J, m)``."""
        below = expit(_LOGISTIC / self.width * margins)
        if self.tail:
            below += self.tail * (expit(_LOGISTIC / self.width / _TAIL_WIDTH * margins) - below)
        return np.maximum(-np.diff(below, axis=0, prepend=1.0, append=0.0), 0)
