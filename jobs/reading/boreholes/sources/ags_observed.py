"""The groups of AGS 4 and AGS 3 that hold water, screens and SPT values."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...tables.notation import rough_number
from ..table import LogTable
from .observed import SCREEN, SPT, STANDING, STRIKE, Observed


class _Entry(NamedTuple):
    """A kind's headings. Where a group holds other things, ``only`` has a heading and its codes."""

    kind: str
    depth: str
    value: str = ""
    date: str = ""
    remark: str = ""
    only: tuple[str, str] | None = None
    note: str = ""


_ZONE = "response zone"
_ENTRIES = (
    _Entry(STRIKE, "WSTG_DPTH", "", "WSTG_DTIM", "WSTG_REM"),
    _Entry(STRIKE, "WSTK_DEP", "", "WSTK_DATE", "WSTK_FLOW"),
    _Entry(STANDING, "WSTD_POST", note="after a strike"),
    _Entry(STANDING, "WSTK_POST", "", "WSTK_DATE", note="after a strike"),
    _Entry(STANDING, "MOND_RDNG", "", "MOND_DTIM", "MOND_REM", ("MOND_TYPE", "WDEP")),
    _Entry(STANDING, "MONR_WDEP", "", "MONR_DATE", "MONR_REM"),
    _Entry(STANDING, "POBS_DEP", "", "POBS_DATE", "POBS_REM"),
    _Entry(SCREEN, "PIPE_TOP", "PIPE_BASE", only=("PIPE_TYPE", ".*(SLOT|SCREEN|PERF).*")),
    _Entry(SCREEN, "MONG_TRZ", "MONG_BRZ", "MONG_DATE", note=_ZONE),
    _Entry(SCREEN, "MONP_TRZ", "MONP_BRZ", "MONP_DATE", note=_ZONE),
    _Entry(SCREEN, "PREF_TRPS", "PREF_BRPS", "PREF_DATE", note=_ZONE),
    _Entry(SPT, "ISPT_TOP", "ISPT_NVAL", "", "ISPT_REP"),
)
GROUPS = frozenset(entry.depth[:4] for entry in _ENTRIES)


def observed_in_groups(table_of: Callable[[str], LogTable | None]) -> Iterator[Observed]:
    """Yield the observations. A response zone stands for the screen of a hole without any."""
    screened: set[str] = set()
    for entry in _ENTRIES:
        table = table_of(entry.depth[:4])
        if table is None or entry.depth not in table.names:
            continue
        cells = dict(zip(table.names, table.body.columns))
        holes, rows = table.body.columns[0], list(range(len(table)))
        if entry.only is not None:
            heading, wanted = entry.only
            codes = enumerate(cells.get(heading, []))
            rows = [row for row, code in codes if re.fullmatch(wanted, code.upper())]
        if entry.depth.endswith(("_POST", "WSTK_DEP")):
            rows = _last_readings(cells, entry.depth)
        elif entry.note == _ZONE:
            rows = [row for row in rows if holes[row] not in screened]
        elif entry.kind == SCREEN:
            screened.update(holes[row] for row in rows)
        depth = table.names.index(entry.depth)
        others = (entry.value, entry.date, entry.remark)
        value, date, remark = (table.names.index(own) if own in cells else None for own in others)
        yield Observed(table, entry.kind, depth, value, date, remark, rows, note=entry.note)


def _last_readings(cells: dict[str, list[str]], level: str) -> list[int]:
    """Return the row of each strike in which the water has had longest to rise."""
    holes, blank = next(iter(cells.values())), [""] * len(cells[level])
    strikes = cells.get("WSTG_DPTH") or cells.get("WSTK_DEP", blank)
    minutes = np.nan_to_num(list(map(rough_number, cells.get(f"{level[:4]}_NMIN", blank))))
    rows = (row for row in np.argsort(minutes, kind="stable").tolist() if cells[level][row])
    return sorted({(holes[row], strikes[row]): row for row in rows}.values())
