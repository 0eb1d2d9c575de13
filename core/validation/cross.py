"""Cross-validation: refit a method without each fold, and score what it then predicts there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ..analysis.decision import Decision
from ..analysis.products import ZoneRule
from ..base import engine
from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..estimator import Estimator
from ..learnt import Learnt
from ..old_map import OldMap
from .folds import Fold
from .scores import Scores, Sums
from .trial import Trial, kept_rows, plan_trial

# Folds run side by side only between these. With fewer samples a fit is many small steps, and
# threads lose more to Python's lock than they gain. With more indicators, memory allows one fit.
_FEWEST_SAMPLES, _MOST_INDICATORS = 30_000, 2_000_000


@dataclass(frozen=True)
class Validation(Scores):
    """The scores that a method's map can expect, and the tests behind them.

    Attributes:
        trial: the folds, and each test's sample and weight.
        probabilities: ``(t, K)`` what each test's fold predicted for it.
        right: ``(t,)`` 1 where that was the observed class; a share, where several were observed.
        without: such probabilities for each set of covariates that ``validate`` was to hide.
        decision: how the tests took their classes from the probabilities.
    """

    trial: Trial = field(repr=False)
    probabilities: Floats = field(repr=False)
    right: Floats = field(repr=False)
    without: tuple[Floats, ...] = field(default=(), repr=False)
    decision: Decision = field(default_factory=Decision, repr=False)

    @property
    def majority(self) -> tuple[object, float]:
        """The class with the most samples, and the accuracy of a map that shows nothing else.

        Boreholes have too few samples of deep classes, so there it is that of most of the tests.
        """
        if self.trial.samples.dimensions == 3:
            return super().majority
        commonest = self.trial.samples.proportions.argmax()
        return self.classes[commonest], float(self.confusion[commonest].sum())


def cross_validate(
    method: Estimator,
    coords: Any,
    labels: Any,
    covariates: Any = None,
    *,
    targets: Any = None,
    scheme: str = "matched",
    folds: int | None = None,
    groups: Any = None,
    ground: Any = None,
    faults: Any = None,
    bedding: Any = None,
    contacts: Any = None,
    confidence: Any = None,
    old_map: OldMap | None = None,
    categorical: Sequence[int] = (),
    seed: int = 0,
    threads: int | None = None,
    feedback: Feedback | None = None,
) -> Validation:
    """Estimate how right the map of ``method`` will be. The method itself is not changed.

    Args:
        coords, labels, covariates, categorical, ground, faults, bedding, confidence: see ``fit``.
        contacts: as for ``fit``. Every fold knows them, and none tests them.
        old_map: as for ``fit``. One that was drawn from these samples flatters the result.
        targets: ``(m, d)`` points spread over the map; by default, over the samples' extent.
        scheme: "matched" holds out samples as far from the rest as the targets are,
            and weighs them by area. "leave-one-out", "k-fold" and "by-group" count all samples
            alike, and flatter a map from clustered samples.
        folds: how many, for "matched" (by default 10 or 20) and "k-fold" (10).
        groups: ``(n,)`` labels of samples that every scheme leaves out together. In 3-D the
            default is the borehole: samples on one vertical line.
        threads: how many folds of a large survey may run at once; by default, one per processor.

    >>> from catfield.core import NearestNeighbour
    >>> coords, labels = [[0, 0], [1, 0], [3, 0], [9, 0], [10, 0]], list("aabbb")
    >>> cross_validate(NearestNeighbour(), coords, labels, scheme="leave-one-out").accuracy
    0.8
    """
    feedback = feedback or Feedback()
    method.require_accepted(faults=faults is not None, bedding=bedding is not None)
    method.require_accepted(contacts=contacts is not None, old_map=old_map is not None)
    given = {"categorical": categorical, "groups": groups, "ground": ground}
    samples = method.prepare(coords, labels, covariates, confidence=confidence, **given)
    samples = samples.with_old_map(old_map).with_structures(faults, bedding).with_contacts(contacts)
    trial = plan_trial(
        samples, targets, scheme=scheme, folds=folds, seed=seed, feedback=feedback.part(0.0, 0.05)
    )
    model = method.clone().fit_samples(samples, feedback.part(0.05, 0.2))
    return validate(model, trial, threads, feedback.part(0.2, 1.0))


def validate(
    model: Estimator,
    trial: Trial,
    threads: int | None,
    feedback: Feedback,
    rule: ZoneRule | None = None,
    hidden: Sequence[Sequence[int]] = (),
    decision: Decision | None = None,
    known: Learnt | None = None,
) -> Validation:
    """Put a ``model`` that was fitted to all of the trial's samples through its folds.

    Each test is predicted again for each set of ``hidden`` columns, with those covariates unknown.
    The tests take their classes by the ``decision`` that the map was made with. What the folds
    predict is kept in ``known``, which may have it from the same trial of the same model.
    """
    predict = partial(_predict_folds, model, trial, hidden, threads, feedback)
    probabilities, *without = (known or Learnt()).learn("predicted", predict)
    observed = trial.samples.indicators[trial.rows]
    decision = decision or model.decision_
    # In single precision, ties fall as in the rasters.
    mapped = decision.choose(probabilities.T.astype(np.float32))[0]
    # Where several classes were observed at one location, each takes its share of the test.
    test, code = np.nonzero(observed)
    weights = trial.weights[test] * observed[test, code]
    sums = Sums.of(observed.shape[1], code, mapped[test], weights, probabilities[test], rule)
    right = observed[np.arange(len(mapped)), mapped]
    interval = trial.interval(right)
    return Validation(
        trial.samples.classes, sums, interval, trial, probabilities, right, tuple(without), decision
    )


def _predict_folds(
    model: Estimator,
    trial: Trial,
    hidden: Sequence[Sequence[int]],
    threads: int | None,
    feedback: Feedback,
) -> Floats:
    samples, worker = trial.samples, _Worker()

    def predict(fold: Fold) -> Floats:
        refitted = model.refit(samples.take(kept_rows(samples, fold)), worker)
        tests = samples.take(fold.tested)
        ground = None if samples.ground_is_estimated else tests.ground
        # All in one call, as a large survey's boxes are solved anew for each.
        times = 1 + len(hidden)
        covariates = np.tile(tests.covariates, (times, 1, 1))
        for copy, columns in zip(covariates[1:], hidden):
            copy[:, list(columns)] = np.nan
        found = refitted.predict_proba(
            np.tile(tests.coords, (times, 1)),
            np.concatenate(covariates),
            ground=None if ground is None else np.tile(ground, times),
        )
        return found.reshape(times, len(tests), found.shape[1])

    pays = len(samples) >= _FEWEST_SAMPLES and samples.indicators.size <= _MOST_INDICATORS
    with engine.threads(threads) as allowed:
        workers = allowed if pays else replace(allowed, count=1)
        try:
            return np.hstack(list(workers.map(predict, trial.folds, len(trial.folds), feedback)))
        finally:
            worker.stopped = True


class _Worker(Feedback):
    """Feedback for the folds' threads: silent, as the full fit has said all there is to say."""

    stopped = False

    def info(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def cancelled(self) -> bool:
        return self.stopped
