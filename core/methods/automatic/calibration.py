"""Turning raw estimates into probabilities, by what held-out samples turned out to be.

Kriging treats each class alone, but some classes lie next to each other more often than others.
Between two formations lies the one that separates them, even if no sample nearby has met it. A
multinomial regression on the held-out estimates learns that, and also corrects too much or too
little confidence. With s the estimates scaled to sum 1, and p the classes' proportions, it is

    score = a log(s + floor) + b log(p) + c A s + B (√s - mean √s)

and the probabilities are the softmax of the scores. A is the adjacency of the classes, which is
counted. The numbers a, b and c and the matrix B are fitted, under Gaussian priors.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize

from ...base.arrays import TINY, Floats, Integers
from ...base.feedback import Feedback
from ...base.fixed_shape import in_batches
from ...base.linalg import product
from ...learnt import Learnt
from ...samples import Samples
from .confidence import evidence

_FLOOR = 0.02  # added to a share before its log is taken
_PRIOR_MEAN, _PRIOR_DEVIATION = np.array([0.8, 0.26, 0.66]), 0.03  # of a, b and c
_PAIR_DEVIATION = 0.7  # scales the prior of B, whose mean is 0
# Each entry of B mixes a free number with that of the mirrored entry, in these parts.
_OWN_PART, _MIRRORED_PART = 0.85, 0.55
# This much of the result is the uncalibrated shares, as not all of a map is like its samples.
_UNCALIBRATED_SHARE = 0.2
_LEAST_ESTIMATE = 1e-6


class Calibration:
    """The regression, fitted to held-out ``estimates (K, h)`` at ``rows (h,)`` of the samples.

    Each of the K classes must occur among the samples.
    """

    def __init__(
        self,
        estimates: Floats,
        samples: Samples,
        rows: Integers,
        learnt: Learnt,
        feedback: Feedback,
    ) -> None:
        shares, truth = as_shares(estimates), samples.indicators[rows].T
        proportions = samples.proportions[:, None]
        log_proportions, adjacency = np.log(proportions), _adjacency(shares, truth, proportions)
        terms = np.stack(
            np.broadcast_arrays(np.log(shares + _FLOOR), log_proportions, adjacency @ shares)
        )
        roots = np.sqrt(shares)
        mean_root = roots.sum(axis=1, keepdims=True) / max(len(rows), 1)
        sample_weights = evidence(samples, rows)

        weights, pairs = _regress(terms, roots - mean_root, truth, sample_weights, feedback)
        offsets, classes = weights[1] * log_proportions - pairs @ mean_root, samples.classes
        self._power = learnt.keep("power", weights[0])
        self._offsets = learnt.keep_by_class("offsets", classes, offsets)
        self._pairs = learnt.keep_by_class("pairs", classes, pairs, axes=2)
        self._adjacency = learnt.keep_by_class("adjacency", classes, weights[2] * adjacency, axes=2)

    def probabilities(self, estimates: Floats) -> Floats:
        """Return the probabilities ``(K, m)`` that ``estimates (K, m)`` stand for."""
        return in_batches(self._apply, estimates, 4 * len(estimates))

    def _apply(self, estimates: Floats) -> Floats:
        shares = as_shares(estimates)
        scores = self._power * np.log(shares + _FLOOR) + self._offsets
        scores += self._adjacency @ shares + self._pairs @ np.sqrt(shares)
        return (1 - _UNCALIBRATED_SHARE) * softmax(scores) + _UNCALIBRATED_SHARE * shares


def as_shares(estimates: Floats) -> Floats:
    """Return ``estimates (..., K, m)`` made positive and scaled to sum 1 over the classes."""
    shares = np.maximum(estimates, _LEAST_ESTIMATE)
    return shares / shares.sum(axis=-2, keepdims=True)


def softmax(scores: Floats) -> Floats:
    """Return exp of ``scores (..., K, m)``, scaled to sum 1 over K."""
    weights = np.exp(scores - scores.max(axis=-2, keepdims=True))
    return weights / weights.sum(axis=-2, keepdims=True)


def _adjacency(shares: Floats, truth: Floats, proportions: Floats) -> Floats:
    """Return A ``(K, K)``: the log of how much likelier class i is where class j is estimated."""
    together: Floats = truth @ shares.T
    together = together + together.T + proportions + np.eye(len(proportions))
    return np.log(together / together.sum(axis=0) / proportions)


def _regress(
    terms: Floats, roots: Floats, truth: Floats, sample_weights: Floats, feedback: Feedback
) -> tuple[Floats, Floats]:
    """Return the most probable a, b and c ``(3,)`` and B ``(K, K)`` of the module's formula.

    The three numbers multiply ``terms (3, K, h)``, and B multiplies ``roots (K, h)``.
    ``truth (K, h)`` holds the samples' indicators, and ``sample_weights (h,)`` how much each
    counts.
    """
    count = len(truth)

    def unpack(vector: Floats) -> tuple[Floats, Floats]:
        pairs = _towards_symmetry(vector[3:].reshape(count, count))
        return _PRIOR_MEAN + _PRIOR_DEVIATION * vector[:3], _PAIR_DEVIATION * pairs

    def loss(vector: Floats) -> tuple[float, Floats]:
        feedback.step()
        weights, pairs = unpack(vector)
        # In these forms, BLAS starts no threads of its own to fight with those of the folds.
        probabilities = softmax(
            np.einsum("t,tkh->kh", weights, terms) + product(roots.T, pairs.T).T
        )
        errors = (probabilities - truth) * sample_weights
        by_weights = _PRIOR_DEVIATION * np.einsum("tkh,kh->t", terms, errors)
        by_pairs = _PAIR_DEVIATION * _towards_symmetry(product(errors, roots.T))
        log_likelihood = (truth * sample_weights * np.log(probabilities + TINY)).sum()
        return vector @ vector / 2 - log_likelihood, vector + np.append(by_weights, by_pairs)

    options = {"maxiter": 60, "ftol": 1e-12, "gtol": 1e-6}
    found = minimize(loss, np.zeros(3 + count**2), method="L-BFGS-B", jac=True, options=options)
    return unpack(found.x)


def _towards_symmetry(pairs: Floats) -> Floats:
    """Mix ``pairs (K, K)`` with its transpose: where i suggests j, j is likely to suggest i."""
    return _OWN_PART * pairs + _MIRRORED_PART * pairs.T
