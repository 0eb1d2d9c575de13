"""The Markov chain random field (Li 2007; Huang and Wang 2016, eq. 4 and 5)."""

from __future__ import annotations

from ...base.arrays import Floats
from ...search import Neighbours
from .base import MarkovEstimator
from .evidence import posterior
from .simulation import MarkovSimulator


class MCRF(MarkovEstimator):
    """P(k) ∝ t_{c1,k}(h_1) · Π_{g≥2} t_{k,cg}(h_g), where neighbour 1 is the nearest.

    The product takes the neighbours to be independent given the class, which those in different
    directions nearly are. Ten nearest neighbours count the same evidence many times over.

    Args:
        neighbours: None for the nearest sample in each quadrant (octant, in 3-D), or a number of
            nearest samples. Huang and Wang use 10.
        model: the transiograms, "exponential" or "interpolated".
        range: one range for the exponentials of all classes; None fits one to each.
        azimuth, ratio, vertical_ratio: see ``Anisotropy``. Where the first two are None, a map has
            no horizontal anisotropy, and realisations take a fitted one.

    >>> model = MCRF(range=30).fit([[0, 0], [10, 0]], ["clay", "sand"])
    >>> model.predict_proba([[0, 0], [2, 0], [5, 0]]).round(3)
    array([[1.   , 0.   ],
           [0.792, 0.208],
           [0.5  , 0.5  ]])
    """

    name = "mcrf"
    title = "Markov chain random field"
    simulator = MarkovSimulator()

    def __init__(
        self,
        *,
        neighbours: int | None = None,
        model: str = "exponential",
        range: float | None = None,
        azimuth: float | None = None,
        ratio: float | None = None,
        vertical_ratio: float | None = None,
    ) -> None:
        self.neighbours = neighbours
        self.model = model
        self.range = range
        self.azimuth = azimuth
        self.ratio = ratio
        self.vertical_ratio = vertical_ratio

    def _combine(self, neighbours: Neighbours) -> Floats:
        return posterior(self.evidence_.log_factors(neighbours).sum(axis=0))
