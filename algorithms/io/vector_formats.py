"""What each vector format needs, and what it would lose or misread."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRenderer,
    QgsFields,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType

from ...core import CatfieldError, Feedback
from ...core.base.summary import listed

_SHAPEFILE = "ESRI Shapefile"
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx")
_SHAPEFILE_NAME, _SHAPEFILE_TEXT = 10, 254  # bytes
# What a spreadsheet would run. A CSV cannot mark a cell as text, and GDAL writes "of:=" to an ODS
# as a formula. An XLSX gets text cells.
_FORMULA = {
    "CSV": re.compile(r"\s*([=@]|[+-](?![0-9]*\.?[0-9]*([eE][+-]?[0-9]+)?$))"),
    "ODS": re.compile("of:="),
}


@dataclass(frozen=True)
class Layout:
    """What a layer is, apart from its rows. ``kind`` is its WKB type."""

    fields: QgsFields
    kind: Any
    crs: QgsCoordinateReferenceSystem
    renderer: QgsFeatureRenderer | None


def driver_of(name: str, path: Path) -> str:
    """Return the format of the output ``name``, or refuse its file's ending."""
    driver = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
    if not driver and not path.is_dir():
        raise CatfieldError(
            f"{name} is “{path.name}”, a format that QGIS cannot write. End the name in .gpkg, "
            ".shp, .csv or another that the dialog offers."
        )
    return driver


def options_for(driver: str, layer: str, layout: Layout) -> Any:
    """Return the writer's options."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = driver, layer, "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    if driver == "GPX":
        options.datasourceOptions = ["GPX_USE_EXTENSIONS=YES"]  # or it refuses our columns
    options.layerOptions = _layer_options(driver, layout)
    return options


def fields_for(driver: str, layout: Layout) -> QgsFields:
    """Return the fields as the format can hold them."""
    formula = _FORMULA.get(driver)
    fields = QgsFields()
    for field in layout.fields.toList():
        if formula and formula.match(field.name()):
            field.setName(f"'{field.name()}")
        if driver == _SHAPEFILE and field.type() == QMetaType.Type.QString:
            field.setLength(_SHAPEFILE_TEXT)  # QGIS would ask for one more, and GDAL complain
        fields.append(field)
    return fields


def guard_text(driver: str, features: list[QgsFeature]) -> int:
    """Refuse text that would be cut. Put an apostrophe before formulas, and return how many."""
    if driver == _SHAPEFILE:
        _require_short_text(features)
    formula = _FORMULA.get(driver)
    return sum(_keep_text(feature, formula) for feature in features) if formula else 0


def parts_of(driver: str, path: Path) -> list[Path]:
    """Return the files that may belong to an earlier output at ``path``."""
    endings = {_SHAPEFILE: _SHAPEFILE_PARTS, "CSV": (".csvt",)}.get(driver, ())
    return [path.with_suffix(ending) for ending in endings]


def warn_of_losses(driver: str, layout: Layout, feedback: Feedback) -> None:
    """Say what the format cannot hold."""
    if driver in ("XLSX", "ODS") and layout.kind != QgsWkbTypes.Type.NoGeometry:
        feedback.warn("A spreadsheet holds no geometry. For that, write a GeoPackage.")
    long = [name for name in layout.fields.names() if len(name.encode()) > _SHAPEFILE_NAME]
    if driver == _SHAPEFILE and long:
        feedback.warn(
            f"A shapefile shortens the field names {listed(long)}. A GeoPackage does not."
        )


def _layer_options(driver: str, layout: Layout) -> list[str]:
    options = dict(each.split("=", 1) for each in QgsVectorFileWriter.defaultLayerOptions(driver))
    if driver == "CSV":
        options["WRITE_BOM"] = "YES"  # or Excel takes UTF-8 for a code page
        if layout.kind != QgsWkbTypes.Type.NoGeometry:
            options["GEOMETRY"] = "AS_WKT"
    if driver == "GeoJSON" and layout.crs.isValid() and not layout.crs.authid().startswith("EPSG:"):
        options["RFC7946"] = "YES"  # it can name only an EPSG code, so have it reproject to WGS 84
    if driver == "GPKG":
        taken = {name.casefold() for name in layout.fields.names()}
        for option, name in (("FID", "fid"), ("GEOMETRY_NAME", "geom")):
            while name in taken:
                name += "_"
            options[option] = name
    return [f"{option}={value}" for option, value in options.items()]


def _keep_text(feature: QgsFeature, formula: re.Pattern[str]) -> int:
    values = feature.attributes()
    found = [i for i, value in enumerate(values) if isinstance(value, str) and formula.match(value)]
    for index in found:
        feature.setAttribute(index, f"'{values[index]}")
    return len(found)


def _require_short_text(features: list[QgsFeature]) -> None:
    for feature in features:
        for value in feature.attributes():
            if isinstance(value, str) and len(value.encode()) > _SHAPEFILE_TEXT:
                raise CatfieldError(
                    f"The text “{value[:30]}…” is longer than the {_SHAPEFILE_TEXT} bytes that a "
                    "shapefile holds. Write a GeoPackage."
                )
