"""All that is decided before a method is fitted: the samples, the grid and the ground."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.analysis.products import ZoneRule
from ...core.base.arrays import Floats
from ...core.base.checks import require_positive
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from ...core.search import Neighbourhood
from ...core.validation.trial import MOST_TARGETS
from ..job import Job
from ..reading.cleaning import Survey, clean_survey
from ..reading.collars import with_heights, with_holes_apart
from ..reading.inputs import Records
from ..reading.map_options import MapOptions
from ..reading.old_maps.attaching import framed, outline_to_keep, with_old_map
from ..reading.old_maps.hint import point_to_update
from ..reading.old_maps.sources import open_old_map
from ..reading.outcrops.cover import Cover
from ..reading.outcrops.spreading import spread
from ..reading.structures.attaching import with_structures
from ..reading.structures.contacts import contacts_on, with_contacts
from ..reading.structures.inputs import PickOptions
from ..reading.structures.picks import read_picks
from ..space.gis import Crs, Gis, Window
from ..space.grid import Grid, levels_between
from ..space.outline import Outline, bounds, corners, reproject_rings
from ..space.projection import reproject
from ..space.shapes import Extent
from ..storage.rasters.ground import Surface
from ..storage.rasters.layout import Product
from ..storage.rasters.legend import Legend
from ..storage.rasters.template import aligned, template_grid
from ..storage.rasters.walked import contact_metadata
from ..storage.rasters.writing import MapWriter
from .corrections import Corrections
from .domain import Domain
from .editions.previous import Previous
from .levels import Soundings, default_cell_size, model_levels, warn_of_few_deep_holes
from .terrain import Terrain, find_terrain, note_samples_above

_VAST = 100


@dataclass(frozen=True)
class Plan:
    """The clean samples, and the cells to map from them.

    ``ground_origin`` ends the sentence "The ground is …", if the domain has one.
    """

    survey: Survey
    domain: Domain
    ground_origin: str = ""
    corrections: Corrections | None = None
    previous: Previous | None = None

    @property
    def legend(self) -> Legend:
        """That of the rasters: the survey's classes, and then any that only corrections have."""
        return (self.corrections or self.survey).legend

    @property
    def contacts(self) -> Sequence[Floats]:
        """The walked contacts, as lines ``(k, 2)`` in the grid's coordinates."""
        return contacts_on(self.domain.grid, self.survey, self.domain.gis)

    def targets(self) -> Floats:
        """Return points ``(m, d)`` that stand for the map in validation.

        They are spread over the mapped cells, or over the whole grid if none of those is found.
        """
        points = self.domain.targets(MOST_TARGETS)
        unbounded = replace(self.domain, outlines=(), reach=None, ground=None, within=None)
        return points if len(points) else unbounded.targets()

    @property
    def opening_level(self) -> int:
        """The level to look at first: the middle one or, under a ground, that of the samples."""
        if self.domain.ground is not None:
            levels = self.domain.cells_at(self.survey.samples.coords)[2]
            if len(levels := np.sort(levels[levels >= 0])):
                return int(levels[len(levels) // 2])
        return self.domain.grid.depth // 2

    def writer(self, job: Job, rule: ZoneRule, extras: Mapping[str, Product]) -> MapWriter:
        """Return the writer of the rasters. It refuses a bad output before any time is spent."""
        survey, domain = self.survey, self.domain
        about = (domain.grid, survey.field_name, self.legend, rule, extras, domain.ground)
        uncorrected = None if self.corrections is None else survey.legend
        stored = contact_metadata(self.contacts, domain.grid)
        return MapWriter(job.gis, job.staging, *about, self.opening_level, uncorrected, stored)

    def log_grid(self, feedback: Feedback) -> None:
        """Say what the rasters will be."""
        grid = self.domain.grid
        where = f" {grid.crs.unit}, in {grid.crs.name}" if grid.crs else ""
        levels = f", on {counted(grid.depth, 'level')}" if grid.levels else ""
        if grid.depth > 1:
            first, last, step = grid.levels[0], grid.levels[-1], self.domain.level_step
            levels += f" from {first:g} to {last:g} in steps of {step:g}"
        feedback.info(
            f"Grid: {grid.columns} × {grid.rows} cells of {grid.cell_width:g}{where}{levels}."
        )


def plan_map(
    records: Records, options: MapOptions, gis: Gis, feedback: Feedback, *, cut: bool = False
) -> Plan:
    """Clean the samples and lay out the grid. ``cut`` is as for ``clean_survey``."""
    if (previous := Previous.of(options, gis, feedback)) is not None:
        options = previous.framed(records, options, feedback)
    levels: tuple[float, ...] = ()
    step, surface = options.level_step or 0.0, None
    if not options.boreholes:
        levels = levels_between(options.level_top, options.level_bottom, options.level_step)
    dimensions = 3 if levels or options.boreholes else 2
    if options.surface is not None:
        if dimensions == 2:
            raise CatfieldError(
                "`SURFACE` is the ground of a 3-D map, and this map is 2-D. Set the three levels, "
                "or clear `SURFACE`. A raster that should help to predict goes in `COVARIATES`."
            )
        surface = Surface.of(gis, options.surface, records.crs, feedback, records.coords)
    template, given, old = None, options, open_old_map(options, records, gis, feedback)
    if old is not None:
        records, options = framed(old, records, options, gis)
    if options.grid_like is not None and previous is None:
        template = template_grid(gis, options.grid_like, records.crs)
        options = _following(template, options)
    records = spread(records, feedback, dimensions, surface)
    if dimensions == 3:
        records = with_holes_apart(records, feedback)
        records = with_heights(records, surface, feedback, boreholes=options.boreholes)
    survey = clean_survey(records, options, gis, feedback, dimensions=dimensions, cut=cut)
    survey = with_structures(survey, options.structures, gis, feedback)
    samples, cell_size = survey.samples, options.cell_size

    extent, outlines = _area(survey, options, gis, feedback)
    reach = None
    if options.max_distance is not None:
        require_positive("MAX_DISTANCE", options.max_distance)
        reach = (Neighbourhood(survey.places, 1), options.max_distance)
    soundings = Soundings.of(records, samples) if options.boreholes else None
    if soundings and cell_size is None:
        cell_size = default_cell_size(extent, soundings, options)

    def covering(levels: tuple[float, ...]) -> Grid:
        if previous is not None:
            return previous.grid(extent if given.extent or given.mask else None, survey, levels)
        if template is None:
            return Grid.covering(extent, cell_size, levels)
        return aligned(template, extent, levels)

    grid = covering(levels)
    if grid.rows * grid.columns == 1 and np.ptp(samples.coords[:, :2], axis=0).any():
        feedback.warn("One cell covers the whole map. Lower `CELL_SIZE`, in the rasters' unit.")
    if old is not None:
        survey = with_old_map(survey, old, grid, given.colours, gis, feedback)
    elif dimensions == 2:
        point_to_update(survey, feedback)
    if previous is not None:
        previous.check_cover(survey, grid, gis, feedback)
        survey = previous.ordered(survey)
    survey = with_contacts(survey, options.structures, grid, gis, feedback)
    domain = Domain(grid, gis, survey.crs, outlines, reach, survey.covariates, step)
    cover = Cover.of(records, survey, grid, gis, feedback)
    domain = replace(domain, cover=cover, within=outline_to_keep(survey, given, feedback))

    terrain = None
    if options.boreholes or surface is not None or samples.along is not None:
        terrain = find_terrain(records, survey, grid, surface, gis, feedback, options.boreholes)
    if soundings:
        levels, step = model_levels(soundings, options, _ceiling(domain, terrain, samples.coords))
        domain = replace(domain, grid=covering(levels), level_step=step)
        if options.level_bottom is None:
            warn_of_few_deep_holes(samples, levels, feedback)
    _check_levels(domain.grid, samples.coords, feedback)
    corrections = None
    if options.corrections is not None:
        corrections = Corrections.of(options.corrections, records, survey, domain, feedback)
    plan = Plan(survey, domain, corrections=corrections)
    if terrain is not None:
        plan = _grounded(survey, domain, terrain, feedback)
    if previous is not None:
        plan = _recoded(
            replace(plan, previous=previous), previous.recoded(plan.legend, given, feedback)
        )
    return plan if options.picks is None else _with_picks(plan, options.picks, feedback)


def _recoded(plan: Plan, legend: Legend) -> Plan:
    """Return the plan with another ``legend`` of the same classes."""
    count = len(plan.survey.legend)
    own = {name: getattr(legend, name)[:count] for name in ("labels", "codes", "colours")}
    return replace(
        plan,
        survey=replace(plan.survey, legend=replace(legend, **own)),
        corrections=plan.corrections and replace(plan.corrections, legend=legend),
    )


def _following(template: Grid, options: MapOptions) -> MapOptions:
    """Return the options with the CRS of ``GRID_LIKE``, and its extent unless they give an area."""
    if options.cell_size is not None or options.target_crs is not None:
        raise CatfieldError(
            "`GRID_LIKE` sets the map's cells and its CRS. Clear `CELL_SIZE` and `TARGET_CRS`, or "
            "clear `GRID_LIKE`."
        )
    extent = options.extent or (template.extent if options.mask is None else None)
    return replace(options, extent=extent, target_crs=template.crs)


def _area(
    survey: Survey, options: MapOptions, gis: Gis, feedback: Feedback
) -> tuple[Extent, tuple[Outline, ...]]:
    """Return the map's extent, and the outlines that its cells must be inside."""
    crs = survey.map_crs
    places = reproject(gis, survey.places, survey.crs, crs)
    places = places[np.isfinite(places).all(axis=1)]
    if not len(places):
        raise CatfieldError("The samples are outside the reach of `TARGET_CRS`. Choose another.")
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
        name = "The extent" if options.grid_like is None else "The extent on `GRID_LIKE`"
        _require_near(name, extent, sampled, feedback)
    if options.convex_hull:
        outlines.append(Outline.hull(places))
    return extent, tuple(outlines)


def _ceiling(domain: Domain, terrain: Terrain | None, coords: Floats) -> float:
    """Return the highest ground over the mapped columns or, without any, the highest sample."""
    if terrain is not None:
        grid, heights = terrain.on_grid.grid, terrain.on_grid.heights
        mapped = replace(domain, grid=grid).mapped(Window(0, 0, grid.rows, grid.columns))
        if (known := mapped & np.isfinite(heights)).any():
            return float(heights[known].max())
    return float(coords[:, 2].max())


def _grounded(survey: Survey, domain: Domain, terrain: Terrain, feedback: Feedback) -> Plan:
    """Return the plan of a model that ends at the ground, or refuse one that is all in the air."""
    levels, ground = domain.grid.levels, terrain.on_grid
    highest = np.nanmax(ground.heights)
    if not domain.grid.underground(highest, np.arange(len(levels))).any():
        raise CatfieldError(
            f"The lowest level, {min(levels):g}, is above the ground, which reaches {highest:g}. "
            "Check that the levels, the points' Z and `SURFACE` are all heights, in one unit."
        )
    samples = replace(
        survey.samples, ground=terrain.over_samples, ground_is_estimated=ground.from_collars
    )
    ground = replace(ground, grid=replace(ground.grid, levels=levels))
    domain = replace(domain, ground=ground)
    note_samples_above(samples, domain, feedback)
    return Plan(replace(survey, samples=samples), domain, terrain.origin)


def _with_picks(plan: Plan, options: PickOptions, feedback: Feedback) -> Plan:
    survey, domain = plan.survey, plan.domain
    ground = domain.ground or (lambda places: np.full(len(places), np.nan))
    picks = read_picks(options, survey, domain.grid, ground, domain.gis, feedback)
    return replace(plan, survey=replace(survey, samples=survey.samples.with_picks(picks)))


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


def _check_levels(grid: Grid, coords: Floats, feedback: Feedback) -> None:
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
