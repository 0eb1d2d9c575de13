"""The grids and datums that files name, and what to do when ``CRS`` says otherwise."""

from __future__ import annotations

import re

import numpy as np

from .....core.base.errors import CatfieldError
from ....space.gis import Gis
from ....space.usage import lie_within
from ..table import LogTable

IRISH_GRID, ITM = "EPSG:29903", "EPSG:2157"

_GRIDS = {  # by their names without blanks or signs
    "OSGB(?:19)?(?:36)?|OS|BNG|(?:British|OS|UK|OSGB(?:36)?)NationalGrid": "EPSG:27700",
    "ITM|IrishTransverseMercator|IRENET95": ITM,
    "OSN?I|IN?G|IG75|TM75|Irish(?:National)?Grid": IRISH_GRID,
    "TM65|IG65": "EPSG:29902",
    "HK(?:19)?80(?:Grid)?": "EPSG:2326",
    "NZTM(?:2000)?": "EPSG:2193",
    "NZMG": "EPSG:27200",
    "SVY21": "EPSG:3414",
    "RD(?:New)?": "EPSG:28992",
}
_DATUMS = {  # the code of latitude and longitude, and that of UTM zones less the zone's number
    "WGS(?:19)?84": (4326, 32600),
    "ETR[SF](?:19)?89": (4258, 25800),
    "ED(?:19)?50": (4230, 23000),
    "NAD(?:19)?83": (4269, 26900),
    "NAD(?:19)?27": (4267, 26700),
    "GDA2020": (7844, 7800),
    "GDA(?:19)?94": (4283, 28300),
    "OSGB|Airy": (4277, None),
    "TM75|Ireland1975": (4300, None),
    "TM65|Ireland1965": (4299, None),
    "IRENET": (4173, None),
    "HK(?:19)?80": (4611, None),
    "NZGD2000": (4167, None),
    "NZGD(?:19)?49": (4272, None),
}
_CODE = re.compile(r"EPSG\W*(\d{4,5})\b|^\s*(\d{4,5})\s*$", re.IGNORECASE)
_ZONE = re.compile(r"(?:UTM|MGA|zone)[\W_]*(\d\d?)(?!\d) ?(S(?:outh)?\b)?", re.IGNORECASE)
_SAME_PLACE = 5.0  # metres, within which two systems are realisations of one grid


def grid_named(name: str) -> str | None:
    """Return the CRS of eastings and northings.

    >>> [grid_named(own) for own in ("OSI", "ED50 / UTM zone 31N", "EPSG:2157", "LOCAL")]
    ['EPSG:29903', 'EPSG:23031', 'EPSG:2157', None]
    """
    if code := _CODE.search(name):
        return f"EPSG:{code[1] or code[2]}"
    if (zone := _ZONE.search(name)) and (first := _datum(name)[1]):
        return f"EPSG:{first + int(zone[1]) + 100 * (first == 32600 and bool(zone[2]))}"
    return next((crs for own, crs in _GRIDS.items() if re.fullmatch(own, _bare(name), re.I)), None)


def datum_named(name: str) -> str | None:
    """Return the CRS of latitudes and longitudes.

    >>> datum_named("OSGB36"), datum_named("WGS 84"), datum_named("decimal")
    ('EPSG:4277', 'EPSG:4326', None)
    """
    found = _CODE.search(name)
    code = (found[1] or found[2]) if found else _datum(name)[0]
    return f"EPSG:{code}" if code else None


def settle_crs(gis: Gis, table: LogTable) -> None:
    """Warn where ``CRS`` contradicts a file's own grid, and let the coordinates say which is right.

    They are reprojected if that brings them into the area of ``CRS``. Otherwise the file is wrong.
    """
    wanted, said = table.options.crs, table.known.get("CRS")
    if said is None or not isinstance(table.crs, str):
        return
    try:
        own = gis.crs(table.crs)
    except CatfieldError:
        table.feedback.warn(f"{said} gives {table.crs}, which is no known CRS. Set `CRS`.")
        table.crs = None
        return
    columns = (table.names.index(table.known[name]) for name in ("X_FIELD", "Y_FIELD"))
    xy = np.column_stack([table.sample(at) for at in columns])
    xy = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    if own.geographic and (np.abs(xy) > 360).any():
        table.feedback.warn(f"{said} gives {own.name}, but the coordinates are no degrees.")
        table.crs = None
    if wanted is None or own.geographic or wanted.geographic or not len(xy):
        return
    moved = gis.transform(xy, own, wanted)
    if np.abs(moved - xy).max() < _SAME_PLACE:
        table.crs = None
    elif lie_within(gis, moved, wanted, (0, 0)) or not lie_within(gis, xy, wanted):
        table.feedback.warn(
            f"{said} says that the holes are in {own.name}, so they were reprojected to `CRS`. If "
            f"they are in {wanted.name} already, correct {said}, or set `X_FIELD` and `Y_FIELD`."
        )
    else:
        table.feedback.warn(
            f"{said} says that the holes are in {own.name}, which would put them outside the area "
            f"of `CRS`, so they were taken to be in {wanted.name}. If {said} is right, clear `CRS`."
        )
        table.crs = None


def _datum(name: str) -> tuple[int | None, int | None]:
    found = (codes for own, codes in _DATUMS.items() if re.search(own, _bare(name), re.I))
    return next(found, (None, None))


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name)
