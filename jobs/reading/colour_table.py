"""The table behind ``COLOURS``: a column of classes, and their colours in any usual notation."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest

from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ...core.labels import clean_label, find_labels
from .tables.small import SmallTable

_HEX = re.compile("#([0-9a-f]{3})|(?:#|0x)?([0-9a-f]{6})(?:ff)?", re.IGNORECASE)
_NUMBERS = re.compile(r"(?:rgba?)?\(?(\d+)[ ,;:/-]+(\d+)[ ,;:/-]+(\d+)(?:[ ,;:]+[\d.]+)?\)?", re.I)
_CHANNELS = (("r", "red"), ("g", "green"), ("b", "blue"))
_OF_COLOURS = re.compile("colou?r|rgb|hex|farbe|couleur|kleur", re.IGNORECASE)
_WORDS = (  # as in CSS
    "black 000000 white ffffff grey 808080 gray 808080 silver c0c0c0 lightgrey d3d3d3 lightgray "
    "d3d3d3 red ff0000 maroon 800000 darkred 8b0000 pink ffc0cb salmon fa8072 orange ffa500 gold "
    "ffd700 yellow ffff00 lightyellow ffffe0 khaki f0e68c beige f5f5dc tan d2b48c brown a52a2a "
    "sienna a0522d saddlebrown 8b4513 olive 808000 green 008000 darkgreen 006400 lightgreen 90ee90 "
    "lime 00ff00 teal 008080 cyan 00ffff blue 0000ff darkblue 00008b lightblue add8e6 skyblue "
    "87ceeb navy 000080 purple 800080 violet ee82ee magenta ff00ff"
)
_NAMED = dict(re.findall(r"(\w+) (\w+)", _WORDS))


class ColourTable(SmallTable):
    """A row for each class. The first row may hold the columns' names."""

    PARAMETER = "COLOURS"
    SHEET = _OF_COLOURS

    def colours(
        self, labels: Sequence[str], names: Sequence[str], feedback: Feedback
    ) -> dict[str, str]:
        """Return "#rrggbb" for those ``labels`` that it has, or whose ``names``, in its order."""
        rows = [[clean_label(cell) or "" for cell in row] for row in self.rows]
        rows = [row for row in rows if sum(map(bool, row)) > 1]
        columns = [*zip_longest(*rows, fillvalue=""), *_joined_channels(rows)]
        at_of = {cell: find_labels([cell], labels, names)[0] for row in rows for cell in row}
        paint = max(columns, key=_likeness_to_colours, default=())
        if not any(map(as_colour, paint)):
            raise CatfieldError(
                f"{self.name} has no column of colours, so it cannot serve as `COLOURS`. Give "
                "each class one, such as #d9b23f, or its red, green and blue from 0 to 255."
            )
        classes = max(
            (own for own in columns if own is not paint),
            key=lambda own: len({k for cell in own for k in at_of.get(cell, ())}),
        )
        found: dict[str, str] = {}
        for name, cell in zip(classes, paint):
            for label in (labels[k] for k in at_of.get(name, ()) if cell):
                if (colour := as_colour(cell)) is None and not _OF_COLOURS.search(cell):
                    raise CatfieldError(
                        f"{self.name} gives {name} the colour “{cell}”, which is not understood. "
                        "Write it as #d9b23f, or as 217, 178, 63."
                    )
                if colour and found.setdefault(label, colour) != colour:
                    raise CatfieldError(f"{self.name} gives {name} two colours. Keep one.")
        if lacking := [name for label, name in zip(labels, names) if label not in found]:
            (feedback.info if found else feedback.warn)(
                f"`COLOURS` has no colour for {counted(len(lacking), 'class', 'classes')}, which "
                f"keep the usual ones: {listed(lacking, 20)}."
            )
        return found


def as_colour(text: str) -> str | None:
    """Return a colour as "#rrggbb", or None.

    >>> [as_colour(own) for own in ("#FA0", "d9b23f", "rgb(217, 178, 63)", "Light blue", "300,0,0")]
    ['#ffaa00', '#d9b23f', '#d9b23f', '#add8e6', None]
    """
    if match := _HEX.fullmatch(_NAMED.get(text.lower().replace(" ", ""), text)):
        return "#" + (match[2] or "".join(digit * 2 for digit in match[1])).lower()
    match = _NUMBERS.fullmatch(text)
    if match and max(map(int, match.groups())) < 256:
        return "#" + bytes(map(int, match.groups())).hex()
    return None


def _likeness_to_colours(column: Sequence[str]) -> tuple[bool, int, int]:
    count = sum(as_colour(cell) is not None for cell in column)
    marked = sum(cell.startswith("#") for cell in column)
    return bool(count and _OF_COLOURS.search(column[0])), count, marked


def _joined_channels(rows: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    """Return red, green and blue as one column: those named so, or else the three after a class."""
    header = [cell.lower() for cell in rows[0]] if rows else []
    named = [header.index(name) for names in _CHANNELS for name in names if name in header]
    places = named if len(named) == 3 else [1, 2, 3]
    if len(header) <= max(places):
        return []
    return [tuple(" ".join(row[at] for at in places if at < len(row)).strip() for row in rows)]
