"""Sliding the vertices of boundaries off the cells' sides, for maps and for sections.

A vertex goes onto a fault or a walked contact if one passes between its two cells, or else to where
the two classes' probabilities cross. The less these say about that place, the more it is drawn into
line with its neighbours.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ..base.arrays import Flags, Floats, Integers
from ..base.feedback import Feedback
from .boundaries import FARTHEST, Boundaries

_REACH = 4.5  # vertices over which a contact is smoothed where the scores jump from 0 to 1
_LEAST_REACH = 0.5
_STEP_PER_REACH = 4  # short steps mean a steep or curved contact, which is smoothed less
_VERTICES_PER_REACH = 8  # a short contact is smoothed less, or a small body would shrink
_ROUNDS = 4  # of smoothing, each with the spacing that the one before has left
_AREA_ROUNDS, _AREA_TOLERANCE, _DAMPING = 200, 0.002, 0.6


def line_crossings(boundaries: Boundaries, lines: Sequence[Floats]) -> Floats:
    """Return how far ``(e,)`` from each edge one of the ``lines (k, 2)`` passes; NaN for none."""
    found = np.full(len(boundaries), np.nan)
    if not (len(lines) and len(found)):
        return found
    ends = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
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


def smoothed(boundaries: Boundaries, leads: Floats, held: Floats, feedback: Feedback) -> Floats:
    """Return how far ``(e,)`` each edge's vertex slides to make each contact a smoothing spline.

    That minimises the squared bends, plus each vertex's squared distance from where its classes
    are equally probable, divided by the fourth power of its reach. The reach grows with the jump
    in the probabilities.

    Args:
        leads: ``(2, e)`` how far the first cell's class is ahead of the second's, in both cells.
        held: ``(e,)`` where a vertex must be, as on a fault, and NaN for the others.
    """
    count, free, fall = len(boundaries), np.isnan(held), leads[0] - leads[1]
    crosses = (leads[0] >= 0) & (leads[1] <= 0) & (fall > 0)
    start = np.where(free, np.nan_to_num(leads[0] / np.where(crosses, fall, np.nan) - 0.5), held)
    slid, (before, after) = start.clip(-FARTHEST, FARTHEST), boundaries.neighbours()
    loose = np.append(free, False)  # the last stands for all corners
    behind, ahead = (free & loose[side.clip(max=count)] for side in (before, after))
    inner = np.flatnonzero(behind & ahead)
    if not len(inner):
        return slid
    triples = np.stack([before[inner], inner, after[inner]])
    links = np.hstack([triples[:2], triples[1:]])
    straight = (boundaries.middles[links[0]] == boundaries.middles[links[1]]).any(axis=1)
    reach = np.minimum(_sizes(links[:, straight], count) / _STEP_PER_REACH + 0.5, _REACH)
    reach = _LEAST_REACH + reach * np.where(crosses, fall / 2, 1.0)
    reach = np.minimum(reach, _sizes(links, count) / _VERTICES_PER_REACH)
    moves = np.eye(2)[boundaries.axes]
    for turn in range(_ROUNDS):
        feedback.step(turn / _ROUNDS)
        bends, response = _bends(boundaries.middles + slid[:, None] * moves, moves, triples)
        system = sparse.diags(reach**-4) + response.T @ response
        pull = response.T @ (response @ (slid - start) - bends)
        moved = splu(system.tocsc(), relax=1, panel_size=1).solve(pull)  # wider ones waste memory
        slid = (start + moved).clip(-FARTHEST, FARTHEST)
    return slid


def with_areas(
    boundaries: Boundaries, slid: Floats, cells: Integers, on_fault: Flags, feedback: Feedback
) -> Floats:
    """Slide all vertices but those ``on_fault`` until each patch has its ``cells (P,)``."""
    (before, after), across = boundaries.neighbours(), 1 - boundaries.axes
    first, second = boundaries.patches
    for turn in range(_AREA_ROUNDS):
        feedback.step(turn / _AREA_ROUNDS)
        vertices = boundaries.vertices(slid, on_fault)
        # Each patch pushes on all its edges, as far as would give it its area if no other pushed.
        gain = np.abs(vertices[after, across] - vertices[before, across]) / 2 * ~on_fault
        reach = np.bincount(first, gain, len(cells)) + np.bincount(second, gain, len(cells))
        lacking = cells - boundaries.areas(vertices)
        if (np.abs(lacking) < _AREA_TOLERANCE * cells)[reach > 0].all():
            break
        push = _DAMPING * lacking / np.maximum(reach, 1.0)
        slid = (slid + ~on_fault * (push[first] - push[second])).clip(-FARTHEST, FARTHEST)
    return slid


def _sizes(links: Integers, count: int) -> Integers:
    """Return how many vertices the ``links (2, n)`` connect each to, itself included."""
    graph = sparse.csr_matrix((np.ones(links.shape[1], bool), tuple(links)), (count, count))
    group = connected_components(graph, directed=False)[1]
    return np.bincount(group)[group]


def _bends(places: Floats, moves: Floats, triples: Integers) -> tuple[Floats, sparse.spmatrix]:
    """Return the bends ``(n,)`` along ``triples (3, n)``, and how they change as vertices slide.

    A bend is the second difference across the contact. ``moves (e, 2)`` are the slides' directions.
    """
    before, here, after = places[triples]
    behind, ahead = (np.hypot(*(side - here).T) for side in (before, after))
    weights = 2 * np.stack([ahead, -ahead - behind, behind]) / (ahead + behind)
    normals = (after - before)[:, ::-1] * (1, -1) / np.hypot(*(after - before).T)[:, None]
    bends = np.einsum("tn,tnd,nd->n", weights, places[triples] - here, normals)
    rates = weights * np.einsum("tnd,nd->tn", moves[triples], normals)
    at = np.tile(np.arange(len(bends)), 3), triples.ravel()
    return bends, sparse.csr_matrix((rates.ravel(), at), (len(bends), len(places)))
