"""Write the made-up hard example: make_works.py [FOLDER], by default examples/works.

It is an old works beside a buried valley, with what real investigations have: holes of all depths,
soils and rocks that interbed, a backfilled shaft among probes, and one mistyped level.
"""

from __future__ import annotations

import csv
import itertools
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "examples" / "works"
LEFT, BOTTOM = 400_000, 400_000
SHAFT, MISTYPED = (150.0, 118.0), "BH11"
_DESCRIPTIONS = {
    "Topsoil": "TOPSOIL: dark brown sandy clay with rootlets",
    "Made ground": "MADE GROUND: loose black ashy gravel of brick and clinker",
    "Clay": "Firm brown slightly sandy gravelly CLAY",
    "Sand": "Medium dense brown silty SAND",
    "Gravel": "Dense grey sandy GRAVEL with occasional cobbles",
    "Mudstone": "Weak grey thinly laminated MUDSTONE",
    "Sandstone": "Strong light grey fine SANDSTONE",
    "Coal": "Very weak black COAL",
}
_ROCKS = ("Mudstone",) * 7 + ("Coal",) + ("Mudstone",) * 3 + ("Sandstone",) * 6
_BLOWS = {"Made ground": 6, "Clay": 14, "Sand": 20, "Gravel": 36}
Row = Sequence[object]


def ground(x: float, y: float) -> float:
    """Return the true height of the ground, in metres from the site's corner."""
    return 52 - 0.012 * x + 0.01 * y + 0.8 * np.sin(x / 60) * np.cos(y / 70)


def rockhead(x: float, y: float) -> float:
    """Return the true depth of the rock, which a valley cuts into in the east."""
    from_axis = (x - 290 - 35 * np.sin(y / 70)) / 60
    return 5.5 + 1.2 * np.sin(x / 45 + y / 60) + 11 * np.exp(-(from_axis**2))


def unit_at(x: float, y: float, depth: float) -> str:
    """Return what truly lies at this depth."""
    if np.hypot(x - SHAFT[0], y - SHAFT[1]) < 1.5 and depth < 31:
        return "Made ground"
    fill = 3.2 - ((x - 140) / 90) ** 2 - ((y - 110) / 65) ** 2 + 0.5 * np.sin(x / 17 + y / 23)
    if depth < max(fill, 0.3):
        return "Made ground" if fill > 0.3 else "Topsoil"
    height = ground(x, y) - depth
    if depth >= rockhead(x, y):
        return _ROCKS[int((60 - height - 0.02 * x + 0.01 * y) / 0.6) % len(_ROCKS)]
    grain = np.sin(height / 0.9 + 1.5 * np.sin(x / 80) + y / 90) + (depth - 7) / 4
    return ("Clay", "Sand", "Gravel")[int(np.digitize(grain, [-0.1, 1.2]))]


def _holes(rng: np.random.Generator) -> Iterator[tuple[str, float, float, float]]:
    """Yield each hole's name, place and depth: boreholes, trial pits and probes for the shaft."""
    planned = itertools.product((40, 115, 190), (25, 95, 165, 235, 300, 375))
    for number, (y, x) in enumerate(planned, 1):
        x, y = np.round(np.array([x, y]) + rng.uniform(-18, 18, 2), 1)
        into_rock = rng.choice([-2.5, 1.0, 4.0, 9.0, 14.0])
        yield f"BH{number:02}", x, y, round(rockhead(x, y) + into_rock, 1)
    for number, (x, y) in enumerate(rng.uniform([5, 5], [395, 225], (14, 2)).round(1), 1):
        yield f"TP{number:02}", x, y, round(rng.uniform(1.2, 4), 1)
    for number, (east, north) in enumerate(itertools.product((-4, 0, 4), repeat=2), 1):
        yield f"PR{number}", SHAFT[0] + east, SHAFT[1] + north, 12 if east or north else 35


def write(folder: Path) -> None:
    """Write the site as an AGS 4 file."""
    rng = np.random.default_rng(3)
    places: list[Row] = []
    strata: list[Row] = []
    blows: list[Row] = []
    strikes: list[Row] = []
    for name, x, y, end in _holes(rng):
        level = ground(x, y) + 10 * (name == MISTYPED)
        places.append((name, LEFT + x, BOTTOM + y, "OSGB", level, end))
        misjudged, top = rng.normal(1, 0.04), 0
        units = (unit_at(x, y, (step + 0.5) / 10 * misjudged) for step in range(round(end * 10)))
        for unit, steps in itertools.groupby(units):
            base = top + len(list(steps))
            strata.append((name, top / 10, base / 10, _DESCRIPTIONS[unit], unit))
            top = base
        if name.startswith("BH"):
            for depth in np.arange(1.5, end, 1.5):
                if usual := _BLOWS.get(unit_at(x, y, depth * misjudged)):
                    blows.append((name, depth, round(usual * rng.lognormal(0, 0.25))))
            if (wet := ground(x, y) - 46 + 0.006 * x + rng.normal(0, 0.2)) < end:
                strikes.append((name, wet))
    with (folder / "works.ags").open("w", encoding="ascii", newline="") as file:
        for rows in (
            _group("PROJ", "PROJ_ID:X PROJ_NAME:X", [("1", "A made-up old works")]),
            _group("LOCA", "LOCA_NATE LOCA_NATN LOCA_GREF:X LOCA_GL LOCA_FDEP", places),
            _group("GEOL", "GEOL_TOP GEOL_BASE GEOL_DESC:X GEOL_GEOL:X", strata),
            _group("ISPT", "ISPT_TOP ISPT_NVAL:0DP", blows),
            _group("WSTG", "WSTG_DPTH", strikes),
        ):
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows([*rows, []])


def _group(name: str, headings: str, rows: list[Row]) -> Iterator[Row]:
    """Yield the lines of a group. A heading is in metres unless its type follows a colon."""
    listed = headings.split() if name == "PROJ" else ["LOCA_ID:ID", *headings.split()]
    names, _, types = zip(*(heading.partition(":") for heading in listed))
    yield "GROUP", name
    yield "HEADING", *names
    yield "UNIT", *("" if own else "m" for own in types)
    yield "TYPE", *(own or "2DP" for own in types)
    for row in rows:
        yield "DATA", *(value if own else f"{value:.2f}" for value, own in zip(row, types))


if __name__ == "__main__":
    write(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
