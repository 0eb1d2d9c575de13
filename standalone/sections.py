"""``section``: the algorithm ``section`` as a function."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core import Feedback
from ..core.analysis.products import ZoneRule
from ..jobs.reading.tables.formats.files import TABLE_SUFFIXES
from ..jobs.using.sections.logs import class_field
from ..jobs.using.sections.section import SectionOptions, make_sections, modelled_field
from ..report.sections.sheet import write_sheets
from .call import Call, Output, PathLike, Result, as_raster
from .formats.vector_files import read_frame
from .layers import as_path, read_records
from .tables import read_table


def section(
    input: PathLike,
    lines: Any = None,
    *,
    samples: Any = None,
    holes: str | Sequence[object] | None = None,
    observations: Any = None,
    paper: str = SectionOptions.paper,
    scale: float | None = None,
    title: str | None = None,
    patterns: bool = False,
    corridor: float | None = None,
    exaggeration: float | None = None,
    upper_limit: float | None = None,
    lower_limit: float | None = None,
    probability: PathLike | None = None,
    surface: PathLike | None = None,
    name_field: str | None = None,
    field: str | None = None,
    hole_field: str | None = None,
    z_field: str | None = None,
    layer: str | None = None,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    feedback: Feedback | None = None,
    output: Output = None,
    output_figure: Output = None,
    output_table: Output = None,
) -> Result:
    """Cut a 3-D model along lines, or forecast the logs at points, as ``catfield:section`` does.

    ``lines`` is a file, a GeoDataFrame, or shapely shapes in the model's CRS, and ``holes`` can
    stand in for it. ``samples`` and ``layer`` are as for ``interpolate``. ``paper`` is a name such
    as "A1". The result has the GeoDataFrame ``polygons``, the ``table`` of forecast logs, and the
    paths of the ``figures``.
    """
    call = Call(section, locals())
    model, options = as_raster(input), call.gather(SectionOptions)
    with call.job() as job:
        records = None
        if samples is not None:
            frame = _samples(samples, layer, call.feedback.part(0.0, 0.0))
            fields = [str(name) for name in getattr(frame, "columns", ())]
            field = class_field(fields, modelled_field(job.gis, model), field)
            records = read_records(
                frame, field, z_field, hole_field, feedback=call.feedback, usual_fields=True
            )
        found, figures = make_sections(job, model, records, options, write_sheets)
        return call.result(
            polygons=call.table("output", found.polygons),
            table=call.table("output_table", found.forecasts),
            figures=figures,
        )


def _samples(source: Any, layer: str | None, feedback: Feedback) -> Any:
    path = as_path(source)
    if path is not None and path.suffix.lower() in TABLE_SUFFIXES:
        return read_table(path, sheet=layer, feedback=feedback)
    return source if path is None else read_frame(path, layer)
