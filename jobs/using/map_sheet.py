"""All that a printed map shows and says, for QGIS to lay out.

classes -> smooth polygons, contacts and the zone; the samples and faults in their CRS; the notes
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.analysis.products import ZoneRule
from ...core.base.arrays import Floats
from ...core.base.checks import require_number
from ...core.base.errors import CatfieldError
from ...core.base.summary import counted
from ...core.labels import clean_label
from ..features import Features, line_wkb, point_wkb
from ..job import Job
from ..reading.structures.inputs import ShapeLayer
from ..reporting import between, percent
from ..space.gis import Crs, MapFile
from ..space.grid import Grid
from ..space.outline import corners
from ..space.plane import Plane
from ..storage.accuracy import noted_accuracy
from ..storage.rasters.legend import Legend
from ..storage.rasters.opening import ProbabilityMap, open_map
from ..storage.rasters.stored import Stored
from .paper import PAPERS, Paper, legend_heading, paper_named
from .polygons.polygons import PolygonOptions, make_polygons

PDF = "OUTPUT"


@dataclass(frozen=True)
class MapSheetOptions:
    """The parameters of ``catfield:printlayout``."""

    rule: ZoneRule
    probability: MapFile | None = None
    samples: ShapeLayer | None = None
    faults: ShapeLayer | None = None
    paper: str = PAPERS[0].name
    scale: float | None = None
    title: str | None = None
    minimum_area: float = 0.0


@dataclass(frozen=True)
class MapSheet:
    """The content of a sheet.

    Attributes:
        legend: the classes that the map has.
        parts: the "classes" and, where there are any, "zone", "contacts", "faults" and "samples".
        crs: in which the sheet is drawn: the map's own, unless its lengths are untrue.
        outline: ``(4, 2)`` the map's corners in that.
        doubt: what the zone means.
        zone_share: how much of the map it covers, if that is known.
    """

    title: str
    heading: str
    legend: Legend
    parts: dict[str, Features]
    crs: Crs | None
    outline: Floats
    doubt: str
    zone_share: float | None
    notes: list[str]
    paper: Paper
    scale: float | None


def make_map_sheet(job: Job, file: MapFile, options: MapSheetOptions) -> MapSheet:
    """Trace the map in ``file``, and gather what goes on its sheet."""
    feedback, paper = job.feedback, paper_named(options.paper)
    if options.scale is not None:
        require_number("SCALE", options.scale, 1)
    if (pdf := job.staging.outputs[PDF]).suffix.lower() != ".pdf":
        raise CatfieldError(f"`{PDF}` is “{pdf.name}”. End the name in .pdf.")
    with job.gis.open(file) as opened:
        stored, measured = Stored.of(opened.info), noted_accuracy(opened.info)
    if stored and len(stored.levels) > 1:
        raise CatfieldError(
            f"{file.name} is a 3-D model, and a sheet shows a map. Cut one from it with "
            "catfield:slice, or draw sections with catfield:section."
        )
    raster = open_map(job.gis, file, feedback.part(0.0, 0.05, quiet=True))
    with_zone = options.probability is not None or isinstance(raster, ProbabilityMap)
    asked = PolygonOptions(options.minimum_area, None, options.rule, with_zone, True)
    asked = replace(asked, faults=options.faults, with_contacts=True)
    tracing = job.reporting_to(feedback.part(0.05, 1.0))
    traced = make_polygons(tracing, file, options.probability, asked)
    found = {"classes": traced.classes, "zone": traced.zone, "contacts": traced.contacts}
    found["faults"] = _placed(job, options.faults, raster.grid, "LineString")
    found["samples"] = _placed(job, options.samples, raster.grid, "Point")
    parts = {name: own for name, own in found.items() if own is not None and own.rows}

    plane, heading = Plane.of(job.gis, raster.grid, feedback), legend_heading(raster.field_name)
    usual_title = file.name if heading == "Legend" else heading
    limit = percent(min(options.rule.probability, options.rule.ceiling))
    share = None if traced.zone is None else _area(traced.zone) / _area(traced.classes)
    return MapSheet(
        title=clean_label(options.title) or usual_title,
        heading=heading,
        legend=traced.legend,
        parts=parts,
        crs=plane.crs,
        outline=plane.outline,
        doubt=f"In doubt: no class reaches {limit}",
        zone_share=share,
        notes=[_accuracy(job, file, measured), _doubt(job, share)],
        paper=paper,
        scale=options.scale,
    )


def _placed(job: Job, layer: ShapeLayer | None, grid: Grid, kind: str) -> Features | None:
    """Return a layer's points or lines in the map's CRS."""
    if layer is None:
        return None
    parts = [part for _, part in layer.parts(job.gis, grid.crs)]
    kept = [own for own in parts if np.isfinite(own).all() and (len(own) == 1) == (kind == "Point")]
    if lost := len(parts) - len(kept):
        job.feedback.warn(f"Left out {counted(lost, 'part')} of `{layer.name}`: not a {kind} here.")
    low, high = np.sort(corners(grid.extent), axis=0)[[0, -1]]
    if not any((own.max(axis=0) >= low).all() and (own.min(axis=0) <= high).all() for own in kept):
        job.feedback.warn(f"Nothing of `{layer.name}` is on the map. Check its CRS and filter.")
        return None
    shapes = [point_wkb(own[0].tolist()) if kind == "Point" else line_wkb(own) for own in kept]
    return Features({}, [()] * len(shapes), kind, shapes, grid.crs)


def _accuracy(job: Job, file: MapFile, measured: tuple[float, tuple[float, float]] | None) -> str:
    if measured is None:
        job.feedback.warn(
            f"{file.name} has no record of its accuracy, and the sheet says so. The class raster "
            "of a run with a report has one, in the .aux.xml file beside it."
        )
        return "The accuracy of this map is not recorded."
    return (
        f"Expect the right class on about {percent(measured[0])} of this map (95% interval: "
        f"{between(measured[1])}), as tested on samples that were left out."
    )


def _doubt(job: Job, share: float | None) -> str:
    if share is None:
        job.feedback.warn("To hatch where the map is in doubt, give `PROBABILITY`.")
        return "Where it is in doubt is not shown."
    return f"The hatch covers {percent(share)} of it." if share else ""


def _area(polygons: Features) -> float:
    at = list(polygons.columns).index("area")
    return sum(row[at] for row in polygons.rows)
