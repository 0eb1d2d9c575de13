"""Nearest neighbour: the raster form of Voronoi cells, and the baseline for every other method."""

from __future__ import annotations

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..samples import Samples
from ..search import NearestOfEach
from .distance import DistanceEstimator


class NearestNeighbour(DistanceEstimator):
    """Each point takes the class of the nearest sample, with probability 1.

    >>> NearestNeighbour().fit([[0, 0], [10, 0]], ["clay", "sand"]).predict([[4, 3], [6, 0]])
    array(['clay', 'sand'], dtype='<U4')
    """

    name = "nearest"
    title = "Nearest neighbour"
    is_baseline = True

    def __init__(
        self, *, azimuth: float = 0.0, ratio: float = 1.0, vertical_ratio: float | None = None
    ) -> None:
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def _fit_stretched(self, samples: Samples, feedback: Feedback) -> None:
        self._search = NearestOfEach([samples.coords])
        self._indicators = samples.indicators

    def _predict_stretched(self, points: Floats, covariates: Floats) -> Floats:
        (nearest,) = self._search.at(points)
        return self._indicators.take(nearest, axis=0)
