"""Bringing points from several UTM or Gauss–Krüger zones into the zone of their CRS.

A row's zone stands in a column, or is written before its easting.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ...space.gis import Crs, Gis
from ...space.usage import ZONE_PLACE, lie_within
from .body import Body
from .names import matching, name_words

_ZONE = "zone|zona|zon|sone|strefa|vyohyke|streifen|faja|зона|带号"
_CERTAIN = f"utm|mga|amg|gzd|huso|fuso|fuseau|meridianstreifen|(?:gk|gausskruger|grid)(?:{_ZONE})"
ZONE_COLUMN = re.compile(
    f"(?:point|wgs84|gda\\d*)?(?:(?:{_ZONE}|{_CERTAIN})\\d*){{1,2}}(?:nr|no|num|number)?"
)
_BAND_COLUMN = re.compile("(?:utm|lat|latitude|zone)?(?:band|banda|letter|hemis.*|ns)")
_CELL = re.compile(r"(?:[^\W\d]+ ?){0,2}?(-?)(\d{1,2})(?:\.0)? ?([^\W\d]*)")
_PREFIXED = re.compile(r"(\d{1,2} ?[C-X]) +(\d{6}.*)")
_PARAMETERS = (
    "Latitude of natural origin",
    "Longitude of natural origin",
    "Scale factor at natural origin",
    "False easting",
    "False northing",
)
_UTM_SCALE = 0.9996
_SOUTHERN_ORIGIN = 10_000_000.0
_CENTRAL_EASTING = 500_000.0
_EASTINGS = (100_000, 900_000)
_BAND_S = (3_540_000, 4_440_000)  # the northings from 32° to 40° north
_FARTHEST = 3  # zones from the CRS's own
_MOST_ZONES = 120  # around the earth, at 3° each


@dataclass(frozen=True)
class _Mercator:
    """A transverse Mercator projection."""

    latitude: float
    meridian: float
    scale: float
    easting: float
    northing: float
    ellipsoid: str

    @classmethod
    def of(cls, crs: Crs) -> _Mercator | None:
        found = [re.search(rf'"{name}",\s*([-\d.eE+]+)', crs.wkt) for name in _PARAMETERS]
        shape = re.search(r'ELLIPSOID\["[^"]*",\s*([\d.]+),\s*([\d.]+)', crs.wkt)
        if '"Transverse Mercator"' not in crs.wkt or crs.unit != "m" or not (shape and all(found)):
            return None
        latitude, meridian, scale, easting, northing = (float(own[1]) for own in found if own)
        return cls(latitude, meridian, scale, easting, northing, f"+a={shape[1]} +rf={shape[2]}")

    def crs(self, gis: Gis) -> Crs:
        return gis.crs(
            f"+proj=tmerc +lat_0={self.latitude} +lon_0={self.meridian} +k={self.scale} "
            f"+x_0={self.easting} +y_0={self.northing} {self.ellipsoid} +units=m +no_defs"
        )

    def meridians(self, zones: Integers) -> Floats | None:
        """Return the central meridians ``(n,)`` of zones, if they are neighbours of this one."""
        east = self.meridian % 360
        numberings = [(east / 3, 3), ((east + 3) / 6, 6), ((self.meridian + 75) / 3, 3)]
        if self.scale == _UTM_SCALE:  # else Gauss–Krüger's: of 3°, of 6°, and in Argentina
            numberings = [((self.meridian + 183) / 6, 6)]
        for own, width in numberings:
            steps = (zones - own + 180 / width) % (360 / width) - 180 / width
            written = self.easting // ZONE_PLACE in (0, own)
            centred = self.easting % ZONE_PLACE == _CENTRAL_EASTING
            if own % 1 == 0 and written and centred and np.abs(steps).max() <= _FARTHEST:
                return (self.meridian + steps * width + 180) % 360 - 180
        return None


def split_zone_off(body: Body, easting: int) -> None:
    """Give the zone a column of its own, if the eastings are written like "32U 500171"."""
    cells = body.columns[easting]
    if _PREFIXED.fullmatch(cells[0]):
        found = list(map(_PREFIXED.fullmatch, cells))
        body.add("point_utm_zone", [match[1] if match else "" for match in found])
        body.columns[easting] = [match[2] if match else cell for match, cell in zip(found, cells)]


def into_one_zone(body: Body, xy: Floats, crs: Crs | None, gis: Gis, feedback: Feedback) -> Floats:
    """Return finite ``xy (n, 2)`` in the zone of ``crs``, or refuse zones that cannot be joined."""
    prefixes, eastings = np.divmod(xy[:, 0], ZONE_PLACE)
    possible = (prefixes >= 0) & (prefixes <= _MOST_ZONES)
    if not (possible & (eastings > _EASTINGS[0]) & (eastings < _EASTINGS[1])).all():
        return xy
    prefixes = prefixes.astype(np.intp)
    own = None if crs is None else _Mercator.of(crs)
    bare = np.column_stack([eastings, xy[:, 1]])
    if prefixes.all():
        if crs is None or own is None or (prefixes == own.easting // ZONE_PLACE).all():
            return xy
        meridians = own.meridians(prefixes)
        if meridians is None or lie_within(gis, xy[:, ::-1], crs):
            return xy
        feedback.warn(
            f"As written, eastings such as {xy[prefixes.argmax(), 0]:.10g} lie outside the area of "
            f"{crs.name}. They begin with a zone number ({_spelt(prefixes)}), so the points were "
            "moved from that zone into the CRS's."
        )
        return _moved(bare, meridians, np.full(len(xy), own.northing), own, gis)
    for at in [] if prefixes.any() else matching(ZONE_COLUMN, body.header):
        moved = _by_column(body, at, xy, crs, own, gis, feedback)
        if moved is not None:
            return moved
    return xy


def _by_column(
    body: Body,
    at: int,
    xy: Floats,
    crs: Crs | None,
    own: _Mercator | None,
    gis: Gis,
    feedback: Feedback,
) -> Floats | None:
    """Apply a column of zones. Return None if they are zones of another kind, as of vegetation."""
    name, cells = body.names[at], body.columns[at]
    parsed = {cell: _CELL.fullmatch(cell) for cell in set(cells)}
    known = {cell: match for cell, match in parsed.items() if match and 1 <= int(match[2]) <= 60}
    certain = re.search(_CERTAIN, "".join(name_words(name))) is not None
    if not known or (len(known) < len(parsed) and not certain):
        return None
    if len(known) < len(parsed):
        if len(known) == 1 and set(parsed) - set(known) == {""}:
            cells = [next(iter(known))] * len(cells)
        else:
            row = next(row for row, cell in enumerate(cells) if cell not in known)
            raise CatfieldError(
                f"{name} gives the coordinates' zone, but row {body.numbers[row]} has "
                f"“{cells[row]}”. Correct it, or rename the column if it means something else."
            )
    zones = np.array([int(known[cell][2]) for cell in cells])
    bands = [body.columns[band] for band in matching(_BAND_COLUMN, body.header)]
    letters = ["SOUTH" if known[cell][1] else known[cell][3].upper() for cell in cells]
    letters = [cell.upper() for cell in bands[0]] if bands and not any(letters) else letters
    northings = _false_northings(letters, xy[:, 1], own.northing if own else 0.0)
    meridians = None if own is None else own.meridians(zones)
    if not (certain or _meet_at_edges(zones, xy[:, 0]) or (all(letters) and np.ptp(zones) == 0)):
        if own is not None and meridians is not None and (meridians != own.meridian).any():
            feedback.warn(
                f"{name} has {_spelt(zones)}, which is not taken as the coordinates' zone. If it "
                "is, rename the column to “UTM zone” or “GK zone”, or check CRS."
            )
        return None
    if crs is not None and own is not None and meridians is not None:
        if own.scale != _UTM_SCALE:
            northings[:] = own.northing
        other = (meridians != own.meridian) | (northings != own.northing)
        if other.any():
            (feedback.warn if other.all() else feedback.info)(
                f"Moved {counted(int(other.sum()), 'point')} into {crs.name}, from the zone that "
                f"{name} gives: {listed(sorted(set(np.array(cells)[other].tolist())))}."
            )
        return _moved(xy, meridians, northings, own, gis)
    example = f"EPSG:{(32700 if northings[0] else 32600) + zones[0]} for UTM on WGS 84"
    if np.ptp(zones) or np.ptp(northings):
        raise CatfieldError(
            f"{name} puts the points in several zones ({listed(sorted(known))}). Set `CRS` to one "
            f"of them, such as {example}, and the others are moved into it."
        )
    if certain or crs is None:
        feedback.warn(f"{name} gives the zone {cells[0]}. Set `CRS` to it, such as {example}.")
    return xy


def _meet_at_edges(zones: Integers, eastings: Floats) -> bool:
    """Tell whether zones are neighbours, each one's points lying towards the next one's."""
    distinct = np.unique(zones)
    return len(distinct) > 1 and all(
        west + 1 == east
        and eastings[zones == west].max() > _CENTRAL_EASTING + 50_000
        and eastings[zones == east].min() < _CENTRAL_EASTING - 50_000
        and np.median(eastings[zones == west]) > np.median(eastings[zones == east]) + 100_000
        for west, east in zip(distinct, distinct[1:])
    )


def _false_northings(letters: list[str], northings: Floats, default: float) -> Floats:
    """Read hemispheres and latitude bands. An S may be either, and the band S is in the north."""
    found = np.full(len(letters), default)
    marks = np.array(letters)
    for letter in set(letters) - {""}:
        rows = marks == letter
        if letter == "S":
            in_band = (northings > _BAND_S[0]) & (northings < _BAND_S[1])
            found[rows & ~in_band] = _SOUTHERN_ORIGIN
        else:
            south = letter < "N" if len(letter) == 1 else letter[0] in "SZ"
            found[rows] = _SOUTHERN_ORIGIN * south
    return found


def _moved(xy: Floats, meridians: Floats, northings: Floats, own: _Mercator, gis: Gis) -> Floats:
    """Reproject within one datum, from zones whose eastings have no number before them."""
    moved = xy + np.array([own.easting - _CENTRAL_EASTING, 0])
    for meridian, northing in set(zip(meridians.tolist(), northings.tolist())):
        if (meridian, northing) != (own.meridian, own.northing):
            rows = (meridians == meridian) & (northings == northing)
            theirs = replace(own, meridian=meridian, easting=_CENTRAL_EASTING, northing=northing)
            moved[rows] = gis.transform(xy[rows], theirs.crs(gis), own.crs(gis))
    return moved


def _spelt(zones: Integers) -> str:
    return listed([str(zone) for zone in np.unique(zones)])
