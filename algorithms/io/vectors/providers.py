"""What is left to QGIS's data providers: appending, and databases other than PostgreSQL."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureSink,
    QgsProcessingContext,
    QgsRemappingProxyFeatureSink,
    QgsVectorLayer,
    QgsVectorLayerExporter,
)

from ....core import CatfieldError
from ....jobs.storage.files.formats import FORMATS, fitted_rows
from ....jobs.storage.files.guards import bytes_in, require_room_for, writing
from ....jobs.storage.files.sqlite import definitions
from ....jobs.storage.staging import Staging
from .content import Content
from .destinations import Destination

_ROW_BYTES = 256


def append(
    staging: Staging, context: QgsProcessingContext, destination: Destination, content: Content
) -> str:
    """Have the rows added to a layer at the end of the run, all at once, and return its source."""
    layer = appended_layer(destination)
    mapping = destination.value.remappingDefinition()
    mapping.setSourceCrs(content.crs)
    remapper = QgsRemappingProxyFeatureSink(mapping, layer.dataProvider())
    remapper.setTransformContext(context.transformContext())
    expressions = QgsExpressionContext(context.expressionContext())
    expressions.setFields(content.fields())
    remapper.setExpressionContext(expressions)
    path = destination.path
    if path is not None and path.suffix.lower() in FORMATS:
        rows = fitted_rows(FORMATS[path.suffix.lower()], content.rows, path.name, content.feedback)
        content = replace(content, rows=rows)
    features = [new for old in _all(content) for new in remapper.remapFeature(old)]

    def add(_: object) -> None:
        provider = layer.dataProvider()
        if path is not None:
            with writing(path):  # most formats cannot undo it
                require_room_for(path, _most_bytes(path, layer, features))
        if not provider.addFeatures(features, QgsFeatureSink.Flag.RollBackOnErrors)[0]:
            raise _failed(destination, " ".join(provider.errors()[:1]) or provider.lastError())

    staging.change(destination.name, add, None)
    return _source(destination)


def appended_layer(destination: Destination) -> QgsVectorLayer:
    """Return the layer to which an output is to be added, or refuse one that does not open."""
    address = destination.address
    if destination.provider == "ogr" and destination.layer:
        address = f"{destination.path}|layername={destination.layer}"
    layer = QgsVectorLayer(address, "", destination.provider, QgsVectorLayer.LayerOptions(False))
    if not layer.isValid():
        raise CatfieldError(
            f"{destination.name} is to be appended to a layer that cannot be opened. Choose a "
            "file or a table that is there."
        )
    return layer


def export(staging: Staging, destination: Destination, content: Content) -> str:
    """Have a database's provider replace a table at the end of the run, and return its source."""
    features = _all(content)

    def replace_table(_: object) -> None:
        exporter = QgsVectorLayerExporter(
            destination.address,
            destination.provider,
            content.fields(),
            content.kind,
            content.crs,
            True,
        )
        if exporter.errorCode() or not (exporter.addFeatures(features) and exporter.flushBuffer()):
            raise _failed(destination, exporter.errorMessage())

    staging.change(destination.name, replace_table, None)
    return _source(destination)


def _most_bytes(path: Path, layer: QgsVectorLayer, features: list[QgsFeature]) -> int:
    """Return ample room for appending, as text, to a file that GDAL may write anew."""
    row = _ROW_BYTES + sum(len(each.name()) + max(0, each.length()) for each in layer.fields())
    own = sum(len(each.geometry().asWkb()) + len(ascii(each.attributes())) for each in features)
    anew = 0 if path.is_dir() or definitions(path) else sum(bytes_in(path))
    return anew + 2 * (row * len(features) + 2 * own)  # once more for a journal


def _all(content: Content) -> list[QgsFeature]:
    return [feature for batch in content.features() for feature in batch]


def _source(destination: Destination) -> str:
    if destination.provider != "ogr":
        return f"{destination.provider}://{destination.address}"
    return str(destination.path) + (f"|layername={destination.layer}" if destination.layer else "")


def _failed(destination: Destination, cause: str) -> CatfieldError:
    return CatfieldError(
        f"Writing {destination.name} failed: {' '.join(cause.split())}. Choose another destination."
    )
