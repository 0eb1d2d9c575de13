"""Where to drill next: on the scheme, where a hole takes the most doubt from the ground around."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, cKDTree
from scipy.spatial.distance import cdist

from ..base.arrays import Flags, Floats, Integers
from ..base.feedback import Feedback
from .doubt import Likeness

_MOST_HOLES = 1500  # that outline a scheme
_STEPS = 4  # along a margin's width, of the lines between holes
_COMPACT = 0.5
_FILLED = 1 / 3  # holes that surround so much of a model have all of it as their scheme


def on_scheme(places: Floats, holes: Floats, least_margin: float) -> Flags:
    """Flag the ``places (m, 2)`` of a model that are on the scheme of these ``holes (h, 2)``.

    The scheme is a strip along the shortest lines that join all holes, so it follows a road across
    its gaps. The triangles of holes whose circles' radii are no longer than the longest such line
    are added, if they make up most of the holes' hull: on a site they do, and on a road with bends
    they do not.

    >>> road = np.array([[0.0, 0], [100, 0], [200, 0], [400, 0], [400, 100], [400, 300]])
    >>> on_scheme(np.array([[300.0, 10], [100, 200], [0, 300], [200, 300]]), road, 5).tolist()
    [True, False, False, False]
    """
    holes = np.unique(holes, axis=0)
    holes = holes[:: 1 + len(holes) // _MOST_HOLES]
    if len(holes) < 2:
        return np.ones(len(places), bool)
    tree = minimum_spanning_tree(cdist(holes, holes)).tocoo()
    margin = max(float(np.median(tree.data)) / 2, least_margin)
    lines = [
        np.linspace(holes[start], holes[end], 2 + int(_STEPS * length / margin))
        for start, end, length in zip(tree.row, tree.col, tree.data)
    ]
    found = np.isfinite(cKDTree(np.vstack(lines)).query(places, distance_upper_bound=margin)[0])
    if len(holes) > 3:
        triangles = Delaunay(holes, qhull_options="QJ Qbb")
        sides = np.diff(holes[triangles.simplices[:, [0, 1, 2, 0]]], axis=1)
        areas = np.abs(np.linalg.det(sides[:, :2])) / 2
        small = np.linalg.norm(sides, axis=2).prod(axis=1) <= 4 * areas * tree.data.max()
        if areas @ small >= _COMPACT * areas.sum():
            found |= np.append(small, False)[triangles.find_simplex(places)]
    return found | (found.mean() >= _FILLED or not found.any())


def rank_holes(
    places: Floats,
    doubt: Floats,
    areas: Floats,
    likeness: Likeness,
    count: int,
    feedback: Feedback,
) -> tuple[Integers, Floats]:
    """Return up to ``count`` of the ``places (m, 2)``, and the share of the doubt each removes.

    The ``doubt (m,)`` is a standard deviation, which is summed over the places' ``areas (m,)``. A
    hole ends it at its own place, and lessens it around as kriging would. Each choice counts as
    drilled for those after it.
    """
    covariance, weights = likeness.among(places), doubt * areas / (doubt @ areas)
    free, chosen, removed = np.ones(len(places), bool), [], []
    for done in range(min(count, len(places))):
        feedback.step(done / count)
        left = covariance.diagonal().clip(1e-12)
        after = np.sqrt((left - covariance**2 / left[:, None]).clip(0))
        gains = np.where(free, np.sqrt(left) @ weights - after @ weights, -np.inf)
        best = int(gains.argmax())
        covariance = covariance - np.outer(covariance[best], covariance[best] / left[best])
        free[best] = False
        chosen.append(best)
        removed.append(gains[best])
    return np.array(chosen, np.intp), np.array(removed)
