"""The groups of an AGS 4 or AGS 3 file, as headings, units and rows of text.

AGS 4 begins each line with what it is: GROUP, HEADING, UNIT, TYPE or DATA. AGS 3 marks a group with
two stars and a heading with one, and carries a long row on in a line that begins with <CONT>.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from ...tables.sheet import ROWS_BETWEEN_CHECKS, name_rows

_GROUP = re.compile(r'\s*(?:"?GROUP"?\s*[,;\t]\s*"?|"?(\*\*)\??)(\w+)"?[,;\s"]*$', re.IGNORECASE)
_RECORD = re.compile(r'\s*"?(?:HEADING|UNIT|TYPE|DATA)"?\s*[,;\t]', re.IGNORECASE)
_HEADINGS = re.compile(r'\s*"?(?:HEADING"?\s*[,;\t]|\*\??[A-Z]{3,4}_)', re.IGNORECASE)
_SEPARATOR = re.compile("[,;\t]")
_LINES_JUDGED = 50
_OF_NAMES = ("ABBR", "TRAN")  # groups in which cells past the headings can misplace nothing


@dataclass
class Group:
    """One group. Each row has a cell for each heading, and ``numbers`` are the rows' lines."""

    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)

    def column(self, heading: str) -> list[str]:
        """Return the cells under a heading, which are empty if the group lacks it."""
        if heading not in self.headings:
            return [""] * len(self.rows)
        at = self.headings.index(heading)
        return [row[at] for row in self.rows]

    @property
    def holes(self) -> list[str]:
        """Each row's hole."""
        return self.column("HOLE_ID" if "HOLE_ID" in self.headings else "LOCA_ID")

    def only(self, rows: Sequence[int]) -> Group:
        """Return the group with some of its rows."""
        numbers = [self.numbers[row] for row in rows]
        return Group(self.headings, self.units, [self.rows[row] for row in rows], numbers)

    def clear(self, row: int, *headings: str) -> None:
        """Empty some cells of a row."""
        for heading in set(headings) & set(self.headings):
            self.rows[row][self.headings.index(heading)] = ""

    def extend(self, other: Group) -> None:
        """Add the rows of a group of the same name, as where two files were joined."""
        added = [heading for heading in other.headings if heading not in self.headings]
        for row in self.rows:
            row += [""] * len(added)
        self.headings += added
        self.units = other.units | self.units
        self.rows += map(list, zip(*map(other.column, self.headings)))
        self.numbers += other.numbers


def is_ags(text: str) -> bool:
    """Tell whether a text has, near its start, a line that opens a group and then its headings.

    >>> is_ags('"GROUP","PROJ"\\n"HEADING","PROJ_ID"'), is_ags("group,rock\\n1,clay")
    (True, False)
    """
    lines = [line for line in text[:20_000].splitlines() if line.strip(' ,;\t"')][:_LINES_JUDGED]
    return any(_GROUP.match(a) and _HEADINGS.match(b) for a, b in zip(lines, lines[1:]))


def read_groups(text: str, wanted: Collection[str], feedback: Feedback) -> dict[str, Group]:
    """Return all groups by name. Those not ``wanted`` are empty, so their faults do no harm."""
    groups: dict[str, Group] = {}
    for name, starred, lines in _sections(text, wanted, feedback):
        group = _version_3(name, lines, feedback) if starred else _version_4(name, lines, feedback)
        if name in groups:
            groups[name].extend(group)
        else:
            groups[name] = group
    return groups


def group_of(name: str, records: Iterable[tuple[int, list[str]]], feedback: Feedback) -> Group:
    """Return a group from AGS 4's numbered rows of cells, each of which begins with its kind."""
    group, short = Group(), []
    for number, (kind, *cells) in records:
        kind = kind.strip().upper()
        if kind == "HEADING":
            if group.rows and _headings(cells) != group.headings:
                raise CatfieldError(
                    f"Row {number} has other headings amid the group {name}. Put a GROUP row above "
                    "it, or export the AGS file again."
                )
            group.headings = _headings(cells)
        elif kind == "UNIT":
            group.units = dict(zip(group.headings, map(str.strip, cells)))
        elif kind == "DATA":
            short += [number] * (len(cells) < len(group.headings))
            group.rows.append([cell.strip() for cell in _fitted(name, group, number, cells)])
            group.numbers.append(number)
    _warn_of_short(name, short, feedback)
    return group


def _sections(
    text: str, wanted: Collection[str], feedback: Feedback
) -> Iterator[tuple[str, bool, list[tuple[int, str]]]]:
    """Yield each group's name, whether it is AGS 3, and its numbered lines if it is wanted."""
    name, starred = "", False
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if number % ROWS_BETWEEN_CHECKS == 0:
            feedback.step()
        if opening := _GROUP.match(line):
            if name:
                yield name, starred, lines
            name, starred, lines = opening[2].upper(), bool(opening[1]), []
        elif name in wanted and line.strip(" ,;\t\n"):
            line = line.strip(" \n")
            if lines and _runs_on(lines[-1][1], line, starred):
                lines[-1] = lines[-1][0], f"{lines[-1][1]} {line}"
            else:
                lines.append((number, line))
    if name:
        yield name, starred, lines


def _runs_on(before: str, line: str, starred: bool) -> bool:
    """Tell whether a line is the rest of a cell that has a line break in it."""
    if not starred and _RECORD.match(line):
        return False
    return before.count('"') % 2 == 1 and not (before.endswith(('"', '",')) and line[0] == '"')


def _version_4(name: str, lines: list[tuple[int, str]], feedback: Feedback) -> Group:
    if strays := [number for number, line in lines if not _RECORD.match(line)]:
        feedback.warn(
            f"{name}: left out {name_rows(strays)}, as a row must begin with HEADING, UNIT, TYPE "
            "or DATA."
        )
    separator = _separator(lines)
    records = ((n, _cells(line, separator)) for n, line in lines if _RECORD.match(line))
    return group_of(name, records, feedback)


def _version_3(name: str, lines: list[tuple[int, str]], feedback: Feedback) -> Group:
    group, separator, short = Group(), _separator(lines), []
    units: list[str] = []
    open_ended = False
    for number, line in lines:
        cells = _cells(line, separator)
        first = cells[0].strip().upper()
        if not group.rows and not units and first.startswith("*"):
            group.headings += _headings(cells)
        elif first == "<UNITS>" or (open_ended and len(units) < len(group.headings)):
            open_ended = line.endswith(separator)
            units += cells[:-1] if open_ended else cells
        elif first == "<CONT>" and group.rows:
            rest = _fitted(name, group, number, ["", *cells[1:]])
            group.rows[-1] = list(map(_carried_on, group.rows[-1], rest))
        else:
            short += [number] * (len(cells) < len(group.headings))
            group.rows.append(_fitted(name, group, number, cells))
            group.numbers.append(number)
    group.units = dict(zip(group.headings[1:], map(str.strip, units[1:])))
    group.rows = [[cell.strip() for cell in row] for row in group.rows]
    _warn_of_short(name, short, feedback)
    return group


def _carried_on(cell: str, more: str) -> str:
    """Some programs repeat a row's depths and codes in its <CONT> line."""
    return cell if cell == more and cell.strip() else cell + more


def _separator(lines: list[tuple[int, str]]) -> str:
    """The standard has commas, but a spreadsheet may have saved the file again."""
    found = _SEPARATOR.search(lines[0][1]) if lines else None
    return found[0] if found else ","


def _cells(line: str, separator: str) -> list[str]:
    """Split a line, though a quotation mark in it, as for inches, may not have been doubled."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        inner = line.rstrip(separator).removeprefix('"').removesuffix('"')
        return [cell.replace('""', '"') for cell in re.split(f'" *{separator} *"', inner)]


def _headings(cells: list[str]) -> list[str]:
    names = [cell.strip().lstrip("*?").upper() for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _fitted(name: str, group: Group, number: int, cells: list[str]) -> list[str]:
    width = len(group.headings)
    if name not in _OF_NAMES and any(cell.strip() for cell in cells[width:]):
        raise CatfieldError(
            f"Row {number} has {len(cells)} cells, but the group {name} has {width} headings above "
            "it. Correct the row, or export the AGS file again."
        )
    return cells[:width] + [""] * (width - len(cells))


def _warn_of_short(name: str, numbers: list[int], feedback: Feedback) -> None:
    if numbers:
        feedback.warn(
            f"{name}: found fewer cells than headings in {name_rows(numbers)}, and took the last "
            "as empty. Check that the file is whole."
        )
