"""The frame of a map in a plot: its size, its coordinates, and cells drawn in their place."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.analysis.products import ZoneRule
from ...core.base.arrays import Array
from ...jobs.space.grid import Grid
from ...jobs.storage.rasters.palette import INK, channels
from ..figures import DOTS_PER_INCH

_WIDEST, _TALLEST = 7.6, 6.0  # inches, inside the frame
_MARGIN = 0.5
_DOUBTFUL, _SURE = ("#3d1a00", "#c2610a", "#fbd3a0"), ("#eaf2f8", "#5b9bd0")
_HATCH_SPACING, _HATCH_OPACITY = 12, 170  # in dots, and of 255
_MOST_DOTS = 2000  # along a side of the hatch


def map_size(grid: Grid, beside: float = 0.0) -> tuple[float, float]:
    """Return the inches that a figure of the map needs, with room ``beside`` it for a key."""
    shape = grid.rows * grid.cell_height / (grid.columns * grid.cell_width)
    width = min(_WIDEST, _TALLEST / shape)
    return max(width + _MARGIN + beside, 3.5), max(width * shape + _MARGIN, 2.4 if beside else 1.2)


def map_axes(figure: Any, grid: Grid) -> Any:
    """Return axes that span the grid, with whole coordinates written along their sides."""
    return frame_map(figure.subplots(), grid, figure.get_size_inches())


def frame_map(axes: Any, grid: Grid, size: tuple[float, float]) -> Any:
    """Make axes of about ``size`` inches into such a map's, and return them."""
    extent, (width, height) = grid.extent, size
    axes.set(xlim=(extent.left, extent.right), ylim=(extent.bottom, extent.top), aspect="equal")
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params("x", nbins=max(1, round(width)))
    axes.locator_params("y", nbins=max(1, round(height * 0.9)))
    for label in axes.get_yticklabels():
        label.set(rotation=90, verticalalignment="center")
    return axes


def show(axes: Any, cells: Array, grid: Grid, stride: int, **options: Any) -> Any:
    """Draw every ``stride``-th cell of the grid: numbers ``(h, w)`` or colours ``(h, w, 4)``."""
    return axes.imshow(
        cells, extent=_edges(cells, grid, stride), interpolation="nearest", **options
    )


def hatch(axes: Any, flags: Array, grid: Grid, stride: int) -> None:
    """Hatch the flagged cells ``(h, w)``, in lines so fine that the colours under them stay true.

    It is drawn as a picture: matplotlib's own hatches take their width from a shared setting.
    """
    scale = (map_size(grid)[0] - _MARGIN) * DOTS_PER_INCH / flags.shape[1]
    shape = (flags.shape[0] * scale * grid.cell_height / grid.cell_width, flags.shape[1] * scale)
    down, across = (np.arange(min(max(1, round(side)), _MOST_DOTS)) for side in shape)
    inside = flags[down * len(flags) // len(down)][:, across * flags.shape[1] // len(across)]
    lines = inside & ((down[:, None] + across) % _HATCH_SPACING == 0)
    picture = np.empty((*lines.shape, 4), np.uint8)
    picture[..., :3], picture[..., 3] = channels(INK), lines * _HATCH_OPACITY
    edges = _edges(flags, grid, stride)
    axes.imshow(picture, extent=edges, interpolation="bilinear")


def sureness_ramp(rule: ZoneRule, shades: int = 200) -> Any:
    """Return colours for the top probability: warm in the zone, and cool outside it."""
    from matplotlib.colors import LinearSegmentedColormap, ListedColormap

    zone = np.count_nonzero(rule.contains((np.arange(shades) + 0.5) / shades))
    parts = [
        LinearSegmentedColormap.from_list("", colours)(np.linspace(0, 1, steps))
        for colours, steps in ((_DOUBTFUL, zone), (_SURE, shades - zone))
    ]
    return ListedColormap(np.vstack(parts))


def coloured(positions: Array, colours: Sequence[str], opacity: int = 255) -> Array:
    """Return bytes of red, green, blue and opacity for positions in ``colours``; -1 is clear."""
    table = [[*channels(colour), opacity] for colour in colours]
    return np.array([*table, [255, 255, 255, 0]], np.uint8)[positions]


def _edges(cells: Array, grid: Grid, stride: int) -> tuple[float, float, float, float]:
    right = grid.left + cells.shape[1] * stride * grid.cell_width
    return grid.left, right, grid.top - cells.shape[0] * stride * grid.cell_height, grid.top
