"""What every format is read into: rows of text that know their place in the file."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ....core.base.summary import listed

ROWS_BETWEEN_CHECKS = 32_768


class StoredNumber(str):
    """A number that a spreadsheet stores as one, so its decimal mark is beyond doubt."""

    __slots__ = ()

    @classmethod
    def of(cls, text: str) -> StoredNumber:
        """Return a stored value in its shortest form."""
        value = float(text)
        return cls(int(value) if value.is_integer() and abs(value) < 1e21 else repr(value))


@dataclass
class Sheet:
    """The rows that are not empty, with their cells trimmed.

    Attributes:
        numbers: each row's number from 1, as an editor or a spreadsheet shows it.
        separator: what stood between the cells, " " for any blanks; None in a spreadsheet.
        header: the index of the row of names, where the format fixes it.
        faults: the cells whose formulas have no result, which are read as empty.
    """

    rows: list[Sequence[str]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    separator: str | None = None
    header: int | None = None
    faults: list[str] = field(default_factory=list)

    def add(self, number: int, row: Sequence[str]) -> None:
        """Append a row, unless it is empty."""
        if any(row):
            self.rows.append(row)
            self.numbers.append(number)


class Listed(NamedTuple):
    """A sheet of a file, and a function that reads it. One not ``visible`` must be asked for."""

    name: str
    visible: bool
    read: Callable[[], Sheet]


def name_rows(numbers: Iterable[int]) -> str:
    """Return row numbers for a message.

    >>> name_rows([3]), name_rows(range(1, 8))
    ('row 3', 'rows 1, 2, 3, 4, 5 and 2 more')
    """
    names = list(map(str, numbers))
    return f"{'row' if len(names) == 1 else 'rows'} {listed(names)}"


def quoted(cells: Iterable[str], most: int = 5) -> str:
    """Return the first few cells that are not empty, in quotation marks and cut short."""
    return listed([f"“{cell[:40]}{'…' * (len(cell) > 40)}”" for cell in cells if cell], most)
