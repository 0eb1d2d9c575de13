"""Score methods on real boreholes, with whole holes left out and each fold fitted afresh.

    python benchmarks/sites/boreholes.py DATA_FOLDER [--surveys NAME] [--methods auto] [--ground]
    python benchmarks/sites/boreholes.py DATA_FOLDER --stated

Kimberlina is scored as in GeoBench-Boreholes (Tan, Zhai and Zheng 2026): on its five random and
five spatial folds, with the accuracy averaged over the holes. Parowan and Utrecht are dealt at
random into ten folds, and scored over their samples. With --ground, the methods are given the
heights of the collars in those two. Kimberlina has none.

With --stated, the holes that a fold keeps also state the accuracy to expect in those that it leaves
out, as a report would. They are told where those samples are, and never their classes.
"""

from __future__ import annotations

import argparse
import csv
import logging
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from catfield.core import cross_validate
from catfield.core.methods import METHODS

_FOLDS = 10
_UTRECHT_STEP = 0.5  # metres between samples
_FILES = {
    "kimberlina": "boreholes/kimberlina/points.csv",
    "parowan": "surveys/parowan_3d.csv",
    "utrecht": "boreholes/utrecht/boreholes_usp.csv",
}


class Survey(NamedTuple):
    """Samples in holes numbered from 0, and the ``published`` folds by name, if there are any."""

    coords: np.ndarray
    labels: np.ndarray
    holes: np.ndarray
    ground: np.ndarray | None
    published: dict[str, np.ndarray]


def read_survey(folder: Path, name: str) -> Survey:
    """Read one of the surveys. Utrecht's intervals are sampled at even steps."""
    with (folder / _FILES[name]).open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    if name == "utrecht":
        rows = [sample for row in rows for sample in _sampled(row)]
    columns = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    coords = np.column_stack([columns[axis] for axis in "xyz"]).astype(float)
    ground = coords[:, 2] + columns["depth"].astype(float) if "depth" in columns else None
    published = {key: columns[key] for key in columns if key.endswith("_fold")}
    holes = np.unique(columns["hole"], return_inverse=True)[1]
    return Survey(coords, columns["class"], holes, ground, published)


def _sampled(interval: dict[str, str]) -> Iterator[dict[str, str]]:
    steps = (np.ceil(float(interval[end]) / _UTRECHT_STEP - 0.5) for end in ("top", "bottom"))
    for depth in (np.arange(*steps) + 0.5) * _UTRECHT_STEP:
        place = {
            "x": interval["x"],
            "y": interval["y"],
            "z": str(float(interval["surface"]) - depth),
        }
        yield place | {"depth": str(depth), "class": interval["lith"], "hole": interval["nr"]}


def score(method: str, survey: Survey, folds: np.ndarray, with_ground: bool) -> str:
    """Return the accuracy, the Brier score, and how far the stated confidence is too high."""
    right, brier, stated = np.empty((3, len(folds)))
    for out in (folds == fold for fold in np.unique(folds)):
        known, tested = {}, {}
        if with_ground and survey.ground is not None:
            known, tested = {"ground": survey.ground[~out]}, {"ground": survey.ground[out]}
        model = METHODS[method]().fit(survey.coords[~out], survey.labels[~out], **known)
        found = model.predict_proba(survey.coords[out], **tested)
        truth = survey.labels[out, None] == model.classes_
        right[out] = truth[np.arange(len(found)), model.decision_.choose(found.T)[0]]
        brier[out] = ((found - truth) ** 2).sum(axis=1) + ~truth.any(axis=1)
        stated[out] = found.max(axis=1)
    weights = 1 / np.bincount(survey.holes)[survey.holes] if survey.published else None
    means = np.average([100 * right, brier, 100 * (stated - right)], axis=1, weights=weights)
    return "accuracy {:.1f}, Brier {:.3f}, overconfidence {:+.1f}".format(*means)


def honesty(method: str, survey: Survey, folds: np.ndarray) -> str:
    """Return how far the stated accuracy and Brier score lie from the true ones, over the folds."""
    errors = []
    for out in (folds == fold for fold in np.unique(folds)):
        known = survey.coords[~out], survey.labels[~out]
        stated = cross_validate(METHODS[method](), *known, targets=survey.coords[out], threads=1)
        model = METHODS[method]().fit(*known)
        found, truth = model.predict_proba(survey.coords[out]), survey.labels[out, None]
        right = model.classes_[model.decision_.choose(found.T)[0]] == truth[:, 0]
        brier = ((found - (truth == model.classes_)) ** 2).sum(axis=1).mean()
        held = stated.interval[0] <= right.mean() <= stated.interval[1]
        errors.append([100 * (stated.accuracy - right.mean()), stated.brier - brier, held])
    bias, brier, held = np.mean(errors, axis=0)
    return (
        f"stated less true accuracy {bias:+.1f} (mean size {np.abs(errors)[:, 0].mean():.1f}), "
        f"Brier {brier:+.3f}, {held:.0%} of {len(errors)} intervals hold"
    )


def main() -> None:
    """Print each method's scores on each survey."""
    parser = argparse.ArgumentParser(description="Score methods on boreholes left out whole.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--surveys", nargs="+", choices=_FILES, default=list(_FILES))
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=["auto", "nearest"])
    parser.add_argument("--dealings", type=int, default=3)
    parser.add_argument("--ground", action="store_true")
    parser.add_argument("--stated", action="store_true")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    measure = honesty if arguments.stated else partial(score, with_ground=arguments.ground)
    for name in arguments.surveys:
        survey = read_survey(arguments.folder, name)
        commonest = np.unique(survey.labels, return_counts=True)[1].max() / len(survey.labels)
        print(f"{name}: {len(survey.labels):,} samples, {commonest:.1%} of the commonest class")
        dealings = survey.published or {
            f"dealing {seed}": _dealt(survey.holes, seed) for seed in range(arguments.dealings)
        }
        for method in arguments.methods:
            for title, folds in dealings.items():
                print(f"  {method}, {title}: {measure(method, survey, folds)}", flush=True)


def _dealt(holes: np.ndarray, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).permutation(holes.max() + 1)[holes] % _FOLDS


if __name__ == "__main__":
    main()
