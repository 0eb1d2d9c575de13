"""Which units lie on an erosion surface, as far as held-out holes can tell.

A unit that rests on older units than the next may have cut down to them, or those between may have
pinched out. The model is made both ways, and the base cuts if that predicts the holes better.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Floats, Integers
from ...base.feedback import Feedback
from ...samples import Samples
from .logs import Succession
from .stack import Stack

_MOST_TRIED = 4  # contacts
_FEWEST_HOLES, _LEAST_SHARE = 2, 0.05  # of the holes must miss the unit below a contact to try it
_CLEAR = 1.0  # standard errors over the holes, by which a cut must gain


class Structure(NamedTuple):
    """The covariance's ``parameters`` and the ``cutting`` classes. What is None is to be found."""

    parameters: Floats | None = None
    cutting: Array | None = None


def fit_stack(
    samples: Samples, logs: Succession, known: Structure, rows: Integers, feedback: Feedback
) -> tuple[Stack, Structure]:
    """Return the model, which holds out ``rows (h,)``, and its structure for a validation fold."""
    units, finding = samples.classes[logs.order[:-1]], known.cutting is None
    cuts = np.isin(units, units[:0] if known.cutting is None else known.cutting)
    tried = _suspects(logs) if finding else []
    ends = np.linspace(0.6 if tried else 1, 1, len(tried) + 1)
    best = Stack(samples, logs, cuts, known.parameters, rows, feedback.part(0, ends[0]))

    def errors(stack: Stack) -> Floats:
        squares = (stack.held_out - samples.indicators[rows].T) ** 2
        return np.bincount(logs.holes[rows], squares.sum(axis=0))

    for contact, start, end in zip(tried, ends, ends[1:]):
        cuts = best.pile.cuts | (np.arange(len(cuts)) == contact)
        other = Stack(samples, logs, cuts, best.parameters, rows, feedback.part(start, end))
        gains = errors(best) - errors(other)
        if gains.sum() > _CLEAR * np.sqrt(gains @ gains):
            best = other
    return best, Structure(best.parameters, units[best.pile.cuts])


def _suspects(logs: Succession) -> list[int]:
    """Return the contacts under which most holes miss the next unit."""
    unit, hole = logs.unit[logs.kept], logs.runs.hole[logs.kept]
    counts = np.bincount(unit[:-1][(np.diff(hole) == 0) & (np.diff(unit) > 1)])
    enough = max(_FEWEST_HOLES, _LEAST_SHARE * (hole[-1] + 1))
    most = np.argsort(-counts, kind="stable")[:_MOST_TRIED]
    return [int(contact) for contact in most if counts[contact] >= enough]
