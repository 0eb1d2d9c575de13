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
            "For a 3-D model or its tops they are holes on the scheme, each with a depth to drill "
            "to and the share of the doubt that it removes.\n"
            "These are the map's hardest places, so do not use them to measure its accuracy."
        )

    def subjects(self) -> list[p.Subject]:
        inputs = [
            p.raster(
                "INPUT",
                tr("Probabilities, or a 3-D model's tops"),
                tr("The map so far, with a band for each class, from Catfield or another program."),
                products=("probability", "tops"),
            ),
            p.observations(
                "SAMPLES",
                tr("Existing samples"),
                tr(
                    "The places that are sampled already, in any CRS. Their classes are not "
                    "needed. A borehole model knows its own holes."
                ),
                optional=True,
            ).going_with("probability"),
            p.text(
                "CLASSES",
                tr("Classes that matter (with ; between them)"),
                tr("Such as the rock, to find its top. Leave it empty for all classes."),
                advanced=False,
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
                tr("Where you can go, such as a buffer along the roads. In 3-D it is the scheme."),
            ),
        ]
        outputs = [
            sinks.sink(
                "OUTPUT",
                tr("Suggested samples"),
                tr(
                    "Points with their rank, the doubt, the distance in metres to the nearest "
                    "sample or earlier suggestion, the mapped class and its rival. Holes also "
                    "have a depth, and the share of the doubt that they remove."
                ),
                sinks.POINTS,
            )
        ]
        return [p.Subject(tr("Map and samples"), inputs), p.Subject(tr("Outputs"), outputs)]

    def quality(self, run: Run) -> str:
        return tr("The places follow the map's own doubt, so they miss what it is wrongly sure of.")

    def next_step(self, run: Run) -> str:
        return tr(
            "Sample them in the order of their rank, add them to your samples, and run again with"
            " the present classes as `PREVIOUS`."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.space.shapes import Mask
        from ...jobs.using.suggestions.suggest import make_suggestions
        from ..io.symbols import numbered

        samples = None if run.get("SAMPLES") is None else run.records("SAMPLES")
        asked = run.read(Mask, "MASK"), run["COUNT"], run.get("CLASSES")
        found = run.perform(make_suggestions, run["INPUT"], samples, *asked)
        title = titled(tr("{} suggested samples"), found.field_name)
        return sinks.write(run, "OUTPUT", found.sites, numbered(len(found.sites.rows)), title)
