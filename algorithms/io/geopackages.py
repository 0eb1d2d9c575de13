"""Replacing one layer of a GeoPackage and keeping the others. Failures are ``OSError``."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsVectorLayer


def layer_names(path: Path) -> list[str]:
    """Return the names of a file's vector layers and rasters; none if it does not open."""
    try:
        dataset = gdal.OpenEx(str(path)) if path.is_file() else None
    except RuntimeError:  # another plugin has turned GDAL's exceptions on
        return []
    if dataset is None:
        return []
    names = [dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())]
    return [*names, ""] if dataset.RasterCount or dataset.GetSubDatasets() else names


def refuse_locked(path: Path) -> None:
    """A GeoPackage that does not open may hold other layers, so it must not be replaced."""
    if not path.is_file():
        return
    try:
        with closing(sqlite3.connect(path, timeout=0)) as database:
            database.execute("SELECT count(*) FROM sqlite_master")
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from None
    except sqlite3.DatabaseError:
        return  # it is no database


def replace_layer(staged: Path, path: Path, layer: str) -> None:
    """Change a GeoPackage in one transaction: it may hold other layers, or be open in QGIS."""
    options = ["-overwrite", "-ds_transaction", "-nln", layer]
    try:
        copied = gdal.VectorTranslate(str(path), str(staged), options=options) is not None
    except RuntimeError:
        copied = False
    if not copied:
        raise OSError(gdal.GetLastErrorMsg())
    # QGIS shares one connection to a file among its layers, and that knows only the old tables.
    # Opening the file for editing makes it connect afresh.
    reopened = QgsVectorLayer(str(path), "", "ogr", QgsVectorLayer.LayerOptions(False))
    if reopened.isValid() and reopened.dataProvider().enterUpdateMode():
        reopened.dataProvider().leaveUpdateMode()
