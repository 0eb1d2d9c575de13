"""A ridge regression of the classes on random ramps, which is a network of one fixed layer.

A forest is quick only where neighbouring cells take the same branches, and the pixels of an image
do not. This costs two small matrix products for each cell, whatever the noise.
"""

from __future__ import annotations

import numpy as np

from ....base.arrays import Floats, Integers
from ....base.feedback import Feedback
from ....base.keyed import uniform
from ....learnt import Learnt
from ..calibration import as_shares

_STEEPNESS = 0.8  # a ramp rises from -1 to 1 over two of a feature's deviations divided by this
_RIDGE = 0.03  # against weights that add up to 1 for each polygon
_FOLDS = 10


class Ramps:
    """Learns ``indicators (n, K)`` from ``features (f, n)``, for rows that have ``weights (n,)``.

    Attributes:
        held_out: ``(K, n)`` each row's shares from a fit without any of its entry in ``groups``.
    """

    def __init__(
        self,
        features: Floats,
        indicators: Floats,
        groups: Integers,
        weights: Floats,
        learnt: Learnt,
        feedback: Feedback,
    ) -> None:
        count, size = features.shape
        middles = features[np.arange(count), (uniform(np.arange(count)) * size).astype(np.intp)]
        spread = features.std(axis=1)
        slopes = _STEEPNESS / np.where(spread > 0, spread, np.inf)
        ramps = learnt.keep("ramps", np.array([middles, slopes], np.float32))
        self._middles, self._slopes = ramps[:, :, None]
        terms = self._terms(features).astype(float)

        folds = np.unique(groups, return_inverse=True)[1] % _FOLDS
        parts = []
        for rows in (folds == fold for fold in range(folds.max() + 1)):
            feedback.step()
            weighted = terms[:, rows] * weights[rows]
            parts.append((rows, weighted @ terms[:, rows].T, weighted @ indicators[rows]))
        gram = _RIDGE * np.eye(count) + sum(part[1] for part in parts)
        moments = sum(part[2] for part in parts)
        self._matrix = np.ascontiguousarray(np.linalg.solve(gram, moments).T, np.float32)
        self.held_out = np.empty(indicators.T.shape)
        for rows, own_gram, own_moments in parts:
            matrix = np.linalg.solve(gram - own_gram, moments - own_moments).T
            self.held_out[:, rows] = as_shares(matrix @ terms[:, rows])

    def votes(self, features: Floats) -> Floats:
        """Return each class's share ``(b, K, 64)`` at ``features (b, f, 64)``."""
        return as_shares((self._matrix @ self._terms(features)).astype(float))

    def _terms(self, features: Floats) -> Floats:
        terms = features - self._middles
        terms *= self._slopes
        np.clip(terms, -1, 1, out=terms)
        terms[..., 0, :] = 1  # the first is the constant
        return terms
