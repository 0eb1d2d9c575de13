"""Smooth random fields that vanish at the samples: what is left to chance between them.

They are drawn by sequential Gaussian simulation along one path. Each point is a weighted sum of
its neighbours among the samples and the earlier points, plus noise. The weights are found once and
serve any number of fields. Each point measures distance by a stretch of its own, so that the fields
can bend with a fold.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..base.engine import Workers
from ..base.feedback import Feedback
from ..base.linalg import solve
from ..search import Search
from .path import jittered, multigrid_path, waves
from .predecessors import GROWTH, Predecessors, path_tree

BYTES_PER_POINT = 140
"""What the plan of the path holds."""

_NEIGHBOURS = 12
_POINTS_AT_ONCE = 4096
_SEGMENT = 4096  # points of the path that a worker plans at a time
_FIRST_SEGMENT = 16
_STEADYING = 1e-7  # variance that keeps the systems of very close points solvable


@dataclass(frozen=True)
class Texture:
    """How the fields vary.

    Attributes:
        dimensions: d. Any further coordinates of a place are the faults' offsets, which add to
            distances but play no part in the search.
        correlation: from distances to correlations, in an array of any shape.
        stretches: from places ``(m, d)`` to the matrices ``(m, d, d)`` that lags there are
            multiplied by.
        slack: the variance of the noise with which the fields are known to be 0 at the samples.
    """

    dimensions: int
    correlation: Callable[[Floats], Floats]
    stretches: Callable[[Floats], Floats]
    slack: float


class _Wave(NamedTuple):
    """Sites ``(m,)`` that are drawn at once, from ``neighbours`` and ``weights (g, m)``."""

    sites: Integers
    neighbours: Integers
    weights: Floats
    deviation: Floats


class Fields:
    """Draws fields at ``places (m, e)`` that are about 0 at the ``known (n, e)`` places."""

    def __init__(
        self,
        known: Floats,
        places: Floats,
        texture: Texture,
        rng: np.random.Generator,
        workers: Workers,
        feedback: Feedback,
    ) -> None:
        first, path = len(known), multigrid_path(places[:, : texture.dimensions], rng, feedback)
        sites = np.concatenate([known, places[path]])
        shaken = jittered(sites[:, : texture.dimensions].copy(), rng)
        search = Predecessors(shaken[:first], Search.of(_NEIGHBOURS))
        self._count, self._sites = len(sites), first + np.argsort(path)
        self._waves: list[_Wave] = []
        done = 0
        while done < len(path):
            end = min(len(path), max(_FIRST_SEGMENT, math.ceil(done * GROWTH)))
            start, stop = first + done, first + end
            part = feedback.part(done / len(path), end / len(path))
            (tree,) = workers.map(path_tree, [shaken[first:stop]], 1, part.part(0.0, 0.0))
            segments = [range(at, min(at + _SEGMENT, stop)) for at in range(start, stop, _SEGMENT)]
            plan = partial(_plan, sites, shaken, search, tree, texture)
            for planned in workers.map(plan, segments, len(segments), part):
                self._waves += planned
            done = end

    def draw(
        self, count: int, rng: np.random.Generator, feedback: Feedback
    ) -> Iterator[tuple[slice, Floats]]:
        """Yield runs of the places with the values ``(run, count)`` of independent fields there.

        Their variance falls from 1 towards the samples.
        """
        values = np.zeros((self._count, count), np.float32)
        for sites, neighbours, weights, deviation in self._waves:
            feedback.step()
            drawn = rng.standard_normal((len(sites), count), np.float32)
            drawn *= deviation[:, None]
            drawn += np.einsum("gm,gmr->mr", weights, values.take(neighbours, axis=0))
            values[sites] = drawn
        for start in range(0, len(self._sites), _POINTS_AT_ONCE):
            feedback.step()
            run = slice(start, start + _POINTS_AT_ONCE)
            yield run, values.take(self._sites[run], axis=0)


def _plan(
    sites: Floats,
    shaken: Floats,
    search: Predecessors,
    tree: cKDTree,
    texture: Texture,
    segment: range,
) -> list[_Wave]:
    """Krige each site of a segment from its predecessors, which are sought among ``shaken``."""
    rows = np.arange(segment.start, segment.stop)
    index = search.of(shaken, rows, tree).index
    present, size = index >= 0, len(index)
    lags = np.moveaxis(sites[index] - sites[rows], 2, 0).copy()
    plain = slice(texture.dimensions)
    lags[plain] = np.einsum("dgm,mde->egm", lags[plain], texture.stretches(sites[rows, plain]))

    def correlations(vectors: Floats) -> Floats:
        return texture.correlation(np.sqrt(np.einsum("dgm,dgm->gm", vectors, vectors)))

    matrices = np.zeros((size, size, len(rows)))
    for row in range(1, size):
        matrices[row, :row] = correlations(lags[:, :row] - lags[:, row, None]) * present[row]
    matrices[range(size), range(size)] = 1 + _STEADYING + texture.slack * (index < search.known)
    right = correlations(lags) * present
    weights = solve(matrices, right[:, None].copy())[:, 0]
    deviation = np.sqrt(np.maximum(1 - (weights * right).sum(axis=0), _STEADYING))
    small = index.astype(np.int32), weights.astype(np.float32), deviation.astype(np.float32)
    return [
        _Wave(rows[wave], *(each[..., wave] for each in small))
        for wave in waves(index - segment.start)
    ]
