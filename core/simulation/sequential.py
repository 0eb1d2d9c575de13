"""Sequential simulation: each point is drawn given the samples and the points drawn before it.

A site is a sample or a point, and a path is the order in which the points are drawn. Realisations
that follow one path have the same neighbours and weights at each point, whatever has been drawn, so
workers find those once and in advance. But such realisations are too much alike. So the first,
coarse points, which settle where the patches lie, are visited along ten different paths, and only
the fine points that fill in between them share one.

Points that do not depend on each other form a wave, which is drawn in one array operation.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import TINY, Floats, Integers
from ..base.checks import require_count
from ..base.engine import Workers
from ..base.feedback import Feedback
from ..continuity.anisotropy import Anisotropy
from ..samples import Samples
from ..search import Neighbours, Search
from .path import multigrid_path
from .predecessors import GROWTH, Predecessors, path_tree
from .simulator import Simulator, Task

MAX_NEIGHBOURS = 64

_PATHS = 10  # along which the coarse points are visited
_FEWEST_COARSE = 2_500
_FINE_PER_COARSE = 20
# Steering starts as if so many cells had the wanted shares, so that the first draws do not steer.
_PRIOR_CELLS = 50
_SEGMENT = 4096  # points of the path that a worker plans at a time
_FIRST_SEGMENT = 16
_VALUES_AT_ONCE = 2**19
_TILT = 0.01  # radians
_SHAKE = 1e-8  # of the extent


class Rule(Protocol):
    """How a method turns the known neighbours of a point into the odds of its classes.

    It has two steps, so that the first can be shared by all realisations that follow one path.

    Attributes:
        anisotropy: applied to all sites before they are searched.
        search: which of the known sites are neighbours.
    """

    anisotropy: Anisotropy
    search: Search

    def prepare(self, sites: Floats, neighbours: Neighbours) -> Floats:
        """Return a number ``(g, m)`` for each neighbour: all that does not depend on classes."""

    def scores(self, prepared: Floats, codes: Integers) -> Floats:
        """Return odds ``(K, m · R)`` given the neighbours' classes ``codes (g, m, R)``."""


class SequentialSimulator(Simulator):
    """Draws cell by cell. A subclass supplies the ``rule``, and its method has ``neighbours``."""

    def rule(self, model: Any, samples: Samples) -> Rule:
        """Return the rule of a model that was fitted to ``samples``."""
        raise NotImplementedError

    def check(self, method: Any) -> None:
        if method.neighbours is not None:
            require_count("The number of neighbours", method.neighbours, 1, MAX_NEIGHBOURS)

    def draw(self, model: Any, task: Task, feedback: Feedback) -> Integers:
        rule = self.rule(model, task.samples)
        sequence = _Sequence(rule, task.samples.proportions, task.steering, task.workers)
        return sequence.run(task.known, task.known_codes, task.points, task.seed, feedback).T


class _Plan(NamedTuple):
    """A segment of the path from the site ``start``, with arrays ``(g, m)``, split into waves."""

    start: int
    neighbours: Integers
    prepared: Floats
    waves: list[Integers]


@dataclass(frozen=True)
class _Planner:
    """Finds the neighbours and weights along a segment of the path. Workers call it."""

    sites: Floats
    search: Predecessors
    tree: cKDTree
    found: Integers | None
    rule: Rule

    def __call__(self, segment: range) -> _Plan:
        rows = np.arange(segment.start, segment.stop)
        neighbours = self.search.of(self.sites, rows, self.tree, self.found)
        waves = _waves(neighbours.index - segment.start)
        prepared = self.rule.prepare(self.sites, neighbours)
        return _Plan(segment.start, neighbours.index, prepared, waves)


@dataclass(frozen=True)
class _Sequence:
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
        sites = _jittered(np.concatenate([known, points[path]]), rng)
        first, count = known_codes.shape
        codes = np.zeros((len(sites), count), known_codes.dtype)
        codes[:first] = known_codes
        search = Predecessors(sites[:first], self.rule.search)

        coarse = min(len(path), max(_FEWEST_COARSE, len(path) // _FINE_PER_COARSE))
        paths = min(count, _PATHS)
        share = coarse / (paths * coarse + len(path) - coarse)
        pieces = np.array_split(sites[first : first + coarse], math.ceil(coarse / _SEGMENT))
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
            end = min(length, max(_FIRST_SEGMENT, math.ceil(done * GROWTH)))
            start, stop = first + done, first + end
            before = feedback.part(done / length, done / length)
            (tree,) = self.workers.map(path_tree, [sites[first:stop]], 1, before)
            segments = [range(at, min(at + _SEGMENT, stop)) for at in range(start, stop, _SEGMENT)]
            planner = _Planner(sites, search, tree, found, self.rule)
            part = feedback.part(done / length, end / length)
            for plan in self.workers.map(planner, segments, len(segments), part):
                steer = (self.proportions * tally.sum() / np.maximum(tally, TINY)) ** self.steering
                self._draw(plan, codes, steer, rng, feedback)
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
        steer: Floats,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        """Fill in the segment's rows of ``codes (t, R)``, with odds times ``steer (K,)``."""
        count = codes.shape[1]
        step = max(1, _VALUES_AT_ONCE // (count * (len(steer) + len(plan.neighbours))))
        for wave in plan.waves:
            for start in range(0, len(wave), step):
                feedback.step()
                rows = wave[start : start + step]
                odds = self.rule.scores(plan.prepared[:, rows], codes[plan.neighbours[:, rows]])
                odds *= steer[:, None]
                for above, row in zip(odds, odds[1:]):
                    row += above
                drawn = (odds[:-1] <= rng.random(odds.shape[1]) * odds[-1]).sum(axis=0)
                codes[plan.start + rows] = drawn.reshape(len(rows), count)


def _jittered(sites: Floats, rng: np.random.Generator) -> Floats:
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
