"""``read_table``: the algorithm ``readtable`` as a function."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas
import pandas

from ..core import Feedback
from ..jobs.reading.point_table import read_points
from ..jobs.reading.tables.options import TableOptions
from .formats.vector_files import read_xls
from .gis import StandaloneGis, as_crs


def read_table(
    input: str | os.PathLike[str],
    *,
    crs: Any = None,
    x_field: str | int | None = None,
    y_field: str | int | None = None,
    z_field: str | int | None = None,
    missing: str | Sequence[object] | None = None,
    text_fields: str | Sequence[object] | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    heights: str = "auto",
    from_field: str | int | None = None,
    to_field: str | int | None = None,
    collar_field: str | int | None = None,
    step: float | None = None,
    feedback: Feedback | None = None,
    depth_unit: str | None = None,
    hemispheres: str | None = None,
    axis_order: str | None = None,
) -> geopandas.GeoDataFrame:
    """Return the samples in a CSV, TSV, GSLIB, Excel, ODS, GPX or KML file as points.

    The keywords are the parameters of ``catfield:readtable``, in lower case, and what is None is
    guessed. Columns, sheets and rows count from 1. Those that differ:

    Args:
        crs: anything that pyproj understands, such as "EPSG:32632".
        decimal: "." or ",".
        heights: "auto", "depth" for Z as minus the depth, or "none" for points in 2-D.
        feedback: takes the guesses and warnings. By default they go to the ``catfield`` logger.
        depth_unit: "m", "cm", "mm", "ft" or "in".
        axis_order: "xy" or "yx", for two coordinates in one cell.
    """
    options = TableOptions(
        crs=as_crs(crs),
        x_field=x_field,
        y_field=y_field,
        z_field=z_field,
        missing=missing,
        text_fields=text_fields,
        sheet=sheet,
        header_row=header_row,
        separator=separator,
        decimal=decimal,
        encoding=encoding,
        heights=heights,
        from_field=from_field,
        to_field=to_field,
        collar_field=collar_field,
        step=step,
        depth_unit=depth_unit,
        hemispheres=hemispheres,
        axis_order=axis_order,
    )
    path = Path(input).expanduser()
    table = read_points(path, options, StandaloneGis(), feedback or Feedback(), read_xls)
    frame = pandas.DataFrame({name: column.values for name, column in table.columns.items()})
    for name, column in table.columns.items():
        if column.kind is int:
            frame[name] = frame[name].astype("Int64" if frame[name].isna().any() else "int64")
    points = geopandas.points_from_xy(*table.coords.T)
    return geopandas.GeoDataFrame(frame, geometry=points, crs=table.default_crs or crs)
