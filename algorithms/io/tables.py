"""An input that is a table: a file as it was saved, or any layer that QGIS has opened."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameters,
    QgsProperty,
    QgsWkbTypes,
)

from ..frame.parameters import Parameter, if_set
from ..frame.text import tr

if TYPE_CHECKING:
    from ...core import Feedback
    from ...jobs.reading.boreholes.table import Source

_PATTERNS = "*.csv *.tsv *.txt *.dat *.ags *.AGS *.gef *.GEF *.las *.LAS *.xlsx *.xlsm *.xls *.ods"


class TableSource(QgsProcessingParameterFeatureSource):
    """QGIS's own feature source, which also accepts files that GDAL cannot open, such as AGS.

    Its type is still "source", so dialogs, models and qgis_process treat it as they do any other.
    """

    def __init__(self, name: str, label: str, optional: bool) -> None:
        super().__init__(name, label, [QgsProcessing.SourceType.TypeVector], optional=optional)

    def clone(self) -> TableSource:
        copy = TableSource(self.name(), self.description(), False)
        copy.fromVariantMap(self.toVariantMap())
        return copy

    def createFileFilter(self) -> str:
        own = tr("Tables and logs ({})").format(_PATTERNS)
        return f"{own};;{super().createFileFilter()}"

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        return _file(value, context) is not None or super().checkValueIsAcceptable(value, context)


def table(name: str, label: str, help: str, *, optional: bool = False) -> Parameter:
    """A table, read as the path of a file that the job reads itself, or else a feature source."""

    def read(definition: Any, values: Any, context: QgsProcessingContext) -> Any:
        from ...jobs.reading.boreholes.sources.files import is_table_file

        path = _file(values[name], context)
        if path is not None and is_table_file(path):
            return path
        source = QgsProcessingParameters.parameterAsSource(definition, values, context)
        if source is None and path is None:
            message = tr("{}: “{}” cannot be opened. Check the path, and the kind of layer.")
            raise QgsProcessingException(message.format(name, values[name]))
        return path if source is None else source

    return Parameter(TableSource(name, label, optional), help, if_set(read))


def folder(name: str, label: str, help: str) -> Parameter:
    """An optional folder of tables, read as a path."""

    def read(*arguments: Any) -> Path:
        return Path(QgsProcessingParameters.parameterAsFile(*arguments)).expanduser()

    kind = QgsProcessingParameterFile.Behavior.Folder
    return Parameter(
        QgsProcessingParameterFile(name, label, kind, optional=True), help, if_set(read)
    )


def as_source(value: Any, feedback: Feedback) -> Source:
    """Return what ``table`` has read in the jobs' terms, with a layer's features in memory."""
    import numpy as np

    from ...jobs.reading.boreholes.options import require_few_rows
    from ...jobs.reading.boreholes.table import Layer
    from .gis import from_qgis
    from .layers import plain_values, points_of
    from .reading import all_features

    if isinstance(value, Path):
        return value
    require_few_rows(value.featureCount(), value.sourceName())
    names, rows, coords = value.fields().names(), [], []
    located = QgsWkbTypes.geometryType(value.wkbType()) == QgsWkbTypes.GeometryType.PointGeometry
    for feature in all_features(value, None, feedback):
        rows.append(plain_values(feature.attributes()))
        if located:
            coords.append(points_of(feature)[0])
    columns = {name: [row[at] for row in rows] for at, name in enumerate(names)}
    if not located:
        return Layer(value.sourceName(), columns)
    points = np.array(coords, float).reshape(-1, 3)
    return Layer(value.sourceName(), columns, points, from_qgis(value.sourceCrs()))


def _file(value: Any, context: QgsProcessingContext | None) -> Path | None:
    """Return the file that a parameter's value names, if it names one."""
    if isinstance(value, QgsProperty) and context is not None:
        value = value.valueAsString(context.expressionContext())[0]
    if not isinstance(value, (str, Path)) or not value:
        return None
    try:
        path = Path(value).expanduser()
        return path if path.is_file() else None
    except (OSError, RuntimeError, ValueError):  # a layer's address can be too long for a path
        return None
