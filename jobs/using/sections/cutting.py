"""One section, whole: all that its figure shows and its polygons hold."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.analysis.contacts import ClassPolygon
from ....core.analysis.products import ZoneRule
from ....core.base.arrays import Flags
from ....core.base.feedback import Feedback
from ...space.grid import round_size
from ...space.lines import Line
from ...space.plane import Plane
from ...storage.rasters.legend import Legend
from ..models.vertical import Vertical
from .curtain import Curtain, Model, hang_curtain
from .logs import Hole, Log, logs_beside
from .profile import Profile

_CORRIDOR_SHARE = 0.05  # of a line's length, on each side
NEAREST_LOGS = 4
"""How many boreholes stand beside a forecast log."""


@dataclass(frozen=True)
class Section:
    """A section along a line, or the forecast at a point, in distance and height.

    Attributes:
        bodies: the polygons of the classes.
        doubt: the polygons of the uncertainty zone, as ``rule`` defines it.
        logs: the holes within ``corridor`` of the line, the nearest first.
        has_depths: the model's Z is a depth, and each height here is minus that.
        has_ground: the curtain's ground is the real one, and not merely the model's top.
        unit: of distances and heights; empty if it is unknown.
        view: the lowest and the highest height that the figure shows.
        profile: the surfaces of a ground model, at which the bodies end.
        unlogged: the polygons of ground that no log tells of.
        patterns: the signs that fill each class, if it is drawn with any.
    """

    line: Line
    curtain: Curtain
    bodies: list[ClassPolygon]
    doubt: list[ClassPolygon]
    logs: list[Log]
    corridor: float
    legend: Legend
    rule: ZoneRule
    has_depths: bool
    has_ground: bool
    unit: str
    view: tuple[float, float]
    profile: Profile | None = None
    unlogged: Sequence[ClassPolygon] = ()
    patterns: Sequence[Sequence[str]] = ()

    @property
    def shown(self) -> Flags:
        """The voxels ``(levels, stations)`` of the curtain that the figure shows."""
        heights = self.curtain.heights
        return self.curtain.in_ground & (heights >= self.view[0]) & (heights <= self.view[1])


@dataclass(frozen=True)
class Site:
    """A model with its ground and its boreholes, through which to cut sections."""

    field_name: str
    model: Model
    vertical: Vertical
    plane: Plane
    holes: Sequence[Hole]
    rule: ZoneRule
    view: tuple[float, float] = (-math.inf, math.inf)

    def cut(self, line: Line, corridor: float | None, feedback: Feedback) -> Section:
        """Return the section along a line in the plane's CRS. It has no bodies off the model.

        By default the corridor is a round twentieth of the line's length. Around a point it
        reaches to the ``NEAREST_LOGS``.
        """
        if corridor is None:
            corridor = self._reach(line) if line.is_point else usual_corridor(line.length)
        curtain = hang_curtain(self.model, self.vertical, self.plane, line, feedback)
        profile, strata = None, self.vertical.strata
        if strata is not None and curtain.in_ground.any():
            profile = Profile.along(line, curtain, strata, self.vertical, self.plane)
        return Section(
            line=line,
            curtain=curtain,
            bodies=(profile or curtain).bodies(),
            doubt=curtain.doubt(self.rule),
            logs=logs_beside(line, self.holes, corridor)[: NEAREST_LOGS if line.is_point else None],
            corridor=corridor,
            legend=self.model.legend,
            rule=self.rule,
            has_depths=not self.vertical.has_heights,
            has_ground=self.vertical.has_ground,
            unit=self.plane.unit,
            view=self.view,
            profile=profile,
            unlogged=profile.unlogged() if profile else (),
        )

    def _reach(self, point: Line) -> float:
        gaps = np.sort([point.nearest(hole.path[:, :2])[0].min() for hole in self.holes])
        return float(gaps[:NEAREST_LOGS].max(initial=0.0))


def usual_corridor(length: float) -> float:
    """Return how far to each side of a line of this length boreholes are drawn by default."""
    return round_size(_CORRIDOR_SHARE * length)
