"""``catfield:uncertainty``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingOutputNumber

from ..frame import parameters as p
from ..frame import products, shared
from ..frame.base import USE, Algorithm
from ..frame.products import titled
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run


class UncertaintyAlgorithm(Algorithm):
    ID = "uncertainty"
    GROUP = USE

    def displayName(self) -> str:
        return tr("Classes and uncertainty from probabilities")

    def keywords(self) -> str:
        return tr("zone,variance,sureness,entropy,unalikeability,proportion,threshold,confidence")

    def shortHelpString(self) -> str:
        return tr(
            "Makes the class map, the uncertainty zone, the variance and the sureness from a "
            "raster of class probabilities. Use it to try other thresholds without interpolating "
            "again, or on the result of another classifier.\n"
            "It also gives each class's proportion and the coefficient of unalikeability, the "
            "chance that two random places differ in class (Yamamoto and others, 2012). Its part "
            "between cells is the variety that the map shows; its part within cells is the doubt "
            "that remains, and falls as samples are added."
        )

    def subjects(self) -> list[p.Subject]:
        usual = {output.name: output for output in products.rasters()}
        measures = usual["OUTPUT_UNCERTAINTY"]
        inputs = [
            p.raster(
                "INPUT",
                tr("Probabilities"),
                tr(
                    "A band for each class, from Catfield or another program: as fractions, "
                    "percentages, bytes or votes. The bands' descriptions name the classes."
                ),
                products=("probability", "3-D probability"),
            )
        ]
        outputs = [
            usual["OUTPUT"],
            usual["OUTPUT_ZONE"],
            p.raster_output(measures.name, measures.definition.description(), measures.help),
            p.raster_output(
                "OUTPUT_PROBABILITY",
                tr("Rescaled probabilities"),
                tr("The input as fractions that add up to 1, with the classes' names."),
                by_default=False,
            ),
            usual["OUTPUT_SECOND"],
            sinks.sink(
                "OUTPUT_TABLE",
                tr("Class proportions"),
                tr("Each class's area and proportion. The last row has the unalikeability."),
                optional=True,
            ),
        ]
        return [
            p.Subject(tr("Map"), inputs),
            products.zone(advanced=False),
            products.decision(advanced=False),
            shared.running().only("THREADS"),
            p.Subject(tr("Outputs"), outputs),
        ]

    def outputs(self) -> list[Any]:
        return [
            QgsProcessingOutputNumber("UNALIKEABILITY", tr("Coefficient of unalikeability")),
            QgsProcessingOutputNumber("BETWEEN", tr("Unalikeability between cells")),
            QgsProcessingOutputNumber("WITHIN", tr("Unalikeability within cells")),
            QgsProcessingOutputNumber("ZONE_SHARE", tr("Share of the map in the zone, 0 to 1")),
        ]

    def next_step(self, run: Run) -> str:
        return tr(
            "“Polygons from a map” outlines the classes and the zone, and “Suggest where to "
            "sample next” helps to shrink it."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.using.uncertainty import make_uncertainty

        rule = run.zone()
        result = run.perform(make_uncertainty, run["INPUT"], rule, run["DECISION"])
        title = titled(tr("{} proportions"), result.field_name)
        table = sinks.write(run, "OUTPUT_TABLE", result.proportions, title=title)
        titles = products.titles(result.field_name, rule.limit)
        return {**run.results(titles), **table, **result.numbers}
