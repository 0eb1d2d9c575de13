"""Closed bodies between surfaces that share one triangulation.

Neighbours are made of the very same triangles, so there is no gap or overlap between them. Where a
layer pinches out, its top and its base meet in an edge.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..base.arrays import Flags, Floats, Integers

STEPS = 1000
"""Heights are rounded to this part of their unit: to millimetres."""

_TIP = 1 / 256  # of its edges, by which a corner is cut back


class Shell(NamedTuple):
    """``vertices (v, 3)``, and ``faces (f, 3)`` that run anticlockwise as seen from outside."""

    vertices: Floats
    faces: Integers

    @classmethod
    def of(cls, vertices: Floats, faces: Integers) -> Shell:
        """Return a body of only those ``vertices`` that its ``faces`` use."""
        used, renumbered = np.unique(faces, return_inverse=True)
        return cls(vertices[used], renumbered.reshape(-1, 3))

    def pieces(self) -> list[Shell]:
        """Return the parts that do not touch one another, such as lenses."""
        starts, ends = _edges(self.faces).T
        links = sparse.coo_matrix((np.ones(len(starts)), (starts, ends)))
        count, piece = sparse.csgraph.connected_components(links, directed=False)
        return [
            Shell.of(self.vertices, self.faces[piece[self.faces[:, 0]] == n]) for n in range(count)
        ]


class Layered(NamedTuple):
    """U layers between ``heights (U + 1, v)``, which fall, at ``places (v, 2)``.

    The ``triangles (t, 3)`` run anticlockwise.

    >>> places, heights = np.array([[0, 0], [3, 0], [0, 2]]), np.array([[5.0, 4, 4], [4, 4, 4]])
    >>> wedge = Layered.of(places, np.array([[0, 1, 2]]), heights)
    >>> len(wedge.body(0).faces), wedge.volumes().round(9).tolist()
    (4, [1.0])
    """

    places: Floats
    triangles: Integers
    heights: Floats

    @classmethod
    def of(cls, places: Floats, triangles: Integers, heights: Floats) -> Layered:
        """Return layers none of which touches itself, as CAD takes no such body for a solid.

        A layer gets the least thickness where its top would touch its base in a point or a line.
        The thickest layer there makes room for that.
        """
        places, triangles, heights = _parted(places, triangles, heights)
        steps, rim = np.rint(-np.diff(heights, axis=0) * STEPS), _rim(triangles)
        for layer in steps:
            while (touching := _touching(layer > 0, triangles, rim)).any():
                layer[touching] = 1
        top, floor = np.rint(heights[[0, -1]] * STEPS)
        thickest = steps.argmax(axis=0), np.arange(len(places))
        fitted = steps[thickest] + top - floor - steps.sum(axis=0)
        steps[thickest] = np.where(steps[thickest] > 0, fitted.clip(1), 0)
        return cls(places, triangles, np.vstack([top, top - steps.cumsum(axis=0)]) / STEPS)

    @property
    def middles(self) -> Floats:
        """The triangles' centres ``(t, 2)``."""
        return self.places[self.triangles].mean(axis=1)

    @property
    def area(self) -> float:
        """The area in plan."""
        return float(signed_areas(self.places[self.triangles]).sum())

    def volumes(self, weights: Floats | float = 1.0) -> Floats:
        """Return each layer's volume ``(U,)``, with the triangles' areas times ``weights (t,)``."""
        thickness = -np.diff(self.heights, axis=0)[:, self.triangles].mean(axis=2)
        return (thickness * signed_areas(self.places[self.triangles]) * weights).sum(axis=1)

    def body(self, layer: int) -> Shell:
        """Return a layer's top, its base and its walls. One that is nowhere has no faces."""
        top, base = self.heights[layer : layer + 2]
        present, own = top > base, np.arange(len(top))
        below = np.where(present, own + len(top), own)
        roof = self.triangles[present[self.triangles].any(axis=1)]
        start, end = _rim(roof).T
        walls = (
            np.column_stack([start, below[start], below[end]])[present[start]],
            np.column_stack([start, below[end], end])[present[end]],
        )
        vertices = np.column_stack([np.tile(self.places, (2, 1)), np.append(top, base)])
        return Shell.of(vertices, np.vstack([roof, below[roof[:, ::-1]], *walls]))


def signed_areas(corners: Floats) -> Floats:
    """Return the areas of triangles ``(t, 3, 2)``, which are negative if they run clockwise."""
    one, other = (corners[:, each] - corners[:, 0] for each in (1, 2))
    return (one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2


def _edges(triangles: Integers) -> Integers:
    """Return the edges ``(3 t, 2)``: for each corner, the one that faces it."""
    return triangles[:, [1, 2, 2, 0, 0, 1]].reshape(-1, 2).astype(np.int64)


def _doubled(edges: Integers) -> Flags:
    """Flag the ``edges (e, 2)`` that are also there the other way round."""
    return np.isin(edges @ [2**31, 1], edges @ [1, 2**31], assume_unique=True)


def _rim(triangles: Integers) -> Integers:
    """Return the edges ``(e, 2)`` that have a triangle only on their left."""
    edges = _edges(triangles)
    return edges[~_doubled(edges)]


def _touching(present: Flags, triangles: Integers, rim: Integers) -> Flags:
    """Flag the vertices without a layer that are not simply on the edge of it.

    Going round a vertex on its edge, one enters the layer once and leaves it once.
    """
    near = present[triangles]
    triangles = triangles[near.any(axis=1) & ~near.all(axis=1)]
    corners, edges = triangles.ravel(), _edges(triangles)
    ends = present[edges].sum(axis=1)
    turns = np.concatenate([corners[ends == 1], rim[present[rim[:, ::-1]]]])
    touching = np.zeros(len(present), bool)
    touching[corners] = np.bincount(turns, minlength=len(present))[corners] != 2
    feathers = edges[ends == 0]
    touching[feathers[_doubled(feathers)]] = True
    return touching & ~present


def _parted(places: Floats, triangles: Integers, heights: Floats) -> Layered:
    """Cut back the corners in which the outline touches itself, as cells do across a diagonal."""
    values = np.vstack([places.T, heights])
    for corner in np.flatnonzero(np.bincount(_rim(triangles)[:, 0]) > 1):
        at = triangles == corner
        far = _edges(triangles[at.any(axis=1)])[at[at.any(axis=1)].ravel()]
        ends, number = np.unique(far, return_inverse=True)
        near = number.reshape(-1, 2) + values.shape[1]
        tip = values[:, [corner]]
        values = np.hstack([values, tip + _TIP * (values[:, ends] - tip)])
        stumps = np.column_stack([near[:, 0], far]), np.column_stack([far[:, 1], near[:, ::-1]])
        triangles = np.vstack([triangles[~at.any(axis=1)], *stumps])
    return Layered(values[:2].T, triangles, values[2:])
