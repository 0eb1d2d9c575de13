"""An area-class map from a raster of classes or probabilities.

raster -> one level -> patches, the small ones merged -> their attributes and outlines
"""

from __future__ import annotations

from dataclasses import dataclass

from ..core.analysis.products import ZoneRule
from ..core.base.feedback import Feedback
from .features import Features, polygon_wkb
from .job import Job
from .rasters.legend import Legend
from .rasters.opening import MapFile, open_map, open_probabilities
from .rasters.patches import CLASS_COLUMNS, ZONE_COLUMNS, Level, Sheet
from .space.tracing import outlines


@dataclass(frozen=True)
class PolygonOptions:
    """The parameters of ``catfield:polygons``. ``with_zone`` asks for the zone's polygons too."""

    minimum_area: float
    level: float | None
    rule: ZoneRule
    with_zone: bool


@dataclass(frozen=True)
class Polygons:
    """A polygon for each patch of a class and, if asked for, for each patch of the zone."""

    field_name: str
    legend: Legend
    classes: Features
    zone: Features | None


def make_polygons(
    job: Job, file: MapFile, probability: MapFile | None, options: PolygonOptions
) -> Polygons:
    """Trace the map in ``file``. Its ``probability`` gives the mean probabilities and the zone."""
    feedback, probabilities, zone = job.feedback, None, None
    raster = open_map(job.gis, file, feedback.part(0.0, 0.05))
    if probability is not None:
        probabilities = open_probabilities(job.gis, probability, feedback.part(0.05, 0.1))
    level = Level.of(raster, probabilities, options.level, options.rule, feedback.part(0.1, 0.15))

    if options.with_zone:
        sheet = level.zone_sheet(options.minimum_area, feedback.part(0.15, 0.3))
        zone = _traced(level, sheet, ZONE_COLUMNS, feedback.part(0.3, 0.5))
        feedback.info(f"Uncertainty zone polygons: {len(zone.rows):,}.")
    rest = feedback.part(0.5 if options.with_zone else 0.15, 1.0)
    sheet = level.class_sheet(options.minimum_area, rest.part(0.0, 0.4))
    classes = _traced(level, sheet, CLASS_COLUMNS, rest.part(0.4, 1.0))
    feedback.info(f"Class polygons: {len(classes.rows):,}.")
    return Polygons(raster.field_name, raster.legend, classes, zone)


def _traced(level: Level, sheet: Sheet, columns: dict[str, type], feedback: Feedback) -> Features:
    gis, grid = level.classes.gis, level.classes.grid
    # Some versions of GDAL let a ring touch itself where cells meet at a corner.
    shapes = [
        gis.repaired(polygon_wkb(rings))
        for rings in outlines(gis, sheet.index, list(sheet.rows), grid, feedback)
    ]
    return Features(columns, list(sheet.rows.values()), "Polygon", shapes, grid.crs)
