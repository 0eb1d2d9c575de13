"""``catfield:transiograms``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame import shared
from ..frame.base import PREPARE, Algorithm
from ..frame.markov_options import transiogram_model
from ..frame.parameters import Parameter
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run


class TransiogramsAlgorithm(Algorithm):
    ID = "transiograms"
    GROUP = PREPARE

    def displayName(self) -> str:
        return tr("Transiograms and variograms")

    def keywords(self) -> str:
        return tr("transiogram,variogram,markov,anisotropy,range,geostatistics")

    def shortHelpString(self) -> str:
        return tr(
            "Shows how far each class continues, in which direction, and which classes border "
            "which. It counts pairs of samples by distance and direction, fits the curves that "
            "the Markov methods use, and plots both, with the indicator variograms.\n"
            "If the range in one direction is much the longest, give that direction and the "
            "ratio of the shortest range to it to an interpolator."
        )

    def declare(self) -> list[Parameter]:
        return [
            *shared.samples(),
            p.integer(
                "DIRECTIONS",
                tr("Number of directions"),
                tr("Evenly spread from north: 4 gives 0°, 45°, 90° and 135°."),
                4,
                high=12,
                advanced=False,
            ),
            p.number(
                "MAX_LAG",
                tr("Greatest distance (layer's unit, or metres for degrees)"),
                tr("By default about half the width of the survey."),
                low=0,
                advanced=False,
            ),
            p.integer(
                "LAGS",
                tr("Number of distance classes"),
                tr("The first holds a typical sample's nearest neighbour; the others widen."),
                16,
                low=2,
                high=200,
            ),
            transiogram_model(),
            *shared.classes(),
            p.flag(
                "THREE_D",
                tr("3-D: use the height or depth"),
                tr("For boreholes: adds the vertical curves."),
            ),
            *(parameter for parameter in shared.depth() if parameter.name == "Z_FIELD"),
            p.report_output("OUTPUT_REPORT", tr("Plots"), tr("A page of plots and ranges.")),
            sinks.sink(
                "OUTPUT_TABLE",
                tr("Table of transiograms"),
                tr("A row for each direction, pair of classes and distance."),
                optional=True,
            ),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.continuity.structure import COLUMNS, find_structure
        from ...jobs.survey.cleaning import clean_survey
        from ...report.transiograms import write_transiogram_report
        from ..frame import map_inputs

        sinks.check_sinks(run)
        feedback, dimensions = run.feedback, 3 if run["THREE_D"] else 2
        with run.staging() as staging:
            records = map_inputs.records(run, feedback.part(0.0, 0.1))
            options, part = map_inputs.options(run), feedback.part(0.1, 0.2)
            survey = clean_survey(records, options, run.gis, part, dimensions=dimensions)
            structure = find_structure(
                survey.samples,
                feedback.part(0.2, 0.5),
                model=run["MODEL"],
                directions=run["DIRECTIONS"],
                lags=run["LAGS"],
                max_lag=run["MAX_LAG"],
            )
            feedback.info("\n".join(structure.ranges.in_unit(survey.unit).lines()))
            for path in staging.outputs.values():
                part = feedback.part(0.5, 0.9)
                write_transiogram_report(structure, survey, staging.stage(path), run.command, part)
            title = tr("{} transiograms").format(run["FIELD"])
            table = sinks.write_rows(run, "OUTPUT_TABLE", COLUMNS, structure.rows(), title=title)
        return {**run.results(), **table}
