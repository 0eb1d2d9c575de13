"""The main job: samples in, rasters out. Both doors call ``make_map``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..core.analysis.products import Tally, ZoneRule
from ..core.base.checks import require_count
from ..core.base.engine import Workers, interruptible
from ..core.base.errors import CatfieldError
from ..core.base.feedback import Feedback, Recorder
from ..core.estimator import Estimator
from ..core.methods.kriging.quantised_kriging import QuantisedKriging
from ..core.validation.scores import Scores
from .rasters import layout
from .rasters.staging import Staging
from .rasters.tiles import Preview
from .rasters.writing import MapWriter
from .reporting import REPORT, try_report
from .space.gis import Gis
from .survey.inputs import MapOptions, Records
from .survey.plan import Plan, plan_map
from .survey.prediction import Prediction


@dataclass(frozen=True)
class MapResult:
    """A finished map.

    Attributes:
        model: the method, fitted to ``plan.survey.samples``.
        tally: areas are in square metres or, without a CRS, in square map units.
        outputs: the files written, by the names of their parameters.
        threads: how many threads the user allows for further work, such as validation.
        seed: for the folds of that validation.
        accuracy: the expected share of the map that is right, if a report measured it.
        interval: its 95% interval.
    """

    plan: Plan
    model: Estimator
    rule: ZoneRule
    tally: Tally
    preview: Preview
    warnings: tuple[str, ...]
    outputs: dict[str, Path]
    threads: int
    seed: int
    accuracy: float | None = None
    interval: tuple[float, float] | None = None


Reporter = Callable[[MapResult, Path, Feedback], "Scores | None"]
"""Validates a map, writes its report to the path, and returns its expected scores."""


def make_map(
    records: Records,
    method: Estimator,
    options: MapOptions,
    gis: Gis,
    staging: Staging,
    workers: Workers,
    feedback: Feedback,
    reporter: Reporter,
    tile_size: int | None = None,
) -> MapResult:
    """Plan the map, fit a copy of the method, and write the outputs that ``staging`` names."""
    recorder = Recorder(feedback)
    require_count("SEED", options.seed, 0)
    method.check_covariates(len(options.covariates))
    cut = isinstance(method, QuantisedKriging)
    if isinstance(method, QuantisedKriging) and options.breaks is None:
        options = replace(options, breaks=method.breaks)
    if layout.ESTIMATE in staging.outputs and not cut:
        raise CatfieldError(f"Only quantised kriging writes {layout.ESTIMATE}. Leave it out.")
    end = 0.5 if REPORT in staging.outputs else 1.0
    with staging:
        planning = partial(plan_map, records, options, gis, cut=cut)
        plan = interruptible(planning, recorder.part(0.0, 0.05 * end))
        plan.log_grid(recorder)
        survey, extras = plan.survey, {}
        if cut and survey.samples.values is not None:
            values = survey.samples.values
            extras[layout.ESTIMATE] = layout.estimate_product(values.min(), values.max())
        writer = MapWriter(
            gis, staging, plan.domain.grid, survey.field_name, survey.legend, options.zone, extras
        )
        fitting = partial(method.clone().fit_samples, survey.samples)
        model = interruptible(fitting, recorder.part(0.05 * end, 0.25 * end))
        for table in model.describe():
            recorder.info("\n".join(table.in_unit(survey.unit).lines()))
        source = Prediction(model, plan.domain)
        tally, preview = writer.write(source, workers, recorder.part(0.25 * end, end), tile_size)
        recorder.info(f"The uncertainty zone covers {tally.zone_share:.0%} of the map.")
        warnings, outputs = (*records.warnings, *recorder.warnings), dict(staging.outputs)
        result = MapResult(
            plan,
            model,
            options.zone,
            tally,
            preview,
            warnings,
            outputs,
            workers.count,
            options.seed,
        )
        scores = try_report(partial(reporter, result), staging, outputs, feedback.part(end, 1.0))
        feedback.step(1.0)
    return replace(result, accuracy=scores.accuracy, interval=scores.interval) if scores else result
