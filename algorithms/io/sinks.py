"""Declaring and writing vector and table outputs: memory layers, files and databases."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsFeatureRenderer,
    QgsFeatureSink,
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

from ..frame.parameters import Parameter
from .labelling import show_labels
from .three_d import show_in_3d
from .vectors.destinations import Destination, read_destination

if TYPE_CHECKING:
    from ...jobs.features import Features
    from ...jobs.space.gis import Crs
    from ..frame.run import Run
    from .vectors.content import Content

TABLE = QgsProcessing.SourceType.TypeVector
POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon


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
    label: str = "",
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
        label=label,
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
    label: str = "",
    count: int = 0,
) -> dict[str, str]:
    """Write the output ``name``, and return its entry for the results: none if it was skipped.

    Files and tables take their places together, when the whole run has succeeded, so the source
    cannot be opened before then. A layer loads above those written before.

    Args:
        columns: ``str``, ``int``, ``float`` or ``bool`` by name.
        rows: a value for each column; numpy's scalars will do. None and NaN are NULL.
        geometries: one for each row, of the WKB type ``kind``, in ``crs``.
        renderer: the style, applied on loading and saved beside a file.
        title: the layer's name, unless the user chose one.
        label: the field that is written beside each feature, as a part of the style.
        count: how many rows there are, for the progress.
    """
    from ...jobs.storage.files.formats import plain_rows
    from .gis import to_qgis
    from .vectors import files, postgis, providers
    from .vectors.content import Content

    destination: Destination | None = run[name]
    if destination is None:
        return {}
    rows = plain_rows(columns.values(), rows)
    content = Content(
        columns, rows, geometries, kind, to_qgis(crs), renderer, count, run.writing, label
    )
    if destination.provider == "memory":
        source = _write_in_memory(run, destination, content)
    elif destination.appends:
        source = providers.append(run.staging, run.context, destination, content)
    elif destination.path is not None:
        source = files.write_file(run.staging, run.context, destination, destination.path, content)
    elif destination.provider == "postgres":
        source = postgis.write_table(run.staging, destination, content)
    else:
        source = providers.export(run.staging, destination, content)
    if not source.lower().endswith(".sql"):  # a script for PostgreSQL, which is no layer
        _prepare_loading(run, destination, source, title, renderer, label)
    return {name: source}


def _write_in_memory(run: Run, destination: Destination, content: Content) -> str:
    from ...core import CatfieldError

    name, values = destination.name, {destination.name: destination.value}
    output, source = QgsProcessingParameters.parameterAsSink(
        destination.definition, values, content.fields(), content.kind, content.crs, run.context
    )
    if output is None:
        raise CatfieldError(f"`{name}` cannot be created. Choose another destination.")
    if not content.crs.isValid():
        output = _without_crs(run.context.getMapLayer(source))
    for features in content.features():
        if not output.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
            raise CatfieldError(
                f"Writing `{name}` failed: {output.lastError()}. Choose another destination."
            )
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
    label: str,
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
            show_in_3d(layer)
            if label:
                show_labels(layer, label)

    details = context.layerToLoadOnCompletionDetails(source)
    observed = destination.name == run.samples_output
    run.stack.add(details, definition.description(), title, style, observed=observed)
