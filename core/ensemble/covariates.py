"""What covariates add: a forest's votes, blended with the kriging as far as they have earned."""

from __future__ import annotations

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..feedback import Feedback
from ..samples import Samples
from .calibration import Calibration
from .forest import Forest
from .kernel import Kernel, held_out_together
from .mixtures import Mixtures, complete

FEWEST_SAMPLES = 10
_MOST_SAMPLES = 20_000
_USUAL_WEIGHT = 0.65
_USUAL_EVIDENCE = 15.0  # the squared difference of the two estimates that counts as much
_POINTS_AT_ONCE = 512


class CovariateModel:
    """Learns from the samples whose covariates are all known.

    ``kriged (K, h)`` are the held-out estimates from position alone, at the samples ``rows (h,)``.

    Attributes:
        weight: the forest's part of the blend, from 0 to 1.
    """

    def __init__(
        self,
        samples: Samples,
        kernel: Kernel,
        rows: Integers,
        kriged: Floats,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        groups = held_out_together(samples)
        taught = _choose(complete(samples.covariates), groups, rng)
        lesson = samples.take(taught)
        self._mixtures = Mixtures(lesson, kernel, rng)
        features = self._mixtures.at(lesson.coords, lesson.covariates)
        self._forest = Forest(features, lesson.indicators, held_out_together(lesson), rng, feedback)

        known = self.knows(samples.covariates[rows])
        rows, kriged = rows[known], kriged[:, known]
        inside = np.isin(rows, taught)
        votes = np.empty(kriged.shape)
        votes[:, inside] = self._forest.held_out[:, np.searchsorted(taught, rows[inside])]
        outside = rows[~inside]
        votes[:, ~inside] = self._votes(samples.coords[outside], samples.covariates[outside])

        # Least squares, drawn towards the usual weight.
        change, error = votes - kriged, samples.indicators[rows].T - kriged
        gain = np.vdot(change, error) + _USUAL_EVIDENCE * _USUAL_WEIGHT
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
