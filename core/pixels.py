"""The covariates all over the polygons among the samples, such as training areas on imagery."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .base.arrays import Array, Floats, Integers


@dataclass(frozen=True)
class TrainingPixels:
    """Each pixel belongs to a sample of its polygon. It has that one's class, and leaves with it.

    Attributes:
        owners: ``(p,)`` the rows of those samples, rising.
        covariates: ``(p, c)`` as the samples have them.
    """

    owners: Integers
    covariates: Floats

    def __len__(self) -> int:
        return len(self.owners)

    def of_samples(self, rows: Array, count: int) -> TrainingPixels:
        """Return those of some of ``count`` samples, chosen by flags or rising indices.

        >>> pixels = TrainingPixels(np.array([0, 1, 2, 2]), np.zeros((4, 1)))
        >>> pixels.of_samples([0, 2], 3).owners
        array([0, 1, 1])
        """
        taken = np.zeros(count, bool)
        taken[rows] = True
        kept = taken[self.owners]
        return TrainingPixels((np.cumsum(taken) - 1)[self.owners[kept]], self.covariates[kept])
