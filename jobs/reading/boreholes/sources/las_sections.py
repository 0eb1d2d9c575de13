"""The items, curves and cells of a LAS file, as text."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .....core.base.arrays import Array, Floats, Integers
from .....core.base.errors import CatfieldError
from ...tables.sheet import StoredNumber
from ..table import unit_of

_ITEM = re.compile(r"([^.:]*)\.([^\s:]*)(.*)")
_CELL = re.compile(r"\"([^\"]*)\"|'([^']*)'|([^\s,]+)")
_RUN_ON = re.compile(r"(?<=\d)(?=-\d)")  # where a column was too narrow for its number
_VALUE_FIRST = ("STRT", "STOP", "STEP", "NULL")  # in version 1.2, the others follow the colon
_NULLS = (-999.25, -999.0, -9999.0, -9999.25, -99999.0)


class Item(NamedTuple):
    """A line of the header."""

    name: str
    unit: str = ""
    value: str = ""
    description: str = ""


@dataclass(frozen=True)
class Las:
    """The ``items`` of the well and its parameters, and ``cells (n, c)`` from ``lines (n,)``."""

    items: list[Item]
    curves: list[Item]
    cells: Array
    lines: Integers

    def only(self, rows: Integers) -> Las:
        """Return the file with some of its rows."""
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def item(self, pattern: str) -> Item:
        """Return the first item with a value whose name fits, or else an empty one."""
        fitting = (own for own in self.items if re.fullmatch(pattern, own.name.upper()))
        nulls = () if pattern == "NULL" else self._nulls
        return next(
            (own for own in fitting if own.value and _number(own.value) not in nulls), Item("")
        )

    def text(self, pattern: str) -> str:
        """Return an item's value."""
        return self.item(pattern).value

    def number(self, pattern: str) -> float:
        """Return the number with which an item's value begins, or NaN."""
        return _number("".join(self.text(pattern).split()[:1]))

    def numbers(self, curve: int) -> Floats:
        """Return a curve ``(n,)``, with NaN where it has no number."""
        values = np.array(list(map(_number, self.cells[:, curve])), float)
        return np.where(np.isin(values, self._nulls), np.nan, values)

    def codes(self, curve: int) -> list[str] | None:
        """Return a curve's words or whole numbers, with "" for none, unless it has fractions."""
        cells, plain, nulls = self.cells[:, curve].tolist(), {}, self._nulls
        for cell in set(cells):
            value = _number(cell)
            if value in nulls or cell.lower() in ("nan", "null"):
                plain[cell] = ""
            elif np.isnan(value) or value.is_integer():
                plain[cell] = cell if np.isnan(value) else str(StoredNumber.of(str(value)))
            else:
                return None
        return [plain[cell] for cell in cells]

    @property
    def _nulls(self) -> tuple[float, ...]:
        return (self.number("NULL"), *_NULLS)


def read_sections(text: str) -> Las:
    """Parse a file. Its rows may be wrapped over several lines."""
    sections: dict[str, list[tuple[int, str]]] = {}
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.startswith("~"):
            lines = sections.setdefault(line[1:].strip()[:1].upper(), [])
        elif line and not line.startswith("#"):
            lines.append((number, line))
    version, well, parameters, curves = (
        [own for _, line in sections.get(key, []) if (own := _item(line))] for key in "VWPC"
    )
    said = {own.name.upper(): own.value.upper() for own in version}
    if said.get("VERS", "").startswith("3"):
        raise CatfieldError("This is LAS 3. Export the well as LAS 2.0.")
    if not curves or not sections.get("A"):
        raise CatfieldError("The section ~Curve or ~ASCII is empty. Check that the file is whole.")
    if said.get("VERS", "").startswith("1"):
        well = [own if own.name.upper() in _VALUE_FIRST else _turned(own) for own in well]
    cells, firsts = _rows(sections["A"], len(curves), said.get("WRAP", "").startswith("Y"))
    return Las(well + parameters, curves, cells, firsts)


def length_unit(unit: str) -> str | None:
    """Return the unit of length that LAS writes so.

    >>> [length_unit(own) for own in ("F", "FEET", "METRES", "S")]
    ['ft', 'ft', 'm', None]
    """
    return "ft" if unit.upper() == "F" else unit_of(unit.lower()) if unit.isalpha() else None


def _item(line: str) -> Item | None:
    if (match := _ITEM.match(line)) is None:
        return None
    value, colon, description = match[3].rpartition(":")
    if " :" in match[3]:  # then other colons are those of a time or an angle
        value, _, description = match[3].partition(" :")
    value, description = (value, description) if colon else (description, "")
    return Item(match[1].strip(), match[2], value.strip(), description.strip())


def _turned(item: Item) -> Item:
    return item._replace(value=item.description, description=item.value)


def _rows(lines: list[tuple[int, str]], width: int, wrapped: bool) -> tuple[Array, Integers]:
    cells: list[str] = []
    firsts = []
    for number, line in lines:
        own, begun = line.split(), len(cells) % width
        if '"' in line or (len(own) != width and (not wrapped or "'" in line)):
            own = ["".join(parts) for parts in _CELL.findall(_RUN_ON.sub(" ", line))]
        if begun + len(own) > width or not (wrapped or len(own) == width):
            raise CatfieldError(
                f"Line {number} has {len(own)} values, which do not fit the {width} curves. "
                "Correct it, or export the well again."
            )
        firsts += [number] * (not begun and bool(own))
        cells += own
    if len(cells) % width or not cells:
        raise CatfieldError("The last row lacks some values. Check that the file is whole.")
    return np.array(cells, object).reshape(-1, width), np.array(firsts)


def _number(cell: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return np.nan
    return value if math.isfinite(value) else np.nan
