"""Picks that were drawn on sections: from distance and height to their places on the model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.labels import Matcher, clean_label, find_name
from ...space.lines import Line
from ...space.plane import Plane
from ...space.projection import reproject
from .inputs import ShapeLayer
from .section_lines import marked_lines, placed_lines

_LINE_FIELDS = ("line", "section")


@dataclass(frozen=True)
class Frames:
    """The ``lines`` of the sections, as ``section`` has them, and the ``names`` by picks' ids.

    Without a field that names each pick's line, there are no names.
    """

    plane: Plane
    lines: Sequence[Line]
    names: dict[object, str | None] | None

    @classmethod
    def of(cls, lines: ShapeLayer, picks: ShapeLayer, plane: Plane, feedback: Feedback) -> Frames:
        """Name the lines as sections do by default, or else by the field that the picks follow."""
        field = find_name(picks.columns, *_LINE_FIELDS)
        names = dict(zip(picks.ids, map(clean_label, picks.columns[field]))) if field else None
        wanted = set(filter(None, (names or {}).values()))

        def named_by(field: str | None, feedback: Feedback) -> list[Line]:
            return marked_lines(placed_lines(plane.gis, lines, field, plane.crs, feedback))

        def lacking(found: list[Line]) -> list[str]:
            matcher = Matcher({line.name: line for line in found})
            return sorted(name for name in wanted if matcher.get(name) is None)

        usual = named_by(None, feedback)
        if not lacking(usual):
            return cls(plane, usual, names)
        for other in lines.columns:
            if not lacking(found := named_by(other, feedback.part(1, 1, quiet=True))):
                return cls(plane, found, names)
        raise CatfieldError(
            f"The field “{field}” of `PICKS` names {listed(lacking(usual))}, but the lines of "
            f"`PICK_LINES` are {listed([line.name for line in usual], 20)}. Give all the lines "
            "that the picks were drawn on, or correct the names."
        )

    def line_of(self, feature: object, on_the_map: bool) -> Line | None:
        """Return a pick's line, or None if it leaves that blank and lies ``on_the_map``."""
        name = (self.names or {}).get(feature)
        if name is not None:
            return Matcher({line.name: line for line in self.lines}).get(name)
        if on_the_map and self.names is not None:
            return None
        if len(self.lines) > 1:
            raise CatfieldError(
                f"Feature {feature} of `PICKS` does not say on which section it was drawn. Give it "
                f"a field “line” with one of these: {listed([own.name for own in self.lines], 20)}."
            )
        return self.lines[0]

    def placed(self, path: Floats, line: Line, warn: Callable[[str], None]) -> Floats:
        """Return what lies on a ``line`` of a ``path (v, 2)`` of distances and heights.

        That is ``(w, 3)`` in the grid's CRS, with a vertex at each of the line's bends.
        """
        distances, heights = path[:: -1 if path[-1, 0] < path[0, 0] else 1].T
        onwards = np.diff(np.maximum.accumulate(distances), prepend=-np.inf) > 0
        if (distances < np.maximum.accumulate(distances) - self.plane.cell_size).any():
            warn("A top has one height at each place, so what turns back is left out of {}.")
        distances, heights = distances[onwards], heights[onwards]
        start, end = max(distances[0], 0), min(distances[-1], line.length)
        if start > end + self.plane.cell_size:
            return np.empty((0, 3))
        at = np.unique(np.append(distances, line.distances).clip(min(start, end), end))
        places = reproject(self.plane.gis, line.at(at), self.plane.crs, self.plane.grid.crs)
        return np.column_stack([places, np.interp(at, distances, heights)])
