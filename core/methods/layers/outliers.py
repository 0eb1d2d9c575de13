"""Bounds that the other holes make incredible, honoured around their own hole alone.

Such a bound is a misnamed run or a small body, like a sinkhole. Kriging it would bend every
surface for a long way, and ignoring it would contradict the log. So its surface gets a dimple that
ends halfway to the next hole.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers
from .picks import Picks

_REACH = 0.5  # of the distance to the next hole


class Dimples:
    """Moves the surfaces in ``window (w,)`` to meet the one-sided ``picks`` that they break.

    Args:
        kriged: ``(2, p)`` the height and variance of each pick's surface at its place.
    """

    def __init__(self, picks: Picks, window: Integers, kriged: Floats) -> None:
        heights, deviations = kriged[0], np.sqrt(kriged[1])
        broken = ~picks.crossed & ((heights < picks.low) | (heights > picks.high))
        # A surface that lay just on its bound would leave the logged unit only an even chance.
        wanted = np.where(heights < picks.low, picks.low + deviations, picks.high - deviations)
        self._moves = (wanted - heights)[broken] * (picks.contact[broken] == window[:, None])
        self._centres = picks.place[broken, :2, None]
        apart = cdist(picks.place[broken, :2], picks.place[:, :2])
        apart[(picks.hole[broken, None] == picks.hole) | (apart == 0)] = np.inf
        self._reach = _REACH * apart.min(axis=1, keepdims=True, initial=np.inf)

    def at(self, columns: Floats) -> Floats:
        """Return what is added to the surfaces ``(..., w, m)`` at places ``(..., 3, m)``."""
        squares = ((columns[..., None, :2, :] - self._centres) ** 2).sum(axis=-2)
        return self._moves @ np.maximum(1 - squares / self._reach**2, 0) ** 2
