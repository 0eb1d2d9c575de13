"""From logs in a known order to the surfaces between the packages, and their probabilities."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, Flags, Floats, Integers
from ..base.feedback import Feedback
from ..learnt import Learnt
from ..structures.offsets import Offsets
from . import checks, erosion
from .bends import Bend
from .checks import Misfits
from .columns import ColumnStore
from .curve import Curve
from .kriging.covariance import Covariance, Pile
from .kriging.likelihood import fit_parameters
from .kriging.outliers import first_doubts
from .kriging.regional import Regional
from .picks import Picks, find_picks, in_sequence, usual_thickness
from .reach import Reach
from .runs import Runs
from .steering import Steering, overruled
from .succession import Succession
from .ties import Ties

MOST_UNITS = 100
"""The time of a fit grows with the cube of the number of packages."""

_MOST_TRIAL_HOLES = 200  # on which a cut is tried
_LEAST_RELIEF = 0.05  # of a contact, in the mean thickness of a unit
_OF_DEPTH = 0.6  # the greatest error of a contact, in its depth there or the deepest logged
_STRAY = 4.0  # standard deviations


class Stack:
    """The surfaces of a ``succession`` under ground whose relief is measured from ``level``.

    Where the first package's logs begin under unlogged ground, that ground is a further unit at
    the top: the cap. Units and contacts are counted with it.

    Attributes:
        capped: 1 if there is a cap, and otherwise 0.
        count: J, the number of contacts. Use nothing below if it is 0.
        pile, covariance: what the kriging was given, and what it found.
        cuts: whether each package's base cuts those below, as was given or found.
        following: ``(J,)`` how far each contact rises where the ground is higher by 1.
        factors: ``(J, 1)`` on the kriging's errors, from the holes when held out.
        curve: from margins to probabilities.
        misfits: each logged contact against the surface without its hole.
        strays: the picks that the other holes make incredible, as the nearest that they allow.
    """

    def __init__(
        self,
        succession: Succession,
        reach: Reach,
        level: float | None,
        faults: Offsets | None,
        cutting: Flags | None,
        learnt: Learnt,
        feedback: Feedback,
    ) -> None:
        runs, unit = succession.runs.take(succession.kept), succession.unit[succession.kept]
        starts = np.diff(runs.hole, prepend=-1) != 0
        capped = int(2 * runs.buried[unit == 0].sum() > (starts & (unit == 0)).sum())
        self.capped = learnt.keep("capped", capped)
        self.count = len(succession.packages) - 1 + self.capped
        self.cuts = np.zeros(len(succession.packages), bool) if cutting is None else cutting
        self._level, self._reach, unit = level, reach, unit + self.capped
        self._bends: dict[int, Bend] = {}
        if not self.count:
            return
        thickness = usual_thickness(runs.hole, unit, runs.heights, self.count + 1)
        cuts = np.zeros(self.count, bool)
        cuts[self.capped :] = self.cuts[:-1]
        own = learnt.part("pile", [self.count, level is None])
        self.pile = Pile(own.keep("thickness", thickness), cuts, reach.radius, faults=faults)
        picks = self._picks(runs, unit, cuts)
        pile = self.pile.placed(picks, level)
        following = own.keep("following", np.full(self.count, pile.following))
        self.pile = pile._replace(middle=own.keep("middle", pile.middle), following=following)
        parameters = learnt.earlier("covariance")
        if parameters is None or len(parameters) != self.pile.parameter_count:
            blocks = Regional(picks, reach.centres, self.pile, feedback).blocks()
            parameters = fit_parameters(blocks, self.pile, feedback.part(0, 0.4))
        parameters = learnt.note("covariance", np.array(parameters))
        if cutting is None:
            cuts = self._find_cuts(runs, unit, parameters, feedback.part(0.4, 0.7))
            if cuts.any():
                self.pile, picks = self.pile._replace(cuts=cuts), self._picks(runs, unit, cuts)
        self.cuts = np.append(cuts[self.capped :], False)
        self.covariance = Covariance.of(parameters, self.pile)
        buried = own.keep("buried", bool(2 * runs.buried.sum() > starts.sum()))
        self._fit(runs, unit, picks, buried, own, feedback.part(0.7, 1))
        self._store = ColumnStore(2 * self.count)

    def steer(self, steering: Steering) -> tuple[Array, ...]:
        """Take the surfaces through an interpretation too. Return what is ``overruled`` of it."""
        logged, drawn = self._sure_picks, steering.picks(self.pile.cuts, self.capped)
        drawn = drawn._replace(place=self.pile.with_offsets(drawn.place))
        both = Picks(*map(np.concatenate, zip(drawn, logged)))
        rows, is_drawn = np.arange(len(both.hole)), np.arange(len(both.hole)) < len(drawn.hole)
        kriged = self._regional.at(both.place)
        found = np.vstack([kriged, self._ties.applied(kriged, both.place)])[:, both.contact, rows]
        errors = np.sqrt(found[1]) * self.factors[both.contact, 0]
        denied = overruled(drawn, logged, np.array([found[0], errors]), self._reach.spacing)
        kept = ~(is_drawn & np.isin(both.hole, denied[0]))
        for contact in np.unique(both.contact[kept & is_drawn]):
            own = kept & (both.contact == contact)
            radius = self._reach.of_picks(both.place[own & is_drawn, :2])
            self._bends[contact] = Bend(
                both.take(own), is_drawn[own], found[[0, 2, 3]][:, own], radius, self._fault_weight
            )
        self._store = ColumnStore(2 * self.count)
        return denied

    def at(self, places: Floats) -> Floats:
        """Return the surfaces, which may cross, and their errors ``(2, J, m)``.

        ``places (m, 3)`` are x, y and the relief of the ground.
        """
        return self._store.get(places, self._tied).reshape(2, self.count, -1)

    def tops(self, places: Floats, ground: Floats) -> Floats:
        """Return the packages' tops and errors ``(2, U, m)``, under the ``ground (m,)`` or NaN."""
        found = np.array([ground, 0 * ground])[:, None]
        if self.count:
            heights, errors = self.at(places)
            contacts = checks.sequence_errors(heights, errors, self.pile.cuts, ground)
            found = np.hstack([found, contacts])
        return found[:, self.capped :]

    def probabilities(self, points: Floats, relief: Floats) -> Floats:
        """Return the packages' ``(U, m)`` at ``points (m, 3)``. The first takes in any cap."""
        if self.count == self.capped:
            return np.ones((1, len(points)))
        heights, errors = self.at(np.column_stack([points[:, :2], relief]))
        margins = in_sequence((heights - points[:, 2]) / errors, self.pile.cuts)
        return self.curve.shares(margins[self.capped :])

    @property
    def _fault_weight(self) -> float:
        return self.covariance.fault_weight / self.covariance.scale

    def _tied(self, places: Floats) -> Floats:
        places = self.pile.with_offsets(places)
        kriged = self._regional.at(places)
        tied = self._ties.applied(kriged, places)
        for contact, bend in self._bends.items():
            tied[:, contact] = bend.applied(
                np.vstack([kriged[0, contact], tied[:, contact]]), places
            )
        return np.vstack([tied[0], self._errors(tied[0], tied[1], places)])

    def _errors(self, heights: Floats, variances: Floats, places: Floats) -> Floats:
        """Return the calibrated errors ``(J, m)``. A contact near the ground cannot be far out."""
        errors = np.sqrt(variances) * self.factors
        if self._level is None:
            return errors
        depths = np.maximum(self._level + places[:, 2] - heights, self._deepest)
        return errors / (1 + (errors / (_OF_DEPTH * depths)) ** 4) ** 0.25

    def _picks(self, runs: Runs, unit: Integers, cuts: Flags) -> Picks:
        picks = find_picks(runs, unit, cuts)
        least = _LEAST_RELIEF * self.pile.thickness.mean()
        doubts = first_doubts(picks, self.pile.radius, least)
        return picks._replace(place=self.pile.with_offsets(picks.place), doubt=doubts)

    def _find_cuts(
        self, runs: Runs, unit: Integers, parameters: Floats, feedback: Feedback
    ) -> Flags:
        centres = self._reach.centres
        away = np.hypot(*(centres - np.median(centres, axis=0)).T)
        holes = np.sort(np.argsort(away, kind="stable")[:_MOST_TRIAL_HOLES])
        tried, near = erosion.suspects(runs.hole, unit), np.isin(runs.hole, holes)
        runs, unit = runs.take(near), unit[near]
        runs = runs._replace(hole=np.searchsorted(holes, runs.hole))
        tested, test = _distinct(runs.hole, self.pile.with_offsets(runs.places[:, 0]))

        def errors(cuts: Flags) -> Floats:
            pile = self.pile._replace(cuts=cuts)
            regional = Regional(self._picks(runs, unit, cuts), centres[holes], pile, feedback)
            heights = regional.solve(Covariance.of(parameters, pile), *tested, feedback.part(0, 0))
            return checks.misplaced(runs, unit, in_sequence(heights[0], cuts)[:, test])

        return erosion.find_cuts(self.count, tried, errors)

    def _fit(
        self,
        runs: Runs,
        unit: Integers,
        picks: Picks,
        buried: bool,
        learnt: Learnt,
        feedback: Feedback,
    ) -> None:
        """Krige the surfaces, tie them to the picks, and calibrate them on the held-out holes.

        Unless most logs are ``buried``, the top of one that is may as well be where coring began.
        It then guides the kriging, and ties the surface only as a bound.
        """
        places = np.vstack([self.pile.with_offsets(runs.places[:, 0]), picks.place])
        (tests, holes), test = _distinct(np.append(runs.hole, picks.hole), places)
        of_run, of_pick = np.split(test, [len(unit)])
        self._regional = Regional(picks, self._reach.centres, self.pile, feedback, learnt)
        kriged = self._regional.solve(self.covariance, tests, holes, feedback)
        self.following = learnt.keep("rise", self._regional.following)

        picks = picks._replace(high=np.where(picks.first & (not buried), np.inf, picks.high))
        rows, sure = (picks.contact, of_pick), picks.confidence > picks.confidence.max() - 1e-9
        at_picks = self._regional.at(tests)[(slice(None), *rows)]
        self._sure_picks, tied = picks.take(sure), sure | picks.crossed
        self._ties = Ties(
            picks.take(tied), at_picks[:, tied], self._reach, self.count, self._fault_weight
        )
        heights, variances = self._ties.applied(kriged, tests, holes)

        tops, logged = checks.logged_tops(runs, unit, buried)
        ground = tests[:, 2] + (np.nan if self._level is None else self._level)

        def misfits(errors: Floats) -> Misfits:
            found = checks.sequence_errors(heights, errors, self.pile.cuts, ground)
            return Misfits(
                runs.hole[tops], unit[tops], logged, *found[:, unit[tops] - 1, of_run[tops]]
            )

        factors = checks.error_factors(misfits(np.sqrt(variances)), self.count)
        self.factors: Floats = learnt.keep("factors", factors)
        if self._level is not None:
            self._deepest = learnt.keep(
                "deepest", _deepest(picks, self._level, self.pile.thickness)
            )
        errors = self._errors(heights, variances, tests)
        self.misfits = misfits(errors)
        moves, usual = (
            checks.beyond(picks, kriged[0][rows]),
            (np.sqrt(kriged[1]) * self.factors)[rows],
        )
        strays = Misfits(
            picks.hole, picks.contact + 1, kriged[0][rows] + moves, kriged[0][rows], usual
        )
        self.strays = strays.take(np.abs(moves) > _STRAY * usual)
        held_out = heights[:, of_run], errors[:, of_run]
        curve = Curve.fitted(runs, unit, *held_out, self.pile.cuts, self.capped)
        self.curve = Curve(*learnt.keep("curve", curve))


def _deepest(picks: Picks, level: float, thickness: Floats) -> Floats:
    """Return ``(J, 1)`` the greatest depth that each contact is known to reach."""
    deepest = np.cumsum(thickness[:-1])
    np.maximum.at(deepest, picks.contact, level + picks.place[:, 2] - picks.high)
    return deepest[:, None]


def _distinct(holes: Integers, places: Floats) -> tuple[tuple[Floats, Integers], Integers]:
    """Return the distinct ``places (n, d)`` of each hole with those holes, and each row's."""
    keys, key = np.unique(np.column_stack([holes, places]), axis=0, return_inverse=True)
    return (keys[:, 1:], keys[:, 0].astype(np.intp)), key.ravel()
