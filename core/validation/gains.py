"""What covariates gain at held-out samples: the same tests, with the covariates and without."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..estimator import Estimator
from .cross import Validation, validate
from .scores import margin
from .trial import Trial


class Gain(NamedTuple):
    """The rise in accuracy and the fall in the Brier score, each with half its 95% interval."""

    accuracy: float
    accuracy_margin: float
    brier: float
    brier_margin: float


def gain_over(validation: Validation, other: Floats) -> Gain:
    """Return a validation's lead over ``other (t, K)`` probabilities for the same tests."""
    trial = validation.trial
    observed = trial.samples.indicators[trial.rows]
    mapped = validation.decision.choose(other.T.astype(np.float32))[0]
    right = validation.right - observed[np.arange(len(mapped)), mapped]
    closer = ((other - observed) ** 2 - (validation.probabilities - observed) ** 2).sum(axis=1)
    accuracy, brier = (
        (float(trial.weights @ each), margin(each, trial.weights, trial.blocks))
        for each in (right, closer)
    )
    return Gain(*accuracy, *brier)


def on_position_alone(
    method: Estimator, trial: Trial, threads: int | None, feedback: Feedback
) -> Floats:
    """Return the probabilities ``(t, K)`` of a method that is fitted without the covariates."""
    samples = replace(trial.samples, covariates=trial.samples.covariates[:, :0], categorical=())
    model = method.clone().fit_samples(samples, feedback.part(0.0, 0.1, quiet=True))
    bare = replace(trial, samples=samples)
    return validate(model, bare, threads, feedback.part(0.1, 1.0)).probabilities
