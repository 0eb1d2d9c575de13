"""The tops of a ground model in its report: maps of them, and each hole against the others."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ..core.base.arrays import Floats
from ..core.base.summary import Table
from ..core.strata.description import Contact
from ..jobs.mapping.interpolate import MapResult
from ..jobs.mapping.tops import HEIGHTS, USUAL_RANGE, Tops
from ..jobs.using.assess.pairing import placed_on
from . import picks
from .figures import INK
from .page import Page
from .pictures.block import add_block
from .pictures.map_frame import map_axes, map_size, show

_MOST_MAPS = 6
_IN_VIEW, _MOST_LISTED = 15, 2000  # contacts
_LABEL_ROOM = np.array([0.36, 0.14])  # inches that a hole's label keeps to itself
_ABSENT, _PALE = (0.85, 0.86, 0.87, 1.0), (1.0, 1.0, 1.0, 0.6)
_HEADER = ("Hole", "Top of", "Logged", "Predicted without the hole", "Difference", "Its error")
_NOTE = (
    "A large difference is a wrong level, a wrong log, or ground that only this hole shows. The "
    "error is the standard deviation that the model expects there. A hole that you distrust can be "
    "set aside."
)


def add_tops(page: Page, result: MapResult, tops: Tops) -> None:
    """Add the block, the maps and the table, unless the model has no surface under the ground."""
    buried = range(0 if tops.buried else 1, len(tops.names))
    if not buried:
        return
    page.heading("The tops")
    add_block(page, tops, result.plan.legend)
    contacts, grids = result.model.contacts(), tops.grids
    survey, logs = result.plan.survey, result.plan.survey.samples.logs
    places = placed_on(grids.grid, logs.collars[:, :2], survey.crs, result.plan.domain.gis)
    holes = {logs.name(hole): place for hole, place in enumerate(places)}

    def add_map(package: int) -> None:
        name = tops.names[package]
        logged = {each.hole: each.logged for each in contacts if each.package == name}
        page.figure(
            partial(_draw, tops=tops, package=package, holes=holes, logged=logged),
            f"The height of the top of {name}. Black dots are holes that log it, with its level "
            "where there is room, and white dots are the others. It is absent where the map is "
            "grey, and far from or below all logs where it is pale." + picks.key(tops, package),
            map_size(grids.grid, beside=1.0),
        )

    add_map(tops.main)
    if others := [each for each in buried if each != tops.main][1 - _MOST_MAPS :]:
        with page.folded("Maps of other tops"):
            for package in others:
                add_map(package)
    picks.add_picks(page, tops)
    if contacts:
        title = "Logged contacts against the other holes, worst first"
        page.table(Table(title, _HEADER, list(map(_row, contacts[:_IN_VIEW])), _NOTE))
    if rest := contacts[_IN_VIEW:_MOST_LISTED]:
        cut = f"The table of contacts has all {len(contacts):,}." * (len(contacts) > _MOST_LISTED)
        with page.folded(f"{len(rest):,} more contacts"):
            page.table(Table("Continued", _HEADER, list(map(_row, rest)), cut))


def _row(contact: Contact) -> tuple[str, ...]:
    levels = contact.logged, contact.predicted, contact.difference, contact.error
    return contact.hole, contact.package, *(f"{round(each, 2) + 0.0:,.2f}" for each in levels)


def _draw(
    figure: Any, tops: Tops, package: int, holes: dict[str, Floats], logged: dict[str, float]
) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    grids = tops.grids
    grid, axes = grids.grid, map_axes(figure, grids.grid)
    heights = np.ma.masked_invalid(grids.heights(package))
    absent, levels = grids.absent(package), grids.levels(package)
    present = np.ma.masked_where(absent, heights)
    picture = show(axes, present, grid, 1, cmap=LinearSegmentedColormap.from_list("", HEIGHTS))
    if present.count():
        picture.set_clim(*np.percentile(present.compressed(), USUAL_RANGE))
    figure.colorbar(picture, ax=axes, shrink=0.7, aspect=25).set_label("Height")
    picture.set_interpolation("bilinear")
    for flags, colour, order in ((absent, _ABSENT, -1), (grids.unlogged(package), _PALE, 3)):
        cells = np.full((*flags.shape, 4), colour)
        cells[..., 3] *= flags
        show(axes, cells, grid, 1, zorder=order).set_interpolation("bicubic")
    if len(levels) and min(heights.shape) > 1:
        x = grid.centres(np.zeros(grid.columns, int), np.arange(grid.columns))[:, 0]
        y = grid.centres(np.arange(grid.rows), np.zeros(grid.rows, int))[:, 1]
        style = {"colors": INK, "linewidths": 0.4, "linestyles": "solid"}
        axes.clabel(axes.contour(x, y, present, levels, **style), fmt="%g", fontsize=6.5)
    places, meets = np.array(list(holes.values())), np.isin(list(holes), list(logged))
    dots = {"s": 13, "linewidths": 0.5, "zorder": 4}
    axes.scatter(*places[~meets].T, c="white", edgecolors=INK, **dots)
    axes.scatter(*places[meets].T, c=INK, edgecolors="white", **dots)
    picks.draw_picks(axes, tops, package)
    room = _LABEL_ROOM * grid.columns * grid.cell_width / (map_size(grid)[0] - 0.5)
    plate = {"boxstyle": "square,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.75}
    text = {"textcoords": "offset points", "fontsize": 6.5, "fontweight": "bold", "bbox": plate}
    taken = np.empty((0, 2))
    for hole, level in logged.items():  # the most surprising first
        if hole in holes and (np.abs(taken - holes[hole]) > room).any(axis=1).all():
            axes.annotate(f"{level:.1f}", holes[hole], (3, 3), color=INK, zorder=5, **text)
            taken = np.vstack([taken, holes[hole]])
    extent = grid.extent
    axes.set(xlim=(extent.left, extent.right), ylim=(extent.bottom, extent.top))
