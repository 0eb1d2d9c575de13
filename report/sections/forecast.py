"""The forecast log at a point: what a hole there would meet, beside the nearest real ones."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...jobs.sections.cutting import Section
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
from .logs import draw_logs, offset_text
from .plot import GROUND, draw_classes

MOST_LOGS = 4

_LOG_WIDTH = 14  # points
_LONGEST_NAME = 12  # characters
_LABEL_HEIGHT = TEXT_SIZE + 1  # points


def with_nearest_logs(section: Section) -> Section:
    """Return the forecast with only the logs that it shows."""
    return replace(section, logs=section.logs[:MOST_LOGS])


def draw_forecast(column: Any, shares: Any, beside: Any, section: Section) -> None:
    """Draw the likeliest classes, each class's probability, and the logs, on three axes."""
    span, ground = Span.of(section), float(section.curtain.ground[0])
    for axes in (column, shares, beside):
        height_axis(axes, section, span)
    _draw_column(column, section, span)
    if np.isfinite(ground):
        column.axhline(ground, xmax=1 / 3, zorder=3, **GROUND)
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
    """Draw the column in the left third of the axes, and name the beds that have room."""
    width = section.curtain.spacing
    axes.set(xlim=(0, 3 * width), xticks=[])
    _heading(axes, "Most probable class")
    draw_classes(axes, section)
    points_per_unit = size_in_points(axes)[1] / span.height
    for position, (ring, *_) in section.bodies:
        low, high = ring[:, 1].min(), ring[:, 1].max()
        if (high - low) * points_per_unit >= _LABEL_HEIGHT:
            name = plain(section.legend.labels[position], 20)
            style = {"fontsize": TEXT_SIZE, "color": INK, "verticalalignment": "center"}
            axes.text(1.1 * width, (low + high) / 2, name, **style)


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
    weights = np.nan_to_num(shares)
    depth = weights @ np.arange(len(heights)) / weights.sum(axis=1).clip(1e-9)
    left = np.zeros(len(heights))
    for position in np.argsort(depth, kind="stable"):
        right, colour = left + shares[position], section.legend.colours[position]
        axes.fill_betweenx(heights, left, right, facecolor=colour, edgecolor=colour, linewidth=0.2)
        left = right
    axes.grid(axis="x", color="white", linewidth=0.4, alpha=0.7)
    axes.set_axisbelow(False)


def _draw_neighbours(axes: Any, section: Section) -> None:
    logs = section.logs
    axes.set(xlim=(-0.5, max(1, len(logs)) - 0.5), xticks=range(len(logs)))
    _heading(axes, "Nearest boreholes" if logs else "No boreholes shown")
    labels = [
        f"{plain(log.hole.name, _LONGEST_NAME)}\n"
        + offset_text(log, section.unit, section.corridor, "here").replace(" to ", " to\n")
        for log in logs
    ]
    axes.set_xticklabels(labels, fontsize=SMALL_SIZE)
    moved = [replace(log, path=log.path + np.array([place, 0])) for place, log in enumerate(logs)]
    draw_logs(axes, moved, section.legend, _LOG_WIDTH)


def _heading(axes: Any, text: str) -> None:
    axes.set_title(text, fontsize=TEXT_SIZE + 1, color=INK, loc="left")
