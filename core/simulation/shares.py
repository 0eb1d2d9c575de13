"""What the samples say of each class's true share of a map, and how far that may be off.

The shares are the block kriging of the classes' indicators over the whole map. So a cluster counts
for little more than one sample, and a sample alone in a gap for much. The kriging variance says how
many independent, random samples the survey is worth for each class, and the share follows the beta
distribution that so many would give.

No method takes part, so the intervals are the same, and as true, whichever one drew the map.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist, pdist
from scipy.special import betaincinv, ndtr

from ..base.arrays import TINY, Floats, Integers
from ..base.feedback import Feedback
from ..base.linalg import invert_large
from ..continuity.variogram_fit import Fixed, fit_variogram
from ..samples import Samples
from .intervals import INTERVAL
from .path import multigrid_path

_MOST_POINTS = 20_000  # that stand for the map
_BOX_SAMPLES, _BOX_POINTS = 512, 1_500  # at most, in one kriging
_PRIOR_COUNT = 0.3  # samples of a class, and of the others, that are added to those it is worth
# The correlation is 1 / (1 + 2h)² at h ranges. Its long tail carries the regional pattern, and its
# steep start takes over a part of the fitted nugget.
_STEEPNESS, _NUGGET_LEFT = 2.0, 0.7
_LEAST_OWN_VARIANCE = 0.1  # of what all classes together suggest


@dataclass(frozen=True)
class Shares:
    """The distribution of the true shares of K classes.

    Attributes:
        estimate: ``(K,)`` the kriged shares.
        worth: ``(K,)`` how many random samples would tell each share as well.
        correlation: ``(K, K)`` of the estimates' errors. Classes that border each other trade area.
    """

    estimate: Floats
    worth: Floats
    correlation: Floats

    @property
    def interval(self) -> Floats:
        """``(2, K)`` the shares between which the true ones lie nine times in ten."""
        return self._quantiles(np.array(INTERVAL)[:, None])

    @property
    def deviation(self) -> Floats:
        """``(K,)`` the standard deviation of each share."""
        own, others = self._counts
        return np.sqrt(own * others / (own + others + 1)) / (own + others)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Return ``(count, K)`` shares that are all as likely. They are positive and sum to 1."""
        values, vectors = np.linalg.eigh(self.correlation)
        root = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
        drawn = self._quantiles(ndtr(rng.standard_normal((count, len(root))) @ root)) + TINY
        return drawn / drawn.sum(axis=1, keepdims=True)

    @property
    def _counts(self) -> tuple[Floats, Floats]:
        own = self.worth * self.estimate
        return own + _PRIOR_COUNT, self.worth - own + _PRIOR_COUNT

    def _quantiles(self, levels: Floats) -> Floats:
        return betaincinv(*self._counts, levels) if len(self.worth) > 1 else np.ones(levels.shape)


def estimate_shares(samples: Samples, points: Floats, feedback: Feedback) -> Shares:
    """Return the classes' shares of the map over which ``points (m, d)`` are evenly spread.

    Here three samples of sand lie close together, and stand for no more than the one of clay:

    >>> samples = Samples.from_arrays([[0, 0], [0, 0.1], [0.1, 0], [9, 0]], ["sand"] * 3 + ["clay"])
    >>> line = np.column_stack([np.linspace(0, 9, 50), np.zeros(50)])
    >>> estimate_shares(samples, line, Feedback()).estimate.round(1)
    array([0.5, 0.5])
    """
    rng = np.random.default_rng(0)
    if len(points) > _MOST_POINTS:
        points = points[rng.choice(len(points), _MOST_POINTS, replace=False)]
    quiet = feedback.part(0.0, 0.5, quiet=True)
    variogram = fit_variogram(samples, samples.indicators, Fixed(), quiet)
    nugget = _NUGGET_LEFT * variogram.nugget / variogram.sill
    places, targets = (
        variogram.anisotropy.apply(each - samples.coords[0]) * (_STEEPNESS / variogram.range)
        for each in (samples.coords, points)
    )
    rows = np.arange(len(places))
    if len(rows) > _BOX_SAMPLES:
        rows = np.unique(cKDTree(places, balanced_tree=False).query(targets)[1])

    count, done = len(samples.classes), 0.0
    estimate, covariance = np.zeros(count), np.zeros((count, count))
    for members, inside in _boxes(places, rows, targets):
        feedback.step(0.5 + done / 2)
        weight = len(inside) / len(targets)
        spread = inside[multigrid_path(inside, rng, feedback)[:_BOX_POINTS]]
        mean, errors = _block_kriging(places[members], samples.indicators[members], spread, nugget)
        estimate += weight * mean
        covariance += weight**2 * errors
        done += weight

    estimate = np.maximum(estimate, 0.0)
    deviation = np.sqrt(np.maximum(covariance.diagonal(), TINY))
    correlation = covariance / deviation / deviation[:, None]
    np.fill_diagonal(correlation, 1.0)
    variances = _relative_variances(covariance.diagonal(), samples)
    # Kriging claims too much on smooth maps, whose small bodies the samples miss. So it is
    # believed only half way where it makes them worth more than their number.
    variances = np.maximum(variances, np.sqrt(variances / len(samples)))
    worth = 1 / (variances + 1 / len(points))  # the points are themselves a sample of the map
    return Shares(estimate / estimate.sum(), worth, correlation)


def _boxes(places: Floats, rows: Integers, targets: Floats) -> Iterator[tuple[Integers, Floats]]:
    """Halve space until each box has few of the ``rows``, and yield those with its targets."""
    if not len(targets):
        return
    if len(rows) <= _BOX_SAMPLES:
        yield rows, targets
        return
    axis = places[rows].var(axis=0).argmax()
    lower, upper = np.array_split(rows[np.argsort(places[rows, axis], kind="stable")], 2)
    below = targets[:, axis] < (places[lower[-1], axis] + places[upper[0], axis]) / 2
    yield from _boxes(places, lower, targets[below])
    yield from _boxes(places, upper, targets[~below])


def _block_kriging(
    places: Floats, indicators: Floats, targets: Floats, nugget: float
) -> tuple[Floats, Floats]:
    """Return the means ``(K,)`` of ``indicators (n, K)`` over the targets, and their covariance."""

    def covariances(distances: Floats) -> Floats:
        distances += 1
        return np.divide(1 - nugget, np.square(distances, out=distances), out=distances)

    among = covariances(cdist(places, places)) + nugget * np.eye(len(places))
    to_block = covariances(cdist(places, targets)).mean(axis=1)
    within = (2 * covariances(pdist(targets)).sum() / len(targets) + 1 - nugget) / len(targets)
    inverse = invert_large(among.copy())[0]
    even = inverse.sum(axis=1)
    weights = inverse @ to_block
    weights += even * (1 - weights.sum()) / even.sum()
    variance = within + weights @ (among @ weights - 2 * to_block)

    residuals = indicators - even @ indicators / even.sum()
    sills = residuals.T @ inverse @ residuals / max(len(places) - 1, 1)
    return weights @ indicators, max(variance, 0.0) * sills


def _relative_variances(variances: Floats, samples: Samples) -> Floats:
    """Return the shares' ``variances (K,)`` over those that a single random sample would leave.

    A class's own figure is noisy, so it is drawn half way to that of all classes together.
    """
    single = np.maximum(samples.proportions * (1 - samples.proportions), TINY)
    pooled = variances.sum() / single.sum() if len(samples) > 1 else 1.0
    return np.sqrt(pooled * np.maximum(variances / single, _LEAST_OWN_VARIANCE * pooled))
