"""Naming collars and tops that stand far from their neighbours', in level or in place."""

from __future__ import annotations

from itertools import repeat

import numpy as np

from .....core.analysis.heights import standing_out
from .....core.base.arrays import Array, Flags, Floats, Integers
from .....core.base.feedback import Feedback
from .....core.base.summary import counted
from .....core.logs import Logs
from ....space.gis import Crs
from ....space.projection import on_earth
from ...strays import find_strays
from ..heights import on_other_datum
from ..table import in_full

_FEWEST_COLLARS, _FEWEST_TOPS = 3, 6
_GAP, _FEWEST_OTHERS = 3.0, 3  # of a hole that is out of place, as in ``find_strays``
_NEAR = 200.0  # metres from the middle of the holes, within which none is out of place
_ONCE = 0.9  # of the holes that meet a class do so once, if it has a top to compare


def warn_of_outliers(
    logs: Logs,
    labels: Array | None,
    crs: Crs | None,
    metre: float,
    feedback: Feedback,
    *,
    check_levels: bool,
) -> None:
    """Name what looks like a slip of the pen. Each interval has one of the ``labels (i,)``."""
    holes = np.unique(logs.holes)
    places = logs.collars[:, :2]
    if crs is not None and crs.geographic:
        places = on_earth(np.nan_to_num(places)) * metre
    away = np.linalg.norm(places[holes] - np.median(places[holes], axis=0), axis=1) / metre
    strays = find_strays(places[holes], None, _GAP, _FEWEST_OTHERS) & (away > _NEAR)
    said = [f"{logs.name(h)}, {far:,.0f} m away" for h, far in zip(holes[strays], away[strays])]
    _warn(feedback, said, "hole", "from all the others", "Check the coordinates, and their order.")

    holes = holes[~strays]
    holes = np.delete(holes, on_other_datum(logs.collars[holes, 2], metre)[0])
    if check_levels and len(holes) >= _FEWEST_COLLARS:
        levels = logs.collars[holes, 2]
        odd, usual = standing_out(places[holes], levels, metre)
        said = [
            f"{logs.name(hole)} at {level:.6g}, among {around:.4g}"
            for hole, level, around in zip(holes[odd], levels[odd], usual[odd])
        ]
        _warn(feedback, said, "collar", "above or below the neighbours'", "Check the levels.")
        holes = holes[~odd]
    if labels is not None:
        said = _odd_tops(logs, labels, np.isin(logs.holes, holes), places, metre)
        cure = "Check the depths and the class. A fault or a channel may also be the cause."
        _warn(feedback, said, "top", "above or below the neighbours'", cure)


def _odd_tops(logs: Logs, labels: Array, kept: Flags, places: Floats, metre: float) -> list[str]:
    """Describe the first tops that stand out both as levels and as depths."""
    stored = labels.tolist()
    code_of = {own: code for code, own in enumerate(dict.fromkeys(stored)) if own == own}
    codes = np.fromiter(map(code_of.get, stored, repeat(-1)), np.intp, len(stored))
    follows = np.append(False, np.diff(logs.holes) == 0)
    starts = np.flatnonzero(kept & ~(follows & (codes == np.roll(codes, 1))))
    touches = follows & np.isclose(logs.tops, np.roll(logs.bases, 1))
    said = []
    for label, code in code_of.items():
        own = starts[codes[starts] == code]
        _, firsts, times = np.unique(logs.holes[own], return_index=True, return_counts=True)
        tops: Integers = own[firsts][touches[own[firsts]]]
        if label is None or len(tops) < _FEWEST_TOPS:
            continue
        if (times == 1).mean() >= _ONCE:
            holes, depths = logs.holes[tops], logs.tops[tops]
            levels = logs.at(holes, depths)[:, 2]
            odd, usual = standing_out(places[holes], levels, metre)
            odd &= odd.any() and standing_out(places[holes], depths, metre)[0]
            said += [
                f"{logs.name(hole)}, {label} at {level:.1f}, among {around:.1f}"
                for hole, level, around in zip(holes[odd], levels[odd], usual[odd])
            ]
    return said


def _warn(feedback: Feedback, said: list[str], noun: str, where: str, cure: str) -> None:
    if said:
        named = in_full(said, f"{noun}s", feedback)
        feedback.warn(f"Found {counted(len(said), noun)} far {where}: {named}. {cure}")
