"""Tracing the outlines of a map's patches with GDAL, so that neighbours share every vertex."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array, ogr
from qgis.core import QgsGeometry

from ...core import CatfieldError, Feedback
from ...core.base.arrays import Integers
from ...jobs.polygons import Sheet
from ...jobs.space.grid import Grid

_POLYGON = struct.Struct("<BII")  # WKB: byte order, type and the number of rings
_RING = struct.Struct("<I")  # the number of vertices
_VERTEX_BYTES = 16


def outlines(sheet: Sheet, grid: Grid, feedback: Feedback) -> Iterator[QgsGeometry]:
    """Yield a valid polygon for each of the sheet's rows, in their order."""
    if not sheet.rows:
        return
    traced = _trace(sheet.index, feedback)
    polygons = [_rings(traced.pop(patch), feedback) for patch in sheet.rows]
    sizes = [len(ring) // _VERTEX_BYTES for rings in polygons for ring in rings]
    corners = np.frombuffer(b"".join(ring for rings in polygons for ring in rings), "<f8")
    corners, ends = _noded(corners.reshape(-1, 2).astype(np.int64), np.cumsum(sizes), feedback)
    places = corners * (grid.cell_width, -grid.cell_height) + (grid.left, grid.top)
    spans = zip([0, *ends.tolist()], ends.tolist())
    for rings in polygons:
        feedback.step()
        parts = [_POLYGON.pack(1, ogr.wkbPolygon, len(rings))]
        for _, (start, end) in zip(rings, spans):
            parts += [_RING.pack(end - start), places[start:end].astype("<f8").tobytes()]
        polygon = QgsGeometry()
        polygon.fromWkb(b"".join(parts))
        # Some versions of GDAL let a ring touch itself where cells meet at a corner.
        yield polygon if polygon.isGeosValid() else polygon.makeValid()


def _trace(index: Integers, feedback: Feedback) -> dict[int, bytes]:
    """Return each patch as WKB whose coordinates are columns and rows."""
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
        traced[feature.GetField(0)] = bytes(feature.GetGeometryRef().ExportToWkb(ogr.wkbNDR))
    return traced


def _rings(wkb: bytes, feedback: Feedback) -> list[bytes]:
    """Return the coordinates of each ring."""
    feedback.step()
    rings, end = [], _POLYGON.size
    while end < len(wkb):
        start = end + _RING.size
        end = start + _VERTEX_BYTES * _RING.unpack_from(wkb, end)[0]
        rings.append(wkb[start:end])
    return rings


def _noded(corners: Integers, ends: Integers, feedback: Feedback) -> tuple[Integers, Integers]:
    """Add to rings, ``corners (v, 2)`` cut at ``ends``, the other rings' corners on their edges.

    GDAL runs a straight edge past the point where two neighbours meet. Slivers would open there
    as soon as the layer was reprojected.
    """
    x, y = corners.T
    _, by_row, in_row = np.unique(y << 32 | x, return_index=True, return_inverse=True)
    feedback.step()
    _, by_column, in_column = np.unique(x << 32 | y, return_index=True, return_inverse=True)
    feedback.step()
    # In one of these two orders, the corners along any edge follow one another.
    ordered = np.concatenate([by_row, by_column])
    level = y == np.roll(y, -1)
    first = np.where(level, in_row, in_column + len(by_row))
    steps = np.where(level, np.roll(in_row, -1) - in_row, np.roll(in_column, -1) - in_column)
    steps[ends - 1] = 1  # a ring's last corner starts no edge
    after = np.cumsum(np.abs(steps))
    edge = np.repeat(np.arange(len(steps)), np.abs(steps))
    along = np.arange(len(edge)) - (after - np.abs(steps))[edge]
    return corners[ordered[first[edge] + along * np.sign(steps)[edge]]], after[ends - 1]
