"""Sliding the vertices of a map's boundaries off the cells' sides, while patches keep their areas.

A vertex goes onto a fault if one passes between its two cells, or else to where the two classes'
probabilities cross. Where neither is known, it is drawn into line with its neighbours.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..base.feedback import Feedback
from .boundaries import FARTHEST, Boundaries

_SMOOTHING_ROUNDS, _ROUNDS = 24, 200  # the later rounds only restore the areas
_AREA_TOLERANCE = 0.002
_DAMPING = 0.6
_JUMP = 1.0  # a lead that falls by this from one cell to the next does not say where it crosses 0


def crossings(leads: Floats) -> Floats:
    """Return how far ``(e,)`` from each edge its classes are equally probable; NaN if unknown.

    ``leads (2, e)`` is how far the first cell's class is ahead of the second's, in both cells.

    >>> crossings(np.array([[0.3, 1.0, -0.1], [-0.1, -1.0, -0.2]])).round(2).tolist()
    [0.25, nan, nan]
    """
    fall = leads[0] - leads[1]
    crosses = (leads[0] >= 0) & (leads[1] <= 0) & (fall > 0) & (fall < _JUMP)
    return leads[0] / np.where(crosses, fall, np.nan) - 0.5


def fault_crossings(boundaries: Boundaries, faults: Sequence[Floats]) -> Floats:
    """Return how far ``(e,)`` from each edge one of the ``faults (k, 2)`` passes; NaN for none."""
    found = np.full(len(boundaries), np.nan)
    if not (len(faults) and len(found)):
        return found
    ends = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in faults])
    size = boundaries.middles.max(axis=0) + 1
    for axis, other in ((0, 1), (1, 0)):
        # Each segment crosses the lines through the cells' centres from ``first`` up to ``last``.
        first, last = np.ceil(np.sort(ends[:, :, other]).clip(0, size[other]) - 0.5).astype(int).T
        counts = last - first
        segment = np.repeat(np.arange(len(ends)), counts)
        line = first[segment] + np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]
        start, span = ends[segment, 0], ends[segment, 1] - ends[segment, 0]
        at = start[:, axis] + (line + 0.5 - start[:, other]) / span[:, other] * span[:, axis]
        side = np.rint(at.clip(0, size[axis])).astype(np.int64)
        halves = np.column_stack([2 * side, 2 * line + 1])
        edges = boundaries.edges_at(halves[:, [axis, other]])
        found[edges[edges >= 0]] = (at - side)[edges >= 0]
    return found


def smoothed(
    boundaries: Boundaries, cells: Integers, known: Floats, on_fault: Flags, feedback: Feedback
) -> Floats:
    """Return the vertices ``(v, 2)`` of smooth boundaries.

    Args:
        cells: ``(P,)`` the area of each patch, in cells.
        known: ``(e,)`` how far each edge's vertex should slide, or NaN to have it smoothed.
        on_fault: ``(e,)`` flags those that must stay there, whatever becomes of the areas.
    """
    path, following, edges = boundaries.path, boundaries.following(), np.arange(len(boundaries))
    place = np.empty(path.max() + 1, np.intp)
    place[path[following]] = np.arange(len(path))  # of the vertex before each, on one of its rings
    before, after = path[place[edges]], path[following[following[place[edges]]]]
    along, across = boundaries.axes, 1 - boundaries.axes
    middles, (first, second) = boundaries.middles, boundaries.patches
    slid, free = np.nan_to_num(known).clip(-FARTHEST, FARTHEST), np.isnan(known)
    for turn in range(_ROUNDS):
        feedback.step(turn / _ROUNDS)
        vertices = boundaries.vertices(slid, on_fault)
        span = vertices[after, across] - vertices[before, across]
        if turn < _SMOOTHING_ROUNDS:
            part = (middles[edges, across] - vertices[before, across]) / span
            chord = vertices[before, along] * (1 - part) + vertices[after, along] * part
            slid = slid + free * _DAMPING * (chord - vertices[edges, along])
            vertices = boundaries.vertices(slid.clip(-FARTHEST, FARTHEST), on_fault)
        # Each patch pushes on all its edges, as far as would give it its area if no other pushed.
        slid, gain = slid.clip(-FARTHEST, FARTHEST), np.abs(span) / 2 * ~on_fault
        reach = np.bincount(first, gain, len(cells)) + np.bincount(second, gain, len(cells))
        lacking = cells - boundaries.areas(vertices)
        if (
            turn >= _SMOOTHING_ROUNDS
            and (np.abs(lacking) < _AREA_TOLERANCE * cells)[reach > 0].all()
        ):
            break
        push = lacking / np.maximum(reach, 1.0)
        slid = (slid + ~on_fault * _DAMPING * (push[first] - push[second])).clip(
            -FARTHEST, FARTHEST
        )
    return boundaries.vertices(slid, on_fault)
