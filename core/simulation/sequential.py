"""Sequential simulation: each point is drawn given the samples and the points drawn before it.

Realisations that follow one path share their searches and weights. Those do not depend on what
is drawn, and workers find them ahead. But such realisations are too much alike, so the coarse
points, which settle where the patches lie, are visited along ten different paths, and only the
fine ones along one. Points that do not depend on each other form a wave, which is drawn in one
array operation.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..base.engine import Workers
from ..base.feedback import Feedback
from .path import multigrid_path
from .predecessors import GROWTH, Predecessors, path_tree
from .rules import Rule

_PATHS = 10
_FEWEST_COARSE = 2_500
_FINE_PER_COARSE = 20
_PRIOR_CELLS = 50  # at the target proportions, so that the first few draws do not steer
_STRETCH = 4096  # points of the path that a worker plans at a time
_FIRST_STRETCH = 16
_VALUES_AT_ONCE = 2**19
_TILT = 0.01  # radians
_SHAKE = 1e-8  # of the extent


class _Plan(NamedTuple):
    """A stretch of the path from the site ``start``, with arrays ``(g, m)``, split into waves."""

    start: int
    neighbours: Integers
    prepared: Floats
    waves: list[Integers]


@dataclass(frozen=True)
class _Planner:
    sites: Floats
    search: Predecessors
    tree: cKDTree
    found: Integers | None
    rule: Rule

    def __call__(self, stretch: range) -> _Plan:
        rows = np.arange(stretch.start, stretch.stop)
        neighbours = self.search.of(self.sites, rows, self.tree, self.found)
        waves = _waves(neighbours.index - stretch.start)
        prepared = self.rule.prepare(self.sites, neighbours)
        return _Plan(stretch.start, neighbours.index, prepared, waves)


@dataclass(frozen=True)
class Sequence:
    """Draws by a ``rule``, steering towards ``proportions (K,)``.

    The odds of each class are multiplied by (its proportion / its share so far) ^ ``steering``.
    """

    rule: Rule
    proportions: Floats
    steering: float
    workers: Workers

    def run(
        self, known: Floats, known_codes: Integers, points: Floats, seed: int, feedback: Feedback
    ) -> Integers:
        """Return classes ``(m, R)`` at ``points (m, d)``, given ``known_codes (n, R)``."""
        rng = np.random.default_rng([seed, 1])
        known, points = self.rule.anisotropy.apply(known), self.rule.anisotropy.apply(points)
        path = multigrid_path(points, rng, feedback)
        sites = _untied(np.concatenate([known, points[path]]), rng)
        first, count = known_codes.shape
        codes = np.zeros((len(sites), count), known_codes.dtype)
        codes[:first] = known_codes
        search = Predecessors(sites[:first], self.rule.search)

        coarse = min(len(path), max(_FEWEST_COARSE, len(path) // _FINE_PER_COARSE))
        paths = min(count, _PATHS)
        share = coarse / (paths * coarse + len(path) - coarse)
        pieces = np.array_split(sites[first : first + coarse], math.ceil(coarse / _STRETCH))
        searches = self.workers.map(search.among_known, pieces, len(pieces), feedback.part(0, 0))
        found = np.concatenate(list(searches))
        for number in range(paths):
            own = multigrid_path(sites[first : first + coarse], rng, feedback)
            rows = np.append(np.arange(first), first + own)
            group = codes[rows, number::paths]
            part = feedback.part(number * share, (number + 1) * share)
            self._walk(search, sites[rows], group, 0, rng, part, found[own])
            codes[rows, number::paths] = group
        self._walk(search, sites, codes, coarse, rng, feedback.part(paths * share, 1.0))
        return codes[first + np.argsort(path)]

    def _walk(
        self,
        search: Predecessors,
        sites: Floats,
        codes: Integers,
        done: int,
        rng: np.random.Generator,
        feedback: Feedback,
        found: Integers | None = None,
    ) -> None:
        """Fill in ``codes (t, R)`` along ``sites (t, d)``, of whose path ``done`` are drawn."""
        first, length = search.known, len(sites) - search.known
        tally = _PRIOR_CELLS * self.proportions + self._tally(codes[first : first + done])
        while done < length:
            end = min(length, max(_FIRST_STRETCH, math.ceil(done * GROWTH)))
            start, stop = first + done, first + end
            before = feedback.part(done / length, done / length)
            (tree,) = self.workers.map(path_tree, [sites[first:stop]], 1, before)
            stretches = [range(at, min(at + _STRETCH, stop)) for at in range(start, stop, _STRETCH)]
            planner = _Planner(sites, search, tree, found, self.rule)
            part = feedback.part(done / length, end / length)
            for plan in self.workers.map(planner, stretches, len(stretches), part):
                pull = (self.proportions * tally.sum() / np.maximum(tally, 1e-300)) ** self.steering
                self._draw(plan, codes, pull, rng, feedback)
                tally += self._tally(codes[plan.start : plan.start + plan.neighbours.shape[1]])
            done = end

    def _tally(self, codes: Integers) -> Floats:
        """Return how many cells ``(K,)`` of ``codes (m, R)`` each class has, on average."""
        counts = [np.bincount(column, minlength=len(self.proportions)) for column in codes.T]
        return np.mean(counts, axis=0)

    def _draw(
        self,
        plan: _Plan,
        codes: Integers,
        pull: Floats,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        """Fill in the stretch's rows of ``codes (t, R)``, with odds multiplied by ``pull (K,)``."""
        count = codes.shape[1]
        step = max(1, _VALUES_AT_ONCE // (count * (len(pull) + len(plan.neighbours))))
        for wave in plan.waves:
            for start in range(0, len(wave), step):
                feedback.step()
                rows = wave[start : start + step]
                odds = self.rule.scores(plan.prepared[:, rows], codes[plan.neighbours[:, rows]])
                odds *= pull[:, None]
                for above, row in zip(odds, odds[1:]):
                    row += above
                drawn = (odds[:-1] <= rng.random(odds.shape[1]) * odds[-1]).sum(axis=0)
                codes[plan.start + rows] = drawn.reshape(len(rows), count)


def _untied(sites: Floats, rng: np.random.Generator) -> Floats:
    """Turn and shake the sites a little, because on a grid every tie would fall the same way.

    The turn puts the cells to the north, east, south and west in four different quadrants, and
    the shake ranks cells that are equally far at random.
    """
    sites -= sites.mean(axis=0)
    sin, cos = math.sin(_TILT), math.cos(_TILT)
    for first, second in [(0, 1), (1, 2), (2, 0)][: 2 * sites.shape[1] - 3]:
        u, v = sites[:, first], sites[:, second]
        sites[:, first], sites[:, second] = cos * u - sin * v, sin * u + cos * v
    sites += _SHAKE * (np.ptp(sites, axis=0).max() or 1.0) * rng.random(sites.shape)
    return sites


def _waves(neighbours: Integers) -> list[Integers]:
    """Group m points so that each comes after its ``neighbours (g, m)``; negative ones are done."""
    waiting = np.arange(neighbours.shape[1])
    drawn = np.append(np.zeros(len(waiting), bool), True)
    neighbours = np.maximum(neighbours, -1)
    waves = []
    while len(waiting):
        ready = drawn[neighbours[:, waiting]].all(axis=0)
        waves.append(waiting[ready])
        drawn[waves[-1]] = True
        waiting = waiting[~ready]
    return waves
