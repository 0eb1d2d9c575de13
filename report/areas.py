"""The table of each class's area or volume: on the map, and as it truly may be."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.base.arrays import Floats
from ..core.base.summary import Table
from ..jobs.mapping.interpolate import MapResult
from ..jobs.mapping.volumes import VolumeScale
from ..jobs.reporting import percent
from ..jobs.space.gis import Crs

_AREA_UNITS = (("km²", 1e6), ("ha", 1e4), ("m²", 1.0))
_NOTE = (
    "A map of the most probable class understates scattered classes. The expected share is the "
    "class's mean probability, which does not. In the zone: how much of the class's mapped area is "
    "in doubt."
)
_TRUE = (
    "Expect what is true to lie within its interval nine times in ten. That comes from the samples "
    "alone, and allows for clusters, but not for classes that were sought out on purpose."
)


def area_table(result: MapResult, bounds: Floats | None) -> Table:
    """Return the table. ``bounds (2, K)`` are the 5–95% intervals of the true shares, if known."""
    legend, tally, grid = result.plan.legend, result.tally, result.plan.domain.grid
    if len(legend.origin.packages) > 1:  # holes sample the upper packages far more than the rest
        bounds = None
    counts = np.count_nonzero(result.plan.survey.samples.indicators, axis=0)
    added = ["–"] * (len(legend) - len(counts))  # the classes that only corrections have
    columns: dict[str, Sequence[object]] = {
        "Class": legend.labels,
        "Code": legend.codes,
        "Samples": [f"{count:,}" for count in counts] + added,
    }
    scale, (unit, size) = VolumeScale.of(result.plan), area_unit(tally.total_area, grid.crs)
    decimals = max(0, 4 - int(np.floor(np.log10(tally.total_area / size))))

    def texts(areas: Floats) -> Sequence[str]:
        if scale is not None:
            return scale.texts(areas)
        if grid.levels:
            return [percent(area / tally.total_area, 1) for area in areas]
        return [f"{area / size:,.{decimals}f}" for area in areas]

    measure = "volume" if scale else "share" if grid.levels else "area"
    if scale or not grid.levels:
        columns[f"{measure.capitalize()} ({scale.unit if scale else unit})"] = texts(tally.area)
    if scale is not None:
        columns["Expected volume"] = texts(tally.expected_area)
        if result.volumes.unlogged is not None:
            columns["Unlogged"] = texts(result.volumes.unlogged)
    if bounds is not None:
        ends = zip(*map(texts, bounds * tally.total_area))
        columns[f"True {measure}, 5–95%"] = [f"{low} to {high}" for low, high in ends] + added
    columns["Share of map"] = [percent(area / tally.total_area, 1) for area in tally.area]
    columns["Expected share"] = [percent(share, 1) for share in tally.proportions]
    doubtful = tally.zone_area / np.where(tally.area > 0, tally.area, np.nan)
    columns["In the zone"] = [percent(share) for share in doubtful]
    notes = _NOTE, "" if bounds is None else _TRUE, result.volumes.note(scale) if scale else ""
    rows = list(zip(*columns.values()))
    return Table(f"Class {measure}s", list(columns), rows, " ".join(filter(None, notes)))


def area_unit(total: float, crs: Crs | None) -> tuple[str, float]:
    """Return the name and the size of the unit that suits a map of this ``total`` area."""
    if crs is None:
        return "units²", 1.0
    return next((each for each in _AREA_UNITS if total >= 10 * each[1]), _AREA_UNITS[-1])
