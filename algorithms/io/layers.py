"""Reading QGIS layers into core's inputs."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsFeature,
    QgsGeometry,
    QgsPoint,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

from ...core import Feedback
from ...core.base.summary import listed
from ...jobs.features import Features
from ...jobs.reading.inputs import Records, no_geometry, no_such_field, not_points
from ...jobs.reading.outcrops.shape import Shape
from ...jobs.reading.roles import fields_by_role
from ...jobs.reading.structures.inputs import ShapeLayer
from ...jobs.space.shapes import Mask
from .gis import from_qgis
from .reading import all_features

_PLAIN = (str, int, float, bool, type(None))
_KINDS = {1: bool, 2: int, 3: int, 4: int, 5: int, 6: float}  # by the number of Qt's type
_NOWHERE = (math.nan, math.nan, math.nan)


@dataclass(frozen=True)
class LayerNotes:
    """What a layer knows and its features do not. It is noted before the run leaves QGIS's thread.

    Attributes:
        colours, names: those of each value, if the layer is categorised on the class field.
        unread: the other layers of points in its file, which the user may think are included.
        merged: the values of each category that has several.
    """

    colours: Mapping[object, str]
    names: Mapping[object, str]
    unread: tuple[str, ...]
    merged: tuple[list[object], ...] = ()

    @classmethod
    def of(cls, layer: QgsVectorLayer, field: str) -> LayerNotes:
        """Take notes of a layer, whose classes are in ``field``."""
        colours: dict[object, str] = {}
        names: dict[object, str] = {}
        categories = []
        renderer = layer.renderer()
        if (
            isinstance(renderer, QgsCategorizedSymbolRenderer)
            and renderer.classAttribute().strip('"').casefold() == field.casefold()
        ):
            for category in renderer.categories():
                value = category.value()
                merged = plain_values(value if isinstance(value, list) else [value])
                categories += [merged] if len(merged) > 1 else []
                colours |= dict.fromkeys(merged, category.symbol().color().name())
                if re.search(r"[^\W\d]", category.label()):  # by default it repeats the values
                    names |= dict.fromkeys(merged, category.label())
        return cls(colours, names, _unread_layers(layer), tuple(categories))


def read_records(
    source: QgsProcessingFeatureSource,
    field: str | None,
    feedback: Feedback,
    *,
    notes: LayerNotes | None = None,
    usual_fields: bool = False,
    **given: str | None,
) -> Records:
    """Return a row for each point, line and polygon, and for each feature without any.

    With no ``field``, the labels are None. Other roles' fields are ``given`` as in ``hole_field``
    or, with ``usual_fields``, found by name.
    """
    kind = QgsWkbTypes.geometryType(source.wkbType())
    if kind == QgsWkbTypes.GeometryType.NullGeometry:
        raise no_geometry()
    fields = fields_by_role(field, given, source.fields().names() if usual_fields else (), feedback)
    names = list(fields.values())
    indices = [_index_of(source, name) for name in names]
    notes = notes or LayerNotes({}, {}, ())
    if notes.unread:
        feedback.warn(
            f"Only one layer or folder of the file is read. It has more points in: "
            f"{listed(notes.unread, 10)}. To use them too, merge the layers first; “Read a table "
            "of samples” reads all the folders of a KML file."
        )
    coords, shapes = array("d"), {}
    ids: list[object] = []
    columns: list[list[object]] = [[] for _ in names]
    for feature in all_features(source, indices, feedback):
        for point in _parts(feature.geometry()) or [_NOWHERE]:
            if isinstance(point, Shape):
                shapes[len(ids)], point = point, (*point.vertices[0, :2], math.nan)
            coords.extend(point)
            ids.append(feature.id())
            for column, index in zip(columns, indices):
                column.append(feature[index])
    values = {name: plain_values(column) for name, column in zip(names, columns)}
    return Records.of_layer(
        fields,
        values.__getitem__,
        np.array(coords).reshape(-1, 3),
        ids,
        from_qgis(source.sourceCrs()),
        colours=notes.colours,
        shapes=shapes,
        names={**_value_map(source, indices[0]), **notes.names} if field else {},
    )


def read_columns(source: QgsProcessingFeatureSource, feedback: Feedback) -> dict[str, list[object]]:
    """Return a table's values by the names of its fields."""
    names = source.fields().names()
    rows = [row.attributes() for row in all_features(source, list(range(len(names))), feedback)]
    return {name: plain_values([row[index] for row in rows]) for index, name in enumerate(names)}


def read_features(source: QgsProcessingFeatureSource, feedback: Feedback) -> Features:
    """Return a layer as it is, but with dates as text, and without a GeoPackage's own key."""
    kinds = {field.name(): _KINDS.get(int(field.type()), str) for field in source.fields()}
    rows, shapes, has_key = [], [], next(iter(kinds), "") == "fid"
    for feature in all_features(source, None, feedback):
        rows.append(plain_values(feature.attributes()))
        shapes.append(bytes(feature.geometry().asWkb()))
        has_key = has_key and rows[-1][0] == feature.id()
    if has_key:
        del kinds["fid"]
        rows = [row[1:] for row in rows]
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        return Features(kinds, rows)
    kind = QgsWkbTypes.displayString(source.wkbType())
    return Features(kinds, rows, kind, shapes, from_qgis(source.sourceCrs()))


def read_shapes(name: str, source: QgsProcessingFeatureSource, feedback: Feedback) -> ShapeLayer:
    """Return the layer of the parameter ``name``, with all its fields."""
    features = list(all_features(source, None, feedback))
    columns = {
        field: plain_values([feature[index] for feature in features])
        for index, field in enumerate(source.fields().names())
    }
    parts = [(feature.id(), _parts(feature.geometry())) for feature in features]
    return ShapeLayer.of(name, parts, columns, from_qgis(source.sourceCrs()))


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


def _value_map(source: QgsProcessingFeatureSource, index: int) -> dict[object, str]:
    """Return the name of each value in a field's value map, which a coded domain also becomes."""
    widget = source.fields().at(index).editorWidgetSetup()
    entries = widget.config().get("map") if widget.type() == "ValueMap" else None
    groups = entries if isinstance(entries, list) else [entries or {}]
    return {
        code: name for group in groups for name, code in zip(group, plain_values([*group.values()]))
    }


def _unread_layers(layer: QgsVectorLayer) -> tuple[str, ...]:
    """Return a file's other layers of points, if none was named or they are a KML's folders."""
    if layer.providerType() != "ogr":
        return ()
    registry = QgsProviderRegistry.instance()
    parts = registry.decodeUri("ogr", layer.source())
    path, name, number = parts.get("path") or "", parts.get("layerName"), parts.get("layerId")
    chosen = bool(name) or isinstance(number, int)
    if (chosen and not path.lower().endswith((".kml", ".kmz"))) or not Path(path).is_file():
        return ()
    possible = (QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.UnknownGeometry)
    flags = Qgis.SublayerQueryFlags(Qgis.SublayerQueryFlag.CountFeatures)
    layers = registry.providerMetadata("ogr").querySublayers(path, flags)
    own = name or next((one.name() for one in layers if one.layerNumber() == (number or 0)), "")
    return tuple(
        other.name()
        for other in layers
        if other.name() != own
        and other.featureCount()
        and QgsWkbTypes.geometryType(other.wkbType()) in possible
    )


def _index_of(source: QgsProcessingFeatureSource, name: str) -> int:
    index = source.fields().lookupField(name)
    if index < 0:
        raise no_such_field(name, source.fields().names())
    return index


def points_of(feature: QgsFeature) -> list[tuple[float, float, float]]:
    """Return a feature's points, with NaN for what it lacks, or refuse another geometry."""
    geometry = feature.geometry()
    shape = geometry.constGet()
    if isinstance(shape, QgsPoint):
        return [(shape.x(), shape.y(), shape.z())]
    if geometry.isEmpty():
        return [_NOWHERE]
    parts = geometry.asGeometryCollection()
    if any(part.type() != QgsWkbTypes.GeometryType.PointGeometry for part in parts):
        raise not_points(feature.id(), QgsWkbTypes.displayString(geometry.wkbType()))
    return [(point.x(), point.y(), point.z()) for point in geometry.vertices()]


def _parts(geometry: QgsGeometry) -> list[tuple[float, ...] | Shape]:
    """Return the points, lines and polygons in a geometry, with any curves as short segments."""
    part = geometry.constGet()
    if isinstance(part, QgsPoint):
        return [(part.x(), part.y(), part.z())]
    if geometry.isEmpty():
        return []
    if geometry.isMultipart():
        return [each for single in geometry.asGeometryCollection() for each in _parts(single)]
    geometry.convertToStraightSegment()
    rings = geometry.constGet().coordinateSequence()
    is_polygon = geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry
    shapes = [
        Shape.of([np.array([(v.x(), v.y(), v.z()) for v in path]) for path in paths], is_polygon)
        for paths in rings
    ]
    return [shape or _NOWHERE for shape in shapes]


def _polygons(geometry: QgsGeometry) -> list[QgsGeometry]:
    """Return the single polygons in a geometry; a repair can leave lines among them."""
    if geometry.isEmpty():
        return []
    if geometry.isMultipart():
        return [single for part in geometry.asGeometryCollection() for single in _polygons(part)]
    return [geometry] if geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry else []


def plain_values(values: list[Any]) -> list[object]:
    """Return attributes as Python's own types, with None for NULL."""
    return [value if isinstance(value, _PLAIN) else _from_qt(value) for value in values]


def _from_qt(value: Any) -> object:
    if isinstance(value, (QVariant, QDate, QDateTime, QTime)) and value.isNull():
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return value
