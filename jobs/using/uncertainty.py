"""The products of a probability raster that is there already, and its classes' proportions.

probabilities -> tiles -> classes, zone and variance -> files, and a table
"""

from __future__ import annotations

from dataclasses import dataclass

from ...core.analysis.decision import MOST_PROBABLE, require_decision
from ...core.analysis.products import Tally, ZoneRule, variance
from ...core.base.arrays import Array
from ...core.base.feedback import Feedback
from ...core.base.summary import Table
from ..features import Features
from ..job import Job
from ..space.grid import Tile
from ..storage.rasters import layout
from ..storage.rasters.ground import stored_ground
from ..storage.rasters.opening import MapFile, ProbabilityMap, open_probabilities
from ..storage.rasters.writing import MapWriter
from ..storage.surfaces.opening import carried_item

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


@dataclass(frozen=True)
class UncertaintyResult:
    """The name of the mapped field, the sums over the map, and the table of proportions."""

    field_name: str
    tally: Tally
    proportions: Features

    @property
    def numbers(self) -> dict[str, float]:
        """The figures of the whole map, by the names of their outputs."""
        return {
            "UNALIKEABILITY": self.tally.unalikeability,
            "BETWEEN": self.tally.between,
            "WITHIN": self.tally.within,
            "ZONE_SHARE": self.tally.zone_share,
        }


def make_uncertainty(
    job: Job, file: MapFile, rule: ZoneRule, choice: int = MOST_PROBABLE
) -> UncertaintyResult:
    """Write the rasters that an interpolator would have, from the probabilities in a file."""
    require_decision(choice)
    raster = open_probabilities(job.gis, file, job.feedback.part(0.0, 0.2))
    about = (raster.grid, raster.field_name, raster.legend, rule)
    ground, surfaces = stored_ground(job.gis, file, raster.grid), carried_item(job.gis, file)
    writer = MapWriter(job.gis, job.staging, *about, ground=ground, surfaces=surfaces)

    def tiles(tile: Tile) -> dict[str, Array]:
        return {layout.PROBABILITY: raster.read(tile)}

    decided = 0.2 if choice == MOST_PROBABLE else 0.5
    decision = writer.decide(choice, tiles, job.workers, job.feedback.part(0.2, decided))
    tally, _ = writer.write(tiles, job.workers, job.feedback.part(decided, 1.0), decision=decision)
    _log_summary(raster, tally, job.feedback)
    proportions = Features(COLUMNS, _proportion_rows(raster, tally))
    return UncertaintyResult(raster.field_name, tally, proportions)


def _log_summary(raster: ProbabilityMap, tally: Tally, feedback: Feedback) -> None:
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
    feedback.conclude(made=f"The uncertainty zone covers {tally.zone_share:.0%} of the map.")


def _proportion_rows(raster: ProbabilityMap, tally: Tally) -> list[tuple[object, ...]]:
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
