"""Declaring and writing vector and table outputs: memory layers, files and databases."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsFeature,
    QgsFeatureRenderer,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameters,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from ..frame.parameters import Parameter
from .destinations import Destination, read_destination

if TYPE_CHECKING:
    from ...core import Feedback
    from ...jobs.features import Features
    from ...jobs.space.gis import Crs
    from ..frame.run import Run

TABLE = QgsProcessing.SourceType.TypeVector
POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon

_ROWS_AT_ONCE = 256
_FIELD_TYPES = {
    str: QMetaType.Type.QString,
    int: QMetaType.Type.LongLong,
    float: QMetaType.Type.Double,
    bool: QMetaType.Type.Bool,
}


def sink(
    name: str,
    label: str,
    help: str,
    holds: Any = TABLE,
    *,
    optional: bool = False,
    by_default: bool = True,
) -> Parameter:
    """An output of ``TABLE``, ``POINTS``, ``LINES`` or ``POLYGONS``, read as None if skipped."""
    default = QgsProcessing.TEMPORARY_OUTPUT if by_default else None
    definition = QgsProcessingParameterFeatureSink(
        name, label, holds, default, optional or not by_default, by_default
    )
    return Parameter(definition, help, read_destination)


def write(
    run: Run,
    name: str,
    features: Features,
    renderer: QgsFeatureRenderer | None = None,
    title: str = "",
) -> dict[str, str]:
    """Write what a job has returned as the output ``name``, as ``write_rows`` does."""
    from .gis import geometry_of

    return write_rows(
        run,
        name,
        features.columns,
        features.rows,
        geometries=map(geometry_of, features.geometries) if features.kind else None,
        kind=QgsWkbTypes.parseType(features.kind or "NoGeometry"),
        crs=features.crs,
        renderer=renderer,
        title=title,
        count=len(features.rows),
    )


def write_rows(
    run: Run,
    name: str,
    columns: Mapping[str, type],
    rows: Iterable[Sequence[Any]],
    *,
    geometries: Iterable[QgsGeometry | None] | None = None,
    kind: Any = QgsWkbTypes.Type.NoGeometry,
    crs: Crs | None = None,
    renderer: QgsFeatureRenderer | None = None,
    title: str = "",
    count: int = 0,
) -> dict[str, str]:
    """Write the output ``name``, and return its entry for the results: none if it was skipped.

    A file replaces an earlier one only once it is whole. A layer loads above those written before.

    Args:
        columns: ``str``, ``int``, ``float`` or ``bool`` by name.
        rows: a value for each column; numpy's scalars will do. None and NaN are NULL.
        geometries: one for each row, of the WKB type ``kind``, in ``crs``.
        renderer: the style, applied on loading and saved beside a file.
        title: the layer's name, unless the user chose one.
        count: how many rows there are, for the progress.
    """
    from .gis import to_qgis
    from .vector_files import write_file
    from .vector_formats import Layout

    destination: Destination | None = run[name]
    if destination is None:
        return {}
    fields = QgsFields()
    for column, type_ in columns.items():
        if not fields.append(_field(column, type_)):
            raise ValueError(f"{name} has two columns called {column}.")
    batches = _batches(list(columns.values()), rows, geometries, count, run.writing)
    if destination.path is None:
        source = _write_layer(run, destination, fields, kind, to_qgis(crs), batches)
    else:
        layout = Layout(fields, kind, to_qgis(crs), renderer)
        source = write_file(run, destination, layout, batches)
    run.past_cancelling()
    _prepare_loading(run, destination, source, title, renderer)
    return {name: source}


def _field(name: str, type_: type) -> QgsField:
    kind = _FIELD_TYPES[type_]
    if Qgis.QGIS_VERSION_INT < 33800:  # and so never on Qt 6
        kind = QVariant.Type(kind)  # noqa: QGS402
    return QgsField(name, kind)


def _batches(
    types: list[type],
    rows: Iterable[Sequence[Any]],
    geometries: Iterable[QgsGeometry | None] | None,
    count: int,
    feedback: Feedback,
) -> Iterator[list[QgsFeature]]:
    pairs = zip(rows, itertools.repeat(None) if geometries is None else geometries)
    done = 0
    while batch := list(itertools.islice(pairs, _ROWS_AT_ONCE)):
        feedback.step(min(1.0, done / count) if count else None)
        features = [QgsFeature() for _ in batch]
        for feature, (row, geometry) in zip(features, batch):
            feature.setAttributes(
                [None if v is None or v != v else type_(v) for type_, v in zip(types, row)]
            )
            if geometry is not None:
                feature.setGeometry(geometry)
        done += len(batch)
        yield features
    feedback.step()


def _write_layer(
    run: Run,
    destination: Destination,
    fields: QgsFields,
    kind: Any,
    crs: QgsCoordinateReferenceSystem,
    batches: Iterable[list[QgsFeature]],
) -> str:
    """Leave memory layers, databases and appending to QGIS's own sink."""
    from ...core import CatfieldError

    if not destination.in_memory:
        batches = list(batches)  # so that a cancel comes before the earlier table is touched
    definition = destination.definition
    output, source = QgsProcessingParameters.parameterAsSink(
        definition, {definition.name(): destination.value}, fields, kind, crs, run.context
    )
    if output is None:
        raise CatfieldError(f"{definition.name()} cannot be created. Choose another destination.")
    if destination.in_memory and not crs.isValid():
        output = _without_crs(run.context.getMapLayer(source))
    for features in batches:
        if not destination.in_memory:
            for feature in features:
                feature.setFields(fields, False)  # appending maps the values by name
        if not output.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
            raise CatfieldError(
                f"Writing {definition.name()} failed: {output.lastError()}. Choose another "
                "destination."
            )
    if not output.flushBuffer():
        raise CatfieldError(f"Writing {definition.name()} failed: {output.lastError()}.")
    return source


def _without_crs(layer: QgsVectorLayer) -> QgsFeatureSink:
    """Return the sink of an empty memory layer, after taking away its CRS.

    QGIS 3.22 puts one in WGS 84 unless its address says that it has none.
    """
    if layer.crs().isValid():
        address = re.sub(r"crs=[^&]*&?", "", layer.source(), count=1).replace("?", "?crs=&", 1)
        layer.setDataSource(address, layer.name(), "memory", QgsDataProvider.ProviderOptions())
        layer.setCrs(QgsCoordinateReferenceSystem())
    return layer.dataProvider()


def _prepare_loading(
    run: Run,
    destination: Destination,
    source: str,
    title: str,
    renderer: QgsFeatureRenderer | None,
) -> None:
    project = getattr(destination.value, "destinationProject", None)
    definition, context = destination.definition, run.context
    if project is None:
        return
    if not context.willLoadLayerOnCompletion(source):
        chosen = destination.value.destinationName or definition.description()
        hint = QgsProcessingUtils.LayerHint.Vector
        details = QgsProcessingContext.LayerDetails(chosen, project, definition.name(), hint)
        context.addLayerToLoadOnCompletion(source, details)
    own = None if renderer is None else renderer.clone()

    def style(layer: QgsMapLayer) -> None:
        if own is not None and layer.isSpatial():
            layer.setRenderer(own.clone())

    run.stack.add(
        context.layerToLoadOnCompletionDetails(source), definition.description(), title, style
    )
