"""Logs as they are typed for a reader: words among the depths, and rows that head a hole."""

from __future__ import annotations

import itertools
import re

from .....core.base.summary import counted, listed
from ...tables import holes
from ...tables.names import matching
from ...tables.notation import is_number
from .. import names
from ..table import LogTable

_GROUND = re.compile(r"^(?:g\.?l\b\.?|ground(?: level)?\b|surface\b)", re.IGNORECASE)
_END_OF_HOLE = re.compile(r"e\.?o\.?[hb]\.?|t\.?d\.?|end(?: of hole)?", re.IGNORECASE)
_AT_LEAST = re.compile(r"[>≥] ?(?=\d)|(?<=\d) ?\+$")


def read_depth_words(table: LogTable, are_heights: bool) -> None:
    """Make numbers of depths such as "GL", ">14", "14+" and "2–9", and leave "EOH" empty."""
    body = table.body
    ends = itertools.chain(*holes.interval_columns(body.header), names.depth_columns(body.header))
    for at in dict.fromkeys([*ends, *matching(holes.RANGES, body.header)]):
        ground = "" if are_heights or names.says_height(body.header[at]) else "0"
        cells = body.columns[at]
        plain = {cell: _plain(cell, ground) for cell in dict.fromkeys(cells)}
        changed = {cell: own for cell, own in plain.items() if own != cell}
        if changed and any(re.search(r"\d", cell) for cell in plain):
            body.columns[at] = [changed.get(cell, cell) for cell in cells]
            said = [f"“{cell}” as {own or 'empty'}" for cell, own in changed.items()]
            table.feedback.info(f"Read in {body.names[at]}: {listed(said)}.")
    holes.split_ranges(body)


def take_headings(table: LogTable) -> None:
    """Make a column of the holes' names, where each stands alone in a row above its intervals."""
    body = table.body
    if matching(names.HOLE, body.header) or len(body.columns) < 3:
        return
    first, *others = body.columns
    if is_number(first[0]) or any(cells[0] for cells in others):
        return
    heading = [not any(rest) and not is_number(cell) for cell, *rest in zip(first, *others)]
    if not 1 < sum(heading) <= len(heading) / 2:
        return
    above = itertools.accumulate((row * flag for row, flag in enumerate(heading)), max)
    body.add("hole", [first[row] for row in above])
    kept = [not flag for flag in heading]
    body.columns = [list(itertools.compress(cells, kept)) for cells in body.columns]
    body.numbers = body.numbers[kept]
    table.feedback.info(f"Took {counted(sum(heading), 'row')} of one cell as the holes' names.")


def _plain(cell: str, ground: str) -> str:
    """Return a depth without its words.

    >>> [_plain(cell, "0") for cell in ("G.L.", "GL - 0.3", "> 14", "60-100+", "EOH", "Glacial")]
    ['0', '0 - 0.3', '14', '60-100', '', 'Glacial']
    """
    return "" if _END_OF_HOLE.fullmatch(cell) else _AT_LEAST.sub("", _GROUND.sub(ground, cell))
