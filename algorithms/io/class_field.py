"""Guessing for a dialog which field of a layer holds the class, and whether it has boreholes."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCategorizedSymbolRenderer, QgsFeatureRequest, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QVariant

from ...jobs.reading.boreholes.classes import class_columns
from ...jobs.reading.tables.columns import Column

_ROWS_READ = 2000  # while the dialog waits
_NOT_CLASSES = ("hole", "fid", "source")


def likely_class_field(layer: QgsVectorLayer) -> str | None:
    """Return the field that the layer is coloured by, or else the likeliest by name and values."""
    renderer, fields = layer.renderer(), layer.fields()
    if isinstance(renderer, QgsCategorizedSymbolRenderer):
        index = fields.lookupField(renderer.classAttribute().strip('"'))
        if index >= 0:
            return fields.at(index).name()
    request = QgsFeatureRequest().setLimit(_ROWS_READ).setFlags(QgsFeatureRequest.Flag.NoGeometry)
    rows = [feature.attributes() for feature in layer.getFeatures(request)]
    columns = {field.name(): _column(values) for field, values in zip(fields, zip(*rows))}
    found = class_columns(columns, _NOT_CLASSES)
    return found[0].name if found else None


def is_of_boreholes(layer: QgsVectorLayer) -> bool:
    """Tell whether a layer has 3-D points with a hole and a depth, as read logs have."""
    named = all(layer.fields().lookupField(name) >= 0 for name in ("hole", "depth"))
    is_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    return named and is_points and QgsWkbTypes.hasZ(layer.wkbType())


def _column(values: tuple[object, ...]) -> Column:
    known = [None if isinstance(value, QVariant) else value for value in values]
    kinds = {type(value) for value in known if value is not None}
    kind = next((kind for kind in (str, int) if kinds == {kind}), float)
    return Column(kind, np.array(known if kind is not float else [], object))
