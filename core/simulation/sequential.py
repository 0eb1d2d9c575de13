"""Sequential simulation: each point is drawn given the samples and the points drawn before it.

A site is a sample or a point, and a path is the order in which the points are drawn. Realisations
that follow one path have the same neighbours and weights at each point, whatever has been drawn, so
workers find those once and in advance. But such realisations are too much alike. So the first,
coarse points, which settle where the patches lie, are visited along ten different paths, and only
the fine points that fill in between them share one.

The samples settle neither the classes' shares nor the range. So each realisation is steered towards
shares of its own, drawn from what the samples allow, and each coarse path has a range of its own.

Points that do not depend on each other form a wave, which is drawn in one array operation.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..base.checks import require_count
from ..base.engine import Workers
from ..base.feedback import Feedback
from ..continuity.anisotropy import Anisotropy
from ..samples import Samples
from ..search import Neighbours, Search
from ..structures import cover
from ..structures.space import Space, fit_space
from .path import jittered, multigrid_path, waves
from .predecessors import GROWTH, Predecessors, path_tree
from .shares import estimate_shares
from .simulator import Simulator, Task

MAX_NEIGHBOURS = 64

_PATHS = 10  # along which the coarse points are visited
_FEWEST_COARSE = 2_500
_FINE_PER_COARSE = 20
# Steering starts as if so many cells had the wanted shares, so that the first draws do not steer.
_PRIOR_CELLS = 50
_GAIN = 20.0  # the power of the steering, for each unit of the user's
_STRONGEST_PULL = 3.0  # on the log of a class's odds, likewise. More would come out as speckle
_RANGE_DOUBT = 3.0  # the standard deviation of the log of a fitted range, times √samples
_MOST_RANGE_DOUBT = 0.5
_BYTES_PER_OFFSET = 40  # of a cell, with its copies
_SEGMENT = 4096  # points of the path that a worker plans at a time
_FIRST_SEGMENT = 16
_VALUES_AT_ONCE = 2**19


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
    """Draws cell by cell by a subclass's ``rule``. Its method has ``neighbours`` and ``range``."""

    follows_faults = True

    def rule(self, model: Any, samples: Samples) -> Rule:
        """Return the rule of a model that was fitted to ``samples``."""
        raise NotImplementedError

    def space(self, model: Any, samples: Samples, feedback: Feedback) -> Space:
        """Return the rule's anisotropy, with the samples' faults at the weight that they earn."""
        space = fit_space(
            samples, samples.indicators, self.rule(model, samples).anisotropy, feedback
        )
        for table in space.describe():
            feedback.info("\n".join(table.lines()))
        return space

    def bytes_per_cell(self, samples: Samples) -> int:
        return 0 if samples.faults is None else _BYTES_PER_OFFSET * samples.faults.count

    def check(self, method: Any) -> None:
        if method.neighbours is not None:
            require_count("The number of neighbours", method.neighbours, 1, MAX_NEIGHBOURS)

    def caveat(self, steering: float) -> str:
        if steering >= 1:
            return ""
        return (
            "With `STEERING` under 1, the realisations carry too little of the doubt about the "
            "classes' shares, so the real uncertainty is greater than these intervals."
        )

    def draw(self, model: Any, task: Task, feedback: Feedback) -> Integers:
        beneath, unfaulted = cover.split(task.samples, False)
        if unfaulted is None:
            return self._draw(model, replace(task, samples=beneath), feedback)
        # Classes that lie across the faults are drawn without them, and laid over the others.
        exempt = cover.exempt_classes(beneath)
        over = replace(task, samples=unfaulted)
        surface = self._draw(model.refit(unfaulted), over, feedback.part(0.0, 0.5))
        if not (bare := ~exempt[task.known_codes].any(axis=1)).any():
            return surface
        under = replace(
            task, samples=beneath, known=task.known[bare], known_codes=task.known_codes[bare]
        )
        bedrock = self._draw(model.refit(beneath), under, feedback.part(0.5, 1.0))
        return np.where(exempt[surface], surface, bedrock)

    def _draw(self, model: Any, task: Task, feedback: Feedback) -> Integers:
        rule = self.rule(model, task.samples)
        space = self.space(model, task.samples, feedback.part(0.0, 0.0))
        rng = np.random.default_rng([task.seed, 2])
        shares = estimate_shares(task.samples, task.points, feedback.part(0.0, 0.0))
        wanted = shares.draw(task.realisations, rng)
        doubt = min(_RANGE_DOUBT / math.sqrt(len(task.samples)), _MOST_RANGE_DOUBT)
        scales = rng.lognormal(0.0, doubt if model.range is None else 0.0, _PATHS)
        sequence = _Sequence(rule, space, wanted, scales, task.steering, task.workers)
        return sequence.run(task.known, task.known_codes, task.points, task.seed, feedback).T


class _Plan(NamedTuple):
    """A segment of the path from the site ``start``, with arrays ``(g, m)``, split into waves."""

    start: int
    neighbours: Integers
    prepared: Floats
    waves: list[Integers]


@dataclass(frozen=True)
class _Planner:
    """Finds the neighbours and weights along a segment of the path. Workers call it.

    The rule is given ``scaled``, which is the ``sites`` times ``scale``.
    """

    sites: Floats
    scale: float
    scaled: Floats
    search: Predecessors
    tree: cKDTree
    found: Integers | None
    rule: Rule

    def __call__(self, segment: range) -> _Plan:
        rows = np.arange(segment.start, segment.stop)
        neighbours = self.search.of(self.sites, rows, self.tree, self.found)
        scaled = Neighbours(neighbours.index, neighbours.distance * self.scale)
        prepared = self.rule.prepare(self.scaled, scaled)
        index = neighbours.index
        return _Plan(segment.start, index, prepared, waves(index - segment.start))


@dataclass(frozen=True)
class _Sequence:
    """Draws by a ``rule``, steering each realisation towards its row of ``wanted (R, K)``.

    The odds of each class are multiplied by a power of (its wanted share / its share so far). On
    each coarse path, distances are multiplied by one of the ``scales``.
    """

    rule: Rule
    space: Space
    wanted: Floats
    scales: Floats
    steering: float
    workers: Workers

    def run(
        self, known: Floats, known_codes: Integers, points: Floats, seed: int, feedback: Feedback
    ) -> Integers:
        """Return classes ``(m, R)`` at ``points (m, d)``, given ``known_codes (n, R)``."""
        rng = np.random.default_rng([seed, 1])
        axes = points.shape[1]  # those after them are the faults' offsets
        known, points = self.space.apply(known), self.space.apply(points)
        path = multigrid_path(points[:, :axes], rng, feedback)
        sites = np.concatenate([known, points[path]])
        sites[:, :axes] = jittered(sites[:, :axes], rng)
        first, count = known_codes.shape
        codes = np.zeros((len(sites), count), known_codes.dtype)
        codes[:first] = known_codes
        search = Predecessors(sites[:first], self.rule.search, axes)

        coarse = min(len(path), max(_FEWEST_COARSE, len(path) // _FINE_PER_COARSE))
        paths = min(count, _PATHS)
        share = coarse / (paths * coarse + len(path) - coarse)
        pieces = np.array_split(sites[first : first + coarse], math.ceil(coarse / _SEGMENT))
        searches = self.workers.map(search.among_known, pieces, len(pieces), feedback.part(0, 0))
        found = np.concatenate(list(searches))
        for number in range(paths):
            own = multigrid_path(sites[first : first + coarse, :axes], rng, feedback)
            rows = np.append(np.arange(first), first + own)
            group = codes[rows, number::paths]
            part = feedback.part(number * share, (number + 1) * share)
            walker = replace(self, wanted=self.wanted[number::paths])
            walker._walk(search, sites[rows], group, 0, rng, part, found[own], self.scales[number])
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
        scale: float = 1.0,
    ) -> None:
        """Fill in ``codes (t, R)`` along ``sites (t, d)``, of whose path ``done`` are drawn."""
        first, length = search.known, len(sites) - search.known
        tally = _PRIOR_CELLS * self.wanted + self._tally(codes[first : first + done])
        scaled = sites if scale == 1 else sites * scale
        while done < length:
            end = min(length, max(_FIRST_SEGMENT, math.ceil(done * GROWTH)))
            start, stop = first + done, first + end
            before = feedback.part(done / length, done / length)
            (tree,) = self.workers.map(path_tree, [sites[first:stop]], 1, before)
            segments = [range(at, min(at + _SEGMENT, stop)) for at in range(start, stop, _SEGMENT)]
            planner = _Planner(sites, scale, scaled, search, tree, found, self.rule)
            part = feedback.part(done / length, end / length)
            for plan in self.workers.map(planner, segments, len(segments), part):
                self._draw(plan, codes, self._steer(tally), rng, feedback)
                tally += self._tally(codes[plan.start : plan.start + plan.neighbours.shape[1]])
            done = end

    def _tally(self, codes: Integers) -> Floats:
        """Return how many cells ``(R, K)`` of ``codes (m, R)`` each class has."""
        return np.array([np.bincount(each, minlength=self.wanted.shape[1]) for each in codes.T])

    def _steer(self, tally: Floats) -> Floats:
        """Return the factors ``(K, R)`` on the odds, given the cells ``(R, K)`` drawn so far."""
        # One cell more on both sides keeps a class that is due less than that from being pulled.
        behind = np.log((self.wanted * tally.sum(axis=1, keepdims=True) + 1) / (tally + 1))
        return np.exp(self.steering * np.clip(_GAIN * behind.T, -_STRONGEST_PULL, _STRONGEST_PULL))

    def _draw(
        self,
        plan: _Plan,
        codes: Integers,
        steer: Floats,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        """Fill in the segment's rows of ``codes (t, R)``, with odds times ``steer (K, R)``."""
        count = codes.shape[1]
        step = max(1, _VALUES_AT_ONCE // (count * (len(steer) + len(plan.neighbours))))
        for wave in plan.waves:
            for start in range(0, len(wave), step):
                feedback.step()
                rows = wave[start : start + step]
                odds = self.rule.scores(plan.prepared[:, rows], codes[plan.neighbours[:, rows]])
                odds *= np.tile(steer, len(rows))
                for above, row in zip(odds, odds[1:]):
                    row += above
                drawn = (odds[:-1] <= rng.random(odds.shape[1]) * odds[-1]).sum(axis=0)
                codes[plan.start + rows] = drawn.reshape(len(rows), count)
