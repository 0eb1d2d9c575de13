"""The offsets: coordinates that jump across the faults, and are smooth everywhere else.

Think of the map as an elastic sheet that is slit along the traces, with each slit's sides pushed
apart by springs. An offset u is the sheet's displacement, which makes this least:

    ∫ |∇u|² over the map  +  ∫ (jump of u − opening)² / width  along the traces

The width is a length that says how much a trace separates. The opening equals it on the traces
that move this offset, and is 0 on the others. Far from its tips a trace then jumps by its width,
and nowhere by much more than the way round its nearer tip. The jump closes smoothly at a tip, and
stays open where a trace ends on another. So a short fault matters less than a long one.

The sheet is solved at the nodes of a lattice. A point takes its offsets from those corners of its
cell that lie on its own side of the traces, so the jump is on the trace itself.
"""

from __future__ import annotations

import copy

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import splu

from ..base.arrays import Flags, Floats, Integers
from ..base.summary import Table
from .faults import Faults
from .lattice import CORNERS, Crossings, Lattice, bilinear, spread
from .traces import Traces, as_segments, channels, join

BARRIER_WEIGHT = 1.0
"""The weight of a full barrier's offsets: it parts two points by the way round its tip."""

_WIDTH = 0.1  # of a trace of strength 1, as a share of the survey's size
_BARRIER_WIDTH = 30.0  # the same for a full barrier
_GAP = 0.002  # lines closer than this share of the survey's size were meant to meet
_LEAST_SLANT = 0.05  # the sine of the angle at which a trace is taken to cross an edge, at least
_SLACK = 1e-3  # of a cell: a box this near a trace counts as crossed
_PAIRS_AT_ONCE = 2**15  # of a point and a piece of a trace
_POINTS_AT_ONCE = 2**13


class Offsets:
    """The offsets that ``faults`` give to points, in the unit of the coordinates.

    They are solved for a survey that has its middle at ``centre (2,)``, and the ``size (2,)``.

    Attributes:
        count: D, the number of offsets. It is 0 if no fault comes near the survey.
        traces: the number of whole traces that the lines make.
        width: the jump across a long trace of strength 1.
        out_of_reach: a jump that only a barrier with no way round it makes.
        given: the faults, as ``Faults.of`` returned them.
    """

    def __init__(self, faults: Faults, centre: Floats, size: Floats) -> None:
        segments, strengths = as_segments(faults.lines, faults.strengths)
        segments = segments - centre
        size = size if size.any() else np.abs(segments).max(axis=(0, 1))
        self._lattice, self._centre, self.given = Lattice(size), centre, faults
        self.width = (_BARRIER_WIDTH if faults.barrier else _WIDTH) * size.max()
        self.out_of_reach = self.width / 10 if faults.barrier else np.inf
        segments, rows = self._lattice.clipped(segments)
        self.count = self.traces = 0
        if not np.ptp(segments, axis=1).any():
            return
        traces = join(segments, strengths[rows], _GAP * size.max())
        channel = channels(traces)[traces.trace]
        self.count, self.traces = int(channel.max()) + 1, len(traces.closed)
        widths = self.width * traces.strengths
        if faults.barrier:  # a weaker line is as wide as a usual fault at half its strength
            widths /= 1 + (1 - traces.strengths) * _BARRIER_WIDTH / _WIDTH
        crossings, pieces = self._lattice.cut(traces.segments)
        self._nodes = self._solve(traces, widths, channel, crossings)

        self._cells, self._ends, self._channel = pieces.cell, pieces.ends, channel[pieces.segment]
        self._firsts = np.searchsorted(pieces.cell, np.arange(len(self._nodes) + 1))
        trace = traces.trace[pieces.segment]
        self._keys = np.random.default_rng(0).integers(1, 2**31, self.traces, np.int32)[trace]
        around = self._nodes[pieces.cell + self._lattice.corners[:, None], self._channel]
        opened = np.where(traces.closed[trace], np.inf, np.ptp(around, axis=0))
        self._jumps = np.minimum(widths[pieces.segment], opened)

    def at(self, points: Floats) -> Floats:
        """Return the offsets ``(m, D)`` at ``points (m, d)``, whose heights play no part."""
        found = np.empty((len(points), self.count))
        if not found.size:
            return found
        cell, places = self._lattice.locate(points[:, :2] - self._centre)
        pairs = np.cumsum(self._firsts[cell + 1] - self._firsts[cell])
        effort = pairs // _PAIRS_AT_ONCE + np.arange(len(points)) // _POINTS_AT_ONCE
        cuts = [0, *(np.flatnonzero(np.diff(effort)) + 1), len(points)]
        for part in map(slice, cuts, cuts[1:]):
            found[part] = self._interpolate(cell[part], places[:, part])
        return found

    def crosses(self, low: Floats, high: Floats) -> Flags:
        """Tell which boxes, from ``low (b, 2)`` to ``high (b, 2)``, a trace may pass through.

        The offsets are continuous within the others. It takes longer the larger the boxes are.
        """
        (first, start), (last, end) = (
            self._lattice.locate(at - self._centre) for at in (low, high)
        )
        rows = self._lattice.steps[0]
        box, column = spread(first // rows, last // rows - first // rows + 1)
        cells = column * rows + np.array([first % rows, last % rows + 1])[:, box]
        pair, piece = spread(self._firsts[cells[0]], np.diff(self._firsts[cells], axis=0)[0])
        box, cell = box[pair], np.array(np.divmod(self._cells[piece], rows))
        ends = self._ends[:, piece].reshape(2, 2, -1) + cell
        start, end = start + np.divmod(first, rows), end + np.divmod(last, rows)
        met = (ends.max(axis=0) >= start[:, box] - _SLACK) & (
            ends.min(axis=0) <= end[:, box] + _SLACK
        )
        return np.bincount(box[met.all(axis=0)], minlength=len(low)) > 0

    def measured_from(self, origin: Floats) -> Offsets:
        """Return the same offsets for coordinates from which ``origin (d,)`` has been taken."""
        other = copy.copy(self)
        other._centre = self._centre - origin[:2]
        return other

    def table(self, weight: float) -> Table:
        """Return what a method made of the faults, given the ``weight`` of their offsets."""
        note = "The samples show no effect of the faults, so the map ignores them."
        if self.given.barrier:
            note = "The faults are full barriers: samples count only by the way round their tips."
        elif weight:
            note = (
                "The weight is learnt from the samples. At 1 a fault parts two points as much as "
                f"the way round its tip does, up to {_WIDTH:.0%} of the survey's length."
            )
        rows = [("Traces", self.traces), ("Weight", float(weight))]
        return Table("Faults", ("Quantity", "Value"), rows, note)

    def _interpolate(self, cell: Integers, places: Floats) -> Floats:
        weights, found = bilinear(places), np.zeros((len(cell), self.count))
        counts = self._firsts[cell + 1] - self._firsts[cell]
        if len(cut := np.flatnonzero(counts)):
            counts = counts[cut]
            point, piece = spread(self._firsts[cell[cut]], counts)
            inside = places[:, cut].astype(np.float32).repeat(counts, axis=1)
            signs = _crossed(inside, self._ends.take(piece, axis=1))
            # A path that crosses a trace and comes back has stayed on its side: the keys cancel.
            keys = signs * self._keys.take(piece)
            seen = np.add.reduceat(keys, counts.cumsum() - counts, axis=1, dtype=np.int32) == 0
            hidden = ~seen.any(axis=0)
            shares = weights[:, cut] * (seen | hidden)
            weights[:, cut] = shares / shares.sum(axis=0)
            # A point in a sliver sees no corner, and adds the jumps on the way from each.
            pair = np.flatnonzero(hidden[point])
            row, piece = cut[point[pair]], piece[pair]
            jumps = (signs[:, pair] * weights[:, row]).sum(axis=0) * self._jumps[piece]
            np.add.at(found, (row, self._channel[piece]), jumps)
        for weight, corner in zip(weights, self._lattice.corners):
            values = self._nodes.take(cell + corner, axis=0)
            values *= weight[:, None]
            found += values
        return found

    def _solve(
        self, traces: Traces, widths: Floats, channel: Integers, crossings: list[Crossings]
    ) -> Floats:
        """Return the offsets ``(nodes, D)``, which are higher on the left of a trace."""
        lattice = self._lattice
        numbers = np.arange(np.prod(lattice.shape)).reshape(lattice.shape)
        directions = (traces.segments[:, 1] - traces.segments[:, 0]) / traces.lengths[:, None]
        forces = np.zeros((numbers.size, self.count))
        held = np.zeros(1, np.intp)  # the first node stays in place
        rows, columns, entries = [held], [held], [np.ones(1)]
        for axis, (segment, node) in enumerate(crossings):
            first = (numbers.T if axis else numbers)[:-1]
            second = first + lattice.steps[axis]
            leftwards = directions[segment, 1 - axis] * (1 if axis else -1)
            slant = np.maximum(np.abs(leftwards), _LEAST_SLANT)
            lengths = np.bincount(node, widths[segment] / slant, numbers.size)[first]
            lengths = lengths + np.diff(lattice.lines[axis])[:, None]
            stiffness = np.zeros(numbers.size)
            stiffness[first] = np.gradient(lattice.lines[1 - axis]) / lengths
            push = stiffness[node] * np.sign(leftwards) * widths[segment]
            np.add.at(forces, (node + lattice.steps[axis], channel[segment]), push)
            np.add.at(forces, (node, channel[segment]), -push)
            first, second = first.ravel(), second.ravel()
            rows += [first, second, first, second]
            columns += [first, second, second, first]
            entries += [sign * stiffness[first] for sign in (1, 1, -1, -1)]
        places = np.concatenate(rows), np.concatenate(columns)
        matrix = coo_matrix((np.concatenate(entries), places)).tocsc()
        factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        return np.ascontiguousarray(factors.solve(forces))


def _crossed(places: Floats, ends: Floats) -> Integers:
    """Tell whether the path from each corner to ``places (2, p)`` crosses a piece ``(4, p)``.

    The answers ``(4, p)`` are 1 for a crossing to its left, -1 to its right, and 0 for none.
    """
    x, y = places
    ax, ay, bx, by = ends[0] - x, ends[1] - y, ends[2] - x, ends[3] - y
    left = ax * by > ay * bx
    side = left.astype(np.int8) * 2 - 1
    signs = np.empty((len(CORNERS), len(x)), np.int8)
    for row, (east, north) in zip(signs, CORNERS):
        cx, cy = east - x, north - y
        between = ((ax * cy > ay * cx) == left) & ((bx * cy > by * cx) != left)
        beyond = ((ax - cx) * (by - cy) > (ay - cy) * (bx - cx)) != left
        np.multiply(between & beyond, side, out=row)
    return signs
