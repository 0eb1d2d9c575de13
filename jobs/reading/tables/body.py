"""The rows under the header, as named columns of text. Each row that is left out is named."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from ....core.base.arrays import Flags, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from .header import column_names, find_header
from .notation import is_number
from .options import TableOptions
from .sheet import ROWS_BETWEEN_CHECKS, Sheet, name_rows, quoted

_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|median|count):?", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_LAST_ROWS = 5


@dataclass
class Body:
    """Columns of cells. ``header`` has the names as written, and ``numbers (n,)`` the rows'."""

    names: list[str]
    header: list[str]
    columns: list[list[str]]
    numbers: Integers
    separator: str | None

    def add(self, name: str, cells: list[str]) -> int:
        """Append a column that is made from others, and return its place."""
        taken, free, copy = {own.casefold() for own in self.names}, name, 1
        while free in taken:
            copy += 1
            free = f"{name}_{copy}"
        self.names.append(free)
        self.header.append(name)
        self.columns.append(cells)
        return len(self.columns) - 1

    def part(self, rows: list[int], columns: list[int]) -> Body:
        """Return a new table of these columns and rows. A row may repeat."""
        return Body(
            [self.names[at] for at in columns],
            [self.header[at] for at in columns],
            [[self.columns[at][row] for row in rows] for at in columns],
            self.numbers[rows],
            self.separator,
        )

    def has_digits(self, column: int, feedback: Feedback) -> Flags:
        """Flag the rows ``(n,)`` whose cell in a column could be a number."""
        cells, flags = self.columns[column], np.ones(len(self.numbers), bool)
        for first in range(0, len(cells), ROWS_BETWEEN_CHECKS):
            feedback.step()
            some = cells[first : first + ROWS_BETWEEN_CHECKS]
            flags[first : first + len(some)] = [
                cell[-1:].isdigit() or _DIGIT.search(cell) is not None for cell in some
            ]
        return flags

    def repeats_header(self, column: int) -> Flags:
        """Flag the rows ``(n,)`` that have the column's name again, as where files were joined."""
        return np.fromiter(map(self.header[column].__eq__, self.columns[column]), bool)

    def drop(self, unusable: Flags, why: str, cure: str, feedback: Feedback) -> None:
        """Leave out the flagged rows, and say so."""
        if unusable.all():
            raise CatfieldError(f"No row is left: all {len(unusable):,} are {why}. {cure}")
        if not unusable.any():
            return
        first = quoted([column[int(unusable.argmax())] for column in self.columns], 3)
        feedback.warn(
            f"Left out {counted(int(unusable.sum()), 'row')} {why}: "
            f"{name_rows(self.numbers[unusable])}, beginning {first}. {cure}"
        )
        kept = (~unusable).tolist()
        self.columns = [list(itertools.compress(column, kept)) for column in self.columns]
        self.numbers = self.numbers[~unusable]

    def drop_remarks(self, feedback: Feedback) -> None:
        """Leave out comments, and last rows that alone begin with a word like "Total"."""
        comments = np.fromiter(map(_is_comment, self.columns[0]), bool)
        self.drop(comments, "marked as a comment", "If it is a sample, remove the #.", feedback)
        count = len(self.numbers)
        summary = np.zeros(count, bool)
        for row in range(count - 1, max(0, count - 1 - _LAST_ROWS), -1):
            column = next((column for column in self.columns if column[row]), [""] * count)
            if not _SUMMARY.fullmatch(column[row]) or column.count(column[row]) > 1:
                break
            summary[row] = True
        self.drop(summary, "of totals", "If it is a sample, rename it.", feedback)


def read_body(sheet: Sheet, options: TableOptions, feedback: Feedback) -> Body:
    """Return a sheet's columns."""
    if not sheet.rows:
        raise CatfieldError("The table is empty. Choose another file, or another `SHEET`.")
    header, start = find_header(sheet, options, feedback)
    rows, numbers = sheet.rows[start:], np.array(sheet.numbers[start:], np.intp)
    if not rows:
        raise CatfieldError(
            f"The table has no rows under its header, {quoted(header)}. Check the file, and "
            "`HEADER_ROW`."
        )
    widths = np.fromiter(map(len, rows), np.intp)
    if sheet.separator is None:
        width = max(len(header), int(widths.max()))
    else:
        width = len(header) or int(np.bincount(widths).argmax())
        _check_widths(rows, numbers, np.flatnonzero(widths != width), width, sheet, feedback)
    columns: list[list[str]] = [[] for _ in range(width)]
    for first in range(0, len(rows), ROWS_BETWEEN_CHECKS):
        feedback.step(first / len(rows))
        some = [
            row if len(row) >= width else (*row, *[""] * (width - len(row)))
            for row in rows[first : first + ROWS_BETWEEN_CHECKS]
        ]
        for at, column in enumerate(columns):
            column += map(itemgetter(at), some)
    names = column_names(header, width, feedback)
    header += [""] * (width - len(header))
    unnamed = [name for name, own, cells in zip(names, header, columns) if not own and any(cells)]
    if unnamed:
        feedback.info(f"Columns without a name are called by their place: {listed(unnamed)}.")
    return Body(names, header, columns, numbers, sheet.separator)


def _is_comment(cell: str) -> bool:
    """A sample may be called #12, so a comment has a blank or another # after its mark."""
    return cell[:2] in ("#", "# ", "##")


def _check_widths(
    rows: Sequence[Sequence[str]],
    numbers: Integers,
    odd: Integers,
    width: int,
    sheet: Sheet,
    feedback: Feedback,
) -> None:
    """A cell too many or too few shifts those after it into the wrong columns."""
    short = []
    for done, index in enumerate(odd.tolist()):
        if done % 4096 == 0:
            feedback.step()
        row = rows[index]
        if len(row) > width and not any(row[width:]):
            continue
        if _is_comment(row[0]) or sum(map(is_number, row)) < 2:
            continue  # a note, which will be left out
        if len(row) > width or sheet.separator == " ":
            raise CatfieldError(
                f"Row {numbers[index]} has {counted(len(row), 'cell')} where the table has "
                f"{counted(width, 'column')}: {quoted(row, 8)}. Give each column a name and each "
                "row a cell in it, and put quotation marks round text or numbers that hold the "
                "separator; or set `SEPARATOR` or `HEADER_ROW`."
            )
        short.append(numbers[index])
    if short:
        feedback.warn(
            f"Found fewer cells than columns in {name_rows(short)}, and took the last columns as "
            "empty. Check that no cell is missing before those, and that the file is whole."
        )
