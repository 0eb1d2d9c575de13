"""Quantised kriging (Rizzo and Dougherty 1994, section 4.3): krige a number, then cut it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from ...base.arrays import Floats
from ...base.checks import require_number
from ...base.errors import CatfieldError
from ...base.feedback import Feedback
from ...base.summary import Table
from ...classes import cut, thirds
from ...estimator import ExtraOutput
from ...samples import Samples
from .base import KrigingEstimator

_LEAST_VARIANCE = 1e-24  # as a share of the sill; at a sample the kriging variance is 0
_ROUNDING = 1e-9  # as a share of the sill's root
_NEEDS_NUMBERS = (
    "Quantised kriging needs measured numbers, to cut at `BREAKS`. Choose a numeric field, or use "
    "indicator kriging for classes."
)


def _extremes(samples: Samples) -> tuple[float, float]:
    if samples.values is None:
        raise CatfieldError(_NEEDS_NUMBERS)
    return samples.values.min(), samples.values.max()


_ESTIMATE = ExtraOutput("estimate", ("Estimate", "Kriging variance"), _extremes)


class QuantisedKriging(KrigingEstimator):
    """The probability of each interval under a normal with the kriging mean and variance.

    ``fit`` takes the measured numbers in place of labels.

    Args:
        breaks: rising thresholds between the classes.
        mean: the known mean for simple kriging; by default the samples'.

    The other options are those of ``IndicatorKriging``.

    >>> model = QuantisedKriging(breaks=[5]).fit([[0, 0], [10, 0]], [1.0, 9.0])
    >>> model.predict([[2, 0], [8, 0]])
    array(['< 5', '≥ 5'], dtype='<U3')
    """

    name = "quantisedkriging"
    title = "Quantised kriging"
    cuts_numbers = True
    extra_outputs = (_ESTIMATE,)

    def __init__(
        self,
        *,
        breaks: Sequence[float] | None = None,
        kind: str = "ordinary",
        mean: float | None = None,
        neighbours: int = 16,
        model: str = "exponential",
        range: float | None = None,
        partial_sill: float | None = None,
        nugget: float | None = None,
        azimuth: float | None = None,
        ratio: float | None = None,
        vertical_ratio: float | None = None,
    ) -> None:
        self.breaks = breaks
        self.kind = kind
        self.mean = mean
        self.neighbours = neighbours
        self.model = model
        self.range = range
        self.partial_sill = partial_sill
        self.nugget = nugget
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def prepare(self, coords: Any, labels: Any, covariates: Any = None, **options: Any) -> Samples:
        """Cut the numbers at the given breaks, or else its own, or else into thirds."""
        if options.get("breaks") is None:
            options["breaks"] = _thirds(labels) if self.breaks is None else self.breaks
        return super().prepare(coords, labels, covariates, **options)

    def estimate(self, points: Any) -> tuple[Floats, Floats]:
        """Return the kriged number ``(m,)`` at ``points (m, d)``, and its variance ``(m,)``."""
        return self._values.estimate_with_variance(self._checked(points, None)[0])

    def probabilities_of(self, estimate: Floats, variance: Floats) -> Floats:
        """Return the classes' probabilities ``(m, K)`` for the result of ``estimate``."""
        deviation = np.sqrt(np.maximum(variance, _LEAST_VARIANCE * self.variogram_.sill))
        # A value on a break belongs above it, also when rounding has put it a little below.
        nudged = estimate + _ROUNDING * self.variogram_.sill**0.5
        below = ndtr((np.array(self.breaks_)[:, None] - nudged) / deviation)
        return np.diff(below, axis=0, prepend=0.0, append=1.0).clip(0.0, 1.0).T

    def predict_with_extras(
        self, points: Any, covariates: Any = None, **given: Any
    ) -> tuple[Floats, dict[str, Floats]]:
        estimate = self.estimate(points)
        return self.probabilities_of(*estimate), {_ESTIMATE.name: np.stack(estimate).T}

    def score(self, points: Any, labels: Any, covariates: Any = None, **given: Any) -> float:
        """Return the share that ``predict`` gets right, of measured numbers or of their classes."""
        try:
            numbers = np.asarray(labels, dtype=np.float64)
        except (TypeError, ValueError):
            return super().score(points, labels, covariates, **given)
        found = self.predict(points, covariates, **given)
        right = found == self.classes_[cut(numbers, self.breaks_)[1]]
        return float(np.mean(right & np.isfinite(numbers)))

    def describe(self) -> list[Table]:
        rows = self.variogram_.rows(len(self.centre_))
        note = self.variogram_.anisotropy.note
        table = Table("Variogram", ("Setting", "Value"), rows, note, has_ranges=True)
        return [table, *self._values.space.describe()]

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        if samples.values is None:
            raise CatfieldError(_NEEDS_NUMBERS)
        if self.mean is not None:
            require_number("The mean", self.mean)
        mean = None if self.mean is None else np.array([float(self.mean)])
        self._values = self._kriged_values(samples, samples.values[:, None], mean, feedback)
        self.variogram_ = self._values.variogram
        self.breaks_ = samples.breaks

    def _predict(self, points: Floats, covariates: Floats) -> Floats:
        return self.probabilities_of(*self._values.estimate_with_variance(points))


def _thirds(labels: Any) -> tuple[float, ...]:
    try:
        return thirds(np.asarray(labels, dtype=np.float64))
    except (TypeError, ValueError, IndexError, OverflowError) as error:
        raise CatfieldError(_NEEDS_NUMBERS) from error
