"""Kriging within one box, under several anisotropies that are weighted by their local errors.

The survey's kernel is stretched in several directions, and the box is kriged under each stretch.
Each sample is also predicted from the others, which shows how well each stretch does at that place.
A point then takes a weighted mean of the krigings, favouring the stretches that did well at the
samples near it. So the direction of continuity can turn with a fold or a channel.

Boreholes are too few to choose among stretches, so in 3-D the kernel is used as it is.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.spatial.distance import cdist

from ...base.arrays import Flags, Floats, Integers
from ...base.fixed_shape import in_batches
from ...base.linalg import inverse_roots, product
from ...learnt import Learnt
from ...samples import Samples
from .calibration import as_shares, softmax
from .kernel import MEAN_VARIANCE, correlation, covariance, same_group

_LOG_RATIO = 1.35  # the log of a stretch's anisotropy ratio
_SHARPNESS = 1.2  # how fast a stretch loses weight with its errors
_PROBABILITY_FLOOR = 0.05  # added to a probability before its log is taken as a score
# The influence of a sample's score falls by a factor e over a length called the reach. That is this
# share of the mean distance to the neighbour of this rank, taken over one sample in so many.
_REACH, _NEIGHBOUR, _ONE_IN = 0.45, 24, 4
_MOST_REACHES = 30  # distances are capped here, as arithmetic on still smaller floats is slow


def _stretches() -> Floats:
    """Return six stretches of the plane, 30° apart, as matrices ``(6, 2, 2)``."""
    turns = np.arange(6) * np.pi / 3
    strains = np.array([[[np.cos(a), np.sin(a)], [np.sin(a), -np.cos(a)]] for a in turns])
    return np.array([expm(_LOG_RATIO / 2 * strain) for strain in strains])


STRETCHES = {2: _stretches(), 3: np.eye(3)[None]}


class Guidance(NamedTuple):
    """What faults and bedding add to m points. Without them, D is 0 and there are no scores.

    Attributes:
        offsets: ``(D, m)`` further coordinates, which no stretch changes.
        scores: ``(S, m)`` added to those that the stretches earn from the samples.
    """

    offsets: Floats
    scores: Floats

    def take(self, rows: Integers) -> Guidance:
        """Return that of some of the points."""
        return Guidance(self.offsets.take(rows, axis=1), self.scores.take(rows, axis=1))


class LocalKriging:
    """Kriges the ``samples`` at ``places (n, d)``: their coordinates times the kernel's axes.

    Samples that share one of ``groups (n,)`` are held out together. ``noise (p,)`` is what
    ``Kernel.noise`` gives for the pairs that ``same_group`` lists. ``owned (n,)`` flags the
    samples that lie in the box itself.

    Attributes:
        classes: ``(k,)`` the columns of the classes that occur here.
        held_out: ``(k, o)`` the estimates at each owned sample, made without its group.
    """

    def __init__(
        self,
        places: Floats,
        samples: Samples,
        groups: Integers,
        noise: Floats,
        owned: Flags,
        steering: Guidance,
        learnt: Learnt | None = None,
    ) -> None:
        self.classes = np.flatnonzero(samples.indicators.any(axis=0))
        values = samples.indicators[:, self.classes].T
        self.held_out = values[:, owned]
        self._uniform = None if np.ptp(values, axis=1).any() else values[:, :1]
        if self._uniform is not None:
            return
        self._centre = places.mean(axis=0)
        places = places - self._centre
        stretches = STRETCHES[places.shape[1]]
        tested = groups[owned] if len(stretches) == 1 else groups
        self._middle = steering.offsets.mean(axis=1, keepdims=True)
        offsets = (steering.offsets - self._middle).T
        stretched = np.dstack([places @ stretches, offsets[None].repeat(len(stretches), axis=0)])
        duals, means, held_out = krige(stretched, values, groups, noise, tested)
        self._duals, self._means = (np.ascontiguousarray(a, np.float32) for a in (duals, means))
        if len(stretches) == 1:
            self.held_out = held_out[0][:, owned]
            self._expansion = _with_offsets(_expansion(places, stretches), offsets, np.ones(1))
            return

        right = (as_shares(held_out) * values).sum(axis=1)
        scores = _SHARPNESS * np.log(right + _PROBABILITY_FLOOR)
        scores -= scores.mean(axis=0)
        if samples.confidence is not None:
            scores *= samples.confidence**2
        apart = groups[:, None] != groups
        distance = cdist(*[np.hstack([places, offsets])] * 2)
        rank = min(_NEIGHBOUR, len(places) - 1)
        reach = _REACH * np.partition(distance[::_ONE_IN], rank)[:, rank].mean()
        reach = (learnt or Learnt()).keep("reach", reach)
        earned = scores @ (np.exp(-distance / reach) * apart)
        stretch_weights = softmax(earned + steering.scores if len(steering.scores) else earned)
        self.held_out = (held_out * stretch_weights[:, None]).sum(axis=0)[:, owned]

        metrics = np.array([*(stretches @ stretches), np.eye(places.shape[1]) / reach**2])
        factors = np.append(np.ones(len(stretches)), reach**-2)
        self._expansion = _with_offsets(_expansion(places, metrics), offsets, factors)
        self._scores = np.ascontiguousarray(scores, np.float32)

    def estimate(self, places: Floats, steering: Guidance) -> Floats:
        """Return the kriged indicators ``(k, m)`` at ``places (m, d)``."""
        if self._uniform is not None:
            return self._uniform.repeat(len(places), axis=1)
        monomials = _monomials((places - self._centre).T)
        if len(offsets := steering.offsets - self._middle):
            monomials = np.vstack([monomials, offsets, sum(offsets * offsets)])
        if len(steering.scores):
            monomials = np.vstack([monomials, steering.scores])
        return in_batches(self._weighted_mean, monomials, self._expansion[..., 0].size)

    def _weighted_mean(self, columns: Floats) -> Floats:
        monomials, steered = np.split(columns, [self._expansion.shape[2]], axis=1)
        # Distances are (batches, metrics, samples, points). There is a metric for each stretch, and
        # a last one, in reaches, for the influence of the samples' scores.
        distance = (self._expansion @ monomials[:, None]).astype(np.float32)
        np.sqrt(np.abs(distance, out=distance), out=distance)
        if len(self._duals) == 1:
            return self._duals @ correlation(distance[:, 0]) + self._means
        nearness = np.exp(-np.minimum(distance[:, -1], _MOST_REACHES))
        scores = self._scores @ nearness
        if steered.size:
            scores += steered
        stretch_weights = softmax(scores)
        estimates = self._duals @ correlation(distance[:, :-1]) + self._means
        return (estimates * stretch_weights[:, :, None]).sum(axis=1)


def krige(
    places: Floats, values: Floats, groups: Integers, noise: Floats, tested: Integers
) -> tuple[Floats, Floats, Floats]:
    """Krige ``values (k, n)`` at the ``places (S, n, d)`` of each stretch.

    Returns the dual weights ``(S, k, n)``, the means ``(S, k, 1)`` and the held-out estimates
    ``(S, k, n)``. An estimate is the mean plus the dual weights times the point's correlations with
    the samples. The held-out estimates follow from the same inverse, with no further solve. They
    are valid only in the groups that ``tested`` lists.
    """
    pairs, even = same_group(groups), 1 / len(values)
    together = np.intersect1d(groups[pairs[0][pairs[0] != pairs[1]]], tested)
    roots = inverse_roots(covariance(correlation(_distances(places)), noise, pairs))
    duals = product(product(values - even, roots.swapaxes(1, 2)), roots)
    errors = duals / np.einsum("sij,sij->sj", roots, roots)[:, None]
    for name in together:
        own = roots[..., groups == name]
        inverse = np.linalg.inv(own.swapaxes(1, 2) @ own)
        errors[..., groups == name] = duals[..., groups == name] @ inverse
    return duals, even + MEAN_VARIANCE * duals.sum(axis=2, keepdims=True), values - errors


def _distances(places: Floats) -> Floats:
    """Return ``(S, n, n)`` between centred ``places (S, n, d)``, by one matrix product."""
    squares = np.einsum("snd,snd->sn", places, places)[..., None]
    ones = np.ones(squares.shape)
    left, right = np.dstack([places, squares, ones]), np.dstack([-2 * places, ones, squares])
    found = product(left, right.swapaxes(1, 2))
    return np.sqrt(np.abs(found, out=found), out=found)


def _monomials(columns: Floats) -> Floats:
    """Return 1, x, y, x², xy, y² (and so on in 3-D) as rows, for ``columns (d, m)``."""
    factors = [np.ones(columns.shape[1]), *columns]
    return np.array([a * b for a, b in itertools.combinations_with_replacement(factors, 2)])


def _expansion(places: Floats, metrics: Floats) -> Floats:
    """Return the coefficients ``(S, n, f)`` of the squared distances to ``places (n, d)``.

    Under each of the ``metrics (S, d, d)`` a squared distance is a quadratic in the point. So one
    matrix product with the point's f monomials gives them all.
    """
    scaled = places @ metrics
    i, j = np.triu_indices(places.shape[1])
    quadratic = (metrics[:, i, j] * np.where(i == j, 1, 2))[:, None].repeat(len(places), axis=1)
    return np.concatenate([(scaled * places).sum(2, keepdims=True), -2 * scaled, quadratic], axis=2)


def _with_offsets(expansion: Floats, offsets: Floats, factors: Floats) -> Floats:
    """Add the squared distances to the samples' ``offsets (n, D)``, times ``factors (S,)``.

    The point's monomials must then be followed by its own offsets and the sum of their squares.
    """
    if not offsets.size:
        return expansion
    expansion[..., 0] += factors[:, None] * (offsets**2).sum(axis=1)
    more = factors[:, None, None] * np.column_stack([-2 * offsets, np.ones(len(offsets))])
    return np.concatenate([expansion, more], axis=2)
