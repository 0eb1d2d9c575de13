"""Tying the kriged surfaces to the logs.

Kriging allows each log an error, so its surfaces pass near the logged contacts and not through
them. What is left at each pick is added back, in full at its hole and fading smoothly with distance
(Shepard's weights). A stray pick holds firmly but fades soon, so a shaft stays a shaft. Of a
doubtful pick's move, only a share is made: the chance that it is right.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from .picks import Picks
from .reach import Reach

_POWER = 2.5  # of the inverse distance
_RADIUS = 2.5  # of a pick's reach, in the spacings around its hole
_STRAY_RADIUS, _LEAST_RADIUS = 0.7, 0.18  # that of a stray; its least, in median spacings
_CREDIBLE, _STRAY = (3.0, 6.0)  # standard deviations, between which one becomes the other
_FIRM = 1.0  # how much more weight a stray has, for each standard deviation
# No pick is a stray if one of so many nearest, beyond this share of the survey's radius, moves the
# same way by this part as much. They are sought among so many.
_WITNESSES, _APART, _SHARED, _SEARCHED = 2, 0.07, 0.5, 16
_INSIDE = 0.25  # of the way from one bound of a pick to the other
_CLEAR = 0.5  # standard deviations by which a surface passes a single bound
_FITTING = 5.0  # times as likely is a right pick as a wrong one to lie on the kriged surface
_AT_ONCE = 2**21  # pairs of a place and a pick, at most
_NEAREST = 1e-5  # of the spacing
_DISAGREEMENT = 0.5  # how much of the variance among the moves adds to the surface's own


class _Pairs(NamedTuple):
    """Places that are asked for, picks' places within reach, and their squared distances."""

    asked: Integers
    picked: Integers
    squares: Floats
    size: int

    def mean(self, weights: Floats, *tables: Floats) -> Floats:
        """Return the weighted means ``(T, J, size)`` of ``tables (J, s)`` and a 0 of weight 1."""
        found = np.empty((len(tables), len(weights), self.size))
        for contact, own in enumerate(weights):
            total = 1 + np.bincount(self.asked, own, self.size)
            for mean, table in zip(found[:, contact], tables):
                mean[:] = np.bincount(self.asked, own * table[contact, self.picked], self.size)
                mean /= total
        return found


class Ties:
    """Takes ``count`` surfaces through ``picks``, where their height and variance are ``kriged``.

    That is ``(2, p)``. Any columns of the picks' places past the third are the offsets of faults,
    which add to the distance by the factor ``fault_weight``.
    """

    def __init__(
        self, picks: Picks, kriged: Floats, reach: Reach, count: int, fault_weight: float = 0.0
    ) -> None:
        self._contact, self._count, self._fault_weight = picks.contact, count, fault_weight
        _, first, self._place = np.unique(
            picks.place[:, :2] @ [1, 1j], return_index=True, return_inverse=True
        )
        self._tree, self._offsets = cKDTree(picks.place[first, :2]), picks.place[first, 3:]
        deviations, crossed = np.sqrt(kriged[1]), picks.crossed
        spread = np.where(crossed, picks.high - picks.low, 0.0)
        margin = np.where(crossed, _INSIDE * spread, _CLEAR * deviations)
        allowed = picks.low + margin - kriged[0], picks.high - margin - kriged[0]
        moves = np.clip(0.0, *allowed)
        belief = _belief(picks.confidence / picks.confidence.max(), moves / deviations)
        moves *= belief

        self._hole, self._nearest = self._table(picks.hole), (_NEAREST * reach.spacing) ** 2
        self._set_holds(picks, moves / deviations, reach)

        # A single bound goes along with the picks around it, as far as it may. A hole that is
        # held out takes with it the bounds that it chiefly leads, as they would tell of it.
        self._chief = self._hole.copy()
        pairs, rows = self._pairs(picks.place), (picks.contact, np.arange(len(moves)))
        self._crowd = np.bincount(pairs.asked).max() * count
        leading = crossed | (moves != 0)
        lead = self._weights(pairs) * self._table(leading)[:, pairs.picked]
        lead *= pairs.picked != self._place[pairs.asked]
        pulls = lead[picks.contact[pairs.asked], np.arange(len(pairs.asked))]
        most = np.lexsort([pulls, pairs.asked])[np.cumsum(np.bincount(pairs.asked)) - 1]
        for following in leading & ~crossed, ~leading:
            along = pairs.mean(lead, self._table(moves))[0][rows]
            led = following & (pulls[most] > 1) & (allowed[0] < along) & (along < allowed[1])
            chiefs = self._chief[rows[0], pairs.picked[most]]
            self._chief[rows[0][led], self._place[led]] = chiefs[led]
            moves = np.where(following, np.clip(along, *allowed), moves)
        self._set_holds(picks, moves / deviations, reach)
        room = np.minimum(moves - allowed[0], allowed[1] - moves) + margin
        variances = np.where(crossed, spread**2 / 12, np.minimum(kriged[1], room**2))
        variances += (1 - belief) * kriged[1]
        self._moves, self._variances = self._table(moves), self._table(variances)

    def applied(self, kriged: Floats, places: Floats, without: Integers | None = None) -> Floats:
        """Return heights and variances ``(2, J, m)`` at ``places (m, 3)``, from the ``kriged``.

        Each place may be ``without (m,)`` the picks of one hole.
        """
        step = max(_AT_ONCE // self._crowd, 1)
        if without is None and len(places) > step:
            parts = (slice(at, at + step) for at in range(0, len(places), step))
            return np.dstack([self.applied(kriged[..., part], places[part]) for part in parts])
        pairs = self._pairs(places)
        weights = self._weights(pairs)
        if without is not None:
            for holes in self._hole, self._chief:
                weights *= holes[:, pairs.picked] != without[pairs.asked]
        tables = self._moves, self._moves**2, self._variances, np.ones(self._moves.shape)
        moves, squares, own, tied = pairs.mean(weights, *tables)
        variances = (1 - tied) * kriged[1] + own + _DISAGREEMENT * (squares - moves**2)
        return np.array([kriged[0] + moves, np.maximum(variances, _NEAREST**2 * kriged[1])])

    def _set_holds(self, picks: Picks, surprises: Floats, reach: Reach) -> None:
        """Set how far and how firmly each pick holds, from its move in standard deviations."""
        sizes, spacings = np.abs(surprises), reach.spacings[picks.hole]
        stray = np.interp(sizes, [_CREDIBLE, _STRAY], [0, 1])
        stray *= _alone(picks, surprises, reach.radius)
        denied = _to_denial(picks, np.sign(surprises) * (stray >= 0.5))
        least = _LEAST_RADIUS * reach.spacing
        close = np.clip(denied, least, _STRAY_RADIUS * spacings)
        self._radii = self._table((_RADIUS * spacings) ** (1 - stray) * close**stray)
        # Given room, a stray's walls slope.
        scales = spacings * (least / close) ** stray
        self._firmness = self._table(scales**_POWER * (1 + _FIRM * stray * sizes))

    def _table(self, values: Floats) -> Floats:
        """Return the picks' ``values (p,)`` by contact and place ``(J, s)``, with 0 for none."""
        table = np.zeros((self._count, self._tree.n))
        table[self._contact, self._place] = values
        return table

    def _pairs(self, places: Floats) -> _Pairs:
        radii = self._radii.max(axis=0)
        found = cKDTree(places[:, :2]).sparse_distance_matrix(
            self._tree, radii.max(), output_type="ndarray"
        )
        found = found[found["v"] < radii[found["j"]]]
        found = found[np.argsort(found["i"] * self._tree.n + found["j"])]
        squares = found["v"] ** 2 + self._nearest
        for asked, picked in zip(places.T[3:], self._offsets.T):
            squares += (self._fault_weight * (asked[found["i"]] - picked[found["j"]])) ** 2
        return _Pairs(found["i"], found["j"], squares, len(places))

    def _weights(self, pairs: _Pairs) -> Floats:
        """Return each pair's weight for each contact, ``(J, q)``."""
        radii = np.maximum(self._radii[:, pairs.picked] ** 2, pairs.squares)
        taper = (1 - pairs.squares / radii) ** 2
        return self._firmness[:, pairs.picked] * pairs.squares ** (-_POWER / 2) * taper


def _belief(confidence: Floats, surprises: Floats) -> Floats:
    """Return the chance ``(p,)`` that each pick is right, from its move in standard deviations.

    A right pick's move has a t distribution, and a wrong one's may be anything.

    >>> _belief(np.array([1, 0.4, 0.4]), np.array([9, 0, 4])).round(2).tolist()
    [1.0, 0.77, 0.08]
    """
    right = confidence * _FITTING / (1 + surprises**2 / 3) ** 2
    return right / (right + (1 - confidence))


def _alone(picks: Picks, misfits: Floats, radius: float) -> Flags:
    """Flag the picks ``(p,)`` whose ``misfits`` no neighbour shares. ``radius`` is the survey's.

    Holes that agree show a hill or a channel, and no mistake, unless they are one crowd.
    """
    lone = np.ones(len(misfits), bool)
    for contact in np.unique(picks.contact):
        rows = np.flatnonzero((picks.contact == contact) & (misfits != 0))
        if len(rows) > 1:
            places, own = picks.place[rows, :2], misfits[rows]
            away, near = cKDTree(places).query(places, min(len(rows), _SEARCHED))
            apart = away > _APART * radius
            asked = apart & (np.cumsum(apart, axis=1) <= _WITNESSES)
            lone[rows] = ~(asked & (own[near] * own[:, None] > _SHARED * own[:, None] ** 2)).any(1)
    return lone


def _to_denial(picks: Picks, sides: Floats) -> Floats:
    """Return the distance ``(p,)`` from each stray pick to the nearest pick that says otherwise.

    ``sides (p,)`` is 1 where a pick strays upwards, -1 where downwards, and 0 where it does not.
    """
    distances = np.full(len(sides), np.inf)
    for contact, side in set(zip(picks.contact[sides != 0], sides[sides != 0])):
        own, bounds = picks.contact == contact, picks.high if side > 0 else picks.low
        if (others := own & (sides != side) & np.isfinite(bounds)).any():
            tree, strays = cKDTree(picks.place[others, :2]), own & (sides == side)
            distances[strays] = tree.query(picks.place[strays, :2])[0]
    return distances
