"""Random mixtures of position and covariates: the features that the forest cuts.

A cut through a mixture is a tilted plane, such as a dipping contact where the covariate is
elevation. A categorical covariate enters a mixture as a random number for each of its codes.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Flags, Floats
from ...samples import Samples
from .kernel import Kernel, transform

_LOUDNESS = 1.5  # of a covariate against position, in a typical mixture
_MOST_OFTEN = 0.6  # the chance that a covariate is in a mixture, where there are few


class Mixtures:
    """``count`` mixtures, scaled to samples whose covariates are all known."""

    def __init__(
        self, samples: Samples, kernel: Kernel, count: int, rng: np.random.Generator
    ) -> None:
        directions = kernel.axes @ rng.normal(size=(samples.dimensions, count))
        least = np.linalg.norm(directions, axis=0) * samples.radius * 1e-6
        directions /= np.maximum((samples.coords @ directions).std(axis=0), least)

        columns = samples.covariates.shape[1]
        loadings = _LOUDNESS * rng.lognormal(size=count) * rng.normal(size=(columns, count))
        loadings *= rng.random(loadings.shape) < min(_MOST_OFTEN, 2 / max(columns, 1))

        self._continuous = ~np.array(samples.categorical, dtype=bool)
        amounts = samples.covariates[:, self._continuous]
        self._low, self._high = amounts.min(axis=0), amounts.max(axis=0)
        deviations = np.where(self._high > self._low, amounts.std(axis=0), np.inf)
        self._matrix = np.vstack([directions, loadings[self._continuous] / deviations[:, None]])

        self._tables = []
        for column in np.flatnonzero(samples.categorical):
            codes = np.unique(samples.covariates[:, column])
            table = loadings[column] * rng.normal(size=(len(codes), count))
            self._tables.append((column, codes, table))

    def knows(self, covariates: Floats) -> Flags:
        """Tell which rows of ``covariates (m, c)`` have no NaN, and no code that samples lack."""
        known = complete(covariates)
        for column, codes, _ in self._tables:
            known &= np.isin(covariates[:, column], codes)
        return known

    def at(self, points: Floats, covariates: Floats) -> Floats:
        """Return the mixtures ``(f, m)`` at ``points (m, d)``, whose covariates it ``knows``."""
        amounts = np.clip(covariates[:, self._continuous], self._low, self._high) - self._low
        mixtures = transform(self._matrix.T, np.vstack([points.T, amounts.T]).copy())
        for column, codes, table in self._tables:
            mixtures += table[np.searchsorted(codes, covariates[:, column])].T
        return np.ascontiguousarray(mixtures)


def complete(covariates: Floats) -> Flags:
    """Tell which rows of ``covariates (m, c)`` have no NaN."""
    return ~np.isnan(covariates).any(axis=1)
