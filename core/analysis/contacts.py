"""Smooth polygons around the classes on a grid of nodes, without gaps or overlaps.

This is marching squares for any number of classes. Between two neighbouring nodes of different
classes lies a *gate*, which their contact crosses at one point. In each square of four nodes the
crossings are joined directly, or at one junction inside it. Smoothing only slides each crossing
along its gate. So every node keeps its class, no two contacts can cross, and neighbouring polygons
share their vertices.

Coordinates are the nodes' columns and rows.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from ..base.arrays import Flags, Floats, Integers

OUTSIDE = -1

_CLEARANCE = 1e-3  # of a gate: a crossing stays this far from its nodes, so no two coincide
_SMOOTHED_CLEARANCE = 0.05
_REACH = 4.5  # vertices over which a contact is smoothed where the scores jump from 0 to 1
_LEAST_REACH = 0.5
_ROUNDS = 4  # of smoothing, each with the spacing that the one before has left
_VERTICES_PER_REACH = 8  # a short contact is smoothed less, or a small body would shrink


class Body(NamedTuple):
    """A polygon of one class: closed ``rings (v, 2)``, the outer one first."""

    position: int
    rings: list[Floats]


class _Gates(NamedTuple):
    """Each gate joins a node ``first`` to the next, to its right or, if ``upright``, below it.

    ``share`` is how far along it the contact crosses. ``jump``, from 0 to 1, is how abruptly the
    scores change there, and so how little they say about that place. A ``fixed`` gate is on the
    outline, and a ``wall`` is a fixed one that follows a cell's side rather than the roof.
    """

    first: Integers
    upright: Flags
    share: Floats
    jump: Floats
    fixed: Flags
    wall: Flags


class _Join(NamedTuple):
    """A piece of contact from one vertex to another, with the node on its left."""

    start: int
    end: int
    node: int


def trace_bodies(classes: Integers, scores: Floats, roof: Floats | None = None) -> list[Body]:
    """Return a polygon for each connected body of a class.

    The outline runs half a cell beyond the outermost nodes, and along the roof.

    Args:
        classes: ``(rows, columns)`` positions among the scores, or ``OUTSIDE``.
        scores: ``(K, rows, columns)`` probabilities or indicators. A contact lies where those of
            its two classes are equal.
        roof: ``(columns,)`` the fractional row above which nothing is drawn, or NaN for none.

    >>> classes = np.array([[0, 0], [1, 1]])
    >>> scores = np.array([[[0.9, 0.9], [0.4, 0.4]], [[0.1, 0.1], [0.6, 0.6]]])
    >>> [round(float(body.rings[0][:, 1].max()), 6) for body in trace_bodies(classes, scores)]
    [0.8, 1.5]
    """
    roof = np.full(classes.shape[1], np.nan) if roof is None else roof
    above = np.arange(len(classes))[:, None] < roof
    nodes = np.pad(np.where(above, OUTSIDE, classes), 1, constant_values=OUTSIDE)
    scores = np.pad(np.nan_to_num(scores), ((0, 0), (1, 1), (1, 1)))
    gates = _find_gates(nodes, scores, np.pad(roof + 1, 1, constant_values=np.nan))
    if not len(gates.first):
        return []
    squares = _join_gates(nodes, scores, gates)
    crossings = _places(gates, _smoothed(gates, squares.pairs, nodes.shape[1]), nodes.shape[1])
    joins, extra = _joins(squares, gates, crossings)
    vertices = np.vstack([crossings, np.reshape(extra, (-1, 2))]) - 1
    return _bodies(joins, vertices, nodes, squares.diagonals)


def signed_area(ring: Floats) -> float:
    """Return the area inside a closed ring ``(v, 2)``: positive if it runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _find_gates(nodes: Integers, scores: Floats, roof: Floats) -> _Gates:
    width, labels = nodes.shape[1], nodes.ravel()
    level = np.flatnonzero(labels[:-1] != labels[1:])  # the padding keeps the rows apart
    standing = np.flatnonzero(labels[:-width] != labels[width:])
    first = np.concatenate([level, standing])
    upright = np.arange(len(first)) >= len(level)
    second = first + np.where(upright, width, 1)
    own, other, flat = labels[first], labels[second], scores.reshape(len(scores), -1)
    lead, lag = (
        (flat[one, node] - flat[two, node]).clip(0).astype(float)
        for one, two, node in ((own, other, first), (other, own, second))
    )
    share = np.divide(lead, lead + lag, out=np.full(len(first), 0.5), where=lead + lag > 0)

    # How far each node is below the roof. The outline crosses where that changes its sign.
    under_first, under_second = (node // width - roof[node % width] for node in (first, second))
    fixed = (own == OUTSIDE) | (other == OUTSIDE)
    roofed = fixed & (np.minimum(under_first, under_second) < 0)
    roofed &= np.maximum(under_first, under_second) >= 0
    share[fixed] = 0.5
    share[roofed] = under_first[roofed] / (under_first - under_second)[roofed]
    share = np.where(first < width, share.clip(0.5), share)  # no roof lifts the top row's face
    share = share.clip(_CLEARANCE, 1 - _CLEARANCE)
    return _Gates(first, upright, share, (lead + lag) / 2, fixed, fixed & ~roofed)


_Side = tuple[int, int, int]  # of a square: its gate, and the nodes before and after that


class _Squares(NamedTuple):
    """How the gates are joined within the squares.

    Attributes:
        pairs: the sides that are joined directly.
        corners: the level gate and the upright one at each square corner of the outline.
        junctions: the sides that meet at a point.
        diagonals: the nodes at opposite corners that belong to one body.
    """

    pairs: list[tuple[_Side, _Side]]
    corners: list[tuple[_Side, _Side]]
    junctions: list[list[_Side]]
    diagonals: list[tuple[int, int]]


def _join_gates(nodes: Integers, scores: Floats, gates: _Gates) -> _Squares:
    width, labels = nodes.shape[1], nodes.ravel().tolist()
    upright, wall = gates.upright.tolist(), gates.wall.tolist()
    gate_at = {key: gate for gate, key in enumerate(zip(gates.first.tolist(), upright))}
    beside = gates.first - np.where(gates.upright, 1, width)
    squares = _Squares([], [], [], [])
    for a in np.union1d(gates.first, beside).tolist():
        b, c, d = a + 1, a + width + 1, a + width  # clockwise from the top left
        edges = (((a, False), a, b), ((b, True), b, c), ((d, False), c, d), ((a, True), d, a))
        sides = [(gate_at[key], one, two) for key, one, two in edges if key in gate_at]
        alike = [(p, q) for p, q in ((a, c), (b, d)) if labels[p] == labels[q]]
        if len(sides) == 2:
            one, two = sides[::-1] if upright[sides[0][0]] else sides
            is_corner = wall[one[0]] and upright[two[0]] and not upright[one[0]]
            (squares.corners if is_corner else squares.pairs).append((one, two))
        elif len(sides) == 4 and alike:
            # A class at opposite corners runs through, so that a thin dipping bed stays whole.
            row, column = divmod(a, width)
            sums = np.append(scores[:, row : row + 2, column : column + 2].sum(axis=(1, 2)), -1)
            through = max(alike, key=lambda ends: sums[labels[ends[0]]])
            turned = sides if through == (a, c) else [*sides[1:], sides[0]]
            squares.diagonals.append(through)
            squares.pairs.extend([(turned[0], turned[1]), (turned[2], turned[3])])
        else:
            squares.junctions.append(sides)
    return squares


def _places(gates: _Gates, share: Floats, width: int) -> Floats:
    rows, columns = np.divmod(gates.first, width)
    return np.column_stack([columns + share * ~gates.upright, rows + share * gates.upright])


def _smoothed(gates: _Gates, pairs: list[tuple[_Side, _Side]], width: int) -> Floats:
    """Return the shares that make each contact a smoothing spline through its crossings.

    It minimises the squared bends of the contacts, plus each crossing's squared move divided by
    the fourth power of its reach. The reach grows with the jump in the scores.
    """
    count = len(gates.first)
    ends = np.array([(one[0], two[0]) for one, two in pairs], np.intp).reshape(-1, 2)
    ends = ends[~gates.fixed[ends].any(axis=1)]
    linked = sparse.csr_matrix((np.ones(len(ends)), tuple(ends.T)), (count, count))
    linked = linked + linked.T
    contact = connected_components(linked, directed=False)[1]
    longest = np.bincount(contact)[contact] / _VERTICES_PER_REACH
    reach = np.minimum(_LEAST_REACH + _REACH * gates.jump, longest)
    inner = np.flatnonzero(np.diff(linked.indptr) == 2)
    before, after = (linked.indices[linked.indptr[inner] + side] for side in (0, 1))

    start, share = _places(gates, gates.share, width), gates.share
    lowest = np.minimum(gates.share, _SMOOTHED_CLEARANCE)
    highest = np.maximum(gates.share, 1 - _SMOOTHED_CLEARANCE)
    for _ in range(_ROUNDS):
        bends = _bends(_places(gates, share, width), before, inner, after)
        system, pull = sparse.diags(reach**-4), np.zeros(count)
        for coordinate, moves in zip(start.T, (~gates.upright, gates.upright)):
            response = bends @ sparse.diags(moves.astype(float))
            system = system + response.T @ response
            pull -= response.T @ (bends @ coordinate)
        share = (gates.share + spsolve(system.tocsc(), pull)).clip(lowest, highest)
    return share


def _bends(places: Floats, before: Integers, inner: Integers, after: Integers) -> sparse.spmatrix:
    """Return the matrix of second differences at the ``inner`` vertices, as they are spaced now."""
    behind, ahead = (np.hypot(*(places[side] - places[inner]).T) for side in (before, after))
    weights = 2 * np.column_stack([ahead, -ahead - behind, behind]) / (ahead + behind)[:, None]
    columns = np.column_stack([before, inner, after]).ravel()
    rows = np.repeat(np.arange(len(inner)), 3)
    return sparse.csr_matrix((weights.ravel(), (rows, columns)), (len(inner), len(places)))


def _joins(squares: _Squares, gates: _Gates, places: Floats) -> tuple[list[_Join], list[Floats]]:
    """Return every piece of contact in both directions, and the vertices inside the squares."""
    joins: list[_Join] = []
    extra: list[Floats] = []

    def meet(sides: list[_Side], place: Floats) -> None:
        vertex = len(places) + len(extra)
        extra.append(place)
        for gate, before, after in sides:
            joins.extend([_Join(gate, vertex, before), _Join(vertex, gate, after)])

    for one, two in squares.pairs:
        joins += [_Join(one[0], two[0], one[1]), _Join(two[0], one[0], two[1])]
    for level, standing in squares.corners:
        meet([level, standing], np.array([places[level[0], 0], places[standing[0], 1]]))
    for sides in squares.junctions:
        met = np.array([side[0] for side in sides])
        meet(sides, _junction(places[met], gates.fixed[met]))
    return joins, extra


def _junction(crossings: Floats, fixed: Flags) -> Floats:
    """Return where three or four contacts meet: on the outline, if two of them are part of it."""
    if fixed.sum() != 2:
        return crossings.mean(axis=0)
    (start, end), inner = crossings[fixed], crossings[~fixed].mean(axis=0)
    along = (inner - start) @ (end - start) / ((end - start) @ (end - start))
    return start + np.clip(along, _CLEARANCE, 1 - _CLEARANCE) * (end - start)


def _bodies(
    joins: list[_Join], vertices: Floats, nodes: Integers, diagonals: list[tuple[int, int]]
) -> list[Body]:
    """Follow the pieces of contact around each body."""
    labels, width = nodes.ravel(), nodes.shape[1]
    links = [np.array(diagonals, np.intp).reshape(-1, 2)]
    for step in (1, width):
        same = np.flatnonzero((labels[:-step] == labels[step:]) & (labels[step:] != OUTSIDE))
        links.append(np.column_stack([same, same + step]))
    ends = np.vstack(links)
    graph = sparse.csr_matrix((np.ones(len(ends), bool), tuple(ends.T)), (len(labels),) * 2)
    body_of = connected_components(graph, directed=False)[1]

    following: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for start, end, node in joins:
        if labels[node] != OUTSIDE:
            following[int(labels[node]), int(body_of[node])][start] = end
    bodies = []
    for (position, _), after in sorted(following.items()):
        rings = []
        while after:
            ring = list(after.popitem())
            while ring[-1] != ring[0]:
                ring.append(after.pop(ring[-1]))
            rings.append(vertices[ring])
        bodies.append(Body(position, sorted(rings, key=lambda ring: -abs(signed_area(ring)))))
    return bodies
