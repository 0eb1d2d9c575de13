"""The algorithm around a method. A method's own file only describes it and its options."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import QgsProcessingOutputNumber

from . import parameters as p
from . import products, shared, structures
from .base import INTERPOLATE, Algorithm
from .parameters import Parameter, Subject
from .text import tr

if TYPE_CHECKING:
    from ...core.estimator import Estimator
    from ...jobs.mapping.interpolate import MapResult
    from .run import Run

KNOWLEDGE = {
    "covariates": shared.covariates,
    "picks": structures.picks,
    "faults": structures.faults,
    "bedding": structures.bedding,
    "contacts": structures.contacts,
    "confidence": shared.confidence,
}
"""The subject of each thing that a method may accept besides the samples, in the dialog's order."""


class Interpolator(Algorithm):
    """``METHOD``, or else ``ID``, is the method's name in ``core.methods.METHODS``.

    ``ACCEPTS`` names what else the dialog asks for, in the words of the method's ``accepts``.
    """

    GROUP = INTERPOLATE
    METHOD: ClassVar[str] = ""
    ACCEPTS: ClassVar[tuple[str, ...]] = ()
    TAKES_CORRECTIONS: ClassVar[bool] = False
    TAKES_PREVIOUS: ClassVar[bool] = False
    CUTS_NUMBERS: ClassVar[bool] = False
    REPORT_BY_DEFAULT: ClassVar[bool] = False
    HONOURS_BY_DEFAULT: ClassVar[bool] = False
    OF_BOREHOLES: ClassVar[bool] = False

    def options(self) -> list[Parameter]:
        """Return the method's own parameters: its keywords, in upper case, with its defaults.

        ``SEED`` is shared, and reaches a method that has that keyword.
        """
        return []

    def method_subjects(self) -> list[Subject]:
        """Return the ``options`` by subject."""
        return shared.method(self.options())

    def more_outputs(self) -> list[Parameter]:
        """Return what only this method writes."""
        return []

    def write_features(self, run: Run, result: MapResult) -> dict[str, str]:
        """Write any vector layers and tables among the ``more_outputs``."""
        return {}

    def tags(self) -> list[str]:
        return [*super().tags(), *tr("interpolate,interpolation,map,probability").split(",")]

    def subjects(self) -> list[Subject]:
        report = p.report_output(
            "OUTPUT_REPORT",
            tr("Report"),
            tr("A page that says how accurate the map is, by cross-validation, and why."),
            by_default=self.REPORT_BY_DEFAULT,
        )
        change = products.change().needing("PREVIOUS")
        classes = shared.classes(breaks_in_view=self.CUTS_NUMBERS).plus(shared.colours())
        return [
            shared.samples(),
            *self.method_subjects(),
            replace(classes, title=tr("Classes and colours")),
            *(subject() for name, subject in KNOWLEDGE.items() if name in self.ACCEPTS),
            *[structures.corrections()] * self.TAKES_CORRECTIONS,
            shared.area(),
            shared.depth(),
            *[products.previous()] * self.TAKES_PREVIOUS,
            products.decision().plus(shared.honouring(self.HONOURS_BY_DEFAULT)),
            products.zone(),
            shared.running(),
            products.rasters().plus(*self.more_outputs(), report, *[change] * self.TAKES_PREVIOUS),
        ]

    def outputs(self) -> list[Any]:
        return [
            QgsProcessingOutputNumber(
                "ACCURACY", tr("Expected accuracy, 0 to 1 (needs the report)")
            ),
            QgsProcessingOutputNumber("ACCURACY_LOW", tr("Low end of its 95% interval")),
            QgsProcessingOutputNumber("ACCURACY_HIGH", tr("High end of its 95% interval")),
        ]

    def method(self, run: Run) -> Estimator:
        """Return the method, with the options of this run."""
        from ...core.methods import METHODS

        method = METHODS[self.METHOD or self.ID]()
        names = {option.name for option in self.options()} | {"SEED"}
        keywords = {
            name: run[name.upper()] for name in method.get_params() if name.upper() in names
        }
        return method.set_params(**keywords)

    def quality(self, run: Run) -> str:
        return tr(
            "Not measured: the accuracy is unknown until a run with `OUTPUT_REPORT` has tested "
            "the map."
        )

    def next_step(self, run: Run) -> str:
        look = tr("Compare the classes with the samples.")
        if run.has_written("OUTPUT_REPORT"):
            look = tr("Open the report, which shows where the map is weak.")
        if self.OF_BOREHOLES or run.get("LEVEL_STEP"):
            use = tr("Check the model against its logs with “Cross-sections and forecast logs”.")
        else:
            use = tr("“Suggest where to sample next” improves the map, and “Map sheet” prints it.")
        return f"{look} {use}"

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.mapping.interpolate import make_map
        from ...jobs.reading.map_options import MapOptions
        from ...report.map_report import write_map_report

        records = run.records(boreholes=self.OF_BOREHOLES)
        options = MapOptions.of(run, boreholes=self.OF_BOREHOLES)
        make = partial(make_map, contoured=run.get("OUTPUT_CONTOURS") is not None)
        result = run.perform(make, records, self.method(run), options, write_map_report)
        titles = products.titles(run["FIELD"])
        titles["OUTPUT_ESTIMATE"] = tr("{} estimate").format(run["FIELD"])
        titles["OUTPUT_TOPS"] = products.titled(tr("{} tops"), run["FIELD"])
        titles["OUTPUT_TOP_ERRORS"] = products.titled(tr("{} errors of the tops"), run["FIELD"])
        low, high = result.interval or (None, None)
        accuracy = {"ACCURACY": result.accuracy, "ACCURACY_LOW": low, "ACCURACY_HIGH": high}
        return {**run.results(titles), **self.write_features(run, result), **accuracy}
