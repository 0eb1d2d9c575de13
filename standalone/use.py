"""The algorithms that use a finished map, as functions."""

from __future__ import annotations

from typing import Any

from ..core import Feedback
from ..core.analysis.products import ZoneRule
from ..jobs.polygons import PolygonOptions, make_polygons
from ..jobs.suggest import make_suggestions
from ..jobs.uncertainty import make_uncertainty
from .call import Call, Output, PathLike, Result, as_raster


def uncertainty(
    input: PathLike,
    *,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    threads: int | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_zone: Output = None,
    output_uncertainty: Output = None,
    output_probability: Output = None,
    output_table: Output = None,
) -> Result:
    """Make classes, the zone and the variance from probabilities, as ``catfield:uncertainty`` does.

    The result has the ``table`` of proportions, and ``unalikeability``, ``between``, ``within``
    and ``zone_share``.
    """
    call = Call(uncertainty, locals())
    with call.job() as job:
        found = make_uncertainty(job, as_raster(input), call.zone())
        return call.result(found.numbers, table=call.table("output_table", found.proportions))


def polygons(
    input: PathLike,
    *,
    probability: PathLike | None = None,
    minimum_area: float = 0.0,
    level: float | None = None,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    with_zone: bool = False,
    feedback: Feedback | None = None,
    output: Output = None,
    output_zone: Output = None,
) -> Result:
    """Turn a raster of classes or probabilities into polygons, as ``catfield:polygons`` does.

    The result has the GeoDataFrames ``polygons`` and ``zone``. The second is None unless
    ``with_zone`` or ``output_zone`` asks for it.
    """
    call = Call(polygons, locals())
    options = PolygonOptions(minimum_area, level, call.zone(), with_zone or output_zone is not None)
    other = None if probability is None else as_raster(probability)
    with call.job() as job:
        found = make_polygons(job, as_raster(input), other, options)
        zone = found.zone and call.table("output_zone", found.zone)
        return call.result(polygons=call.table("output", found.classes), zone=zone)


def suggest_samples(
    input: PathLike,
    samples: Any,
    *,
    count: int = 20,
    mask: Any = None,
    layer: str | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
) -> Result:
    """Rank the places to sample next, as ``catfield:suggestsamples`` does.

    ``samples``, ``layer`` and ``mask`` are as for ``interpolate``. The result has the GeoDataFrame
    ``sites``.
    """
    call = Call(suggest_samples, locals())
    with call.job() as job:
        found = make_suggestions(job, as_raster(input), call.records("samples"), call.mask(), count)
        return call.result(sites=call.table("output", found.sites))
