"""``interpolate`` and ``borehole_model``: the interpolators' algorithms as functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..core import Auto, Feedback
from ..core.analysis.products import ZoneRule
from ..core.estimator import Estimator
from ..jobs.mapping.interpolate import MapResult, make_map, seeded
from ..jobs.reading.map_options import MapOptions
from ..report.map_report import write_map_report
from .call import Call, Output, PathLike


def interpolate(
    input: Any,
    field: str,
    *,
    method: Estimator | None = None,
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
    colours: Any = None,
    confidence_field: str | None = None,
    decision: int = 0,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    seed: int | None = None,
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
    contacts: Any = None,
    contact_left_field: str | None = None,
    contact_right_field: str | None = None,
    corrections: Any = None,
    correction_field: str | None = None,
    target_crs: Any = None,
    grid_like: PathLike | None = None,
    previous: PathLike | None = None,
    relearn: bool = False,
    level_top: float | None = None,
    level_bottom: float | None = None,
    level_step: float | None = None,
    z_field: str | None = None,
    hole_field: str | None = None,
    depth_field: str | None = None,
    surface: PathLike | None = None,
    honour_samples: bool = False,
    threads: int | None = None,
    client: Any = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_probability: Output = None,
    output_zone: Output = None,
    output_uncertainty: Output = None,
    output_second: Output = None,
    output_estimate: Output = None,
    output_change: Output = None,
    output_report: Output = None,
) -> MapResult:
    """Map the classes in ``field`` of a vector file or GeoDataFrame, and write the given outputs.

    The keywords are the QGIS algorithms' parameters, in lower case. Those that differ:

    Args:
        method: an estimator from ``catfield.core``; ``Auto()`` by default. A copy is fitted.
        layer: which layer to read of a file that has several.
        extent: (left, bottom, right, top), as in ``total_bounds``.
        groups: a table's file, a frame, or a dictionary such as {"CL": "clay"} or
            {"clay": ["CL", "CH"]}.
        colours: a table's file, a frame, or a dictionary such as {"clay": "#a9805b"}.
        mask: a polygon file, GeoDataFrame or GeoSeries, or a shapely shape in the samples' CRS.
        faults, bedding, contacts: a vector file, a GeoDataFrame, or shapely shapes in the samples'
            CRS. Bedding may also be a table.
        corrections: a polygon file or GeoDataFrame.
        bedding_convention: "by name", "right hand", "dip direction", "left hand" or "either way".
        seed: for the report's folds. It replaces the method's own too, if that has one.
        client: a Dask ``distributed.Client`` to run the tiles on. Its workers need Catfield, and
            the covariates under the same paths.
        feedback: takes the log and the progress, and can cancel. By default the log goes to the
            ``catfield`` logger.

    Returns:
        A result whose public attributes are ``model``, ``outputs``, ``warnings`` and, if a report
        was written, ``accuracy`` and its 95% ``interval``.
    """
    call = Call(interpolate, locals())
    with call.job() as job:
        method = seeded(call.method(Auto()), seed)
        return make_map(job, call.records(), method, MapOptions.of(call), write_map_report)


def borehole_model(
    input: Any,
    field: str,
    *,
    method: Estimator | None = None,
    layer: str | None = None,
    order: Sequence[Any] | str | None = None,
    cutting: Sequence[Any] | str | None = None,
    set_aside: Sequence[Any] | str | None = None,
    picks: Any = None,
    pick_field: str | None = None,
    pick_lines: Any = None,
    surface: PathLike | None = None,
    cell_size: float | None = None,
    level_step: float | None = None,
    level_top: float | None = None,
    level_bottom: float | None = None,
    honour_samples: bool = True,
    z_field: str | None = None,
    hole_field: str | None = None,
    depth_field: str | None = None,
    extent: Sequence[float] | None = None,
    mask: Any = None,
    convex_hull: bool = False,
    max_distance: float | None = None,
    target_crs: Any = None,
    grid_like: PathLike | None = None,
    previous: PathLike | None = None,
    relearn: bool = False,
    breaks: Sequence[float] | str | None = None,
    merge_case: bool = False,
    groups: Any = None,
    gather_rare: int | None = None,
    colours: Any = None,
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
    decision: int = 0,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_probability: Output = None,
    output_zone: Output = None,
    output_uncertainty: Output = None,
    output_second: Output = None,
    output_tops: Output = None,
    output_top_errors: Output = None,
    output_contours: Output = None,
    output_table: Output = None,
    output_change: Output = None,
    output_report: Output = None,
) -> MapResult:
    """Make a 3-D model of the classes in ``field``, as ``catfield:boreholemodel`` does.

    The levels, the cell size, the holes and the ground are found from the points unless they are
    given. The keywords and the result are as for ``interpolate``, and any ``method`` will do.
    ``order`` and ``cutting`` replace the method's own, which ``Auto`` describes. ``picks`` is a
    vector file or a GeoDataFrame, and ``pick_lines`` is as the lines of ``section``.
    """
    call = Call(borehole_model, locals())
    with call.job() as job:
        records, options = call.records(boreholes=True), MapOptions.of(call, boreholes=True)
        given = {"order": order, "cutting": cutting}
        method = seeded(call.method(Auto()), seed).clone()
        method.set_params(**{name: value for name, value in given.items() if value is not None})
        contoured = output_contours is not None
        result = make_map(job, records, method, options, write_map_report, contoured=contoured)
        if result.contours is not None:
            call.table("output_contours", result.contours)
        if result.tops is not None and output_table is not None:
            call.table("output_table", result.tops.table)
        return replace(result, warnings=job.warnings)
