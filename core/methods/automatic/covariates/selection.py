"""The covariates as the blend sees them: those that pass screening, with their gaps filled."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....base.arrays import Floats, Integers
from ....base.feedback import Feedback
from ....learnt import Learnt
from ....samples import Samples
from ..partitioned_kriging import PartitionedKriging
from .gaps import GapFiller
from .screening import FEWEST_KNOWN, screen


class Selection:
    """Some of the covariates of ``samples``.

    Attributes:
        columns: ``(k,)`` the covariates that are kept, best first; there may be none.
        weights: ``(k,)`` how much is to be made of each, from 0 to 1.
    """

    def __init__(self, samples: Samples, columns: Integers, weights: Floats) -> None:
        self.columns, self.weights = columns, weights
        self._categorical = tuple(samples.categorical[column] for column in self.columns)
        self._filler = None
        if len(self.columns):
            kept = samples.covariates[:, self.columns]
            self._filler = GapFiller(
                replace(samples, covariates=kept, categorical=self._categorical)
            )

    @classmethod
    def screened(
        cls, samples: Samples, kriging: PartitionedKriging, learnt: Learnt, feedback: Feedback
    ) -> Selection:
        """Return those that pass screening, given a ``kriging`` of the same samples."""
        found = np.empty((2, 0))
        if samples.covariates.size:
            found = learnt.learn("screened", lambda: np.array(screen(samples, kriging, feedback)))
        return cls(samples, found[0].astype(np.intp), found[1])

    def at(self, points: Floats, covariates: Floats) -> tuple[Floats, Floats]:
        """Return the kept ones ``(m, k)`` of ``covariates (m, c)``, with their gaps filled.

        Also returns the share ``(m,)`` of their weight that was known. Where it is 0, all are NaN.
        """
        values, known = covariates[:, self.columns], np.ones(len(points))
        if self._filler is None:
            return values, known
        gaps = self._filler.gaps(values)
        if gaps.any():
            for weight, unknown in zip(self.weights / self.weights.sum(), gaps.T):
                known -= weight * unknown
            values = self._filler.filled(points, values, gaps)
        return values, known.clip(0)

    def of(self, samples: Samples) -> Samples:
        """Return the samples with the selected covariates in place of their own."""
        covariates = self.at(samples.coords, samples.covariates)[0]
        return replace(samples, covariates=covariates, categorical=self._categorical)


def warn_if_too_sparse(samples: Samples, feedback: Feedback) -> None:
    """Warn if there are covariates, and none is known at enough samples to be screened."""
    if samples.covariates.size and np.isfinite(samples.covariates).sum(axis=0).max() < FEWEST_KNOWN:
        feedback.warn(
            f"No covariate is known at the {FEWEST_KNOWN} samples that are needed, so the map uses "
            "position alone. Check that the covariates cover the samples."
        )
