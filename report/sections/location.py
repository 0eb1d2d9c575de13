"""The small map on a section's page: the model, its boreholes, and where the section runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.base.arrays import Floats
from ...jobs.space.lines import Line
from ...jobs.using.sections.cutting import Section, Site
from ..figures import INK, MUTED, plain
from .frame import SMALL_SIZE, TEXT_SIZE, length_text, size_in_points, style_axes

_LINE, _MODEL, _OTHERS = "#c0262d", "#eef1f4", "#9aa5b1"
_ROOM = 0.13  # around what the map shows, as a share of its size
_END_GAP = 7  # points
_BREAK = (math.nan, math.nan)  # between two lines that are drawn as one


def draw_location(
    axes: Any, site: Site, section: Section, others: Sequence[Line], stretch: tuple[float, float]
) -> None:
    """Draw the model's outline, the section in red with this sheet's stretch bold, and others."""
    line, outline = section.line, site.plane.outline
    width, height = size_in_points(axes)
    shown = np.vstack([outline, line.vertices])
    units_per_point = (np.ptp(shown, axis=0) / (width, height)).max() / (1 - 2 * _ROOM)
    middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
    (left, right), (bottom, top) = (
        middle[:, None] + np.outer([width, height], [-0.5, 0.5]) * units_per_point
    )
    axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[])
    style_axes(axes)
    axes.fill(*outline.T, facecolor=_MODEL, edgecolor=_OTHERS, linewidth=0.4)

    for points in (False, True):
        apart = [np.vstack([each.vertices, _BREAK]) for each in others if each.is_point == points]
        axes.plot(*np.vstack([_BREAK, *apart]).T, color=_OTHERS, linewidth=0.6, marker="+" * points)
    if section.logs and not line.is_point:
        band = {"linewidth": 2 * section.corridor / units_per_point, "solid_capstyle": "butt"}
        axes.plot(*line.vertices.T, color=_LINE, alpha=0.12, solid_joinstyle="round", **band)
    _dots(axes, [hole.path[0, :2] for hole in site.holes], _OTHERS, 1.6)
    if line.is_point:
        axes.plot(*line.vertices.T, color=_LINE, marker="+", markersize=8, markeredgewidth=1.3)
    else:
        axes.plot(*line.vertices.T, color=_LINE, linewidth=0.5, solid_capstyle="butt")
        own = line.at(line.distances.clip(*stretch))
        axes.plot(*own.T, color=_LINE, linewidth=1.8, solid_capstyle="butt")
        _mark_ends(axes, line)
    _dots(axes, [log.hole.path[0, :2] for log in section.logs], INK, 2.2)
    _north_and_scale(axes, units_per_point * width, section.unit)


def _dots(axes: Any, places: list[Floats], colour: str, size: float) -> None:
    style = {"marker": "o", "markersize": size, "markeredgewidth": 0, "linestyle": "none"}
    axes.plot(*np.reshape(places, (-1, 2)).T, color=colour, **style)


def _mark_ends(axes: Any, line: Line) -> None:
    for mark, (end, before) in zip(line.ends, (line.vertices[:2], line.vertices[:-3:-1])):
        outwards = _END_GAP * (end - before) / math.dist(end, before)
        style = {"color": _LINE, "fontsize": TEXT_SIZE, "fontweight": "bold"}
        centred = {"ha": "center", "va": "center", "textcoords": "offset points"}
        axes.annotate(plain(mark), end, outwards, **centred, **style)


def _north_and_scale(axes: Any, width: float, unit: str) -> None:
    style = {"transform": axes.transAxes, "color": MUTED}
    axes.plot([0.945] * 2, [0.76, 0.85], linewidth=0.7, marker="^", markevery=[1], ms=3, **style)
    axes.text(0.945, 0.895, "N", fontsize=SMALL_SIZE, ha="center", **style)
    power = 10.0 ** math.floor(math.log10(width / 4))
    length = max(each * power for each in (1, 2, 5) if each * power <= width / 4)
    axes.plot([0.04, 0.04 + length / width], [0.05] * 2, linewidth=0.7, marker="|", ms=3, **style)
    text = length_text(length / 1000, "km") if unit == "m" and length >= 1000 else None
    text = text or length_text(length, unit)
    axes.text(0.06 + length / width, 0.05, text, fontsize=SMALL_SIZE - 0.5, va="center", **style)
