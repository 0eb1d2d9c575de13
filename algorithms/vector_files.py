"""Writing a vector file in a folder beside its place, and moving it there once it is whole."""

from __future__ import annotations

import re
import struct
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRenderer,
    QgsFields,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType

from ..core import CatfieldError, Feedback
from ..core.mapping.staging import Staging, style_path, style_taken
from ..core.summary import counted, listed
from .destinations import Destination
from .geopackages import layer_names, refuse_locked, replace_layer
from .run import Run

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


def require_free(run: Run) -> None:
    """Refuse vector files that are inputs or other outputs, or that cannot be written."""
    whole = dict(run.staging().outputs)
    layers: dict[tuple[Path, str], str] = {}
    for name in run.raw:
        destination = run.get(name)
        if not isinstance(destination, Destination) or destination.path is None:
            continue
        path, layer = destination.path, destination.layer
        if _driver(name, path) != "GPKG" or layer is None:
            whole[name] = path
            continue
        layers = layers or _input_layers(run)
        other = layers.setdefault((path, layer.casefold()), name)
        if other != name:
            raise CatfieldError(
                f"{name} would overwrite {other}: the layer {layer} of {path}. Give it a name of "
                "its own."
            )
        with Staging({name: path}):
            pass
    with Staging(whole, [*run.inputs, *(path for path, _ in layers)]):
        pass


def write_file(
    run: Run, destination: Destination, layout: Layout, batches: Iterable[list[QgsFeature]]
) -> str:
    """Write the features, and return the source by which QGIS opens them."""
    name, path = destination.definition.name(), Path(destination.path or "")
    driver, layer = _driver(name, path), destination.layer or path.stem
    held = layer_names(path) if driver == "GPKG" else []
    shared = any(other.casefold() != layer.casefold() for other in held)
    try:
        if driver == "GPKG" and not held:
            refuse_locked(path)
        with tempfile.TemporaryDirectory(".part", "catfield-", path.parent) as folder:
            staged = Path(folder) / path.name
            _require_whole(staged, _write(run, staged, driver, layer, layout, batches))
            if held:
                replace_layer(staged, path, layer)
                staged.unlink()
            # QGIS would give a style file to every layer of a GeoPackage.
            if not shared and run.staging().may_style(path):
                _save_style(layout, style_path(staged), run.feedback)
            elif not shared and layout.renderer is not None:
                run.feedback.warn(style_taken(path))
            _move_parts(staged, path, driver)
    except OSError as error:
        raise CatfieldError(
            f"Writing {path} failed: {error}. Check that the disk has room and that no other "
            "program has the file open."
        ) from error
    if shared:
        run.feedback.info(f"Wrote the layer {layer} of {path.name}, and kept its other layers.")
    return f"{path}|layername={layer}" if shared or destination.layer else str(path)


def _driver(name: str, path: Path) -> str:
    driver = QgsVectorFileWriter.driverForExtension(path.suffix.lower())
    if not driver and not path.is_dir():
        raise CatfieldError(
            f"{name} is “{path.name}”, a format that QGIS cannot write. End the name in .gpkg, "
            ".shp, .csv or another that the dialog offers."
        )
    return driver


def _input_layers(run: Run) -> dict[tuple[Path, str], str]:
    return {
        (path.resolve(), own.casefold()): "an input"
        for path, name in run.input_layers
        for own in ([name] if name else layer_names(path))
    }


def _write(
    run: Run,
    path: Path,
    driver: str,
    layer: str,
    layout: Layout,
    batches: Iterable[list[QgsFeature]],
) -> int:
    """Return how many features were written."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = driver, layer, "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    if driver == "GPX":
        options.datasourceOptions = ["GPX_USE_EXTENSIONS=YES"]  # or it refuses our columns
    options.layerOptions = _layer_options(driver, layout)
    formula = _FORMULA.get(driver)
    fields = QgsFields()
    for field in layout.fields.toList():
        if formula and formula.match(field.name()):
            field.setName(f"'{field.name()}")
        if driver == _SHAPEFILE and field.type() == QMetaType.Type.QString:
            field.setLength(_SHAPEFILE_TEXT)  # QGIS would ask for one more, and GDAL complain
        fields.append(field)
    _warn_of_losses(driver, layout, run.feedback)
    writer = QgsVectorFileWriter.create(
        str(path), fields, layout.kind, layout.crs, run.context.transformContext(), options
    )
    written = guarded = 0
    try:
        for features in [] if writer.hasError() else batches:
            if formula:
                guarded += sum(_keep_text(feature, formula) for feature in features)
            if driver == _SHAPEFILE:
                _require_short_text(features)
            if not writer.addFeatures(features):
                raise OSError(writer.errorMessage())
            written += len(features)
        if writer.hasError():
            raise OSError(writer.errorMessage())
    finally:
        del writer  # closes the file
    if guarded:
        run.feedback.warn(
            f"Put an apostrophe before {counted(guarded, 'value')} in {path.name} that a "
            "spreadsheet would run as a formula. A GeoPackage or XLSX keeps such text as it is."
        )
    return written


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


def _warn_of_losses(driver: str, layout: Layout, feedback: Feedback) -> None:
    if driver in ("XLSX", "ODS") and layout.kind != QgsWkbTypes.Type.NoGeometry:
        feedback.warn("A spreadsheet holds no geometry. For that, write a GeoPackage.")
    long = [name for name in layout.fields.names() if len(name.encode()) > _SHAPEFILE_NAME]
    if driver == _SHAPEFILE and long:
        feedback.warn(
            f"A shapefile shortens the field names {listed(long)}. A GeoPackage does not."
        )


def _keep_text(feature: QgsFeature, formula: re.Pattern[str]) -> int:
    """Put an apostrophe before each formula, and return how many there were."""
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


def _require_whole(path: Path, written: int) -> None:
    """QGIS does not report a failure in closing a file, when most formats do their writing."""
    if not written:
        return
    table = path.with_suffix(".dbf")  # all that a shapefile without geometry has
    dataset = None
    try:
        dataset = gdal.OpenEx(str(path if path.exists() else table), gdal.OF_VECTOR)
        layers = range(0 if dataset is None else dataset.GetLayerCount())
        found = sum(dataset.GetLayer(index).GetFeatureCount() for index in layers)
    except RuntimeError as error:
        raise OSError(str(error)) from None
    finally:
        del dataset
    if table.exists():  # its header counts rows that may never have reached the disk
        with table.open("rb") as file:
            header, row = struct.unpack("<8xHH", file.read(12).ljust(12, b"\xff"))
        found = min(found, max(0, table.stat().st_size - header) // max(1, row))
    if found < written:
        raise OSError(f"only {found:,} of {counted(written, 'row')} arrived")


def _save_style(layout: Layout, path: Path, feedback: Feedback) -> None:
    if layout.renderer is None:
        return
    layer = QgsMemoryProviderUtils.createMemoryLayer("", layout.fields, layout.kind, layout.crs)
    layer.setRenderer(layout.renderer.clone())
    message, saved = layer.saveNamedStyle(str(path), QgsMapLayer.StyleCategory.Symbology)
    if not saved:
        feedback.warn(f"The style was not saved: {message}")


def _move_parts(staged: Path, path: Path, driver: str) -> None:
    """Move the new parts in and the old ones out, and undo that if one of them will not move."""
    new = {path.with_name(part.name): part for part in staged.parent.iterdir()}
    endings = {_SHAPEFILE: _SHAPEFILE_PARTS, "CSV": (".csvt",)}.get(driver, ())
    old = {*new, *(path.with_suffix(ending) for ending in endings)}
    if len(old) == 1:
        for final, part in new.items():
            part.replace(final)
        return
    moves = [(each, staged.with_name(f"{each.name}.old")) for each in old if each.exists()]
    moves += [(part, final) for final, part in new.items()]
    for done, (source, target) in enumerate(moves):
        try:
            source.replace(target)
        except OSError:
            for back, moved in reversed(moves[:done]):
                moved.replace(back)
            raise
