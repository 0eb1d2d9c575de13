"""The layers of a sheet. They share one file beside its PDF, so a saved project keeps them."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRenderer,
    QgsLineSymbol,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

from ....core import CatfieldError
from ....jobs.storage.rasters.palette import INK
from ....jobs.using.map_sheet import MapSheet
from ...frame.text import tr
from ..gis import geometry_of, to_qgis
from ..symbols import coloured, contact_lines, hatched, sample_dots

_FIELDS = ("class", "kind")
_HATCH_WIDTH = 0.1  # millimetres
# By the zone's share of the map: a thin zone needs close lines, and a wide one must hide little.
_HATCH_SPACINGS = ((0.2, 0.6), (1.2, 2.6))
_SAMPLE_SIZE = 0.75  # millimetres, on A4


def layers_path(pdf: Path) -> Path:
    """Return where the layers of a sheet are kept."""
    return pdf.with_name(f"{pdf.name}.layers.geojson")


def write_layers(sheet: MapSheet, path: Path) -> None:
    """Write all the parts, each feature with the name of its own."""
    crs, entries = sheet.parts["classes"].crs, []
    for part, features in sheet.parts.items():
        for row, shape in zip(features.rows, features.geometries):
            values = {name: own for name, own in zip(features.columns, row) if name in _FIELDS}
            values = {"part": part, **dict.fromkeys(_FIELDS, ""), **values}
            start = json.dumps({"type": "Feature", "properties": values})[:-1]
            entries.append(f'{start}, "geometry": {geometry_of(shape).asJson(10)}}}')
    named = {"crs": {"type": "name", "properties": {"name": crs.wkt}}} if crs else {}
    start = json.dumps({"type": "FeatureCollection", **named})[:-1]
    lines = ",\n".join(entries)
    path.write_text(f'{start}, "features": [\n{lines}\n]}}\n', encoding="utf-8")


def open_layers(sheet: MapSheet, path: Path) -> dict[str, QgsVectorLayer]:
    """Return the styled layers by their parts, from the top down."""
    names = {
        "samples": tr("Sample"),
        "faults": tr("Fault"),
        "contacts": tr("Contacts"),
        "zone": sheet.doubt,
        "classes": sheet.heading,
    }
    layers = {}
    for part in (each for each in names if each in sheet.parts):
        features = sheet.parts[part]
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        source = f"{path}|geometrytype={features.kind}|subset=\"part\" = '{part}'"
        layer = layers[part] = QgsVectorLayer(source, names[part], "ogr", options)
        if not layer.isValid():
            raise CatfieldError(f"QGIS cannot open {path}. Choose another `OUTPUT`.")
        layer.setCrs(to_qgis(features.crs))
        layer.setRenderer(_renderer(sheet, part))
    return layers


def _renderer(sheet: MapSheet, part: str) -> QgsFeatureRenderer:
    rows = sheet.parts[part].rows
    if part == "classes":
        every, mapped = coloured(sheet.legend, outlined=False), {row[0] for row in rows}
        shown = [each for each in every.categories() if each.value() in mapped]
        return QgsCategorizedSymbolRenderer("class", shown)
    if part == "zone":
        hatch, spacing = hatched(), np.interp(sheet.zone_share or 0.0, *_HATCH_SPACINGS)
        hatch.symbol().symbolLayer(0).setDistance(float(spacing))
        hatch.symbol().symbolLayer(0).subSymbol().setWidth(_HATCH_WIDTH)
        return hatch
    if part == "contacts":
        kinds = {kind for *_, kind in rows}
        return contact_lines(kinds - {"fault"} if "faults" in sheet.parts else kinds)
    if part == "faults":
        return QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": INK, "width": "0.55"}))
    dots = sample_dots()
    dots.symbol().setSize(_SAMPLE_SIZE * sheet.paper.zoom)
    dots.symbol().symbolLayer(0).setStrokeWidth(0.06)
    return dots
