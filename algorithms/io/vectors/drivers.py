"""Choosing the format of a vector file, and the options with which GDAL writes it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsProcessing, QgsVectorFileWriter

from ....core import CatfieldError
from ....jobs.storage.files.formats import (
    CSV,
    FORMATS,
    GEOPACKAGE,
    POSTGRESQL,
    SQLITE,
    Format,
    allow_no_crs,
    free_name,
)
from ....jobs.storage.files.sqlite import definitions
from .content import Content
from .destinations import Destination

_ADVICE = "End the name in .gpkg, .shp or .csv, and export that layer if you need another format."
_UNFIT = {
    ".dgn": "DGN has no place for the columns",
    ".dxf": "DXF has no place for the columns",
    ".000": "S-57 holds only the objects of nautical charts",
    ".txt": "QGIS takes that for Geoconcept, and cannot read it back",
    ".zip": "Catfield writes no archives",
    ".xml": "that ending stands for several formats",
    **dict.fromkeys((".ili", ".itf", ".xtf"), "INTERLIS needs a model of the data"),
}
_KEY_OPTION = {"GPKG": "fid", "SQLite": "ogc_fid", "PGDUMP": "ogc_fid", "OpenFileGDB": "OBJECTID"}
_GEOMETRY_OPTION = {
    "GPKG": "geom",
    "SQLite": "GEOMETRY",
    "PGDUMP": "wkb_geometry",
    "OpenFileGDB": "SHAPE",
}


def format_of(destination: Destination, path: Path) -> Format:
    """Return the format of an output's file, or refuse one that cannot hold the output."""
    tables, ending = definitions(path), path.suffix.lower()
    if "gpkg_contents" in tables:
        return GEOPACKAGE
    if tables or destination.provider == "spatialite":
        return SQLITE
    driver = QgsVectorFileWriter.driverForExtension(ending)
    format = FORMATS.get(ending) or Format(driver, driver)
    known = gdal.GetDriverByName(format.driver) if format.driver else None
    holds, types = destination.definition.dataType(), QgsProcessing.SourceType
    if ending in _UNFIT:
        cause = _UNFIT[ending]
    elif known is None or not known.GetMetadataItem("DCAP_CREATE"):
        cause = "that is a format that QGIS cannot write"
    elif format.driver == "GPX" and holds not in (types.TypeVectorPoint, types.TypeVectorLine):
        cause = "GPX holds only points and lines"
    elif format.driver in ("FlatGeobuf", "Geoconcept", "KML") and holds == types.TypeVector:
        cause = f"{format.title} holds no rows without geometry"
    else:
        return format
    if path.is_dir():
        cause = "that is a folder"
    raise CatfieldError(f"`{destination.name}` is “{path.name}”, but {cause}. {_ADVICE}")


def native_path(driver: str, path: Path) -> Path:
    """Return the path with an ending that QGIS's writer knows, or it would add one of its own."""
    known = QgsVectorFileWriter.MetaData()
    QgsVectorFileWriter.driverMetadata(driver, known)
    endings = [f".{ending}" for ending in known.ext.split()]
    return path if not endings or path.suffix.lower() in endings else path.with_suffix(endings[0])


def suited(format: Format, content: Content, path: Path) -> Content:
    """Return the content fitted to a format, having said what the format would lose."""
    if format.driver in ("XLSX", "ODS") and content.is_spatial:
        content.feedback.warn("A spreadsheet holds no geometry. For that, write a GeoPackage.")
    if content.is_spatial and not content.crs.isValid():
        allow_no_crs(format, path.name, content.feedback)
    if format is CSV and content.is_spatial:
        format = replace(format, reserved=("wkt",))
    return content.fitted(format, path.name)


def options_for(format: Format, layer: str, content: Content, spatialite: bool) -> Any:
    """Return the options of QGIS's writer."""
    driver, options = format.driver, QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = driver, layer, "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    if driver == "GPX":
        options.datasourceOptions = ["GPX_USE_EXTENSIONS=YES"]  # or it refuses our columns
    if spatialite:
        options.datasourceOptions = ["SPATIALITE=YES"]
    if format is FORMATS[".mif"]:
        options.driverName = "MapInfo MIF"
    options.layerOptions = _layer_options(format, content)
    return options


def _layer_options(format: Format, content: Content) -> list[str]:
    driver, crs = format.driver, content.crs
    options = dict(each.split("=", 1) for each in QgsVectorFileWriter.defaultLayerOptions(driver))
    if format is CSV:
        options["WRITE_BOM"] = "YES"  # or Excel takes UTF-8 for a code page
        if content.is_spatial:
            options["GEOMETRY"] = "AS_WKT"
    if driver == "GeoJSON" and crs.isValid() and not crs.authid().startswith("EPSG:"):
        options["RFC7946"] = "YES"  # it can name only an EPSG code, so have it reproject to WGS 84
    if format in (SQLITE, POSTGRESQL):
        options = {"LAUNDER": "NO"}  # or it rewrites the names
    if format is POSTGRESQL:
        options["DROP_TABLE"] = "IF_EXISTS"
    if driver == "FlatGeobuf":
        options["SPATIAL_INDEX"] = "NO"  # or it sorts the rows, and drops those without geometry
    if driver in _KEY_OPTION:
        options["FID"] = free_name(_KEY_OPTION[driver], content.columns)
        options["GEOMETRY_NAME"] = free_name(_GEOMETRY_OPTION[driver], content.columns)
    return [f"{option}={value}" for option, value in options.items()]
