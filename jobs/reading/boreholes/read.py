"""Borehole logs as people keep them, to 3-D points and lines.

files and layers -> tables of logs, collars and surveys -> Logs -> points, traces
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ....core.logs import Logs
from ...features import Features
from ...job import Job
from ...reporting import Reporter, try_report
from ...space.gis import MapFile
from ...storage.rasters.legend import Legend
from ..point_classes import legend_by_depth
from ..tables.columns import Column
from ..tables.formats.xls import XlsReader
from .account import Account, Findings
from .classes import ClassColumn
from .investigations.folder import Folder
from .investigations.merging import merged
from .investigations.observations import make_observations
from .investigations.one import SOURCE, Investigation, read_investigation
from .investigations.outliers import warn_of_outliers
from .options import BoreholeOptions
from .output import cut, make_collars, make_points, make_traces
from .sources.files import open_tables
from .table import Source

_MOST_OFFERED = 5  # columns that could be the class


@dataclass(frozen=True)
class Sources:
    """The inputs of ``catfield:readboreholes``. ``read_xls`` is the door's, for old workbooks."""

    logs: Source | None
    collars: Source | None = None
    surveys: Source | None = None
    surface: MapFile | None = None
    read_xls: XlsReader | None = None
    folder: Path | None = None

    @property
    def title(self) -> str:
        """What the outputs are named after."""
        if self.folder is not None or self.logs is None:
            return (self.folder or Path()).resolve().name
        return self.logs.stem if isinstance(self.logs, Path) else self.logs.name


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
    observations: Features | None
    collars: Features


def read_boreholes(
    job: Job,
    sources: Sources,
    options: BoreholeOptions,
    with_traces: bool,
    reporter: Reporter[Boreholes, None],
) -> Boreholes:
    """Return points down each hole, with ``OWN_COLUMNS`` and the logs' columns."""
    if options.drape and sources.surface is None:
        raise CatfieldError(
            "`DRAPE` is set, but there is no `SURFACE`. Give one, or clear `DRAPE`."
        )
    feedback = Findings(job.feedback)
    found = _read(job, sources, options, feedback)
    logs, classes, crs, columns = found.logs, found.classes, found.crs, _with_source(found)
    field = classes[0].name if classes else None
    labels = None if field is None else columns[field].values[logs.rows]
    metre, check = found.units.factor("m"), sources.surface is None
    warn_of_outliers(logs, labels, crs, metre, feedback, check_levels=check)
    count = len(np.unique(logs.holes))
    made = f"Read {counted(len(logs.rows), 'interval')} in {counted(count, 'hole')}."
    job.feedback.conclude(made=made)
    within, depths = cut(logs, found.step, found.units.factor(found.units.depth), feedback)
    points = make_points(logs.only(within), depths, columns, crs, feedback.part(0.7, 0.85))
    traces = make_traces(logs, columns, crs, feedback.part(0.85, 1)) if with_traces else None
    observations = _observations(found, feedback) if options.with_observations else None
    findings = feedback.of(list(map(logs.name, range(len(logs)))))
    account = Account(found.parts, found.units, found.datum, findings)
    legend = None if labels is None else legend_by_depth(labels, logs.tops, field or "")
    named = Counter(hole for finding in findings for hole in finding.holes)
    collars = make_collars(logs, found.sources, named, crs)
    if classes:
        _offer(classes, job.feedback)
    read = Boreholes(points, traces, field, legend, logs, columns, account, observations, collars)
    try_report(job, reporter, read, job.feedback.part(1.0, 1.0))
    return read


def _read(
    job: Job, sources: Sources, options: BoreholeOptions, feedback: Feedback
) -> Investigation:
    gis, given, parts = job.gis, (sources.collars, sources.surveys), []
    if sources.logs is None and sources.folder is None:
        raise CatfieldError("There are no logs. Give a file as `INPUT`, or many as `FOLDER`.")
    if sources.logs is not None:
        tables = open_tables(sources.logs, *given, options, feedback, sources.read_xls)
        reading = feedback.part(0.25, 0.6) if sources.folder is None else feedback.part(0, 0)
        parts.append(read_investigation(gis, tables, sources.surface, options, reading))
    if sources.folder is not None:
        reading = feedback.part(0, 0.6)
        folder = Folder(sources.folder, options, sources.read_xls, job.staging.writes, reading)
        parts += folder.read(gis, sources.surface, sources.logs, *given)
    return merged(gis, parts, options.step, feedback)


def _with_source(found: Investigation) -> dict[str, Column]:
    """Return the columns with each row's file, unless the logs say their source themselves."""
    if SOURCE in map(str.casefold, found.columns):
        return found.columns
    logs = found.logs
    cells = np.full(logs.rows.max() + 1, None, object)
    cells[logs.rows] = found.sources[logs.holes]
    return found.columns | {SOURCE: Column(str, cells)}


def _observations(found: Investigation, feedback: Feedback) -> Features:
    if not found.observations:
        feedback.warn(
            "Found no water, screens or SPT values, so `OUTPUT_OBSERVATIONS` is empty. They come "
            "from AGS groups, and from sheets whose names or columns speak of them."
        )
    return make_observations(found.observations, found.logs, found.sources, found.crs)


def _offer(classes: Sequence[ClassColumn], feedback: Feedback) -> None:
    """Say which field to give to a model."""
    said = [
        f"{own.name} ({counted(len(own.labels), 'class', 'classes')}"
        f"{f', in {own.filled:.0%} of the rows' if own.filled < 0.995 else ''})"
        for own in classes[:_MOST_OFFERED]
    ]
    others = f" Others are {', '.join(said[1:])}." if said[1:] else ""
    feedback.conclude(made=f"The class, for a model's `FIELD`, is most likely {said[0]}.{others}")
