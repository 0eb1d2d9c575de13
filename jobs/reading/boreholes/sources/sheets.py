"""What each sheet of a workbook is for, and making one table of a sheet for each hole."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.summary import counted
from ...tables import holes
from ...tables.body import Body
from ...tables.names import Pair, coordinate_pairs, matching, name_words
from ...tables.notation import is_number
from ...tables.options import TableOptions
from ...tables.sheet import Sheet, quoted
from .. import names
from ..options import require_few_rows
from ..table import About, LogTable
from .observed import Observed, kind_in, observed_in
from .titles import facts_above

LOGS, COLLARS, SURVEYS, OBSERVED = "logs", "collars", "surveys", "observations"

_OF_GEOLOGY = re.compile("lit[ho]|geol|strat|rock|soil|schicht", re.IGNORECASE)
_OF_LOGS = re.compile("log|interval|layer|top", re.IGNORECASE)
_ROWS_JUDGED = 200


def role_of(name: str, sheet: Sheet) -> str | None:
    """Tell whether a sheet holds ``LOGS``, ``COLLARS``, ``SURVEYS`` or what was ``OBSERVED``."""
    index = _header(sheet)
    header, ids = sheet.rows[index], hole_names(sheet)
    placed, deep = coordinate_pairs(header), names.depth_columns(header)
    places = [_place(row, pair) for pair in placed[:1] for row in sheet.rows[index + 1 :]]
    repeating = any(3 * len(set(own)) < 2 * len(own) for own in (places, ids if deep else ()))
    if kind_in(name) and ids and not (placed and not repeating) and not _follows_on(sheet):
        return OBSERVED
    angled = matching(names.DIP, header) and matching(names.AZIMUTH, header)
    if angled and deep and not placed and not matching(names.CLASS, header):
        return SURVEYS
    if holes.interval_columns(header) or (deep and not placed) or (ids and _follows_on(sheet)):
        return LOGS
    if not placed:
        return None
    return LOGS if repeating else COLLARS


def by_likelihood(sheets: Mapping[str, Sheet]) -> list[str]:
    """Return the sheets' names, the likeliest to hold the geology first."""

    def rank(name: str) -> tuple[bool, ...]:
        header, gapped = sheets[name].rows[_header(sheets[name])], not _follows_on(sheets[name])
        classed, titled = matching(names.CLASS, header), _OF_GEOLOGY.search(name)
        tested = gapped and any(map(kind_in, header))
        untitled = not titled, not _OF_LOGS.search(name)
        return tested, not (classed or titled), gapped, not classed, *untitled

    return sorted(sheets, key=rank) if len(sheets) > 1 else list(sheets)


def choose_logs(sheets: Mapping[str, Sheet]) -> list[str]:
    """Return the sheets to read as logs: the likeliest, and those that have its other holes."""
    headers = {name: sheet.rows[_header(sheet)] for name, sheet in sheets.items()}
    ids = {name: set(hole_names(sheet)) for name, sheet in sheets.items()}
    keys = {name: set(map(_key, header)) - {""} for name, header in headers.items()}
    tested = {name: any(map(kind_in, header)) for name, header in headers.items()}
    first = by_likelihood(sheets)[0]
    chosen, seen = {first}, set(ids[first])
    for name in sheets:
        alike = 2 * len(keys[name] & keys[first]) > min(len(keys[name]), len(keys[first]))
        if alike and not seen & ids[name] and not (ids[name] and tested[name] > tested[first]):
            chosen.add(name)
            seen |= ids[name]
    return [name for name in sheets if name in chosen]


def observed_on(
    title: str, name: str, sheet: Sheet, options: TableOptions, feedback: Feedback
) -> list[Observed]:
    """Return the observations on a sheet, which need not even be a table."""
    try:
        return observed_in(LogTable.of_sheet(title, sheet, options, WarningsOnly(feedback)), name)
    except CatfieldError:
        return []


def stacked(
    title: str, sheets: Mapping[str, Sheet], options: TableOptions, feedback: Feedback
) -> LogTable:
    """Return sheets as one table, with the facts above each one's header as further columns.

    A sheet that does not name its hole in a column is that of one hole, which takes the name above
    its header, or else the sheet's.
    """
    require_few_rows(sum(len(sheet.rows) - 1 for sheet in sheets.values()), title)
    several, parts = len(sheets) > 1, []
    for name, sheet in sheets.items():
        feedback.step()
        own_title = f"{title}, {name}" if name else title
        own = replace(options, text_fields=None) if several else options
        told = WarningsOnly(feedback) if several else feedback
        parts.append(table_of(own_title, sheet, name if several else None, own, told))
    if not several:
        return parts[0]
    feedback.info(f"{title}: Joined {counted(len(parts), 'sheet')}: {quoted(list(sheets), 10)}.")
    return joined(title, parts, options, feedback)


def table_of(
    title: str, sheet: Sheet, hole: str | None, options: TableOptions, feedback: Feedback
) -> LogTable:
    """Return a sheet with the facts above its header. ``hole`` names it if nothing else does."""
    table = LogTable.of_sheet(title, sheet, options, feedback)
    above = sheet.header if options.header_row is None else _index(sheet, options.header_row)
    _add_facts(table, facts_above(sheet.rows[: above or 0]), hole)
    return table


def joined(
    title: str, parts: Sequence[LogTable], options: TableOptions, feedback: Feedback
) -> LogTable:
    """Return tables one under another, with their columns matched by name."""
    require_few_rows(sum(map(len, parts)), title)
    spelt: dict[str, str] = {}
    for name in (name for part in parts for name in part.names):
        spelt.setdefault(_key(name), name)
    columns: dict[str, list[str]] = {key: [] for key in spelt}
    for part in parts:
        cells = dict(zip(map(_key, part.names), part.body.columns))
        for key, column in columns.items():
            column += cells.get(key, [""] * len(part))
    numbers = np.concatenate([part.body.numbers for part in parts])
    header = list(spelt.values())
    body = Body(header, list(header), list(columns.values()), numbers, parts[0].body.separator)
    return LogTable(
        title, body, options, About(title, feedback), units=parts[0].units, titles=parts[0].titles
    )


def hole_names(sheet: Sheet) -> list[str]:
    """Return the cells of the column that is named as the holes', if a sheet has one."""
    header = _header(sheet)
    cells = sheet.rows[header]
    for at in (matching(names.HOLE, cells) + matching(names.LABEL, cells))[:1]:
        own = [row[at] if at < len(row) else "" for row in sheet.rows[header + 1 :]]
        return [name for name in own if name] if matching(names.HOLE, cells) or all(own) else []
    return []


def has_places(sheet: Sheet) -> bool:
    """Tell whether a sheet's rows have coordinates."""
    return bool(coordinate_pairs(sheet.rows[_header(sheet)]))


class WarningsOnly(Feedback):
    """For one of many sheets or files."""

    def __init__(self, whole: Feedback) -> None:
        self._whole = whole

    def info(self, message: str) -> None:
        """Say nothing, as hundreds of sheets would each say the same."""

    def warn(self, message: str) -> None:
        self._whole.warn(message)


def _add_facts(table: LogTable, facts: dict[str, str], sheet: str | None) -> None:
    """``sheet`` is the hole's name if nothing else gives one."""
    if matching(names.HOLE, table.body.header):
        facts.pop("hole", None)
    elif sheet is not None:
        facts.setdefault("hole", sheet)
    if coordinate_pairs(table.body.header):
        facts = {name: value for name, value in facts.items() if name == "hole" and sheet}
    for name, value in facts.items():
        if _key(name) not in map(_key, table.names):
            table.body.add(name, [value] * len(table))
    if facts:
        table.feedback.info(f"Took from the rows above the header: {', '.join(facts)}.")


def _header(sheet: Sheet) -> int:
    """Return the row of the columns' names: by the usual ones, or else the first of several."""
    wide = (at for at, row in enumerate(sheet.rows[:_ROWS_JUDGED]) if sum(map(bool, row)) > 2)
    index = names.header_index(sheet.rows)
    return next(wide, 0) if index is None else index


def _place(row: Sequence[str], pair: Pair) -> str:
    """A row without coordinates shares its place with no other."""
    return "".join(cell for at, cell in enumerate(row) if at in (pair.x, pair.y)) or str(row)


def _follows_on(sheet: Sheet) -> bool:
    """Tell whether many rows begin, in one column, where the row above ends in another."""
    rows = sheet.rows[_header(sheet) + 1 :][:_ROWS_JUDGED]
    links: Counter[tuple[int, int]] = Counter()
    for above, row in zip(rows, rows[1:]):
        ends = {cell: at for at, cell in enumerate(above) if cell not in row[at : at + 1]}
        links.update((at, ends[c]) for at, c in enumerate(row) if c in ends and is_number(c))
    return 3 * max(links.values(), default=0) >= len(rows) > 1


def _index(sheet: Sheet, number: int) -> int:
    return sheet.numbers.index(number) if number in sheet.numbers else 0


def _key(name: str) -> str:
    return " ".join(name_words(name)) or name
