"""Which columns of a table hold water strikes, standing levels, screens and SPT values."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...tables import holes
from ...tables.names import coordinate_pairs, matching, name_words
from .. import names
from ..table import LogTable

STRIKE, STANDING, SCREEN, SPT = "water strike", "standing level", "screen", "SPT"

_WATER = r"\b(?:(?:ground)?water(?:level|strike|stand)?s?|aguas?|eau|nappe|falda|[sgr]wl|gw|dtw)\b"
_WATER += "|wasser|grondwater|piezometri"
_SAID = {  # in a title or a cell, the narrower first
    SPT: re.compile(r"\b[in]?spt\b|standard pen|\bblow|\bn values?\b"),
    SCREEN: re.compile(r"screen|\bfilters?\b|slotted|perforat|response zone|crepine"),
    STRIKE: re.compile(rf"(?:{_WATER}).*(?:strike|struck|encounter|first|seep)|first water"),
    STANDING: re.compile(_WATER),
}
_STRUCK = re.compile("strike|struck|encounter|first|seep")
_RISEN = re.compile(r"standing|static|\brest|\brose\b|\brise|\bafter\b|stabili")
_NO_DEPTH = re.compile(
    "date|time|content|temp|sample|loss|return|added|flow|yield|pressure|head|seal|casing|remark"
    r"|diam|\bph\b|\bid\b|^min|rate"
)
_BLOWS = re.compile(r"(?:[in]?spt)?(?:n(?:60|spt|val|value)?|blows?(?:count)?|value|result|spt)")
_OF_HEIGHT = re.compile(r"elev|\brl\b|\bm?(?:a?od|a[ms]sl|asl|ahd|nap|nn|nhn|ngf)\b")


@dataclass(frozen=True)
class Observed:
    """Observations of one ``kind`` in a table, with the places of their columns.

    Attributes:
        depth: where each was made, or a screen's top.
        value: an SPT's blow count, or a screen's base.
        rows: those that are of this kind, or None for all.
        heights: whether ``depth`` holds heights, or None if only its numbers can tell.
        note: a remark for the rows that have none.
    """

    table: LogTable
    kind: str
    depth: int
    value: int | None = None
    date: int | None = None
    remark: int | None = None
    rows: Sequence[int] | None = None
    heights: bool | None = False
    note: str = ""


def kind_in(title: str) -> str | None:
    """Return the kind of observation that a sheet's name or a cell speaks of.

    >>> [kind_in(own) for own in ("SPT", "WaterStrikes", "Groundwater", "Strike and dip")]
    ['SPT', 'water strike', 'standing level', None]
    """
    said = _spaced(title)
    return next((kind for kind, pattern in _SAID.items() if pattern.search(said)), None)


def observed_in(table: LogTable, title: str) -> list[Observed]:
    """Return what a table holds, by its columns' names, its ``title``, and its cells' words."""
    header = [_spaced(name) for name in table.body.header]
    dated = next((at for at, name in enumerate(header) if re.search("date|datum", name)), None)
    remark = next(iter(matching(names.PROSE, header)), None)
    found = list(_by_columns(table, header, kind_in(title)))
    found += [own for own in _by_rows(table, title) if own.kind not in {o.kind for o in found}]
    return [replace(own, date=dated, remark=remark) for own in found]


def _by_columns(table: LogTable, header: list[str], titled: str | None) -> Iterator[Observed]:
    """Yield the columns that are named as what they hold."""
    usable = [at for at, name in enumerate(header) if not _NO_DEPTH.search(name)]
    usable = [at for at in table.numeric(usable) if at not in matching(names.HOLE, header)]
    water: dict[str, list[Observed]] = {STRIKE: [], STANDING: []}
    for at in usable:
        name, kind = header[at], kind_in(header[at])
        if kind is None and titled in water and (_STRUCK.search(name) or _RISEN.search(name)):
            kind = STANDING
        if kind in water:
            struck = _STRUCK.search(name) and not _RISEN.search(name)
            own = Observed(table, STRIKE if struck else STANDING, at, heights=_are_heights(name))
            water[own.kind].append(own)
    for found in water.values():  # a level may be given both as a depth and as a height
        yield from [own for own in found if own.heights is False] or found
    screens = [at for at in usable if kind_in(header[at]) == SCREEN]
    if len(screens) > 1:
        top, base = screens[:2]
        yield Observed(table, SCREEN, top, base, heights=_are_heights(header[top]))
    counts = [at for at, name in enumerate(header) if kind_in(name) == SPT]
    counts = [at for at in counts if not names.says_depth(header[at])]
    depths = _depths(table) or [at for at in usable if names.says_depth(header[at])]
    if counts and depths and not coordinate_pairs(header):
        best = [at for at in matching(_BLOWS, header) if at in counts] or counts
        yield Observed(table, SPT, depths[0], best[0])


def _by_rows(table: LogTable, title: str) -> Iterator[Observed]:
    """Yield the rows with a plain depth, whose kind is in one of their cells or in the title."""
    header, depths, titled = table.body.header, _depths(table), kind_in(title)
    if titled in (STRIKE, STANDING):
        depths = depths or table.numeric(matching(names.LEVEL, header))
    if not depths or coordinate_pairs(header):
        return
    kinds = [titled] * len(table)
    for at in set(range(len(header))) - {*matching(names.HOLE, header), 0}:
        if not matching(names.PROSE, header[at : at + 1]):
            said = {cell: _kind_of_row(cell, titled) for cell in set(table.body.columns[at])}
            if any(said.values()):
                kinds = [said[cell] for cell in table.body.columns[at]]
                break
    values = {SPT: matching(_BLOWS, header), SCREEN: depths[1:]}
    for kind in filter(None, dict.fromkeys(kinds)):
        if value := values.get(kind, [None]):
            rows = [row for row, own in enumerate(kinds) if own == kind]
            heights = _are_heights(_spaced(header[depths[0]]))
            yield Observed(table, kind, depths[0], value[0], rows=rows, heights=heights)


def _kind_of_row(cell: str, titled: str | None) -> str | None:
    said = _spaced(cell)
    if titled in (STRIKE, STANDING):
        return STANDING if _RISEN.search(said) else STRIKE if _STRUCK.search(said) else None
    return kind_in(cell) if said.count(" ") < 3 and titled != SPT else None


def _depths(table: LogTable) -> list[int]:
    """Return the columns of a depth, and then of a base."""
    header = table.body.header
    bare = [re.sub(r"\d$|^test|^sample", "", _spaced(name)) for name in header]
    named = [*itertools.chain(*holes.interval_columns(header)), *matching(holes.DEPTH, bare)]
    named += names.top_columns(header) + names.base_columns(header)
    return table.numeric(dict.fromkeys(named))


def _are_heights(name: str) -> bool | None:
    return False if names.says_depth(name) else True if _OF_HEIGHT.search(name) else None


def _spaced(name: str) -> str:
    return " ".join(name_words(name))
