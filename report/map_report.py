"""The report on an interpolated map: how accurate it is, what it shows, and how it was made."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ..core import Feedback, Learnt, NearestNeighbour
from ..core.base.arrays import Floats
from ..core.base.summary import Table, counted
from ..core.simulation.shares import estimate_shares
from ..core.validation.cross import Validation, validate
from ..core.validation.reach import find_reach
from ..core.validation.scores import margin
from ..core.validation.trial import plan_trial
from ..jobs.mapping.interpolate import MapResult
from ..jobs.mapping.plan import levels_meet_samples
from ..jobs.reporting import about, between, percent
from . import cautions, field_work, outcrops, picks
from .areas import area_table
from .covariates import CovariateAccount
from .model import add_model
from .old_map import OldMapAccount
from .page import Page, signature
from .pictures.change import add_change
from .pictures.maps import add_maps
from .reach import add_reach, far_parts
from .scores import add_calibration, add_confusion
from .tops import add_tops

FEWEST_TO_VALIDATE = 5
"""Locations or, in 3-D, boreholes."""

_SHARES_KEPT = (
    "Each keeps its expected share, so some cells do not show their most probable class. The "
    "stated accuracy is that of this map."
)
_HONOURED = (
    "They show what was seen in them, and not the method's estimate. The stated accuracy takes no "
    "credit for that: it is the method's, at samples that were left out."
)


def write_map_report(
    result: MapResult, path: Path, feedback: Feedback, command: str
) -> Validation | None:
    """Validate the map and write its page, which ends with the ``command`` that repeats it.

    Returns the expected scores, or None if there are too few samples to tell.
    """
    survey = result.plan.survey
    page = Page(f"Map of “{survey.field_name}”", _subtitle(result))
    validation, reach, bounds, covariates = None, None, None, CovariateAccount(result)
    if not levels_meet_samples(result.plan.domain.grid, survey.samples.coords):
        verdict = "The accuracy of this map is unknown: no sample lies between its levels."
        concerns = []
    elif survey.samples.holes.max() + 1 >= FEWEST_TO_VALIDATE:
        targets = result.plan.targets()
        hidden = covariates.hidden
        known = result.rerun.tests(targets, result.seed, repr(hidden)) if result.rerun else Learnt()
        validation, nearest = _validated(result, targets, hidden, known, feedback.part(0, 0.8))
        scope = outcrops.scope(result.plan.domain) + field_work.scope(result)
        scope += picks.scope(result.tops)
        verdict = _verdict(validation, nearest, scope)
        concerns = _concerns(result, validation, nearest)
        if len(survey.legend) > 1:
            shares = partial(estimate_shares, survey.samples, targets, feedback.part(0.8, 0.85))
            bounds = known.learn("shares", lambda: shares().interval)
            reach = find_reach(validation)
            concerns += far_parts(reach, survey.unit)
    else:
        places = "boreholes" if survey.samples.dimensions == 3 else "sample locations"
        places = "features" if survey.samples.has_outcrops else places
        verdict = (
            f"The accuracy of this map is unknown: measuring it takes at least "
            f"{FEWEST_TO_VALIDATE} {places}."
        )
        concerns = []
    feedback.conclude(quality=verdict)
    page.lead(verdict)
    old = survey.samples.knowledge.old_map
    update = None if old is None else OldMapAccount(result, old)
    if update is not None:
        feedback.conclude(quality=(verdict := update.verdict(validation)))
        page.lead(verdict)
        concerns += update.concerns(validation)
    concerns += covariates.measure(validation, feedback.part(0.85, 0.9))
    concerns += cautions.rare_classes(survey.samples)
    page.warnings([*result.warnings, *cautions.logged(concerns, feedback)])

    page.heading("The map")
    if result.preview.model is None:
        add_maps(page, result)
    else:
        add_model(page, result, result.preview.model)
    feedback.step(0.96)
    page.table(area_table(result, bounds), colours=result.plan.legend.colours)
    field_work.add_corrections(page, result)
    if result.change is not None:
        add_change(page, result, result.change)
    if update is not None:
        update.add_to(page)
    if result.tops is not None:
        add_tops(page, result, result.tops)
    covariates.add_to(page)
    if validation is not None and reach is not None:
        page.heading("How far the samples reach")
        add_reach(page, reach, validation.majority[0], survey.unit, feedback)
        _add_validation(page, result, validation)
    feedback.step(0.99)
    page.heading("How the map was made")
    page.table(_settings(result))
    for table in result.model.describe():
        page.table(table.in_unit(survey.unit))
    page.paragraph("To make it again, run this in Python:")
    page.code(command)
    page.write(path)
    return validation


def _validated(
    result: MapResult,
    targets: Floats,
    hidden: Sequence[Sequence[int]],
    known: Learnt,
    feedback: Feedback,
) -> tuple[Validation, Validation | None]:
    """Put the method, and nearest neighbour if it is another, through the same folds."""
    samples = result.plan.survey.samples
    trial = plan_trial(samples, targets, seed=result.seed, feedback=feedback.part(0.0, 0.1))
    if known.is_kept:
        feedback.info("The samples are those of the previous edition, so its tests still hold.")
    else:
        feedback.info(f"Testing the map for its report, in {counted(len(trial.folds), 'fold')}.")
    part = feedback.part(0.1, 0.9)
    validation = validate(
        result.model, trial, result.threads, part, result.rule, hidden, result.decision, known
    )
    if result.model.is_baseline:
        return validation, None
    nearest, part, known = NearestNeighbour(), feedback.part(0.92, 1.0), known.part("nearest")
    if not known.is_kept:
        nearest.fit_samples(samples, feedback.part(0.9, 0.92, quiet=True))
        if samples.dimensions == 3:  # one number, which would take longer than our own folds
            nearest.set_params(vertical_ratio=nearest.anisotropy_.vertical_ratio)
    return validation, validate(nearest, trial, result.threads, part, known=known)


def _verdict(validation: Validation, nearest: Validation | None, scope: str) -> str:
    label, share = validation.majority
    rival = "Calling"
    if nearest is not None:
        rival = f"Nearest neighbour would get {percent(nearest.accuracy)}, and calling"
    return (
        f"Expect this map to show the right class in {about(validation.accuracy)} of its "
        f"cells (95% interval: {between(validation.interval)}).{scope} {rival} everything "
        f"{label}, the commonest class, would get {percent(share)}."
    )


def _concerns(result: MapResult, validation: Validation, nearest: Validation | None) -> list[str]:
    trial = validation.trial
    concerns = [
        *cautions.no_structure(validation),
        *cautions.layout(trial, result.plan.survey.unit),
        *outcrops.lone_classes(trial.samples),
        *outcrops.typical_places(result.plan.domain, trial.samples),
    ]
    if nearest is not None:
        noise = margin(nearest.right - validation.right, trial.weights, trial.blocks)
        if nearest.accuracy - validation.accuracy > noise + 1e-9:
            concerns.append(
                "Nearest neighbour clearly beats this method on these samples. “Compare methods” "
                "ranks them all."
            )
    return concerns


def _add_validation(page: Page, result: MapResult, validation: Validation) -> None:
    trial = validation.trial
    page.heading("Which classes are confused")
    add_confusion(page, validation, result.plan.survey.legend.colours)

    page.heading("Can the probabilities be trusted?")
    add_calibration(page, validation)

    page.heading("How the accuracy was measured")
    page.paragraph(cautions.how_tested(trial, result.plan.survey.unit))


def _subtitle(result: MapResult) -> str:
    survey = result.plan.survey
    samples = counted(len(survey.samples), "sample")
    if survey.samples.has_outcrops:
        samples += f" from {counted(int(survey.samples.holes.max()) + 1, 'feature')}"
    elif survey.samples.dimensions == 3:
        samples += f" in {counted(int(survey.samples.holes.max()) + 1, 'borehole')}"
    classes = counted(len(survey.legend), "class", "classes")
    return signature(samples, classes, result.model.title)


def _settings(result: MapResult) -> Table:
    grid, rule = result.plan.domain.grid, result.rule
    unit = f" {grid.crs.unit}" if grid.crs else ""
    rows = [
        ("Method", result.model.title),
        ("In Python", repr(result.model)),
        ("CRS", grid.crs.name if grid.crs else "None"),
        ("Grid", f"{grid.columns:,} × {grid.rows:,} cells of {grid.cell_width:g}{unit}"),
    ]
    if grid.levels:
        rows.append(("Levels", f"{grid.depth:,}, from {grid.levels[0]:g} to {grid.levels[-1]:g}"))
    if result.plan.ground_origin:
        rows.append(("Ground", f"It is {result.plan.ground_origin}. Cells above it are nodata."))
    if result.set_aside:
        rows.append(("Holes set aside", "; ".join(result.set_aside)))
    if result.decision.bonus:
        rows.append(("Classes", _SHARES_KEPT))
    if result.honours_samples:
        rows.append(("Cells with samples", _HONOURED))
    zone = f"Where the mapped class has a probability {rule.limit}"
    return Table("Settings", ("Setting", "Value"), [*rows, ("Uncertainty zone", zone)])
