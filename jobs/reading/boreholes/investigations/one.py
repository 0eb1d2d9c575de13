"""From the tables of one investigation to its logs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....core.base.arrays import Array
from .....core.base.feedback import Feedback
from .....core.logs import Logs
from ....space.gis import Crs, Gis, MapFile
from ...tables.columns import Column
from ..account import Part, parts_of
from ..classes import ClassColumn
from ..contents import read_contents
from ..identity import plain_name
from ..options import BoreholeOptions
from ..placing import checked_logs, place_by_collars, place_by_rows
from ..sources.grids import settle_crs
from ..sources.tables import Tables
from ..units import Units
from .observations import Observation, read_observations

SOURCE = "source"

_FEW_SAMPLES = 20_000


@dataclass(frozen=True)
class Investigation:
    """Holes that were read. Each interval of the ``logs`` names its row in the ``columns``.

    Attributes:
        sources: ``(H,)`` the file or layer of each hole.
        classes: the columns that could be the class, the likeliest first.
        step: the spacing of the points, in the unit of the depths as they were written.
        parts, datum: as in ``Account``.
    """

    logs: Logs
    sources: Array
    columns: dict[str, Column]
    classes: list[ClassColumn]
    observations: list[Observation]
    crs: Crs | None
    units: Units
    step: float
    parts: list[Part]
    datum: str


def read_investigation(
    gis: Gis, tables: Tables, surface: MapFile | None, options: BoreholeOptions, feedback: Feedback
) -> Investigation:
    """Find the columns, place the holes and check the intervals."""
    settle_crs(gis, tables.collars or tables.logs)
    found = read_contents(gis, tables, options, surface, feedback)
    placement = place_by_rows(gis, found, options) if tables.surveys is None else None
    if placement is None:
        placement = place_by_collars(gis, found, tables.surveys, surface, options, feedback)
    elif surface is not None:
        feedback.warn("`SURFACE` was not used, as each row has its own height.")
    logs, step = checked_logs(found, placement, options)
    sampled = tables.step if options.step is None else None
    if sampled and logs.parts(sampled * found.factor).sum() <= _FEW_SAMPLES:
        step = sampled  # which puts a point at each sample
    columns, classes = found.outputs
    if classes and classes[0].name in found.log.names:
        found.log.give(found.log.names.index(classes[0].name), "class", "its name and its values")
    files = {plain_name(hole): file for hole, file in tables.files.items()}
    sources = [files and files.get(plain_name(hole)) for hole in placement.collars.names]
    return Investigation(
        logs,
        np.array([own or tables.source for own in sources], object),
        columns,
        classes,
        read_observations(tables.observed, logs, found.units),
        found.positions.crs,
        found.units,
        step,
        parts_of([found.log, tables.collars, tables.surveys]),
        f"The logs give {found.layout.sense.said}.",
    )
