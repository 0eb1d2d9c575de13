"""Pictures of a finished map: its classes, and how sure they are."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.base.arrays import Array, Flags, Floats
from ...core.validation.trial import starts_vertical
from ...jobs.mapping.interpolate import MapResult
from ...jobs.reporting import percent
from ...jobs.using.assess.pairing import placed_on
from ..field_work import draw_field_work, key
from ..figures import INK
from ..page import Page
from .map_frame import coloured, hatch, map_axes, map_size, show, sureness_ramp

_MOST_DOTS = 5_000
_HATCH_KEY = f"repeating-linear-gradient(135deg, {INK} 0 0.7px, white 0.7px 4px)"


def add_maps(page: Page, result: MapResult) -> None:
    """Add the pictures, with the legend between them."""
    grid, legend, preview = result.plan.domain.grid, result.plan.legend, result.preview
    level = f" at Z = {grid.levels[preview.level]:g}" if grid.levels else ""
    shown = (
        "The classes at their expected shares"
        if result.decision.bonus
        else "The most probable class"
    )
    dots, codes = sample_dots(result)
    marks = "boreholes" if grid.levels else "samples, in their own class's colour"
    if len(dots) == _MOST_DOTS:
        marks = f"{_MOST_DOTS:,} of the {marks}"

    def classes(figure: Any) -> None:
        axes = map_axes(figure, grid)
        show(axes, coloured(preview.best, legend.colours), grid, preview.stride)
        hatch(axes, preview.zone, grid, preview.stride)
        draw_field_work(axes, result.plan)
        fill = "white" if grid.levels else coloured(codes, legend.colours) / 255
        size = float(np.clip(7000 / len(dots), 5, 16))
        axes.scatter(*dots.T, s=size, c=fill, edgecolors=INK, linewidths=0.3)

    def sureness(figure: Any) -> None:
        axes = map_axes(figure, grid)
        ramp = sureness_ramp(result.rule)
        picture = show(axes, 100 * preview.top, grid, preview.stride, cmap=ramp, vmin=0, vmax=100)
        bar = figure.colorbar(picture, ax=axes, shrink=0.6)
        bar.set_label("Probability of the mapped class (%)")

    page.figure(
        classes,
        f"{shown}{level}, hatched where it is uncertain. Dots are {marks}.{key(result.plan)}",
        map_size(grid),
    )
    labels, colours = legend.key
    page.legend([*labels, "Uncertain"], [*colours, _HATCH_KEY])
    page.figure(
        sureness,
        f"How sure the map is{level}. Orange and brown are the uncertainty zone, which "
        f"covers {percent(result.tally.zone_share)} of the whole map.",
        map_size(grid, 0.9),
    )


def sample_dots(result: MapResult, only: Flags | bool = True) -> tuple[Floats, Array]:
    """Return the places ``(m, 2)`` on the map and the classes ``(m,)`` of the flagged samples."""
    survey, domain = result.plan.survey, result.plan.domain
    rows = np.flatnonzero(starts_vertical(survey.samples.coords) & only)
    if len(rows) > _MOST_DOTS:
        rows = np.random.default_rng(0).choice(rows, _MOST_DOTS, replace=False)
    places = placed_on(domain.grid, survey.samples.coords[rows, :2], survey.crs, domain.gis)
    return places, survey.samples.indicators[rows].argmax(axis=1)
