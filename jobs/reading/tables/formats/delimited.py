"""From text to rows: CSV and its kin, columns set apart by blanks, and GSLIB."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from ..header import header_by_names
from ..notation import is_number
from ..options import TableOptions
from ..packed import is_packed
from ..sheet import ROWS_BETWEEN_CHECKS, Sheet
from .r_tables import name_row_names, without_bare_na

# Where two fit as well, the first wins: a comma may be a decimal mark, and a blank anything.
_SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # Excel's own first line
_LINES_JUDGED = 400
_ROWS_UNPACKED = 20
_CHARACTERS_JUDGED = 1_000_000


def split_text(text: str, options: TableOptions, feedback: Feedback) -> Sheet:
    """Return the rows of a text file."""
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    head = list(itertools.islice(_lines(text[:_CHARACTERS_JUDGED]), _LINES_JUDGED))
    if options.separator is None and options.header_row is None and (names := _gslib_names(head)):
        feedback.info(f"Format: GSLIB, with {len(names)} variables.")
        return _gslib(text, names, feedback)
    if options.separator is not None:
        separator = _chosen(options.separator)
    else:
        best = max(_SEPARATORS.values(), key=lambda each: _fitness(head, each, options))
        separator = _chosen(declared[1]) if declared else best
        name = {sign: name for name, sign in _SEPARATORS.items()}.get(separator, separator)
        feedback.info(f"Separator: {name}.")
    text = without_bare_na(text, head, separator, feedback)
    sheet = Sheet(separator=separator)
    for number, row in _rows(_lines(text), separator):
        if len(sheet.rows) % ROWS_BETWEEN_CHECKS == 0:
            feedback.step(min(1.0, number * sum(map(len, head)) / len(head) / len(text)))
        sheet.add(number, row)
    if options.header_row in (None, 1):
        name_row_names(sheet, head, feedback)
    return sheet


def _lines(text: str) -> Iterator[str]:
    return io.StringIO(text, newline=None)


def _chosen(separator: str) -> str:
    sign = {**_SEPARATORS, "\\t": "\t"}.get(separator.lower(), separator)
    if len(sign) != 1 or sign in '"\r\n\0':
        raise CatfieldError(
            f"`SEPARATOR` is “{separator}”. Give one character, or one of: "
            f"{', '.join(_SEPARATORS)}."
        )
    return sign


def _rows(lines: Iterable[str], separator: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Yield each row with the number of its first line."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if reader.line_num > number:
                _refuse_swallowed_rows(number, row, separator)
            yield number, tuple(map(str.strip, row))
            number = reader.line_num + 1
    except csv.Error:
        raise _open_quote(number) from None


def _refuse_swallowed_rows(number: int, row: list[str], separator: str) -> None:
    """A quoted cell may run over lines, but one that holds rows of data is a slip."""
    for cell in row:
        for line in cell.split("\n")[1:]:
            cells = line.split(separator)
            if len(cells) >= len(row) - 1 and sum(is_number(c.strip()) for c in cells) >= 2:
                raise _open_quote(number)


def _open_quote(number: int) -> CatfieldError:
    return CatfieldError(
        f"Row {number} opens a quotation mark that does not close, and so swallows the rows after "
        "it. Close it or remove it."
    )


def _fitness(head: list[str], separator: str, options: TableOptions) -> tuple[int, bool, float]:
    """Judge a separator: does it show coordinates, and give rows of one width with numbers?"""
    sheet = Sheet()
    try:
        for number, row in _rows(head, separator):
            sheet.add(number, row)
    except CatfieldError:
        pass  # judged on the rows so far; reading the whole file reports it
    if not sheet.rows:
        return 0, False, 0.0
    width, count = Counter(map(len, sheet.rows)).most_common(1)[0]
    numeric = sum(sum(map(is_number, row)) >= 2 for row in sheet.rows)
    found = header_by_names(sheet.rows, options)
    share = count / len(sheet.rows) if width > 1 else 0.0
    shown = 0 if found is None else 1 + 2 * found[1]
    if shown < 2 and _has_packed_positions(sheet, width):
        shown = 2
    return shown, 2 * numeric >= count, min(share, 0.6)


def _has_packed_positions(sheet: Sheet, width: int) -> bool:
    """Tell whether a header stands above cells that each hold a whole position."""
    rows = [row for row in sheet.rows[:_ROWS_UNPACKED] if len(row) == width]
    if not rows or any(is_number(cell) or is_packed(cell) for cell in rows[0]):
        return False
    if width == 1 and re.search(r"[\s,;|]", rows[0][0]):
        return False
    return any(any(map(is_packed, row, rows[0])) for row in rows[1:])


def _gslib_names(head: list[str]) -> list[str]:
    """GSLIB has a title, the number of variables, a name on each line, and then numbers."""
    counts = head[1].split() if len(head) > 1 else []
    if not counts or not re.fullmatch("[0-9]{1,3}", counts[0]) or int(counts[0]) < 2:
        return []
    names = [line.strip() for line in head[2 : 2 + int(counts[0])]]
    first = next((line.split() for line in head[2 + len(names) :] if line.strip()), [])
    if any(not name or sum(map(is_number, name.split())) > 1 or is_number(name) for name in names):
        return []
    return names if sum(map(is_number, first)) >= 2 else []


def _gslib(text: str, names: list[str], feedback: Feedback) -> Sheet:
    sheet = Sheet(separator=" ", header=0)
    sheet.add(3, names)
    for number, line in enumerate(_lines(text), 1):
        if number % ROWS_BETWEEN_CHECKS == 0:
            feedback.step()
        if number > 2 + len(names):
            sheet.add(number, tuple(line.split()))
    return sheet
