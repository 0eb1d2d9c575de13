"""A tree of bounding boxes that finds the nearest samples in a sector, as scipy's trees cannot.

The nearest samples in a quadrant may lie beyond thousands of nearer ones in the others, or there
may be none. This tree skips every node that lies outside the sector. All queries descend it
together, a level at a time, as arrays of (query, node) pairs.
"""

from __future__ import annotations

import numpy as np

from ..base.arrays import TINY, Flags, Floats, Integers
from .boxes import in_sector

_LEVELS_PER_STEP = 2  # a query descends this many levels of halving at once
_MOST_NODES = 96  # a query for a run that needs more at one level is given up
_SIDE_PADDING = 1.01  # keeps a sample's place along its node's side below 1
_ROUNDING_ALLOWANCE = 1.001  # on a squared distance


class BoxTree:
    """Halves ``coords (n, d)`` again and again, down to leaves of at least ``leaf_size``."""

    def __init__(self, coords: Floats, leaf_size: int) -> None:
        count = len(coords)
        depth = max(0, (count // leaf_size).bit_length() - 1)
        self._boxes: dict[int, tuple[Floats, Floats]] = {}
        order = np.arange(count)
        for level in range(depth + 1):
            edges = (np.arange(2**level + 1, dtype=np.int64) * count) >> level
            placed = coords[order]
            low = np.minimum.reduceat(placed, edges[:-1])
            high = np.maximum.reduceat(placed, edges[:-1])
            if (depth - level) % _LEVELS_PER_STEP == 0:
                self._boxes[level] = (np.ascontiguousarray(low.T), np.ascontiguousarray(high.T))
            if level < depth:
                node = np.repeat(np.arange(2**level), np.diff(edges))
                axis = (high - low).argmax(axis=1)[node]
                along = placed[np.arange(count), axis] - low[node, axis]
                side = (high - low).max(axis=1)[node]
                order = order[np.argsort(node + along / (_SIDE_PADDING * side + TINY))]
        slots = edges[:-1, None] + np.arange(np.diff(edges).max())
        self._leaves = np.where(slots < edges[1:, None], order[np.minimum(slots, count - 1)], -1)
        self._full = count >= leaf_size

    def leaves(
        self, centres: Floats, margins: Floats, slack: Floats, signs: Floats
    ) -> tuple[Integers, Integers, Flags]:
        """Find the leaves that may hold the nearest samples in a sector, for q queries.

        A query stands for all points within ``margins (d, q)`` of ``centres (d, q)``, and asks for
        the sector of ``signs (d, q)``. A leaf that surely lies in the sector holds enough samples,
        so its farthest corner bounds the search. A leaf is kept if it may touch the sector and is
        no more than ``slack (q,)`` beyond that bound.

        Returns the query ``(p,)`` of each kept leaf, in rising order, and the leaf's samples
        ``(p, s)``, padded with -1. The flags ``(q,)`` mark queries that were given up as too wide,
        which never happens to one without slack.
        """
        bound = np.full(len(slack), np.inf)
        query = np.arange(len(slack))
        node = np.zeros(len(slack), np.intp)
        above, given_up = 0, np.zeros(len(slack), bool)
        for level, (low, high) in self._boxes.items():
            fan, above = 2 ** (level - above), level
            node = (node[:, None] * fan + np.arange(fan)).ravel()
            query = np.repeat(query, fan)
            centre, margin, sign = (each.take(query, axis=1) for each in (centres, margins, signs))
            lowest, highest = (corner.take(node, axis=1) - centre for corner in (low, high))
            touches, inside = in_sector(lowest, highest, sign, margin)
            inside &= self._full
            lowest *= sign
            highest *= sign
            first, last = np.minimum(lowest, highest), np.maximum(lowest, highest, out=highest)
            nearest, farthest = (np.maximum(first, 0) ** 2).sum(axis=0), (last**2).sum(axis=0)
            asking = query[inside]
            if len(asking):
                starts = np.flatnonzero(np.diff(asking, prepend=-1))
                best = np.sqrt(np.minimum.reduceat(farthest[inside], starts))
                bound[asking[starts]] = np.minimum(bound[asking[starts]], best)
            keep = touches & (nearest <= (_ROUNDING_ALLOWANCE * (bound + slack) ** 2)[query])
            given_up |= (np.bincount(query[keep], minlength=len(slack)) > _MOST_NODES) & (slack > 0)
            keep &= ~given_up[query]
            query, node = query[keep], node[keep]
        return query, self._leaves[node], given_up
