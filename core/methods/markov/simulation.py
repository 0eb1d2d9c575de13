"""Sequential simulation with the Markov chain random field (Li 2007)."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.feedback import Feedback
from ...continuity.variogram_fit import Fixed, fit_variogram
from ...samples import Samples
from ...search import Neighbours
from ...simulation.sequential import Rule, SequentialSimulator
from ...simulation.simulator import Continuity
from .evidence import Evidence, posterior

if TYPE_CHECKING:
    from .mcrf import MCRF

_SHAPE = ("azimuth", "ratio", "vertical_ratio")


class MarkovSimulator(SequentialSimulator):
    """Draws from the Markov chain random field."""

    takes_transiogram = True

    def fit(self, method: MCRF, samples: Samples, seed: int, feedback: Feedback) -> MCRF:
        """Fit what is not given of the anisotropy. A range given alone holds in all directions."""
        method = method.clone()
        if method.azimuth is None or method.ratio is None:
            given = Fixed(**{name: getattr(method, name) for name in _SHAPE})
            if method.range is not None and given.azimuth is None and given.ratio is None:
                given = replace(given, ratio=1.0)
            found = fit_variogram(samples, samples.indicators, given, feedback.part(0.0, 0.5))
            method.set_params(**{name: getattr(found.anisotropy, name) for name in _SHAPE})
        return method.fit_samples(samples, feedback.part(0.5, 1.0))

    def rule(self, model: MCRF, samples: Samples) -> Rule:
        return MarkovRule(model)

    def continuity(self, model: MCRF, samples: Samples) -> Continuity:
        return Continuity(model.anisotropy_, model.transiogram_)


class MarkovRule:
    """The probabilities of a fitted ``MCRF``."""

    def __init__(self, model: MCRF) -> None:
        self.anisotropy = model.anisotropy_
        self.search = model.search
        self._classes = len(model.classes_)
        self._evidence = Evidence(model.transiogram_, np.eye(self._classes))

    def prepare(self, sites: Floats, neighbours: Neighbours) -> Floats:
        return neighbours.distance

    def scores(self, prepared: Floats, codes: Integers) -> Floats:
        ranks, points, count = codes.shape
        if count <= self._classes:
            return posterior(self._log_factors(prepared, codes).sum(axis=0))
        # With more realisations than classes, look each class up once for all of them.
        every = np.broadcast_to(np.arange(self._classes), (ranks, points, self._classes))
        columns = (codes + self._classes * np.arange(points)[:, None]).reshape(ranks, -1)
        tables = self._log_factors(prepared, every)
        total = tables[0].take(columns[0], axis=1)
        for table, column in zip(tables[1:], columns[1:]):
            total += table.take(column, axis=1)
        return posterior(total)

    def _log_factors(self, distance: Floats, codes: Integers) -> Floats:
        distance = np.repeat(distance, codes.shape[2], axis=1)
        return self._evidence.log_factors(Neighbours(codes.reshape(distance.shape), distance))
