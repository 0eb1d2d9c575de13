"""Core's ``Gis``, made of QGIS's coordinate systems and GDAL's rasters."""

from __future__ import annotations

from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
    QgsUnitTypes,
)

from ..core.arrays import Floats
from ..core.mapping.gis import Crs, RasterReader, RasterSpec, RasterWriter
from . import geotiff

_WKB_HEADER = 9  # bytes before a line's coordinates


class QgisGis:
    """Reprojects with the datum transformations that the user's project has chosen."""

    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self._context = QgsCoordinateTransformContext(context)

    def crs(self, definition: str) -> Crs:
        system = QgsCoordinateReferenceSystem()
        if definition.startswith("+"):
            system.createFromProj(definition)
        else:
            system.createFromUserInput(definition)
        return _describe(system)

    def transform(self, points: Floats, source: Crs, target: Crs) -> Floats:
        transform = QgsCoordinateTransform(to_qgis(source), to_qgis(target), self._context)
        transform.disableFallbackOperationHandler(True)  # or each failure is shown to the user
        moved = np.full(points.shape, np.inf)
        usable = np.isfinite(points).all(axis=1)
        if transform.isValid() and usable.any():
            moved[usable] = _transformed(points[usable], transform)
        return moved

    def open(self, source: str) -> AbstractContextManager[RasterReader]:
        return geotiff.opened(
            source, lambda wkt: from_qgis(QgsCoordinateReferenceSystem.fromWkt(wkt))
        )

    def create(self, path: Path, spec: RasterSpec) -> AbstractContextManager[RasterWriter]:
        return geotiff.created(path, spec)


def from_qgis(system: QgsCoordinateReferenceSystem) -> Crs | None:
    """Return a QGIS CRS as core's, or None if it is not valid."""
    return _describe(system) if system.isValid() else None


def to_qgis(crs: Crs | None) -> QgsCoordinateReferenceSystem:
    """Return core's CRS as a QGIS one, which is invalid for None."""
    return QgsCoordinateReferenceSystem.fromWkt(crs.wkt) if crs else QgsCoordinateReferenceSystem()


def _describe(system: QgsCoordinateReferenceSystem) -> Crs:
    unit, code = system.mapUnits(), system.authid()
    return Crs(
        wkt=system.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL),
        name=f"{system.description()} ({code})" if code else system.toProj(),
        geographic=system.isGeographic(),
        unit=QgsUnitTypes.toAbbreviatedString(unit) or "units",
        metres=QgsUnitTypes.fromUnitToUnitFactor(unit, QgsUnitTypes.DistanceUnit.DistanceMeters),
    )


def _transformed(points: Floats, transform: QgsCoordinateTransform) -> Floats:
    """Move all points as one line. One failure spoils it, so then halve it to find which."""
    line = QgsLineString(points[:, 0].tolist(), points[:, 1].tolist())
    try:
        line.transform(transform)
    except QgsCsException:
        if len(points) == 1:
            return np.full((1, 2), np.inf)
        return np.vstack([_transformed(half, transform) for half in np.array_split(points, 2)])
    return np.frombuffer(bytes(line.asWkb()), offset=_WKB_HEADER).reshape(-1, 2)
