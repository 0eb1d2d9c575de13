"""Fitting the kernel by maximum likelihood, under a weak prior.

The class indicators are taken to be Gaussian, with the kernel as their correlation. The exact
likelihood costs the cube of the number of samples. So a few compact blocks of samples are chosen
and taken as independent, and the cost does not grow with the survey.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ...samples import Samples
from ...search.partition import jittered
from .kernel import Kernel, correlation, hold_out_groups, precision, same_group

_BLOCK_SIZE = 512  # samples, at most
_BLOCKS = 4
_PER_BOREHOLE = 8  # thinning leaves a borehole about this many samples, or more
_FILL = 0.9  # the share of the blocks' room that thinning aims to fill
_STEP = 1e-7  # of the finite differences that give the kernel's slope by each parameter
_LEAST_DISTANCE = 1e-9  # keeps a slope finite where two samples coincide
_DECIMALS = 3  # kept of each parameter, so that the rounding of the coordinates leaves no trace
_FLAT_PARAMETERS = 4  # the first rows of the prior, which are all that 2-D needs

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
# The classes' indicators are not independent. Together they count as this many variables.
_LIKELIHOOD_WEIGHT = 1.5


class Block(NamedTuple):
    """Samples that are taken as independent of all others: ``(n, d)``, ``(n, v)``, ``(n,)``."""

    coords: Floats
    values: Floats
    groups: Integers


def fit_kernel(samples: Samples, rng: np.random.Generator, feedback: Feedback) -> Kernel:
    """Return the most probable kernel, taking the indicators as Gaussian in a few blocks."""
    rows = _blocks(samples, rng, feedback)
    offsets = [samples.coords[block] - samples.coords[block].mean(axis=0) for block in rows]
    units = _units(np.vstack(offsets))
    groups = hold_out_groups(samples)
    blocks = [
        Block(offset / units, _residuals(samples.indicators[block]), groups[block])
        for offset, block in zip(offsets, rows)
    ]
    prior = _PRIOR[:_FLAT_PARAMETERS] if samples.dimensions == 2 else _PRIOR
    mean, deviation, lowest, highest = prior.T
    calls = 0

    def loss(parameters: Floats) -> tuple[float, Floats]:
        nonlocal calls
        calls += 1
        feedback.step(calls / (calls + 10))
        value, gradient = negative_log_likelihood(parameters, blocks)
        excess = (parameters - mean) / deviation
        return (
            _LIKELIHOOD_WEIGHT * value + excess @ excess / 2,
            _LIKELIHOOD_WEIGHT * gradient + excess / deviation,
        )

    best = mean
    if any(np.ptp(block.values, axis=0).any() for block in blocks):
        bounds = list(zip(lowest, highest))
        options = {"ftol": 1e-6, "gtol": 0.05, "maxfun": 10 * len(mean)}
        best = minimize(loss, mean, method="L-BFGS-B", jac=True, bounds=bounds, options=options).x
    kernel = _kernel(best.round(_DECIMALS))
    return replace(
        kernel, axes=kernel.axes / units[:, None], hole_range=kernel.hole_range * units[-1]
    )


def negative_log_likelihood(parameters: Floats, blocks: list[Block]) -> tuple[float, Floats]:
    """Return the negative log likelihood, with the best sill, and its gradient."""
    kernel = _kernel(parameters)
    stepped = [_kernel(parameters + step) for step in _STEP * np.eye(len(parameters))]
    axes_slopes = np.array([other.axes - kernel.axes for other in stepped]) / _STEP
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

        slope = -2 * correlations / (distance * (1 + distance) + _LEAST_DISTANCE)  # dρ/dr, over r
        np.fill_diagonal(slope, 0.0)
        noise_slopes = np.array([other.noise(coords, pairs) - noise for other in stepped]) / _STEP
        for gradient, by_covariance in zip(gradients, (inverse, -weights @ weights.T)):
            by_distance = by_covariance * slope
            by_places = 2 * (by_distance.sum(axis=1)[:, None] * places - by_distance @ places)
            gradient += np.tensordot(axes_slopes, coords.T @ by_places)
            gradient += noise_slopes @ by_covariance[pairs]
    value = terms[0] + count * math.log(terms[1] / count)
    return value / 2, (gradients[0] + count * gradients[1] / terms[1]) / 2


def _kernel(parameters: Floats) -> Kernel:
    """Return the kernel that the rows of ``_PRIOR`` describe: four in 2-D, all in 3-D."""
    nugget, scale = np.exp(parameters[:2])
    straight, diagonal = parameters[2:4] / 2
    flat = scale * expm(np.array([[straight, diagonal], [diagonal, -straight]]))
    if len(parameters) == _FLAT_PARAMETERS:
        return Kernel(flat, nugget)
    vertical, east, north, hole_variance, hole_scale = parameters[4:]
    vertical_axis = math.exp(vertical) * np.array([east, north, 1.0])
    axes = np.column_stack([np.vstack([flat, np.zeros(2)]), vertical_axis])
    return Kernel(axes, nugget, math.exp(hole_variance), math.exp(-hole_scale))


def _units(coords: Floats) -> Floats:
    """Return a length ``(d,)`` for each axis: the samples' horizontal or vertical spread.

    Where one of the two spreads is zero, the other is used.
    """
    variance = coords.var(axis=0) * (np.ptp(coords, axis=0) > 0)
    flat, vertical = variance[:2].sum(), variance[2:].sum()
    return np.sqrt([flat or vertical or 1.0] * 2 + [vertical or flat or 1.0])[: coords.shape[1]]


def _residuals(indicators: Floats) -> Floats:
    """Return the indicators of the classes that are present, less an even share."""
    present = indicators[:, indicators.any(axis=0)]
    return present - 1 / present.shape[1]


def _blocks(samples: Samples, rng: np.random.Generator, feedback: Feedback) -> list[Integers]:
    """Return the rows of a few compact blocks, by preference with more than one class."""
    coords = jittered(samples.coords / _units(samples.coords))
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
    quota = max(_PER_BOREHOLE, _FILL * _BLOCKS * _BLOCK_SIZE / len(sizes))
    return np.flatnonzero(rng.random(len(samples)) * sizes[hole] < quota)
