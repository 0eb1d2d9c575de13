"""``catfield:slice``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame import shared
from ..frame.base import BOREHOLES, Algorithm
from ..frame.text import tr

if TYPE_CHECKING:
    from ..frame.run import Run


class SliceAlgorithm(Algorithm):
    ID = "slice"
    GROUP = BOREHOLES

    def displayName(self) -> str:
        return tr("Slice of a 3-D model")

    def keywords(self) -> str:
        return tr("level,depth,elevation,horizontal,plan,subcrop,outcrop,realisation,realization")

    def shortHelpString(self) -> str:
        return tr(
            "Cuts a 3-D model at one height, or at one depth below the ground. The result is an "
            "ordinary 2-D raster of the same kind, with the model's classes and colours, which "
            "the other algorithms take. A depth of 0 gives the map at the ground.\n"
            "It also takes one realisation from a simulation, in 2-D or 3-D, as a class raster."
        )

    def subjects(self) -> list[p.Subject]:
        inputs = [
            p.raster(
                "INPUT",
                tr("3-D model: classes, probabilities or realisations"),
                tr("Any raster of a 3-D run, or the realisations of a 2-D one."),
                products=p.MODELS,
            ),
            p.number(
                "LEVEL",
                tr("At this height (unit of Z)"),
                tr("Where the ground is lower, the slice is nodata. Set this or the depth."),
                advanced=False,
            ),
            p.number(
                "DEPTH",
                tr("Or at this depth below the ground (unit of Z)"),
                tr("The slice follows the terrain, this far under it."),
                low=0,
                advanced=False,
            ),
            p.integer(
                "REALISATION",
                tr("Only this realisation"),
                tr("Counted from 1. Without a height or a depth, all its levels are kept."),
                advanced=False,
            ),
            shared.model_surface(),
        ]
        outputs = [
            p.raster_output(
                "OUTPUT", tr("Slice"), tr("The input's cells at that place."), optional=False
            )
        ]
        return [
            p.Subject(tr("Model and slice"), inputs),
            shared.running().only("THREADS"),
            p.Subject(tr("Outputs"), outputs),
        ]

    def next_step(self, run: Run) -> str:
        return tr(
            "“Polygons from a map” and “Map sheet” take a slice of classes or probabilities as "
            "they take any map."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.using.slice import SliceOptions, make_slice

        options = run.gather(SliceOptions)
        made = run.perform(make_slice, run["INPUT"], options, end=1.0)
        places = {
            tr("z = {:g}"): options.level,
            tr("depth {:g}"): options.depth,
            tr("realisation {}"): options.realisation,
        }
        where = ", ".join(text.format(value) for text, value in places.items() if value is not None)
        product = {"probability": tr("probabilities")}.get(made.product, made.product)
        title = f"{made.field_name} {product}" + (f" ({where})" if where else "")
        return run.results({"OUTPUT": title})
