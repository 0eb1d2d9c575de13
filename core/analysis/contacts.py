"""Smooth polygons around the classes of a section, without gaps or overlaps.

They are a map's ``Boundaries``, smoothed in the same way, with two differences. The air is a patch,
whose boundary is held on the roof. And a class at opposite corners of a square runs through it, so
that a thin dipping bed stays whole. Coordinates are the columns and rows of the cells' centres.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..base.arrays import Floats, Integers
from ..base.feedback import Feedback
from .boundaries import Boundaries
from .smoothing import smoothed

OUTSIDE = -1

_STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))  # along a cell's sides, clockwise from its top left
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))  # where each of those starts


class ClassPolygon(NamedTuple):
    """A polygon of one class: closed ``rings (v, 2)``, the outer one first."""

    position: int
    rings: list[Floats]


def trace_bodies(
    classes: Integers, scores: Floats, roof: Floats | None = None
) -> list[ClassPolygon]:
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
    # A row above the first holds the air over a roof that is higher than all the centres.
    roof = (np.full(classes.shape[1], np.nan) if roof is None else roof).clip(-0.5) + 1
    air, cells = len(scores), np.pad(classes, ((1, 0), (0, 0)), constant_values=OUTSIDE)
    cells = np.where(np.arange(len(cells))[:, None] < roof, air, cells)
    if np.isin(cells, (air, OUTSIDE)).all():
        return []
    scores = np.pad(np.nan_to_num(scores), ((0, 1), (1, 0), (0, 0)))
    index, through = _patches(cells, scores)
    boundaries = Boundaries(index, _rings(index, through), through=through)

    rows, columns = boundaries.rows, boundaries.columns
    sides = cells[rows, columns]
    leads = scores[sides[0], rows, columns] - scores[sides[1], rows, columns]
    roofed, under = (sides == air).any(axis=0), rows - roof[columns]
    held = np.full(len(boundaries), np.nan)
    held[roofed] = np.nan_to_num(under[0, roofed] / (under[0] - under[1])[roofed] - 0.5)
    slid = smoothed(boundaries, leads, held, Feedback())
    vertices = boundaries.vertices(slid, roofed) - (0.5, 1.5)

    positions = np.empty(index.max() + 1, int)
    positions[index[index >= 0]] = cells[index >= 0]
    bodies = [ClassPolygon(position, []) for position in positions.tolist()]
    for owner, ring in boundaries.rings():
        bodies[owner].rings.append(vertices[ring])
    return sorted((body for body in bodies if body.position != air), key=lambda body: body.position)


def signed_area(ring: Floats) -> float:
    """Return the area inside a closed ring ``(v, 2)``: positive if it runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _patches(cells: Integers, scores: Floats) -> tuple[Integers, Integers]:
    """Number the connected bodies, with -1 outside, and say what runs through each corner.

    The second array ``(rows + 1, columns + 1)`` has the body that joins two opposite cells there,
    or -1. Of two classes that could, it is the one with the higher scores around the corner.
    """
    number = np.arange(cells.size).reshape(cells.shape)
    quarters = np.s_[..., :-1, :-1], np.s_[..., :-1, 1:], np.s_[..., 1:, :-1], np.s_[..., 1:, 1:]
    nw, ne, sw, se = (cells[each] for each in quarters)
    crossed = (nw != ne) & (nw != sw) & (se != ne) & (se != sw)
    crossed &= np.min([nw, ne, sw, se], axis=0) != OUTSIDE
    rows, columns = np.nonzero(crossed)
    sums = sum(scores[each][:, crossed] for each in quarters)
    first, second = (
        np.where((one == two)[crossed], np.take_along_axis(sums, one[crossed][None], 0)[0], -1)
        for one, two in ((nw, se), (ne, sw))
    )
    joined = np.maximum(first, second) >= 0
    rows, columns, rising = rows[joined], columns[joined], (second > first)[joined]
    links = [(number[rows, columns + rising], number[rows + 1, columns + ~rising])]
    for one, two in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        same = cells[one] == cells[two]
        links.append((number[one][same], number[two][same]))
    ends = np.hstack(links)
    graph = sparse.csr_matrix((np.ones(ends.shape[1], bool), tuple(ends)), (cells.size,) * 2)
    found = connected_components(graph, directed=False)[1].reshape(cells.shape)
    index, through = np.full(cells.shape, -1), np.full(np.add(cells.shape, 1), -1)
    index[cells != OUTSIDE] = np.unique(found[cells != OUTSIDE], return_inverse=True)[1]
    through[rows + 1, columns + 1] = index[rows, columns + rising]
    return index, through


def _rings(index: Integers, through: Integers) -> list[list[Floats]]:
    """Return each body's closed rings along the cells' sides, the outer one first."""
    padded = np.pad(index, 1, constant_values=-1)
    sides: dict[int, set[tuple[int, int, int]]] = defaultdict(set)  # x, y and heading
    for heading, ((dx, dy), (right, down)) in enumerate(zip(_STEPS, _CORNERS)):
        beyond = np.roll(padded, (dx, -dy), axis=(0, 1))[1:-1, 1:-1]
        for row, column in np.argwhere((index >= 0) & (index != beyond)).tolist():
            sides[int(index[row, column])].add((column + right, row + down, heading))
    polygons: list[list[Floats]] = [[] for _ in sides]
    for body, own in sides.items():
        left = set(own)
        for x, y, heading in sorted(own):
            ring = [(x, y)]
            while (x, y, heading) in left:
                left.remove((x, y, heading))
                x, y = x + _STEPS[heading][0], y + _STEPS[heading][1]
                ring.append((x, y))
                # Where the body meets itself at a corner, it crosses over unless another does.
                turns = (3, 0, 1) if through[y, x] in (-1, body) else (1,)
                heading = next(h for turn in turns if (x, y, h := (heading + turn) % 4) in own)
            if len(ring) > 1:
                polygons[body].append(np.array(ring))
    return polygons
