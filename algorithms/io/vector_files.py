"""Writing a vector file in a folder beside its place, and moving it there once it is whole."""

from __future__ import annotations

import struct
import tempfile
from collections.abc import Iterable
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsVectorFileWriter,
)

from ...core import CatfieldError, Feedback
from ...core.base.summary import counted
from ...jobs.rasters.staging import style_path, style_taken
from ..frame.run import Run
from .destinations import Destination
from .geopackages import layer_names, refuse_locked, replace_layer
from .vector_formats import (
    Layout,
    driver_of,
    fields_for,
    guard_text,
    options_for,
    parts_of,
    warn_of_losses,
)


def write_file(
    run: Run, destination: Destination, layout: Layout, batches: Iterable[list[QgsFeature]]
) -> str:
    """Write the features, and return the source by which QGIS opens them."""
    name, path = destination.definition.name(), Path(destination.path or "")
    driver, layer = driver_of(name, path), destination.layer or path.stem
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
            if not shared and run.staging.may_style(path):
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


def _write(
    run: Run,
    path: Path,
    driver: str,
    layer: str,
    layout: Layout,
    batches: Iterable[list[QgsFeature]],
) -> int:
    """Return how many features were written."""
    warn_of_losses(driver, layout, run.feedback)
    fields, options = fields_for(driver, layout), options_for(driver, layer, layout)
    writer = QgsVectorFileWriter.create(
        str(path), fields, layout.kind, layout.crs, run.context.transformContext(), options
    )
    written = guarded = 0
    try:
        for features in [] if writer.hasError() else batches:
            guarded += guard_text(driver, features)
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
    old = {*new, *parts_of(driver, path)}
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
