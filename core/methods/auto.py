"""The automatic method: locally anisotropic kriging, a forest for covariates, and calibration."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..checks import require_count
from ..ensemble.calibration import Calibration
from ..ensemble.covariates import FEWEST_SAMPLES, CovariateModel
from ..ensemble.kernel import fit_kernel
from ..ensemble.mixtures import complete
from ..ensemble.mosaic import Mosaic
from ..estimator import Estimator
from ..feedback import Feedback
from ..samples import Samples
from ..summary import Table, counted

_SAME_PLACE = 1e-9  # of the survey's radius


class Auto(Estimator):
    """The most accurate method here, and the one with nothing to tune.

    It kriges the classes under an anisotropy that may turn across the map, blends in a forest
    where covariates are known, and calibrates the result on samples that it held out.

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
        if self._covariates is not None:
            rows.append(("Weight of the covariates' forest", self._covariates.weight))
        note = "The anisotropy is that of the whole survey. Each part of the map adjusts it."
        return [Table("Fitted model", ("Quantity", "Value"), rows, note)]

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        require_count("The seed", self.seed, 0)
        self.kernel_ = fit_kernel(samples, np.random.default_rng(self.seed), feedback.part(0, 0.4))
        self._refit(samples, feedback.part(0.4, 1))
        if samples.covariates.size and self._covariates is None:
            known = counted(int(complete(samples.covariates).sum()), "sample")
            feedback.warn(
                f"The covariates are all known at {known}, and {FEWEST_SAMPLES} are needed, so the "
                "map uses position alone. Leave out any covariate that misses the samples."
            )

    def _refit(self, samples: Samples, feedback: Feedback) -> None:
        """Learn everything but the kernel's few numbers, which a fold keeps from the whole."""
        rng = np.random.default_rng(self.seed)
        self._present = np.flatnonzero(samples.proportions)
        if len(self._present) < len(samples.classes):
            classes, indicators = samples.classes, samples.indicators
            samples = replace(
                samples, classes=classes[self._present], indicators=indicators[:, self._present]
            )
        self._samples = samples
        self._tree = cKDTree(samples.coords, balanced_tree=False)
        self._same_place = _SAME_PLACE * samples.radius

        self._mosaic = Mosaic(samples, self.kernel_, rng, feedback.part(0, 0.4))
        rows, kriged = self._mosaic.rows, self._mosaic.held_out
        self._calibration = Calibration(kriged, samples, rows, feedback)
        self._covariates = None
        if samples.covariates.size and complete(samples.covariates).sum() >= FEWEST_SAMPLES:
            self._covariates = CovariateModel(
                samples, self.kernel_, rows, kriged, rng, feedback.part(0.4, 1)
            )

    def _predict(self, points: Floats, covariates: Floats) -> Floats:
        kriged = self._mosaic.estimate(points)
        found = self._calibration.probabilities(kriged)
        if self._covariates is not None and (known := self._covariates.knows(covariates)).any():
            found[:, known] = self._covariates.probabilities(
                points[known], covariates[known], kriged[:, known]
            )
        distance, nearest = self._tree.query(points, distance_upper_bound=self._same_place)
        on_sample = np.isfinite(distance)
        found[:, on_sample] = self._samples.indicators[nearest[on_sample]].T

        probabilities = np.zeros((len(points), len(self.classes_)))
        probabilities[:, self._present] = found.T
        return probabilities
