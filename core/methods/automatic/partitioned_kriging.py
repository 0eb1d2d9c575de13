"""Kriging of a survey of any size, as a weighted mean of small local krigings.

Each box of the partition is kriged from the samples in and around it. The boxes overlap, and their
weights fade to zero at their edges, so the result has no seams. This is a partition of unity.
"""

from __future__ import annotations

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback
from ...learnt import Learnt
from ...samples import Samples
from ...search.partition import Partition, jittered
from .kernel import Kernel, hold_out_groups, same_group, transform
from .local_kriging import LocalKriging
from .steering import steering_at

_MOST_INSIDE = {2: 100, 3: 130}  # a box with more samples is halved
_MEMBERS = {2: 160, 3: 176}  # the samples that a box is kriged from, in 2-D and in 3-D
# A map of more samples than this has fuller boxes. One is taken to be of a single class if enough
# samples agree, in it and within this share of its width around it, and none disagrees.
_VAST, _MOST_INSIDE_IF_VAST, _FEWEST_AGREEING, _SURROUNDINGS = 200_000, 130, 60, 0.1
_MOST_HELD_OUT = 8_000
_FARTHEST = 1e12  # in ranges; this keeps squared distances within float32


class PartitionedKriging:
    """Kriged indicators anywhere, from any number of samples.

    Boxes are solved, in random order, until enough samples have been held out for the later steps
    to learn from. In a larger survey the other boxes are solved when a point needs them, and are
    not kept. The last so many samples are ``made_up``, and are never held out.

    Attributes:
        kernel: the correlation that all boxes start from.
        arrivals: those of the samples.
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
    ) -> None:
        self.kernel, learnt = kernel, learnt or Learnt()
        self.arrivals = learnt.enrol(samples.coords)
        self._places = jittered(transform(samples.coords, kernel.axes))
        self._samples = samples
        self._groups = hold_out_groups(samples)
        self._vast = samples.dimensions == 2 and len(samples) > _VAST
        most_inside = _MOST_INSIDE_IF_VAST if self._vast else _MOST_INSIDE[samples.dimensions]
        sizes = most_inside, _MEMBERS[samples.dimensions]
        self._partition = Partition(self._places, *sizes, feedback, learnt, self.arrivals)
        self._solved: dict[int, LocalKriging] = {}

        boxes = list(self._partition.boxes.items())
        real = len(samples) - made_up
        wanted, done = min(real, _MOST_HELD_OUT), 0
        rows, held_out = [], []
        for number, box in (boxes[index] for index in rng.permutation(len(boxes))):
            if done >= _MOST_HELD_OUT:
                break
            feedback.step(done / wanted)
            members = self._members(number)
            owned = box.owns(self._places[members]) & (members < real)
            local = self._solved[number] = self._solve(members, owned, learnt.part(f"box {number}"))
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
        total, steering = np.zeros(len(points)), steering_at(points, self._samples, self.kernel)
        for number, rows, weights in self._partition.covering(places):
            local = self._solved.get(number) or self._solve(self._members(number))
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

    def _solve(
        self, rows: Integers, owned: Flags | None = None, learnt: Learnt | None = None
    ) -> LocalKriging:
        owned = np.zeros(len(rows), bool) if owned is None else owned
        members, groups = self._samples.take(rows), self._groups[rows]
        noise = self.kernel.noise(members.coords, same_group(groups), members.confidence)
        steering = steering_at(members.coords, members, self.kernel)
        return LocalKriging(self._places[rows], members, groups, noise, owned, steering, learnt)
