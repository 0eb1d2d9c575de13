"""Longitudes and latitudes in degrees and minutes: in one cell, in several, or as NMEA has them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from .body import Body
from .columns import Typist
from .hemispheres import is_side
from .names import DEGREE_NAMES, DEGREES, Pair, name_words
from .notation import angle, rough_number

_NMEA = re.compile(r"(\D*?)([0-9]{1,3})([0-5][0-9][.,][0-9]+)(\D*)")
_STEMS = [re.compile(f"(?:gps)?(?:{names})") for names in DEGREE_NAMES]
_COMPASS = ({"e", "east", "w", "west"}, {"n", "north", "south"})
_SIXTIETHS = re.compile("m|mm|min.*|s|ss|se[ckg].*|мин.*|сек.*|分|秒|")
_NO_PART = re.compile("err|error|acc|accuracy|precision|sd|std|sigma|max")
_SIGNS = "°º˚'′’\"″” "
_ROWS_JUDGED = 1000


def join_parts(body: Body, feedback: Feedback, given: Sequence[int] = ()) -> Pair | None:
    """Add a longitude and a latitude, if their degrees and minutes have columns of their own.

    ``given`` are the user's columns of x and y, which must then be those of the degrees.
    """
    parts = [_parts(body, axis) for axis in (0, 1)]
    if not all(parts) or any(at != own[0] for at, own in zip(given, parts)):
        return None
    added = []
    for name, columns in zip(("longitude", "latitude"), parts):
        rows = zip(*(body.columns[at] for at in columns))
        added.append(body.add(f"{name}_dms", list(map(_joined, rows))))
        feedback.info(f"Joined {', '.join(body.names[at] for at in columns)} into a {name}.")
    return Pair(added[0], added[1], DEGREES, frozenset({"dms"}), (parts[0], parts[1]))


def is_nmea(body: Body, pair: Pair) -> bool:
    """Tell whether both columns are written as ddmm.mmmm, and cannot be plain degrees."""
    telling = False
    for at, limit in ((pair.x, 180), (pair.y, 90)):
        for cell in body.columns[at][:_ROWS_JUDGED]:
            if any(map(str.isdigit, cell)):
                match = _NMEA.fullmatch(cell)
                if match is None or int(match[2]) > limit:
                    return False
                telling |= int(match[2]) > 3 or match[2].startswith("0")
    return telling


def read_angles(
    body: Body, at: int, axis: int, typist: Typist, nmea: bool, feedback: Feedback
) -> tuple[Floats, list[str]] | None:
    """Return degrees ``(n,)`` and each cell's hemisphere, or None if these are not angles."""
    cells, name = body.columns[at], body.names[at]

    def read(cell: str) -> tuple[float, str] | None:
        return angle(_NMEA.sub(r"\1\2 \3\4", cell) if nmea else cell)

    def is_marked(cell: str) -> bool:
        found = None if typist.is_missing(cell) else read(cell)
        if found is None or (found[1] and not (is_side(found[1], 0) or is_side(found[1], 1))):
            return False
        return nmea or re.search(r"[^-+−\d.,]", cell) is not None or cell.count("-") > 1

    example = next(filter(is_marked, cells[:_ROWS_JUDGED]), None)
    if example is None:
        return None
    values, sides = np.full(len(cells), np.nan), [""] * len(cells)
    for row, cell in enumerate(cells):
        if row % 4096 == 0:
            feedback.step()
        if not typist.is_missing(cell):
            found = read(cell)
            if found is None or (found[1] and not is_side(found[1], axis)):
                raise CatfieldError(
                    f"{name} holds angles, but row {body.numbers[row]} has “{cell}”, which is no "
                    f"{('longitude', 'latitude')[axis]}. Correct it, or check `X_FIELD` and "
                    "`Y_FIELD`."
                )
            values[row], sides[row] = found
    said = f"“{example}” was read as {values[cells.index(example)]:.8g}°"
    if nmea:
        feedback.warn(
            f"{name} holds degrees and minutes as NMEA writes them, ddmm.mmmm: {said}. If they "
            "are lengths on a plane, set their CRS."
        )
    else:
        feedback.info(f"{name} holds angles: {said}.")
    return values, sides


def _parts(body: Body, axis: int) -> tuple[int, ...]:
    """Return the columns of an axis's whole degrees, its minutes and perhaps its seconds."""
    words = [name_words(name) for name in body.header]
    named = [at for at, own in enumerate(words) if any(map(_STEMS[axis].match, own))]
    if not named:  # a bare letter needs its minutes named
        named = [at for at, own in enumerate(words) if _COMPASS[axis] & set(own)]
        named *= any({"min", "minutes"} & set(words[at]) for at in named)
    for first in named:
        if not _holds(body.columns[first], (360, 90)[axis], whole=True):
            continue
        parts = [first]
        while len(parts) < 3 and _holds(body.columns[parts[-1]], 360, whole=True):
            beside = parts[-1] + 1
            plain = beside < len(words) and _SIXTIETHS.fullmatch("".join(words[beside][:1]))
            at = beside if plain else next((at for at in named if at >= beside), None)
            if at is None or any(map(_NO_PART.fullmatch, words[at])):
                break
            if not _holds(body.columns[at], 60, whole=False):
                break
            parts.append(at)
        if len(parts) > 1:
            return tuple(parts)
    return ()


def _holds(cells: Sequence[str], limit: float, *, whole: bool) -> bool:
    """Tell whether most numbers are within a limit. A slip among them is reported later."""
    values = np.abs([rough_number(cell) for cell in cells[:_ROWS_JUDGED]])
    values = values[np.isfinite(values)]
    return bool(len(values) and np.median(values) <= limit and not (whole and (values % 1).any()))


def _joined(parts: Sequence[str]) -> str:
    if not all(any(map(str.isdigit, part)) for part in parts[:2]):
        return ""
    negative = any(part.startswith(("-", "−")) for part in parts)
    return "-" * negative + " ".join(part.strip(f"{_SIGNS}-−") for part in parts).strip()
