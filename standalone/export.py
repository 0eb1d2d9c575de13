"""The algorithms that hand a 3-D model to other programs, as functions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas

from ..core import CatfieldError, Feedback
from ..jobs.reading.tables.formats.files import TABLE_SUFFIXES
from ..jobs.using.export.conductivities import Columns, read_columns
from ..jobs.using.export.export_model import make_export
from ..jobs.using.solids.solids import SolidsOptions, make_solids
from .call import Call, Output, PathLike, Result, as_raster
from .formats.netcdf import write_netcdf
from .formats.vector_files import read_frame
from .layers import as_path


def export_model(
    input: PathLike,
    *,
    probability: PathLike | None = None,
    conductivities: Any = None,
    feedback: Feedback | None = None,
    output: PathLike,
) -> Result:
    """Write a 3-D model in the format of ``output``'s suffix, as ``catfield:exportmodel`` does.

    ``conductivities`` is a table's file, a DataFrame, or a mapping from each label to its
    conductivity. The result has the paths of all the ``files`` written, as MODFLOW has several.
    """
    call = Call(export_model, locals())
    other = None if probability is None else as_raster(probability)
    with call.job() as job:
        table = None if conductivities is None else _columns(conductivities, call.feedback)
        return call.result(files=make_export(job, as_raster(input), other, table, write_netcdf))


def solids(
    input: PathLike,
    classes: str | Sequence[object] | None = None,
    *,
    mask: Any = None,
    tolerance: float | None = None,
    z_unit: str | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_mesh: Output = None,
) -> Result:
    """Make a closed body of each unit from a model's tops, as ``catfield:solids`` does.

    ``output_mesh`` ends in .dxf or .obj. The result has the ``solids``, with their volumes.
    """
    call = Call(solids, locals())
    options = call.gather(SolidsOptions)
    with call.job() as job:
        made = make_solids(job, as_raster(input), options)
        return call.result(solids=call.table("output", made.features))


def _columns(source: Any, feedback: Feedback) -> Columns:
    if isinstance(source, (Mapping, pandas.Series)):
        return {"class": list(source.keys()), "k": [value for _, value in source.items()]}
    path = as_path(source)
    if path is not None and path.suffix.lower() in TABLE_SUFFIXES:
        return read_columns(path, feedback.part(0.0, 0.0))
    table = source if path is None else read_frame(path)
    if not isinstance(table, pandas.DataFrame):
        raise CatfieldError("conductivities is no table. Give a file, a DataFrame or a mapping.")
    plain = pandas.DataFrame(table).astype(object).where(table.notna(), None)
    return {str(name): column.tolist() for name, column in plain.items()}
