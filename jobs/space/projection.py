"""Choosing a CRS in which distances and areas are true, and measuring on the ground."""

from __future__ import annotations

import math

import numpy as np

from ...core.base.arrays import Floats
from ...core.base.errors import CatfieldError
from .gis import Crs, Gis

_EQUATORIAL_RADIUS = 6_378_137.0  # WGS 84
_ECCENTRICITY_SQUARED = 0.006_694_38
_AREA_TOLERANCE = 0.02
_SHAPE_TOLERANCE = 0.05
_UTM_REACH = 5.0  # degrees from the central meridian: the scale is then within 0.4%


def reproject(gis: Gis, points: Floats, source: Crs | None, target: Crs | None) -> Floats:
    """Return ``points (m, 2)`` in ``target``. Without both CRSs they stay as they are."""
    if source is None or target is None or source.wkt == target.wkt or not len(points):
        return points
    return gis.transform(points, source, target)


def local_crs(gis: Gis, points: Floats, crs: Crs) -> Crs:
    """Return the UTM zone that the points fit, or an equal-area projection centred on them."""
    degrees = reproject(gis, _spread(points), crs, gis.crs("EPSG:4326"))
    degrees = degrees[np.isfinite(degrees).all(axis=1)]
    if not len(degrees):
        raise CatfieldError(
            f"The points cannot be placed on the Earth from {crs.name}. Check the layer's CRS, or "
            "reproject the layer to a projected one."
        )
    space = on_earth(degrees)
    x, y, z = (space.min(axis=0) + space.max(axis=0)) / 2
    longitude = math.degrees(math.atan2(y, x))
    latitude = math.degrees(math.atan2(z, math.hypot(x, y) * (1 - _ECCENTRICITY_SQUARED)))
    zone = int((longitude + 180) // 6) % 60 + 1
    off_meridian = (degrees[:, 0] - (6 * zone - 183) + 180) % 360 - 180
    if np.abs(off_meridian).max() <= _UTM_REACH and np.abs(degrees[:, 1]).max() < 80:
        return gis.crs(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}")
    centre = f"+lat_0={latitude:.2f} +lon_0={longitude:.2f}"
    return gis.crs(f"+proj=laea {centre} +x_0=0 +y_0=0 +datum=WGS84 +units=m +no_defs")


def is_distorted(gis: Gis, points: Floats, crs: Crs | None) -> bool:
    """Tell whether lengths in ``crs`` are untrue at ``points (m, 2)``, as in Web Mercator."""
    if crs is None or crs.geographic:
        return crs is not None
    east, north = ground_steps(gis, _spread(points), crs, 1 / crs.metres, 1 / crs.metres)
    known = np.isfinite(east + north).all(axis=1)
    east, north = east[known], north[known]
    area = np.linalg.norm(np.cross(east, north), axis=1)
    # Half the sum of the squared steps exceeds the area by about half the squared stretch.
    excess = ((east**2).sum(axis=1) + (north**2).sum(axis=1)) / 2 - area
    return bool(((np.abs(area - 1) > _AREA_TOLERANCE) | (2 * excess > _SHAPE_TOLERANCE**2)).any())


def ground_areas(gis: Gis, centres: Floats, crs: Crs, width: float, height: float) -> Floats:
    """Return the true areas ``(m,)``, in square metres, of cells at ``centres (m, 2)``."""
    east, north = ground_steps(gis, centres, crs, width / 64, height / 64)
    return np.nan_to_num(np.linalg.norm(np.cross(east, north), axis=1)) * 64**2


def on_earth(degrees: Floats) -> Floats:
    """Return longitudes and latitudes ``(m, 2)`` as places ``(m, 3)`` in space, in metres."""
    longitude, latitude = np.radians(np.where(np.isfinite(degrees), degrees, np.nan)).T
    normal = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    ring = normal * np.cos(latitude)
    height = normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), height])


def ground_steps(gis: Gis, points: Floats, crs: Crs, dx: float, dy: float) -> tuple[Floats, Floats]:
    """Return the moves in space ``(m, 3)`` that a step along x, and one along y, make."""
    moved = points + np.array([[0.0, 0.0], [dx, 0.0], [0.0, dy]])[:, None]
    degrees = reproject(gis, moved.reshape(-1, 2), crs, gis.crs("EPSG:4326"))
    here, east, north = on_earth(degrees).reshape(3, -1, 3)
    return east - here, north - here


def _spread(points: Floats) -> Floats:
    """Return a few thousand of the points, the outermost among them, whatever their order."""
    if len(points) <= 2000:
        return points
    ordered = np.sort(points[:, 0] + 1j * points[:, 1])
    ends = np.array([-1, ordered.imag.argmin(), ordered.imag.argmax()])
    chosen = np.concatenate([ordered[:: len(points) // 1000], ordered[ends]])
    return np.column_stack([chosen.real, chosen.imag])
