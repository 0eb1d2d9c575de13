"""How far each class continues, and in which direction.

Records -> Survey -> pairs by lag and direction -> fitted curves -> plots, and a table
"""

from __future__ import annotations

from dataclasses import dataclass

from ...core.continuity.structure import COLUMNS, SpatialStructure, find_structure
from ..features import Features
from ..job import Job
from ..reading.cleaning import Survey, clean_survey
from ..reading.collars import with_holes_apart
from ..reading.inputs import Records
from ..reading.map_options import MapOptions
from ..reading.outcrops.spreading import spread
from ..reporting import Reporter, add_report


@dataclass(frozen=True)
class LagOptions:
    """The parameters of ``catfield:transiograms`` that say how pairs are counted and fitted."""

    directions: int
    max_lag: float | None
    lags: int
    model: str
    three_d: bool


@dataclass(frozen=True)
class Transiograms:
    """The spatial structure of a survey."""

    structure: SpatialStructure
    survey: Survey

    @property
    def table(self) -> Features:
        """A row for each direction, pair of classes and distance."""
        return Features(COLUMNS, list(self.structure.rows()))


def make_transiograms(
    job: Job,
    records: Records,
    options: MapOptions,
    lagging: LagOptions,
    reporter: Reporter[Transiograms, None],
) -> Transiograms:
    """Count and fit the transiograms of the records, and log their ranges."""
    feedback, dimensions = job.feedback, 3 if lagging.three_d else 2
    records = spread(records, feedback, dimensions)
    records = with_holes_apart(records, feedback) if dimensions == 3 else records
    survey = clean_survey(records, options, job.gis, feedback.part(0, 0.1), dimensions=dimensions)
    structure = find_structure(
        survey.samples,
        feedback.part(0.1, 0.5),
        model=lagging.model,
        directions=lagging.directions,
        lags=lagging.lags,
        max_lag=lagging.max_lag,
    )
    feedback.info("\n".join(structure.ranges.in_unit(survey.unit).lines()))
    result = Transiograms(structure, survey)
    add_report(job, reporter, result, feedback.part(0.5, 1.0))
    return result
