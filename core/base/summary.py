"""Small titled tables, in which models and results describe themselves to logs and reports."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers under a title, with an optional closing remark."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str = ""
    has_ranges: bool = False

    def in_unit(self, unit: str) -> Table:
        """Return the table with the unit of its ranges, which a method does not know.

        >>> Table("Variogram", ["Range"], [[250.0]], has_ranges=True).in_unit("m").lines()
        ['Variogram, with ranges in m (Range)', '  250']
        """
        named = replace(self, title=f"{self.title}, with ranges in {unit}")
        return named if unit and self.has_ranges else self

    def lines(self) -> list[str]:
        """Return the table as lines that read well in a log's proportional font.

        A cell that holds the columns' separator, as a package's name does, stands in brackets.

        >>> Table("Units", ["Unit", "Holes"], [["Clay | Sand", 4]]).lines()
        ['Units (Unit | Holes)', '  [Clay | Sand] | 4']
        """
        lines = [f"{self.title} ({' | '.join(self.header)})"]
        for row in self.rows:
            cells = (f"[{text}]" if " | " in text else text for text in map(cell_text, row))
            lines.append("  " + " | ".join(cells))
        return [*lines, self.note] if self.note else lines


def cell_text(value: object) -> str:
    """Return a cell as text: numbers to four figures, and a dash for none.

    >>> [cell_text(value) for value in (0.123456, 123456.7, 12, float("nan"), "Clay")]
    ['0.1235', '123,457', '12', '–', 'Clay']
    """
    if value is None or value != value:
        return "–"
    if isinstance(value, Real) and not isinstance(value, Integral):
        number = float(value)
        return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"
    return str(value)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return a count with its noun in the right number.

    >>> counted(1, "sample"), counted(1200, "class", "classes")
    ('1 sample', '1,200 classes')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], most: int = 5) -> str:
    """Return the first few items, and how many more there are.

    >>> listed(list("abcd"), most=2)
    'a, b and 2 more'
    """
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
