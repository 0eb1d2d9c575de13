"""Where the boreholes meet the ground, found from their points."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.labels import clean_label
from ...core.logs import Logs
from ..storage.rasters.ground import Surface
from .inputs import Records
from .labels import numbers

_USUAL_NAMES = {
    "the holes' names": re.compile("(bore|drill)?hole[ _]?(id|no|name)?|bhid", re.IGNORECASE),
    "the depth along the hole": re.compile("depth", re.IGNORECASE),
}
_ALONG = ("depth", "top", "base")
_MOST_REPEATS = 0.1  # the share of the points that may have the depth of the one above


class HoleFields(NamedTuple):
    """The fields that hold each point's borehole, and its depth along that hole."""

    hole: str | None
    depth: str | None

    def or_usual(self, fields: Sequence[str], feedback: Feedback) -> HoleFields:
        """Fill in those that are not set, from a layer's ``fields`` that have the usual names.

        >>> HoleFields(None, "md").or_usual(["rock", "HOLE_ID", "Hole", "depth"], Feedback())
        HoleFields(hole='Hole', depth='md')
        """
        chosen = []
        for given, (meaning, pattern) in zip(self, _USUAL_NAMES.items()):
            usual = min(filter(pattern.fullmatch, fields), key=len, default=None)
            if usual and not given:
                feedback.info(f"The field {usual} is taken for {meaning}.")
            chosen.append(given or usual)
        return HoleFields(*chosen)


@dataclass(frozen=True)
class Collars:
    """The tops of the holes.

    Attributes:
        coords: ``(h, 3)`` in the layer's CRS.
        names: what messages call each hole.
        lengths: ``(h,)`` the height from each collar down to its hole's lowest point.
        from_depths: whether they follow from the points' depths, and are not merely their tops.
    """

    coords: Floats
    names: Sequence[str]
    lengths: Floats
    from_depths: bool


def with_heights(records: Records, surface: Surface | None, feedback: Feedback) -> Records:
    """Return the records with heights for Z, if their Z is missing, a depth or the collar's.

    Depths hang from the ``surface``, or else from 0.
    """
    z, along = records.coords[:, 2], read_along(records, feedback)
    records = _with_along(records, along)
    if along is None:
        if len(z) and np.isnan(z).all():
            raise CatfieldError(
                "The points have no Z, and a 3-D model needs one. Choose their height as `Z_FIELD` "
                "or their depth as `DEPTH_FIELD`, or make the points with “Read borehole logs”."
            )
        return records
    depths = along[:, 0]
    known = np.isfinite(z + depths)
    if not known.any() or not z[known].any() or np.allclose(np.abs(z[known]), depths[known]):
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


def find_collars(records: Records, rows: Integers, feedback: Feedback) -> Collars | None:
    """Return the collars of the holes among the ``rows``, or None if the points are scattered.

    With depths, a hole is continued in a straight line from its first points up to depth 0, so
    their unit does not matter. Without, the collar is half a spacing above the highest point.
    """
    coords, along = records.coords[rows], read_along(records, Feedback())
    holes, names = _numbered_holes(records, rows)
    collars, lengths = _tops(coords, holes)
    found = None if along is None else _continued(coords, holes, along[rows, 0], feedback)
    if found is not None:
        lengths[found[0]] += found[1][:, 2] - collars[found[0], 2]
        collars[found[0]] = found[1]
    elif np.mean(np.bincount(holes)[holes] == 1) > 0.5:
        return None
    names = [name or "({:.10g}, {:.10g})".format(*at) for name, at in zip(names, collars)]
    return Collars(collars, names, lengths, found is not None)


def logs_of(records: Records, feedback: Feedback) -> Logs:
    """Return the holes of the rows that have x, y and Z, of which there must be one.

    The intervals' ``rows`` count among all the records. A hole without a name has the name "".
    """
    rows = np.flatnonzero(np.isfinite(records.coords).all(axis=1))
    holes, names = _numbered_holes(records, rows)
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
    along[~np.isfinite(along)] = np.nan
    if np.isnan(along[:, 0]).all():
        return None
    return -along if np.nanmedian(along[:, 0]) < 0 else along


def _with_along(records: Records, along: Floats | None) -> Records:
    """Return the records with the depths as they were read, so that no warning comes twice."""
    columns = {role: own for role, own in records.columns.items() if role not in _ALONG}
    read = {} if along is None else dict(zip(_ALONG, along.T.tolist()))
    return replace(records, columns=columns | read)


def _level_within_holes(records: Records, depths: Floats) -> bool:
    """Tell whether Z stays the same down the holes while the depth changes."""
    rows = np.flatnonzero(np.isfinite(records.coords.sum(axis=1) + depths))
    holes = _numbered_holes(records, rows)[0]
    first = rows[np.unique(holes, return_index=True)[1]][holes]
    z = records.coords[:, 2]
    return bool((z[rows] == z[first]).all() and (depths[rows] != depths[first]).any())


def _numbered_holes(records: Records, rows: Integers) -> tuple[Integers, list[str]]:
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


def _tops(coords: Floats, holes: Integers) -> tuple[Floats, Floats]:
    """Return a place ``(h, 3)`` half a spacing above each hole, and its height over the lowest."""
    order = np.lexsort((*coords[:, :2].T, -coords[:, 2], holes))
    coords, holes = coords[order], holes[order]
    first, last = _ends(holes)
    spacings = -np.diff(coords[:, 2])[np.diff(holes) == 0]
    usual = np.median(spacings) if len(spacings) else 0.0
    own = coords[first, 2] - coords[np.minimum(first + 1, last), 2]
    tops = coords[first]
    tops[:, 2] += np.minimum(own, usual) / 2
    return tops, tops[:, 2] - coords[last, 2]


def _continued(
    coords: Floats, holes: Integers, depths: Floats, feedback: Feedback
) -> tuple[Integers, Floats] | None:
    """Return the holes ``(k,)`` whose depths lead up to a collar, and those collars ``(k, 3)``."""
    order = np.lexsort((*coords[:, :2].T, -coords[:, 2], depths, holes))
    order = order[np.isfinite(depths[order])]
    if not len(order):
        return None
    coords, holes, depths = coords[order], holes[order], depths[order]
    repeats = (np.diff(holes) == 0) & (np.diff(depths) == 0) & (np.diff(coords[:, 2]) != 0)
    if repeats.sum() > _MOST_REPEATS * len(order):
        feedback.info("The depth field does not give each point's own depth, so it is not used.")
        return None
    first, last = _ends(holes)
    hole = np.repeat(np.arange(len(first)), last - first + 1)
    # The second point is as far below the first as that is below the collar, or else rounding
    # error in the coordinates would grow along the line.
    deep = depths > np.maximum(2 * depths[first], depths[first])[hole]
    second = np.minimum.reduceat(np.where(deep, np.arange(len(order)), last[hole]), first)
    apart = depths[second] - depths[first]
    upwards = (coords[first] - coords[second]) / np.where(apart > 0, apart, 1.0)[:, None]
    upwards[apart == 0] = 0.0, 0.0, np.median(upwards[apart > 0, 2]) if apart.any() else 1.0
    downhole = upwards[:, 2] > 0
    collars = coords[first] + upwards * depths[first, None]
    return (holes[first][downhole], collars[downhole]) if downhole.any() else None


def _ends(holes: Integers) -> tuple[Integers, Integers]:
    """Return the first and the last row of each run of the sorted ``holes``."""
    first = np.flatnonzero(np.diff(holes, prepend=-1))
    return first, np.append(first[1:], len(holes)) - 1
