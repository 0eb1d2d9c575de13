"""Cross-validation: refit a method without each fold, and score what it then predicts there."""

from __future__ import annotations

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Floats
from ..checks import require_count
from ..estimator import Estimator
from ..feedback import Feedback
from .folds import Fold
from .scores import Scores, Tally, most_probable, share_interval
from .trial import Trial, kept_rows, plan_trial

_MOST_INDICATORS_IN_FLIGHT = 10_000_000  # each running fold holds a copy of the samples
_PATIENCE = 0.2  # seconds between looks at the feedback


@dataclass(frozen=True)
class Validation(Scores):
    """The scores that a method's map can expect, and the tests behind them.

    Attributes:
        trial: the folds, and each test's sample and weight.
        probabilities: ``(t, K)`` what each test's fold predicted for it.
        right: ``(t,)`` 1 where that was the observed class; a share, where several were observed.
    """

    trial: Trial = field(repr=False)
    probabilities: Floats = field(repr=False)
    right: Floats = field(repr=False)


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
    categorical: Sequence[int] = (),
    seed: int = 0,
    threads: int | None = None,
    feedback: Feedback | None = None,
) -> Validation:
    """Estimate how right the map of ``method`` will be. The method itself is not changed.

    Args:
        coords, labels, covariates, categorical: as for ``fit``.
        targets: ``(m, d)`` points spread over the map; by default, over the samples' extent.
        scheme: "matched" holds out samples as far from the rest as the targets are,
            and weighs them by area. "leave-one-out", "k-fold" and "by-group" count all samples
            alike, and flatter a map from clustered samples.
        folds: how many, for "matched" (by default 10 or 20) and "k-fold" (10).
        groups: ``(n,)`` labels of samples that every scheme leaves out together. In 3-D the
            default is the borehole: samples on one vertical line.
        threads: how many folds may run at once; by default, one for each core.

    >>> from catfield.core import NearestNeighbour
    >>> coords, labels = [[0, 0], [1, 0], [3, 0], [9, 0], [10, 0]], list("aabbb")
    >>> cross_validate(NearestNeighbour(), coords, labels, scheme="leave-one-out").accuracy
    0.8
    """
    feedback = feedback or Feedback()
    samples = method.prepare(coords, labels, covariates, categorical=categorical, groups=groups)
    trial = plan_trial(
        samples, targets, scheme=scheme, folds=folds, seed=seed, feedback=feedback.part(0.0, 0.05)
    )
    model = method.clone().fit_samples(samples, feedback.part(0.05, 0.2))
    return validate(model, trial, threads, feedback.part(0.2, 1.0))


def validate(model: Estimator, trial: Trial, threads: int | None, feedback: Feedback) -> Validation:
    """Put a ``model`` that was fitted to all of the trial's samples through its folds."""
    probabilities = np.concatenate(_predict_folds(model, trial, threads, feedback))
    observed, mapped = trial.samples.indicators[trial.rows], most_probable(probabilities)
    # Where several classes were observed at one location, each takes its share of the test.
    test, code = np.nonzero(observed)
    weights = trial.weights[test] * observed[test, code]
    tally = Tally.of(observed.shape[1], code, mapped[test], weights, probabilities[test])
    right = observed[np.arange(len(mapped)), mapped]
    interval = share_interval(right, trial.weights, trial.blocks)
    return Validation(trial.samples.classes, tally, interval, trial, probabilities, right)


def _predict_folds(
    model: Estimator, trial: Trial, threads: int | None, feedback: Feedback
) -> list[Floats]:
    if threads is not None:
        require_count("The number of threads", threads)
    samples, worker = trial.samples, _Worker()
    room = max(1, _MOST_INDICATORS_IN_FLIGHT // samples.indicators.size)

    def predict(fold: Fold) -> Floats:
        worker.step()
        refitted = model.refit(samples.take(kept_rows(samples, fold)), worker)
        return refitted.predict_proba(samples.coords[fold.tested], samples.covariates[fold.tested])

    results: list[Floats] = []
    with ThreadPoolExecutor(min(threads or os.cpu_count() or 1, room)) as pool:
        try:
            for future in [pool.submit(predict, fold) for fold in trial.folds]:
                feedback.step(len(results) / len(trial.folds))
                while not wait([future], _PATIENCE).done:
                    feedback.step()
                results.append(future.result())
        finally:
            worker.stopped = True
    feedback.step(1.0)
    return results


class _Worker(Feedback):
    """Feedback for the folds' threads: silent, as the full fit has said all there is to say."""

    stopped = False

    def info(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def cancelled(self) -> bool:
        return self.stopped
