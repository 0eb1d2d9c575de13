"""``catfield:transiograms``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame import shared
from ..frame.base import PREPARE, Algorithm
from ..frame.method_options import transiogram_model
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

    def subjects(self) -> list[p.Subject]:
        lags = [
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
        ]
        depth = [
            p.flag(
                "THREE_D",
                tr("3-D: use the height or depth"),
                tr("For boreholes: adds the vertical curves."),
            ),
            shared.depth()["Z_FIELD"].regardless_of("LEVEL_STEP").needing("THREE_D"),
        ]
        outputs = [
            p.report_output("OUTPUT_REPORT", tr("Plots"), tr("A page of plots and ranges.")),
            sinks.sink(
                "OUTPUT_TABLE",
                tr("Table of transiograms"),
                tr("A row for each direction, pair of classes and distance."),
                optional=True,
            ),
        ]
        return [
            shared.samples(),
            p.Subject(tr("Directions and distances"), lags),
            shared.classes(),
            p.Subject(tr("3-D"), depth),
            p.Subject(tr("Outputs"), outputs),
        ]

    def quality(self, run: Run) -> str:
        return tr(
            "No map was tested. Trust a curve only at distances where it has many pairs of samples."
        )

    def next_step(self, run: Run) -> str:
        return tr(
            "If the range is much the longest in one direction, give that direction to an "
            "interpolator. “Automatic (start here)” finds it by itself."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.mapping.transiograms import LagOptions, make_transiograms
        from ...jobs.reading.map_options import MapOptions
        from ...report.transiograms import write_transiogram_report

        result = run.perform(
            make_transiograms,
            run.records(),
            MapOptions.of(run),
            run.gather(LagOptions),
            write_transiogram_report,
        )
        if run["OUTPUT_TABLE"] is None:  # with many classes it has millions of rows
            return run.results()
        title = tr("{} transiograms").format(run["FIELD"])
        return {**run.results(), **sinks.write(run, "OUTPUT_TABLE", result.table, title=title)}
