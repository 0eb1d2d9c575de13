"""The surfaces of some contacts, kriged together from the picks of some holes."""

from __future__ import annotations

import numpy as np
from scipy.linalg import cho_factor, solve_triangular

from ...base.arrays import Floats, Integers
from ...base.fixed_shape import in_batches
from ...base.linalg import invert_large
from ..picks import Picks
from .covariance import Covariance, Layout, Pile, as_measurements, trend_terms
from .inequalities import equivalent_measurements
from .outliers import doubt_of

_TWIN = 1e-4  # added to ρ's diagonal, for holes that all but coincide
# A trend with so many times the relief's variance is as good as unknown. With more, as beside a
# contact that is nearly a plane, rounding errors would swamp the variance between the holes.
_VAGUE = 1e3
_ROUNDS = 3  # of doubting the picks
_ODDS_WRONG = 0.01  # that a bound is a mistake,
_FEWEST_TO_DOUBT = 3  # once so many holes have crossed its contact


class LocalSurfaces:
    """Kriges the contacts in ``window (w,)`` from ``picks`` of those contacts.

    The heights are exact kriging. Their variance is exact at the holes. Elsewhere it is that of
    kriging from every hole, plus the doubt left at those holes, carried by the same weights.

    Args:
        tests: ``(t, 3)`` places at which to predict without a hole.
        test_holes: ``(t,)`` that hole.

    Attributes:
        held_out: ``(2, w, t)`` the heights and their variances at the tests.
        following: ``(w,)`` how far each surface rises where the ground is higher by 1.
    """

    def __init__(
        self,
        picks: Picks,
        window: Integers,
        pile: Pile,
        covariance: Covariance,
        tests: Floats,
        test_holes: Integers,
    ) -> None:
        self._covariance, self._window = covariance, window
        self._levels = pile.levels[window, None]
        self._following = np.broadcast_to(pile.following, len(pile.cuts))[window]
        layout = Layout(picks)
        self._places = covariance.stretched(layout.places)
        correlations = covariance.between(layout.places)
        matrix = layout.matrix(covariance, correlations[layout.place][:, layout.place])
        heights, variances = _measurements(picks, pile, matrix)
        inverse = invert_large(matrix + np.diag(variances))[0]
        duals = inverse @ heights
        self._weights = self._weights_of(layout, duals)
        self.following = self._weights[:, -1]

        # One place stands for each hole: that of its middle pick.
        holes, starts, sizes = np.unique(picks.hole, return_index=True, return_counts=True)
        self._anchors = layout.place[starts + sizes // 2]
        terms = trend_terms(layout.places[self._anchors])
        across = layout.across(
            covariance,
            np.tile(window, len(holes)),
            terms.repeat(len(window), axis=1),
            correlations[self._anchors][:, layout.place].repeat(len(window), axis=0),
        )
        gains = (across @ inverse).reshape(len(holes), len(window), -1)
        self._relief = covariance.relief[window, window, None]
        self._error = covariance.error[window, window, None]
        trend = covariance.trend[:, window, window]
        doubt = self._relief + trend.T @ terms**2
        doubt -= np.einsum("hwp,hwp->wh", gains, across.reshape(gains.shape))
        self._doubt = np.sqrt(np.maximum(doubt, 0))
        self._trend = (trend / self._relief.T).mean(axis=1, keepdims=True)
        self._trend /= np.maximum(self._trend * terms**2 / _VAGUE, 1).max(axis=1, keepdims=True)
        self._anchor_terms = (terms * self._trend).T
        plain = correlations[self._anchors][:, self._anchors] + self._anchor_terms @ terms
        self._plain_inverse = invert_large(plain + _TWIN * np.eye(len(holes)))[0]

        self.held_out = np.empty((2, len(window), len(tests)))
        unpicked = ~np.isin(test_holes, holes)
        if unpicked.any():
            self.held_out[..., unpicked] = self.at(tests[unpicked])
        for hole in np.flatnonzero(np.isin(holes, test_holes)):
            own, rows = slice(starts[hole], starts[hole] + sizes[hole]), test_holes == holes[hole]
            surprise, gain = np.linalg.inv(inverse[own, own]), gains[hole, :, own]
            without = self._weights_of(layout, duals - inverse[:, own] @ (surprise @ duals[own]))
            self.held_out[0][:, rows] = self._levels + without @ self._basis(tests[rows].T)
            variance = self._doubt[:, hole] ** 2 + (gain @ surprise * gain).sum(axis=1)
            self.held_out[1][:, rows] = variance[:, None] + self._error

    def at(self, places: Floats) -> Floats:
        """Return the heights and their variances ``(2, w, m)`` at ``places (m, 3)``."""
        found = in_batches(self._estimate, places.T, 4 * len(self._places))
        return found.reshape(2, len(self._window), -1)

    def _estimate(self, columns: Floats) -> Floats:
        basis = self._basis(columns)
        terms = basis[:, -4:]
        plain = basis[:, self._anchors] + self._anchor_terms @ terms
        weights = self._plain_inverse @ plain
        prior = 1 + (self._trend * terms**2).sum(axis=1, keepdims=True)
        share = np.maximum(prior - (weights * plain).sum(axis=1, keepdims=True), 0)
        variance = self._relief * share + (self._doubt @ weights) ** 2 + self._error
        return np.concatenate([self._levels + self._weights @ basis, variance], axis=1)

    def _basis(self, columns: Floats) -> Floats:
        """Return ρ to each place, and the trend's terms: ``(..., s + 4, m)`` at ``(..., 3, m)``."""
        stretched = self._covariance.axes.T @ columns[..., :2, :]
        east, north = (
            stretched[..., axis, None, :] - self._places[:, axis, None] for axis in (0, 1)
        )
        squares = east * east + north * north
        for axis, own in enumerate(self._places.T[2:], start=3):
            offset = self._covariance.fault_weight * columns[..., axis, None, :]
            squares += (offset - own[:, None]) ** 2
        rho = self._covariance.correlation(np.sqrt(squares))
        terms = np.ones_like(columns[..., :1, :]), columns[..., :3, :]
        return np.concatenate([rho, *terms], axis=-2)

    def _weights_of(self, layout: Layout, duals: Floats) -> Floats:
        """Return the factors ``(w, s + 4)`` of the basis, from each pick's dual weight ``(p,)``."""
        count, places = len(self._covariance.relief), len(layout.places)
        table = np.bincount(layout.contact * places + layout.place, duals, count * places)
        table = table.reshape(count, places)
        by_term = table @ trend_terms(layout.places).T
        trend = np.einsum("fwj,jf->wf", self._covariance.trend[:, self._window], by_term)
        trend[:, -1] += self._following
        return np.hstack([self._covariance.relief[self._window] @ table, trend])


def _measurements(picks: Picks, pile: Pile, matrix: Floats) -> tuple[Floats, Floats]:
    """Return each pick as a height above its usual level ``(p,)`` and a variance ``(p,)``."""
    crossed, heights, variances = picks.crossed, np.zeros(len(matrix)), np.zeros(len(matrix))
    heights[crossed], variances[crossed] = as_measurements(picks.take(crossed), pile)
    if crossed.any():
        variances[crossed] = _with_doubts(
            picks.take(crossed), heights[crossed], variances[crossed], matrix[crossed][:, crossed]
        )
    if crossed.all():
        return heights, variances
    mean, covariance = heights[~crossed], matrix[~crossed][:, ~crossed]
    if crossed.any():
        known = matrix[crossed][:, crossed] + np.diag(variances[crossed])
        right = np.column_stack([heights[crossed], matrix[crossed][:, ~crossed]])
        right = solve_triangular(cho_factor(known, lower=True)[0], right, lower=True)
        mean, covariance = right[:, 0] @ right[:, 1:], covariance - right[:, 1:].T @ right[:, 1:]
    others = picks.take(~crossed)
    above = np.isfinite(others.low)
    bounds = np.where(above, others.low, others.high) - pile.usual(others)
    crossings = np.bincount(picks.contact, crossed)[others.contact]
    odds = np.where(crossings >= _FEWEST_TO_DOUBT, _ODDS_WRONG, 0.0) + 1 / others.confidence - 1
    heights[~crossed], variances[~crossed] = equivalent_measurements(
        mean, covariance, bounds, np.where(above, 1.0, -1.0), odds
    )
    return heights, variances


def _with_doubts(picks: Picks, heights: Floats, variances: Floats, matrix: Floats) -> Floats:
    """Return the ``variances (p,)`` of crossed picks, with the doubt that the other holes cast."""
    own, doubts = variances - picks.doubt, picks.doubt
    judged = np.bincount(picks.contact)[picks.contact] > _FEWEST_TO_DOUBT
    _, starts, sizes = np.unique(picks.hole, return_index=True, return_counts=True)
    blocks = [starts[sizes == size, None] + np.arange(size) for size in np.unique(sizes)]
    for _ in range(_ROUNDS):
        inverse = invert_large(matrix + np.diag(own + doubts))[0]
        duals, (misfits, expected) = inverse @ heights, np.empty((2, len(heights)))
        for rows in blocks:
            surprise = np.linalg.inv(inverse[rows[:, :, None], rows[:, None]])
            misfits[rows] = np.einsum("hij,hj->hi", surprise, duals[rows])
            expected[rows] = np.einsum("hii->hi", surprise) - doubts[rows]
        doubts = judged * doubt_of(misfits, expected)
    return own + doubts
