"""The jobs' ``Gis``, made of GDAL's coordinate systems and rasters.

It uses none of QGIS's own CRS objects, which are not safe on threads that end: see ``crs_cache``.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext, QgsGeometry

from ...core import CatfieldError, Feedback
from ...core.base.arrays import Floats, Integers
from ...jobs.space.gis import UNITS, Crs, MapFile, RasterReader, RasterSpec, RasterWriter
from . import crs_cache
from .rasters import geotiff, polygonise


class QgisGis:
    """Reprojects with the datum transformations that the user's project has chosen."""

    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self._chosen: list[tuple[str, str, str]] = []
        for (source, target), pipeline in context.coordinateOperations().items():
            if source and target and pipeline:
                self._chosen += [(source, target, pipeline), (target, source, _reversed(pipeline))]

    def crs(self, definition: str) -> Crs:
        with suppress(RuntimeError):  # where GDAL's exceptions are on
            if _system(definition).GetName():
                return _describe(definition)
        raise CatfieldError(f"{definition} is no known CRS. Set `CRS`.")

    def transform(self, points: Floats, source: Crs, target: Crs) -> Floats:
        moved = np.full(points.shape, np.inf)
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            for transformation in self._transformations(source, target):
                left = np.isfinite(points).all(axis=1) & ~np.isfinite(moved).all(axis=1)
                if transformation is not None and left.any():
                    moved[left] = _transformed(points[left], transformation)
        except RuntimeError:  # no way between the two, where GDAL's exceptions are on
            pass
        finally:
            gdal.PopErrorHandler()
        return moved

    def open(self, file: MapFile) -> AbstractContextManager[RasterReader]:
        return geotiff.opened(file, _placed)

    def create(self, path: Path, spec: RasterSpec) -> AbstractContextManager[RasterWriter]:
        return geotiff.created(path, spec)

    def trace(self, index: Integers, feedback: Feedback) -> dict[int, list[Floats]]:
        return polygonise.trace(index, feedback)

    def repaired(self, polygon: bytes) -> bytes:
        shape = geometry_of(polygon)
        return polygon if shape.isGeosValid() else bytes(shape.makeValid().asWkb())

    def _transformations(self, source: Crs, target: Crs) -> Iterator[osr.CoordinateTransformation]:
        """Yield the chosen one, if any, and then GDAL's own for points that its grid misses."""
        for first, second, pipeline in self._chosen:
            if source.name.endswith(f"({first})") and target.name.endswith(f"({second})"):
                options = osr.CoordinateTransformationOptions()
                options.SetOperation(pipeline)
                yield osr.CreateCoordinateTransformation(None, None, options)
        yield osr.CreateCoordinateTransformation(_system(source.wkt), _system(target.wkt))


def geometry_of(wkb: bytes) -> QgsGeometry:
    """Return well-known binary as a QGIS geometry."""
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    return geometry


def from_qgis(system: QgsCoordinateReferenceSystem) -> Crs | None:
    """Return a QGIS CRS as the jobs' own, or None if it is not valid."""
    if not system.isValid() or system.description().lower().startswith("undefined"):
        return None
    return _placed(crs_cache.wkt_of(system))


def to_qgis(crs: Crs | None) -> QgsCoordinateReferenceSystem:
    """Return the jobs' CRS as a QGIS one, which is invalid for None."""
    return crs_cache.from_wkt(crs.wkt) if crs else QgsCoordinateReferenceSystem()


def _placed(wkt: str) -> Crs | None:
    """A GeoPackage cannot say that it has no CRS, so it stores a placeholder."""
    if not wkt or _system(wkt).IsLocal() or _describe(wkt).name.lower().startswith("undefined"):
        return None
    return _describe(wkt)


@lru_cache(maxsize=64)
def _describe(definition: str) -> Crs:
    system = _system(definition)
    name, code = system.GetName(), system.GetAuthorityCode(None)
    if code:
        name += f" ({system.GetAuthorityName(None)}:{code})"
    elif name == "unknown":
        name = system.ExportToProj4()
    geographic = bool(system.IsGeographic())
    unit = system.GetAngularUnitsName() if geographic else system.GetLinearUnitsName()
    wkt = system.ExportToWkt(["FORMAT=WKT2_2018"])
    return Crs(wkt, name, geographic, UNITS.get(unit, unit), system.GetLinearUnits())


def _system(definition: str) -> osr.SpatialReference:
    system = osr.SpatialReference()
    system.SetFromUserInput(definition)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def _transformed(points: Floats, transformation: osr.CoordinateTransformation) -> Floats:
    """With GDAL's exceptions on, one failure spoils all. So then halve them, to find which."""
    try:
        return np.array(transformation.TransformPoints(points.tolist()))[:, :2]
    except RuntimeError:
        if len(points) == 1:
            return np.full((1, 2), np.inf)
        halves = np.array_split(points, 2)
        return np.vstack([_transformed(half, transformation) for half in halves])


def _reversed(pipeline: str) -> str:
    """Return a PROJ pipeline that runs the other way."""
    head, *steps = pipeline.split("+step") if "+step" in pipeline else ("+proj=pipeline", pipeline)
    turned = (s.replace("+inv ", "") if "+inv " in s else f"+inv {s}" for s in steps[::-1])
    return " +step ".join([head, *turned])
