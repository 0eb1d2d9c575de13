"""Core's ``Gis``, made of pyproj and rasterio."""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio.features
import shapely.wkb
from shapely.validation import make_valid

from ..core import CatfieldError, Feedback
from ..core.base.arrays import Floats, Integers
from ..jobs.space.gis import UNITS, Crs, MapFile, RasterReader, RasterSpec, RasterWriter
from .formats import geotiff


class StandaloneGis:
    """It holds nothing, so it travels to a worker for free."""

    def crs(self, definition: str) -> Crs:
        return _parsed(definition)

    def transform(self, points: Floats, source: Crs, target: Crs) -> Floats:
        try:
            transformer = _transformer(source.wkt, target.wkt)
        except pyproj.exceptions.ProjError:
            return np.full(points.shape, np.inf)
        if len(points) == 1:  # pyproj takes an array of one for a number, and numpy 2 objects
            return np.array([transformer.transform(*points[0].tolist())])
        return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))

    def open(self, file: MapFile) -> AbstractContextManager[RasterReader]:
        return geotiff.opened(file, self.crs)

    def create(self, path: Path, spec: RasterSpec) -> AbstractContextManager[RasterWriter]:
        return geotiff.created(path, spec)

    def trace(self, index: Integers, feedback: Feedback) -> dict[int, list[Floats]]:
        traced = {}
        for shape, patch in rasterio.features.shapes(index.astype(np.int32, copy=False)):
            feedback.step()
            traced[int(patch)] = [np.array(ring) for ring in shape["coordinates"]]
        return traced

    def repaired(self, polygon: bytes) -> bytes:
        shape = shapely.wkb.loads(polygon)
        return polygon if shape.is_valid else make_valid(shape).wkb


def as_crs(value: Any) -> Crs | None:
    """Return anything that pyproj understands as core's CRS; None stays None."""
    if value is None:
        return None
    try:
        system = pyproj.CRS.from_user_input(value)
    except pyproj.exceptions.CRSError as error:
        raise CatfieldError(f"{value!r} is not a CRS. Give one such as 'EPSG:32632'.") from error
    # A GeoPackage cannot say "none", so it stores a placeholder.
    unknown = system.is_engineering or system.name.lower().startswith("undefined")
    return None if unknown else _describe(system)


@lru_cache(maxsize=32)
def _parsed(definition: str) -> Crs:
    try:
        return _describe(pyproj.CRS.from_user_input(definition))
    except pyproj.exceptions.CRSError as error:
        raise CatfieldError(f"{definition} is no known CRS. Set `CRS`.") from error


def _describe(system: pyproj.CRS) -> Crs:
    code, axis = system.to_authority(min_confidence=100), system.axis_info[0]
    name = system.srs if system.name == "unknown" and len(system.srs) < 200 else system.name
    return Crs(
        wkt=system.to_wkt(),
        name=f"{name} ({':'.join(code)})" if code else name,
        geographic=system.is_geographic,
        unit=UNITS.get(axis.unit_name, axis.unit_name),
        metres=axis.unit_conversion_factor,
    )


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
