"""Choosing each cell's class from its probabilities, which are ``(K, ...)`` as in a raster."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from .products import most_probable

MOST_PROBABLE, KEEP_SHARES = 0, 1
"""The values of the parameter ``DECISION``."""

_SWEEPS = 60
_CLOSE_ENOUGH = 2e-4  # the share of the map that may be in the wrong class's total


@dataclass(frozen=True)
class Decision:
    """A cell takes the class whose probability, plus that class's ``bonus``, is greatest.

    Without bonuses it is the most probable class. No cell takes a class that is impossible there.

    With ``packages``, which list their classes from the top down, a cell first takes the median
    package: the one that it is as likely to lie above as below. So the classes follow the surfaces,
    and a unit that is thinner than the doubt in its depth is not lost.

    >>> Decision((0.0, 0.3)).choose(np.array([[0.6, 0.7], [0.4, 0.3]]))
    (array([1, 0], dtype=int16), array([0.4, 0.7]))
    """

    bonus: tuple[float, ...] = ()
    packages: tuple[tuple[int, ...], ...] = ()

    @classmethod
    def keeping_shares(cls, probabilities: Floats, feedback: Feedback) -> Decision:
        """Return the rule that gives each class as many of the cells ``(K, m)`` as it expects.

        Of all maps with those shares, this one expects the most cells to be right: the bonuses
        are the Lagrange multipliers of that problem. Each is set in turn, with the others held.
        """
        count, cells = probabilities.shape
        wanted = probabilities.sum(axis=1, dtype=np.float64)
        scores, bonus = _possible(probabilities), np.zeros(count, np.float32)
        best, least = cls(), np.inf
        for sweep in range(_SWEEPS):
            feedback.step(sweep / _SWEEPS)
            rule = cls(tuple(bonus.tolist()))
            given = np.bincount(rule.choose(probabilities)[0], minlength=count)
            if (misplaced := np.abs(given - wanted).sum() / 2) < least:
                best, least = rule, misplaced
            if least <= max(_CLOSE_ENOUGH * cells, count / 4):
                break
            _balance(scores, bonus, np.rint(wanted).astype(int))
        return best

    def choose(self, probabilities: Floats) -> tuple[Integers, Floats]:
        """Return each cell's class, the first of equals, and its probability."""
        if not self.bonus and len(self.packages) < 2:
            return most_probable(probabilities)
        best = most_probable(self.scores(probabilities))[0]
        return best, np.take_along_axis(probabilities, best[None], axis=0)[0]

    def scores(self, probabilities: Floats) -> Floats:
        """Return what the classes compete with, ``(K, ...)``."""
        if len(self.packages) > 1:
            scores, above = np.full(probabilities.shape, -1, np.float32), np.float32(0)
            for package in map(list, self.packages):
                own = probabilities[package]
                above, before = above + own.sum(axis=0), above
                scores[package] = own - (~((before < 0.5) & (above >= 0.5))).astype(np.float32)
            return scores
        if not self.bonus:
            return probabilities
        bonus = np.array(self.bonus, np.float32).reshape(-1, *[1] * (probabilities.ndim - 1))
        return _possible(probabilities) + bonus


def require_decision(choice: object) -> None:
    """Refuse what is not a value of ``DECISION``."""
    if choice not in (MOST_PROBABLE, KEEP_SHARES):
        raise CatfieldError(
            f"`DECISION` is {choice!r}. Give 0 for the most probable class, or 1 to keep the "
            "classes' expected shares."
        )


def runner_up(probabilities: Floats, chosen: Integers) -> Integers:
    """Return the most probable class but the ``chosen`` one, and -1 where no other is possible.

    >>> runner_up(np.array([[0.5, 1.0], [0.2, 0.0], [0.3, 0.0]]), np.array([0, 0])).tolist()
    [2, -1]
    """
    others = probabilities.copy()
    np.put_along_axis(others, chosen[None], 0, axis=0)
    second, probability = most_probable(others)
    return np.where(probability > 0, second, np.int16(-1))


def _possible(probabilities: Floats) -> Floats:
    return np.where(probabilities == 0, np.float32(-np.inf), probabilities)


def _balance(scores: Floats, bonus: Floats, wanted: Integers) -> None:
    """Set each class's bonus in turn so that it wins the ``wanted`` number of cells."""
    count, cells = scores.shape
    later = np.maximum.accumulate((scores + bonus[:, None])[::-1], axis=0)[::-1]
    earlier = np.full(cells, -np.inf, np.float32)
    for k in range(count):
        rival = np.maximum(earlier, later[k + 1]) if k + 1 < count else earlier
        needed = (rival - scores[k]).clip(-1, 1)  # the bonus at which it would take each cell
        places = np.clip([wanted[k] - 1, wanted[k]], 0, cells - 1)
        last_won, first_lost = np.partition(needed, places)[places]
        bonus[k] = (last_won + first_lost) / 2 if wanted[k] else min(bonus[k], first_lost - 1e-6)
        earlier = np.maximum(earlier, scores[k] + bonus[k])
