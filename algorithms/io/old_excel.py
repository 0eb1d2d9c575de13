"""Opening an Excel 97–2003 workbook through GDAL, if it was built with that driver."""

from __future__ import annotations

from pathlib import Path

from osgeo import gdal

from ...jobs.reading.tables.formats.xls import GDAL_OPTIONS


def read_xls(path: Path) -> dict[str, list[list[object]]] | None:
    """Return each sheet's rows by its name, or None if GDAL cannot open the file."""
    before = {name: gdal.GetThreadLocalConfigOption(name, None) for name in GDAL_OPTIONS}
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        for name, value in GDAL_OPTIONS.items():
            gdal.SetThreadLocalConfigOption(name, value)
        workbook = gdal.OpenEx(str(path), gdal.OF_VECTOR, allowed_drivers=["XLS"])
        if workbook is None:
            return None
        sheets = map(workbook.GetLayerByIndex, range(workbook.GetLayerCount()))
        return {sheet.GetName(): [list(row.items().values()) for row in sheet] for sheet in sheets}
    except RuntimeError:  # where GDAL's exceptions are on
        return None
    finally:
        gdal.PopErrorHandler()
        for name, value in before.items():
            gdal.SetThreadLocalConfigOption(name, value)
