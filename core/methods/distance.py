"""The base of the methods that work on plain distances, after an anisotropy has been applied."""

from __future__ import annotations

from dataclasses import replace

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..base.summary import Table
from ..continuity.anisotropy import Anisotropy
from ..continuity.variogram_fit import fit_anisotropy
from ..estimator import Estimator
from ..samples import Samples


class DistanceEstimator(Estimator):
    """Stretches samples and points alike, so that a subclass sees an isotropic world.

    The subclass has the options ``azimuth``, ``ratio`` and ``vertical_ratio`` of ``Anisotropy``.
    In 3-D a vertical ratio of None is fitted. For the other two, None is as their defaults.
    """

    azimuth: float | None
    ratio: float | None
    vertical_ratio: float | None

    def describe(self) -> list[Table]:
        if self.anisotropy_ == Anisotropy():
            return []
        rows = self.anisotropy_.rows(len(self.centre_))
        return [Table("Anisotropy", ("Setting", "Value"), rows, self.anisotropy_.note)]

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        share = 0.3 if samples.dimensions == 3 else 0.0
        azimuth = Anisotropy.azimuth if self.azimuth is None else self.azimuth
        ratio = Anisotropy.ratio if self.ratio is None else self.ratio
        self.anisotropy_ = fit_anisotropy(
            samples, azimuth, ratio, self.vertical_ratio, feedback.part(0.0, share)
        )
        stretched = replace(samples, coords=self.anisotropy_.apply(samples.coords))
        self._fit_stretched(stretched, feedback.part(share, 1.0))

    def _predict(self, points: Floats, covariates: Floats) -> Floats:
        return self._predict_stretched(self.anisotropy_.apply(points), covariates)

    def _fit_stretched(self, samples: Samples, feedback: Feedback) -> None:
        raise NotImplementedError

    def _predict_stretched(self, points: Floats, covariates: Floats) -> Floats:
        raise NotImplementedError
