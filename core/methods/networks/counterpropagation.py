"""A counterpropagation network (Hecht-Nielsen 1987), as Rizzo and Dougherty (1994) train it.

The Kohonen unit nearest to a sample wins it and moves towards it, and that unit's Grossberg
vector moves towards the sample's indicators. While the winners stay the same, any number of passes
over the samples has a closed form. So winners are decided once a round, and the rounds lengthen
(1, 2, 4... passes) as the units settle: a dozen searches stand for more than a hundred passes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback

_SEARCHES_AT_ONCE = 2**16
_LEEWAY = 0.9  # a new unit lies within this share of the distance to its sample's old winner


class KohonenUnits(NamedTuple):
    """The Kohonen weights, which are ``positions (J, d)``, and Grossberg ``outputs (J, K)``."""

    positions: Floats
    outputs: Floats

    def take(self, rows: Flags) -> KohonenUnits:
        """Return the flagged units."""
        return KohonenUnits(self.positions[rows], self.outputs[rows])

    def joined(self, other: KohonenUnits) -> KohonenUnits:
        """Return these units, followed by the others."""
        return KohonenUnits(*(np.concatenate(pair) for pair in zip(self, other)))


class Outcome(NamedTuple):
    """How training ended: the RMS error, and counts of passes, units and samples."""

    error: float
    passes: int
    added: int
    dead: int
    unhonoured: int


@dataclass(frozen=True)
class Training:
    """The rules of training.

    Attributes:
        alpha: the share of the way that a winner moves towards its sample.
        beta: the same for its outputs.
        tolerance: the RMS error at which to stop.
        max_passes: the passes after which to give up.
        grow: whether a sample gets a unit of its own when its winner serves another class.
        keep_dead: whether to keep the units that win no sample.
        sphere: whether positions are unit vectors, and must stay so.
        moving_passes: the passes after which the units stay where they are.
    """

    alpha: float
    beta: float
    tolerance: float
    max_passes: int
    grow: bool
    keep_dead: bool
    sphere: bool
    moving_passes: float = math.inf

    def run(
        self,
        units: KohonenUnits,
        samples: KohonenUnits,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> tuple[KohonenUnits, Outcome]:
        """Train on ``samples``, which every pass presents in the same random order."""
        presented = rng.permutation(len(samples.positions))
        passes, longest, started = 0, 1, len(units.positions)
        while True:
            winners = _nearest(units.positions, samples.positions, feedback)
            misfit = _misfit(units.outputs[winners], samples.outputs)
            error = math.sqrt(misfit.sum() / samples.outputs.size)
            if error <= self.tolerance or passes >= self.max_passes:
                break
            if self.grow:
                in_conflict = _in_conflict(winners, misfit, samples.outputs)
                added = self._beside(
                    samples.take(in_conflict), units.positions[winners[in_conflict]], rng
                )
                winners[in_conflict] = len(units.positions) + np.arange(in_conflict.sum())
                units = units.joined(added)
                error = math.sqrt(misfit[~in_conflict].sum() / samples.outputs.size)
            feedback.step()
            length = min(longest, self._passes_needed(error), self.max_passes - passes)
            learnt = self.learn(units, samples, winners, presented, length)
            moving = passes < self.moving_passes
            units = learnt if moving else KohonenUnits(units.positions, learnt.outputs)
            passes, longest = passes + length, 2 * longest
        mapped = units.outputs.argmax(axis=1)[winners]
        unhonoured = int(np.sum(samples.outputs[np.arange(len(mapped)), mapped] == 0))
        alive = np.bincount(winners, minlength=len(units.positions)) > 0
        outcome = Outcome(error, passes, len(alive) - started, int(np.sum(~alive)), unhonoured)
        return units if self.keep_dead else units.take(alive), outcome

    def learn(
        self,
        units: KohonenUnits,
        samples: KohonenUnits,
        winners: Integers,
        presented: Integers,
        passes: int,
    ) -> KohonenUnits:
        """Return the units after so many passes in which ``winners (n,)`` win the samples.

        ``presented (n,)`` is each sample's place in a pass. Every win keeps 1 − rate of a unit's
        old value, so the result is a weighted mean of its start and its samples, with geometric
        weights.
        """
        order = np.argsort(winners * len(presented) + presented)
        wins = np.bincount(winners, minlength=len(units.positions))
        ends = np.cumsum(wins)
        later = np.repeat(ends, wins) - 1 - np.arange(len(order))  # wins to come in the pass

        def moved(start: Floats, targets: Floats, rate: float) -> Floats:
            kept = (1.0 - rate) ** np.arange(wins.max() + 1)
            kept_in_all = kept**passes
            repeats = np.divide(1 - kept_in_all, 1 - kept, out=np.zeros(len(kept)), where=kept < 1)
            weights = rate * kept[later] * np.repeat(repeats[wins], wins)
            pull = csr_matrix((weights, order, np.append(0, ends)), (len(wins), len(order)))
            return pull @ targets + kept_in_all[wins, None] * start

        positions = self._constrained(moved(units.positions, samples.positions, self.alpha))
        return KohonenUnits(positions, moved(units.outputs, samples.outputs, self.beta))

    def _beside(
        self, samples: KohonenUnits, old_winners: Floats, rng: np.random.Generator
    ) -> KohonenUnits:
        """Return a unit for each sample, at random, but nearer to it than its old winner."""
        gaps = np.linalg.norm(old_winners - samples.positions, axis=1)
        offsets = rng.standard_normal(old_winners.shape)
        lengths = _LEEWAY * gaps * np.sqrt(rng.random(len(gaps)))
        offsets *= (lengths / np.linalg.norm(offsets, axis=1))[:, None]
        return KohonenUnits(self._constrained(samples.positions + offsets), samples.outputs)

    def _constrained(self, positions: Floats) -> Floats:
        if self.sphere:
            positions /= np.linalg.norm(positions, axis=1, keepdims=True)
        return positions

    def _passes_needed(self, error: float) -> int:
        if error <= self.tolerance or self.beta == 1:
            return 1
        return math.ceil(math.log(self.tolerance / error) / math.log1p(-self.beta))


def lifted(points: Floats, radius: float) -> Floats:
    """Return ``points (m, d)`` raised onto a half sphere, as unit vectors ``(m, d + 1)``.

    Points beyond the radius fall on its rim.

    >>> lifted(np.array([[3.0, 0.0], [0.0, 20.0]]), 5.0)
    array([[0.6, 0. , 0.8],
           [0. , 1. , 0. ]])
    """
    squared = np.einsum("md,md->m", points, points)
    height = np.sqrt(np.maximum(radius**2 - squared, 0.0))
    return np.column_stack([points, height]) / np.maximum(np.sqrt(squared), radius)[:, None]


def _nearest(positions: Floats, points: Floats, feedback: Feedback) -> Integers:
    feedback.step()
    tree = cKDTree(positions, balanced_tree=False, compact_nodes=False)
    winners = np.empty(len(points), np.int64)
    for start in range(0, len(points), _SEARCHES_AT_ONCE):
        feedback.step()
        part = slice(start, start + _SEARCHES_AT_ONCE)
        winners[part] = tree.query(points[part])[1]
    return winners


def _misfit(outputs: Floats, indicators: Floats) -> Floats:
    outputs -= indicators
    return np.einsum("nk,nk->n", outputs, outputs)


def _in_conflict(winners: Integers, misfit: Floats, indicators: Floats) -> Flags:
    """Flag the samples that differ in class from the one that their winner fits best."""
    order = np.argsort(winners + misfit / 4, kind="stable")  # a misfit is at most 2
    first = order[np.diff(winners[order], prepend=-1) > 0]
    best = np.empty(winners.max() + 1, np.int64)
    best[winners[first]] = first
    return (indicators != indicators[best[winners]]).any(axis=1)
