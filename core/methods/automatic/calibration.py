"""From raw estimates to probabilities, by what held-out samples turned out to be.

Kriging treats each class alone, but classes keep company: between two formations lies the one that
separates them, though no sample nearby has met it. A multinomial regression on the held-out
estimates learns that, and corrects over- and underconfidence with it.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ...samples import Samples
from .fixed_shape import in_blocks
from .kernel import held_out_together

_FLOOR = 0.02  # added to a share before its log is taken
# The prior on the weights of a class's log share, its commonness and its company.
_USUAL, _USUAL_DEVIATION = np.array([0.8, 0.26, 0.66]), 0.03
_PAIR_DEVIATION = 0.7  # of the weight of one class's share in the score of another
_HEDGE = 0.2  # the part left as it came: the map is not all like the places that were sampled


class Calibration:
    """Learns from held-out ``estimates (K, h)`` at ``rows (h,)`` of samples that have all K."""

    def __init__(
        self, estimates: Floats, samples: Samples, rows: Integers, feedback: Feedback
    ) -> None:
        shares, truth = as_shares(estimates), samples.indicators[rows].T
        proportions = samples.proportions[:, None]
        commonness, company = np.log(proportions), _company(shares, truth, proportions)
        terms = np.stack(np.broadcast_arrays(np.log(shares + _FLOOR), commonness, company @ shares))
        roots = np.sqrt(shares)
        mean_root = roots.sum(axis=1, keepdims=True) / max(len(rows), 1)
        groups = held_out_together(samples)
        evidence = np.bincount(groups)[groups[rows]] ** -0.5  # a borehole repeats itself

        weights, self._pairs = _regress(terms, roots - mean_root, truth, evidence, feedback)
        self._power = weights[0]
        self._offsets = weights[1] * commonness - self._pairs @ mean_root
        self._company = weights[2] * company

    def probabilities(self, estimates: Floats) -> Floats:
        """Return the probabilities ``(K, m)`` that ``estimates (K, m)`` stand for."""
        return in_blocks(self._apply, estimates, 4 * len(estimates))

    def _apply(self, estimates: Floats) -> Floats:
        shares = as_shares(estimates)
        scores = self._power * np.log(shares + _FLOOR) + self._offsets
        scores += self._company @ shares + self._pairs @ np.sqrt(shares)
        return (1 - _HEDGE) * softmax(scores) + _HEDGE * shares


def as_shares(estimates: Floats) -> Floats:
    """Return ``estimates (..., K, m)`` made positive and scaled to sum 1 over the classes."""
    shares = np.maximum(estimates, 1e-6)
    return shares / shares.sum(axis=-2, keepdims=True)


def softmax(scores: Floats) -> Floats:
    """Return exp of ``scores (..., K, m)``, scaled to sum 1 over K."""
    weights = np.exp(scores - scores.max(axis=-2, keepdims=True))
    return weights / weights.sum(axis=-2, keepdims=True)


def _company(shares: Floats, truth: Floats, proportions: Floats) -> Floats:
    """Return ``(K, K)``: the log of how much likelier class i is where class j is expected."""
    meetings: Floats = truth @ shares.T
    meetings = meetings + meetings.T + proportions + np.eye(len(proportions))
    return np.log(meetings / meetings.sum(axis=0) / proportions)


def _regress(
    terms: Floats, roots: Floats, truth: Floats, evidence: Floats, feedback: Feedback
) -> tuple[Floats, Floats]:
    """Return the most probable weights: ``(3,)`` of ``terms (3, K, h)``, ``(K, K)`` of ``roots``.

    ``roots`` and ``truth`` are ``(K, h)``, and ``evidence (h,)`` is how much each sample counts.
    """
    count = len(truth)

    def unpack(vector: Floats) -> tuple[Floats, Floats]:
        pairs = _towards_symmetry(vector[3:].reshape(count, count))
        return _USUAL + _USUAL_DEVIATION * vector[:3], _PAIR_DEVIATION * pairs

    def loss(vector: Floats) -> tuple[float, Floats]:
        feedback.step()
        weights, pairs = unpack(vector)
        probabilities = softmax(np.tensordot(weights, terms, 1) + pairs @ roots)
        errors = (probabilities - truth) * evidence
        by_weights = _USUAL_DEVIATION * np.tensordot(terms, errors)
        by_pairs = _PAIR_DEVIATION * _towards_symmetry(errors @ roots.T)
        value = vector @ vector / 2 - np.vdot(truth * evidence, np.log(probabilities + 1e-300))
        return value, vector + np.append(by_weights, by_pairs)

    options = {"maxiter": 60, "ftol": 1e-12, "gtol": 1e-6}
    found = minimize(loss, np.zeros(3 + count**2), method="L-BFGS-B", jac=True, options=options)
    return unpack(found.x)


def _towards_symmetry(pairs: Floats) -> Floats:
    """If one class suggests another, the reverse is likely too."""
    return 0.85 * pairs + 0.55 * pairs.T
