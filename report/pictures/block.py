"""A ground model as a block, seen from above its south-west corner, which is cut away."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.base.arrays import Flags, Floats
from ...jobs.mapping.tops import Tops
from ...jobs.space.grid import Grid, round_size
from ...jobs.storage.rasters.ground import thinned
from ...jobs.storage.rasters.legend import Legend
from ...jobs.storage.surfaces import smooth
from ..figures import INK, MUTED, legend
from ..page import Page

_MOST_CELLS = 12_000
_TURN, _TILT = math.radians(32), math.radians(27)  # of the view: east of north, and downwards
_HEIGHT = 0.3  # of the longer side, at most
_LIGHT = np.array([-0.5, 0.3, 0.81])
_SOUTH, _WEST = 0.92, 0.74  # the brightness of the walls
_PALE = 0.5
_SIZE = (9.0, 5.2)


def add_block(page: Page, tops: Tops, classes: Legend) -> None:
    """Add the picture, unless the map is in degrees."""
    record, box = tops.record, tops.record.grid.extent
    if box.crs and box.crs.geographic:
        return
    side = max(box.right - box.left, box.top - box.bottom)
    stretch = max(1, round_size(_HEIGHT * side / max(record.highest - record.bottom, record.step)))
    colours = [classes.colours[classes.labels.index(each.commonest)] for each in record.packages]
    scale = f"exaggerated ×{stretch:g}" if stretch != 1 else "not exaggerated"
    page.figure(
        partial(_draw, tops=tops, colours=colours, stretch=stretch),
        f"The model from the south-west, with its near corner cut away. Heights are {scale}. Each "
        "package has the colour of its commonest class. Pale ground is below or far from all logs.",
        _SIZE,
    )


def _draw(figure: Any, tops: Tops, colours: list[str], stretch: float) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba_array
    from matplotlib.patches import Patch

    record, grids = tops.record, tops.grids
    grid = thinned(record.grid, _MOST_CELLS)
    centres = grid.centres(*np.indices((grid.rows, grid.columns)).reshape(2, -1))
    cells = np.isfinite(grids.heights(0))[record.grid.cells_at(centres)]
    near = (centres < np.median(centres[cells], axis=0)).all(axis=1) if cells.any() else cells
    quads, shades, depths = _quads(tops, grid, (cells & ~near).reshape(grid.rows, -1), stretch)
    packages, light, pale = shades.T
    fills = to_rgba_array(colours)[packages.astype(int), :3]
    fills = ((fills + _PALE * pale[:, None] * (1 - fills)) * light[:, None]).clip(0, 1)
    order = np.argsort(-depths, kind="stable")
    axes, look = figure.subplots(), {"facecolors": fills[order], "edgecolors": fills[order]}
    axes.add_collection(PolyCollection(_seen(quads[order], stretch), linewidths=0.35, **look))
    _add_bearings(axes, quads.reshape(-1, 3), stretch)
    axes.set_aspect("equal")
    axes.autoscale_view()
    axes.set_axis_off()
    handles = [Patch(color=colour) for colour in colours]
    legend(axes, handles, tops.names, loc="center left", bbox_to_anchor=(1, 0.5))


def _quads(tops: Tops, grid: Grid, cells: Flags, stretch: float) -> tuple[Floats, Floats, Floats]:
    """Return the faces ``(f, 4, 3)`` that may be seen, how to paint them, and how far off they are.

    The second ``(f, 3)`` has each one's package, its brightness, and whether it is unlogged.
    """
    record, width = tops.record, grid.columns + 1
    places = grid.centres(*np.indices((grid.rows + 1, width)).reshape(2, -1) - 0.5)
    found = replace(record, fields=smooth.filled(record.fields)).at(places)
    faces, first = found.faces(record.bottom), np.flatnonzero(np.pad(cells, (0, 1)))
    ring = np.add.outer(first, [width, width + 1, 1, 0])  # anticlockwise from the south-west

    roof = np.dstack([places[ring], faces[0, ring]])
    shown = (-np.diff(faces, axis=0)[:, ring].min(axis=2) > 0.001 * record.step).argmax(axis=0)
    normals = np.cross(*(roof[:, [2, 3]] - roof[:, [0, 1]]).swapaxes(0, 1) * [1, 1, stretch])
    light = 0.6 + 0.48 * normals @ _LIGHT / np.linalg.norm(normals, axis=1)
    unlogged = (found.known_to > faces[0])[ring].all(axis=1)
    quads, shades = [roof], [np.column_stack([shown, light, unlogged])]

    around, known = np.pad(cells, 1), found.known_to.clip(faces[-1], faces[0])
    for beside, ends, bright in (
        (around[2:, 1:-1], [0, 1], _SOUTH),
        (around[1:-1, :-2], [3, 0], _WEST),
    ):
        edge = ring[~beside[cells]][:, ends]
        for package, (top, base) in enumerate(zip(faces, faces[1:])):
            middle = known.clip(base, top)
            for pale, (upper, lower) in enumerate(((top, middle), (middle, base))):
                own = edge[(upper > lower)[edge].any(axis=1)]
                heights = np.hstack([lower[own], upper[own[:, ::-1]]])
                quads.append(np.dstack([places[own[:, [0, 1, 1, 0]]], heights]))
                shades.append(np.tile([package, bright, pale], (len(own), 1)))
    every = np.vstack(quads)
    return every, np.vstack(shades), every.mean(axis=1)[:, :2] @ [math.sin(_TURN), math.cos(_TURN)]


def _seen(points: Floats, stretch: float) -> Floats:
    """Return ``points (..., 3)`` as they lie in the picture ``(..., 2)``."""
    sin, cos, rise = math.sin(_TURN), math.cos(_TURN), math.sin(_TILT)
    return points @ np.array(
        [[cos, sin * rise], [-sin, cos * rise], [0, stretch * math.cos(_TILT)]]
    )


def _add_bearings(axes: Any, points: Floats, stretch: float) -> None:
    """Put a scale of heights on the block's left edge, and a north arrow under that."""
    x, y, _ = points[_seen(points, stretch)[:, 0].argmin()]
    low, high = points[:, 2].min(), points[(points[:, :2] == (x, y)).all(axis=1), 2].max()
    step = round_size(max(high - low, np.ptp(points[:, 2]) / 2) / 3)
    text = {"textcoords": "offset points", "fontsize": 8, "ha": "right", "va": "center"}
    for z in step * np.arange(math.ceil(low / step), math.floor(high / step) + 1):
        axes.annotate(f"{z:g} –", _seen(np.array([x, y, z]), stretch), (0, 0), color=MUTED, **text)
    north = _seen(np.array([0, 1, 0]), stretch)
    arrow = {"arrowstyle": "<-", "color": INK}
    corner = {"xycoords": "axes fraction", "arrowprops": arrow}
    axes.annotate("N", (0.12, 0.06), 36 * north / np.hypot(*north), color=INK, **text, **corner)
