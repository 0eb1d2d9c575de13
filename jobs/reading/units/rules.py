"""The table behind ``RULES``, and which features each of its rules takes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Flags, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.labels import NUMBER, clean_label
from ..tables.names import name_words
from ..tables.small import SmallTable
from .logged import MATERIAL, Logged

UNIT = "unit"
EMPTY = "(empty)"
TALLIES = {"metres": float, "percent": float, "holes": int, "proposed": str, "example": str}
"""The columns that a run adds to the rules, and the next run passes over."""

_LIMITS = {  # by the column's name: what it limits, and whether from above
    re.compile("depth(?:min|from|top)|(?:min(?:imum)?|from)depth"): ("depth", False),
    re.compile("depth(?:max|to|base)|(?:max(?:imum)?|to)depth"): ("depth", True),
    re.compile("(?:level|elevation|z)min|min(?:imum)?(?:level|elevation|z)"): ("level", False),
    re.compile("(?:level|elevation|z)max|max(?:imum)?(?:level|elevation|z)"): ("level", True),
}
_REMARKS = re.compile("(?:note|comment|remark|reason|colou?r)s?|fid")
_ALTERNATIVE = re.compile(r"(?:~.|[^;|])+", re.DOTALL)
_PIECE = re.compile(r"~[*?;|~]|.", re.DOTALL)
_GUARD = re.compile(r"^'(?=\s*[=@+-])")  # which keeps a spreadsheet from running a text


class RuleTable(SmallTable):
    """A row for each rule, under a row of names."""

    PARAMETER = "RULES"
    SHEET = re.compile("rule|regel|règle|regla", re.IGNORECASE)


@dataclass(frozen=True)
class UnitRule:
    """One ``row`` of the table.

    Attributes:
        unit: "" if the rule leaves what it takes without one.
        patterns: by field.
        limits: "depth" or "level", whether it is the greatest value, and the number.
        cells: the whole row by column, as it is written back.
    """

    row: int
    unit: str
    patterns: Mapping[str, str]
    limits: Sequence[tuple[str, bool, float]]
    cells: Mapping[str, str]


def as_pattern(value: str) -> str:
    """Return the pattern that takes just this value.

    >>> as_pattern("Fill; dense (?)"), as_pattern("")
    ('Fill~; dense (~?)', '(empty)')
    """
    return re.sub("[*?;|~]", r"~\g<0>", value) or EMPTY


def read_rules(table: RuleTable, fields: Collection[str]) -> tuple[list[UnitRule], list[UnitRule]]:
    """Return the rules, and the rows that have no unit yet."""
    rows = [[_GUARD.sub("", clean_label(cell) or "") for cell in row] for row in table.rows]
    start = next((at for at, row in enumerate(rows) if UNIT in map(str.casefold, row)), None)
    if start is None:
        raise CatfieldError(
            f"{table.name} has no column called {UNIT}, so it cannot serve as `RULES`. Run "
            "without `RULES` for a table to start from."
        )
    header, body = rows[start], rows[start + 1 :]
    header += [""] * (max(map(len, rows)) - len(header))
    used = {at for row in body for at, cell in enumerate(row) if cell}
    parts = {at: _part(table.name, header[at], fields) for at in sorted(used)}
    kept = [at for at, part in parts.items() if part is not None]
    if twice := [header[a] for a in kept for b in kept if a < b and parts[a] == parts[b]]:
        raise CatfieldError(f"{table.name} has two columns for {twice[0]}. Keep one.")
    names = {at: part if isinstance(part, str) else header[at] for at, part in parts.items()}
    rules: list[UnitRule] = []
    undecided: list[UnitRule] = []
    for number, row in enumerate(body, start + 2):
        unit, patterns, limits = "", {}, []
        filled = [(at, row[at]) for at in kept if at < len(row) and row[at]]
        for at, cell in filled:
            part = parts[at]
            if isinstance(part, tuple):
                limits.append((*part, _number(cell, f"{table.name}, row {number}: {header[at]}")))
            elif part == UNIT:
                unit = cell
            elif part in fields or part == MATERIAL:
                patterns[str(part)] = " ".join(cell.split())
        cells = {names[at]: cell for at, cell in filled}
        rule = UnitRule(number, "" if unit == EMPTY else unit, patterns, limits, cells)
        (rules if unit else undecided).append(rule)
    if not rules:
        raise CatfieldError(f"No row of {table.name} has a {UNIT}. Fill in that column.")
    return rules, undecided


def first_fitting(
    rules: Sequence[UnitRule], undecided: Sequence[UnitRule], logged: Logged, feedback: Feedback
) -> Integers:
    """Return the position of the first rule that fits each feature ``(n,)``, or -1."""
    fields = list(dict.fromkeys(field for rule in rules for field in rule.patterns))
    rows = [*rules, *undecided]
    finders = {
        field: _Finder(logged.texts(field).values, [row.patterns.get(field, "") for row in rows])
        for field in fields
    }
    # Patterns are tried on each combination of values once, however many features have it.
    _, firsts, kinds = np.unique(logged.alike(fields), return_index=True, return_inverse=True)
    codes = {field: logged.texts(field).codes[firsts] for field in fields}
    whole, partly = np.full(len(firsts), len(rules)), np.full(logged.count, len(rules))
    for at, rule in enumerate(rules):
        feedback.step(at / len(rules))
        fits = whole > at
        for field, pattern in rule.patterns.items():
            fits &= finders[field](pattern)[codes[field]]
        if rule.limits:
            partly[fits[kinds] & (partly > at) & _within(rule, logged)] = at
        else:
            whole[fits] = at
    found = np.minimum(whole[kinds], partly)
    return np.where(found < len(rules), found, -1)


def _within(rule: UnitRule, logged: Logged) -> Flags:
    """Flag the features within a rule's limits, which include the least and not the greatest."""
    inside = np.ones(logged.count, bool)
    for what, is_greatest, limit in rule.limits:
        values = logged.depths if what == "depth" else logged.levels
        if np.isnan(values).all():
            raise CatfieldError(
                f"Row {rule.row} of `RULES` has a limit of {what}, but `INPUT` has no {what}s. "
                "Give the points of “Read borehole logs”, or clear the limit."
            )
        inside &= values < limit if is_greatest else values >= limit
    return inside


def _part(table: str, name: str, fields: Collection[str]) -> str | tuple[str, bool] | None:
    """Return what a column is: ``UNIT``, a field, a limit, a remark's name, or None for a tally."""
    if name.casefold() == UNIT or name.casefold() in TALLIES:
        return UNIT if name.casefold() == UNIT else None
    words = name_words(name)
    plain = "".join(words[:-1] if words[-1:] in (["m"], ["ft"]) else words)
    if limit := next((own for pattern, own in _LIMITS.items() if pattern.fullmatch(plain)), None):
        return limit
    alike = [own for own in (*fields, MATERIAL) if own.casefold() == name.casefold()]
    if alike and plain != "fid":
        return name if name in alike else alike[0]
    if _REMARKS.fullmatch(plain):
        return None if plain == "fid" else name
    raise CatfieldError(
        f"{table} has a column {f'“{name}”' if name else 'without a name'}, which is no field of "
        "`INPUT`. Call it note, or min_depth, max_depth, min_level or max_level, or one of: "
        f"{listed([*fields, MATERIAL], 40)}."
    )


def _number(cell: str, where: str) -> float:
    text = cell.replace(",", ".").replace("−", "-")
    if not NUMBER.fullmatch(text):
        raise CatfieldError(f"{where} is “{cell}”. Give a number, or leave the cell empty.")
    return float(text)


class _Finder:
    """Flags which of a field's ``values`` a pattern takes.

    Case and leading zeros count only where they tell apart two of the column's ``patterns``.

    >>> find = _Finder(["Sif", "SIF", "07", "Silty CLAY", ""], ["Sif", "SIF", "7"])
    >>> [np.flatnonzero(find(own)).tolist() for own in ("SIF", "7", "*clay; (empty)", "s??")]
    [[1], [2], [3, 4], [0, 1]]
    """

    def __init__(self, values: Sequence[str], patterns: Sequence[str]) -> None:
        self._values, self._keys = values, [value.casefold() for value in values]
        self._by_key, self._spellings = defaultdict(list), defaultdict(set)
        for at, value in enumerate(values):
            self._by_key[_key(value)].append(at)
        for pattern in patterns:
            for text in filter(lambda own: isinstance(own, str), _alternatives(pattern)):
                self._spellings[_key(str(text))].add(text)

    def __call__(self, pattern: str) -> Flags:
        flags = np.zeros(len(self._values), bool)
        for own in _alternatives(pattern):
            if isinstance(own, str):
                alike = {self._values[at]: at for at in self._by_key[_key(own)]}
                rivals = self._spellings[_key(own)] - {own} if own in alike else ()
                flags[[at for value, at in alike.items() if value not in rivals]] = True
            else:
                flags |= np.fromiter(map(own, self._keys), bool, len(flags))
        return flags


def _alternatives(pattern: str) -> list[str | Callable[[str], bool]]:
    """Return a cell, and each of its parts, as plain text or else as a test of lower-case text."""
    found: list[str | Callable[[str], bool]] = []
    for part in dict.fromkeys(map(str.strip, [pattern, *_ALTERNATIVE.findall(pattern)])):
        pieces = _PIECE.findall(part)
        if {"*", "?"} & set(pieces):
            found.append(_wildcards(pieces))
        elif part:
            found.append("" if part.casefold() == EMPTY else "".join(own[-1] for own in pieces))
    return found


def _wildcards(pieces: Sequence[str]) -> Callable[[str], bool]:
    """Return a test for a pattern. It takes each run between stars at its first place."""
    runs = [""]
    for piece in pieces:
        if piece == "*":
            runs.append("")
        else:
            runs[-1] += "." if piece == "?" else re.escape(piece[-1].casefold())
    runs[0], runs[-1] = f"^{runs[0]}", f"{runs[-1]}$" if len(runs) > 1 else f"^{runs[0]}$"
    searches = [re.compile(run).search for run in runs]

    def fits(text: str) -> bool:
        at = 0
        for search in searches:
            if (match := search(text, at)) is None:
                return False
            at = match.end()
        return True

    return fits


def _key(text: str) -> str:
    return repr(float(text)) if NUMBER.fullmatch(text) and len(text) < 16 else text.casefold()
