"""One section on given axes: its classes, its doubt, the ground, the logs, its bends and ends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.analysis.contacts import ClassPolygon
from ...core.base.arrays import Floats
from ...jobs.using.sections.cutting import Section
from ..figures import INK, INTERPRETED, MUTED, plain
from .beside import annotate_logs
from .frame import (
    SMALL_SIZE,
    Span,
    height_axis,
    number_ticks,
    round_exaggeration,
    size_in_points,
    with_unit,
)
from .logs import REPORT_LOG, SHEET_LOG, draw_logs, label_logs, log_width, with_logs_apart
from .patterns import draw_pattern

CONTACT = {"color": INK, "linewidth": 0.4}
GROUND = {"color": INK, "linewidth": 1.2}
BEND = {"marker": "D", "markersize": 4.5, "mec": INK, "mfc": "white", "mew": 0.8, "ls": "none"}
PICK_LINE = {"color": INTERPRETED, "linewidth": 1.6, "linestyle": (0, (3, 1.5))}
PICK_POINT = {"marker": "x", "markersize": 5, "color": INTERPRETED, "mew": 1.4, "ls": "none"}
HATCH = {"color": INK, "linewidth": 0.3, "alpha": 0.7}
HATCH_SPACING = 3.6  # points
UNLOGGED = "#c3c8cd"
"""The colour of ground without a class, before it is paled."""
VEIL = {"facecolor": "white", "alpha": 0.68, "linewidth": 0}

_BETWEEN_TONES = 0.5  # points
_END_SIZE = 12
_BEND_LABEL_WIDTH, _BEND_HEIGHT = 30, 4.5  # points


def draw_section(axes: Any, section: Section, exaggeration: float | None = None) -> float:
    """Draw a section along a line, and return its vertical exaggeration.

    By default that is the largest round one that fits the axes. The logs' labels and the marks of
    the ends stand above the axes, and need the room there that ``logs.label_room`` gives.
    """
    span = Span.of(section)
    exaggeration = exaggeration or round_exaggeration(span, *size_in_points(axes))
    _draw(axes, section, span, exaggeration, REPORT_LOG)
    _name_bends(axes, section, size_in_points(axes)[0] / span.width)
    _mark_ends(axes, section, (None, None))
    return exaggeration


def draw_to_scale(
    axes: Any, section: Section, span: Span, exaggeration: float, joins: Sequence[int | None]
) -> int:
    """Draw a sheet's part of a section, with the numbers beside its logs.

    ``joins`` are the sheets that go on to the left and the right, if any do. Returns how many
    numbers had no room.
    """
    moved, width = _draw(axes, section, span, exaggeration, SHEET_LOG)
    _mark_ends(axes, section, joins)
    foot = span.bottom + span.height * SMALL_SIZE / 2 / size_in_points(axes)[1]
    for height, tick in zip(axes.get_yticks(), axes.yaxis.get_major_ticks()):
        if height < foot:  # its number would run into the first title of the band
            tick.label1.set_verticalalignment("bottom")
    return annotate_logs(axes, moved.logs, width)


def _draw(
    axes: Any, section: Section, span: Span, exaggeration: float, widest: float
) -> tuple[Section, float]:
    """Return the section with its logs where they were drawn, and their width."""
    axes.set(xlim=(span.left, span.right), ylim=(span.bottom, span.top), aspect=exaggeration)
    width = size_in_points(axes)[0]
    height_axis(axes, section, span)
    axes.tick_params(which="both", right=True)
    axes.tick_params(labelright=True)
    number_ticks(axes.xaxis, 1, width / 55)
    axes.set_xlabel(with_unit("Distance along the line", section.unit))

    draw_classes(axes, section)
    axes.plot(*ground_line(section), solid_capstyle="butt", zorder=3, **GROUND)
    for pick in section.profile.picks if section.profile else ():
        axes.plot(*pick.T, zorder=3.2, **(PICK_LINE if len(pick) > 1 else PICK_POINT))
    _draw_bends(axes, section, span)
    strip = log_width(len(section.logs), width, widest)
    section = with_logs_apart(section, span, width, strip)
    label_logs(axes, section, span)
    draw_logs(axes, section.logs, section.legend, strip, section.patterns)
    return section, strip


def draw_classes(axes: Any, section: Section) -> None:
    """Fill the polygons in their colours, hatch the uncertainty zone, and draw the contacts.

    Ground that was not logged is pale.
    """
    if section.unlogged:
        axes.add_artist(_patch(section.unlogged, facecolor=UNLOGGED, linewidth=0, zorder=0.5))
        axes.add_artist(_patch(section.unlogged, zorder=2.7, **VEIL))
    for position, colour in enumerate(section.legend.colours):
        if own := [body for body in section.bodies if body.position == position]:
            axes.add_artist(_patch(own, facecolor=colour, linewidth=0))
            if section.patterns:
                rings = [ring for body in own for ring in body.rings]
                draw_pattern(axes, rings, section.patterns[position])
    if section.doubt:
        zone = _patch(section.doubt, transform=axes.transData)
        _hatching(axes, *size_in_points(axes)).set_clip_path(zone)
    axes.add_artist(_patch(section.bodies, fill=False, joinstyle="round", zorder=2.5, **CONTACT))


def _hatching(axes: Any, width: float, height: float) -> Any:
    """Fill axes of this size in points with diagonal lines, and return them to be clipped.

    matplotlib's own hatching takes its width from a setting that all of QGIS shares.
    """
    from matplotlib.collections import LineCollection

    starts = np.arange(-height, width, HATCH_SPACING * np.sqrt(2))
    lines = [
        [((start + shift) / width, 0), ((start + shift + height) / width, 1)]
        for start in starts
        for shift in (0, _BETWEEN_TONES)
    ]
    style = {**HATCH, "color": [HATCH["color"], "white"]}  # so that it shows on any colour
    drawn = LineCollection(lines, transform=axes.transAxes, zorder=2, **style)
    axes.add_collection(drawn, autolim=False)
    return drawn


def _patch(bodies: Sequence[ClassPolygon], **style: Any) -> Any:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    rings = [Path(ring, closed=True) for body in bodies for ring in body.rings]
    whole = Path.make_compound_path(*rings)
    whole.should_simplify = False
    return PathPatch(whole, snap=False, **style)


def ground_line(section: Section) -> tuple[Floats, Floats]:
    """Return distances, and the ground's heights there, which are NaN off the model."""
    curtain = section.curtain
    distances = np.array([0.0, *curtain.distances, section.line.length])
    heights = np.pad(curtain.ground, 1, mode="edge")
    if section.profile is not None:
        distances = section.profile.distances
        stations = np.minimum(section.profile.distances // curtain.spacing, len(curtain.ground) - 1)
        heights = section.profile.surfaces.ground + 0 * curtain.ground[stations.astype(np.intp)]
    return distances, heights


def _draw_bends(axes: Any, section: Section, span: Span) -> None:
    """Mark each bend at the frame's foot, as a line through the ground would pass for a hole."""
    bends, above = section.line.bends, _BEND_HEIGHT / size_in_points(axes)[1] * span.height
    axes.plot(bends, np.full(len(bends), span.bottom + above), zorder=6.5, **BEND)


def _name_bends(axes: Any, section: Section, points_per_unit: float) -> None:
    """Name those that have room for it, for a figure without a key."""
    named = -np.inf
    for distance in section.line.bends:
        if (distance - named) * points_per_unit >= _BEND_LABEL_WIDTH:
            axes.annotate(
                "Bend",
                (distance, 0),
                (5, 2),
                xycoords=axes.get_xaxis_transform(),
                textcoords="offset points",
                fontsize=SMALL_SIZE,
                color=INK,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85},
                zorder=9,
            )
            named = distance


def _mark_ends(axes: Any, section: Section, joins: Sequence[int | None]) -> None:
    """Put each end's mark above its corner, outside the frame, with its compass point under it."""
    note = {"fontsize": SMALL_SIZE + 1, "color": INK}
    for side, mark, compass in zip((0, 1), section.line.ends, section.line.compass_ends):
        beside = {
            "xycoords": "axes fraction",
            "textcoords": "offset points",
            "horizontalalignment": "left" if side else "right",
        }
        out = 5 if side else -5
        if joins[side]:
            axes.annotate(f"Joins\nsheet {joins[side]}", (side, 1), (out, 8), **beside, **note)
            continue
        bold = {"fontsize": _END_SIZE, "fontweight": "bold", "color": INK}
        axes.annotate(plain(mark), (side, 1), (out, 20), **beside, **bold)
        axes.annotate(compass, (side, 1), (out, 8), **beside, fontsize=_END_SIZE - 3, color=MUTED)
