"""A table with a row for each hole and a column for each formation, turned into a log."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from os.path import commonprefix

import numpy as np

from .....core.base.arrays import Flags, Floats
from .....core.base.summary import counted, listed
from .....core.materials import main_material
from ...tables import holes
from ...tables.names import matching
from ...tables.notation import rough_number
from ...tables.options import words
from ...tables.units import unit_in_name
from .. import names
from ..collars import NO_VALUES
from ..options import require_few_rows
from ..table import GEOMETRY, LogTable, in_full
from .layout import LogLayout
from .trial import SAME, LogTrial, share

_ROLES = ("top", "base", "thickness")
_FILLERS = re.compile(
    "depth|elev|elevation|level|rl|z|md|tvd|tvdss|subsea|of|to|m|ft|feet|cm|m?asl|m?aod|m?bgl|m?od",
    re.IGNORECASE,
)
_NO_FORMATION = re.compile(
    "f?id|objectid|.*(?:year|date|diam|water|casing|screen|zone|epsg|unnamed).*|swl|field[0-9]+"
)
_ABSENT = re.compile("abs(?:ent)?\\.?|eroded|missing|not present|faulted(?: out)?", re.IGNORECASE)
_IN_ORDER = 0.9  # the share of holes in which one formation must lie below the one before
_YEARS = (1850, 2050)

Formations = dict[str, dict[str, int]]


def unfold(trial: LogTrial, has_surface: bool) -> tuple[LogTable, LogLayout] | None:
    """Return a row for each formation in each hole, or None if nothing shows such a table."""
    table = trial.log
    given = [table.chosen("FORMATION_FIELDS", own) for own in words(trial.options.formation_fields)]
    columns = [at for at in given if at is not None] or _formation_columns(trial, has_surface)
    if not columns:
        return None
    formations = _by_formation(trial, columns)
    roles = [role for role in _ROLES if any(role in own for own in formations.values())]
    sure = given or all(split_name(table.names[at])[0] for at in columns)
    (table.feedback.info if sure else table.feedback.warn)(
        f"Each of {counted(len(formations), 'formation')} has a column of its {roles[0]}: "
        f"{listed(list(formations), 30)}. To choose others, set `FORMATION_FIELDS`."
        + ("" if sure else " To give them another part, put Top, Base or Thickness in their names.")
    )
    body, blank = table.body, [""] * len(table)
    cells = {
        role: [body.columns[own[role]] if role in own else blank for own in formations.values()]
        for role in roles
    }
    picked = _picked(trial, formations, cells)
    if (bare := ~picked.any(axis=0)).any():
        table.feedback.warn(f"Left out {table.rows(np.flatnonzero(bare))}, without any formation.")
    rows, units = (own.tolist() for own in np.nonzero(picked.T))
    if not rows:
        raise table.error("No formation has a depth in any row. Check `FORMATION_FIELDS`.")
    require_few_rows(len(rows), table.title)
    long = body.part(rows, [at for at in range(len(body.names)) if at not in columns])
    labels, first = list(formations), table.names[columns[0]]
    long.add("formation", [labels[unit] for unit in units])
    suffix = {"height": "_height", "depth": "_depth", "sea": "_subsea", None: ""}
    made = {
        role: long.add(
            role + suffix[names.measure_of([first])],
            [cells[role][unit][row] for row, unit in zip(rows, units)],
        )
        for role in roles
    }
    unit = table.units.get(first) or unit_in_name(first)
    own_units = {long.names[at]: unit for at in made.values() if unit}
    layout = LogLayout(made.get("top"), made.get("base"), made.get("thickness"))
    known = dict(table.known)
    if trial.site is table and trial.total is not None:
        known["TOTAL_DEPTH_FIELD"] = table.names[trial.total]
    return replace(table, body=long, units=table.units | own_units, known=known), layout


def split_name(name: str) -> tuple[str | None, str]:
    """Return what a column says of its formation, if anything, and the formation's name.

    >>> split_name("Top of London Clay (m)"), split_name("ChalkBase"), split_name("Top soil top")
    (('top', 'London Clay'), ('base', 'Chalk'), ('top', 'Top soil'))
    >>> split_name("Sand To (m)"), split_name("Depth to Upper Chalk")
    (('base', 'Sand'), (None, 'Upper Chalk'))
    """
    parts = re.findall(r"[^\s_()\[\],.]+", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", name))
    role = None
    for end in (-1, 0):
        while len(parts) > 1:
            found = None if role else _role(parts[end], end == -1 or name.startswith(parts[end]))
            if not (found or _FILLERS.fullmatch(parts[end])):
                break
            role = role or found
            del parts[end]
    return role, " ".join(parts)


def _role(word: str, at_edge: bool) -> str | None:
    if names.says_thickness(word):
        return "thickness"
    is_adjective = re.match("upp?|low|sup|inf|ober$|unter$|to$", word, re.IGNORECASE)
    end = holes.end_in_name(word)
    if end is None or (is_adjective and not (at_edge and word.casefold() == "to")):
        return None
    return _ROLES[end] if holes.end_in_name(word, whole=True) is not None else None


def _formation_columns(trial: LogTrial, has_surface: bool) -> list[int]:
    """Return the columns that are named as tops or bases, or whose numbers show that they are."""
    header = trial.log.body.header
    taken = {trial.total if trial.site is trial.log else None, *names.ground_columns(header)}
    taken.update(names.depth_columns(header))
    for pattern in (names.HOLE, names.LABEL, names.TOTAL_DEPTH, names.AZIMUTH, names.DIP):
        taken.update(matching(pattern, header))
    if trial.site is trial.log:
        levels = [at for at, name in enumerate(header) if names.speaks_of_ground(name)]
        taken.update(at for at in levels if len(levels) == 1 or names.names_ground(header[at]))
        taken.add(trial.log.chosen("COLLAR_FIELD", trial.options.collar_field))
    free = [at for at in trial.values if at not in taken and header[at] not in ("", *GEOMETRY)]
    doubted = [at for at in free if matching(_NO_FORMATION, [header[at]]) or _are_years(trial, at)]
    named = [at for at in free if split_name(header[at])[0]]
    if len(named := _trimmed(named, matching(_NO_FORMATION, header))) > 1:
        return named
    whole = _trimmed(free, doubted)
    if len(whole) > 1 and _ends_at_total(trial, whole, np.nansum):
        return whole
    runs = [_trimmed(run, doubted) for sign in (1, -1) for run in _in_order(trial, free, sign)]
    run = max(runs, key=len, default=[])
    return run if len(run) > 1 and _is_borne_out(trial, run, has_surface) else []


def _trimmed(run: list[int], doubted: list[int]) -> list[int]:
    """Leave out the doubted columns at either end. One amid the formations is one of them."""
    sure = [place for place, at in enumerate(run) if at not in doubted]
    return run[sure[0] : sure[-1] + 1] if sure else []


def _are_years(trial: LogTrial, column: int) -> bool:
    values = trial.values[column][np.isfinite(trial.values[column])]
    like_years = (values % 1 == 0) & (values > _YEARS[0]) & (values < _YEARS[1])
    return bool(like_years.all()) and not main_material(trial.log.names[column])


def _in_order(trial: LogTrial, columns: list[int], sign: int) -> list[list[int]]:
    """Return the runs of columns in which each lies beyond the one before. A 0 has no say."""
    runs: list[list[int]] = []
    reached = np.full(len(trial.holes), np.nan)
    for at in columns:
        values = np.where(trial.values[at] == 0, np.nan, sign * trial.values[at])
        starts = sign > 0 and share(trial.values[at] == 0, trial.values[at]) > 0.5
        if not runs or starts or share(values < reached, values + reached) > 1 - _IN_ORDER:
            runs.append([])
            reached = values
        runs[-1].append(at)
        reached = np.where(np.isnan(values), reached, values)
    return runs


def _is_borne_out(trial: LogTrial, run: list[int], has_surface: bool) -> bool:
    """Tell whether more than their order shows that some columns are the ends of formations."""
    values = np.array([trial.values[at] for at in run])
    deepest, total, ground = np.fmax.reduce(values), *map(trial.fact, (trial.total, trial.ground))
    starts = (values[0] == 0) | (np.abs(values[0] - ground) <= SAME)
    fills = [(own <= total + SAME) & (3 * own > total) for own in (deepest, ground - values[-1])]
    rocks = [main_material(trial.log.names[at]) is not None for at in run]
    falling = share(values[1] < values[0], values[0] + values[1]) > 0.5
    has_ground = trial.ground is not None or has_surface or trial.site is not trial.log
    if not (has_ground or falling or rocks[0] or starts.any()):
        return False  # as the first could be the ground's height
    return (
        share(starts, values[0]) > 0.5
        or max(share(own, deepest + total) for own in fills) > 0.7
        or 2 * sum(rocks) >= len(run)
        or (len(run) > 2 and (has_ground or _move_together(values)))
    )


def _move_together(values: Floats) -> bool:
    """Tell whether each of some surfaces ``(k, n)`` is deep where the one before it is."""
    for two in zip(values, values[1:]):
        known = np.array(two)[:, np.isfinite(two[0] + two[1]) & (two[0] * two[1] != 0)]
        if known.shape[1] < 4 or not np.ptp(known, axis=1).all() or np.corrcoef(known)[0, 1] < 0.7:
            return False
    return True


def _ends_at_total(trial: LogTrial, columns: list[int], last: Callable[..., Floats]) -> bool:
    """Tell whether the sum or the greatest of some columns is most holes' total depth."""
    values = np.array([trial.values.get(at, trial.fact(None)) for at in columns])
    misfit = np.abs(last(values, axis=0) - trial.fact(trial.total))
    return share(misfit <= 2 * SAME, misfit) > 0.5


def _by_formation(trial: LogTrial, columns: list[int]) -> Formations:
    """Give each column its part. Where no name tells it, the names' stems or the total depth do."""
    split = [split_name(trial.log.names[at]) for at in columns]
    usual = "top"
    if not any(role for role, _ in split):
        split = _in_pairs(trial, columns, [label for _, label in split]) or split
        for role, last in (("thickness", np.nansum), ("base", np.fmax.reduce)):
            usual = role if _ends_at_total(trial, columns, last) else usual
    formations: Formations = {}
    for at, (own, label) in zip(columns, split):
        formations.setdefault(label, {})[own or usual] = at
    return formations


def _in_pairs(
    trial: LogTrial, columns: list[int], labels: list[str]
) -> list[tuple[str | None, str]]:
    """Return roles and stems, if names come in twos and each two begin where the last ones end."""
    values = np.array([trial.values.get(at, trial.fact(None)) for at in columns])
    if len(columns) % 2 or len(columns) < 4:
        return []
    gaps = np.abs(values[2::2] - values[1:-1:2])
    for way in (1, -1) if share(gaps <= SAME, gaps) > 0.3 else ():
        pairs = list(zip(labels[::2], labels[1::2]))
        stems = [commonprefix([label[::way] for label in pair])[::way] for pair in pairs]  # noqa: RUF071
        if (
            all(stems)
            and len({own.replace(s, "") for s, two in zip(stems, pairs) for own in two}) == 2
        ):
            return [(role, stem.strip(" -")) for stem in stems for role in _ROLES[:2]]
    return []


def _picked(trial: LogTrial, formations: Formations, cells: dict[str, list[list[str]]]) -> Flags:
    """Flag the formations ``(k, n)`` that each row has, and name those that it may hide."""
    table, roles = trial.log, list(cells)
    values = np.array([[_rough(table, own) for own in cells[role]] for role in roles])
    picked = (np.isfinite(values) & ~np.isin(values, NO_VALUES)).any(axis=0)
    if roles == ["thickness"]:
        return picked
    zero = picked & (np.nan_to_num(values) == 0).all(axis=0)
    others = np.where(picked & ~zero, values[0], np.nan)
    least, most = (own.reduce(np.abs(others), axis=1, keepdims=True) for own in (np.fmin, np.fmax))
    after = np.cumsum(picked & ~zero, axis=0) > 0
    as_level = (np.fmin.reduce(others, axis=None) < 0) & (least <= most - least)
    apart = (least > most - least) & (2 * zero.sum(axis=1, keepdims=True) < picked.sum(1)[:, None])
    unpicked = zero & ~as_level & (after | (apart & (least > 50)) | (len(roles) > 1))
    picked &= ~unpicked

    # A lone end leaves its neighbour to reach on through a formation that was not picked.
    way = slice(None, None, 1 if roles[0] == "top" else -1)
    reached = (np.cumsum(picked[way], axis=0) > 0)[way] & (len(roles) == 1)
    absent = np.array([[bool(_ABSENT.fullmatch(c)) for c in own] for own in cells[roles[0]]])
    said = []
    for own, flags in zip(formations.values(), unpicked | (reached & ~picked & ~absent)):
        for row in np.flatnonzero(flags).tolist():
            hole = table.rows([row]) if trial.key is None else table.body.columns[trial.key][row]
            said.append(f"{hole} in {table.names[next(iter(own.values()))]}")
    if said:
        table.feedback.warn(
            f"Found {counted(len(said), 'formation')} not picked, with no number or a 0 out of "
            f"place: {in_full(said, 'picks', table.feedback)}. The unit beside each reaches on to "
            "the next pick, which is wrong if the formation is there. Fill in its pick, or write "
            "“absent”."
        )
    return picked


def _rough(table: LogTable, cells: list[str]) -> list[float]:
    """Return cells as rough numbers, with NaN for those that are missing."""
    made = {c: np.nan if table.typist.is_missing(c) else rough_number(c) for c in set(cells)}
    return [made[cell] for cell in cells]
