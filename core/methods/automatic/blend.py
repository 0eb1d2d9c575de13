"""A weighted mean of the kriging and a forest's votes, calibrated into probabilities.

The forest is how covariates are used. On position alone it adds little on average, but it carries
straight contacts across the gaps between clusters, where kriging draws round blobs.

Both models predict samples that they were not fitted to. The forest's weight is the one that makes
the blend of those predictions best, drawn towards a prior weight where there are few samples.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback
from ...samples import Samples
from .calibration import Calibration
from .features import ObliqueFeatures, complete
from .forest import Forest
from .kernel import hold_out_groups
from .partitioned_kriging import PartitionedKriging


class _Settings(NamedTuple):
    """A forest's size, the splits that it tries at a node, and its weight before any evidence."""

    trees: int
    features: int
    candidates: int
    prior_weight: float


_POSITION = _Settings(trees=32, features=32, candidates=12, prior_weight=0.3)
_COVARIATES = _Settings(trees=64, features=128, candidates=48, prior_weight=0.65)
# The prior weight counts as much as samples whose squared differences between the forest and the
# kriging add up to this.
_PRIOR_STRENGTH = 50.0
_MOST_TRAINING_SAMPLES = 20_000
_POINTS_AT_ONCE = 8192


class Blend:
    """Grows a forest on the samples that lack no covariate, and blends it with ``kriging``.

    Attributes:
        weight: the forest's part of the blend, from 0 to 1.
    """

    def __init__(
        self,
        samples: Samples,
        kriging: PartitionedKriging,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        settings = _COVARIATES if samples.covariates.size else _POSITION
        training_rows = _training_rows(complete(samples.covariates), hold_out_groups(samples), rng)
        training = samples.take(training_rows)
        self._features = ObliqueFeatures(training, kriging.kernel, settings.features, rng)
        self._forest = Forest(settings.trees, settings.candidates).fit(
            self._features.at(training.coords, training.covariates),
            training.indicators,
            hold_out_groups(training),
            rng,
            feedback,
        )

        # The forest's votes at the samples that the kriging held out, also made without them.
        known = self.usable(samples.covariates[kriging.rows])
        rows, kriged = kriging.rows[known], kriging.held_out[:, known]
        trained_on = np.isin(rows, training_rows)
        votes = np.empty(kriged.shape)
        votes[:, trained_on] = self._forest.held_out[
            :, np.searchsorted(training_rows, rows[trained_on])
        ]
        unseen = rows[~trained_on]
        votes[:, ~trained_on] = self._votes(samples.coords[unseen], samples.covariates[unseen])

        # Least squares of the kriging's errors on the forest's changes, drawn towards the prior.
        change, error = votes - kriged, samples.indicators[rows].T - kriged
        gain = np.vdot(change, error) + _PRIOR_STRENGTH * settings.prior_weight
        self.weight = float(np.clip(gain / (np.vdot(change, change) + _PRIOR_STRENGTH), 0, 1))
        self._calibration = Calibration(kriged + self.weight * change, samples, rows, feedback)

    def usable(self, covariates: Floats) -> Flags:
        """Flag the rows of ``covariates (m, c)`` that the forest can predict from."""
        return self._features.usable(covariates)

    def probabilities(self, points: Floats, covariates: Floats, kriged: Floats) -> Floats:
        """Return ``(K, m)`` at ``points (m, d)`` with usable covariates, from ``kriged (K, m)``."""
        change = self._votes(points, covariates) - kriged
        return self._calibration.probabilities(kriged + self.weight * change)

    def _votes(self, points: Floats, covariates: Floats) -> Floats:
        cuts = range(_POINTS_AT_ONCE, len(points), _POINTS_AT_ONCE)
        parts = zip(np.split(points, cuts), np.split(covariates, cuts))
        return np.hstack([self._forest.votes(self._features.at(*part)) for part in parts])


def _training_rows(usable: Flags, groups: Integers, rng: np.random.Generator) -> Integers:
    """Return the rows of the ``usable (n,)`` samples, in rising order.

    Where there are too many, ``groups (n,)`` are taken in random order until there are enough.
    """
    rows = np.flatnonzero(usable)
    group_order = rng.permutation(groups.max() + 1)[groups[rows]]
    return np.sort(rows[np.argsort(group_order, kind="stable")[:_MOST_TRAINING_SAMPLES]])
