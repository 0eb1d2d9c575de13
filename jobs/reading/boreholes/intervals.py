"""Each row's top and base: as they are written, and then as depths along its hole."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.summary import counted
from ....core.logs import Logs
from ..tables.holes import successive
from ..tables.names import matching
from . import names
from .collars import Collars
from .layout import Layout
from .options import BoreholeOptions
from .table import Table

_OF_TOPS = re.compile("md|.*(?:tops?|picks?|markers?)|surface|horizon")
_SAME_DEPTH = 0.011  # as depths are written to two decimals


@dataclass(frozen=True)
class Ends:
    """Each row's ``top``, ``base`` and ``thickness (n,)``, NaN where the log does not give one.

    They count downwards: if they are ``heights``, they are minus those. A lone depth or height
    stands as the top.
    """

    top: Floats
    base: Floats
    thickness: Floats
    heights: bool

    def times(self, factor: float) -> Ends:
        """Return the same ends in another unit."""
        return Ends(self.top * factor, self.base * factor, self.thickness * factor, self.heights)


def read_ends(table: Table, layout: Layout, holes: Integers, options: BoreholeOptions) -> Ends:
    """Read the ends of rows that belong to ``holes (n,)``, and find which way they count."""
    lone = layout.height if layout.depth is None else layout.depth
    first = lone if layout.top is None else layout.top
    top, base = table.numbers(first, "FROM_FIELD"), table.numbers(layout.base, "TO_FIELD")
    thickness = table.numbers(layout.thickness, "FROM_FIELD")
    columns = [table.names[at] for at in (first, layout.base) if at is not None]
    said, values = " and ".join(columns), np.fmax(top, base)
    if options.depths == "heights" or layout.height is not None:
        return Ends(-top, -base, thickness, heights=True)
    if not columns:
        return Ends(top, base, thickness, heights=False)
    if options.depths is None and all(map(names.says_height, columns)):
        table.feedback.info(f"Took {said} as heights. If not, set `DEPTHS`.")
        return Ends(-top, -base, thickness, heights=True)

    steps = base - top if len(columns) == 2 else np.diff(values)[np.diff(holes) == 0]
    falling = (steps < 0).sum() > (steps > 0).sum()
    as_depths = options.depths == "depths" or any(map(names.says_depth, columns))
    if not (values > 0).any() and (values < 0).any() and (falling or len(columns) == 1):
        if as_depths or _mostly_from_zero(-values, holes):
            table.feedback.warn(f"Took {said} as depths that are negative downwards.")
            return Ends(-top, -base, thickness, heights=False)
        falling = True
    if falling and not as_depths and not _mostly_from_zero(np.fmin(top, base), holes):
        table.feedback.warn(
            f"Took {said} as heights, which fall down the holes. If not, set `DEPTHS`."
        )
        return Ends(-top, -base, thickness, heights=True)
    if falling and len(columns) == 2:
        table.feedback.warn(
            f"{columns[0]} is the deeper in most rows, so it was taken as the base."
        )
        top, base = base, top
    return Ends(top, base, thickness, heights=False)


def least_by_hole(values: Floats, holes: Integers, count: int) -> Floats:
    """Return the least of ``values (n,)`` in each hole ``(count,)``, or NaN. Hole -1 is none."""
    least, known = np.full(count, np.inf), np.isfinite(values) & (holes >= 0)
    np.minimum.at(least, holes[known], values[known])
    return np.where(np.isinf(least), np.nan, least)


def _mostly_from_zero(values: Floats, holes: Integers) -> bool:
    least = least_by_hole(values, holes, holes.max() + 1)
    return bool(2 * (least == 0).sum() > np.isfinite(least).sum())


def around_samples(logs: Logs, holes: Integers, depths: Floats) -> Logs:
    """Return intervals that reach halfway to the next sample, and as far beyond the last."""
    rows = np.flatnonzero((holes >= 0) & np.isfinite(depths))
    holes, depths = holes[rows], depths[rows]
    upper, lower = successive(holes, depths)
    up, down = np.full((2, len(rows)), np.nan)
    up[lower] = down[upper] = (depths[lower] - depths[upper]) / 2
    up, down = np.where(np.isnan(up), down, up), np.where(np.isnan(down), up, down)
    top = np.maximum(depths - np.nan_to_num(up), np.minimum(depths, 0))
    slack = np.column_stack([depths - top, np.nan_to_num(down)])
    return logs.with_intervals(holes, top, depths + slack[:, 1], rows, slack)


def complete(
    logs: Logs, table: Table, layout: Layout, ends: Ends, holes: Integers, totals: Floats
) -> Logs:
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
    return logs.with_intervals(holes, top, base, rows)


def close_last(table: Table, logs: Logs, collars: Collars, length: float, factor: float) -> Logs:
    """Give ``length`` × ``factor`` to the intervals without a base, so that each has a point."""
    unknown = np.isnan(logs.bases) & np.isfinite(logs.tops)
    if not unknown.any():
        return logs
    holes = np.unique(logs.holes[unknown])
    table.feedback.warn(
        f"The last interval has no base in {counted(len(holes), 'hole')}, so it was made "
        f"{length:g} long and has one point: {collars.spelt(holes)}. To reach the holes' ends, "
        "give their total depths, as `TOTAL_DEPTH_FIELD`."
    )
    return replace(logs, bases=np.where(unknown, logs.tops + length * factor, logs.bases))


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
