"""How right a finished map is, against points, polygons or a raster that had no part in it.

map and reference -> classes paired by name -> compared -> scores -> report, and a table
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ....core.analysis.products import ZoneRule
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ....core.validation.stratified import Estimate
from ...features import Features
from ...job import Job
from ...reading.group_table import GroupTable
from ...reading.groups import merge_classes, merged_as_mapped
from ...reading.inputs import Records
from ...reading.map_options import MapOptions
from ...reporting import Reporter, add_report, between, percent
from ...storage.rasters.opening import (
    ClassMap,
    MapFile,
    ProbabilityMap,
    open_map,
    open_probabilities,
)
from .assessor import Assessment, Assessor
from .unnamed import without_unclassified

COLUMNS = {"class": str, "observed": float, "mapped": float, "producers": float, "users": float}


class Assessed(NamedTuple):
    """The map to assess, the probabilities that go with it, and the rule for their zone."""

    file: MapFile
    probability: MapFile | None
    rule: ZoneRule


class ReferencePoints(NamedTuple):
    """Places of known class, what messages call them, and what cuts or merges their values.

    ``stratified`` ones were drawn class by class of the map.
    """

    records: Records
    name: str
    breaks: str | Sequence[float] | None
    groups: GroupTable | None = None
    stratified: bool = False


@dataclass(frozen=True)
class AssessResult:
    """The ``scores`` of the map ``subject`` against the data that are called ``reference``."""

    scores: Assessment
    subject: ClassMap | ProbabilityMap
    reference: str
    warnings: tuple[str, ...]

    @property
    def verdict(self) -> str:
        """The finding, in plain sentences."""
        scores = self.scores
        label, share = scores.majority
        accuracy = percent(scores.accuracy, 1)
        found = f"The map agrees with {self.reference} on {accuracy} of the area that both cover."
        interval = f"(95% interval: {between(scores.interval)})"
        if scores.strata is not None:
            sample = counted(
                scores.features or scores.count, "feature" if scores.features else "point"
            )
            found = (
                f"The map is right on {accuracy} of its area {interval}, by {sample} that are "
                "weighted by the areas of the mapped classes."
            )
        elif scores.by_feature is not None:
            found = (
                f"The map is right on {accuracy} of the area of "
                f"{counted(scores.features, 'polygon')} {interval}, and on "
                f"{percent(scores.by_feature, 1)} if each counts once, whatever its size."
            )
        elif scores.features:
            features = counted(scores.features, "feature")
            found = f"The map is right at {accuracy} of {features}, each counting once {interval}."
        elif scores.of_points:
            found = (
                f"The map is right at {accuracy} of {counted(scores.count, 'point')} {interval}."
            )
        rival = f"Calling everything {label}, the commonest class, would get {percent(share, 1)}."
        return f"{found} {rival}"

    @property
    def by_class(self) -> Features:
        """A row of ``COLUMNS`` for each class. A stratified sample adds areas and intervals."""
        scores, strata = self.scores, self.scores.strata
        shares = (scores.confusion.sum(axis=1), scores.confusion.sum(axis=0))
        values = (scores.classes, *shares, scores.producers_accuracy, scores.users_accuracy)
        columns = dict(zip(COLUMNS, values))
        if strata is not None:
            estimates = {
                "observed": strata.shares,
                "producers": strata.producers,
                "users": strata.users,
            }
            if not self.subject.grid.levels:
                estimates["area"] = Estimate(*(part * strata.area for part in strata.shares))
                columns |= {"mapped_area": strata.areas, "area": estimates["area"].value}
            for name, (_, error, low, high) in estimates.items():
                columns |= {f"{name}_se": error, f"{name}_low": low, f"{name}_high": high}
        kinds = {name: COLUMNS.get(name, float) for name in columns}
        return Features(kinds, list(zip(*columns.values())))

    @property
    def numbers(self) -> dict[str, float | None]:
        """The scores by the names of their outputs; None for those that the run cannot give."""
        scores = self.scores
        numbers = {
            "ACCURACY": scores.accuracy,
            "ACCURACY_LOW": scores.interval[0],
            "ACCURACY_HIGH": scores.interval[1],
            "ACCURACY_SE": float(scores.strata.accuracy.error) if scores.strata else math.nan,
            "BRIER": scores.brier,
            "CALIBRATION_ERROR": scores.calibration_error,
            "COUNT": scores.count,
        }
        return {name: None if math.isnan(value) else value for name, value in numbers.items()}


def require_one_reference(
    points: object, field: str | None, raster: object, stratified: bool
) -> None:
    """Refuse a call that gives no reference, or two. A door asks this before it reads either."""
    if (points is None) == (raster is None):
        raise CatfieldError("Give either `POINTS` or a `REFERENCE` raster, and not both.")
    if points is not None and not field:
        raise CatfieldError("The points have no `FIELD`. Choose the one with their class.")
    if points is None and stratified:
        raise CatfieldError(
            "A `REFERENCE` raster is compared at every cell, so it is no sample. Turn `STRATIFIED` "
            "off, or give the sample as `POINTS`."
        )


def make_assessment(
    job: Job,
    subject: Assessed,
    reference: ReferencePoints | MapFile,
    match: str,
    reporter: Reporter[AssessResult, None],
) -> AssessResult:
    """Score a map. ``match`` says how its classes pair with the reference's: see ``Pairing``."""
    assessor = _assessor(job, subject, match, job.feedback.part(0.0, 0.2))
    scores = _scores(job, assessor, reference, job.feedback.part(0.2, 0.95))
    result = AssessResult(scores, assessor.classes, reference.name, job.warnings)
    job.feedback.conclude(quality=result.verdict)
    add_report(job, reporter, result, job.feedback.part(0.95, 1.0))
    return result


def _opened(job: Job, file: MapFile, match: str, feedback: Feedback) -> ClassMap | ProbabilityMap:
    raster = open_map(job.gis, file, feedback)
    by_name = isinstance(raster, ClassMap) and match != "code"
    return without_unclassified(raster, feedback) if by_name else raster


def _assessor(job: Job, subject: Assessed, match: str, feedback: Feedback) -> Assessor:
    classes = _opened(job, subject.file, match, feedback.part(0.0, 0.5))
    probabilities = classes if isinstance(classes, ProbabilityMap) else None
    if subject.probability is not None:
        probabilities = open_probabilities(job.gis, subject.probability, feedback.part(0.5, 1.0))
    return Assessor.of(classes, probabilities, subject.rule, match)


def _scores(
    job: Job, assessor: Assessor, reference: ReferencePoints | MapFile, feedback: Feedback
) -> Assessment:
    if isinstance(reference, ReferencePoints):
        options = MapOptions(breaks=reference.breaks, groups=reference.groups)
        records = merge_classes(reference.records, options, feedback)
        if reference.groups is None and reference.breaks is None and assessor.match != "code":
            mapped = assessor.classes
            records = merged_as_mapped(records, mapped.legend, mapped.field_name, feedback)
        return assessor.against_points(records, reference.breaks, reference.stratified, feedback)
    raster = _opened(job, reference, assessor.match, feedback.part(0.0, 0.3))
    return assessor.against_raster(raster, job.workers, feedback.part(0.3, 1.0))
