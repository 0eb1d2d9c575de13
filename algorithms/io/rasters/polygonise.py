"""Tracing the patches of an array with GDAL."""

from __future__ import annotations

import struct
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array, ogr

from ....core import CatfieldError, Feedback
from ....core.base.arrays import Floats, Integers

_POLYGON = struct.Struct("<BII")  # WKB: byte order, type and the number of rings
_RING = struct.Struct("<I")  # the number of vertices
_VERTEX_BYTES = 16


def trace(index: Integers, feedback: Feedback) -> dict[int, list[Floats]]:
    """Return the rings of each patch, as ``Gis.trace`` does."""
    raster = gdal_array.OpenArray(index)  # a view, not a copy
    raster.SetGeoTransform((0, 1, 0, 0, 0, 1))
    driver = ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")  # renamed in GDAL 3.11
    store = driver.CreateDataSource("")
    layer = store.CreateLayer("patches", geom_type=ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("patch", ogr.OFTInteger))

    def keep_going(fraction: float, *_: Any) -> int:
        feedback.progress(fraction)
        return int(not feedback.cancelled())

    try:
        failed = gdal.Polygonize(raster.GetRasterBand(1), None, layer, 0, callback=keep_going)
    finally:
        feedback.step()
    if failed:
        raise CatfieldError(f"GDAL could not trace the patches: {gdal.GetLastErrorMsg()}.")
    traced = {}
    for feature in layer:
        feedback.step()
        wkb = bytes(feature.GetGeometryRef().ExportToWkb(ogr.wkbNDR))
        traced[feature.GetField(0)] = _rings(wkb)
    return traced


def _rings(wkb: bytes) -> list[Floats]:
    """Return the coordinates of each ring."""
    rings, end = [], _POLYGON.size
    while end < len(wkb):
        start = end + _RING.size
        end = start + _VERTEX_BYTES * _RING.unpack_from(wkb, end)[0]
        rings.append(np.frombuffer(wkb[start:end], "<f8").reshape(-1, 2))
    return rings
