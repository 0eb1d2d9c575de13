"""The band of numbers under a section: chainage, ground levels, boreholes and bearings."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.base.arrays import Floats
from ...jobs.using.sections.cutting import Section
from ..figures import INK, MUTED
from .frame import SMALL_SIZE, Span, number_text, size_in_points, style_axes, with_unit
from .logs import spread, text_widths
from .plot import ground_line

# All lengths are in points.
ROW = 11.0
_BETWEEN_STATIONS, _BETWEEN_NUMBERS = 36, 5
_FARTHEST_NUMBER = 14  # from its place


def band_rows(section: Section) -> list[str]:
    """Return the titles of the rows that a section has, from the top down."""
    levels, holes = section.has_ground and not section.has_depths, bool(section.logs)
    rows = {
        "Chainage": True,
        "Ground level": levels,
        "Hole: chainage": holes,
        "Hole: level": holes and not section.has_depths,
        "Bearing": True,
    }
    return [title for title, shown in rows.items() if shown]


def stations(start: float, end: float, width: float) -> Floats:
    """Return round chainages for a stretch that is ``width`` points long."""
    from matplotlib.ticker import MaxNLocator

    count = max(1, int(width / _BETWEEN_STATIONS))
    found = MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(start, end)
    return found[(found >= start - 1e-9 * end) & (found <= end * (1 + 1e-9))]


def draw_band(axes: Any, section: Section, span: Span, chainages: Floats) -> None:
    """Fill axes that are as wide as the section's frame, and a ``ROW`` high for each row."""
    rows = band_rows(section)
    axes.set(xlim=(span.left, span.right), ylim=(len(rows), 0), xticks=[], yticks=[])
    style_axes(axes)
    tops = np.reshape([log.path[0] for log in section.logs], (-1, 2))
    ground = np.interp(chainages, *ground_line(section))
    numbers = {
        "Chainage": (chainages, [number_text(each) for each in chainages]),
        "Ground level": (chainages, [number_text(each, 1) for each in ground]),
        "Hole: chainage": (tops[:, 0], [number_text(each, 1) for each in tops[:, 0]]),
        "Hole: level": (tops[:, 0], [number_text(each, 2) for each in tops[:, 1]]),
    }
    scale = size_in_points(axes)[0] / span.width
    style = {"fontsize": SMALL_SIZE, "color": INK, "va": "center_baseline"}
    for row, title in enumerate(rows):
        axes.axhline(row, color=MUTED, linewidth=0.3)
        heading = with_unit(title, section.unit if title in numbers else "")
        beside = {"xycoords": "data", "textcoords": "offset points", "annotation_clip": False}
        axes.annotate(heading, (span.left, row + 0.5), (-4, 0), ha="right", **beside, **style)
        places, texts = numbers.get(title) or _bearings(axes, section, span, row, scale)
        sizes = text_widths(texts)
        if title.startswith("Hole"):  # both rows then keep the same holes
            sizes = np.maximum(*(text_widths(numbers[own][1]) for own in numbers if "Hole" in own))
        wanted = (np.array(places) - span.left) * scale
        for at, place in _in_a_row(wanted, sizes + _BETWEEN_NUMBERS, span.width * scale):
            axes.text(span.left + place / scale, row + 0.5, texts[at], ha="center", **style)


def _bearings(
    axes: Any, section: Section, span: Span, row: int, scale: float
) -> tuple[list[float], list[str]]:
    """Part a row at the bends. Return the middle and the bearing of each part that has room."""
    line = section.line
    corners = np.array([0.0, *line.bends, line.length])
    axes.vlines(corners, row, row + 1, color=INK, linewidth=0.6)
    east, north = np.diff(line.at(corners), axis=0).T
    texts = [f"{round(each) % 360:03d}°" for each in np.degrees(np.arctan2(east, north))]
    shown = corners.clip(span.left, span.right)
    wide = np.flatnonzero(np.diff(shown) * scale > text_widths(texts) + _BETWEEN_NUMBERS)
    return [shown[at : at + 2].mean() for at in wide], [texts[at] for at in wide]


def _in_a_row(wanted: Floats, sizes: Floats, width: float) -> list[tuple[int, float]]:
    """Return which texts stand near their places, and where. Earlier ones have the first claim."""
    kept: list[int] = []
    places = np.empty(0)
    for at in range(len(wanted)):
        tried = sorted([*kept, at], key=wanted.__getitem__)
        moved = spread(wanted[tried], sizes[tried], width)
        if np.abs(moved - wanted[tried]).max() <= _FARTHEST_NUMBER and sizes[tried].sum() <= width:
            kept, places = tried, moved
    return list(zip(kept, places.tolist()))
