"""Giving columns their types: the decimal mark, missing values, and codes that must stay text."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Array, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.limits import MAX_CLASSES
from ....core.base.summary import listed
from .body import Body
from .names import require_column
from .notation import MARKS, NUMBER, fitting_marks, is_number, plain
from .options import TableOptions, words
from .sheet import ROWS_BETWEEN_CHECKS, StoredNumber
from .units import unit_in_name, without_unit

_NO_VALUE = re.compile(
    r"na|n/a|n\.a\.?|nan|<na>|none|null|nil|nd|n\.d\.?|nodata|missing|\\n|-+|[–—?.*]"
    r"|#(?:n/a|nv|div/0!|value!|ref!|name\?|num!|null!)",
    re.IGNORECASE,
)
_PLACEHOLDERS = (-99, -999, -999.25, -999.9, -999.99, -9999, -99999, -999999, -1e21, 1e21, 1e31)
# A leading zero as in 07, a name such as 12E3, or more digits than a float keeps.
_CODE = re.compile(r"^[-+]?(?:0[0-9]+|[0-9]+[eE][0-9]+|[0-9]{16,})$", re.MULTILINE)
_GUARDED = re.compile(r"'(\s*[-=+@].*)|=\"([^\"]*)\"", re.DOTALL)  # from a spreadsheet's formulas
_MARK_NAMES = {".": "point", ",": "comma"}
_BOTH = frozenset(MARKS)


@dataclass(frozen=True)
class Column:
    """``values (n,)`` are objects and None for ``str``, and otherwise floats and NaN."""

    kind: type
    values: Array


@dataclass(frozen=True)
class _Reading:
    """How a column reads as numbers: with which ``marks``, and which it has ``written``."""

    marks: frozenset[str]
    written: str = ""
    example: str = ""


class Typist:
    """Reads a body's columns. Those in ``leading``, the coordinates, speak first on the mark."""

    def __init__(
        self, body: Body, options: TableOptions, leading: Sequence[int], feedback: Feedback
    ) -> None:
        self._body, self._feedback, self._leading = body, feedback, leading
        self._allowed = frozenset(options.decimal or MARKS)
        self._missing = words(options.missing)
        self._as_text = {
            require_column(body.names, name, "TEXT_FIELDS") for name in words(options.text_fields)
        }
        self._readings = [self._judge(cells) for cells in body.columns]
        self._numbers: dict[int, Floats] = {}
        self._blanked: dict[int, Counter[str]] = {}
        self._marks_used: set[str] = set()
        self._units: dict[int, str] = {}

    def is_numeric(self, column: int) -> bool:
        """Tell whether a column has numbers, and nothing else but missing values."""
        return bool(self._readings[column].marks)

    def is_length(self, column: int) -> bool:
        """Tell whether a column is numeric, once a unit that its cells share is taken off."""
        if not self.is_numeric(column) and (found := without_unit(self._body.columns[column])):
            cells, unit = found
            if (reading := self._judge(cells)).marks:
                self._body.columns[column], self._readings[column] = cells, reading
                self._units[column] = unit
                name = self._body.names[column]
                self._feedback.info(f"Took {unit or 'the letters'} off the numbers in {name}.")
        return self.is_numeric(column)

    def unit(self, column: int) -> str | None:
        """Return the unit of length that a column's cells or its name give."""
        self.is_length(column)
        return self._units.get(column) or unit_in_name(self._body.header[column])

    def numbers(self, column: int, role: str, *, degrees: bool = False) -> Floats:
        """Return a column ``(n,)`` that has to be numbers, with NaN where they are missing."""
        if column not in self._numbers:
            if not self.is_length(column):
                raise self._not_numbers(column, role)
            mark = self._mark(column, degrees)
            if mark is None:
                raise CatfieldError(self._doubt(column))
            self._numbers[column] = self._convert(column, mark)
        return self._numbers[column]

    def is_missing(self, cell: str) -> bool:
        """Tell whether a cell stands for no value among numbers."""
        return not cell or cell in self._missing or _NO_VALUE.fullmatch(cell) is not None

    def columns(self) -> dict[str, Column]:
        """Return every column that has a name or a value, and log what was made of them."""
        body, typed = self._body, {}
        for at, name in enumerate(body.names):
            self._feedback.step(at / len(body.names))
            if body.header[at] or any(body.columns[at]):
                typed[name] = self._typed(at)
        if self._marks_used and self._allowed == _BOTH:
            marks = " and ".join(_MARK_NAMES[mark] for mark in sorted(self._marks_used))
            self._feedback.info(f"Decimal mark: {marks}.")
        for at, counts in self._blanked.items():
            if counts:
                self._feedback.info(f"Missing in {body.names[at]}: {_tally(counts)}.")
        return typed

    def _chunks(self, cells: Sequence[str]) -> Iterator[Sequence[str]]:
        for first in range(0, len(cells), ROWS_BETWEEN_CHECKS):
            self._feedback.step()
            yield cells[first : first + ROWS_BETWEEN_CHECKS]

    def _gaps(self, cells: Sequence[str]) -> set[str]:
        """Return the cells that are missing among numbers."""
        if all(cells) and not self._missing and not re.search("[^0-9]\n", "\n".join(cells) + "\n"):
            return set()  # as all end in a digit
        return set(filter(self.is_missing, set(cells)))

    def _judge(self, cells: Sequence[str]) -> _Reading:
        marks, written, example, found = set(self._allowed), "", "", False
        for chunk in self._chunks(cells):
            if self._body.separator is None:
                found |= any(isinstance(cell, StoredNumber) for cell in chunk)
                chunk = [cell for cell in chunk if not isinstance(cell, StoredNumber)]
            gaps = self._gaps(chunk)
            present = [cell for cell in chunk if cell not in gaps] if gaps else chunk
            found |= bool(present)
            marks = fitting_marks(present, marks)
            if not marks:
                break
            if not written and (marked := re.search("[.,]", "".join(present))):
                written = marked[0]
                example = next(cell for cell in present if written in cell)
        return _Reading(frozenset(marks if found else ()), written, example)

    def _mark(self, column: int, degrees: bool) -> str | None:
        """Return a column's decimal mark, or None if 1,234 could be a thousand or one."""
        reading, separator = self._readings[column], self._body.separator
        if len(reading.marks) == 1 or not reading.written:
            return max(reading.marks)
        if degrees:
            return reading.written
        votes = self._votes(self._leading)
        if not votes and reading.written == "." and separator in (",", " "):
            return "."
        votes = votes or self._votes(range(len(self._readings)))
        if votes == {reading.written}:
            return reading.written
        usual = {"," if separator == ";" else "."} & {reading.written}
        if len(votes or usual) != 1:
            return None
        (mark,) = votes or usual
        self._feedback.warn(
            f"In {self._body.names[column]}, “{reading.example}” was read as "
            f"{plain(reading.example, mark)}. If that is wrong, set `DECIMAL`."
        )
        return mark

    def _votes(self, columns: Collection[int]) -> set[str]:
        readings = (self._readings[column] for column in columns)
        return {max(reading.marks) for reading in readings if len(reading.marks) == 1}

    def _doubt(self, column: int) -> str:
        example = self._readings[column].example
        row = self._body.numbers[self._body.columns[column].index(example)]
        return (
            f"In {self._body.names[column]}, row {row}, “{example}” could be {plain(example, '.')} "
            f"or {plain(example, ',')}, and the table does not tell which. Set `DECIMAL`."
        )

    def _not_numbers(self, column: int, role: str) -> CatfieldError:
        body = self._body
        cells = {row: c for row, c in enumerate(body.columns[column]) if not self.is_missing(c)}
        typed = {row: cell for row, cell in cells.items() if not isinstance(cell, StoredNumber)}
        if not typed:
            return CatfieldError(f"{body.names[column]} is empty. Choose another as `{role}`.")
        misfits = (
            [row for row, cell in typed.items() if not NUMBER[mark].fullmatch(cell)]
            for mark in sorted(self._allowed, reverse=True)
        )
        row = min(misfits, key=len)[0]
        cure = f"Correct it, add it to `MISSING`, or choose another column as `{role}`."
        if is_number(cells[row]):
            cure = "Its decimal mark is not the column's. Correct it, or check `DECIMAL`."
        return CatfieldError(
            f"{body.names[column]} must hold numbers, but row {body.numbers[row]} has "
            f"“{cells[row]}”. {cure}"
        )

    def _convert(self, column: int, mark: str) -> Floats:
        cells, counts = self._body.columns[column], self._blanked.setdefault(column, Counter())
        if self._readings[column].written:
            self._marks_used.add(mark)
        parts = []
        for chunk in self._chunks(cells):
            if gaps := self._gaps(chunk):
                counts.update(cell for cell in chunk if cell and cell in gaps)
                chunk = ["nan" if cell in gaps else cell for cell in chunk]
            if self._body.separator is None:
                texts = [
                    cell if isinstance(cell, StoredNumber) else plain(cell, mark) for cell in chunk
                ]
            else:
                texts = plain("\n".join(chunk), mark).split("\n")
            parts.append(np.fromiter(map(float, texts), np.float64, len(texts)))
        values = np.concatenate(parts)
        for word in filter(is_number, self._missing):  # -999 also stands for -999.0
            same = values == float(plain(word, "." if NUMBER["."].fullmatch(word) else ","))
            counts.update({word: int(same.sum())} if same.any() else {})
            values[same] = np.nan
        if placeholder := _placeholder(values):
            self._feedback.warn(
                f"{self._body.names[column]} has {placeholder}, kept as a number. If it means "
                "“no value”, add it to `MISSING`."
            )
        return values

    def _typed(self, column: int) -> Column:
        if column not in self._as_text:
            values = self._numbers.get(column)
            if values is None and self.is_numeric(column):
                values = self._unless_codes(column)
            if values is not None:
                known = values[~np.isnan(values)]
                whole = bool(((known == np.round(known)) & (np.abs(known) < 2**53)).all())
                return Column(int if whole else float, values)
        return Column(str, self._text(column))

    def _unless_codes(self, column: int) -> Floats | None:
        """Return a column's numbers, unless as numbers they would lose something."""
        cells, name = self._body.columns[column], self._body.names[column]
        for chunk in self._chunks(cells):
            if code := _CODE.search("\n".join(chunk)):
                self._feedback.info(f"{name} stays text, as “{code[0]}” looks like a code.")
                return None
        mark = self._mark(column, degrees=False)
        if mark is None:
            self._feedback.warn(f"{self._doubt(column)} Until then the column is text.")
            return None
        values = self._convert(column, mark)
        if twins := _twins(cells, values):
            self._feedback.info(f"{name} stays text, as “{twins[0]}” and “{twins[1]}” may differ.")
            return None
        return values

    def _text(self, column: int) -> Array:
        cells, name = self._body.columns[column], self._body.names[column]
        counts: Counter[str] = Counter()
        for chunk in self._chunks(cells):
            counts.update(chunk)
        self._blanked[column] = Counter({w: counts[w] for w in self._missing if counts[w]})
        changed: dict[str, str | None] = dict.fromkeys(["", *self._missing])
        doubtful: Counter[str] = Counter()
        for chunk in self._chunks([cell for cell in counts if cell not in changed]):
            doubtful.update({cell: counts[cell] for cell in filter(_NO_VALUE.fullmatch, chunk)})
            for match in filter(None, map(_GUARDED.fullmatch, chunk)):
                if self._body.separator is not None:
                    changed[match[0]] = match[1] or match[2] or None
        guarded = [cell for cell in changed if cell and cell not in self._missing]
        for cell in itertools.filterfalse(str.isascii, counts):  # macOS stores accents apart
            if kept := changed.get(cell, cell):
                changed[cell] = unicodedata.normalize("NFC", kept)
        if guarded:
            self._feedback.info(f"In {name}, took the spreadsheet's guard off {listed(guarded)}.")
        if doubtful and column not in self._as_text:
            self._feedback.warn(
                f"{name} has {_tally(doubtful)}, kept as text, since it could name a class. If it "
                "means “no value”, add it to `MISSING`."
            )
        values = np.empty(len(cells), object)
        values[:] = list(map(changed.get, cells, map(str, cells)))
        return values


def _placeholder(values: Floats) -> str | None:
    """Find a number such as -999 that stands well apart from the column's others."""
    suspect = np.isin(values, _PLACEHOLDERS)
    for value in np.unique(values[suspect]):
        if not (np.abs(values[~suspect] - value) < abs(value) / 2).any():
            return f"{value:g} × {int((values == value).sum()):,}"
    return None


def _twins(cells: Sequence[str], values: Floats) -> tuple[str, str] | None:
    """Find codes such as 1.1 and 1.10. Classes are few, so a column of many values has none."""
    spellings: dict[float, str] = {}
    for row in np.flatnonzero(np.isfinite(values) & (values != np.round(values))).tolist():
        first = spellings.setdefault(values[row], cells[row])
        if first != cells[row]:
            return first, cells[row]
        if len(spellings) > MAX_CLASSES:
            break
    return None


def _tally(counts: Counter[str]) -> str:
    return listed([f"“{word}” × {count:,}" for word, count in counts.most_common()], 10)
