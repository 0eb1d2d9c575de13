"""Nearest neighbour: the raster form of Voronoi cells, and the baseline for every other method."""

from __future__ import annotations

from scipy.spatial import cKDTree

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..base.summary import Table
from ..samples import Samples
from ..search import NearestOfEach
from ..structures.space import fit_space
from .distance import DistanceEstimator


class NearestNeighbour(DistanceEstimator):
    """Each point takes the class of the nearest sample, with probability 1.

    >>> NearestNeighbour().fit([[0, 0], [10, 0]], ["clay", "sand"]).predict([[4, 3], [6, 0]])
    array(['clay', 'sand'], dtype='<U4')
    """

    name = "nearest"
    title = "Nearest neighbour"
    is_baseline = True
    accepts = frozenset({"faults"})

    def __init__(
        self, *, azimuth: float = 0.0, ratio: float = 1.0, vertical_ratio: float | None = None
    ) -> None:
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def describe(self) -> list[Table]:
        return [*super().describe(), *self._space.describe()]

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        super()._fit(samples, feedback)
        self._space = fit_space(samples, samples.indicators, self.anisotropy_, feedback)
        self._tree = cKDTree(self._space.apply(samples.coords)) if self._space.is_faulted else None

    def _predict(self, points: Floats, covariates: Floats) -> Floats:
        if self._tree is None:
            return super()._predict(points, covariates)
        return self._indicators.take(self._tree.query(self._space.apply(points))[1], axis=0)

    def _fit_stretched(self, samples: Samples, feedback: Feedback) -> None:
        self._search = NearestOfEach([samples.coords])
        self._indicators = samples.indicators

    def _predict_stretched(self, points: Floats, covariates: Floats) -> Floats:
        (nearest,) = self._search.at(points)
        return self._indicators.take(nearest, axis=0)
