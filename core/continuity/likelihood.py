"""The likelihood of a variogram, and its gradient.

It is Vecchia's approximation. The samples are put in a random order, and the likelihood is the
product of conditionals: the probability of one sample, the target, given its nearest predecessors.
Early samples have distant predecessors and late samples close ones, so every scale counts. Only
some hundreds of conditionals are used, so the cost does not grow with the survey.

Several columns of values, such as the indicators of all classes, share one correlation. Each has
its own variance.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..base.arrays import TINY, Floats, Integers
from ..base.linalg import backward, cholesky, forward
from ..samples import Samples
from ..search import Neighbourhood
from .anisotropy import Anisotropy
from .variogram import MODELS, Variogram

_CONDITIONALS = 700
_WITHIN_HOLES = _CONDITIONALS // 3  # further ones in 3-D, which may use the target's own borehole
_PREDECESSORS = 12
_FEWEST_HOLES = 5  # with fewer, samples are taken singly, as in 2-D
_GROWTH = 1.3  # predecessors are searched anew each time the order has grown by this factor
_STEP = 1e-6  # of the finite difference that gives the model's slope
_LEAST_VARIANCE = 1e-12


class Misfit(NamedTuple):
    """The mean negative log likelihood, and the best factor on the sill.

    ``slopes()`` gives the derivatives of ``value`` by the variogram's ``terms_of``, and
    ``each (s,)`` holds the terms whose mean is the value.
    """

    value: float
    scale: float
    slopes: Callable[[], Floats]
    each: Floats


def terms_of(variogram: Variogram) -> Floats:
    """Return the partial sill, the nugget, and the factors of x², xy, y² and z² in (h / range)²."""
    axes = variogram.anisotropy.apply(np.eye(3)) / variogram.range
    metric = axes @ axes.T
    factors = metric[0, 0], 2 * metric[0, 1], metric[1, 1], metric[2, 2]
    return np.array([variogram.partial_sill, variogram.nugget, *factors])


class Likelihood:
    """The conditionals of ``values (n, v)`` at the samples, ready to be judged under a variogram.

    Predecessors are the nearest under the vertical ratio of ``shape``.

    Attributes:
        count: the number of conditionals.
        effective_count: that times the number of independent columns that the values are worth.
    """

    def __init__(self, samples: Samples, values: Floats, shape: Anisotropy) -> None:
        vertical_only = Anisotropy(vertical_ratio=shape.vertical_ratio)
        members = _all_conditionals(vertical_only.apply(samples.coords), samples.groups)
        self.radius = samples.radius
        self._pairs = np.tril_indices(len(members), -1)
        self._present = members[self._pairs[1]] >= 0
        self._present &= members[self._pairs[0]] >= 0
        places = samples.coords.T[:, members]
        x, y, *z = places[:, self._pairs[0]] - places[:, self._pairs[1]]
        self._monomials = np.array([x * x, x * y, y * y, *np.square(z)])
        residuals = (values[members] - values.mean(axis=0)) * (members >= 0)[:, :, None]
        self._residuals = np.ascontiguousarray(np.moveaxis(residuals, 2, 1))
        self.count = members.shape[1]
        self.targets = members[-1]
        # Columns are weighted by their variance, or a rare class would count as much as any other.
        self._shares = values.var(axis=0) / values.var(axis=0).sum()
        self.effective_count = self.count * max(1.0, 1 / (self._shares**2).sum() - 1)

    def at(self, variogram: Variogram, *, free_sill: bool) -> Misfit:
        """Return the misfit; with ``free_sill``, where each column has its best sill."""
        size, model = len(self._residuals), MODELS[variogram.model]
        factors = terms_of(variogram)[2 : 2 + len(self._monomials)]
        squared = np.abs(np.einsum("f,fps->ps", factors, self._monomials))
        distance = np.sqrt(squared)
        rise = model(distance.copy())
        matrices = np.empty((size, size, self.count))
        matrices[self._pairs] = variogram.partial_sill * (1 - rise) * self._present
        matrices[range(size), range(size)] = variogram.sill
        lower = cholesky(matrices)
        # The last row of the inverse factor turns the values into the target's scaled error.
        row = backward(lower, np.eye(size)[:, -1:, None].repeat(self.count, axis=2))[:, 0]
        errors = np.einsum("ks,kvs->vs", row, self._residuals)
        variances = (errors**2).mean(axis=1) + _LEAST_VARIANCE
        spread = float(np.log(lower[-1, -1]).mean())

        def slopes() -> Floats:
            # A change dK of the covariances changes the value by sensitivity · dK · row.
            weights = self._shares / variances if free_sill else 1 / len(variances)
            by_row = np.einsum("vs,kvs->ks", (errors.T * weights).T, self._residuals)
            sensitivity = row * (1 + (row * by_row).sum(axis=0)) / 2
            sensitivity -= backward(lower, forward(lower, by_row[:, None]))[:, 0]
            first, second = self._pairs
            by_pair = sensitivity[first] * row[second] + sensitivity[second] * row[first]
            by_sill = sensitivity * row
            steepness = (model(distance * (1 + _STEP)) - rise) / (2 * _STEP * squared + TINY)
            by_factors = np.zeros(4)
            by_factors[: len(factors)] = np.einsum(
                "ps,fps->f", by_pair * steepness, self._monomials
            )
            by_sills = by_sill.sum() + (by_pair * (1 - rise)).sum(), by_sill.sum()
            return np.append(by_sills, -variogram.partial_sill * by_factors) / self.count

        each = np.log(lower[-1, -1])
        if not free_sill:
            each += (errors**2).mean(axis=0) / 2
            return Misfit(spread + float(variances.mean()) / 2, 1.0, slopes, each)
        each += self._shares @ (errors.T**2 / variances + np.log(variances) - 1).T / 2
        value = spread + float(self._shares @ np.log(variances)) / 2
        return Misfit(value, float(variances.mean()), slopes, each)


def _all_conditionals(coords: Floats, groups: Integers | None) -> Integers:
    """Return the conditionals ``(k + 1, s)``: k predecessors, or -1 for none, then the target.

    Samples in one borehole are so alike that they would hide how one hole relates to the next,
    which is what a map rests on. So in 3-D most targets are conditioned on other holes alone.
    """
    singly = np.arange(len(coords))
    holes = singly if groups is None else np.unique(groups, return_inverse=True)[1]
    if coords.shape[1] == 2 or holes.max() + 1 < _FEWEST_HOLES:
        return _conditionals(coords, singly, _CONDITIONALS)
    within = _conditionals(coords, singly, _WITHIN_HOLES)
    return np.hstack([within, _conditionals(coords, holes, _CONDITIONALS)])


def _conditionals(coords: Floats, units: Integers, most: int) -> Integers:
    """Put the ``units (n,)`` in a random order, and condition samples on those of earlier ones."""
    rng = np.random.default_rng(0)
    turn = np.argsort(rng.permutation(units.max() + 1))[units]
    order = np.lexsort([rng.random(len(coords)), turn])
    turns = turn[order]
    share = min(1.0, most / len(coords))
    blocks = []
    done = 2
    while done <= turns[-1]:
        following = math.ceil(done * _GROWTH)
        start, end = np.searchsorted(turns, [done, following])
        done = following
        count = round(share * end) - round(share * start)
        if count:
            targets = order[start + np.arange(count, dtype=np.int64) * (end - start) // count]
            earlier = np.sort(order[:start])
            found = Neighbourhood(coords[earlier], _PREDECESSORS).around(coords[targets]).index
            block = np.full((_PREDECESSORS + 1, count), -1)
            block[: len(found)], block[-1] = np.append(earlier, -1)[found], targets
            blocks.append(block)
    return np.hstack(blocks)
