"""The nodes at which the method is evaluated in 2-D, so that its cost follows the samples.

Between the samples the probabilities are smooth, and the farther from them the smoother. So a cell
of the mesh is a fraction of its distance to the samples wide, and finest at a sample, where they
have a peak. Within a cell they are interpolated. A cell that a fault crosses is small, and each
point in it is evaluated by itself.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback
from ...samples import Samples
from ...search.quadtree import SIDE, Quadtree
from .kernel import Kernel, transform

MOST_SAMPLES = 50_000
"""With more, a map has fewer cells than the mesh would."""

# A cell is at most a share of its distance to the nearest sample wide, once a part of the distance
# to the third nearest, or of the range if that is less, has been added. A small survey can afford
# the finer share.
_SURVEY_SIZES, _SHARES = (500, 2000), (0.28, 0.42)
_AT_A_SAMPLE, _NEIGHBOURS = 0.35, 3
# Beyond about this share of the survey's width, the distance counts only by this factor, or a
# contact there would show the cells' corners.
_NEAR, _FAR = 0.04, 0.4
_SURVEYS_WIDE = 64  # points beyond the mesh are evaluated by themselves
_OFF_CENTRE = 0.381966  # of the survey's width: this keeps the nodes off round coordinates


class Mesh:
    """The mesh round 2-D ``samples``. Its cells are square in the space of the ``kernel``."""

    def __init__(self, samples: Samples, kernel: Kernel, feedback: Feedback) -> None:
        places = transform(samples.coords, kernel.axes)
        width = max(np.ptp(places, axis=0).max(), 2 * np.abs(places).max()) or 1.0
        self._range = SIDE / (_SURVEYS_WIDE * width)
        self._axes = kernel.axes * self._range
        self._origin = SIDE / 2 + _OFF_CENTRE * width * self._range
        self._faults = samples.faults if kernel.fault_weight else None
        tree = cKDTree(self._places(samples.coords).T, balanced_tree=False)
        ranks = [1, min(_NEIGHBOURS, len(samples))]
        share = np.interp(len(samples), _SURVEY_SIZES, _SHARES)

        def divides(low: Integers, side: int) -> Flags:
            feedback.step()
            nearest, farther = tree.query(low.T + side / 2, ranks)[0].T
            nearest = np.minimum(nearest, _FAR * (nearest + _NEAR * SIDE / _SURVEYS_WIDE))
            least = _AT_A_SAMPLE * np.minimum(farther, self._range)
            divided = side / 2 > share * (nearest + least)
            doubtful = ~divided & (side / 2 > share * np.maximum(least, _AT_A_SAMPLE * nearest))
            divided[doubtful] = self._crossed(low[:, doubtful], side)
            return divided

        self._tree = Quadtree(divides)
        self._broken = self._crossed(self._tree.low, self._tree.sides)

    def interpolate(self, function: Callable[[Floats], Floats], points: Floats) -> Floats:
        """Return ``(v, m)`` at ``points (m, 2)``, of a function that gives such at any points."""

        def at_nodes(nodes: Floats) -> Floats:
            return function(self._points(nodes)).T

        places = self._places(points)
        within = places.clip(0, SIDE - 1)
        leaves = self._tree.leaves_at(within)
        apart = self._broken[leaves] | (places != within).any(axis=0)
        if not apart.any():
            return self._tree.interpolate(at_nodes, places, leaves, self._broken).T
        own = function(points[apart])
        found = np.empty((len(points), len(own)))
        found[apart], rest = own.T, np.flatnonzero(~apart)
        if len(rest):
            places = places.take(rest, axis=1)
            found[rest] = self._tree.interpolate(at_nodes, places, leaves[rest], self._broken)
        return found.T

    def _places(self, points: Floats) -> Floats:
        return transform(self._axes.T, points.T) + self._origin

    def _points(self, places: Floats) -> Floats:
        return transform(np.linalg.inv(self._axes).T, places - self._origin).T

    def _crossed(self, low: Integers, sides: Integers | int) -> Flags:
        """Flag the squares, from ``low (2, s)`` on, that a fault may pass through."""
        if self._faults is None or not low.size:
            return np.zeros(low.shape[1], bool)
        centres = self._points(low + sides / 2)
        half = np.outer(sides, np.abs(np.linalg.inv(self._axes)).sum(axis=0) / 2)
        return self._faults.crosses(centres - half, centres + half)
