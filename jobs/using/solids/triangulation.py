"""One triangulation for all of a model's surfaces, which is fine only where they bend or end.

Its vertices are the region's boundary, the holes, and as many of the cells' centres as are needed.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, cKDTree

from ....core.analysis.bodies import STEPS, Layered, signed_areas
from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.feedback import Feedback
from ...space.grid import Grid
from .region import Region, circles

HeightsAt = Callable[[Floats], Floats]
"""Gives the falling surfaces ``(U + 1, m)`` at places ``(m, 2)``."""

_MOST_CENTRES = 2**19
_STRIDES = (16, 8, 4, 2)  # between the centres that are tried first
_VOLUME_ERROR = 0.003  # of a layer
_SHEAR = np.array([[1, 0], [1e-4, 1]])  # so that all squares are halved along the same diagonal
_FRAME = np.array([[-1, -1], [2, -1], [2, 2], [-1, 2]])  # Qhull makes slivers on a straight hull


def triangulate(
    grid: Grid,
    region: Region,
    heights_at: HeightsAt,
    holes: Floats,
    tolerance: float,
    feedback: Feedback,
) -> Layered | None:
    """Return the layers over a region, or None if that is empty.

    They are exact at the ``holes (p, 2)``, and within the ``tolerance`` at the cells' centres.
    """
    pins = region.points(holes)
    pins = pins[region.contains(pins)]
    edges = region.edges(pins)
    if not len(edges):
        return None
    fixed = np.unique(np.vstack([pins, *edges.swapaxes(0, 1)]), axis=0)
    centres, lattice = _centres(grid, region, edges, fixed)
    frame = fixed.min(axis=0) + _FRAME * np.ptp(fixed, axis=0).max()
    points = np.vstack([frame, fixed, region.points(centres)])
    known = heights_at(region.places(fixed))
    heights = np.hstack([known[:, [0] * len(frame)], known, heights_at(centres)])

    first, strides = len(frame) + len(fixed), list(_STRIDES)
    used = np.append(np.ones(first, bool), (lattice % strides.pop(0) == 0).all(axis=1))
    sheared, thickness = points @ _SHEAR, -np.diff(heights, axis=0)
    limits = np.full(len(thickness), float(tolerance))
    allowed = _VOLUME_ERROR * thickness[:, first:].sum(axis=1)
    for turn in range(len(points)):
        feedback.step(1 - 0.8**turn)
        mesh, stride = Delaunay(sheared[used]), strides.pop(0) if strides else 1
        tried = first + np.flatnonzero(~used[first:] & (lattice % stride == 0).all(axis=1))
        found = LinearNDInterpolator(mesh, heights[:, used].T)(sheared[tried]).T
        errors = found - heights[:, tried]
        excess = -np.diff(errors, axis=0)
        if stride == 1:  # a thin layer needs more than the tolerance to keep its volume
            off = np.abs(excess.sum(axis=1)) > allowed + 1 / STEPS
            limits[off] = np.minimum(limits, np.abs(excess).max(axis=1, initial=0))[off] / 2
        strays = (thickness[:, tried] * STEPS < 0.5) & (excess * STEPS > 1)
        wrong = (np.abs(errors) > tolerance).any(axis=0)
        wrong |= (strays | (np.abs(excess) > limits[:, None])).any(axis=0)
        if stride == 1 and not wrong.any():
            break
        used[tried[wrong]] = True

    points, triangles = points[used], mesh.simplices
    triangles = triangles[region.contains(points[triangles].mean(axis=1))]
    triangles = np.where(
        signed_areas(points[triangles])[:, None] < 0, triangles[:, ::-1], triangles
    )
    return Layered.of(region.places(points), triangles, heights[:, used])


def _centres(grid: Grid, region: Region, edges: Floats, fixed: Floats) -> tuple[Floats, Integers]:
    """Return the cells' centres ``(m, 2)`` that may be vertices, and their rows and columns."""
    every = math.ceil(math.sqrt(grid.rows * grid.columns / _MOST_CENTRES))
    lattice = np.argwhere(np.ones((-(-grid.rows // every), -(-grid.columns // every)), bool))
    centres = grid.centres(*lattice.T * every)
    points = region.points(centres)
    free: Flags = region.contains(points) & (cKDTree(fixed).query(points)[0] > 0)
    for near in cKDTree(points).query_ball_point(*circles(edges)):
        free[near] = False
    return centres[free], lattice[free]
