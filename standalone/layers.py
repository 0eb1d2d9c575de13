"""Reading files and GeoDataFrames into core's inputs."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.validation import make_valid

from ..core import CatfieldError, Feedback
from ..jobs.reading.inputs import Records, field_among, no_geometry
from ..jobs.reading.outcrops.shape import Shape
from ..jobs.reading.roles import fields_by_role
from ..jobs.reading.tables.formats.files import TABLE_SUFFIXES
from ..jobs.space.shapes import Mask
from .formats.vector_files import Points, domain_names, read_frame, read_single_points
from .gis import as_crs
from .tables import read_table


def as_path(value: Any) -> Path | None:
    """Return the path that a value names, or None if it is an object in memory."""
    return Path(value).expanduser() if isinstance(value, (str, os.PathLike)) else None


def read_records(
    source: Any,
    field: str | None,
    z_field: str | None = None,
    hole_field: str | None = None,
    layer: str | None = None,
    feedback: Feedback | None = None,
    *,
    usual_fields: bool = False,
    **given: str | None,
) -> Records:
    """Return a row for each point, line, polygon or empty feature of a table, file or frame.

    A feature's id is its place in the frame's index: for a file, its number counted from 0.
    Further fields are ``given`` as in ``depth_field`` or, with ``usual_fields``, found by name.
    """
    path, names = as_path(source), {}
    if path is not None and path.suffix.lower() in TABLE_SUFFIXES:
        source = read_table(path, sheet=layer, feedback=feedback)
    elif path is not None:
        source = read_single_points(path, layer) or read_frame(path, layer)
        names = domain_names(path, layer, field) if field else {}
    coords, table, crs, shapes = source if isinstance(source, Points) else _points(source)
    ids, spelt = table.index.tolist(), {str(name): name for name in table.columns}

    def column(name: str) -> list[object]:
        values = table[spelt[field_among(list(spelt), name)]]
        return values.astype(object).where(pandas.notna(values), None).tolist()

    given |= {"z_field": z_field, "hole_field": hole_field}
    usual = list(spelt) if usual_fields else []
    fields = fields_by_role(field, given, usual, feedback or Feedback())
    return Records.of_layer(fields, column, coords, ids, as_crs(crs), names=names, shapes=shapes)


def read_mask(source: Any) -> Mask:
    """Return the union of the polygons in a file, frame, series or shape, repairing them."""
    if isinstance(source, BaseGeometry):
        source = geopandas.GeoSeries([source])
    elif path := as_path(source):
        source = read_frame(path)
    if not isinstance(source, (geopandas.GeoSeries, geopandas.GeoDataFrame)):
        raise CatfieldError("The mask has no geometry. Give a file, a frame or a shapely polygon.")
    series = source.geometry
    shapes = [shape for shape in series if shape is not None]
    parts = [polygon for shape in shapes for polygon in _polygons(make_valid(shape))]
    rings = [
        np.array(ring.coords)[:, :2]
        for polygon in _polygons(unary_union(parts))
        for ring in (polygon.exterior, *polygon.interiors)
    ]
    return Mask(rings, as_crs(series.crs), sum(not shape.is_valid for shape in shapes))


def _points(frame: Any) -> Points:
    if not isinstance(frame, geopandas.GeoDataFrame):
        raise no_geometry()
    shapes, table = frame.geometry, pandas.DataFrame(frame).drop(columns=frame.geometry.name)
    if len(frame) and (shapes.geom_type == "Point").all() and not shapes.is_empty.any():
        if hasattr(shapely, "get_coordinates"):  # from shapely 2
            return Points(shapely.get_coordinates(shapes.values, include_z=True), table, frame.crs)
        xyz = [(*point.coords[0], np.nan)[:3] for point in shapes.values.data]
        return Points(np.array(xyz), table, frame.crs)
    coords, outcrops = [], {}
    rows: list[int] = []
    for row, shape in enumerate(shapes):
        for point in parts_of(shape) or [()]:
            if isinstance(point, Shape):
                outcrops[len(rows)], point = point, tuple(point.vertices[0, :2])
            coords.append((*point, np.nan, np.nan, np.nan)[:3])
            rows.append(row)
    return Points(np.array(coords, float).reshape(-1, 3), table.iloc[rows], frame.crs, outcrops)


def parts_of(shape: BaseGeometry | None) -> list[tuple[float, ...] | Shape]:
    """Return the points, lines and polygons in a geometry."""
    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [each for part in shape.geoms for each in parts_of(part)]
    if shape.geom_type == "Point":
        return [shape.coords[0]]
    is_polygon = shape.geom_type == "Polygon"
    paths = [shape.exterior, *shape.interiors] if is_polygon else [shape]
    return [Shape.of([np.array(path.coords) for path in paths], is_polygon) or (np.nan, np.nan)]


def _polygons(shape: BaseGeometry) -> list[BaseGeometry]:
    if hasattr(shape, "geoms"):
        return [polygon for part in shape.geoms for polygon in _polygons(part)]
    return [shape] if shape.geom_type == "Polygon" and not shape.is_empty else []
