"""The intervals of packages' volumes, from the errors of a ground model's tops."""

from __future__ import annotations

import numpy as np

from ....core.analysis.doubt import TopErrors
from ....core.base.arrays import Floats
from ....core.base.feedback import Feedback
from ...space.gis import Window
from ...space.grid import Grid
from ...storage.rasters.ground import thinned
from ...storage.surfaces.smooth import cells_of
from .footprint import Plots
from .limits import Limits

_DRAWS = 399
_MOST_PLOTS = 600  # on which the tops are drawn, in each polygon
_MOST_FITTED = 2000  # places
_SCATTER = (0.7548776662, 0.5698402910)  # steps for each row and column, which never fall in line


def foremost(plots: Plots, grid: Grid) -> Plots:
    """Return the plots of each polygon that may be ``sampled``, whatever others join them later."""
    rows = np.lexsort([*plots.places, _ranks(plots, grid), plots.polygon])
    polygon = plots.polygon[rows]
    return plots.take(rows[np.arange(len(rows)) - np.searchsorted(polygon, polygon) <= _MOST_PLOTS])


def sampled(plots: Plots, grid: Grid) -> Plots:
    """Return some plots of each polygon, which are spread over it and stand for its area.

    This is priority sampling (Duffield, Lund and Thorup 2007), so the tiles have no say in it.
    """
    plots, parts = foremost(plots, grid), [plots.take(slice(0))]
    for polygon in np.unique(plots.polygon):
        own = plots.take(plots.polygon == polygon)
        if len(own.share) > _MOST_PLOTS:
            share = np.maximum(own.share, 1 / _ranks(own, grid)[-1])
            own = own._replace(share=share).take(slice(-1))
        parts.append(own)
    return Plots.joined(parts)


def _ranks(plots: Plots, grid: Grid) -> Floats:
    """Return numbers ``(n,)`` of which the lowest lie evenly, and are likelier for large plots."""
    return (0.5 + np.dot(_SCATTER, cells_of(grid, plots.places.T))) % 1 / plots.share


def departures(plots: Plots, count: int, limits: Limits, feedback: Feedback) -> Floats | None:
    """Return ``(count, draws, U)`` how much thicker each package may be, over each polygon's plots.

    The result is a sum of thicknesses times areas in cells. It is None if the model has no errors.
    """
    vertical = limits.vertical
    if vertical.strata is None or len(vertical.strata.record.packages) < 2:
        return None
    record = vertical.strata.record
    grid = thinned(record.grid, _MOST_FITTED)
    places = grid.window_centres(Window(0, 0, grid.rows, grid.columns))
    places = np.vstack([places, plots.places.T[:: 1 + len(plots.share) // 20]])
    places = places[np.isfinite(vertical.strata.at(places).errors).all(axis=0)]
    holes = record.pins.places
    errors = TopErrors.of(
        grid.evened(holes),
        record.surfaces(record.pins.fields),
        grid.evened(places),
        vertical.strata.at(places),
    )
    found = np.zeros((count, _DRAWS, len(record.packages)))
    for polygon in np.unique(plots.polygon):
        feedback.step(polygon / count)
        own = plots.take(plots.polygon == polygon)
        surfaces = vertical.surfaces(own.places.T)
        floor, ceiling = limits.at(own.places.T, own.designed, surfaces.ground)
        floor = np.maximum(floor, vertical.faces[1])
        drawn = errors.draw(grid.evened(own.places.T), surfaces, _DRAWS, np.random.default_rng(0))
        tops = np.concatenate([surfaces.tops[:, None], drawn], axis=1)
        below = np.nan_to_num(np.maximum(np.minimum(tops, ceiling) - floor, 0)) @ own.share
        within = -np.diff(below, axis=0, append=0)
        found[polygon] = (within[:, 1:] - within[:, :1]).T
    return found
