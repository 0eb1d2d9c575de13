"""``update_map``: ``catfield:updatemap`` as a function."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core import Feedback, UpdateMap
from ..core.analysis.products import ZoneRule
from ..jobs.mapping.interpolate import MapResult, make_map
from ..jobs.reading.map_options import MapOptions
from ..report.map_report import write_map_report
from .call import Call, Output, PathLike


def update_map(
    input: Any,
    field: str,
    *,
    old_map: PathLike | None = None,
    old_polygons: Any = None,
    old_field: str | None = None,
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
    seed: int = 0,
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
    honour_samples: bool = False,
    threads: int | None = None,
    client: Any = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_probability: Output = None,
    output_zone: Output = None,
    output_uncertainty: Output = None,
    output_second: Output = None,
    output_change: Output = None,
    output_report: Output = None,
) -> MapResult:
    """Update an old map from the classes in ``field``, as ``catfield:updatemap`` does.

    The old map is the raster ``old_map``, or the ``old_field`` of ``old_polygons``, which is a
    vector file or a GeoDataFrame. The other keywords and the result are as for ``interpolate``.
    """
    call = Call(update_map, locals())
    with call.job() as job:
        method = UpdateMap(seed=seed)
        return make_map(job, call.records(), method, MapOptions.of(call), write_map_report)
