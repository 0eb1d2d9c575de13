"""Linear Bayesian updating (Huang et al. 2016, Challenges 7, 21: eq. 2 and 7)."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import minimize

from ...base.arrays import Flags, Floats
from ...base.checks import require_count
from ...base.feedback import Feedback
from ...base.summary import Table
from ...estimator import normalised
from ...samples import Samples
from ...search import Neighbours
from .base import MarkovEstimator

MAX_NEIGHBOURS = 200

_TRAINING_PAIRS = 500_000  # at most this many pairs of a sample and a neighbour are used
_RIDGE = 1e-10  # settles the weights of neighbours that all say the same
_ROUNDING = 1e-9


class LinearBayesian(MarkovEstimator):
    """p*_k = p_k + Σ_g λ_gk·(q_gk − μ_gk), where q_gk = t_{cg,k}(h_g) is neighbour g's opinion.

    The weights λ are the regression of each class's indicator on the opinions, each sample (in
    3-D, each borehole) being left out of its own neighbourhood, and μ is the mean opinion. The
    results are clipped to [0, 1] and rescaled to sum 1.

    Args:
        neighbours: how many of the nearest samples give an opinion. The paper uses 10.
        quadrants: ask the nearest sample in each quadrant (octant, in 3-D) instead.
        constrained: keep λ ≥ 0 and max(Σλμ / p, Σλ(1 − μ) / (1 − p)) ≤ 1, the paper's eq. 7,
            under which nothing needs clipping.
        model, range: see ``MCRF``.
        azimuth, ratio, vertical_ratio: see ``Anisotropy``.

    Attributes:
        weights_: λ ``(g, K)``.
        mean_opinions_: μ ``(g, K)``.

    >>> line = [[x, 0] for x in range(20)]
    >>> LinearBayesian(neighbours=2).fit(line, list(10 * "a" + 10 * "b")).predict([[3.5, 0]])
    array(['a'], dtype='<U1')
    """

    name = "linearbayesian"
    title = "Linear Bayesian updating"

    def __init__(
        self,
        *,
        neighbours: int = 10,
        quadrants: bool = False,
        constrained: bool = False,
        model: str = "exponential",
        range: float | None = None,
        azimuth: float = 0.0,
        ratio: float = 1.0,
        vertical_ratio: float | None = None,
    ) -> None:
        self.neighbours = neighbours
        self.quadrants = quadrants
        self.constrained = constrained
        self.model = model
        self.range = range
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    @property
    def bounds_(self) -> Floats:
        """``(K,)`` the left side of eq. 7."""
        limits = _limits(self.mean_opinions_, self.transiogram_.proportions)
        return (limits * self.weights_).sum(axis=1).max(axis=0)

    @property
    def legitimate_(self) -> Flags:
        """``(K,)`` whether λ ≥ 0 and eq. 7 hold, so that p* cannot leave [0, 1]."""
        return (self.weights_ >= 0).all(axis=0) & (self.bounds_ <= 1 + _ROUNDING)

    def describe(self) -> list[Table]:
        ranks = [f"λ{rank + 1}" for rank in range(len(self.weights_))]
        columns = (self.classes_, self.weights_.T.round(3) + 0.0, self.bounds_, self.legitimate_)
        rows = [
            (label, *weights, bound, "yes" if holds else "no")
            for label, weights, bound, holds in zip(*columns)
        ]
        note = (
            "Eq. 7 holds where no weight is negative and the bound is at most 1. "
            "Where it does not, probabilities may be clipped."
        )
        header = ("Class", *ranks, "Bound", "Eq. 7 holds")
        return [*super().describe(), Table("Weights, nearest neighbour first", header, rows, note)]

    def _check_options(self) -> None:
        require_count("The number of neighbours", self.neighbours, 1, MAX_NEIGHBOURS)

    def _train(self, samples: Samples, feedback: Feedback) -> None:
        means, covariances, gains = self._moments(samples, feedback)
        covariances += _RIDGE * np.eye(len(means))
        proportions = self.transiogram_.proportions
        weights = np.linalg.solve(covariances, gains[:, :, None])[:, :, 0].T
        if self.constrained:
            limits = _limits(means, proportions)
            for k in range(len(proportions)):
                feedback.step()
                weights[:, k] = _constrained(covariances[k], gains[k], limits[:, :, k])
        self.weights_, self.mean_opinions_ = weights, means
        self._intercepts = proportions - (weights * means).sum(axis=0)

    def _moments(self, samples: Samples, feedback: Feedback) -> tuple[Floats, Floats, Floats]:
        """Return what the regression needs, from the samples or an evenly spread part of them.

        That is the opinions' means ``(g, K)``, their covariances with each other ``(K, g, g)``, and
        their covariances with the indicators ``(K, g)``.
        """
        ranks, classes = self.neighbourhood_.width, len(samples.classes)
        rows = np.arange(0, len(samples), math.ceil(len(samples) * ranks / _TRAINING_PAIRS))
        proportions = self.transiogram_.proportions[:, None]
        sums, products = np.zeros((classes, ranks + 1)), np.zeros((classes, *[ranks + 1] * 2))
        found = self.neighbourhood_.of_samples(rows, samples.groups)
        for part, neighbours in self.evidence_.parts(found):
            feedback.step(part.start / len(rows))
            indicators = samples.indicators[rows[part]].T
            columns = np.concatenate([self.evidence_.opinions(neighbours), indicators[None]])
            columns -= proportions
            sums += columns.sum(axis=2).T
            products += np.einsum("gkm,hkm->kgh", columns, columns)
        means = sums / len(rows)
        covariances = products / len(rows) - means[:, :, None] * means[:, None]
        return (means + proportions)[:, :-1].T, covariances[:, :-1, :-1], covariances[:, :-1, -1]

    def _combine(self, neighbours: Neighbours) -> Floats:
        scores = np.einsum("gk,gkm->km", self.weights_, self.evidence_.opinions(neighbours))
        scores += self._intercepts[:, None]
        return normalised(scores.T).T


def _limits(means: Floats, proportions: Floats) -> Floats:
    """Return the factors ``(2, g, K)`` of λ in the two sums of eq. 7."""
    proportions = np.clip(proportions, _ROUNDING, 1 - _ROUNDING)
    return np.stack([means / proportions, (1 - means) / (1 - proportions)])


def _constrained(covariance: Floats, gain: Floats, limits: Floats) -> Floats:
    """Return the least-squares weights ``(g,)`` with λ ≥ 0 and ``limits (2, g)`` · λ ≤ 1."""
    scale = np.trace(covariance)
    covariance, gain = covariance / scale, gain / scale
    weights = minimize(
        lambda x: (x @ covariance @ x / 2 - gain @ x, covariance @ x - gain),
        np.zeros(len(gain)),
        jac=True,
        method="SLSQP",
        bounds=[(0, None)] * len(gain),
        constraints={"type": "ineq", "fun": lambda x: 1 - limits @ x, "jac": lambda x: -limits},
        options={"ftol": 1e-14, "maxiter": 500},
    ).x.clip(0, None)
    return weights / max(1.0, (limits @ weights).max())
