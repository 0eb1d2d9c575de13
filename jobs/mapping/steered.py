"""The picks of a fitted model, beside the surfaces that they steered."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...core.base.arrays import Flags, Floats, Integers
from ...core.base.feedback import Feedback
from ...core.base.summary import listed
from ...core.interpretation import Interpretation
from ...core.strata.steering import MOST_POINTS, package_numbers
from ...core.strata.surfaces import Surfaces
from ..space.projection import reproject
from ..storage.surfaces.record import Pins, fields_of
from .domain import Domain

_MET = 0.25  # levels
_STEEPEST = 1.0  # the slope between two picks of one top, beyond which they disagree


@dataclass(frozen=True)
class Steered:
    """The ``given`` points, their ``places (q, 2)`` on the grid, and the ``surfaces`` there.

    Attributes:
        package: ``(q,)`` that of each point.
        feature: ``(q,)`` a number for the points of each feature, in the layer's order.
        heights: ``(q,)`` also of those that lie on the ground.
        met: ``(q,)`` whether the model follows it, within a quarter of a level.
    """

    given: Interpretation
    places: Floats
    surfaces: Surfaces
    package: Integers
    feature: Integers
    heights: Floats
    met: Flags

    @classmethod
    def of(cls, given: Interpretation, surfaces: Surfaces, domain: Domain) -> Steered:
        """Compare the points with the surfaces at them."""
        package = package_numbers(given.units, surfaces.packages)
        heights = np.where(np.isnan(given.points[:, 2]), surfaces.ground, given.points[:, 2])
        _, first, name = np.unique(given.names, True, True)
        met = np.abs(surfaces.tops[package, np.arange(len(given))] - heights)
        present = surfaces.thickness()[package, np.arange(len(given))] > 0
        places = reproject(domain.gis, given.points[:, :2], domain.crs, domain.grid.crs)
        met = (met <= _MET * (domain.level_step or 1.0)) & (present | ~given.outcrop)
        return cls(given, places, surfaces, package, first[name], heights, met)

    @property
    def pinned(self) -> Integers:
        """The points that the rasters keep: those on tops, and no more than the method uses."""
        rows = np.flatnonzero(~self.given.outcrop)
        return rows[:: len(rows) // (2 * MOST_POINTS) + 1]

    def added_to(self, pins: Pins) -> Pins:
        """Return the holes' ``pins`` followed by those of the picks."""
        rows = self.pinned
        return Pins(
            np.vstack([pins.places, self.places[rows]]),
            np.hstack([pins.fields, fields_of(self.surfaces)[:, rows]]),
            np.array([np.where(self.met, self.package, -1), self.feature])[:, rows],
        )

    def warn_of_conflicts(self, domain: Domain, feedback: Feedback) -> None:
        """Name the picks of one top that meet in plan and not in height, as sections may."""
        rows, names = self.pinned, self.given.names
        cell = np.ptp(domain.reading_only(()).points(domain.grid.centres(*np.eye(2)))[0], 0).max()
        near = cKDTree(self.given.points[rows, :2]).query_pairs(cell / 4, output_type="ndarray")
        one, other = rows[near.T]
        apart = np.abs(self.heights[one] - self.heights[other])
        away = np.hypot(*(self.given.points[one, :2] - self.given.points[other, :2]).T)
        differ = (self.package[one] == self.package[other]) & (names[one] != names[other])
        differ &= apart > domain.level_step / 2 + _STEEPEST * away
        worst: dict[tuple[str, str], str] = {}
        for at in np.flatnonzero(differ)[np.argsort(away[differ], kind="stable")]:
            pair = names[one[at]], names[other[at]]
            worst.setdefault(pair, f"{pair[0]} and {pair[1]} (by {apart[at]:.3g})")
        if worst:
            feedback.warn(
                f"These picks put one top at two heights where they meet: "
                f"{listed(list(worst.values()))}. It has a step there. Move or delete one of them."
            )
