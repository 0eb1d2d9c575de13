"""Pairs of samples, counted by lag, direction and the classes at their two ends."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ..base.arrays import Floats, Integers
from ..base.checks import require_count, require_positive
from ..base.feedback import Feedback

LAGS = 16
MAX_LAGS = 200
MAX_DIRECTIONS = 12
OFF_LATTICE = 1.0137
"""A factor that keeps a bound off a regular survey's distances, where rounding would decide."""

_ALL_PAIRS_UP_TO = 2_200  # samples
_MOST_PAIRS = 1_200_000
_PAIRS_AT_ONCE = 2**15
_GROWTH = 4  # each subset of a large survey has this many times the samples of the last
_SPACING_FROM = 2_000  # the spacing is measured at no more than this many samples
_LONGEST_LAG = 1.25  # by default, times the samples' root mean square distance from their centre
_NARROWEST_LAG = 1e-4  # as a share of the longest


@dataclass(frozen=True)
class Pairs:
    """Counts of pairs of samples, by lag. Each pair counts once from either end.

    Attributes:
        edges: ``(L + 1,)`` bounds of the lags, from 0.
        lags: ``(L,)`` the mean distance of each lag's pairs; its middle, if it has none.
        counts: ``(L, K, K)`` pairs from class i to class j.
    """

    edges: Floats
    lags: Floats
    counts: Floats

    @property
    def transitions(self) -> Floats:
        """``(L, K, K)`` the experimental transiograms; NaN where a class starts no pair."""
        return _share(self.counts, self.counts.sum(axis=2, keepdims=True))

    @property
    def semivariances(self) -> Floats:
        """``(L, K)`` the experimental indicator variograms; NaN where a lag has no pair."""
        leaving = self.counts.sum(axis=2) - np.einsum("lii->li", self.counts)
        return _share(leaving, self.counts.sum(axis=(1, 2))[:, None])


def lag_edges(coords: Floats, lags: int = LAGS, max_lag: float | None = None) -> Floats:
    """Return the bounds ``(lags + 1,)`` of lags up to ``max_lag``, or half the survey's width.

    The first lag holds the typical sample's nearest neighbour, and the others widen as needed.
    """
    require_count("The number of lags", lags, 2, MAX_LAGS)
    if max_lag is None:
        spread = coords.var(axis=0) * (np.ptp(coords, axis=0) > 0)
        max_lag = _LONGEST_LAG * OFF_LATTICE * math.sqrt(spread.sum()) or 1.0
    require_positive("The longest lag", max_lag)
    some = coords[:: math.ceil(len(coords) / _SPACING_FROM)]
    spacing = np.median(cKDTree(coords, balanced_tree=False).query(some, 2)[0][:, 1])
    first = min(max(OFF_LATTICE * spacing / max_lag, _NARROWEST_LAG), 1 / lags)
    return max_lag * np.linspace(0, 1, lags + 1) ** (-math.log(first) / math.log(lags))


def count_pairs(coords: Floats, indicators: Floats, edges: Floats, feedback: Feedback) -> Pairs:
    """Count the pairs of ``coords (n, d)`` with ``indicators (n, K)``, in all directions.

    >>> line = np.array([[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]])
    >>> count_pairs(line, np.eye(2)[[0, 0, 1]], np.array([0, 1.5, 3]), Feedback()).counts[0]
    array([[2., 1.],
           [1., 0.]])
    """
    return _count(coords, indicators, edges, 0, feedback)[0]


def count_pairs_by_direction(
    coords: Floats, indicators: Floats, edges: Floats, directions: int, feedback: Feedback
) -> list[Pairs]:
    """Count the pairs nearest to each azimuth of 0°, 180° / ``directions``, and so on.

    In 3-D, pairs steeper than 45° are counted apart, and come last.
    """
    require_count("The number of directions", directions, 1, MAX_DIRECTIONS)
    return _count(coords, indicators, edges, directions, feedback)


def _count(
    coords: Floats, indicators: Floats, edges: Floats, directions: int, feedback: Feedback
) -> list[Pairs]:
    """Count the pairs in so many ``directions``, or in all together if that is 0.

    A small survey is counted whole. A large one has too many pairs at long lags, so it is counted
    in ever larger random subsets. Each subset recounts only the lags that, judging by the one
    before, will hold no more than a million pairs or so.
    """
    sectors = directions + (coords.shape[1] == 3) if directions else 1
    classes = indicators.shape[1]
    counts = np.zeros((len(edges) - 1, sectors, classes, classes))
    distances = np.zeros(counts.shape[:2])
    order = np.random.default_rng(0).permutation(len(coords))
    size, lags = min(len(coords), _ALL_PAIRS_UP_TO), len(counts)
    while lags:
        feedback.step(size / len(coords) / 2)
        rows = np.sort(order[:size])
        axes, tally = np.ascontiguousarray(coords[rows].T), _tallier(indicators[rows])
        tree = cKDTree(coords[rows], balanced_tree=False)
        feedback.step()
        pairs = tree.query_pairs(edges[lags], output_type="ndarray")
        counts[:lags] = distances[:lags] = 0.0
        step = max(_PAIRS_AT_ONCE, counts.size)
        for start in range(0, len(pairs), step):
            feedback.step()
            tail, head = np.ascontiguousarray(pairs[start : start + step].T)
            offsets = axes.take(head, axis=1) - axes.take(tail, axis=1)
            distance = np.sqrt((offsets * offsets).sum(axis=0))
            lag = np.zeros(len(distance), np.uint8)
            for edge in edges[1:lags]:  # several times as fast as a binary search
                lag += (distance > edge).view(np.uint8)
            slot = lag.astype(np.intp) * sectors
            if directions:
                slot += _sector(offsets, directions)
            distances[:lags] += np.bincount(slot, distance, lags * sectors).reshape(lags, sectors)
            counts[:lags] += tally(tail, head, slot, lags * sectors).reshape(counts[:lags].shape)
        counts[:lags] += counts[:lags].swapaxes(2, 3)
        if size == len(coords):
            break
        growth = min(_GROWTH, len(coords) / size)
        expected = np.cumsum(counts[:lags].sum(axis=(1, 2, 3)) / 2) * growth**2
        size, lags = round(size * growth), int(np.count_nonzero(expected <= _MOST_PAIRS))
    means = _share(distances, counts.sum(axis=(2, 3)) / 2)
    means = np.where(np.isnan(means), (edges[1:] + edges[:-1])[:, None] / 2, means)
    return [Pairs(edges, means[:, sector], counts[:, sector]) for sector in range(sectors)]


def _sector(offsets: Floats, directions: int) -> Integers:
    turns = np.arctan2(offsets[0], offsets[1]) * (directions / math.pi)
    sector = np.floor(turns + 0.5 + 1e-6).astype(np.intp) % directions
    if len(offsets) == 3:
        sector[np.abs(offsets[2]) > OFF_LATTICE * np.hypot(offsets[0], offsets[1])] = directions
    return sector


def _tallier(indicators: Floats) -> Callable[[Integers, Integers, Integers, int], Floats]:
    """Return a function from pairs' tails, heads and slots to their counts ``(slots · K, K)``."""
    classes, codes = indicators.shape[1], indicators.argmax(axis=1)

    def whole(tail: Integers, head: Integers, slot: Integers, slots: int) -> Floats:
        place = (slot * classes + codes[tail]) * classes + codes[head]
        return np.bincount(place, minlength=slots * classes**2).reshape(-1, classes)

    if np.count_nonzero(indicators) == len(indicators):
        return whole
    shares = sparse.csr_matrix(indicators)

    def shared(tail: Integers, head: Integers, slot: Integers, slots: int) -> Floats:
        starts = shares[tail]
        columns = starts.indices + classes * np.repeat(slot, np.diff(starts.indptr))
        starts = sparse.csr_matrix(
            (starts.data, columns, starts.indptr), shape=(len(tail), slots * classes)
        )
        return (starts.T @ shares[head]).toarray()

    return shared


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.full(part.shape, np.nan), where=whole > 0)
