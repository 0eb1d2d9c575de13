"""How well realisations reproduce the transiograms of the model that they were drawn from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..continuity.pairs import Pairs, count_pairs, lag_edges
from ..continuity.transiogram import fit_to_pairs
from ..methods.kriging.indicator_kriging import IndicatorKriging
from ..methods.markov.mcrf import MCRF
from ..samples import Samples
from .realisations import Realisations

_MOST_REALISATIONS = 10
_FEWEST_CELLS, _MOST_CELLS = 1_500, 20_000
_CURVE_POINTS = 60


@dataclass(frozen=True)
class Reproduction:
    """Transiograms, over distances along the strike.

    Attributes:
        realisations: the pairs among some of the cells of the first few.
        model: ``(h, K, K)`` at ``distances (h,)``. Neural kriging has no model, and gets the
            exponentials that fit the samples.
    """

    samples: Pairs
    realisations: list[Pairs]
    distances: Floats
    model: Floats


def reproduction(
    drawn: Realisations, samples: Samples, points: Floats, feedback: Feedback
) -> Reproduction:
    """Measure realisations at ``points (m, d)``."""
    model: Any = drawn.model
    kriged = isinstance(model, IndicatorKriging)
    shape = model.variograms_[0].anisotropy if kriged else model.anisotropy_
    coords = shape.apply(samples.coords - model.centre_)
    edges = lag_edges(coords)
    sampled = count_pairs(coords, samples.indicators, edges, feedback.part(0.0, 0.1))
    distances = edges[-1] * np.linspace(0, 1, _CURVE_POINTS) ** 2
    if kriged:
        lost = model.variograms_[0](distances.copy())[:, None, None] / model.variograms_[0].sill
        curves = lost * samples.proportions + (1 - lost) * np.eye(len(samples.classes))
    elif isinstance(model, MCRF):
        curves = model.transiogram_(distances)
    else:
        curves = fit_to_pairs(sampled, samples.indicators.sum(axis=0), "exponential")(distances)

    count = min(len(points), int(np.clip(4 * len(samples), _FEWEST_CELLS, _MOST_CELLS)))
    cells = np.random.default_rng(0).choice(len(points), count, replace=False)
    places, maps = shape.apply(points[cells] - model.centre_), drawn.codes[:_MOST_REALISATIONS]
    measured = []
    for done, codes in enumerate(maps):
        part = feedback.part(0.1, 1.0).part(done / len(maps), (done + 1) / len(maps))
        indicators = np.eye(len(drawn.classes))[codes[cells]]
        measured.append(count_pairs(places, indicators, edges, part))
    return Reproduction(sampled, measured, distances, curves)
