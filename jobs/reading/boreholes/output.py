"""The points and the lines of logs."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.limits import MAX_SAMPLES
from ....core.base.summary import counted
from ....core.logs import Logs
from ...features import ColumnRows, Features, line_wkb, point_wkb
from ...space.gis import Crs
from ..tables.columns import Column

OWN_COLUMNS = ("hole", "depth", "top_along", "base_along")

_MOST_PARTS = 20  # of the average interval, with a step that is guessed
_PARTS = 3  # of the usual interval, with a step that is guessed
_FEW_POINTS = 20_000  # past which the usual interval is not cut
_MANY_POINTS = 250_000  # past which the step grows further
_POINTS_AN_INTERVAL = 1.2  # which is always few enough
_GREATEST_TURN = np.radians(2)  # between one segment of a line and the next
_ROWS_BETWEEN_CHECKS = 32_768


def round_step(lengths: Floats) -> float:
    """Return 1, 2 or 5 times a power of ten, just under the usual interval's length."""
    lengths = lengths[lengths > 0]
    if not len(lengths):
        return 0.0
    usual = max(float(np.median(lengths)), float(lengths.mean()) / _MOST_PARTS) * (1 + 1e-9)
    power = 10.0 ** math.floor(math.log10(usual))
    return max((factor * power for factor in (2, 5) if factor * power <= usual), default=power)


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


def cut(logs: Logs, step: float, factor: float, feedback: Feedback) -> tuple[Integers, Floats]:
    """Return the interval and the depth ``(m,)`` of points at most ``step`` × ``factor`` apart.

    Rows that were samples give their own points.
    """
    if logs.slack is not None:
        return np.arange(len(logs.rows)), logs.tops + logs.slack[:, 0]
    if (count := logs.parts(step * factor).sum()) > MAX_SAMPLES:
        raise CatfieldError(
            f"A `STEP` of {step:g} makes {count:,.0f} points, and the limit is "
            f"{MAX_SAMPLES:,}. Give a longer one, or 0 for one point in each interval."
        )
    spacing = f"at most {step:g} apart, which is the `STEP`" if step else "one in each middle"
    made = f"{counted(len(logs.rows), 'interval')} into {counted(int(count), 'point')}"
    feedback.info(f"Cut {made}, {spacing}.")
    return logs.cut(step * factor)[:2]


def make_points(
    logs: Logs, depths: Floats, columns: Mapping[str, Column], crs: Crs | None, feedback: Feedback
) -> Features:
    """Return a point in each interval, at its one of the ``depths (i,)``."""
    coords = logs.at(logs.holes, depths)
    shapes: list[bytes] = []
    for first in range(0, len(coords), _ROWS_BETWEEN_CHECKS):
        feedback.step(first / len(coords))
        shapes += map(point_wkb, coords[first : first + _ROWS_BETWEEN_CHECKS].tolist())
    ends = (logs.tops, logs.bases) if logs.slack is None else np.full((2, len(depths)), np.nan)
    kinds, rows = _rows(logs, dict(zip(OWN_COLUMNS[1:], (depths, *ends))), columns)
    return Features(kinds, rows, "PointZ", shapes, crs)


def make_traces(
    logs: Logs, columns: Mapping[str, Column], crs: Crs | None, feedback: Feedback
) -> Features:
    """Return a line from each interval's top to its base, which follows the bends between."""
    bend_holes, bend_depths = logs.paths.bends(_GREATEST_TURN)
    bends, keys = logs.at(bend_holes, bend_depths), bend_holes + 1j * bend_depths
    firsts = np.searchsorted(keys, logs.holes + 1j * logs.tops, "right").tolist()
    lasts = np.searchsorted(keys, logs.holes + 1j * logs.bases, "left").tolist()
    shapes: list[bytes] = []
    for line, first, last in zip(logs.ends, firsts, lasts):
        if len(shapes) % _ROWS_BETWEEN_CHECKS == 0:
            feedback.step(len(shapes) / len(firsts))
        whole = line if last <= first else np.concatenate([line[:1], bends[first:last], line[1:]])
        shapes.append(line_wkb(whole))
    kinds, rows = _rows(logs, {"top_along": logs.tops, "base_along": logs.bases}, columns)
    return Features(kinds, rows, "LineStringZ", shapes, crs)


def make_collars(
    logs: Logs, sources: Array, findings: Mapping[str, int], crs: Crs | None
) -> Features:
    """Return a point for each hole that has a log, with how many ``findings`` name it."""
    holes, depths = np.unique(logs.holes), np.zeros(len(logs))
    np.maximum.at(depths, logs.holes, logs.bases)
    names, coords = np.asarray(logs.names)[holes], logs.collars[holes]
    kinds = {"hole": str, "source": str, "level": float, "logged_to": float, "findings": int}
    counts = np.array([findings.get(name, 0) for name in names])
    rows = ColumnRows(
        [names, sources[holes], coords[:, 2].round(9), depths[holes].round(9), counts]
    )
    return Features(kinds, rows, "PointZ", list(map(point_wkb, coords.tolist())), crs)


def _rows(
    logs: Logs, depths: Mapping[str, Floats], columns: Mapping[str, Column]
) -> tuple[dict[str, type], ColumnRows]:
    kinds = {"hole": str, **dict.fromkeys(depths, float)}
    kinds |= {name: column.kind for name, column in columns.items()}
    values = [np.asarray(logs.names)[logs.holes], *(own.round(9) for own in depths.values())]
    return kinds, ColumnRows(values + [own.values[logs.rows] for own in columns.values()])
