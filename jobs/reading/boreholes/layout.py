"""Which columns of a log say where each row is in its hole."""

from __future__ import annotations

import itertools
from dataclasses import astuple, dataclass

import numpy as np

from ..tables import holes
from ..tables.names import matching
from . import names
from .options import BoreholeOptions
from .table import Table

_CHAINED = 0.4  # the share of the rows that must begin where the row above ends


@dataclass(frozen=True)
class Layout:
    """The columns that a log has.

    Attributes:
        depth: a lone depth, whose name does not say whether it is a top or a base.
        height: a lone height, of a sample or of a top.
    """

    top: int | None = None
    base: int | None = None
    thickness: int | None = None
    depth: int | None = None
    height: int | None = None

    @property
    def columns(self) -> list[int]:
        """Those that the log has."""
        return [column for column in astuple(self) if column is not None]


def paired_layout(table: Table, options: BoreholeOptions) -> Layout | None:
    """Return the columns that were set, or a top and a base that their names show."""
    if options.z_field is not None:
        return Layout(height=table.chosen("Z_FIELD", options.z_field))
    top = table.chosen("FROM_FIELD", options.from_field)
    base = table.chosen("TO_FIELD", options.to_field)
    if top is not None and top == base:
        raise table.error(f"`FROM_FIELD` and `TO_FIELD` are both {table.names[top]}. Clear one.")
    if top is None or base is None:
        for pair in holes.interval_columns(table.body.header):
            if top in (None, pair[0]) and base in (None, pair[1]) and len(table.numeric(pair)) == 2:
                return Layout(*pair)
    if top is not None or base is not None:
        return Layout(top, base, thickness_column(table) if None in (top, base) else None)
    return None


def lone_layout(table: Table) -> Layout | None:
    """Return the one column that places the rows of a log without both tops and bases."""
    header, thickness = table.body.header, thickness_column(table)
    for role, named in (
        ("top", names.top_columns(header)),
        ("base", names.base_columns(header)),
        ("depth", matching(holes.DEPTH, header) + matching(names.STATION, header)),
    ):
        for column in _varying(table, named):
            return Layout(**{role: column}, thickness=None if role == "depth" else thickness)
    if thickness is not None:
        return Layout(thickness=thickness)
    heights = sorted(holes.height_columns(header), key=lambda at: -len(set(table.body.columns[at])))
    if _varying(table, heights) and not is_row_for_each_hole(table):
        return Layout(height=heights[0])
    return None


def is_row_for_each_hole(table: Table) -> bool:
    """Tell whether a table names its holes, and none of them twice."""
    header = table.body.header
    named = matching(names.HOLE, header) or matching(names.LABEL, header)
    return any(len(set(table.body.columns[at])) == len(table) for at in named[:1])


def thickness_column(table: Table) -> int | None:
    return table.find("", None, names.THICKNESS)


def _varying(table: Table, columns: list[int]) -> list[int]:
    """Return the columns whose numbers change from most rows to the next, as a collar's do not."""
    changing = {at: np.diff(table.sample(at)) != 0 for at in table.numeric(columns)}
    return [at for at, changes in changing.items() if 2 * changes.sum() >= len(changes)]


def chained_layout(table: Table, fewest: int = 2) -> Layout | None:
    """Find the two columns in which most rows, and ``fewest``, begin where the row above ends."""
    samples = {at: table.sample(at) for at in table.numeric(range(len(table.names)))}
    best, found = _CHAINED * max(map(len, samples.values()), default=0), None
    for (top, upper), (base, lower) in itertools.permutations(samples.items(), 2):
        links = ((upper[1:] == lower[:-1]) & (upper[1:] != lower[1:])).sum()
        counts_rows = (np.diff(upper) == 1).all() and len(upper) > 2
        if links > max(best, fewest - 1) and not counts_rows:
            best, found = links, Layout(top, base)
    return found
