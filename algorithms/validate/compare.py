"""``catfield:compare``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameters,
)

from ..frame import parameters as p
from ..frame import shared, structures
from ..frame.base import VALIDATE, Algorithm
from ..frame.parameters import Parameter, Subject
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run

_BY_DEFAULT = ("auto", "nearest", "multiquadric", "indicatorkriging", "mcrf")


def method_names() -> dict[str, str]:
    """Return the choices by id. Saved models hold positions in this list: add at the end."""
    return {
        "auto": tr("Automatic"),
        "nearest": tr("Nearest neighbour"),
        "multiquadric": tr("Multiquadric"),
        "indicatorkriging": tr("Indicator kriging"),
        "quantisedkriging": tr("Quantised kriging (needs breaks)"),
        "mcrf": tr("Markov chain random field (MCRF)"),
        "linearbayesian": tr("Linear Bayesian updating"),
        "mann": tr("Multiple neural networks (MANN)"),
        "neuralkriging": tr("Neural kriging"),
        "feedforward": tr("Feed-forward network"),
        "layers": tr("Layers in order (needs boreholes)"),
    }


class CompareAlgorithm(Algorithm):
    ID = "compare"
    GROUP = VALIDATE

    def displayName(self) -> str:
        return tr("Compare methods")

    def keywords(self) -> str:
        return tr("cross-validation,accuracy,rank,best,choose,benchmark")

    def shortHelpString(self) -> str:
        return tr(
            "Ranks methods by how accurate their maps of your samples would be, and says which "
            "differences are only noise. It makes no map.\n"
            "Each method, with its default options, predicts the same samples after they are left "
            "out. These are chosen to be as far from the rest as the map is, so give the extent or "
            "mask that you will map."
        )

    def subjects(self) -> list[Subject]:
        folds = [
            p.choice(
                "SCHEME",
                tr("How samples are left out"),
                tr(
                    "Only the first estimates the accuracy of the map. The others flatter it if "
                    "the samples are clustered, and are for comparing with published figures."
                ),
                {
                    "matched": tr("As far from the rest as the map is"),
                    "leave-one-out": tr("One at a time (leave-one-out)"),
                    "k-fold": tr("In random folds (k-fold)"),
                    "by-group": tr("One borehole, or value of the borehole field, at a time"),
                },
            ),
            p.integer(
                "FOLDS",
                tr("Number of folds"),
                tr("Each method is fitted once for each fold. By default 10 or 20."),
                low=2,
                high=1000,
            ),
        ]
        outputs = [
            sinks.sink(
                "OUTPUT",
                tr("Ranking"),
                tr("A row for each method, the best first. Accuracies run from 0 to 1."),
                optional=True,
            ),
            p.report_output("OUTPUT_REPORT", tr("Report"), tr("The ranking, explained.")),
        ]
        return [
            shared.samples_or_boreholes(),
            Subject(tr("Methods"), [_methods()]),
            Subject(tr("Validation"), folds),
            shared.classes(),
            shared.covariates(),
            structures.faults(),
            structures.bedding(),
            shared.confidence(),
            shared.area().without("CELL_SIZE", "GRID_LIKE").advanced("EXTENT"),
            shared.depth_of_either(),
            shared.running(),
            Subject(tr("Outputs"), outputs),
        ]

    def outputs(self) -> list[Any]:
        return [
            QgsProcessingOutputString("BEST_METHOD", tr("Id of the best method")),
            QgsProcessingOutputNumber("ACCURACY", tr("Its expected accuracy, from 0 to 1")),
        ]

    def next_step(self, run: Run) -> str:
        return tr("Make the map with the method that comes first, and the same area.")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.methods import METHODS
        from ...jobs.mapping.compare import Folding, make_ranking
        from ...jobs.mapping.interpolate import seeded
        from ...jobs.reading.map_options import MapOptions
        from ...report.comparison import write_comparison

        ranking = run.perform(
            make_ranking,
            run.records(boreholes=run["BOREHOLES"]),
            [seeded(METHODS[name](), run["SEED"]) for name in run["METHODS"]],
            MapOptions.of(run, boreholes=run["BOREHOLES"]),
            Folding(run["SCHEME"], run["FOLDS"]),
            write_comparison,
        )
        title = tr("{} methods ranked").format(run["FIELD"])
        table = sinks.write(run, "OUTPUT", ranking.table, title=title)
        return {**run.results(), **table, **ranking.best}


def _methods() -> Parameter:
    names = method_names()
    ids = list(names)
    usual = [ids.index(name) for name in _BY_DEFAULT]
    definition = QgsProcessingParameterEnum(
        "METHODS", tr("Methods"), list(names.values()), True, usual
    )

    def read(*arguments: Any) -> list[str]:
        return [
            ids[index] for index in sorted({*QgsProcessingParameters.parameterAsEnums(*arguments)})
        ]

    help = tr("The methods with networks take much longer.")
    return Parameter(definition, help, read, choices=tuple(ids))
