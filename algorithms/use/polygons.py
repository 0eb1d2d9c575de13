"""``catfield:polygons``."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame import products, structures
from ..frame.base import USE, Algorithm
from ..frame.parameters import Parameter
from ..frame.products import titled
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run


class PolygonsAlgorithm(Algorithm):
    ID = "polygons"
    GROUP = USE

    def displayName(self) -> str:
        return tr("Polygons from a map")

    def keywords(self) -> str:
        return tr(
            "polygonize,polygonise,vectorise,minimum mapping unit,sieve,publish,smooth,contact"
        )

    def shortHelpString(self) -> str:
        return tr(
            "Turns a class or probability raster into an area-class map: valid polygons without "
            "gaps or overlaps, in the raster's colours, each with its class, its area in square "
            "metres, the mean probability of that class, its share in the uncertainty zone and the "
            "classes that it is expected to hold, such as “A 60%; B 40%”.\n"
            "With a minimum area, each smaller patch takes the class with which it shares the "
            "longest border. Smooth boundaries run where the probabilities cross, and keep each "
            "polygon's area. The contacts can come as lines too, dashed where they are inferred. "
            "The limit is 50 million cells and 500,000 polygons."
        )

    def subjects(self) -> list[p.Subject]:
        inputs = [
            p.raster(
                "INPUT",
                tr("Classes or probabilities"),
                tr(
                    "A class raster, or probabilities with a band for each class, from any program."
                ),
                products=p.CLASS_MAPS,
            ),
            p.raster(
                "PROBABILITY",
                tr("Probabilities that go with a class raster"),
                tr("On the same grid. They give each polygon's mean probability, and the zone."),
                optional=True,
            ).going_with("classes", "3-D classes"),
            p.number(
                "MINIMUM_AREA",
                tr("Merge patches smaller than (m²; 1 ha is 10,000)"),
                tr(
                    "The minimum mapping unit, for the classes and for the zone. Without a CRS it "
                    "is in square map units. At 0 every patch is kept."
                ),
                0.0,
                low=0,
                advanced=False,
            ),
            *_linework(),
            p.number(
                "LEVEL",
                tr("3-D: level to draw (unit of Z)"),
                tr("The level nearest to this Z is drawn. By default the top one."),
            ),
        ]
        outputs = [
            sinks.sink(
                "OUTPUT",
                tr("Class polygons"),
                tr("A polygon for each patch: class, code, area, mean_prob, zone_share, shares."),
                sinks.POLYGONS,
            ),
            sinks.sink(
                "OUTPUT_ZONE",
                tr("Uncertainty zone polygons"),
                tr("Where the mapped class is in doubt, hatched. It needs probabilities."),
                sinks.POLYGONS,
                by_default=False,
            ),
            sinks.sink(
                "OUTPUT_CONTACTS",
                tr("Contacts"),
                tr(
                    "The lines between classes: class_1, class_2 and kind "
                    "(observed, sure, inferred or fault)."
                ),
                sinks.LINES,
                by_default=False,
            ),
        ]
        return [
            p.Subject(tr("Map and polygons"), inputs),
            products.zone(),
            p.Subject(tr("Outputs"), outputs),
        ]

    def next_step(self, run: Run) -> str:
        return tr(
            "If there are too many small polygons, raise `MINIMUM_AREA`. “Map sheet” prints the "
            "map with its legend."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.using.polygons.polygons import PolygonOptions, make_polygons
        from ..io.symbols import coloured, contact_lines, hatched

        options = run.gather(
            PolygonOptions,
            with_zone=run["OUTPUT_ZONE"] is not None,
            with_contacts=run["OUTPUT_CONTACTS"] is not None,
        )
        found = run.perform(make_polygons, run["INPUT"], run["PROBABILITY"], options)
        title = titled(tr("{} polygons"), found.field_name)
        fills = coloured(found.legend, outlined=found.contacts is None)
        results = sinks.write(run, "OUTPUT", found.classes, fills, title)
        if found.zone is not None:
            title = titled(tr("{} zone polygons"), found.field_name)
            results |= sinks.write(run, "OUTPUT_ZONE", found.zone, hatched(), title)
        if found.contacts is not None:
            lines = contact_lines({kind for *_, kind in found.contacts.rows})
            title = titled(tr("{} contacts"), found.field_name)
            results |= sinks.write(run, "OUTPUT_CONTACTS", found.contacts, lines, title)
        return results


def _linework() -> list[Parameter]:
    help = tr(
        "Boundaries run where the probabilities cross or, without any, round off the cells' steps. "
        "Neighbours still share every vertex, and each polygon keeps its area."
    )
    smooth = p.flag("SMOOTH", tr("Smooth boundaries"), help, advanced=False, optional=True)
    smooth.definition.setGuiDefaultValueOverride(True)
    help = tr("A smooth boundary stays on these lines where it follows them, as a contact “fault”.")
    walked = tr(
        "A smooth boundary stays on these lines too, as a contact “observed”. By default they are "
        "those that the map was made with, which its rasters store."
    )
    return [
        smooth,
        replace(structures.faults()["FAULTS"], help=help, advanced=False),
        replace(structures.contacts()["CONTACTS"], help=walked),
        p.number(
            "CONTACT_TOLERANCE",
            tr("Contacts are sure if placed within (map units)"),
            tr(
                "A contact is sure where both its classes are out of the uncertainty zone within "
                "this distance, and otherwise inferred. By default 1% of the map's longer side."
            ),
            low=0,
        ),
    ]
