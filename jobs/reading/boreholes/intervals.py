"""Each row's top and base as depths along its hole, also where the log gives only one of them."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.summary import counted
from ..tables.holes import successive
from ..tables.names import matching
from .collars import Collars
from .ends import Ends, least_by_hole
from .layout import Layout
from .table import Table

_OF_TOPS = re.compile("md|.*(?:tops?|picks?|markers?)|surface|horizon")
_SAME_DEPTH = 0.011  # as depths are written to two decimals


@dataclass(frozen=True)
class Intervals:
    """Intervals, in the order of their holes and then of their depths.

    Attributes:
        rows: ``(m,)`` each one's row in the log.
        samples: ``(m,)`` the depth of each one's only point, if the rows are points already.
    """

    rows: Integers
    holes: Integers
    top: Floats
    base: Floats
    samples: Floats | None = None

    def only(self, kept: Integers) -> Intervals:
        """Return some of the intervals."""
        samples = None if self.samples is None else self.samples[kept]
        return Intervals(
            self.rows[kept], self.holes[kept], self.top[kept], self.base[kept], samples
        )

    def in_order(self) -> Intervals:
        """Return the intervals sorted."""
        return self.only(np.lexsort((self.base, self.top, self.holes)))


def around_samples(holes: Integers, depths: Floats) -> Intervals:
    """Return intervals that reach halfway to the next sample, and as far beyond the last."""
    rows = np.flatnonzero((holes >= 0) & np.isfinite(depths))
    holes, depths = holes[rows], depths[rows]
    upper, lower = successive(holes, depths)
    up, down = np.full((2, len(rows)), np.nan)
    up[lower] = down[upper] = (depths[lower] - depths[upper]) / 2
    up, down = np.where(np.isnan(up), down, up), np.where(np.isnan(down), up, down)
    top = np.maximum(depths - np.nan_to_num(up), np.minimum(depths, 0))
    return Intervals(rows, holes, top, depths + np.nan_to_num(down), depths).in_order()


def complete(
    table: Table, layout: Layout, ends: Ends, holes: Integers, totals: Floats
) -> Intervals:
    """Return the intervals of the rows that have a hole, from depths that may lack one end.

    ``totals (h,)`` are the holes' lengths, or NaN. A base that nothing gives stays NaN.
    """
    rows = np.flatnonzero(holes >= 0)
    top, base, thickness, holes = ends.top[rows], ends.base[rows], ends.thickness[rows], holes[rows]
    if layout.depth is not None and not _are_tops(table, layout.depth, top, holes, totals):
        top, base = base, top
    if layout.columns == [layout.thickness]:
        order = np.argsort(holes, kind="stable")
        reached = np.cumsum(np.nan_to_num(thickness[order]))
        before = reached - np.nan_to_num(thickness[order])
        base[order] = reached - before[np.searchsorted(holes[order], holes[order])]
    top = np.where(np.isnan(top), base - thickness, top)
    base = np.where(np.isnan(base), top + thickness, base)
    no_top, no_base = np.isnan(top) & np.isfinite(base), np.isnan(base) & np.isfinite(top)

    upper, lower = successive(holes, np.where(no_top, base, top))
    above, below = np.zeros(len(rows)), np.where(totals[holes] > top, totals[holes], np.nan)
    above[lower], below[upper] = np.fmax(top, base)[upper], top[lower]
    top, base = np.where(no_top, above, top), np.where(no_base, below, base)
    for lacking, end, source in (
        (no_top, "top", "begins at the base above it, or at the collar"),
        (no_base, "base", "ends at the next top, or at the hole's total depth"),
    ):
        if lacking.all():
            table.feedback.info(f"Each interval {source}.")
        elif lacking.any():
            table.feedback.warn(f"Found no {end} in {table.rows(rows[lacking])}. Each {source}.")
    return Intervals(rows, holes, top, base).in_order()


def close_last(
    table: Table, intervals: Intervals, collars: Collars, length: float, factor: float
) -> Intervals:
    """Give ``length`` × ``factor`` to the intervals without a base, so that each has a point."""
    unknown = np.isnan(intervals.base) & np.isfinite(intervals.top)
    if not unknown.any():
        return intervals
    holes = np.unique(intervals.holes[unknown])
    table.feedback.warn(
        f"The last interval has no base in {counted(len(holes), 'hole')}, so it was made "
        f"{length:g} long and has one point: {collars.spelt(holes)}. To reach the holes' ends, "
        "give their total depths, as `TOTAL_DEPTH_FIELD`."
    )
    base = np.where(unknown, intervals.top + length * factor, intervals.base)
    return Intervals(intervals.rows, intervals.holes, intervals.top, base)


def _are_tops(table: Table, column: int, depths: Floats, holes: Integers, totals: Floats) -> bool:
    """Tell whether a lone column of depths holds the intervals' tops, rather than their bases."""
    first, last = (sign * least_by_hole(sign * depths, holes, len(totals)) for sign in (1, -1))
    name, short = table.names[column], totals - last
    if 2 * (first == 0).sum() > np.isfinite(first).sum():
        tops, why = True, "most holes begin at 0"
    elif np.isfinite(short).any():
        tops = bool((short > _SAME_DEPTH).sum() > (short <= _SAME_DEPTH).sum())
        why = f"most holes {'go on below' if tops else 'end at'} their last one"
    else:
        titles = [*table.body.header, table.title.rsplit(".", 1)[0], table.title.split(",")[-1]]
        tops = bool(matching(_OF_TOPS, titles))
        why = "the names speak of tops" if tops else "most holes do not begin at 0"
    end, other = ("top", "TO_FIELD") if tops else ("base", "FROM_FIELD")
    table.feedback.warn(
        f"Took {name} as each interval's {end}, as {why}. If not, name it as `{other}`."
    )
    return tops
