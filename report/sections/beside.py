"""What is written beside the logs: depths on the right, and SPT values and water on the left."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.base.arrays import Floats
from ...jobs.reading.boreholes.investigations.observations import SCREEN_TOP
from ...jobs.reading.boreholes.sources.observed import SPT, STANDING, STRIKE
from ...jobs.using.sections.logs import Log, Measurement
from ..figures import INK, plain
from .frame import POINTS_PER_INCH, number_text, size_in_points
from .logs import spread, text_widths

_BLUE, _WATER_SIZE = "#0b4fa8", 5.5
WATER = {
    kind: {"marker": "v", "ms": _WATER_SIZE, "mec": _BLUE, "mfc": fill, "mew": 0.7, "ls": "none"}
    for kind, fill in ((STRIKE, "white"), (STANDING, _BLUE))
}
SCREEN = {"color": _BLUE, "linewidth": 2.0, "linestyle": (0, (0.4, 0.5)), "dash_capstyle": "butt"}

# All lengths are in points.
_SIZE, _LINE = 5.8, 6.6
_TICK, _TO_TEXT = 3.0, 6.0  # from a log's side
_WATER_ROOM = 3.0
_FARTHEST = 22  # of a number from its depth
_BLOWS = r"(\d+) ?(?:for|/) ?(\d+) ?mm"  # and their penetration, as AGS has them
_DRIVE = re.compile(rf"{_BLOWS}\)?$")
_SEATING = re.compile(rf"{_BLOWS} ?/ ?0 ?(?:for|/) ?0 ?mm\)?$")  # after which there was no drive
_FULL_DRIVE = 300  # millimetres
_PAPER = {"facecolor": "white", "edgecolor": "none", "pad": 0.3, "alpha": 0.85}


def spt_text(reading: Measurement) -> str:
    """Return a test's N or, if it was stopped short, its blows and how far they drove it.

    A star marks the blows of a test that refused in its seating drive.

    >>> tests = (12, "N=12 (1,2/3,3,3,3)"), (10, "10 (25 for 0mm/10 for 5mm)"), (math.nan, ">50")
    >>> [spt_text(Measurement(1.0, SPT, *test)) for test in tests]
    ['N=12', '10/5mm', '>50']
    >>> spt_text(Measurement(1.0, SPT, 0, "0 (25 for 10mm/0 for 0mm)"))
    '25*/10mm'
    """
    if seating := _SEATING.search(reading.remark):
        return f"{seating[1]}*/{seating[2]}mm"
    if (drive := _DRIVE.search(reading.remark)) and int(drive[2]) < _FULL_DRIVE:
        return f"{drive[1]}/{drive[2]}mm"
    if math.isnan(reading.value):
        return plain(reading.remark, 10) or "N=?"
    return f"N={reading.value:g}"


def annotate_logs(axes: Any, logs: Sequence[Log], width: float) -> int:
    """Draw ticks, depths and readings, and return how many numbers had no room.

    The logs are ``width`` points wide, and the first have the first claim to the room.
    """
    lettering = _Lettering(axes, width / 2)
    for log in logs:
        lettering.take_log(lettering.places(log, log.hole.depths))
    for log in logs:
        _draw_water(lettering, log)
    left_over = []
    for log in logs:
        hole = log.hole
        changes = np.flatnonzero(np.diff(hole.classes)) + 1
        depths = hole.depths[[] if hole.is_point else [*changes, -1]]
        texts = [number_text(depth, 2) for depth in depths]
        left_over.append((*lettering.write(lettering.places(log, depths), texts, 1), -1))
        tests = [each for each in hole.readings if each.kind == SPT]
        places = lettering.places(log, np.array([each.depth for each in tests]))
        wet = any(each.kind in WATER for each in hole.readings)
        texts = list(map(spt_text, tests))
        left_over.append((*lettering.write(places, texts, -1, _WATER_ROOM * wet), 1))
    lost = sum(len(lettering.write(*on_other_side)[1]) for on_other_side in left_over)
    lettering.finish()
    return lost


def _draw_water(lettering: _Lettering, log: Log) -> None:
    """Draw a triangle with its tip at each level of water, and a dotted bar along each screen."""
    for depth, kind, value, _ in log.hole.readings:
        if kind in WATER:
            place = lettering.places(log, np.array([depth])) + np.array(
                [-lettering.half - 4.5, 2.75]
            )
            lettering.take(place - _WATER_SIZE / 2, place + _WATER_SIZE / 2)
            order = 8 if kind == STRIKE else 8.1
            lettering.axes.plot(*lettering.in_data(place).T, zorder=order, **WATER[kind])
        elif kind == SCREEN_TOP and value > 0:
            path = lettering.places(log, np.linspace(depth, depth + value, 8))
            lettering.axes.plot(*lettering.in_data(path).T, zorder=7, **SCREEN)


class _Lettering:
    """The frame in points from its lower left corner, and the boxes on it that are taken."""

    def __init__(self, axes: Any, half: float) -> None:
        from matplotlib.transforms import Affine2D

        self.axes, self.half, self.size = axes, half, size_in_points(axes)
        to_points = Affine2D().translate(*-axes.bbox.min).scale(POINTS_PER_INCH / axes.figure.dpi)
        self._transform = (axes.transData + to_points).frozen()
        self._taken = np.empty((0, 4))  # left, bottom, right, top
        self._ticks: list[Floats] = []

    def in_data(self, places: Floats) -> Floats:
        return self._transform.inverted().transform(places)

    def places(self, log: Log, depths: Floats) -> Floats:
        """Return the points ``(n, 2)`` at depths along a log. Beyond its ends it is upright."""
        own = log.hole.depths
        x, z = (np.interp(depths, own, each) for each in log.path.T)
        beyond = depths - depths.clip(own[0], own[-1])
        return self._transform.transform(np.column_stack([x, z - beyond]))

    def take_log(self, path: Floats) -> None:
        low, high = np.minimum(path[:-1], path[1:]), np.maximum(path[:-1], path[1:])
        side = np.array([self.half + 1, 0])
        self.take(low - side, high + side)

    def take(self, low: Floats, high: Floats) -> None:
        self._taken = np.vstack([self._taken, np.hstack([low, high])])

    def write(
        self, places: Floats, texts: list[str], side: int, further: float = 0.0
    ) -> tuple[Floats, list[str]]:
        """Write texts on one side of a log. Return the places and the texts that have no room."""
        height = self.size[1]
        shown = np.flatnonzero((places[:, 1] >= 0) & (places[:, 1] <= height))
        shown = shown[np.argsort(places[shown, 1], kind="stable")]
        sizes = np.full(len(shown), _LINE)
        lost, lengths = [], text_widths(texts, _SIZE)
        for at, level in zip(shown, spread(places[shown, 1], sizes, height)):
            x, y = places[at]
            edge, start = x + side * self.half, x + side * (self.half + _TO_TEXT + further)
            left, right = sorted((start, start + side * lengths[at]))
            box = np.array([left - 0.5, level - _LINE / 2 + 0.01, right + 0.5, level + _LINE / 2])
            tick = [(edge, y), (edge + side * (_TICK + further), y)]
            if abs(level - y) <= _FARTHEST and self._is_free(box):
                self.take(box[:2], box[2:])
                tick.append((start - side * 0.5, level))
                style = {"ha": "left" if side > 0 else "right", "va": "center", "bbox": _PAPER}
                where = self.in_data(np.array([start, level]))
                self.axes.text(*where, texts[at], fontsize=_SIZE, color=INK, zorder=7, **style)
            else:
                lost.append(at)
                tick = [(edge, y), (edge + side * _TICK / 2, y)]
            self._ticks.append(self.in_data(np.array(tick)))
        return places[lost], [texts[at] for at in lost]

    def finish(self) -> None:
        from matplotlib.collections import LineCollection

        ticks = LineCollection(self._ticks, colors=INK, linewidths=0.4, zorder=4.5)
        self.axes.add_collection(ticks, autolim=False)

    def _is_free(self, box: Floats) -> bool:
        inside = (box[:2] >= 0).all() and (box[2:] <= self.size).all()
        met = (self._taken[:, :2] < box[2:]) & (self._taken[:, 2:] > box[:2])
        return bool(inside and not met.all(axis=1).any())
