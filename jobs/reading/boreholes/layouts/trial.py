"""Some whole holes of a log as numbers, on which the ways to read it are tried."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from .....core.base.arrays import Array, Flags, Floats, Integers
from .....core.base.errors import CatfieldError
from ...tables.holes import DEPTH, interval_columns, successive
from ...tables.names import coordinate_pairs, find_column, matching
from ...tables.notation import rough_number
from .. import names
from ..classes import class_columns
from ..collars import NO_VALUES
from ..identity import given_column, numbered
from ..options import BoreholeOptions
from ..table import GEOMETRY, LogTable, filled_down

SAME = 0.011
"""By how much two depths may differ that are the same, as they are written to two decimals."""

_ROWS = 2000  # that are tried, if whole holes allow it
_MOST_ROWS = 10_000
_MEASURE = re.compile(r"\W{0,2}\d+(?:[.,]\d+)?\D{0,6}")


class LogTrial:
    """``n`` rows of a log, in the file's order. ``site`` has the collars, and may be the log.

    Attributes:
        holes: ``(n,)`` each row's hole, numbered from 0 as far as can be told yet.
        upper, lower: ``(m,)`` the rows that the file has one after the other in a hole.
        values: the log's columns of numbers ``(n,)``, but for its coordinates.
        varying: those of them that change down the holes.
        facts: the site's columns of numbers that have one value for each hole, as ``(n,)``.
        row_each: whether each row seems to be a hole of its own.
    """

    def __init__(self, log: LogTable, site: LogTable, options: BoreholeOptions) -> None:
        self.log, self.site, self.options = log, site, options
        key, self.site_key = _keys(log, site, options)
        self.key, place = key, _place(log)
        rows = _whole_holes(log, place[:1] if key is None else [key])
        self.part = part = _part(log, rows)
        places = _groups(part, place[:2])
        stacked = bool(place) and len(set(places)) < 0.8 * len(rows)
        self.holes = _groups(
            part, [*([] if key is None else [key]), *(place[:2] if stacked else [])]
        )
        if 3 * (np.diff(self.holes) != 0).sum() < 2 * len(rows):  # a name may come again later
            self.holes = np.cumsum(np.diff(self.holes, prepend=0) != 0)
        self.count = int(self.holes.max()) + 1
        by_name = key is not None and (site is not log or _rank(log, key) == 0 or not place)
        self.row_each = self.count > 0.9 * len(rows) if by_name else bool(place) and not stacked
        self.upper, self.lower = successive(self.holes, np.arange(len(rows), dtype=float))

        numbers = _numbers(part)
        taken = [*place, key if by_name else None]
        self.values = {at: own for at, own in numbers.items() if at not in taken}
        steps = {at: self.steps(own) for at, own in self.values.items()}
        self.varying = [at for at, own in steps.items() if 0 < 2 * (own != 0).sum() >= len(own)]
        if site is log:
            facts = {at: own for at, own in numbers.items() if at not in self.varying}
        else:
            facts = self._joined()
        self._xy = [self.first(facts.pop(at)) for at in _place(site) if at in facts]
        self.facts = {at: self.first(own)[self.holes] for at, own in facts.items()}

    def steps(self, values: Floats) -> Floats:
        """Return the known changes of ``values (n,)`` from row to row within the holes."""
        steps = values[self.lower] - values[self.upper]
        return steps[np.isfinite(steps)]

    def first(self, values: Floats) -> Floats:
        """Return the first known one ``(h,)`` of ``values (n,)`` in each hole, or NaN."""
        found, known = np.full(self.count, np.nan), np.flatnonzero(np.isfinite(values))[::-1]
        found[self.holes[known]] = values[known]
        return found

    def least(self, values: Floats) -> Floats:
        """Return the least ``(h,)`` of ``values (n,)`` in each hole, or NaN."""
        found, order = np.full(self.count, np.nan), np.argsort(-np.nan_to_num(values, nan=np.inf))
        found[self.holes[order]] = values[order]
        return found

    def fact_at(self, values: Floats, other_than: int | None) -> int | None:
        """Return the fact that most holes' ``values (h,)`` equal, if there is one."""
        shares = {
            at: share(np.abs(values - self.first(own)) <= 2 * SAME, values)
            for at, own in self.facts.items()
            if at != other_than
        }
        best = max(shares, key=lambda at: (shares[at], at == self.ground), default=None)
        return best if best is not None and shares[best] > 0.5 else None

    def fact(self, column: int | None) -> Floats:
        """Return one of the facts ``(n,)``, or NaN."""
        return np.full(len(self.holes), np.nan) if column is None else self.facts[column]

    @cached_property
    def named_pairs(self) -> list[tuple[int | None, int | None]]:
        """The columns of numbers that are named as tops and bases, the likeliest first."""
        pairs = interval_columns(self.log.body.header)
        return [pair for pair in pairs if len(self.log.numeric(pair)) == 2]

    @cached_property
    def ground(self) -> int | None:
        """The fact that is set or named as the collars' height."""
        given = self.site.chosen("COLLAR_FIELD", self.options.collar_field)
        return self._among([given, *names.ground_candidates(self.site.body.header)])

    @cached_property
    def total(self) -> int | None:
        """The fact that is set or named as the holes' total depth."""
        given = self.site.chosen("TOTAL_DEPTH_FIELD", self.options.total_depth_field)
        of_holes = self.site is not self.log or self.row_each
        patterns = [names.TOTAL_DEPTH, *([DEPTH, names.LENGTH] * of_holes)]
        named = (at for own in patterns for at in matching(own, self.site.body.header))
        return self._among([given, *named])

    @cached_property
    def labels(self) -> Array | None:
        """Each row's likeliest class ``(n,)``, if the log has one."""
        columns = self.part.typist.columns()
        taken = [] if self.key is None else [self.log.names[self.key]]
        found = class_columns(columns, taken, self.holes.tolist())
        return columns[found[0].name].values if found else None

    @property
    def xy(self) -> Floats:
        """``(h, 2)`` the holes' positions, or NaN where they are not known yet."""
        return np.column_stack(self._xy) if self._xy[1:] else np.full((self.count, 2), np.nan)

    def _among(self, columns: Sequence[int | None]) -> int | None:
        return next((at for at in columns if at in self.facts), None)

    def _joined(self) -> dict[int, Floats]:
        if self.key is None or self.site_key is None:
            return {}
        index = dict(zip(self.site.body.columns[self.site_key], itertools.count()))
        rows = np.array([index.get(name, -1) for name in self.part.body.columns[self.key]])
        used, places = np.unique(rows, return_inverse=True)
        numbers = _numbers(_part(self.site, used))
        numbers.pop(self.site_key, None)
        return {at: np.where(rows < 0, np.nan, own[places]) for at, own in numbers.items()}


def share(flags: Flags, values: Floats) -> float:
    """Return the share of the known ``values`` that are flagged, or 0 if none is known."""
    return float(flags.sum() / max(np.isfinite(values).sum(), 1))


def _rank(table: LogTable, column: int) -> int:
    name = table.body.header[column : column + 1]
    return 0 if matching(names.HOLE, name) else 1 if matching(names.LABEL, name) else 2


def _keys(log: LogTable, site: LogTable, options: BoreholeOptions) -> tuple[int | None, int | None]:
    """Return the log's column that seems to name its holes, and the site's that has those names."""
    given = given_column(log, options)
    there = [] if site is log else [set(cells) for cells in site.body.columns]
    ranked = []
    for at in range(len(log.names)) if given is None else [given]:
        cells = list(filter(None, log.body.columns[at][:_ROWS]))
        own, rank = set(cells), _rank(log, at)
        shared = [
            (len(own & other), len(other), -_rank(site, to)) for to, other in enumerate(there)
        ]
        match = shared.index(max(shared)) if shared and 2 * max(shared)[0] > len(own) else None
        repeats = len(own) < len(log.body.columns[at][:_ROWS])
        in_runs = 0.9 * len(list(itertools.groupby(cells))) <= len(own) < 0.7 * len(log)
        is_other = rank == 2 and (names.is_of_collar(log.names[at]) or log.names[at] in GEOMETRY)
        if own and (at == given or match is not None or rank < 2 or (in_runs and not is_other)):
            named = rank == 0 and (match is not None or not there)
            words = not log.numeric([at])
            merit = (named, match is not None, repeats, in_runs, -rank, words, len(own))
            ranked.append((merit, (at, match)))
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else (None, None)


def _place(table: LogTable) -> list[int]:
    """Return the columns that are set or named as x and y."""
    options = table.options
    wanted = (options.x_field, options.y_field, *map(table.known.get, ("X_FIELD", "Y_FIELD")))
    given = [find_column(table.names, name) for name in wanted if name is not None][:2]
    named = [at for pair in coordinate_pairs(table.body.header) for at in (pair.x, pair.y)]
    return list(dict.fromkeys(at for at in given + named if at is not None))


def _groups(table: LogTable, columns: Sequence[int]) -> Integers:
    """Number the rows ``(n,)`` by their cells in some columns. An empty cell is the one above."""
    filled = [filled_down(table.body.columns[at]) for at in columns] or [[""] * len(table)]
    return numbered(list(zip(*filled)) if filled[1:] else filled[0])


def _whole_holes(log: LogTable, columns: Sequence[int]) -> Integers:
    """Return the rows of holes from all parts of the log."""
    if len(log) <= _ROWS:
        return np.arange(len(log))
    return np.flatnonzero(_groups(log, columns) % (len(log) // _ROWS) == 0)[:_MOST_ROWS]


def _part(table: LogTable, rows: Integers) -> LogTable:
    body = table.body.part(rows.tolist(), list(range(len(table.names))))
    return replace(table, body=body, feedback=table.feedback.part(0, 0, quiet=True), parts={})


def _numbers(table: LogTable) -> dict[int, Floats]:
    """Return the columns that are mostly numbers, with NaN for the likes of -999."""
    found = {}
    for at in table.numeric(range(len(table.names))):
        try:
            values = table.typist.numbers(at, "")
        except CatfieldError:  # which is raised again if the column is used
            cells = table.body.columns[at]
            values = np.array([rough_number(c) if _MEASURE.fullmatch(c) else np.nan for c in cells])
        values = np.where(np.isin(values, NO_VALUES) | (np.abs(values) > 1e15), np.nan, values)
        if np.isfinite(values).any():
            found[at] = values
    return found
