"""Boreholes on a section: coloured logs, and labels above the frame that do not collide."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.base.arrays import Floats
from ...jobs.rasters.legend import Legend
from ...jobs.sections.cutting import Section
from ...jobs.sections.logs import UNLOGGED, Log
from ..figures import INK, MUTED, plain
from .frame import SMALL_SIZE, Span, length_text, size_in_points

# All lengths are in points.
_WIDEST, _NARROWEST = 5.5, 2.5
_CASING, _HALO = 0.55, 0.6  # on each side of a log
_LEADER = 11  # between the frame and the labels
_UPRIGHT_LABEL = SMALL_SIZE + 2.5  # the room that a label takes when it is turned
_BETWEEN_LABELS = 5
_FARTHEST_LEVEL = 60
_LONGEST_NAME = 24  # characters
_ON_THE_LINE = 1e-3  # of the corridor


def log_width(count: int, axes_width: float) -> float:
    """Return a width at which so many logs leave most of the section visible."""
    return float(np.clip(0.2 * axes_width / max(1, count), _NARROWEST, _WIDEST))


def draw_logs(axes: Any, logs: Sequence[Log], legend: Legend, width: float) -> None:
    """Draw each log as a cased strip along its path, with the nearest to the line on top."""
    from matplotlib.collections import LineCollection

    strokes: list[tuple[Floats, str, float]] = []
    for log in reversed(logs):
        classes = log.hole.classes
        changes = [0, *(np.flatnonzero(np.diff(classes)) + 1), len(classes)]
        runs = [(log.path[a : b + 1], classes[a]) for a, b in zip(changes, changes[1:])]
        logged = [(path, position) for path, position in runs if position != UNLOGGED]
        strokes += [(path, "white", width + 2 * (_CASING + _HALO)) for path, _ in logged]
        strokes += [(log.path, INK, 2 * _CASING)]
        strokes += [(path, INK, width + 2 * _CASING) for path, _ in logged]
        strokes += [(path, legend.colours[k] if k >= 0 else "white", width) for path, k in logged]
    if strokes:
        paths, colours, widths = zip(*strokes)
        style = {"capstyle": "butt", "joinstyle": "round", "zorder": 5, "snap": False}
        lines = LineCollection(paths, colors=colours, linewidths=widths, **style)
        axes.add_collection(lines, autolim=False)
        _close_ends(axes, logs, width)


def _close_ends(axes: Any, logs: Sequence[Log], width: float) -> None:
    """Draw a bar across each log's top, and a wider one across its bottom."""
    for log in logs:
        top, bottom = axes.transData.transform(log.path[[0, -1]])
        angle = math.degrees(math.atan2(*(bottom - top)[::-1]))
        for end, size in ((0, width + 2 * _CASING), (-1, width + 4)):
            bar = {"marker": (2, 2, angle), "markersize": size, "markeredgewidth": 1.5 * _CASING}
            axes.plot(*log.path[end], color=INK, zorder=6, **bar)


def offset_text(log: Log, unit: str, corridor: float, none: str = "on line") -> str:
    """Return how far from the line a hole is, and on which side: for both ends, if they differ."""
    top, bottom = (
        f"{length_text(offset, unit)} {side}" if offset > _ON_THE_LINE * corridor else none
        for offset, side in zip(log.offsets, log.sides)
    )
    return top if top == bottom else f"{top} to {bottom}"


def labels_that_fit(axes_width: float) -> int:
    """Return how many logs can be labelled on axes of this width."""
    return int(round(axes_width) // _UPRIGHT_LABEL)


class _Labels(NamedTuple):
    """The labels of the nearest logs, from left to right.

    Attributes:
        tops: ``(n, 2)`` where the logs start, as shares of the frame.
        places: ``(n,)`` the labels' middles, in points from its left side.
        level: whether they are written level, in two lines, or else upright.
    """

    names: list[str]
    offsets: list[str]
    tops: Floats
    places: Floats
    level: bool

    @classmethod
    def of(cls, section: Section, span: Span, width: float) -> _Labels:
        logs = sorted(section.logs[: labels_that_fit(width)], key=lambda log: log.path[0, 0])
        names = [plain(log.hole.name, _LONGEST_NAME) for log in logs]
        offsets = [offset_text(log, section.unit, section.corridor) for log in logs]
        tops = np.reshape([log.path[0] for log in logs], (-1, 2)) - (span.left, span.bottom)
        tops = (tops / (span.width, span.height)).clip(0, 1)
        wanted = tops[:, 0] * width

        # Level labels read best. They are turned when they would stand far from their logs.
        sizes = np.maximum(text_widths(names), text_widths(offsets)) + _BETWEEN_LABELS
        places = spread(wanted, sizes, width)
        level = bool(sizes.sum() <= width and (np.abs(places - wanted) <= _FARTHEST_LEVEL).all())
        if not level:
            places = spread(wanted, np.full(len(logs), _UPRIGHT_LABEL), width)
        return cls(names, offsets, tops, places, level)


def label_room(section: Section, axes_width: float) -> float:
    """Return the height that the labels need above axes of this width."""
    labels = _Labels.of(section, Span.of(section), axes_width)
    if labels.level:
        return _LEADER + 3 * SMALL_SIZE
    lengths = text_widths(labels.names) + text_widths(labels.offsets)
    return _LEADER + 2 * _BETWEEN_LABELS + float(lengths.max())


def label_logs(axes: Any, section: Section, span: Span) -> None:
    """Name the logs, as many of the nearest as fit, each with a leader to its top."""
    from matplotlib.collections import LineCollection

    width, height = size_in_points(axes)
    names, offsets, tops, places, level = _Labels.of(section, span, width)
    for place, name, offset in zip(places / width, names, offsets):
        _label(axes, place, name, offset, level)
    rise = (1 + 2 / height, 1 + (_LEADER - 2) / height, 1 + _LEADER / height)
    leaders = [
        [top, (top[0], rise[0]), (place, rise[1]), (place, rise[2])]
        for top, place in zip(tops, places / width)
    ]
    style = {"colors": MUTED, "linewidths": 0.4, "clip_on": False, "zorder": 4}
    axes.add_collection(LineCollection(leaders, transform=axes.transAxes, **style), autolim=False)


def spread(wanted: Floats, sizes: Floats, width: float) -> Floats:
    """Return the middles of labels in a row from 0 to ``width``, nearest to the ``wanted`` ones.

    With the labels' own sizes taken out, the places must only not fall: an isotonic regression.
    """
    taken = np.cumsum(sizes) - sizes / 2
    pools: list[list[float]] = []
    for free in wanted - taken:
        pools.append([free])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    fitted = np.repeat([np.mean(pool) for pool in pools], np.array(list(map(len, pools)), int))
    return fitted.clip(0, max(0.0, width - sizes.sum())) + taken


def text_widths(texts: Sequence[str], size: float = SMALL_SIZE) -> Floats:
    """Return the widths of texts, in points."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font = FontProperties(size=size)
    measure = text_to_path.get_text_width_height_descent
    return np.array([measure(text, font, False)[0] if text else 0.0 for text in texts])


def _label(axes: Any, place: float, name: str, offset: str, level: bool) -> None:
    style = {
        "xycoords": "axes fraction",
        "textcoords": "offset points",
        "fontsize": SMALL_SIZE,
        "horizontalalignment": "center",
        "verticalalignment": "bottom",
        "rotation": 0 if level else 90,
    }
    start = _LEADER + 1.5
    if level:
        rises = (start + SMALL_SIZE + 1.5, start)
    else:
        rises = (start, start + text_widths([name])[0] + _BETWEEN_LABELS * bool(name))
    for text, rise, colour in zip((name, offset), rises, (INK, MUTED)):
        axes.annotate(text, (place, 1), (0, rise), color=colour, **style)
