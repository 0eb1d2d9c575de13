"""Boreholes on a section: coloured logs, and labels above the frame that do not collide."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.base.arrays import Floats
from ...jobs.storage.rasters.legend import Legend
from ...jobs.using.sections.cutting import Section
from ...jobs.using.sections.logs import UNLOGGED, Log
from ..figures import INK, MUTED, plain
from ..fonts import families_for
from .frame import POINTS_PER_INCH, SMALL_SIZE, Span, length_text, size_in_points
from .patterns import draw_pattern

# All lengths are in points.
REPORT_LOG, SHEET_LOG, _NARROWEST = 5.5, 9.0, 2.5  # the widths of logs
_CASING, _HALO = 0.75, 0.6  # on each side of a log
_LEADER = 11  # between the frame and the labels
_UPRIGHT_LABEL = SMALL_SIZE + 2.5  # the room that a label takes when it is turned
_BETWEEN_LABELS = 5
_LINE = SMALL_SIZE + 1.5
_FARTHEST_LABEL = 60
_FARTHEST_NUDGE = 8.5  # 3 mm
_LONGEST_NAME = 32  # characters
_ON_THE_LINE = 1e-3  # of the corridor


def log_width(count: int, axes_width: float, widest: float) -> float:
    """Return a width at which so many logs leave most of the section visible."""
    return float(np.clip(0.2 * axes_width / max(1, count), _NARROWEST, widest))


def with_logs_apart(section: Section, span: Span, axes_width: float, width: float) -> Section:
    """Return the section with logs that would hide each other moved a little, to stand abreast."""
    logs, scale = section.logs, axes_width / span.width
    tops = np.array([log.path[0, 0] - span.left for log in logs]) * scale
    order, moves = np.argsort(tops, kind="stable"), np.zeros(len(logs))
    sizes = np.full(len(logs), width + 2 * _CASING + _HALO)
    if sizes.sum() <= axes_width:
        moves[order] = spread(tops[order], sizes, axes_width) - tops[order]
    moves = moves.clip(-_FARTHEST_NUDGE, _FARTHEST_NUDGE) / scale
    moved = [replace(log, path=log.path + np.array([move, 0])) for log, move in zip(logs, moves)]
    return replace(section, logs=moved)


def short_name(name: str, longest: int) -> str:
    """Return a hole's name for a label. A long one loses its middle, as its end tells it apart.

    >>> short_name("ARC/2015/DP-WS03", 12)
    'ARC/2…P-WS03'
    """
    if len(name) > longest:
        name = f"{name[: (longest - 1) // 2]}…{name[-(longest // 2) :]}"
    return plain(name, longest)


def draw_logs(
    axes: Any,
    logs: Sequence[Log],
    legend: Legend,
    width: float,
    patterns: Sequence[Sequence[str]] = (),
) -> None:
    """Draw each log as a cased strip along its path, with the nearest to the line on top."""
    from matplotlib.collections import LineCollection

    for number, log in enumerate(reversed(logs)):
        classes, order = log.hole.classes, 5 + number / len(logs)
        changes = [0, *(np.flatnonzero(np.diff(classes)) + 1), len(classes)]
        runs = [(log.path[a : b + 1], classes[a]) for a, b in zip(changes, changes[1:])]
        logged = [(path, position) for path, position in runs if position != UNLOGGED]
        strokes = [(path, "white", width + 2 * (_CASING + _HALO)) for path, _ in logged]
        strokes += [(log.path, INK, 2 * _CASING)]
        strokes += [(path, INK, width + 2 * _CASING) for path, _ in logged]
        strokes += [(path, legend.colours[k] if k >= 0 else "white", width) for path, k in logged]
        strips = [(_strip(axes, path, width), k) for path, k in logged]
        strokes += [(ring[-2:], INK, 0.3) for ring, _ in strips]
        paths, colours, widths = zip(*strokes)
        style = {"capstyle": "butt", "joinstyle": "round", "zorder": order, "snap": False}
        lines = LineCollection(paths, colors=colours, linewidths=widths, **style)
        axes.add_collection(lines, autolim=False)
        for position in np.unique(classes[classes >= 0]) if patterns else ():
            rings = [ring for ring, k in strips if k == position]
            draw_pattern(axes, rings, patterns[position], order)
    _close_ends(axes, logs, width)


def _strip(axes: Any, path: Floats, width: float) -> Floats:
    """Return the ring around a path that is drawn ``width`` wide. Its last side is the top."""
    shown = axes.transData.transform(path)
    across = np.exp(1j * np.angle(np.gradient(shown @ (1, 1j)))) * 1j * width / 2
    side = np.column_stack([across.real, across.imag]) * axes.figure.dpi / POINTS_PER_INCH
    ring = np.vstack([shown + side, (shown - side)[::-1], shown[:1] + side[:1]])
    return axes.transData.inverted().transform(ring)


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
        level: whether they are written level, or else upright.
        stacked: whether the offset has a line of its own, or else follows the name.
    """

    names: list[str]
    offsets: list[str]
    tops: Floats
    places: Floats
    level: bool
    stacked: bool

    @classmethod
    def of(cls, section: Section, span: Span, width: float) -> _Labels:
        logs = sorted(section.logs[: labels_that_fit(width)], key=lambda log: log.path[0, 0])
        names = [short_name(log.hole.name, _LONGEST_NAME) for log in logs]
        offsets = [offset_text(log, section.unit, section.corridor) for log in logs]
        tops = np.reshape([log.path[0] for log in logs], (-1, 2)) - (span.left, span.bottom)
        tops = (tops / (span.width, span.height)).clip(0, 1)
        wanted = tops[:, 0] * width

        # Level labels read best, and upright ones in two lines leave the section more of the page.
        # Each gives way to the next when it would stand far from its logs.
        lengths = np.maximum(text_widths(names), text_widths(offsets))
        for level, sizes in ((True, lengths), (False, np.full(len(logs), 2 * _LINE))):
            places = spread(wanted, sizes + _BETWEEN_LABELS, width)
            fits = (sizes + _BETWEEN_LABELS).sum() <= width
            if fits and (np.abs(places - wanted) <= _FARTHEST_LABEL).all():
                return cls(names, offsets, tops, places, level, True)
        places = spread(wanted, np.full(len(logs), _UPRIGHT_LABEL), width)
        return cls(names, offsets, tops, places, False, False)


def label_room(section: Section, axes_width: float, sheet: Span | None = None) -> float:
    """Return the height that the labels need above axes of this width, which may be a sheet's."""
    span = sheet or Span.of(section)
    width = log_width(len(section.logs), axes_width, SHEET_LOG if sheet else REPORT_LOG)
    labels = _Labels.of(with_logs_apart(section, span, axes_width, width), span, axes_width)
    if labels.level:
        return _LEADER + 3 * SMALL_SIZE
    together = np.maximum if labels.stacked else np.add
    lengths = together(text_widths(labels.names), text_widths(labels.offsets))
    return _LEADER + 2 * _BETWEEN_LABELS + float(lengths.max())


def label_logs(axes: Any, section: Section, span: Span) -> None:
    """Name the logs, as many of the nearest as fit, each with a leader to its top."""
    from matplotlib.collections import LineCollection

    width, height = size_in_points(axes)
    names, offsets, tops, places, level, stacked = _Labels.of(section, span, width)
    for place, name, offset in zip(places / width, names, offsets):
        _label(axes, place, name, offset, level, stacked)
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

    def width(text: str) -> float:
        font = FontProperties(family=families_for(text), size=size)
        return float(text_to_path.get_text_width_height_descent(text, font, False)[0])

    return np.array([width(text) if text else 0.0 for text in texts])


def _label(axes: Any, place: float, name: str, offset: str, level: bool, stacked: bool) -> None:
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
        shifts = [(0.0, start + _LINE), (0.0, start)]
    elif stacked and name:
        shifts = [(-_LINE / 2, start), (_LINE / 2, start)]
    else:
        shifts = [(0, start), (0, start + text_widths([name])[0] + _BETWEEN_LABELS * bool(name))]
    for text, shift, colour in zip((name, offset), shifts, (INK, MUTED)):
        axes.annotate(text, (place, 1), shift, color=colour, **style)
