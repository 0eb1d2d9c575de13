"""``simulate``: the simulation algorithm as a function."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core import MCRF, CatfieldError, Feedback, engine
from ..core.estimator import Estimator
from ..core.mapping.inputs import Extent, MapOptions
from ..core.mapping.staging import Staging
from ..core.products import ZoneRule
from ..core.simulation.job import SimulationResult, make_simulation
from ..core.simulation.realisations import Drawing
from ..report.simulation import write_simulation_report
from .gis import StandaloneGis, as_crs
from .interpolation import Output
from .layers import as_path, read_frame, read_mask, read_records


def simulate(
    input: Any,
    field: str,
    *,
    method: Estimator | None = None,
    realisations: int = Drawing.realisations,
    steering: float = Drawing.steering,
    seed: int = Drawing.seed,
    memory_limit: float = Drawing.memory_limit,
    layer: str | None = None,
    extent: Sequence[float] | None = None,
    mask: Any = None,
    target_crs: Any = None,
    z_field: str | None = None,
    hole_field: str | None = None,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    threads: int | None = None,
    feedback: Feedback | None = None,
    output_realisations: Output = None,
    output: Output = None,
    output_probability: Output = None,
    output_zone: Output = None,
    output_uncertainty: Output = None,
    output_report: Output = None,
    **options: Any,
) -> SimulationResult:
    """Draw realisations of ``field`` of a point file or GeoDataFrame, and write the given outputs.

    The keywords are those of ``catfield.core.simulate`` and of ``interpolate``, which explain
    them. ``method`` is ``MCRF()`` by default.

    Args:
        options: ``cell_size``, ``convex_hull``, ``max_distance``, ``breaks``, ``merge_case``,
            ``level_top``, ``level_bottom`` and ``level_step``.

    Returns:
        A result whose public attributes are ``areas (R, K)``, ``area_rows``, ``outputs`` and
        ``warnings``.
    """
    if "covariates" in options:
        raise CatfieldError("Simulation does not use covariates. Leave them out.")
    if extent is not None and len(extent) != 4:
        raise CatfieldError(f"extent is {extent!r}. Give (left, bottom, right, top).")
    shape = MapOptions(
        extent=None if extent is None else Extent(*map(float, extent)),  # type: ignore[arg-type]
        mask=None if mask is None else read_mask(mask),
        target_crs=as_crs(target_crs),
        zone=ZoneRule(zone_probability, zone_variance),
        **options,
    )
    outputs = {
        "OUTPUT_REALISATIONS": output_realisations,
        "OUTPUT": output,
        "OUTPUT_PROBABILITY": output_probability,
        "OUTPUT_ZONE": output_zone,
        "OUTPUT_UNCERTAINTY": output_uncertainty,
        "OUTPUT_REPORT": output_report,
    }
    with engine.threads(threads) as workers:
        return make_simulation(
            read_records(read_frame(input, layer), field, z_field, hole_field),
            MCRF() if method is None else method,
            Drawing(realisations, steering, seed, memory_limit),
            shape,
            StandaloneGis(),
            Staging(
                {name: Path(path) for name, path in outputs.items() if path is not None},
                [path for path in map(as_path, (input, mask)) if path is not None],
            ),
            workers,
            feedback or Feedback(),
            write_simulation_report,
        )
