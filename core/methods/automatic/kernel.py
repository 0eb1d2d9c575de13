"""The correlation that all classes share, and its fit by maximum likelihood.

The correlation at distance r is 1 / (1 + r)². It is a mixture of exponentials of all ranges: as
sharp as they are at a boundary, with a long tail that carries the regional pattern. The variogram
models of ``core.variogram`` have neither that tail nor a dip.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm, lapack
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ...samples import Samples

Pairs = tuple[Integers, ...]

MEAN_VARIANCE = 0.2
"""The variance of a class's unknown local share, added to every covariance."""

_BLOCK_SIZE = 512
_BLOCKS = 4
_PER_BOREHOLE = 8
_JITTER = 1e-6
_NUDGE = 1e-7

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
        (-2.0, 2.2, -9.0, 4.0),  # log variance of what is peculiar to a borehole
        (1.0, 1.6, -5.0, 8.0),  # log of 1 / its range down the hole
    ]
)
_EVIDENCE = 1.5  # the classes are not independent: together they count as this many variables


@dataclass(frozen=True)
class Kernel:
    """A fitted correlation.

    Attributes:
        axes: ``(d, d)``; ``coords @ axes`` is the space in which r is plain distance.
        nugget: the variance of the noise, where that of the correlated part is 1.
        hole_variance: that of what a borehole shares with no other: lenses too small to reach the
            next hole, and the habits of whoever logged it. Without this part, such runs of one
            class would pass for a short horizontal range.
        hole_range: its range down the hole.
    """

    axes: Floats
    nugget: float
    hole_variance: float = 0.0
    hole_range: float = 1.0

    def noise(self, coords: Floats, pairs: Pairs) -> Floats:
        """Return the covariance ``(p,)`` of what cannot be mapped, for pairs in one borehole."""
        first, second = pairs
        lags = np.abs(coords[first, -1] - coords[second, -1]) / self.hole_range
        return self.nugget * (first == second) + self.hole_variance * correlation(lags)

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


class Block(NamedTuple):
    """Samples taken as independent of all others: ``(n, d)``, ``(n, v)`` and ``(n,)``."""

    coords: Floats
    values: Floats
    groups: Integers


def correlation(distance: Floats) -> Floats:
    """Return 1 / (1 + distance)², in place."""
    distance += 1
    distance *= distance
    return np.divide(1, distance, out=distance)


def same_group(groups: Integers) -> Pairs:
    """Return the rows and columns of the pairs that share one of ``groups (n,)``, selves too."""
    return np.nonzero(groups[:, None] == groups)


def precision(correlations: Floats, noise: Floats, pairs: Pairs) -> tuple[Floats, float]:
    """Return the inverse ``(n, n)`` of the samples' covariance, and its log determinant."""
    covariance = correlations + MEAN_VARIANCE
    covariance[pairs] += noise
    factor = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)[0]
    log_determinant = 2 * float(np.log(factor.diagonal()).sum())
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse, log_determinant


def transform(coords: Floats, matrix: Floats) -> Floats:
    """Return ``coords (m, d) @ matrix (d, e)``, rounded in the same way for any m and e."""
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
    rows = _blocks(samples, rng, feedback)
    offsets = [samples.coords[block] - samples.coords[block].mean(axis=0) for block in rows]
    units = _units(np.vstack(offsets))
    groups = held_out_together(samples)
    blocks = [
        Block(offset / units, _residuals(samples.indicators[block]), groups[block])
        for offset, block in zip(offsets, rows)
    ]
    mean, deviation, lowest, highest = _PRIOR[: 4 if samples.dimensions == 2 else None].T
    calls = 0

    def loss(parameters: Floats) -> tuple[float, Floats]:
        nonlocal calls
        calls += 1
        feedback.step(calls / (calls + 10))
        value, gradient = misfit(parameters, blocks)
        excess = (parameters - mean) / deviation
        return _EVIDENCE * value + excess @ excess / 2, _EVIDENCE * gradient + excess / deviation

    best = mean
    if any(np.ptp(block.values, axis=0).any() for block in blocks):
        bounds = list(zip(lowest, highest))
        options = {"ftol": 1e-6, "gtol": 0.05, "maxfun": 10 * len(mean)}
        best = minimize(loss, mean, method="L-BFGS-B", jac=True, bounds=bounds, options=options).x
    kernel = _kernel(best.round(3))  # so that the rounding of the coordinates leaves no trace
    return replace(
        kernel, axes=kernel.axes / units[:, None], hole_range=kernel.hole_range * units[-1]
    )


def held_out_together(samples: Samples) -> Integers:
    """Return ``(n,)`` numbers from 0: one for each borehole, or without several, each sample."""
    if samples.groups is None or samples.dimensions == 2 or np.ptp(samples.groups) == 0:
        return np.arange(len(samples))
    return np.unique(samples.groups, return_inverse=True)[1]


def misfit(parameters: Floats, blocks: list[Block]) -> tuple[float, Floats]:
    """Return the negative log likelihood, with the best sill, and its gradient."""
    kernel = _kernel(parameters)
    nudged = [_kernel(parameters + nudge) for nudge in _NUDGE * np.eye(len(parameters))]
    axes_slopes = np.array([other.axes - kernel.axes for other in nudged]) / _NUDGE
    count = sum(len(block.coords) for block in blocks)
    # The two terms of the likelihood: log determinant and sum of squares.
    terms, gradients = np.zeros(2), np.zeros((2, len(parameters)))
    for coords, values, groups in blocks:
        places = coords @ kernel.axes
        distance = cdist(places, places)
        correlations = correlation(distance.copy())
        pairs = same_group(groups)
        noise = kernel.noise(coords, pairs)
        inverse, log_determinant = precision(correlations, noise, pairs)
        weights = inverse @ values
        terms += log_determinant, (weights * values).sum()

        slope = -2 * correlations / (distance * (1 + distance) + 1e-9)  # dρ/dr, over r
        np.fill_diagonal(slope, 0.0)
        noise_slopes = np.array([other.noise(coords, pairs) - noise for other in nudged]) / _NUDGE
        for gradient, by_covariance in zip(gradients, (inverse, -weights @ weights.T)):
            pull = by_covariance * slope
            by_places = 2 * (pull.sum(axis=1)[:, None] * places - pull @ places)
            gradient += np.tensordot(axes_slopes, coords.T @ by_places)
            gradient += noise_slopes @ by_covariance[pairs]
    value = terms[0] + count * math.log(terms[1] / count)
    return value / 2, (gradients[0] + count * gradients[1] / terms[1]) / 2


def _kernel(parameters: Floats) -> Kernel:
    """Return the kernel that the rows of ``_PRIOR`` describe: four in 2-D, all in 3-D."""
    nugget, scale = np.exp(parameters[:2])
    straight, diagonal = parameters[2:4] / 2
    flat = scale * expm(np.array([[straight, diagonal], [diagonal, -straight]]))
    if len(parameters) == 4:
        return Kernel(flat, nugget)
    vertical, east, north, hole_variance, hole_scale = parameters[4:]
    upright = math.exp(vertical) * np.array([east, north, 1.0])
    axes = np.column_stack([np.vstack([flat, np.zeros(2)]), upright])
    return Kernel(axes, nugget, math.exp(hole_variance), math.exp(-hole_scale))


def _units(coords: Floats) -> Floats:
    """Return ``(d,)`` the horizontal spread, twice, and the vertical; either stands in for none."""
    variance = coords.var(axis=0) * (np.ptp(coords, axis=0) > 0)
    flat, upright = variance[:2].sum(), variance[2:].sum()
    return np.sqrt([flat or upright or 1.0] * 2 + [upright or flat or 1.0])[: coords.shape[1]]


def _residuals(indicators: Floats) -> Floats:
    present = indicators[:, indicators.any(axis=0)]
    return present - 1 / present.shape[1]


def _blocks(samples: Samples, rng: np.random.Generator, feedback: Feedback) -> list[Integers]:
    """Return the rows of a few compact blocks, by preference with more than one class."""
    coords = untied(samples.coords / _units(samples.coords))
    blocks = [_thinned(samples, rng)]
    while len(blocks[-1]) > _BLOCK_SIZE:
        feedback.step()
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
    quota = max(_PER_BOREHOLE, 0.9 * _BLOCKS * _BLOCK_SIZE / len(sizes))
    return np.flatnonzero(rng.random(len(samples)) * sizes[hole] < quota)
