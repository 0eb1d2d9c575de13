"""Bending the surfaces through an interpretation, and leaving them where the logs have them.

The bend is kriged from what each pick asks for, with 0 where a hole crossed the contact. So a line
counts for no more than it says, however many points it has, and the holes around it confine it.
Of all bends within the bounds that holes and outcrops set, it is the gentlest. It goes no farther
than the picks nearby ask, nor the other way, so a drawn valley raises no ridge behind a hole.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import solve
from scipy.sparse.linalg import spsolve
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..base.arrays import Flags, Floats, Integers
from .picks import Picks

_ROUGH = 0.3  # the share of the covariance that has a cusp, and keeps steep bends from overshooting
_CLEAR = 0.5  # standard deviations by which a surface passes a single bound
_DRAWN = 0.3  # of its error is left to a surface where it was drawn
_NUGGET, _SLACK = 1e-8, 1e-6
_FREE_ROUNDS, _MOST_ROUNDS = 12, 40  # after the first, a bound that was taken up stays
_MOST_DENSE = 4000
_AT_ONCE = 2**18  # pairs of a place and a pick


class Bend:
    """That of one contact through its ``picks``, of which those not ``drawn (p,)`` are the logs'.

    ``found (3, p)`` are its height at them as kriged and as tied, and its variance. It reaches the
    ``radius``. The places may have the offsets of faults, as for ``Ties``.
    """

    def __init__(
        self, picks: Picks, drawn: Flags, found: Floats, radius: float, fault_weight: float
    ) -> None:
        self._scales = np.append([1, 1, 0], [fault_weight] * (picks.place.shape[1] - 3)) / radius
        places, (kriged, tied, variances) = picks.place * self._scales, found
        margin = _CLEAR * np.sqrt(variances) * ~picks.crossed
        bounds = np.array([picks.low + margin, picks.high - margin]) - tied
        bounds[:, ~drawn & picks.crossed] = 0
        bounds[:, ~drawn] = bounds[:, ~drawn].clip([[-np.inf], [0]], [[0], [np.inf]])
        asked = np.clip(0.0, *bounds)
        self._asking, self._asked = cKDTree(places[asked != 0]), asked[asked != 0]
        self._on_top = cKDTree(places[drawn & picks.crossed])
        for rows, _, dimples in self._reached(places, tied - kriged):
            bounds[:, rows] += dimples
        near = np.isfinite(_nearest(self._asking, places))
        weights = _gentlest(places[near], *bounds[:, near])
        self._places, self._weights = places[near][weights != 0], weights[weights != 0]

    def applied(self, found: Floats, places: Floats) -> Floats:
        """Return the height and variance ``(2, m)`` at ``places (m, d)``, from those ``found``."""
        places, (kriged, tied, variances) = places * self._scales, found.copy()
        for rows, limits, dimples in self._reached(places, tied - kriged):
            moves = (_covariance(cdist(places[rows], self._places)) * self._weights).sum(axis=1)
            tied[rows] += (moves - dimples).clip(*limits)
        known = _covariance(_nearest(self._on_top, places)) ** 2
        return np.array([tied, variances * (1 - (1 - _DRAWN**2) * known)])

    def _reached(self, places: Floats, ties: Floats) -> Iterator[tuple[Integers, Floats, Floats]]:
        """Yield rows of the places within reach, and the most that picks ask there, down and up.

        Last is the part of the ``ties (m,)`` that goes the same way. The bend takes that over, so
        that a hole's dimple merges into a valley that is drawn beside it.
        """
        near = np.flatnonzero(np.isfinite(_nearest(self._asking, places)))
        for rows in np.array_split(near, len(near) * self._asking.n // _AT_ONCE + 1):
            squares = cdist(places[rows], self._asking.data, "sqeuclidean")
            fading = np.maximum(1 - squares, 0) ** 2
            asked = self._asked * fading
            limits = np.array([asked.min(axis=1, initial=0), asked.max(axis=1, initial=0)])
            yield rows, limits, ties[rows].clip(*limits) * fading.max(axis=1, initial=0)


def _nearest(tree: cKDTree, places: Floats) -> Floats:
    return tree.query(places, distance_upper_bound=1)[0]


def _covariance(distances: Floats) -> Floats:
    """Return Wendland's smooth function with a little of Askey's. Both end at a distance of 1."""
    near = np.minimum(distances, 1)
    square = (1 - near) ** 2
    return square * ((1 - _ROUGH) * square * (1 + 4 * near) + _ROUGH)


def _gentlest(places: Floats, low: Floats, high: Floats) -> Floats:
    """Return the weights ``(p,)`` of the least bend that is from ``low`` to ``high`` at ``places``.

    It is kriged from the bounds that it would otherwise break, which are found in rounds.
    """
    if len(places) <= _MOST_DENSE:
        matrix = _covariance(cdist(places, places)) + _NUGGET * np.eye(len(places))
    else:
        tree = cKDTree(places)
        pairs = tree.sparse_distance_matrix(tree, 1, output_type="ndarray")
        values = _covariance(pairs["v"]) + _NUGGET * (pairs["i"] == pairs["j"])
        matrix = sparse.csr_matrix((values, (pairs["i"], pairs["j"])))
    fixed, weights = low == high, np.zeros(len(places))
    sides = np.where(fixed | (low > 0), 1, -1 * (high < 0))  # pushed up, or down
    for turn in range(_MOST_ROUNDS if len(places) else 0):
        held, weights = np.flatnonzero(sides), np.zeros(len(places))
        own, wanted = matrix[held][:, held], np.where(sides > 0, low, high)[held]
        weights[held] = (spsolve if sparse.issparse(own) else solve)(own, wanted)
        moves, slack = matrix @ weights, _SLACK * np.abs(wanted).max()
        stays = fixed | (sides * weights > 0) | ((sides != 0) & (turn >= _FREE_ROUNDS))
        broken = 1 * (moves < low - slack) - (moves > high + slack)
        sides, earlier = np.where(stays, sides, broken), sides
        if (sides == earlier).all():
            break
    return weights
