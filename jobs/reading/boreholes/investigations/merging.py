"""Several investigations as one: with one CRS, one column of classes and a name for each hole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from .....core.base.summary import counted, listed
from .....core.labels import clean_label
from .....core.logs import Logs
from ....space.gis import Crs, Gis
from ....space.projection import reproject
from ...namesakes import SAME_PLACE, in_metres, told_apart, warn_of_namesakes
from ...tables.columns import Column
from ..classes import ClassColumn, class_columns
from ..output import usual_step
from ..table import in_full
from ..units import map_scales
from .one import SOURCE, Investigation

CLASS = "class"


def merged(
    gis: Gis, parts: Sequence[Investigation], step: float | None, feedback: Feedback
) -> Investigation:
    """Return all the holes of the ``parts``. ``step`` is the one that was set."""
    if len(parts) == 1:
        return parts[0]
    first, crs = parts[0], _common_crs(parts, feedback)
    counts = [int(part.logs.rows.max()) + 1 for part in parts]
    logs = Logs.joined([_moved(gis, part, crs) for part in parts], counts)
    sources = np.concatenate([part.sources for part in parts])
    logs = replace(logs, names=np.array(_own_names(logs, sources.tolist(), crs, feedback), object))
    columns = _columns([_renamed(part.columns) for part in parts], counts)
    starts = np.cumsum([0, *(len(part.logs) for part in parts)]).tolist()
    observations = [
        own._replace(hole=own.hole + start)
        for part, start in zip(parts, starts)
        for own in part.observations
    ]
    units = first.units
    if len({part.units.depth for part in parts}) > 1:
        units = replace(units, depth=units.z)
        feedback.info(f"The files' depths are in different units, so `STEP` is in {units.z}.")
    if step is None:
        step = usual_step(logs.lengths / units.factor(units.depth))
    return Investigation(
        logs,
        sources,
        columns,
        _classes(parts, columns, counts, feedback),
        observations,
        crs,
        units,
        step,
        [own for part in parts for own in part.parts],
        " ".join(dict.fromkeys(part.datum for part in parts)),
    )


def _common_crs(parts: Sequence[Investigation], feedback: Feedback) -> Crs | None:
    """Return the CRS of most holes, a projected one before degrees."""
    holes: Counter[Crs] = Counter()
    for part in parts:
        holes.update({part.crs: len(part.logs)} if part.crs else {})
    crs = max(holes, key=lambda own: (not own.geographic, holes[own]), default=None)
    if len({part.units.z for part in parts}) > 1:
        raise CatfieldError("Some files have coordinates in feet, and others not. Set `CRS`.")
    if crs is not None and (unknown := [own.sources[0] for own in parts if own.crs is None]):
        feedback.warn(
            f"Took the holes of {listed(unknown)} to be in {crs.name}, as the other files are. "
            "If not, set `CRS` to theirs."
        )
    if crs is not None and len(holes) > 1:
        feedback.info(f"The files differ in their CRS, and all were reprojected to {crs.name}.")
    return crs


def _moved(gis: Gis, part: Investigation, crs: Crs | None) -> Logs:
    logs = part.logs
    if part.crs in (None, crs):
        return logs
    collars, placed = logs.collars.copy(), np.isfinite(logs.collars[:, :2]).all(axis=1)
    collars[placed, :2] = reproject(gis, collars[placed, :2], part.crs, crs)
    return replace(logs, collars=collars, scales=map_scales(gis, collars[:, :2], crs, part.units))


def _own_names(logs: Logs, sources: list[str], crs: Crs | None, feedback: Feedback) -> list[str]:
    """Rename the holes that share a name but not a place. Those that share both are one hole."""
    names, xy = list(map(logs.name, range(len(logs)))), in_metres(logs.collars[:, :2], crs)
    logged, same, twice = set(logs.holes.tolist()), {}, []
    seen: dict[str, list[int]] = {}
    for hole, name in enumerate(names):
        earlier = seen.setdefault(name, [])
        near = (own for own in earlier if not np.hypot(*(xy[own] - xy[hole])) > SAME_PLACE)
        same[hole] = other = next(near, hole)
        if other == hole:
            earlier += [hole] * bool(np.isfinite(xy[hole]).all())
        elif {hole, other} <= logged:
            twice.append(f"{name}, in {sources[other]} and {sources[hole]}")
    if twice:
        feedback.warn(
            f"Found {counted(len(twice), 'hole')} logged twice, and kept both logs: "
            f"{in_full(twice, 'holes', feedback)}. If a file is outdated, take it out of `FOLDER`."
        )
    kept = [hole for hole, other in same.items() if hole == other]
    old = [names[hole] for hole in kept]
    new = told_apart(old, [sources[hole] for hole in kept])
    warn_of_namesakes(old, new, feedback)
    name_of = dict(zip(kept, new))
    return [name_of[other] for other in same.values()]


def _renamed(columns: dict[str, Column]) -> dict[str, Column]:
    """Leave free the names of the columns that are added."""
    return {f"log_{n}" if n.casefold() == SOURCE else n: own for n, own in columns.items()}


def _columns(parts: Sequence[dict[str, Column]], counts: Sequence[int]) -> dict[str, Column]:
    """Return the columns of all parts, of which each has ``counts`` rows. Case does not matter."""
    folded = [{name.casefold(): own for name, own in part.items()} for part in parts]
    spelt: dict[str, str] = {}
    for name in (name for part in parts for name in part):
        spelt.setdefault(name.casefold(), name)
    return {name: _stacked([own.get(key) for own in folded], counts) for key, name in spelt.items()}


def _stacked(parts: Sequence[Column | None], counts: Sequence[int]) -> Column:
    kinds = {own.kind for own in parts if own is not None}
    kind: type = str if str in kinds else float if float in kinds else int
    values = np.full(sum(counts), None, object) if kind is str else np.full(sum(counts), np.nan)
    for own, end, count in zip(parts, np.cumsum(counts), counts):
        if own is not None:
            cells = own.values[:count]
            as_text = kind is str and own.kind is not str
            values[end - count : end] = list(map(clean_label, cells.tolist())) if as_text else cells
    return Column(kind, values)


def _classes(
    parts: Sequence[Investigation],
    columns: dict[str, Column],
    counts: Sequence[int],
    feedback: Feedback,
) -> list[ClassColumn]:
    """Return the likeliest classes. If the parts have none in common, add a column of their own."""
    offered = [{own.name.casefold() for own in part.classes if own.is_usable} for part in parts]
    anywhere = {own.name.casefold() for part in parts for own in part.classes}
    found = class_columns(columns, [name for name in columns if name.casefold() not in anywhere])
    classed = [own for own in offered if own]
    if shared := [own for own in found if all(own.name.casefold() in each for each in classed)]:
        return shared + [own for own in found if own not in shared]
    if not classed:
        return found
    chosen = [part.classes[0].name if part.classes else "" for part in parts]
    name = CLASS
    while name in map(str.casefold, columns):
        name = f"all_{name}"
    columns[name] = _stacked([own.columns.get(each) for own, each in zip(parts, chosen)], counts)
    said = [f"{each} of {own.sources[0]}" for own, each in zip(parts, chosen) if each]
    feedback.warn(
        f"The files have their classes in different columns, so {name} holds {listed(said, 10)}. "
        "Check that they call the same ground by the same name."
    )
    return class_columns({name: columns[name]}, ()) + found
