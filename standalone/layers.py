"""Reading files and GeoDataFrames into core's inputs."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union
from shapely.validation import make_valid

from ..core import CatfieldError, Feedback
from ..core.arrays import Floats, Integers
from ..core.mapping.inputs import Mask, Records, no_geometry, no_such_field, not_points
from ..core.mapping.labels import numbers
from ..core.reading.files import TABLE_SUFFIXES
from ..core.summary import listed
from .gis import as_crs
from .tables import read_table


def as_path(value: Any) -> Path | None:
    """Return the path that a value names, or None if it is an object in memory."""
    return Path(value).expanduser() if isinstance(value, (str, os.PathLike)) else None


def read_samples(source: Any, layer: str | None, feedback: Feedback) -> geopandas.GeoDataFrame:
    """Return a table of samples, a vector file or a frame, as a frame with geometry."""
    path = as_path(source)
    if path is not None and path.suffix.lower() in TABLE_SUFFIXES:
        return read_table(path, sheet=layer, feedback=feedback)
    return _read_frame(source, layer)


def _read_frame(source: Any, layer: str | None = None) -> geopandas.GeoDataFrame:
    path = as_path(source)
    if path is not None:
        try:
            names = [layer] if layer else _layer_names(path)
            if len(names) <= 1:
                source = geopandas.read_file(path, **({"layer": names[0]} if names else {}))
        except Exception as error:  # fiona and pyogrio each have their own
            raise CatfieldError(f"{path} cannot be read as a layer: {error}") from error
        if len(names) > 1:
            raise CatfieldError(
                f"{path.name} has several layers: {listed(names, 20)}. Name the samples' as "
                "layer=, and give a mask from it as a GeoDataFrame."
            )
    if not isinstance(source, geopandas.GeoDataFrame):
        raise no_geometry()
    return source


def _layer_names(path: Path) -> list[str]:
    if hasattr(geopandas, "list_layers"):
        names = geopandas.list_layers(path)["name"].tolist()
    else:
        import fiona  # what geopandas reads with before 1.0

        names = fiona.listlayers(path)
    return [name for name in names if name != "layer_styles"]  # QGIS keeps its styles there


def read_records(
    frame: geopandas.GeoDataFrame, field: str, z_field: str | None, hole_field: str | None
) -> Records:
    """Return a row for each point, and each feature without one. Ids are the frame's index."""
    coords, rows = _points(frame)
    ids = frame.index[rows].tolist()

    def column(name: str) -> list[object]:
        matches = [own for own in frame.columns if str(own).casefold() == name.casefold()]
        if not matches:
            fields = [str(own) for own in frame.columns if own != frame.geometry.name]
            raise no_such_field(name, fields)
        values = frame[name if name in matches else matches[0]].iloc[rows]
        return values.astype(object).where(pandas.notna(values), None).tolist()

    if z_field:
        coords[:, 2] = numbers(column(z_field), ids, f"The Z field {z_field}")
    holes = column(hole_field) if hole_field else None
    return Records(field, coords, column(field), ids, as_crs(frame.crs), holes)


def read_mask(source: Any) -> Mask:
    """Return the union of the polygons in a file, frame, series or shape, repairing them."""
    if isinstance(source, BaseGeometry):
        source = geopandas.GeoSeries([source])
    series = source if isinstance(source, geopandas.GeoSeries) else _read_frame(source).geometry
    shapes = [shape for shape in series if shape is not None]
    parts = [polygon for shape in shapes for polygon in _polygons(make_valid(shape))]
    rings = [
        np.array(ring.coords)[:, :2]
        for polygon in _polygons(unary_union(parts))
        for ring in (polygon.exterior, *polygon.interiors)
    ]
    return Mask(rings, as_crs(series.crs), sum(not shape.is_valid for shape in shapes))


def _points(frame: geopandas.GeoDataFrame) -> tuple[Floats, Integers]:
    """Return coordinates ``(n, 3)``, and the row of the frame ``(n,)`` that each is from."""
    shapes = frame.geometry
    if len(frame) and (shapes.geom_type == "Point").all() and not shapes.is_empty.any():
        z = shapes.z if shapes.has_z.any() else np.full(len(frame), np.nan)
        return np.column_stack([shapes.x, shapes.y, z]), np.arange(len(frame))
    coords, rows = [], []
    for row, shape in enumerate(frame.geometry):
        parts = [] if shape is None or shape.is_empty else getattr(shape, "geoms", [shape])
        if any(part.geom_type != "Point" for part in parts):
            raise not_points(frame.index[row], shape.geom_type)
        for point in [part.coords[0] for part in parts if not part.is_empty] or [()]:
            coords.append((*point, np.nan, np.nan, np.nan)[:3])
            rows.append(row)
    return np.array(coords, dtype=np.float64).reshape(-1, 3), np.array(rows, dtype=np.intp)


def _polygons(shape: BaseGeometry) -> list[BaseGeometry]:
    if hasattr(shape, "geoms"):
        return [polygon for part in shape.geoms for polygon in _polygons(part)]
    return [shape] if shape.geom_type == "Polygon" and not shape.is_empty else []
