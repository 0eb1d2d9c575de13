"""Units of length, as they are written in a column's name or in its cells."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .names import name_words

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254, "km": 1000.0}
"""The length of each unit."""

_SPELLINGS = {
    "m": "m|м|米|mts?|met(?:re|er|ro|ri)s?",
    "cm": "cm|см|厘米|centimet(?:re|er|ro|ri)s?",
    "mm": "mm|мм|millimet(?:re|er)s?",
    "ft": "ft|feet|foot|f(?=b)|pies|pieds|['′]",
    "in": 'in|inch(?:es)?|["″]',
    "km": "km|км",
}
_DATUM = (
    "a?m?sl|ahd|a?od|[ab]gl|b(?:[glm]{1,2}s|m?sl|sf|c|k?b|rt|toc)|r?kb|rt|md|tvd(?:ss)?|ss|navd|ngvd"
    "|nn|nhn|nap|snm|slm|um|unn|unhn|ugok"
)
_UNITS = {unit: re.compile(f"(?:{own})(?:{_DATUM})?") for unit, own in _SPELLINGS.items()}
_JOINED = re.compile(f"(cm|(?<![aei])(?<!so)ft|feet)(?:{_DATUM})?$")  # but not "Drift"
_MARK = re.compile(r"[(\[](['′])[)\]]")
_MEASURE = re.compile(r"(?:[ENXY] ?[:=]? ?)?([-+−]?[\d.,](?:[\d.,'’\s]*\d)?) ?(\D*)")

UNIT_IN_NAME = f"(?:in|en|em)?(?:{'|'.join(_SPELLINGS.values())})?(?:{_DATUM})?"
"""A pattern for what may follow a length's name, once blanks and signs are left out."""


def unit_in_name(name: str) -> str | None:
    """Return the unit that a column's name gives.

    >>> [unit_in_name(name) for name in ("Depth in cm", "top_ft", "mFrom", "RL (mAHD)", "from")]
    ['cm', 'ft', 'm', 'm', None]
    """
    words = name_words(name)
    words = [word for word in words[:-1] if word != "in"] + words[-1:]
    joined = _JOINED.search("".join(words)) or _MARK.search(name)
    return next(filter(None, map(_unit, [*words, joined[1] if joined else ""])), None)


def without_unit(cells: Sequence[str]) -> tuple[list[str], str] | None:
    """Return the numbers in cells that share one unit, and that unit, which may be "".

    An axis may stand with the unit. Cells without a digit stay as they are.

    >>> without_unit(["20 cm", "35", "NA"]), without_unit(["500171 mE"])
    ((['20', '35', 'NA'], 'cm'), (['500171'], 'm'))
    >>> without_unit(["20 cm", "1.2 m"]), without_unit(["20 or so"])
    (None, None)
    """
    numbers, suffixes = [], set()
    for cell in cells:
        match = _MEASURE.fullmatch(cell)
        if match is None and any(map(str.isdigit, cell)):
            return None
        numbers.append(match[1] if match and match[1] != cell else cell)
        suffixes.add(match[2] if match else "")
    bare = (re.sub(r"(?:^|(?<=[m ]))[EN]$|[\s.]", "", suffix) for suffix in suffixes)
    units = {_unit("".join(name_words(suffix)) or suffix) for suffix in bare if suffix}
    if None in units or len(units) > 1 or numbers == list(cells):
        return None
    return numbers, next(iter(units), None) or ""


def _unit(word: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if pattern.fullmatch(word)), None)
