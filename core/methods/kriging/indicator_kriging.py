"""Indicator kriging (Journel 1983): each class's presence is kriged as a number."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.summary import Table, counted
from ...estimator import normalised
from ...samples import Samples
from .base import KrigingEstimator
from .simulation import KrigingSimulator

_FEWEST_FOR_OWN_VARIOGRAM = 10


class IndicatorKriging(KrigingEstimator):
    """Kriged indicators, clipped to [0, 1] and rescaled to sum 1.

    Args:
        kind: "ordinary", or "simple" around the classes' shares of the samples.
        neighbours: how many of the nearest samples to use; 0 for all.
        per_class: fit a variogram to each class of ten samples or more, in place of one for all.
        model, range, partial_sill, nugget: see ``Variogram``. What is None is fitted.
        azimuth, ratio, vertical_ratio: see ``Anisotropy``. What is None is fitted, but a range
            given without azimuth and ratio holds in all directions.

    >>> model = IndicatorKriging(range=30, nugget=0).fit([[0, 0], [10, 0]], ["clay", "sand"])
    >>> model.predict_proba([[5, 2], [0, 0]]).round(3)
    array([[0.5, 0.5],
           [1. , 0. ]])
    """

    name = "indicatorkriging"
    title = "Indicator kriging"
    simulator = KrigingSimulator()

    def __init__(
        self,
        *,
        kind: str = "ordinary",
        neighbours: int = 16,
        per_class: bool = False,
        model: str = "exponential",
        range: float | None = None,
        partial_sill: float | None = None,
        nugget: float | None = None,
        azimuth: float | None = None,
        ratio: float | None = None,
        vertical_ratio: float | None = None,
    ) -> None:
        self.kind = kind
        self.neighbours = neighbours
        self.per_class = per_class
        self.model = model
        self.range = range
        self.partial_sill = partial_sill
        self.nugget = nugget
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def describe(self) -> list[Table]:
        rows, notes = [], []
        for columns, kriged in self._parts:
            settings = dict(kriged.variogram.rows(len(self.centre_)))
            shared = counted(len(columns), "class", "classes")
            subject = self.classes_[columns[0]] if len(columns) == 1 else shared
            rows.append((subject, *settings.values()))
            if note := kriged.variogram.anisotropy.note:
                notes.append(note if len(self._parts) == 1 else f"{subject}: {note}")
        table = Table("Variogram", ("For", *settings), rows, " ".join(notes), has_ranges=True)
        return [table, *self.space_.describe()]

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        counts = samples.indicators.sum(axis=0)
        alone = self.per_class & (counts >= _FEWEST_FOR_OWN_VARIOGRAM)
        groups = [*np.flatnonzero(alone)[:, None], np.flatnonzero(~alone)]
        groups = [columns for columns in groups if len(columns)]
        self._parts = []
        for done, columns in enumerate(groups):
            part = feedback.part(done / len(groups), (done + 1) / len(groups))
            # The classes that are too rare for their own variogram take that of all classes.
            values = samples.indicators[:, columns] if alone[columns[0]] else samples.indicators
            self._parts.append((columns, self._kriged_values(samples, values, None, part)))
        self.space_ = max((kriged.space for _, kriged in self._parts), key=lambda own: own.weight)
        self.variograms_ = [
            next(kriged.variogram for columns, kriged in self._parts if column in columns)
            for column in np.arange(len(counts))
        ]

    def _predict(self, points: Floats, covariates: Floats) -> Floats:
        if len(self._parts) == 1:
            return normalised(self._parts[0][1].estimate(points))
        scores = np.empty((len(points), len(self.classes_)))
        for columns, kriged in self._parts:
            estimates = kriged.estimate(points)
            scores[:, columns] = estimates if estimates.shape[1] == 1 else estimates[:, columns]
        return normalised(scores)
