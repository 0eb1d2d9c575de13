"""``catfield:polygons``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsWkbTypes,
)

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
        from ...core import Feedback
        from ...jobs.polygons import CLASS_COLUMNS, ZONE_COLUMNS, Level
        from ...jobs.rasters.opening import open_map, open_probabilities
        from ..frame.map_inputs import zone_rule
        from ..io.symbols import coloured, hatched
        from ..io.tracing import outlines

        feedback, probabilities = run.feedback, None
        file = run["INPUT"]
        other = run["PROBABILITY"]
        sinks.check_sinks(run)
        classes = open_map(run.gis, file, feedback.part(0.0, 0.05))
        if other is not None:
            probabilities = open_probabilities(run.gis, other, feedback.part(0.05, 0.1))
        level = Level.of(
            classes, probabilities, run["LEVEL"], zone_rule(run), feedback.part(0.1, 0.15)
        )
        # Both layers are traced before either is written, so a refusal leaves nothing behind.
        sheets, minimum = {}, run["MINIMUM_AREA"]
        if run["OUTPUT_ZONE"] is not None:
            sheets["OUTPUT_ZONE"] = level.zone_sheet(minimum, feedback.part(0.15, 0.3))
        sheets["OUTPUT"] = level.class_sheet(minimum, feedback.part(0.3, 0.5))
        shapes, share = {}, 0.45 / len(sheets)
        for done, (name, sheet) in enumerate(sheets.items()):
            part = feedback.part(0.5 + done * share, 0.5 + (done + 1) * share)
            shapes[name] = list(outlines(sheet, classes.grid, part))
            feedback.info(f"{self.parameterDefinition(name).description()}: {len(sheet.rows):,}.")

        results: dict[str, Any] = {}
        for name, columns, renderer, title in (
            ("OUTPUT", CLASS_COLUMNS, coloured(classes.legend), tr("{} polygons")),
            ("OUTPUT_ZONE", ZONE_COLUMNS, hatched(), tr("{} zone polygons")),
        ):
            if name in sheets:
                results |= sinks.write_rows(
                    run,
                    name,
                    columns,
                    sheets[name].rows.values(),
                    geometries=shapes[name],
                    kind=QgsWkbTypes.Type.Polygon,
                    crs=classes.grid.crs,
                    renderer=renderer,
                    title=title.format(classes.field_name),
                    # Once one layer is in place, it is too late to cancel.
                    feedback=Feedback() if results else feedback.part(0.95, 1.0),
                )
        return results
