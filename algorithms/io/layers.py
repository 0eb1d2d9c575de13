"""Reading QGIS layers into core's inputs."""

from __future__ import annotations

import math
from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ...core import Feedback
from ...jobs.space.shapes import Mask
from ...jobs.survey.inputs import Records, no_geometry, no_such_field, not_points
from ...jobs.survey.labels import numbers
from .gis import from_qgis
from .reading import all_features

_PLAIN = (str, int, float, bool, type(None))


def read_records(
    source: QgsProcessingFeatureSource,
    field: str | None,
    feedback: Feedback,
    *,
    z_field: str | None = None,
    hole_field: str | None = None,
    depth_field: str | None = None,
    colours: Mapping[object, str] | None = None,
) -> Records:
    """Return a row for each point, and for each feature without one.

    With no ``field``, the labels are None.
    """
    kind = QgsWkbTypes.geometryType(source.wkbType())
    if kind == QgsWkbTypes.GeometryType.NullGeometry:
        raise no_geometry()
    names = [name for name in (field, z_field, hole_field, depth_field) if name]
    indices = [_index_of(source, name) for name in names]
    coords, ids = array("d"), []
    columns: list[list[object]] = [[] for _ in names]
    for feature in all_features(source, indices, feedback):
        for point in _points(feature):
            coords.extend(point)
            ids.append(feature.id())
            for column, index in zip(columns, indices):
                column.append(feature[index])
    values = {name: _plain(column) for name, column in zip(names, columns)}
    xyz = np.array(coords).reshape(-1, 3)
    if z_field:
        xyz[:, 2] = numbers(values[z_field], ids, f"The Z field {z_field}")
    return Records(
        field_name=field or "",
        coords=xyz,
        labels=values[field] if field else [None] * len(ids),
        ids=ids,
        crs=from_qgis(source.sourceCrs()),
        holes=values[hole_field] if hole_field else None,
        depths=values[depth_field] if depth_field else None,
        colours=colours or {},
    )


def read_mask(source: QgsProcessingFeatureSource | None, feedback: Feedback) -> Mask | None:
    """Return the union of a layer's polygons, repairing those that are invalid."""
    if source is None:
        return None
    parts, repaired = [], 0
    for feature in all_features(source, [], feedback):
        geometry = feature.geometry()
        geometry.convertToStraightSegment()
        if not geometry.isEmpty() and not geometry.isGeosValid():
            geometry, repaired = geometry.makeValid(), repaired + 1
        parts += _polygons(geometry)
    rings = [
        np.array([(point.x(), point.y()) for point in ring])
        for polygon in _polygons(QgsGeometry.unaryUnion(parts))
        for ring in polygon.asPolygon()
    ]
    return Mask(rings, from_qgis(source.sourceCrs()), repaired)


def category_colours(layer: QgsVectorLayer, field: str) -> dict[object, str]:
    """Return the colour of each value, if the layer is categorised on the field."""
    renderer = layer.renderer()
    if not isinstance(renderer, QgsCategorizedSymbolRenderer):
        return {}
    if renderer.classAttribute().strip('"').casefold() != field.casefold():
        return {}
    colours: dict[object, str] = {}
    for category in renderer.categories():
        merged = category.value() if isinstance(category.value(), list) else [category.value()]
        colours |= dict.fromkeys(_plain(merged), category.symbol().color().name())
    return colours


def _index_of(source: QgsProcessingFeatureSource, name: str) -> int:
    index = source.fields().lookupField(name)
    if index < 0:
        raise no_such_field(name, source.fields().names())
    return index


def _points(feature: QgsFeature) -> list[tuple[float, float, float]]:
    geometry = feature.geometry()
    shape = geometry.constGet()
    if isinstance(shape, QgsPoint):
        return [(shape.x(), shape.y(), shape.z())]
    if geometry.isEmpty():
        return [(math.nan, math.nan, math.nan)]
    parts = geometry.asGeometryCollection()
    if any(part.type() != QgsWkbTypes.GeometryType.PointGeometry for part in parts):
        raise not_points(feature.id(), QgsWkbTypes.displayString(geometry.wkbType()))
    return [(point.x(), point.y(), point.z()) for point in geometry.vertices()]


def _polygons(geometry: QgsGeometry) -> list[QgsGeometry]:
    """Return the single polygons in a geometry; a repair can leave lines among them."""
    if geometry.isEmpty():
        return []
    if geometry.isMultipart():
        return [single for part in geometry.asGeometryCollection() for single in _polygons(part)]
    return [geometry] if geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry else []


def _plain(values: list[Any]) -> list[object]:
    return [value if isinstance(value, _PLAIN) else _from_qt(value) for value in values]


def _from_qt(value: Any) -> object:
    if isinstance(value, (QVariant, QDate, QDateTime, QTime)) and value.isNull():
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return value
