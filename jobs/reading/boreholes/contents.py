"""What the tables of logs and collars hold, before any hole is placed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.feedback import Feedback
from ...space.gis import Gis, MapFile
from ...storage.rasters.ground import Surface
from ..tables.columns import Column
from ..tables.names import axis_of
from ..tables.units import METRES
from . import identity
from .classes import ClassColumn, class_columns
from .collars import names_by_position
from .intervals import Ends, read_ends
from .layouts.choice import choose_layout, given_layout
from .layouts.ground import height_columns
from .layouts.layout import HEIGHTS, LogLayout
from .layouts.trial import LogTrial
from .layouts.two_ends import End, two_ends
from .layouts.wide import unfold
from .options import BoreholeOptions
from .output import OWN_COLUMNS
from .positions import Positions, position_columns, read_positions, unit_of_crs
from .sources.descriptions import main_materials
from .sources.numbered import unfold_layers
from .sources.tables import Tables
from .sources.typed import read_depth_words, take_headings
from .table import GEOMETRY, ROWS_JUDGED, LogTable
from .units import Units, choose_units, look_like_centimetres, name_unused_units, state_units


@dataclass(frozen=True)
class Contents:
    """The columns that were found.

    Attributes:
        site: the table that has the ``positions`` and ``height_columns``, which may be the ``log``.
        site_names: its column of the holes' names, if it is a table of collars.
        names: the hole of each row of the log, as written.
        ends: in the result's unit.
        hole: the name of the log's column of holes, or "".
        lower: where rows give both their ends, the lower ``xy (n, 2)`` and the heights' columns.
    """

    log: LogTable
    layout: LogLayout
    site: LogTable
    site_names: int | None
    positions: Positions
    height_columns: list[int]
    names: list[str]
    ends: Ends
    units: Units
    hole: str
    lower: tuple[Floats, int, int] | None = None

    @cached_property
    def outputs(self) -> tuple[dict[str, Column], list[ClassColumn]]:
        """The log's columns as they go into the outputs, and those that could be the class."""
        log, columns = self.log, _output_columns(self.log, self.hole)
        no_classes = [self.hole, *(name for name, own in log.parts.items() if own[0] != "class")]
        classes = class_columns(columns, no_classes, self.names)
        if not (classes and classes[0].is_usable):
            columns |= main_materials(columns, log.feedback)
            classes = class_columns(columns, no_classes, self.names)
        return columns, classes

    @property
    def factor(self) -> float:
        """What turns the depths as they are written into the result's."""
        return self.units.factor(self.units.depth)


def read_contents(
    gis: Gis, tables: Tables, options: BoreholeOptions, surface: MapFile | None, feedback: Feedback
) -> Contents:
    """Find and read the columns of the logs and the collars."""
    log, layout, two, varying = _with_layout(tables, options, surface is not None)
    site = log if tables.collars is None else tables.collars
    taken = layout.columns if site is log else []
    pair = position_columns(site, taken, site is not log)
    if site is not log:
        _drop_notes(site, pair.x)
        if options.hole_field is None and "HOLE_FIELD" not in log.known:
            identity.join_keys(
                site, pair, [log] if tables.surveys is None else [log, tables.surveys]
            )
    positions = read_positions(site, pair, gis)
    if two is not None:
        heights = [] if layout.sense.from_datum else [two[0].z]
    else:
        ground = None if surface is None else _surface_at(gis, surface, positions, feedback)
        heights = height_columns(site, pair, layout, taken, varying, ground, options)
    feedback.step(0.3)
    found = contents_of(log, layout, site, positions, heights, options)
    if two is None:
        return found
    lower = read_positions(log, two[1].pair, gis)
    for at in (*lower.columns, *{two[0].z, two[1].z} - set(layout.columns)):
        log.give(at, "place of an end", "rows begin where the last one ends")
    return replace(found, lower=(lower.xy, two[0].z, two[1].z))


def contents_of(
    log: LogTable,
    layout: LogLayout,
    site: LogTable,
    positions: Positions,
    heights: list[int],
    options: BoreholeOptions,
) -> Contents:
    """Read the holes' names, the rows' ends and their units, once the other columns are known."""
    depths, site_names = log.numbers(layout.columns[0], "FROM_FIELD"), None
    column = identity.given_column(log, options)
    if column is None and options.hole_field is not None:
        log.chosen("HOLE_FIELD", options.hole_field)  # which refuses it
    if site is not log:
        column, site_names = identity.shared_columns(log, site, layout.columns, options)
    elif column is None:
        taken = [*layout.columns, *heights, *positions.columns]
        column = identity.own_column(log, positions.xy, depths, taken)
    said = "numbered by their positions" if column is None else log.names[column]
    there = "" if site_names is None else f", which is {site.names[site_names]} in {site.title}"
    log.feedback.info(f"Holes: {said}{there}. For another column, set `HOLE_FIELD`.")
    if column is None:
        names = names_by_position(positions.xy, depths, log.numbers(layout.base, "TO_FIELD"))
    else:
        names = identity.names_down(log, column, depths)
    log.feedback.step()

    def collar_rows() -> Integers:
        quiet = log.feedback.part(0, 0, quiet=True)
        return identity.match(names, site.body.columns[site_names or 0], quiet)

    kind = "height" if layout.sense.from_datum else "depth"
    state_units(site, [] if options.height_unit else heights, "height")
    for own in () if options.depth_unit else dict.fromkeys([kind, "depth"]):
        state_units(log, layout.columns, own)
    if site is not log and not options.depth_unit:
        state_units(log, layout.columns, kind, site, collar_rows)
    unit = None if layout.total is None else site.unit(layout.total)
    if unit and not any(map(log.unit, layout.columns)):  # they end at it, so they share its unit
        log.units |= {log.names[at]: unit for at in layout.columns}
    ends = read_ends(log, layout)
    of_heights = [site.unit(at) for at in heights]
    as_heights = ends.heights and not any(of_heights[:1])
    units = choose_units(
        log, layout.columns, None if as_heights else of_heights, positions, options
    )
    if not (units.stated or ends.heights) and look_like_centimetres(
        log.body.header, ends.top, ends.base
    ):
        log.feedback.warn(
            f"The depths reach {np.nanmax(ends.base):g} in whole numbers, and could be centimetres "
            f"(cm), but were taken as {units.depth}. Set `DEPTH_UNIT` to say which."
        )
    if options.depth_unit is None and units.depth != "ft" != units.height:
        for table in [log] if site is log else [log, site]:
            name_unused_units(table)
    ends = ends.times(units.factor(units.depth))
    why = "its values tell the holes apart" if site is log else "the tables share its values"
    log.give(column, "hole", why)
    site.give(site_names, "hole", why)
    for part, at in zip(("easting", "northing"), positions.columns):
        site.give(at, part, "its name" if axis_of(site.names[at]) else "its values")
    for part, at in layout.parts.items():
        log.give(at, part, layout.why, units.depth)
    hole = "" if column is None else log.names[column]
    return Contents(log, layout, site, site_names, positions, heights, names, ends, units, hole)


def _with_layout(
    tables: Tables, options: BoreholeOptions, has_surface: bool
) -> tuple[LogTable, LogLayout, tuple[End, End] | None, list[int]]:
    """Return a table with a row for each interval, and its columns of depths.

    Then come its columns of both ends' places, if it has them, and those that no collar can be in.
    """
    collars = tables.collars
    table = tables.logs if options.formation_fields else unfold_layers(tables.logs)
    take_headings(table)
    read_depth_words(table, options.depths == "heights")
    two = two_ends(table) if collars is None and options.z_field is None else None
    trial, given = LogTrial(table, collars or table, options), given_layout(table, options)
    has_rows = given.columns or trial.named_pairs or two or not trial.row_each
    if (options.formation_fields or not has_rows) and (unfolded := unfold(trial, has_surface)):
        table, given = unfolded
        trial = LogTrial(table, collars or table, options)
    if two is None or given.columns or any(two[0].z not in pair for pair in trial.named_pairs):
        layout = choose_layout(trial, given)
    else:
        layout = LogLayout(two[0].z, two[1].z, sense=HEIGHTS, why="the rows give both their ends")
    table.keep_rows_with_digits(layout.columns, "If they are intervals, fill in their depths.")
    no_collars = [*trial.varying, *([] if trial.key is None else [trial.key])]
    return table, layout, two, no_collars if collars is None else []


def _surface_at(gis: Gis, file: MapFile, positions: Positions, feedback: Feedback) -> Floats:
    """Return the surface's heights in metres at the first rows' positions, or NaN."""
    xy, crs = positions.xy[:ROWS_JUDGED], positions.crs
    surface = Surface.of(gis, file, crs, feedback.part(0, 0, quiet=True))
    placed, heights = np.isfinite(xy).all(axis=1), np.full(len(xy), np.nan)
    heights[placed] = surface(xy[placed]) if placed.any() else np.nan
    return heights * METRES["m" if crs is None else unit_of_crs(crs)]


def _drop_notes(collars: LogTable, x: int) -> None:
    """Leave out the rows of a table of collars that are the header again, or a note in column x."""
    body = collars.body
    alone = np.array([sum(map(bool, row)) == bool(row[x]) for row in zip(*body.columns)])
    notes = body.repeats_header(x) | alone
    body.drop(notes, "that name no hole", "If they are holes, fill them in.", collars.feedback)


def _output_columns(log: LogTable, hole: str) -> dict[str, Column]:
    """Return the log's typed columns, under names that the outputs' own columns leave free."""
    typed, columns = log.typist.columns(), {}
    for name, column in typed.items():
        if name in GEOMETRY or (name == hole and name.casefold() == "hole"):
            continue
        own = name
        while own.casefold() in OWN_COLUMNS or (own != name and own in typed):
            own = f"log_{own}"
        if own != name:
            log.feedback.info(f"The column {name} is called {own} in the outputs.")
        columns[own] = column
    return columns
