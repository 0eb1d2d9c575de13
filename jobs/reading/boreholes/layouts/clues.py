"""What speaks for or against a layout: its columns' names, and what their numbers bear out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from .....core.base.arrays import Floats
from ...tables import holes
from ...tables.names import matching
from .. import names
from ..identity import numbered
from .layout import BELOW_DATUM, DEPTHS, HEIGHTS, NEGATIVE, LogLayout
from .trial import SAME, LogTrial, share

SMOOTH = "a unit's top is then smooth from hole to hole"

_SENSES = (DEPTHS, NEGATIVE, HEIGHTS, BELOW_DATUM)
_UNLIKELY = {  # how much each of the senses loses, by what the columns' names say
    None: (0, 1.5, 1, 3.5),
    "depth": (0, 0.3, 3.5, 5),
    "height": (4.5, 5, 0.6, 3),
    "sea": (4, 5, 0.8, 0.7),
}
_OF_TOPS = re.compile("md|.*(?:tops?|picks?|markers?)|surface|horizon")
_FEWEST_FOR_SMOOTHNESS = 6  # holes
_SMOOTHER = 3  # times
_FAR_DOWN = 5  # times the usual step, at which a log's first row is no first layer


class Clue(NamedTuple):
    """A ``weight`` above 0 speaks for a layout, and then ``says`` why."""

    weight: float
    says: str = ""


class Reading(NamedTuple):
    """A layout, and the sum of its clues' weights."""

    score: float
    layout: LogLayout


def weigh(trial: LogTrial, layout: LogLayout) -> Reading:
    """Return a layout's score, and the layout with what its numbers show of the other columns."""
    top, base = ends_of(trial, layout)
    layout = _with_facts(trial, layout, top, base)
    ground = trial.fact(trial.ground if layout.ground is None else layout.ground)
    start = ground if layout.sense.from_datum else 0.0
    clues = [
        *_of_names(trial, layout),
        *_of_rows(trial, layout, top, base),
        *_of_holes(trial, layout, top + start, base + start),
        *_of_neighbours(trial, layout, np.fmin(top, base), ground),
    ]
    said = [clue.says for clue in sorted(clues, reverse=True) if clue.says and clue.weight > 0.2]
    why = "; ".join(dict.fromkeys(said)) or "nothing else fits"
    return Reading(sum(clue.weight for clue in clues), replace(layout, why=why))


def ends_of(trial: LogTrial, layout: LogLayout) -> tuple[Floats, Floats]:
    """Return the tops and bases ``(n,)`` that a layout gives, growing downwards, or NaN."""
    none = np.full(len(trial.holes), np.nan)
    top, base, thickness = (
        none if at is None else trial.values.get(at, none)
        for at in (layout.top, layout.base, layout.thickness)
    )
    top, base = layout.sense.sign * top, layout.sense.sign * base
    top = top - thickness / 2 if layout.centred else top
    if not layout.ends:
        order, base = np.argsort(trial.holes, kind="stable"), none.copy()
        base[order] = np.nancumsum(thickness[order])
        return none, base - trial.first(base - np.nan_to_num(thickness))[trial.holes]
    return (
        base - thickness if layout.top is None else top,
        top + thickness if layout.base is None else base,
    )


def gaps_between(trial: LogTrial, top: Floats, base: Floats) -> Floats:
    """Return the known gaps ``(m,)`` from each interval to the next. An overlap is below 0."""
    upper, lower = holes.successive(trial.holes, top + base)
    return top[lower] - base[upper]


def begins_far_down(trial: LogTrial, depths: Floats) -> bool:
    """Tell whether most holes' first of ``depths (n,)`` dwarfs the steps between the others."""
    upper, lower = holes.successive(trial.holes, depths)
    if len(upper) < 2 * trial.count:
        return False
    first = trial.least(depths)
    return share(first > _FAR_DOWN * np.median(depths[lower] - depths[upper]), first) > 0.5


def _with_facts(trial: LogTrial, layout: LogLayout, top: Floats, base: Floats) -> LogLayout:
    """Find the columns that give the height of the collars or the rows, and the holes' lengths."""
    if layout.sense.from_datum:
        steps = trial.steps(top)
        ground = trial.fact_at(-trial.least(top), trial.total)
        return replace(layout, ground=ground) if (steps < 0).sum() <= (steps > 0).sum() else layout
    layout = replace(layout, total=trial.fact_at(-trial.least(-base), trial.ground))
    for at in trial.varying:
        for depths in () if at in layout.columns else (top, base):
            sums = depths + trial.values[at]
            steps = trial.steps(sums)
            if len(steps) > 1 and share(np.abs(steps) <= 2 * SAME, steps) > 0.9:
                return replace(
                    layout, level=at, ground=trial.fact_at(trial.first(sums), trial.total)
                )
    return layout


def _of_names(trial: LogTrial, layout: LogLayout) -> Iterator[Clue]:
    header, named = trial.log.body.header, "the names say so"
    if layout.thickness is not None and names.says_thickness(header[layout.thickness]):
        yield Clue(2, named)
    if not layout.ends:
        return
    kind = names.measure_of([header[at] for at in layout.ends])
    yield Clue(-_UNLIKELY[kind][_SENSES.index(layout.sense)])
    if (layout.top, layout.base) in trial.named_pairs:
        yield Clue(9 - 0.1 * trial.named_pairs.index((layout.top, layout.base)), named)
    elif (layout.base, layout.top) in trial.named_pairs:
        yield Clue(6.5)
    else:
        for end, at in enumerate((layout.top, layout.base)):
            if at is not None:
                yield Clue(names.fit_as_end(header[at], end) - 0.001 * at, named)
        yield Clue(0.5 * (layout.ends == sorted(layout.ends)) * (len(layout.ends) - 1))
    if len(layout.columns) == 1 and layout.top is not None:
        title = trial.log.title
        titles = [*header, title.rsplit(".", 1)[0], title.split(",")[-1]]
        if layout.sense.from_datum or matching(_OF_TOPS, titles):
            yield Clue(0.6, "the names speak of tops")


def _of_rows(trial: LogTrial, layout: LogLayout, top: Floats, base: Floats) -> Iterator[Clue]:
    """Judge the rows of each hole by each other."""
    if not layout.ends:
        return
    place = np.fmin(top, base)
    steps = trial.steps(place)
    down = share(steps > 0, steps)
    yield Clue(1.5 * max(2 * down - 1, 0), "the rows then run down the holes" * (down > 0.9))
    yield Clue(-3 * float(np.isnan(place).mean()))
    yield Clue(-7 * (len(steps) > 0 and not set(layout.ends) & set(trial.varying)))
    if layout.level is not None:
        yield Clue(1, f"{trial.log.names[layout.level]} falls as the depths grow")
    if len(layout.columns) > 1:
        gaps = gaps_between(trial, top, base)
        meeting, over = share(np.abs(gaps) <= SAME, gaps), share(gaps < -SAME, gaps)
        yield Clue(-1.5 * layout.centred)
        yield Clue(3 * meeting, "rows begin where the last one ends")
        yield Clue(2.5 * bool(len(gaps)) - 8 * over, "" if meeting > 0.5 else "rows do not overlap")
    if len(layout.ends) == 2:
        for at in set(trial.varying) - set(layout.ends):
            misfit = np.abs(base - top - trial.values[at])
            if share(misfit <= SAME, misfit) > 0.8:
                yield Clue(1, f"{trial.log.names[at]} is the base less the top")
                break
        yield Clue(0.5)  # as the file's own ends are better than those that are worked out


def _of_holes(trial: LogTrial, layout: LogLayout, top: Floats, base: Floats) -> Iterator[Clue]:
    """Judge the depths ``(n,)`` by the collars and the total depths."""
    first, depths = trial.least(top), np.fmax(top, base)
    at_collar = share(np.abs(first) <= SAME, first)
    enough = at_collar > (0.3 if len(layout.columns) > 1 else 0.5)
    yield Clue(3.5 * at_collar * enough, "holes begin at the collar")
    yield Clue(-4 * share(np.fmin(top, base) < -1, depths))
    yield Clue(-0.7 * (trial.ground is not None and begins_far_down(trial, top)))
    total, last = trial.first(trial.fact(trial.total)), -trial.least(-depths)
    short = total - last
    yield Clue(-2 * share(depths > 1.05 * total[trial.holes], depths))
    if np.isfinite(base).any():
        ending = max(share(np.abs(short) <= SAME, short), float(layout.total is not None))
        yield Clue((2 if layout.ends else 5) * ending, "holes end at their total depth")
    else:
        yield Clue(2 * share(short > SAME, short), "holes go on below their last row")
    if layout.columns == [layout.base]:
        far = begins_far_down(trial, base)
        yield Clue(-1) if far else Clue(0.3, "most holes do not begin at 0")


def _of_neighbours(
    trial: LogTrial, layout: LogLayout, place: Floats, ground: Floats
) -> Iterator[Clue]:
    """Judge whether the levels of a deep unit are smooth only if they count as the layout says."""
    if trial.count < _FEWEST_FOR_SMOOTHNESS or not layout.ends or trial.labels is None:
        return
    labels = numbered(trial.labels.tolist())
    tops = trial.least(np.where(labels == np.bincount(labels).argmax(), place, np.nan))
    z, xy = trial.first(ground), trial.xy
    known = np.isfinite(tops + z + xy.sum(axis=1))
    tops, z, xy = tops[known], z[known], xy[known]
    shallowest = trial.least(np.abs(place + np.outer((0, 1, -1), ground)).min(axis=0))[known]
    if len(z) < _FEWEST_FOR_SMOOTHNESS or np.median(shallowest) <= np.ptp(z):
        return  # as layers near the ground may follow it
    nearest = cKDTree(xy).query(xy, 2)[1][:, 1]
    alone, *hung = (np.median(np.abs(own - own[nearest])) for own in (tops, tops - z, tops + z))
    own, other = (alone, min(hung)) if layout.sense.from_datum else (hung[0], alone)
    if _SMOOTHER * own < other:
        yield Clue(3, SMOOTH)
