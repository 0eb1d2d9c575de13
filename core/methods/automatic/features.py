"""The features that the forest splits on: random linear combinations of position and covariates.

A threshold on such a feature is a tilted plane, such as a dipping contact where the covariate is
elevation. A categorical covariate enters a feature as a random number for each of its codes.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.arrays import Flags, Floats
from ...base.fixed_shape import in_batches
from ...learnt import Learnt
from ...samples import Samples
from .kernel import Kernel

_COVARIATE_WEIGHT = 1.5  # a covariate's typical weight in a feature, where position's is 1
_COVARIATES_PER_FEATURE = 2  # on average, at most
_HIGHEST_CHANCE = 0.6  # that a given covariate is in a feature, however few there are
_FARTHEST = 1e20  # keeps the features within single precision
_LEAST_SPREAD = 1e-6  # along any direction, as a share of the survey's radius


class ObliqueFeatures:
    """Draws ``count`` features, and scales them to ``samples`` that lack no covariate.

    A covariate enters them the more often, the higher its entry in ``weights (c,)``, up to 1. The
    share ``unplaced`` of them is made of covariates alone.
    """

    def __init__(
        self,
        samples: Samples,
        weights: Floats,
        kernel: Kernel,
        count: int,
        rng: np.random.Generator,
        learnt: Learnt,
        unplaced: float = 0.0,
    ) -> None:
        directions = kernel.axes @ rng.normal(size=(samples.dimensions, count))
        least = np.linalg.norm(directions, axis=0) * samples.radius * _LEAST_SPREAD
        # With covariates the forest has most of the weight, and so must see the faults as well.
        self._faults = samples.faults if kernel.fault_weight and samples.covariates.size else None
        if self._faults is not None:
            across = kernel.fault_weight * rng.normal(size=(self._faults.count, count))
            directions = np.vstack([directions, across])
        directions /= np.maximum((self._places(samples.coords) @ directions).std(axis=0), least)

        columns = samples.covariates.shape[1]
        loadings = _COVARIATE_WEIGHT * rng.lognormal(size=count) * rng.normal(size=(columns, count))
        chances = weights * min(_HIGHEST_CHANCE, _COVARIATES_PER_FEATURE / max(weights.sum(), 1))
        loadings *= rng.random(loadings.shape) < chances[:, None]
        if bare := round(unplaced * count):
            directions[:, :bare] = 0
            empty = np.flatnonzero(~loadings[:, :bare].any(axis=0))
            loadings[rng.choice(columns, len(empty), p=weights / weights.sum()), empty] = 1

        self._continuous = ~np.array(samples.categorical, dtype=bool)
        amounts = samples.covariates[:, self._continuous]
        self._low, self._high = amounts.min(axis=0), amounts.max(axis=0)
        deviations = np.where(self._high > self._low, amounts.std(axis=0), np.inf)
        rows = np.vstack([directions, loadings[self._continuous] / deviations[:, None]])
        self._matrix = learnt.keep("features", np.ascontiguousarray(rows.T, np.float32))
        self._low, self._high = learnt.keep("limits", np.array([self._low, self._high]))

        self._tables = []
        for column in np.flatnonzero(samples.categorical):
            codes = np.unique(samples.covariates[:, column])
            table = loadings[column] * rng.normal(size=(len(codes), count))
            table = learnt.part(f"codes {column}").keep_by_class("table", codes, table)
            self._tables.append((column, codes, table.astype(np.float32)))

    def usable(self, covariates: Floats) -> Flags:
        """Tell which rows of ``covariates (m, c)`` have no NaN, and no code that samples lack."""
        known = complete(covariates)
        for column, codes, _ in self._tables:
            known &= np.isin(covariates[:, column], codes)
        return known

    def through(
        self, function: Callable[[Floats], Floats], points: Floats, covariates: Floats
    ) -> Floats:
        """Return ``(g, m)`` at ``points (m, d)`` with usable covariates, m > 0.

        The ``function`` turns batches of their features ``(b, f, 64)`` into ``(b, g, 64)``.
        """
        amounts = np.clip(covariates[:, self._continuous], self._low, self._high) - self._low
        codes = [np.searchsorted(known, covariates[:, at]) for at, known, _ in self._tables]
        inputs = np.vstack([self._places(points).T.clip(-_FARTHEST, _FARTHEST), amounts.T, *codes])

        def apply(batches: Floats) -> Floats:
            linear = self._matrix.shape[1]
            features = batches[:, :linear].swapaxes(1, 2) @ self._matrix.T
            for row, (_, _, table) in enumerate(self._tables, linear):
                features += table[batches[:, row].astype(np.intp)]
            return function(features.swapaxes(1, 2))  # in this order, a batch's extremes come fast

        return in_batches(apply, inputs.astype(np.float32), len(self._matrix) // 2)

    def _places(self, points: Floats) -> Floats:
        return points if self._faults is None else np.hstack([points, self._faults.at(points)])


def complete(covariates: Floats) -> Flags:
    """Tell which rows of ``covariates (m, c)`` have no NaN."""
    return ~np.isnan(covariates).any(axis=1)
