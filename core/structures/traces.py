"""From lines, however they were digitised, to whole traces.

The lines are taken apart into segments, which are sorted and joined again. So neither their order,
their direction nor the places where they were split has any effect. Segment i has the ends 2i and
2i + 1.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..base.arrays import Flags, Floats, Integers

CHANNELS = 8
"""The most offsets that a point has. Traces that lie far apart share one."""

_STRAIGHT_ON = math.cos(math.radians(50))  # at a junction, a trace turns by no more than this
_CANDIDATES = 8  # near a loose end
_MOST_PROBES = 2000  # points along the traces, which tell which of them are neighbours
_PROBE_NEIGHBOURS = 32


class Traces(NamedTuple):
    """Segments ``(s, 2, 2)`` that run the same way along each trace.

    Each has a strength ``(s,)`` and the number of its ``trace (s,)``. ``closed (t,)`` flags the
    traces that have no ends.
    """

    segments: Floats
    strengths: Floats
    trace: Integers
    closed: Flags

    @property
    def lengths(self) -> Floats:
        """``(s,)`` the length of each segment."""
        return np.hypot(*(self.segments[:, 1] - self.segments[:, 0]).T)


def as_segments(lines: Sequence[Floats], strengths: Floats) -> tuple[Floats, Floats]:
    """Return the segments ``(s, 2, 2)`` of the lines, and the strength ``(s,)`` of each."""
    vertices, sizes = np.vstack(lines), np.array([len(line) for line in lines])
    starts = np.delete(np.arange(len(vertices)), sizes.cumsum() - 1)
    return np.stack([vertices[starts], vertices[starts + 1]], axis=1), strengths.repeat(sizes - 1)


def join(segments: Floats, strengths: Floats, gap: float) -> Traces:
    """Join segments into traces, also where a digitiser left a ``gap`` or less between them.

    >>> pieces = np.array([[[0, 0], [1, 0]], [[2, 0], [1.01, 0]], [[0, 5], [2, 5]]])
    >>> len(join(pieces, np.ones(3), 0.1).closed)
    2
    """
    segments, strengths = _distinct(segments, strengths)
    traces, loose = _chained(segments, strengths)
    for mend in (_bridges, _extensions):
        added, ends = mend(traces, loose, gap)
        if len(added):
            all_strengths = np.append(traces.strengths, traces.strengths[ends // 2])
            traces, loose = _chained(np.vstack([traces.segments, added]), all_strengths)
    return traces


def channels(traces: Traces) -> Integers:
    """Return the offset ``(t,)`` that each trace moves: the one that its neighbours use least."""
    count = len(traces.closed)
    if count <= CHANNELS:
        return np.arange(count)
    probes, owner = _probes(traces)
    distance, near = cKDTree(probes).query(probes, min(_PROBE_NEIGHBOURS, len(probes)))
    nearness = 1 / (distance + distance.mean() / _PROBE_NEIGHBOURS)
    pairs = owner.repeat(near.shape[1]), owner[near].ravel()
    clash = coo_matrix((nearness.ravel(), pairs), (count, count)).tocsr()
    clash = (clash + clash.T).tocsr()
    lengths = np.bincount(traces.trace, traces.lengths)
    channel = np.full(count, CHANNELS)
    for turn, trace in enumerate(np.argsort(-lengths.astype(np.float32), kind="stable")):
        row = slice(*clash.indptr[trace : trace + 2])
        used = np.bincount(channel[clash.indices[row]], clash.data[row], CHANNELS + 1)[:CHANNELS]
        channel[trace] = (np.roll(used, -turn).argmin() + turn) % CHANNELS
    return channel


def _distinct(segments: Floats, strengths: Floats) -> tuple[Floats, Floats]:
    """Sort the segments, and keep the strongest of any that two polygons or lines share."""
    ends = np.sort(segments @ np.array([1, 1j]), axis=1)
    order = np.lexsort([-strengths, *(part for e in ends.T[::-1] for part in (e.imag, e.real))])
    order = order[ends[order, 0] != ends[order, 1]]
    order = order[np.diff(ends[order], axis=0, prepend=np.nan).any(axis=1)]
    return np.stack([ends.real, ends.imag], axis=2)[order], strengths[order]


def _chained(segments: Floats, strengths: Floats) -> tuple[Traces, Integers]:
    """Return the traces of segments that share their ends exactly, and the ends that are loose."""
    count = 2 * len(segments)
    places = segments.reshape(-1, 2) @ np.array([1, 1j])
    order = np.argsort(places, kind="stable")
    starts = np.flatnonzero(np.diff(places[order], prepend=np.nan))
    sizes = np.diff(starts, append=count)
    partner = np.full(count, -1)
    first, second = order[starts[sizes == 2]], order[starts[sizes == 2] + 1]
    partner[first], partner[second] = second, first
    outwards = _outwards(segments, np.arange(count))
    for start, size in zip(starts[sizes > 2], sizes[sizes > 2]):
        pairs = itertools.combinations(order[start : start + size], 2)
        for turn, one, other in sorted((outwards[a] @ outwards[b], a, b) for a, b in pairs):
            if turn < -_STRAIGHT_ON and partner[one] == partner[other] == -1:
                partner[one], partner[other] = other, one

    # Here an end stands for walking its segment towards it, so each trace is two walks.
    paired = np.flatnonzero(partner >= 0)
    steps = coo_matrix((np.ones(len(paired)), (paired, partner[paired] ^ 1)), (count, count))
    walks = connected_components(steps, directed=False)[1].reshape(-1, 2)
    trace = np.unique(walks.min(axis=1), return_inverse=True)[1]
    backwards = walks[:, 0] > walks[:, 1]
    closed = np.bincount(trace, (partner < 0).reshape(-1, 2).any(axis=1)) == 0
    segments = np.where(backwards[:, None, None], segments[:, ::-1], segments)
    loose = order[starts[sizes == 1]]
    return Traces(segments, strengths, trace, closed), loose ^ backwards[loose // 2]


def _outwards(segments: Floats, ends: Integers) -> Floats:
    """Return the unit vectors ``(e, 2)`` along the segments towards their ``ends (e,)``."""
    vertices = segments.reshape(-1, 2)
    steps = vertices[ends] - vertices[ends ^ 1]
    return steps / np.hypot(*steps.T)[:, None]


def _bridges(traces: Traces, loose: Integers, gap: float) -> tuple[Floats, Integers]:
    """Return segments between the loose ends that all but meet, and one end of each."""
    tips, owner = traces.segments.reshape(-1, 2)[loose], traces.trace[loose // 2]
    if len(tips) < 2:
        return np.empty((0, 2, 2)), loose[:0]
    distance, near = cKDTree(tips).query(tips, min(_CANDIDATES, len(tips)))
    own = np.arange(len(tips))
    short = np.bincount(traces.trace, traces.lengths)[owner] < 3 * gap
    distance[(near == own[:, None]) | (short[:, None] & (owner[near] == owner[:, None]))] = np.inf
    nearest = near[own, distance.argmin(axis=1)]
    outwards = _outwards(traces.segments, loose)
    facing = (outwards * outwards[nearest]).sum(axis=1) < 0
    met = (distance.min(axis=1) <= gap) & (nearest[nearest] == own) & (own < nearest) & facing
    return np.stack([tips[met], tips[nearest[met]]], axis=1), loose[met]


def _extensions(traces: Traces, loose: Integers, gap: float) -> tuple[Floats, Integers]:
    """Return segments that carry loose ends across a trace that they all but touch, and those."""
    if not len(loose):
        return np.empty((0, 2, 2)), loose
    tips = traces.segments.reshape(-1, 2)[loose]
    counts = np.ceil(traces.lengths / gap).astype(np.intp)
    segment = np.arange(len(counts)).repeat(counts)
    share = (np.arange(len(segment)) - (counts.cumsum() - counts)[segment] + 0.5) / counts[segment]
    tree = cKDTree(_along(traces, segment, share), balanced_tree=False, compact_nodes=False)
    near = tree.query_ball_point(tips, 1.5 * gap)
    tip = np.arange(len(tips)).repeat([len(found) for found in near])
    other = segment[np.concatenate(near).astype(np.intp)]

    # The tip, moved on by `reach`, meets the other segment at `share` of its length.
    ahead = _outwards(traces.segments, loose)
    start, end = (traces.segments[other] - tips[tip, None]).swapaxes(0, 1)
    before, after = (ahead[tip, 0] * v[:, 1] - ahead[tip, 1] * v[:, 0] for v in (start, end))
    met = ((before > 0) != (after > 0)) & (traces.trace[other] != traces.trace[loose[tip] // 2])
    share = before[met] / (before - after)[met]
    reach = ((start[met] + share[:, None] * (end - start)[met]) * ahead[tip[met]]).sum(axis=1)
    needed = np.full(len(tips), -np.inf)
    np.maximum.at(needed, tip[met], np.where(reach <= gap, reach + gap / 100, -np.inf))
    short = needed > gap / 1000
    beyond = tips[short] + needed[short, None] * ahead[short]
    return np.stack([tips[short], beyond], axis=1), loose[short]


def _probes(traces: Traces) -> tuple[Floats, Integers]:
    """Return points ``(p, 2)`` spread along the traces, at least one on each, and their traces."""
    order = np.argsort(traces.trace, kind="stable")
    lengths = traces.lengths[order]
    totals = np.bincount(traces.trace[order], lengths)
    counts = np.ceil(totals / totals.sum() * _MOST_PROBES).astype(np.intp)
    owner = np.arange(len(counts)).repeat(counts)
    share = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner] + 0.5) / counts[owner]
    walked = (totals.cumsum() - totals)[owner] + share * totals[owner]
    row = np.searchsorted(lengths.cumsum(), walked).clip(max=len(order) - 1)
    return _along(traces, order[row], (lengths.cumsum()[row] - walked) / lengths[row]), owner


def _along(traces: Traces, segment: Integers, share: Floats) -> Floats:
    start, end = traces.segments[segment].swapaxes(0, 1)
    return start + share[:, None] * (end - start)
