"""Styles for QGIS's 3-D view, which follow those on the map."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

_LINE_WIDTH = 5  # pixels
_SHADE = 150  # in percent. The ambient and the diffuse light add up to about the colour


def show_in_3d(layer: QgsVectorLayer) -> None:
    """Give lines or polygons that have heights and classes the same colours in the 3-D view."""
    try:
        from qgis import _3d
    except ImportError:  # QGIS can be built without
        return
    flat, kinds = layer.renderer(), QgsWkbTypes.GeometryType
    makers = {kinds.LineGeometry: _line, kinds.PolygonGeometry: _faces}
    make = makers.get(layer.geometryType()) if QgsWkbTypes.hasZ(layer.wkbType()) else None
    if make is None or not isinstance(flat, QgsCategorizedSymbolRenderer):
        return
    root = _3d.QgsRuleBased3DRenderer.Rule(None)
    for category in flat.categories():
        symbol = make(_3d, category.symbol().color())
        # The enum moved in 3.26.
        clamping = getattr(Qgis, "AltitudeClamping", None)
        symbol.setAltitudeClamping(
            clamping.Absolute if clamping else _3d.Qgs3DTypes.AltitudeClamping.AltClampAbsolute
        )
        own = QgsExpression.createFieldEqualityExpression(flat.classAttribute(), category.value())
        rule = _3d.QgsRuleBased3DRenderer.Rule(
            symbol, own if category.value() else "ELSE", category.label()
        )
        rule.setActive(category.renderState())
        root.appendChild(rule)
    renderer = _3d.QgsRuleBased3DRenderer(root)
    renderer.setLayer(layer)
    layer.setRenderer3D(renderer)


def _line(_3d: Any, colour: QColor) -> Any:
    symbol = _3d.QgsLine3DSymbol()
    symbol.setRenderAsSimpleLines(True)  # the other kind is a buffer in plan, and so has no holes
    symbol.setWidth(_LINE_WIDTH)
    material = _3d.QgsSimpleLineMaterialSettings()
    material.setAmbient(colour)
    return _made_of(symbol, material)


def _faces(_3d: Any, colour: QColor) -> Any:
    material = _3d.QgsPhongMaterialSettings()
    material.setAmbient(colour.darker(_SHADE))
    material.setDiffuse(colour.darker(_SHADE))
    material.setSpecular(QColor("black"))
    return _made_of(_3d.QgsPolygon3DSymbol(), material)


def _made_of(symbol: Any, material: Any) -> Any:
    (getattr(symbol, "setMaterialSettings", None) or symbol.setMaterial)(material)  # from 3.30
    return symbol
