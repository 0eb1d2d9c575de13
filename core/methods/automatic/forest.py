"""Extremely randomised trees (Geurts et al. 2006), grown together one level at a time.

Each node tries a few random thresholds on random features, and keeps the split that leaves the
least entropy. All nodes of one depth, in all trees, are handled by the same array operations, so
Python loops only over the depth.

A few more samples must not regrow the trees. So each draw is keyed by its sample, or by its node's
path from the root, and a node is split by the earliest samples that differ in it. Later ones only
add branches, where they contradict a leaf.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csc_matrix

from ...base.arrays import Array, Floats, Integers
from ...base.feedback import Feedback
from ...base.keyed import keyed, uniform
from ...learnt import Arrivals

_BAG = 0.85  # the share of the samples that a tree is trained on
# With more samples than this, fewer splits are tried at each node, and on only so many samples.
_FULL_EFFORT, _FEWEST_CANDIDATES, _MOST_VOTERS = 800, 4, 64
_LEVELS_AT_ONCE = 4  # the levels that points descend before those at a leaf are set aside
_ALL = ~np.uint64(0)
_ENTROPY_SCALE = 2**20  # entropies are scaled and rounded, because sums of integers are exact


class Forest:
    """At most 255 ``trees``, which take the best of up to ``candidates`` splits at each node.

    Attributes:
        held_out: ``(K, n)`` each sample's votes from the trees that did not see it, as shares.
    """

    def __init__(self, trees: int, candidates: int) -> None:
        self._trees = trees
        self._candidates = candidates

    def fit(
        self,
        features: Floats,
        indicators: Floats,
        groups: Integers,
        key: int,
        feedback: Feedback,
        weights: Floats | None = None,
        arrivals: Arrivals | None = None,
    ) -> Forest:
        """Learn ``indicators (n, K)`` from ``features (f, n)``, until every leaf has one class.

        Samples that share one of ``groups (n,)`` are kept from a tree together. The square of a
        sample's entry in ``weights (n,)`` is its chance to be seen by each of the other trees.
        """
        count, self._classes = indicators.shape
        # Each group is kept from the same number of trees, and no tree is left with nothing.
        serial, run = arrivals or Arrivals.at_once(count)
        bags, doubts, mixes, roots = keyed(key, np.arange(4 * self._trees)).reshape(4, -1, 1)
        in_bag = keyed(bags, groups).argsort(axis=0) < _BAG * self._trees
        seen = used = in_bag | ~in_bag.any(axis=1, keepdims=True)
        if weights is not None:
            used = seen & (uniform(doubts, serial) < weights**2)
            used = np.where(used.any(axis=1, keepdims=True), used, seen)
        tree, rows = np.nonzero(used)
        labels = _draw_labels(indicators, mixes, serial)[tree, rows]
        order = np.lexsort([labels, tree])
        self._grow(features, rows[order], labels[order], tree, roots[:, 0], run, feedback)

        tree, rows = np.nonzero(~seen)
        places = self._descend(features, tree, rows) * count + rows
        votes = np.bincount(places, minlength=self._classes * count).reshape(-1, count)
        self.held_out = votes / np.maximum(votes.sum(axis=0), 1)
        return self

    def votes(self, features: Floats) -> Floats:
        """Return each class's share ``(b, K, 64)`` of the trees at ``features (b, f, 64)``.

        A batch goes down a tree as the 64 bits of one number, which a split divides in two. Cells
        of a map that lie together mostly agree, so a batch reaches few of the tree's nodes, and at
        most of those its lowest and highest value tell the way for all.
        """
        count, width, _ = features.shape
        low, high = features.min(axis=2).ravel(), features.max(axis=2).ravel()
        node, first = np.indices((self._trees, count)).reshape(2, -1) * [[1], [width]]
        bits, leaves = np.full(len(node), _ALL), []
        while len(node):
            for _ in range(_LEVELS_AT_ONCE):
                row, threshold = first + self._feature.take(node), self._threshold.take(node)
                node = self._left.take(node) + (whole := low.take(row) > threshold)
                if len(cut := np.flatnonzero((high.take(row) > threshold) ^ whole)):
                    values, own = features[np.divmod(row[cut], width)], bits[cut]
                    right = np.packbits(values > threshold[cut, None]).view(np.uint64) & own
                    both = (right != 0) & (right != own)
                    node[cut] += right == own
                    cut, right = cut[both], right[both]
                    bits[cut] ^= right
                    node, first = np.append(node, node[cut] + 1), np.append(first, first[cut])
                    bits = np.append(bits, right)
            ended = self._left[node] == node
            done, going = np.flatnonzero(ended), np.flatnonzero(~ended)
            places = first[done] // width * self._classes + self._label[node[done]]
            leaves.append((places, bits[done]))
            node, first, bits = node[going], first[going], bits[going]
        places, bits = map(np.concatenate, zip(*leaves))
        # A point's votes fit in a byte, so eight points are added up as one number.
        flags = np.unpackbits(bits.view(np.uint8)).view(np.uint64).reshape(len(bits), -1)
        entries = np.ones(len(bits), np.uint64), places, np.arange(len(bits) + 1)
        sums = csc_matrix(entries, (count * self._classes, len(bits))) @ flags
        return sums.view(np.uint8).reshape(count, self._classes, -1) / self._trees

    def _grow(
        self,
        features: Floats,
        rows: Integers,
        labels: Integers,
        node: Integers,
        keys: Array,
        runs: Integers,
        feedback: Feedback,
    ) -> None:
        """Grow all trees from the samples ``rows (p,)``, sorted by ``node (p,)``, then by label.

        ``keys`` are those of the roots, and ``runs (n,)`` tell when each sample arrived.
        Nodes are numbered level by level, and a right child follows its left one. A leaf is its own
        left child, and no value passes its threshold.
        """
        effort = min(1.0, _FULL_EFFORT / features.shape[1])
        candidates = max(_FEWEST_CANDIDATES, round(effort * self._candidates))
        levels, first, width, total = [], 0, self._trees, len(rows)
        while width:
            feedback.step(1 - len(rows) / total)
            starts = np.searchsorted(node, np.arange(width))
            label = labels[starts]
            mixed = label < labels[np.append(starts[1:], len(rows)) - 1]
            going = np.flatnonzero(mixed[node])
            rows, labels, node = rows[going], labels[going], node[going]
            feature, threshold = np.zeros(width, np.intp), np.full(width, np.inf, features.dtype)
            if len(rows):
                number = (np.cumsum(mixed) - 1)[node]
                early = _earliest(runs[rows], labels, number) if runs.any() else slice(None)
                voters = rows[early], labels[early], number[early]
                if effort < 1:
                    voters = _thinned(*voters)
                feature[mixed], threshold[mixed] = _best_splits(
                    features, *voters, candidates, keys[mixed], feedback
                )
            splits = np.isfinite(threshold)
            left = 2 * (np.cumsum(splits) - 1)
            link = first + np.where(splits, width + left, np.arange(width))
            levels.append((feature, threshold, link, label))

            values = features.ravel().take((feature * features.shape[1])[node] + rows)
            child = left[node] + (values > threshold[node])
            order = np.flatnonzero(splits[node])
            # Narrow integers are sorted by their digits, which is much faster.
            order = order[
                np.argsort(child[order].astype(np.min_scalar_type(2 * width)), kind="stable")
            ]
            rows, labels, node = rows[order], labels[order], child[order]
            keys = keyed(keys[splits, None], [0, 1]).ravel()
            first, width = first + width, 2 * int(splits.sum())
        self._feature, self._threshold, self._left, self._label = map(np.concatenate, zip(*levels))

    def _descend(self, features: Floats, node: Integers, rows: Integers) -> Integers:
        """Return the labels ``(p,)`` of the leaves that ``rows (p,)`` reach from ``node (p,)``."""
        values, count = features.ravel(), features.shape[1]
        leaves, active = node.copy(), np.arange(len(node))
        while len(going := np.flatnonzero(self._left[node] != node)):
            active, node, rows = active[going], node[going], rows[going]
            for _ in range(_LEVELS_AT_ONCE):
                right = values[self._feature[node] * count + rows] > self._threshold[node]
                node = self._left[node] + right
            leaves[active] = node
        return self._label[leaves]


def _earliest(runs: Integers, labels: Integers, node: Integers) -> Integers:
    """Return the rows that came by the first run in which their node held two classes."""
    order = np.lexsort([runs, node])
    starts = np.flatnonzero(np.diff(node, prepend=-1))
    differing = np.where(labels != labels[order[starts]][node], runs, runs.max())
    return np.flatnonzero(runs <= np.minimum.reduceat(differing, starts)[node])


def _thinned(
    rows: Integers, labels: Integers, node: Integers
) -> tuple[Integers, Integers, Integers]:
    """Return a few of each node's samples. They come by class, so their shares stay the same."""
    sizes = np.bincount(node)
    if sizes.max() <= _MOST_VOTERS:
        return rows, labels, node
    counts = np.minimum(sizes, _MOST_VOTERS)
    node = np.arange(len(sizes)).repeat(counts)
    ranks = np.arange(len(node)) - (np.cumsum(counts) - counts)[node]
    steps = (sizes - 1) / np.maximum(counts - 1, 1)
    chosen = (np.cumsum(sizes) - sizes)[node] + np.rint(ranks * steps[node]).astype(np.intp)
    return rows[chosen], labels[chosen], node


def _best_splits(
    features: Floats,
    rows: Integers,
    labels: Integers,
    node: Integers,
    candidates: int,
    keys: Array,
    feedback: Feedback,
) -> tuple[Integers, Floats]:
    """Return each node's feature and threshold: of some random ones, those of least entropy.

    ``node (p,)`` rises from 0 without gaps, and ``labels (p,)`` rise within a node.
    The threshold is infinite where nothing splits a node.
    """
    sizes = np.bincount(node)
    width, starts = len(sizes), np.cumsum(sizes) - sizes
    # A subset is the samples of one class in one node, so that absent classes cost nothing.
    firsts = np.flatnonzero((np.diff(labels, prepend=-1) | np.diff(node, prepend=-1)) != 0)
    subset_sizes, node_of_subset = np.diff(firsts, append=len(rows)), node[firsts]
    whole, narrow = np.arange(sizes.max() + 1), np.min_scalar_type(subset_sizes.max())
    x_log_x = np.round(whole * np.log(np.maximum(whole, 1)) * _ENTROPY_SCALE)

    best = np.full(width, np.inf)
    best_feature, best_threshold = np.zeros(width, np.intp), np.full(width, np.inf)
    for draws in uniform(keys, np.arange(2, candidates + 2)[:, None]) * len(features):
        feedback.step()
        feature = draws.astype(np.intp)
        values = features.ravel().take((feature * features.shape[1]).take(node) + rows)
        low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        threshold = low + (high - low) * (draws - feature).astype(features.dtype)
        flags = (values > threshold.take(node)).view(np.uint8)
        right = np.add.reduceat(flags, firsts, dtype=narrow).astype(np.intp)
        all_right = np.bincount(node_of_subset, right).astype(np.intp)
        entropy = x_log_x[all_right] + x_log_x[sizes - all_right]
        entropy -= np.bincount(node_of_subset, x_log_x[right] + x_log_x[subset_sizes - right])
        better = (entropy < best) & (all_right > 0)
        for kept, new in (best, entropy), (best_feature, feature), (best_threshold, threshold):
            np.copyto(kept, new, where=better)
    return best_feature, best_threshold


def _draw_labels(indicators: Floats, keys: Array, serial: Integers) -> Integers:
    """Return each sample's class ``(trees, n)``, drawn anew for each tree where it has several."""
    labels = np.tile(indicators.argmax(axis=1), (len(keys), 1))
    for row in np.flatnonzero(indicators.max(axis=1) < 1):
        ends = indicators[row].cumsum()
        labels[:, row] = np.searchsorted(ends, uniform(keys[:, 0], serial[row]) * ends[-1], "right")
    return labels
