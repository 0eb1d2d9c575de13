"""Made-up geological maps with their faults and bedding: folded beds, cut by faults that die out.

A map is a square of side 1. Its beds are folded and tilted, hills cut into them, a pluton breaks
through them, and young cover lies across all, the faults included.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catfield.core.base.arrays import Floats, Integers

PLUTON, COVER = 98, 99
"""The classes that are not beds. The beds count from 1."""


class FaultedMap(NamedTuple):
    """The ``classes (m,)`` at ``coords (m, 2)``, with what ``fit`` takes under the other names."""

    coords: Floats
    classes: Integers
    faults: list[Floats]
    bedding: Floats


def wandering_lines(count: int, rng: np.random.Generator, vertices: int = 20) -> list[Floats]:
    """Return lines in the unit square that bend a little, and are 0.1 to 0.6 long."""
    lines = []
    for _ in range(count):
        heading = (
            rng.uniform(0, 2 * np.pi) + np.cumsum(rng.normal(0, 0.45, vertices)) / vertices**0.5
        )
        steps = np.column_stack([np.cos(heading), np.sin(heading)]) * rng.uniform(0.1, 0.6)
        line = np.cumsum(steps / vertices, axis=0)
        lines.append(line - line.mean(axis=0) + rng.random(2))
    return lines


def made_up(seed: int, side: int = 300) -> FaultedMap:
    """Return a map of ``side`` by ``side`` cells."""
    rng = np.random.default_rng(seed)
    coords = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side
    turn = rng.uniform(0, np.pi)
    axes = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    folds = _waves(coords @ axes * [1, rng.uniform(0.3, 0.9)], rng.uniform(4, 8), rng)
    level = folds + coords @ rng.normal(0, 1.5, 2)
    down = -np.stack(np.gradient(level.reshape(side, side), 1 / side)).reshape(2, -1)

    faults = []
    for _ in range(rng.integers(5, 25)):
        along = np.exp(1j * (turn + rng.normal(0, 0.6))) * rng.uniform(0.08, 0.5)
        centre, bend = complex(*rng.random(2)), rng.normal(0, 0.15)
        place = (coords @ [1, 1j] - centre) / along
        across = place.imag - bend * place.real**2
        throw = rng.normal(0, 1.6) * abs(along) * np.clip(1 - place.real**2, 0, 1)
        level += throw * np.sign(across) * np.exp(-np.abs(across))
        shares = np.linspace(-1, 1, 21)
        trace = centre + along * (shares + 1j * bend * shares**2)
        faults.append(np.column_stack([trace.real, trace.imag]))

    level -= rng.uniform(0.03, 0.15) * _waves(coords, 25, rng)
    shares = np.cumsum(rng.lognormal(0, 0.6, rng.integers(6, 16)))
    classes = 1 + np.searchsorted(np.quantile(level, shares[:-1] / shares[-1]), level)
    reach = np.hypot(*(coords - rng.random(2)).T) + 0.02 * _waves(coords, 15, rng)
    classes[reach < rng.uniform(0.05, 0.2)] = PLUTON
    classes[_waves(coords, 9, rng) > rng.uniform(0.9, 2)] = COVER

    seen = rng.choice(np.flatnonzero(classes < PLUTON), rng.integers(30, 150))
    east, north = down[:, seen] / 8 + rng.normal(0, 0.2, (2, len(seen)))
    strike, dip = np.degrees(
        [np.arctan2(east, north) - np.pi / 2, np.arctan(np.hypot(east, north))]
    )
    return FaultedMap(coords, classes, faults, np.column_stack([coords[seen], strike % 360, dip]))


def _waves(coords: Floats, frequency: float, rng: np.random.Generator) -> Floats:
    """Return a smooth random field ``(m,)`` of variance 1."""
    count = 24
    phases = coords @ rng.normal(0, frequency, (2, count)) + rng.uniform(0, 2 * np.pi, count)
    return np.cos(phases).sum(axis=1) * (2 / count) ** 0.5
