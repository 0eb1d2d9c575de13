"""The sections that show ``Scores``, whether from cross-validation or from a reference."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.base.arrays import Floats
from ..core.base.summary import Table
from ..core.validation.scores import Scores
from ..jobs.reporting import percent
from .figures import BLUE, MUTED
from .page import Page

TWO_ACCURACIES = (
    "Producer's accuracy: how much of the class on the ground the map finds. User's accuracy: "
    "where the map shows the class, how often it is right."
)

_MOST_CLASSES_IN_MATRIX = 20
_MOST_LETTERS_IN_HEADER = 75
_WELL_CALIBRATED = 0.05


def add_confusion(page: Page, scores: Scores, colours: Sequence[str] = ()) -> None:
    """Add the confusion matrix, and each class's producer's and user's accuracy."""
    labels = [str(label) for label in scores.classes]
    shares = scores.confusion
    columns = (
        labels,
        *([percent(share, 1) for share in shares.sum(axis=axis)] for axis in (1, 0)),
        map(percent, scores.producers_accuracy),
        map(percent, scores.users_accuracy),
    )
    page.table(
        Table(
            "Accuracy of each class",
            ("Class", "Observed", "Mapped", "Producer's accuracy", "User's accuracy"),
            list(zip(*columns)),
            f"{TWO_ACCURACIES} Both are rough for a class with few samples.",
        ),
        colours=colours,
    )
    add_matrix(page, scores, colours)


def add_matrix(page: Page, scores: Scores, colours: Sequence[str]) -> None:
    """Add the confusion matrix."""
    labels, shares = [str(label) for label in scores.classes], scores.confusion
    shown = np.sort(np.argsort(-shares.sum(axis=1), kind="stable")[:_MOST_CLASSES_IN_MATRIX])
    page.table(
        _matrix(labels, shares, shown.tolist()),
        colours=[colours[index] for index in shown] if colours else (),
        marked=[(row, row + 1) for row in range(len(shown))],
    )


def add_calibration(page: Page, scores: Scores) -> None:
    """Add the Brier score, the reliability diagram, and the accuracy in and out of the zone."""
    share, probability, accuracy = scores.reliability
    stated = float(np.sum(share * probability))
    if scores.calibration_error <= _WELL_CALIBRATED:
        verdict = "The probabilities can be taken at their word."
    elif abs(stated - scores.accuracy) <= _WELL_CALIBRATED:
        verdict = "The probabilities are right on average, but rough in detail."
    else:
        verdict = f"The probabilities are too {'bold' if stated > scores.accuracy else 'modest'}."
    page.paragraph(
        f"{verdict} In the tests the mapped class had a mean probability of {percent(stated)}, and "
        f"was right {percent(scores.accuracy)} of the time."
    )

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        axes.plot([0, 100], [0, 100], color=MUTED, linewidth=0.8, linestyle="--")
        # A bin with next to no tests lands anywhere, and would only distract.
        solid = share >= 0.01
        x, y = 100 * probability[solid], 100 * accuracy[solid]
        axes.plot(x, y, color=BLUE, linewidth=1)
        axes.scatter(x, y, 8 + 350 * share[solid], BLUE, zorder=3, clip_on=False)
        axes.text(4, 94, "too modest", color=MUTED, fontsize=8)
        axes.text(97, 4, "too bold", color=MUTED, fontsize=8, ha="right")
        axes.set(xlim=(0, 100), ylim=(0, 100), aspect="equal")
        axes.set(xlabel="Probability of the mapped class (%)", ylabel="How often it was right (%)")

    observed = scores.confusion.sum(axis=1)
    rows = [
        ("Brier score", f"{scores.brier:.3f}"),
        ("… of the classes' shares alone", f"{1 - np.sum(observed**2):.3f}"),
        ("Calibration error", f"{scores.calibration_error:.3f}"),
    ]
    note = (
        "Lower is better. The Brier score is the squared error of all the probabilities, from 0 "
        "to 2. The calibration error is the mean distance of the dots from the diagonal."
    )
    caption = (
        "Reliability: truthful probabilities lie on the diagonal. Larger dots hold more tests."
    )
    with page.row():
        page.figure(draw, caption, (3.9, 3.7))
        with page.column():
            page.table(_zone_table(scores))
            page.table(Table("Scores of the probabilities", ("Score", "Value"), rows, note))


def _zone_table(scores: Scores) -> Table:
    rows = [
        ("Outside the zone", percent(1 - scores.zone_share), percent(scores.accuracy_outside_zone)),
        ("Inside it", percent(scores.zone_share), percent(scores.accuracy_in_zone)),
    ]
    return Table("The uncertainty zone", ("Where", "Share of tests", "Accuracy"), rows)


def _matrix(labels: list[str], shares: Floats, shown: list[int]) -> Table:
    note = "Rows are what was observed, and columns what was mapped. The shaded cells are right."
    names = [labels[index] for index in shown]
    header = names
    if sum(map(len, names)) > _MOST_LETTERS_IN_HEADER:
        header = [chr(ord("A") + position) for position in range(len(names))]
        names = [f"{letter}: {name}" for letter, name in zip(header, names)]
    if len(shown) < len(labels):
        note += f" Only the {len(shown)} commonest of {len(labels):,} classes are shown."
    rows = [
        (name, *(percent(share, 1)[:-1] if share else "" for share in shares[index, shown]))
        for name, index in zip(names, shown)
    ]
    return Table("Confusion matrix, in percent of the whole", ("Observed", *header), rows, note)
