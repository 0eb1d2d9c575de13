"""Set the accuracy that cross-validation states beside the true accuracy of the map.

    python benchmarks/maps/honesty.py CASES_FOLDER [--methods auto nearest] [--scheme k-fold]

Cases are as for ``accuracy.py``, and named MAP-DESIGN. The test points stand for the map: the
validation is told where they are, and never their classes. All figures are in points.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from catfield.benchmarks.maps.accuracy import CHOICES, Points, print_table, read_cases
from catfield.core import cross_validate
from catfield.core.estimator import Estimator
from catfield.core.methods import METHODS
from catfield.core.validation.trial import SCHEMES


def measure(
    method: Estimator, train: Points, test: Points, scheme: str, covariates: bool
) -> tuple[float, float, bool, float]:
    """Return the error, its size, whether the interval holds the truth, and its half width."""
    known, unknown = (train.covariates, test.covariates) if covariates else (None, None)
    stated = cross_validate(
        method, train.coords, train.labels, known, targets=test.coords, scheme=scheme, threads=1
    )
    truth = method.fit(train.coords, train.labels, known).score(test.coords, test.labels, unknown)
    low, high = stated.interval
    error = stated.accuracy - truth
    return error, abs(error), low <= truth <= high, (high - low) / 2


def main() -> None:
    """Print the means for each method and design."""
    parser = argparse.ArgumentParser(description="Set stated accuracy beside true accuracy.")
    parser.add_argument("cases", type=Path, help="folder of NAME.train.csv and NAME.test.csv")
    parser.add_argument("--methods", nargs="+", choices=CHOICES, default=["auto"])
    parser.add_argument("--scheme", choices=SCHEMES[:-1], default=SCHEMES[0])
    parser.add_argument("--covariates", action="store_true", help="only cases with them, used")
    arguments = parser.parse_args()

    cases, rows = read_cases(arguments.cases), []
    for name in arguments.methods:
        by_design = defaultdict(list)
        for case, (train, test) in cases.items():
            if train.covariates.size or not arguments.covariates:
                result = measure(
                    METHODS[name](), train, test, arguments.scheme, arguments.covariates
                )
                by_design[case.split("-")[1]].append(result)
        everything = [result for results in by_design.values() for result in results]
        for design, results in {**by_design, "all": everything}.items():
            bias, error, covered, width = 100 * np.mean(results, axis=0)
            figures = [f"{bias:+.1f}", f"{error:.1f}", f"{covered:.0f}%", f"±{width:.1f}"]
            rows.append([name, design, str(len(results)), *figures])
    print_table(["Method", "Design", "Cases", "Bias", "Mean error", "Coverage", "Interval"], rows)


if __name__ == "__main__":
    main()
