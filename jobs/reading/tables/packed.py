"""Two or more coordinates in one cell: WKT, GeoJSON, an ODK geopoint, or "latitude, longitude"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from .body import Body
from .hemispheres import is_side
from .names import DEGREE_NAMES, DEGREES, LETTERS, Pair, name_words
from .notation import angle, is_number, rough_number
from .options import TableOptions
from .sheet import ROWS_BETWEEN_CHECKS

_WKT = re.compile(
    r"(?:SRID=(\d+);)?(?:MULTI)?POINT ?(Z?M?) ?\(+ ?([^(),]+?) ?\)+",
    re.IGNORECASE,
)
_GEOJSON = re.compile(r'\{.*"coordinates" ?: ?\[([^][]+)\].*\}|c\(([^()]+)\)')  # or R's sf
_ZONED = re.compile(r"(\d{1,2} ?[C-X])[ ,;]+(\d{6}\S*?(?: ?m? ?E)?)[ ,;]+(\d{5,}\S*(?: ?m? ?N)?)")
_BETWEEN = (r"\s*[;/|]\s*", r",\s+", r"\s+", ",")
_TWO_ANGLES = (
    re.compile(r"(\d.*?[^\W\d_º])[\s,;/]+(\d.*[^\W\d_º])"),  # the hemisphere after each
    re.compile(r"([^\W\d_] ?\d.*?)[\s,;/]+([^\W\d_] ?\d.*)"),  # or before
)
_X, _Y = f"(?:{DEGREE_NAMES[0]}|x|e|east|easting)", f"(?:{DEGREE_NAMES[1]}|y|n|north|northing)"
_NAMED_ORDER = {
    "xy": re.compile(rf"\b{_X} ?(?:and |und |et |y |e )?{_Y}z?\b"),
    "yx": re.compile(rf"\b{_Y} ?(?:and |und |et |y |e )?{_X}z?\b"),
}
_FROM_A_PHONE = re.compile("geo ?point|gps|geoloc|locali[sz]a|location|posi[ctz]i|standort|ubicac")
_OF_POSITION = re.compile(f"{_FROM_A_PHONE.pattern}|[ck]oord|geom|utm|wgs|коорд|坐标|座標")
_ROWS_JUDGED = 200


class _Position(NamedTuple):
    """A cell's numbers, with the ``order`` of the first two if their notation fixes it."""

    numbers: Sequence[str]
    order: str | None = None
    zone: str = ""
    srid: str = ""


def is_packed(cell: str, name: str = "") -> bool:
    """Tell whether a cell holds a position: by its notation, its precision or its column's name."""
    found = _unpack(cell)
    if found is None:
        return False
    precise = all(re.search(r"[.,]\d{3}|\d{6}|°", number) for number in found.numbers[:2])
    return bool(found.order or precise or _names_position(name))


def find_packed(body: Body, named: int | None = None) -> list[int]:
    """Return the columns of which most cells hold a position. The user has ``named`` one."""
    found = []
    for at, cells in enumerate(body.columns):
        name = "position" if at == named else body.header[at]
        some = [cell for cell in cells[:_ROWS_JUDGED] if any(map(str.isdigit, cell))]
        if 2 * sum(is_packed(cell, name) for cell in some) > len(some):
            found.append(at)
    return found


def split_packed(body: Body, at: int, options: TableOptions, feedback: Feedback) -> Pair:
    """Give a column's coordinates columns of their own, and return those of x and y."""
    found = []
    for row, cell in enumerate(body.columns[at]):
        if row % ROWS_BETWEEN_CHECKS == 0:
            feedback.step()
        found.append(_unpack(cell) or _Position(()))
    first = next(position for position in found if position.numbers)
    order, degrees = _order(body.names[at], found, options, feedback)
    rows = []
    for position in found:
        one, other, z = [*position.numbers, "", "", ""][:3]
        x, y = (one, other) if (position.order or order) == "xy" else (other, one)
        rows.append((x, y, z, position.zone))
    added = [
        body.add(name, list(cells))
        for name, cells in zip(("point_x", "point_y", "point_z", "point_utm_zone"), zip(*rows))
        if any(cells)
    ]
    if first.srid not in ("", "4326") and options.crs is None:
        feedback.warn(f"{body.names[at]} names the CRS EPSG:{first.srid}. To use it, set `CRS`.")
    return Pair(added[0], added[1], DEGREES if degrees else LETTERS)


def _names_position(name: str) -> bool:
    words = " ".join(name_words(name))
    return any(pattern.search(words) for pattern in (_OF_POSITION, *_NAMED_ORDER.values()))


def _unpack(cell: str) -> _Position | None:
    if is_number(cell) or len(cell) > 200:
        return None
    if match := _WKT.fullmatch(cell):
        numbers = match[3].split()[: 2 if match[2].upper() == "M" else 3]
        return _Position(numbers, "xy", srid=match[1] or "") if numbers[1:] else None
    if match := _GEOJSON.fullmatch(cell):
        numbers = (match[1] or match[2]).replace(",", " ").split()
        return _Position(numbers, "xy", srid="4326" if match[1] else "") if numbers[1:] else None
    if match := _ZONED.fullmatch(cell):
        return _Position(match.groups()[1:], "xy", zone=match[1])
    cell = cell.removeprefix("geo:").strip("()[] ")
    for pattern in _TWO_ANGLES:
        if match := pattern.fullmatch(cell):
            one, other = ((angle(part) or (0, ""))[1] for part in match.groups())
            for order, x, y in (("yx", other, one), ("xy", one, other)):
                if is_side(x, 0) and is_side(y, 1):
                    return _Position(match.groups(), order)
    for between in _BETWEEN:
        parts = re.split(between, cell)
        if 2 <= len(parts) <= 4 and all(is_number(p) or ("°" in p and angle(p)) for p in parts):
            return _Position(parts)
    return None


def _order(
    name: str, found: Sequence[_Position], options: TableOptions, feedback: Feedback
) -> tuple[str, bool]:
    """Return which axis comes first where the notation leaves it open, and if they are degrees."""
    found = [position for position in found if position.numbers]
    sizes = np.abs([list(map(rough_number, position.numbers[:2])) for position in found])
    words = " ".join(name_words(name))
    small = bool(np.median(sizes.max(axis=1)) <= 360)
    if all(position.order for position in found):
        return "xy", small and found[0].srid == "4326"
    named = next((order for order, names in _NAMED_ORDER.items() if names.search(words)), None)
    planar = options.crs is not None and not options.crs.geographic
    lettered = named is not None and not re.search("|".join(DEGREE_NAMES), words)
    degrees = small and not planar and not lettered
    if options.axis_order or named:
        return options.axis_order or named or "", degrees
    beyond = (np.median(sizes, axis=0) > 90).tolist()
    if degrees and beyond[0] != beyond[1]:
        return "xy" if beyond[0] else "yx", True
    if degrees and ("geopoint" in words.replace(" ", "") or len(found[0].numbers) == 4):
        feedback.info(f"{name} is a geopoint: latitude, longitude, altitude and accuracy.")
        return "yx", True
    if degrees and not _FROM_A_PHONE.search(words):
        raise CatfieldError(
            f"{name} holds two coordinates, such as {' and '.join(found[0].numbers[:2])}, and the "
            "table does not tell which is the latitude. Set `AXIS_ORDER`."
        )
    first = "latitude" if degrees else "easting"
    feedback.warn(f"In {name}, the {first} is taken to come first. If not, set `AXIS_ORDER`.")
    return "yx" if degrees else "xy", degrees
