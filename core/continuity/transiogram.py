"""Transiograms: t_ij(h), the probability of class j at a distance h from class i (Li 2006).

Every model has t ≥ 0, rows that sum to 1, T(0) = I and t_ij(∞) = p_j, the class's proportion.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import TINY, Floats, Integers
from ..base.checks import require_choice, require_positive
from ..base.feedback import Feedback
from ..samples import Samples
from .pairs import Pairs, count_pairs, lag_edges

MODELS = ("exponential", "interpolated")

# A class with this many samples rests half on its own pairs and half on those of all classes.
_BORROWED_SAMPLES = 10
# A lag with this many pairs rests half on its counts and half on the fitted exponential.
_BORROWED_PAIRS = 30
_TRIAL_RANGES = 160
_LONGEST_RANGE = 20  # times the longest lag
_DECAY = 3  # exp(−3) is 5%, so 95% of the change is made at the range
_LEAST_PROBABILITY = 1e-12


class Transiogram:
    """A model of the transitions among K classes. Distances may be infinite."""

    proportions: Floats
    """``(K,)`` the sills, p."""
    ranges: Floats
    """``(K,)`` the distance at which each row's exponential has made 95% of its change."""

    def outward(self, codes: Integers, distance: Floats) -> Floats:
        """Return t_ck(h) ``(K, m)``, from classes ``codes (m,)`` at ``distance (m,)`` to each k."""
        raise NotImplementedError

    def inward(self, codes: Integers, distance: Floats) -> Floats:
        """Return t_kc(h) ``(K, m)``, from each k to classes ``codes (m,)`` at ``distance (m,)``."""
        raise NotImplementedError

    def __call__(self, distance: Floats) -> Floats:
        """Return the matrices T(h) ``(m, K, K)`` at ``distance (m,)``."""
        codes = range(len(self.proportions))
        return np.stack([self.outward(np.full(len(distance), c), distance).T for c in codes], 1)


@dataclass(frozen=True)
class Exponential(Transiogram):
    """t_ij(h) = p_j + (δ_ij − p_j)·exp(−3h / a_i), with one range a row.

    >>> Exponential(np.array([0.8, 0.2]), np.array([30.0, 10.0]))(np.array([10.0])).round(3)
    array([[[0.874, 0.126],
            [0.76 , 0.24 ]]])
    """

    proportions: Floats
    ranges: Floats

    def outward(self, codes: Integers, distance: Floats) -> Floats:
        correlation = np.exp((-_DECAY / self.ranges)[codes] * distance)
        transitions = self.proportions[:, None] * (1 - correlation)
        transitions.ravel()[_places(codes)] += correlation
        return transitions

    def inward(self, codes: Integers, distance: Floats) -> Floats:
        transitions = (-_DECAY / self.ranges)[:, None] * distance
        np.exp(transitions, out=transitions)
        own = _places(codes)
        correlation = transitions.ravel()[own]
        np.subtract(1.0, transitions, out=transitions)
        transitions *= self.proportions[codes]
        transitions.ravel()[own] += correlation
        return transitions


@dataclass(frozen=True)
class Interpolated(Transiogram):
    """Straight lines through ``matrices (L, K, K)`` at rising ``lags (L,)`` (Li and Zhang 2010).

    Unlike the exponential, these keep which classes border which.
    """

    proportions: Floats
    ranges: Floats
    lags: Floats
    matrices: Floats

    def outward(self, codes: Integers, distance: Floats) -> Floats:
        return self._between(self.matrices.transpose(2, 0, 1), codes, distance)

    def inward(self, codes: Integers, distance: Floats) -> Floats:
        return self._between(self.matrices.transpose(1, 0, 2), codes, distance)

    def _between(self, table: Floats, codes: Integers, distance: Floats) -> Floats:
        """Interpolate in ``table (K, L, K)``, whose last axis ``codes`` index."""
        position = np.interp(distance, self.lags, np.arange(len(self.lags)))
        lag = np.minimum(position.astype(np.intp), len(self.lags) - 2)
        position -= lag
        columns, table = lag * len(table) + codes, table.reshape(len(table), -1)
        transitions = table.take(columns, axis=1) * (1 - position)
        transitions += table.take(columns + len(table), axis=1) * position
        return transitions


def fit_transiogram(
    samples: Samples, model: str, given_range: float | None, feedback: Feedback
) -> Transiogram:
    """Fit one of ``MODELS`` to the samples' pairs. A ``given_range`` holds for every class."""
    require_choice("The transiogram model", model, MODELS)
    if given_range is not None:
        require_positive("The range", given_range)
        if model == "exponential":
            return Exponential(samples.proportions, np.full(len(samples.classes), given_range))
    pairs = count_pairs(samples.coords, samples.indicators, lag_edges(samples.coords), feedback)
    return fit_to_pairs(pairs, samples.indicators.sum(axis=0), model, given_range)


def fit_to_pairs(
    pairs: Pairs, sizes: Floats, model: str, given_range: float | None = None
) -> Transiogram:
    """Fit one of ``MODELS`` to the pairs among classes that have ``sizes (K,)`` samples."""
    require_choice("The transiogram model", model, MODELS)
    ranges = _fit_ranges(pairs, sizes) if given_range is None else np.full(len(sizes), given_range)
    exponential = Exponential(sizes / sizes.sum(), ranges)
    return exponential if model == "exponential" else _interpolate(pairs, exponential)


def _fit_ranges(pairs: Pairs, sizes: Floats) -> Floats:
    """Return the ranges ``(K,)`` under which the pairs' agreement is most likely.

    A pair weighs 1 / h², so that the many far pairs do not drown the near ones that a map uses.
    """
    proportions = sizes / sizes.sum()
    reach = pairs.edges[-1]
    if not pairs.counts.any() or proportions.max() == 1:
        return np.full(len(sizes), 2 * reach)
    trials = np.linspace(np.log(pairs.edges[1] / 2), np.log(_LONGEST_RANGE * reach), _TRIAL_RANGES)
    lost = -np.expm1(-_DECAY * pairs.lags / np.exp(trials)[:, None])
    leaving = np.clip(
        lost[:, :, None] * (1 - proportions), _LEAST_PROBABILITY, 1 - _LEAST_PROBABILITY
    )
    weights = (pairs.edges[1] / pairs.edges[1:, None]) ** 2
    same = np.einsum("lii->li", pairs.counts)
    likelihood = np.einsum("lk,tlk->tk", weights * same, np.log1p(-leaving))
    different = pairs.counts.sum(axis=2) - same
    likelihood += np.einsum("lk,tlk->tk", weights * different, np.log(leaving))
    # Each class gets some average samples' likelihood too, so a rare one stays near the rest.
    pooled = likelihood.sum(axis=1, keepdims=True) * _BORROWED_SAMPLES / sizes.sum()
    return np.exp(_peaks(trials, likelihood + pooled))


def _peaks(trials: Floats, scores: Floats) -> Floats:
    """Return where each column of ``scores (t, K)`` peaks, between the even ``trials (t,)``."""
    best = np.clip(scores.argmax(axis=0), 1, len(trials) - 2)
    before, at, after = (scores[best + step, np.arange(len(best))] for step in (-1, 0, 1))
    shift = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-9 * np.abs(at) + TINY)
    return trials[best] + np.clip(shift, -1, 1) * (trials[1] - trials[0])


def _interpolate(pairs: Pairs, exponential: Exponential) -> Interpolated:
    """Join the experimental points, which lean on the exponential where they have few pairs."""
    counts = pairs.counts + _BORROWED_PAIRS * exponential(pairs.lags)
    proportions = exponential.proportions
    matrices = [
        np.eye(len(proportions)),
        *(counts / counts.sum(axis=2, keepdims=True)),
        np.tile(proportions, (len(proportions), 1)),
    ]
    lags = np.array([0.0, *pairs.lags, 2 * pairs.edges[-1]])
    return Interpolated(proportions, exponential.ranges, lags, np.array(matrices))


def _places(codes: Integers) -> Integers:
    """Return where each point's own class lies in a flattened array ``(K, m)``."""
    return codes * len(codes) + np.arange(len(codes))
