"""What a geologist says of a ground model besides its logs: picks, traces and outcrops."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .base.arrays import Array, Flags, Floats
from .base.errors import CatfieldError


@dataclass(frozen=True)
class Interpretation:
    """Points that steer the surfaces. They are no holes, shape no ground, and are never tests.

    Make one with ``of``.

    Attributes:
        points: ``(q, 3)`` on the tops of units. One whose z is NaN lies on the ground.
        units: ``(q,)`` the name of each one's class or package.
        names: ``(q,)`` what messages call it. The points of one line share theirs.
        ground: ``(q,)`` the height of the ground there, or NaN.
        outcrop: ``(q,)`` whether it says only that its unit is at the ground, and not its top.
    """

    points: Floats
    units: Array
    names: Array
    ground: Floats
    outcrop: Flags

    @classmethod
    def of(
        cls, points: Any, units: Any, names: Any = None, ground: Any = np.nan, outcrop: Any = False
    ) -> Interpretation:
        """Check the attributes. Each after the points may be one value for all.

        >>> Interpretation.of([[0, 0, 12.5], [40, 0, 11]], "Chalk").names.tolist()
        ['pick 1', 'pick 2']
        """
        try:
            points = np.array(points, float, ndmin=2)
            if points.shape[1:] == (2,):
                points = np.column_stack([points, np.full(len(points), np.nan)])
            names = [f"pick {at + 1}" for at in range(len(points))] if names is None else names
            typed = (units, str), (names, str), (ground, float), (outcrop, bool)
            columns = [np.broadcast_to(np.asarray(*each), len(points)) for each in typed]
            sound = points.shape[1:] == (3,) and np.isfinite(points[:, :2]).all()
        except (TypeError, ValueError):
            sound = False
        if not sound or np.isinf(points).any():
            raise CatfieldError(
                "The picks need a row of x, y and z for each point, and one unit for each. Give "
                "NaN as the z of a point on the ground."
            )
        return cls(points, *columns)

    def __len__(self) -> int:
        return len(self.points)

    def take(self, rows: Array) -> Interpretation:
        """Return some of the points."""
        return Interpretation(*(column[rows] for column in vars(self).values()))

    def measured_from(self, centre: Floats) -> Interpretation:
        """Return it for coordinates whose origin is ``centre (3,)``."""
        return replace(self, points=self.points - centre, ground=self.ground - centre[2])
