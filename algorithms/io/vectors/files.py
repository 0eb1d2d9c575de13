"""Writing a vector file as a draft beside its place, which it takes when the run has succeeded."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsMemoryProviderUtils, QgsProcessingContext, QgsVectorFileWriter

from ....jobs.storage.files.formats import POSTGRESQL, SQLITE, Format, main_part, require_all_rows
from ....jobs.storage.files.guards import require_end, require_room_after, writing
from ....jobs.storage.files.marks import add_mark
from ....jobs.storage.files.sqlite import definitions
from ....jobs.storage.files.styles import style_path, style_taken
from ....jobs.storage.staging import Staging
from ..labelling import show_labels
from ..three_d import show_in_3d
from .containers import layer_names, replace_layers, row_counts
from .content import Content
from .destinations import Destination
from .drivers import format_of, native_path, options_for, suited


def write_file(
    staging: Staging,
    context: QgsProcessingContext,
    destination: Destination,
    path: Path,
    content: Content,
) -> str:
    """Stage the content, and return the source by which QGIS will open it."""
    layer, feedback = destination.layer or path.stem, content.feedback
    with writing(path):
        format = format_of(destination, path)
        held = layer_names(format, path) if format.keeps_layers else []
        draft = staging.draft(path)
        held += layer_names(format, draft)  # from this run's other outputs
        shared = any(other.casefold() != layer.casefold() for other in held)
        content = suited(format, content, path)
        spatialite = destination.provider == "spatialite" and format is SQLITE
        options = options_for(format, layer, content, spatialite and not path.exists())
        _write(context, draft, format, options, content)
        if format.keeps_layers and (path.is_dir() or definitions(path)):
            staging.change(path, partial(replace_layers, path, draft), layer)
        else:
            staging.adopt(path)
        if shared:  # QGIS would give a style file to every layer
            feedback.info(f"Wrote the layer {layer} of {path.name}, and kept its other layers.")
        elif content.renderer is not None and staging.may_style(path):
            _save_style(content, style_path(draft))
            add_mark(style_path(draft), path)
            style_path(draft).replace(staging.stage(style_path(path)))
        elif content.renderer is not None:
            feedback.warn(style_taken(path))
    unlisted = format is SQLITE and not content.is_spatial
    named = format.keeps_layers and (shared or destination.layer or unlisted)
    return f"{path}|layername={layer}" if named else str(path)


def _write(
    context: QgsProcessingContext, path: Path, format: Format, options: Any, content: Content
) -> None:
    native = native_path(options.driverName, path)
    if path.exists():  # with the layer of another output
        path.replace(native)
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    fields, transforms = content.fields(format.text_bytes), context.transformContext()
    writer = QgsVectorFileWriter.create(
        str(native), fields, content.kind, content.crs, transforms, options
    )
    written = 0
    try:
        for features in [] if writer.hasError() else content.features():
            if not writer.addFeatures(features):
                raise OSError(writer.errorMessage())
            written += len(features)
        if writer.hasError():
            raise OSError(writer.errorMessage())
    finally:
        del writer  # closes the file
    require_room_after(path.parent)
    if native.exists() and not format.parts:
        native.replace(path)
    if format is POSTGRESQL:  # which GDAL writes but does not read
        require_end(path, format.last_words)
    else:
        only = options.layerName if format.keeps_layers else None
        counts = row_counts(main_part(path), only, read=not format.keeps_layers)
        require_all_rows(format, path, sum(counts.values()), written)


def _save_style(content: Content, path: Path) -> None:
    fields = content.fields()
    layer = QgsMemoryProviderUtils.createMemoryLayer("", fields, content.kind, content.crs)
    layer.setRenderer(content.renderer and content.renderer.clone())
    show_in_3d(layer)
    if content.label:
        show_labels(layer, content.label)
    parts = QgsMapLayer.StyleCategory
    wanted = parts.Symbology | parts.Symbology3D | parts.Labeling
    message, saved = layer.saveNamedStyle(str(path), wanted)
    if not saved:
        raise OSError(message)
    require_end(path, (b"</qgis>",))  # QGIS does not check its writes
