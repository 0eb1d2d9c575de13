"""A table of logs, collars or surveys, whether it came from a file or from a layer."""

from __future__ import annotations

import bisect
import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral, Real
from pathlib import Path
from typing import Union

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.limits import MAX_LENGTH
from ...space.gis import Crs
from ..tables.body import Body
from ..tables.columns import Typist
from ..tables.names import matching, require_column
from ..tables.notation import rough_number
from ..tables.options import TableOptions
from ..tables.sheet import Sheet, StoredNumber, name_rows
from ..tables.table import named_columns
from ..tables.units import unit_in_name
from .names import header_index
from .options import require_few_rows

GEOMETRY = ("geometry x", "geometry y", "geometry z")
"""The columns that a layer's points become."""

ROWS_JUDGED = 2000
_UNNAMED = re.compile(r"(?:field_?|unnamed: )?\d+", re.IGNORECASE)
_MOST_NAMED = 5


@dataclass(frozen=True)
class Layer:
    """A layer or a frame, as a door hands it over.

    Attributes:
        columns: each field's values, with None for NULL.
        coords: ``(n, 3)`` in ``crs`` if the features are points, with NaN for what one lacks.
    """

    name: str
    columns: Mapping[str, Sequence[object]]
    coords: Floats | None = None
    crs: Crs | None = None


Source = Union[Path, Layer]


class About(Feedback):
    """Puts a table's title before each message, as a run reads several tables."""

    def __init__(self, title: str, whole: Feedback) -> None:
        self._title, self._whole = title, whole

    def info(self, message: str) -> None:
        self._whole.info(f"{self._title}: {message}")

    def warn(self, message: str) -> None:
        self._whole.warn(f"{self._title}: {message}")

    def cancelled(self) -> bool:
        return self._whole.cancelled()


@dataclass
class LogTable:
    """Named columns of text. Rows can be left out only until ``typist`` is first used.

    Attributes:
        crs: what the source says that its coordinates are in, as a CRS or an "EPSG:n" code.
        units: the units that the source gives apart from the names, by the columns' names.
        known: the columns that the format fixes, by the names of their options.
        titles: the lines above the header.
        scales: for columns whose rows differ in unit, what ``(n,)`` brings them to ``units``.
        parts: what each column was taken for, why, and its unit, by the columns' names.
    """

    title: str
    body: Body
    options: TableOptions
    feedback: Feedback
    crs: Crs | str | None = None
    units: dict[str, str] = field(default_factory=dict)
    known: dict[str, str] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)
    scales: dict[int, Floats] = field(default_factory=dict)
    parts: dict[str, tuple[str, str, str | None]] = field(default_factory=dict)
    _set: set[str] = field(default_factory=set)

    @classmethod
    def of_sheet(
        cls, title: str, sheet: Sheet, options: TableOptions, feedback: Feedback
    ) -> LogTable:
        """Return the columns under a sheet's header, and take note of a row of units."""
        require_few_rows(len(sheet.rows) - 1, title)
        feedback = About(title, feedback)
        if sheet.header is None and options.header_row is None:
            sheet.header = header_index(sheet.rows)
            if sheet.header:
                feedback.info(f"Header: row {sheet.numbers[sheet.header]}.")
        try:
            table = cls(title, named_columns(sheet, options, feedback), options, feedback)
        except CatfieldError as error:
            raise CatfieldError(f"{title}: {error.marked}") from None
        above = sheet.rows[: max(bisect.bisect_left(sheet.numbers, table.body.numbers[0]) - 1, 0)]
        table.titles = [" ".join(filter(None, row)) for row in above]
        table._take_units()
        return table

    @classmethod
    def of_layer(cls, layer: Layer, options: TableOptions, feedback: Feedback) -> LogTable:
        """Return a layer's fields, and its points as the columns ``GEOMETRY``."""
        columns = dict(layer.columns)
        if layer.coords is not None:
            columns |= dict(zip(GEOMETRY, layer.coords.T.tolist()))
        sheet = Sheet()
        if not all(map(_UNNAMED.fullmatch, columns)):  # else the names are in one of the rows
            sheet.header = 0
            sheet.add(0, list(columns))
        for number, row in enumerate(zip(*map(_cells, columns.values())), 1):
            sheet.add(number, row)
        table = cls.of_sheet(layer.name, sheet, options, feedback)
        if layer.coords is not None and options.x_field is None:
            table.crs = layer.crs
            table.known = {"X_FIELD": GEOMETRY[0], "Y_FIELD": GEOMETRY[1]}
            if np.nan_to_num(layer.coords[:, 2]).any():
                table.known["COLLAR_FIELD"] = GEOMETRY[2]
        return table

    def __len__(self) -> int:
        return len(self.body.numbers)

    @property
    def names(self) -> list[str]:
        """The columns' names, which all differ."""
        return self.body.names

    @cached_property
    def typist(self) -> Typist:
        """The reader of the columns' numbers."""
        return Typist(self.body, self.options, (), self.feedback)

    def error(self, message: str) -> CatfieldError:
        """Return an error that names this table."""
        return CatfieldError(f"{self.title}: {message}")

    def chosen(self, option: str, wanted: object) -> int | None:
        """Return the column that the user has set as ``option``, or that the format fixes."""
        wanted = self.known.get(option) if wanted is None else wanted
        if wanted is None:
            return None
        try:
            column = require_column(self.names, wanted, option)
        except CatfieldError as error:
            raise self.error(error.marked) from None
        self._set.add(self.names[column])
        return column

    def give(
        self, column: int | None, part: str, reason: str = "its name", unit: str | None = None
    ) -> None:
        """Take note of what a column, if there is one, is taken for."""
        if column is not None:
            name = self.names[column]
            reason = "it was chosen" if name in self._set else reason
            reason = "the format fixes it" if name in self.known.values() else reason
            self.parts[name] = (part, reason, unit)

    def sample(self, column: int) -> Floats:
        """Return the first rows of a column as rough numbers, with NaN for other cells."""
        return np.array(list(map(rough_number, self.body.columns[column][:ROWS_JUDGED])))

    def numeric(self, columns: Iterable[int]) -> list[int]:
        """Return those of the columns in which most cells with a digit begin as numbers do."""

        def holds_numbers(column: int) -> bool:
            cells = itertools.islice(filter(None, self.body.columns[column]), ROWS_JUDGED)
            marks = [re.match(r"\W*\d", cell) for cell in cells if re.search(r"\d", cell)]
            return 2 * sum(map(bool, marks)) > len(marks)

        return list(filter(holds_numbers, columns))

    def find(self, option: str, wanted: object, *patterns: re.Pattern[str]) -> int | None:
        """Return the ``chosen`` column, or else the first of numbers that fits a pattern."""
        if (column := self.chosen(option, wanted)) is not None:
            return column
        named = (at for pattern in patterns for at in matching(pattern, self.body.header))
        return next(iter(self.numeric(named)), None)

    def keep_rows_with_digits(self, columns: Sequence[int], cure: str) -> None:
        """Leave out, and name, the rows that have a number in none of the columns."""
        usable = np.zeros(len(self), bool)
        for at in columns:
            usable = usable if usable.all() else usable | self.body.has_digits(at, self.feedback)
        why = f"without a number in {' or '.join(self.names[at] for at in columns)}"
        try:
            self.body.drop(~usable | self.body.repeats_header(columns[0]), why, cure, self.feedback)
        except CatfieldError as error:
            raise self.error(error.marked) from None

    def numbers(self, column: int | None, option: str) -> Floats:
        """Return a column ``(n,)``, with NaN where it has no value or if there is no column."""
        if column is None or all(map(self.typist.is_missing, self.body.columns[column])):
            return np.full(len(self), np.nan)
        try:
            values = self.typist.numbers(column, option)
        except CatfieldError as error:
            raise self.error(error.marked) from None
        vast = np.flatnonzero(np.abs(values) > MAX_LENGTH)
        if len(vast) and option != "COLLAR_FIELD":  # where it means that no height is known
            raise self.error(
                f"{self.names[column]} is {values[vast[0]]:g} in {self.rows(vast[:1])}, which no "
                "hole can have. Correct it or, if it means “unknown”, add it to `MISSING`."
            )
        return values * self.scales[column] if column in self.scales else values

    def unit(self, column: int) -> str | None:
        """Return a column's unit of length, if the table gives it."""
        return self.units.get(self.names[column]) or self.typist.unit(column)

    def rows(self, places: Iterable[int]) -> str:
        """Return the numbers in the source of some rows, for a message."""
        return name_rows(self.body.numbers[list(places)])

    def _take_units(self) -> None:
        body = self.body
        if body.header[0] == "HEADING" and "TYPE" in body.columns[0][:-1][:2]:  # as in AGS 4
            row = body.columns[0].index("TYPE")
            body.columns = [column[:row] + column[row + 1 :] for column in body.columns]
            body.numbers = np.delete(body.numbers, row)
        cells = [column[0] for column in body.columns]
        units = {name: unit for name, cell in zip(body.names, cells) if (unit := unit_of(cell))}
        if units and len(self) > 1 and not re.search(r"\d", "".join(cells)):
            self.feedback.info(f"Row {body.numbers[0]} gives the units.")
            self.units, body.numbers = units, body.numbers[1:]
            body.columns = [column[1:] for column in body.columns]


def filled_down(cells: list[str]) -> list[str]:
    """Return a column in which each empty cell is the one above."""
    above = ""
    return cells if all(cells) else [above := cell or above for cell in cells]


def unit_of(cell: str) -> str | None:
    """Return the unit of length that a short cell names.

    >>> unit_of("(ft)"), unit_of("m bgl"), unit_of("Sand in 5 cm beds")
    ('ft', 'm', None)
    """
    return unit_in_name(cell) if len(cell) < 12 else None


def in_full(items: Sequence[str], plural: str, feedback: Feedback) -> str:
    """Return the first few items for a warning. If there are more, the log is given them all."""
    if len(items) <= _MOST_NAMED:
        return "; ".join(items)
    feedback.info(f"All {len(items):,} {plural} of the next message: {'; '.join(items)}.")
    return f"{'; '.join(items[:_MOST_NAMED])}; and {len(items) - _MOST_NAMED:,} more, in the log"


def _cells(values: Sequence[object]) -> list[str]:
    made = {value: _cell(value) for value in set(map(_hashable, values))}
    return [made[value] for value in map(_hashable, values)]


def _hashable(value: object) -> object:
    plain = value is None or (isinstance(value, (str, Real)) and not isinstance(value, bool))
    return value if plain else str(value)


def _cell(value: object) -> str:
    if isinstance(value, Integral):
        return StoredNumber(value)
    if isinstance(value, Real):
        return StoredNumber.of(str(value)) if math.isfinite(value) else ""
    return "" if value is None else str(value).strip()
