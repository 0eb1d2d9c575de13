"""The main job: samples in, rasters out.

Records -> Plan (samples, legend, grid) -> method.fit -> tiles -> products -> files -> report
"""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ...core.analysis.decision import MOST_PROBABLE, Decision, require_decision
from ...core.analysis.products import Tally, ZoneRule
from ...core.base.arrays import Flags
from ...core.base.checks import require_count
from ...core.base.engine import interruptible
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.estimator import Estimator
from ...core.learnt import Learnt
from ...core.methods import METHODS
from ...core.validation.scores import Scores
from ..features import Features
from ..job import Job
from ..reading.inputs import Records
from ..reading.map_options import MapOptions
from ..reporting import REPORT, Reporter, percent, try_report
from ..storage.accuracy import note_accuracy
from ..storage.rasters import layout
from ..storage.rasters.tiles import Preview
from ..storage.surfaces.strata import Strata
from .editions.change import Change
from .editions.keeping import Keeping
from .editions.rerun import Rerun
from .honouring import HonouredCells
from .plan import Plan, plan_map
from .prediction import Prediction
from .set_aside import without_holes
from .shares import warn_of_lost_classes
from .tops import Tops, check_outputs
from .volumes import Volumes


@dataclass(frozen=True)
class MapResult:
    """A finished map.

    Attributes:
        model: the method, fitted to ``plan.survey.samples``.
        volumes: the sums over the map.
        outputs: the files written, by the names of their parameters.
        threads: how many threads the user allows for further work, such as validation.
        seed: for the folds of that validation.
        honours_samples: whether the cells that hold samples show them, and not the method.
        decision: how each cell's class was chosen from its probabilities.
        accuracy: the expected share of the map that is right, if a report measured it.
        interval: its 95% interval.
        tops: the surfaces of a ground model.
        strata: the same, if its classes follow them.
        contours: those of the tops, if they were asked for.
        set_aside: the holes that shaped nothing.
        change: from the previous edition.
        kept: what was kept of that, in words.
        new_samples: flags those that it did not have.
        rerun: what its report found.
    """

    plan: Plan
    model: Estimator
    rule: ZoneRule
    volumes: Volumes
    preview: Preview
    warnings: tuple[str, ...]
    outputs: dict[str, Path]
    threads: int
    seed: int
    honours_samples: bool = False
    decision: Decision = field(default_factory=Decision)
    accuracy: float | None = None
    interval: tuple[float, float] | None = None
    tops: Tops | None = None
    strata: Strata | None = None
    contours: Features | None = None
    set_aside: tuple[str, ...] = ()
    change: Change | None = None
    kept: str = ""
    new_samples: Flags | bool = False
    rerun: Rerun | None = None

    @property
    def tally(self) -> Tally:
        """Its areas are in square metres or, without a CRS, in square map units."""
        return self.volumes.tally


def make_map(
    job: Job,
    records: Records,
    method: Estimator,
    options: MapOptions,
    reporter: Reporter[MapResult, Scores | None],
    *,
    tile_size: int | None = None,
    contoured: bool = False,
) -> MapResult:
    """Map the records with a copy of the method. The reporter also validates the map."""
    end = 0.5 if job.wants(REPORT) else 1.0
    mapping = job.feedback.part(0.0, end)

    records, set_aside = without_holes(records, options.set_aside, mapping)
    plan = _planned(job, records, method, options, mapping.part(0.0, 0.05))
    extras = layout.extra_products(method.extra_outputs, plan.survey.samples)
    writer = plan.writer(job, options.zone, extras)
    old_map = plan.survey.samples.knowledge.old_map
    lacks_old_map = old_map is None and "old_map" in method.accepts  # which the fit refuses
    change = None if lacks_old_map else Change.of(job, plan)
    keeping = Keeping(plan, options.relearn, mapping)
    model = _fitted(method, plan, keeping.known, mapping.part(0.05, 0.25))
    _describe(model, plan, job)
    keeping.done(model)
    memory = keeping.metadata(model, plan.legend)
    plan = _in_order(plan, model)
    honoured = _honoured(plan, mapping.part(0.25, 0.25)) if options.honour_samples else None
    tops = Tops.of(model, plan, job.workers, mapping.part(0.25, 0.3))
    writer = replace(writer, legend=plan.legend, surfaces=tops.carried() if tops else {})
    domain = plan.domain.reading_only(model.used_covariates())
    rerun, buried = Rerun(plan, model), tops is not None and tops.buried
    unmoved = rerun.unmoved(options.honour_samples, buried)
    writer = replace(writer, memory={layout.CLASSES: memory, layout.PROBABILITY: rerun.marks})
    tiles = Prediction(model, domain, honoured, buried=buried, unmoved=unmoved)
    decided = 0.3 if options.decision == MOST_PROBABLE else 0.6
    decision = writer.decide(options.decision, tiles, job.workers, mapping.part(0.3, decided))
    tiles, writing = (
        replace(tiles, corrections=plan.corrections),
        mapping.part(decided, 0.95 if tops else 1.0),
    )
    with change.watching() if change else nullcontext() as watcher:
        tally, preview = writer.write(tiles, job.workers, writing, tile_size, decision, watcher)
    if change is not None:
        change.write(writing.part(1.0, 1.0))
        if plan.previous or not job.wants(REPORT):  # which says it of an old map
            job.feedback.conclude(made=change.summary(tally.total_area))
    strata = contours = None
    if tops is not None:
        tops.write(job, plan.survey.field_name, plan.legend, mapping.part(0.95, 1.0))
        strata = tops.strata(plan.legend)
        contours = tops.grids.contours(mapping) if contoured else None
    zone = f"The uncertainty zone covers {percent(tally.zone_share)} of the map."
    job.feedback.conclude(made=zone)
    volumes = Volumes.of(plan, tally, preview.model, strata, follow=not decision.bonus)
    volumes.log(plan, job.feedback)
    warn_of_lost_classes(plan, volumes.tally, job.feedback)

    result = MapResult(
        plan=plan,
        model=model,
        rule=options.zone,
        volumes=volumes,
        preview=preview,
        warnings=job.warnings,
        outputs=job.staging.outputs,
        threads=job.workers.count,
        seed=options.seed,
        honours_samples=honoured is not None,
        decision=decision,
        tops=tops,
        strata=None if decision.bonus else strata,
        contours=contours,
        set_aside=set_aside,
        change=change if plan.previous else None,
        kept=keeping.account,
        new_samples=keeping.new,
        rerun=rerun,
    )
    if job.wants(REPORT) and len(job.staging.outputs) > 1:
        job.feedback.step()
        job.staging.settle()
        job.feedback.info("The rasters are whole and in place. A cancel now loses only the report.")
    scores = try_report(job, reporter, result, job.feedback.part(end, 1.0))
    rerun.store(job, scores is not None)
    if scores:
        note_accuracy(job.staging, scores.accuracy, scores.interval)
    job.feedback.step(1.0)
    result = replace(result, warnings=job.warnings)
    return replace(result, accuracy=scores.accuracy, interval=scores.interval) if scores else result


def seeded(method: Estimator, seed: int | None) -> Estimator:
    """Return a copy of the method with the run's seed, if there is one and the method takes it."""
    if seed is None or "seed" not in method.get_params():
        return method
    return method.clone().set_params(seed=seed)


def _planned(
    job: Job, records: Records, method: Estimator, options: MapOptions, feedback: Feedback
) -> Plan:
    """Refuse what the method cannot do, then clean the samples and lay out the grid."""
    require_count("SEED", options.seed, 0)
    require_decision(options.decision)
    method.require_accepted(**options.offered(records))
    _check_extra_outputs(job, method)
    check_outputs(job, method)
    cut = method.cuts_numbers
    if cut and options.breaks is None:
        options = replace(options, breaks=method.get_params()["breaks"])
    plan = interruptible(partial(plan_map, records, options, job.gis, cut=cut), feedback)
    plan.log_grid(feedback)
    return plan


def _check_extra_outputs(job: Job, method: Estimator) -> None:
    """Refuse an output that only another method writes."""
    own = {output.name for output in method.extra_outputs}
    for other in METHODS.values():
        for output in other.extra_outputs:
            parameter = layout.extra_parameter(output.name)
            if output.name not in own and job.wants(parameter):
                raise CatfieldError(
                    f"Only {other.title.lower()} writes `{parameter}`. Leave it out."
                )


def _in_order(plan: Plan, model: Estimator) -> Plan:
    """Return the plan with a legend that has the model's packages."""
    packages, corrections = model.decision_.packages, plan.corrections
    return replace(
        plan,
        survey=replace(plan.survey, legend=plan.survey.legend.in_packages(packages)),
        corrections=corrections and replace(corrections, legend=plan.legend.in_packages(packages)),
    )


def _honoured(plan: Plan, feedback: Feedback) -> HonouredCells | None:
    samples = plan.survey.samples
    if not samples.sure.any():
        return None
    sure = samples if samples.sure.all() else samples.take(samples.sure)
    return interruptible(partial(HonouredCells.of, sure, plan.domain), feedback)


def _fitted(method: Estimator, plan: Plan, known: Learnt | None, feedback: Feedback) -> Estimator:
    fit = partial(method.clone().fit_samples, plan.survey.samples)
    return interruptible(
        partial(fit, known=known) if known and method.keeps_learnt else fit, feedback
    )


def _describe(model: Estimator, plan: Plan, job: Job) -> None:
    """Log what was learnt. The fitted ranges and weights are left to the report, if one follows."""
    for table in model.describe():
        if not (table.has_ranges and job.wants(REPORT)):
            job.feedback.info("\n".join(table.in_unit(plan.survey.unit).lines()))
