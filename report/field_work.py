"""What a map's report adds where the user drew on it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.base.summary import Table, listed
from ..jobs.mapping.interpolate import MapResult
from ..jobs.mapping.plan import Plan
from ..jobs.reporting import percent
from .areas import area_unit
from .figures import INK
from .page import Page

_MOST_NAMED = 10
_NOTE = (
    "The corrections were laid over the finished map, and changed no cell outside them. The class "
    "areas above include them, but the intervals of the true areas and the tests do not."
)


def scope(result: MapResult) -> str:
    """Return a sentence on how the stated accuracy relates to the corrections, or nothing."""
    corrections = result.plan.corrections
    if corrections is None or not corrections.areas.any():
        return ""
    share = percent(corrections.areas.sum() / result.tally.total_area, 1)
    return f" That takes no credit for the corrections, which set {share} of the map."


def key(plan: Plan) -> str:
    """Return the sentences that explain what ``draw_field_work`` draws."""
    walked = " Solid lines are the walked contacts." * bool(plan.contacts)
    return walked + " Dashed lines enclose the corrections." * (plan.corrections is not None)


def draw_field_work(axes: Any, plan: Plan) -> None:
    """Draw the walked contacts and the corrections' outlines on a map's axes."""
    from matplotlib.collections import LineCollection

    if plan.contacts:
        axes.add_collection(LineCollection(plan.contacts, colors=INK, lw=1.3), autolim=False)
    if plan.corrections is not None:
        polygons = plan.corrections.cover.overlay.polygons
        rings = [path[:, :2] for polygon in polygons for path in polygon.paths]
        axes.add_collection(LineCollection(rings, colors=INK, lw=0.9, ls="--"), autolim=False)


def add_corrections(page: Page, result: MapResult) -> None:
    """Add the table of the area that was corrected to each class, if there are corrections."""
    corrections, total = result.plan.corrections, result.tally.total_area
    if corrections is None:
        return
    legend, codes = corrections.legend, corrections.cover.codes[:-1]
    unit, size = area_unit(total, result.plan.domain.grid.crs)

    def row(name: str, polygons: Any) -> tuple[object, ...]:
        area, ids = corrections.areas[polygons].sum(), np.array(corrections.ids)[polygons].tolist()
        named = listed(list(dict.fromkeys(ids)), _MOST_NAMED)
        return name, area / size, percent(area / total, 1), named

    rows = [row(legend.labels[code], codes == code) for code in np.unique(codes)]
    if len(rows) > 1:
        rows.append((*row("All corrections", codes >= 0)[:-1], ""))
    header = "Corrected to", f"Area ({unit})", "Share of map", "Feature ids"
    page.table(Table("Corrected areas", header, rows, _NOTE))
