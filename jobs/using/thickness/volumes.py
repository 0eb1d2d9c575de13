"""The table of volumes, and what must be said of the ground that it leaves out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.feedback import Feedback
from ....core.base.summary import Table, listed
from ....core.simulation.intervals import FEWEST_FOR_INTERVAL, TOO_FEW, interval
from ...features import Features
from .footprint import Footprint, Plots
from .intervals import departures, sampled
from .measuring import Measured, Measurer, VolumeSums

COLUMNS = {
    "class": str,
    "code": int,
    "volume": float,
    "volume_5": float,
    "volume_95": float,
    "share": float,
    "thickness": float,
    "unlogged": float,
}

_HEADER = ("class", "volume", "5%", "95%", "share of the ground", "mean thickness", "unlogged")
_TOGETHER = "Together"
_WORTH_A_WARNING = 0.01  # of an area or a volume
_TRACE = 1e-9  # of all the ground
_RAGGED = 0.03  # of a mask: so much may be lost to the steps at the edge of a design's cells


def volume_table(
    measurer: Measurer,
    total: Measured,
    names: list[str],
    metres: float,
    unit: str,
    feedback: Feedback,
) -> Features:
    """Return ``COLUMNS`` for each of the polygons' ``names``, and then for the whole. Log that."""
    sums, footprint, drawn = total.sums, measurer.footprint, None
    if measurer.vertical.strata is not None and not measurer.from_realisations:
        plots = sampled(Plots.joined(total.sample), measurer.grid)
        drawn = departures(plots, len(names) + 1, footprint.limits, feedback)
    rows = [list(_rows(measurer, sums, each, drawn, metres)) for each in range(len(names) + 1)]

    _warn_of_gaps(footprint, sums, names, feedback)
    if footprint.limits.designs or footprint.limits.depth is not None:
        _warn_of_depth(footprint, sums, metres, unit, feedback)
    notes = []
    if measurer.from_realisations and len(measurer.model.bands) < FEWEST_FOR_INTERVAL:
        notes.append(TOO_FEW)
    if any(row[3] is None for row in rows[0]):
        notes.append(
            "For the intervals that are missing, measure the realisations of “Simulate possible "
            "maps” (catfield:simulate)."
        )
        if drawn is not None and len(measurer.model.legend) > drawn.shape[2]:
            notes.append("The model's tops give those of whole packages.")
    if above := sums.above[0] * metres:
        notes.append(f"A further {above:,.0f} {unit} above the first top is not modelled.")
    if fill := round(sums.fill[0] * metres):
        notes.append(f"Where the lower surface is above the ground, {fill:,} {unit} lies between.")
    shown = [(row[0], *row[2:5], *_shown(*row[5:7]), row[7]) for row in rows[0]]
    feedback.info("\n".join(Table(f"Volumes in {unit}", _HEADER, shown, " ".join(notes)).lines()))
    if not names:
        return Features(COLUMNS, rows[0])
    parts = zip([*names, _TOGETHER], [*rows[1:], rows[0]])
    return Features(
        {"polygon": str, **COLUMNS}, [(name, *row) for name, own in parts for row in own]
    )


def _rows(
    measurer: Measurer, sums: VolumeSums, polygon: int, drawn: Floats | None, metres: float
) -> Iterator[tuple[object, ...]]:
    """Yield a polygon's row for each chosen class and, if there are several, for all together."""
    legend, chosen, strata = measurer.model.legend, measurer.chosen, measurer.vertical.strata
    whole, area = float(sums.volumes[polygon].sum(axis=1).mean()), float(sums.area[polygon])
    each = [(legend.labels[k], legend.codes[k], [k]) for k in chosen]
    for label, code, classes in [*each, (_TOGETHER, None, chosen)] if len(each) > 1 else each:
        volumes = sums.volumes[polygon][:, classes].sum(axis=1)
        mean, band = float(volumes.mean()), None
        if measurer.from_realisations:
            band = interval(volumes[:, None])[:, 0]
        elif strata is not None and drawn is not None:
            packages = strata.layering.whole_packages(classes)
            if packages is not None:
                between = float(sums.packages[polygon, packages].sum())
                band = _interval(between, drawn[polygon][:, packages].sum(axis=1), mean, whole)
        ends = [None] * 2 if band is None else (band * metres).tolist()
        shares = (mean / whole if whole else None), (mean / area if area else None)
        unlogged = None if strata is None else float(sums.unlogged[polygon, classes].sum()) * metres
        yield label, code, mean * metres, *ends, *shares, unlogged


def _shown(share: Any, thickness: Any) -> tuple[str | None, float | None]:
    """Return the two as a log shows them, where a trace needs no exponent."""
    return None if share is None else f"{share:.1%}", thickness and round(thickness, 3)


def _interval(between: float, more: Floats, volume: float, whole: float) -> Floats | None:
    """Return the interval of packages that have so much ``between`` their surfaces, or ``more``.

    It is the same from a model's tops, classes and probabilities, but reaches the ``volume`` that
    each gives. A body so small that no drawn plot meets it has none.
    """
    if np.ptp(more) <= _TRACE * whole:
        return None if _TRACE * whole < volume < (1 - _TRACE) * whole else np.full(2, volume)
    return (between + interval(more[:, None])[:, 0]).clip([0, volume], [volume, max(whole, volume)])


def _warn_of_gaps(
    footprint: Footprint, sums: VolumeSums, names: list[str], feedback: Feedback
) -> None:
    """Say how much of the mask, or of a design, the volumes leave out."""
    designs, areas = footprint.limits.designs, footprint.areas
    surfaces = " or ".join(f"`{name}`" for name in designs)
    if footprint.outlines[0] is None:
        area = min((each.area for each in designs.values()), default=0.0)
        if area and (gap := 1 - sums.covered[0] / area) >= _RAGGED:
            lacking = "the model, or the other surface" if len(designs) > 1 else "the model"
            feedback.warn(
                f"{min(gap, 0.99):.0%} of {surfaces} lies off {lacking}, and the volumes leave "
                "that part out. Make a model that covers it, or give the part to measure as `MASK`."
            )
        return
    for gaps, least, lack, cure in (
        (
            1 - sums.modelled / areas,
            _WORTH_A_WARNING,
            "The model has no cells under",
            "To measure it all, make a model that covers the mask, with cells no wider than the "
            "mask is.",
        ),
        (
            (sums.modelled - sums.covered) / areas,
            _RAGGED,
            f"{surfaces} has no height on",
            "If that ground is to be dug too, extend the surface.",
        ),
    ):
        short = [f"{name} ({gap:.0%})" for name, gap in zip(names, gaps[1:]) if gap >= least]
        if gaps[0] >= least or short:
            where = f": in {listed(short)}" if short else ""
            feedback.warn(
                f"{lack} {np.clip(gaps[0], 0.01, 0.99):.0%} of `MASK`, and the volumes leave that "
                f"part out{where}. {cure}"
            )
    if areas[1:].sum() > areas[0] * (1 + _WORTH_A_WARNING):
        feedback.warn(
            "Polygons of `MASK` overlap. Each has all its own ground, and the rows for "
            f"“{_TOGETHER}” count that ground once."
        )


def _warn_of_depth(
    footprint: Footprint, sums: VolumeSums, metres: float, unit: str, feedback: Feedback
) -> None:
    """Say how much of a dig lies under the model."""
    if sums.below[0] > _WORTH_A_WARNING * sums.volumes[0].sum(axis=1).mean():
        feedback.warn(
            f"The ground to measure goes on below the model, whose levels run "
            f"{footprint.limits.vertical.span()}. The volumes leave out "
            f"{sums.below[0] * metres:,.0f} {unit} there. Check the heights, or model deeper."
        )
