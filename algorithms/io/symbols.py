"""The styles of the vector outputs."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsFontMarkerSymbolLayer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsSymbolLayer,
)
from qgis.PyQt.QtGui import QColor, QFont

from ...jobs.rasters.legend import Legend
from ...jobs.rasters.palette import INK
from ..frame.text import tr


def coloured(legend: Legend) -> QgsFeatureRenderer:
    """Return fills in the legend's colours, by the field ``class``."""
    line = {"outline_color": INK, "outline_width": "0.1"}
    categories = [
        QgsRendererCategory(label, QgsFillSymbol.createSimple({"color": colour, **line}), label)
        for label, colour in zip(legend.labels, legend.colours)
    ]
    return QgsCategorizedSymbolRenderer("class", categories)


def coloured_by_line(legend: Legend, lines: Sequence[str]) -> QgsFeatureRenderer:
    """Return the fills of sections. Several lie on one another, so only the first starts ticked."""
    if len(lines) == 1:
        return coloured(legend)
    root = QgsRuleBasedRenderer.Rule(None)
    for name in lines:
        own = QgsExpression.createFieldEqualityExpression("line", name)
        group = QgsRuleBasedRenderer.Rule(None, filterExp=own, label=name)
        for category in coloured(legend).categories():
            same = QgsExpression.createFieldEqualityExpression("class", category.value())
            fill = category.symbol().clone()
            group.appendChild(QgsRuleBasedRenderer.Rule(fill, 0, 0, same, category.label()))
        group.setActive(name == lines[0])
        root.appendChild(group)
    return QgsRuleBasedRenderer(root)


def dots(field: str, legend: Legend) -> QgsFeatureRenderer:
    """Return discs in the legend's colours. In a borehole the shallowest is drawn on top."""
    disc = {"name": "circle", "size": "2.4", "outline_color": INK, "outline_width": "0.15"}
    return _shallowest_on_top(field, legend, lambda c: QgsMarkerSymbol.createSimple(disc | c))


def strokes(field: str, legend: Legend) -> QgsFeatureRenderer:
    """Return lines in the legend's colours, likewise."""
    line = {"width": "1", "capstyle": "flat"}
    return _shallowest_on_top(field, legend, lambda c: QgsLineSymbol.createSimple(line | c))


def _shallowest_on_top(
    field: str, legend: Legend, symbol: Callable[[dict[str, str]], QgsSymbol]
) -> QgsFeatureRenderer:
    categories = [
        QgsRendererCategory(label, symbol({"color": colour}), label)
        for label, colour in zip(legend.labels, legend.colours)
    ]
    categories.append(QgsRendererCategory("", symbol({"color": "#ffffff"}), tr("no class")))
    renderer = QgsCategorizedSymbolRenderer(field, categories)
    lowest_first = QgsFeatureRequest.OrderByClause("z(start_point($geometry))")
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([lowest_first]))
    renderer.setOrderByEnabled(True)
    return renderer


def hatched() -> QgsFeatureRenderer:
    """Return a hatching that lets the classes show through."""
    hatching = {"color": INK, "style": "b_diagonal", "outline_style": "no"}
    return QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(hatching))


def numbered(count: int) -> QgsFeatureRenderer:
    """Return discs that show their rank. Unlike labels, none is hidden in a crowd."""
    size = 2 + 1.4 * max(2, len(str(count)))
    disc = {"name": "circle", "color": "#ffffff", "outline_color": INK, "outline_width": "0.3"}
    symbol = QgsMarkerSymbol.createSimple({**disc, "size": str(size)})
    rank = QgsFontMarkerSymbolLayer(QFont().family(), "1", 2.6, QColor(INK))
    character = QgsSymbolLayer.Property.PropertyCharacter
    rank.setDataDefinedProperty(character, QgsProperty.fromField("rank"))
    symbol.appendSymbolLayer(rank)
    return QgsSingleSymbolRenderer(symbol)
