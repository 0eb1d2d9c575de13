"""Reading the lines of sections, faults and bedding from QGIS layers."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingFeatureSource, QgsWkbTypes

from ...core import Feedback
from ...core.base.arrays import Floats
from ...jobs.reading.structures.inputs import ShapeLayer
from ...jobs.using.sections.lines import Lines, name_field, not_lines
from .gis import from_qgis
from .layers import plain_values
from .reading import all_features


def read_lines(source: QgsProcessingFeatureSource, field: str | None, feedback: Feedback) -> Lines:
    """Return a layer's lines or points, with their names from ``field`` or else a usual one."""
    field = name_field(source.fields().names(), field)
    indices = [source.fields().lookupField(field)] if field else []
    shapes, names = [], []
    for feature in all_features(source, indices, feedback):
        shapes.append(_parts(feature))
        names.append(feature[indices[0]] if field else None)
    return Lines(shapes, plain_values(names), from_qgis(source.sourceCrs()))


def _parts(feature: QgsFeature) -> list[Floats]:
    geometry = feature.geometry()
    geometry.convertToStraightSegment()
    parts = [] if geometry.isEmpty() else geometry.asGeometryCollection()
    if any(part.type() == QgsWkbTypes.GeometryType.PolygonGeometry for part in parts):
        raise not_lines(feature.id(), "Polygon")
    return [np.array([(point.x(), point.y()) for point in part.vertices()]) for part in parts]


def read_shapes(
    name: str, source: QgsProcessingFeatureSource | None, feedback: Feedback
) -> ShapeLayer | None:
    """Return the layer of the parameter ``name``, if it has one, with all its fields."""
    if source is None:
        return None
    features = list(all_features(source, None, feedback))
    columns = {
        field: plain_values([feature[index] for feature in features])
        for index, field in enumerate(source.fields().names())
    }
    shapes = [_outlines(feature.geometry()) for feature in features]
    ids = [feature.id() for feature in features]
    return ShapeLayer(name, shapes, ids, columns, from_qgis(source.sourceCrs()))


def _outlines(geometry: QgsGeometry) -> list[Floats]:
    """Return the vertices of a geometry's points, lines and rings."""
    geometry.convertToStraightSegment()
    if geometry.isEmpty():
        return []
    if geometry.isMultipart():
        return [line for part in geometry.asGeometryCollection() for line in _outlines(part)]
    if geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry:
        return _outlines(QgsGeometry(geometry.constGet().boundary()))
    return [np.array([(point.x(), point.y()) for point in geometry.vertices()])]
