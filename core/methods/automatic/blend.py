"""A forest's votes, blended with the kriging as far as they have earned, and then calibrated.

The forest is how covariates are used. On position alone it adds little on average, but it carries
straight contacts across the gaps between clusters, where kriging draws round blobs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback
from ...samples import Samples
from .calibration import Calibration
from .forest import Forest
from .kernel import held_out_together
from .mixtures import Mixtures, complete
from .mosaic import Mosaic


class _Recipe(NamedTuple):
    trees: int
    mixtures: int
    candidates: int
    usual_weight: float


_POSITION = _Recipe(trees=32, mixtures=32, candidates=12, usual_weight=0.3)
_COVARIATES = _Recipe(trees=64, mixtures=128, candidates=48, usual_weight=0.65)
_USUAL_EVIDENCE = 50.0  # for the usual weight, as a sum of squared differences from the kriging
_MOST_SAMPLES = 20_000
_POINTS_AT_ONCE = 8192


class Blend:
    """Learns from the samples whose covariates, if there are any, are all known.

    Attributes:
        weight: the forest's part of the blend, from 0 to 1.
    """

    def __init__(
        self, samples: Samples, mosaic: Mosaic, rng: np.random.Generator, feedback: Feedback
    ) -> None:
        recipe = _COVARIATES if samples.covariates.size else _POSITION
        taught = _choose(complete(samples.covariates), held_out_together(samples), rng)
        lesson = samples.take(taught)
        self._mixtures = Mixtures(lesson, mosaic.kernel, recipe.mixtures, rng)
        self._forest = Forest(recipe.trees, recipe.candidates).fit(
            self._mixtures.at(lesson.coords, lesson.covariates),
            lesson.indicators,
            held_out_together(lesson),
            rng,
            feedback,
        )

        known = self.knows(samples.covariates[mosaic.rows])
        rows, kriged = mosaic.rows[known], mosaic.held_out[:, known]
        inside = np.isin(rows, taught)
        votes = np.empty(kriged.shape)
        votes[:, inside] = self._forest.held_out[:, np.searchsorted(taught, rows[inside])]
        outside = rows[~inside]
        votes[:, ~inside] = self._votes(samples.coords[outside], samples.covariates[outside])

        # Least squares, drawn towards the usual weight.
        change, error = votes - kriged, samples.indicators[rows].T - kriged
        gain = np.vdot(change, error) + _USUAL_EVIDENCE * recipe.usual_weight
        self.weight = float(np.clip(gain / (np.vdot(change, change) + _USUAL_EVIDENCE), 0, 1))
        self._calibration = Calibration(kriged + self.weight * change, samples, rows, feedback)

    def knows(self, covariates: Floats) -> Flags:
        """Tell which rows of ``covariates (m, c)`` it can use."""
        return self._mixtures.knows(covariates)

    def probabilities(self, points: Floats, covariates: Floats, kriged: Floats) -> Floats:
        """Return ``(K, m)`` for ``points (m, d)`` that it ``knows``, given ``kriged (K, m)``."""
        change = self._votes(points, covariates) - kriged
        return self._calibration.probabilities(kriged + self.weight * change)

    def _votes(self, points: Floats, covariates: Floats) -> Floats:
        cuts = range(_POINTS_AT_ONCE, len(points), _POINTS_AT_ONCE)
        parts = zip(np.split(points, cuts), np.split(covariates, cuts))
        return np.hstack([self._forest.votes(self._mixtures.at(*part)) for part in parts])


def _choose(usable: Flags, groups: Integers, rng: np.random.Generator) -> Integers:
    """Return the rising rows of the ``usable (n,)`` samples; of too many, some whole groups."""
    rows = np.flatnonzero(usable)
    turns = rng.permutation(groups.max() + 1)[groups[rows]]
    return np.sort(rows[np.argsort(turns, kind="stable")[:_MOST_SAMPLES]])
