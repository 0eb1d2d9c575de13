"""What has changed from an earlier map: its pictures, and the table of its areas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.base.arrays import Array, Flags
from ...core.base.summary import Table, counted
from ...jobs.mapping.editions.change import Change
from ...jobs.mapping.interpolate import MapResult
from ...jobs.mapping.volumes import VolumeScale
from ...jobs.reporting import percent
from ..areas import area_unit
from ..figures import INK
from ..page import Page
from .map_frame import coloured, map_axes, map_size, show
from .maps import sample_dots

_MOST_CHANGES = 15
_FADED = 45  # the opacity, of 255, of what has not changed


def add_change(page: Page, result: MapResult, change: Change) -> None:
    """Add the section on what has changed since the previous edition."""
    page.heading("Changes since the previous edition")
    page.paragraph(f"{change.summary(result.tally.total_area)} {result.kept}")
    if not change.areas:
        return
    grid, new = result.plan.domain.grid, result.new_samples
    dots = " The dots are new." if np.any(new) else ""
    if grid.depth == 1:
        caption = f"The new map, in full colour where it differs from the previous one.{dots}"
        add_dotted(page, result, highlighted(result, change.levels > 0), new, caption)
    else:
        caption = f"How much of the ground under each place has changed its class.{dots}"
        page.figure(
            lambda figure: _draw_columns(figure, result, change), caption, map_size(grid, 1.1)
        )
    page.table(change_table(result, change.areas))


def highlighted(result: MapResult, changed: Flags) -> Array:
    """Return the preview's colours, faded but for the ``changed (h, w)`` cells."""
    cells = coloured(result.preview.best, result.plan.legend.colours, _FADED)
    cells[changed, 3] = 255
    return cells


def add_dotted(
    page: Page, result: MapResult, cells: Array, dotted: Flags | bool, caption: str
) -> None:
    """Add a picture of ``cells (h, w, 4)``, with a dot for each flagged sample."""
    grid = result.plan.domain.grid

    def draw(figure: Any) -> None:
        axes = map_axes(figure, grid)
        show(axes, cells, grid, result.preview.stride)
        _draw_dots(axes, result, dotted)

    page.figure(draw, caption, map_size(grid))


def change_table(result: MapResult, areas: Sequence[tuple[str, str, float]]) -> Table:
    """Return the table of each old class, new class and area. The largest come first."""
    total, scale = result.tally.total_area, VolumeScale.of(result.plan)
    rows, (unit, size) = list(areas[:_MOST_CHANGES]), area_unit(total, result.plan.domain.grid.crs)
    if rest := areas[_MOST_CHANGES:]:
        rows.append((counted(len(rest), "smaller change"), "", sum(row[2] for row in rest)))
    measure = f"Volume ({scale.unit})" if scale else f"Area ({unit})"
    found = np.array([row[2] for row in rows])
    amounts = scale.texts(found) if scale else (found / size).tolist()
    return Table(
        "Changes",
        ("Old class", "New class", measure, "Share of map"),
        [(*row[:2], own, percent(row[2] / total, 1)) for row, own in zip(rows, amounts)],
    )


def _draw_columns(figure: Any, result: MapResult, change: Change) -> None:
    domain = result.plan.domain
    axes, heights = map_axes(figure, domain.grid), change.levels * domain.level_step
    cells = np.ma.masked_equal(heights, 0)
    image = show(axes, cells, domain.grid, result.preview.stride, cmap="YlOrBr", vmin=0)
    figure.colorbar(image, ax=axes, shrink=0.7, label="Thickness that has changed (unit of Z)")
    _draw_dots(axes, result, result.new_samples)


def _draw_dots(axes: Any, result: MapResult, dotted: Flags | bool) -> None:
    dots, codes = sample_dots(result, dotted)
    if len(dots):
        fill = coloured(codes, result.plan.legend.colours) / 255
        size = np.clip(5000 / len(dots), 6, 26)
        axes.scatter(*dots.T, s=size, c=fill, edgecolors=INK, linewidths=0.6)
