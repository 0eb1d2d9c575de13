"""Tracing the outlines of a map's patches with GDAL."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from osgeo import gdal, gdal_array, ogr
from qgis.core import QgsGeometry

from ..core import CatfieldError, Feedback
from ..core.mapping.gis import Transform
from ..core.mapping.polygons import Sheet


def outlines(sheet: Sheet, transform: Transform, feedback: Feedback) -> Iterator[QgsGeometry]:
    """Yield a valid polygon for each of the sheet's rows, in their order."""
    raster = gdal_array.OpenArray(sheet.index)  # a view, not a copy
    raster.SetGeoTransform(transform)
    # GDAL 3.11 renamed the driver.
    driver = ogr.GetDriverByName("MEM") or ogr.GetDriverByName("Memory")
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
    feature_of = {feature.GetField(0): feature.GetFID() for feature in layer}
    for patch in sheet.rows:
        feedback.step()
        feature = layer.GetFeature(feature_of[patch])
        polygon = QgsGeometry()
        polygon.fromWkb(bytes(feature.GetGeometryRef().ExportToWkb()))
        # Some versions of GDAL let a ring touch itself where cells meet at a corner.
        yield polygon if polygon.isGeosValid() else polygon.makeValid()
