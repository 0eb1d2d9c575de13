"""A table with a row for each hole and numbered columns for its layers, turned into a log."""

from __future__ import annotations

import re
from dataclasses import replace

from .....core.base.summary import listed
from ...tables.names import matching
from .. import names
from ..options import require_few_rows
from ..table import LogTable

_NUMBERED = re.compile(r"(\D*)(\d{1,2})(\D*)")
_ONE_END = re.compile(r"(?:layer|unit|bed|horizon) (?=\w)", re.IGNORECASE)


def unfold_layers(table: LogTable) -> LogTable:
    """Return a row for each layer of columns such as From1, To1, Rock1, From2; or the table."""
    body = table.body
    series: dict[str, dict[int, int]] = {}
    for at, name in enumerate(body.header):
        if match := _NUMBERED.fullmatch(name):
            series.setdefault(_stem(match[1], match[3]), {})[int(match[2])] = at
    series = {stem: own for stem, own in series.items() if stem and len(own) > 1}
    stems = list(series)
    deep = {*names.depth_columns(stems), *matching(names.THICKNESS, stems)}
    words = [stem for stem in stems if not _holds_numbers(table, min(series[stem].values()))]
    used = {at for own in series.values() for at in own.values()}
    kept = [at for at in range(len(body.names)) if at not in used]
    if not (deep and words) or _names_a_hole_twice(table):
        return table

    layers = sorted({number for own in series.values() for number in own})
    blank = [""] * len(table)
    cells = [
        [body.columns[own[number]] if number in own else blank for number in layers]
        for own in series.values()
    ]
    filled = [
        (row, layer)
        for row in range(len(table))
        for layer in range(len(layers))
        if layer == 0 or any(own[layer][row] for own in cells)
    ]
    require_few_rows(len(filled), table.title)
    rows = [row for row, _ in filled]
    long = body.part(rows, kept)
    units = dict(table.units)
    for stem, own in zip(stems, cells):
        made = long.names[long.add(stem, [own[layer][row] for row, layer in filled])]
        if unit := units.get(body.names[min(series[stem].values())]):
            units[made] = unit
    table.feedback.info(f"Each of {len(layers)} layers has its own columns: {listed(stems, 12)}.")
    return replace(table, body=long, units=units)


def _stem(before: str, after: str) -> str:
    """Return a column's name without its layer's number.

    >>> _stem("From_", " (m)"), _stem("Layer ", " depth"), _stem("Layer ", "")
    ('From (m)', 'depth', 'Layer')
    """
    return _ONE_END.sub("", f"{before.strip(' _.-')} {after.strip(' _.-')}".strip(), count=1)


def _holds_numbers(table: LogTable, column: int) -> bool:
    return bool(table.numeric([column])) or not any(table.body.columns[column])


def _names_a_hole_twice(table: LogTable) -> bool:
    header = table.body.header
    named = matching(names.HOLE, header) or matching(names.LABEL, header)
    return any(len(set(table.body.columns[at])) < len(table) for at in named[:1])
