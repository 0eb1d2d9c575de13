"""Kriging of a survey of any size, as a weighted mean of small local krigings.

Each box of the partition is kriged from the samples in and around it. The boxes overlap, and their
weights fade to zero at their edges, so the result has no seams. This is a partition of unity.
"""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback
from ...base.keyed import keyed
from ...learnt import Learnt
from ...samples import Samples
from ...search.partition import Partition, jittered
from .box_system import BoxSystem
from .kernel import Kernel, hold_out_groups, same_group, transform
from .local_kriging import Guidance, LocalKriging
from .steering import offsets_at, scores_at

_MOST_INSIDE = {2: 100, 3: 130}  # a box with more samples is halved
_MEMBERS = {2: 160, 3: 176}  # the samples that a box is kriged from, in 2-D and in 3-D
# A map of more samples than this has fuller boxes. One is taken to be of a single class if enough
# samples agree, in it and within this share of its width around it, and none disagrees.
_VAST, _MOST_INSIDE_IF_VAST, _FEWEST_AGREEING, _SURROUNDINGS = 200_000, 130, 60, 0.1
# Among more samples than this the near ones hide the far ones, and smaller boxes do as well.
_DENSE, _SIZES_IF_DENSE = 1_000, (80, 112)
_MOST_HELD_OUT = 8_000
_LEAST_LEFT = 0.75  # of a box's samples: a fold that leaves fewer finds others, and solves afresh
_FARTHEST = 1e12  # in ranges; this keeps squared distances within float32

_Box = tuple[Integers, Callable[[], BoxSystem]]  # the rows of its members, and their equations


class PartitionedKriging:
    """Kriged indicators anywhere, from any number of samples.

    Boxes are solved, in random order, until enough samples have been held out for the later steps
    to learn from. In a larger survey the other boxes are solved when a point needs them, and are
    not kept. The last so many samples are ``made_up``, and are never held out.

    A validation fold keeps the boxes of the ``whole`` survey's kriging, and takes the samples that
    it lacks out of their equations. Nothing that it shares depends on a class.

    Attributes:
        kernel: the correlation that all boxes start from.
        arrivals: those of the samples.
        dense: whether this is a map with very many samples, or a fold of one.
        is_fold: whether it is a validation fold.
        rows: ``(h,)`` the samples that were held out.
        held_out: ``(K, h)`` the estimates there, each made without the sample or its borehole.
    """

    def __init__(
        self,
        samples: Samples,
        kernel: Kernel,
        rng: np.random.Generator,
        feedback: Feedback,
        made_up: int = 0,
        learnt: Learnt | None = None,
        whole: PartitionedKriging | None = None,
    ) -> None:
        self.kernel, learnt = kernel, learnt or Learnt()
        self.arrivals = learnt.enrol(samples.coords)
        self._places = jittered(transform(samples.coords, kernel.axes))
        self._samples = samples
        self._groups = hold_out_groups(samples)
        self._vast = samples.dimensions == 2 and len(samples) > _VAST
        dense = samples.dimensions == 2 and len(samples) - made_up > _DENSE
        self.dense: bool = learnt.keep("dense", dense) if whole is None else whole.dense
        self.is_fold = whole is not None
        sizes = _MOST_INSIDE[samples.dimensions], _MEMBERS[samples.dimensions]
        if self._vast:
            sizes = _MOST_INSIDE_IF_VAST, _MEMBERS[2]
        elif self.dense:
            sizes = _SIZES_IF_DENSE
        own_rows = None if whole is None else whole._find(samples, kernel)
        if whole is None or own_rows is None:
            self._partition = Partition(self._places, *sizes, feedback, learnt, self.arrivals)
        else:
            self._places[own_rows[own_rows >= 0]] = whole._places[own_rows >= 0]
            self._partition = whole._partition.around(self._places)
        self._solved: dict[int, LocalKriging] = {}
        self._chosen: dict[int, Integers] = {}  # the members of those boxes
        self._shared: dict[int, BoxSystem] = {}  # their equations, once a fold has asked for them

        boxes = list(self._partition.boxes.items())
        real = len(samples) - made_up
        wanted, done = min(real, _MOST_HELD_OUT), 0
        rows, held_out = [], []
        for number, box in (boxes[index] for index in rng.permutation(len(boxes))):
            if done >= _MOST_HELD_OUT:
                break
            feedback.step(done / wanted)
            shared = None if whole is None or own_rows is None else whole._share(number, own_rows)
            members, equations = shared or self._set_up(number, learnt.part(f"box {number}"))
            owned = box.owns(self._places[members]) & (members < real)
            local = self._solved[number] = self._solve(members, equations, owned)
            self._chosen[number] = members
            estimates = np.zeros((len(samples.classes), owned.sum()))
            estimates[local.classes] = local.held_out
            rows.append(members[owned])
            held_out.append(estimates)
            done += len(rows[-1])
        self.rows, self.held_out = np.concatenate(rows), np.hstack(held_out)

    def estimate(self, points: Floats) -> Floats:
        """Return the kriged indicators ``(K, m)`` at ``points (m, d)``. They may leave [0, 1]."""
        places = np.clip(transform(points, self.kernel.axes), -_FARTHEST, _FARTHEST)
        estimates = np.zeros((len(self._samples.classes), len(points)))
        given = points, self._samples, self.kernel
        total, steering = np.zeros(len(points)), Guidance(offsets_at(*given), scores_at(*given))
        for number, rows, weights in self._partition.covering(places):
            local = self._solved.get(number) or self._solve(*self._set_up(number))
            found = local.estimate(places[rows], steering.take(rows))
            estimates[local.classes[:, None], rows] += found * weights
            total[rows] += weights
        return estimates / total

    def _members(self, number: int) -> Integers:
        """Return the rows to krige a box from. In a vast survey most boxes lie within one body."""
        if self._vast:
            low, high = self._partition.boxes[number].bounds()
            around = _SURROUNDINGS * (high - low)
            rows = np.sort(self._partition.within(low - around, high + around))
            if (
                len(rows) >= _FEWEST_AGREEING
                and not np.ptp(self._samples.indicators[rows], 0).any()
            ):
                return rows
        return self._partition.members(number)

    def _set_up(self, number: int, learnt: Learnt | None = None) -> _Box:
        rows = self._members(number)
        return rows, partial(self._equations, rows, learnt)

    def _equations(self, rows: Integers, learnt: Learnt | None = None) -> BoxSystem:
        coords, groups = self._samples.coords[rows], self._groups[rows]
        noise = self.kernel.noise(coords, same_group(groups), self._confidence(rows))
        offsets = offsets_at(coords, self._samples, self.kernel)
        return BoxSystem.of(self._places[rows], groups, noise, offsets, learnt)

    def _solve(
        self, rows: Integers, equations: Callable[[], BoxSystem], owned: Flags | None = None
    ) -> LocalKriging:
        samples, owned = self._samples, np.zeros(len(rows), bool) if owned is None else owned
        steered = scores_at(samples.coords[rows], samples, self.kernel)
        confidence = self._confidence(rows)
        return LocalKriging(equations, samples.indicators[rows], owned, steered, confidence)

    def _confidence(self, rows: Integers) -> Floats | None:
        return None if self._samples.confidence is None else self._samples.confidence[rows]

    def _find(self, part: Samples, kernel: Kernel) -> Integers | None:
        """Return each sample's row ``(n,)`` in a fold, or -1. None, if it can share no equations.

        That is so if it has another kernel or any other sample, or learns anew how to weigh them.
        """
        same = np.array_equal(kernel.numbers, self.kernel.numbers)
        if not same or len(self._partition.boxes) == 1 or self._samples.confidence is not None:
            return None
        own, theirs = (keyed(*each.coords.T.view(np.uint64)) for each in (self._samples, part))
        _, here, there = np.intersect1d(own, theirs, return_indices=True)
        rows = np.full(len(own), -1)
        rows[here] = there
        return rows if len(there) == len(part) else None

    def _share(self, number: int, own_rows: Integers) -> _Box | None:
        """Return a box for a fold in which the samples have their ``own_rows (n,)``, or None."""
        members = self._chosen.get(number)
        if members is None or (kept := own_rows[members] >= 0).mean() < _LEAST_LEFT:
            return None

        def equations() -> BoxSystem:
            if number not in self._shared:
                self._shared[number] = self._equations(members).compact()
            return self._shared[number].among(kept)

        return own_rows[members[kept]], equations
