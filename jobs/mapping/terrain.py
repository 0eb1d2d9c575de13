"""The ground of a model that is being made: a raster of heights, or the holes' collars."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_dilation

from ...core.analysis.heights import MOST_AT_ONCE, HeightSurface
from ...core.base.arrays import Floats
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ...core.samples import Samples
from ..reading.cleaning import Survey
from ..reading.collars import Collars, find_collars
from ..reading.inputs import Records
from ..space.gis import Gis, Window
from ..space.grid import Grid
from ..space.projection import reproject
from ..storage.rasters.ground import Ground, GroundGrid, Surface
from .domain import Domain

_MOST_HEIGHTS = 2**22  # a model with more columns interpolates between these
# A collar is far from the surface beyond so many metres, or so much of a typical hole's length.
_FAR_METRES, _FAR_SHARE = 10.0, 0.25


@dataclass(frozen=True)
class Terrain:
    """The ground ``on_grid``, and its heights ``(n,)`` ``over_samples``.

    ``origin`` ends the sentence "The ground is …". If it is ``from_collars``, the ground is exact
    at the holes and only an estimate elsewhere.
    """

    on_grid: GroundGrid
    over_samples: Floats
    origin: str
    from_collars: bool


def find_terrain(
    records: Records,
    survey: Survey,
    grid: Grid,
    surface: Surface | None,
    gis: Gis,
    feedback: Feedback,
) -> Terrain | None:
    """Return the ground over the grid's columns, or None if nothing tells where it is."""
    collars = _collars(records, survey, gis, feedback)
    if surface is not None:
        ground = _surface_ground(replace(surface, crs=survey.crs), collars, survey, grid, feedback)
    elif collars is not None:
        kind = "collar" if collars.from_depths else "top"
        origin = f"interpolated from the {kind}s of {counted(len(collars.names), 'hole')}"
        ground = Ground((HeightSurface(collars.coords[:, :2], collars.coords[:, 2]),), origin)
    else:
        feedback.warn(
            "The ground is unknown, as the points do not line up in holes, so the model may reach "
            "into the air. Give a `SURFACE`, or choose the `HOLE_FIELD` or the `DEPTH_FIELD`."
        )
        return None
    feedback.info(f"The ground is {ground.origin}.")
    x, y = survey.samples.coords[:, :2].T
    places, line = np.unique(x + 1j * y, return_inverse=True)
    over_samples = ground.at(np.column_stack([places.real, places.imag]))[line]
    feedback.step()
    on_grid = GroundGrid.sampled(grid, _for_grid(ground.at, survey, gis), _MOST_HEIGHTS)
    return Terrain(on_grid, over_samples, ground.origin, surface is None)


def note_samples_above(samples: Samples, domain: Domain, feedback: Feedback) -> None:
    """Warn of samples that are above their ground, and count those whose cells are in the air."""
    above = samples.coords[:, 2] - samples.ground
    if count := np.count_nonzero(above > max(domain.level_step / 2, 1e-9 * samples.radius)):
        x, y, _ = samples.coords[np.nanargmax(above)]
        feedback.warn(
            f"The ground passes below {counted(count, 'sample')}, by up to {np.nanmax(above):.4g} "
            f"at ({x:.10g}, {y:.10g}). The method still learns from them, but the cells there are "
            "nodata. Check their heights, and the ground's."
        )
    cells, grid = np.array(domain.cells_at(samples.coords)), domain.grid
    rows, columns, levels = cells[:, cells[0] >= 0]
    if domain.ground is not None:
        heights = grid.underground(domain.ground(grid.centres(rows, columns)), levels)
        if count := np.count_nonzero(heights == 0):
            feedback.info(
                f"The cells of {counted(count, 'sample')} have their centres above the ground, so "
                "they are nodata. The method learns from those samples too."
            )


def _collars(records: Records, survey: Survey, gis: Gis, feedback: Feedback) -> Collars | None:
    """Return the collars, in the survey's CRS, of the rows that are no strays."""
    rows = np.flatnonzero(np.isfinite(records.coords).all(axis=1))
    places = reproject(gis, records.coords[rows, :2], records.crs, survey.crs)
    sampled = survey.samples.coords[:, :2]
    margin = np.ptp(sampled, axis=0).max()
    near = (places >= sampled.min(axis=0) - margin) & (places <= sampled.max(axis=0) + margin)
    collars = find_collars(records, rows[near.all(axis=1)], feedback)
    if collars is None:
        return None
    places = reproject(gis, collars.coords[:, :2], records.crs, survey.crs)
    return replace(collars, coords=np.column_stack([places, collars.coords[:, 2]]))


def _surface_ground(
    surface: Surface, collars: Collars | None, survey: Survey, grid: Grid, feedback: Feedback
) -> Ground:
    """Return the surface, with its gaps filled from their edges and the collars inside them."""
    file, gis = surface.file, surface.gis
    seen = GroundGrid.sampled(grid, _for_grid(surface, survey, gis), _MOST_HEIGHTS)
    gaps = np.isnan(seen.heights)
    if gaps.all():
        raise CatfieldError(
            f"The surface {file.name} has no height anywhere on the model. Check its CRS and "
            "extent, and `CELL_SIZE`, or leave `SURFACE` out."
        )
    known = [np.empty((0, 3))]
    if collars is not None:
        offsets = collars.coords[:, 2] - surface(collars.coords[:, :2])
        _warn_of_far_collars(collars, offsets, file.name, survey, feedback)
        known.append(collars.coords[np.isnan(offsets)])
    origin = f"the surface {file.name}"
    if not gaps.any():
        return Ground((surface,), origin)
    feedback.warn(
        f"The surface {file.name} has no height on {max(gaps.mean(), 0.01):.0%} of the model's "
        "extent. There the ground is interpolated from the gaps' edges and the holes inside them."
    )
    edges = np.flatnonzero(binary_dilation(gaps) & ~gaps)
    if gaps.sum() > 8 * len(edges):  # wide gaps need few of their edges, and no steps inside
        edges = edges[:: math.ceil(2 * len(edges) / MOST_AT_ONCE)]
    centres = seen.grid.window_centres(Window(0, 0, *gaps.shape))[edges]
    centres = reproject(gis, centres, grid.crs, survey.crs)
    points = np.concatenate([*known, np.column_stack([centres, seen.heights.ravel()[edges]])])
    return Ground((surface, HeightSurface(points[:, :2], points[:, 2])), origin)


def _warn_of_far_collars(
    collars: Collars, offsets: Floats, name: str, survey: Survey, feedback: Feedback
) -> None:
    """Warn of the collars whose ``offsets (h,)`` above the surface are too large."""
    limit = _FAR_METRES / survey.z_metres
    limit = min(limit, _FAR_SHARE * float(np.median(collars.lengths)) or limit)
    far = np.flatnonzero(np.abs(offsets) > limit)
    if not len(far):
        return
    far = far[np.argsort(-np.abs(offsets[far]), kind="stable")]
    named = listed([f"{collars.names[hole]} ({offsets[hole]:+.4g})" for hole in far])
    feedback.warn(
        f"In {len(far):,} of {counted(len(offsets), 'hole')} the "
        f"{'collar' if collars.from_depths else 'top'} is more than {limit:.3g} above (+) or below "
        f"(−) the surface {name}: {named}. Check that both are heights, in one unit and from one "
        "datum, or leave `SURFACE` out."
    )


def _for_grid(
    height_at: Callable[[Floats], Floats], survey: Survey, gis: Gis
) -> Callable[[Floats], Floats]:
    """Turn a function of points in the survey's CRS into one of points in the rasters'."""

    def at(points: Floats) -> Floats:
        places = reproject(gis, points, survey.map_crs, survey.crs)
        placed, heights = np.isfinite(places).all(axis=1), np.full(len(points), np.nan)
        heights[placed] = height_at(places[placed])
        return heights

    return at
