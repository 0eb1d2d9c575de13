"""Reading the lines of sections from files, frames and shapely shapes."""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core import CatfieldError
from ..core.base.arrays import Floats
from ..jobs.sections.lines import Lines, name_field, not_lines
from .gis import as_crs
from .layers import as_path
from .vector_files import read_frame


def read_lines(source: Any, field: str | None) -> Lines:
    """Return the lines and points of a file, a frame, a series, a shape or a list of shapes."""
    if path := as_path(source):
        source = read_frame(path)
    elif isinstance(source, BaseGeometry):
        source = [source]
    if isinstance(source, (list, tuple)) and all(isinstance(s, BaseGeometry) for s in source):
        source = geopandas.GeoSeries.from_wkb([shape.wkb for shape in source])
    if isinstance(source, geopandas.GeoSeries):
        source = geopandas.GeoDataFrame(geometry=source)
    if not isinstance(source, geopandas.GeoDataFrame):
        raise CatfieldError("LINES has no geometry. Give a file, a frame or shapely's shapes.")
    field = name_field([name for name in source.columns if isinstance(name, str)], field)
    names = [None] * len(source)
    if field:
        names = source[field].astype(object).where(source[field].notna(), None).tolist()
    shapes = [_parts(shape, feature) for feature, shape in source.geometry.items()]
    return Lines(shapes, names, as_crs(source.crs))


def _parts(shape: BaseGeometry | None, feature: object) -> list[Floats]:
    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [part for each in shape.geoms for part in _parts(each, feature)]
    if shape.geom_type == "Polygon":
        raise not_lines(feature, shape.geom_type)
    return [np.array(shape.coords)[:, :2]]
