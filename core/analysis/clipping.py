"""Cutting the polygons of a section along a surface, which has one height at each distance."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats
from .contacts import ClassPolygon, signed_area

_CLEARANCE = 1e-8  # of the polygons' height: what is nearer to a surface than this is cut away


def between(
    polygons: list[ClassPolygon], distances: Floats, upper: Floats, lower: Floats
) -> list[ClassPolygon]:
    """Return the parts of ``polygons`` between two lines of heights ``(n,)`` at the ``distances``.

    >>> box = ClassPolygon(0, [np.array([[0.0, 0], [4, 0], [4, 4], [0, 4], [0, 0]])])
    >>> parts = between([box], np.array([0.0, 2, 4]), np.array([3.0, 1, 3]), np.ones(3))
    >>> [round(signed_area(rings[0]), 4) for _, rings in parts]
    [2.0, 2.0]
    """
    found = []
    for position, rings in polygons:
        clearance = _CLEARANCE * float(np.ptp(rings[0][:, 1]))
        parts = [[_turned(ring, outer=not number) for number, ring in enumerate(rings)]]
        for heights, side in ((upper, -1), (lower, 1)):
            line = np.column_stack([distances, heights])
            parts = [cut for part in parts for cut in _on_one_side(part, line, side, clearance)]
        found += [ClassPolygon(position, part) for part in parts]
    return found


def _on_one_side(
    rings: list[Floats], line: Floats, side: int, clearance: float
) -> list[list[Floats]]:
    """Return the polygons above (``side`` 1) or below (-1) a ``line (n, 2)``.

    Each ring has the inside on its left. So, counted along the line, the k-th place where a ring
    leaves that side is joined to the k-th where one comes back.
    """
    closed, chains = [], []
    for ring in rings:
        points, own = with_distances(ring, line[:, 0])
        margin = side * (points[:, 1] - np.interp(points[:, 0], *line.T)) - clearance
        if (margin > 0).all():
            closed.append(ring)
        elif (margin > 0).any():
            chains += _chains(points, own, margin)
    starts, ends = (np.array([chain[at][0] for chain in chains]) for at in (0, -1))
    following = dict(zip(np.argsort(ends).tolist(), np.argsort(starts).tolist()))
    while following:
        chain, pieces = next(iter(following)), []
        while chain in following:
            before, chain = chain, following.pop(chain)
            low, high = sorted((ends[before], starts[chain]))
            along = line[
                np.searchsorted(line[:, 0], low, "right") : np.searchsorted(line[:, 0], high)
            ]
            pieces += [chains[before], along[::side]]
        closed.append(np.vstack([*pieces, pieces[0][:1]]))

    polygons = [[ring] for ring in closed if signed_area(ring) > 0]
    for hole in (ring for ring in closed if signed_area(ring) < 0):
        for polygon in polygons:
            if len(polygons) == 1 or _encloses(polygon[0], hole[:2].mean(axis=0)):
                polygon.append(hole)
                break
    return polygons


def with_distances(ring: Floats, distances: Floats) -> tuple[Floats, Floats]:
    """Return a ring's points with more at the ``distances``, and flags of its own."""
    start, end = ring[:-1], ring[1:]
    first = np.searchsorted(distances, np.minimum(start, end)[:, 0], "right")
    counts = (np.searchsorted(distances, np.maximum(start, end)[:, 0]) - first).clip(0)
    edge = np.repeat(np.arange(len(start)), counts)
    x = distances[first[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]]
    parts = (x - start[edge, 0]) / (end - start)[edge, 0]
    added = np.column_stack([x, start[edge, 1] + parts * (end - start)[edge, 1]])
    order = np.lexsort([np.append(np.zeros(len(start)), parts), np.append(range(len(start)), edge)])
    return np.vstack([start, added])[order], order < len(start)


def _chains(points: Floats, own: Floats, margin: Floats) -> list[Floats]:
    """Return the stretches of a ring whose ``margin`` is positive, from crossing to crossing."""
    order = (np.arange(len(points) + 1) + np.argmin(margin)) % len(points)
    points, own, margin = points[order], own[order], margin[order]
    at = np.flatnonzero((margin[1:] > 0) != (margin[:-1] > 0))
    parts = margin[at] / (margin[at] - margin[at + 1])
    crossings = points[at] + parts[:, None] * (points[at + 1] - points[at])
    return [
        np.vstack([entry, points[first:last][own[first:last]], leaving])
        for first, last, entry, leaving in zip(
            at[::2] + 1, at[1::2] + 1, crossings[::2], crossings[1::2]
        )
    ]


def _turned(ring: Floats, *, outer: bool) -> Floats:
    return ring if (signed_area(ring) > 0) == outer else ring[::-1]


def _encloses(ring: Floats, point: Floats) -> bool:
    """Tell whether a ring winds around a point."""
    around = (ring - point) @ [1, 1j]
    return bool(abs(np.angle(around[1:] * around[:-1].conj()).sum()) > np.pi)
