"""One section on given axes: its classes, its doubt, the ground, the logs, its bends and ends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.analysis.contacts import ClassPolygon
from ...jobs.using.sections.cutting import Section
from ..figures import INK, MUTED, plain
from .frame import (
    SMALL_SIZE,
    Span,
    height_axis,
    number_ticks,
    round_exaggeration,
    size_in_points,
    with_unit,
)
from .logs import draw_logs, label_logs, log_width, with_logs_apart

CONTACT = {"color": INK, "linewidth": 0.4}
GROUND = {"color": INK, "linewidth": 1.2}
BEND = {"color": INK, "linewidth": 0.6, "linestyle": (0, (7, 2.5, 1, 2.5))}
HATCH = {"color": INK, "linewidth": 0.3, "alpha": 0.7}
HATCH_SPACING = 3.6  # points
UNLOGGED = "#c3c8cd"
"""The colour of ground without a class, before it is paled."""
VEIL = {"facecolor": "white", "alpha": 0.68, "linewidth": 0}

_BETWEEN_TONES = 0.5  # points
_END_SIZE = 12
_BEND_LABEL_WIDTH = 26  # points


def draw_section(axes: Any, section: Section, exaggeration: float | None = None) -> float:
    """Draw a section along a line, and return its vertical exaggeration.

    By default that is the largest round one that fits the axes. The logs' labels and the marks of
    the ends stand above the axes, and need the room there that ``logs.label_room`` gives.
    """
    span = Span.of(section)
    exaggeration = exaggeration or round_exaggeration(span, *size_in_points(axes))
    axes.set(xlim=(span.left, span.right), ylim=(span.bottom, span.top), aspect=exaggeration)
    width = size_in_points(axes)[0]
    height_axis(axes, section, span)
    axes.tick_params(which="both", right=True)
    axes.tick_params(labelright=True)
    number_ticks(axes.xaxis, 1, width / 55)
    axes.set_xlabel(with_unit("Distance along the line", section.unit))

    draw_classes(axes, section)
    _draw_ground(axes, section)
    _draw_bends(axes, section, width / span.width)
    section = with_logs_apart(section, span, width)
    draw_logs(axes, section.logs, section.legend, log_width(len(section.logs), width))
    label_logs(axes, section, span)
    _mark_ends(axes, section)
    return exaggeration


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


def _draw_ground(axes: Any, section: Section) -> None:
    curtain = section.curtain
    distances = [0.0, *curtain.distances, section.line.length]
    heights = np.pad(curtain.ground, 1, mode="edge")
    if section.profile is not None:
        distances = section.profile.distances.tolist()
        stations = np.minimum(section.profile.distances // curtain.spacing, len(curtain.ground) - 1)
        heights = section.profile.surfaces.ground + 0 * curtain.ground[stations.astype(np.intp)]
    axes.plot(distances, heights, solid_capstyle="butt", zorder=3, **GROUND)


def _draw_bends(axes: Any, section: Section, points_per_unit: float) -> None:
    """Draw a line at each bend, and name those that have room for it."""
    named = -np.inf
    for distance in section.line.bends:
        axes.axvline(distance, zorder=3, **BEND)
        if (distance - named) * points_per_unit >= _BEND_LABEL_WIDTH:
            axes.annotate(
                "Bend",
                (distance, 0),
                (2.5, 3),
                xycoords=axes.get_xaxis_transform(),
                textcoords="offset points",
                fontsize=SMALL_SIZE,
                color=INK,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85},
                zorder=9,
            )
            named = distance


def _mark_ends(axes: Any, section: Section) -> None:
    """Put each end's mark above its corner, outside the frame, with its compass point under it."""
    for side, mark, compass in zip((0, 1), section.line.ends, section.line.compass_ends):
        beside = {
            "xycoords": "axes fraction",
            "textcoords": "offset points",
            "horizontalalignment": "left" if side else "right",
        }
        out = 5 if side else -5
        bold = {"fontsize": _END_SIZE, "fontweight": "bold", "color": INK}
        axes.annotate(plain(mark), (side, 1), (out, 20), **beside, **bold)
        axes.annotate(compass, (side, 1), (out, 8), **beside, fontsize=_END_SIZE - 3, color=MUTED)
