"""Boreholes as logs on a section: from the intervals down the holes to strips beside a line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import Matcher, clean_label, find_labels, find_name
from ....core.logs import Logs
from ...reading.collars import logs_of, no_such_hole, with_heights, with_holes_apart
from ...reading.groups import merged_as_mapped
from ...reading.inputs import Records, no_such_field
from ...space.lines import Line, compass_point
from ...space.plane import Plane
from ...space.projection import reproject
from ...storage.rasters.legend import Legend
from ..models.vertical import Vertical

UNLOGGED, UNMODELLED = -1, -2
"""In place of a position in the legend: no class was logged, or one that the model lacks."""

_PIECES = 20  # at least so many follow the longest hole, which may curve
_ROUNDING = 1e-6  # of a depth
_OVERHANG = 0.01  # of a line's length: a hole this far beyond an end is still drawn


class Measurement(NamedTuple):
    """An observation at a ``depth`` along a hole. A screen's ``value`` is its length."""

    depth: float
    kind: str
    value: float
    remark: str


@dataclass(frozen=True)
class Hole:
    """A borehole's ``path (n + 1, 3)`` at ``depths`` along it, and its intervals' ``classes``.

    One that ``is_point`` has a single sample, and a length only so that it shows.
    """

    name: str
    path: Floats
    classes: Integers
    depths: Floats
    is_point: bool = False
    readings: Sequence[Measurement] = ()


@dataclass(frozen=True)
class Log:
    """A hole on a section.

    Attributes:
        path: ``(n + 1, 2)`` the distance and the height at the ends of its intervals.
        offsets: how far its top and its bottom are from the line.
        sides: the compass points in which they lie from it.
    """

    hole: Hole
    path: Floats
    offsets: tuple[float, float]
    sides: tuple[str, str]


def class_field(fields: Sequence[str], model_field: str, field: str | None) -> str:
    """Return the samples' class field: the one chosen, or else the model's own."""
    found = field or find_name(fields, model_field, "class")
    if found is None:
        cause = no_such_field(model_field, fields)
        raise CatfieldError(f"`SAMPLES` needs a `FIELD`, as it lacks the model's own. {cause}")
    return found


def read_holes(
    records: Records,
    field_name: str,
    legend: Legend,
    vertical: Vertical,
    plane: Plane,
    feedback: Feedback,
) -> list[Hole]:
    """Return the holes among the samples, in the classes of a model that was made of this field.

    Their Z is of the model's own kind, and so a depth if its levels are.
    """
    if records.crs is None and plane.crs is not None:
        feedback.warn("`SAMPLES` has no CRS, and is taken to be in the model's.")
    records = with_holes_apart(records, feedback)
    places = reproject(plane.gis, records.coords[:, :2], records.crs or plane.grid.crs, plane.crs)
    z = records.coords[:, 2]
    heights = vertical.datum(plane.on_grid(places)) - z if vertical.in_depths else z
    records = replace(records, coords=np.column_stack([places, heights]))
    if vertical.has_ground and not vertical.in_depths and "depth" in records.columns:
        records = with_heights(records, lambda at: vertical.ground(plane.on_grid(at)), feedback)
    if len(z) and np.isnan(z).all() and np.isnan(records.coords[:, 2]).all():
        raise CatfieldError(
            "`SAMPLES` has no Z, so its logs cannot be drawn. Give the 3-D points that the model "
            "was made from, or name the field of their heights as `Z_FIELD`."
        )
    placed = np.isfinite(records.coords).all(axis=1)
    if not placed.all():
        feedback.warn(f"Left out {counted(int((~placed).sum()), 'sample')} without x, y or Z.")
    if not placed.any():
        return []
    classes = _positions(merged_as_mapped(records, legend, field_name, feedback), legend, feedback)
    return holes_of(logs_of(records, feedback), classes, vertical.step)


def holes_of(logs: Logs, classes: Integers, lone_step: float) -> list[Hole]:
    """Return each of the ``logs`` as a path. ``classes`` has the class of each of their rows.

    A hole of a single point, which has no length, is drawn ``lone_step`` long.
    """
    within, middles, lengths = logs.cut(float(logs.bases.max() - logs.tops.min()) / _PIECES)
    ends = middles[:, None] + np.outer(lengths, [-0.5, 0.5])
    numbers, starts = np.unique(logs.holes[within], return_index=True)
    holes = []
    for hole, own in zip(numbers, map(slice, starts, [*starts[1:], None])):
        # From the collar, each piece follows a stretch that was not logged, mostly of no length.
        depths = np.maximum.accumulate(np.append(min(0.0, ends[own][0, 0]), ends[own]))
        logged = classes[logs.rows[within[own]]]
        kinds = np.column_stack([np.full(len(logged), UNLOGGED), logged]).ravel()
        real = np.diff(depths) > _ROUNDING
        if has_length := bool(real[1::2].any()):
            depths, kinds = np.append(depths[0], depths[1:][real]), kinds[real]
            path = logs.at(np.full(len(depths), hole), depths)
        else:
            point, kinds = logs.at(np.array([hole]), depths[-1:]), logged[:1]
            path = point + np.outer([0.5, -0.5], [0, 0, lone_step])
            depths = depths[-1] + np.array([-0.5, 0.5]) * lone_step
        name = "" if logs.names is None else str(logs.names[hole])
        holes.append(Hole(name, path, kinds, depths, not has_length))
    return holes


def holes_named(names: str | Sequence[object], holes: Sequence[Hole]) -> list[Hole]:
    """Return the holes of a list, or of text with semicolons or commas between, in its order."""
    known = [hole.name for hole in holes]
    given = names if isinstance(names, str) else np.ravel(np.array(names, object))
    found, unknown = find_labels(given, known)
    if unknown and isinstance(names, str) and ";" not in names:
        found, unknown = find_labels(names.replace(",", ";"), known)
    if not any(known):
        raise CatfieldError("`HOLES` needs `SAMPLES` with the holes' names. Choose `HOLE_FIELD`.")
    if unknown:
        raise no_such_hole("HOLES", unknown[0], known)
    return [holes[at] for at in found]


def logs_beside(line: Line, holes: Sequence[Hole], corridor: float) -> list[Log]:
    """Return the holes that come within ``corridor`` of a line, the nearest first."""
    if not holes:
        return []
    gaps, legs = line.nearest(np.vstack([hole.path[:, :2] for hole in holes]))
    starts = np.cumsum([0, *(len(hole.path) for hole in holes)])
    nearest, logs = np.minimum.reduceat(gaps, starts[:-1]), []
    within = np.count_nonzero(nearest <= corridor + line.rounding)
    for index in np.argsort(nearest, kind="stable")[:within]:
        hole, anchor = holes[index], int(gaps[starts[index] : starts[index + 1]].argmin())
        plan, heights = hole.path[:, :2], hole.path[:, 2]
        if line.is_point:
            along, away = np.zeros(len(plan)), plan[[0, -1]] - line.vertices
        else:
            along, offset, left = line.beside(plan, int(legs[starts[index] + anchor]), anchor)
            away = np.where(np.abs(offset) > line.rounding, offset, 0.0)[[0, -1], None] * left
            if not -_OVERHANG <= along[anchor] / line.length <= 1 + _OVERHANG:
                continue
        (top, bottom), sides = np.hypot(*away.T), [compass_point(each, 8) for each in away]
        logs.append(
            Log(hole, np.column_stack([along, heights]), (top, bottom), (sides[0], sides[1]))
        )
    return logs


def _positions(records: Records, legend: Legend, feedback: Feedback) -> Integers:
    """Return each sample's position in the legend, allowing for case and for 3 stored as 3.0."""
    matcher = Matcher.among(legend.labels)
    positions, strangers = dict.fromkeys(records.labels, UNLOGGED), set()
    for value in positions:
        if (label := clean_label(value)) is not None:
            found = matcher.get(label)
            positions[value] = UNMODELLED if found is None else found
            strangers |= {label} if found is None else set()
    if strangers:
        feedback.warn(
            f"The model has no class {listed(sorted(strangers))}, so the logs show that in white. "
            f"If {records.field_name} is not the field that was modelled, choose another `FIELD`."
        )
    return np.array([positions[value] for value in records.labels], np.intp)
