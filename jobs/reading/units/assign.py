"""The job ``assignunits``: a unit for each feature, by the first rule that fits it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ...features import ColumnRows, Features
from ...job import Job
from ...storage.files.formats import free_name
from ...storage.rasters.legend import Legend
from ..inputs import no_such_field
from ..point_classes import legend_by_depth
from .logged import MATERIAL, Logged
from .proposals import Proposal, groups, propose, usual_fields
from .rules import TALLIES, UNIT, RuleTable, UnitRule, first_fitting, read_rules

_EXAMPLE = 200  # characters, so that any format holds it


@dataclass(frozen=True)
class AssignedUnits:
    """The ``features`` with their units, the ``table`` of rules, and the units from the top down.

    ``assigned`` is the share of the logged length, or of the features, that has a unit.
    """

    features: Features
    table: Features
    legend: Legend | None
    assigned: float


def assign_units(
    job: Job, features: Features, table: RuleTable | None, fields: Sequence[str]
) -> AssignedUnits:
    """Give the ``features`` units by a ``table`` of rules or, without one, by their materials.

    What no rule takes is listed by its values in ``fields``, by default those of the rules.
    """
    feedback = job.feedback
    if not len(features.rows):
        raise CatfieldError(
            "`INPUT` has no features. Check its filter, and “Selected features only”."
        )
    logged = _logged(features, feedback)
    rules, undecided = ([], []) if table is None else read_rules(table, logged.columns)
    asked = list(dict.fromkeys(field for rule in rules for field in rule.patterns))
    fields = [_field(logged, name) for name in fields] or _listed_fields(logged, asked)
    taken = first_fitting(rules, undecided, logged, feedback.part(0.1, 0.6))
    intervals = logged.intervals([*asked, *fields])
    tops, bases, intervals = _cut(logged, intervals, rules, taken, feedback)
    places = logged.alike([], intervals, np.unique(logged.depths, return_inverse=True)[1])
    parts = np.bincount(intervals, 1 / np.bincount(places)[places])  # a row may be logged twice
    tally = _Tally(logged, np.abs(bases - tops) / parts[intervals])
    left = propose(logged, fields, taken < 0, tally.weights) if (taken < 0).any() else []

    units = np.array([*(rule.unit or None for rule in rules), None], object)[taken]
    if table is None:
        for own in left:
            units[own.features] = own.unit or None
    by_rule = {taken[rows[0]]: rows for rows in groups(taken)}
    rows = [{**rule.cells, **tally(by_rule.get(at, taken[:0]))} for at, rule in enumerate(rules)]
    key = UNIT if table is None else "proposed"
    rows += [{key: own.unit, **own.patterns, **tally(own.features)} for own in left]
    if idle := [str(rule.row) for at, rule in enumerate(rules) if at not in by_rule]:
        feedback.warn(
            f"{counted(len(idle), 'rule')} took nothing, in rows {listed(idle, 20)} of `RULES`. A "
            "pattern must fit the whole value, as *clay* does, and the first rule that fits wins."
        )
    _tell(units, [own for own in left if table is not None or not own.unit], tally, feedback)
    if table is None:
        feedback.conclude(
            next="The units are proposed from the main materials. Save `OUTPUT_TABLE`, correct its "
            f"column {UNIT} in a spreadsheet, and give it as `RULES`."
        )
    columns = dict(logged.columns)
    if logged.has_own_ends and logged.features.columns[logged.roles["top"]] is float:
        columns |= {logged.roles["top"]: tops, logged.roles["base"]: bases}
    kinds = {**logged.features.columns, UNIT: str}
    made = replace(logged.features, columns=kinds, rows=ColumnRows([*columns.values(), units]))
    share = tally.weights[units.astype(bool)].sum() / tally.weights.sum()
    return AssignedUnits(
        made, _table(rows), legend_by_depth(units, logged.depths, UNIT), float(share)
    )


def _logged(features: Features, feedback: Feedback) -> Logged:
    """Return the features, with a field that is called ``UNIT`` already under another name."""
    kinds: dict[str, type] = {}
    for name, kind in features.columns.items():
        own = free_name(f"log_{UNIT}", [*features.columns, *kinds])
        kinds[own if name.casefold() == UNIT else name] = kind
        if name.casefold() == UNIT:
            feedback.info(f"The input's own field {name} is kept as {own}, for rules too.")
    values = np.empty((len(features.rows), len(kinds)), object)
    values[:] = list(features.rows)
    return Logged(replace(features, columns=kinds), dict(zip(kinds, values.T)), feedback)


def _field(logged: Logged, name: str) -> str:
    wanted = f"log_{UNIT}" if name.casefold() == UNIT else name
    alike = [own for own in (*logged.columns, MATERIAL) if own.casefold() == wanted.casefold()]
    if not alike:
        raise no_such_field(name, list(logged.columns))
    return wanted if wanted in alike else alike[0]


def _listed_fields(logged: Logged, asked: list[str]) -> list[str]:
    """Return the fields by whose values to list what no rule takes."""
    fields = asked or usual_fields(logged)
    if fields != [MATERIAL] or logged.telling_fields:
        return fields
    raise CatfieldError(
        "No field of `INPUT` looks like a class or a description. Choose one as `FIELDS`."
    )


def _cut(
    logged: Logged,
    intervals: Integers,
    rules: Sequence[UnitRule],
    taken: Integers,
    feedback: Feedback,
) -> tuple[Floats, Floats, Integers]:
    """Return each feature's top, base and interval ``(n,)``, once rules' limits have cut those.

    A model reads the contacts from the intervals' ends, so each must have points of one unit.
    """
    tops, bases, depths = logged.numbers("top"), logged.numbers("base"), logged.depths
    units = np.unique([*(rule.unit for rule in rules), ""], return_inverse=True)[1][taken]
    order = np.lexsort((depths, intervals))
    above, below = order[:-1], order[1:]
    same = intervals[above] == intervals[below]
    cuts = same & (units[above] != units[below]) & np.isfinite(tops + bases + depths)[above]
    if not cuts.any():
        return tops, bases, intervals
    above, below = above[cuts], below[cuts]
    shares = np.full(len(above), 0.5)  # of the way from the point above to the one below
    for what, limit in sorted({(own[0], own[2]) for rule in rules for own in rule.limits}):
        values = depths if what == "depth" else logged.levels
        passed = (values[above] < limit) != (values[below] < limit)
        first, second = values[above[passed]], values[below[passed]]
        shares[passed] = (limit - first) / (second - first)
    ends = (depths[above] + shares * (depths[below] - depths[above])).round(9)
    parts = np.empty_like(intervals)
    parts[order] = np.append(0, np.cumsum(~same | cuts))
    for own, points in ((tops, below), (bases, above)):
        moved = np.full(parts.max() + 1, np.nan)
        moved[parts[points]] = ends
        own[:] = np.where(np.isnan(moved[parts]), own, moved[parts])
    count = len(np.unique(intervals[above]))
    feedback.info(f"The rules' limits cut {counted(count, 'interval')}, which adds contacts.")
    return tops, bases, parts


class _Tally:
    """Sums up features, each of which stands for one of the ``lengths (n,)``."""

    def __init__(self, logged: Logged, lengths: Floats) -> None:
        crs, self._logged = logged.features.crs, logged
        self._has_lengths = bool(np.nansum(lengths) > 0)
        metre = crs.metres if crs and not crs.geographic and logged.has_own_ends else 1.0
        self.weights = (
            np.nan_to_num(lengths) * metre if self._has_lengths else np.ones(len(lengths))
        )
        self._total = self.weights.sum()

    def __call__(self, rows: Integers) -> dict[str, object]:
        """Return the ``TALLIES`` of some features. The example is the longest one's description."""
        logged, length = self._logged, self.weights[rows].sum()
        found: dict[str, object] = {"percent": round(100 * length / self._total, 2)}
        if self._has_lengths:
            found["metres"] = round(length, 2)
        if "hole" in logged.roles:
            found["holes"] = len(np.unique(logged.holes[rows]))
        if len(rows) and logged.telling_fields:
            values, codes = logged.texts(logged.telling_fields[0])
            longest = np.bincount(codes[rows], self.weights[rows] + 1e-9).argmax()
            found["example"] = values[longest][:_EXAMPLE]
        return found

    def said(self, rows: Integers) -> str:
        """Return the length of some features, or their number, and their share."""
        length = self.weights[rows].sum()
        amount = f"{length:,.1f} m" if self._has_lengths else counted(len(rows), "feature")
        return f"{amount}, {length / self._total:.1%}"


def _tell(units: Array, left: Sequence[Proposal], tally: _Tally, feedback: Feedback) -> None:
    """Log each unit's length, and warn of what is ``left`` without one."""
    names, codes = np.unique(np.where(units.astype(bool), units, ""), return_inverse=True)
    bare = np.concatenate([codes[:0], *(own.features for own in left)])
    codes[bare] = -1
    for rows in sorted(groups(codes), key=lambda rows: -tally.weights[rows].sum()):
        feedback.info(f"{names[codes[rows[0]]] or 'No unit, by a rule'}: {tally.said(rows)}")
    if left:
        longest = sorted(left, key=lambda own: -tally.weights[own.features].sum())
        values = [f"“{' / '.join(own.patterns.values())[:80]}”" for own in longest]
        feedback.warn(
            f"Left without a unit: {tally.said(bare)}, with the values {listed(values)}. These "
            "features are kept, but a model leaves them out. Give them units in the last rows of "
            "`OUTPUT_TABLE`, and use that as `RULES`."
        )


def _table(rows: Sequence[dict[str, object]]) -> Features:
    used = dict.fromkeys([UNIT, *(name for row in rows for name in row)])
    columns: dict[str, type] = {name: str for name in used if name not in TALLIES}
    columns |= {name: kind for name, kind in TALLIES.items() if name in used}
    return Features(columns, [[_cell(row.get(name)) for name in columns] for row in rows])


def _cell(value: object) -> object:
    return None if value == "" else value
