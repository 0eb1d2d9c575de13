"""Several methods on the same folds: which is best, and which differences are only noise."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..base.errors import CatfieldError
from ..base.feedback import Feedback
from ..estimator import Estimator
from ..samples import Samples
from .cross import Validation, validate
from .scores import margin
from .trial import Trial, plan_trial


@dataclass(frozen=True)
class Standing:
    """A method's place in a comparison.

    Attributes:
        name: its title, or its options too if another method has the same title.
        method: a copy, fitted to all the samples.
        behind: the best method's accuracy less its own.
        noise: half the 95% interval of ``behind``.
    """

    name: str
    method: Estimator
    validation: Validation
    behind: float
    noise: float

    @property
    def within_noise(self) -> bool:
        """Whether the samples cannot tell this method from the best."""
        return self.behind <= self.noise + 1e-12


def compare(
    methods: Sequence[Estimator],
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
    categorical: Sequence[int] = (),
    breaks: Sequence[float] | None = None,
    seed: int = 0,
    threads: int | None = None,
    feedback: Feedback | None = None,
) -> list[Standing]:
    """Cross-validate the methods on the same folds, and return them with the best first.

    ``breaks`` cut numeric labels into classes, as quantised kriging needs. Covariates, faults and
    bedding go to the methods that use them. The other options are as in ``cross_validate``.
    """
    feedback = feedback or Feedback()
    samples = Samples.from_arrays(
        coords,
        labels,
        covariates,
        categorical=categorical,
        groups=groups,
        breaks=breaks,
        ground=ground,
    ).with_structures(faults, bedding)
    trial = plan_trial(
        samples, targets, scheme=scheme, folds=folds, seed=seed, feedback=feedback.part(0.0, 0.05)
    )
    return rank(methods, trial, threads, feedback.part(0.05, 1.0))


def rank(
    methods: Sequence[Estimator], trial: Trial, threads: int | None, feedback: Feedback
) -> list[Standing]:
    """Order methods by accuracy, then Brier score. One that refuses the samples is left out."""
    if not methods:
        raise CatfieldError("There are no methods to compare. Choose at least one.")
    titles = [method.title for method in methods]
    results, refusals = [], []
    for done, method in enumerate(methods):
        name = method.title if titles.count(method.title) == 1 else repr(method)
        part = feedback.part(done / len(methods), (done + 1) / len(methods))
        feedback.info(f"Validating: {name}.")
        try:
            model = method.clone().fit_samples(trial.samples, part.part(0.0, 0.1))
            results.append((name, model, validate(model, trial, threads, part.part(0.1, 1.0))))
        except CatfieldError as error:
            refusals.append(f"{name} is left out. {error.marked}")
            feedback.warn(refusals[-1])
    if not results:
        raise CatfieldError(" ".join(refusals))
    results.sort(key=lambda result: (-round(result[2].accuracy, 9), result[2].brier))
    best = results[0][2]
    return [
        Standing(
            name,
            model,
            validation,
            max(best.accuracy - validation.accuracy, 0.0),
            margin(best.right - validation.right, trial.weights, trial.blocks),
        )
        for name, model, validation in results
    ]
