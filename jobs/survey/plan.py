"""Where the map is: its grid, which of its cells are mapped, and how they meet the samples."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.base.arrays import Flags, Floats
from ...core.base.checks import require_positive
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from ...core.search import Neighbourhood
from ...core.search.blocks import block_order
from ...core.validation.trial import MOST_TARGETS
from ..space.gis import Crs, Gis, Window
from ..space.grid import Grid, levels_between
from ..space.outline import Outline, bounds, corners, reproject_rings
from ..space.projection import reproject
from ..space.shapes import Extent
from .cleaning import Survey, clean_survey
from .covariates import CovariateBand, read_bands
from .inputs import MapOptions, Records

_VAST = 100


@dataclass(frozen=True)
class Domain:
    """The mapped cells of a grid, as a method sees them. Workers get this, and no samples.

    Attributes:
        crs: the CRS that the method works in.
        outlines: a mapped cell is inside all of these.
        reach: a search of the samples' positions, and the greatest distance to map from them.
    """

    grid: Grid
    gis: Gis
    crs: Crs | None
    outlines: tuple[Outline, ...] = ()
    reach: tuple[Neighbourhood, float] | None = None
    covariates: tuple[CovariateBand, ...] = ()

    def mapped(self, window: Window) -> Flags:
        """Flag the cells ``(rows, columns)`` of a window that are not nodata, on every level."""
        flags = np.ones((window.rows, window.columns), bool)
        for outline in self.outlines:
            flags &= outline.covers(self.grid, window)
        if (self.reach is not None or self.crs != self.grid.crs) and flags.any():
            order = block_order(window.rows, window.columns)
            centres = self.grid.centres(order.rows + window.row, order.columns + window.column)
            near = self._near(centres)
            flags &= near[order.position]
        return flags

    def points(self, centres: Floats, level: int = 0) -> tuple[Floats, Floats]:
        """Return cell ``centres (m, 2)`` as the method's points ``(m, d)`` and covariates."""
        points = self._working(centres)[0]
        covariates = read_bands(self.gis, self.covariates, points, self.crs)
        if self.grid.levels:
            points = np.column_stack([points, np.full(len(points), self.grid.levels[level])])
        return points, covariates

    def targets(self, count: int = 4000) -> Floats:
        """Return up to ``count`` points ``(m, d)``, spread evenly over the mapped cells."""
        grid, rng = self.grid, np.random.default_rng(0)
        stride = max(1, math.ceil(math.sqrt(grid.rows * grid.columns / (64 * count))))
        rows, columns = math.ceil(grid.rows / stride), math.ceil(grid.columns / stride)
        width = grid.cell_width * grid.columns / columns
        height = grid.cell_height * grid.rows / rows
        coarse = replace(grid, cell_width=width, cell_height=height, rows=rows, columns=columns)
        row, column = np.nonzero(replace(self, grid=coarse).mapped(Window(0, 0, rows, columns)))
        cells = len(row) * grid.depth
        level, cell = np.divmod(rng.choice(cells, min(count, cells), replace=False), len(row) or 1)
        points = self._working(coarse.centres(row[cell], column[cell]))[0]
        return np.column_stack([points, np.array(grid.levels)[level]]) if grid.levels else points

    def _near(self, centres: Floats) -> Flags:
        points, near = self._working(centres)
        if self.reach is not None:
            near &= self.reach[0].around(points).distance[0] <= self.reach[1] * (1 + 1e-8)
        return near

    def _working(self, centres: Floats) -> tuple[Floats, Flags]:
        """Return the centres in the method's CRS, and flags of those that have a place there."""
        if self.crs == self.grid.crs:
            return centres, np.ones(len(centres), bool)
        points = reproject(self.gis, centres, self.grid.crs, self.crs)
        placed = np.isfinite(points).all(axis=1)
        return np.where(placed[:, None], points, 0.0), placed


@dataclass(frozen=True)
class Plan:
    """All that is decided before a method is fitted."""

    survey: Survey
    domain: Domain

    def targets(self) -> Floats:
        """Return points ``(m, d)`` that stand for the map in validation.

        They are spread over the mapped cells, or over the whole grid if none of those is found.
        """
        points = self.domain.targets(MOST_TARGETS)
        return points if len(points) else replace(self.domain, outlines=(), reach=None).targets()

    def log_grid(self, feedback: Feedback) -> None:
        """Say what the rasters will be."""
        grid = self.domain.grid
        where = f" {grid.crs.unit}, in {grid.crs.name}" if grid.crs else ""
        levels = f", on {counted(grid.depth, 'level')}" if grid.levels else ""
        feedback.info(
            f"Grid: {grid.columns} × {grid.rows} cells of {grid.cell_width:g}{where}{levels}."
        )


def plan_map(
    records: Records, options: MapOptions, gis: Gis, feedback: Feedback, *, cut: bool = False
) -> Plan:
    """Clean the samples and lay out the grid. ``cut`` is as for ``clean_survey``."""
    levels = levels_between(options.level_top, options.level_bottom, options.level_step)
    survey = clean_survey(records, options, gis, feedback, dimensions=3 if levels else 2, cut=cut)
    coords, crs = survey.samples.coords, survey.map_crs
    places = reproject(gis, coords[:, :2], survey.crs, crs)
    places = places[np.isfinite(places).all(axis=1)]
    if not len(places):
        raise CatfieldError("The samples are outside the reach of TARGET_CRS. Choose another.")
    if crs is not None and crs.geographic and np.ptp(places[:, 0] % 360) < np.ptp(places[:, 0]) - 1:
        places = np.column_stack([places[:, 0] % 360, places[:, 1]])  # across the antimeridian
    extent = sampled = bounds(places, crs)

    outlines = []
    if options.mask is not None:
        mask = replace(options.mask, crs=options.mask.crs or survey.layer_crs)
        outlines.append(Outline.of_mask(mask, crs, gis, feedback))
        extent = bounds(outlines[0].vertices, crs)
        _require_near("The mask", extent, sampled, feedback)
    if options.extent is not None:
        extent = _placed_extent(options.extent, sampled, survey.layer_crs, gis)
        _require_near("The extent", extent, sampled, feedback)
    if options.convex_hull:
        outlines.append(Outline.hull(places))
    reach = None
    if options.max_distance is not None:
        require_positive("MAX_DISTANCE", options.max_distance)
        reach = (Neighbourhood(coords[:, :2], 1), options.max_distance)

    grid = Grid.covering(extent, options.cell_size, levels)
    _check_grid(grid, coords, feedback)
    return Plan(survey, Domain(grid, gis, survey.crs, tuple(outlines), reach, survey.covariates))


def _placed_extent(extent: Extent, sampled: Extent, layer_crs: Crs | None, gis: Gis) -> Extent:
    """Return the user's extent in the rasters' CRS, which is that of ``sampled``."""
    edges = np.array([extent.left, extent.bottom, extent.right, extent.top], float)
    if not (np.isfinite(edges).all() and (edges[2:] > edges[:2]).all()):
        raise CatfieldError(
            f"The extent runs from x = {extent.left:g} to {extent.right:g} and from "
            f"y = {extent.bottom:g} to {extent.top:g}, so it has no area. Check the order."
        )
    own = extent.crs
    if own is None:
        in_degrees = layer_crs is not None and layer_crs.geographic and np.abs(edges).max() <= 360
        own = layer_crs if in_degrees or _gap(extent, sampled) > 0 else sampled.crs
    ring = reproject_rings(gis, [corners(extent)], own, sampled.crs, "The extent")[0]
    return bounds(ring, sampled.crs)


def _gap(one: Extent, other: Extent) -> float:
    across = max(one.left - other.right, other.left - one.right)
    return max(0.0, across, one.bottom - other.top, other.bottom - one.top)


def _require_near(name: str, extent: Extent, sampled: Extent, feedback: Feedback) -> None:
    """Refuse an area far from the samples, and warn of one that is only beside them."""
    gap, width = _gap(extent, sampled), _longer_side(sampled)
    if 0 < _VAST * width < _longer_side(extent) and gap == 0:
        feedback.warn(
            f"{name} ({_span(extent)}) is over {_VAST} times as wide as the samples "
            f"({_span(sampled)}). Check its CRS, and the order of its numbers."
        )
    if gap == 0:
        return
    message = (
        f"{name} ({_span(extent)}) misses the samples ({_span(sampled)}). Check its CRS, and the "
        "order of its numbers."
    )
    if gap > width:
        raise CatfieldError(message)
    feedback.warn(f"{message} The whole map is extrapolated.")


def _longer_side(extent: Extent) -> float:
    return max(extent.right - extent.left, extent.top - extent.bottom)


def _span(extent: Extent) -> str:
    return f"x {extent.left:.8g} to {extent.right:.8g}, y {extent.bottom:.8g} to {extent.top:.8g}"


def _check_grid(grid: Grid, coords: Floats, feedback: Feedback) -> None:
    if grid.rows * grid.columns == 1 and np.ptp(coords[:, :2], axis=0).any():
        feedback.warn("One cell covers the whole map. CELL_SIZE is in the rasters' unit: lower it.")
    if not levels_meet_samples(grid, coords):
        feedback.warn(
            f"The levels miss the samples' Z, which runs from {coords[:, 2].min():g} to "
            f"{coords[:, 2].max():g}. Check whether Z is a height or a depth."
        )


def levels_meet_samples(grid: Grid, coords: Floats) -> bool:
    """Tell whether a map is 2-D, or has its levels among the heights of ``coords (n, 3)``."""
    if not grid.levels:
        return True
    return bool(max(grid.levels) >= coords[:, 2].min() and min(grid.levels) <= coords[:, 2].max())
