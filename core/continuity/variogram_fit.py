"""Fitting a variogram, with its anisotropy, by maximum likelihood.

Whatever the user has set is held fixed. The rest is searched on a log scale, from a first guess
that is made from the survey's size and variance. A weak prior draws the anisotropy towards none.
Where boreholes cannot tell the anisotropy, ``assumptions`` stand in for it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..samples import Samples
from . import assumptions
from .anisotropy import Anisotropy
from .likelihood import Likelihood, terms_of
from .variogram import Variogram

_STRETCH_PRIOR = 1.0  # standard deviation of the log of the anisotropy ratio
_SMALLEST_NUGGET = 1e-3  # of the sill
_GUESSED_SILL_PER_NUGGET = 10
_FEWEST_SAMPLES = 4  # with fewer, the first guess is the answer
_STEP = 1e-6  # of the finite differences that give the variogram's slope by each parameter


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

    @property
    def free_sill(self) -> bool:
        """Whether each column may have the sill that suits it best."""
        return self.partial_sill is None and not self.nugget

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
    nugget = variance / _GUESSED_SILL_PER_NUGGET
    guess = fixed.over(Variogram("exponential", samples.radius, variance, nugget, shape))
    if len(samples) < _FEWEST_SAMPLES or not values.size or None not in vars(fixed).values():
        return guess
    holes = assumptions.holes_of(samples)
    searching = feedback.part(0, 1 if holes is None else 0.6)
    # In 3-D the predecessors depend on the vertical ratio, so they are found a second time.
    rounds = 1 if fixed.vertical_ratio is not None else 2
    for done in range(rounds):
        likelihood = Likelihood(samples, values, guess.anisotropy)
        guess = _maximise(
            likelihood, guess, fixed, searching.part(done / rounds, (done + 1) / rounds)
        )
    if holes is None:
        return guess

    assumed = []
    if fixed.ratio is None:
        level = replace(fixed, ratio=1.0, azimuth=fixed.azimuth or 0.0)
        plain = _maximise(likelihood, level.over(guess), level, feedback.part(0.6, 0.8))
        worse, better = (likelihood.at(fit, free_sill=fixed.free_sill) for fit in (plain, guess))
        if not assumptions.clear_gain(worse.each - better.each, holes[likelihood.targets]):
            feedback.info(assumptions.NO_DIRECTION)
            fixed, guess, assumed = level, plain, ["the anisotropy ratio"]
    free_width = fixed.vertical_ratio is None and fixed.range is None
    if free_width and assumptions.width_is_unseen(guess, samples, holes):
        feedback.info(assumptions.NO_WIDTH)
        fixed = replace(fixed, vertical_ratio=assumptions.USUAL_VERTICAL_RATIO)
        likelihood = Likelihood(samples, values, fixed.over(guess).anisotropy)
        guess = _maximise(likelihood, fixed.over(guess), fixed, feedback.part(0.8, 1))
        assumed.append("the vertical ratio")
    return replace(guess, anisotropy=replace(guess.anisotropy, assumed=tuple(assumed)))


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


def _maximise(
    likelihood: Likelihood, guess: Variogram, fixed: Fixed, feedback: Feedback
) -> Variogram:
    """Return the most probable variogram, with the values that are ``fixed``, from a ``guess``."""
    free_sill = fixed.free_sill
    free_turn = fixed.azimuth is None and fixed.ratio is None
    # For each parameter: whether it is free, and the bounds of its change from the guess.
    bounds = {
        "range": (fixed.range is None, (-9.0, 3.0)),
        "partial_sill": (fixed.partial_sill is None and not free_sill, (-7.0, 4.0)),
        "nugget": (
            fixed.nugget is None,
            (math.log(_GUESSED_SILL_PER_NUGGET * _SMALLEST_NUGGET), 6.0),
        ),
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
        nugget = (start_sill or guess.sill) / _GUESSED_SILL_PER_NUGGET * math.exp(at["nugget"])
        return fixed.over(Variogram(fixed.model, reach, sill, nugget, shape))

    def prior(variogram: Variogram) -> float:
        return (
            (math.log(variogram.anisotropy.ratio) / _STRETCH_PRIOR) ** 2
            / 2
            / likelihood.effective_count
        )

    def loss(vector: Floats) -> float:
        feedback.step()
        variogram = variogram_at(vector)
        return likelihood.at(variogram, free_sill=free_sill).value + prior(variogram)

    calls = 0

    def loss_and_gradient(vector: Floats) -> tuple[float, Floats]:
        nonlocal calls
        calls += 1
        feedback.step(calls / (calls + 8))
        variogram = variogram_at(vector)
        here = likelihood.at(variogram, free_sill=free_sill)
        slopes, terms = here.slopes(), terms_of(variogram)
        stepped = [variogram_at(vector + step) for step in _STEP * np.eye(len(vector))]
        rises = [slopes @ (terms_of(each) - terms) + prior(each) for each in stepped]
        return here.value + prior(variogram), (np.array(rises) - prior(variogram)) / _STEP

    best = np.zeros(len(limits))
    if limits:
        # A range far too long or short leaves the loss flat, so start from the best of a few.
        trials = {"range": (-6.0, -4.0, -2.5, -1.0, 0.5), "azimuth": (0.0, 0.8, 1.6, 2.4)}
        for place, name in enumerate(limits):
            starts = [best + step * np.eye(len(best))[place] for step in trials.get(name, ())]
            best = min(starts, key=loss, default=best)
        options = {"ftol": 1e-6, "gtol": 1e-4, "maxiter": 40}
        best = minimize(
            loss_and_gradient,
            best,
            method="L-BFGS-B",
            jac=True,
            bounds=[*limits.values()],
            options=options,
        ).x
    found = variogram_at(best)
    scale = likelihood.at(found, free_sill=free_sill).scale
    return replace(found, partial_sill=found.partial_sill * scale, nugget=found.nugget * scale)


def _aspect(samples: Samples) -> float:
    """Return a first guess at the vertical ratio: the survey's own height over its width."""
    if samples.dimensions == 2 or np.ptp(samples.coords[:, 2]) == 0:
        return 1.0
    return float(samples.coords[:, 2].std()) / samples.radius
