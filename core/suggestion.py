"""Where to sample next: where the map is in doubt, and no sample is near."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .arrays import Floats, Integers
from .checks import require_count
from .errors import CatfieldError
from .feedback import Feedback
from .samples import as_points

MAX_SUGGESTIONS = 10_000

_LEAST_DOUBT = 1e-6  # so that where the map is certain, the largest gap comes first
_POINTS_AT_ONCE = 2**14


class Suggestions(NamedTuple):
    """The places to sample, best first. Each array is ``(count,)``.

    Attributes:
        indices: their rows among the points.
        doubt: the chance that the map is wrong there.
        distance: to the nearest sample or earlier suggestion.
    """

    indices: Integers
    doubt: Floats
    distance: Floats


def suggest_samples(
    points: Any, probabilities: Any, coords: Any, count: int, feedback: Feedback | None = None
) -> Suggestions:
    """Choose ``count`` of the ``points (m, d)``, given their ``probabilities (m, K)``.

    Each in turn has the greatest product of doubt and distance to the samples, ``coords (n, d)``,
    and to the points chosen before it. In 3-D, points at one x and y are a hole to drill, with
    their mean doubt, and the first of them stands for it. Points that are sampled already are
    never chosen, so fewer than ``count`` may come back.

    >>> points = [[1, 0], [5, 0], [6, 0], [9, 0]]
    >>> probabilities = [[0.5, 0.5], [0.5, 0.5], [0.6, 0.4], [0.1, 0.9]]
    >>> suggest_samples(points, probabilities, [[0, 0]], 2).indices.tolist()
    [1, 0]
    """
    require_count("The number of suggestions", count, 1, MAX_SUGGESTIONS)
    points, coords = as_points(points, "The points"), as_points(coords, "The samples")
    shares = np.asarray(probabilities, np.float64)
    if not (len(points) and len(coords)):
        raise CatfieldError("Give at least one point to choose from, and at least one sample.")
    one_each = shares.ndim == 2 and len(shares) == len(points)
    if not (one_each and (shares >= 0).all() and np.allclose(shares.sum(axis=1), 1, atol=1e-3)):
        raise CatfieldError(
            f"Give a row of probabilities that add up to 1 for each of the {len(points):,} points, "
            "as predict_proba does."
        )
    _, first, hole = np.unique(points[:, 0] + 1j * points[:, 1], True, True)
    doubt = np.bincount(hole, doubt_of(shares.T)) / np.bincount(hole)
    found = rank_places(points[first, :2], doubt, coords[:, :2], count, feedback or Feedback())
    return found._replace(indices=first[found.indices])


def doubt_of(probabilities: Floats) -> Floats:
    """Return the chance that the mapped class is wrong, from ``probabilities (K, ...)``."""
    return 1 - probabilities.max(axis=0)


def rank_places(
    places: Floats, doubt: Floats, visited: Floats, count: int, feedback: Feedback
) -> Suggestions:
    """Choose among ``places (m, d)`` with ``doubt (m,)``, beside those ``visited (n, d)``."""
    samples, gaps = cKDTree(visited), np.empty(len(places))
    for start in range(0, len(places), _POINTS_AT_ONCE):
        feedback.step()
        part = slice(start, start + _POINTS_AT_ONCE)
        gaps[part] = samples.query(places[part])[0]
    weight, axes = np.maximum(doubt, _LEAST_DOUBT), np.ascontiguousarray(places.T)
    chosen, distances = [], []
    for done in range(count):
        feedback.step(done / count)
        best = int((weight * gaps).argmax())
        if gaps[best] == 0:
            break
        chosen.append(best)
        distances.append(gaps[best])
        np.minimum(gaps, np.sqrt(((axes - axes[:, [best]]) ** 2).sum(axis=0)), out=gaps)
    indices = np.array(chosen, np.intp)
    return Suggestions(indices, doubt[indices], np.array(distances))
