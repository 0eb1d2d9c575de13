"""``interpolate``: the interpolators' algorithm as a function."""

from __future__ import annotations

import inspect
import os
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, Optional, Union

from ..core import CatfieldError, Feedback, engine
from ..core.estimator import Estimator
from ..core.mapping.inputs import Covariate, Extent, MapOptions
from ..core.mapping.job import MapResult, make_map
from ..core.mapping.staging import Staging
from ..core.methods import METHODS
from ..core.products import ZoneRule
from .cluster import cluster
from .gis import StandaloneGis, as_crs
from .layers import as_path, read_frame, read_mask, read_records

PathLike = Union[str, "os.PathLike[str]"]
Output = Optional[PathLike]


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
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    seed: int | None = None,
    covariates: Sequence[PathLike] = (),
    categorical_covariates: Sequence[PathLike] = (),
    continuous_covariates: Sequence[PathLike] = (),
    target_crs: Any = None,
    level_top: float | None = None,
    level_bottom: float | None = None,
    level_step: float | None = None,
    z_field: str | None = None,
    hole_field: str | None = None,
    threads: int | None = None,
    client: Any = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_probability: Output = None,
    output_zone: Output = None,
    output_uncertainty: Output = None,
    output_estimate: Output = None,
    output_report: Output = None,
) -> MapResult:
    """Map the classes in ``field`` of a point file or GeoDataFrame, and write the given outputs.

    The keywords are the QGIS algorithms' parameters, in lower case. Those that differ:

    Args:
        method: an estimator from ``catfield.core``; ``Auto()`` by default. A copy is fitted.
        layer: which layer to read of a file that has several.
        extent: (left, bottom, right, top), as in ``total_bounds``.
        mask: a polygon file, GeoDataFrame or GeoSeries, or a shapely shape in the samples' CRS.
        seed: replaces the method's own, if it has one.
        client: a Dask ``distributed.Client`` to run the tiles on. Its workers need Catfield, and
            the covariates under the same paths.
        feedback: takes the log and the progress, and can cancel. By default the log goes to the
            ``catfield`` logger.

    Returns:
        A result whose public attributes are ``model``, ``outputs``, ``warnings`` and, if a report
        was written, ``accuracy``.
    """
    command = _command(dict(locals()))
    method = METHODS["auto"]() if method is None else method
    if not isinstance(method, Estimator):
        raise CatfieldError(f"method is {method!r}. Give an estimator, such as Multiquadric().")
    if seed is not None and "seed" in method.get_params():
        method = method.clone().set_params(seed=seed)
    if extent is not None and len(extent) != 4:
        raise CatfieldError(f"extent is {extent!r}. Give (left, bottom, right, top).")
    rasters = [
        *_covariates(covariates, None),
        *_covariates(categorical_covariates, True),
        *_covariates(continuous_covariates, False),
    ]
    options = MapOptions(
        extent=None if extent is None else Extent(*map(float, extent)),  # type: ignore[arg-type]
        cell_size=cell_size,
        mask=None if mask is None else read_mask(mask),
        convex_hull=convex_hull,
        max_distance=max_distance,
        breaks=breaks,
        merge_case=merge_case,
        covariates=rasters,
        target_crs=as_crs(target_crs),
        level_top=level_top,
        level_bottom=level_bottom,
        level_step=level_step,
        zone=ZoneRule(zone_probability, zone_variance),
    )
    outputs = {
        "OUTPUT": output,
        "OUTPUT_PROBABILITY": output_probability,
        "OUTPUT_ZONE": output_zone,
        "OUTPUT_UNCERTAINTY": output_uncertainty,
        "OUTPUT_ESTIMATE": output_estimate,
        "OUTPUT_REPORT": output_report,
    }
    inputs = [as_path(input), as_path(mask), *(Path(raster.source) for raster in rasters)]
    staging = Staging(
        {name: Path(path) for name, path in outputs.items() if path is not None},
        [path for path in inputs if path is not None],
    )
    records = read_records(read_frame(input, layer, feedback), field, z_field, hole_field)

    def report(result: MapResult, path: Path, feedback: Feedback) -> float | None:
        from ..report.map_report import write_map_report

        return write_map_report(result, path, command, feedback)

    with engine.threads(threads) if client is None else nullcontext(cluster(client)) as workers:
        gis, feedback = StandaloneGis(), feedback or Feedback()
        return make_map(records, method, options, gis, staging, workers, feedback, report)


def _covariates(sources: Sequence[PathLike], categorical: bool | None) -> list[Covariate]:
    """Name files by absolute paths, which mean the same to a worker in another folder."""
    single = as_path(sources)
    return [
        Covariate(
            str(Path(source).resolve() if Path(source).exists() else source),
            Path(source).stem,
            categorical,
        )
        for source in (sources if single is None else [single])
    ]


def _command(arguments: dict[str, Any]) -> str:
    """Return the call as text, without what is at its default or has no effect on the result."""
    parts = []
    for name, parameter in inspect.signature(interpolate).parameters.items():
        value = arguments[name]
        if name in ("client", "feedback", "threads") or value is parameter.default:
            continue
        shown = _as_text(value) or name
        parts.append(shown if parameter.default is parameter.empty else f"{name}={shown}")
    return f"interpolate({', '.join(parts)})"


def _as_text(value: Any) -> str | None:
    """Return a value as Python, or None for data in memory."""
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if isinstance(value, (str, bool, int, Estimator)):
        return repr(value)
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, (list, tuple)) or type(value).__name__ == "ndarray":
        return f"[{', '.join(_as_text(item) or str(item) for item in value)}]"
    return None
