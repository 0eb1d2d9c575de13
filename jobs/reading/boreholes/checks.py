"""Naming what is amiss in the logs: holes that do not match, and intervals that do not fit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.summary import counted
from ....core.logs import Logs
from ..strays import find_too_deep
from .collars import Collars
from .table import LogTable, in_full

_TOUCHING = 1e-4  # the most by which two ends that meet may differ, from rounding
_DEEPEST = 100_000  # metres, which even 99999 stays under


def placed_holes(
    table: LogTable, own: Sequence[str], holes: Integers, collars: Collars
) -> Integers:
    """Return ``holes (n,)`` with -1 for the rows that cannot be placed, and name those.

    ``own`` are the holes' names as the rows give them.
    """
    feedback, unplaced = table.feedback, ~np.isfinite(collars.xy).all(axis=1)
    lost = np.flatnonzero(holes < 0).tolist()
    if nameless := [row for row in lost if not own[row]]:
        feedback.warn(f"Left out {table.rows(nameless)}, without the name of a hole.")
    if strays := Counter(own[row] for row in lost if own[row]):
        said = [f"{name} ({counted(count, 'row')})" for name, count in strays.items()]
        feedback.warn(
            f"Left out the logs of {counted(len(said), 'hole')} without a collar: "
            f"{in_full(said, 'logs', feedback)}. Add them to {collars.table.title}."
        )
    logged = np.isin(np.arange(len(collars)), holes)
    if len(bare := np.flatnonzero(~logged)):
        feedback.warn(f"Found {counted(len(bare), 'collar')} without a log: {collars.spelt(bare)}.")
    if len(adrift := np.flatnonzero(logged & unplaced)):
        feedback.warn(
            f"Left out the logs of {counted(len(adrift), 'hole')} without coordinates: "
            f"{collars.spelt(adrift)}. Fill them in."
        )
    holes = np.where(np.append(unplaced, True)[holes], -1, holes)
    if (holes < 0).all():
        raise table.error("No log has a collar with coordinates. Check `COLLARS` and `HOLE_FIELD`.")
    return holes


class Checks:
    """Checks the intervals of a log. ``factor`` turns its depths as written into theirs."""

    def __init__(self, table: LogTable, collars: Collars, factor: float) -> None:
        self._table, self._collars, self._factor = table, collars, factor

    def too_deep(self, logs: Logs, metre: float) -> Flags:
        """Flag and name the intervals that dwarf all other holes, or refuse what no hole can be."""
        top, base = logs.tops, logs.bases
        reach = np.fmax(np.abs(top), np.abs(base))
        flags = find_too_deep(reach / self._factor, logs.holes)
        cure = "Correct the depth or, if it stands for an unknown one, add it to `MISSING`."
        impossible = flags & (reach > _DEEPEST * metre)
        if said := self._spelt(logs, impossible, top, base):
            named = in_full(said, "intervals", self._table.feedback)
            raise self._table.error(f"No hole is so deep: {named}. {cure}")
        said = self._spelt(logs, flags & (base > top), top, base)
        self._warn("Found", said, "interval{} far deeper than the other holes", cure)
        return flags

    def usable(self, logs: Logs, keep_points: bool) -> Logs:
        """Return the intervals that have a length, or may have none, and name the others."""
        lengths = logs.lengths
        kept = lengths >= 0 if keep_points else lengths > 0
        for flags, kind, cure in (
            (np.isnan(lengths), "interval{} without a depth", "Fill in the depths."),
            (lengths < 0, "inverted interval{}", "Correct the depths."),
            (lengths == 0, "interval{} of no length", "Such a unit is taken to be absent there."),
        ):
            said = self._spelt(logs, flags & ~kept, logs.tops, logs.bases)
            self._warn("Left out", said, kind, cure)
        if not kept.any():
            raise self._table.error("No interval has a length. Check `FROM_FIELD` and `TO_FIELD`.")
        return logs.only(kept)

    def warn_of_misfits(self, logs: Logs, totals: Floats) -> None:
        """Name each overlap and gap, and each log that goes on below its hole's ``totals (h,)``."""
        holes, top, base = logs.holes, logs.tops, logs.bases
        follows = np.append(False, np.diff(holes) == 0)
        # Ranks grow from hole to hole, so one running maximum serves them all.
        order = np.lexsort((base, holes))
        deepest = base[order][np.maximum.accumulate(np.argsort(order))]
        reached, slack = np.roll(deepest, 1), _TOUCHING * self._factor
        overlaps = self._spelt(logs, follows & (top < reached - slack), top, np.fmin(base, reached))
        self._warn(
            "Found", overlaps, "overlap{}", "Both intervals were kept, and both give points."
        )
        gaps = self._spelt(logs, follows & (top > reached + slack), reached, top)
        self._warn("Found", gaps, "gap{}", "A gap has no points.")
        late = self._spelt(logs, ~follows & (top > slack), np.zeros(len(top)), top)
        if late:
            self._table.feedback.info(
                f"Not logged from the collar, in {counted(len(late), 'hole')}: {'; '.join(late)}."
            )
        high = self._spelt(logs, top < -slack, top, np.fmin(base, 0))
        self._warn(
            "Found", high, "interval{} above the collar", "Check the depths and the heights."
        )
        last = np.append(~follows[1:], True) & (deepest > totals[holes] + 100 * slack)
        beyond = self._spelt(logs, last, totals[holes], deepest)
        self._warn("Found", beyond, "log{} below the hole's total depth", "Nothing was cut off.")

    def _spelt(self, logs: Logs, flags: Flags, upper: Floats, lower: Floats) -> list[str]:
        rows = self._table.body.numbers[logs.rows[flags]]
        ends = (
            [round(end, 4) for end in (own[flags] / self._factor).tolist()]
            for own in (upper, lower)
        )
        spans = (f" from {a:.10g} to {b:.10g}" if a + b == a + b else "" for a, b in zip(*ends))
        holes = (self._collars.names[hole] for hole in logs.holes[flags])
        return [f"{hole}{span} (row {row})" for hole, span, row in zip(holes, spans, rows)]

    def _warn(self, verb: str, said: list[str], kind: str, remark: str) -> None:
        if said:
            feedback, one, several = self._table.feedback, kind.format(""), kind.format("s")
            items = in_full(said, several, feedback)
            feedback.warn(f"{verb} {counted(len(said), one, several)}: {items}. {remark}")
