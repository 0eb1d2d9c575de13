"""Sequential indicator simulation: each cell is drawn from the kriging of those known so far."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import CatfieldError
from ...base.feedback import Feedback
from ...base.linalg import solve
from ...samples import Samples
from ...search import Neighbours, Search
from ...simulation.sequential import Rule, SequentialSimulator
from ...simulation.simulator import Continuity
from ...structures.space import Space

if TYPE_CHECKING:
    from .indicator_kriging import IndicatorKriging

_ENTRIES_AT_ONCE = 2**19


class KrigingSimulator(SequentialSimulator):
    """Draws from indicator kriging."""

    # A nugget would come out as speckle.
    usual_options: ClassVar[Mapping[str, Any]] = {"kind": "simple", "nugget": 0.0}

    def check(self, method: IndicatorKriging) -> None:
        super().check(method)
        if method.per_class:
            raise CatfieldError(
                "Simulation takes one variogram for all classes. Turn off per_class."
            )

    def rule(self, model: IndicatorKriging, samples: Samples) -> Rule:
        return KrigingRule(model, samples.proportions)

    def space(self, model: IndicatorKriging, samples: Samples, feedback: Feedback) -> Space:
        return replace(model.space_, faults=samples.faults)  # the model's own are centred

    def continuity(self, model: IndicatorKriging, samples: Samples) -> Continuity:
        variogram, proportions = model.variograms_[0], samples.proportions

        def transiograms(distances: Floats) -> Floats:
            lost = variogram(distances.copy())[:, None, None] / variogram.sill
            return lost * proportions + (1 - lost) * np.eye(len(proportions))

        return Continuity(variogram.anisotropy, transiograms)


class KrigingRule:
    """The probabilities of a fitted ``IndicatorKriging`` whose classes share one variogram."""

    def __init__(self, model: IndicatorKriging, proportions: Floats) -> None:
        self._variogram = model.variograms_[0]
        self._ordinary = model.kind == "ordinary"
        self._proportions = proportions
        self.anisotropy = self._variogram.anisotropy
        self.search = Search.of(model.neighbours)

    def prepare(self, sites: Floats, neighbours: Neighbours) -> Floats:
        index, distance = neighbours.index, neighbours.distance
        step = max(1, _ENTRIES_AT_ONCE // len(index) ** 2)
        parts = (slice(start, start + step) for start in range(0, index.shape[1], step))
        return np.hstack([self._weights(sites, index[:, p], distance[:, p]) for p in parts])

    def scores(self, prepared: Floats, codes: Integers) -> Floats:
        count, draws = codes.shape[2], codes[0].size
        places = codes.reshape(-1, draws).astype(np.intp) * draws + np.arange(draws)
        weights = np.repeat(prepared, count, axis=1)
        scores = np.bincount(places.ravel(), weights.ravel(), len(self._proportions) * draws)
        scores = scores.reshape(-1, draws)
        scores += self._proportions[:, None] * np.repeat(1 - prepared.sum(axis=0), count)
        return np.clip(scores, 0.0, 1.0, out=scores)

    def _weights(self, sites: Floats, index: Integers, distance: Floats) -> Floats:
        sill, present, size = self._variogram.sill, index >= 0, len(index)
        places = np.moveaxis(sites[index], 2, 0).copy()
        matrices = np.zeros((size, size, index.shape[1]))
        for row in range(1, size):
            lags = places[:, :row] - places[:, row, None]
            apart = np.sqrt(np.einsum("dgm,dgm->gm", lags, lags))
            matrices[row, :row] = (sill - self._variogram(apart)) * present[row]
        matrices[range(size), range(size)] = sill
        covariances = (sill - self._variogram(np.where(present, distance, 0.0))) * present
        if not self._ordinary:
            return solve(matrices, covariances[:, None])[:, 0]
        simple, even = solve(matrices, np.stack([covariances, present], axis=1)).swapaxes(0, 1)
        return simple + even * (1 - simple.sum(axis=0)) / even.sum(axis=0)
