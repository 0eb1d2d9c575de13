"""The key to a section: its classes from the top down, and the lines that it uses."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...jobs.reading.boreholes.investigations.observations import SCREEN_TOP
from ...jobs.reading.boreholes.sources.observed import SPT
from ...jobs.reporting import percent
from ...jobs.using.sections.cutting import Section
from ...jobs.using.sections.logs import UNMODELLED
from ..figures import INK, plain
from .beside import SCREEN, WATER, spt_text
from .frame import SMALL_SIZE, TEXT_SIZE, size_in_points, with_unit
from .logs import text_widths
from .patterns import draw_pattern
from .plot import BEND, CONTACT, GROUND, HATCH, HATCH_SPACING, PICK_LINE, PICK_POINT, UNLOGGED, VEIL

# All lengths are in points, at full size.
_SWATCH = (20.0, 10.0)
_ROW, _BESIDE_SWATCH, _BETWEEN_COLUMNS = 12.2, 5.0, 14.0
_LONGEST_LABEL = 100  # characters
_SHRINKING = 0.93
_FAINTEST = 0.01  # a class that is never more probable than this is not in a forecast's key

Swatch = Callable[[Any, float, float, float, float], None]
"""Draws a sign on axes, in the box with this left, bottom, width and height."""


def classes_shown(section: Section) -> list[int]:
    """Return the positions in the legend of the classes on a section, as they lie on one another.

    Unless the legend has an order, the next is that which least often lies under any of the rest.
    Heights would not do, as a bed that is only found up the dip is higher than those above it.
    """
    curtain, count = section.curtain, len(section.legend)
    floor, ceiling = section.view
    columns = [*np.where(section.shown, curtain.classes, -1).T]
    for log in section.logs:
        in_view = (log.path[:-1, 1] > floor) & (log.path[1:, 1] < ceiling)
        columns.append(log.hole.classes[in_view])
    above, shown = np.zeros((count, count)), np.zeros(count, bool)
    for position, rings in section.bodies:  # a bed may be too thin for any voxel
        shown[position] |= rings[0][:, 1].max() > floor and rings[0][:, 1].min() < ceiling
    for column in columns:
        met, first = np.unique(column[column >= 0], return_index=True)
        above[np.ix_(met, met)] += first[:, None] < first
        shown[met] = True
    if section.line.is_point and curtain.probabilities is not None:
        shares = np.nan_to_num(curtain.probabilities[:, section.shown[:, 0], 0])
        shown |= shares.max(axis=1) > _FAINTEST
        likeliest = shares.argmax(axis=1)
        above += 0.5 * (likeliest[:, None] < likeliest)
    if section.legend.order or len(section.legend.origin.packages) > 1:
        return [k for k in section.legend.shown if shown[k]]
    rest, ordered = np.flatnonzero(shown).tolist(), []
    while rest:
        among = above[np.ix_(rest, rest)]
        under, over = among.sum(axis=0), among.sum(axis=1)
        ordered.append(rest.pop(int((under / (under + over + 1)).argmin())))
    return ordered


def draw_key(axes: Any, section: Section) -> None:
    """Fill axes with the key, in columns. It shrinks until it fits."""
    width, height = size_in_points(axes)
    axes.set(xlim=(0, width), ylim=(-height, 0))
    axes.set_axis_off()
    legend = section.legend
    classes: list[tuple[str, Swatch]] = [
        (plain(legend.labels[k], _LONGEST_LABEL), partial(_class, section=section, position=k))
        for k in classes_shown(section)
    ]
    if any((log.hole.classes == UNMODELLED).any() for log in section.logs):
        classes.append(("Logged, but not in the model", partial(_box, colour="white")))
    groups = [classes, _signs(section)]
    lengths = {text: text_widths([text], TEXT_SIZE)[0] for group in groups for text, _ in group}

    size = 1 / _SHRINKING
    needed = math.inf
    while needed > width:
        size *= _SHRINKING
        columns = [each for group in groups for each in _columns(group, height / (_ROW * size))]
        beside = _SWATCH[0] + _BESIDE_SWATCH + _BETWEEN_COLUMNS
        widths = [size * (beside + max(lengths[text] for text, _ in each)) for each in columns]
        needed = sum(widths)
    for left, column in zip(np.cumsum([0, *widths]), columns):
        for row, (text, swatch) in enumerate(column):
            middle = -(row + 0.5) * _ROW * size
            swatch(axes, left, middle - size * _SWATCH[1] / 2, *(size * each for each in _SWATCH))
            style = {"fontsize": TEXT_SIZE * size, "color": INK, "va": "center_baseline"}
            axes.text(left + size * (_SWATCH[0] + _BESIDE_SWATCH), middle, text, **style)


def _columns(entries: list[Any], most_rows: float) -> list[list[Any]]:
    """Cut entries into as few columns as will hold them, about equally long."""
    count = math.ceil(len(entries) / max(1, int(most_rows)))
    rows = math.ceil(len(entries) / count) if count else 1
    return [entries[start : start + rows] for start in range(0, len(entries), rows)]


def _signs(section: Section) -> list[tuple[str, Swatch]]:
    signs: list[tuple[str, Swatch]] = []
    if section.doubt:
        limit = percent(min(section.rule.probability, section.rule.ceiling))
        signs.append((f"In doubt: no class reaches {limit}", _hatched))
    if section.unlogged:
        signs.append(("Pale: above, below or far from all logs", _pale))
    if np.isfinite(section.curtain.ground).any():
        signs.append(
            ("Ground" if section.has_ground else "Top of the model", partial(_line, style=GROUND))
        )
    if not section.line.is_point:
        signs.append(("Modelled contact", partial(_line, style=CONTACT)))
        sizes = {len(pick) for pick in section.profile.picks} if section.profile else set()
        signs += [("Interpreted contact", partial(_line, style=PICK_LINE))] * bool(sizes - {1})
        signs += [("Interpreted point", partial(_sign, style=PICK_POINT))] * (1 in sizes)
        signs += [("Bend in the line", partial(_sign, style=BEND))] * bool(len(section.line.bends))
        signs += _of_logs(section) if section.logs else []
    return signs


def _of_logs(section: Section) -> list[tuple[str, Swatch]]:
    signs: list[tuple[str, Swatch]] = [(with_unit("Borehole, with depths", section.unit), _log)]
    readings = [each for log in section.logs for each in log.hole.readings]
    kinds = {each.kind for each in readings}
    signs += [(own.capitalize(), partial(_sign, style=WATER[own])) for own in WATER if own in kinds]
    signs += [("Screen", partial(_line, style=SCREEN))] * (SCREEN_TOP in kinds)
    if tests := [spt_text(each) for each in readings if each.kind == SPT]:
        stopped = ", or blows/penetration" * any(text.endswith("mm") for text in tests)
        stopped += " (* in seating)" * any("*/" in text for text in tests)
        signs.append((f"SPT N{stopped}", _blows))
    return signs


def _class(
    axes: Any,
    left: float,
    bottom: float,
    width: float,
    height: float,
    section: Section,
    position: int,
) -> None:
    box = _box(axes, left, bottom, width, height, section.legend.colours[position])
    if section.patterns:
        draw_pattern(axes, [box.get_bbox().corners()[[0, 1, 3, 2, 0]]], section.patterns[position])


def _sign(axes: Any, left: float, bottom: float, width: float, height: float, style: Any) -> None:
    axes.plot(left + width / 2, bottom + height / 2, **style)


def _blows(axes: Any, left: float, bottom: float, width: float, height: float) -> None:
    style = {"fontsize": SMALL_SIZE * height / _SWATCH[1], "ha": "center", "va": "center"}
    axes.text(left + width / 2, bottom + height / 2, "N=", color=INK, **style)


def _box(axes: Any, left: float, bottom: float, width: float, height: float, colour: str) -> Any:
    from matplotlib.patches import Rectangle

    style = {"facecolor": colour, "edgecolor": INK, "linewidth": 0.4, "clip_on": False}
    return axes.add_artist(Rectangle((left, bottom), width, height, **style))


def _pale(axes: Any, left: float, bottom: float, width: float, height: float) -> None:
    _box(axes, left, bottom, width, height, UNLOGGED)
    _box(axes, left, bottom, width, height, "white").set(**VEIL)


def _hatched(axes: Any, left: float, bottom: float, width: float, height: float) -> None:
    box = _box(axes, left, bottom, width, height, "white")
    for start in np.arange(left - height, left + width, HATCH_SPACING * np.sqrt(2)):
        axes.plot([start, start + height], [bottom, bottom + height], **HATCH)[0].set_clip_path(box)


def _line(axes: Any, left: float, bottom: float, width: float, height: float, style: Any) -> None:
    axes.plot([left, left + width], [bottom + height / 2] * 2, solid_capstyle="butt", **style)


def _log(axes: Any, left: float, bottom: float, width: float, height: float) -> None:
    for half, colour in enumerate(("#8a949e", "#d9dee3")):
        piece = (left + 0.36 * width, bottom + half * height / 2, 0.28 * width, height / 2)
        _box(axes, *piece, colour)
