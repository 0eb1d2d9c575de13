"""Which packages lie on an erosion surface, as far as held-out holes can tell.

A package that rests on older ones than the next may have cut down to them, or those between may
have pinched out. The surfaces are made both ways, and the base cuts if that predicts holes better.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..base.arrays import Flags, Floats, Integers

_MOST_TRIED = 4  # contacts
_FEWEST_HOLES, _LEAST_SHARE = 2, 0.05  # of the holes must miss the unit below a contact to try it
_CLEAR = 1.0  # standard errors over the holes, by which a cut must gain


def suspects(hole: Integers, unit: Integers) -> list[int]:
    """Return the contacts under which most holes miss the next unit, from their runs ``(r,)``."""
    counts = np.bincount(unit[:-1][(np.diff(hole) == 0) & (np.diff(unit) > 1)])
    enough = max(_FEWEST_HOLES, _LEAST_SHARE * (hole[-1] + 1))
    most = np.argsort(-counts, kind="stable")[:_MOST_TRIED]
    return [int(contact) for contact in most if counts[contact] >= enough]


def find_cuts(count: int, tried: list[int], errors: Callable[[Flags], Floats]) -> Flags:
    """Flag which of ``count`` contacts cut. From such flags, ``errors`` gives each hole's."""
    cuts = np.zeros(count, bool)
    least = errors(cuts) if tried else np.empty(0)
    for contact in tried:
        trial = cuts | (np.arange(count) == contact)
        gains = least - errors(trial)
        if gains.sum() > _CLEAR * np.sqrt(gains @ gains):
            cuts, least = trial, least - gains
    return cuts
