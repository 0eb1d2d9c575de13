"""The area for which a CRS is meant, and the likely cause when points lie outside it."""

from __future__ import annotations

import re

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.feedback import Feedback
from .gis import Crs, Gis

ZONE_PLACE = 1_000_000
"""A zone's number, written before an easting, counts this many metres."""

_BOX = re.compile(r"BBOX\[([^\]]+)\]")
_CODE = re.compile(r"\((\w+:\w+)\)$")
_NEAR = (0.5, 0.5)  # degrees of longitude and latitude beyond the area
_FAR = (15.0, 5.0)  # Norway, for one, uses a single UTM zone from 5° to 31° east
_POINTS_JUDGED = 200
_NOWHERE = 1000.0  # degrees, for a point that cannot be transformed: no area has this latitude


def area_of_use(gis: Gis, crs: Crs) -> tuple[float, float, float, float] | None:
    """Return the west, south, east and north of a CRS's area in degrees, if it has one."""
    box = _BOX.search(crs.wkt)
    if box is None and (code := _CODE.search(crs.name)) and code[1].startswith("EPSG:"):
        box = _BOX.search(gis.crs(code[1]).wkt)  # the older WKT of many files leaves it out
    if box is None:
        return None
    south, west, north, east = map(float, box[1].split(","))
    return west, south, east, north


def lie_within(gis: Gis, points: Floats, crs: Crs, margin: tuple[float, float] = _NEAR) -> bool:
    """Tell whether at least half of ``points (n, 2)`` are in a CRS's area, or it has none."""
    area = area_of_use(gis, crs)
    if area is None:
        return True
    west, south, east, north = area
    points = points[:: max(1, len(points) // _POINTS_JUDGED)]
    degrees = points if crs.geographic else gis.transform(points, crs, gis.crs("EPSG:4326"))
    longitude, latitude = np.where(np.isfinite(degrees).all(axis=1)[:, None], degrees, _NOWHERE).T
    width = east - west + 360 * (east < west)
    across = (longitude - west + margin[0]) % 360 <= width + 2 * margin[0]
    along = (latitude >= south - margin[1]) & (latitude <= north + margin[1])
    return bool((across & along).mean() >= 0.5)


def check_area(gis: Gis, points: Floats, crs: Crs | None, swap: str, feedback: Feedback) -> None:
    """Warn if ``points (n, 2)`` lie outside their CRS's area. ``swap`` says how to swap x and y."""
    if crs is None or lie_within(gis, points, crs):
        return
    x, y = points.T
    slips = [(points[:, ::-1], f"They fit it if x and y are swapped: {swap}.")]
    if not crs.geographic and (x >= ZONE_PLACE).all():
        zone = int(np.median(x) // ZONE_PLACE)
        cure = (
            f"They fit it without the {zone} before the easting, which is a zone number: take it "
            "off, or choose the CRS whose eastings begin with that zone."
        )
        slips.append((np.column_stack([x % ZONE_PLACE, y]), cure))
    cause = next((cure for moved, cure in slips if lie_within(gis, moved, crs)), None)
    if cause is None and lie_within(gis, points, crs, _FAR):
        return
    cause = cause or (
        "Check the CRS, the coordinates' unit, and whether it wants a zone number before the "
        "easting."
    )
    feedback.warn(
        f"The points, such as ({x[0]:.10g}, {y[0]:.10g}), lie outside the area of use of "
        f"{crs.name}. {cause}"
    )
