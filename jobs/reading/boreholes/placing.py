"""Placing the holes in space, and finding each row's interval along its hole."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.logs import Logs
from ...space.gis import Gis, MapFile
from ...storage.rasters.ground import Surface
from ..namesakes import in_metres, split_by_place
from . import collars as at_top
from . import desurveyed, heights, identity
from .checks import Checks, placed_holes
from .collars import Collars
from .contents import Contents
from .intervals import Ends, around_samples, close_last, complete, least_by_hole
from .options import BoreholeOptions
from .output import round_step, usual_step
from .surveys import read_paths
from .table import LogTable
from .units import map_scales, state_units


@dataclass(frozen=True)
class Placement:
    """The holes, the hole ``(n,)`` of each row of the log or -1, and the rows' ends as depths."""

    collars: Collars
    holes: Logs
    of_row: Integers
    ends: Ends
    are_samples: bool = False


def place_by_collars(
    gis: Gis,
    found: Contents,
    survey: LogTable | None,
    surface: MapFile | None,
    options: BoreholeOptions,
    feedback: Feedback,
) -> Placement:
    """Hang each hole from its collar, along its survey."""
    log, ends, crs, xy = found.log, found.ends, found.positions.crs, found.positions.xy
    if found.site_names is None:
        collars = at_top.collars_in_log(log, found.names, xy)
        of_row = collars.of_row
        row_depths = np.zeros(len(log)) if ends.heights else np.fmin(ends.top, ends.base)
    else:
        collars = at_top.read_collars(found.site, found.site_names, xy)
        of_row, row_depths = identity.match(found.names, collars.names, log.feedback), None
    identity.point_out_twins(collars.names, found.site.feedback)
    of_row = placed_holes(log, found.names, of_row, collars)
    paths = read_paths(collars, survey, row_depths, found.units, options, feedback)
    ground = None if surface is None else Surface.of(gis, surface, crs, feedback)
    z = _collar_heights(found, collars, of_row, ground, options.drape, feedback)
    if ends.heights:
        holes = np.maximum(of_row, 0)
        drops = ((z[holes] + own).round(9) for own in (ends.top, ends.base))
        top, base = (paths.depths_below(holes, own) for own in drops)
        ends = Ends(top, base, ends.thickness, heights=False)
    scales = map_scales(gis, collars.xy, crs, found.units)
    placed = Logs.unlogged(np.column_stack([collars.xy, z]), paths, collars.names, scales)
    return Placement(collars, placed, of_row, ends, found.layout.samples)


def place_by_rows(gis: Gis, found: Contents, options: BoreholeOptions) -> Placement | None:
    """Run the holes through their rows' own positions, or return None if they have none."""
    log, ends, xy, crs = found.log, found.ends, found.positions.xy, found.positions.crs
    samples = found.layout.samples
    if found.site is not log or (ends.heights and not (samples or found.lower)):
        return None
    collars = at_top.collars_by_name(log, found.names, xy)
    if any(len(collars.differ(axis)) for axis in xy.T) and (
        apart := split_by_place(
            found.names, in_metres(xy, crs), ends.top, not ends.heights, None, log.feedback
        )
    ):
        found.names[:] = apart
        collars = at_top.collars_by_name(log, found.names, xy)
    holes, scales = collars.of_row, map_scales(gis, collars.xy, crs, found.units)
    across = np.nan_to_num(xy - collars.xy[holes]) / scales[holes]
    if found.lower is not None:
        upper, lower = ((own - collars.xy[holes]) / scales[holes] for own in (xy, found.lower[0]))
        points, depths = _both_ends(found, holes, upper, lower)
        two = depths.reshape(-1, 2).round(9)
        top, base = np.where(two[:, :1] > two[:, 1:], two[:, ::-1], two).T
        ends = Ends(top, base, ends.thickness, heights=False)
    elif ends.heights:
        points = np.column_stack([across, -ends.top])
        depths = desurveyed.distances_down(holes, points)
    elif "Z_FIELD" in log.known:  # by the format, each row's own height at its top
        z = log.numbers(log.chosen("Z_FIELD", None), "Z_FIELD")
        points = np.column_stack([across, z * found.units.factor(found.units.height)])
        depths = ends.top
    elif options.collar_field is None and (own := _own_heights(found, holes, across)):
        points, depths = own
    else:
        return None
    through = holes if found.lower is None else np.repeat(holes, 2)
    paths, starts = desurveyed.paths_through(len(collars), through, depths, points)
    starts[:, :2] = collars.xy + starts[:, :2] * scales
    collars = replace(collars, xy=starts[:, :2])
    identity.point_out_twins(collars.names, log.feedback)
    holes = placed_holes(log, found.names, holes, collars)
    placed = Logs.unlogged(starts, paths, collars.names, scales)
    ends = replace(ends, top=depths, heights=False) if samples else ends
    return Placement(collars, placed, holes, ends, samples)


def checked_logs(
    found: Contents, placement: Placement, options: BoreholeOptions, *, of_samples: bool = False
) -> tuple[Logs, float]:
    """Return the intervals that can be used, and the step of their points in the logs' unit.

    In a table ``of_samples`` an interval may be a point, and the usual one is not cut.
    """
    log, collars, holes, ends = found.log, placement.collars, placement.of_row, placement.ends
    checks, metre = Checks(log, collars, found.factor), found.units.factor("m")
    if placement.are_samples:
        log.feedback.info("Each row is a sample, and gives one point whatever the `STEP`.")
        if len(lost := np.flatnonzero((holes >= 0) & np.isnan(ends.top))):
            log.feedback.warn(f"Left out {log.rows(lost)}, without a height.")
        logs = around_samples(placement.holes, holes, ends.top)
        checks.too_deep(logs, metre)
        return logs, 0.0
    totals = _totals(found, collars, options)
    logs = complete(placement.holes, log, found.layout, ends, holes, totals)
    lengths = logs.lengths[~checks.too_deep(logs, metre)] / found.factor
    usual = (round_step if of_samples else usual_step)(lengths) or 1.0
    step = usual if options.step is None else options.step
    logs = close_last(log, logs, collars, min(usual, step or usual), found.factor)
    logs = checks.usable(logs, keep_points=of_samples)
    checks.warn_of_misfits(logs, totals)
    return logs, step


def _both_ends(
    found: Contents, holes: Integers, upper: Floats, lower: Floats
) -> tuple[Floats, Floats]:
    """Return the points ``(2n, 3)`` of each row's top and then its base, and their depths.

    ``upper`` and ``lower (n, 2)`` are their offsets from the holes' first rows.
    """
    log, ends, units = found.log, found.ends, found.units
    z = [log.numbers(at, "COLLAR_FIELD") for at in (found.lower or ())[1:]]
    points = np.column_stack([upper, z[0], lower, z[1]]).reshape(-1, 3)
    points[:, 2] *= units.factor(units.height)
    if not ends.heights:
        return points, np.column_stack([ends.top, ends.base]).ravel()
    log.feedback.info("Each row gives both its ends, and the holes run through those.")
    holes = np.repeat(holes, 2)
    depths = desurveyed.distances_down(holes, points)
    return points, depths - least_by_hole(depths, holes, holes.max() + 1)[holes]


def _own_heights(found: Contents, holes: Integers, across: Floats) -> tuple[Floats, Floats] | None:
    """Return the rows' points ``(n, 3)`` and depths, if a height follows them down the holes."""
    log, ends, units = found.log, found.ends, found.units
    candidates = [(ends.top + ends.base) / 2, ends.top, ends.base]
    for at in sorted(found.height_columns, key=lambda at: -len(set(log.body.columns[at]))):
        z = log.numbers(at, "COLLAR_FIELD") * units.factor(units.height)
        points = np.column_stack([across, z])
        if (depths := desurveyed.fitting_depths(holes, points, candidates)) is not None:
            log.feedback.info(
                f"{log.names[at]} follows the rows down the holes, so the holes run through the "
                "rows' own positions. If it is the collar's height, name it as `COLLAR_FIELD`."
            )
            return points, depths
    return None


def _collar_heights(
    found: Contents,
    collars: Collars,
    of_row: Integers,
    ground: Surface | None,
    drape: bool,
    feedback: Feedback,
) -> Floats:
    """Return a height ``(h,)`` for each hole that has a log."""
    if found.log.options.heights == "depth":
        return np.zeros(len(collars))
    units, logged = found.units, np.isin(np.arange(len(collars)), of_row)
    own = at_top.read_heights(collars, found.height_columns) * units.factor(units.height)
    if ground is None:
        heights.warn_of_other_datum(collars, own, logged, units.factor("m"), feedback)
        z = own
    else:
        kept = np.full(len(own), np.nan) if drape else own
        z = heights.from_surface(collars, kept, logged, ground, units.factor("m"), feedback)
        z = np.where(np.isnan(z), own, z)
    if found.ends.heights:
        highest = -least_by_hole(found.ends.top, of_row, len(collars))
        if (np.isnan(z) & np.isfinite(highest)).any():
            feedback.info("A hole without a collar height begins at its highest top.")
        z = np.where(np.isnan(own), np.fmax(z, highest), z)
        if np.isnan(z).all():
            raise CatfieldError(
                "The bases are heights, and nothing says where the holes begin. Give a `SURFACE` "
                "or a `COLLAR_FIELD`."
            )
    return heights.from_neighbours(collars, z, logged, feedback)


def _totals(found: Contents, collars: Collars, options: BoreholeOptions) -> Floats:
    """Return the holes' total depths ``(h,)``, with NaN for those that are not given."""
    site, units = found.site, found.units
    column = at_top.total_depth_column(collars, site is not found.log, options)
    state_units(site, [] if column is None else [column], "depth")
    unit = options.depth_unit or (None if column is None else site.unit(column)) or units.depth
    return collars.first(site.numbers(column, "TOTAL_DEPTH_FIELD")) * units.factor(unit)
