"""The algorithms that measure accuracy, as functions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core import Feedback
from ..core.analysis.products import ZoneRule
from ..core.base.checks import require_choice
from ..core.estimator import Estimator
from ..core.methods import METHODS
from ..jobs.mapping.compare import Folding, make_ranking
from ..jobs.mapping.interpolate import seeded
from ..jobs.reading.group_table import GroupTable
from ..jobs.reading.map_options import MapOptions
from ..jobs.using.assess.assess import (
    Assessed,
    ReferencePoints,
    make_assessment,
    require_one_reference,
)
from ..report.assessment import write_assessment
from ..report.comparison import write_comparison
from .call import Call, Output, PathLike, Result, as_method, as_raster
from .layers import as_path


def assess(
    input: PathLike,
    *,
    probability: PathLike | None = None,
    points: Any = None,
    field: str | None = None,
    layer: str | None = None,
    reference: PathLike | None = None,
    match: str = "name",
    breaks: Sequence[float] | str | None = None,
    groups: Any = None,
    z_field: str | None = None,
    stratified: bool = False,
    zone_probability: float = ZoneRule.probability,
    zone_variance: float = ZoneRule.variance,
    threads: int | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_report: Output = None,
) -> Result:
    """Score a map against ``points`` or a ``reference`` raster, as ``catfield:assess`` does.

    ``match`` is "name", "name in any case" or "code". The result has the ``table`` by class, and
    ``accuracy``, ``accuracy_low``, ``accuracy_high``, ``brier``, ``calibration_error`` and
    ``count``. ``stratified`` says that the points were drawn class by class of the map: it weights
    them by the mapped areas, and adds areas and intervals to the table, and ``accuracy_se``.
    """
    call = Call(assess, locals())
    require_one_reference(points, field, reference, stratified)
    other = None if probability is None else as_raster(probability)
    subject, file = Assessed(as_raster(input), other, call.zone()), as_path(points)
    with call.job() as job:
        truth = (
            as_raster(reference)
            if points is None
            else ReferencePoints(
                call.records("POINTS"),
                file.stem if file else "points",
                breaks,
                call.read(GroupTable, "GROUPS"),
                stratified,
            )
        )
        found = make_assessment(job, subject, truth, match, write_assessment)
        return call.result(found.numbers, table=call.table("output", found.by_class))


def compare(
    input: Any,
    field: str,
    *,
    methods: Sequence[Estimator | str] = (
        "auto",
        "nearest",
        "multiquadric",
        "indicatorkriging",
        "mcrf",
    ),
    layer: str | None = None,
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
    extent: Sequence[float] | None = None,
    mask: Any = None,
    convex_hull: bool = False,
    max_distance: float | None = None,
    target_crs: Any = None,
    level_top: float | None = None,
    level_bottom: float | None = None,
    level_step: float | None = None,
    z_field: str | None = None,
    hole_field: str | None = None,
    depth_field: str | None = None,
    surface: PathLike | None = None,
    boreholes: bool = False,
    set_aside: Sequence[Any] | str | None = None,
    scheme: str = "matched",
    folds: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_report: Output = None,
) -> Result:
    """Rank methods by the expected accuracy of their maps, as ``catfield:compare`` does.

    ``methods`` are estimators, or the ids of their algorithms. ``scheme`` is as for
    ``catfield.core.cross_validate``, ``boreholes`` and ``set_aside`` as for ``simulate``, and the
    other keywords as for ``interpolate``. The result has the ``table`` of the ranking,
    ``best_method`` and its ``accuracy``.
    """
    call = Call(compare, locals())
    chosen = [seeded(_named(method), seed) for method in methods]
    with call.job() as job:
        folding = Folding(scheme, folds)
        records = call.records(boreholes=boreholes)
        options = MapOptions.of(call, boreholes=boreholes)
        found = make_ranking(job, records, chosen, options, folding, write_comparison)
        return call.result(found.best, table=call.table("output", found.table))


def _named(method: Estimator | str) -> Estimator:
    if not isinstance(method, str):
        return as_method(method)
    require_choice("The method", method, METHODS)
    return METHODS[method]()
