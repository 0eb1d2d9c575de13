"""The third coordinate of a table of samples: heights, depths below a collar, or intervals.

Here it is decided whether a table has intervals at all. The reader of boreholes then reads them.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import fields, replace
from functools import cached_property

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import PARAMETER, CatfieldError
from ..space.gis import Gis
from .boreholes.contents import contents_of
from .boreholes.layouts.choice import choose_layout, given_layout, readings
from .boreholes.layouts.layout import LogLayout
from .boreholes.layouts.trial import LogTrial
from .boreholes.options import BoreholeOptions
from .boreholes.output import cut
from .boreholes.placing import checked_logs, place_by_collars, place_by_rows
from .boreholes.positions import Positions
from .boreholes.table import About, LogTable
from .boreholes.units import choose_units
from .tables import holes
from .tables.names import matching
from .tables.options import TableOptions

_PARAMETERS = [each.name for each in fields(TableOptions)]


class Referring(About):
    """Says where to find a parameter that only the reader of boreholes has."""

    def info(self, message: str) -> None:
        super().info(_referred(message))

    def warn(self, message: str) -> None:
        super().warn(_referred(message))


def _referred(message: str) -> str:
    foreign = [name for name in PARAMETER.findall(message) if name.lower() not in _PARAMETERS]
    return f"{message} For {foreign[0]}, use {holes.BOREHOLE_READER}." if foreign else message


class HeightReader:
    """``qualifiers`` are the further words in the names of x and y, which Z's may have too."""

    def __init__(self, table: LogTable, positions: Positions, qualifiers: Collection[str]) -> None:
        self._table, self._positions, self._qualifiers = table, positions, qualifiers
        self._body, self._typist, self._names = table.body, table.typist, table.names
        self._options, self._feedback, self._xy = table.options, table.feedback, positions.xy
        shared = {each.name for each in fields(BoreholeOptions)} & set(_PARAMETERS)
        self._of_logs = BoreholeOptions(**{name: getattr(table.options, name) for name in shared})

    def read(self, gis: Gis) -> tuple[Integers, Floats] | None:
        """Return the row ``(m,)`` and the place ``(m, 3)`` of each point, or None without a Z."""
        if self._options.z_field is None and (layout := self._layout()):
            return self._along_holes(layout, gis)
        if self._options.z_field is None and self._options.step is not None:
            raise CatfieldError(
                "`STEP` is set, but no intervals were found. Name their columns as "
                "`FROM_FIELD` and `TO_FIELD`."
            )
        if (found := self._points()) is None:
            return None
        z, needs = found
        cure = "Fill them in, or set `HEIGHTS`: depth needs no collar, and none gives 2-D points."
        unknown = np.isnan(z) & np.isfinite(self._xy).all(axis=1)
        replace(self._body).drop(unknown, f"without a value in {needs}", cure, self._feedback)
        return np.arange(len(z)), np.column_stack([self._xy, z])

    def _along_holes(self, layout: LogLayout, gis: Gis) -> tuple[Integers, Floats]:
        """Return the points of intervals, in the order of the table's rows."""
        table, options, flat = self._table, self._of_logs, self._options.heights == "depth"
        layout = choose_layout(self._trial, layout)
        heights = [] if flat else [at for at in self._collars() if at not in layout.columns]
        found = contents_of(table, layout, table, self._positions, heights, options)
        placed = place_by_rows(gis, found, options)
        if placed is None:
            placed = place_by_collars(gis, found, None, None, options, self._feedback)
        else:  # the rows are points already
            options = replace(options, step=options.step or 0.0)
        logs, step = checked_logs(found, placed, options, of_samples=True)
        logs = logs.only(np.argsort(logs.rows))
        within, depths = cut(logs, step, found.factor, self._feedback)
        return logs.rows[within], logs.at(logs.holes[within], depths)

    def _given(self, option: str) -> int | None:
        return self._table.chosen(option, getattr(self._options, option.lower()))

    def _numeric(self, columns: list[int]) -> list[int]:
        return list(filter(self._typist.is_length, columns))

    @cached_property
    def _trial(self) -> LogTrial:
        return LogTrial(self._table, self._table, self._of_logs)

    @cached_property
    def _holes(self) -> Integers:
        return holes.hole_numbers(self._body, self._xy)

    def _is_stacked(self, depth: float = 0) -> bool:
        """Tell whether some rows share a hole, and holes have at least ``depth`` on average."""
        count = len(np.unique(self._holes))
        return count < len(self._xy) >= depth * count

    def _layout(self) -> LogLayout | None:
        """Return the columns of the intervals' tops and bases, of which one may be lacking."""
        header = self._body.header
        if (given := given_layout(self._table, self._of_logs)).columns:
            return given
        pairs = [pair for pair in holes.interval_columns(header) if self._table.numeric(pair)[1:]]
        if pairs and self._numeric(list(pairs[0]))[1:]:
            return None if self._is_range(*pairs[0]) else LogLayout(*pairs[0])
        for first, last in holes.interval_columns(header)[:1]:
            self._feedback.warn(
                f"{self._names[first]} and {self._names[last]} are not all numbers, so were not "
                "read as intervals. If they are depths, set `FROM_FIELD` and `TO_FIELD`."
            )
            return None
        bases = self._numeric(holes.base_columns(header))
        if bases and self._is_stacked():
            depths = self._typist.numbers(bases[0], "TO_FIELD")
            upper, lower = holes.successive(self._holes, depths)
            in_order = (depths[lower] > depths[upper]) & (lower > upper)
            if len(upper) and in_order.all():
                return LogLayout(base=bases[0])
        # Values alone show intervals only where the rows would otherwise lie at their collars.
        if self._options.heights != "auto" or not self._share_collars():
            return None
        layout = next((own for _, own in readings(self._trial, LogLayout())), LogLayout())
        if len(layout.ends) < 2 or np.nanmin(self._table.sample(layout.ends[0])) != 0:
            return None
        self._feedback.warn(
            f"{' and '.join(self._names[at] for at in layout.columns)} run from 0 down each hole, "
            "so they are taken as depths. If they are not, name the height as `Z_FIELD`."
        )
        return layout

    def _share_collars(self) -> bool:
        """Tell whether there are heights, and all are the same throughout each hole."""
        if not (collars := self._collars()):
            return False
        upper, lower = holes.successive(self._holes, np.zeros(len(self._xy)))
        heights = map(self._height, collars)
        return len(upper) > 0 and all((z[upper] == z[lower]).all() for z in heights)

    def _is_range(self, first: int, last: int) -> bool:
        """Tell other ranges, such as the water's depth along a tow, from intervals down holes."""
        if self._options.step is not None or self._options.collar_field is not None:
            return False
        start, end = (self._typist.numbers(at, "FROM_FIELD") for at in (first, last))
        towed = first in matching(holes.START_DEPTH, self._body.header)
        vague = first in matching(holes.VAGUE_TOP, self._body.header)
        either_way = (end < start).any() and (end > start).any()
        afloat = not (start == 0).any() and (vague or (towed and not self._collars()))
        stacked = self._is_stacked() and not towed
        chained = 2 * (start[1:] == end[:-1]).sum() >= len(start)
        if stacked or chained or not (either_way or afloat):
            return False
        tell = self._feedback.info if towed else self._feedback.warn
        tell(
            f"{self._names[first]} and {self._names[last]} do not run down holes, so were not "
            "read as intervals. If they are, set `FROM_FIELD` and `TO_FIELD`."
        )
        return True

    def _collars(self) -> list[int]:
        if (given := self._given("COLLAR_FIELD")) is not None:
            return [given]
        return self._numeric(holes.collar_columns(self._body.header, self._qualifiers))

    def _points(self) -> tuple[Floats, str] | None:
        """Return the Z ``(n,)`` of rows that are each one point, and the columns that it needs."""
        options, header = self._options, self._body.header
        column, collar = self._given("Z_FIELD"), self._given("COLLAR_FIELD")
        depths = self._numeric(matching(holes.DEPTH, header)) if column is None else [column]
        if options.heights == "depth" or collar is not None:
            if not depths:
                cause = "`HEIGHTS` is set to depth" if collar is None else "`COLLAR_FIELD` is set"
                raise CatfieldError(
                    f"{cause}, but no intervals and no column of depths were found. Name the "
                    "depth as `Z_FIELD`, or the intervals as `FROM_FIELD` and `TO_FIELD`."
                )
            return self._below(depths[0], collar)
        if column is None and depths and (collar := self._shared_collar(depths[0])) is not None:
            self._feedback.warn(
                f"{self._names[collar]} is the same down each hole, so each row is a point at its "
                f"{self._names[depths[0]]} below that. If that is the base of an interval, name "
                "it as `TO_FIELD`."
            )
            return self._below(depths[0], collar)
        if column is None:
            column = next(iter(self._numeric(holes.height_columns(header, self._qualifiers))), None)
        if column is None:
            return None
        name, z = self._names[column], self._typist.numbers(column, "Z_FIELD")
        if options.z_field is None and np.isnan(z).any():
            self._feedback.info(
                f"The points are 2-D, as {name} has gaps. To use it, set `Z_FIELD`."
            )
            return None
        self._feedback.info(f"Z: {name}.")
        if options.z_field is None and self._share_collars() and self._is_stacked(2):
            self._feedback.warn(
                f"Rows share their position and their {name}, and no depths were found. For "
                "boreholes, set `FROM_FIELD` and `TO_FIELD`, or `Z_FIELD` and `COLLAR_FIELD`."
            )
        return z, name

    def _shared_collar(self, depth: int) -> int | None:
        """Return the height that rows at several depths share, if no height is their own."""
        if not self._share_collars():
            return None
        collar, depths = self._collars()[0], self._typist.numbers(depth, "Z_FIELD")
        upper, lower = holes.successive(self._holes, depths)
        whole = np.isfinite(depths + self._height(collar)).all() and (depths >= 0).all()
        return collar if whole and (depths[lower] > depths[upper]).any() else None

    def _below(self, column: int, collar: int | None) -> tuple[Floats, str]:
        name, depths = self._names[column], self._typist.numbers(column, "Z_FIELD")
        stated = [] if collar is None else [self._table.unit(collar)]
        units = choose_units(self._table, [column], stated, self._positions, self._of_logs)
        depths = depths * units.factor(units.depth)
        if collar is None:
            self._feedback.info(f"Z: minus {name}.")
            return 0.0 - depths, name
        if (depths < 0).any() and not (depths > 0).any():
            self._feedback.warn(f"{name} is never positive, so it is taken to count downwards.")
            depths = -depths
        self._feedback.info(f"Z: the collar height {self._names[collar]}, less {name}.")
        z = self._height(collar) * units.factor(units.height) - depths
        return z, f"{name} or {self._names[collar]}"

    def _height(self, column: int) -> Floats:
        return self._typist.numbers(column, "COLLAR_FIELD")
