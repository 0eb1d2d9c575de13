"""A smooth trend in the covariates, on top of calibrated probabilities.

A forest follows a weak, steady relation badly, as it must build it from steps. So a multinomial
regression on held-out samples adds to each class's log probability a parabola in each amount's
rank. Its Gaussian prior is wider for covariates that screening gave more weight.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.optimize import minimize

from ....base.arrays import TINY, Floats, Integers
from ....base.feedback import Feedback
from ....learnt import Learnt
from ....samples import Samples
from ..calibration import softmax
from ..confidence import evidence

_DEVIATION, _SQUARE_DEVIATION = 0.6, 0.3  # of the prior, shared out among the covariates
_MOST_COVARIATES = 32
_KNOTS = 64  # a rank is interpolated between so many quantiles


class Trend:
    """The regression, fitted to ``held_out (K, h)`` probabilities at ``rows (h,)`` of the samples.

    ``weights (c,)`` are those of the samples' covariates, which come best first.
    """

    def __init__(
        self,
        held_out: Floats,
        samples: Samples,
        rows: Integers,
        weights: Floats,
        feedback: Feedback,
        learnt: Learnt | None = None,
    ) -> None:
        learnt = learnt or Learnt()
        amounts = np.flatnonzero(~np.array(samples.categorical, bool))[:_MOST_COVARIATES]
        covariates = samples.covariates[rows]
        self._ranks = {
            column: learnt.learn(f"ranks {column}", partial(_ranks, covariates[:, column]))
            for column in amounts
            if len(rows)
        }
        if not self._ranks:
            return
        shares = weights[amounts] / max(1.0, weights[amounts].sum())
        deviations = np.outer(np.sqrt(shares), [_DEVIATION, _SQUARE_DEVIATION]).reshape(-1, 1)
        terms = np.array(self._terms(covariates)) * deviations
        # A borehole has one value of each covariate, so all its samples together count as one.
        counts = evidence(samples, rows, per_borehole=0)
        truth, start = samples.indicators[rows].T, np.log(held_out + TINY)

        def loss(vector: Floats) -> tuple[float, Floats]:
            feedback.step()
            found = softmax(start + vector.reshape(len(truth), -1) @ terms)
            log_likelihood = np.vdot(truth * counts, np.log(found + TINY))
            slope = ((found - truth) * counts) @ terms.T
            return vector @ vector / 2 - log_likelihood, vector + slope.ravel()

        options = {"maxiter": 60, "ftol": 1e-12, "gtol": 1e-6}
        first = np.zeros(len(truth) * len(terms))
        best = minimize(loss, first, method="L-BFGS-B", jac=True, options=options).x
        slopes = best.reshape(len(truth), -1) * deviations.T
        self._slopes = learnt.keep_by_class("slopes", samples.classes, slopes).T

    def applied(self, probabilities: Floats, covariates: Floats) -> Floats:
        """Return ``probabilities (K, m)`` as the trend changes them at ``covariates (m, c)``."""
        if not self._ranks:
            return probabilities
        scores = np.zeros(probabilities.shape)
        for slopes, term in zip(self._slopes, self._terms(covariates)):
            scores += slopes[:, None] * term
        changed = probabilities * np.exp(scores)
        return changed / sum(changed)  # row by row, which rounds in the same way for any m

    def _terms(self, covariates: Floats) -> list[Floats]:
        """Return each amount's standardised rank ``(m,)``, and its square less 1."""
        ranks = (np.interp(covariates[:, column], *knots) for column, knots in self._ranks.items())
        return [term for rank in ranks for term in (rank, rank * rank - 1)]


def _ranks(values: Floats) -> Floats:
    """Return some of the distinct ``values (n,)``, and their ranks with mean 0 and variance 1."""
    distinct, counts = np.unique(values, return_counts=True)
    ranks = ((np.cumsum(counts) - counts / 2) / len(values) - 0.5) * 12**0.5
    knots = np.unique(np.linspace(0, len(distinct) - 1, _KNOTS).round().astype(np.intp))
    return np.array([distinct[knots], ranks[knots]])
