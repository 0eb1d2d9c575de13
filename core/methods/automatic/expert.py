"""Kriging of one patch under several anisotropies, each trusted where it has done well.

Every view of the patch stretches the fitted kernel another way. Each sample is predicted from the
others in each view, and a point weighs the views by their errors at the samples near it. So the
direction of continuity can turn with a fold or a channel.
"""

from __future__ import annotations

import itertools

import numpy as np
from scipy.linalg import expm
from scipy.spatial.distance import cdist

from ...base.arrays import Floats, Integers
from .calibration import as_shares, softmax
from .fixed_shape import in_blocks
from .kernel import MEAN_VARIANCE, correlation, precision, same_group

_STRETCH = 1.35  # the log of a view's anisotropy ratio
_TRUST = 1.2  # how fast a view loses weight with its errors
_FORGIVENESS = 0.05  # added to a probability before its log is taken as an error
# An error's say falls by 1/e over 0.45 of the mean distance to the 24th nearest sample.
_REACH, _NEIGHBOUR = 0.45, 24


def _views(dimensions: int) -> Floats:
    """Return stretches ``(V, d, d)``: six round the compass, or in 3-D three, and four tilts."""
    turns = np.arange(6) * np.pi / 3
    strains = [[[np.cos(a), np.sin(a), 0], [np.sin(a), -np.cos(a), 0], [0, 0, 0]] for a in turns]
    if dimensions == 3:
        tilts = [(1, 0), (0, 1), (-1, 0), (0, -1)]
        strains = strains[::2] + [[[0, 0, x], [0, 0, y], [x, y, 0]] for x, y in tilts]
    return np.array([expm(_STRETCH / 2 * s[:dimensions, :dimensions]) for s in np.array(strains)])


VIEWS = {dimensions: _views(dimensions) for dimensions in (2, 3)}


class Expert:
    """Kriges ``indicators (n, K)`` at ``places (n, d)`` in the kernel's space.

    Samples that share one of ``groups (n,)`` are held out together. ``noise (p,)`` is the
    kernel's, for the pairs of ``same_group``.

    Attributes:
        classes: ``(k,)`` the columns of the classes that occur here.
        held_out: ``(k, n)`` the estimates at each sample, made without its group.
    """

    def __init__(self, places: Floats, indicators: Floats, groups: Integers, noise: Floats) -> None:
        self.classes = np.flatnonzero(indicators.any(axis=0))
        values = indicators[:, self.classes].T
        self.held_out = values
        self._uniform = not np.ptp(values, axis=1).any()
        if self._uniform:
            return
        self._centre = places.mean(axis=0)
        places = places - self._centre
        views = VIEWS[places.shape[1]]
        weights, means, held_out = krige(places @ views, values, groups, noise)

        scores = _TRUST * np.log((as_shares(held_out) * values).sum(axis=1) + _FORGIVENESS)
        scores -= scores.mean(axis=0)
        apart = groups[:, None] != groups
        scores /= np.sqrt((~apart).sum(axis=0))  # the errors down one borehole repeat each other
        distance = cdist(places, places)
        reach = _REACH * np.sort(distance)[:, min(_NEIGHBOUR, len(places) - 1)].mean()
        trust = softmax(scores @ (np.exp(-distance / reach) * apart))
        self.held_out = (held_out * trust[:, None]).sum(axis=0)

        metrics = np.array([*(views @ views), np.eye(places.shape[1]) / reach**2])
        self._expansion = _expansion(places, metrics)
        self._weights, self._means, self._scores = (
            np.ascontiguousarray(array, dtype=np.float32) for array in (weights, means, scores)
        )

    def estimate(self, places: Floats) -> Floats:
        """Return the kriged indicators ``(k, m)`` at ``places (m, d)``."""
        if self._uniform:
            return self.held_out[:, :1].repeat(len(places), axis=1)
        monomials = _monomials((places - self._centre).T)
        return in_blocks(self._blend, monomials, self._expansion[..., 0].size)

    def _blend(self, monomials: Floats) -> Floats:
        # Distances (blocks, metrics, samples, points): one metric for each view, then the errors'.
        distance = (self._expansion @ monomials[:, None]).astype(np.float32)
        np.sqrt(np.abs(distance, out=distance), out=distance)
        nearness = np.exp(-np.minimum(distance[:, -1], 30))  # smaller floats would be slow
        trust = softmax(self._scores @ nearness)
        estimates = self._weights @ correlation(distance[:, :-1]) + self._means
        return (estimates * trust[:, :, None]).sum(axis=1)


def krige(
    places: Floats, values: Floats, groups: Integers, noise: Floats
) -> tuple[Floats, Floats, Floats]:
    """Krige ``values (k, n)`` in each view's ``places (V, n, d)``, with one inverse for each.

    Returns dual weights ``(V, k, n)``, means ``(V, k, 1)`` and held-out estimates ``(V, k, n)``.
    """
    pairs = same_group(groups)
    inverse = np.array([precision(correlation(cdist(p, p)), noise, pairs)[0] for p in places])
    even = 1 / len(values)
    weights = (values - even) @ inverse
    errors = weights / inverse.diagonal(axis1=1, axis2=2)[:, None]
    names, sizes = np.unique(groups, return_counts=True)
    for name in names[sizes > 1]:
        rows = np.flatnonzero(groups == name)
        errors[..., rows] = weights[..., rows] @ np.linalg.inv(inverse[:, rows[:, None], rows])
    return weights, even + MEAN_VARIANCE * weights.sum(axis=2, keepdims=True), values - errors


def _monomials(columns: Floats) -> Floats:
    """Return 1, x, y, x², xy, y² (and so on in 3-D) as rows, for ``columns (d, m)``."""
    factors = [np.ones(columns.shape[1]), *columns]
    return np.array([a * b for a, b in itertools.combinations_with_replacement(factors, 2)])


def _expansion(places: Floats, metrics: Floats) -> Floats:
    """Return ``(V, n, f)``: what turns a point's monomials into squared distances to ``places``."""
    pulled = places @ metrics
    i, j = np.triu_indices(places.shape[1])
    quadratic = (metrics[:, i, j] * np.where(i == j, 1, 2))[:, None].repeat(len(places), axis=1)
    return np.concatenate([(pulled * places).sum(2, keepdims=True), -2 * pulled, quadratic], axis=2)
