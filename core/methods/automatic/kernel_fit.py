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
from scipy.linalg import block_diag, expm
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ...base.linalg import invert_large
from ...samples import Samples
from ...search.partition import jittered
from ...structures.offsets import BARRIER_WEIGHT
from .kernel import Kernel, correlation, covariance, hold_out_groups, same_group
from .spacing import vertical_step

_BLOCK_SIZE = {2: 512, 3: 360}  # samples at most, in 2-D and in 3-D
_BLOCKS = 4
# Among so many 2-D samples, smaller blocks still cover much of the map, and save a third of a run.
_MIDDLING, _SMALL_BLOCK = range(1025, 4097), 256
_PER_BOREHOLE = 8  # thinning leaves a borehole about this many samples, or more
_FILL = 0.9  # the share of the blocks' room that thinning aims to fill
_STEP = 1e-7  # of the finite differences that give the kernel's slope by each parameter
_LEAST_DISTANCE = 1e-9  # keeps a slope finite where two samples coincide
_DECIMALS = 3  # kept of each parameter, so that the rounding of the coordinates leaves no trace
_FLAT_PARAMETERS = 4  # the first rows of the prior, which are all that 2-D needs
_VERTICAL = 4  # the row of the vertical range
_FEWEST_STEPS = 2.0  # that range spans at least so many steps between the samples of a hole
_LEVEL_PARAMETERS = 9  # and those that 3-D needs under level or unknown ground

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
        (0.5, 0.5, 0.0, 1.0),  # how far beds follow the ground
    ]
)
# A few holes, whose samples repeat each other, would argue for any range and grain. So in 3-D these
# take the place of the rows from the horizontal range to the vertical one.
_AMONG_HOLES = [(1.0, 1.6, -1.5, 8.0), *[(0.0, 0.3, -0.9, 0.9)] * 2, (1.0, 2.0, -2.0, 8.0)]
# With faults there is a last parameter: the log of their weight. It counts as 0 below the least.
_FAULT_PRIOR, _LEAST_FAULT_WEIGHT = (-1.0, 1.5, -5.0, 4.0), 0.3
# The classes' indicators are not independent. Together they count as this many variables.
_LIKELIHOOD_WEIGHT = 1.5


class Block(NamedTuple):
    """Samples that are taken as independent of all others: ``(n, d)``, ``(n, v)``, ``(n,)``.

    Where beds may follow the ground, its relief is a fourth coordinate. The last ``offsets``
    coordinates are those of the faults.
    """

    coords: Floats
    values: Floats
    groups: Integers
    offsets: int = 0


def fit_kernel(samples: Samples, rng: np.random.Generator, feedback: Feedback) -> Kernel:
    """Return the most probable kernel, taking the indicators as Gaussian in a few blocks.

    The samples' ``ground``, if they have one, has no gaps.
    """
    rows = _blocks(samples, rng, feedback)
    offsets = [samples.coords[block] - samples.coords[block].mean(axis=0) for block in rows]
    units = _units(np.vstack(offsets))
    groups = hold_out_groups(samples)
    count = _FLAT_PARAMETERS if samples.dimensions == 2 else _LEVEL_PARAMETERS
    offsets = [offset / units for offset in offsets]
    if samples.ground is not None and np.ptp(samples.ground):
        count = len(_PRIOR)
        reliefs = (samples.ground[block] / units[2] for block in rows)
        offsets = [np.column_stack(pair) for pair in zip(offsets, reliefs)]
    blocks = [
        Block(offset, _residuals(samples.indicators[block]), groups[block])
        for offset, block in zip(offsets, rows)
    ]
    prior, faults = _PRIOR[:count].copy(), samples.faults
    if samples.dimensions == 3:
        prior[1 : _VERTICAL + 1] = _AMONG_HOLES
    if faults is not None:
        forced = math.log(BARRIER_WEIGHT)
        prior = np.vstack(
            [prior, (forced, 1, forced, forced) if faults.given.barrier else _FAULT_PRIOR]
        )
        blocks = [
            block._replace(
                coords=np.hstack([block.coords, faults.at(samples.coords[own]) / units[0]]),
                offsets=faults.count,
            )
            for block, own in zip(blocks, rows)
        ]
    mean, deviation, lowest, highest = prior.T.copy()
    if step := vertical_step(samples):
        # A log is continuous, but holes that agree level by level would deny it.
        shortest = math.log(units[2] / (_FEWEST_STEPS * step))
        highest[_VERTICAL] = np.clip(shortest, lowest[_VERTICAL], highest[_VERTICAL])
        mean[_VERTICAL] = min(mean[_VERTICAL], highest[_VERTICAL])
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
        if samples.dimensions == 2 and len(samples) >= _MIDDLING.start and faults is None:
            options["ftol"] = 1e-3  # a dense map is no more accurate for the last steps
        if count == len(_PRIOR):  # halfway between flat and draped beds the loss may have no slope
            ends = (np.where(np.arange(len(mean)) == count - 1, end, mean) for end in (0, 1))
            best = min(ends, key=lambda at: loss(at)[0])
        best = minimize(loss, best, method="L-BFGS-B", jac=True, bounds=bounds, options=options).x
    kernel = _kernel(best.round(_DECIMALS), faults is not None)
    faulted = kernel.fault_weight > _LEAST_FAULT_WEIGHT * kernel.scale
    return replace(
        kernel,
        axes=kernel.axes / units[:, None],
        hole_range=kernel.hole_range * units[-1],
        fault_weight=faulted * kernel.fault_weight / units[0],
    )


def negative_log_likelihood(parameters: Floats, blocks: list[Block]) -> tuple[float, Floats]:
    """Return the negative log likelihood, with the best sill, and its gradient."""
    faulted = blocks[0].offsets > 0
    kernel = _kernel(parameters, faulted)
    stepped = [_kernel(parameters + step, faulted) for step in _STEP * np.eye(len(parameters))]
    axes, *others = (_all_axes(each, blocks[0]) for each in (kernel, *stepped))
    axes_slopes = (np.array(others) - axes) / _STEP
    count = sum(len(block.coords) for block in blocks)
    # The two terms of the likelihood: log determinant and sum of squares.
    terms, gradients = np.zeros(2), np.zeros((2, len(parameters)))
    for coords, values, groups, _ in blocks:
        places = coords @ axes
        distance = cdist(places, places)
        correlations = correlation(distance.copy())
        pairs = same_group(groups)
        noise = kernel.noise(coords[:, :3], pairs)
        inverse, log_determinant = invert_large(covariance(correlations.copy(), noise, pairs))
        weights = inverse @ values
        terms += log_determinant, (weights * values).sum()

        slope = -2 * correlations / (distance * (1 + distance) + _LEAST_DISTANCE)  # dρ/dr, over r
        np.fill_diagonal(slope, 0.0)
        stepped_noise = np.array([other.noise(coords[:, :3], pairs) for other in stepped])
        noise_slopes = (stepped_noise - noise) / _STEP
        for gradient, by_covariance in zip(gradients, (inverse, -weights @ weights.T)):
            by_distance = by_covariance * slope
            by_places = 2 * (by_distance.sum(axis=1)[:, None] * places - by_distance @ places)
            gradient += np.tensordot(axes_slopes, coords.T @ by_places)
            gradient += noise_slopes @ by_covariance[pairs]
    value = terms[0] + count * math.log(terms[1] / count)
    return value / 2, (gradients[0] + count * gradients[1] / terms[1]) / 2


def _kernel(parameters: Floats, faulted: bool = False) -> Kernel:
    """Return the kernel that the rows of ``_PRIOR`` describe: as many as are given."""
    if faulted:
        weight = math.exp(parameters[1] + parameters[-1])
        return replace(_kernel(parameters[:-1]), fault_weight=weight)
    nugget, scale = np.exp(parameters[:2])
    straight, diagonal = parameters[2:4] / 2
    flat = scale * expm(np.array([[straight, diagonal], [diagonal, -straight]]))
    if len(parameters) == _FLAT_PARAMETERS:
        return Kernel(flat, nugget)
    vertical, east, north, hole_variance, hole_scale = parameters[4:_LEVEL_PARAMETERS]
    vertical_axis = math.exp(vertical) * np.array([east, north, 1.0])
    axes = np.column_stack([np.vstack([flat, np.zeros(2)]), vertical_axis])
    following = float(parameters[-1]) if len(parameters) > _LEVEL_PARAMETERS else 0.0
    return Kernel(axes, nugget, math.exp(hole_variance), math.exp(-hole_scale), following)


def _all_axes(kernel: Kernel, block: Block) -> Floats:
    """Return the kernel's axes for all the coordinates of a block."""
    columns = block.coords.shape[1] - block.offsets
    axes = np.vstack([kernel.axes, -kernel.following * kernel.axes[-1]])[:columns]
    return block_diag(axes, kernel.fault_weight * np.eye(block.offsets))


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
    small = samples.dimensions == 2 and len(samples) in _MIDDLING and samples.faults is None
    while len(blocks[-1]) > (_SMALL_BLOCK if small else _BLOCK_SIZE[samples.dimensions]):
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
    quota = max(_PER_BOREHOLE, _FILL * _BLOCKS * _BLOCK_SIZE[3] / len(sizes))
    return np.flatnonzero(rng.random(len(samples)) * sizes[hole] < quota)
