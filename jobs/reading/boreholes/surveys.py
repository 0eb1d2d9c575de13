"""The holes' directions: from a survey, or from a dip and an azimuth at the collar."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ....core.desurvey import Paths, directions
from ..tables import holes as usual
from ..tables.names import matching
from ..tables.sheet import quoted
from . import names
from .angles import angle_columns, degrees
from .collars import Collars, first_known
from .identity import match, shared_columns
from .options import BoreholeOptions
from .table import LogTable, in_full
from .units import Units, state_units

_SAID = {
    "negative": "from the horizontal, and down is negative",
    "positive": "from the horizontal, and down is positive",
    "down": "from the horizontal, and down whatever its sign",
    "from_vertical": "from the vertical, so 0 is straight down",
}
_SHARP = 30.0  # degrees between one station and the next
_NEARLY_VERTICAL = 89.0


@dataclass(frozen=True)
class _Stations:
    """``holes (s,)``, ``depths (s,)`` and ``tangents (s, 3)``."""

    holes: Integers
    depths: Floats
    tangents: Floats

    def only(self, kept: Flags) -> _Stations:
        return _Stations(self.holes[kept], self.depths[kept], self.tangents[kept])

    def then(self, other: _Stations) -> _Stations:
        pairs = zip(vars(self).values(), vars(other).values())
        return _Stations(*map(np.concatenate, pairs))


_NONE = _Stations(np.empty(0, np.intp), np.empty(0), np.empty((0, 3)))


def read_paths(
    collars: Collars,
    survey: LogTable | None,
    row_depths: Floats | None,
    units: Units,
    options: BoreholeOptions,
    feedback: Feedback,
) -> Paths:
    """Return the holes' paths. A survey's station at the top comes before the collar's angles.

    ``row_depths (n,)`` are those of the collars' rows, if these are the logs'.
    """
    stations = _at_collars(collars, row_depths, survey is not None, options)
    if survey is not None:
        surveyed = _surveyed(survey, collars, units, options)
        begun = np.isin(stations.holes, surveyed.holes[surveyed.depths <= 0])
        stations = stations.only(~begun).then(surveyed)
        bare = np.setdiff1d(np.arange(len(collars)), stations.holes)
        if len(bare) and not survey.known:  # AGS lists only the holes that are inclined
            feedback.warn(
                f"Took as vertical {counted(len(bare), 'hole')} without a survey: "
                f"{collars.spelt(bare)}."
            )
    paths = Paths(len(collars), stations.holes, stations.depths, stations.tangents)
    inclined = np.unique(stations.holes[stations.tangents[:, 2] > -1])
    feedback.info(
        f"Inclined holes: {len(inclined):,}, placed by minimum curvature."
        if len(inclined)
        else "All holes are vertical."
    )
    if len(sharp := np.flatnonzero(np.degrees(paths.turns).round() > _SHARP)):
        said = [
            f"{collars.names[paths.holes[at]]}, {np.degrees(paths.turns[at]):.0f}° from "
            f"{paths.depths[at]:g} to {paths.depths[at + 1]:g}"
            for at in sharp
        ]
        feedback.warn(
            f"The survey turns by more than {_SHARP:g}° between two stations: "
            f"{in_full(said, 'turns', feedback)}. Check the dips and azimuths there."
        )
    return paths


def _at_collars(
    collars: Collars, row_depths: Floats | None, has_survey: bool, options: BoreholeOptions
) -> _Stations:
    table = collars.table
    dip, azimuth = angle_columns(table, None if has_survey else options)
    if dip is None:
        return _NONE
    dips, depths = degrees(table, dip, "DIP_FIELD"), np.zeros(len(table))
    if row_depths is not None and len(collars.differ(dips)):
        if options.dip_field is None or has_survey:
            table.feedback.warn(
                f"{table.names[dip]} changes down the holes, as the dip of beds would, and was not "
                "used. If it is the holes' own, name it as `DIP_FIELD`."
            )
            return _NONE
        depths = row_depths
    known = np.flatnonzero(np.isfinite(dips + depths) & (collars.of_row >= 0))
    firsts = np.unique(collars.of_row[known] + 1j * depths[known], return_index=True)[1]
    return _stations(table, (dip, azimuth), known[firsts], collars.of_row, depths, collars, options)


def _surveyed(
    table: LogTable, collars: Collars, units: Units, options: BoreholeOptions
) -> _Stations:
    dip, azimuth = angle_columns(table, options)
    if dip is None:
        raise table.error(
            f"No column is named as a dip among {quoted(table.names, 30)}. Name the survey's "
            "columns as `DIP_FIELD`, `AZIMUTH_FIELD` and `SURVEY_DEPTH_FIELD`."
        )
    header = table.body.header
    depth = table.find("SURVEY_DEPTH_FIELD", options.survey_depth_field, usual.DEPTH, names.STATION)
    base = table.chosen("TO_FIELD", None)
    if depth is None:
        depth = next(iter(table.numeric(names.top_columns(header))), None)
        base = next(iter(table.numeric(names.base_columns(header))), None)
    table.keep_rows_with_digits([dip], "If they are stations, fill in their dips.")
    taken = [at for at in (dip, azimuth, depth, base) if at is not None]
    column = shared_columns(table, _named(collars), taken, options)[0]
    if (
        depth is None
        and len(spare := set(table.numeric(range(len(header)))) - {*taken, column}) == 1
    ):
        depth = spare.pop()
        table.feedback.warn(
            f"Took {table.names[depth]}, the only other column of numbers, as the stations' "
            "depths. If not, set `SURVEY_DEPTH_FIELD`."
        )
    table.give(column, "hole", "the tables share its values")
    table.give(depth, "depth of a station")
    own = table.body.columns[column]
    holes = match(own, collars.names, table.feedback)
    if strays := list(dict.fromkeys(own[row] or "no name" for row in np.flatnonzero(holes < 0))):
        table.feedback.warn(
            f"Left out the surveys of {counted(len(strays), 'hole')} without a collar: "
            f"{in_full(strays, 'holes', table.feedback)}."
        )
    depths, factor = np.zeros(len(table)), 1.0
    if depth is not None:
        table.feedback.info(f"Stations: {table.names[column]} and {table.names[depth]}.")
        state_units(table, [depth], "depth")
        factor = units.factor(options.depth_unit or table.unit(depth) or units.depth)
        depths = np.abs(table.numbers(depth, "SURVEY_DEPTH_FIELD")) * factor
    elif len(set(own)) < len(own):
        raise table.error("No column is named as a depth. Name it as `SURVEY_DEPTH_FIELD`.")
    usable = np.isfinite(depths + degrees(table, dip, "DIP_FIELD"))
    if not usable.all():
        table.feedback.warn(f"Left out {table.rows(np.flatnonzero(~usable))}: no depth or no dip.")
    rows = np.flatnonzero(usable & (holes >= 0))
    stations = _stations(table, (dip, azimuth), rows, holes, depths, collars, options)
    ends = table.numbers(base, "SURVEY_DEPTH_FIELD")[rows] * factor
    # A section has one direction from its top to its base, where it meets the next in a corner.
    sections = _Stations(stations.holes, ends, stations.tangents).only(ends > stations.depths)
    return sections.then(stations)


def _named(collars: Collars) -> LogTable:
    """Return the holes' names as a table of one column."""
    table = collars.table
    body = type(table.body)(["hole"], ["hole"], [collars.names], np.arange(len(collars)), None)
    return LogTable(table.title, body, table.options, table.feedback)


def _stations(
    table: LogTable,
    columns: tuple[int, int | None],
    rows: Integers,
    holes: Integers,
    depths: Floats,
    collars: Collars,
    options: BoreholeOptions,
) -> _Stations:
    """Return the stations in some ``rows`` of a table that has ``holes`` and ``depths (n,)``."""
    if not len(rows):
        return _NONE
    holes, depths, name = holes[rows], depths[rows], table.names[columns[0]]
    dips = degrees(table, columns[0], "DIP_FIELD")[rows]
    azimuths = degrees(table, columns[1], "AZIMUTH_FIELD")[rows]
    order = np.lexsort((depths, holes))
    at_top = first_known(holes[order], dips[order], len(collars))
    sense = options.dips or table.known.get("DIPS") or _sense(name, at_top[np.isfinite(at_top)])
    toward = "" if columns[1] is None else f" Azimuths: {table.names[columns[1]]}."
    table.feedback.info(f"Dips: {name}, {_SAID[sense]}. If not, set `DIPS`.{toward}")
    table.give(columns[0], "dip", f"it counts {_SAID[sense]}")
    down = {"negative": -dips, "positive": dips, "down": np.abs(dips)}.get(sense, 90 - np.abs(dips))
    if len(wrong := np.flatnonzero((np.abs(down) > 90) | (np.abs(azimuths) > 360))):
        raise table.error(
            f"The dip or the azimuth is impossible in {table.rows(rows[wrong])}. Correct it, add "
            "it to `MISSING`, or check `DIPS`."
        )

    def warn(flags: Flags, message: str) -> None:
        if len(found := np.unique(holes[flags])):
            table.feedback.warn(message.format(counted(len(found), "hole"), collars.spelt(found)))

    if options.dips is None and sense != "from_vertical":
        unset = (dips == 0) & (np.nan_to_num(azimuths) == 0)
        warn(unset, "Took a dip and azimuth of 0 to mean vertical in {}: {}. If not, set `DIPS`.")
        down = np.where(unset, 90.0, down)
        warn(down == 0, "The dips are level in {}: {}. If 0 means straight down, set `DIPS`.")
        warn(
            down < 0, "The dips point upwards in {}: {}. If all holes go down, set `DIPS` to down."
        )
    azimuths = _filled_azimuths(holes, azimuths, order)
    warn(
        np.isnan(azimuths) & (np.abs(down) < _NEARLY_VERTICAL),
        "Took as vertical {} with a dip but no azimuth: {}. Fill them in, or set `AZIMUTH_FIELD`.",
    )
    down = np.where(np.isnan(azimuths), np.copysign(90, down), down)
    return _Stations(holes, depths, directions(np.nan_to_num(azimuths), down))


def _sense(name: str, dips: Floats) -> str:
    """Tell how dips are counted, from those at the holes' tops: most holes start steeply down."""
    if (dips < 0).sum() > (dips > 0).sum():
        return "negative"
    steep_is_small = np.median(np.abs(dips)) < 45 and not matching(names.FROM_HORIZONTAL, [name])
    return "from_vertical" if steep_is_small else "positive"


def _filled_azimuths(holes: Integers, azimuths: Floats, order: Integers) -> Floats:
    """Give a station without an azimuth the last one above it, or else its hole's first."""
    own, holes = azimuths[order], holes[order]
    above = np.maximum.accumulate(np.where(np.isfinite(own), np.arange(len(own)), 0))
    own = np.where(holes[above] == holes, own[above], np.nan)
    filled = np.empty(len(own))
    filled[order] = np.where(np.isnan(own), first_known(holes, own, holes.max() + 1)[holes], own)
    return filled
