"""``simulate``: the simulation algorithm as a function."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core import MCRF, Auto, Feedback
from ..core.analysis.products import ZoneRule
from ..core.estimator import Estimator
from ..core.simulation.realisations import Drawing
from ..jobs.mapping.simulate import SimulationResult, make_simulation
from ..jobs.reading.map_options import MapOptions
from ..report.simulation import write_simulation_report
from .call import Call, Output, PathLike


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
    cell_size: float | None = None,
    mask: Any = None,
    convex_hull: bool = False,
    max_distance: float | None = None,
    breaks: Sequence[float] | str | None = None,
    merge_case: bool = False,
    groups: Any = None,
    gather_rare: int | None = None,
    confidence_field: str | None = None,
    covariates: Sequence[PathLike] = (),
    categorical_covariates: Sequence[PathLike] = (),
    continuous_covariates: Sequence[PathLike] = (),
    dem: PathLike | None = None,
    covariate_polygons: Any = None,
    covariate_field: str | None = None,
    faults: Any = None,
    fault_strength_field: str | None = None,
    fault_barrier: bool = False,
    fault_exempt: Sequence[Any] | str | None = None,
    bedding: Any = None,
    bedding_direction_field: str | None = None,
    bedding_dip_field: str | None = None,
    bedding_convention: str = "by name",
    target_crs: Any = None,
    grid_like: PathLike | None = None,
    level_top: float | None = None,
    level_bottom: float | None = None,
    level_step: float | None = None,
    z_field: str | None = None,
    hole_field: str | None = None,
    depth_field: str | None = None,
    surface: PathLike | None = None,
    boreholes: bool = False,
    order: Sequence[Any] | str | None = None,
    cutting: Sequence[Any] | str | None = None,
    set_aside: Sequence[Any] | str | None = None,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    threads: int | None = None,
    feedback: Feedback | None = None,
    output_realisations: Output = None,
    output: Output = None,
    output_probability: Output = None,
    output_zone: Output = None,
    output_uncertainty: Output = None,
    output_second: Output = None,
    output_report: Output = None,
    output_table: Output = None,
) -> SimulationResult:
    """Draw realisations of ``field`` of a point file or GeoDataFrame, and write the given outputs.

    The keywords are those of ``catfield.core.simulate`` and of ``interpolate``, which explain
    them. ``method`` is ``MCRF()`` by default. ``Auto()`` is more accurate, and takes covariates.
    With ``boreholes`` the cells, levels and ground are found as ``borehole_model`` finds them. That
    also explains ``cutting``, ``set_aside`` and ``order``, which implies it and ``Auto()``.

    Returns:
        A result whose public attributes are ``areas (R, K)``, ``area_rows``, ``outputs`` and
        ``warnings``.
    """
    call = Call(simulate, locals())
    drawing = Drawing(realisations, steering, seed, memory_limit)
    with call.job() as job:
        boreholes, given = boreholes or order is not None, {"order": order, "cutting": cutting}
        records, options = (
            call.records(boreholes=boreholes),
            MapOptions.of(call, boreholes=boreholes),
        )
        method = call.method(MCRF() if order is None else Auto()).clone()
        method.set_params(**{name: value for name, value in given.items() if value is not None})
        result = make_simulation(job, records, method, drawing, options, write_simulation_report)
        call.table("output_table", result.area_features)
        return result
