"""``catfield:suggestsamples``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame.base import USE, Algorithm
from ..frame.products import titled
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run


class SuggestSamplesAlgorithm(Algorithm):
    ID = "suggestsamples"
    GROUP = USE

    def displayName(self) -> str:
        return tr("Suggest where to sample next")

    def keywords(self) -> str:
        return tr("infill,sampling design,survey,fieldwork,drill,borehole,active learning")

    def shortHelpString(self) -> str:
        return tr(
            "Ranks the places where new samples would do the map most good: where the class is "
            "in doubt, and no sample is near. Each suggestion counts as a sample for those after "
            "it, so they spread out, and you can stop anywhere down the list.\n"
            "For a 3-D map they are places to drill, by the mean doubt over all levels.\n"
            "These are the map's hardest places, so do not use them to measure its accuracy."
        )

    def subjects(self) -> list[p.Subject]:
        inputs = [
            p.raster(
                "INPUT",
                tr("Probabilities"),
                tr("The map so far, with a band for each class, from Catfield or another program."),
                products=("probability",),
            ),
            p.observations(
                "SAMPLES",
                tr("Existing samples"),
                tr(
                    "The places that are sampled already, in any CRS. Their classes are not needed."
                ),
            ),
            p.integer(
                "COUNT",
                tr("Number of new samples"),
                tr("Asking for more adds to the end of the list, and leaves its start as it was."),
                20,
                high=10_000,
                advanced=False,
            ),
            p.polygons(
                "MASK",
                tr("Suggest only inside these polygons"),
                tr("Where you can go: land with access, say, or a buffer along the roads."),
            ),
        ]
        outputs = [
            sinks.sink(
                "OUTPUT",
                tr("Suggested samples"),
                tr(
                    "Points with their rank, the doubt, the distance in metres to the nearest "
                    "sample or earlier suggestion, the mapped class and its rival."
                ),
                sinks.POINTS,
            )
        ]
        return [p.Subject(tr("Map and samples"), inputs), p.Subject(tr("Outputs"), outputs)]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.space.shapes import Mask
        from ...jobs.using.suggest import make_suggestions
        from ..io.symbols import numbered

        samples, mask = run.records("SAMPLES"), run.read(Mask, "MASK")
        found = run.perform(make_suggestions, run["INPUT"], samples, mask, run["COUNT"])
        title = titled(tr("{} suggested samples"), found.field_name)
        return sinks.write(run, "OUTPUT", found.sites, numbered(len(found.sites.rows)), title)
