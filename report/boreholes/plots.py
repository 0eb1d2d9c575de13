"""The logs side by side at their levels, and the map of their collars."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from ...core.base.arrays import Flags, Floats, Integers
from ...core.labels import clean_label
from ...core.logs import Logs
from ...jobs.reading.boreholes.read import Boreholes
from ...jobs.reading.strays import find_strays
from ..figures import INK, MUTED, ORANGE, plain

NO_CLASS = "#ffffff"

_IN_STRIP, _MOST_STRIPS = 50, 3
_OF_A_FINDING = 8  # holes that are sure to be drawn
_FEWEST_PLACES = 10  # in a strip, so that a few logs do not become wide
_DEEP_LOGS = 0.25  # of the height up to the collars: logs that span less are drawn without those
_HALF_WIDTH = 0.34
_LONGEST_NAME = 18
_MOST_LABELS = 60


@dataclass(frozen=True)
class LoggedSite:
    """The h ``holes`` that have logs, in order along the site.

    Attributes:
        depths, named, strays: ``(h,)`` the logs' ends; whether a finding names the hole; and
            whether it is too far off for the map.
        notable: the holes to draw first.
        classes: ``(i,)`` each interval's position among ``labels`` and ``colours``, or -1.
        prefix: what all names begin with, if that is long.
        squeeze: the length of a unit of x, in units of y.
    """

    logs: Logs
    holes: Integers
    depths: Floats
    named: Flags
    strays: Flags
    notable: list[int]
    classes: Integers
    labels: list[str]
    colours: list[str]
    prefix: str
    squeeze: float

    @classmethod
    def of(cls, read: Boreholes) -> LoggedSite:
        """Arrange what was read."""
        logs, crs = read.logs, read.points.crs
        holes = np.unique(logs.holes)
        xy = logs.collars[holes, :2]
        strays = find_strays(xy, crs)
        axis = np.linalg.svd(xy[~strays] - xy[~strays].mean(axis=0), full_matrices=False)[2][0]
        order = np.argsort(xy @ axis * np.sign(axis[np.abs(axis).argmax()]), kind="stable")
        holes, depths = holes[order], np.zeros(len(logs))
        np.maximum.at(depths, logs.holes, logs.bases)
        number = {logs.name(hole): hole for hole in holes.tolist()}
        lists = [[number[n] for n in own.holes if n in number] for own in read.account.findings]
        labels, colours = read.legend.key if read.legend else ([], [])
        classes = np.full(len(logs.rows), -1)
        if read.field:
            values = read.columns[read.field].values[logs.rows].tolist()
            position = {label: k for k, label in enumerate(labels)}
            known = {value: position.get(clean_label(value) or "", -1) for value in set(values)}
            classes[:] = [known.get(value, -1) for value in values]
        shared = takewhile(lambda pair: pair[0] == pair[1], zip(min(number), max(number)))
        prefix = re.sub(r"\w+$", "", "".join(letter for letter, _ in shared))
        return cls(
            logs,
            holes,
            depths[holes],
            np.isin(holes, [hole for own in lists for hole in own]),
            strays[order],
            [hole for own in sorted(lists, key=len) for hole in own[:_OF_A_FINDING]],
            classes,
            labels,
            colours,
            prefix if len(number) > 1 and max(map(len, number)) > _LONGEST_NAME else "",
            np.cos(np.radians(np.median(xy[:, 1]))) if crs and crs.geographic else 1.0,
        )

    def strips(self) -> list[Integers]:
        """Return the holes of each strip: all, or the notable, the extreme and an even choice."""
        most, holes = _IN_STRIP * _MOST_STRIPS, self.holes
        if len(holes) > most:
            levels = self.logs.collars[holes, 2]
            ends = [
                holes[own] for each in (levels, self.depths) for own in np.argsort(each)[[0, -1]]
            ]
            first = [*ends, *self.notable][:_IN_STRIP]
            even = np.linspace(0, len(holes) - 1, most - _IN_STRIP - len(first)).astype(int)
            holes = holes[np.isin(holes, [*first, *holes[even]])]
        return np.array_split(holes, -(-len(holes) // _IN_STRIP))

    def name(self, hole: int) -> str:
        """Return a hole's name for a plot. Of a long one, the end tells more."""
        name = self.logs.name(hole)
        own = name.removeprefix(self.prefix)[-_LONGEST_NAME:]
        return plain(own if own == name else f"…{own}")


def draw_logs(site: LoggedSite, holes: Integers, unit: str, figure: Any) -> None:
    """Draw a column for each of the ``holes``, from its collar down."""
    from matplotlib.collections import PolyCollection

    logs, axes, places = site.logs, figure.subplots(), np.full(len(site.logs), -1)
    places[holes] = np.arange(len(holes))
    drawn = np.flatnonzero(places[logs.holes] >= 0)
    own, x = logs.holes[drawn], places[logs.holes[drawn]]
    top, base = (logs.at(own, ends[drawn])[:, 2] for ends in (logs.tops, logs.bases))
    left, right = x - _HALF_WIDTH, x + _HALF_WIDTH
    boxes = np.array([[left, top], [right, top], [right, base], [left, base]]).transpose(2, 0, 1)
    colours = np.array([*site.colours, NO_CLASS])[site.classes[drawn]]
    tall = np.abs(top - base) > 0.01 * np.ptp([top, base])  # outlines would blacken thin beds
    axes.add_collection(
        PolyCollection(boxes, facecolors=colours, edgecolors=INK, linewidths=0.25 * tall, zorder=2)
    )
    levels = logs.collars[holes, 2]
    axes.vlines(places[holes], logs.floors[holes], levels, color=MUTED, linewidth=0.6, zorder=1)
    axes.hlines(levels, places[holes] - 0.5, places[holes] + 0.5, color=INK, linewidth=1, zorder=3)
    axes.set(xlim=(-0.7, max(len(holes), _FEWEST_PLACES) - 0.3), ylabel=f"Level ({unit})")
    low, high = np.min([top, base]), np.max([top, base])
    if 0 < high - low < _DEEP_LOGS * (levels.max() - low):
        axes.set_ylim(low - 0.05 * (high - low), high + 0.1 * (high - low))
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.grid(axis="y", linewidth=0.3, zorder=0)
    axes.set_xticks([])
    for place, (hole, named) in enumerate(zip(holes, np.isin(holes, site.holes[site.named]))):
        look = {"color": ORANGE, "weight": "bold"} if named else {"color": INK}
        axes.annotate(
            site.name(hole),
            (place, 0),
            (0, -3),
            ("data", "axes fraction"),
            "offset points",
            **{"rotation": 90, "ha": "center", "va": "top", "fontsize": 7.5, **look},
        )


def draw_map(site: LoggedSite, unit: str, figure: Any) -> None:
    """Draw the collars, and the traces of the holes in plan."""
    from matplotlib.collections import LineCollection

    logs, axes, near = site.logs, figure.subplots(), site.holes[~site.strays]
    depths = np.linspace(0, 1, 5)[:, None] * site.depths[~site.strays]
    traces = np.stack([logs.at(near, own)[:, :2] for own in depths], axis=1)
    axes.add_collection(LineCollection(traces, colors=MUTED, linewidths=0.7))
    x, y, z = logs.collars[near].T
    size = float(np.clip(3000 / len(near), 2, 24))
    rims = np.where(site.named[~site.strays], ORANGE, "none")
    dots = axes.scatter(x, y, size, z, cmap="viridis", edgecolors=rims, linewidths=0.8, zorder=2)
    if np.ptp(z):
        bar = figure.colorbar(dots, ax=axes, shrink=0.7, label=f"Collar level ({unit})")
        bar.ax.ticklabel_format(style="plain", useOffset=False)

    low, high = traces.min(axis=(0, 1)), traces.max(axis=(0, 1))
    scale, middle = np.array([1 / site.squeeze, 1.0]), (low + high) / 2
    reach = scale * (0.6 * ((high - low) / scale).max() or 1e-4 * max(1.0, *np.abs(middle)))
    axes.set(xlim=middle[0] + reach[0] * np.array([-1, 1]), aspect=1 / site.squeeze)
    axes.set(ylim=middle[1] + reach[1] * np.array([-1, 1]))
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.locator_params(nbins=3)
    axes.tick_params(axis="y", labelrotation=90)

    places = (logs.collars[site.holes, :2] - middle) / reach  # from -1 to 1, but for the strays
    places[site.strays] *= 0.95 / np.abs(places[site.strays]).max(axis=1, keepdims=True)
    for place in places[site.strays][:_MOST_LABELS]:
        marker = (3, 0, np.degrees(np.arctan2(place[1], place[0])) - 90)
        axes.plot(*(middle + reach * place), marker=marker, color=ORANGE, markersize=8)
    _label(axes, site, places, middle + reach * places)


def _label(axes: Any, site: LoggedSite, places: Floats, coords: Floats) -> None:
    """Name the holes that have room, beginning with the strays and those that findings name."""
    taken = np.empty((0, 3))
    order = np.lexsort((~site.named, ~site.strays))
    wanted = order if len(order) <= 3 * _MOST_LABELS else order[site.named[order]]
    for at in wanted[: 3 * _MOST_LABELS]:
        name, side = site.name(site.holes[at]), -1 if places[at, 0] > 0.4 else 1
        half = 0.02 * len(name) + 0.02
        box = np.array([places[at, 0] + side * half, places[at, 1], half])
        apart = np.abs(taken[:, :2] - box[:2])
        if not ((apart[:, 0] < taken[:, 2] + half) & (apart[:, 1] < 0.08)).any():
            taken = np.vstack([taken, box])
            look = {"fontsize": 6, "ha": "left" if side > 0 else "right", "color": INK}
            axes.annotate(name, coords[at], (3 * side, 2), textcoords="offset points", **look)
