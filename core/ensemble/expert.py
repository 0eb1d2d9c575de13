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

from ..arrays import Floats, Integers
from .blocks import in_blocks
from .calibration import as_shares, softmax
from .kernel import MEAN_VARIANCE, correlation, precision

_STRETCH = 1.35  # the log of a view's anisotropy ratio
_KTH = 24
_TRUST = 1.2  # how fast a view loses weight with its errors
_REACH = 0.45  # of a sample's error, over the usual distance to the eighth nearest sample
_FORGIVENESS = 0.05  # added to a probability before its log is taken as an error


def _views(dimensions: int) -> Floats:
    """Return the stretches ``(V, d, d)``: six round the compass, and in 3-D four that tilt."""
    turns = np.arange(6) * np.pi / 3
    strains = [[[np.cos(a), np.sin(a), 0], [np.sin(a), -np.cos(a), 0], [0, 0, 0]] for a in turns]
    if dimensions == 3:
        tilts = [(1, 0), (0, 1), (-1, 0), (0, -1)]
        strains = strains[::2] + [[[0, 0, x], [0, 0, y], [x, y, 0]] for x, y in tilts]
    return np.array([expm(_STRETCH / 2 * s[:dimensions, :dimensions]) for s in np.array(strains)])


VIEWS = {dimensions: _views(dimensions) for dimensions in (2, 3)}


class Expert:
    """Kriges ``indicators (n, K)`` at ``coords (n, d)``, given in the kernel's space.

    Samples that share one of ``groups (n,)`` are held out together.

    Attributes:
        classes: ``(k,)`` the columns of the classes that occur here.
        held_out: ``(n, k)`` the estimate at each sample, made without its group.
    """

    def __init__(self, coords: Floats, indicators: Floats, groups: Integers, nugget: float) -> None:
        self.classes = np.flatnonzero(indicators.any(axis=0))
        values = indicators[:, self.classes]
        self.held_out = values.astype(np.float32)
        self._everywhere = None if np.ptp(values, axis=0).any() else values[:1].T
        if self._everywhere is not None:
            return
        self._centre = coords.mean(axis=0)
        self._coords = coords - self._centre
        views = VIEWS[coords.shape[1]]
        solved = [_krige(self._coords @ view, values, groups, nugget) for view in views]
        weights, held_out = map(np.array, zip(*solved))
        self._weights = np.ascontiguousarray(weights.swapaxes(1, 2), dtype=np.float32)
        self._means = (MEAN_VARIANCE * weights.sum(axis=1)[..., None] + 1 / values.shape[1]).astype(
            np.float32
        )

        hits = (as_shares(held_out.swapaxes(1, 2)) * values.T).sum(axis=1)
        scores = _TRUST * np.log(hits + _FORGIVENESS)
        self._scores = (scores - scores.mean(axis=0)).astype(np.float32)
        distance = cdist(self._coords, self._coords)
        self._reach = _REACH * np.sort(distance)[:, : _KTH + 1][:, -1].mean()
        nearness = np.exp(-distance / self._reach) * (groups[:, None] != groups)
        trust = softmax(self._scores @ nearness)
        self.held_out = np.einsum("vn,vnk->nk", trust, held_out).astype(np.float32)

    def estimate(self, points: Floats) -> Floats:
        """Return the kriged indicators ``(k, m)`` at ``points (m, d)``."""
        if self._everywhere is not None:
            return self._everywhere.repeat(len(points), axis=1)
        dimensions = points.shape[1]
        metrics = [*(VIEWS[dimensions] @ VIEWS[dimensions]), np.eye(dimensions) / self._reach**2]
        expansion = _expansion(self._coords, np.array(metrics))

        def blend(monomials: Floats) -> Floats:
            distance = (expansion @ monomials[:, None]).astype(np.float32)
            np.sqrt(np.abs(distance, out=distance), out=distance)
            nearness = np.exp(-np.minimum(distance[:, -1], 30))
            trust = softmax(self._scores @ nearness)
            estimates = self._weights @ correlation(distance[:, :-1]) + self._means
            return (estimates * trust[:, :, None]).sum(axis=1)

        monomials = _monomials((points - self._centre).T)
        return in_blocks(blend, monomials, len(metrics) * len(self._coords))


def _krige(
    coords: Floats, values: Floats, groups: Integers, nugget: float
) -> tuple[Floats, Floats]:
    """Return the dual weights ``(n, k)``, and the estimates ``(n, k)`` with each group held out.

    One inverse gives both (Dubrule 1983).
    """
    inverse, _ = precision(correlation(cdist(coords, coords)), nugget)
    weights = inverse @ (values - 1 / values.shape[1])
    errors = weights / inverse.diagonal()[:, None]
    names, sizes = np.unique(groups, return_counts=True)
    for name in names[sizes > 1]:
        rows = np.flatnonzero(groups == name)
        errors[rows] = np.linalg.solve(inverse[rows[:, None], rows], weights[rows])
    return weights, values - errors


def _monomials(columns: Floats) -> Floats:
    """Return 1, x, y, x², xy, y² (and so on in 3-D) as rows, for ``columns (d, m)``."""
    factors = [np.ones(columns.shape[1]), *columns]
    return np.array([a * b for a, b in itertools.combinations_with_replacement(factors, 2)])


def _expansion(coords: Floats, metrics: Floats) -> Floats:
    """Return ``(V, n, f)``: what turns a point's monomials into squared distances to ``coords``."""
    pulled = coords @ metrics
    i, j = np.triu_indices(coords.shape[1])
    quadratic = (metrics[:, i, j] * np.where(i == j, 1, 2))[:, None].repeat(len(coords), axis=1)
    return np.concatenate([(pulled * coords).sum(2, keepdims=True), -2 * pulled, quadratic], axis=2)
