"""The holes and where they start: from a table of collars, or from the rows of the logs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.limits import MAX_LENGTH
from ....core.base.summary import counted
from ..tables import holes as usual
from . import names
from .identity import numbered, numbered_places, plain_name
from .options import BoreholeOptions
from .table import LogTable, in_full

NO_VALUES = (-999, -999.25, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -32768, 9999)
_CLEAR_OF_ZERO = 10  # the least height of other collars, beside which 0 means that none is known


@dataclass(frozen=True)
class Collars:
    """The holes.

    Attributes:
        xy: ``(h, 2)``, NaN for a hole without a position.
        of_row: ``(n,)`` the hole of each row of ``table``, or -1.
    """

    names: list[str]
    xy: Floats
    table: LogTable
    of_row: Integers

    def __len__(self) -> int:
        return len(self.names)

    def first(self, values: Floats) -> Floats:
        """Return each hole's first known value ``(h,)`` among the rows' ``values (n,)``."""
        return first_known(self.of_row, values, len(self))

    def differ(self, values: Floats) -> Integers:
        """Return the holes whose rows have more than one value among ``values (n,)``."""
        other = np.abs(values - self.first(values)[self.of_row]) > 0
        return np.unique(self.of_row[other & (self.of_row >= 0)])

    def spelt(self, holes: Integers) -> str:
        """Return some holes' names, for a warning."""
        return in_full([self.names[hole] for hole in holes], "holes", self.table.feedback)


def first_known(holes: Integers, values: Floats, count: int) -> Floats:
    """Return the first finite value ``(count,)`` in each hole, or NaN. Hole -1 is none."""
    known = np.flatnonzero(np.isfinite(values) & (holes >= 0))
    found, firsts = np.unique(holes[known], return_index=True)
    result = np.full(count, np.nan)
    result[found] = values[known[firsts]]
    return result


def collars_by_name(table: LogTable, own: Sequence[str], xy: Floats) -> Collars:
    """Return a hole for each name among the rows, at the first position that it is given."""
    index = {name: at for at, name in enumerate(filter(None, dict.fromkeys(own)))}
    of_row = np.array([index.get(name, -1) for name in own], np.intp)
    places = np.column_stack([first_known(of_row, axis, len(index)) for axis in xy.T])
    return Collars(list(index), places, table, of_row)


def read_collars(table: LogTable, column: int, xy: Floats) -> Collars:
    """Return the holes of a table of collars, and warn of rows that contradict each other."""
    collars = collars_by_name(table, table.body.columns[column], xy)
    if len(nameless := np.flatnonzero(collars.of_row < 0)):
        table.feedback.warn(f"Left out {table.rows(nameless)}, without a {table.names[column]}.")
    moved = np.union1d(*map(collars.differ, xy.T))
    if len(moved):
        table.feedback.warn(
            f"Found more than one position for {counted(len(moved), 'hole')}, and took the first: "
            f"{collars.spelt(moved)}. Remove the wrong rows, or give each hole a name of its own."
        )
    elif repeated := len(table) - len(nameless) - len(collars):
        table.feedback.info(f"{counted(repeated, 'row')} only repeat a hole's name and position.")
    return collars


def names_by_position(xy: Floats, tops: Floats, bases: Floats) -> list[str]:
    """Return a number for each row's position ``(n, 2)``. A row without one has the one above.

    Where no position comes twice, so has a row that begins at the depth at which that one ends.
    """
    own = np.isfinite(xy[:, 0])
    if len(np.unique(xy[own] @ (1, 1j))) == len(xy):
        own[1:] = (tops[1:] != bases[:-1]) | ~(bases[1:] > bases[:-1])
    above = np.maximum.accumulate(np.where(own, np.arange(len(xy)), 0))
    return [str(place + 1) for place in numbered_places(xy[above]).tolist()]


def collars_in_log(table: LogTable, own: Sequence[str], xy: Floats) -> Collars:
    """Return the holes of a log in which each row has its collar, or leaves it to the row above.

    A hole is the rows with one position and one name, however that is written.
    """
    named = collars_by_name(table, own, xy)
    spellings = numbered(list(map(plain_name, named.names)))
    rows = np.flatnonzero(named.of_row >= 0)
    places = np.where(np.isfinite(xy), xy, named.xy[named.of_row])[rows]
    keys = np.column_stack([spellings[named.of_row[rows]], numbered_places(places)])
    of_row = np.full(len(xy), -1)
    of_row[rows] = numbered_places(keys)
    firsts = np.unique(of_row[rows], return_index=True)[1]
    uses: Counter[str] = Counter()
    labels = []
    for name in (own[row] for row in rows[firsts]):
        uses[name] += 1
        labels.append(name if uses[name] == 1 else f"{name} ({uses[name]})")
    if split := [name for name, count in uses.items() if count > 1]:
        table.feedback.warn(
            f"Found more than one position for {counted(len(split), 'name')}, and made a hole of "
            f"each, as in “{split[0]} (2)”: {in_full(split, 'names', table.feedback)}. If they are "
            "one hole, correct the coordinates."
        )
    if merged := [f"“{name}”" for name in named.names if name not in uses]:
        table.feedback.warn(
            "Joined to a hole at the same position, whose name differs only in blanks, dashes, "
            f"case or leading zeros: {in_full(merged, 'names', table.feedback)}."
        )
    return Collars(labels, places[firsts], table, of_row)


def read_heights(collars: Collars, columns: list[int]) -> Floats:
    """Return the heights ``(h,)`` as written, from the first column that has one for a hole."""
    table = collars.table
    if not columns:
        return np.full(len(collars), np.nan)
    values = {at: table.numbers(at, "COLLAR_FIELD") for at in columns}
    varying = {at: collars.differ(own) for at, own in values.items()}
    column = min(columns, key=lambda at: 2 * len(varying[at]) > len(collars))
    name, others = table.names[column], [table.names[at] for at in columns if at != column]
    choice = f" For {others[0]}, set `COLLAR_FIELD`." if others else ""
    table.feedback.info(f"Collar heights: {name}.{choice}")
    table.give(
        column, "collar height", table.parts.get(name, ("", "its name"))[1], table.unit(column)
    )
    if len(varying[column]):
        table.feedback.warn(
            f"{name} has more than one value in {counted(len(varying[column]), 'hole')}, and the "
            f"first was taken as the collar's height: {collars.spelt(varying[column])}."
        )
    heights = collars.first(values[column])
    if (stand_in := _stand_ins(heights)).any():
        table.feedback.warn(
            f"Took {heights[stand_in][0]:g} in {name} to mean no height, for "
            f"{collars.spelt(np.flatnonzero(stand_in))}."
        )
    return np.where(stand_in, np.nan, heights)


def _stand_ins(heights: Floats) -> Flags:
    """Flag the heights that mean "unknown": the likes of -9999, and 0 far below all others."""
    coded, zero = np.isin(heights, NO_VALUES) | (np.abs(heights) > MAX_LENGTH), heights == 0
    others = heights[np.isfinite(heights) & ~coded & ~zero]
    apart = len(others) > 1 and others.min() > max(_CLEAR_OF_ZERO, np.ptp(others))
    return coded | (zero & apart)


def total_depth_column(collars: Collars, own_table: bool, options: BoreholeOptions) -> int | None:
    """Return the column of the holes' lengths. In a table of their own, "depth" is that too."""
    patterns = [names.TOTAL_DEPTH, *([usual.DEPTH, names.LENGTH] if own_table else [])]
    table, wanted = collars.table, options.total_depth_field
    column = table.find("TOTAL_DEPTH_FIELD", wanted, *patterns)
    if column is None or (wanted is None and not table.typist.is_length(column)):
        return None
    if wanted is None and 2 * len(collars.differ(table.numbers(column, ""))) > len(collars):
        return None
    table.feedback.info(f"Total depths: {table.names[column]}.")
    table.give(column, "total depth")
    return column
