"""Handing a raster layer to core as a finished map."""

from __future__ import annotations

from qgis.core import QgsPalettedRasterRenderer, QgsRasterLayer

from ...jobs.rasters.opening import MapFile
from .gis import from_qgis


def as_map_file(layer: QgsRasterLayer) -> MapFile:
    """Return a layer's file, with the CRS, class names and colours that QGIS has for it."""
    renderer = layer.renderer()
    entries = renderer.classes() if isinstance(renderer, QgsPalettedRasterRenderer) else []
    by_code = {int(entry.value): entry for entry in entries if float(entry.value).is_integer()}
    return MapFile(
        layer.source(),
        layer.name(),
        from_qgis(layer.crs()),
        {code: entry.label for code, entry in by_code.items()},
        {code: entry.color.name() for code, entry in by_code.items()},
    )
