"""The forecast log at a point: what a hole there would meet, beside the nearest real ones."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...jobs.using.sections.cutting import Section
from ..figures import INK, MUTED, plain
from .frame import (
    SMALL_SIZE,
    TEXT_SIZE,
    Span,
    height_axis,
    number_ticks,
    size_in_points,
    style_axes,
    with_unit,
)
from .key import classes_shown
from .logs import draw_logs, offset_text, short_name, spread
from .patterns import draw_pattern
from .plot import GROUND, draw_classes

_COLUMN_SHARE = 0.17  # of its axes
_LOG_WIDTH = 14  # points
_LONGEST_NAME, _LONGEST_CLASS = 12, 18  # characters
_LABEL_HEIGHT = TEXT_SIZE + 2  # points


def draw_forecast(column: Any, shares: Any, beside: Any, section: Section) -> None:
    """Draw the likeliest classes, each class's probability, and the logs, on three axes."""
    span, ground = Span.of(section), float(section.curtain.ground[0])
    for axes in (column, shares, beside):
        height_axis(axes, section, span)
    _draw_column(column, section, span)
    if np.isfinite(ground):
        column.axhline(ground, xmax=_COLUMN_SHARE, zorder=3, **GROUND)
        top = "ground" if section.has_ground else "model's top"
        below = (lambda height: ground - height,) * 2
        depths = beside.secondary_yaxis("right", functions=below)
        depths.set_ylabel(with_unit(f"Depth below the {top}", section.unit))
        number_ticks(depths.yaxis, 1, size_in_points(beside)[1] / 30)
        style_axes(depths)
    for axes in (shares, beside):
        axes.set_ylabel("")
        axes.tick_params(labelleft=False)
    _draw_shares(shares, section)
    _draw_neighbours(beside, section)


def _draw_column(axes: Any, section: Section, span: Span) -> None:
    """Draw the column on the left, and give the name and the depths of as many beds as fit."""
    curtain = section.curtain
    width, room = curtain.spacing, size_in_points(axes)[1]
    axes.set(xlim=(0, width / _COLUMN_SHARE), xticks=[])
    _heading(axes, "Most probable class, and its depths")
    draw_classes(axes, section)
    beds = [(*np.sort(rings[0][:, 1])[[0, -1]], position) for position, rings in section.bodies]
    beds = [bed for bed in beds if bed[1] > span.bottom and bed[0] < span.top]
    thickest = sorted(beds, key=lambda bed: bed[0] - bed[1])[: int(room / _LABEL_HEIGHT / 1.5)]
    beds = sorted(thickest)
    middles = np.array([np.clip(bed[:2], span.bottom, span.top).mean() for bed in beds])
    scale, sizes = room / span.height, np.full(len(beds), _LABEL_HEIGHT)
    places = spread((middles - span.bottom) * scale, sizes, room) / scale + span.bottom
    ground = curtain.ground[0]
    finest = 0.1 if section.profile else math.inf  # surfaces are not tied to the levels
    decimals = max(0, math.ceil(-math.log10(min(finest, curtain.step / 4))))
    style = {"fontsize": TEXT_SIZE, "verticalalignment": "center_baseline"}
    for (low, high, position), middle, place in zip(beds, middles, places):
        axes.plot([width, 1.2 * width], [middle, place], color=MUTED, linewidth=0.4)
        name = plain(section.legend.labels[position], _LONGEST_CLASS)
        axes.text(1.25 * width, place, name, color=INK, **style)
        top, base = (f"{max(0.0, ground - end):,.{decimals}f}" for end in (high, low))
        depths = f"{top}–{base}" if low > curtain.heights[-1, 0] else f"from {top}"
        axes.text(0.98 * width / _COLUMN_SHARE, place, depths, color=MUTED, ha="right", **style)


def _draw_shares(axes: Any, section: Section) -> None:
    """Stack the probabilities from left to right, in the order in which the classes are met."""
    curtain = section.curtain
    axes.set_xlim(0, 100)
    _heading(axes, "Probability of each class")
    if curtain.probabilities is None:
        axes.set_xticks([])
        note = {"ha": "center", "color": MUTED, "fontsize": TEXT_SIZE, "transform": axes.transAxes}
        axes.text(0.5, 0.5, "The model's probabilities were not given.", **note)
        return
    axes.set_xlabel("Probability (%)")
    number_ticks(axes.xaxis, 1, 10)
    outline = np.concatenate([body.rings[0][:, 1] for body in section.bodies])
    levels = np.flatnonzero(curtain.in_ground[:, 0])
    levels = np.arange(levels[0], levels[-1] + 1)
    heights = [outline.max(), *curtain.heights[levels, 0], outline.min()]
    shares = np.pad(100 * curtain.probabilities[:, levels, 0], ((0, 0), (1, 1)), mode="edge")
    left = np.zeros(len(heights))
    for position in dict.fromkeys([*classes_shown(section), *range(len(shares))]):
        right, colour = left + shares[position], section.legend.colours[position]
        axes.fill_betweenx(heights, left, right, facecolor=colour, edgecolor=colour, linewidth=0.2)
        if section.patterns:
            down, up = np.column_stack([left, heights]), np.column_stack([right, heights])[::-1]
            ring = np.vstack([down, up, down[:1]])
            draw_pattern(axes, [np.nan_to_num(ring)], section.patterns[position])
        left = right
    axes.grid(axis="x", color="white", linewidth=0.4, alpha=0.7)
    axes.set_axisbelow(False)


def _draw_neighbours(axes: Any, section: Section) -> None:
    logs = section.logs
    axes.set(xlim=(-0.5, max(1, len(logs)) - 0.5), xticks=range(len(logs)))
    _heading(axes, "Nearest boreholes" if logs else "No boreholes shown")
    labels = [
        f"{short_name(log.hole.name, _LONGEST_NAME)}\n"
        + offset_text(log, section.unit, section.corridor, "here").replace(" to ", " to\n")
        for log in logs
    ]
    axes.set_xticklabels(labels, fontsize=SMALL_SIZE)
    moved = [replace(log, path=log.path + np.array([place, 0])) for place, log in enumerate(logs)]
    draw_logs(axes, moved, section.legend, _LOG_WIDTH, section.patterns)


def _heading(axes: Any, text: str) -> None:
    axes.set_title(text, fontsize=TEXT_SIZE + 1, color=INK, loc="left")
