"""Boreholes: where each begins, the path that it takes, and the intervals logged along it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .base.arrays import Array, Flags, Floats, Integers
from .desurvey import Paths

_WIDEST_LINK = 1.5  # times the spacing that nine links in ten stay under; a wider one is a gap
_FLATTEST_LINK = 10.0  # run over rise: points that lie flatter are in two holes of one name
_MOSTLY = 0.8  # of the holes
_ROUNDING = 1e-6  # of a depth


@dataclass(frozen=True)
class Logs:
    """H holes and their i intervals, which are sorted by hole and then from the top down.

    What was logged is not here: each interval names a row of the table or the samples that have it.

    Attributes:
        collars: ``(H, 3)`` where the depth is 0.
        paths: how the holes run from there.
        holes: ``(i,)`` each interval's hole.
        tops, bases: ``(i,)`` its depths along the hole. What lies between two was not logged.
        rows: ``(i,)`` its row.
        names: ``(H,)`` the holes' names, or None.
        slack: ``(i, 2)`` how far inside the interval its top and base may really lie, where they
            were worked out from points; or None if all are exact.
        at_ground: ``(H,)`` whether the collar is known to be at the ground, and is not merely the
            top of the log; or None if all are.
        scales: ``(H, 2)`` how far x and y change over a unit of length, or None for 1.
    """

    collars: Floats
    paths: Paths
    holes: Integers
    tops: Floats
    bases: Floats
    rows: Integers
    names: Array | None = None
    slack: Floats | None = None
    at_ground: Flags | None = None
    scales: Floats | None = None

    @classmethod
    def from_points(
        cls,
        coords: Floats,
        holes: Integers,
        along: Floats | None = None,
        names: Array | None = None,
    ) -> Logs:
        """Return the logs of points ``(n, 3)`` in ``holes (n,)``, numbered from 0 without gaps.

        ``along (n, 3)`` has each point's depth, and the depths of its interval's top and base, with
        NaN for what is not known. A point without an interval reaches halfway to its neighbours.
        A hole without depths begins half a spacing above its highest point.

        >>> points, hole = np.array([[0, 0, 9.0], [0, 0, 5.0]]), np.zeros(2, int)
        >>> logs = Logs.from_points(points, hole, np.array([[1.0, 0, 2], [5, 2, 8]]))
        >>> logs.collars.tolist(), logs.ends[..., 2].tolist()
        ([[0.0, 0.0, 10.0]], [[10.0, 8.0], [8.0, 2.0]])
        """
        along = np.full(coords.shape, np.nan) if along is None else along
        measured = _have_depths(coords, holes, along[:, 0])
        downwards = np.where(measured[holes], along[:, 0], -coords[:, 2])
        rows = np.lexsort((*coords[:, :2].T, -coords[:, 2], downwards, holes))
        line = _Lines(coords[rows], holes[rows], along[rows, 0], measured)
        ends = np.where(measured[line.holes, None], along[rows, 1:], np.nan)
        exact = (ends[:, 0] <= line.depths + _ROUNDING) & (line.depths - _ROUNDING <= ends[:, 1])
        if not exact.any():
            ends, exact = line.as_equal_parts()
        ends = np.where(exact[:, None], ends, line.halfway())
        slack = np.where(exact[:, None], 0.0, np.abs(ends - line.depths[:, None]))

        same = exact[1:] & line.linked & (ends[1:] == ends[:-1]).all(axis=1)
        first, last = np.flatnonzero(np.append(True, ~same)), np.flatnonzero(np.append(~same, True))
        hole, tops, bases = line.holes[first], ends[first, 0], ends[last, 1]
        over = np.flatnonzero((bases[:-1] > tops[1:]) & (np.diff(hole) == 0))
        between = line.depths[last[over]], line.depths[first[over + 1]]
        bases[over] = tops[over + 1] = np.clip((bases[over] + tops[over + 1]) / 2, *between)

        # A hole without depths is measured from the top of its log.
        starts = np.where(measured, 0.0, tops[np.flatnonzero(np.diff(hole, prepend=-1))])
        collars, paths, at_ground = line.paths(starts)
        tops, bases = tops - starts[hole], bases - starts[hole]
        return cls(collars, paths, hole, tops, bases, rows[first], names, slack[first], at_ground)

    @classmethod
    def unlogged(cls, collars: Floats, paths: Paths, names: list[str], scales: Floats) -> Logs:
        """Return holes without intervals."""
        rows, depths = np.empty(0, np.intp), np.empty(0)
        return cls(
            collars, paths, rows, depths, depths, rows, np.array(names, object), scales=scales
        )

    @classmethod
    def joined(cls, parts: Sequence[Logs], rows: Sequence[int]) -> Logs:
        """Return the holes of ``parts``, whose tables have these many ``rows`` and are joined too.

        The parts have names, and their collars are at the ground. Samples among intervals become
        intervals.
        """

        def whole(name: str) -> Array:
            return np.concatenate([getattr(part, name) for part in parts])

        counts = [len(part.rows) for part in parts]
        holes, firsts = (np.cumsum([0, *own[:-1]]) for own in (list(map(len, parts)), rows))
        scales = [np.ones((len(own), 2)) if own.scales is None else own.scales for own in parts]
        return cls(
            whole("collars"),
            Paths.joined([part.paths for part in parts]),
            whole("holes") + np.repeat(holes, counts),
            whole("tops"),
            whole("bases"),
            whole("rows") + np.repeat(firsts, counts),
            whole("names"),
            None if any(part.slack is None for part in parts) else whole("slack"),
            scales=np.concatenate(scales),
        )

    def __len__(self) -> int:
        return len(self.collars)

    def at(self, holes: Integers, depths: Floats) -> Floats:
        """Return the points ``(m, 3)`` at ``depths (m,)`` along ``holes (m,)``."""
        offsets = self.paths.offsets(holes, depths)
        if self.scales is not None:
            offsets[:, :2] *= self.scales[holes]
        return self.collars[holes] + offsets

    @property
    def lengths(self) -> Floats:
        """``(i,)`` the intervals' lengths along their holes."""
        return self.bases - self.tops

    @property
    def ends(self) -> Floats:
        """``(i, 2, 3)`` the places of each interval's top and base."""
        return np.stack([self.at(self.holes, own) for own in (self.tops, self.bases)], axis=1)

    @property
    def floors(self) -> Floats:
        """``(H,)`` the height of the lowest end of an interval in each hole, or of its collar."""
        floors = self.collars[:, 2].copy()
        np.minimum.at(floors, self.holes, self.at(self.holes, self.bases)[:, 2])
        return floors

    def name(self, hole: int, origin: Floats | float = 0.0) -> str:
        """Return what messages call a hole: its name, or else its place plus ``origin``."""
        if self.names is not None and self.names[hole] not in (None, ""):
            return str(self.names[hole])
        return "({:.10g}, {:.10g})".format(*(self.collars[hole] + origin)[:2])

    def only(self, intervals: Array) -> Logs:
        """Return all the holes with some ``intervals``, chosen by flags or indices."""
        columns = ("holes", "tops", "bases", "rows", *(() if self.slack is None else ("slack",)))
        return replace(self, **{name: getattr(self, name)[intervals] for name in columns})

    def with_intervals(
        self,
        holes: Integers,
        tops: Floats,
        bases: Floats,
        rows: Integers,
        slack: Floats | None = None,
    ) -> Logs:
        """Return the same holes with other intervals, which may come in any order."""
        logs = replace(self, holes=holes, tops=tops, bases=bases, rows=rows, slack=slack)
        return logs.only(np.lexsort((bases, tops, holes)))

    def parts(self, step: Floats | float) -> Floats:
        """Return ``(i,)`` how many parts of at most ``step`` each interval makes; one, for 0."""
        with np.errstate(over="ignore"):
            return np.maximum(np.ceil(self.lengths / np.where(step, step, np.inf) - 1e-9), 1)

    def cut(self, step: Floats | float) -> tuple[Integers, Floats, Floats]:
        """Cut the intervals into equal ``parts``. Each may have a ``step`` of its own.

        Return each part's interval, the depth of its middle, and its length, all ``(m,)``.
        """
        parts = self.parts(step).astype(np.intp)
        within = np.repeat(np.arange(len(parts)), parts)
        place = np.arange(len(within)) - (np.cumsum(parts) - parts)[within]
        lengths = (self.lengths / parts)[within]
        return within, self.tops[within] + (place + 0.5) * lengths, lengths


def _have_depths(coords: Floats, holes: Integers, depths: Floats) -> Flags:
    """Flag the holes ``(H,)`` in which every point has a depth, and each depth has one height."""
    order = np.lexsort((depths, holes))
    repeats = (np.diff(holes[order]) == 0) & (np.diff(depths[order]) == 0)
    repeats &= np.diff(coords[order, 2]) != 0
    measured = np.bincount(holes, ~np.isfinite(depths)) == 0
    measured[holes[order[1:][repeats]]] = False
    return measured


class _Lines:
    """Points sorted down their holes. One without ``measured (H,)`` depths gets them from its top.

    Attributes:
        linked: ``(n - 1,)`` whether each point has the next in its own hole.
        first, last: ``(H,)`` each hole's highest and lowest point.
    """

    def __init__(self, coords: Floats, holes: Integers, depths: Floats, measured: Flags) -> None:
        self.coords, self.holes, self._measured = coords, holes, measured
        self.linked = np.diff(holes) == 0
        self.first = np.flatnonzero(np.append(True, ~self.linked))
        self.last = np.flatnonzero(np.append(~self.linked, True))
        self._moves = np.diff(coords, axis=0)
        run = np.append(0, np.cumsum(np.linalg.norm(self._moves, axis=1) * self.linked))
        self.depths = np.where(measured[holes], depths, run - run[self.first][holes])

    def as_equal_parts(self) -> tuple[Floats, Flags]:
        """Return the ends ``(n, 2)`` of parts that follow on from depth 0, with a point amid each.

        Catfield cuts intervals so. The flags ``(n,)`` mark the holes that bear this out. Points at
        a fixed spacing fit too, but tell nothing of where a contact lies, so none is then marked.
        """
        signs = 1 - 2 * ((np.arange(len(self.holes)) - self.first[self.holes]) % 2)
        sums = np.cumsum(signs * self.depths)
        bases = 2 * signs * (sums - (sums - signs * self.depths)[self.first][self.holes])
        ends = np.column_stack([2 * self.depths - bases, bases]).round(7)
        lengths = ends[:, 1] - ends[:, 0]
        fits = self._measured & (np.bincount(self.holes, lengths <= _ROUNDING) == 0)
        uneven = (np.abs(np.diff(lengths)) > _ROUNDING) & self.linked & fits[self.holes[1:]]
        return ends, fits[self.holes] & bool(fits.mean() >= _MOSTLY and uneven.any())

    def halfway(self) -> Floats:
        """Return ends ``(n, 2)`` halfway to the next points, or half a spacing away at a gap."""
        links, across = np.diff(self.depths), np.hypot(*self._moves.T[:2])
        steep = across <= _FLATTEST_LINK * -self._moves[:, 2]
        joined, usual = self.linked & (steep | self._measured[self.holes[1:]]), 0.0
        if joined.any():
            usual = np.median(links[joined])
            joined &= links <= _WIDEST_LINK * np.percentile(links[joined], 90)
        inner = np.where(self.linked, links, np.inf)
        nearest = np.minimum(np.append(np.inf, inner), np.append(inner, np.inf))
        outer = np.where(np.isfinite(nearest), np.minimum(nearest, usual), 0.0)
        up = np.where(np.append(False, joined), np.append(0, links), outer)
        down = np.where(np.append(joined, False), np.append(links, 0), outer)
        tops = self.depths - up / 2
        tops[self._measured[self.holes] & (tops < 0) & (self.depths >= 0)] = 0.0
        return np.column_stack([tops, self.depths + down / 2])

    def paths(self, starts: Floats) -> tuple[Floats, Paths, Flags]:
        """Return the places ``(H, 3)`` at the depths ``starts``, and the paths on from there.

        The flags ``(H,)`` mark the holes that have depths and go down.
        """
        coords, holes, depths, first = self.coords, self.holes, self.depths, self.first
        # The second point is as far below the first as that is below the collar, or else rounding
        # error in the coordinates would grow along the line.
        deep = depths > np.maximum(2 * depths[first], depths[first])[holes]
        second = np.minimum.reduceat(np.where(deep, np.arange(len(holes)), self.last[holes]), first)
        apart = depths[second] - depths[first]
        upwards = (coords[first] - coords[second]) / np.where(apart > 0, apart, 1.0)[:, None]
        known = self._measured & (apart > 0)
        upwards[apart == 0] = 0.0, 0.0, np.median(upwards[known, 2]) if known.any() else 1.0
        collars = coords[first] + upwards * (depths[first] - starts)[:, None]
        stations = (
            np.append(np.arange(len(first)), holes),
            np.append(np.zeros(len(first)), depths - starts[holes]),
            np.vstack([collars, coords]),
        )
        return collars, Paths.through(len(first), *stations), self._measured & (upwards[:, 2] > 0)
