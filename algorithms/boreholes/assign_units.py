"""``catfield:assignunits``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterField,
    QgsProcessingParameters,
)

from ..frame import parameters as p
from ..frame.base import BOREHOLES, Algorithm
from ..frame.text import tr
from ..io import sinks, tables

if TYPE_CHECKING:
    from ..frame.run import Run


class AssignUnitsAlgorithm(Algorithm):
    ID = "assignunits"
    GROUP = BOREHOLES
    SAMPLES_OUTPUT = "OUTPUT"

    def displayName(self) -> str:
        return tr("Assign units to logs")

    def keywords(self) -> str:
        return tr("borehole,description,code,rules,reclassify,simplify,material,ags,stratum")

    def shortHelpString(self) -> str:
        return tr(
            "Turns the many codes or descriptions of logs into a few units, in a new field “unit”."
            "\nRun it first without rules. The table then lists the values found, with their "
            "logged metres and a unit that is proposed from the main material. Save it, correct "
            "it in a spreadsheet, and give it as the rules.\n"
            "The first rule that fits wins. What no rule takes is kept without a unit, and listed."
        )

    def subjects(self) -> list[p.Subject]:
        fields = QgsProcessingParameterField(
            "FIELDS", tr("Fields whose values to list"), None, "INPUT", optional=True
        )
        fields.setAllowMultiple(True)
        inputs = [
            p.features(
                "INPUT",
                tr("Logs"),
                tr("The points of “Read borehole logs”, or any other layer or table."),
                [sinks.POINTS, sinks.TABLE],
            ),
            tables.table(
                "RULES",
                tr("Rules (none: propose some)"),
                tr(
                    "A table with the column unit, a column of patterns such as *clay* for any of "
                    "the fields, and perhaps min_depth, max_depth, min_level and max_level."
                ),
                optional=True,
            ),
            p.Parameter(
                fields,
                tr(
                    "The table gets a row for each combination of their values that no rule "
                    "takes. By default the rules' own fields, or the likeliest class."
                ),
                p.if_set(QgsProcessingParameters.parameterAsFields),
            ),
        ]
        outputs = [
            sinks.sink(
                "OUTPUT",
                tr("Logs with units"),
                tr("The input, with the field unit."),
                QgsProcessing.SourceType.TypeVectorAnyGeometry,
            ),
            sinks.sink(
                "OUTPUT_TABLE",
                tr("Table of rules"),
                tr("What each rule took, and then what none did. It serves as the next rules."),
                optional=True,
            ),
        ]
        return [p.Subject(tr("Logs and rules"), inputs), p.Subject(tr("Outputs"), outputs)]

    def outputs(self) -> list[Any]:
        return [QgsProcessingOutputNumber("ASSIGNED", tr("Share of the logs with a unit, 0 to 1"))]

    def next_step(self, run: Run) -> str:
        return tr(
            "Once the units are right, run “3-D model from boreholes” with the class field unit."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.reading.units.assign import assign_units
        from ...jobs.reading.units.rules import RuleTable
        from ...jobs.reporting import percent
        from ..io.layers import read_features
        from ..io.symbols import by_class

        features, name = read_features(run["INPUT"], run.reading), run["INPUT"].sourceName()
        rules, fields = run.read(RuleTable, "RULES"), run.get("FIELDS", ())
        made = run.perform(assign_units, features, rules, fields, end=0.6)
        share = tr("{} of the logs have a unit.").format(percent(made.assigned))
        unchecked = tr("The units are guesses from the logs' words, so check them.")
        run.feedback.conclude(quality=share if rules is not None else f"{share} {unchecked}")
        style = made.legend and by_class("unit", made.legend, features.kind)
        return {
            **sinks.write(run, "OUTPUT_TABLE", made.table, title=tr("{} rules").format(name)),
            **sinks.write(run, "OUTPUT", made.features, style, tr("{} units").format(name)),
            "ASSIGNED": made.assigned,
        }
