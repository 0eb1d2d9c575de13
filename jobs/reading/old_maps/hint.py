"""Noticing an old map among the covariates, where it does less good than it could."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment

from ....core.base.arrays import Floats, Integers
from ....core.base.feedback import Feedback
from ..cleaning import Survey

_LEAST_KAPPA, _FEWEST = 0.45, 10  # the second in samples


def point_to_update(survey: Survey, feedback: Feedback) -> None:
    """Name ``updatemap`` for each categorical covariate that agrees with the classes one to one."""
    samples = survey.samples
    for column, values in zip(survey.covariates, samples.covariates.T):
        if column.categorical and _kappa(values, samples.codes) >= _LEAST_KAPPA:
            feedback.info(
                f"The covariate {column.name} looks like a map of the same classes. If it is, give "
                "it to “Update an old map” (catfield:updatemap), which is more accurate and keeps "
                "the units that have no sample."
            )


def _kappa(values: Floats, codes: Integers) -> float:
    """Return the agreement beyond chance, once values and classes are paired off at their best.

    The first sample of each pair only shows the pairing, and so does not count.

    >>> _kappa(np.repeat([7.0, 3.0], 8), np.repeat([0, 1], 8))
    1.0
    >>> _kappa(np.arange(16.0), np.arange(16))
    0.0
    """
    known = np.isfinite(values)
    distinct, own = np.unique(values[known], return_inverse=True)
    counts = np.zeros((len(distinct), codes.max() + 1))
    np.add.at(counts, (own, codes[known]), 1)
    rows, columns = linear_sum_assignment(-counts)
    pairs, total = np.count_nonzero(counts[rows, columns]), counts.sum()
    if total - pairs < _FEWEST:
        return 0.0
    chance = counts.sum(axis=1)[rows] @ counts.sum(axis=0)[columns] / total**2
    agreeing = (counts[rows, columns].sum() - pairs) / (total - pairs)
    return float((agreeing - chance) / (1 - chance)) if chance < 1 else 0.0
