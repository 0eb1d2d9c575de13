"""Borehole logs as people keep them, to 3-D points and lines.

files and layers -> tables of logs, collars and surveys -> Logs -> points, traces
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ....core.logs import Logs
from ...features import Features
from ...job import Job
from ...space.gis import MapFile
from ...storage.rasters.legend import Legend
from ..tables.columns import Column
from ..tables.formats.xls import XlsReader
from .account import Account, Findings, parts_of
from .classes import ClassColumn
from .contents import read_contents
from .options import BoreholeOptions
from .output import cut, make_points, make_traces
from .placing import checked_logs, place_by_collars, place_by_rows
from .sources.files import open_tables
from .table import Source

_MOST_OFFERED = 5  # columns that could be the class


@dataclass(frozen=True)
class Sources:
    """The inputs of ``catfield:readboreholes``. ``read_xls`` is the door's, for old workbooks."""

    logs: Source
    collars: Source | None = None
    surveys: Source | None = None
    surface: MapFile | None = None
    read_xls: XlsReader | None = None


@dataclass(frozen=True)
class Boreholes:
    """The points and, if asked for, the traces. ``field`` is the likeliest class, if any is.

    Each interval of the ``logs`` names its row in the ``columns``.
    """

    points: Features
    traces: Features | None
    field: str | None
    legend: Legend | None
    logs: Logs
    columns: dict[str, Column]
    account: Account


def read_boreholes(
    job: Job, sources: Sources, options: BoreholeOptions, with_traces: bool
) -> Boreholes:
    """Return points down each hole, with ``OWN_COLUMNS`` and the logs' columns."""
    if options.drape and sources.surface is None:
        raise CatfieldError(
            "`DRAPE` is set, but there is no `SURFACE`. Give one, or clear `DRAPE`."
        )
    gis, feedback = job.gis, Findings(job.feedback)
    given = (sources.logs, sources.collars, sources.surveys)
    tables = open_tables(*given, options, feedback, sources.read_xls)
    has_surface = sources.surface is not None
    found = read_contents(gis, tables, options, has_surface, feedback.part(0.25, 0.6))
    placement = place_by_rows(gis, found, options) if tables.surveys is None else None
    if placement is None:
        placement = place_by_collars(gis, found, tables.surveys, sources.surface, options, feedback)
    elif sources.surface is not None:
        feedback.warn("`SURFACE` was not used, as each row has its own height.")
    logs, step = checked_logs(found, placement, options)
    (columns, classes), factor, crs = found.outputs, found.factor, found.positions.crs
    if classes and classes[0].name in found.log.names:
        found.log.give(found.log.names.index(classes[0].name), "class", "its name and its values")
    parts, units = parts_of([found.log, tables.collars, tables.surveys]), found.units
    datum = "Heights above the datum." if found.ends.heights else "Depths along the hole."
    del tables, found, placement  # the tables' text takes more memory than the points will

    count = len(np.unique(logs.holes))
    feedback.info(f"Read {counted(len(logs.rows), 'interval')} in {counted(count, 'hole')}.")
    within, depths = cut(logs, step, factor, feedback)
    points = make_points(logs.only(within), depths, columns, crs, feedback.part(0.7, 0.85))
    traces = make_traces(logs, columns, crs, feedback.part(0.85, 1)) if with_traces else None
    account = Account(parts, units, datum, feedback.of(list(map(logs.name, range(len(logs))))))
    if not classes:
        return Boreholes(points, traces, None, None, logs, columns, account)
    _offer(classes, feedback)
    legend = Legend.of(classes[0].labels)
    return Boreholes(points, traces, classes[0].name, legend, logs, columns, account)


def _offer(classes: Sequence[ClassColumn], feedback: Feedback) -> None:
    """Say which field to give to a model."""
    said = [
        f"{own.name} ({counted(len(own.labels), 'class', 'classes')}"
        f"{f', in {own.filled:.0%} of the rows' if own.filled < 0.995 else ''})"
        for own in classes[:_MOST_OFFERED]
    ]
    others = f" Others are {', '.join(said[1:])}." if said[1:] else ""
    feedback.info(f"The class, for a model's `FIELD`, is most likely {said[0]}.{others}")
