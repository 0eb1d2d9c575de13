"""The ground of a model that is being made: a raster of heights, or the holes' collars."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import binary_dilation

from ...core.analysis.heights import MOST_AT_ONCE, BumpedSurface, HeightSurface, standing_out
from ...core.base.arrays import Floats
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ...core.logs import Logs
from ...core.samples import Samples
from ..reading.cleaning import Survey
from ..reading.collars import logs_of
from ..reading.inputs import Records
from ..space.gis import Gis, Window
from ..space.grid import Grid
from ..space.projection import reproject
from ..storage.rasters.ground import GroundGrid, GroundHeights, Surface
from .domain import Domain

_MOST_HEIGHTS = 2**22  # a model with more columns interpolates between these
# A collar is far from the surface beyond so many metres, or so much of a typical hole's length.
_FAR_METRES, _FAR_SHARE = 10.0, 0.25
_FEWEST_TO_COMPARE = 5  # collars
_HEIGHT_MARGIN = 4  # times the samples' span of heights, beyond which a row is a stray


@dataclass(frozen=True)
class Terrain:
    """The ground ``on_grid``, and its heights ``(n,)`` ``over_samples``.

    ``origin`` ends the sentence "The ground is …".
    """

    on_grid: GroundGrid
    over_samples: Floats
    origin: str


def find_terrain(
    records: Records,
    survey: Survey,
    grid: Grid,
    surface: Surface | None,
    gis: Gis,
    feedback: Feedback,
    boreholes: bool,
) -> Terrain | None:
    """Return the ground over the grid's columns, or None if nothing tells where it is.

    Only a model of ``boreholes`` takes the tops of holes without depths for the ground.
    """
    logs = _logs(records, survey, gis)
    if surface is not None:
        ground = _surface_ground(replace(surface, crs=survey.crs), logs, survey, grid, feedback)
    elif not boreholes and (logs is None or not _from_depths(logs)):
        return None
    elif logs is not None:
        kind = "collar" if _from_depths(logs) else "top"
        origin = f"interpolated from the {kind}s of {counted(len(logs), 'hole')}"
        ground = GroundHeights((_through_collars(logs, survey, feedback),), origin)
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
    return Terrain(replace(on_grid, from_collars=surface is None), over_samples, ground.origin)


def note_samples_above(samples: Samples, domain: Domain, feedback: Feedback) -> None:
    """Warn of samples that are above their ground, and count those whose cells are in the air."""
    above = samples.coords[:, 2] - samples.ground
    if count := int(np.sum(above > max(domain.level_step / 2, 1e-9 * samples.radius))):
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
        if count := int(np.sum(heights == 0)):
            feedback.info(
                f"The cells of {counted(count, 'sample')} have their centres above the ground, so "
                "they are nodata. The method learns from those samples too."
            )


def _logs(records: Records, survey: Survey, gis: Gis) -> Logs | None:
    """Return the holes in the survey's CRS, or None if the points are scattered.

    Rows without a class tell of the ground too, but strays do not.
    """
    places = reproject(gis, records.coords[:, :2], records.crs, survey.crs)
    coords, sampled = np.column_stack([places, records.coords[:, 2]]), survey.samples.coords
    spans = np.ptp(sampled, axis=0)
    margins = np.append([spans[:2].max()] * 2, _HEIGHT_MARGIN * spans[2])
    near = (coords >= sampled.min(axis=0) - margins) & (coords <= sampled.max(axis=0) + margins)
    coords[~near] = np.nan
    logs = logs_of(replace(records, coords=coords), Feedback())
    alone = np.bincount(logs.holes)[logs.holes] == 1
    return logs if _from_depths(logs) or alone.mean() <= 0.5 else None


def _from_depths(logs: Logs) -> bool:
    return logs.at_ground is None or bool(logs.at_ground.any())


def _through_collars(logs: Logs, survey: Survey, feedback: Feedback) -> BumpedSurface:
    """Return the ground through the collars. One that stands out is named, and bends it little."""
    places, levels, odd = logs.collars[:, :2], logs.collars[:, 2], np.zeros(len(logs), bool)
    if len(logs) >= _FEWEST_TO_COMPARE and _from_depths(logs):
        odd, usual = standing_out(places, levels, 1 / survey.z_metres)
        named = [
            f"{logs.name(hole)} ({levels[hole] - usual[hole]:+.3g})"
            for hole in np.flatnonzero(odd).tolist()
        ]
        if named:
            feedback.warn(
                f"In {counted(len(named), 'hole')} the collar is far above (+) or below (−) those "
                f"around: {listed(named)}. The ground and the units bend around it. If its level "
                "is wrong, correct that, or name the hole in `SET_ASIDE`."
            )
    return BumpedSurface(places, levels, odd)


def _surface_ground(
    surface: Surface, logs: Logs | None, survey: Survey, grid: Grid, feedback: Feedback
) -> GroundHeights:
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
    if logs is not None:
        offsets = logs.collars[:, 2] - surface(logs.collars[:, :2])
        _warn_of_far_collars(logs, offsets, file.name, survey, feedback)
        known.append(logs.collars[np.isnan(offsets)])
    origin = f"the surface {file.name}"
    if not gaps.any():
        return GroundHeights((surface,), origin)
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
    return GroundHeights((surface, HeightSurface(points[:, :2], points[:, 2])), origin)


def _warn_of_far_collars(
    logs: Logs, offsets: Floats, name: str, survey: Survey, feedback: Feedback
) -> None:
    """Warn of the collars whose ``offsets (h,)`` above the surface are too large."""
    limit = _FAR_METRES / survey.z_metres
    limit = min(limit, _FAR_SHARE * float(np.median(logs.collars[:, 2] - logs.floors)) or limit)
    far = np.flatnonzero(np.abs(offsets) > limit)
    if not len(far):
        return
    far = far[np.argsort(-np.abs(offsets[far]), kind="stable")]
    named = listed([f"{logs.name(hole)} ({offsets[hole]:+.4g})" for hole in far.tolist()])
    feedback.warn(
        f"In {len(far):,} of {counted(len(offsets), 'hole')} the "
        f"{'collar' if _from_depths(logs) else 'top'} is more than {limit:.3g} above (+) or below "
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
