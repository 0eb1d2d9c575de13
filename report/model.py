"""Pictures of a finished 3-D model: its levels under a slider, and two sections with their logs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..core.base.arrays import Floats
from ..core.base.summary import counted
from ..jobs.mapping.interpolate import MapResult
from ..jobs.reporting import percent
from ..jobs.space.plane import Plane
from ..jobs.storage.rasters.miniature import Miniature
from ..jobs.using.assess.pairing import placed_on
from ..jobs.using.sections.cutting import Section
from ..jobs.using.sections.overview import overview_sections
from .figures import INK, render
from .page import Page
from .pictures.map_frame import coloured, frame_map, sureness_ramp
from .pictures.slider import Box, Slide, Slider, as_png
from .sections.frame import POINTS_PER_INCH, Span, length_text, round_exaggeration
from .sections.logs import label_room
from .sections.plot import draw_section

_MOST_SLIDES, _MOST_DOTS = 150, 500
_SHADES = 20  # of sureness: more would make the page heavier, and no clearer
_WIDTH = 9.0  # inches, as are the following
_SECTION_WIDTH, _SECTION_HEIGHT, _UNDER_SECTION = 7.6, 2.8, 0.5
_FLAT = 0.4  # maps that are less high than this for their width stand one above the other


def add_model(page: Page, result: MapResult, model: Miniature) -> None:
    """Add the slider, the legend and the sections."""
    sections = overview_sections(result.plan, model, result.rule, result.strata)
    some = "" if model.grid.depth <= _MOST_SLIDES else " It stops at only some of them."
    page.slider(
        partial(_slider, result, model, sections),
        f"The slider goes down through the levels.{some} Dots are the boreholes that have a sample "
        "on that level, in its class's colour. Orange and brown are the uncertainty zone, which "
        f"covers {percent(result.tally.zone_share)} of the whole model.",
    )
    page.legend(*model.legend.key)
    for section in sections:
        span = Span.of(section)
        exaggeration = round_exaggeration(span, _SECTION_WIDTH, _SECTION_HEIGHT)
        draw = partial(_draw_section, section=section, exaggeration=exaggeration)
        page.figure(draw, _caption(section, exaggeration), (_WIDTH, 1.0), arrange=False)


def _caption(section: Section, exaggeration: float) -> str:
    (start, end), within = section.line.ends, length_text(section.corridor, section.unit)
    way = "along" if section.line.name == "A" else "across"
    scale = f"exaggerated ×{exaggeration:g}" if exaggeration != 1 else "not exaggerated"
    logs = f"No borehole is within {within} of the line."
    if section.logs:
        logs = f"It shows {counted(len(section.logs), 'borehole')} within {within} of the line."
    return (
        f"Section {start}–{end}, {way} the survey's longer axis. Heights are {scale}. {logs}"
        f"{' Hatching is the uncertainty zone.' if section.doubt else ''}"
        f"{' Pale ground is above, below or far from all logs.' if section.unlogged else ''}"
    )


def _draw_section(figure: Any, section: Section, exaggeration: float) -> None:
    """Draw a section, and make the figure as high as it needs."""
    span = Span.of(section)
    shape = span.height * exaggeration / span.width
    width = min(_SECTION_WIDTH, 2 * _SECTION_HEIGHT / shape)
    labels = max(0.5, label_room(section, width * POINTS_PER_INCH) / POINTS_PER_INCH)
    whole = _UNDER_SECTION + width * shape + labels
    figure.set_size_inches(_WIDTH, whole)
    box = ((_WIDTH - width) / 2 + 0.1, _UNDER_SECTION, width, width * shape)
    draw_section(figure.add_axes(np.divide(box, (_WIDTH, whole) * 2)), section, exaggeration)


def _slider(result: MapResult, model: Miniature, sections: Sequence[Section]) -> Slider:
    grid, extent, opening = model.grid, model.grid.extent, result.preview.level
    plane = Plane(result.plan.domain.gis, grid, result.plan.survey.crs)
    ramp, panels = sureness_ramp(result.rule, _SHADES), []
    shape = (extent.top - extent.bottom) / (extent.right - extent.left)
    height = 1.6 + 2 * 8.4 * shape if shape < _FLAT else 1.6 + min(6.0, 4.1 * shape)

    def draw(figure: Any) -> None:
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import Normalize

        figure.set_facecolor("none")
        panels.extend(figure.subplots(*((2, 1) if shape < _FLAT else (1, 2))))
        for axes, title in zip(panels, ("The most probable class", "How sure the model is")):
            frame_map(axes, grid, (_WIDTH, height / 2) if shape < _FLAT else (_WIDTH / 2, height))
            axes.set(title=title, facecolor="none")
            axes.imshow(np.zeros((1, 1, 4)), extent=axes.axis())  # a picture keeps its whole frame
            for section in sections:
                _mark(axes, section, plane.on_grid(section.line.vertices))
        scale = ScalarMappable(Normalize(0, 100), ramp)
        bar = figure.colorbar(scale, ax=panels, location="bottom", shrink=0.45, aspect=35)
        bar.set_label("Probability of the mapped class (%)")

    frame, size = render(draw, (_WIDTH, height)), np.array([_WIDTH, height]) * POINTS_PER_INCH
    left, right = (_box(axes, size) for axes in panels)
    dots, every = _dots(result, model, left), math.ceil(grid.depth / _MOST_SLIDES)
    slides = []
    for level in range(opening % every, grid.depth, every):
        pictures = [
            (as_png(coloured(model.classes[level], model.legend.colours)), left),
            (as_png(ramp(np.ma.masked_invalid(model.top(level)), bytes=True)), right),
        ]
        title = f"Z = {grid.levels[level]:,.10g}".replace("-", "−")
        slides.append(Slide(title, pictures, dots[level]))
    return Slider(frame, (size[0], size[1]), slides, opening // every)


def _mark(axes: Any, section: Section, ends: Floats) -> None:
    """Draw a section's line, with its marks just inside its ends."""
    axes.plot(*ends.T, color="white", linewidth=1.8, scalex=False, scaley=False)
    axes.plot(*ends.T, color=INK, linewidth=0.7, scalex=False, scaley=False)
    plate = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0.4}
    style = {"fontsize": 8, "fontweight": "bold", "ha": "center", "va": "center", "bbox": plate}
    for mark, end, other in zip(section.line.ends, ends, ends[::-1]):
        inwards = 7 * (other - end) / math.dist(end, other)
        axes.annotate(mark, end, inwards, textcoords="offset points", color=INK, **style)


def _box(axes: Any, size: Floats) -> Box:
    place = axes.get_position()
    return place.x0 * size[0], (1 - place.y1) * size[1], *(place.size * size)


def _dots(result: MapResult, model: Miniature, box: Box) -> list[list[tuple[str, Floats]]]:
    """Return, for each level, the colour of each class and the places of its samples in ``box``."""
    survey, domain, extent = result.plan.survey, result.plan.domain, model.grid.extent
    coords, holes = survey.samples.coords, survey.samples.holes
    levels = domain.cells_at(coords)[2]
    apart = np.abs(coords[:, 2] - np.array(model.grid.levels)[levels])
    order = np.lexsort([apart, holes, levels])
    rows = order[np.unique((levels * (holes.max() + 1) + holes)[order], return_index=True)[1]]
    places = placed_on(domain.grid, coords[rows, :2], survey.crs, domain.gis)
    across = (extent.right - extent.left, extent.bottom - extent.top)
    places = (places - (extent.left, extent.top)) / across * box[2:] + box[:2]
    classes, dots = survey.samples.indicators[rows].argmax(axis=1), []
    for level in range(model.grid.depth):
        own = np.flatnonzero(levels[rows] == level)
        own = own[:: math.ceil(len(own) / _MOST_DOTS) or 1]
        present = np.unique(classes[own])
        dots.append([(survey.legend.colours[k], places[own[classes[own] == k]]) for k in present])
    return dots
