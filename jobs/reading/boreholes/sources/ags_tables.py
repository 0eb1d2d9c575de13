"""The logs, collars and surveys among an AGS file's groups, with the codes' names from ABBR."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.summary import counted, listed
from ...tables.body import Body
from ...tables.coordinates import WGS84
from ...tables.header import column_names
from ...tables.notation import angle, rough_number
from ...tables.options import words
from ..options import BoreholeOptions, require_few_rows
from ..table import About, LogTable, in_full, unit_of
from . import ags_observed, grids
from .ags import Group
from .ags_rules import COLLAR_GROUPS, SURVEY_GROUPS, mend_directions, without_remarks
from .observed import Observed

_NO_NAME = re.compile(r"undefined|not defined|no description|n/?a|tb[ac]|x|[\W_]+", re.IGNORECASE)
_IRISH_WIDTH = 400_000
_FRAMES = (("NATE", "NATN", "GL"), ("LAT", "LON", "GL"), ("LOCX", "LOCY", "LOCZ"))


def wanted_groups(options: BoreholeOptions) -> set[str]:
    """Return the names of the groups that are read."""
    observed = ags_observed.GROUPS if options.with_observations else ()
    return {_log_group(options), *COLLAR_GROUPS, *SURVEY_GROUPS, "ABBR", "TRAN", *observed}


class AgsTables:
    """Makes tables of the ``groups`` of the file ``title``."""

    def __init__(
        self, title: str, groups: Mapping[str, Group], options: BoreholeOptions, feedback: Feedback
    ) -> None:
        self._title, self._groups, self._options, self._feedback = title, groups, options, feedback
        mend_directions(groups, About(title, feedback))

    def logs(self) -> LogTable:
        """Return the group GEOL, or the one that is set as the sheet."""
        name = _log_group(self._options)
        strata = without_remarks(name, self._groups, About(self._title, self._feedback))
        table = self._table(name, strata, logs=True)
        if table is None:
            raise CatfieldError(
                f"{self._title} has no rows in the group {name}, which should hold the logs. Its "
                f"groups are: {listed(list(self._groups), 60)}. If one of those has intervals, "
                "name it as `SHEET`."
            )
        ends = {"FROM_FIELD": f"{name}_TOP", "TO_FIELD": f"{name}_BASE"}
        table.known |= {option: own for option, own in ends.items() if _filled(table, own)}
        self._name_codes(table)
        return table

    def collars(self) -> LogTable | None:
        """Return the group LOCA or HOLE, with the coordinates that most of its holes have."""
        for name in COLLAR_GROUPS:
            if (table := self._table(name)) is not None:
                if self._options.x_field is None:
                    self._choose_frame(table, name)
                return table
        return None

    def surveys(self) -> LogTable | None:
        """Return the sections of holes that have an inclination."""
        for name in SURVEY_GROUPS:
            group = self._groups.get(name, Group())
            dips = group.column(f"{name}_INCL")
            kept = [row for row, dip in enumerate(dips) if np.isfinite(rough_number(dip))]
            table = self._table(name, group.only(kept))
            if table is not None:
                ends = (f"{name}_{end}" for end in ("TOP", "DPTH", "HDEP"))
                if depth := next((own for own in ends if _filled(table, own)), None):
                    table.known["SURVEY_DEPTH_FIELD"] = depth
                if f"{name}_BASE" in table.names:
                    table.known["TO_FIELD"] = f"{name}_BASE"
                return table
        return None

    def observed(self) -> list[Observed]:
        """Return the water, the screens and the SPT values."""
        return list(ags_observed.observed_in_groups(self._table))

    def _table(
        self, name: str, group: Group | None = None, *, logs: bool = False
    ) -> LogTable | None:
        group = group or self._groups.get(name, Group())
        if not group.rows:
            return None
        title = f"{self._title}, {name}"
        require_few_rows(len(group.rows), title)
        feedback, options = About(title, self._feedback), self._options.for_table(logs=logs)
        names = column_names(group.headings, len(group.headings), feedback)
        columns = [list(cells) for cells in zip(*group.rows)]
        body = Body(names, list(names), columns, np.array(group.numbers), ",")
        nulls = {cell for cells in columns for cell in cells if cell in ("Null", "NULL", "null")}
        options = replace(options, missing=[*words(options.missing), *sorted(nulls)])
        units = {own: unit for own, cell in group.units.items() if (unit := unit_of(cell))}
        keys = [own for own in names if own in ("LOCA_ID", "HOLE_ID")]
        known = {"DIPS": "positive"} | ({"HOLE_FIELD": keys[0]} if keys else {})
        return LogTable(title, body, options, feedback, units=units, known=known)

    def _choose_frame(self, table: LogTable, name: str) -> None:
        frames = [[f"{name}_{part}" for part in frame] for frame in _FRAMES]
        national, degrees, local = frames
        counts = [min(_filled(table, x), _filled(table, y)) for x, y, _ in frames]
        if not any(counts):
            raise table.error(
                f"No hole has coordinates, in {national[0]}, {degrees[0]} or {local[0]}. Give "
                "them in a table, as `COLLARS`."
            )
        crs = self._options.crs
        order = (1, 0, 2) if crs is not None and crs.geographic else (0, 1, 2)
        frame = frames[next(at for at in order if counts[at] >= 0.9 * max(counts))]
        x, y = (frame[1], frame[0]) if frame is degrees else frame[:2]
        table.known |= {"X_FIELD": x, "Y_FIELD": y}
        heights = [frame[2], national[2], local[2]]
        if height := next((own for own in heights if own in table.names and _any(table, own)), ""):
            table.known["COLLAR_FIELD"] = height
        if frame is local:
            table.feedback.warn(f"The holes are placed by {x} and {y}, which are a local grid.")
        elif frame is national:
            self._name_grid(table, name)
        else:
            self._name_datum(table, name)

    def _name_grid(self, table: LogTable, name: str) -> None:
        """Offshore, the grid often stands in LOCA_LLZ."""
        group, heading = self._groups[name], f"{name}_GREF"
        if not any(group.column(heading)) and "UTM" in "".join(group.column(f"{name}_LLZ")).upper():
            heading = f"{name}_LLZ"
        said = self._said(table, heading, grids.grid_named)
        table.crs, table.known["CRS"] = grids.grid_named(said), heading
        if table.crs == grids.IRISH_GRID:  # which is under 400 km wide, and Ireland's other is not
            eastings = table.sample(table.names.index(table.known["X_FIELD"]))
            if np.nanmedian(eastings) > _IRISH_WIDTH:
                table.feedback.warn(f"{heading} is {said}, but the coordinates are those of ITM.")
                table.crs = grids.ITM
        elif said and table.crs is None and self._options.crs is None:
            table.feedback.warn(f"{heading} is “{said}”, which is no known grid. Set `CRS`.")

    def _name_datum(self, table: LogTable, name: str) -> None:
        heading, crs = f"{name}_LLZ", self._options.crs
        said = self._said(table, heading, grids.datum_named)
        table.crs, table.known["CRS"] = grids.datum_named(said), heading
        if table.crs is None and (crs is None or not crs.geographic):
            table.crs = WGS84
            if said:
                table.feedback.warn(
                    f"{heading} is “{said}”, which is no known datum, so WGS 84 was taken. For "
                    "another, set it as `CRS`."
                )

    def _said(self, table: LogTable, heading: str, meaning: Callable[[str], str | None]) -> str:
        """Return what most placed holes have under a heading, and name those that differ."""
        group = self._groups[heading[:4]]
        rows = zip(group.holes, group.column(heading), group.column(table.known["X_FIELD"]))
        cells = {hole: cell for hole, cell, x in rows if x and cell and cell.lower() != "null"}
        usual = max(counts := Counter(cells.values()), key=counts.__getitem__, default="")
        odd = {cell for cell in counts if meaning(cell) != meaning(usual)}
        if others := [f"{hole}, {cell}" for hole, cell in cells.items() if cell in odd]:
            table.feedback.warn(
                f"{heading} is {usual} for most holes, and that was taken for all, but not for "
                f"{in_full(others, 'holes', table.feedback)}. Check where those stand."
            )
        return usual

    def _name_codes(self, table: LogTable) -> None:
        """Put names in the place of codes, and keep the codes in a column of their own."""
        abbreviations = self._groups.get("ABBR", Group())
        entries = zip(*(abbreviations.column(f"ABBR_{own}") for own in ("HDNG", "CODE", "DESC")))
        names: dict[str, dict[str, str]] = {}
        for heading, code, name in entries:
            if code and name:
                names.setdefault(heading.lstrip("*?").upper(), {}).setdefault(
                    code, _better(code, name)
                )
        joiner = next(filter(None, self._groups.get("TRAN", Group()).column("TRAN_RCON")), "+")
        body, renamed = table.body, {}
        for at, heading in enumerate(list(body.names)):
            codes = body.columns[at]
            used = [code for code in dict.fromkeys(codes) if code and code.lower() != "null"]
            if heading not in names or not used:
                continue
            named = _names_of(used, names[heading], joiner)
            if unknown := [code for code in used if code not in named]:
                table.feedback.warn(
                    f"ABBR has no name for {counted(len(unknown), 'code')} in {heading}, kept as "
                    f"written: {listed(unknown, 20)}."
                )
            if any(code != name for code, name in named.items()):
                body.columns[at] = [named.get(code, code) for code in codes]
                renamed[heading] = body.names[body.add(f"{heading}_CODE", codes)]
        if renamed:
            table.feedback.info(
                f"The names from ABBR are in {', '.join(renamed)}, and the codes in "
                f"{', '.join(renamed.values())}."
            )


def _log_group(options: BoreholeOptions) -> str:
    return str(options.sheet or "GEOL").strip().upper()


def _better(code: str, name: str) -> str:
    """Return a code's name, unless it was only entered to pass a check and the code says more.

    >>> _better("MG", "Made Ground"), _better("TILL", "Undefined"), _better("Alluvium", "Strata")
    ('Made Ground', 'TILL', 'Alluvium')
    """
    in_words = re.search("[a-z]{3}", code) is not None and len(code) > len(name)
    return code if in_words or _NO_NAME.fullmatch(name) else name


def _names_of(codes: list[str], names: Mapping[str, str], joiner: str) -> dict[str, str]:
    """Return the names of those codes that have one. Codes that share a name stay apart.

    >>> _names_of(["1", "2", "3+1", "4"], {"1": "Clay", "2": "Clay", "3": "Sand"}, "+")
    {'1': 'Clay (1)', '2': 'Clay (2)', '3+1': 'Sand + Clay'}
    """
    folded = {code.casefold(): name for code, name in names.items()}
    found = {}
    for code in codes:
        parts = [code] if code.casefold() in folded else map(str.strip, code.split(joiner))
        named = [names.get(part) or folded.get(part.casefold(), "") for part in parts]
        if all(named):
            found[code] = f" {joiner} ".join(named)
    uses = Counter(name for name, _ in {(name, code.casefold()) for code, name in found.items()})
    return {code: name if uses[name] == 1 else f"{name} ({code})" for code, name in found.items()}


def _filled(table: LogTable, name: str) -> int:
    """Count the cells of a column that have a number or an angle, if not all of those are 0."""
    cells = table.body.columns[table.names.index(name)] if name in table.names else []
    given = [cell for cell in cells if np.isfinite(rough_number(cell)) or angle(cell) is not None]
    zeros = not any(re.search("[1-9]", cell) for cell in given)
    return 0 if zeros and not name.endswith("_TOP") else len(given)


def _any(table: LogTable, name: str) -> bool:
    return bool(table.numeric([table.names.index(name)]))
