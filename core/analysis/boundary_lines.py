"""The contacts between a map's classes as lines, and how well each is placed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers
from ..base.feedback import Feedback
from .boundaries import Boundaries

SURE, INFERRED, OBSERVED, FAULT = range(4)

_STEADY = 9  # segments: a kind of contact that lasts for under half as many is not drawn


class BoundaryLine(NamedTuple):
    """A line between two ``patches``, of one ``kind``, through ``vertices`` of the boundaries."""

    patches: tuple[int, int]
    kind: int
    vertices: Integers


def well_placed(
    boundaries: Boundaries, classes: Integers, certain: Integers, reach: float, cell: Floats
) -> Flags:
    """Flag the edges ``(e,)`` that have a certain cell of each of their classes within ``reach``.

    The contact must pass between those two cells, so it cannot be far from the edge.

    Args:
        classes: ``(2, e)`` those on both sides of each edge.
        certain: ``(rows, columns)`` each cell's class, and -1 where that is in doubt.
        cell: the width and the height of a cell, in the unit of ``reach``.
    """
    padded = np.pad(certain, 1, constant_values=-1)
    sides = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    rows, columns = np.nonzero((certain >= 0) & np.any([side != certain for side in sides], axis=0))
    rim, own = (np.column_stack([columns, rows]) + 0.5) * cell, certain[rows, columns]
    near = np.zeros(classes.shape, bool)
    for k in np.unique(own):
        side, edge = np.nonzero(classes == k)
        places = boundaries.middles[edge] * cell
        near[side, edge] = (
            cKDTree(rim[own == k]).query(places, distance_upper_bound=reach)[0] < np.inf
        )
    return np.all(near, axis=0)


def contacts(
    boundaries: Boundaries, sure: Flags, walked: Flags, on_fault: Flags, feedback: Feedback
) -> Iterator[BoundaryLine]:
    """Yield each contact once, cut where its kind changes. The flags are ``(e,)``."""
    count = len(boundaries)
    others = np.append(boundaries.patches.max(axis=0), -1)
    for owner, ring in boundaries.rings():
        feedback.step()
        edges = np.minimum(ring[:-1], ring[1:]).clip(max=count)  # that each segment belongs to
        beside = others[edges]  # the owner itself where the neighbour's ring has the contact
        for stretch in _stretches(beside):
            other, own = int(beside[stretch[0]]), edges[stretch]
            if other > owner:
                flags = [_steady(each[own]) for each in (on_fault, walked, sure)]
                kinds = np.select(flags, [FAULT, OBSERVED, SURE], INFERRED)
                for part in _stretches(kinds, closed=len(stretch) == len(edges)):
                    line = np.append(ring[stretch[part]], ring[stretch[part[-1]] + 1])
                    yield BoundaryLine((owner, other), int(kinds[part[0]]), line)


def _stretches(values: Integers, *, closed: bool = True) -> list[Integers]:
    """Return the positions in each run of equal values. If ``closed``, one may span the end."""
    runs = np.split(np.arange(len(values)), np.flatnonzero(np.diff(values)) + 1)
    if closed and len(runs) > 1 and values[0] == values[-1]:
        return [np.concatenate([runs[-1], runs[0]]), *runs[1:-1]]
    return runs


def _steady(flags: Flags) -> Flags:
    """Return each flag as most of those around it are."""
    if flags.all() or not flags.any():
        return flags
    return ndimage.uniform_filter1d(flags.astype(float), _STEADY, mode="reflect") > 0.5
