"""The order in which a sequential simulation visits its points: coarse to fine, at random."""

from __future__ import annotations

import math

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.feedback import Feedback
from ..continuity.pairs import OFF_LATTICE

_TILT = 0.01  # radians
_SHAKE = 1e-8  # of the extent


def multigrid_path(points: Floats, rng: np.random.Generator, feedback: Feedback) -> Integers:
    """Return an order ``(m,)`` of ``points (m, d)``, which may be any part of any grid.

    Space is cut into boxes of half the size again and again, and at each size one random point is
    visited in every box that has had none. The first points thus set the large structures, which
    a small neighbourhood could not otherwise carry, and no lattice shows in the result.
    """
    order = rng.permutation(len(points))
    halvings = math.ceil(math.log2(len(points)) / 2)
    side = OFF_LATTICE * np.ptp(points, axis=0).max() / 2**halvings or 1.0
    boxes = ((points - points.min(axis=0)) / side).astype(np.int64)[order]
    coarseness = np.zeros(len(points), np.int8)
    first = np.arange(len(points))
    for size in range(halvings + 1):
        feedback.step()
        box = np.ravel_multi_index(tuple((boxes[first] >> size).T), [2**halvings] * points.shape[1])
        first = np.sort(first[np.unique(box, return_index=True)[1]])
        coarseness[first] += 1
    # A box's first point comes early in ``order``, so each size is shuffled afresh.
    again = rng.permutation(len(points))
    return order[again[np.argsort(-coarseness[again], kind="stable")]]


def jittered(sites: Floats, rng: np.random.Generator) -> Floats:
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


def waves(neighbours: Integers) -> list[Integers]:
    """Group m points so that each comes after its ``neighbours (g, m)``; negative ones are done."""
    waiting = np.arange(neighbours.shape[1])
    drawn = np.append(np.zeros(len(waiting), bool), True)
    neighbours = np.maximum(neighbours, -1)
    found = []
    while len(waiting):
        ready = drawn[neighbours[:, waiting]].all(axis=0)
        found.append(waiting[ready])
        drawn[found[-1]] = True
        waiting = waiting[~ready]
    return found
