"""Each row's top and base: as they are written, and then as depths along its hole."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.summary import counted
from ....core.logs import Logs
from ..tables.holes import successive
from .collars import Collars
from .layouts.layout import LogLayout
from .table import LogTable


@dataclass(frozen=True)
class Ends:
    """Each row's ``top``, ``base`` and ``thickness (n,)``, NaN where the log does not give one.

    They count downwards: if they are ``heights``, they are minus those. The place of a sample
    stands as its top.
    """

    top: Floats
    base: Floats
    thickness: Floats
    heights: bool

    def times(self, factor: float) -> Ends:
        """Return the same ends in another unit."""
        return Ends(self.top * factor, self.base * factor, self.thickness * factor, self.heights)


def read_ends(table: LogTable, layout: LogLayout) -> Ends:
    """Read the rows' ends, in the unit in which they are written."""
    sign = layout.sense.sign
    top, base = table.numbers(layout.top, "FROM_FIELD"), table.numbers(layout.base, "TO_FIELD")
    thickness = table.numbers(layout.thickness, "THICKNESS_FIELD")
    top = top - sign * thickness / 2 if layout.centred else top
    return Ends(sign * top + 0.0, sign * base + 0.0, thickness, layout.sense.from_datum)


def least_by_hole(values: Floats, holes: Integers, count: int) -> Floats:
    """Return the least of ``values (n,)`` in each hole ``(count,)``, or NaN. Hole -1 is none."""
    least, known = np.full(count, np.inf), np.isfinite(values) & (holes >= 0)
    np.minimum.at(least, holes[known], values[known])
    return np.where(np.isinf(least), np.nan, least)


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
    logs: Logs, table: LogTable, layout: LogLayout, ends: Ends, holes: Integers, totals: Floats
) -> Logs:
    """Return the intervals of the rows that have a hole, from depths that may lack one end.

    ``totals (h,)`` are the holes' lengths, or NaN. A base that nothing gives stays NaN.
    """
    rows = np.flatnonzero(holes >= 0)
    top, base, thickness, holes = ends.top[rows], ends.base[rows], ends.thickness[rows], holes[rows]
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


def close_last(table: LogTable, logs: Logs, collars: Collars, length: float, factor: float) -> Logs:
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
