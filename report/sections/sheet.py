"""Sections as A4 pages for a report: a title, the section, its key, notes and a location map."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from ...jobs.using.sections.cutting import Section
from ...jobs.using.sections.placing import marks_in
from ...jobs.using.sections.section import Sections
from ..figures import FAINT, INK, MUTED, plain, save_pages
from .forecast import draw_forecast
from .frame import (
    POINTS_PER_INCH,
    SMALL_SIZE,
    TEXT_SIZE,
    Span,
    length_text,
    round_exaggeration,
    round_scale,
)
from .key import draw_key
from .location import draw_location
from .logs import label_room, labels_that_fit
from .plot import draw_section

Box = tuple[float, float, float, float]
"""Left, bottom, width and height, in inches from the page's bottom left corner."""

_METRES_PER_INCH = 0.0254
_PAGE = (0.297 / _METRES_PER_INCH, 0.210 / _METRES_PER_INCH)
_MARGIN = 0.45
_PLOT: Box = (1.1, 2.7, 9.65, 4.7)  # with the labels above the frame
_KEY: Box = (_MARGIN, 0.72, 8.3, 1.2)
_LOCATION: Box = (_PAGE[0] - _MARGIN - 2.2, _MARGIN, 2.2, 1.62)
_FORECAST: list[Box] = [(1.15, 2.8, 2.9, 4.1), (4.25, 2.8, 3.4, 4.1), (7.85, 2.8, 2.8, 4.1)]
_TITLE, _SUBTITLE, _RULE, _KEY_TITLE, _NOTES = 7.68, 7.46, 2.18, 1.97, _MARGIN


def write_sheets(found: Sections, paths: Sequence[Path], format: str, feedback: Feedback) -> None:
    """Write a page for each section: all to one path as a PDF, or else each to its own."""
    count = len(found.sections)

    def draw(number: int, figure: Any) -> None:
        feedback.step(number / count)
        draw_sheet(figure, found, found.sections[number], feedback)

    pages = [partial(draw, number) for number in range(count)]
    for message in save_pages(pages, _PAGE, paths, format):
        feedback.warn(message)


def draw_sheet(figure: Any, found: Sections, section: Section, feedback: Feedback) -> None:
    """Draw the whole page of one of the sections."""
    others = [each.line for each in found.sections if each is not section]
    if section.line.is_point:
        column, shares, beside = (_axes(figure, box) for box in _FORECAST)
        draw_forecast(column, shares, beside, section)
        title, facts = f"Forecast log {section.line.name}", [_place(found, section, 0)]
    else:
        title, facts = _title(section), _draw_to_scale(figure, found, section, feedback)
    _text(figure, _TITLE, plain(title, 80), fontsize=14, fontweight="bold", color=INK)
    _text(figure, _SUBTITLE, "   ·   ".join(facts), fontsize=TEXT_SIZE + 0.5, color=INK)

    _draw_rule(figure)
    heading = plain(found.field_name, 60)
    _text(figure, _KEY_TITLE, heading, fontsize=TEXT_SIZE + 0.5, fontweight="bold", color=INK)
    draw_key(_axes(figure, _KEY), section)
    draw_location(_axes(figure, _LOCATION), found.site, section, others)
    _text(figure, _NOTES, _notes(found, section), fontsize=SMALL_SIZE, color=MUTED, linespacing=1.4)


def _title(section: Section) -> str:
    name, ends = section.line.name, section.line.ends
    title = "Section {}–{}".format(*ends)
    return title if marks_in(name) == ends else f"{title}: {name}"


def _draw_to_scale(figure: Any, found: Sections, section: Section, feedback: Feedback) -> list[str]:
    """Draw the section at the largest round scale that fits, and return the facts about it."""
    crs = found.site.plane.crs
    unit = (crs.metres if crs else 1.0) / _METRES_PER_INCH  # in inches
    # A frame that turns out narrow may turn its labels upright, and they then need more room.
    box, labels = _PLOT, 0.0
    while (needed := label_room(section, box[2] * POINTS_PER_INCH) / POINTS_PER_INCH) > labels:
        labels = needed
        box, scale, exaggeration = _fitted(Span.of(section), unit, labels, found.exaggeration)
    draw_section(_axes(figure, box), section, exaggeration)

    facts = ["No vertical exaggeration"]
    if exaggeration != 1:
        facts = [f"Vertical exaggeration ×{exaggeration:g}"]
    facts += [f"Horizontal scale 1:{scale:,.10g} on A4"] if crs else []
    if section.logs:
        within = length_text(section.corridor, section.unit)
        facts.append(f"{counted(len(section.logs), 'borehole')} within {within} of the line")
    labelled = labels_that_fit(box[2] * POINTS_PER_INCH)
    if labelled < len(section.logs):
        facts[-1] += f", the nearest {labelled} labelled"
        feedback.warn(
            f"{section.line.name} has room to label only the nearest {labelled} of its "
            f"{len(section.logs):,} boreholes. Lower `CORRIDOR`, or draw a shorter line."
        )
    return facts


def _fitted(
    span: Span, unit: float, labels: float, exaggeration: float | None
) -> tuple[Box, float, float]:
    """Return the frame, the scale and the exaggeration. ``unit`` and ``labels`` are inches."""
    left, bottom, room, headroom = *_PLOT[:3], _PLOT[3] - labels
    scale = round_scale(unit * span.width / room)
    exaggeration = exaggeration or round_exaggeration(span, unit * span.width / scale, headroom)
    scale = max(scale, round_scale(unit * span.height * exaggeration / headroom))
    width, height = unit * span.width / scale, unit * span.height * exaggeration / scale
    box = (left + (room - width) / 2, bottom + (headroom - height) / 2, width, height)
    return box, scale, exaggeration


def _notes(found: Sections, section: Section) -> str:
    crs = found.site.model.grid.crs
    where = f"Coordinates are in {plain(crs.name, 70)}." if crs else ""
    if not section.line.is_point:
        start, end = (_place(found, section, vertex) for vertex in (0, -1))
        where = f"From {start} to {end}. {where}"
    if section.curtain.borrowed.any():
        where = f"{where.rstrip()} Just off the model, its nearest cells are shown.".lstrip()
    doubt = "" if section.curtain.probabilities is not None else " Its doubt is not shown."
    logs = " Logs are projected onto the line, and moved up to 3 mm if they would overlap."
    logs = logs if section.logs and not section.line.is_point else ""
    return f"This is a model, interpolated between the samples.{doubt}{logs}\n{where}"


def _place(found: Sections, section: Section, vertex: int) -> str:
    """Return a vertex in the model's own CRS, to a tenth of a cell or better."""
    plane = found.site.plane
    x, y = plane.on_grid(section.line.vertices[[vertex]])[0]
    decimals = next((n for n in range(9) if plane.grid.cell_width * 10**n >= 10), 9)
    return f"x {x:.{decimals}f}, y {y:.{decimals}f}"


def _axes(figure: Any, box: Box) -> Any:
    return figure.add_axes([inches / whole for inches, whole in zip(box, _PAGE * 2)])


def _text(figure: Any, height: float, text: str, **style: Any) -> None:
    figure.text(_MARGIN / _PAGE[0], height / _PAGE[1], text, **style)


def _draw_rule(figure: Any) -> None:
    from matplotlib.lines import Line2D

    ends = [_MARGIN / _PAGE[0], 1 - _MARGIN / _PAGE[0]]
    figure.add_artist(Line2D(ends, [_RULE / _PAGE[1]] * 2, color=FAINT, linewidth=0.8))
