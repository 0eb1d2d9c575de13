"""The geometry of a set of lines. Places in the plane are complex numbers here.

The lines are laid end to end, with wide gaps between them, so that one number, the *mileage*, says
both which line a place is on and how far along it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array, Flags, Floats, Integers
from ..structures.lattice import spread

LEFT, RIGHT = 0, 1

_CANDIDATES = 4  # the segments with the nearest middles, among which the nearest is sought
_SHORTEST = 1 / 8  # of the longest segment: vertices closer together than this are thinned out
_SLANT = 0.03  # the sine of the angle at which lines cross, at least


class Nearest(NamedTuple):
    """Where each of m points is, seen from the line that is nearest to it.

    Attributes:
        side: ``LEFT`` or ``RIGHT``. Beyond a loose end, it is that of the line carried on.
        across, beyond: the distance from the line, and that past a loose end, or 0.
    """

    line: Integers
    mileage: Floats
    side: Integers
    across: Floats
    beyond: Floats


class WalkedPaths:
    """``lines (k, 2)`` that have a length, cut into segments of at most ``longest``.

    Attributes:
        vertices: ``(v,)`` those of all the lines.
        starts, lengths: ``(c,)`` the mileage at which each line begins, and its length.
    """

    def __init__(self, lines: Sequence[Floats], longest: float) -> None:
        self.longest = longest
        paths = [_evened(line @ np.array([1, 1j]), longest) for line in lines]
        walked = [np.append(0, np.abs(np.diff(path)).cumsum()) for path in paths]
        self.lengths = np.array([each[-1] for each in walked])
        self.starts = 10 * self.lengths.max() * np.arange(len(lines))
        self.vertices = np.concatenate(paths)
        self._mileage = np.concatenate([sum(pair) for pair in zip(self.starts, walked)])
        line = np.arange(len(paths)).repeat([len(path) for path in paths])
        self._first = np.flatnonzero(np.diff(line) == 0)  # the vertex at which each segment starts
        self._line, self._steps = line[self._first], np.diff(self.vertices)[self._first]
        self._tree = cKDTree(as_rows(self.vertices[self._first] + self._steps / 2))
        ends = np.flatnonzero(np.diff(line, prepend=-1) | np.diff(line, append=-1))
        _, place, counts = np.unique(self.vertices[ends], return_inverse=True, return_counts=True)
        self._loose = np.isin(np.arange(len(line)), ends[counts[place] == 1])

    def at(self, mileage: Floats) -> Array:
        """Return the places at a ``mileage``. Just beyond a line's end, that is about the end."""
        return np.interp(mileage, self._mileage, self.vertices)

    def chords(self, line: Integers, mileage: Floats, reach: Floats | float) -> tuple[Array, Array]:
        """Return the places within each ``line`` at ``reach`` before and after a ``mileage``."""
        first, last = self.starts[line], self.starts[line] + self.lengths[line]
        return self.at(np.maximum(mileage - reach, first)), self.at(
            np.minimum(mileage + reach, last)
        )

    def nearest(self, points: Array, other_than: Integers | None = None) -> Nearest:
        """Return where the ``points (m,)`` are; if possible, from lines ``other_than (m,)``."""
        ranks = range(1, min(_CANDIDATES, len(self._first)) + 1)
        segment = self._tree.query(as_rows(points), list(ranks))[1]
        steps = self._steps[segment]
        lengths = np.abs(steps)
        local = (points[:, None] - self.vertices[self._first[segment]]) * steps.conj() / lengths
        along = local.real.clip(0, lengths)
        # Where two segments are as near, at a corner, the one that faces the point knows its side.
        keys = np.abs(local - along) - 1e-6 * np.abs(local.imag)
        if other_than is not None:
            keys[self._line[segment] == other_than[:, None]] = np.inf
        best = np.arange(len(points)), keys.argmin(axis=1)
        segment, along, lag = segment[best], along[best], (local - along)[best]
        first = self._first[segment]
        loose = self._loose[first + (lag.real > 0)]
        return Nearest(
            self._line[segment],
            self._mileage[first] + along,
            np.where(lag.imag > 0, LEFT, RIGHT),
            np.abs(np.where(loose, lag.imag, lag)),
            np.abs(lag.real) * loose,
        )

    def crossings(self, slack: float) -> tuple[Integers, Array]:
        """Return the two lines ``(2, x)`` and the place ``(x,)`` of each crossing.

        Lines that touch or run together do not cross, nor does one that merely overshoots: that
        ends within ``slack`` of the other, and within a fifth of the shorter one's length.
        """
        line, mileage, passes, ending = self._meetings(slack)
        clear = (passes & ~ending).all(axis=0)
        return line[:, clear], self.at(mileage[0, clear])

    def trimmed(self, slack: float) -> WalkedPaths:
        """Return the lines without their overshoots, which are as for ``crossings``."""
        line, mileage, passes, ending = self._meetings(slack)
        if not (overshoots := passes & ending).any():
            return self
        line, mileage = line[overshoots], mileage[overshoots]
        first, last = self.starts.copy(), self.starts + self.lengths
        early = mileage < (first + self.lengths / 2)[line]
        np.maximum.at(first, line[early], mileage[early])
        np.minimum.at(last, line[~early], mileage[~early])
        kept = zip(first, last, *np.searchsorted(self._mileage, [first, last]))
        lines = [self.at(np.r_[start, self._mileage[i:j], end]) for start, end, i, j in kept]
        return WalkedPaths(list(map(as_rows, lines)), self.longest)

    def _meetings(self, slack: float) -> tuple[Integers, Floats, Flags, Flags]:
        """Return the lines and mileages ``(2, x)`` where two meet, which pass on, and which end."""
        pairs = self._tree.query_pairs(self.longest, output_type="ndarray").T
        starts = self.vertices[self._first[pairs]]
        met = _straddle(starts, self.vertices[self._first[pairs] + 1], 0.0).all(axis=0)
        line, mileage = self._line[pairs[:, met]], self._mileage[self._first[pairs[:, met]]]
        starts, steps = starts[:, met], self._steps[pairs[:, met]]
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = ((starts[::-1] - starts) / steps[::-1]).imag / (steps / steps[::-1]).imag
        mileage = mileage + np.nan_to_num(shares).clip(0, 1) * np.abs(steps)
        reach = np.minimum(slack, self.lengths[line].min(axis=0) / 5)
        along = mileage - self.starts[line]
        ending = np.minimum(along, self.lengths[line] - along) <= reach
        passes = _straddle(*self.chords(line, mileage, reach), _SLANT * reach)
        return line, mileage, passes & (np.abs(mileage[0] - mileage[1]) > 2 * reach), ending


def as_rows(places: Array) -> Floats:
    """Return complex ``places (m,)`` as points ``(m, 2)``."""
    return np.column_stack([places.real, places.imag])


def _evened(path: Array, longest: float) -> Array:
    """Return a ``path (v,)`` with vertices added to long segments, and taken from crowded ones."""
    walked = np.append(0, np.abs(np.diff(path)).cumsum())
    stretch = walked // (_SHORTEST * min(longest, walked[-1]))
    path = np.append(path[np.diff(stretch, prepend=-1) > 0], path[-1])
    steps = np.diff(path)
    counts = np.ceil(np.abs(steps) / longest).astype(np.intp)
    segment, piece = spread(0 * counts, counts)
    return np.append(path[segment] + steps[segment] * piece / counts[segment], path[-1])


def _straddle(starts: Array, ends: Array, least: Floats | float) -> Array:
    """Flag those in pairs of segments ``(2, p)`` that have their ends on both sides of the other.

    The ends must be at ``least`` so far from it.
    """
    turn = np.exp(-1j * np.angle(ends - starts))[::-1]
    before, after = (((tips - starts[::-1]) * turn).imag for tips in (starts, ends))
    slack = 1e-6 * np.abs(ends - starts)  # a crossing at a vertex must not be lost to rounding
    low, high = np.minimum(before, after), np.maximum(before, after)
    return (low <= slack - least) & (high >= least - slack)
