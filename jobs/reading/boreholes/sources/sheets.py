"""What each sheet of a workbook is for, and making one table of a sheet for each hole."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .....core.base.feedback import Feedback
from .....core.base.summary import counted
from ...tables import holes
from ...tables.body import Body
from ...tables.names import coordinate_pairs, matching, name_words
from ...tables.options import TableOptions
from ...tables.sheet import Sheet, quoted
from .. import names
from ..options import require_few_rows
from ..table import About, Table
from .titles import facts_above

LOGS, COLLARS, SURVEYS = "logs", "collars", "surveys"

_OF_GEOLOGY = re.compile("lit[ho]|geol|strat|rock|soil|log|interval|layer|top|schicht", re.I)


def role_of(sheet: Sheet) -> str | None:
    """Tell by its header whether a sheet holds ``LOGS``, ``COLLARS`` or ``SURVEYS``."""
    index = names.header_index(sheet.rows)
    if index is None:
        return None
    header = sheet.rows[index]
    placed, deep = coordinate_pairs(header), names.depth_columns(header)
    angled = matching(names.DIP, header) and matching(names.AZIMUTH, header)
    if angled and deep and not placed and not matching(names.CLASS, header):
        return SURVEYS
    if holes.interval_columns(header) or (deep and not placed):
        return LOGS
    if not placed:
        return None
    ids = _hole_names(sheet, index)
    return LOGS if deep and 3 * len(set(ids)) < 2 * len(ids) else COLLARS


def choose_logs(sheets: Mapping[str, Sheet]) -> list[str]:
    """Return the sheets to read as logs: the likeliest, and those that have its other holes."""
    headers = {name: names.header_index(sheet.rows) or 0 for name, sheet in sheets.items()}
    ids = {name: set(_hole_names(sheets[name], headers[name])) for name in sheets}
    keys = {name: set(map(_key, sheets[name].rows[headers[name]])) - {""} for name in sheets}

    def rank(name: str) -> tuple[bool, bool]:
        classed = matching(names.CLASS, sheets[name].rows[headers[name]])
        return not classed, not _OF_GEOLOGY.search(name)

    first = min(sheets, key=rank)
    chosen, seen = {first}, set(ids[first])
    for name in sheets:
        alike = 2 * len(keys[name] & keys[first]) > min(len(keys[name]), len(keys[first]))
        if alike and not seen & ids[name]:
            chosen.add(name)
            seen |= ids[name]
    return [name for name in sheets if name in chosen]


def stacked(
    title: str, sheets: Mapping[str, Sheet], options: TableOptions, feedback: Feedback
) -> Table:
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
        part = Table.of_sheet(
            own_title, sheet, own, _WarningsOnly(feedback) if several else feedback
        )
        above = sheet.header if options.header_row is None else _index(sheet, options.header_row)
        _add_facts(part, facts_above(sheet.rows[: above or 0]), name if several else None)
        parts.append(part)
    if not several:
        return parts[0]
    feedback.info(f"{title}: Joined {counted(len(parts), 'sheet')}: {quoted(list(sheets), 10)}.")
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
    return Table(title, body, options, About(title, feedback), units=parts[0].units)


class _WarningsOnly(Feedback):
    def __init__(self, whole: Feedback) -> None:
        self._whole = whole

    def info(self, message: str) -> None:
        """Say nothing, as hundreds of sheets would each say the same."""

    def warn(self, message: str) -> None:
        self._whole.warn(message)


def _add_facts(table: Table, facts: dict[str, str], sheet: str | None) -> None:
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


def _hole_names(sheet: Sheet, header: int) -> list[str]:
    cells = sheet.rows[header]
    for at in (matching(names.HOLE, cells) + matching(names.LABEL, cells))[:1]:
        own = [row[at] if at < len(row) else "" for row in sheet.rows[header + 1 :]]
        return [name for name in own if name] if matching(names.HOLE, cells) or all(own) else []
    return []


def _index(sheet: Sheet, number: int) -> int:
    return sheet.numbers.index(number) if number in sheet.numbers else 0


def _key(name: str) -> str:
    return " ".join(name_words(name)) or name
