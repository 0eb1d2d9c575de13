"""What the tables of logs and collars hold, before any hole is placed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....core.base.feedback import Feedback
from ...space.gis import Gis
from ..tables.columns import Column
from ..tables.names import axis_of
from ..tables.sheet import quoted
from . import identity
from .classes import ClassColumn, class_columns
from .collars import height_by_place, height_columns, names_by_position
from .intervals import Ends, read_ends
from .layout import (
    Layout,
    chained_layout,
    is_row_for_each_hole,
    lone_layout,
    paired_layout,
    thickness_column,
)
from .options import BoreholeOptions
from .output import OWN_COLUMNS
from .positions import Positions, position_columns, read_positions
from .sources.descriptions import main_materials
from .sources.numbered import unfold_layers
from .sources.tables import Tables
from .sources.typed import read_depth_words, take_headings
from .table import GEOMETRY, Table
from .units import Units, choose_units, look_like_centimetres
from .wide import unfold


@dataclass(frozen=True)
class Contents:
    """The columns that were found.

    Attributes:
        site: the table that has the ``positions`` and ``height_columns``, which may be the ``log``.
        site_names: its column of the holes' names, if it is a table of collars.
        names: the hole of each row of the log, as written.
        ends: in the result's unit.
        hole: the name of the log's column of holes, or "".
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
    hole: str

    @cached_property
    def outputs(self) -> tuple[dict[str, Column], list[ClassColumn]]:
        """The log's columns as they go into the outputs, and those that could be the class."""
        log, columns = self.log, _output_columns(self.log, self.hole)
        no_classes = [self.hole, *(log.names[at] for at in self.layout.columns)]
        classes = class_columns(columns, no_classes)
        if not (classes and classes[0].is_usable):
            columns |= main_materials(columns, log.feedback)
            classes = class_columns(columns, no_classes)
        return columns, classes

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
    return contents_of(log, layout, site, positions, heights, options)


def contents_of(
    log: Table,
    layout: Layout,
    site: Table,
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

    ends = read_ends(log, layout, identity.numbered(names), options)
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
    ends = ends.times(units.factor(units.depth))
    why = "its values tell the holes apart" if site is log else "the tables share its values"
    log.give(column, "hole", why)
    site.give(site_names, "hole", why)
    for part, at in zip(("easting", "northing"), positions.columns):
        site.give(at, part, "its name" if axis_of(site.names[at]) else "its values")
    for part, at in vars(layout).items():
        log.give(at, part, unit=units.depth)
    hole = "" if column is None else log.names[column]
    return Contents(log, layout, site, site_names, positions, heights, names, ends, units, hole)


def _with_layout(table: Table, options: BoreholeOptions) -> tuple[Table, Layout]:
    """Return a table with a row for each interval, and its columns of depths."""
    if not options.formation_fields:
        table = unfold_layers(table)
    take_headings(table)
    read_depth_words(table, options.depths == "heights")
    layout = None if options.formation_fields else paired_layout(table, options)
    if layout is None and not options.formation_fields and thickness_column(table) is None:
        layout = chained_layout(table)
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
