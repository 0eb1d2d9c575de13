"""The base of the methods that combine the transition probabilities from a point's neighbours."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.summary import Table
from ...continuity.transiogram import fit_transiogram
from ...samples import Samples
from ...search import Neighbours, Search
from ..distance import DistanceEstimator
from .evidence import Evidence


class MarkovEstimator(DistanceEstimator):
    """Fits ``transiogram_``, ``evidence_`` and ``neighbourhood_``; a subclass combines them.

    The subclass has the options ``model`` and ``range`` of ``fit_transiogram``, and ``neighbours``
    and perhaps ``quadrants`` of ``Search.of``.
    """

    neighbours: int | None
    quadrants = False
    model: str
    range: float | None

    @property
    def search(self) -> Search:
        """The neighbours that the options ask for."""
        return Search.of(self.neighbours, self.quadrants)

    def describe(self) -> list[Table]:
        rows = list(zip(self.classes_, self.transiogram_.proportions, self.transiogram_.ranges))
        title, header = f"{self.model.capitalize()} transiograms", ("Class", "Proportion", "Range")
        fit = Table(title, header, rows, has_ranges=True)
        return [*super().describe(), fit]

    def _fit_stretched(self, samples: Samples, feedback: Feedback) -> None:
        self._check_options()
        self.neighbourhood_ = self.search.among(samples.coords)
        self.transiogram_ = fit_transiogram(samples, self.model, self.range, feedback.part(0, 0.5))
        self.evidence_ = Evidence(self.transiogram_, samples.indicators)
        self._train(samples, feedback.part(0.5, 1.0))

    def _predict_stretched(self, points: Floats, covariates: Floats) -> Floats:
        probabilities = np.empty((len(points), len(self.classes_)))
        for part, neighbours in self.evidence_.parts(self.neighbourhood_.around(points)):
            probabilities[part] = self._combine(neighbours).T
        return probabilities

    def _check_options(self) -> None:
        """Refuse bad options before anything is fitted."""

    def _train(self, samples: Samples, feedback: Feedback) -> None:
        """Learn whatever else the method needs."""

    def _combine(self, neighbours: Neighbours) -> Floats:
        """Return the probabilities ``(K, m)`` of points with these neighbours."""
        raise NotImplementedError
