"""``catfield:assess``."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingOutputNumber

from ..frame import parameters as p
from ..frame import shared
from ..frame.base import VALIDATE, Algorithm
from ..frame.parameters import Parameter
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ...core import Feedback
    from ...jobs.reference.assessor import Assessment, Assessor
    from ..frame.run import Run

_COLUMNS = {"class": str, "observed": float, "mapped": float, "producers": float, "users": float}


class AssessAlgorithm(Algorithm):
    ID = "assess"
    GROUP = VALIDATE

    def displayName(self) -> str:
        return tr("Assess a map against a reference")

    def keywords(self) -> str:
        return tr("accuracy,confusion matrix,error matrix,ground truth,validation,Brier")

    def shortHelpString(self) -> str:
        return tr(
            "Measures how right a class map is, from any program, against points that played no "
            "part in making it or against a reference raster. Give one of the two, in any CRS and "
            "resolution.\n"
            "Classes are matched by name, so the two may number them differently. You get the "
            "accuracy, the confusion matrix and a picture of the errors and, with probabilities, "
            "whether these can be trusted."
        )

    def declare(self) -> list[Parameter]:
        return [
            p.raster(
                "INPUT",
                tr("Map to assess"),
                tr("A class raster, or probabilities with a band for each class."),
            ),
            p.raster(
                "PROBABILITY",
                tr("Probabilities that go with a class raster"),
                tr("A band for each class, named after it. They add the Brier score and the zone."),
                optional=True,
            ),
            p.points(
                "POINTS",
                tr("Reference points"),
                tr("Points whose class is known, and which were not used to make the map."),
                optional=True,
            ),
            p.field(
                "FIELD",
                tr("Class field of the points"),
                tr("The observed class. Blanks are skipped."),
                parent="POINTS",
                optional=True,
            ),
            p.raster(
                "REFERENCE",
                tr("Or a reference raster"),
                tr("Each cell of the map is compared with this raster at the cell's centre."),
                optional=True,
            ),
            p.choice(
                "MATCH",
                tr("Match classes by"),
                tr(
                    "A raster's names come from its attribute table or its paletted style; without "
                    "either, its cell values are the names. Match by cell value only if you know "
                    "that both sides number the classes alike."
                ),
                {
                    "name": tr("Name"),
                    "name in any case": tr("Name, ignoring upper and lower case"),
                    "code": tr("Cell value"),
                },
            ),
            p.text(
                "BREAKS",
                tr("Cut the points' numbers into classes at"),
                tr("For a map that was made with breaks: the same thresholds, such as 0.5, 2, 10."),
            ),
            p.field(
                "Z_FIELD",
                tr("3-D: field with the height or depth"),
                tr("By default the points' own Z. Each is compared with the nearest level."),
                parent="POINTS",
                optional=True,
                advanced=True,
            ),
            *shared.zone(),
            shared.threads(),
            sinks.sink(
                "OUTPUT",
                tr("Accuracy by class"),
                tr("Observed and mapped share, producer's and user's accuracy, from 0 to 1."),
                optional=True,
            ),
            p.report_output("OUTPUT_REPORT", tr("Report"), tr("The scores, explained.")),
        ]

    def outputs(self) -> list[Any]:
        labels = {
            "ACCURACY": tr("Accuracy, from 0 to 1"),
            "ACCURACY_LOW": tr("Lower end of its 95% interval"),
            "ACCURACY_HIGH": tr("Upper end of its 95% interval"),
            "BRIER": tr("Brier score (needs probabilities)"),
            "CALIBRATION_ERROR": tr("Calibration error (needs probabilities)"),
            "COUNT": tr("Number of points or cells compared"),
        }
        return [QgsProcessingOutputNumber(name, label) for name, label in labels.items()]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core import CatfieldError
        from ...core.base.feedback import Recorder
        from ...report.assessment import verdict, write_assessment

        if (run["POINTS"] is None) == (run["REFERENCE"] is None):
            raise CatfieldError(tr("Give either POINTS or a REFERENCE raster, and not both."))
        if run["POINTS"] is not None and not run["FIELD"]:
            raise CatfieldError(tr("The points have no FIELD. Choose the one with their class."))
        feedback = Recorder(run.feedback)
        sinks.check_sinks(run)
        with run.staging() as staging:
            assessor = _assessor(run, feedback.part(0.0, 0.2))
            scores, reference = _assessed(run, assessor, feedback.part(0.2, 0.95))
            feedback.info(verdict(scores, reference))
            if run["OUTPUT_REPORT"] is not None:
                path = staging.stage(staging.outputs["OUTPUT_REPORT"])
                write_assessment(
                    scores, assessor.classes, reference, feedback.warnings, path, run.command
                )
            shares = (scores.confusion.sum(axis=1), scores.confusion.sum(axis=0))
            rows = zip(scores.classes, *shares, scores.producers_accuracy, scores.users_accuracy)
            table = sinks.write_rows(run, "OUTPUT", _COLUMNS, rows)
        values = (
            scores.accuracy,
            *scores.interval,
            scores.brier,
            scores.calibration_error,
            scores.count,
        )
        numbers = {
            output.name(): None if math.isnan(value) else value
            for output, value in zip(self.outputs(), values)
        }
        return {**run.results(), **table, **numbers}


def _assessor(run: Run, feedback: Feedback) -> Assessor:
    from ...jobs.rasters.opening import ProbabilityMap, open_map, open_probabilities
    from ...jobs.reference.assessor import Assessor
    from ..frame.map_inputs import zone_rule

    classes = open_map(run.gis, run["INPUT"], feedback.part(0.0, 0.5))
    probabilities = classes if isinstance(classes, ProbabilityMap) else None
    if run["PROBABILITY"] is not None:
        file = run["PROBABILITY"]
        probabilities = open_probabilities(run.gis, file, feedback.part(0.5, 1.0))
    return Assessor.of(classes, probabilities, zone_rule(run), run["MATCH"])


def _assessed(run: Run, assessor: Assessor, feedback: Feedback) -> tuple[Assessment, str]:
    """Return the scores, and the name of the reference."""
    from ...core.base.engine import threads
    from ...jobs.rasters.opening import open_map
    from ..io.layers import read_records

    reading, comparing = feedback.part(0.0, 0.3), feedback.part(0.3, 1.0)
    if run["POINTS"] is not None:
        records = read_records(run["POINTS"], run["FIELD"], reading, z_field=run["Z_FIELD"])
        name = run["POINTS"].sourceName()
        return assessor.against_points(records, run["BREAKS"], comparing), name
    reference = open_map(run.gis, run["REFERENCE"], reading)
    with threads(run["THREADS"]) as workers:
        return assessor.against_raster(reference, workers, comparing), reference.file.name
