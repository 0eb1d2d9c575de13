"""Fitting a variogram, with its anisotropy, by maximum likelihood.

The likelihood is Vecchia's approximation: the samples are put in a random order, and each is
conditioned on its nearest predecessors. Early samples have distant ones and late samples close
ones, so every scale has its say, and the cost does not grow with the survey. Several columns,
such as the indicators of all classes, share one correlation and have each their own variance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from .anisotropy import Anisotropy
from .arrays import Floats, Integers
from .feedback import Feedback
from .linalg import cholesky
from .samples import Samples
from .search import Neighbourhood
from .variogram import MODELS, Variogram

_CONDITIONALS = 700
_PREDECESSORS = 12
_FEWEST_HOLES = 5
_GROWTH = 1.3  # from one generation of samples to the next
_STRETCH_PRIOR = 1.0  # standard deviation of the log of the anisotropy ratio
_SMALLEST_NUGGET = 1e-3  # of the sill


@dataclass(frozen=True)
class Fixed:
    """What the user has set of a variogram. All that is None is fitted."""

    model: str = "exponential"
    range: float | None = None
    partial_sill: float | None = None
    nugget: float | None = None
    azimuth: float | None = None
    ratio: float | None = None
    vertical_ratio: float | None = None

    def over(self, variogram: Variogram) -> Variogram:
        """Return ``variogram`` with the values that are set in place of its own."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        shape = {name: given.pop(name) for name in vars(Anisotropy()) if name in given}
        return replace(variogram, anisotropy=replace(variogram.anisotropy, **shape), **given)


def fit_variogram(samples: Samples, values: Floats, fixed: Fixed, feedback: Feedback) -> Variogram:
    """Return the most likely variogram of ``values (n, v)``, with the columns' mean sill.

    A range given alone is taken to hold in all directions.
    """
    if fixed.range is not None and fixed.azimuth is None and fixed.ratio is None:
        fixed = replace(fixed, ratio=1.0)
    if fixed.ratio == 1 and fixed.azimuth is None:
        fixed = replace(fixed, azimuth=0.0)
    if samples.dimensions == 2:
        fixed = replace(fixed, vertical_ratio=1.0)
    values = values[:, np.ptp(values, axis=0) > 0]
    variance = float(values.var(axis=0).mean()) if values.size else 1.0
    shape = Anisotropy(vertical_ratio=_aspect(samples))
    guess = fixed.over(Variogram("exponential", samples.radius, variance, variance / 10, shape))
    if len(samples) < 4 or not values.size or None not in vars(fixed).values():
        return guess
    # In 3-D the predecessors depend on the vertical ratio, so they are found a second time.
    rounds = 1 if fixed.vertical_ratio is not None else 2
    for done in range(rounds):
        part = feedback.part(done / rounds, (done + 1) / rounds)
        guess = _maximise(_Likelihood(samples, values, guess.anisotropy), guess, fixed, part)
    return guess


def fit_anisotropy(
    samples: Samples,
    azimuth: float,
    ratio: float,
    vertical_ratio: float | None,
    feedback: Feedback,
) -> Anisotropy:
    """Return the given anisotropy; in 3-D a vertical ratio of None is fitted to the classes."""
    if samples.dimensions == 2 or vertical_ratio is not None:
        return Anisotropy(azimuth, ratio, 1.0 if vertical_ratio is None else vertical_ratio)
    fixed = Fixed(azimuth=azimuth, ratio=ratio)
    return fit_variogram(samples, samples.indicators, fixed, feedback).anisotropy


class _Likelihood:
    """The conditionals of a survey. Each is a target, in the last slot, and its predecessors."""

    def __init__(self, samples: Samples, values: Floats, shape: Anisotropy) -> None:
        upright = Anisotropy(vertical_ratio=shape.vertical_ratio)
        members = _all_conditionals(upright.apply(samples.coords), samples.groups)
        self.radius = samples.radius
        self._absent = np.nonzero(members < 0)
        self._pairs = np.tril_indices(len(members), -1)
        places = samples.coords[members]
        self._lags = places[self._pairs[0]] - places[self._pairs[1]]
        self._variances = values.var(axis=0)
        residuals = (values[members] - values.mean(axis=0)) * (members >= 0)[:, :, None]
        self._residuals = np.ascontiguousarray(np.moveaxis(residuals, 2, 1))
        self.count = members.shape[1]
        # A rare class says little, and would say it loudly on the scale of its own variance.
        self._shares = self._variances / self._variances.sum()
        self.evidence = self.count * max(1.0, 1 / (self._shares**2).sum() - 1)

    def __call__(self, variogram: Variogram, *, free_sill: bool) -> tuple[float, float]:
        """Return the mean negative log likelihood, and the best factor on the sill."""
        lags = variogram.anisotropy.apply(self._lags)
        distance = np.sqrt(np.einsum("psd,psd->ps", lags, lags))
        rise = MODELS[variogram.model](distance / variogram.range)
        size = len(self._residuals)
        matrices = np.zeros((size, size, self.count))
        matrices[self._pairs] = variogram.partial_sill * (1 - rise)
        matrices[self._absent[0], :, self._absent[1]] = 0.0
        matrices[:, self._absent[0], self._absent[1]] = 0.0
        matrices[range(size), range(size)] = variogram.sill
        factors = cholesky(matrices)
        # The last row of the inverse factor turns the values into the target's scaled error.
        row = np.empty((size, self.count))
        row[-1] = 1 / factors[-1, -1]
        for i in reversed(range(size - 1)):
            row[i] = -np.einsum("js,js->s", factors[i + 1 :, i], row[i + 1 :]) / factors[i, i]
        errors = (np.einsum("ks,kvs->vs", row, self._residuals) ** 2).mean(axis=1) + 1e-12
        scale = float(errors.mean())
        spread = float(np.log(factors[-1, -1]).mean())
        if not free_sill:
            return spread + scale / 2, 1.0
        return spread + float(self._shares @ np.log(errors)) / 2, scale


def _maximise(
    likelihood: _Likelihood, guess: Variogram, fixed: Fixed, feedback: Feedback
) -> Variogram:
    """Search over the logs of the free values, each against its guess."""
    free_sill = fixed.partial_sill is None and not fixed.nugget
    free_turn = fixed.azimuth is None and fixed.ratio is None
    bounds = {
        "range": (fixed.range is None, (-9.0, 3.0)),
        "partial_sill": (fixed.partial_sill is None and not free_sill, (-7.0, 4.0)),
        "nugget": (fixed.nugget is None, (math.log(10 * _SMALLEST_NUGGET), 6.0)),
        "vertical_ratio": (fixed.vertical_ratio is None, (-7.0, 5.0)),
        "azimuth": (fixed.azimuth is None and not free_turn, (-4.0, 4.0)),
        "ratio": (fixed.ratio is None and not free_turn, (0.0, 3.0)),
        # With both free, the stretch is a vector, which is smooth through isotropy.
        "stretch_cos": (free_turn, (-2.5, 2.5)),
        "stretch_sin": (free_turn, (-2.5, 2.5)),
    }
    limits = {name: limit for name, (free, limit) in bounds.items() if free}
    start_sill = guess.partial_sill

    def variogram_at(vector: Floats) -> Variogram:
        at = dict.fromkeys(bounds, 0.0) | dict(zip(limits, vector.tolist()))
        stretch = math.hypot(at["stretch_cos"], at["stretch_sin"]) + at["ratio"]
        turn = math.atan2(at["stretch_sin"], at["stretch_cos"]) / 2 + at["azimuth"]
        vertical = guess.anisotropy.vertical_ratio * math.exp(at["vertical_ratio"] - stretch / 2)
        shape = Anisotropy(math.degrees(turn) % 180, math.exp(-stretch), vertical)
        reach = likelihood.radius * math.exp(at["range"] + stretch / 2)
        sill = start_sill * math.exp(at["partial_sill"])
        nugget = (start_sill or guess.sill) / 10 * math.exp(at["nugget"])
        return fixed.over(Variogram(fixed.model, reach, sill, nugget, shape))

    calls = 0

    def loss(vector: Floats) -> float:
        nonlocal calls
        calls += 1
        feedback.step(calls / (calls + 40))
        variogram = variogram_at(vector)
        prior = (math.log(variogram.anisotropy.ratio) / _STRETCH_PRIOR) ** 2 / 2
        return likelihood(variogram, free_sill=free_sill)[0] + prior / likelihood.evidence

    best = np.zeros(len(limits))
    if limits:
        # A range far too long or short leaves the loss flat, so start from the best of a ladder.
        ladders = {"range": (-6.0, -4.0, -2.5, -1.0, 0.5), "azimuth": (0.0, 0.8, 1.6, 2.4)}
        for place, name in enumerate(limits):
            starts = [best + step * np.eye(len(best))[place] for step in ladders.get(name, ())]
            best = min(starts, key=loss, default=best)
        options = {"ftol": 1e-6, "gtol": 1e-4, "eps": 1e-5, "maxiter": 40}
        best = minimize(loss, best, method="L-BFGS-B", bounds=limits.values(), options=options).x
    found = variogram_at(best)
    scale = likelihood(found, free_sill=free_sill)[1]
    return replace(found, partial_sill=found.partial_sill * scale, nugget=found.nugget * scale)


def _all_conditionals(coords: Floats, groups: Integers | None) -> Integers:
    """Return samples ``(k + 1, s)``: the predecessors, -1 where too few, and last the target.

    Samples in a borehole are so alike that they would drown what one hole says of the next, on
    which a map rests. So in 3-D most targets are conditioned on other holes alone.
    """
    singly = np.arange(len(coords))
    holes = singly if groups is None else np.unique(groups, return_inverse=True)[1]
    if coords.shape[1] == 2 or holes.max() + 1 < _FEWEST_HOLES:
        return _conditionals(coords, singly, _CONDITIONALS)
    within = _conditionals(coords, singly, _CONDITIONALS // 3)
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


def _aspect(samples: Samples) -> float:
    """Return a first guess at the vertical ratio: the survey's own height over its width."""
    if samples.dimensions == 2 or np.ptp(samples.coords[:, 2]) == 0:
        return 1.0
    return float(samples.coords[:, 2].std()) / samples.radius
