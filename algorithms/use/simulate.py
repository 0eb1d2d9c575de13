"""``catfield:simulate``."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame import products, shared, structures
from ..frame.base import USE, Algorithm
from ..frame.method_options import transiogram_model, transiogram_range
from ..frame.parameters import Parameter, Subject
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run

_METHOD_OPTIONS = ("NEIGHBOURS", "RANGE", "AZIMUTH", "RATIO", "VERTICAL_RATIO", "ORDER", "CUTTING")
_SEQUENTIAL = ("mcrf", "indicatorkriging")
_TUNED = (*_SEQUENTIAL, "neuralkriging")


class SimulateAlgorithm(Algorithm):
    ID = "simulate"
    GROUP = USE

    def displayName(self) -> str:
        return tr("Simulate possible maps")

    def keywords(self) -> str:
        return tr("simulation,realisation,realization,sis,sisim,mcrf,monte carlo,area,volume")

    def shortHelpString(self) -> str:
        return tr(
            "Draws many maps that all honour the samples and are equally likely. Use them to see "
            "how far a contact could move, to put an interval on each class's area, or as inputs "
            "to a flow model. The classes and probabilities come from their frequencies.\n"
            "A cell that holds samples takes the class of the one nearest its centre, and the log "
            "counts those that this overrules. Where one location has several classes, each "
            "realisation draws one of them.\n"
            "For a site, give the order of its units under Advanced, as its 3-D model had it.\n"
            "All realisations are held in memory. The log says how much that takes, and a job "
            "past the limit is refused before it starts."
        )

    def subjects(self) -> list[Subject]:
        count = p.integer(
            "REALISATIONS",
            tr("Number of realisations"),
            tr("20 give a first look. For probabilities and intervals, take 50 or more."),
            20,
            high=1000,
            advanced=False,
        )
        memory = p.number(
            "MEMORY_LIMIT",
            tr("Most memory to use (GB)"),
            tr("A job that would need more is refused before it starts."),
            4.0,
            low=0,
        )
        outputs = [
            p.raster_output(
                "OUTPUT_REALISATIONS",
                tr("Realisations"),
                tr("A band for each; in 3-D, all those of the top level, then of the next."),
            ),
            *products.rasters(),
            sinks.sink(
                "OUTPUT_TABLE",
                tr("Areas of the classes"),
                tr("Each class's mean area in square metres, with its 5–95% interval."),
                optional=True,
            ),
            p.report_output(
                "OUTPUT_REPORT",
                tr("Report"),
                tr("The areas, some realisations, and their transiograms over the model's."),
                by_default=False,
            ),
        ]
        return [
            shared.samples_or_boreholes(),
            Subject(tr("Realisations"), [self._method(), count]),
            self._order().needing("METHOD", "auto"),
            *shared.method(self._tuning()),
            shared.classes(),
            shared.covariates().advanced().needing("METHOD", "auto"),
            structures.faults().needing("METHOD", "auto", *_SEQUENTIAL),
            structures.bedding().needing("METHOD", "auto"),
            shared.confidence().needing("METHOD", "auto"),
            shared.area().advanced("EXTENT"),
            shared.depth_of_either(),
            products.zone(),
            shared.running().plus(memory),
            Subject(tr("Outputs"), outputs),
        ]

    def _order(self) -> Subject:
        order, cutting = shared.order()
        order.definition.setDescription(tr("Boreholes: units from the top down"))
        help = tr(
            "The order that the 3-D model was given, or that its log found, such as Fill; Clay | "
            "Sand; Chalk. With it the points are taken as boreholes."
        )
        return replace(shared.order(), parameters=[replace(order, help=help), cutting])

    def _method(self) -> Parameter:
        method = p.choice(
            "METHOD",
            tr("Method"),
            tr(
                "The automatic method is the most accurate, and follows folds, covariates and "
                "layers. MCRF draws compact patches, and indicator simulation more ragged ones. "
                "Neural kriging's realisations differ only near the contacts, and take no faults."
            ),
            {
                "mcrf": tr("Markov chain random field (MCRF)"),
                "indicatorkriging": tr("Sequential indicator simulation"),
                "neuralkriging": tr("Neural kriging from random starts"),
                "auto": tr("Automatic"),
            },
            advanced=False,
        )
        method.definition.setGuiDefaultValueOverride(method.choices.index("auto"))
        return method

    def _tuning(self) -> list[Parameter]:
        unset = " " + tr("If not set, MCRF and indicator simulation fit it.")
        *horizontal, vertical = shared.anisotropy(fitted=True)
        return [
            p.integer(
                "NEIGHBOURS",
                tr("Nearest samples and cells to use"),
                tr("If not set, one in each quadrant for MCRF, and 16 for indicator simulation."),
                high=64,
            ).needing("METHOD", *_SEQUENTIAL),
            p.number(
                "STEERING",
                tr("Pull towards the samples' shares (0 to 10)"),
                tr(
                    "How strongly MCRF and indicator simulation pull each realisation towards "
                    "shares of the classes that the samples allow, clusters counting for less. "
                    "Set 0 if some classes were sampled on purpose."
                ),
                1.0,
                low=0,
                high=10,
            ).needing("METHOD", *_SEQUENTIAL),
            transiogram_model().needing("METHOD", "mcrf"),
            transiogram_range().needing("METHOD", *_SEQUENTIAL),
            *(
                replace(optional, help=plain.help + unset).needing("METHOD", *_TUNED)
                for optional, plain in zip(horizontal, shared.anisotropy())
            ),
            vertical.regardless_of("LEVEL_STEP").needing("METHOD", *_TUNED),
        ]

    def next_step(self, run: Run) -> str:
        if run["BOREHOLES"] or run["ORDER"] or run["LEVEL_STEP"]:
            return tr(
                "“Thickness, top, base and volume” turns the realisations into quantities with "
                "intervals, and “Slice of a 3-D model” takes one of them out."
            )
        return tr("Step through the realisations' bands, to see how far the contacts move.")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...core.methods.simulators import for_simulation
        from ...core.simulation.realisations import Drawing
        from ...jobs.mapping.simulate import make_simulation
        from ...jobs.reading.map_options import MapOptions
        from ...report.simulation import write_simulation_report

        options = {name.lower(): run[name] for name in _METHOD_OPTIONS}
        boreholes = run["BOREHOLES"] or run["ORDER"] is not None
        result = run.perform(
            make_simulation,
            run.records(boreholes=boreholes),
            for_simulation(run["METHOD"], run["MODEL"], **options),
            run.gather(Drawing),
            MapOptions.of(run, boreholes=boreholes),
            write_simulation_report,
        )
        title = tr("{} areas").format(run["FIELD"])
        table = sinks.write(run, "OUTPUT_TABLE", result.area_features, title=title)
        titles = {"OUTPUT_REALISATIONS": tr("{} realisations").format(run["FIELD"])}
        return {**run.results(titles | products.titles(run["FIELD"], tr("simulated"))), **table}
