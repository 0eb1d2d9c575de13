"""The correlation that all classes share, and its fit by maximum likelihood.

The correlation at distance r is 1 / (1 + r)². It is a mixture of exponentials of all ranges: as
sharp as they are at a boundary, with a long tail that carries the regional pattern. The variogram
models of ``core.variogram`` have neither that tail nor a dip.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm, lapack
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ..arrays import Floats, Integers
from ..feedback import Feedback
from ..samples import Samples

MEAN_VARIANCE = 0.2
"""The variance of a class's unknown local share, added to every covariance."""

_BLOCK_SIZE = 512
_BLOCKS = 4
_PER_BOREHOLE = 20
_JITTER = 1e-6

# A row for each parameter: the mean and standard deviation of its prior, and its bounds. Lengths
# are in units of the spread of a block of samples.
_PRIOR = np.array(
    [
        (-3.5, 2.2, -9.0, 4.0),  # log nugget
        (1.0, 1.6, -5.0, 8.0),  # log of 1 / horizontal range
        (0.0, 1.0, -4.0, 4.0),  # stretch along the axes
        (0.0, 1.0, -4.0, 4.0),  # stretch along the diagonals
        (1.0, 2.0, -5.0, 8.0),  # log of 1 / vertical range
        (0.0, 2.0, -50.0, 50.0),  # dip to the east
        (0.0, 2.0, -50.0, 50.0),  # dip to the north
    ]
)
_EVIDENCE = 1.5  # the classes are not independent: together they count as this many variables


@dataclass(frozen=True)
class Kernel:
    """A fitted correlation.

    Attributes:
        axes: ``(d, d)``; ``coords @ axes`` is the space in which r is plain distance.
        nugget: the variance of the noise, where that of the correlated part is 1.
    """

    axes: Floats
    nugget: float

    def rows(self) -> list[tuple[str, float]]:
        """Return the values, named for a ``Table``. At the range the correlation is a quarter."""
        directions, scales, _ = np.linalg.svd(self.axes[:2, :2])
        rows = [
            ("Range", 1 / scales[1]),
            ("Azimuth (degrees)", math.degrees(math.atan2(*directions[:, 1])) % 180),
            ("Anisotropy ratio", scales[1] / scales[0]),
            ("Nugget (share of the sill)", self.nugget / (1 + self.nugget)),
        ]
        if len(self.axes) == 3:
            east, north, up = self.axes[:, 2]
            rows += [
                ("Vertical range", 1 / up),
                ("Dip (degrees)", math.degrees(math.atan2(math.hypot(east, north), up))),
                ("Dip direction (degrees)", math.degrees(math.atan2(east, north)) % 360),
            ]
        return [(name, float(value)) for name, value in rows]


def correlation(distance: Floats) -> Floats:
    """Return 1 / (1 + distance)², in place."""
    distance += 1
    distance *= distance
    return np.divide(1, distance, out=distance)


def precision(correlations: Floats, nugget: float) -> tuple[Floats, float]:
    """Return the inverse ``(n, n)`` of the samples' covariance, and its log determinant."""
    covariance = correlations + MEAN_VARIANCE
    covariance.flat[:: len(covariance) + 1] += nugget
    factor = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)[0]
    log_determinant = 2 * float(np.log(factor.diagonal()).sum())
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse, log_determinant


def transform(coords: Floats, matrix: Floats) -> Floats:
    """Return ``coords (m, d) @ matrix (d, e)``, rounded in the same way for any m."""
    result = coords[:, :1] * matrix[0]
    for axis in range(1, len(matrix)):
        result += coords[:, axis, None] * matrix[axis]
    return result


def untied(coords: Floats) -> Floats:
    """Return ``coords (n, d)`` moved by a hair, so that rounding never has to settle a tie."""
    hair = _JITTER * (coords.std(axis=0).max() or 1.0)
    return coords + np.random.default_rng(0).uniform(-hair, hair, coords.shape)


def fit_kernel(samples: Samples, rng: np.random.Generator, feedback: Feedback) -> Kernel:
    """Return the most probable kernel, taking the indicators as Gaussian in a few blocks."""
    rows = _blocks(samples, rng)
    offsets = [samples.coords[block] - samples.coords[block].mean(axis=0) for block in rows]
    units = _units(np.vstack(offsets))
    blocks = [
        (offset / units, _residuals(samples.indicators[block]))
        for offset, block in zip(offsets, rows)
    ]
    mean, deviation, lowest, highest = _PRIOR[: 4 if samples.dimensions == 2 else 7].T
    calls = 0

    def loss(parameters: Floats) -> tuple[float, Floats]:
        nonlocal calls
        calls += 1
        feedback.step(calls / (calls + 10))
        value, gradient = misfit(parameters, blocks)
        excess = (parameters - mean) / deviation
        return _EVIDENCE * value + excess @ excess / 2, _EVIDENCE * gradient + excess / deviation

    best = mean
    if any(np.ptp(residuals, axis=0).any() for _, residuals in blocks):
        bounds = list(zip(lowest, highest))
        options = {"ftol": 1e-6, "gtol": 0.05, "maxfun": 40}
        best = minimize(loss, mean, method="L-BFGS-B", jac=True, bounds=bounds, options=options).x
    best = best.round(3)  # so that the rounding of the coordinates leaves no trace
    return Kernel(_axes(best) / units[:, None], math.exp(best[0]))


def misfit(parameters: Floats, blocks: list[tuple[Floats, Floats]]) -> tuple[float, Floats]:
    """Return the negative log likelihood, with the best sill, and its gradient.

    Each block is independent of the others, and has coordinates ``(n, d)`` and values ``(n, v)``.
    """
    axes, nugget = _axes(parameters), math.exp(parameters[0])
    nudges = 1e-6 * np.eye(len(parameters))
    axes_slopes = np.array([_axes(parameters + h) - _axes(parameters - h) for h in nudges]) / 2e-6
    count = sum(len(coords) for coords, _ in blocks)
    # The two terms of the likelihood: log determinant and sum of squares.
    terms, gradients = np.zeros(2), np.zeros((2, len(parameters)))
    for coords, values in blocks:
        places = coords @ axes
        distance = cdist(places, places)
        correlations = correlation(distance.copy())
        inverse, log_determinant = precision(correlations, nugget)
        weights = inverse @ values
        terms += log_determinant, np.vdot(weights, values)
        slope = -2 * correlations / (distance * (1 + distance) + 1e-9)  # dρ/dr, over r
        np.fill_diagonal(slope, 0.0)
        for gradient, by_covariance in zip(gradients, (inverse, -weights @ weights.T)):
            pull = by_covariance * slope
            by_places = 2 * (pull.sum(axis=1)[:, None] * places - pull @ places)
            gradient += np.tensordot(axes_slopes, coords.T @ by_places)
            gradient[0] += nugget * np.trace(by_covariance)
    value = terms[0] + count * math.log(terms[1] / count)
    return value / 2, (gradients[0] + count * gradients[1] / terms[1]) / 2


def _axes(parameters: Floats) -> Floats:
    _, scale, straight, diagonal, *vertical = parameters
    axes = np.zeros((3, 3) if vertical else (2, 2))
    axes[:2, :2] = math.exp(scale) * expm(
        np.array([[straight, diagonal], [diagonal, -straight]]) / 2
    )
    if vertical:
        axes[:, 2] = math.exp(vertical[0]) * np.array([*vertical[1:], 1.0])
    return axes


def _units(coords: Floats) -> Floats:
    """Return ``(d,)`` the horizontal spread, twice, and the vertical; either stands in for none."""
    variance = coords.var(axis=0) * (np.ptp(coords, axis=0) > 0)
    flat, upright = variance[:2].sum(), variance[2:].sum()
    return np.sqrt([flat or upright or 1.0] * 2 + [upright or flat or 1.0])[: coords.shape[1]]


def _residuals(indicators: Floats) -> Floats:
    present = indicators[:, indicators.any(axis=0)]
    return present - 1 / present.shape[1]


def _blocks(samples: Samples, rng: np.random.Generator) -> list[Integers]:
    """Return the rows of a few compact blocks, by preference with more than one class."""
    coords = untied(samples.coords / _units(samples.coords))
    blocks = [_thinned(samples, rng)]
    while len(blocks[-1]) > _BLOCK_SIZE:
        halves = []
        for rows in blocks:
            along = coords[rows, coords[rows].var(axis=0).argmax()]
            halves += np.split(rows[np.argpartition(along, len(rows) // 2)], [len(rows) // 2])
        blocks = halves
    codes = samples.codes
    shuffled = [np.sort(blocks[index]) for index in rng.permutation(len(blocks))]
    return sorted(shuffled, key=lambda rows: bool(np.ptp(codes[rows]) == 0))[:_BLOCKS]


def _thinned(samples: Samples, rng: np.random.Generator) -> Integers:
    """Return rows of the samples, so few from each borehole that a block spans many holes."""
    if samples.groups is None or samples.dimensions == 2:
        return np.arange(len(samples))
    _, hole, sizes = np.unique(samples.groups, return_inverse=True, return_counts=True)
    quota = max(_PER_BOREHOLE, _BLOCKS * _BLOCK_SIZE / 2 / len(sizes))
    return np.flatnonzero(rng.random(len(samples)) * sizes[hole] < quota)
