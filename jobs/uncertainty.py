"""The products of a probability raster that is there already, and its classes' proportions."""

from __future__ import annotations

from ..core.analysis.products import Tally, ZoneRule, variance
from ..core.base.engine import Workers
from ..core.base.feedback import Feedback
from ..core.base.summary import Table
from .rasters import layout
from .rasters.opening import ProbabilityMap
from .rasters.staging import Staging
from .rasters.writing import MapWriter

COLUMNS = {
    "class": str,
    "code": int,
    "cells": int,
    "area": float,
    "share": float,
    "zone_share": float,
    "proportion": float,
    "unalike": float,
    "between": float,
    "within": float,
}


def write_products(
    raster: ProbabilityMap, rule: ZoneRule, staging: Staging, workers: Workers, feedback: Feedback
) -> Tally:
    """Write the rasters that ``staging`` names, as an interpolator does, and log the summary."""
    writer = MapWriter(raster.gis, staging, raster.grid, raster.field_name, raster.legend, rule)
    tally, _ = writer.write(lambda tile: {layout.PROBABILITY: raster.read(tile)}, workers, feedback)
    shares = Table(
        "Classes",
        ("class", "share of the map", "proportion (mean probability)"),
        list(zip(raster.legend.labels, tally.area / tally.total_area, tally.proportions)),
    )
    feedback.info("\n".join(shares.lines()))
    feedback.info(
        f"Coefficient of unalikeability: {tally.unalikeability:.5f} = {tally.between:.5f} between "
        f"cells (what the map shows) + {tally.within:.5f} within them (what stays in doubt)."
    )
    feedback.info(f"The uncertainty zone covers {tally.zone_share:.0%} of the map.")
    return tally


def proportion_rows(raster: ProbabilityMap, tally: Tally) -> list[tuple[object, ...]]:
    """Return ``COLUMNS`` for each class, then for all. In 3-D areas are summed over levels."""
    legend, total = raster.legend, tally.total_area
    rows: list[tuple[object, ...]] = []
    for k, (area, proportion) in enumerate(zip(tally.area, tally.proportions)):
        extent = (tally.cells[k], area, area / total)
        zone_share = tally.zone_area[k] / area if area else None
        doubt = (zone_share, proportion, variance(proportion), None, None)
        rows.append((legend.labels[k], legend.codes[k], *extent, *doubt))
    extent = (tally.cells.sum(), total, 1.0)
    parts = (tally.unalikeability, tally.between, tally.within)
    return [*rows, ("All classes", None, *extent, tally.zone_share, 1.0, *parts)]
