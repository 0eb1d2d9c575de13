"""Measure how much of the loss from wrong labels is won back by marking them as doubtful.

    python benchmarks/confidence.py CASES_FOLDER [CASES_FOLDER...] [--seed 0]

The cases are as for ``accuracy.py``. A wrong label is any other class, by its share of the samples.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from catfield.benchmarks.accuracy import Points, print_table, read_cases
from catfield.core import Auto
from catfield.core.base.arrays import Array, Floats

WRONG = 0.2
# The share of the samples that is marked, the wrong ones first, and their confidence.
MARKINGS = {
    "The wrong ones are marked 0.2": (0.2, 0.2),
    "The wrong ones are marked 0.5": (0.2, 0.5),
    "The wrong ones are marked 0.8": (0.2, 0.8),
    "They and as many right ones are marked 0.5": (0.4, 0.5),
}


def accuracies(train: Points, test: Points, rng: np.random.Generator) -> Floats:
    """Return those with true labels, with wrong ones, with each marking, and needless marks."""
    place = rng.permutation(len(train.labels)) / len(train.labels)
    labels = train.labels.copy()
    for row in np.flatnonzero(place < WRONG):
        labels[row] = rng.choice(train.labels[train.labels != labels[row]])
    fits: list[tuple[Array, Floats | None]] = [(train.labels, None), (labels, None)]
    fits += [(labels, np.where(place < share, mark, 1)) for share, mark in MARKINGS.values()]
    fits += [(train.labels, np.where(place < WRONG, 0.5, 1))]
    models = (Auto().fit(train.coords, given, confidence=marks) for given, marks in fits)
    return np.array([100 * model.score(test.coords, test.labels) for model in models])


def main() -> None:
    """Print the mean accuracies."""
    parser = argparse.ArgumentParser(description="Measure the gain from marking doubtful samples.")
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    cases = [case for folder in arguments.cases for case in read_cases(folder).values()]
    true, wrong, *marked, needless = np.mean([accuracies(*case, rng) for case in cases], axis=0)
    rows = [["All labels are right", f"{true:.1f}", ""], ["A fifth are wrong", f"{wrong:.1f}", ""]]
    for name, accuracy in zip(MARKINGS, marked):
        rows.append([name, f"{accuracy:.1f}", f"{(accuracy - wrong) / (true - wrong):.0%}"])
    rows.append(["All are right, and a fifth are marked 0.5", f"{needless:.1f}", ""])
    print_table([f"{len(cases)} cases", "Accuracy", "Loss won back"], rows)


if __name__ == "__main__":
    main()
