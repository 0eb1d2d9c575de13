"""Reading the lines of sections, faults and bedding from files, frames and shapely shapes."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas
from shapely.geometry.base import BaseGeometry

from ..core import CatfieldError, Feedback
from ..jobs.reading.outcrops.shape import Shape
from ..jobs.reading.structures.inputs import ShapeLayer
from ..jobs.reading.tables.formats.files import TABLE_SUFFIXES
from .formats.frames import plain_columns
from .formats.vector_files import read_frame
from .gis import as_crs
from .layers import as_path, parts_of
from .tables import read_table


def read_shapes(name: str, source: Any, feedback: Feedback) -> ShapeLayer:
    """Return the layer of the parameter ``name``: a file, a frame, a series, or shapes."""
    frame = _as_frame(name, source, feedback)
    features = [(feature, parts_of(shape)) for feature, shape in frame.geometry.items()]
    return ShapeLayer.of(name, features, plain_columns(frame), as_crs(frame.crs))


def _as_frame(name: str, source: Any, feedback: Feedback) -> Any:
    if path := as_path(source):
        source = _read(path, feedback)
    elif isinstance(source, BaseGeometry):
        source = [source]
    if isinstance(source, (list, tuple)) and all(isinstance(s, BaseGeometry) for s in source):
        source = geopandas.GeoSeries.from_wkb([shape.wkb for shape in source])
    if isinstance(source, geopandas.GeoSeries):
        source = geopandas.GeoDataFrame(geometry=source)
    if not isinstance(source, geopandas.GeoDataFrame):
        raise CatfieldError(f"`{name}` has no geometry. Give a file, a frame or shapely's shapes.")
    return source


def _read(path: Path, feedback: Feedback) -> Any:
    """Read a file. A table holds points, unless it has lines or polygons as well-known text."""
    if path.suffix.lower() not in TABLE_SUFFIXES:
        return read_frame(path)
    with suppress(CatfieldError):
        frame = read_frame(path)
        if isinstance(frame, geopandas.GeoDataFrame) and any(
            isinstance(part, Shape) for shape in frame.geometry for part in parts_of(shape)
        ):
            return frame
    return read_table(path, feedback=feedback)
