"""Inequalities as measurements, by expectation propagation (Minka 2001).

"The surface is below this height" cannot be kriged. So each inequality is replaced by the one
measurement, with an error, that has the same effect on the surface's mean and variance there,
given all the other picks. One that the others already imply gets no weight.
"""

from __future__ import annotations

import numpy as np
from scipy.special import erfcx

from ...base.arrays import Floats
from ...base.linalg import invert_large

_ROUNDS = 6
_DAMPING = 0.6  # the share of a change that is made in one round, as all are changed at once
_FARTHEST = 8.0  # standard deviations; beyond, a bound has no effect, or has its full effect
_WEAKEST = 1e-6  # a measurement's precision, as a share of that without it


def equivalent_measurements(
    mean: Floats, covariance: Floats, bounds: Floats, sides: Floats
) -> tuple[Floats, Floats]:
    """Return the values ``(q,)`` and variances ``(q,)`` that stand for q inequalities.

    Before them, the heights are Gaussian with ``mean (q,)`` and ``covariance (q, q)``. ``sides``
    is 1 where a height is above its bound, and -1 where it is below.
    """
    bounds = bounds - mean
    centre, variance = np.zeros(len(mean)), covariance.diagonal()
    precision, pull = np.zeros((2, len(mean)))
    for done in range(_ROUNDS):
        if done:  # each height as all the other measurements have it
            inverse = invert_large(covariance + np.diag(1 / precision))[0]
            centre = pull / precision - inverse @ (pull / precision) / inverse.diagonal()
            variance = np.maximum(1 / inverse.diagonal() - 1 / precision, variance * _WEAKEST)
        deviation = np.sqrt(variance)
        margin = sides * (centre - bounds) / deviation
        clipped = np.clip(margin, -_FARTHEST, _FARTHEST)
        shift = (2 / np.pi) ** 0.5 / erfcx(-clipped / 2**0.5)  # the mean of the truncated normal
        loss = np.maximum(shift * (shift + clipped), _WEAKEST)  # and the share of variance it loses
        value = centre + sides * deviation * (shift / loss + np.maximum(clipped - margin, 0))
        wanted = loss / (1 - loss) / variance
        precision += _DAMPING * (wanted - precision)
        pull += _DAMPING * (wanted * value - pull)
    return mean + pull / precision, 1 / precision
