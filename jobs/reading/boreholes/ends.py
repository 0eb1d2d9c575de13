"""The two ends of each row of a log as they are written, and whether they are depths or heights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats, Integers
from . import names
from .layout import Layout
from .options import BoreholeOptions
from .table import Table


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
