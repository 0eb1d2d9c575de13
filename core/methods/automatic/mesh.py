"""The nodes at which the method is evaluated in 2-D, so that its cost follows the samples.

Between the samples the probabilities are smooth, and the farther from them the smoother. So a cell
of the mesh is a fraction of its distance to the samples wide, and finest at a sample, where they
have a peak. Within a cell they are interpolated. In one that a fault crosses, a point uses only the
corners on its own side, so the contact stays on the trace.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback
from ...learnt import Learnt
from ...samples import Samples
from ...search.quadtree import SIDE, Quadtree
from ...structures.offsets import Offsets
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
_SLOPE = 0.7  # that of the faults' offsets, typically
_LEAST_JUMP = 1.0  # of a cell's side: a point whose offsets differ by more is across a fault
_LEAST_SEEN = 0.3  # of the corners' weight; a point with less on its side is evaluated by itself
_SURVEYS_WIDE = 64  # points beyond the mesh are evaluated by themselves
_OFF_CENTRE = 0.381966  # of the survey's width: this keeps the nodes off round coordinates


class Mesh:
    """The mesh round 2-D ``samples``. Its cells are square in the space of the ``kernel``."""

    def __init__(
        self, samples: Samples, kernel: Kernel, learnt: Learnt, feedback: Feedback
    ) -> None:
        axes = kernel.axes
        if kernel.fault_weight:  # the offsets change along the strike as much as across it
            axes = np.linalg.cholesky(
                axes @ axes.T + (_SLOPE * kernel.fault_weight) ** 2 * np.eye(2)
            )
        places = transform(samples.coords, axes)
        width = max(np.ptp(places, axis=0).max(), 2 * np.abs(places).max()) or 1.0
        width = learnt.keep("width", width)
        self._range = SIDE / (_SURVEYS_WIDE * width)
        self._axes = axes * self._range
        (a, b), (c, d) = self._axes  # numpy's inverse would wake BLAS's threads, to fight with ours
        self._inverse = np.array([[d, -b], [-c, a]]) / (a * d - b * c)
        self._unit = np.linalg.norm(self._inverse, 2)  # in that of the samples, at most
        self._origin = SIDE / 2 + _OFF_CENTRE * width * self._range
        self._faults = samples.faults if kernel.fault_weight else None
        tree = cKDTree(self._places(samples.coords).T, balanced_tree=False)
        ranks = [1, min(_NEIGHBOURS, len(samples))]
        share = learnt.keep("share", np.interp(len(samples), _SURVEY_SIZES, _SHARES))

        def divides(low: Integers, side: int) -> Flags:
            feedback.step()
            nearest, farther = tree.query(low.T + side / 2, ranks)[0].T
            nearest = np.minimum(nearest, _FAR * (nearest + _NEAR * SIDE / _SURVEYS_WIDE))
            least = _AT_A_SAMPLE * np.minimum(farther, self._range)
            return side / 2 > share * (nearest + least)

        self._tree = Quadtree(divides)
        self._broken = self._crossed()

    def interpolate(self, function: Callable[[Floats], Floats], points: Floats) -> Floats:
        """Return ``(v, m)`` at ``points (m, 2)``, of a function that gives such at any points."""

        def at_nodes(nodes: Floats) -> Floats:
            return function(self._points(nodes)).T

        places = self._places(points)
        within = places.clip(0, SIDE - 1)
        leaves = self._tree.leaves_at(within)
        weights, apart = self._tree.weights(within, leaves), (places != within).any(axis=0)
        if self._faults is not None and len(cut := np.flatnonzero(self._broken[leaves])):
            own = weights[cut] * self._on_same_side(self._faults, points[cut], leaves[cut])
            total = own.sum(axis=1, keepdims=True)
            apart[cut] |= total[:, 0] < _LEAST_SEEN
            weights[cut] = own / np.maximum(total, _LEAST_SEEN)
        found = self._tree.interpolate(at_nodes, leaves, weights, self._broken).T
        if apart.any():
            found[:, apart] = function(points[apart])
        return found

    def _on_same_side(self, faults: Offsets, points: Floats, leaves: Integers) -> Flags:
        """Flag the corners ``(m, 4)`` of their ``leaves`` that no fault parts from the points."""
        nodes, corners = self._tree.corners(leaves)
        at_nodes, own = faults.at(self._points(nodes)), faults.at(points)
        jumps = [np.abs(at_nodes.take(each, axis=0) - own).max(axis=1) for each in corners.T]
        return np.column_stack(jumps) < _LEAST_JUMP * self._unit * self._tree.sides[leaves, None]

    def _places(self, points: Floats) -> Floats:
        return transform(self._axes.T, points.T) + self._origin

    def _points(self, places: Floats) -> Floats:
        return transform(self._inverse.T, places - self._origin).T

    def _crossed(self) -> Flags:
        """Flag the leaves ``(l,)`` that a fault may pass through."""
        low, sides = self._tree.low, self._tree.sides
        if self._faults is None:
            return np.zeros(len(sides), bool)
        centres = self._points(low + sides / 2)
        half = np.outer(sides, np.abs(self._inverse).sum(axis=0) / 2)
        return self._faults.crosses(centres - half, centres + half)
