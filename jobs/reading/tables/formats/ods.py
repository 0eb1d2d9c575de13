"""The sheets of an OpenDocument spreadsheet, as their cells' stored values."""

from __future__ import annotations

import zipfile
from functools import partial

from .....core.base.feedback import Feedback
from ..sheet import Listed, Sheet, StoredNumber
from .archive import MAX_COLUMNS, MAX_SHEET_CELLS, Walker, too_large, walk

CONTENT = "content.xml"

_CELLS = ("table-cell", "covered-table-cell")
_ASIDES = ("annotation", "frame", "custom-shape", "shapes")  # comments and drawings hold text too
_BLANKS = {"s": " ", "tab": "\t", "line-break": "\n", "p": "\n"}
_MOST_BLANKS = 1000


def ods_sheets(archive: zipfile.ZipFile, feedback: Feedback) -> list[Listed]:
    """List the spreadsheet's sheets."""
    tables = _Tables()
    walk(archive, CONTENT, tables, feedback)
    return [
        Listed(name, visible, partial(tables.sheets.__getitem__, index))
        for index, (name, visible) in enumerate(tables.names)
    ]


class _Tables(Walker):
    """Runs of equal cells and rows are stored once. Empty ones, often a million, are not built."""

    def __init__(self) -> None:
        self.names: list[tuple[str, bool]] = []
        self.sheets: list[Sheet] = []
        self._hidden_styles: set[str | None] = set()
        self._style: str | None = None
        self._asides = self._paragraphs = self._count = self._column = 0
        self._number = self._repeats = 1
        self._row: list[str] = []
        self._cell: dict[str, str] = {}
        self._runs: list[str] = []
        self._merged: dict[int, tuple[int, str]] = {}  # by column: the last row, and the value

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._asides += tag in _ASIDES
        if self._asides:
            return
        if tag in _CELLS:
            self._cell, self._runs = attributes, []
        elif tag in _BLANKS:
            self._paragraphs += tag == "p"
            self._runs.append(_BLANKS[tag] * min(int(attributes.get("c", 1)), _MOST_BLANKS))
        elif tag == "table-row":
            self._row, self._column = [], 0
            self._repeats = int(attributes.get("number-rows-repeated", 1))
        elif tag == "table":
            visible = attributes.get("style-name") not in self._hidden_styles
            self.names.append((attributes.get("name", ""), visible))
            self.sheets.append(Sheet())
            self._number, self._merged = 1, {}
        elif tag == "style":
            self._style = attributes.get("name", "")
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._paragraphs and not self._asides:
            self._runs.append(text)

    def end(self, tag: str) -> None:
        if self._asides:
            self._asides -= tag in _ASIDES
        elif tag == "p":
            self._paragraphs -= 1
        elif tag in _CELLS:
            self._end_cell(covered=tag != _CELLS[0])
        elif tag == "table-row":
            self._count += len(self._row) * self._repeats
            if self._count > MAX_SHEET_CELLS:
                raise too_large()
            for repeat in range(self._repeats if self._row else 0):
                self.sheets[-1].add(self._number + repeat, self._row)
            self._number += self._repeats

    def _end_cell(self, covered: bool) -> None:
        first = self._column
        self._column += int(self._cell.get("number-columns-repeated", 1))
        value = "" if covered else self._value()
        if not value and not covered:
            return
        if self._column > MAX_COLUMNS:
            raise too_large()
        self._row += [""] * (first - len(self._row))
        for column in range(first, self._column):
            if not covered:
                last = self._number + int(self._cell.get("number-rows-spanned", 1)) - 1
                self._merged[column] = (last, value)
            last, above = self._merged.get(column, (0, ""))
            self._row.append(above if self._number <= last else "")

    def _value(self) -> str:
        kind, text = self._cell.get("value-type"), "".join(self._runs).strip()
        if "formula" in self._cell and (text.startswith(("#", "Err:")) or not (kind or text)):
            self.sheets[-1].faults.append(f"{text or 'no result'} in row {self._number}")
            return ""
        if kind in ("float", "percentage", "currency"):
            return StoredNumber.of(self._cell["value"])
        if kind == "date":
            return self._cell["date-value"].removesuffix("T00:00:00")
        if kind == "boolean":
            return self._cell["boolean-value"].upper()
        return text or self._cell.get("string-value", "").strip()
