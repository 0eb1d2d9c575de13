"""Extremely randomised trees (Geurts et al. 2006), grown together one level at a time."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Integers
from ..feedback import Feedback

_TREES = 64
_BAG = 0.85  # the share of the samples that a tree sees
_CANDIDATES = (6, 48)  # splits tried at each node: fewest and most
_EFFORT = 40_000  # candidates × samples, between those limits
_LEVELS_AT_ONCE = 4


class Forest:
    """Learns ``indicators (n, K)`` from ``features (f, n)``. Trees grow until each leaf is pure.

    Samples that share one of ``groups (n,)`` are kept from a tree together.

    Attributes:
        held_out: ``(K, n)`` each sample's votes from the trees that did not see it, as shares.
    """

    def __init__(
        self,
        features: Floats,
        indicators: Floats,
        groups: Integers,
        rng: np.random.Generator,
        feedback: Feedback,
    ) -> None:
        count, self._classes = indicators.shape
        # Each group is kept from the same number of trees.
        ranks = rng.random((_TREES, groups.max() + 1)).argsort(axis=0)
        seen = (ranks < _BAG * _TREES)[:, groups]
        node, rows = np.nonzero(seen)
        labels = _draw_labels(indicators, rng)[node, rows]
        candidates = int(np.clip(_EFFORT // count, *_CANDIDATES))

        levels = []
        first, width = 0, _TREES
        while width:
            feedback.step(1 - len(rows) / (_TREES * count))
            counts = _tally(labels, node, self._classes, width)
            splits = counts.max(axis=0) < counts.sum(axis=0)
            mixed = splits[node]
            rows, labels, node = rows[mixed], labels[mixed], (np.cumsum(splits) - 1)[node[mixed]]
            feature, threshold = np.zeros(width, np.intp), np.full(width, np.inf)
            if len(rows):
                feature[splits], threshold[splits] = _best_splits(
                    features, rows, labels, node, candidates, rng, feedback
                )
            node = np.flatnonzero(splits)[node]
            splits = np.isfinite(threshold)
            # A leaf is its own left child, and no value passes its threshold.
            pair = np.cumsum(splits) - 1
            left = first + np.where(splits, width + 2 * pair, np.arange(width))
            levels.append((feature, threshold, left, counts.argmax(axis=0)))
            child = 2 * pair[node] + (features[feature[node], rows] > threshold[node])
            order = np.flatnonzero(splits[node])
            order = order[np.argsort(child[order], kind="stable")]
            rows, labels, node = rows[order], labels[order], child[order]
            first, width = first + width, 2 * int(splits.sum())
        self._feature, self._threshold, self._left, self._label = map(np.concatenate, zip(*levels))

        tree, rows = np.nonzero(~seen)
        votes = _tally(self._descend(features, tree, rows), rows, self._classes, count)
        self.held_out = votes / votes.sum(axis=0)

    def votes(self, features: Floats) -> Floats:
        """Return each class's share ``(K, m)`` of the trees at ``features (f, m)``."""
        count = features.shape[1]
        tree, rows = np.repeat(np.arange(_TREES), count), np.tile(np.arange(count), _TREES)
        return _tally(self._descend(features, tree, rows), rows, self._classes, count) / _TREES

    def _descend(self, features: Floats, node: Integers, rows: Integers) -> Integers:
        """Return the labels ``(p,)`` of the leaves that ``rows (p,)`` reach from ``node (p,)``."""
        values, offsets = features.ravel(), self._feature * features.shape[1]
        leaves, active = node.copy(), np.arange(len(node))
        while len(active):
            for _ in range(_LEVELS_AT_ONCE):
                right = values.take(offsets.take(node) + rows) > self._threshold.take(node)
                node = self._left.take(node) + right
            leaves[active] = node
            going = np.flatnonzero(self._left.take(node) != node)
            active, node, rows = active.take(going), node.take(going), rows.take(going)
        return self._label[leaves]


def _best_splits(
    features: Floats,
    rows: Integers,
    labels: Integers,
    node: Integers,
    candidates: int,
    rng: np.random.Generator,
    feedback: Feedback,
) -> tuple[Integers, Floats]:
    """Return each node's feature and threshold: of some random ones, those of least entropy.

    ``node (p,)`` rises from 0 without gaps. The threshold is infinite where nothing splits a node.
    """
    sizes = np.bincount(node)
    width, starts = len(sizes), np.cumsum(sizes) - sizes
    # A cell is the samples of one class in one node, so that absent classes cost nothing.
    keys, cell, cell_sizes = np.unique(
        node * (labels.max() + 1) + labels, return_inverse=True, return_counts=True
    )
    node_of_cell = keys // (labels.max() + 1)
    whole = np.arange(sizes.max() + 1)
    x_log_x = np.round(
        whole * np.log(np.maximum(whole, 1)) * 2**20
    )  # whole, so that ties are exact

    best = np.full(width, np.inf)
    best_feature, best_threshold = np.zeros(width, np.intp), np.full(width, np.inf)
    for _ in range(candidates):
        feedback.step()
        feature = rng.integers(len(features), size=width)
        values = features.ravel().take((feature * features.shape[1]).repeat(sizes) + rows)
        low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        threshold = low + (high - low) * rng.random(width)
        right = np.bincount(cell, values > threshold.repeat(sizes)).astype(np.intp)
        all_right = np.bincount(node_of_cell, right).astype(np.intp)
        entropy = x_log_x[all_right] + x_log_x[sizes - all_right]
        entropy -= np.bincount(node_of_cell, x_log_x[right] + x_log_x[cell_sizes - right])
        better = (entropy < best) & (all_right > 0)
        best[better], best_feature[better] = entropy[better], feature[better]
        best_threshold[better] = threshold[better]
    return best_feature, best_threshold


def _draw_labels(indicators: Floats, rng: np.random.Generator) -> Integers:
    """Return each sample's class ``(trees, n)``, drawn anew for each tree where it has several."""
    labels = np.tile(indicators.argmax(axis=1), (_TREES, 1))
    for row in np.flatnonzero(indicators.max(axis=1) < 1):
        labels[:, row] = rng.choice(indicators.shape[1], _TREES, p=indicators[row])
    return labels


def _tally(labels: Integers, places: Integers, classes: int, width: int) -> Integers:
    """Return how often ``(classes, width)`` each label occurs in each place."""
    return np.bincount(labels * width + places, minlength=classes * width).reshape(classes, width)
