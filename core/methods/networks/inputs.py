"""What the feed-forward network is told about a point, as numbers of about unit size."""

from __future__ import annotations

import numpy as np

from ...base.arrays import TINY, Floats
from ...samples import Samples
from ...search import Neighbours

_MOST_CODES = 32  # of a categorical covariate; rarer ones get no input of their own
_FARTHEST = 3.0  # standard deviations, past which an input stays as it is
_LEAST_DISTANCE = 1e-3  # added to every distance, as a share of the mean spacing
_GAIN = 2.0  # on the inputs that say most, the classes and covariates, so that they learn first
_UNLIKE = 4.0  # a covariate one standard deviation off divides a vote by 1 + this
_PROPORTIONS = 0.1  # the weight of the class proportions, where the neighbours' vote has 1


class Encoder:
    """Encodes the position, the neighbours and the covariates of points, free of origin and unit.

    Neighbours vote by inverse squared distance, and count for less where their covariates differ
    from the point's. Each gives its distance, and its indicators scaled by its share of the vote.
    A continuous covariate is standardised, with a flag for unknown if the samples had gaps. A
    categorical one gives an indicator for each code.
    """

    def __init__(self, samples: Samples, neighbours: int) -> None:
        self._centre = samples.coords.mean(axis=0)
        self._radius = samples.radius
        self._spacing = samples.spacing
        self._indicators = samples.indicators
        self.proportions = samples.proportions
        self._covariates = [
            _Codes(column) if categorical else _Amounts(column)
            for column, categorical in zip(samples.covariates.T, samples.categorical)
        ]
        self.count = (
            samples.dimensions
            + neighbours * (1 + len(samples.classes))
            + sum(covariate.count for covariate in self._covariates)
        )
        """F, the number of inputs."""

    def __call__(
        self, points: Floats, neighbours: Neighbours, covariates: Floats
    ) -> tuple[Floats, Floats]:
        """Return the inputs ``(m, F)``, and the vote ``(m, K)`` for each class."""
        index = np.ascontiguousarray(neighbours.index.T)
        distance = np.ascontiguousarray(neighbours.distance.T) / self._spacing + _LEAST_DISTANCE
        weights = 1 / (distance * distance)
        for covariate, column in zip(self._covariates, covariates.T):
            weights /= 1 + _UNLIKE * covariate.unlikeness(column[:, None], covariate.known[index])
        weights /= np.maximum(np.einsum("mg->m", weights), TINY)[:, None]
        classes = self._indicators.take(index, axis=0)
        vote = np.einsum("mg,mgk->mk", weights, classes) + _PROPORTIONS * self.proportions
        classes *= _GAIN * np.sqrt(weights)[:, :, None]
        parts = [
            np.clip((points - self._centre) / self._radius, -_FARTHEST, _FARTHEST),
            2 / (1 + distance) - 1,
            classes.reshape(len(points), -1),
            *(_GAIN * each.encode(column) for each, column in zip(self._covariates, covariates.T)),
        ]
        return np.hstack(parts), vote


class _Amounts:
    """Encodes a continuous covariate, given its ``column (n,)`` at the samples."""

    def __init__(self, column: Floats) -> None:
        self.known = column
        values = column[~np.isnan(column)]
        varies = len(values) > 1 and np.ptp(values) > 0
        self._mean = values.mean() if varies else 0.0
        self._scale = 1 / values.std() if varies else 0.0
        self.count = 2 if varies and len(values) < len(column) else 1

    def encode(self, column: Floats) -> Floats:
        standard = np.nan_to_num(self._standard(column))
        return np.column_stack([standard, np.isnan(column)][: self.count])

    def unlikeness(self, one: Floats, other: Floats) -> Floats:
        """Return the squared difference in standard deviations, and 1 if either is unknown."""
        difference = self._standard(one) - self._standard(other)
        return np.where(np.isnan(difference), 1.0, difference * difference)

    def _standard(self, values: Floats) -> Floats:
        return np.clip((values - self._mean) * self._scale, -_FARTHEST, _FARTHEST)


class _Codes:
    """Encodes a categorical covariate, given its ``column (n,)`` at the samples."""

    def __init__(self, column: Floats) -> None:
        self.known = column
        codes, counts = np.unique(column[~np.isnan(column)], return_counts=True)
        self._codes = codes[np.argsort(-counts, kind="stable")[:_MOST_CODES]]
        self.count = len(self._codes)

    def encode(self, column: Floats) -> Floats:
        return (column[:, None] == self._codes).astype(np.float64)

    def unlikeness(self, one: Floats, other: Floats) -> Floats:
        """Return 0 for equal codes, and 1 for others or if either is unknown."""
        return (one != other).astype(np.float64)
