"""Pictures of a finished map: its classes, how sure they are and, in 3-D, a section."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.arrays import Array, Floats
from ..core.mapping.gis import Window
from ..core.mapping.grid import Grid
from ..core.mapping.job import MapResult
from ..core.mapping.projection import reproject
from ..core.products import most_probable
from ..core.validation.trial import starts_vertical
from .figures import INK, ORANGE
from .page import Page
from .scores import percent

_MOST_DOTS = 5_000
_SECTION_SHAPE = (80, 240)  # at most this many levels and columns
_PAGE_WIDTH, _TALLEST = 9.0, 6.5  # inches


def add_maps(page: Page, result: MapResult) -> None:
    """Add the pictures, with the legend between them."""
    grid, legend, preview = result.plan.domain.grid, result.plan.survey.legend, result.preview
    level = f" at Z = {grid.levels[preview.level]:g}, the middle level" if grid.levels else ""
    dots, codes = _dots(result)
    marks = "boreholes" if grid.levels else "samples, in their own class's colour"
    if len(dots) == _MOST_DOTS:
        marks = f"{_MOST_DOTS:,} of the {marks}"

    def classes(figure: Any) -> None:
        axes = _map_axes(figure, grid)
        _show(axes, _coloured(preview.best, legend.colours), grid, preview.stride)
        fill = "white" if grid.levels else _coloured(codes, legend.colours)
        size = float(np.clip(9000 / max(len(dots), 1), 3, 18))
        axes.scatter(*dots.T, s=size, c=fill, edgecolors=INK, linewidths=size**0.5 / 9)

    def sureness(figure: Any) -> None:
        axes = _map_axes(figure, grid)
        picture = _show(axes, 100 * preview.top, grid, preview.stride, "Greys", vmin=0, vmax=130)
        veil = _coloured(np.where(preview.zone, 0, -1), [ORANGE])
        _show(axes, veil * [1, 1, 1, 0.55], grid, preview.stride)
        bar = figure.colorbar(picture, ax=axes, shrink=0.6, boundaries=range(0, 101, 5))
        bar.set_ticks(range(0, 101, 20))
        bar.set_label("Probability of the mapped class (%)")

    page.figure(classes, f"The most probable class{level}. Dots are {marks}.", _size(grid, 0.0))
    page.legend(legend.labels, legend.colours)
    if len(grid.levels) > 1:
        _add_section(page, result)
    page.figure(
        sureness,
        f"How sure the map is{level}: darker is surer. Orange is the uncertainty zone, which "
        f"covers {percent(result.tally.zone_share)} of the whole map.",
        _size(grid, 0.9),
    )


def _add_section(page: Page, result: MapResult) -> None:
    domain, colours = result.plan.domain, result.plan.survey.legend.colours
    grid, row = domain.grid, domain.grid.rows // 2
    levels, columns = (
        np.linspace(0, count - 1, min(count, most)).round().astype(int)
        for count, most in zip((grid.depth, grid.columns), _SECTION_SHAPE)
    )
    centres = grid.centres(np.full(len(columns), row), columns)

    def draw(figure: Any) -> None:
        points, covariates = domain.points(centres)
        points = np.tile(points, (len(levels), 1))
        points[:, 2] = np.repeat(np.array(grid.levels)[levels], len(columns))
        probabilities = result.model.predict_proba(points, np.tile(covariates, (len(levels), 1)))
        best = most_probable(probabilities.T.astype(np.float32))[0].reshape(len(levels), -1)
        best[:, ~domain.mapped(Window(row, 0, 1, grid.columns))[0, columns]] = -1
        half = (grid.levels[1] - grid.levels[0]) / 2
        edges = (grid.left, grid.extent.right, grid.levels[-1] + half, grid.levels[0] - half)
        axes = figure.subplots()
        axes.imshow(_coloured(best, colours), extent=edges, aspect="auto", interpolation="nearest")
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.set_ylabel("Z")

    caption = f"A section from west to east at y = {centres[0, 1]:.8g}. Z is not to scale."
    page.figure(draw, caption, (_PAGE_WIDTH, 3.0))


def _dots(result: MapResult) -> tuple[Floats, Array]:
    """Return the samples' places ``(m, 2)`` on the map, and their classes ``(m,)``."""
    survey, domain = result.plan.survey, result.plan.domain
    rows = np.flatnonzero(starts_vertical(survey.samples.coords))
    if len(rows) > _MOST_DOTS:
        rows = np.random.default_rng(0).choice(rows, _MOST_DOTS, replace=False)
    places = reproject(domain.gis, survey.samples.coords[rows, :2], survey.crs, domain.grid.crs)
    placed = np.isfinite(places).all(axis=1)
    places, rows = places[placed], rows[placed]
    if domain.grid.crs is not None and domain.grid.crs.geographic:
        places[:, 0] = domain.grid.left + (places[:, 0] - domain.grid.left) % 360
    return places, survey.samples.indicators[rows].argmax(axis=1)


def _size(grid: Grid, beside: float) -> tuple[float, float]:
    """Return the inches that the map needs, with room ``beside`` it for a colour bar."""
    shape = grid.rows * grid.cell_height / (grid.columns * grid.cell_width)
    width = min(_PAGE_WIDTH - 1.7, _TALLEST / shape)
    return max(width + 0.8 + beside, 3.5), max(width * shape + 0.5, 2.4 if beside else 1.2)


def _map_axes(figure: Any, grid: Grid) -> Any:
    axes, extent = figure.subplots(), grid.extent
    axes.set(xlim=(extent.left, extent.right), ylim=(extent.bottom, extent.top))
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=5)
    return axes


def _show(axes: Any, cells: Array, grid: Grid, stride: int, *style: Any, **options: Any) -> Any:
    right = grid.left + cells.shape[1] * stride * grid.cell_width
    bottom = grid.top - cells.shape[0] * stride * grid.cell_height
    edges = (grid.left, right, bottom, grid.top)
    return axes.imshow(cells, *style, extent=edges, interpolation="nearest", **options)


def _coloured(positions: Array, colours: Any) -> Floats:
    """Return red, green, blue and opacity for positions in the legend; -1 is clear."""
    table = [[*bytes.fromhex(colour[1:]), 255] for colour in colours]
    return (np.array([*table, [255, 255, 255, 0]]) / 255)[positions]
