"""Reading the lines of sections, faults and bedding from files, frames and shapely shapes."""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core import CatfieldError, Feedback
from ..core.base.arrays import Floats
from ..jobs.reading.structures.inputs import ShapeLayer
from ..jobs.reading.tables.formats.files import TABLE_SUFFIXES
from ..jobs.using.sections.lines import Lines, name_field, not_lines
from .gis import as_crs
from .layers import as_path
from .tables import read_table
from .vector_files import read_frame


def read_lines(source: Any, field: str | None) -> Lines:
    """Return the lines and points of a file, a frame, a series, a shape or a list of shapes."""
    source = _as_frame("LINES", source)
    field = name_field([name for name in source.columns if isinstance(name, str)], field)
    names = [None] * len(source)
    if field:
        names = source[field].astype(object).where(source[field].notna(), None).tolist()
    shapes = [_parts(shape, feature) for feature, shape in source.geometry.items()]
    return Lines(shapes, names, as_crs(source.crs))


def read_shapes(name: str, source: Any, feedback: Feedback) -> ShapeLayer | None:
    """Return the layer of the parameter ``name``, if it has one. It may be a table of points."""
    if source is None:
        return None
    if (path := as_path(source)) and path.suffix.lower() in TABLE_SUFFIXES:
        source = read_table(path, feedback=feedback)
    frame = _as_frame(name, source)
    table = frame.drop(columns=frame.geometry.name).astype(object)
    columns = {str(field): own.where(own.notna(), None).tolist() for field, own in table.items()}
    shapes = [_outlines(shape) for shape in frame.geometry]
    return ShapeLayer(name, shapes, frame.index.tolist(), columns, as_crs(frame.crs))


def _as_frame(name: str, source: Any) -> Any:
    if path := as_path(source):
        source = read_frame(path)
    elif isinstance(source, BaseGeometry):
        source = [source]
    if isinstance(source, (list, tuple)) and all(isinstance(s, BaseGeometry) for s in source):
        source = geopandas.GeoSeries.from_wkb([shape.wkb for shape in source])
    if isinstance(source, geopandas.GeoSeries):
        source = geopandas.GeoDataFrame(geometry=source)
    if not isinstance(source, geopandas.GeoDataFrame):
        raise CatfieldError(f"`{name}` has no geometry. Give a file, a frame or shapely's shapes.")
    return source


def _outlines(shape: BaseGeometry | None) -> list[Floats]:
    """Return the vertices of a shape's points, lines and rings."""
    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [line for part in shape.geoms for line in _outlines(part)]
    if shape.geom_type == "Polygon":
        return _outlines(shape.boundary)
    return [np.array(shape.coords)[:, :2]]


def _parts(shape: BaseGeometry | None, feature: object) -> list[Floats]:
    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [part for each in shape.geoms for part in _parts(each, feature)]
    if shape.geom_type == "Polygon":
        raise not_lines(feature, shape.geom_type)
    return [np.array(shape.coords)[:, :2]]
