"""The ground's height for the methods that use it, with its gaps filled."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Floats
from ..learnt import Learnt
from ..samples import Samples

_NEIGHBOURS = 8
_SAME_PLACE = 1e-9  # as a share of the survey's radius


class Ground:
    """The ground above the samples, as its relief: its height above its own mean.

    Where the samples have no ground, the relief is 0 everywhere, whatever is given later.

    Attributes:
        level: that mean, or None if the ground is unknown.
        varies: whether the ground is known, and higher above some samples than above others.
    """

    def __init__(self, samples: Samples, learnt: Learnt | None = None) -> None:
        heights = np.empty(0) if samples.ground is None else samples.ground
        known = np.flatnonzero(np.isfinite(heights))
        self.level = float(heights[known[0]]) if len(known) else None
        self.varies = bool(len(known) and np.ptp(heights[known]))
        if self.varies:
            # The samples are sorted, so those on one vertical line follow each other.
            steps = np.diff(samples.coords[known, :2], axis=0, prepend=np.inf)
            known = known[steps.any(axis=1)]
            self._tree, self._heights = cKDTree(samples.coords[known, :2]), heights[known]
            self.level = (learnt or Learnt()).keep("level", float(self._heights.mean()))
            self._same_place = _SAME_PLACE * samples.radius

    def relief(self, points: Floats, heights: Floats | None) -> Floats:
        """Return the relief ``(m,)`` above ``points (m, d)``, from the ground's ``heights (m,)``.

        Where one is NaN, those above the nearest samples are weighted by inverse squared distance.
        """
        if not self.varies or heights is None:
            return np.zeros(len(points))
        relief, unknown = heights - self.level, np.isnan(heights)
        if unknown.any():
            ranks = list(range(1, min(_NEIGHBOURS, len(self._heights)) + 1))
            distance, nearest = self._tree.query(points[unknown, :2], ranks)
            weights = (distance + self._same_place) ** -2.0
            mean = (weights * self._heights[nearest]).sum(axis=1) / weights.sum(axis=1)
            relief[unknown] = mean - self.level
        return relief

    def under(self, samples: Samples) -> Samples:
        """Return the samples with the relief as their ``ground``."""
        return replace(samples, ground=self.relief(samples.coords, samples.ground))
