"""How well realisations reproduce the transiograms of the model that they were drawn from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..continuity.pairs import Pairs, count_pairs, lag_edges
from ..continuity.transiogram import fit_to_pairs
from ..samples import Samples
from .realisations import Realisations
from .simulator import require_simulator

_MOST_REALISATIONS = 10
_CELLS_PER_SAMPLE = 4  # how many cells are measured, within the next two limits
_FEWEST_CELLS, _MOST_CELLS = 1_500, 20_000
_CURVE_POINTS = 60


@dataclass(frozen=True)
class Reproduction:
    """Transiograms of the samples, of some realisations and of the model, to be drawn together.

    Distances are those along the direction of greatest continuity.

    Attributes:
        samples: the pairs among the samples.
        realisations: for each of the first few realisations, the pairs among some of its cells.
        model: ``(h, K, K)`` at ``distances (h,)``. A method without transiograms of its own gets
            the exponentials that fit the samples.
    """

    samples: Pairs
    realisations: list[Pairs]
    distances: Floats
    model: Floats


def reproduction(
    drawn: Realisations, samples: Samples, points: Floats, feedback: Feedback
) -> Reproduction:
    """Measure realisations at ``points (m, d)``."""
    model = drawn.model
    shape, transiograms = require_simulator(model).continuity(model, samples)
    coords = shape.apply(samples.coords - model.centre_)
    edges = lag_edges(coords)
    sampled = count_pairs(coords, samples.indicators, edges, feedback.part(0.0, 0.1))
    distances = edges[-1] * np.linspace(0, 1, _CURVE_POINTS) ** 2
    if transiograms is None:
        transiograms = fit_to_pairs(sampled, samples.indicators.sum(axis=0), "exponential")
    curves = transiograms(distances)

    count = min(
        len(points), int(np.clip(_CELLS_PER_SAMPLE * len(samples), _FEWEST_CELLS, _MOST_CELLS))
    )
    cells = np.random.default_rng(0).choice(len(points), count, replace=False)
    places, maps = shape.apply(points[cells] - model.centre_), drawn.codes[:_MOST_REALISATIONS]
    measured = []
    for done, codes in enumerate(maps):
        part = feedback.part(0.1, 1.0).part(done / len(maps), (done + 1) / len(maps))
        indicators = np.eye(len(drawn.classes))[codes[cells]]
        measured.append(count_pairs(places, indicators, edges, part))
    return Reproduction(sampled, measured, distances, curves)
