"""How the tables were read, as a plain value: each column's part, the units and the findings."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ....core.base.feedback import Feedback
from .table import GEOMETRY, About, LogTable
from .units import Units

_ITEMS = re.compile("[:;] “?|” and “|but not ")
_NAME_ENDS = re.compile(r"[ ,”]|\.(?= |$)|$")
_LONGEST_NAME = 80


@dataclass(frozen=True)
class Part:
    """What one column was taken for, such as "top", and why. Both are "" if it had no part."""

    table: str
    column: str
    part: str
    reason: str
    unit: str | None
    examples: tuple[str, ...]


@dataclass(frozen=True)
class Finding:
    """A warning, and all the holes that it is about, also where it names only the first few."""

    message: str
    holes: tuple[str, ...]


@dataclass(frozen=True)
class Account:
    """``datum`` says in a sentence what the logs' tops and bases count from."""

    parts: list[Part]
    units: Units
    datum: str
    findings: list[Finding]


def parts_of(tables: Iterable[LogTable | None]) -> list[Part]:
    """Return every column of the tables that has a value."""
    return [
        Part(table.title, name, *table.parts.get(name, ("", "", None)), _examples(cells))
        for table in tables
        if table is not None
        for name, cells in zip(table.names, table.body.columns)
        if name in table.parts or (name not in GEOMETRY and any(cells))
    ]


class Findings(About):
    """Passes everything on, and keeps each warning with the full list that was logged for it."""

    def __init__(self, whole: Feedback) -> None:
        super().__init__("", whole)
        self._kept: list[tuple[str, str]] = []
        self._list = ""

    def info(self, message: str) -> None:
        self._list = message if " of the next message: " in message else self._list
        self._whole.info(message)

    def warn(self, message: str) -> None:
        self._kept.append((self.worded(message), self._list))
        self._list = ""
        self._whole.warn(message)

    def progress(self, fraction: float) -> None:
        self._whole.progress(fraction)

    def worded(self, message: str) -> str:
        return self._whole.worded(message)

    def of(self, holes: Sequence[str]) -> list[Finding]:
        """Return the warnings so far, each with those of the ``holes`` that it lists."""
        known = set(holes)
        return [
            Finding(message, tuple(dict.fromkeys(_listed(full or message, known))))
            for message, full in self._kept
        ]


def _listed(text: str, names: Collection[str]) -> Iterator[str]:
    """Yield the longest name with which each item of a list begins.

    >>> list(_listed("Found 2 gaps: B 1 from 2 to 3; B2, at 5; 7.", {"B", "B 1", "B2", "2", "7"}))
    ['B 1', 'B2', '7']
    """
    for item in _ITEMS.split(text)[1:]:
        starts = [item[: end.start()] for end in _NAME_ENDS.finditer(item[:_LONGEST_NAME])]
        yield from [start for start in starts if start in names][-1:]


def _examples(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(filter(None, dict.fromkeys(map(str, cells[:1000]))))[:3]
