"""The interface of every method: a fit, probabilities, and what more it can do."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from .accepting import Accepting
from .analysis.decision import Decision
from .base.arrays import Array, Floats, Integers
from .base.errors import CatfieldError
from .base.feedback import Feedback
from .base.summary import Table
from .interpretation import Interpretation
from .learnt import Learnt
from .old_map import OldMap
from .samples import Samples, as_covariates, as_ground, as_points
from .scikit_learn import ScikitLearnHooks, with_sorted_classes
from .search.blocks import CELLS
from .structures import cover
from .walked.hold import Hold
from .walked.sides import likely_sides

if TYPE_CHECKING:
    from .simulation.simulator import Simulator
    from .strata.description import Contact
    from .strata.surfaces import Surfaces

Self = TypeVar("Self", bound="Estimator")

_POINTS_AT_ONCE = 65_536
_PROBABILITIES_AT_ONCE = 2**21


class ExtraOutput(NamedTuple):
    """Numbers that a method gives at each point besides the probabilities. They become a raster.

    Attributes:
        name: one word in lower case. The raster's parameter is OUTPUT_ and this word in capitals.
        bands: the title of each number.
        limits: from the samples to the least and greatest value that the first band should show.
    """

    name: str
    bands: tuple[str, ...]
    limits: Callable[[Samples], tuple[float, float]]


class Estimator(Accepting, ScikitLearnHooks):
    """A method, following scikit-learn's conventions.

    A subclass stores its options in ``__init__`` under their own names, and implements ``_fit``
    and ``_predict``. Both get centred coordinates, in the user's unit. ``_predict`` is called
    from several threads at once, so it changes nothing, and its answer at a point does not
    depend on the other points. A fitted method can be pickled.

    The class attributes say what more a method can do. Other code reads them, and never asks for
    a method's class.
    """

    name: ClassVar[str]
    """The id of the method's algorithm."""
    falls_back_on_position: ClassVar[bool] = False
    """Whether, where no covariate is known, it gives just what a fit without any would."""
    makes_surfaces: ClassVar[bool] = False
    """Whether in 3-D it has ``surfaces`` and ``contacts``. It then implements ``_surfaces``."""
    needs_boreholes: ClassVar[bool] = False
    """Whether it works only in 3-D."""
    cuts_numbers: ClassVar[bool] = False
    """Whether it needs measured numbers for labels. It then has the option ``breaks``."""
    extra_outputs: ClassVar[tuple[ExtraOutput, ...]] = ()
    """What it gives besides probabilities. It then implements ``predict_with_extras``."""
    simulator: ClassVar[Simulator | None] = None
    """How it draws realisations, if it can."""
    keeps_learnt: ClassVar[bool] = False
    """Whether a fit that is given an earlier one's ``learnt_`` keeps its settings."""
    is_baseline: ClassVar[bool] = False
    """Whether it is the method that reports compare every other with."""

    covariate_count_ = 0
    _unfaulted: Estimator | None = None  # says where the classes are that lie across the faults
    _hold: Hold | None = None  # keeps the boundaries on the walked contacts

    def fit(
        self: Self,
        coords: Any,
        labels: Any,
        covariates: Any = None,
        *,
        categorical: Sequence[int] = (),
        groups: Any = None,
        ground: Any = None,
        faults: Any = None,
        bedding: Any = None,
        confidence: Any = None,
        along: Any = None,
        contacts: Any = None,
        old_map: OldMap | None = None,
        picks: Interpretation | None = None,
    ) -> Self:
        """Learn from ``coords (n, d)``, ``labels (n,)`` and optional ``covariates (n, c)``.

        ``categorical`` lists the columns of the covariates that hold codes. NaN means unknown.
        In 3-D, ``groups (n,)`` names each sample's borehole, which is otherwise its vertical line,
        and ``ground (n,)`` is the height of the ground above it. ``along (n, 3)`` is its depth
        along the hole, and the depths of the top and base of its interval, which fix the contacts.

        ``faults`` is a list of lines ``(k, 2)``, or ``Faults``. ``bedding (b, 4)`` holds x, y, the
        strike in degrees clockwise from north, and the dip to its right, or NaN for a mere trend.
        ``confidence (n,)`` is 1 for a sure sample, and down to 0 for one whose class is in doubt.
        ``contacts`` is a list of lines at which the class changes, or ``WalkedContacts``.
        ``old_map`` is the ``OldMap`` that ``UpdateMap`` starts from. ``picks`` is an
        ``Interpretation``, which steers the surfaces of a 3-D model.
        """
        options = {"categorical": categorical, "groups": groups, "ground": ground, "along": along}
        self.require_accepted(faults=faults is not None, bedding=bedding is not None)
        self.require_accepted(contacts=contacts is not None, old_map=old_map is not None)
        self.require_accepted(picks=picks is not None)
        samples = self.prepare(coords, labels, covariates, confidence=confidence, **options)
        samples = samples.with_old_map(old_map).with_structures(faults, bedding)
        return self.fit_samples(samples.with_contacts(contacts).with_picks(picks))

    def prepare(self, coords: Any, labels: Any, covariates: Any = None, **options: Any) -> Samples:
        """Return the arrays as this method's ``Samples``; ``options`` go to ``from_arrays``."""
        samples = Samples.from_arrays(coords, labels, covariates, **options)
        doubtful = samples.confidence is not None
        self.require_accepted(covariates=samples.covariates.size > 0, confidence=doubtful)
        return with_sorted_classes(samples, labels) if self._cloned_by_scikit_learn else samples

    def fit_samples(
        self: Self, samples: Samples, feedback: Feedback | None = None, known: Learnt | None = None
    ) -> Self:
        """Learn from prepared samples, reporting to ``feedback``.

        ``known`` is the ``learnt_`` of an earlier fit, to keep. It is set aside if that fit had
        another method, or other covariates or faults.
        """
        self.learnt_ = Learnt() if known is None else known.carried()
        return self._fit_keeping(samples, feedback or Feedback(), self.learnt_)

    def _fit_keeping(self: Self, samples: Samples, feedback: Feedback, record: Learnt) -> Self:
        feedback.step(0.0)
        learnt = self._learnt = record.part("fit", self._circumstances(samples))
        self.classes_ = samples.classes
        centre = (samples.coords.min(axis=0) + samples.coords.max(axis=0)) / 2
        self.centre_ = learnt.keep("centre", centre) if self.keeps_learnt else centre
        self.covariate_count_ = samples.covariates.shape[1] if "covariates" in self.accepts else 0
        draft = partial(self.clone()._fit_keeping, record=learnt.part("draft"))
        whole = self._with_sides(self._used(samples), draft, feedback)
        samples, unfaulted = cover.split(whole, self.cuts_numbers)
        self._unfaulted, self._exempt = None, cover.exempt_classes(samples)
        if unfaulted is not None:
            quiet, part = cover.Quiet(feedback), learnt.part("unfaulted")
            self._unfaulted = self.clone()._fit_keeping(unfaulted, quiet, part)
        self._fit(self._centred(samples), feedback)
        self._hold_to_contacts(whole)
        return self

    def refit(self: Self, samples: Samples, feedback: Feedback | None = None) -> Self:
        """Return a copy fitted to a part of the samples that this one saw: a validation fold."""
        other, feedback = copy.copy(self), feedback or Feedback()
        whole = self._with_sides(self._used(samples), self.refit, feedback)
        samples, unfaulted = cover.split(whole, self.cuts_numbers)
        other._unfaulted, other._learnt = None, self._learnt.for_fold()
        if self._unfaulted is not None and unfaulted is not None:
            other._unfaulted = self._unfaulted.refit(unfaulted, feedback)
        other._refit(self._centred(samples), feedback)
        other._hold_to_contacts(whole)
        return other

    def predict_proba(self, points: Any, covariates: Any = None, *, ground: Any = None) -> Floats:
        """Return the probabilities ``(m, K)`` of ``classes_`` at ``points (m, d)``.

        ``ground (m,)`` is the height of the ground above them. A method that accepts it
        estimates it where it is NaN or not given, and the others ignore it.
        """
        points, covariates = self._checked(points, covariates)
        ground = as_ground(ground, points)
        ground = np.full(len(points), np.nan) if ground is None else ground - self.centre_[2]
        count = len(self.classes_)
        step = min(_POINTS_AT_ONCE, _PROBABILITIES_AT_ONCE // count // CELLS * CELLS)
        parts = [
            self._predict_held(points[part], covariates[part], ground[part])
            for part in (slice(start, start + step) for start in range(0, len(points), step))
        ]
        return parts[0] if len(parts) == 1 else np.concatenate([np.empty((0, count)), *parts])

    def predict_with_extras(
        self, points: Any, covariates: Any = None, **given: Any
    ) -> tuple[Floats, dict[str, Floats]]:
        """Return ``predict_proba``, and the ``extra_outputs`` by name, each as ``(m, bands)``."""
        return self.predict_proba(points, covariates, **given), {}

    def predict(self, points: Any, covariates: Any = None, *, ground: Any = None) -> Array:
        """Return the class ``(m,)`` at ``points (m, d)``, as ``decision_`` chooses it."""
        # As in the rasters: float32 keeps rounding error from deciding between equals.
        probabilities = self.predict_proba(points, covariates, ground=ground)
        return self.classes_[self.decision_.choose(probabilities.T.astype(np.float32))[0]]

    @property
    def decision_(self) -> Decision:
        """How a class is chosen: the most probable one, within the median package if any."""
        packages = [*self._cover(), *self._packages()]
        whole = self._unfaulted is None or self._cover()
        return Decision(packages=tuple(tuple(each.tolist()) for each in packages if whole))

    @property
    def kept_(self) -> bool:
        """Whether the fit kept the settings of an earlier one."""
        return self.keeps_learnt and self._learnt.is_kept

    def surfaces(self, places: Any, *, ground: Any = None) -> Surfaces:
        """Return the tops of the packages of a 3-D model at ``places (m, 2)``.

        ``ground (m,)`` is as for ``predict_proba``.
        """
        places = as_points(places, "The places")
        points = np.column_stack([places[:, :2], np.zeros(len(places))])
        ground = as_ground(np.full(len(points), np.nan) if ground is None else ground, points)
        if len(getattr(self, "centre_", "xyz")) != 3:
            raise CatfieldError("A 2-D map has no surfaces. Fit the method to boreholes.")
        points = self._checked(points, np.zeros((len(points), self.covariate_count_)))[0]
        height = self.centre_[2]
        found = self._surfaces(points[:, :2], ground - height)
        if self._unfaulted is not None and (count := len(self._cover())):
            found = found.under(self._unfaulted._surfaces(points[:, :2], ground - height), count)
        raised = {name: getattr(found, name) + height for name in ("ground", "tops", "known_to")}
        return replace(found, **raised)

    def steered(self, places: Floats, ground: Floats) -> Floats | None:
        """Return values ``(v, m)`` with all that picks change under ``places (m, 2)``, if known."""
        return None

    def contacts(self) -> list[Contact]:
        """Return each logged contact beside what the other holes predict there, worst first."""
        return []

    def score(
        self, points: Any, labels: Any, covariates: Any = None, *, ground: Any = None
    ) -> float:
        """Return the share of ``labels`` that ``predict`` gets right."""
        return float(np.mean(self.predict(points, covariates, ground=ground) == np.asarray(labels)))

    def used_covariates(self) -> tuple[int, ...]:
        """Return the covariates' columns that predictions depend on; best first, if it can tell."""
        return tuple(range(self.covariate_count_))

    def describe(self) -> list[Table]:
        """Return what the fit found, for the log and the report."""
        return []

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the options by name."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self: Self, **params: Any) -> Self:
        """Change options; they take effect at the next fit."""
        known = self.get_params()
        for name, value in params.items():
            if name not in known:
                raise CatfieldError(f"{self.title} has no option {name}. It has: {list(known)}.")
            setattr(self, name, value)
        return self

    def clone(self: Self) -> Self:
        """Return an unfitted method with the same options."""
        return type(self)(**self.get_params())

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        changed = (
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if not np.array_equal(value, defaults[name].default)
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def _fit(self, samples: Samples, feedback: Feedback) -> None:
        """Check the options and set the fitted attributes."""
        raise NotImplementedError

    def _refit(self, samples: Samples, feedback: Feedback) -> None:
        """Fit again to fewer samples, replacing the fitted attributes and never altering them.

        Keep something from the first fit only if a measurement shows that it does not flatter.
        """
        self._fit(samples, feedback)

    def _predict(self, points: Floats, covariates: Floats) -> Floats:
        """Return probabilities ``(m, K)`` at ``points (m, d)`` with ``covariates (m, c)``."""
        raise NotImplementedError

    def _predict_below(self, points: Floats, covariates: Floats, ground: Floats) -> Floats:
        """As ``_predict``, given the centred height of the ``ground (m,)``, NaN where unknown."""
        return self._predict(points, covariates)

    def _surfaces(self, places: Floats, ground: Floats) -> Surfaces:
        """Return the surfaces at centred ``places (m, 2)``, in centred heights."""
        raise CatfieldError(
            f"{self.title} makes no surfaces. Choose the automatic method, or layers in order."
        )

    def _packages(self) -> list[Integers]:
        """Return the classes of each package, from the top down; or none."""
        return []

    def _cover(self) -> list[Integers]:
        """Return the packages at the top that lie across the faults, if they hold all that does."""
        packages = [] if self._unfaulted is None else self._unfaulted._packages()
        count = sum(bool(self._exempt[each].any()) for each in packages)
        on_top = all(self._exempt[each].all() for each in packages[:count])
        return packages[:count] if on_top else []

    def _with_sides(
        self, samples: Samples, fit: Callable[[Samples, Feedback], Estimator], feedback: Feedback
    ) -> Samples:
        """Return the samples with their contacts' blank sides chosen, by a ``fit`` without them."""
        stations = samples.knowledge.contacts
        if stations is None or stations.settled:
            return samples

        def settled(shares: Floats) -> Samples:
            knowledge = replace(samples.knowledge, contacts=stations.settled_at(shares))
            return replace(samples, knowledge=knowledge)

        draft = fit(settled(stations.shares), cover.Quiet(feedback))
        return settled(likely_sides(stations.measured_from(self.centre_), draft._predict_bare))

    def _hold_to_contacts(self, samples: Samples) -> None:
        self._hold, stations = None, samples.knowledge.contacts
        if stations is not None and stations.known.all():
            centred = stations.measured_from(self.centre_), self._centred(samples)
            self._hold = Hold(*centred, self._predict_bare, bool(self.used_covariates()))

    def _predict_bare(self, points: Floats) -> Floats:
        """Predict at centred ``points (m, d)`` of which nothing else is known."""
        unknown = np.full((len(points), self.covariate_count_ + 1), np.nan)
        return self._predict_covered(points, unknown[:, 1:], unknown[:, 0])

    def _predict_held(self, points: Floats, *more: Floats) -> Floats:
        found = self._predict_covered(points, *more)
        return found if self._hold is None else self._hold.applied(found, points)

    def _predict_covered(self, *place: Floats) -> Floats:
        found = self._predict_below(*place)
        if self._unfaulted is None:
            return found
        return cover.covered(found, self._unfaulted._predict_below(*place), self._exempt)

    def _circumstances(self, samples: Samples) -> list[Any]:
        """Return what must be the same in two fits, for the settings of one to suit the other."""
        faults = samples.faults
        faulted = faults and [faults.count, bool(faults.given.barrier)]
        return [self.title, samples.dimensions, samples.categorical, faulted]

    def _used(self, samples: Samples) -> Samples:
        return replace(samples, knowledge=samples.knowledge.only(self.accepts))

    def _centred(self, samples: Samples) -> Samples:
        samples = replace(samples, knowledge=samples.knowledge.measured_from(self.centre_))
        ground = None if samples.ground is None else samples.ground - self.centre_[2]
        samples = replace(samples, coords=samples.coords - self.centre_, ground=ground)
        if "covariates" in self.accepts:
            return samples
        return replace(samples, covariates=samples.covariates[:, :0], categorical=())

    def _checked(self, points: Any, covariates: Any) -> tuple[Floats, Floats]:
        if not hasattr(self, "centre_"):
            raise CatfieldError(f"{self.title} is not fitted yet. Call fit first.")
        points = as_points(points, "The points")
        if points.shape[1] != len(self.centre_):
            raise CatfieldError(
                f"The points have {points.shape[1]} coordinates and the samples had "
                f"{len(self.centre_)}. Give the same for both."
            )
        covariates = as_covariates(
            covariates if "covariates" in self.accepts else None, len(points)
        )
        if covariates.shape[1] != self.covariate_count_:
            raise CatfieldError(
                f"The points have {covariates.shape[1]} covariates and the samples had "
                f"{self.covariate_count_}. Give the same for both, with NaN where one is unknown."
            )
        # Each axis in one stretch of memory, as the methods work along them.
        return np.subtract(points.T, self.centre_[:, None], order="C").T, covariates


def normalised(scores: Floats) -> Floats:
    """Clip ``scores (m, K)`` to [0, 1] and rescale each row to sum 1, in place."""
    np.clip(scores, 0.0, 1.0, out=scores)
    total = np.einsum("mk->m", scores)
    empty = total == 0
    if empty.any():
        scores[empty] = 1.0
        total[empty] = scores.shape[1]
    scores /= total[:, None]
    return scores
