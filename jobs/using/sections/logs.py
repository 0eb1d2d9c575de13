"""Boreholes as logs on a section: from points down the holes to intervals beside a line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import clean_label, is_integer
from ...reading.collars import HoleFields
from ...reading.inputs import Records, no_such_field
from ...space.projection import reproject
from ...storage.rasters.legend import Legend
from ..models.vertical import Vertical
from .lines import Line, compass_point, default_field
from .plane import Plane

UNLOGGED, UNMODELLED = -1, -2
"""In place of a position in the legend: no class was logged, or one that the model lacks."""

_GAP = 2.5  # samples this many usual steps apart have a gap between them
_OVERHANG = 0.01  # of a line's length: a hole this far beyond an end is still drawn


@dataclass(frozen=True)
class Hole:
    """A borehole's ``path (n + 1, 3)`` from the top down, and its intervals' ``classes (n,)``."""

    name: str
    path: Floats
    classes: Integers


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


def sample_fields(
    fields: Sequence[str],
    model_field: str,
    field: str | None,
    hole_field: str | None,
    feedback: Feedback,
) -> tuple[str, str | None]:
    """Return the samples' class field and hole field: those chosen, or else the usual ones."""
    found = field or default_field(fields, [model_field, "class"])
    if found is None:
        cause = no_such_field(model_field, fields)
        raise CatfieldError(f"`SAMPLES` needs a `FIELD`, as it lacks the model's own. {cause}")
    return found, HoleFields(hole_field, "none needed").or_usual(fields, feedback).hole


def holes_of(
    records: Records, legend: Legend, vertical: Vertical, plane: Plane, feedback: Feedback
) -> list[Hole]:
    """Gather samples into holes: by their names, or else by their x and y.

    Their Z is of the model's own kind, and so a depth if its levels are.
    """
    if records.crs is None and plane.crs is not None:
        feedback.warn("`SAMPLES` has no CRS, and is taken to be in the model's.")
    places = reproject(plane.gis, records.coords[:, :2], records.crs or plane.grid.crs, plane.crs)
    z = records.coords[:, 2]
    heights = vertical.datum(plane.on_grid(places)) - z if vertical.in_depths else z
    points = np.column_stack([places, heights])
    if len(z) and np.isnan(z).all():
        raise CatfieldError(
            "`SAMPLES` has no Z, so its logs cannot be drawn. Give the 3-D points that the model "
            "was made from, or name the field of their heights as `Z_FIELD`."
        )
    placed = np.isfinite(points).all(axis=1)
    if not placed.all():
        feedback.warn(f"Left out {counted(int((~placed).sum()), 'sample')} without x, y or Z.")
    classes = _positions(records, legend, feedback)
    stored = records.holes if records.holes is not None else [None] * len(points)
    name_of = {value: clean_label(value) for value in set(stored)}
    rows: dict[object, list[int]] = {}
    for row, place in zip(np.flatnonzero(placed).tolist(), records.coords[placed, :2].tolist()):
        rows.setdefault(name_of[stored[row]] or tuple(place), []).append(row)
    return [
        hole_through(key if isinstance(key, str) else "", points[own], classes[own], vertical.step)
        for key, own in rows.items()
    ]


def logs_beside(line: Line, holes: Sequence[Hole], corridor: float) -> list[Log]:
    """Return the holes that come within ``corridor`` of a line, the nearest first."""
    if not holes:
        return []
    gaps, legs = line.nearest(np.vstack([hole.path[:, :2] for hole in holes]))
    starts = np.cumsum([0, *(len(hole.path) for hole in holes)])
    nearest, logs = np.minimum.reduceat(gaps, starts[:-1]), []
    for index in np.argsort(nearest, kind="stable")[: np.count_nonzero(nearest <= corridor)]:
        hole, anchor = holes[index], int(gaps[starts[index] : starts[index + 1]].argmin())
        plan, heights = hole.path[:, :2], hole.path[:, 2]
        if line.is_point:
            along, away = np.zeros(len(plan)), plan[[0, -1]] - line.vertices
        else:
            along, offset, left = line.beside(plan, int(legs[starts[index] + anchor]), anchor)
            away = offset[[0, -1], None] * left
            if not -_OVERHANG <= along[anchor] / line.length <= 1 + _OVERHANG:
                continue
        (top, bottom), sides = np.hypot(*away.T), [compass_point(each, 8) for each in away]
        logs.append(
            Log(hole, np.column_stack([along, heights]), (top, bottom), (sides[0], sides[1]))
        )
    return logs


def _positions(records: Records, legend: Legend, feedback: Feedback) -> Integers:
    """Return each sample's position in the legend, allowing for case and for 3 stored as 3.0."""
    known = {label.casefold(): position for position, label in enumerate(legend.labels)}
    known |= {label: position for position, label in enumerate(legend.labels)}
    positions, strangers = {}, set()
    for value in set(records.labels):
        label = clean_label(value)
        if label is None:
            positions[value] = UNLOGGED
            continue
        tidy = str(int(label.split(".")[0])) if is_integer(label) else label.casefold()
        positions[value] = known.get(label, known.get(tidy, UNMODELLED))
        strangers |= {label} if positions[value] == UNMODELLED else set()
    if strangers:
        feedback.warn(
            f"The model has no class {listed(sorted(strangers))}, so the logs show that in white. "
            f"If {records.field_name} is not the field that was modelled, choose another `FIELD`."
        )
    return np.array([positions[value] for value in records.labels], np.intp)


def hole_through(name: str, points: Floats, classes: Integers, lone_step: float) -> Hole:
    """Return the hole through ``points (n, 3)``. Each reaches halfway to the next.

    A long gap between them is unlogged, and a single point stands for ``lone_step``.
    """
    top = points[points[:, 2].argmax()]
    downwards = points[np.linalg.norm(points - top, axis=1).argmax()] - top
    _, order = np.unique((points - top) @ downwards, return_index=True)
    points, classes = points[order], classes[order]
    if len(points) == 1:
        return Hole(name, points + np.outer([0.5, -0.5], [0, 0, lone_step]), classes)
    steps = np.diff(points, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    usual = float(np.quantile(lengths, 0.75))
    reach = steps * np.where(lengths > _GAP * usual, usual / lengths, 1)[:, None] / 2
    tops = points - np.vstack([reach[:1], reach])
    bottoms = points + np.vstack([reach, reach[-1:]])
    path = np.stack([tops, bottoms], axis=1).reshape(-1, 3)
    between = np.column_stack([classes, np.full(len(classes), UNLOGGED)]).ravel()[:-1]
    real = np.column_stack([np.ones(len(points), bool), [*(lengths > _GAP * usual), False]])
    kept = real.ravel()[:-1]
    return Hole(name, np.vstack([path[:-1][kept], path[-1:]]), between[kept])
