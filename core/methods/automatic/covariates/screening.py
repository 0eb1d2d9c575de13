"""Screening: which covariates say something about the classes that position does not.

A smooth raster goes with the classes by chance, as any two smooth patterns do. So both tests here
look only at what differs between neighbouring samples:

- Contrast: do a sample's neighbours differ more in the covariate where they differ in class,
  allowing for their distance? This finds a relation that changes across the map.
- Trend: does what the kriging got wrong at a held-out sample go with how the covariate there
  departs from its neighbours'? This finds a weak relation that holds everywhere.

Their sum is scaled to a score, which is about standard normal for a useless covariate. The more
of the covariates look useless, the higher a score must be to count (empirical Bayes).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....base.arrays import TINY, Floats, Integers
from ....base.feedback import Feedback
from ....samples import Samples
from ..calibration import as_shares
from ..kernel import hold_out_groups, transform
from ..partitioned_kriging import PartitionedKriging

FEWEST_KNOWN = 10
"""A covariate that is known at fewer samples is not used."""

_MOST_SAMPLES, _MOST_OF_A_BOREHOLE = 4_000, 12
_CONTRAST_NEIGHBOURS, _TREND_NEIGHBOURS = 24, 8
_WAVES = np.arange(1, 4)  # the trend in an amount is a sum of these cosines of its rank
_MOST_CODES, _MOST_CLASSES = 12, 16  # the trend looks at so many of the commonest
_USELESS = 0.1, 2.08  # the mean and deviation of the tests' sum over made-up, useless rasters
_USEFUL = 3.0, 2.0  # those of the score that is expected of a useful covariate
_PRIOR_COUNTS = 2, 1  # the useful and useless covariates that are imagined beside those given
_LEAST_BELIEF = 0.15  # a covariate is kept if it is useful with this probability
_MOST_KEPT = 64
_FULL_SCORE = 5.0  # a covariate with a lower score is given less weight


class Screening(NamedTuple):
    """The ``columns (k,)`` that are kept, best first, and their ``weights (k,)`` up to 1."""

    columns: Integers
    weights: Floats


def screen(samples: Samples, kriging: PartitionedKriging, feedback: Feedback) -> Screening:
    """Choose among the samples' covariates, given a ``kriging`` of the same samples."""
    scores = covariate_scores(samples, kriging, feedback)
    columns = np.flatnonzero(np.isfinite(scores))
    belief = _belief(scores[columns])
    weights = belief * (np.maximum(scores[columns], 1) / _FULL_SCORE) ** 2
    order = np.argsort(-weights, kind="stable")
    order = order[belief[order] > _LEAST_BELIEF][:_MOST_KEPT]
    return Screening(columns[order], weights[order] / weights.max(initial=1.0))


def covariate_scores(samples: Samples, kriging: PartitionedKriging, feedback: Feedback) -> Floats:
    """Return each covariate's score ``(c,)``; NaN if it is constant, or known at too few."""
    groups = hold_out_groups(samples)[kriging.rows]
    places = transform(samples.coords[kriging.rows], kriging.kernel.axes)
    truth = samples.indicators[kriging.rows]
    errors = truth - as_shares(kriging.held_out).T
    errors = errors[:, np.argsort(-samples.proportions, kind="stable")[:_MOST_CLASSES]]

    values = samples.covariates[kriging.rows]
    patterns: dict[bytes, list[int]] = {}
    for column, known in enumerate(np.isfinite(values.T)):
        patterns.setdefault(known.tobytes(), []).append(column)
    scores = np.full(values.shape[1], np.nan)
    for pattern, columns in patterns.items():
        rows = np.flatnonzero(np.frombuffer(pattern, bool))
        if len(rows) < FEWEST_KNOWN or np.ptp(groups[rows]) == 0:
            continue
        rows = rows[_thinned(groups[rows])]
        tests = _Tests(places[rows], groups[rows], truth[rows], errors[rows])
        for column in columns:
            feedback.step()
            if np.ptp(values[rows, column]) > 0:
                scores[column] = tests.score(values[rows, column], samples.categorical[column])
    return scores


class _Tests:
    """The two tests, among samples at ``places (n, d)``. A group is one piece of evidence."""

    def __init__(self, places: Floats, groups: Integers, truth: Floats, errors: Floats) -> None:
        self._groups = np.unique(groups, return_inverse=True)[1]
        self._errors = errors
        distance, self._around = _neighbours(places, self._groups)
        distance = distance + 1e-3 * distance.mean() + TINY
        codes = truth.argmax(axis=1)
        self._differs = 1 - truth[self._around, codes[:, None]]
        self._log_distance = _centred(np.log(distance))
        nearness = (distance[:, :1] / distance[:, :_TREND_NEIGHBOURS]) ** 2
        self._nearness = nearness / nearness.sum(axis=1, keepdims=True)

    def score(self, values: Floats, categorical: bool) -> float:
        """Return the score of a covariate that has ``values (n,)``."""
        _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
        if categorical:
            gaps = (index[:, None] != index[self._around]).astype(float)
            basis = (index[:, None] == np.argsort(-counts, kind="stable")[:_MOST_CODES]) * 1.0
        else:
            rank = (np.cumsum(counts) - counts / 2)[index] / len(values)
            gaps = np.abs(rank[:, None] - rank[self._around])
            basis = np.cos(np.pi * rank[:, None] * _WAVES) / np.sqrt(_WAVES)
        return (self._contrast(gaps) + self._trend(basis) - _USELESS[0]) / _USELESS[1]

    def _contrast(self, gaps: Floats) -> float:
        """Return a z for ``gaps (n, k)`` in the covariate being wider where the class differs."""
        gaps = _centred(np.sqrt(gaps / (gaps.mean(axis=1, keepdims=True) + TINY)))
        lags = self._log_distance
        gaps -= lags * (lags * gaps).sum() / ((lags * lags).sum() + 1e-12)
        parts = np.bincount(self._groups, (self._differs * gaps).sum(axis=1))
        return float(parts.sum() / np.sqrt(parts @ parts + 1e-12))

    def _trend(self, basis: Floats) -> float:
        """Return a z for the errors going with any of the covariate's functions ``basis (n, b)``.

        The squared length of the summed products is about a scaled chi-squared, which Wilson and
        Hilferty's cube root makes normal.
        """
        nearby = basis[self._around[:, :_TREND_NEIGHBOURS]]
        departures = basis - np.einsum("nk,nkb->nb", self._nearness, nearby)
        products = (departures[:, :, None] * self._errors[:, None]).reshape(len(basis), -1)
        parts = np.column_stack([np.bincount(self._groups, each) for each in products.T])
        squares = (parts**2).sum(axis=1)
        mean, variance = squares.sum(), 2 * (((parts.T @ parts) ** 2).sum() - squares @ squares)
        if mean < 1e-12 or variance <= 1e-9 * mean**2:
            return 0.0
        spread = variance / (9 * mean**2)
        return float((np.cbrt((parts.sum(axis=0) ** 2).sum() / mean) - 1 + spread) / spread**0.5)


def _neighbours(places: Floats, groups: Integers) -> tuple[Floats, Integers]:
    """Return the distances and rows ``(n, k)`` of each sample's nearest in other groups."""
    largest = int(np.bincount(groups).max())
    count = min(_CONTRAST_NEIGHBOURS, len(places) - largest)
    distance, rows = cKDTree(places).query(places, count + largest)
    others = np.argsort(groups[rows] == groups[:, None], axis=1, kind="stable")[:, :count]
    return np.take_along_axis(distance, others, 1), np.take_along_axis(rows, others, 1)


def _thinned(groups: Integers) -> Integers:
    """Return the rows to test on: a few from each of ``groups (n,)``, and not too many in all."""
    order = np.lexsort([np.random.default_rng(0).random(len(groups)), groups])
    place = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return np.sort(order[place < _MOST_OF_A_BOREHOLE])[:_MOST_SAMPLES]


def _belief(scores: Floats) -> Floats:
    """Return the probability ``(c,)`` that each covariate is useful, from all their scores."""
    (mean, deviation), (useful, useless) = _USEFUL, _PRIOR_COUNTS
    log_ratio = (np.maximum(scores, 0) ** 2 - ((scores - mean) / deviation) ** 2) / 2
    ratio, share = np.exp(np.minimum(log_ratio, 50)) / deviation, 0.5
    for _ in range(30):  # expectation and maximisation, for the share that is useful
        belief = share * ratio / (share * ratio + 1 - share)
        share = (belief.sum() + useful) / (len(scores) + useful + useless)
    return belief


def _centred(rows: Floats) -> Floats:
    return rows - rows.mean(axis=1, keepdims=True)
