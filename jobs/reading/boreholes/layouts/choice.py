"""The layouts that a log may have, and the best of them, or a refusal where two remain."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .....core.base.arrays import Floats
from .....core.base.summary import listed
from ...tables import holes
from ...tables.sheet import quoted
from .. import names
from ..options import BoreholeOptions
from ..table import GEOMETRY, LogTable
from .clues import SMOOTH, Reading, begins_far_down, ends_of, gaps_between, weigh
from .layout import BELOW_DATUM, DEPTHS, HEIGHTS, NEGATIVE, LogLayout
from .trial import SAME, LogTrial, share

_SENSES = {
    None: (DEPTHS, NEGATIVE, HEIGHTS, BELOW_DATUM),
    "depths": (DEPTHS, NEGATIVE),
    "heights": (HEIGHTS,),
    "below_datum": (BELOW_DATUM,),
}
_AS_NAMED = (("height", HEIGHTS), ("sea", HEIGHTS), ("sea", BELOW_DATUM))
_CLOSE = 0.6  # of a score, within which a second reading remains
_LONGEST = 2  # times the mean step down a column, within which the shorter intervals are
_FEWEST_STEPS = 4  # from row to row, for their order alone to count
_REPEATING = 0.3  # the share of rows with the class of the row above, past which they are samples
_LEAST_COORDINATE = 10_000


def given_layout(table: LogTable, options: BoreholeOptions) -> LogLayout:
    """Return the columns that were set, or that the format fixes. There may be none."""
    if options.z_field is not None:
        return LogLayout(table.chosen("Z_FIELD", options.z_field), sense=HEIGHTS, samples=True)
    given = {
        option: table.chosen(option, getattr(options, option.lower()))
        for option in ("FROM_FIELD", "TO_FIELD", "THICKNESS_FIELD")
    }
    for (one, at), (other, to) in itertools.combinations(given.items(), 2):
        if at is not None and at == to:
            raise table.error(f"`{one}` and `{other}` are both {table.names[at]}. Clear one.")
    return LogLayout(given["FROM_FIELD"], given["TO_FIELD"], given["THICKNESS_FIELD"])


def readings(trial: LogTrial, given: LogLayout) -> list[Reading]:
    """Return the possible layouts that have the ``given`` columns, the best first."""
    senses = _SENSES[trial.options.depths or trial.log.known.get("DEPTHS")]
    found = []
    for layout in dict.fromkeys([given, *_layouts(trial, given)]):
        if not (layout.columns and given.parts.items() <= layout.parts.items()):
            continue
        trial.log.feedback.step()
        for sense in senses if layout.ends else [DEPTHS]:
            own = replace(layout, sense=sense)
            top, base = ends_of(trial, own)
            if len(own.ends) == 2 and (base < top).sum() > (base > top).sum():
                own = replace(own, top=own.base, base=own.top)
            found.append(weigh(trial, own))
    return sorted(dict.fromkeys(found), key=lambda reading: -reading.score)


def choose_layout(trial: LogTrial, given: LogLayout) -> LogLayout:
    """Return the layout that the log bears out best, and say what was guessed."""
    log = trial.log
    if given.samples:
        return given
    if not (found := readings(trial, given)):
        raise log.error(
            f"No intervals were found among {quoted(log.names, 30)}. Name their columns as "
            "`FROM_FIELD`, `TO_FIELD` or `THICKNESS_FIELD` or, if each formation has a column, as "
            "`FORMATION_FIELDS`. If this is the table of collars, give it as `COLLARS`, and the "
            "intervals as `INPUT`."
        )
    layout = found[0].layout
    for score, other in found[1:]:
        if score > found[0].score - _CLOSE:
            _refuse_if_open(trial, layout, other)
    if not given.columns and _are_samples(trial, layout):
        why = "the rows are points, not layers"
        layout = replace(layout, top=layout.ends[0], base=None, samples=True, why=why)
    _tell(trial, layout, given)
    if not given.columns:
        _name_unused(trial, layout, {at for _, other in found for at in other.columns})
    return layout


def _layouts(trial: LogTrial, given: LogLayout) -> Iterator[LogLayout]:
    """Yield the layouts that the names suggest, or that the numbers do not rule out."""
    header, values = trial.log.body.header, trial.values
    yield from itertools.starmap(LogLayout, trial.named_pairs)
    free = [at for at in trial.varying if _could_be_length(trial, at)]
    if not len(trial.upper):  # with a row for each hole, only names can tell
        free = [at for end in (0, 1) for at in holes.lone_ends(header, end)]
    free = [at for at in dict.fromkeys([*free, *given.columns]) if at in values]
    named = [at for at in free if _fit(trial, at) > 0]
    # Intervals cannot be much longer than the steps between them, which rules out most assays.
    longest = {at: np.inf if at in named else _LONGEST * _usual_step(trial, at) for at in free}
    for one, other in itertools.combinations(free, 2):
        short = _some_within(values[other] - values[one], max(longest[one], longest[other]))
        if short and _are_ends(trial, one, other):
            yield from (LogLayout(one, other), LogLayout(other, one))
    thick = [at for at, own in values.items() if not (own < 0).any()]
    said = [at for at in thick if names.says_thickness(header[at]) or at == given.thickness]
    for at in free:
        alone = at in named or at in given.ends or _runs_one_way(trial, at)
        if alone:
            yield from (LogLayout(top=at), LogLayout(base=at))
        for other in (set(thick) & set(free) | set(said)) - {at}:
            if not _some_within(values[other], longest[at]):
                continue
            ends = (values[at] + values[other], values[at] - values[other])
            if (alone and other in said) or any(
                _meet(_gaps(trial, values[at], e), 0.6, 4) for e in ends
            ):
                yield from (LogLayout(top=at, thickness=other), LogLayout(base=at, thickness=other))
            if alone and _meet(_gaps(trial, *((values[at] + end) / 2 for end in ends)), 0.6, 4):
                yield LogLayout(top=at, thickness=other, centred=True)
    for at in thick if len(trial.upper) else ():
        layout = LogLayout(thickness=at)
        if at in said or (at in free and weigh(trial, layout).layout.total is not None):
            yield layout


def _usual_step(trial: LogTrial, column: int) -> float:
    values = trial.values[column]
    upper, lower = holes.successive(trial.holes, values)
    return float(np.mean(values[lower] - values[upper])) if len(upper) else np.inf


def _some_within(lengths: Floats, longest: float) -> bool:
    return share(np.abs(lengths) <= longest, lengths) > 0.45


def _gaps(trial: LogTrial, one: Floats, other: Floats) -> Floats:
    return gaps_between(trial, np.minimum(one, other), np.maximum(one, other))


def _meet(gaps: Floats, least: float, fewest: int) -> bool:
    """Tell whether rows meet more than by chance: all, or ``fewest`` and the share ``least``."""
    meeting, over = (np.abs(gaps) <= SAME).sum(), (gaps < -SAME).sum()
    enough = meeting >= max(fewest, least * len(gaps)) or meeting == len(gaps) >= fewest - 2
    return bool(enough and 4 * over <= meeting)


def _fit(trial: LogTrial, column: int) -> float:
    return max(names.fit_as_end(trial.log.body.header[column], end) for end in (0, 1))


def _are_ends(trial: LogTrial, one: int, other: int) -> bool:
    """Tell whether two columns bound intervals that meet or, at the least, keep apart."""
    lengths = trial.values[other] - trial.values[one]
    one_way = max(share(lengths >= 0, lengths), share(lengths <= 0, lengths)) > 0.8
    if not one_way or share(lengths != 0, lengths) <= 0.5:
        return False
    gaps = _gaps(trial, trial.values[one], trial.values[other])
    if _meet(gaps, 0.3, 3):
        return True
    fits = sorted(_fit(trial, at) for at in (one, other))
    ends = {holes.end_in_name(trial.log.names[at]) for at in (one, other)}
    if fits[0] > 0.5 and ends != {None}:
        return share(gaps < -SAME, gaps) < 0.2
    apart = len(gaps) >= _FEWEST_STEPS and all(gaps > -SAME) and fits[1] < 2
    return apart and not _follows(trial, LogLayout(one), other, ratios=True)


def _could_be_length(trial: LogTrial, column: int) -> bool:
    """Rule out coordinates and the numbers of rows, unless a name speaks for them."""
    values = trial.values[column]
    counts = (np.abs(np.diff(values)) == 1).all()
    return _fit(trial, column) > 0 or not (counts or np.nanmin(np.abs(values)) > _LEAST_COORDINATE)


def _runs_one_way(trial: LogTrial, column: int) -> bool:
    """Tell whether a column runs down each hole anew, and neither counts nor codes the layers."""
    values = trial.values[column]
    steps, known = trial.steps(values), values[np.isfinite(values)]
    one_way = max(share(steps > 0, steps), share(steps < 0, steps)) > 0.9
    few = trial.count > 2 and len(np.unique(known)) <= 1.2 * np.bincount(trial.holes).max()
    codes = not (known % 1).any() and (few or share(np.abs(steps) == 1, steps) > 0.6)
    onwards = trial.count > 2 and (np.diff(known) > 0).all()
    is_other = names.fit_as_end(trial.log.body.header[column], 1) < 0
    return len(steps) >= _FEWEST_STEPS and one_way and not (codes or onwards or is_other)


def _follows(trial: LogTrial, layout: LogLayout, column: int, ratios: bool) -> bool:
    """Tell whether a column only repeats a layout's depths, from another datum or in ``ratios``."""
    top, base = ends_of(trial, layout)
    values, (upper, lower) = trial.values[column], (trial.upper, trial.lower)
    theirs = np.abs(values[lower] - values[upper])
    for own in (top, base, (top + base) / 2, base - top):
        ours = np.abs(own[lower] - own[upper])
        known = np.isfinite(ours + theirs)
        scale = theirs[known].sum() / max(ours[known].sum(), SAME) if ratios else 1.0
        misfit = np.abs(theirs - scale * ours)
        if share(misfit <= 0.02 * theirs + 10 * SAME, misfit) > 0.8:
            return True
    return False


def _refuse_if_open(trial: LogTrial, best: LogLayout, other: LogLayout) -> None:
    """Refuse a log that two layouts fit as well, and that would give other holes."""
    log = trial.log

    def spelt(layout: LogLayout) -> str:
        return " and ".join(log.names[at] for at in sorted(layout.columns))

    if set(best.columns) == set(other.columns):
        if best.sense != other.sense and (SMOOTH in best.why) != (SMOOTH in other.why):
            smooth = best if SMOOTH in best.why else other
            raise log.error(
                f"{spelt(best)} could be {best.sense.said} or {other.sense.said}: the units are "
                f"smooth from hole to hole only as {smooth.sense.said}. Set `DEPTHS` to say which."
            )
        return
    usual = {*names.depth_columns(log.body.header), *itertools.chain(*trial.named_pairs)}
    stated = all(trial.part.unit(at) for at in (*best.ends, *other.ends))
    differing = set(other.columns) - set(best.columns)
    if not usual >= set(best.columns) and not all(
        _follows(trial, best, at, stated) for at in differing
    ):
        raise log.error(
            f"The intervals could be in {spelt(best)}, or in {spelt(other)}. Name their columns as "
            "`FROM_FIELD`, `TO_FIELD` or `THICKNESS_FIELD`."
        )


def _are_samples(trial: LogTrial, layout: LogLayout) -> bool:
    """Tell whether rows with one depth or height are points, rather than ends of layers."""
    if len(layout.columns) > 1 or not layout.ends or _is_named_end(trial, layout):
        return False
    place = np.fmin(*ends_of(trial, layout))
    upper, lower = holes.successive(trial.holes, place)
    steps, first = place[lower] - place[upper], trial.least(place)
    is_height = layout.ends[0] in _heights(trial)
    if trial.labels is None:
        return is_height
    inner = np.isin(lower, upper)  # a last row may only repeat the class, to mark the hole's end
    above, below = (upper[inner], lower[inner]) if inner.any() else (upper, lower)
    repeats = (trial.labels[above] == trial.labels[below]).sum() / max(len(above), 1)
    if repeats <= _REPEATING:
        return False
    step = np.median(steps)
    regular = len(steps) > 2 * trial.count and (np.abs(steps - step) <= 2 * SAME).mean() > 0.8
    own_heights = is_height or bool(_heights(trial) & set(trial.varying))
    are_bases = share(np.abs(first - step) <= SAME, first) > 0.5  # as of chips, metre by metre
    far_down = repeats > 0.6 and not layout.sense.from_datum and begins_far_down(trial, place)
    return own_heights or far_down or bool(regular and not are_bases)


def _heights(trial: LogTrial) -> set[int]:
    """Return the columns that are named as plain heights, or are a layer's Z."""
    header = trial.log.body.header
    return {*holes.height_columns(header), *(at for at, n in enumerate(header) if n == GEOMETRY[2])}


def _is_named_end(trial: LogTrial, layout: LogLayout) -> bool:
    return layout.ends[0] in holes.lone_ends(trial.log.body.header, int(layout.top is None))


def _tell(trial: LogTrial, layout: LogLayout, given: LogLayout) -> None:
    log, feedback = trial.log, trial.log.feedback
    parts = ", ".join(f"{part} in {log.names[at]}" for part, at in layout.parts.items())
    feedback.info(f"Intervals: {parts}{'' if given.columns else f', as {layout.why}'}.")
    if not layout.ends:
        return
    own = [log.names[at] for at in layout.ends]
    kind = names.measure_of(own)
    if layout.sense != DEPTHS and trial.options.depths in (None, "depths"):
        tell = feedback.info if (kind, layout.sense) in _AS_NAMED else feedback.warn
        tell(f"Took {' and '.join(own)} as {layout.sense.said}. If not, set `DEPTHS`.")
    if (layout.base, layout.top) in (*trial.named_pairs, (given.top, given.base)):
        feedback.warn(f"{own[1]} is the deeper in most rows, so it was taken as the base.")
    lone = len(layout.columns) == 1 and not (given.columns or _is_named_end(trial, layout))
    placed = _heights(trial) & set(trial.varying if layout.samples else layout.ends)
    if lone and not (placed and (layout.samples or trial.ground in (None, layout.ground))):
        took = {
            "top": "each interval's top",
            "base": "each interval's base",
        }.get(next(iter(layout.parts)), "the place of each sample")
        feedback.warn(
            f"Took {own[0]} as {took}, as {layout.why}. If not, set `FROM_FIELD`, `TO_FIELD` or "
            "`THICKNESS_FIELD`."
        )


def _name_unused(trial: LogTrial, layout: LogLayout, possible: set[int]) -> None:
    """Warn of the ``possible`` columns of depths that say something else than those in use."""
    unused = [
        trial.log.names[at]
        for at in trial.varying
        if at in possible and at not in (*layout.columns, *_heights(trial))
        if not _follows(trial, layout, at, ratios=True)
    ]
    if unused:
        trial.log.feedback.warn(
            f"Not used, though the numbers could be depths or thicknesses: {listed(unused)}. To "
            "use others, set `FROM_FIELD`, `TO_FIELD` or `THICKNESS_FIELD`."
        )
