"""Labels for the vector outputs."""

from __future__ import annotations

from qgis.core import (
    QgsLabeling,
    QgsPalLayerSettings,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)


def show_labels(layer: QgsVectorLayer, field: str) -> None:
    """Write a field beside each feature, with a white rim that keeps it legible on a map."""
    rim, text, settings = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    rim.setEnabled(True)
    rim.setSize(0.7)
    text.setBuffer(rim)
    text.setSize(8)
    settings.setFormat(text)
    settings.fieldName, settings.dist = field, 1.0
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        settings.placement = QgsPalLayerSettings.Placement.Line
        settings.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlag.OnLine)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
