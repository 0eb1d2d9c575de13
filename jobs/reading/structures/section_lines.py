"""From a layer's features to the lines of sections: joined, in the plane's CRS, and named."""

from __future__ import annotations

import itertools
import math
import re
import string
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.labels import clean_label, find_name
from ...space.gis import Crs, Gis
from ...space.lines import Line
from ...space.projection import reproject
from .inputs import ShapeLayer

MOST_LINES = 1000
"""How many sections and forecast logs one run makes."""

_NAME_FIELDS = ("name", "line", "section", "label")
_MARKS = re.compile(
    r"(?:(?:cross[- ]?)?section |profile |line )?(\w{1,4})(?:\s*[-–—]\s*(\w{1,4}['′’]?))?",
    re.IGNORECASE,
)


def placed_lines(
    gis: Gis, lines: ShapeLayer, field: str | None, crs: Crs | None, feedback: Feedback
) -> list[tuple[str, Floats]]:
    """Return a name and vertices in ``crs`` for each feature, or its parts that do not join.

    Their names are in ``field``, or else in a usual one if there is any.
    """
    if lines.polygons:
        raise CatfieldError(
            f"Feature {lines.polygons[0]} of `{lines.name}` is a Polygon. Give lines for sections, "
            "or points for forecast logs. “Polygons to lines” turns an outline into a line."
        )
    field = field or find_name(lines.columns, *_NAME_FIELDS)
    names = lines.column(field) if field else [None] * len(lines.ids)
    found: list[tuple[str, Floats]] = []
    for number, (shape, stored) in enumerate(zip(lines.shapes, names)):
        name = " ".join((clean_label(stored) or _letters(number)).split())
        parts = [reproject(gis, part, lines.crs, crs) for part in shape if len(part)]
        if not parts or not all(np.isfinite(part).all() for part in parts):
            feedback.warn(f"Skipped {name}, which has no geometry that the model's CRS can hold.")
            continue
        found += [(name, part) for part in itertools.islice(_joined(parts), MOST_LINES + 1)]
        if len(found) > MOST_LINES:
            raise CatfieldError(
                f"`{lines.name}` has more than {MOST_LINES:,} separate lines or points, which is "
                "the limit for one run, as each gets a page. Check that it is the right layer, or "
                "select some of its features."
            )
    if not found:
        raise CatfieldError(
            f"`{lines.name}` has no line or point that can be placed. Draw one across the model, "
            "and check the layer's CRS."
        )
    return found


def through_holes(names: Sequence[str], collars: Floats) -> tuple[str, Floats]:
    """Return the name and the vertices of the line through the ``collars (h, 2)``."""
    if not len(collars) or not np.ptp(collars, axis=0).any():
        raise CatfieldError(
            "`HOLES` needs two holes at different places, with semicolons between their names."
        )
    vertices = _without_repeats(collars, Line("", collars).rounding)
    return f"{names[0]} to {names[-1]}", vertices


def marked_lines(found: Sequence[tuple[str, Floats]]) -> list[Line]:
    """Return lines with distinct names and marks, from their own names and their vertices."""
    named = zip(_named([name for name, _ in found]), found)
    return [Line(name, vertices, ends) for (name, ends), (_, vertices) in named]


def marks_in(name: str) -> tuple[str, str] | None:
    """Return the marks of a line's start and end, if its name is nothing else.

    >>> marks_in("B"), marks_in("Section C-D"), marks_in("BH01–BH02"), marks_in("Dam")
    (('B', 'B′'), ('C', 'D'), ('BH01', 'BH02'), None)
    """
    found = _MARKS.fullmatch(name)
    if found is None:
        return None
    start, end = found[1], re.sub("['’]", "′", found[2] or f"{found[1]}′")
    word = any(
        len(own) > 1 and not (own.isupper() or own.isdigit()) for own in (start, end.rstrip("′"))
    )
    word |= start.isalpha() and len(start) > 3
    return None if word or start[0].isdigit() != end[0].isdigit() else (start, end)


def _named(names: Sequence[str]) -> list[tuple[str, tuple[str, str]]]:
    """Return a distinct name and distinct marks for each line. Those without get spare letters."""
    totals, seen = Counter(names), Counter[str]()
    distinct, marked = [], dict[int, tuple[str, str]]()
    for at, name in enumerate(names):
        seen[name] += 1
        marks = marks_in(name)
        if totals[name] > 1:
            name, marks = f"{name} ({seen[name]})", marks and marks_in(f"{marks[0]}{seen[name]}")
        distinct.append(name)
        if marks and marks not in marked.values():
            marked[at] = marks
    taken = {*names, *itertools.chain(*marked.values())}
    spare = ((own, f"{own}′") for own in map(_letters, itertools.count()) if own not in taken)
    return [(name, marked.get(at) or next(spare)) for at, name in enumerate(distinct)]


def _letters(number: int) -> str:
    """Return A to Z, and then AA, AB and so on.

    >>> _letters(0), _letters(27)
    ('A', 'AB')
    """
    rest, last = divmod(number, len(string.ascii_uppercase))
    return (_letters(rest - 1) if rest else "") + string.ascii_uppercase[last]


def _joined(parts: Sequence[Floats]) -> Iterator[Floats]:
    """Yield the chains of parts that meet end to end, in whatever order and direction they are.

    A chain that begins with its first part runs on from there. Another runs as most parts do.
    """
    ends = np.array([part[[0, -1]] for part in parts])
    free = np.ones(len(parts), bool)
    rounding = sum(Line("", part).rounding for part in parts)

    def onwards(place: Floats) -> Iterator[tuple[Floats, bool]]:
        """Yield the parts that lead on from a place, and whether each had to be turned."""
        while (met := free[:, None] & (np.linalg.norm(ends - place, axis=2) <= rounding)).any():
            at, turned = np.argwhere(met)[0]
            free[at], place = False, ends[at, 1 - turned]
            yield (parts[at][::-1] if turned else parts[at]), bool(turned)

    for first in (at for at in range(len(parts)) if free[at]):
        free[first] = False
        after = [(parts[first], False), *onwards(ends[first, 1])]
        before = [(part[::-1], not turned) for part, turned in onwards(ends[first, 0])]
        chain, turns = zip(*before[::-1], *after)
        vertices = np.vstack(chain)[:: -1 if before and 2 * sum(turns) >= len(turns) else 1]
        yield _without_repeats(vertices, rounding)


def _without_repeats(vertices: Floats, rounding: float) -> Floats:
    """Leave out each vertex that is within ``rounding`` of the last one kept."""
    kept = [vertices[0]]
    for vertex in vertices[1:]:
        if math.dist(vertex, kept[-1]) > rounding:
            kept.append(vertex)
    return np.array(kept)
