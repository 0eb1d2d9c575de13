"""The grain of a map: the direction, place by place, along which its probabilities change least.

This is the structure tensor of image analysis. It is read from the probabilities alone, so it
follows whatever shaped them: a fold, a fault, bedding or a valley in a covariate.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import TINY, Floats
from ..base.feedback import Feedback
from .path import multigrid_path

_KNOTS = 4_000  # at which the grain is measured
_SLOPE_NEIGHBOURS = 9
_SMOOTHING_NEIGHBOURS = 48
_ROUNDNESS = 0.15  # added to the tensor's mean of 1; so a body is at most 3.8 times as long as wide
_RIDGE = 1e-3  # gives a slope of 0 in a direction in which the places do not spread


class Grain:
    """The grain of ``probabilities (K, m)`` at ``places (m, d)``."""

    def __init__(
        self, places: Floats, probabilities: Floats, rng: np.random.Generator, feedback: Feedback
    ) -> None:
        rows = multigrid_path(places, rng, feedback)[:_KNOTS]
        knots, unit = places[rows], np.eye(places.shape[1])
        self._tree = cKDTree(knots)
        ranks = list(range(1, min(_SMOOTHING_NEIGHBOURS, len(knots)) + 1))
        around = self._tree.query(knots, ranks)[1]

        near = around[:, :_SLOPE_NEIGHBOURS]
        lags = knots[near] - knots[near].mean(axis=1, keepdims=True)
        spread = np.einsum("mgd,mge->mde", lags, lags)
        spread += (_RIDGE * _mean_diagonal(spread) + TINY) * unit
        weights = np.linalg.solve(spread, lags.swapaxes(1, 2))
        tensors = np.zeros(spread.shape)
        for chances in probabilities:
            feedback.step()
            slopes = np.einsum("mdg,mg->md", weights, chances[rows][near])
            tensors += slopes[:, :, None] * slopes[:, None]

        tensors = tensors[around].mean(axis=1)
        tensors = tensors / (_mean_diagonal(tensors) + TINY) + _ROUNDNESS * unit
        tensors /= np.linalg.det(tensors)[:, None, None] ** (1 / len(unit))
        self._stretches = np.linalg.cholesky(tensors)

    def stretches(self, places: Floats) -> Floats:
        """Return matrices ``(m, d, d)`` that shorten lags along the grain, and keep volumes."""
        return self._stretches[self._tree.query(places)[1]]


def _mean_diagonal(matrices: Floats) -> Floats:
    return np.einsum("mdd->m", matrices)[:, None, None] / matrices.shape[1]
