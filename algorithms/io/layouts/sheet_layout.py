"""The items of a sheet: the map with its grid on the left, and all else in a panel beside it."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsLineSymbol,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFont, QFontMetricsF

from ....core import Feedback
from ....jobs.space.grid import round_size
from ....jobs.using.map_sheet import MapSheet
from ....jobs.using.paper import scale_text, usual_scales
from ...frame.text import tr
from ..gis import to_qgis

# Lengths are in millimetres and letters in points, on A4.
_LEAST_MARGIN, _MARGIN, _PANEL, _GAP = 10.0, 8.0, 72.0, 5.0
_TITLE_SIZE, _TEXT_SIZE, _SMALL_SIZE = 16.0, 8.5, 7.0
_BAR_HEIGHT, _ARROW = 14.0, 9.0
_BETWEEN_GRID_LINES = 40.0
_LETTERS = 38  # in a line of the legend
_SHRINKING, _SMALLEST = 0.9, 0.25
_MM_PER_POINT = 25.4 / 72


def fitted_scale(sheet: MapSheet, feedback: Feedback) -> float:
    """Return the scale that was asked for, or else the largest usual one that shows all the map."""
    frame, metres = _frame(sheet), sheet.crs.metres if sheet.crs else 1.0
    least = (1000 * metres * np.ptp(sheet.outline, axis=0) / (frame.width(), frame.height())).max()
    usual = usual_scales(float(least), metres)[0]
    if sheet.scale and sheet.scale < least * (1 - 1e-6):
        feedback.warn(
            f"At {scale_text(sheet.scale)} only the middle of the map fits on {sheet.paper.name}. "
            f"All of it fits at {scale_text(usual)}, or on a larger `PAPER`."
        )
    return sheet.scale or usual


def make_layout(
    project: QgsProject, sheet: MapSheet, layers: Mapping[str, QgsVectorLayer], scale: float
) -> QgsPrintLayout:
    """Lay out ``layers``, which the project must have."""
    layout, zoom = QgsPrintLayout(project), sheet.paper.zoom
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*sheet.paper[1:3]))
    frame = _frame(sheet)
    drawn = _add_map(layout, sheet, layers, scale)
    left, width = frame.right() + _GAP * zoom, _PANEL * zoom

    size, title = _TITLE_SIZE * zoom, _as_text(sheet.title)
    longest = max(sheet.title.split(), key=len)
    while _extent(sheet.title, size, width)[1] > frame.height() / 6 or (
        _extent(longest, size, width)[0] > width
    ):
        size *= _SHRINKING
    box = QRectF(left, frame.top(), width, _extent(sheet.title, size, width)[1])
    _add_label(layout, "title", title, _font(size, bold=True), box)
    top = box.bottom() + _GAP * zoom / 2

    notes = [" ".join(filter(None, sheet.notes))]
    if sheet.crs:
        stated = "[% format_number(map_get(item_variables('map'), 'map_scale'), 0) %]"
        notes.append(tr("Scale 1:{} on {}.").format(stated, sheet.paper.name))
        notes[-1] += " " + tr("Grid: {}.").format(_as_text(sheet.crs.name))
    else:
        stated = tr("Scale {} on {}, if the unit is the metre.")
        notes.append(stated.format(scale_text(scale), sheet.paper.name))
    text, size = "\n\n".join(notes), _TEXT_SIZE * zoom
    height = _extent(text, size, width)[1]
    box = QRectF(left, frame.bottom() - height, width, height)
    _add_label(layout, "notes", text, _font(size), box)

    box = QRectF(left, box.top() - (_BAR_HEIGHT + _GAP / 2) * zoom, width, _BAR_HEIGHT * zoom)
    _add_bar_and_arrow(layout, sheet, drawn, scale, box)
    _add_legend(layout, drawn, layers, zoom, QRectF(left, top, width, box.top() - top))
    return layout


def export_pdf(layout: QgsPrintLayout, path: Path) -> None:
    """Write a layout with its text as text, or raise ``OSError``."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.forceVectorOutput, settings.appendGeoreference = True, False
    settings.exportMetadata = False
    result = QgsLayoutExporter(layout).exportToPdf(str(path), settings)
    # Qt does not tell of a full disk.
    if result != QgsLayoutExporter.ExportResult.Success or b"%%EOF" not in path.read_bytes()[-16:]:
        raise OSError(tr("QGIS could not finish the PDF"))


def _frame(sheet: MapSheet) -> QRectF:
    _, width, height, zoom = sheet.paper
    margin = max(_LEAST_MARGIN, _MARGIN * zoom)
    return QRectF(margin, margin, width - 2 * margin - (_PANEL + _GAP) * zoom, height - 2 * margin)


def _add(layout: QgsPrintLayout, item: Any, name: str, box: QRectF) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def _add_map(
    layout: QgsPrintLayout, sheet: MapSheet, layers: Mapping[str, QgsVectorLayer], scale: float
) -> QgsLayoutItemMap:
    frame, zoom = _frame(sheet), sheet.paper.zoom
    per_millimetre = scale / 1000 / (sheet.crs.metres if sheet.crs else 1.0)
    middle = (sheet.outline.min(axis=0) + sheet.outline.max(axis=0)) / 2
    reach = np.array([frame.width(), frame.height()]) * per_millimetre / 2
    drawn = _add(layout, QgsLayoutItemMap(layout), "map", frame)
    drawn.setCrs(to_qgis(sheet.crs))
    drawn.setLayers(list(layers.values()))
    drawn.setKeepLayerSet(True)
    drawn.setExtent(QgsRectangle(*(middle - reach).tolist(), *(middle + reach).tolist()))
    drawn.setFrameEnabled(True)
    layout.setReferenceMap(drawn)

    grid, step = drawn.grid(), round_size(_BETWEEN_GRID_LINES * zoom * per_millimetre)
    grid.setEnabled(True)
    grid.setIntervalX(step)
    grid.setIntervalY(step)
    grid.setLineSymbol(QgsLineSymbol.createSimple({"color": "31,41,51,130", "width": "0.1"}))
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(len(f"{step:.10g}".partition(".")[2]))
    grid.setAnnotationTextFormat(_format(_font(_SMALL_SIZE * zoom)))
    sides, kind = QgsLayoutItemMapGrid.BorderSide, QgsLayoutItemMapGrid
    grid.setAnnotationDirection(kind.AnnotationDirection.Vertical, sides.Left)
    grid.setAnnotationDisplay(kind.DisplayMode.HideAll, sides.Right)
    drawn.updateBoundingRect()
    return drawn


def _add_bar_and_arrow(
    layout: QgsPrintLayout, sheet: MapSheet, drawn: QgsLayoutItemMap, scale: float, box: QRectF
) -> None:
    zoom, crs = sheet.paper.zoom, sheet.crs
    segment = round_size(0.2 * box.width() * scale / 1000 / (crs.metres if crs else 1.0))
    per_label, unit = (1000, "km") if crs and crs.unit == "m" and segment >= 1000 else (1, "")
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(drawn)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)  # those of the map's grid
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setUnitsPerSegment(segment)
    bar.setMapUnitsPerScaleBarUnit(per_label)
    bar.setUnitLabel(unit or (crs.unit if crs else ""))
    bar.setHeight(1.5 * zoom)
    bar.setLabelBarSpace(1.5 * zoom)
    bar.setTextFormat(_format(_font(_TEXT_SIZE * zoom)))
    _add(layout, bar, "scale bar", box.adjusted(0, box.height() / 4, 0, 0)).resizeToMinimumWidth()

    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    arrow.setLinkedMap(drawn)
    _add(layout, arrow, "north arrow", box.adjusted(box.width() - _ARROW * zoom, 0, 0, 0))


def _add_legend(
    layout: QgsPrintLayout,
    drawn: QgsLayoutItemMap,
    layers: Mapping[str, QgsVectorLayer],
    zoom: float,
    box: QRectF,
) -> None:
    """List the classes first. The legend takes more columns, or shrinks, until it fits."""
    legend, styles = QgsLayoutItemLegend(layout), QgsLegendStyle.Style
    legend.setAutoUpdateModel(False)
    legend.setLinkedMap(drawn)
    legend.setBoxSpace(0)
    legend.setSplitLayer(True)
    legend.setBackgroundEnabled(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for part, layer in reversed(list(layers.items())):
        node = root.addLayer(layer)
        if part != "classes":
            QgsLegendRenderer.setNodeLegendStyle(node, styles.Hidden)
            continue
        for at, category in enumerate(layer.renderer().categories()):
            lines = textwrap.wrap(category.label(), _LETTERS, break_long_words=False)
            if len(lines) > 1:
                QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, at, "\n".join(lines))
        legend.model().refreshLayerLegend(node)

    def fits(size: float, columns: int) -> bool:
        legend.setColumnCount(columns)
        legend.setSymbolWidth(8 * size)
        legend.setSymbolHeight(4 * size)
        legend.setStyleMargin(styles.Symbol, QgsLegendStyle.Side.Top, 1.4 * size)
        legend.setStyleFont(styles.Subgroup, _font(size * (_TEXT_SIZE + 1), bold=True))
        legend.setStyleFont(styles.SymbolLabel, _font(size * _TEXT_SIZE))
        needed = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
        return bool(needed.width() <= box.width() and needed.height() <= box.height())

    size = zoom
    while not any(fits(size, columns) for columns in (1, 2, 3)) and size > _SMALLEST:
        size *= _SHRINKING
    _add(layout, legend, "legend", box)


def _add_label(layout: QgsPrintLayout, name: str, text: str, font: QFont, box: QRectF) -> None:
    label = QgsLayoutItemLabel(layout)
    label.setText(text)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if hasattr(label, "setTextFormat"):  # from QGIS 3.24
        label.setTextFormat(_format(font))
    else:
        label.setFont(font)
    _add(layout, label, name, box)


def _as_text(text: str) -> str:
    """Keep a label from evaluating a user's text."""
    return text.replace("[%", "[% '[' || '%' %]")


def _extent(text: str, size: float, width: float) -> tuple[float, float]:
    """Return the most that a wrapped text takes across and down. It is measured large and bold."""
    metrics, large = QFontMetricsF(_font(size, bold=True, pixels=100)), size * _MM_PER_POINT / 100
    box = metrics.boundingRect(QRectF(0, 0, width / large, 1e6), Qt.TextFlag.TextWordWrap, text)
    return box.width() * large, box.height() * large + 1


def _font(size: float, *, bold: bool = False, pixels: int = 0) -> QFont:
    font = QFont()
    font.setBold(bold)
    font.setPointSizeF(size)
    if pixels:
        font.setPixelSize(pixels)
    return font


def _format(font: QFont) -> QgsTextFormat:
    made = QgsTextFormat()
    made.setFont(font)
    made.setSize(font.pointSizeF())
    return made
