"""An interpretation as picks, and which of those the logs allow.

They take no part in the kriging, nor in its checks. The ``bends`` alone take the surfaces through
them, so the change fades to nothing within a few spacings, and the rest of the model stays put.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import Array, Flags, Floats, Integers
from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..base.summary import listed
from ..interpretation import Interpretation
from ..labels import Matcher
from .picks import Picks
from .surfaces import package_name

MOST_POINTS = 3000
"""More than this are thinned, as each costs time in every column that it reaches."""

_AIR = 0.05  # of a unit's usual thickness: a pick so little above the ground is on it
_BESIDE = 0.25  # of the spacing: a log so near a pick may overrule it,
_STEEPEST = 4.0  # if between them the surface would move by more errors than this in a spacing


class Steering(NamedTuple):
    """The points of an interpretation that a model uses, and the ``unit (q,)`` of each.

    Their z is known, and their ``ground`` is a relief without gaps.
    """

    given: Interpretation
    unit: Integers

    @classmethod
    def of(
        cls,
        given: Interpretation,
        packages: Sequence[Array],
        relief: Floats,
        level: float | None,
        covered: bool,
    ) -> Steering:
        """Find each point's unit among the classes of the ``packages``, and put it in its place.

        The ground is at ``level`` + ``relief (q,)``, unless the point has its own. If the packages
        are ``covered`` by those of another model, what is not under the first of them is left out.
        """
        unit = package_numbers(given.units, packages)
        if (unit < 0).any() and not covered:
            classes = [str(own) for each in packages for own in each]
            raise CatfieldError(
                f"No hole has the unit {listed(_distinct(given.units[unit < 0]))} of the picks or "
                f"outcrops. Name one of these, or its package: {listed(classes, 20)}."
            )
        ground = np.where(np.isnan(given.ground), relief + (level or 0.0), given.ground)
        lying = np.isnan(given.points[:, 2]) | given.outcrop
        if level is None and np.isnan(given.ground[lying]).any():
            raise CatfieldError(
                "Picks without heights, and outcrops, lie on the ground, and that is unknown. Give "
                "a `SURFACE`, or give each pick a z."
            )
        points = np.column_stack([given.points[:, :2], np.where(lying, ground, given.points[:, 2])])
        placed = Interpretation(points, given.units, given.names, relief, given.outcrop)
        found = cls(placed, unit)
        return found.take(found.unit > 0) if covered else found

    def take(self, rows: Array) -> Steering:
        """Return some of the points."""
        return Steering(self.given.take(rows), self.unit[rows])

    def checked(
        self, level: float | None, thickness: float, first: int, feedback: Feedback
    ) -> Steering:
        """Refuse picks in the air, or on the ground's own package if no ``first`` unit is above it.

        Return the points, thinned evenly to the most that are used.
        """
        given = self.given
        if (on_first := (self.unit + first == 0) & ~given.outcrop).any():
            raise CatfieldError(
                f"{listed(_distinct(given.units[on_first]))} is in the first package, whose top is "
                f"the ground, so it cannot be picked ({listed(_distinct(given.names[on_first]))}). "
                "Pick the top of the next one, or give it a package of its own in `ORDER`."
            )
        above = given.points[:, 2] - given.ground - (np.inf if level is None else level)
        if (flying := above > _AIR * thickness).any():
            raise CatfieldError(
                f"These picks are above the ground, by up to {above.max():.3g}: "
                f"{listed(_distinct(given.names[flying]))}. Move them down, or check that their z "
                "is a height and not a depth. Give a trace on the ground without z."
            )
        size, rows = np.ptp(given.points[:, :2], axis=0).max() / 2**16 or 1.0, np.empty(0, np.intp)
        while not 0 < len(rows) <= MOST_POINTS:
            keys = np.column_stack([np.floor(given.points[:, :2] / size), self.unit, given.outcrop])
            rows, size = np.unique(keys, axis=0, return_index=True)[1], size * 2**0.5
        if len(given) > MOST_POINTS:
            feedback.info(
                f"The picks have {len(given):,} points, and are thinned evenly to {len(rows):,}."
            )
        return self.take(np.sort(rows))

    def picks(self, cuts: Flags, first: int) -> Picks:
        """Return what the points say of the contacts, of which the ``first`` are above all units.

        The ``hole`` of each is its point. The bounds are those of a log that has only its unit.
        """
        unit, contact = self.unit[:, None] + first, np.arange(len(cuts))
        series = np.cumsum(cuts) - cuts  # a cutting contact hides those below it from a unit above
        top = contact == unit - 1
        over = (contact >= unit) & (series == np.append(series, 0)[unit])
        under = top | ((contact < unit) & cuts)
        point, contacts = np.nonzero(over | under)
        z, crossed = self.given.points[point, 2], top[point, contacts] & ~self.given.outcrop[point]
        low = np.where(under[point, contacts], z, -np.inf)
        high = np.where(over[point, contacts] | crossed, z, np.inf)
        places = np.column_stack([self.given.points[:, :2], self.given.ground])[point]
        ones = np.ones(len(point))
        return Picks(point, contacts, low, high, places, ones, ones < 0, 0 * ones)


def package_numbers(units: Array, packages: Sequence[Any]) -> Integers:
    """Return the package ``(q,)`` that each of the ``units`` names or is in, and -1 for none."""
    by_name = {package_name(each): number for number, each in enumerate(packages)}
    by_class = {str(own): number for number, each in enumerate(packages) for own in each}
    matcher, (names, name) = Matcher(by_class, by_name), np.unique(units, False, True)
    found = map(matcher.get, names.tolist())
    return np.array([-1 if each is None else each for each in found], np.intp)[name]


def overruled(drawn: Picks, logged: Picks, kriged: Floats, spacing: float) -> tuple[Array, ...]:
    """Return the points whose picks a log beside them denies, those holes, and by how much.

    ``kriged (2, q + p)`` are the heights and errors of the surfaces at both kinds of picks.
    """
    heights, errors = kriged
    lows, highs = (np.append(*ends) - heights for ends in zip(drawn[2:4], logged[2:4]))
    pairs = cKDTree(drawn.place[:, :2]).sparse_distance_matrix(
        cKDTree(logged.place[:, :2]), _BESIDE * spacing, output_type="ndarray"
    )
    pairs = pairs[drawn.contact[pairs["i"]] == logged.contact[pairs["j"]]]
    pick, log = pairs["i"], pairs["j"] + len(drawn.hole)
    misses = np.maximum(lows[pick] - highs[log], lows[log] - highs[pick])
    denied = misses >= _STEEPEST * errors[log] * pairs["v"] / spacing
    return drawn.hole[pick[denied]], logged.hole[pairs["j"][denied]], misses[denied]


def _distinct(texts: Array) -> list[str]:
    return list(dict.fromkeys(texts.tolist()))
