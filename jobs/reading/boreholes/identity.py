"""The holes' names: which column holds them, and matching them between tables."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ..namesakes import told_apart
from ..tables.names import Pair, find_column, matching
from ..tables.options import words
from ..tables.sheet import quoted
from . import names
from .options import BoreholeOptions
from .table import GEOMETRY, LogTable, in_full

_MOST_JUDGED = 50_000  # different values of a column
_MOSTLY = 0.9


@lru_cache(maxsize=2**15)
def plain_name(name: str) -> str:
    """Return a hole's name without what typists vary: blanks, dashes, case and leading zeros.

    >>> {plain_name(name) for name in ("BH-007", "bh 7", "BH07")}, plain_name("1-11")
    ({'bh7'}, '1 11')
    """
    name = re.sub(r"^(\d+)\.0+$", r"\1", unicodedata.normalize("NFKC", name).casefold())
    name = re.sub(r"(?<![\d.])0+(?=\d)", "", name)
    return re.sub(r"(?<!\d) | (?!\d)", "", re.sub(r"[\s_\-–]+", " ", name))


def numbered(values: Sequence[object]) -> Integers:
    """Number values ``(n,)`` from 0, in the order in which they first appear."""
    index = dict(zip(dict.fromkeys(values), itertools.count()))
    return np.fromiter(map(index.__getitem__, values), np.intp, len(values))


def numbered_places(xy: Floats) -> Integers:
    """Number the rows of ``xy (n, 2)`` as ``numbered`` does. NaN counts as 0."""
    _, firsts, places = np.unique(np.nan_to_num(xy) @ (1, 1j), True, True)
    return np.argsort(np.argsort(firsts))[places]


def given_column(table: LogTable, options: BoreholeOptions) -> int | None:
    """Return the column of one of the names in HOLE_FIELD, or the one that the format fixes."""
    wanted = options.hole_field
    for name in [wanted] if isinstance(wanted, int) else words(wanted):
        if (column := find_column(table.names, name)) is not None:
            return column
    return table.chosen("HOLE_FIELD", None)


def own_column(table: LogTable, xy: Floats, depths: Floats, taken: Collection[int]) -> int | None:
    """Return the column that names the holes of a log with coordinates, if any does.

    Such a column has one value for each position or, where a hole's position changes down it, the
    fewest values within which no depth comes twice.
    """
    placed = np.isfinite(xy).all(axis=1)
    places = numbered_places(xy[placed])
    count = places.max(initial=-1) + 1
    fitting = []
    for at in _candidates(table, taken):
        cells, rank = table.body.columns[at], _rank(table, at)
        if rank == 2 and table.numeric([at]) and (table.sample(at) % 1 > 0).any():
            continue
        ids = numbered(cells)
        distinct = len(np.unique(ids[placed]))
        pairs = len(np.unique(ids[placed] * count + places))
        by_place = _MOSTLY * pairs <= min(distinct, count)
        by_depth = len(np.unique(ids + 1j * depths)) >= _MOSTLY * len(ids) > distinct
        if (by_place and (rank < 2 or distinct < len(table))) or (by_depth and rank < 2):
            fitting.append((rank, not by_place, at))
        elif rank == 0 and distinct < len(table):
            fitting.append((3, True, at))
        if fitting and min(fitting)[:2] == (0, False):
            break
    return min(fitting)[2] if fitting else None


def shared_columns(
    table: LogTable, collars: LogTable, taken: Collection[int], options: BoreholeOptions
) -> tuple[int, int]:
    """Return the column of a log or survey, and that of the collars, which share most names."""
    own, other = (
        {
            at: _distinct(each.body.columns[at])
            for at in ([given] if given is not None else _candidates(each, skipped))
        }
        for each, skipped in ((table, taken), (collars, ()))
        for given in [given_column(each, options)]
    )
    best, found = (False, 0.0), None
    for at, ours in own.items():
        for to, theirs in other.items():
            shared = len(ours & theirs)
            overlap = 2 * shared / (len(ours) + max(len(theirs), len(collars)))
            named = (len(own) == 1 or _rank(table, at) < 2) and _rank(collars, to) < 2
            alike = table.names[at].casefold() == collars.names[to].casefold()
            sure = named or (alike and overlap > 0.5) or len(own) == len(other) == 1
            if shared and (sure or overlap > 0.5) and (sure, overlap) > best:
                best, found = (sure, overlap), (at, to)
    if found is None:
        here, there = (_examples(*two) for two in ((table, own), (collars, other)))
        raise table.error(
            f"No column shares the holes' names with {collars.title}: here {here}, and there "
            f"{there}. Check that the tables belong together, or name the columns as `HOLE_FIELD`."
        )
    return found


def named_column(table: LogTable) -> int:
    """Return the column that the format or its name makes the holes', or else the likeliest."""
    given = (
        find_column(table.names, table.known["HOLE_FIELD"]) if "HOLE_FIELD" in table.known else None
    )
    return (_candidates(table, ()) or [0])[0] if given is None else given


def names_in(table: LogTable) -> set[str]:
    """Return the plain names of a table's holes, and more if no column is named as theirs."""
    column = named_column(table)
    sure = _rank(table, column) < 2 or "HOLE_FIELD" in table.known
    columns = [column] if sure else _candidates(table, ())[:3]
    return {name for at in columns for name in _distinct(table.body.columns[at])}


def naming_column(table: LogTable, holes: Sequence[str], taken: Collection[int | None]) -> int:
    """Return the column that names most of the ``holes``."""
    known = set(map(plain_name, holes))
    free = _candidates(table, [at for at in taken if at is not None]) or [0]
    shared = {at: len(_distinct(table.body.columns[at]) & known) for at in free}
    return max(free, key=lambda at: (shared[at] > 0, _rank(table, at) < 2, shared[at]))


def join_keys(collars: LogTable, pair: Pair, others: Sequence[LogTable]) -> None:
    """Add a column such as "site/hole" to all tables, where no one column tells the holes apart.

    The tables may call the two columns differently. Where few names repeat, only those get a site.
    """
    cells = collars.body.columns
    free, places = _candidates(collars, (pair.x, pair.y)), list(zip(cells[pair.x], cells[pair.y]))
    named = [at for at in free if _rank(collars, at) < 2]
    spread = {at: len(set(zip(cells[at], places))) for at in named}
    if not named or len(set(cells[named[0]])) == spread[named[0]] >= _MOSTLY * len(set(places)):
        return
    alike = {at: [_same_column(collars, at, table) for table in others] for at in free}
    shared = [at for at in free if None not in alike[at]]
    if any(len(set(cells[at])) >= len(set(places)) for at in shared):
        return
    for one, other in itertools.combinations(sorted(shared), 2):
        keys = list(zip(cells[one], cells[other]))
        distinct, most = len(set(keys)), max(len(set(cells[at])) for at in (one, other))
        if {one, other} & set(named) and most < distinct >= _MOSTLY * len(set(places)):
            hole = max((0, 1), key=lambda side: len({key[side] for key in keys}))
            counts, few = Counter(key[hole] for key in set(keys)), most >= _MOSTLY * distinct
            name = f"{collars.names[one]}_{collars.names[other]}"
            for table, *two in [(collars, one, other), *zip(others, alike[one], alike[other])]:
                own = zip(*(table.body.columns[at] for at in two if at is not None))
                parts = ([key[hole]] if few and counts[key[hole]] < 2 else key for key in own)
                table.body.add(name, ["/".join(filter(None, key)) for key in parts])
                table.known["HOLE_FIELD"] = table.names[-1]
            return
    if named[0] in shared:
        _match_in_order(collars, named[0], places, list(zip(others, alike[named[0]])))


def _match_in_order(
    collars: LogTable,
    column: int,
    places: Sequence[object],
    others: Sequence[tuple[LogTable, int | None]],
) -> None:
    """Number the holes of a name at several places, if the logs have as many blocks of rows for it.

    So it is where the tables of two investigations were pasted one under the other.
    """
    cells = collars.body.columns[column]
    holes = list(dict.fromkeys(zip(cells, places)))
    counts = Counter(name for name, _ in holes if name)
    columns = [table.body.columns[at] for table, at in others if at is not None]
    blocks = [Counter(name for name, _ in itertools.groupby(filter(None, own))) for own in columns]
    shared = {name for name, count in counts.items() if count == blocks[0][name] > 1}
    shared -= {name for own in blocks for name in shared if 0 < own[name] != counts[name]}
    if not shared:
        return
    holes = [hole for hole in holes if hole[0] in shared]
    new = dict(zip(holes, told_apart([name for name, _ in holes], [None] * len(holes))))
    cells[:] = [new.get(hole, hole[0]) for hole in zip(cells, places)]
    for own in columns:
        waiting = {name: [new[hole] for hole in holes if hole[0] == name] for name in shared}
        filled = (row for row, cell in enumerate(own) if cell)
        for name, rows in [(k, list(v)) for k, v in itertools.groupby(filled, own.__getitem__)]:
            label = waiting[name].pop(0) if name in shared else name
            for row in rows:
                own[row] = label
    collars.feedback.warn(
        f"Found more than one position for {counted(len(shared), 'name')}, and gave each the logs "
        f"in the same order: {in_full(list(new.values()), 'holes', collars.feedback)}. To be sure, "
        "add a column for the investigation to each table."
    )


def _same_column(collars: LogTable, column: int, table: LogTable) -> int | None:
    """Return the column of a table that has the name of the collars' ``column``, or its values."""
    if (named := find_column(table.names, collars.names[column])) is not None:
        return named
    values = set(collars.body.columns[column]) - {""}
    for at in _candidates(table, ()):
        own = set(table.body.columns[at]) - {""}
        if len(own) > 1 and len(own & values) >= _MOSTLY * len(own):
            return at
    return None


def names_down(table: LogTable, column: int, depths: Floats) -> list[str]:
    """Return each row's hole. A row without a name has the one above, if it lies deeper in it."""
    cells = list(table.body.columns[column])
    blanks = [row for row, cell in enumerate(cells) if not cell and row]
    steps = np.diff(depths, prepend=np.nan)
    onwards = (
        [row for row in range(1, len(cells)) if cells[row] in ("", cells[row - 1])]
        if blanks
        else []
    )
    if np.nansum(np.sign(steps[onwards])) < 0:  # heights fall down a hole
        steps = -steps
    filled = 0
    for row in blanks:
        if cells[row - 1] and not steps[row] <= 0:
            cells[row], filled = cells[row - 1], filled + 1
    if filled:
        table.feedback.info(
            f"Filled {table.names[column]} down into {counted(filled, 'row')}, where the depths "
            "carry on from the row above."
        )
    return cells


def match(own: Sequence[str], collars: Sequence[str], feedback: Feedback) -> Integers:
    """Return the collar ``(n,)`` of each name, or -1. A name may be written in another way."""
    index = {name: at for at, name in enumerate(collars)}
    unknown = [name for name in dict.fromkeys(own) if name and name not in index]
    if unknown:
        plain = list(map(plain_name, collars))
        counts, places = Counter(plain), dict(zip(plain, range(len(plain))))
        keys = {name: plain_name(name) for name in unknown}
        near = {name: places[key] for name, key in keys.items() if counts[key] == 1}
        if near:
            pairs = [f"“{name}” as “{collars[at]}”" for name, at in near.items()]
            feedback.warn(
                "Matched names that differ from a collar's only in blanks, dashes, case or leading "
                f"zeros: {in_full(pairs, 'names', feedback)}. If they are other holes, rename them."
            )
        index |= near
    return np.array([index.get(name, -1) for name in own], np.intp)


def point_out_twins(holes: Sequence[str], feedback: Feedback) -> None:
    """Warn of holes whose names are all but the same."""
    spellings: dict[str, list[str]] = {}
    for name in holes:
        spellings.setdefault(plain_name(name), []).append(f"“{name}”")
    if twins := [" and ".join(own) for own in spellings.values() if len(own) > 1]:
        feedback.warn(
            "Some holes' names differ only in blanks, dashes, case or leading zeros, and were kept "
            f"apart: {in_full(twins, 'such names', feedback)}. If they are one hole, correct them."
        )


def _rank(table: LogTable, column: int) -> int:
    """Return 0 for a column that is named as a hole's, 1 for one that may be, and otherwise 2."""
    name = table.body.header[column : column + 1]
    return 0 if matching(names.HOLE, name) else 1 if matching(names.LABEL, name) else 2


def _candidates(table: LogTable, taken: Collection[int]) -> list[int]:
    """Return the columns that could hold names, the likeliest first."""
    free = [
        at
        for at, name in enumerate(table.body.header)
        if at not in taken and name not in GEOMETRY and any(table.body.columns[at])
        if _rank(table, at) < 2 or not names.is_of_collar(name)
    ]
    return sorted(free, key=lambda at: (_rank(table, at), bool(table.numeric([at]))))


def _distinct(cells: Sequence[str]) -> set[str]:
    values = list(dict.fromkeys(cells))[:_MOST_JUDGED]
    return {plain_name(value) for value in values if 0 < len(value) < 80}


def _examples(table: LogTable, columns: Iterable[int]) -> str:
    for at in columns:
        return f"{table.names[at]} has {quoted(dict.fromkeys(table.body.columns[at]), 3)}"
    return "no column has names"
