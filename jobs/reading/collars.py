"""The boreholes of a layer of points: their names, their depths, and where they begin."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.limits import MAX_LENGTH
from ...core.base.summary import listed
from ...core.labels import clean_label
from ...core.logs import Logs
from .inputs import Records
from .labels import numbers
from .namesakes import in_metres, split_by_place

_ALONG = ("depth", "top", "base")
_MOST_OFFERED = 5


def with_holes_apart(records: Records, feedback: Feedback) -> Records:
    """Return the records with a name of its own for each of the holes that share one."""
    if records.holes is None:
        return records
    name_of = {value: clean_label(value) or "" for value in set(records.holes)}
    names = list(map(name_of.__getitem__, records.holes))
    sources = [own if isinstance(own, str) else None for own in records.columns.get("source", ())]
    along = read_along(records, Feedback())
    measured = along is not None and bool(np.isfinite(along[:, 0]).all())
    down = along[:, 0] if along is not None and measured else -records.coords[:, 2]
    xy = in_metres(records.coords[:, :2], records.crs)
    new = split_by_place(names, xy, down, measured, sources, feedback)
    return records if new is None else replace(records, columns={**records.columns, "hole": new})


def with_heights(
    records: Records,
    surface: Callable[[Floats], Floats] | None,
    feedback: Feedback,
    *,
    boreholes: bool = True,
) -> Records:
    """Return the records with heights for Z, if their Z is missing, a depth or the collar's.

    Depths hang from the ``surface``, or else from 0. Unless the model is one of ``boreholes``, a Z
    that is the depth stays, as the user's levels are then of that kind too.
    """
    z, along = records.coords[:, 2], read_along(records, feedback)
    records = _with_along(records, along)
    if along is None:
        if boreholes and len(z) and np.isnan(z).all():
            raise CatfieldError(
                "The points have no Z, and a 3-D model needs one. Choose their height as `Z_FIELD` "
                "or their depth as `DEPTH_FIELD`, or make the points with “Read borehole logs”."
            )
        return records
    depths = along[:, 0]
    known = np.isfinite(z + depths)
    if not z[known].any() or np.allclose(np.abs(z[known]), depths[known]):
        if z[known].any() and not boreholes:
            return _with_along(records, None) if (z[known] > 0).any() else records
        origin = "the surface" if surface else "0"
        top = surface(records.coords[:, :2]) if surface else 0.0
    elif _level_within_holes(records, depths):
        origin, top = "their Z, which is the same all down each hole", z
    else:
        return records
    if surface and np.isnan(top).all():
        raise CatfieldError(
            "The points have only depths, and `SURFACE` has no height at any of them. Check its "
            "CRS and extent."
        )
    feedback.info(f"The points' heights are taken as their depths below {origin}.")
    coords = np.column_stack([records.coords[:, :2], top - depths])
    return replace(records, coords=coords)


def logs_of(records: Records, feedback: Feedback) -> Logs:
    """Return the holes of the rows that have x, y and Z, of which there must be one.

    The intervals' ``rows`` count among all the records. A hole without a name has the name "".
    """
    rows = np.flatnonzero(np.isfinite(records.coords[:, :2]).all(axis=1))
    rows = rows[np.abs(records.coords[rows, 2]) <= MAX_LENGTH]
    holes, names = numbered_holes(records, rows)
    along = read_along(records, feedback)
    along = None if along is None else along[rows]
    logs = Logs.from_points(records.coords[rows], holes, along, np.array(names))
    return replace(logs, rows=rows[logs.rows])


def read_along(records: Records, feedback: Feedback) -> Floats | None:
    """Return each row's depth and the ends of its interval ``(n, 3)``, if there are depths."""
    along = np.full((len(records.ids), len(_ALONG)), np.nan)
    for at, role in enumerate(_ALONG):
        try:
            if role in records.columns:
                along[:, at] = numbers(records.columns[role], records.ids, f"The {role} field")
        except CatfieldError as error:
            feedback.warn(f"{error.marked} That field is not used.")
    if (absurd := np.abs(along) > MAX_LENGTH).any():
        ids = [str(records.ids[row]) for row in np.flatnonzero(absurd.any(axis=1)).tolist()]
        feedback.warn(
            f"No hole is {along[absurd][0]:g} deep, so such depths are not used (features "
            f"{listed(ids)}). Correct them."
        )
        along[absurd] = np.nan
    if np.isnan(along[:, 0]).all():
        return None
    places = np.nan_to_num(records.coords[:, :2]) @ (1, 1j)  # so that one long hole has one say
    above, below = (len(np.unique(places[sign * along[:, 0] > 0])) for sign in (-1, 1))
    return -along if above > below or (above == below and np.nanmedian(along[:, 0]) < 0) else along


def _with_along(records: Records, along: Floats | None) -> Records:
    """Return the records with the depths as they were read, so that no warning comes twice."""
    columns = {role: own for role, own in records.columns.items() if role not in _ALONG}
    read = {} if along is None else dict(zip(_ALONG, along.T.tolist()))
    return replace(records, columns=columns | read)


def _level_within_holes(records: Records, depths: Floats) -> bool:
    """Tell whether Z stays the same down the holes while the depth changes."""
    rows = np.flatnonzero(np.isfinite(records.coords.sum(axis=1) + depths))
    holes = numbered_holes(records, rows)[0]
    first = rows[np.unique(holes, return_index=True)[1]][holes]
    z = records.coords[:, 2]
    return bool((z[rows] == z[first]).all() and (depths[rows] != depths[first]).any())


def numbered_holes(records: Records, rows: Integers) -> tuple[Integers, list[str]]:
    """Number the rows' holes ``(m,)``, and name them. A row without one is known by its place."""
    holes, names = np.full(len(rows), -1), []
    if records.holes is not None:
        stored = [records.holes[row] for row in rows.tolist()]
        name_of = {value: clean_label(value) for value in set(stored)}
        names = sorted({name for name in name_of.values() if name})
        number = {name: index for index, name in enumerate(names)}
        holes = np.array([number.get(name_of[value] or "", -1) for value in stored], np.intp)
    x, y = records.coords[rows[holes < 0], :2].T
    places, line = np.unique(x + 1j * y, return_inverse=True)
    holes[holes < 0] = len(names) + line
    return holes, names + [""] * len(places)


def no_such_hole(parameter: str, name: str, known: list[str]) -> CatfieldError:
    """Return the error for a name that is none of the ``known``, which offers the likest."""
    ending = [each for each in known if each.casefold().endswith(name.casefold())]
    like = sorted(ending, key=len) or get_close_matches(name, known, _MOST_OFFERED) or known
    return CatfieldError(
        f"`{parameter}` has “{name}”, and no hole is called that. Give whole names, with "
        f"semicolons between them, such as: {'; '.join(like[:_MOST_OFFERED])}."
    )
