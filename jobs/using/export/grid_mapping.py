"""A CRS as the attributes of a CF grid mapping.

``crs_wkt`` says everything, and GDAL, QGIS and pyproj read it. CF's own names are added for the
common projections. They are made here, and not by a door's library, so that both doors agree.
"""

from __future__ import annotations

import math
import re

import numpy as np

from ....core.base.arrays import Array
from ...space.gis import Crs

_ORIGIN = "latitude_of_projection_origin"
_MERIDIAN, _CENTRE = "longitude_of_central_meridian", "longitude_of_projection_origin"
_OFFSETS = {"Easting": "false_easting", "Northing": "false_northing"}
_CONIC = {"Latitude": _ORIGIN, "Longitude": _MERIDIAN, "parallel": "standard_parallel"}
_AZIMUTHAL = {"Latitude": _ORIGIN, "Longitude": _CENTRE}

# By the method's name in WKT: its name in CF, and CF's names for the kinds of its parameters.
_METHODS = {
    "Transverse Mercator": (
        "transverse_mercator",
        {"Latitude": _ORIGIN, "Longitude": _MERIDIAN, "Scale": "scale_factor_at_central_meridian"},
    ),
    "Lambert Conic Conformal (2SP)": ("lambert_conformal_conic", _CONIC),
    "Albers Equal Area": ("albers_conical_equal_area", _CONIC),
    "Lambert Azimuthal Equal Area": ("lambert_azimuthal_equal_area", _AZIMUTHAL),
}

_NUMBER = r"([-+.0-9Ee]+)"
_WITH_UNIT = rf'\s*\w+UNIT\["[^"]*",{_NUMBER}'
_PARAMETER = re.compile(rf'PARAMETER\["([^"]*)",{_NUMBER},{_WITH_UNIT}')
_ELLIPSOID = re.compile(rf'ELLIPSOID\["[^"]*",{_NUMBER},{_NUMBER},{_WITH_UNIT}')
_PRIME_MERIDIAN = re.compile(rf'PRIMEM\["[^"]*",{_NUMBER},{_WITH_UNIT}')
_METHOD = re.compile(r'METHOD\["([^"]*)"')


def grid_mapping(crs: Crs) -> dict[str, str | Array]:
    """Return the attributes of the variable that holds the CRS."""
    attributes: dict[str, str | Array] = {"crs_wkt": crs.wkt}
    method, ellipsoid = _METHOD.search(crs.wkt), _ELLIPSOID.search(crs.wkt)
    known = method and _METHODS.get(method[1])
    if not ellipsoid or not (crs.geographic or known):
        return attributes
    name, names = known or ("latitude_longitude", {})
    radius, inverse_flattening, metres = map(float, ellipsoid.groups())
    numbers = {"semi_major_axis": [radius * metres], "inverse_flattening": [inverse_flattening]}
    if meridian := _PRIME_MERIDIAN.search(crs.wkt):
        numbers["longitude_of_prime_meridian"] = [math.degrees(_product(*meridian.groups()))]
    for title, value, unit in _PARAMETER.findall(crs.wkt) if known else ():
        kind, number = _kind(title), _product(value, unit)
        if kind in _OFFSETS:
            numbers[_OFFSETS[kind]] = [number / crs.metres]
        elif kind in names:
            numbers.setdefault(names[kind], [])
            numbers[names[kind]] += [number if kind == "Scale" else math.degrees(number)]
    rounded = {key: np.round(values, 10) for key, values in numbers.items()}
    return {"grid_mapping_name": name, **rounded, **attributes}


def _kind(title: str) -> str:
    """Return the word that tells a parameter's kind: "Easting" of "False easting"."""
    kinds = ("parallel", "Easting", "Northing", "Latitude", "Longitude", "Scale")
    return next((kind for kind in kinds if kind.lower() in title.lower()), "")


def _product(value: str, unit: str) -> float:
    return float(value) * float(unit)
