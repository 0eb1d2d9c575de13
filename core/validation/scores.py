"""The scores of a class map, and how far chance could have moved them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..arrays import Array, Floats, Integers

CONFIDENCE = 0.95
BINS = 10


class Reliability(NamedTuple):
    """For each bin of top probability that is not empty: its share, mean and accuracy."""

    share: Floats
    probability: Floats
    accuracy: Floats


@dataclass(frozen=True)
class Tally:
    """Sums over tests, from which all scores follow. Tallies of tiles can be added.

    Attributes:
        confusion: ``(K, K)`` weight of the tests, by observed class (row) and mapped class.
        bins: ``(4, 10)`` by top probability: the sums of weight, and of weight times top
            probability, being right and squared error. All 0 without probabilities.
    """

    confusion: Floats
    bins: Floats

    @classmethod
    def of(
        cls,
        count: int,
        observed: Integers,
        mapped: Integers,
        weights: Floats,
        probabilities: Floats | None = None,
    ) -> Tally:
        """Count tests ``(m,)`` among ``count`` classes, with optional ``probabilities (m, K)``."""
        confusion = np.bincount(observed * count + mapped, weights, count * count)
        bins = np.zeros((4, BINS))
        if probabilities is not None:
            top = probabilities.max(axis=1)
            # A probability on an edge, such as 0.7, belongs above it however it was rounded.
            where = np.clip((top * BINS + 1e-6).astype(np.intp), 0, BINS - 1)
            error = np.einsum("mk,mk->m", probabilities, probabilities) + 1.0
            error -= 2 * probabilities[np.arange(len(observed)), observed]
            for row, values in enumerate((1.0, top, observed == mapped, error)):
                bins[row] = np.bincount(where, weights * values, BINS)
        return cls(confusion.reshape(count, count), bins)

    def __add__(self, other: Tally) -> Tally:
        return Tally(self.confusion + other.confusion, self.bins + other.bins)


@dataclass(frozen=True)
class Scores:
    """What a tally says. All shares are fractions, and a share of nothing is NaN.

    Attributes:
        classes: ``(K,)`` the labels.
        tally: the sums behind the scores.
        interval: the 95% interval of ``accuracy``.
    """

    classes: Array
    tally: Tally
    interval: tuple[float, float]

    @property
    def accuracy(self) -> float:
        """The share that is mapped as its observed class."""
        return float(np.trace(self.tally.confusion) / self.tally.confusion.sum())

    @property
    def confusion(self) -> Floats:
        """``(K, K)`` shares that sum to 1, by observed class (row) and mapped class."""
        return self.tally.confusion / self.tally.confusion.sum()

    @property
    def producers_accuracy(self) -> Floats:
        """``(K,)`` how much of each observed class the map finds."""
        return _ratio(self.tally.confusion.diagonal(), self.tally.confusion.sum(axis=1))

    @property
    def users_accuracy(self) -> Floats:
        """``(K,)`` how much of each mapped class truly is that class."""
        return _ratio(self.tally.confusion.diagonal(), self.tally.confusion.sum(axis=0))

    @property
    def majority(self) -> tuple[object, float]:
        """The commonest observed class, and the accuracy of a map that shows nothing else."""
        shares = self.confusion.sum(axis=1)
        return self.classes[shares.argmax()], float(shares.max())

    @property
    def brier(self) -> float:
        """The mean squared error of the probabilities, summed over classes: from 0 (best) to 2."""
        weight, _, _, error = self.tally.bins
        return max(float(_ratio(error.sum(), weight.sum())), 0.0)

    @property
    def calibration_error(self) -> float:
        """The mean gap between top probability and accuracy, over ten equal bins of the first."""
        weight, top, right, _ = self.tally.bins
        return float(_ratio(np.abs(top - right).sum(), weight.sum()))

    @property
    def reliability(self) -> Reliability:
        """The points of a reliability diagram."""
        weight, top, right, _ = self.tally.bins[:, self.tally.bins[0] > 0]
        return Reliability(weight / weight.sum(), top / weight, right / weight)


def most_probable(probabilities: Floats) -> Integers:
    """Return the class ``(m,)`` that a map shows, with ties settled as in the rasters."""
    return probabilities.astype(np.float32).argmax(axis=1)


def margin(values: Floats, weights: Floats, blocks: Integers) -> float:
    """Return half the 95% interval of the weighted mean of ``values (m,)``.

    Tests in one of the ``blocks (m,)`` may err together, and count as one piece of evidence.
    """
    variance, effective_blocks = _variance(values, weights, blocks)
    return _quantile(effective_blocks) * variance**0.5


def share_interval(right: Floats, weights: Floats, blocks: Integers) -> tuple[float, float]:
    """Return Wilson's 95% interval for the weighted mean of ``right (m,)``, each from 0 to 1.

    Its number of tests is that of the independent ones which would vary as much as these blocks.

    >>> np.round(share_interval(np.arange(400) < 300, np.ones(400), np.arange(400)), 2)
    array([0.71, 0.79])
    """
    share = min(float(np.average(right, weights=weights)), 1.0)
    variance, tests = _variance(right, weights, blocks)
    z = _quantile(tests)
    if variance > 1e-20:
        tests = min(share * (1 - share) / variance, _effective_count(weights))
    pull = z * z / tests
    half = (pull * share * (1 - share) + pull * pull / 4) ** 0.5
    low, high = ((share + pull / 2 + side * half) / (1 + pull) for side in (-1, 1))
    return min(max(low, 0.0), share), max(min(high, 1.0), share)


def _variance(values: Floats, weights: Floats, blocks: Integers) -> tuple[float, float]:
    """Return the variance of a weighted mean, and how many equal blocks these are worth."""
    weights = weights / weights.sum()
    sums = np.bincount(blocks, weights * (values - np.sum(weights * values)))
    count = _effective_count(np.bincount(blocks, weights))
    return float(np.sum(sums * sums)) * count / max(count - 1, 1.0), count


def _effective_count(weights: Floats) -> float:
    return float(weights.sum() ** 2 / np.sum(weights * weights))


def _quantile(blocks: float) -> float:
    return float(stdtrit(max(blocks - 1, 1.0), (1 + CONFIDENCE) / 2))


def _ratio(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, np.nan)
