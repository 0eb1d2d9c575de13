"""The algorithms that use a finished map, as functions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core import Feedback
from ..core.analysis.products import ZoneRule
from ..jobs.space.gis import MapFile
from ..jobs.space.shapes import Mask
from ..jobs.using.polygons.polygons import PolygonOptions, make_polygons
from ..jobs.using.suggestions.suggest import make_suggestions
from ..jobs.using.uncertainty import make_uncertainty
from .call import Call, Output, PathLike, Result, as_raster


def uncertainty(
    input: PathLike,
    *,
    decision: int = 0,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    threads: int | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_zone: Output = None,
    output_uncertainty: Output = None,
    output_second: Output = None,
    output_probability: Output = None,
    output_table: Output = None,
) -> Result:
    """Make classes, the zone and the variance from probabilities, as ``catfield:uncertainty`` does.

    The result has the ``table`` of proportions, and ``unalikeability``, ``between``, ``within``
    and ``zone_share``.
    """
    call = Call(uncertainty, locals())
    with call.job() as job:
        found = make_uncertainty(job, as_raster(input), call.zone(), decision)
        return call.result(found.numbers, table=call.table("output_table", found.proportions))


def polygons(
    input: PathLike,
    *,
    probability: PathLike | None = None,
    minimum_area: float = 0.0,
    level: float | None = None,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    smooth: bool = False,
    faults: Any = None,
    contacts: Any = None,
    contact_tolerance: float | None = None,
    with_zone: bool = False,
    with_contacts: bool = False,
    feedback: Feedback | None = None,
    output: Output = None,
    output_zone: Output = None,
    output_contacts: Output = None,
) -> Result:
    """Turn a raster of classes or probabilities into polygons, as ``catfield:polygons`` does.

    The result has the GeoDataFrames ``polygons``, ``zone`` and ``contacts``. The last two are None
    unless their ``with_`` or ``output_`` keywords ask. ``faults`` and ``contacts`` are as for
    ``interpolate``.
    """
    call = Call(polygons, locals())
    options = call.gather(
        PolygonOptions,
        with_zone=with_zone or output_zone is not None,
        with_contacts=with_contacts or output_contacts is not None,
    )
    with call.job() as job:
        found = make_polygons(job, as_raster(input), call.read(MapFile, "PROBABILITY"), options)
        zone = found.zone and call.table("output_zone", found.zone)
        lines = found.contacts and call.table("output_contacts", found.contacts)
        return call.result(polygons=call.table("output", found.classes), zone=zone, contacts=lines)


def suggest_samples(
    input: PathLike,
    samples: Any = None,
    *,
    classes: str | Sequence[object] | None = None,
    count: int = 20,
    mask: Any = None,
    layer: str | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
) -> Result:
    """Rank the places to sample next, as ``catfield:suggestsamples`` does.

    ``samples``, ``layer`` and ``mask`` are as for ``interpolate``, and ``classes`` as for
    ``thickness``. The result has the GeoDataFrame ``sites``.
    """
    call = Call(suggest_samples, locals())
    with call.job() as job:
        taken = None if samples is None else call.records("SAMPLES")
        inside = call.read(Mask, "MASK")
        found = make_suggestions(job, as_raster(input), taken, inside, count, classes)
        return call.result(sites=call.table("output", found.sites))
