"""Accuracies and class shares from a sample that is stratified by the map's own classes.

The estimates and their standard errors are those of Olofsson et al. (2014). The intervals are not
their ± 1.96 errors, which have no width for a mistake that the sample happens not to show. Each
share within a stratum has Wilson's interval, and the distances to those limits are combined as
independent errors are (the method of variance estimates recovery).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, ndtri

from ..base.arrays import Flags, Floats, Integers
from .scores import CONFIDENCE, effective_count, ratio, wilson

_FALSE_ALARMS = 0.01  # of random samples, at most, are said to be out of proportion


class Estimate(NamedTuple):
    """Values with their standard errors, and the ends of their 95% intervals."""

    value: Floats
    error: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class SampledStrata:
    """The mapped classes as strata. Those without tests are left out of every estimate.

    Attributes:
        areas: ``(K,)`` the mapped area of each class.
        found: ``(K, K)`` the weight of the tests, by observed class (row) and mapped class.
        tests: ``(K,)`` how many independent tests those in each mapped class are worth.

    >>> areas, tests = np.array([9.0, 1.0]), np.array([50, 50])
    >>> strata = SampledStrata(areas, np.array([[48, 23], [2, 27]]), tests)
    >>> round(float(strata.accuracy.value), 3), strata.shares.value.round(2).tolist()
    (0.918, [0.91, 0.09])
    """

    areas: Floats
    found: Floats
    tests: Floats

    @classmethod
    def of(
        cls, areas: Floats, observed: Integers, mapped: Integers, weights: Floats, blocks: Integers
    ) -> SampledStrata:
        """Count tests ``(m,)``. Those of a stratum in one of the ``blocks`` count as one."""
        found, tests = np.zeros((len(areas), len(areas))), np.zeros(len(areas))
        np.add.at(found, (observed, mapped), weights)
        for stratum in np.unique(mapped):
            inside = mapped == stratum
            tests[stratum] = effective_count(np.bincount(blocks[inside], weights[inside]))
        return cls(areas, found, tests)

    @property
    def area(self) -> float:
        """The area of the strata that have tests."""
        return float(self.areas[self.tests > 0].sum())

    @property
    def expansion(self) -> Floats:
        """``(K,)`` the area that a test of weight 1 stands for."""
        return ratio(self.areas, self.found.sum(axis=0))

    @property
    def accuracy(self) -> Estimate:
        """The share of the map that is right."""
        return _estimate(*_summed(self._parts().diagonal(axis1=1, axis2=2)))

    @property
    def shares(self) -> Estimate:
        """``(K,)`` the share of the ground that each class truly has."""
        return _estimate(*_summed(self._parts()))

    @property
    def users(self) -> Estimate:
        """``(K,)`` how much of each mapped class truly is that class."""
        right = self._parts().diagonal(axis1=1, axis2=2)
        return _estimate(*ratio(right, self.areas * (self.tests > 0) / self.area))

    @property
    def producers(self) -> Estimate:
        """``(K,)`` how much of each class on the ground the map finds."""
        parts = self._parts()
        hit, hit_error, hit_down, hit_up = parts.diagonal(axis1=1, axis2=2)
        miss, miss_error, miss_down, miss_up = _summed(parts * (1 - np.eye(len(hit))))
        value = ratio(hit, hit + miss)
        error = ratio(np.hypot((1 - value) * hit_error, value * miss_error), hit + miss)
        low = _least_share(hit, hit_down, miss, miss_up)
        high = 1 - _least_share(miss, miss_down, hit, hit_up)
        return Estimate(value, error, np.minimum(low, value), np.maximum(high, value))

    def _parts(self) -> Floats:
        """Return ``(4, K, K)`` each confusion's share, its error, and its reach down and up."""
        share = np.nan_to_num(ratio(self.found, self.found.sum(axis=0)))
        tests = np.maximum(self.tests, 1.0)
        low, high = wilson(share, tests, float(ndtri((1 + CONFIDENCE) / 2)))
        error = np.sqrt(ratio(share * (1 - share), tests - 1))  # unknown from a single test
        parts = np.stack([share, error, share - low, high - share])
        return np.where(self.tests > 0, parts * self.areas / self.area, 0.0)


def out_of_proportion(sampled: Floats, mapped: Floats, tests: float) -> Flags:
    """Flag the classes whose share ``(K,)`` of the tests is too far from the map's for chance.

    >>> out_of_proportion(np.array([0.5, 0.2, 0.3]), np.array([0.7, 0.2, 0.1]), 100).tolist()
    [True, False, True]
    """
    inside, outside = (np.maximum(share * tests, 1e-9) for share in (sampled, 1 - sampled))
    tails = betainc(inside, outside + 1, mapped), betainc(outside, inside + 1, 1 - mapped)
    possible = (mapped > 0) & (mapped < 1)
    return possible & (np.minimum(*tails) < _FALSE_ALARMS / 2 / max(1, possible.sum()))


def _summed(parts: Floats) -> Floats:
    """Add up independent ``parts (4, ..., K)`` along their last axis."""
    return np.concatenate([parts[:1].sum(axis=-1), np.linalg.norm(parts[1:], axis=-1)])


def _estimate(value: Floats, error: Floats, down: Floats, up: Floats) -> Estimate:
    return Estimate(value, error, np.maximum(value - down, 0.0), np.minimum(value + up, 1.0))


def _least_share(a: Floats, down: Floats, b: Floats, up: Floats) -> Floats:
    """Return the least p for which (1 − p)·a − p·b can be 0, as a goes ``down`` and b ``up``."""
    constant = np.maximum(a * a - down * down, 0.0)
    root = np.sqrt((b * down) ** 2 + constant * up * up)
    return np.nan_to_num(ratio(constant, constant + a * b + root))
