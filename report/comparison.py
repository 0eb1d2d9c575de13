"""The report that ranks methods."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..core.base.feedback import Feedback
from ..core.base.summary import Table, counted, listed
from ..core.validation.comparison import Standing
from ..jobs.mapping.compare import Ranking
from ..jobs.reporting import between, percent
from . import cautions
from .figures import BLUE, FAINT, MUTED, plain
from .page import Page, signature


def write_comparison(result: Ranking, path: Path, feedback: Feedback, command: str) -> None:
    """Write the page. ``command`` repeats the run."""
    standings, survey, warnings = result.standings, result.survey, result.warnings
    best, unit = standings[0].validation, survey.unit
    counts = counted(len(survey.samples), "sample"), counted(len(survey.legend), "class", "classes")
    page = Page(f"Methods compared on “{survey.field_name}”", signature(*counts))
    page.lead(result.verdict)
    concerns = [*cautions.no_structure(best), *cautions.layout(best.trial, unit)]
    page.warnings([*warnings, *cautions.logged(concerns, feedback)])

    page.heading("The ranking")
    page.table(_ranking(standings), marked=[(0, 2)])
    _add_plot(page, standings)
    found = np.array([standing.validation.producers_accuracy for standing in standings])
    rows = [(label, *map(percent, row)) for label, row in zip(survey.legend.labels, found.T)]
    page.table(
        Table(
            "How much of each class each method finds (producer's accuracy)",
            ("Class", *(standing.name for standing in standings)),
            rows,
        ),
        colours=survey.legend.colours,
    )

    page.heading("How the methods were tested")
    page.paragraph(f"All had the same folds. {cautions.how_tested(best.trial, unit)}")
    if survey.covariates:
        users = [standing.name for standing in standings if "covariates" in standing.method.accepts]
        names = [band.name for band in survey.covariates]
        page.paragraph(f"Covariates: {listed(names, 20)}. Used by: {listed(users) or 'none'}.")
    page.heading("To run this again")
    page.code(command)
    page.write(path)


def _ranking(standings: Sequence[Standing]) -> Table:
    rows = [
        (
            place,
            standing.name,
            percent(standing.validation.accuracy, 1),
            between(standing.validation.interval),
            f"{100 * standing.behind:.1f} ± {100 * standing.noise:.1f}" if place > 1 else None,
            _against_the_best(standing) if place > 1 else "",
            f"{standing.validation.brier:.3f}",
            f"{standing.validation.calibration_error:.3f}",
        )
        for place, standing in enumerate(standings, 1)
    ]
    return Table(
        "Expected accuracy of each method's map",
        (
            "",
            "Method",
            "Accuracy",
            "95% interval",
            "Points behind",
            "Verdict",
            "Brier score",
            "Calibration error",
        ),
        rows,
        "The methods face the same tests, so a difference is known more closely than either "
        "accuracy. Among methods within noise, prefer the lowest Brier score: its probabilities "
        "are the best. The first of many close methods owes a little of its figure to luck.",
    )


def _against_the_best(standing: Standing) -> str:
    return "within\N{NO-BREAK SPACE}noise" if standing.within_noise else "worse"


def _add_plot(page: Page, standings: Sequence[Standing]) -> None:
    label, share = standings[0].validation.majority

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for row, standing in enumerate(standings):
            colour = BLUE if standing.within_noise else MUTED
            axes.plot(100 * np.array(standing.validation.interval), [row, row], color=colour)
            axes.plot(100 * standing.validation.accuracy, row, "o", color=colour)
        axes.axvline(100 * share, color=MUTED, linestyle="--", linewidth=0.8)
        axes.set_yticks(range(len(standings)))
        axes.set_yticklabels([plain(standing.name) for standing in standings])
        axes.set(ylim=(len(standings) - 0.5, -0.5), xlabel="Expected accuracy (%)")
        axes.grid(axis="x", color=FAINT, linewidth=0.5)

    caption = (
        "Accuracy with its 95% interval. Blue methods are the best or within noise of it. The "
        f"dashed line is for calling everything {label}."
    )
    page.figure(draw, caption, (8.0, 0.8 + 0.3 * len(standings)))
