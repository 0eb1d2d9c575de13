"""Ornaments that tell classes apart in black and white: dashes for clay, dots for sand."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ...core.base.arrays import Floats
from ...core.materials import main_material
from ...jobs.using.sections.cutting import Section
from ..figures import INK

_TILE = 10.0  # points
_PALER = 0.55  # how far a colour goes towards white, so that ink shows on it

# Each sign is the strokes of a tile of 12 by 12: x and y in turn, with a bar between strokes.
_SIGNS = {
    "dashes": "0 3 5 3|6 9 11 9",
    "crosses": "2 2 4.4 4.4|2 4.4 4.4 2|8 8 10.4 10.4|8 10.4 10.4 8",
    "dots": "|".join(
        f"{x} {y} {x}.3 {y} {x}.3 {y}.3 {x} {y}.3 {x} {y}"
        for x, y in ((1, 1), (7, 1), (4, 5), (10, 5), (1, 9), (7, 9))
    ),
    "rings": "1.5 3 2 4.1 3 4.5 4 4.1 4.5 3 4 1.9 3 1.5 2 1.9 1.5 3"
    "|7.5 9 8 10.1 9 10.5 10 10.1 10.5 9 10 7.9 9 7.5 8 7.9 7.5 9",
    "stones": "2 4 2.5 7.5 6 9 9.5 7.5 10 4.5 6.5 2.5 2 4",
    "net": "0 0 12 12|0 12 12 0",
    "tufts": "2 4 10 4|6 4 6 8.5|5 4 3 7.5|7 4 9 7.5",
    "roots": "1 5 3 1 5 5|3 1 3 5|7 11 9 7 11 11|9 7 9 11",
    "beds": "0 0 12 0|0 4 12 4|0 8 12 8",
    "partings": "0 0 12 0",
    "bricks": "0 0 12 0|0 6 12 6|3 0 3 6|9 6 9 12",
    "black": "|".join(f"0 {y} 12 {y}" for y in range(12)),
    "pluses": "1 3 5 3|3 1 3 5|7 9 11 9|9 7 9 11",
    "vees": "1 5 3 1.5 5 5|7 11 9 7.5 11 11",
    "waves": "0 6 1.5 7.1 3 7.5 4.5 7.1 7.5 4.9 9 4.5 10.5 4.9 12 6",
    "uprights": "0 0 0 12|6 0 6 12",
    "triangles": "3.5 4 8.5 4 6 8.3 3.5 4",
    "arches": "2 4 3 6.5 6 8 9 6.5 10 4",
    "ticks": "3 7 3 11|9 1 9 5",
    "squares": "4 4 8 4 8 8 4 8 4 4",
    "zigzags": "0 8 3 11 6 8 9 11 12 8",
}
# None has diagonal lines, which would turn into made ground's net under the hatch of doubt.
_SPARE = ("uprights", "triangles", "arches", "ticks", "squares", "zigzags")
_MATERIALS = {
    "net": "Made ground",
    "roots": "Topsoil",
    "tufts": "Peat",
    "dashes": "Clay, Mud",
    "crosses": "Silt, Loess",
    "dashes dots": "Loam, Alluvium",
    "dots": "Sand",
    "dots rings": "Sand and gravel, Terrace deposits",
    "rings": "Gravel",
    "stones": "Cobbles, Boulders",
    "dashes stones": "Till",
    "beds": "Mudstone, Shale, Slate, Coal measures",
    "partings crosses": "Siltstone",
    "partings dots": "Sandstone, Quartzite",
    "partings rings": "Conglomerate, Breccia",
    "bricks": "Limestone, Dolomite, Chalk, Marl, Marble",
    "black": "Coal",
    "pluses": "Granite, Granodiorite, Tonalite, Syenite, Diorite, Gabbro, Pegmatite",
    "vees": "Basalt, Dolerite, Andesite, Dacite, Rhyolite, Tuff",
    "waves": "Schist, Phyllite, Gneiss, Amphibolite",
}
_CUSTOMARY = {
    material: tuple(signs.split())
    for signs, materials in _MATERIALS.items()
    for material in materials.split(", ")
}


def patterns_for(labels: Sequence[str], field: str = "") -> list[tuple[str, ...]]:
    """Return the signs of each class: its material's, with spare ones if it would not differ.

    >>> patterns_for(["Soft CLAY", "Unit 2", "Stiff CLAY"])
    [('dashes',), ('uprights',), ('dashes', 'triangles')]
    """
    counts = range(1, len(_SPARE) + 1)
    spare = itertools.cycle(own for n in counts for own in itertools.combinations(_SPARE, n))
    found: list[tuple[str, ...]] = []
    for label in labels:
        own = _CUSTOMARY.get(main_material(label, field) or "", ())
        found.append(own if own and own not in found else own + next(spare))
    return found


def with_patterns(section: Section, field: str) -> Section:
    """Return the section with a pattern for each class, on a paler colour."""
    from matplotlib.colors import to_hex, to_rgb

    legend = section.legend
    pale = (to_hex(_PALER + (1 - _PALER) * np.array(to_rgb(own))) for own in legend.colours)
    patterns = patterns_for(legend.labels, field)
    return replace(section, legend=replace(legend, colours=tuple(pale)), patterns=patterns)


def draw_pattern(
    axes: Any, rings: Sequence[Floats], signs: Sequence[str], zorder: float = 1.5
) -> None:
    """Fill closed ``rings (v, 2)`` on axes whose limits are set.

    The tiles are markers, which a PDF or an SVG holds once. matplotlib's own hatches have no
    dashes or bricks.
    """
    from matplotlib.lines import Line2D
    from matplotlib.path import Path

    axes.apply_aspect()
    tile = _TILE * axes.figure.dpi / 72
    frame = axes.bbox.get_points()
    cells = set()
    for ring in rings:
        shown = axes.transData.transform(ring).clip(*frame)
        low, high = shown.min(axis=0), shown.max(axis=0)
        if (high > low).all():
            first, last = (low // tile).astype(int), (high // tile).astype(int)
            cells |= {*itertools.product(*map(range, first, last + 1))}
    if not cells:
        return
    places = axes.transData.inverted().transform((np.array(sorted(cells)) + 0.5) * tile)
    ink = {"markeredgecolor": INK, "markeredgewidth": 0.45, "markerfacecolor": "none"}
    style = {"marker": _tile(tuple(signs)), "markersize": _TILE, "zorder": zorder, "snap": False}
    tiles = axes.add_artist(Line2D(*places.T, linestyle="none", **style, **ink))
    outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    tiles.set_clip_path(outline, axes.transData)


@cache
def _tile(signs: tuple[str, ...]) -> Any:
    """Return the strokes as one path. matplotlib sizes it by its reach, which two corners fix."""
    from matplotlib.path import Path

    strokes = ["0 0", "12 12", *(stroke for sign in signs for stroke in _SIGNS[sign].split("|"))]
    paths = (np.array(stroke.split(), float).reshape(-1, 2) - 6 for stroke in strokes)
    return Path.make_compound_path(*map(Path, paths))
