"""An area-class map from a raster of classes or probabilities.

raster -> one level -> patches, the small ones merged -> their attributes, outlines and contacts
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ....core.analysis.products import ZoneRule
from ....core.base.arrays import Floats
from ....core.base.checks import require_positive
from ....core.base.feedback import Feedback
from ...features import Features, polygon_wkb
from ...job import Job
from ...reading.structures.inputs import ShapeLayer
from ...space.tracing import outlines
from ...storage.rasters.legend import Legend
from ...storage.rasters.opening import MapFile, open_map, open_probabilities
from ...storage.rasters.walked import stored_contacts
from .linework import KnownLines, Linework
from .sheets import CLASS_COLUMNS, ZONE_COLUMNS, Level, PatchLayer


@dataclass(frozen=True)
class PolygonOptions:
    """The parameters of ``catfield:polygons``. Those ``with_`` ask for the other outputs too."""

    minimum_area: float
    level: float | None
    rule: ZoneRule
    with_zone: bool
    smooth: bool = False
    faults: ShapeLayer | None = None
    with_contacts: bool = False
    contact_tolerance: float | None = None
    contacts: ShapeLayer | None = None


@dataclass(frozen=True)
class Polygons:
    """A polygon for each patch of a class and, if asked for, the zone and the contacts."""

    field_name: str
    legend: Legend
    classes: Features
    zone: Features | None
    contacts: Features | None


def make_polygons(
    job: Job, file: MapFile, probability: MapFile | None, options: PolygonOptions
) -> Polygons:
    """Trace the map in ``file``. Its ``probability`` gives the mean probabilities and the zone."""
    feedback, probabilities, zone, contacts = job.feedback, None, None, None
    if options.contact_tolerance is not None:
        require_positive("CONTACT_TOLERANCE", options.contact_tolerance)
    raster = open_map(job.gis, file, feedback.part(0.0, 0.05))
    if probability is not None:
        probabilities = open_probabilities(job.gis, probability, feedback.part(0.05, 0.1))
    level = Level.of(raster, probabilities, options.level, options.rule, feedback.part(0.1, 0.15))
    known = _known_lines(level, options, feedback)

    if options.with_zone:
        sheet = level.zone_sheet(options.minimum_area, feedback.part(0.15, 0.3))
        zone = _drawn(level, sheet, ZONE_COLUMNS, known, options.smooth, feedback.part(0.3, 0.5))[0]
        feedback.info(f"Uncertainty zone polygons: {len(zone.rows):,}.")
    rest = feedback.part(0.5 if options.with_zone else 0.15, 1.0)
    sheet = level.class_sheet(options.minimum_area, rest.part(0.0, 0.3))
    classes, lines = _drawn(level, sheet, CLASS_COLUMNS, known, options.smooth, rest.part(0.3, 0.8))
    feedback.info(f"Class polygons: {len(classes.rows):,}.")
    if options.with_contacts:
        lines = lines or Linework.of(level, sheet, known, False, rest.part(0.8, 0.9))
        contacts = lines.contacts(options.contact_tolerance, rest.part(0.9, 1.0))
        feedback.info(f"Contacts: {len(contacts.rows):,}.")
    if lines is not None:
        for layer, followed in (options.faults, lines.on_fault), (options.contacts, lines.walked):
            if layer is not None and not followed.any():
                feedback.warn(
                    f"No line of `{layer.name}` lies along a boundary. Check its CRS and filter."
                )
    return Polygons(raster.field_name, raster.legend, classes, zone, contacts)


def _known_lines(level: Level, options: PolygonOptions, feedback: Feedback) -> KnownLines:
    """Return the faults, and the walked contacts that are given or else stored in the raster."""
    raster = level.classes

    def read(layer: ShapeLayer) -> list[Floats]:
        if not (options.smooth or options.with_contacts):
            feedback.warn(f"`{layer.name}` has no effect without `SMOOTH` or `OUTPUT_CONTACTS`.")
        parts = layer.parts(raster.gis, raster.grid.crs)
        return [line for _, line in parts if np.isfinite(line).all()]

    faults = [] if options.faults is None else read(options.faults)
    if options.contacts is not None:
        return KnownLines(faults, read(options.contacts))
    with raster.gis.open(raster.file) as opened:
        return KnownLines(faults, stored_contacts(opened.info))


def _drawn(
    level: Level,
    sheet: PatchLayer,
    columns: dict[str, type],
    known: KnownLines,
    smooth: bool,
    feedback: Feedback,
) -> tuple[Features, Linework | None]:
    """Return a sheet's polygons, and the network that smooth ones come from."""
    gis, grid, rows, lines = level.classes.gis, level.classes.grid, sheet.rows, None
    shapes: Iterable[list[Floats]]
    if smooth and rows:
        lines = Linework.of(level, sheet, known, True, feedback)
        shapes = map(lines.polygons().__getitem__, rows)
        at, areas = list(columns).index("area"), lines.areas().tolist()
        rows = {patch: (*row[:at], areas[patch], *row[at + 1 :]) for patch, row in rows.items()}
    else:
        shapes = outlines(gis, sheet.patches.index, list(rows), grid, feedback)
    # Some versions of GDAL let a ring touch itself where cells meet at a corner.
    polygons = []
    for rings in shapes:
        feedback.step()
        polygons.append(gis.repaired(polygon_wkb(rings)))
    return Features(columns, list(rows.values()), "Polygon", polygons, grid.crs), lines
