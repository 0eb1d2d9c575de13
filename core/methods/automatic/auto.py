"""The automatic method: locally anisotropic kriging, a forest and calibration, in packages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Integers
from ...base.checks import require_count
from ...base.errors import CatfieldError
from ...base.feedback import Feedback
from ...base.summary import Table
from ...estimator import Estimator
from ...interpretation import Interpretation
from ...learnt import Learnt
from ...materials import standings
from ...samples import Samples
from ...strata.description import Contact, Description
from ...strata.options import read_cutting, read_order
from ...strata.packages import find_packages
from ...strata.runs import Runs
from ...strata.stack import MOST_UNITS
from ...strata.steering import Steering
from ...strata.surfaces import Surfaces
from ...structures.cover import exempt_classes
from ..ground import Ground
from .covariates.selection import warn_if_too_sparse
from .ground.model import GroundModel
from .ground.order import Order
from .kernel import Kernel
from .mixture import Mixture
from .simulation import AutoSimulator

_SAME_PLACE = 1e-9  # a point within this share of the survey's radius of a sample is on it
_FLAT, _DRAPED = 0.25, 0.75  # beds that follow less of the ground's relief, and more


class Auto(Estimator):
    """The most accurate method here, and the one with nothing to tune.

    It kriges the classes under an anisotropy that may turn across the map, blends in a forest,
    which also sees the covariates that pass screening, and calibrates the result on samples that
    it held out. With boreholes it first divides the ground into packages that keep an order, such
    as fill over soils over rock, and then does that within each.

    Args:
        seed: for the forests, and for the choice of samples to learn from in a large 2-D survey.
        order: in 3-D, the packages from the top down: a list of classes or of lists of them, or
            text such as "Fill; Clay | Sand; Shale". By default they are found from the holes.
        cutting: in 3-D, the classes whose package's base cuts those below, as erosion does. Any
            other rests against older ones that rise through it. By default they are found from the
            holes; give an empty list, or "none", for none.

    Attributes:
        model_: in 3-D the ``GroundModel``, and in 2-D the ``Mixture``.
        picks_: the points of any interpretation that its surfaces meet, each with its z.

    >>> coords = [[0, 0], [1, 3], [2, 1], [8, 0], [9, 3], [10, 1]]
    >>> Auto().fit(coords, ["clay"] * 3 + ["sand"] * 3).predict([[3, 2], [7, 2]]).tolist()
    ['clay', 'sand']
    """

    name = "auto"
    title = "Automatic"
    accepts = frozenset(
        {"covariates", "ground", "faults", "bedding", "contacts", "picks", "confidence"}
    )
    falls_back_on_position = True
    makes_surfaces = True
    keeps_learnt = True
    simulator = AutoSimulator()

    model_: Mixture | GroundModel
    picks_: Interpretation | None = None

    def __init__(
        self,
        *,
        seed: int = 0,
        order: Sequence[Any] | None = None,
        cutting: Sequence[Any] | None = None,
    ) -> None:
        self.seed = seed
        self.order = order
        self.cutting = cutting

    @property
    def kernel_(self) -> Kernel:
        """The kernel of the map or, in 3-D, that of the ground as a whole."""
        return self.model_.kernel

    def used_covariates(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(at for each in self._mixtures.values() for at in each.columns))

    def describe(self) -> list[Table]:
        tables, faults = [], self._faults
        if self._mixtures:
            tables.append(self._table())
            fault_weight = self.kernel_.fault_weight / self.kernel_.scale
        if self._hold is not None:
            tables.append(self._hold.stations.table(self.classes_))
        if isinstance(self.model_, GroundModel):
            if (stack := self.model_.stack).count or not tables:
                own = self._description.tables(self.order is not None)
                tables = own + tables if len(self.model_.mixtures) > 1 else tables + own
            if stack.count:
                fault_weight = stack.covariance.fault_weight / stack.covariance.scale
        return (
            tables
            if faults is None or len(self._present) == 1
            else [*tables, faults.table(fault_weight)]
        )

    def steered(self, places: Floats, ground: Floats) -> Floats | None:
        if not (isinstance(self.model_, GroundModel) and self.model_.stack.count):
            return None
        places = places[:, :2] - self.centre_[:2]
        relief = self._ground.relief(places, ground - self.centre_[2])
        return np.vstack(list(self.model_.stack.at(np.column_stack([places, relief]))))

    def contacts(self) -> list[Contact]:
        return self._description.contacts() if isinstance(self.model_, GroundModel) else []

    @property
    def _strict(self) -> bool:
        """Whether a run that breaks the order is left out of the model."""
        return self.order is not None

    @property
    def _mixtures(self) -> dict[str, Mixture]:
        """The mixtures by the names of their packages. That of the whole ground has none."""
        if isinstance(self.model_, Mixture):
            return {"": self.model_}
        names = self._description.names if len(self.model_.mixtures) > 1 else [""]
        return {name: each for name, each in zip(names, self.model_.mixtures) if each is not None}

    def _table(self) -> Table:
        """Return what the mixtures found, with a column for each."""
        columns = [dict(each.rows()) for each in self._mixtures.values()]
        names = dict.fromkeys(name for column in columns for name in column)
        rows = [(name, *(column.get(name) for column in columns)) for name in names]
        note = "The anisotropy is that of the whole survey. Each part of the map adjusts it."
        if self._ground.varies:
            following = [each.kernel.following for each in self._mixtures.values()]
            rows.append(("Share of the ground's relief that beds follow", *following))
            note = f"The beds {'' if min(following) > _DRAPED else 'partly '}follow the ground."
            if max(following) < _FLAT:
                note = "The beds lie flat, or dip: they do not follow the ground."
        elif len(self.centre_) == 3:
            note = "The ground is level or not given, so beds are taken to lie flat, or to dip."
        header = ["Quantity", *(name.replace(" | ", ", ") or "Value" for name in self._mixtures)]
        return Table("Fitted model", header, rows, note, has_ranges=True)

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        require_count("The seed", self.seed, 0)
        if samples.dimensions == 2 and not (self.order is None and self.cutting is None):
            raise CatfieldError(
                "`ORDER` and `CUTTING` are for boreholes, and these samples have no heights. Give "
                "points with x, y and z, or leave them out."
            )
        self._learn(samples, feedback)
        if not self.used_covariates():
            warn_if_too_sparse(samples, feedback)
        if isinstance(self.model_, GroundModel):
            self._description.warn(self._strict, feedback)
            if samples.knowledge.picks is not None:
                self._steer(self.model_, samples.knowledge.picks, feedback)
            if samples.covariates.size and not self._mixtures:
                feedback.warn(
                    "The covariates are not used: they share a package among its classes, and "
                    "each package has one class. Join classes with a vertical bar in `ORDER`."
                )

    def _steer(self, model: GroundModel, given: Interpretation, feedback: Feedback) -> None:
        """Take the surfaces through the picks. Under a cover, those of the cover are left out."""
        stack, level, covered = model.stack, self._ground.level, self._unfaulted is not None
        if not stack.count and not covered:
            raise CatfieldError(
                "The holes show no order, so the model has no surfaces for picks to steer. Give "
                "the packages in `ORDER`, or leave out the picks."
            )
        packages = [self.classes_[each] for each in model.succession.packages]
        relief = self._ground.relief(given.points, given.ground)
        steering = Steering.of(given, packages, relief, level, covered)
        if len(steering.unit):
            steering = steering.checked(level, stack.pile.thickness.mean(), stack.capped, feedback)
            points, holes, misses = stack.steer(steering)
            self._description.warn_of_denials(steering.given.names[points], holes, misses, feedback)
            used = steering.given.take(np.delete(np.arange(len(steering.unit)), points))
            used = replace(used, ground=used.ground + (np.nan if level is None else level))
            self.picks_ = used.measured_from(-self.centre_)

    def _refit(self, samples: Samples, feedback: Feedback) -> None:
        """Learn all but the packages and the covariances, which a fold keeps from the full fit."""
        self._learn(samples, feedback, self.model_)

    def _learn(self, samples: Samples, feedback: Feedback, whole: Any = None) -> None:
        """Fit the model. A fold is given the ``whole`` survey's."""
        self._present, self._faults = np.flatnonzero(samples.proportions), samples.faults
        self.picks_ = None
        feedback.step()
        self._honoured = samples if samples.confidence is None else samples.take(samples.sure)
        self._tree = cKDTree(self._honoured.coords, balanced_tree=False)
        feedback.step()
        self._same_place = _SAME_PLACE * samples.radius
        self._eastings = np.append(np.unique(self._honoured.coords[:, 0]), np.inf)
        self._ground = Ground(samples, self._learnt)
        samples = self._ground.under(samples)
        if samples.dimensions == 2:
            learnt = self._learnt.part("map")
            self.model_ = Mixture(samples, learnt, self.seed, feedback, whole)
            return
        runs = Runs.of(samples, self._ground.level)
        if (exempt_classes(samples) & (samples.proportions == 0)).any():
            runs = runs._replace(buried=np.zeros(len(runs.hole), bool))  # the cover was taken off
        learnt = self._learnt.part("ground")
        order, level = self._order(runs, learnt, feedback, whole is not None), self._ground.level
        model = GroundModel(
            samples, runs, level, order, learnt, self._strict, self.seed, feedback, whole
        )
        self.model_ = model
        names = partial(samples.logs.name, origin=self.centre_)
        self._description = Description(
            model.succession, model.stack, self.classes_, names, self.centre_[2]
        )

    def _order(self, runs: Runs, learnt: Learnt, feedback: Feedback, fold: bool) -> Order:
        """Return the order. The options have their say in the full fit, and a fold follows that."""
        given = cutting = None
        if self.cutting is not None and not fold:
            cutting = read_cutting(self.cutting, self.classes_)
        if self.order is not None and not fold:
            given = read_order(self.order, self.classes_, feedback)
        find = partial(self._found_packages, runs, np.array(standings([*map(str, self.classes_)])))
        order = Order(self.classes_, given, cutting, find, np.unique(runs.code), learnt)
        if len(packages := order.packages) > MOST_UNITS:
            raise CatfieldError(
                f"There are {len(packages):,} classes in order, and a model takes at most "
                f"{MOST_UNITS} units. Merge them with `GROUPS`, or choose the automatic method "
                "and give no order."
            )
        return order

    def _found_packages(self, runs: Runs, named: Integers) -> list[Integers]:
        present = np.unique(runs.code)
        return [present] if len(present) > MOST_UNITS else find_packages(runs, named)

    def _packages(self) -> list[Integers]:
        return self.model_.succession.packages if isinstance(self.model_, GroundModel) else []

    def _surfaces(self, places: Floats, ground: Floats) -> Surfaces:
        model = self.model_
        if not isinstance(model, GroundModel):
            return super()._surfaces(places, ground)
        relief = self._ground.relief(places, ground)
        if self._ground.level is not None:
            ground = np.where(np.isnan(ground), self._ground.level + relief, ground)
        tops, errors = model.stack.tops(np.column_stack([places, relief]), ground)
        packages = model.succession.packages
        return Surfaces(
            tuple(tuple(self.classes_[each].tolist()) for each in packages),
            model.cuts,
            ground,
            tops,
            errors,
            model.reach.known_to(places),
        )

    def _estimate(self, points: Floats, covariates: Floats, ground: Floats) -> Floats:
        """Return the probabilities ``(K, m)`` of all classes, before the samples are honoured."""
        found = self.model_.probabilities(points, covariates, self._ground.relief(points, ground))
        if len(found) < len(self.classes_):
            found, present = np.zeros((len(self.classes_), len(points))), found
            found[self._present] = present
        return found

    def _predict_below(self, points: Floats, covariates: Floats, ground: Floats) -> Floats:
        found = self._estimate(points, covariates, ground)
        if not self._strict:
            rows, nearest = self._on_samples(points)
            found[:, rows] = self._honoured.indicators[nearest].T
        return found.T

    def _on_samples(self, points: Floats) -> tuple[Integers, Integers]:
        """Return the rows of the points that are on a sure sample, and those samples."""
        x, eastings = points[:, 0], self._eastings
        rows = np.flatnonzero(
            eastings[np.searchsorted(eastings, x - self._same_place)] <= x + self._same_place
        )
        distance, nearest = self._tree.query(points[rows], distance_upper_bound=self._same_place)
        return rows[np.isfinite(distance)], nearest[np.isfinite(distance)]
