"""A weighted mean of the kriging and a forest's votes, calibrated into probabilities.

The forest is how covariates are used. On position alone it adds little on average, but it carries
straight contacts across the gaps between clusters, where kriging draws round blobs. A dense map
gains under a tenth of a point from that, and goes without.

Both models predict samples that they were not fitted to. The forest's weight is the one that makes
the blend of those predictions best, drawn towards a prior weight where there are few samples.

In 3-D a model of layers in order is weighed against that blend in the same way. It does there what
the forest does on position alone, so a forest is grown only for covariates. In 2-D the form
lines of any bedding take the layers' place.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array, Flags, Floats, Integers
from ...base.feedback import Feedback
from ...base.keyed import keyed
from ...learnt import Arrivals, Learnt
from ...samples import Samples
from .calibration import Calibration
from .confidence import evidence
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
_LAYERS_PRIOR = 0.5, 3.0  # the layers' prior weight, and its strength
_LEAST_LAYERS_WEIGHT = 0.05  # with less, they are not worth their time
_MOST_TRAINING_SAMPLES = 20_000
_THINNING_IN_DENSE_FOLDS = 2  # of the trees; it can only understate the accuracy, and hardly does


class Blend:
    """Grows a forest on the samples that lack no covariate, and blends it with ``kriging``.

    ``layered (K, h)``, if given, holds the layers' probabilities where the kriging held out.
    ``emphasis (c,)`` says how much the forest is to make of each covariate, up to 1.

    Attributes:
        weight: the forest's part of the blend, from 0 to 1.
        layers_weight: the part that the layers then take, from 0 to 1.
        tested: ``(h,)`` which of the samples that the kriging held out have usable covariates.
        held_out: ``(K, t)`` the probabilities at those.
    """

    def __init__(
        self,
        samples: Samples,
        kriging: PartitionedKriging,
        layered: Floats | None,
        rng: np.random.Generator,
        learnt: Learnt,
        feedback: Feedback,
        emphasis: Floats | None = None,
    ) -> None:
        self._emphasis = np.ones(samples.covariates.shape[1]) if emphasis is None else emphasis
        self._features: ObliqueFeatures | None = None
        self.weight = self.layers_weight = 0.0
        known, estimates = np.ones(len(kriging.rows), bool), kriging.held_out
        walled = samples.faults is not None and samples.faults.given.barrier
        if samples.covariates.size or (samples.dimensions == 2 and not (walled or kriging.dense)):
            known, estimates = self._add_forest(samples, kriging, rng, learnt, feedback)
        rows = kriging.rows[known]
        if layered is not None:
            root = np.sqrt(evidence(samples, rows))
            change, error = layered[:, known] - estimates, samples.indicators[rows].T - estimates
            weight = best_weight(change * root, error * root, *_LAYERS_PRIOR)
            weight = learnt.keep("weight of the layers", weight)
            self.layers_weight = weight if weight >= _LEAST_LAYERS_WEIGHT else 0.0
            estimates = estimates + self.layers_weight * change
        part = learnt.part("calibration", layered is not None)
        self._calibration = Calibration(estimates, samples, rows, part, feedback)
        self.tested, self.held_out = known, self._calibration.probabilities(estimates)

    def usable(self, covariates: Floats) -> Flags:
        """Flag the rows of ``covariates (m, c)`` that the forest can predict from."""
        if self._features is None:
            return np.ones(len(covariates), bool)
        return self._features.usable(covariates)

    def probabilities(
        self, points: Floats, covariates: Floats, kriged: Floats, layered: Floats | None = None
    ) -> Floats:
        """Return ``(K, m)`` at ``points (m, d)`` with usable covariates.

        ``kriged`` and ``layered`` are the other models' ``(K, m)`` there.
        """
        estimates = kriged
        if self._features is not None and self.weight:
            votes = self._features.through(self._forest.votes, points, covariates)
            estimates = kriged + self.weight * (votes - kriged)
        if layered is not None:
            estimates = estimates + self.layers_weight * (layered - estimates)
        return self._calibration.probabilities(estimates)

    def _add_forest(
        self,
        samples: Samples,
        kriging: PartitionedKriging,
        rng: np.random.Generator,
        learnt: Learnt,
        feedback: Feedback,
    ) -> tuple[Flags, Floats]:
        """Grow and weigh the forest. Return which held-out samples it can use, and their blend."""
        settings = _COVARIATES if samples.covariates.size else _POSITION
        key = learnt.keep("key", int(rng.integers(2**32)))
        groups = serials(hold_out_groups(samples), kriging.arrivals)
        training_rows = _training_rows(complete(samples.covariates), keyed(key, groups))
        training = samples.take(training_rows)
        self._features = ObliqueFeatures(
            training, self._emphasis, kriging.kernel, settings.features, rng, learnt
        )
        thinning = _THINNING_IN_DENSE_FOLDS if kriging.dense and kriging.is_fold else 1
        self._forest = Forest(settings.trees // thinning, settings.candidates).fit(
            self._features.through(np.asarray, training.coords, training.covariates).copy(),
            training.indicators,
            groups[training_rows],
            key,
            feedback,
            training.confidence,
            kriging.arrivals.take(training_rows),
        )

        # The forest's votes at the samples that the kriging held out, also made without them.
        known = self.usable(samples.covariates[kriging.rows])
        rows, kriged = kriging.rows[known], kriging.held_out[:, known]
        trained_on = np.isin(rows, training_rows)
        votes = np.empty(kriged.shape)
        votes[:, trained_on] = self._forest.held_out[
            :, np.searchsorted(training_rows, rows[trained_on])
        ]
        if len(unseen := rows[~trained_on]):
            places = samples.coords[unseen], samples.covariates[unseen]
            votes[:, ~trained_on] = self._features.through(self._forest.votes, *places)

        truth = samples.indicators[rows].T
        root = np.sqrt(evidence(samples, rows, per_borehole=1))
        change, error = root * (votes - kriged), root * (truth - kriged)
        weight = best_weight(change, error, settings.prior_weight, _PRIOR_STRENGTH)
        self.weight = learnt.keep("weight of the forest", weight)
        return known, kriged + self.weight * (votes - kriged)


def best_weight(change: Floats, error: Floats, prior: float, strength: float) -> float:
    """Return how much of a ``change`` best mends an ``error``, drawn towards the ``prior``."""
    gain = (change * error).sum() + strength * prior
    return float(np.clip(gain / ((change * change).sum() + strength), 0, 1))


def serials(groups: Integers, arrivals: Arrivals) -> Integers:
    """Return the ``groups (n,)``, each numbered by the first of its samples to arrive."""
    first = np.full(groups.max() + 1, arrivals.serial.max())
    np.minimum.at(first, groups, arrivals.serial[: len(groups)])
    return first[groups]


def _training_rows(usable: Flags, lots: Array) -> Integers:
    """Return the rising rows of the ``usable (n,)`` samples, or of those with low ``lots``."""
    rows = np.flatnonzero(usable)
    return np.sort(rows[np.argsort(lots[rows], kind="stable")[:_MOST_TRAINING_SAMPLES]])
