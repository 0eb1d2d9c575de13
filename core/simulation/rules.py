"""The two ways in which a sequential simulation turns known neighbours into probabilities."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.linalg import solve
from ..continuity.anisotropy import Anisotropy
from ..methods.kriging.indicator_kriging import IndicatorKriging
from ..methods.markov.evidence import Evidence, posterior
from ..methods.markov.mcrf import MCRF
from ..search import Neighbours, Search

_ENTRIES_AT_ONCE = 2**19


class Rule(Protocol):
    """``neighbours`` is a number of nearest sites, or None for the nearest in each quadrant."""

    anisotropy: Anisotropy
    search: Search

    def prepare(self, sites: Floats, neighbours: Neighbours) -> Floats:
        """Return a number ``(g, m)`` for each neighbour: all that does not depend on classes."""

    def scores(self, prepared: Floats, codes: Integers) -> Floats:
        """Return odds ``(K, m · R)`` given the neighbours' classes ``codes (g, m, R)``."""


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


class KrigingRule:
    """The probabilities of a fitted ``IndicatorKriging`` whose classes share one variogram."""

    def __init__(self, model: IndicatorKriging, proportions: Floats) -> None:
        self._variogram = model.variograms_[0]
        self._ordinary = model.kind == "ordinary"
        self._proportions = proportions
        self.anisotropy = self._variogram.anisotropy
        self.search = Search(model.neighbours)

    def prepare(self, sites: Floats, neighbours: Neighbours) -> Floats:
        index, distance = neighbours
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
