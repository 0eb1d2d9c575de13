"""The base of the two kriging methods: their options, and the kriging that these describe."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from ...base.arrays import Floats
from ...base.checks import require_choice, require_count
from ...base.errors import CatfieldError
from ...base.feedback import Feedback
from ...base.limits import MAX_NEIGHBOURS
from ...continuity.variogram import Variogram
from ...continuity.variogram_fit import Fixed, fit_variogram
from ...estimator import Estimator
from ...samples import Samples
from ...structures.space import Space, fit_space
from . import Kriging

KINDS = ("ordinary", "simple")


@dataclass(frozen=True)
class KrigedValues:
    """Columns of values ``(n, v)``, less their ``mean (v,)``, kriged with one variogram."""

    variogram: Variogram
    space: Space
    kriging: Kriging
    residuals: Floats
    mean: Floats

    def estimate(self, points: Floats) -> Floats:
        """Return the estimates ``(m, v)``."""
        stretched = self.space.apply(points)
        estimates = self.kriging.estimate(stretched, self.residuals)
        return estimates + self.mean if self.mean.any() else estimates

    def estimate_with_variance(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the first column's estimates ``(m,)`` and their kriging variance ``(m,)``."""
        stretched = self.space.apply(points)
        estimate, variance = self.kriging.estimate_with_variance(stretched, self.residuals[:, 0])
        return estimate + self.mean[0], variance


class KrigingEstimator(Estimator):
    """A subclass has the options ``kind`` and ``neighbours``, and all those of ``Fixed``."""

    accepts = frozenset({"faults"})

    kind: str
    neighbours: int

    def _kriged_values(
        self, samples: Samples, values: Floats, mean: Floats | None, feedback: Feedback
    ) -> KrigedValues:
        """Fit ``values (n, v)``. Simple kriging uses ``mean (v,)``, or else the values' own."""
        require_choice("The kind of kriging", self.kind, KINDS)
        require_count("The number of neighbours", self.neighbours, 0, MAX_NEIGHBOURS)
        if self.neighbours == 0 and len(samples) > MAX_NEIGHBOURS:
            raise CatfieldError(
                f"Kriging from all samples takes at most {MAX_NEIGHBOURS:,}, and there are "
                f"{len(samples):,}. Set a number of neighbours, such as 16."
            )
        fixed = Fixed(**{option.name: getattr(self, option.name) for option in fields(Fixed)})
        variogram = fit_variogram(samples, values, fixed, feedback)
        space = fit_space(samples, values, variogram.anisotropy, feedback, variogram)
        neighbourhood = space.neighbourhood(samples.coords, self.neighbours or len(samples))
        if self.kind == "ordinary":
            return KrigedValues(
                variogram,
                space,
                Kriging(neighbourhood, variogram),
                values,
                np.zeros(values.shape[1]),
            )
        mean = values.mean(axis=0) if mean is None else mean
        kriging = Kriging(neighbourhood, variogram, sill=variogram.sill)
        return KrigedValues(variogram, space, kriging, values - mean, mean)
