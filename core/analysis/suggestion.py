"""Where to sample next: where the map is in doubt, and no sample is near."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..base.checks import require_count
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..samples import as_points

MAX_SUGGESTIONS = 10_000

_LEAST_WEIGHT = 1e-6  # so that where the map is certain, the largest gap comes first
_POINTS_AT_ONCE = 2**14
_REACH = 0.7  # of the mean distance to a sample: how far inwards the map's edge is felt
_BINS_PER_REACH = 4
_MOST_BINS = 1024  # along a side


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

    The points stand for the map, so spread them evenly, as on a grid. Each choice in turn has the
    greatest product of its doubt, the amount of map around it, and its distance to the nearest
    sample, among ``coords (n, d)``, or earlier choice.

    In 3-D, points at one x and y are a hole to drill, with their mean doubt, and the first of them
    stands for it. Sampled points are never chosen, so fewer than ``count`` may come back.

    >>> points = np.column_stack([np.arange(11), np.zeros(11)])
    >>> sand = points[:, 0] / 10
    >>> probabilities = np.column_stack([1 - sand, sand])
    >>> suggest_samples(points, probabilities, [[0, 0], [10, 0]], 1).indices
    array([5])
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
    places, visited = points[first, :2], coords[:, :2]
    around = map_around(places, places, visited)
    found = rank_places(places, doubt, around, visited, count, feedback or Feedback())
    return found._replace(indices=first[found.indices])


def doubt_of(probabilities: Floats, chosen: list[int] | None = None) -> Floats:
    """Return the chance that the mapped class is wrong, from ``probabilities (K, ...)``.

    If some classes are ``chosen``, all that matters is whether it is one of them.
    """
    if chosen is None:
        return 1 - probabilities.max(axis=0)
    share = probabilities[chosen].sum(axis=0)
    return np.minimum(share, 1 - share).clip(0)


def map_around(places: Floats, mapped: Floats, visited: Floats) -> Floats:
    """Return how much map ``(m,)`` surrounds ``places (m, 2)``: 1 inside, half on an edge.

    It is the density of the points ``mapped (g, 2)``, under a Gaussian kernel that widens with
    their distance from those ``visited (n, 2)``. A sample on the edge informs half as much map,
    and without this weight the suggestions gather there, farthest from all other samples.
    """
    both = np.concatenate([places, mapped])
    low, sides = both.min(axis=0), np.ptp(both, axis=0)
    some = mapped[:: 1 + len(mapped) // _POINTS_AT_ONCE]
    reach = _REACH * float(cKDTree(visited).query(some)[0].mean())
    size = max(reach / _BINS_PER_REACH, sides.max() / _MOST_BINS) or 1.0
    # Sharing each point among four bins keeps a grid of points from beating against the bins.
    first, beyond = np.divmod((mapped - low) / size, 1)
    counts = np.zeros((sides / size).astype(np.intp) + 2)
    for corner in itertools.product((0, 1), repeat=2):
        bins = np.ravel_multi_index((first + corner).astype(np.intp).T, counts.shape)
        shares = np.where(corner, beyond, 1 - beyond).prod(axis=1)
        counts += np.bincount(bins, shares, counts.size).reshape(counts.shape)
    density = ndimage.gaussian_filter(counts, reach / size, mode="constant")
    around = ndimage.map_coordinates(density / density.max(), ((places - low) / size).T, order=1)
    return np.maximum(around, _LEAST_WEIGHT)


def rank_places(
    places: Floats, doubt: Floats, around: Floats, visited: Floats, count: int, feedback: Feedback
) -> Suggestions:
    """Choose among ``places (m, d)``, given ``doubt`` and ``around (m,)``, and the samples."""
    samples, gaps = cKDTree(visited), np.empty(len(places))
    for start in range(0, len(places), _POINTS_AT_ONCE):
        feedback.step()
        part = slice(start, start + _POINTS_AT_ONCE)
        gaps[part] = samples.query(places[part])[0]
    weight, axes = np.maximum(doubt, _LEAST_WEIGHT) * around, np.ascontiguousarray(places.T)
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
