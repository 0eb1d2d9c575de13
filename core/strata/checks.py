"""Each hole against what the others predict there. This calibrates the errors, and finds strays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from .picks import Picks, in_sequence
from .runs import Runs

NINETY = 1.645
"""Nine in ten of a normal distribution lie within so many standard deviations."""

# The share of held-out contacts to hold. New ones are held less often, as the covariance has seen
# these, and as the gross ones are not counted.
_AIM = 0.93
_FEWEST = 4  # contacts to calibrate on
_PRIOR_CONTACTS, _POOLED_CONTACTS = 3, 30  # that a factor of 1, and that of all surfaces, count as
_GROSS = 8.0  # times the median misfit, beyond which one says nothing of the usual error


class Misfits(NamedTuple):
    """Tops of units in holes, all ``(c,)``. ``error`` is the deviation of ``predicted``."""

    hole: Integers
    unit: Integers
    logged: Floats
    predicted: Floats
    error: Floats

    def take(self, rows: np.ndarray) -> Misfits:
        """Return some of them."""
        return Misfits(*(column[rows] for column in self))


def sequence_errors(heights: Floats, errors: Floats, cuts: Flags, ceiling: Floats) -> Floats:
    """Return the contacts and their errors ``(2, J, m)``, from surfaces that may cross.

    No contact is above the ``ceiling (m,)``, and one that is held by another has that one's error.
    """
    low, middle, high = (
        np.fmin(in_sequence(heights + side * NINETY * errors, cuts), ceiling) for side in (-1, 0, 1)
    )
    return np.array([middle, np.maximum(high - middle, middle - low) / NINETY])


def logged_tops(runs: Runs, unit: Integers, buried: bool) -> tuple[Integers, Floats]:
    """Return the runs ``(c,)`` whose tops are contacts, and the heights of those.

    The top of a log that begins under unlogged ground is one if ``buried``.
    """
    inner = np.append(False, (np.diff(runs.hole) == 0) & (np.diff(unit) > 0))
    rows = np.flatnonzero(inner | (runs.buried & (unit > 0) & buried))
    above = np.where(inner[rows], runs.heights[rows - 1, 1], runs.heights[rows, 0])
    return rows, (above + runs.heights[rows, 0]) / 2


def error_factors(misfits: Misfits, count: int) -> Floats:
    """Return factors ``(count, 1)`` on the errors of contacts, so that nine in ten lie within."""
    misfits = misfits.take(misfits.error > 0)
    if len(misfits.hole) < _FEWEST:
        return np.ones((count, 1))
    sizes = np.abs(misfits.logged - misfits.predicted) / misfits.error
    usual = sizes <= _GROSS * max(np.median(sizes), 0.5)

    def towards(prior: float, strength: float, own: Floats) -> float:
        if not len(own):
            return prior
        ninety = np.quantile(own, min(1.0, _AIM * (1 + 1 / len(own)))) / NINETY
        return prior + (np.log(max(ninety, 0.05)) - prior) * len(own) / (len(own) + strength)

    pooled = towards(0.0, _PRIOR_CONTACTS, sizes[usual])
    own = (sizes[usual & (misfits.unit == contact + 1)] for contact in range(count))
    return np.exp([towards(pooled, _POOLED_CONTACTS, each) for each in own])[:, None]


def beyond(picks: Picks, predicted: Floats) -> Floats:
    """Return how far ``(p,)`` each pick needs its surface above where it is ``predicted (p,)``."""
    return np.clip(predicted, picks.low, picks.high) - predicted


def misplaced(runs: Runs, unit: Integers, contacts: Floats) -> Floats:
    """Return each hole's length ``(H,)`` on the wrong side of the ``contacts (J, r)`` at its runs.

    A long hole counts as the root of its length, as its parts are not independent.
    """
    tops, bases = runs.heights.T
    inside, below = np.clip(contacts, bases, tops), unit > np.arange(len(contacts))[:, None]
    wrong = np.where(below, tops - inside, inside - bases).sum(axis=0) * runs.confidence
    return np.bincount(runs.hole, wrong) / np.sqrt(np.bincount(runs.hole, runs.length))
