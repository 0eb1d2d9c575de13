"""Holes that share a name, as where two investigations each have a BH1."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist

from ...core.base.arrays import Flags, Floats, Integers
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ..space.gis import Crs

SAME_PLACE = 2.0
"""Metres, within which two records of one name are of one hole."""

_METRES_A_DEGREE = 111_000
_STRETCH = 3.5  # the most by which a map's lengths exceed the depths', by its scale or their units
_FLATTEST = 10.0  # run over rise, of a hole that has only heights
_STEEP = 2.0  # run over rise, under which such a hole surely goes down
_GAP = 5.0  # times the usual distance in plan between a hole's points
_NEIGHBOURS = 8


def in_metres(xy: Floats, crs: Crs | None) -> Floats:
    """Return ``xy (n, 2)`` roughly in metres."""
    if crs is None or not crs.geographic:
        return xy * (1.0 if crs is None else crs.metres)
    latitude = np.median(xy[np.isfinite(xy[:, 1]), 1]) if np.isfinite(xy[:, 1]).any() else 0.0
    return xy * _METRES_A_DEGREE * (np.cos(np.radians(latitude)), 1.0)


def told_apart(names: Sequence[str], sources: Sequence[str | None]) -> list[str]:
    """Return a name of its own for each hole, by its source if that differs and else by number.

    >>> told_apart(["A", "B", "A", "B", "C"], ["north.ags", None, "south.csv", None, None])
    ['A (north)', 'B', 'A (south)', 'B (2)', 'C']
    """
    stems = [PurePath(own or "").stem for own in sources]
    counts, pairs, taken = Counter(names), Counter(zip(names, stems)), set(names)
    numbered = {name for (name, stem), count in pairs.items() if count > 1 or not stem}
    uses: Counter[str] = Counter()
    found = []
    for name, stem in zip(names, stems):
        uses[name] += 1
        own = name
        if counts[name] > 1 and (name not in numbered or uses[name] > 1):
            own = f"{name} ({uses[name] if name in numbered else stem})"
            while own in taken:
                own += "'"
            taken.add(own)
        found.append(own)
    return found


def split_by_place(
    names: Sequence[str],
    xy: Floats,
    down: Floats,
    along: bool,
    sources: Sequence[str | None] | None,
    feedback: Feedback,
) -> list[str] | None:
    """Return each point's hole, or None if the points of each name can all lie in one.

    ``xy (n, 2)`` are in metres. ``down (n,)`` is the depth ``along`` the hole, or minus the height.
    """
    index = {name: at for at, name in enumerate(dict.fromkeys(names))}
    holes = np.fromiter(map(index.__getitem__, names), np.intp, len(names))
    rows = np.flatnonzero(np.isfinite(xy).all(axis=1) & np.isfinite(down))
    rows = rows[holes[rows] != index.get("", -1)]
    rows = rows[np.lexsort((down[rows], holes[rows]))]
    tracks = np.zeros(len(names), np.intp)
    for hole in np.flatnonzero(_suspect(holes[rows], xy[rows], down[rows], len(index))):
        own = rows[slice(*np.searchsorted(holes[rows], [hole, hole + 1]))]
        said = _by_source([sources[row] for row in own], xy[own], down[own]) if sources else None
        tracks[own] = _tracks(xy[own], down[own], along) if said is None else said
    if not tracks.any():
        return None
    _, firsts, found = np.unique(holes + 1j * tracks, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    heads = firsts[order].tolist()
    new = told_apart(
        [names[row] for row in heads], [sources[row] if sources else None for row in heads]
    )
    warn_of_namesakes([names[row] for row in heads], new, feedback)
    return np.array(new, object)[np.argsort(order)][found].tolist()


def warn_of_namesakes(old: Sequence[str], new: Sequence[str], feedback: Feedback) -> None:
    """Name the holes that ``told_apart`` has renamed, if any."""
    shared = {before for before, after in zip(old, new) if before != after}
    if shared:
        said = [after for before, after in sorted(zip(old, new)) if before in shared]
        feedback.warn(
            f"Found more than one position for {counted(len(shared), 'name')}, and made a hole of "
            f"each: {listed(said, 10)}. If they are one hole, correct the coordinates."
        )


def _suspect(holes: Integers, xy: Floats, down: Floats, count: int) -> Flags:
    """Flag the holes ``(count,)`` whose sorted points jump aside, or go to and fro."""
    runs = np.hypot(*np.diff(xy, axis=0).T) * (np.diff(holes) == 0)
    runs[runs <= SAME_PLACE] = 0.0
    moves = np.diff(xy, axis=0) * (runs > 0)[:, None]
    net = np.hypot(*(np.bincount(holes[1:], own, count) for own in moves.T))
    jumps = np.bincount(holes[1:], runs > np.abs(np.diff(down)) + SAME_PLACE, count)
    return (jumps > 0) | (np.bincount(holes[1:], runs, count) > 1.5 * net + SAME_PLACE)


def _by_source(sources: Sequence[str | None], xy: Floats, down: Floats) -> Integers | None:
    """Number the sources ``(n,)`` of sorted points, if they begin apart and then run abreast."""
    _, firsts, found = np.unique([own or "" for own in sources], True, True)
    lasts = len(found) - 1 - np.unique(found[::-1], return_index=True)[1]
    if len(firsts) < 2 or down[firsts].max() > down[lasts].min():
        return None
    return found if pdist(xy[firsts]).min() > SAME_PLACE else None


def _tracks(xy: Floats, down: Floats, along: bool) -> Integers:
    """Number the holes ``(n,)`` among sorted points: a piece joins the nearest that it can."""
    pieces = _pieces(xy)
    firsts = np.sort(np.unique(pieces, return_index=True)[1])
    lasts = len(pieces) - 1 - np.unique(pieces[::-1], return_index=True)[1]
    track, ends, upright = np.zeros(len(firsts), np.intp), np.empty(0, np.intp), np.empty(0, bool)
    for first in firsts:
        last = lasts[pieces[first]]
        steep = down[last] > down[first] and bool((xy[last] == xy[first]).all())
        runs, rises = np.hypot(*(xy[ends] - xy[first]).T), down[first] - down[ends]
        slopes = np.where(upright & steep, 1.0, _STRETCH if along else _FLATTEST)
        open_ = np.flatnonzero((rises >= 0) & (runs <= slopes * rises + SAME_PLACE))
        at = open_[runs[open_].argmin()] if len(open_) else len(ends)
        if at == len(ends):
            ends, upright = np.append(ends, 0), np.append(upright, False)
        track[pieces[first]], ends[at], upright[at] = at, last, steep
    tracks = track[pieces]
    tops = np.unique(tracks, return_index=True)[1]
    rises, runs = down[ends] - down[tops], np.hypot(*(xy[ends] - xy[tops]).T)
    # Without depths, points side by side may be a level hole, or samples that share a site's name.
    sure = rises.any() if along else (_STEEP * rises > runs).all()
    return tracks if sure else np.zeros_like(tracks)


def _pieces(xy: Floats) -> Integers:
    """Number the groups ``(n,)`` of points that no wide gap in plan divides."""
    places, inverse, counts = np.unique(xy @ (1, 1j), return_inverse=True, return_counts=True)
    points = np.column_stack([places.real, places.imag])
    apart, nearest = cKDTree(points).query(points, min(_NEIGHBOURS, len(points) + 1))
    usual = np.median(np.where(counts > 1, 0.0, apart[:, 1])[inverse]) if len(places) > 4 else 0.0
    near = apart <= max(_GAP * usual, SAME_PLACE)
    links = coo_matrix(
        (np.ones(near.sum()), (near.nonzero()[0], nearest[near])), (len(places),) * 2
    )
    return connected_components(links, directed=False)[1][inverse]
