"""Inequalities as measurements, by expectation propagation (Minka 2001).

"The surface is below this height" cannot be kriged. So each inequality is replaced by the one
measurement, with an error, that has the same effect on the surface's mean and variance there,
given all the other picks. One that the others already imply gets no weight. Nor does one that
they make incredible, where a log may be wrong: ``outliers`` takes care of those.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from ...base.arrays import Floats
from ...base.linalg import invert_large

_ROUNDS = 6
_DAMPING = 0.6  # the share of a change that is made in one round, as all are changed at once
_FARTHEST = 8.0  # standard deviations; beyond, a bound has no effect, or has its full effect
_WEAKEST = 1e-6  # a measurement's precision, as a share of that without it


def equivalent_measurements(
    mean: Floats, covariance: Floats, bounds: Floats, sides: Floats, odds: Floats
) -> tuple[Floats, Floats]:
    """Return the values ``(q,)`` and variances ``(q,)`` that stand for q inequalities.

    Before them, the heights are Gaussian with ``mean (q,)`` and ``covariance (q, q)``. ``sides``
    is 1 where a height is above its bound, and -1 where it is below. ``odds (q,)`` are those
    that a bound is a mistake.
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
        whole = sides * (centre - bounds) / deviation
        margin = np.clip(whole, -_FARTHEST, _FARTHEST)
        # How far the bound moves the mean, in deviations, and the share of variance that it takes.
        shift = np.exp(-(margin**2) / 2) / (2 * np.pi) ** 0.5 / (odds + ndtr(margin))
        loss = np.maximum(shift * (shift + margin), _WEAKEST)
        value = centre + sides * deviation * (
            shift / loss + (odds == 0) * np.maximum(margin - whole, 0)
        )
        wanted = loss / (1 - loss) / variance
        precision += _DAMPING * (wanted - precision)
        pull += _DAMPING * (wanted * value - pull)
    return mean + pull / precision, 1 / precision
