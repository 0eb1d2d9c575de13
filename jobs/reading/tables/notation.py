"""How people write numbers and angles."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

MARKS = (".", ",")

_SPACERS = " \xa0\u202f\u2009'’"
_MINUS = "−–‐‑"


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:[{group}][0-9]{{3}})+|(?:[{_SPACERS}][0-9]{{3}})+)"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if group == "," else ""
    digits = rf"(?:[0-9]+|{grouped}{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return re.compile(rf"[-+{_MINUS}]?(?:{digits})(?:[eE][-+]?[0-9]{{1,3}})?")


NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
"""What a number looks like, by its decimal mark. The other mark may set off thousands."""

_SIMPLE_LINES = {mark: re.compile(rf"(?:-?[0-9]+(?:[{mark}][0-9]+)?\n)*") for mark in MARKS}
_SIGNS = {**dict.fromkeys(_SPACERS), **dict.fromkeys(_MINUS, "-")}
_TO_PLAIN = {
    ".": str.maketrans({**_SIGNS, ",": None}),
    ",": str.maketrans({**_SIGNS, ".": None, ",": "."}),
}
_PART = r"([0-9]{1,3}(?:[.,][0-9]+)?)"
_SIDE = r"((?:[^\W\d_º]\.? ?){0,10}?)"
_MINUTES = rf"(?: ?[°º˚*D:度] ?|[- ]){_PART}"
_SECONDS = rf"(?: ?['′’´`M:分] ?|[- ]){_PART} ?(?:[\"″”“秒]|['′’´`]{{2}})?"
_ANGLE = re.compile(
    rf"{_SIDE} ?([-+{_MINUS}]?){_PART}"
    rf"(?:{_MINUTES}(?:{_SECONDS}| ?['′’´`分])?| ?[°º˚度])? ?{_SIDE}",
    re.IGNORECASE,
)
_DEGREES = re.compile(r" ?deg(?:rees?)?\b\.?", re.IGNORECASE)
_FIRST_NUMBER = re.compile(r"-?\d+(?:[.,]\d+)?")


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number with either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in NUMBER.values())


def rough_number(cell: str) -> float:
    """Return the first number in a cell, or NaN: enough to judge a column by, but not to read it.

    >>> rough_number("2,5 m"), rough_number("N 47°08'"), rough_number("NA")
    (2.5, 47.0, nan)
    """
    match = _FIRST_NUMBER.search(cell)
    return float(match[0].replace(",", ".") if match else "nan")


def fitting_marks(cells: Sequence[str], marks: Iterable[str]) -> set[str]:
    """Return those of the decimal marks with which every cell is a number.

    >>> fitting_marks(["1.234", "5.5"], MARKS), sorted(fitting_marks(["1.234", "5"], MARKS))
    ({'.'}, [',', '.'])
    """
    lines = "\n".join(cells) + "\n"
    whole = lines.count("\n") == len(cells)
    return {
        mark
        for mark in marks
        if (whole and _SIMPLE_LINES[mark].fullmatch(lines))  # the usual case, in one pass
        or all(map(NUMBER[mark].fullmatch, cells))
    }


def plain(text: str, mark: str) -> str:
    """Return numbers with the decimal mark ``mark`` as Python writes them.

    >>> plain("−1.234,5", ","), plain("1'234.5", ".")
    ('-1234.5', '1234.5')
    """
    return text.translate(_TO_PLAIN[mark])


def angle(cell: str) -> tuple[float, str] | None:
    """Return degrees and the word beside them, as yet unheeded; or None if the cell is no angle.

    >>> angle("47°30'36\\"S"), angle("W 6 15.0"), angle("-6,5°"), angle("47°61'")
    ((47.51, 'S'), (6.25, 'W'), (-6.5, ''), None)
    """
    match = _ANGLE.fullmatch(_DEGREES.sub("°", " ".join(cell.split())))
    if match is None:
        return None
    before, sign, *written, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    side = (before + after).strip()
    if (before and after) or (side and sign):
        return None
    if any(part >= 60 for part in parts[1:]) or not all(map(float.is_integer, parts[:-1])):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return degrees if sign in ("", "+") else -degrees, side
