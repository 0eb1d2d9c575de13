"""Reading a hole's name and collar from the rows above the header of its log."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ...tables import holes
from ...tables.names import matching
from ...tables.notation import is_number
from ...tables.units import without_unit
from .. import names

_NUMBER = r"[-+−]?\d+(?:[.,]\d+)*"
_GRID_REFERENCE = re.compile(rf"({_NUMBER}) ?m?E\b\W*({_NUMBER}) ?m?N\b")
_NAMED_VALUE = re.compile(  # a few words, and then one that has a digit
    r"(?<!\w)((?:[^\W\d]+[ .()]*){1,4}?)[ :=#]+([^\s;|,]*\d(?:[^\s;|,]|,\d)*(?: (?:m|ft|feet)\b)?)"
)
_LONGEST_CELL = 200


def facts_above(rows: Sequence[Sequence[str]]) -> dict[str, str]:
    """Return what some rows say of a collar, by name.

    A value may follow its name in the same cell, in the next one, or in the row below.

    >>> facts_above([["Log of well B7, RL = 9 m"], ["East:", "", "5"], ["Y", "TD"], ["7", "30"]])
    {'hole': 'B7', 'RL': '9', 'East': '5', 'Y': '7', 'TD': '30'}
    """
    facts: dict[str, str] = {}
    for name, value in _named_values(rows):
        if matching(names.HOLE, [name]) and not names.ground_columns([name]):
            if not re.match("site|station", name, re.IGNORECASE):
                facts.setdefault("hole", value)
        elif number := _number(f"total {name}" if matching(holes.DEPTH, [name]) else name, value):
            facts.setdefault(*number)
    return facts


def _is_name(text: str) -> bool:
    return names.is_of_collar(text) or bool(matching(holes.DEPTH, [text]))


def _named_values(rows: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    for row, below in zip(rows, [*rows[1:], ()]):
        filled = [at for at, cell in enumerate(row) if cell]
        for at, following in zip(filled, [*filled[1:], None]):
            cell = row[at].strip("#:= ")[:_LONGEST_CELL]
            beside = "" if following is None else row[following]
            name, _, value = (part.strip() for part in cell.replace("=", ":").partition(":"))
            if reference := _GRID_REFERENCE.search(cell):
                yield from zip(("Easting", "Northing"), reference.groups())
            elif within := list(_within(cell)) if value or " " in cell else []:
                whole = len(within) == 1 and value and _is_name(name) and "," not in value
                yield from [(name, value)] if whole else within
            elif _is_name(name):
                is_label = beside.endswith(":") or (
                    _is_name(beside) and not re.search(r"\d", beside)
                )
                if value := value or ("" if is_label else beside) or "".join(below[at : at + 1]):
                    yield name, value


def _within(cell: str) -> Iterator[tuple[str, str]]:
    """Yield the names in a line of text that are followed by a value."""
    for words, value in _NAMED_VALUE.findall(cell):
        parts = words.split()
        endings = (" ".join(parts[first:]) for first in range(len(parts)))
        if name := next((own for own in endings if _is_name(own) and own.count(" ") < 3), None):
            yield name, value


def _number(name: str, value: str) -> tuple[str, str] | None:
    """Return a name and its number. A unit other than the metre moves to the name."""
    if is_number(value.rstrip("°")):
        return name, value if is_number(value) else value.rstrip("°")
    if found := without_unit([value]):
        return name if found[1] in ("", "m") else f"{name} ({found[1]})", found[0][0]
    return (name, value) if re.search("[°º]", value) else None
