"""The classes' shares by depth over the whole site: its vertical proportion curve.

Kriging from a box of nearby samples knows little of a level that the holes there did not reach.
This curve does, and takes the share of the blend that held-out holes give it.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...base.arrays import Floats, Integers
from ...samples import Samples
from .confidence import evidence

_BINS = 128
_SMOOTHINGS = (1.0, 3.0, 9.0)  # in bins
_FOLDS = 10
_PRIOR_HOLES = 1.0  # what the overall shares count as


class ClassProfile:
    """The curve of 3-D ``samples``, by height or by depth, whichever predicts holes better.

    Attributes:
        held_out: ``(K, h)`` the shares at the ``rows (h,)`` of the samples, without their holes.
    """

    def __init__(self, samples: Samples, rows: Integers) -> None:
        relief, truth = np.asarray(samples.ground), samples.indicators[rows].T
        folds, weights, least = samples.holes % _FOLDS, evidence(samples, rows), np.inf
        shares, classes = samples.proportions[:, None], len(samples.classes)
        for following in (0.0, 1.0) if np.ptp(relief) else (0.0,):
            levels = samples.coords[:, 2] - following * relief
            low, step = levels.min(), np.ptp(levels) / (_BINS - 1) or 1.0
            bins = np.rint((levels - low) / step).astype(np.intp)
            counts = np.bincount(
                (folds * classes + samples.codes) * _BINS + bins, None, _FOLDS * classes * _BINS
            )
            counts = counts.reshape(_FOLDS, classes, _BINS).astype(float)
            sizes = np.bincount(samples.holes * _BINS + bins)
            prior = _PRIOR_HOLES * sizes[sizes > 0].mean()
            for smoothing in _SMOOTHINGS:
                smooth = gaussian_filter1d(counts, smoothing, mode="constant")
                whole = smooth.sum(axis=0) + prior * shares / smoothing**0.5
                others = whole[:, bins[rows]] - smooth[folds[rows], :, bins[rows]].T
                others /= others.sum(axis=0)
                if (error := ((others - truth) ** 2).sum(axis=0) @ weights) < least:
                    least, self.held_out, self._curve = error, others, whole / whole.sum(axis=0)
                    self._following, self._levels = following, low + step * np.arange(_BINS)

    def probabilities(self, points: Floats, relief: Floats) -> Floats:
        """Return ``(K, m)`` at ``points (m, 3)``, under ground with the ``relief (m,)``."""
        levels = points[:, 2] - self._following * relief
        return np.array([np.interp(levels, self._levels, curve) for curve in self._curve])
