"""Strikes and dips as geologists write them: 010, N10E, NE-SW, 44W, 010/44 W and 44→280."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ....core.labels import NUMBER, clean_label

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS = {point: 22.5 * number for number, point in enumerate(_POINTS.split())}
_WORDS = {
    "(NORTH|SOUTH)[ -]?(?=EAST|WEST)": lambda found: found[1][0],
    "NORTH|SOUTH|EAST|WEST": lambda found: found[0][0],
    "VERT(ICAL)?": "90",
    "HORIZ(ONTAL)?|FLAT": "0",
    "[°º˚()]|DEG(REES?)?": " ",
    "[−–—]": "-",
}
_MISSING = re.compile(r"|-+|\?+|N/?[AD]|NAN|NULL|NONE|UNKNOWN")
_ANGLE = r"\d+(?:\.\d+)?"
_SIDE = "[NESW]{1,3}"
_DIRECTION = rf"[NS] ?{_ANGLE}(?: ?[EW])?|{_ANGLE}|{_SIDE}(?: ?- ?{_SIDE})?"
_BETWEEN = r" ?(?:[/\\,;:|→>]|->|-|TO(?:WARDS?)?) ?| "
_PAIR = re.compile(rf"({_DIRECTION})(?:{_BETWEEN})({_ANGLE}) ?[/,]? ?({_SIDE})?")
_DIP_FIRST = re.compile(rf"({_ANGLE}) ?({_SIDE})?(?:{_BETWEEN})({_DIRECTION})")


class Notation(NamedTuple):
    """What one cell says, in degrees, with NaN for what it does not.

    Attributes:
        side: the point of the compass towards which the beds dip.
        rough: the direction is itself only a point of the compass.
        bearing: the direction is written from north or south, as in N10E, or as a line, as in N-S.
    """

    direction: float = math.nan
    dip: float = math.nan
    side: float = math.nan
    rough: bool = False
    bearing: bool = False


def tidy(value: object) -> str:
    """Return a cell in capitals, without signs of degrees, and empty if it says "missing"."""
    text = (clean_label(value) or "").upper()
    for pattern, short in _WORDS.items():
        text = re.sub(pattern, short, text)  # type: ignore[call-overload]
    text = re.sub(r"(?<=\d),(?=\d(?!\d))" if "/" in text else r"^\d+,\d\b(?!\d)", _point, text)
    text = " ".join(text.split())
    return "" if _MISSING.fullmatch(text) else text


def compass(text: str) -> float:
    """Return the azimuth of a point of the compass, and NaN for any other text."""
    return _COMPASS.get(text, math.nan)


def read_direction(text: str, dip_first: bool = False) -> Notation | None:
    """Read a direction, alone or with its dip. Return None if it is not understood.

    >>> [read_direction(text)[:3] for text in ("N10W", "S 30 E / 44 SW", "NE-SW")]
    [(350.0, nan, nan), (150.0, 44.0, 225.0), (45.0, nan, nan)]
    >>> read_direction("44->280", dip_first=True)[:2], read_direction("N10X")
    ((280.0, 44.0), None)
    """
    if not text or NUMBER.fullmatch(text):
        return Notation(float(text or "nan"))
    if re.fullmatch(_DIRECTION, text):
        return _written(text)
    if alone := re.fullmatch(rf"({_DIRECTION}) ?/? ?({_SIDE})", text):
        return _written(alone[1], side=alone[2])
    pair, turned = _PAIR.fullmatch(text), _DIP_FIRST.fullmatch(text)
    if turned and (dip_first or not pair):
        return _written(turned[3], turned[1], turned[2])
    return _written(*pair.groups()) if pair else None


def read_dip(text: str) -> Notation | None:
    """Read a dip, with or without its side. Return None if it is not understood.

    >>> read_dip("44 SW")[1:3], read_dip("W44")[1:3]
    ((44.0, 225.0), (44.0, 270.0))
    """
    if not text or NUMBER.fullmatch(text):
        return Notation(dip=float(text or "nan"))
    side = re.sub(rf"[ /,]*{_ANGLE}(?: ?TO)?[ /,]*", "", text, count=1)
    dip = re.search(_ANGLE, text)
    return Notation(dip=float(dip[0]), side=_COMPASS[side]) if dip and side in _COMPASS else None


def dip_comes_first(texts: list[str]) -> bool:
    """Tell the order of a field's pairs: a direction may be over 90, or have three digits.

    >>> dip_comes_first(["44/080", "12/075"]), dip_comes_first(["44/80", "120/75"])
    (True, False)
    """
    pairs = [re.findall(_ANGLE, text) for text in texts if not NUMBER.fullmatch(text)]
    first, second = (
        sum(float(p[at]) > 90 or len(p[at].split(".")[0]) > 2 for p in pairs if len(p) == 2)
        for at in (0, 1)
    )
    return second > first


def _written(direction: str, dip: str = "nan", side: str | None = None) -> Notation | None:
    azimuth, bearing = _azimuth(direction), bool(re.match(r"[NS] ?\d|.*-", direction))
    if math.isnan(azimuth) or (side and side not in _COMPASS):
        return None
    return Notation(azimuth, float(dip), compass(side or ""), direction in _COMPASS, bearing)


def _azimuth(text: str) -> float:
    """Return the azimuth of what fits ``_DIRECTION``, or NaN. North is 360, as 0 may be a code."""
    if NUMBER.fullmatch(text):
        return float(text)
    if bearing := re.fullmatch(rf"([NS]) ?({_ANGLE}) ?([EW]?)", text):
        start, angle, towards = bearing.groups()
        if start == "S" and not towards:
            return math.nan
        clockwise = (start == "N") == (towards != "W")
        return (_COMPASS[start] + float(angle) * (1 if clockwise else -1)) % 360 or 360.0
    first, *other = (compass(end.strip()) for end in text.split("-"))
    return math.nan if other and abs(other[0] - first) != 180 else first or 360.0


def _point(found: re.Match[str]) -> str:
    return found[0].replace(",", ".")
