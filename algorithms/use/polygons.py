"""``catfield:polygons``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame import shared
from ..frame.base import USE, Algorithm
from ..frame.parameters import Parameter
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
        return tr("polygonize,polygonise,vectorise,minimum mapping unit,sieve,patch,publish")

    def shortHelpString(self) -> str:
        return tr(
            "Turns a class or probability raster into an area-class map: valid polygons without "
            "gaps or overlaps, in the raster's colours, each with its class, its area in square "
            "metres, the mean probability of that class and its share in the uncertainty zone.\n"
            "With a minimum area, each smaller patch takes the class with which it shares the "
            "longest border. The outlines follow the cells' edges. The limit is 50 million cells "
            "and 500,000 polygons."
        )

    def declare(self) -> list[Parameter]:
        return [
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
            ),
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
            p.number(
                "LEVEL",
                tr("3-D: level to draw (unit of Z)"),
                tr("The level nearest to this Z is drawn. By default the top one."),
            ),
            *shared.zone(),
            sinks.sink(
                "OUTPUT",
                tr("Class polygons"),
                tr("A polygon for each patch: class, code, area, mean_prob and zone_share."),
                sinks.POLYGONS,
            ),
            sinks.sink(
                "OUTPUT_ZONE",
                tr("Uncertainty zone polygons"),
                tr("Where the mapped class is in doubt, hatched. It needs probabilities."),
                sinks.POLYGONS,
                by_default=False,
            ),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.polygons import PolygonOptions, make_polygons
        from ..frame.map_inputs import zone_rule
        from ..io.symbols import coloured, hatched

        with_zone = run["OUTPUT_ZONE"] is not None
        options = PolygonOptions(run["MINIMUM_AREA"], run["LEVEL"], zone_rule(run), with_zone)
        found = run.perform(make_polygons, run["INPUT"], run["PROBABILITY"], options)
        title = tr("{} polygons").format(found.field_name)
        results = sinks.write(run, "OUTPUT", found.classes, coloured(found.legend), title)
        if found.zone is not None:
            title = tr("{} zone polygons").format(found.field_name)
            results |= sinks.write(run, "OUTPUT_ZONE", found.zone, hatched(), title)
        return results
