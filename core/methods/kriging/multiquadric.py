"""Multiquadric indicators (Yamamoto, Mao, Koike, Crosta, Landim, Hu, Wang and Yao 2012)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import TINY, Floats
from ...base.checks import require_choice, require_count, require_positive
from ...base.feedback import Feedback
from ...estimator import normalised
from ...samples import Samples
from ...search import Search
from ..distance import DistanceEstimator
from . import Kriging

KERNELS = ("linear", "cubic", "multiquadric", "thinplate", "gaussian")


class Multiquadric(DistanceEstimator):
    """Weights from the ordinary kriging system, with a basis function for a variogram.

    Where a weight is negative, its size is added to all and they are rescaled to sum 1 (Rao and
    Journel), so the weighted indicators are probabilities.

    Args:
        kernel: one of ``KERNELS``: r, r³, (c + r²)^(k + ½), r² ln r or exp(−c·r²). The distance
            r is in units of the samples' mean spacing.
        constant: c.
        exponent: k, from -1.
        per_quadrant: the nearest samples to use in each quadrant (octant, in 3-D).
        neighbours: if given, use this many nearest samples instead, whatever their direction.

    >>> model = Multiquadric().fit([[0, 0], [10, 0]], ["clay", "sand"])
    >>> model.predict_proba([[2.5, 0]]).round(3)
    array([[0.75, 0.25]])
    """

    name = "multiquadric"
    title = "Multiquadric"

    def __init__(
        self,
        *,
        kernel: str = "linear",
        constant: float = 1.0,
        exponent: int = 0,
        per_quadrant: int = 3,
        neighbours: int | None = None,
        azimuth: float = 0.0,
        ratio: float = 1.0,
        vertical_ratio: float | None = None,
    ) -> None:
        self.kernel = kernel
        self.constant = constant
        self.exponent = exponent
        self.per_quadrant = per_quadrant
        self.neighbours = neighbours
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def _fit_stretched(self, samples: Samples, feedback: Feedback) -> None:
        require_choice("The kernel", self.kernel, KERNELS)
        require_positive("The kernel's constant", self.constant)
        require_count("The kernel's exponent", self.exponent, -1, 3)
        search = Search.of(self.neighbours, per_quadrant=self.per_quadrant)
        neighbourhood = search.among(samples.coords)
        self.spacing_ = samples.spacing
        basis = _Basis(self.kernel, self.spacing_, self.constant, self.exponent)
        self.kriging_ = Kriging(neighbourhood, basis, definite=basis.definite)
        self._indicators = samples.indicators

    def _predict_stretched(self, points: Floats, covariates: Floats) -> Floats:
        return normalised(self.kriging_.estimate(points, self._indicators, _remove_negatives))


@dataclass(frozen=True)
class _Basis:
    """A kernel as a variogram: shifted to be 0 at 0, and rising. Neither changes the weights."""

    kernel: str
    spacing: float
    constant: float
    exponent: int

    @property
    def definite(self) -> bool:
        if self.kernel == "multiquadric":
            return self.exponent <= 0
        return self.kernel in ("linear", "gaussian")

    def __call__(self, distance: Floats) -> Floats:
        if self.kernel == "linear":
            return distance
        r = distance / self.spacing
        if self.kernel == "cubic":
            return r * r * r
        if self.kernel == "thinplate":
            return r * r * np.log(np.maximum(r, TINY))
        if self.kernel == "gaussian":
            return -np.expm1(-self.constant * r * r)
        power = self.exponent + 0.5
        return np.abs((self.constant + r * r) ** power - self.constant**power)


def _remove_negatives(weights: Floats) -> None:
    """Add the most negative weight's size to all ``weights (k, p)``, and rescale, in place."""
    lowest = np.minimum(weights.min(axis=0), 0.0)
    weights -= lowest
    weights /= 1 - len(weights) * lowest
