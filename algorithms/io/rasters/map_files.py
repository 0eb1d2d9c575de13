"""Handing a raster layer to the jobs, with all that the user has set on it."""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsPalettedRasterRenderer,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRasterRange,
)

from ....core import CatfieldError
from ....core.base.summary import listed
from ....jobs.space.gis import MapFile, Nodata, Range
from ....jobs.storage.rasters.stored import Stored
from ...frame.text import tr
from ..gis import QgisGis, from_qgis
from .geotiff import raising


def as_map_file(layer: QgsRasterLayer) -> MapFile:
    """Return a layer's file, with the CRS, class names, colours and nodata that QGIS has for it."""
    renderer = layer.renderer()
    entries = renderer.classes() if isinstance(renderer, QgsPalettedRasterRenderer) else []
    by_code = {int(entry.value): entry for entry in entries if float(entry.value).is_integer()}
    return MapFile(
        layer.source(),
        layer.name() or Path(layer.source()).stem,
        from_qgis(layer.crs()),
        {code: entry.label for code, entry in by_code.items()},
        {code: entry.color.name() for code, entry in by_code.items()},
        _changed_nodata(layer),
    )


def product_of(layer: QgsRasterLayer) -> str | None:
    """Return which of Catfield's rasters a layer is, such as "classes" or "3-D probability"."""
    if layer.providerType() != "gdal" or not Path(layer.source()).is_file():
        return None
    try:
        with QgisGis(QgsCoordinateTransformContext()).open(as_map_file(layer)) as raster:
            stored = Stored.of(raster.info)
    except CatfieldError:
        return None
    return None if stored is None else ("3-D " if stored.levels else "") + stored.product


def refuse_several_rasters(parameter: str, source: object) -> None:
    """Name the rasters in a file that QGIS cannot open as one layer, such as NetCDF's variables."""
    inside = []
    with suppress(OSError), raising():
        inside = gdal.OpenEx(str(source), gdal.OF_RASTER).GetSubDatasets()
    if inside:
        message = tr(
            "`{}`: {} holds several rasters: {}. Add those that you want to the project as layers, "
            "and choose them, or save each as a GeoTIFF."
        )
        names = listed([name.rpartition(":")[2] for name, _ in inside], 20)
        raise QgsProcessingException(message.format(parameter, Path(str(source)).name, names))


def _changed_nodata(layer: QgsRasterLayer) -> dict[int, Nodata]:
    """Return the nodata that the layer's properties add or switch off, by band from 0."""
    provider, changed = layer.dataProvider(), {}
    for band in range(1, layer.bandCount() + 1):
        off = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
        ranges = tuple(map(_range, provider.userNoDataValues(band)))
        if off or ranges:
            changed[band - 1] = Nodata(not off, ranges)
    return changed


def _range(values: QgsRasterRange) -> Range:
    """QGIS writes NaN for an end that is open."""
    kinds, kind = QgsRasterRange.BoundsType, values.bounds()
    return Range(
        -math.inf if math.isnan(values.min()) else values.min(),
        math.inf if math.isnan(values.max()) else values.max(),
        kind in (kinds.IncludeMinAndMax, kinds.IncludeMin),
        kind in (kinds.IncludeMinAndMax, kinds.IncludeMax),
    )
