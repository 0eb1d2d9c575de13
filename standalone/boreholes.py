"""``read_boreholes`` and ``assign_units``: the algorithms that prepare logs, as functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas

from ..core import CatfieldError, Feedback
from ..jobs.reading.boreholes import read as job_of
from ..jobs.reading.boreholes.options import BoreholeOptions, require_few_rows
from ..jobs.reading.boreholes.sources.files import is_table_file
from ..jobs.reading.boreholes.table import Layer, Source
from ..jobs.reading.units import assign
from ..jobs.reading.units.rules import RuleTable
from ..report.boreholes.page import write_logs_report
from .call import Call, Output, PathLike, Result, as_raster
from .formats.frames import features_of, plain_columns
from .formats.vector_files import read_frame, read_xls
from .gis import as_crs
from .layers import as_path


def read_boreholes(
    input: Any = None,
    *,
    folder: PathLike | None = None,
    collars: Any = None,
    surveys: Any = None,
    surface: PathLike | None = None,
    crs: Any = None,
    step: float | None = None,
    hole_field: str | int | Sequence[str] | None = None,
    from_field: str | int | None = None,
    to_field: str | int | None = None,
    thickness_field: str | int | None = None,
    formation_fields: str | Sequence[object] | None = None,
    z_field: str | int | None = None,
    depths: str | None = None,
    depth_unit: str | None = None,
    x_field: str | int | None = None,
    y_field: str | int | None = None,
    collar_field: str | int | None = None,
    height_unit: str | None = None,
    drape: bool = False,
    total_depth_field: str | int | None = None,
    survey_depth_field: str | int | None = None,
    dip_field: str | int | None = None,
    azimuth_field: str | int | None = None,
    dips: str | None = None,
    sheet: str | int | None = None,
    collar_sheet: str | int | None = None,
    survey_sheet: str | int | None = None,
    header_row: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    text_fields: str | Sequence[object] | None = None,
    missing: str | Sequence[object] | None = None,
    hemispheres: str | None = None,
    axis_order: str | None = None,
    with_traces: bool = True,
    with_observations: bool = False,
    feedback: Feedback | None = None,
    output: Output = None,
    output_traces: Output = None,
    output_observations: Output = None,
    output_collars: Output = None,
    output_report: Output = None,
) -> Result:
    """Turn borehole logs into 3-D points and lines, as ``catfield:readboreholes`` does.

    The result has the GeoDataFrames ``points``, ``traces`` and ``collars``, and ``field``, the
    column that most likely holds the class. The keywords are the algorithm's parameters in lower
    case, and what is None is guessed. Those that differ:

    Args:
        input, collars, surveys: a file of logs, a table, workbook or vector file, or a frame.
        folder: many files of logs, in place of ``input`` or beside it.
        crs: anything that pyproj understands, such as "EPSG:32632".
        depths: "depths", "heights", or "below_datum" for depths below sea level.
        depth_unit: "m", "cm", "mm", "ft" or "in".
        height_unit: "m" or "ft".
        dips: "negative" or "positive" for the sign of down, "down" for either, or "from_vertical".
        with_traces: False leaves ``traces`` None, unless ``output_traces`` is given.
        with_observations: True adds the frame ``observations``, as ``output_observations`` does.
    """
    given = dict(locals())
    call = Call(read_boreholes, given)
    chosen = {option.name: given[option.name] for option in fields(BoreholeOptions)}
    chosen["with_observations"] = with_observations or output_observations is not None
    options = replace(BoreholeOptions(**chosen), crs=as_crs(crs))
    if folder is None and (path := as_path(input)) is not None and _is_plain_folder(path):
        input, folder = None, path
    sources = job_of.Sources(
        None if input is None else _as_source(input, "input", sheet),
        None if collars is None else _as_source(collars, "collars", collar_sheet),
        None if surveys is None else _as_source(surveys, "surveys", survey_sheet),
        None if surface is None else as_raster(surface),
        read_xls,
        None if folder is None else Path(folder).expanduser(),
    )
    with call.job() as job:
        wanted = with_traces or output_traces is not None
        found = job_of.read_boreholes(job, sources, options, wanted, write_logs_report)
        traces = found.traces and call.table("output_traces", found.traces)
        observed = found.observations and call.table("output_observations", found.observations)
        points = call.table("output", found.points)
        tops = call.table("output_collars", found.collars)
        return call.result(
            points=points, collars=tops, traces=traces, observations=observed, field=found.field
        )


def assign_units(
    input: Any,
    rules: Any = None,
    *,
    fields: str | Sequence[str] = (),
    layer: str | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_table: Output = None,
) -> Result:
    """Turn codes and descriptions into units, as ``catfield:assignunits`` does.

    The result has ``points``, which is the input with the column ``unit``; ``table``, which serves
    as the next ``rules``; and ``assigned``, the share of the logged length that has a unit.

    Args:
        input: a vector file or a frame, such as the points of ``read_boreholes``.
        rules: a table's file, or a frame. Without them, units are proposed.
    """
    call = Call(assign_units, locals())
    frame = input if (path := as_path(input)) is None else read_frame(path, layer)
    if not isinstance(frame, pandas.DataFrame):
        raise CatfieldError(f"input is a {type(input).__name__}. Give a file's path, or a frame.")
    names = [fields] if isinstance(fields, str) else list(fields or ())
    with call.job() as job:
        made = assign.assign_units(job, features_of(frame), call.read(RuleTable, "RULES"), names)
        table, points = call.table("output_table", made.table), call.table("output", made.features)
        return call.result(points=points, table=table, assigned=made.assigned)


def _is_plain_folder(path: Path) -> bool:
    """A geodatabase is a folder too, and so may be a shapefile's source."""
    return path.is_dir() and path.suffix.lower() != ".gdb" and not any(path.glob("*.shp"))


def _as_source(value: Any, name: str, layer: str | int | None) -> Source:
    """Return a file that the job reads itself, or else the rows of a frame or a vector file."""
    if (path := as_path(value)) is not None:
        if is_table_file(path) or not path.exists():
            return path
        name, value = path.name, read_frame(path, None if layer is None else str(layer))
    if not isinstance(value, pandas.DataFrame):
        raise CatfieldError(f"{name} is a {type(value).__name__}. Give a file's path, or a frame.")
    require_few_rows(len(value), name)
    columns = plain_columns(value)
    shapes = next((own for _, own in value.items() if own.dtype.name == "geometry"), None)
    if shapes is None:
        return Layer(name, columns)
    shapes = value.geometry if isinstance(value, geopandas.GeoDataFrame) else shapes
    coords = np.array([_first_point(shape) for shape in shapes]).reshape(-1, 3)
    if np.isnan(coords).all():
        return Layer(name, columns)
    return Layer(name, columns, coords, as_crs(shapes.values.crs))


def _first_point(shape: Any) -> tuple[float, ...]:
    if shape is None or shape.is_empty or not shape.geom_type.endswith("Point"):
        return (np.nan,) * 3
    return (*getattr(shape, "geoms", [shape])[0].coords[0], np.nan)[:3]
