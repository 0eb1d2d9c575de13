"""Pictures of a finished map: its classes, how sure they are and, in 3-D, a section."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.analysis.products import ZoneRule
from ..core.base.arrays import Array, Floats
from ..core.validation.trial import starts_vertical
from ..jobs.interpolate import MapResult
from ..jobs.reference.pairing import placed_on
from ..jobs.reporting import percent
from .figures import INK
from .map_frame import coloured, hatch, map_axes, map_size, show
from .page import Page

_MOST_DOTS = 5_000
_DOUBTFUL, _SURE = ("#3d1a00", "#c2610a", "#fbd3a0"), ("#eaf2f8", "#5b9bd0")
_STEPS = 200
_HATCH_KEY = f"repeating-linear-gradient(135deg, {INK} 0 0.7px, white 0.7px 4px)"


def add_maps(page: Page, result: MapResult) -> None:
    """Add the pictures, with the legend between them."""
    grid, legend, preview = result.plan.domain.grid, result.plan.survey.legend, result.preview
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
        fill = "white" if grid.levels else coloured(codes, legend.colours) / 255
        size = float(np.clip(7000 / len(dots), 5, 16))
        axes.scatter(*dots.T, s=size, c=fill, edgecolors=INK, linewidths=0.3)

    def sureness(figure: Any) -> None:
        axes = map_axes(figure, grid)
        ramp = _ramp(result.rule)
        picture = show(axes, 100 * preview.top, grid, preview.stride, cmap=ramp, vmin=0, vmax=100)
        bar = figure.colorbar(picture, ax=axes, shrink=0.6)
        bar.set_label("Probability of the mapped class (%)")

    page.figure(
        classes,
        f"{shown}{level}, hatched where it is uncertain. Dots are {marks}.",
        map_size(grid),
    )
    page.legend([*legend.labels, "Uncertain"], [*legend.colours, _HATCH_KEY])
    if len(grid.levels) > 1:
        _add_section(page, result)
    page.figure(
        sureness,
        f"How sure the map is{level}. Orange and brown are the uncertainty zone, which "
        f"covers {percent(result.tally.zone_share)} of the whole map.",
        map_size(grid, 0.9),
    )


def _ramp(rule: ZoneRule) -> Any:
    """Return colours for the top probability: warm in the zone, and cool outside it."""
    from matplotlib.colors import LinearSegmentedColormap, ListedColormap

    zone = np.count_nonzero(rule.contains((np.arange(_STEPS) + 0.5) / _STEPS))
    parts = [
        LinearSegmentedColormap.from_list("", colours)(np.linspace(0, 1, steps))
        for colours, steps in ((_DOUBTFUL, zone), (_SURE, _STEPS - zone))
    ]
    return ListedColormap(np.vstack(parts))


def _add_section(page: Page, result: MapResult) -> None:
    grid, colours = result.plan.domain.grid, result.plan.survey.legend.colours
    best, stride = result.preview.section, result.preview.stride

    def draw(figure: Any) -> None:
        half = (grid.levels[1] - grid.levels[0]) / 2
        right = grid.left + best.shape[1] * stride * grid.cell_width
        edges = (grid.left, right, grid.levels[-1] + half, grid.levels[0] - half)
        axes = figure.subplots()
        axes.imshow(coloured(best, colours), extent=edges, aspect="auto", interpolation="nearest")
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.set_ylabel("Z")

    y = grid.top - (result.preview.row + 0.5) * grid.cell_height
    caption = f"A section from west to east at y = {y:.7g}. Z is not to scale."
    page.figure(draw, caption, (8.1, 3.0))


def sample_dots(result: MapResult) -> tuple[Floats, Array]:
    """Return the samples' places ``(m, 2)`` on the map, and their classes ``(m,)``."""
    survey, domain = result.plan.survey, result.plan.domain
    rows = np.flatnonzero(starts_vertical(survey.samples.coords))
    if len(rows) > _MOST_DOTS:
        rows = np.random.default_rng(0).choice(rows, _MOST_DOTS, replace=False)
    places = placed_on(domain.grid, survey.samples.coords[rows, :2], survey.crs, domain.gis)
    return places, survey.samples.indicators[rows].argmax(axis=1)
