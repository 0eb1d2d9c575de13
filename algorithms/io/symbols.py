"""The styles of the vector outputs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsFontMarkerSymbolLayer,
    QgsLinePatternFillSymbolLayer,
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

from ...jobs.reading.point_classes import PointClasses
from ...jobs.storage.rasters.legend import Legend
from ...jobs.storage.rasters.palette import INK
from ..frame.text import tr

_HATCH_SPACING, _HATCH_WIDTH = 1.7, 0.18  # millimetres
_HATCH_OPACITY = 0.7
_DASHED = {"use_custom_dash": "1", "customdash": "1.4;0.8", "capstyle": "flat"}


def coloured(legend: Legend, *, outlined: bool = True, field: str = "class") -> QgsFeatureRenderer:
    """Return fills in the legend's colours."""

    def fill(colour: str) -> QgsFillSymbol:
        # Without any outline, the background shows as a pale seam between neighbours.
        line = {"outline_color": INK if outlined else colour, "outline_width": "0.1"}
        return QgsFillSymbol.createSimple({"color": colour, **line})

    categories = [
        QgsRendererCategory(label, fill(colour), label) for label, colour in zip(*legend.key)
    ]
    return QgsCategorizedSymbolRenderer(field, categories)


def stacked(legend: Legend) -> QgsFeatureRenderer:
    """Return the fills of bodies that come from the top down, as they are seen from above."""
    renderer = coloured(legend, outlined=False)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("$id", False)]))
    renderer.setOrderByEnabled(True)
    return renderer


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


def by_class(field: str, legend: Legend, kind: str | None) -> QgsFeatureRenderer | None:
    """Return discs, lines or fills for a ``kind`` of geometry, and nothing for a table."""
    if kind and "Polygon" in kind:
        return coloured(legend, field=field)
    return kind and (dots if "Point" in kind else strokes)(field, legend)


def _shallowest_on_top(
    field: str, legend: Legend, symbol: Callable[[dict[str, str]], QgsSymbol]
) -> QgsFeatureRenderer:
    categories = [
        QgsRendererCategory(label, symbol({"color": colour}), label)
        for label, colour in zip(*legend.key)
    ]
    categories.append(QgsRendererCategory("", symbol({"color": "#ffffff"}), tr("no class")))
    renderer = QgsCategorizedSymbolRenderer(field, categories)
    lowest_first = QgsFeatureRequest.OrderByClause("z(start_point($geometry))")
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([lowest_first]))
    renderer.setOrderByEnabled(True)
    return renderer


def hatched() -> QgsFeatureRenderer:
    """Return a hatching that lets the classes show through."""
    lines = QgsLinePatternFillSymbolLayer()
    lines.setLineAngle(45)
    lines.setDistance(_HATCH_SPACING)
    lines.setSubSymbol(QgsLineSymbol.createSimple({"color": INK, "width": str(_HATCH_WIDTH)}))
    symbol = QgsFillSymbol()
    symbol.changeSymbolLayer(0, lines)
    symbol.setOpacity(_HATCH_OPACITY)
    return QgsSingleSymbolRenderer(symbol)


def sample_dots(classes: PointClasses | None = None) -> QgsFeatureRenderer:
    """Return dots for samples, plain or by class, small enough to leave the map in view."""

    def dot(colour: str, size: float, rim: str) -> QgsMarkerSymbol:
        look = {"color": colour, "size": str(size), "outline_color": rim, "outline_width": "0.15"}
        return QgsMarkerSymbol.createSimple(look)

    if classes is None:
        return QgsSingleSymbolRenderer(dot(INK, 0.9, "#ffffff"))
    legend = classes.legend
    categories = [
        QgsRendererCategory(values if len(values) > 1 else values[0], dot(colour, 1.5, INK), label)
        for values, label, colour in zip(classes.values, legend.labels, legend.colours)
    ]
    if classes.blanks:
        categories.append(QgsRendererCategory("", dot(INK, 0.9, "#ffffff"), tr("no class")))
    return QgsCategorizedSymbolRenderer(classes.field, categories)


def contact_lines(kinds: Collection[str | None]) -> QgsFeatureRenderer:
    """Return those of the ``kinds`` of contact that occur, as geologists draw them."""
    looks = {
        "observed": (tr("Contact, observed"), {"width": "0.36"}),
        "sure": (tr("Contact"), {"width": "0.22"}),
        "inferred": (tr("Contact, inferred"), {"width": "0.22", **_DASHED}),
        "fault": (tr("Fault"), {"width": "0.55"}),
        None: (tr("Contact"), {"width": "0.15"}),
    }
    categories = [
        QgsRendererCategory(kind or "", QgsLineSymbol.createSimple({"color": INK, **look}), label)
        for kind, (label, look) in looks.items()
        if kind in kinds
    ]
    return QgsCategorizedSymbolRenderer("kind", categories)


def contour_lines(names: Sequence[str], colours: Sequence[str], shown: int) -> QgsFeatureRenderer:
    """Return a dark line for each top, dashed in unlogged ground. Only one starts ticked."""
    dashes = QgsProperty.fromExpression("if(\"unlogged\", 'dash', 'solid')")
    categories = []
    for number, (name, colour) in enumerate(zip(names, colours)):
        line = QgsLineSymbol.createSimple({"color": QColor(colour).darker(220).name()})
        line.symbolLayer(0).setDataDefinedProperty(
            QgsSymbolLayer.Property.PropertyStrokeStyle, dashes
        )
        categories.append(QgsRendererCategory(name, line, name, number == shown))
    return QgsCategorizedSymbolRenderer("class", categories)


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
