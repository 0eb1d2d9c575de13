"""One section, whole: all that its figure shows and its polygons hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core.analysis.contacts import Body
from ...core.analysis.products import ZoneRule
from ...core.base.feedback import Feedback
from ..models.vertical import Vertical
from ..rasters.legend import Legend
from ..space.grid import round_size
from .curtain import Curtain, Model, hang_curtain
from .lines import Line
from .logs import Hole, Log, logs_beside
from .plane import Plane

_CORRIDOR_SHARE = 0.05  # of a line's length, on each side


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
    """

    line: Line
    curtain: Curtain
    bodies: list[Body]
    doubt: list[Body]
    logs: list[Log]
    corridor: float
    legend: Legend
    rule: ZoneRule
    has_depths: bool
    has_ground: bool
    unit: str


@dataclass(frozen=True)
class Site:
    """A model with its ground and its boreholes, through which to cut sections."""

    field_name: str
    model: Model
    vertical: Vertical
    plane: Plane
    holes: Sequence[Hole]
    rule: ZoneRule

    def cut(self, line: Line, corridor: float | None, feedback: Feedback) -> Section:
        """Return the section along a line in the plane's CRS. It has no bodies off the model.

        By default the corridor is a round twentieth of the line's length or, around a point, a
        tenth of the model's diagonal.
        """
        if corridor is None:
            corners = self.plane.outline
            length = line.length or 2 * Line("", corners[[0, 2]]).length
            corridor = round_size(_CORRIDOR_SHARE * length)
        curtain = hang_curtain(self.model, self.vertical, self.plane, line, feedback)
        return Section(
            line=line,
            curtain=curtain,
            bodies=curtain.bodies(),
            doubt=curtain.doubt(self.rule),
            logs=logs_beside(line, self.holes, corridor),
            corridor=corridor,
            legend=self.model.legend,
            rule=self.rule,
            has_depths=not self.vertical.has_heights,
            has_ground=self.vertical.has_ground,
            unit=self.plane.unit,
        )
