"""The points and the lines of intervals whose holes are placed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.base.feedback import Feedback
from ....core.desurvey import Paths
from ...features import ColumnRows, Features, line_wkb, point_wkb
from ...space.gis import Crs
from ..tables.columns import Column
from ..tables.intervals import Heights, cut, round_step
from .intervals import Intervals

OWN_COLUMNS = ("hole", "depth", "top_along", "base_along")

_PARTS = 3  # of the usual interval, with a step that is guessed
_FEW_POINTS = 20_000  # past which the usual interval is not cut
_MANY_POINTS = 250_000  # past which the step grows further
_POINTS_AN_INTERVAL = 1.2  # which is always few enough
_GREATEST_TURN = np.radians(2)  # between one segment of a line and the next
_ROWS_BETWEEN_CHECKS = 32_768


@dataclass(frozen=True)
class PlacedHoles:
    """Holes in space.

    Attributes:
        starts: ``(h, 3)`` the collars, in ``crs``.
        scales: ``(h, 2)`` how far x and y change over a unit of length at each.
    """

    names: list[str]
    starts: Floats
    scales: Floats
    paths: Paths
    crs: Crs | None

    def at(self, holes: Integers, depths: Floats) -> Floats:
        """Return the points ``(m, 3)`` at ``depths (m,)`` along ``holes (m,)``."""
        offsets = self.paths.offsets(holes, depths)
        offsets[:, :2] *= self.scales[holes]
        return self.starts[holes] + offsets


def usual_step(lengths: Floats) -> float:
    """Return a round step that cuts the usual one of ``lengths (m,)`` into a few parts.

    Finer points fix the contacts better, but make a model slower, so a large survey gets fewer.
    """
    lengths = lengths[lengths > 0]
    step, whole = round_step(lengths / _PARTS), round_step(lengths)
    many = max(_MANY_POINTS, _POINTS_AN_INTERVAL * len(lengths))
    while step and np.ceil(lengths / step - 1e-9).sum() > (_FEW_POINTS if step < whole else many):
        step = round_step(np.array([2.5 * step]))
    return step


def make_points(
    holes: PlacedHoles,
    intervals: Intervals,
    columns: Mapping[str, Column],
    step: float,
    factor: float,
    feedback: Feedback,
) -> Features:
    """Return points at most ``step`` apart, in the unit that ``factor`` turns into the depths'."""
    if intervals.samples is None:
        within, up = cut(Heights(-intervals.top, -intervals.base, "", True, factor), step, feedback)
        depths = -up
    else:
        within, depths = np.arange(len(intervals.rows)), intervals.samples
    coords = holes.at(intervals.holes[within], depths)
    shapes: list[bytes] = []
    for first in range(0, len(coords), _ROWS_BETWEEN_CHECKS):
        feedback.step(first / len(coords))
        shapes += map(point_wkb, coords[first : first + _ROWS_BETWEEN_CHECKS].tolist())
    own = intervals.only(within)
    ends = (own.top, own.base) if own.samples is None else np.full((2, len(within)), np.nan)
    kinds, rows = _rows(holes, own, dict(zip(OWN_COLUMNS[1:], (depths, *ends))), columns)
    return Features(kinds, rows, "PointZ", shapes, holes.crs)


def make_traces(
    holes: PlacedHoles, intervals: Intervals, columns: Mapping[str, Column], feedback: Feedback
) -> Features:
    """Return a line from each interval's top to its base, which follows the bends between."""
    bend_holes, bend_depths = holes.paths.bends(_GREATEST_TURN)
    bends, keys = holes.at(bend_holes, bend_depths), bend_holes + 1j * bend_depths
    firsts = np.searchsorted(keys, intervals.holes + 1j * intervals.top, "right").tolist()
    lasts = np.searchsorted(keys, intervals.holes + 1j * intervals.base, "left").tolist()
    ends = np.stack([holes.at(intervals.holes, own) for own in (intervals.top, intervals.base)], 1)
    shapes: list[bytes] = []
    for line, first, last in zip(ends, firsts, lasts):
        if len(shapes) % _ROWS_BETWEEN_CHECKS == 0:
            feedback.step(len(shapes) / len(ends))
        whole = line if last <= first else np.concatenate([line[:1], bends[first:last], line[1:]])
        shapes.append(line_wkb(whole))
    depths = {"top_along": intervals.top, "base_along": intervals.base}
    kinds, rows = _rows(holes, intervals, depths, columns)
    return Features(kinds, rows, "LineStringZ", shapes, holes.crs)


def _rows(
    holes: PlacedHoles,
    intervals: Intervals,
    depths: Mapping[str, Floats],
    columns: Mapping[str, Column],
) -> tuple[dict[str, type], ColumnRows]:
    kinds = {"hole": str, **dict.fromkeys(depths, float)}
    kinds |= {name: column.kind for name, column in columns.items()}
    values: list[Array] = [np.array(holes.names, object)[intervals.holes]]
    values += [own.round(9) for own in depths.values()]
    return kinds, ColumnRows(values + [own.values[intervals.rows] for own in columns.values()])
