"""Sections as sheets to issue: a title, the section to scale, its key, notes and a location map."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from ...jobs.reading.structures.section_lines import marks_in
from ...jobs.using.paper import legend_heading, scale_text
from ...jobs.using.sections.cutting import Section
from ...jobs.using.sections.section import Sections
from ..figures import INK, MM_PER_INCH, MUTED, enlarge, plain, save_pages
from .band import draw_band, stations
from .forecast import draw_forecast
from .frame import POINTS_PER_INCH, SMALL_SIZE, TEXT_SIZE, length_text, number_text
from .key import draw_key
from .layout import MARGIN, RULE, Board, Fit, within
from .location import draw_location
from .logs import labels_that_fit, text_widths
from .patterns import with_patterns
from .plot import draw_to_scale

# Lengths are in inches.
_BORDER = 0.3
_LOCATION_WIDTH = 2.2
_FORECAST = ((0.0, 0.3), (0.32, 0.35), (0.69, 0.29))  # each panel's start and width, as shares
_TITLE_SIZE, _BOLD = 14, 1.15  # bold letters are so much wider
_LONGEST_TITLE = 300  # characters


def write_sheets(found: Sections, paths: Sequence[Path], format: str, feedback: Feedback) -> None:
    """Write the sheets of each section: all to one path as a PDF, or else each to its own."""
    sheets, paper = found.sheets, found.drawing.paper

    def draw(number: int, figure: Any) -> None:
        feedback.step(number / len(sheets))
        section, sheet = sheets[number]
        draw_sheet(figure, found, section, feedback, sheet)

    pages = [partial(draw, number) for number in range(len(sheets))]
    size = (paper.width / MM_PER_INCH, paper.height / MM_PER_INCH)
    for message in save_pages(pages, size, paths, format):
        feedback.warn(message)


def draw_sheet(
    figure: Any, found: Sections, section: Section, feedback: Feedback, sheet: int = 0
) -> None:
    """Draw one of a section's sheets, counted from 0."""
    drawing, line = found.drawing, section.line
    page = Board(figure, drawing.paper)
    figure.set_size_inches(*page.size)
    others = [each.line for each in found.sections if each is not section]
    if drawing.patterns:
        section = with_patterns(section, found.field_name)
    fit, stretch, crowded = None, (0.0, 0.0), False
    if line.is_point:
        left, bottom, room, height = page.room
        boxes = [(left + a * room, bottom + 0.5, b * room, height - 0.9) for a, b in _FORECAST]
        column, shares, beside = map(page.axes, boxes)
        draw_forecast(column, shares, beside, section)
        title, facts = f"Forecast log {line.name}", [_place(found, section, 0)]
    else:
        fit, stretch = Fit.of(section, drawing, page), drawing.stretch(line.length, sheet)
        section, title = within(section, fit.spans[sheet]), _title(section)
        frame, band = fit.boxes(sheet, page)
        axes = page.axes(frame)
        crowded = _draw_frame(axes, section, fit, sheet, feedback)
        facts = _facts(found, section, fit, frame[2], feedback)
        if len(fit.spans) > 1:
            start, end = (number_text(round(each, 1)) for each in stretch)
            title += f", sheet {sheet + 1} of {len(fit.spans)}"
            facts.append(f"Chainage {start} to {end} {section.unit}".rstrip())
    _draw_heading(page, drawing.title, title, facts)

    width = page.size[0] - 2 * MARGIN
    bold = {"fontsize": TEXT_SIZE + 0.5, "fontweight": "bold", "color": INK}
    page.text(MARGIN, RULE - 0.19, plain(legend_heading(found.field_name), 60), **bold)
    draw_key(page.axes((MARGIN, 0.72, width - _LOCATION_WIDTH - 0.2, RULE - 0.96)), section)
    corner = (MARGIN + width - _LOCATION_WIDTH, MARGIN, _LOCATION_WIDTH, RULE - MARGIN - 0.12)
    draw_location(page.axes(corner), found.site, section, others, stretch)
    notes = _notes(found, section, crowded)
    size = _fitting(notes.splitlines(), SMALL_SIZE, width - _LOCATION_WIDTH - 0.2)
    page.text(MARGIN, MARGIN, notes, fontsize=size, color=MUTED, linespacing=1.4)
    if fit is not None:
        chainages = stations(*stretch, (stretch[1] - stretch[0]) * fit.inches * POINTS_PER_INCH)
        axes.set(xticks=chainages, xticklabels=[], xlabel="", xlim=fit.spans[sheet][:2])
        axes.tick_params(axis="x", which="both", direction="in")
        draw_band(page.axes(band), section, fit.spans[sheet], chainages)
    _draw_border(page)
    enlarge(figure, drawing.paper.zoom)


def _title(section: Section) -> str:
    name, ends = section.line.name, section.line.ends
    title = "Section {}–{}".format(*ends)
    return title if marks_in(name) == ends else f"{title}: {name}"


def _draw_frame(axes: Any, section: Section, fit: Fit, sheet: int, feedback: Feedback) -> bool:
    """Draw the section, and tell whether any number beside its logs had no room."""
    joins = (sheet or None, sheet + 2 if sheet + 1 < len(fit.spans) else None)
    lost = draw_to_scale(axes, section, fit.spans[sheet], fit.exaggeration, joins)
    if lost:
        feedback.info(
            f"Sheet {sheet + 1} of {section.line.name} has no room for {counted(lost, 'number')} "
            "beside its logs. For more room, choose a larger `PAPER` or lower `SCALE`."
        )
    return bool(lost)


def _facts(
    found: Sections, section: Section, fit: Fit, width: float, feedback: Feedback
) -> list[str]:
    """Return the scales, and what is shown of the boreholes on a frame ``width`` inches wide."""
    facts = [f"Horizontal scale {scale_text(fit.scale)} on {found.drawing.paper.name}"]
    if found.site.plane.crs is None:
        facts[0] += ", if the unit is the metre"
    if fit.exaggeration == 1:
        facts.append("No vertical exaggeration")
    else:
        vertical = scale_text(round(fit.scale / fit.exaggeration, 1))
        facts.append(f"Vertical {vertical}, exaggeration ×{fit.exaggeration:g}")
    if section.logs:
        near = f"within {length_text(section.corridor, section.unit)} of"
        near = near if section.corridor else "on"
        facts.append(f"{counted(len(section.logs), 'borehole')} {near} the line")
    labelled = labels_that_fit(width * POINTS_PER_INCH)
    if labelled < len(section.logs):
        facts[-1] += f", the nearest {labelled} labelled"
        feedback.warn(
            f"{section.line.name} has room to label only the nearest {labelled} of its "
            f"{len(section.logs):,} boreholes. Lower `CORRIDOR` or `SCALE`, or choose a larger "
            "`PAPER`."
        )
    return facts


def _draw_heading(page: Board, project: str | None, title: str, facts: list[str]) -> None:
    """Write the titles and the facts, each as small as it must be to stay whole."""
    width, height = page.size
    titles = [plain(each, _LONGEST_TITLE) for each in (title, project) if each]
    size = _fitting(["      ".join(titles)], _TITLE_SIZE, (width - 2 * MARGIN) / _BOLD)
    for text, left, side in zip(titles, (MARGIN, width - MARGIN), ("left", "right")):
        page.text(left, height - 0.6, text, fontsize=size, fontweight="bold", color=INK, ha=side)
    line = "   ·   ".join(facts)
    size = _fitting([line], TEXT_SIZE + 0.5, width - 2 * MARGIN)
    page.text(MARGIN, height - 0.82, line, fontsize=size, color=INK)


def _fitting(lines: Sequence[str], size: float, inches: float) -> float:
    """Return the size of letters, up to ``size``, at which the lines are no longer than this."""
    return size * min(1.0, inches * POINTS_PER_INCH / float(text_widths(lines, size).max()))


def _notes(found: Sections, section: Section, crowded: bool) -> str:
    crs = found.site.model.grid.crs
    where = f"Coordinates are in {plain(crs.name, 70)}." if crs else ""
    if not section.line.is_point:
        start, end = (_place(found, section, vertex) for vertex in (0, -1))
        where = f"From {start} to {end}. {where}"
    if section.curtain.borrowed.any():
        where = f"{where.rstrip()} Just off the model, its nearest cells are shown.".lstrip()
    doubt = "" if section.curtain.probabilities is not None else " Its doubt is not shown."
    doubt += " The ground is interpolated between the collars." * found.site.vertical.from_collars
    logs = " Logs are projected onto the line, and moved a little if they would overlap."
    logs = logs if section.logs and not section.line.is_point else ""
    logs += " Numbers without room are left out." * crowded
    return f"This is a model, interpolated between the samples.{doubt}{logs}\n{where}"


def _place(found: Sections, section: Section, vertex: int) -> str:
    """Return a vertex in the model's own CRS, to a tenth of a cell or better."""
    plane = found.site.plane
    x, y = plane.on_grid(section.line.vertices[[vertex]])[0]
    decimals = next((n for n in range(9) if plane.grid.cell_width * 10**n >= 10), 9)
    return f"x {x:.{decimals}f}, y {y:.{decimals}f}"


def _draw_border(page: Board) -> None:
    """Frame the sheet, and rule off its key."""
    from matplotlib.lines import Line2D

    (left, bottom), (right, top) = (_BORDER, _BORDER), np.subtract(page.size, _BORDER)
    corners = [(right, RULE), (left, RULE), (left, top), (right, top), (right, bottom)]
    places = np.divide([*corners, (left, bottom), (left, RULE)], page.size).T
    page.figure.add_artist(Line2D(*places, color=INK, linewidth=0.7))
