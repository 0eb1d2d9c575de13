"""The automatic method: locally anisotropic kriging, a forest, and calibration."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats
from ...base.checks import require_count
from ...base.feedback import Feedback
from ...base.summary import Table, counted
from ...estimator import Estimator
from ...samples import Samples
from .blend import Blend
from .features import complete
from .kernel_fit import fit_kernel
from .partitioned_kriging import PartitionedKriging

_FEWEST_COMPLETE = 10  # with fewer samples that have every covariate, covariates are not used
_SAME_PLACE = 1e-9  # a point within this share of the survey's radius of a sample is on it


class Auto(Estimator):
    """The most accurate method here, and the one with nothing to tune.

    It kriges the classes under an anisotropy that may turn across the map, blends in a forest,
    which also sees any covariates, and calibrates the result on samples that it held out.

    Args:
        seed: for the forest, and for the choice of samples to learn from in a large survey.

    >>> coords = [[0, 0], [1, 3], [2, 1], [8, 0], [9, 3], [10, 1]]
    >>> Auto().fit(coords, ["clay"] * 3 + ["sand"] * 3).predict([[3, 2], [7, 2]]).tolist()
    ['clay', 'sand']
    """

    name = "auto"
    title = "Automatic"
    uses_covariates = True

    def __init__(self, *, seed: int = 0) -> None:
        self.seed = seed

    def describe(self) -> list[Table]:
        rows = self.kernel_.rows()
        rows.append(("Weight of the forest on position", self._position_blend.weight))
        if self._covariate_blend is not None:
            rows.append(("Weight of the forest with covariates", self._covariate_blend.weight))
        note = "The anisotropy is that of the whole survey. Each part of the map adjusts it."
        return [Table("Fitted model", ("Quantity", "Value"), rows, note, has_ranges=True)]

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        require_count("The seed", self.seed, 0)
        self.kernel_ = fit_kernel(samples, np.random.default_rng(self.seed), feedback.part(0, 0.4))
        self._refit(samples, feedback.part(0.4, 1))
        if samples.covariates.size and self._covariate_blend is None:
            known = counted(int(complete(samples.covariates).sum()), "sample")
            feedback.warn(
                f"The covariates are all known at {known}, and {_FEWEST_COMPLETE} are needed, so "
                "the map uses position alone. Leave out any covariate that misses the samples."
            )

    def _refit(self, samples: Samples, feedback: Feedback) -> None:
        """Learn everything but the kernel, which a validation fold keeps from the full fit."""
        rng = np.random.default_rng(self.seed)
        self._present = np.flatnonzero(samples.proportions)
        if len(self._present) < len(samples.classes):
            classes, indicators = samples.classes, samples.indicators
            samples = replace(
                samples, classes=classes[self._present], indicators=indicators[:, self._present]
            )
        self._samples = samples
        feedback.step()
        self._tree = cKDTree(samples.coords, balanced_tree=False)
        feedback.step()
        self._same_place = _SAME_PLACE * samples.radius

        self._kriging = PartitionedKriging(samples, self.kernel_, rng, feedback.part(0, 0.4))
        position_only = replace(samples, covariates=samples.covariates[:, :0], categorical=())
        self._position_blend = Blend(position_only, self._kriging, rng, feedback.part(0.4, 0.6))
        self._covariate_blend = None
        if samples.covariates.size and complete(samples.covariates).sum() >= _FEWEST_COMPLETE:
            self._covariate_blend = Blend(samples, self._kriging, rng, feedback.part(0.6, 1))

    def _predict(self, points: Floats, covariates: Floats) -> Floats:
        kriged = self._kriging.estimate(points)
        found = np.empty(kriged.shape)
        # A point whose covariates are unusable falls back on the blend that sees position alone.
        blends = (self._covariate_blend, covariates), (self._position_blend, covariates[:, :0])
        pending = np.ones(len(points), dtype=bool)
        for blend, given in blends:
            if blend is not None and (rows := pending & blend.usable(given)).any():
                found[:, rows] = blend.probabilities(points[rows], given[rows], kriged[:, rows])
                pending &= ~rows
        distance, nearest = self._tree.query(points, distance_upper_bound=self._same_place)
        on_sample = np.isfinite(distance)
        found[:, on_sample] = self._samples.indicators[nearest[on_sample]].T

        probabilities = np.zeros((len(points), len(self.classes_)))
        probabilities[:, self._present] = found.T
        return probabilities
