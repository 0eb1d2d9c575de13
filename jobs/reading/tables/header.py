"""Finding the row of column names, below any titles, and making the names usable."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from .names import coordinate_pairs
from .notation import angle, is_number
from .options import TableOptions
from .sheet import Sheet, quoted
from .units import without_unit

_ROWS_JUDGED = 300
_RESERVED = ("geometry",)  # a GeoDataFrame's own


def find_header(sheet: Sheet, options: TableOptions, feedback: Feedback) -> tuple[list[str], int]:
    """Return the header's cells, none if there is no header, and the index of the next row."""
    if sheet.header is not None:
        return list(sheet.rows[sheet.header]), sheet.header + 1
    if options.header_row == 0:
        return [], 0
    if options.header_row is not None:
        if options.header_row not in sheet.numbers:
            raise CatfieldError(
                f"`HEADER_ROW` is {options.header_row}, but that row is empty. Count the rows from "
                "1, as an editor or a spreadsheet shows them."
            )
        index = sheet.numbers.index(options.header_row)
    else:
        found = header_by_names(sheet.rows, options)
        index = found[0] if found else _header_by_shape(sheet.rows)
        above = f" Skipped {counted(index, 'row')} above it, from {quoted(sheet.rows[0], 1)}."
        if not found and sum(map(is_number, sheet.rows[index])) >= 2:
            feedback.info(f"No header: the data begin in row {sheet.numbers[index]}.")
            return [], index
        feedback.info(f"Header: row {sheet.numbers[index]}.{above if index else ''}")
    cells = list(sheet.rows[index])
    return cells[1:] if sheet.separator == " " and cells[0] in ("#", "%") else cells, index + 1


def header_by_names(
    rows: Sequence[Sequence[str]], options: TableOptions
) -> tuple[int, bool] | None:
    """Return the index of the row that names coordinates, and whether numbers stand under them.

    A title may mention x and y too, so the last such row above the numbers is taken.
    """
    first, latest = None, 0
    columns: list[tuple[int, int]] = []
    for index, row in enumerate(rows[:_ROWS_JUDGED]):
        if any(all(at < len(row) and _is_position(row[at]) for at in two) for two in columns):
            return latest, True
        named = _named_columns(row[1:] if row[0] in ("#", "%") else row, options)
        if named and (first is None or list(row) != list(rows[latest])):
            latest, columns = index, named
            first = index if first is None else first
    return None if first is None else (first, False)


def column_names(header: Sequence[str], width: int, feedback: Feedback) -> list[str]:
    """Return a name for each column, different from the others in more than case."""
    given = [_tidy(cell) for cell in header] + [""] * (width - len(header))
    taken, spoken_for = set(_RESERVED), {name.casefold() for name in given}
    names, renamed = [], []
    for at, own in enumerate(given):
        name = stem = own or f"field_{at + 1}"
        copy = 1
        while name.casefold() in taken or (name != own and name.casefold() in spoken_for):
            copy += 1
            name = f"{stem}_{copy}"
        taken.add(name.casefold())
        names.append(name)
        if own and name != own:
            renamed.append(f"column {at + 1} from “{own}” to “{name}”")
    if renamed:
        feedback.warn(f"A name can stand only once, so renamed {listed(renamed)}.")
    return names


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _is_position(cell: str) -> bool:
    if is_number(cell) or without_unit([cell]) is not None:
        return True
    found = angle(cell)
    return found is not None and (len(found[1]) < 2 or not cell[0].isalpha())


def _named_columns(row: Sequence[str], options: TableOptions) -> list[tuple[int, int]]:
    names = [_tidy(cell).casefold() for cell in row]
    x, y = (_tidy(str(name)).casefold() for name in (options.x_field, options.y_field))
    if options.x_field is not None and not x.isdigit() and x in names and y in names:
        return [(names.index(x), names.index(y))]
    return [(pair.x, pair.y) for pair in coordinate_pairs(row)]


def _header_by_shape(rows: Sequence[Sequence[str]]) -> int:
    """Return the first row that is about as full as most rows are."""
    filled = [sum(map(bool, row)) for row in rows[:_ROWS_JUDGED]]
    usual = Counter(filled).most_common(1)[0][0]
    return next(at for at, count in enumerate(filled) if count >= min(usual, max(2, 0.7 * usual)))
