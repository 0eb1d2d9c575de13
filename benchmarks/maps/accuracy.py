"""Score every method on a folder of cases, beside the peers' scores if it has a ``peers.csv``.

    python benchmarks/maps/accuracy.py CASES_FOLDER [--methods auto nearest] [--means]
    python benchmarks/maps/accuracy.py CASES_FOLDER --shortcut

A case is ``NAME.train.csv`` and ``NAME.test.csv``, with the columns x, y, class and any number of
``cov_*``. ``draw_cases.py`` makes such folders. A method that takes covariates is scored without
them, and again with them under the name ``METHOD_covariates``.
"""

from __future__ import annotations

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from catfield.core import Auto, Feedback, cross_validate
from catfield.core.base.arrays import Array, Floats
from catfield.core.estimator import Estimator
from catfield.core.methods import METHODS
from catfield.core.samples import Samples

# Quantised kriging needs a measured quantity, and the cases have only classes.
CHOICES = [
    name
    for name, method in METHODS.items()
    if name != "quantisedkriging" and not method.needs_boreholes
]
WITH_COVARIATES = "_covariates"


class Points(NamedTuple):
    coords: Floats
    labels: Array
    covariates: Floats


class Score(NamedTuple):
    accuracy: float
    """In percent."""
    brier: float
    """Summed over the classes. A class that the samples lack adds 1."""
    calibration: float
    """|accuracy − mean top probability|, weighted over ten equal bins of top probability."""


Scores = dict[str, dict[str, Score]]
"""By method, then by case."""


def read_points(path: Path) -> Points:
    """Read one half of a case."""
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    table = np.array(rows)
    cells = table[:, [name.startswith("cov_") for name in header]]
    covariates = np.where(cells == "", "nan", cells).astype(float)
    coords = table[:, [header.index("x"), header.index("y")]].astype(float)
    return Points(coords, table[:, header.index("class")], covariates)


def read_cases(folder: Path) -> dict[str, tuple[Points, Points]]:
    """Return the samples and the test points of each case, by its name."""
    names = sorted(path.name.removesuffix(".train.csv") for path in folder.glob("*.train.csv"))
    if not names:
        raise SystemExit(f"{folder} holds no *.train.csv files.")
    return {
        name: (read_points(folder / f"{name}.train.csv"), read_points(folder / f"{name}.test.csv"))
        for name in names
    }


def read_peers(path: Path) -> Scores:
    """Return the scores in ``peers.csv``, with NaN for those left blank; none without the file."""
    peers: Scores = defaultdict(dict)
    if path.exists():
        with path.open(newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                figures = (float(row[column] or "nan") for column in ("accuracy", "brier", "ece"))
                peers[f"peer {row['peer']}"][row["case"]] = Score(*figures)
    return peers


def score(method: Estimator, train: Points, test: Points, *, covariates: bool) -> Score:
    """Fit to ``train`` and score on ``test``."""
    method.fit(train.coords, train.labels, train.covariates if covariates else None)
    probabilities = method.predict_proba(test.coords, test.covariates if covariates else None)
    truth = test.labels[:, None] == method.classes_
    right = truth[np.arange(len(truth)), probabilities.argmax(axis=1)]
    top = probabilities.max(axis=1)
    brier = ((probabilities - truth) ** 2).sum(axis=1) + ~truth.any(axis=1)
    excess = np.bincount(np.minimum(top * 10, 9).astype(int), right - top)
    return Score(100 * right.mean(), brier.mean(), np.abs(excess).sum() / len(top))


def score_all(names: list[str], cases: dict[str, tuple[Points, Points]]) -> Scores:
    """Score the methods on every case."""
    scores: Scores = defaultdict(dict)
    for name in names:
        for case, (train, test) in cases.items():
            scores[name][case] = score(METHODS[name](), train, test, covariates=False)
            if "covariates" in METHODS[name].accepts and train.covariates.size:
                with_them = score(METHODS[name](), train, test, covariates=True)
                scores[name + WITH_COVARIATES][case] = with_them
    return scores


def worst_gap(name: str, scores: dict[str, Score], peers: Scores) -> str:
    """Return the least lead in accuracy over a case's best peer that had no more to go on."""
    rivals = [
        cases
        for peer, cases in peers.items()
        if name.endswith(WITH_COVARIATES) or not peer.endswith(WITH_COVARIATES)
    ]
    gaps = [
        (own.accuracy - cases[case].accuracy, case)
        for case, own in scores.items()
        for cases in rivals
        if case in cases
    ]
    return "{:+.1f} ({})".format(*min(gaps)) if gaps else ""


def print_table(header: list[str], rows: list[list[str]]) -> None:
    """Print a Markdown table whose columns line up."""
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    for row in (header, ["-" * width for width in widths], *rows):
        print("| " + " | ".join(map(str.ljust, row, widths)) + " |")
    print()


class Afresh(Auto):
    """The automatic method without its shortcut: every fold fits its own kernel."""

    def refit(self, samples: Samples, feedback: Feedback | None = None) -> Afresh:
        return self.clone().fit_samples(samples, feedback)


def measure_shortcut(cases: dict[str, tuple[Points, Points]]) -> None:
    """Print how far the automatic method's stated accuracy lies from the true one."""
    accuracies = []
    for train, test in cases.values():
        stated = [
            100 * cross_validate(method, train.coords, train.labels, targets=test.coords).accuracy
            for method in (Auto(), Afresh())
        ]
        accuracies.append([*stated, score(Auto(), train, test, covariates=False).accuracy])
    kept, afresh, true = np.transpose(accuracies)
    gaps = {
        "Kernel kept − fitted in each fold": kept - afresh,
        "Kernel kept − true": kept - true,
        "Fitted in each fold − true": afresh - true,
    }
    rows = [
        [name, *(f"{x:.2f}" for x in (gap.mean(), gap.std() / len(gap) ** 0.5, abs(gap).mean()))]
        for name, gap in gaps.items()
    ]
    print_table(["Accuracy (points)", "Mean", "Standard error", "Mean absolute"], rows)


def main() -> None:
    """Print each case's accuracies, then the means."""
    parser = argparse.ArgumentParser(description="Score the methods on a folder of cases.")
    parser.add_argument("cases", type=Path, help="folder of NAME.train.csv and NAME.test.csv")
    parser.add_argument("--methods", nargs="+", choices=CHOICES, default=CHOICES)
    parser.add_argument("--means", action="store_true", help="leave out the table of cases")
    parser.add_argument("--shortcut", action="store_true", help="check auto's validation instead")
    arguments = parser.parse_args()

    cases, peers = read_cases(arguments.cases), read_peers(arguments.cases / "peers.csv")
    if arguments.shortcut:
        measure_shortcut(cases)
        return
    ours = score_all(arguments.methods, cases)
    everyone = {**ours, **peers}
    if not arguments.means:
        rows = [
            [case, *(f"{s[case].accuracy:.1f}" if case in s else "" for s in everyone.values())]
            for case in cases
        ]
        print_table(["Case", *everyone], rows)

    rows = []
    for name, scores in everyone.items():
        means = np.mean(list(scores.values()), axis=0)
        figures = [
            f"{mean:.{places}f}".replace("nan", "") for mean, places in zip(means, (2, 4, 4))
        ]
        gap = worst_gap(name, scores, peers) if name in ours else ""
        rows.append([name, str(len(scores)), *figures, gap])
    header = ["Method", "Cases", "Accuracy", "Brier", "Calibration error", "Worst gap to a peer"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
