"""``catfield:assess``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingOutputNumber

from ..frame import parameters as p
from ..frame import products, shared
from ..frame.base import VALIDATE, Algorithm
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run


class AssessAlgorithm(Algorithm):
    ID = "assess"
    GROUP = VALIDATE

    def displayName(self) -> str:
        return tr("Assess a map against a reference")

    def keywords(self) -> str:
        return tr(
            "accuracy,confusion matrix,error matrix,ground truth,validation,Brier,stratified,"
            "area estimation,Olofsson"
        )

    def shortHelpString(self) -> str:
        return tr(
            "Measures how right a class map is, from any program, against points or polygons "
            "that played no part in making it, or against a reference raster. Give one of the two, "
            "in any CRS and resolution.\n"
            "Classes are matched by name, so the two may number them differently. You get the "
            "accuracy, the confusion matrix and a picture of the errors and, with probabilities, "
            "whether these can be trusted."
        )

    def subjects(self) -> list[p.Subject]:
        inputs = [
            p.raster(
                "INPUT",
                tr("Map to assess"),
                tr("A class raster, or probabilities with a band for each class."),
                products=p.CLASS_MAPS,
            ),
            p.raster(
                "PROBABILITY",
                tr("Probabilities that go with a class raster"),
                tr("A band for each class, named after it. They add the Brier score and the zone."),
                optional=True,
            ).going_with("classes", "3-D classes"),
        ]
        reference = [
            p.observations(
                "POINTS",
                tr("Reference points, lines or polygons"),
                tr(
                    "Places whose class is known, and which were not used to make the map. "
                    "Polygons are compared at every cell inside them."
                ),
                optional=True,
            ),
            p.field(
                "FIELD",
                tr("Their class field"),
                tr("The observed class. Blanks are skipped."),
                parent="POINTS",
                optional=True,
            ),
            p.flag(
                "STRATIFIED",
                tr("They were drawn class by class of the map (stratified)"),
                tr(
                    "Weights the points by the area of the mapped class that they lie in, and "
                    "estimates each class's true area and accuracies, with intervals."
                ),
                advanced=False,
                optional=True,
            ).needing("POINTS"),
            p.raster(
                "REFERENCE",
                tr("Or a reference raster"),
                tr("Each cell of the map is compared with this raster at the cell's centre."),
                optional=True,
            ),
        ]
        matching = [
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
                tr(
                    "Thresholds such as 0.5, 2, 10. By default the points' labels are cut or "
                    "merged as the map's own were, if Catfield made it."
                ),
            ).needing("POINTS"),
            shared.groups().needing("POINTS"),
            p.field(
                "Z_FIELD",
                tr("3-D: field with the height or depth"),
                tr("By default the points' own Z. Each is compared with the nearest level."),
                parent="POINTS",
                optional=True,
                advanced=True,
            ),
        ]
        outputs = [
            sinks.sink(
                "OUTPUT",
                tr("Accuracy by class"),
                tr("Observed and mapped share, producer's and user's accuracy, from 0 to 1."),
                optional=True,
            ),
            p.report_output("OUTPUT_REPORT", tr("Report"), tr("The scores, explained.")),
        ]
        return [
            p.Subject(tr("Map"), inputs),
            p.Subject(tr("Reference"), reference),
            p.Subject(tr("Matching"), matching),
            products.zone(),
            shared.running().only("THREADS"),
            p.Subject(tr("Outputs"), outputs),
        ]

    def outputs(self) -> list[Any]:
        labels = {
            "ACCURACY": tr("Accuracy, from 0 to 1"),
            "ACCURACY_LOW": tr("Lower end of its 95% interval"),
            "ACCURACY_HIGH": tr("Upper end of its 95% interval"),
            "ACCURACY_SE": tr("Its standard error (needs a stratified sample)"),
            "BRIER": tr("Brier score (needs probabilities)"),
            "CALIBRATION_ERROR": tr("Calibration error (needs probabilities)"),
            "COUNT": tr("Number of points or cells compared"),
        }
        return [QgsProcessingOutputNumber(name, label) for name, label in labels.items()]

    def next_step(self, run: Run) -> str:
        return tr(
            "The accuracy by class and the report show which classes are confused, and where."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.reading.group_table import GroupTable
        from ...jobs.using.assess.assess import (
            Assessed,
            ReferencePoints,
            make_assessment,
            require_one_reference,
        )
        from ...report.assessment import write_assessment

        points, reference = run["POINTS"], run["REFERENCE"]
        require_one_reference(points, run["FIELD"], reference, run["STRATIFIED"])
        if points is not None:
            records, groups = run.records("POINTS"), run.read(GroupTable, "GROUPS")
            reference = ReferencePoints(
                records, points.sourceName(), run["BREAKS"], groups, run["STRATIFIED"]
            )
        subject = Assessed(run["INPUT"], run["PROBABILITY"], run.zone())
        result = run.perform(make_assessment, subject, reference, run["MATCH"], write_assessment)
        return {**run.results(), **sinks.write(run, "OUTPUT", result.by_class), **result.numbers}
