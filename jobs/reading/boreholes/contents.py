"""What the tables of logs and collars hold, before any hole is placed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.base.feedback import Feedback
from ...space.gis import Gis
from ..tables.columns import Column
from ..tables.intervals import look_like_centimetres
from ..tables.sheet import quoted
from . import identity
from .classes import ClassColumn, class_columns
from .collars import height_by_place, height_columns, names_by_position
from .ends import Ends, read_ends
from .layout import Layout, is_row_for_each_hole, lone_layout, paired_layout
from .options import BoreholeOptions
from .output import OWN_COLUMNS
from .positions import Positions, position_columns, read_positions
from .sources.descriptions import main_materials
from .sources.files import Tables
from .sources.numbered import unfold_layers
from .sources.typed import read_depth_words, take_headings
from .table import GEOMETRY, Table
from .units import Units, choose_units, stated_unit
from .wide import unfold


@dataclass(frozen=True)
class Contents:
    """The columns that were found.

    Attributes:
        site: the table that has the ``positions`` and ``height_columns``, which may be the ``log``.
        site_names: its column of the holes' names, if it is a table of collars.
        names: the hole of each row of the log, as written.
        ends: in the result's unit.
        columns: the log's, as they go into the outputs.
    """

    log: Table
    layout: Layout
    site: Table
    site_names: int | None
    positions: Positions
    height_columns: list[int]
    names: list[str]
    ends: Ends
    units: Units
    columns: dict[str, Column]
    classes: list[ClassColumn]

    @property
    def factor(self) -> float:
        """What turns the depths as they are written into the result's."""
        return self.units.factor(self.units.depth)


def read_contents(
    gis: Gis, tables: Tables, options: BoreholeOptions, has_surface: bool, feedback: Feedback
) -> Contents:
    """Find and read the columns of the logs and the collars."""
    log, layout = _with_layout(tables.logs, options)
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
    heights = height_columns(site, pair, taken, options)
    if not (heights or has_surface or site is log):
        heights = height_by_place(site, pair, log.numbers(layout.columns[-1], "TO_FIELD"))
    feedback.step(0.3)

    depths, site_names = log.numbers(layout.columns[0], "FROM_FIELD"), None
    column = identity.given_column(log, options)
    if column is None and options.hole_field is not None:
        log.chosen("HOLE_FIELD", options.hole_field)  # which refuses it
    if site is not log:
        column, site_names = identity.shared_columns(log, site, layout.columns, options)
    elif column is None:
        column = identity.own_column(log, positions.xy, depths, [*taken, *heights, pair.x, pair.y])
    said = "numbered by their positions" if column is None else log.names[column]
    there = "" if site_names is None else f", which is {site.names[site_names]} in {site.title}"
    log.feedback.info(f"Holes: {said}{there}. For another column, set `HOLE_FIELD`.")
    if column is None:
        names = names_by_position(positions.xy)
    else:
        names = identity.names_down(log, column, depths)
    feedback.step(0.6)

    ends = read_ends(log, layout, identity.numbered(names), options)
    units = _units(log, layout, ends, [site.unit(at) for at in heights], positions, options)
    ends = ends.times(units.factor(units.depth))
    hole = "" if column is None else log.names[column]
    columns = _output_columns(log, hole)
    no_classes = [hole, *(log.names[at] for at in layout.columns)]
    classes = class_columns(columns, no_classes)
    if not (classes and classes[0].is_usable):
        columns |= main_materials(columns, log.feedback)
        classes = class_columns(columns, no_classes)
    return Contents(
        log, layout, site, site_names, positions, heights, names, ends, units, columns, classes
    )


def _with_layout(table: Table, options: BoreholeOptions) -> tuple[Table, Layout]:
    """Return a table with a row for each interval, and its columns of depths."""
    if not options.formation_fields:
        table = unfold_layers(table)
    take_headings(table)
    read_depth_words(table, options.depths == "heights")
    layout = None if options.formation_fields else paired_layout(table, options)
    if layout is None and not (options.formation_fields or is_row_for_each_hole(table)):
        layout = lone_layout(table)
    if layout is None and (unfolded := unfold(table, options)):
        table, layout = unfolded
    if layout is None:
        raise table.error(
            f"No intervals were found among {quoted(table.names, 30)}. Name their columns as "
            "`FROM_FIELD` and `TO_FIELD`, or only one of these. If this is the table of collars, "
            "give it as `COLLARS`, and the intervals as `INPUT`."
        )
    found = [f"{role} in {table.names[at]}" for role, at in vars(layout).items() if at is not None]
    table.feedback.info(f"Intervals: {', '.join(found)}.")
    table.keep_rows_with_digits(layout.columns, "If they are intervals, fill in their depths.")
    return table, layout


def _drop_notes(collars: Table, x: int) -> None:
    """Leave out the rows of a table of collars that are the header again, or a note in column x."""
    body = collars.body
    alone = np.array([sum(map(bool, row)) == bool(row[x]) for row in zip(*body.columns)])
    notes = body.repeats_header(x) | alone
    body.drop(notes, "that name no hole", "If they are holes, fill them in.", collars.feedback)


def _units(
    log: Table,
    layout: Layout,
    ends: Ends,
    of_heights: list[str | None],
    positions: Positions,
    options: BoreholeOptions,
) -> Units:
    """Settle the units. ``of_heights`` are those that the columns of heights state."""
    depth = options.depth_unit or stated_unit(log, layout.columns)
    height = (
        options.height_unit or next(iter(of_heights), None) or (depth if ends.heights else None)
    )
    units = choose_units(depth, height, positions.unit, positions.crs)
    if {units.depth, units.height, units.z} != {"m"}:
        log.feedback.info(
            f"Units: depths in {units.depth} and heights in {units.height}. Z and depth are given "
            f"in {units.z}. If not, set `DEPTH_UNIT` and `HEIGHT_UNIT`."
        )
    if of_heights and height is None and units.depth == "ft" != units.height:
        log.feedback.warn(
            "The depths are in feet, but the collars' heights have no unit and were taken as "
            "metres. Set `HEIGHT_UNIT` to say which."
        )
    soil = look_like_centimetres(log.body.header, ends.top, ends.base)
    if depth is None and soil and not ends.heights:
        log.feedback.warn(
            f"The depths reach {np.nanmax(ends.base):g} in whole numbers, and could be centimetres "
            f"(cm), but were taken as {units.depth}. Set `DEPTH_UNIT` to say which."
        )
    return units


def _output_columns(log: Table, hole: str) -> dict[str, Column]:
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
