"""Which method would map these samples best.

Records -> Plan -> folds that match the map -> each method on them -> ranking -> report, and a table
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...core.base.summary import listed
from ...core.estimator import Estimator
from ...core.validation.comparison import Standing, rank
from ...core.validation.trial import plan_trial
from ..features import Features
from ..job import Job
from ..reading.cleaning import Survey
from ..reading.inputs import Records
from ..reading.map_options import MapOptions
from ..reporting import Reporter, add_report, between, percent
from .plan import plan_map
from .set_aside import without_holes

COLUMNS = {
    "rank": int,
    "method": str,
    "name": str,
    "accuracy": float,
    "low": float,
    "high": float,
    "behind": float,
    "noise": float,
    "in_noise": bool,
    "brier": float,
    "calib_err": float,
}


class Folding(NamedTuple):
    """How samples are left out: a ``scheme`` of ``cross_validate``, and how many ``folds``."""

    scheme: str
    folds: int | None


@dataclass(frozen=True)
class Ranking:
    """The methods' standings on the samples of a survey, the best first."""

    standings: Sequence[Standing]
    survey: Survey
    warnings: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """The finding, in plain sentences."""
        best, *others = self.standings
        accuracy, interval = percent(best.validation.accuracy), between(best.validation.interval)
        text = f"{best.name} comes first, with an expected accuracy of {accuracy} ({interval})."
        close = [standing.name for standing in others if standing.within_noise]
        if close:
            return f"{text} Within noise of it, and perhaps as good: {listed(close, 10)}."
        return f"{text} Its lead over all the others is more than noise." if others else text

    @property
    def table(self) -> Features:
        """A row of ``COLUMNS`` for each method."""
        return Features(COLUMNS, [_row(*each) for each in enumerate(self.standings, 1)])

    @property
    def best(self) -> dict[str, str | float]:
        """The best method's id and accuracy, by the names of their outputs."""
        first = self.standings[0]
        return {"BEST_METHOD": first.method.name, "ACCURACY": first.validation.accuracy}


def make_ranking(
    job: Job,
    records: Records,
    methods: Sequence[Estimator],
    options: MapOptions,
    folding: Folding,
    reporter: Reporter[Ranking, None],
) -> Ranking:
    """Rank the methods by the expected accuracy of the map that ``options`` describes."""
    feedback = job.feedback
    records, _ = without_holes(records, options.set_aside, feedback)
    plan = plan_map(records, options, job.gis, feedback.part(0.0, 0.03))
    trial = plan_trial(
        plan.survey.samples,
        plan.targets(),
        scheme=folding.scheme,
        folds=folding.folds,
        seed=options.seed,
        feedback=feedback.part(0.03, 0.08),
    )
    trusting = [method.title for method in methods if "confidence" not in method.accepts]
    if trusting and plan.survey.samples.confidence is not None:
        feedback.info(f"These learn as if every sample were sure: {listed(trusting, 12)}.")
    standings = rank(methods, trial, job.workers.count, feedback.part(0.08, 0.98))
    result = Ranking(standings, plan.survey, job.warnings)
    feedback.conclude(quality=result.verdict)
    add_report(job, reporter, result, feedback.part(0.98, 1.0))
    return result


def _row(place: int, standing: Standing) -> tuple[object, ...]:
    scores = standing.validation
    identity = (place, standing.method.name, standing.name)
    gap = (standing.behind, standing.noise, standing.within_noise)
    return (
        *identity,
        scores.accuracy,
        *scores.interval,
        *gap,
        scores.brier,
        scores.calibration_error,
    )
