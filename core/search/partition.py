"""Overlapping boxes that each hold few samples, with weights that fade from one to the next."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from ..base.feedback import Feedback
from ..learnt import Arrivals, Learnt

_MARGIN = 0.15  # by which a box reaches past each side of its core, as a share of the core's width
_BORDER = 0.02  # by which the first box reaches past the samples, as a share of their extent
_JITTER = 1e-6  # as a share of the samples' spread
# The probes' places in a box of side 1, in 2-D and in 3-D.
_PROBES = {d: np.indices([n] * d).reshape(d, -1).T / (n - 1) for d, n in ((2, 6), (3, 3))}
_FIRST_NEIGHBOURS, _PROBE_NEIGHBOURS = 12, 48  # the first are mostly enough
_ROOM_TO_GROW = 1.3  # a box of an earlier fit may hold so many times as much before it is halved
_THINNING = (1, 6, 36)  # probes search all samples, one in 6 of them, and one in 36


@dataclass(frozen=True)
class Box:
    """A core from ``low (d,)`` to ``high (d,)`` and a margin round it. Cores do not overlap."""

    low: Floats
    high: Floats

    def bounds(self) -> tuple[Floats, Floats]:
        """Return the corners of the box with its margin."""
        margin = _MARGIN * (self.high - self.low)
        return self.low - margin, self.high + margin

    def owns(self, points: Floats) -> Flags:
        """Tell which of ``points (m, d)`` lie in the core."""
        return np.all((points >= self.low) & (points < self.high), axis=1)

    def weight(self, columns: Floats) -> Floats:
        """Return ``(m,)`` weights at ``columns (d, m)``, which fall smoothly to 0 at its bounds."""
        weight = np.ones(columns.shape[1])
        for along, low, high in zip(columns, *self.bounds()):
            depth = np.minimum(along - low, high - along) * (1 + 2 * _MARGIN) / (high - low)
            depth = np.minimum(depth / (2 * _MARGIN), 1.0)
            # A smoothstep, over the width: where two sizes meet, the smaller box has more detail.
            weight *= depth * depth * (3 - 2 * depth) / (high - low)
        return weight

    def halves(self) -> tuple[Box, Box]:
        """Return the two halves of the longest side."""
        width = self.high - self.low
        longest, middle = np.arange(len(width)) == width.argmax(), self.low + width / 2
        return (
            Box(self.low, np.where(longest, middle, self.high)),
            Box(np.where(longest, middle, self.low), self.high),
        )


class Partition:
    """Halves the space round ``coords (n, d)``, which are distinct, until each box holds few.

    A box with more samples than ``most_inside`` is halved, and each has ``size`` members.
    The boxes that were ``learnt`` earlier stay, and choose their members as they did, by the
    places' ``arrivals``.

    Attributes:
        boxes: those that are not halved, by their number. Box i has the halves 2i and 2i + 1.
    """

    def __init__(
        self,
        coords: Floats,
        most_inside: int,
        size: int,
        feedback: Feedback,
        learnt: Learnt | None = None,
        arrivals: Arrivals | None = None,
    ) -> None:
        learnt = learnt or Learnt()
        serial = np.arange(len(coords)) if arrivals is None else arrivals.serial
        first = learnt.keep("count", len(coords))
        feedback.step()
        self._index(coords, serial, first)
        border = _BORDER * (np.ptp(coords, axis=0).max() or 1.0)
        corners = np.array([coords.min(axis=0) - border, coords.max(axis=0) + border])
        earlier = {*(learnt.earlier("boxes") or ())}
        self._root = Box(*learnt.keep("corners", corners))
        if not self._root.owns(coords).all():
            low, high = self._root.low, self._root.high
            beyond = (coords < low).any(axis=0), (coords >= high).any(axis=0)
            self._root = Box(*learnt.note("corners", np.where(beyond, corners, [low, high])))
        self._size = size
        self.boxes: dict[int, Box] = {}
        pending = [(1, self._root, np.arange(len(coords)))]
        while pending:
            feedback.step()
            number, box, rows = pending.pop()
            most = most_inside if number > 1 else size
            if len(rows) <= most * (_ROOM_TO_GROW if number in earlier else 1):
                self.boxes[number] = box
            else:
                pending += _descend(number, box, rows, coords.T)
        learnt.note("boxes", list(self.boxes))

    def around(self, coords: Floats) -> Partition:
        """Return the same boxes round some of the places, ``coords (n, d)``."""
        other = copy.copy(self)
        other._index(coords, np.arange(len(coords)), len(coords))
        return other

    def _index(self, coords: Floats, serial: Integers, first: int) -> None:
        """Shuffle the places that came ``first``, and plant a tree for each thinning of them."""
        self._coords, ranks = coords, np.argsort(np.random.default_rng(0).permutation(first))
        self._shuffled = np.argsort(np.where(serial < first, ranks[serial % first], serial))
        sizes = [max(len(coords) // step, _PROBE_NEIGHBOURS) for step in _THINNING]
        self._trees = [cKDTree(coords[self._shuffled[:n]], balanced_tree=False) for n in sizes]

    def members(self, number: int) -> Integers:
        """Return the rows of the samples that a box is kriged from: its own, and some around it.

        Those around it are chosen by probes, which are points on a lattice over the box. Each probe
        in turn adds its next nearest sample, so neither a cluster nor a borehole on one side can
        take all the places. The probes also search thinned copies of the survey, which brings in
        the regional pattern at little cost.
        """
        if len(self._coords) <= self._size or 1 in self.boxes:
            return np.arange(len(self._coords))
        low, high = self.boxes[number].bounds()
        inside, probes = self.within(low, high), low + (high - low) * _PROBES[len(low)]
        for count in _FIRST_NEIGHBOURS, min(_PROBE_NEIGHBOURS, len(self._coords)):
            chosen = np.vstack([tree.query(probes, count)[1] for tree in self._trees])
            turns = np.append(inside, self._shuffled[chosen.T])
            first_turns = np.sort(np.unique(turns, return_index=True)[1])
            if len(first_turns) >= self._size:
                break
        return np.sort(turns[first_turns[: self._size]])

    def within(self, low: Floats, high: Floats) -> Integers:
        """Return the rows of the samples from ``low (d,)`` to ``high (d,)``."""
        centre, half = (low + high) / 2, (high - low) / 2
        near = self._shuffled[self._trees[0].query_ball_point(centre, half.max(), p=np.inf)]
        return near[(np.abs(self._coords[near] - centre) <= half).all(axis=1)]

    def covering(self, points: Floats) -> Iterator[tuple[int, Integers, Floats]]:
        """Yield each box that reaches some of ``points (m, d)``: its number, their rows, weights.

        A point beyond all boxes counts as the nearest point within them.
        """
        columns = np.ascontiguousarray(np.clip(points, self._root.low, self._root.high).T)
        pending = [(1, self._root, np.arange(len(points)))]
        while pending:
            number, box, rows = pending.pop()
            if len(rows) and number in self.boxes:
                yield number, rows, box.weight(columns[:, rows])
            elif len(rows):
                pending += _descend(number, box, rows, columns)


def jittered(coords: Floats) -> Floats:
    """Return ``coords (n, d)`` moved very slightly, so that rounding never settles a tie."""
    jitter = _JITTER * (coords.std(axis=0).max() or 1.0)
    return coords + np.random.default_rng(0).uniform(-jitter, jitter, coords.shape)


def _descend(
    number: int, box: Box, rows: Integers, columns: Floats
) -> list[tuple[int, Box, Integers]]:
    """Return a box's halves, each with its number and those ``rows`` that it reaches."""
    axis = (box.high - box.low).argmax()
    along = columns[axis][rows]
    halves = []
    for child, half in enumerate(box.halves(), start=2 * number):
        low, high = half.bounds()
        halves.append((child, half, rows[(along > low[axis]) & (along < high[axis])]))
    return halves
