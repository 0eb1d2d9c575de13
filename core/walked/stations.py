"""Stations at even steps along the walked contacts, and the classes on both sides of each."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import Array, Flags, Floats, Integers
from ..base.errors import CatfieldError
from ..base.summary import Table, counted
from ..structures.bedding import Bedding
from ..structures.lattice import spread
from .contacts import BLANK, WalkedContacts
from .paths import Nearest, WalkedPaths, as_rows

if TYPE_CHECKING:
    from ..samples import Samples

_UNIT = 0.15  # of the samples' spacing
_UNITS_PER_LINE = 4  # a line of the usual length has at least so many
# Samples and made-up samples together are at most so many, unless the samples are over this share.
_AFFORDABLE, _MOSTLY = 3000, 0.75
_OFFSET, _MOST_OFFSET = 1 / 6, 0.5  # from the line to a made-up sample: in steps, and in units
_HALVINGS = 5  # of an offset, to get back from beyond another line or a bend
_SEGMENTS_PER_UNIT, _MOST_SEGMENTS = 4, 200_000
_OVERSHOOT = 0.01  # of the survey's size: a line may run so far past one that it ends on
_CLOSE = (1, 2)  # units from a line, within which a map is much easier than elsewhere
_MOST_NAMED = 12
_TOGETHER = 0.01  # of a unit: lines this close are one


class Stations:
    """The stations of the ``given`` contacts, for 2-D samples at ``coords (n, 2)``.

    Their places depend on no sample's class, so a validation fold may keep them.

    Attributes:
        unit: a length that is short beside both the samples' spacing and the lines.
        line, mileage, steps: ``(s,)`` each station's line, its place there, and its share of it.
        sides: ``(2, c)`` the class that was given for each line's left and right, or ``BLANK``.
        shares: ``(2, s, K)`` the chance of each class on both sides; all 0 where it is not known.
        settled: whether no more sides are to be filled in.
        origin: where the lines' coordinates have the samples' 0.
    """

    def __init__(self, given: WalkedContacts, coords: Floats, classes: Array) -> None:
        given = given.joined(given.sides_among(classes))
        self.given, self.sides, self.origin = given, given.sides_among(classes), 0j
        lengths = np.array([np.hypot(*np.diff(line, axis=0).T).sum() for line in given.lines])
        size = np.hypot(*np.ptp(np.vstack([coords, *given.lines]), axis=0)) / 2**0.5
        usual = np.average(lengths, weights=lengths)
        unit = min(_UNIT * size / len(coords) ** 0.5, usual / _UNITS_PER_LINE)
        room = max(_AFFORDABLE - len(coords), len(coords) * (1 / _MOSTLY - 1))
        self.unit = _rounded(unit)
        step = max(self.unit, _rounded(2 * lengths.sum() / room))
        longest = max(self.unit / _SEGMENTS_PER_UNIT, lengths.sum() / _MOST_SEGMENTS)
        self.paths = paths = WalkedPaths(given.lines, longest).trimmed(_OVERSHOOT * size)

        counts = np.ceil(paths.lengths / step).astype(np.intp)
        self.line, number = spread(0 * counts, counts)
        self.steps = (paths.lengths / counts)[self.line]
        self.mileage = paths.starts[self.line] + (number + 0.5) * self.steps
        self.shares = 1.0 * (self.sides[:, self.line, None] == np.arange(len(classes)))
        self.settled = bool(self.known.all())
        self._refuse_crossings(_OVERSHOOT * size)
        self._refuse_contradictions()
        self._offset = min(_OFFSET * step, _MOST_OFFSET * self.unit)

    def __len__(self) -> int:
        return len(self.line)

    @property
    def known(self) -> Flags:
        """``(2, s)`` flags the sides that have ``shares``."""
        return self.shares.any(axis=2)

    def measured_from(self, origin: Floats) -> Stations:
        """Return the same stations for coordinates from which ``origin (2,)`` has been taken."""
        other = copy.copy(self)
        other.origin = self.origin + complex(*origin[:2])
        return other

    def settled_at(self, shares: Floats) -> Stations:
        """Return the same stations, ``settled`` with these ``shares``."""
        other = copy.copy(self)
        other.shares, other.settled = shares, True
        return other

    def outline(self) -> Floats:
        """Return points ``(v, 2)`` all along the lines, no farther apart than ``paths.longest``."""
        return as_rows(self.paths.vertices - self.origin)

    def locate(self, points: Floats) -> tuple[Nearest, Integers]:
        """Return where ``points (m, 2)`` are beside the lines, and the station ``(m,)`` there."""
        found = self.paths.nearest(points[:, 0] + 1j * points[:, 1] + self.origin)
        starts = self.mileage - self.steps * (0.5 + 1e-6)
        return found, np.searchsorted(starts, found.mileage) - 1

    def nearness(self, points: Floats) -> list[Array]:
        """Return the distance ``(m,)`` of ``points (m, 2)`` to a line, and flags of the close."""
        found = self.locate(points)[0]
        distance = np.hypot(found.across, found.beyond)
        return [distance, *(distance < units * self.unit for units in _CLOSE)]

    def beside(self, side: Integers, station: Integers, offset: float) -> tuple[Floats, Flags]:
        """Return the points ``(p, 2)`` at an ``offset`` to a ``side (p,)`` of each ``station``.

        Also flags those that are still on that side, and nearer to that line than to any other.
        """
        line, mileage = self.line[station], self.mileage[station]
        behind, ahead = self.paths.chords(line, mileage, offset)
        outwards = 1j * (1 - 2 * side) * np.exp(1j * np.angle(ahead - behind))
        places = self.paths.at(mileage) + offset * outwards
        found = self.paths.nearest(places)
        return as_rows(places - self.origin), (found.line == line) & (found.side == side)

    def pairs(self, offset: float) -> tuple[Floats, Flags]:
        """Return points ``(2, s, 2)`` up to ``offset`` to both sides, and flags of those found."""
        points, found = np.zeros((2, len(self), 2)), np.zeros((2, len(self)), bool)
        for halving in range(_HALVINGS):
            side, at = np.nonzero(~found)
            points[side, at], found[side, at] = self.beside(side, at, offset / 2**halving)
        return points, found

    def added_to(self, samples: Samples, classes: Integers) -> Samples:
        """Return the ``samples``, followed by a made-up one on each known side of each station.

        The samples have no covariates, and only the ``classes (k,)`` at these positions.
        """
        (points, found), shares = self.pairs(self._offset), self.shares[..., classes]
        found = found & (shares.sum(axis=2) > 0.5)
        count, shares = int(found.sum()), shares[found]

        def longer(own: Array | None, more: float) -> Array | None:
            return None if own is None else np.append(own, np.full(count, more))

        return replace(
            samples,
            coords=np.vstack([samples.coords, points[found]]),
            indicators=np.vstack([samples.indicators, shares / shares.sum(axis=1, keepdims=True)]),
            covariates=np.empty((len(samples) + count, 0)),
            groups=None,
            values=None,
            ground=longer(samples.ground, 0.0),
            confidence=longer(samples.confidence, 1.0),
        )

    def as_bedding(self, coords: Floats) -> Bedding:
        """Return the lines' directions as trends, for a survey at ``coords (n, 2)``."""
        behind, ahead = self.paths.chords(self.line, self.mileage, self.steps)
        places = as_rows(self.paths.at(self.mileage) - self.origin)
        strikes = 90 - np.degrees(np.angle(ahead - behind))
        low, high = (end(np.vstack([coords, places]), axis=0) for end in (np.min, np.max))
        rows = np.column_stack([places, strikes, np.full(len(self), np.nan)])
        return Bedding(rows, (low + high) / 2, high - low)

    def table(self, classes: Array) -> Table:
        """Return the length of the lines by their sides, and the ``classes`` chosen for blanks."""
        blanks = (self.sides == BLANK).sum(axis=0)
        rows: list[tuple[object, ...]] = [
            (name, int(flags.sum()), float(self.paths.lengths[flags].sum()))
            for name, flags in zip(("Both", "One", "Neither"), blanks == np.arange(3)[:, None])
            if flags.any()
        ]
        chosen = []
        for line in np.flatnonzero(blanks)[:_MOST_NAMED]:
            own = self.shares[:, self.line == line].argmax(axis=2)
            left, right = (" then ".join(map(str, dict.fromkeys(classes[at]))) for at in own)
            chosen.append(
                f"{self.given.names[line]} has {left} on its left and {right} on its right"
            )
        note = "The boundaries follow these lines, which are never used as tests."
        if chosen:
            more = int(np.count_nonzero(blanks)) - len(chosen)
            note += (
                f" Blank sides were chosen from the samples, so check them: {'; '.join(chosen)}"
                + f"; and {more:,} more" * (more > 0)
                + "."
            )
        return Table("Walked contacts", ("Sides given", "Lines", "Length"), rows, note)

    def _refuse_crossings(self, slack: float) -> None:
        lines, places = self.paths.crossings(slack)
        if not len(places):
            return
        one, other = (self.given.names[line] for line in np.sort(lines[:, 0]))
        what = f"Contact {one} crosses " + ("itself" if one == other else f"contact {other}")
        more = len(set(map(frozenset, lines.T.tolist()))) - 1
        raise CatfieldError(
            f"{what} at ({places[0].real:.8g}, {places[0].imag:.8g})"
            + (f", and there are crossings in {counted(more, 'more pair')}" * (more > 0))
            + ". A contact may end on another, but cannot pass through it. Trim the line, or "
            "split both there and give each piece its own sides."
        )

    def _refuse_contradictions(self) -> None:
        """Refuse lines that run together with different classes on the same side."""
        places = np.array(self.paths.chords(self.line, self.mileage, self.steps / 8))
        first, second = (self.paths.nearest(each, self.line) for each in places)
        apart = np.max([each.across + each.beyond for each in (first, second)], axis=0)
        together = (first.line == second.line) & (first.line != self.line)
        together &= apart < _TOGETHER * self.unit
        own, others = self.sides[:, self.line], self.sides[:, first.line]
        others = np.where(second.mileage > first.mileage, others, others[::-1])
        differ = ((own != others) & (others != BLANK)) | (own == others[::-1])
        if (clash := together & (differ & (own != BLANK)).any(axis=0)).any():
            lines = self.line[clash][0], first.line[clash][0]
            raise CatfieldError(
                f"The {self.given.named(np.isin(range(self.sides.shape[1]), lines))} lie on each "
                "other, and name different classes on one side. Correct one, or leave it out."
            )


def _rounded(length: float) -> float:
    """Return one of a few lengths, so that another sample or line seldom moves the stations."""
    return float(2 ** (np.round(3 * np.log2(length)) / 3))
