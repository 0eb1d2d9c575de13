"""The scores of a class map, and how far chance could have moved them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..analysis.products import ZoneRule
from ..base.arrays import Array, Floats, Integers

CONFIDENCE = 0.95
BINS = 10


class Reliability(NamedTuple):
    """For each bin of top probability that is not empty: its share, mean and accuracy."""

    share: Floats
    probability: Floats
    accuracy: Floats


@dataclass(frozen=True)
class Sums:
    """Sums over tests, from which all scores follow. Those of tiles add up.

    Attributes:
        confusion: ``(K, K)`` weight of the tests, by observed class (row) and mapped class.
        bins: ``(4, 10)`` by top probability, that of the mapped class: the sums of weight,
            and of weight times top probability, being right and squared error. All 0 without
            probabilities.
        zone: ``(2,)`` in the uncertainty zone: the sums of weight, and of weight times being right.
    """

    confusion: Floats
    bins: Floats
    zone: Floats

    @classmethod
    def of(
        cls,
        count: int,
        observed: Integers,
        mapped: Integers,
        weights: Floats,
        probabilities: Floats | None = None,
        rule: ZoneRule | None = None,
    ) -> Sums:
        """Count tests ``(m,)`` among ``count`` classes, with optional ``probabilities (m, K)``."""
        confusion = np.bincount(observed.astype(np.intp) * count + mapped, weights, count * count)
        bins, zone = np.zeros((4, BINS)), np.zeros(2)
        if probabilities is not None:
            top = probabilities[np.arange(len(mapped)), mapped]
            # A probability on an edge, such as 0.7, belongs above it however it was rounded.
            where = np.clip((top * BINS + 1e-6).astype(np.intp), 0, BINS - 1)
            error = np.einsum("mk,mk->m", probabilities, probabilities) + 1.0
            error -= 2 * probabilities[np.arange(len(observed)), observed]
            for row, values in enumerate((1.0, top, observed == mapped, error)):
                bins[row] = np.bincount(where, weights * values, BINS)
            doubtful = weights * (rule or ZoneRule()).contains(top)
            zone[:] = doubtful.sum(), doubtful[observed == mapped].sum()
        return cls(confusion.reshape(count, count), bins, zone)

    @classmethod
    def empty(cls, count: int) -> Sums:
        """Return the sums over no tests."""
        return cls(np.zeros((count, count)), np.zeros((4, BINS)), np.zeros(2))

    def __add__(self, other: Sums) -> Sums:
        return Sums(
            self.confusion + other.confusion, self.bins + other.bins, self.zone + other.zone
        )


@dataclass(frozen=True)
class Scores:
    """What the tests say. All shares are fractions, and a share of nothing is NaN.

    Attributes:
        classes: ``(K,)`` the labels.
        sums: what the scores are made of.
        interval: the 95% interval of ``accuracy``.
    """

    classes: Array
    sums: Sums
    interval: tuple[float, float]

    @property
    def accuracy(self) -> float:
        """The share that is mapped as its observed class."""
        return float(np.trace(self.sums.confusion) / self.sums.confusion.sum())

    @property
    def confusion(self) -> Floats:
        """``(K, K)`` shares that sum to 1, by observed class (row) and mapped class."""
        return self.sums.confusion / self.sums.confusion.sum()

    @property
    def producers_accuracy(self) -> Floats:
        """``(K,)`` how much of each observed class the map finds."""
        return ratio(self.sums.confusion.diagonal(), self.sums.confusion.sum(axis=1))

    @property
    def users_accuracy(self) -> Floats:
        """``(K,)`` how much of each mapped class truly is that class."""
        return ratio(self.sums.confusion.diagonal(), self.sums.confusion.sum(axis=0))

    @property
    def majority(self) -> tuple[object, float]:
        """The commonest observed class, and the accuracy of a map that shows nothing else."""
        shares = self.confusion.sum(axis=1)
        return self.classes[shares.argmax()], float(shares.max())

    @property
    def brier(self) -> float:
        """The mean squared error of the probabilities, summed over classes: from 0 (best) to 2."""
        weight, _, _, error = self.sums.bins
        return max(float(ratio(error.sum(), weight.sum())), 0.0)

    @property
    def calibration_error(self) -> float:
        """The mean gap between top probability and accuracy, over ten equal bins of the first."""
        weight, top, right, _ = self.sums.bins
        return float(ratio(np.abs(top - right).sum(), weight.sum()))

    @property
    def zone_share(self) -> float:
        """The share of the tests that is in the uncertainty zone."""
        return float(ratio(self.sums.zone[0], self.sums.bins[0].sum()))

    @property
    def accuracy_in_zone(self) -> float:
        """The accuracy inside the uncertainty zone."""
        return float(ratio(self.sums.zone[1], self.sums.zone[0]))

    @property
    def accuracy_outside_zone(self) -> float:
        """The accuracy outside it."""
        weight, right = self.sums.bins[[0, 2]].sum(axis=1) - self.sums.zone
        return float(right / weight) if self.zone_share < 1 - 1e-9 else float("nan")

    @property
    def reliability(self) -> Reliability:
        """The points of a reliability diagram."""
        weight, top, right, _ = self.sums.bins[:, self.sums.bins[0] > 0]
        return Reliability(weight / weight.sum(), top / weight, right / weight)


def margin(values: Floats, weights: Floats, blocks: Integers) -> float:
    """Return half the 95% interval of the weighted mean of ``values (m,)``.

    Tests in one of the ``blocks (m,)`` may err together, and count as one piece of evidence.
    """
    variance, effective_blocks = _variance(values, weights, blocks)
    return _quantile(effective_blocks) * variance**0.5


def share_interval(right: Floats, weights: Floats, blocks: Integers) -> tuple[float, float]:
    """Return Wilson's 95% interval for the weighted mean of ``right (m,)``, each from 0 to 1.

    Tests in one of the ``blocks (m,)`` may err together. So the interval is that of the number of
    independent tests whose mean would vary as much.

    >>> np.round(share_interval(np.arange(400) < 300, np.ones(400), np.arange(400)), 2)
    array([0.71, 0.79])
    """
    share = min(float(np.average(right, weights=weights)), 1.0)
    variance, tests = _variance(right, weights, blocks)
    z = _quantile(tests)
    if variance > 1e-20:
        tests = min(share * (1 - share) / variance, effective_count(weights))
    low, high = wilson(np.array(share), np.array(tests), z)
    return float(low), float(high)


def wilson(share: Floats, tests: Floats, z: float) -> tuple[Floats, Floats]:
    """Return the ends of Wilson's interval for shares of independent tests, at the quantile z."""
    shrinkage = z * z / tests
    half = (shrinkage * share * (1 - share) + shrinkage * shrinkage / 4) ** 0.5
    low, high = ((share + shrinkage / 2 + side * half) / (1 + shrinkage) for side in (-1, 1))
    return np.clip(low, 0.0, share), np.clip(high, share, 1.0)


def _variance(values: Floats, weights: Floats, blocks: Integers) -> tuple[float, float]:
    """Return the variance of a weighted mean, and how many equal blocks these are worth."""
    weights = weights / weights.sum()
    sums = np.bincount(blocks, weights * (values - np.sum(weights * values)))
    count = effective_count(np.bincount(blocks, weights))
    return float(np.sum(sums * sums)) * count / max(count - 1, 1.0), count


def effective_count(weights: Floats) -> float:
    """Return how many equal weights would give as steady a mean (Kish)."""
    return float(weights.sum() ** 2 / np.sum(weights * weights))


def _quantile(blocks: float) -> float:
    return float(stdtrit(max(blocks - 1, 1.0), (1 + CONFIDENCE) / 2))


def ratio(part: Floats, whole: Floats) -> Floats:
    """Divide, with NaN for a share of nothing."""
    return part / np.where(whole > 0, whole, np.nan)
