"""Rerun the experiments of the papers behind the methods, and print published beside measured.

    python benchmarks/maps/papers.py [--only jura huang-wang huang yamamoto rizzo] [--seeds N]

Jura is in ``examples/jura``. The maps of Yamamoto and of Rizzo and Dougherty are not published as
data, so a new one is made for each seed, as the paper describes it.
"""

from __future__ import annotations

import argparse
import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay
from scipy.spatial.distance import cdist

from catfield.benchmarks.maps.accuracy import CHOICES, Points, print_table, score
from catfield.core import (
    MANN,
    MCRF,
    LinearBayesian,
    Multiquadric,
    NearestNeighbour,
    NeuralKriging,
    QuantisedKriging,
)
from catfield.core.analysis.products import ZoneRule, sureness
from catfield.core.base.arrays import Array, Floats, Integers
from catfield.core.methods import METHODS

JURA = Path(__file__).parents[2] / "examples" / "jura"
ROCKS = ("Argovian", "Kimmeridgian", "Sequanian", "Portlandian", "Quaternary")

HUANG_WANG_TABLE_3 = {
    "MANN": (75.78, 78.19, 64.07, 0.0, 43.69, 65.12),
    "MCRF": (72.07, 74.17, 61.61, 0.0, 47.60, 62.85),
}
"""Percent right in each of ``ROCKS``, then in all."""

YAMAMOTO_TABLE_7 = {
    (5, 2): (49.62, 6.57, 15.29, 28.52),
    (7, 3): (65.11, 7.05, 14.58, 13.25),
    (8, 4): (72.59, 6.17, 12.64, 8.60),
    (10, 5): (81.61, 2.54, 9.82, 5.34),
    (12, 6): (85.44, 2.82, 6.76, 4.98),
    (14, 7): (87.15, 2.71, 6.03, 4.11),
}
"""By strata across and down: percent of cells right and wrong outside the zone, then inside."""
YAMAMOTO_CELLS = (981, 1279, 890, 891, 959)
"""Of each class, from its Table 1."""

RIZZO_ROWS = ("Reference", "Sample", "Ordinary kriging", "Neural kriging")
RIZZO_TABLES = {
    1: ((32.50, 34.25, 33.25), (20.00, 40.00, 40.00), (12.00, 53.00, 35.00), (18.25, 46.00, 35.75)),
    2: ((9.50, 72.00, 18.50), (6.67, 73.33, 20.00), (1.25, 91.50, 7.25), (8.25, 73.50, 18.25)),
}
"""Percent low, medium and high, for each of ``RIZZO_ROWS``."""


class Jura(NamedTuple):
    samples: Points
    grid: Points
    prediction_set: Array
    """Flags Goovaerts' 259 samples."""


def read_jura() -> Jura:
    """Read the samples and the cells of the geological map."""

    def read(name: str) -> tuple[Points, list[dict[str, str]]]:
        with (JURA / name).open(newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        coords = np.array([(row["Xloc"], row["Yloc"]) for row in rows], dtype=float)
        return Points(coords, np.array([row["Rock"] for row in rows]), coords[:, :0]), rows

    samples, rows = read("samples.csv")
    flags = np.array([row["Set"] == "prediction" for row in rows])
    return Jura(samples, read("grid.csv")[0], flags)


def jura_with_defaults() -> None:
    """Every method with its defaults: 359 Jura samples, scored on the 5,957 cells."""
    samples, grid, _ = read_jura()
    rows = []
    for name in CHOICES:
        method = METHODS[name]()
        found = score(method, samples, grid, covariates=False)
        probabilities = method.predict_proba(grid.coords).T
        zone = ZoneRule().contains(probabilities.max(axis=0)).mean()
        figures = f"{found.brier:.3f}", f"{100 * zone:.0f}", f"{sureness(probabilities).mean():.2f}"
        rows.append([method.title, f"{found.accuracy:.2f}", *figures])
    print_table(["Method", "Accuracy (%)", "Brier", "Zone (%)", "Mean sureness"], rows)


def huang_wang() -> None:
    """Huang and Wang (2016), Table 3: percent right in each class of Jura, with 10 neighbours."""
    samples, grid, _ = read_jura()
    methods = {
        "MANN": MANN(),
        "MCRF": MCRF(neighbours=10),
        "MANN, each network fed its own factor": MANN(threshold=1),
        "MANN, no noise": MANN(noise_deviation=0),
        "MANN, noise cross-validated": MANN(search_noise=True),
        "Nearest neighbour": NearestNeighbour(),
    }
    rows = []
    for name, method in methods.items():
        right = method.fit(samples.coords, samples.labels).predict(grid.coords) == grid.labels
        shares = [*(right[grid.labels == rock].mean() for rock in ROCKS), right.mean()]
        if name in HUANG_WANG_TABLE_3:
            rows.append([name, "published", *(f"{x:.2f}" for x in HUANG_WANG_TABLE_3[name])])
        rows.append([name, "measured", *(f"{100 * share:.2f}" for share in shares)])
    print_table(["Method", "", *ROCKS, "Total"], rows)


def right_as_trained(coords: Floats, labels: Array) -> int:
    """Count the samples that their neighbours get right, with weights fitted to all samples."""
    model = LinearBayesian()
    samples = model.prepare(coords, labels)
    neighbours = model.fit_samples(samples).neighbourhood_.of_samples(np.arange(len(samples)))
    deviations = model.evidence_.opinions(neighbours) - model.mean_opinions_[:, :, None]
    scores = samples.proportions + np.einsum("gk,gkm->mk", model.weights_, deviations)
    return int(np.sum(scores.argmax(axis=1) == samples.codes))


def huang() -> None:
    """Huang and others (2016): 259 Jura samples, with Portlandian merged into Quaternary."""
    samples, grid, chosen = read_jura()
    labels, truth = (
        np.where(part.labels == "Portlandian", "Quaternary", part.labels)
        for part in (samples, grid)
    )
    coords, known = samples.coords[chosen], labels[chosen]
    right: float = right_as_trained(coords, known)
    rows = [
        [LinearBayesian.title, "published", "82.63 (214)", "", ""],
        [LinearBayesian.title, "one fit", f"{100 * right / len(known):.2f} ({right})", "", ""],
    ]
    for method in (LinearBayesian(), NearestNeighbour()):
        others = ~np.eye(len(known), dtype=bool)
        right = sum(
            method.fit(coords[kept], known[kept]).score(coords[~kept], known[~kept])
            for kept in others
        )
        method.fit(coords, known)
        validation = method.score(samples.coords[~chosen], labels[~chosen])
        figures = (f"{100 * share:.2f}" for share in (validation, method.score(grid.coords, truth)))
        rows.append(
            [method.title, "refitted", f"{100 * right / len(known):.2f} ({right:.0f})", *figures]
        )
    print_table(["Method", "", "The 259, each left out", "The other 100", "The map"], rows)


def cell_centres(columns: int, rows: int) -> Floats:
    """Return the centres ``(columns · rows, 2)`` of a grid of unit cells."""
    return np.indices((columns, rows)).reshape(2, -1).T + 0.5


def five_class_map(cells: Floats, rng: np.random.Generator) -> Integers:
    """Return five wavy belts across the 100 × 50 ``cells``, with the areas of Yamamoto's map."""
    phases = rng.uniform(0, 2 * np.pi, 2)
    x, y = cells.T
    level = x + rng.uniform(-1, 1) * y + 8 * np.sin(y / 8 + phases[0])
    level += 5 * np.sin((x + y) / 11 + phases[1])
    return np.repeat(np.arange(5), YAMAMOTO_CELLS)[level.argsort().argsort()]


def stratified(cells: Floats, strata: tuple[int, int], rng: np.random.Generator) -> Integers:
    """Return one random cell from each of the strata, so many across and so many down."""
    across, down = (cells * strata // np.ceil(cells.max(axis=0))).T
    order = rng.permutation(len(cells))
    return order[np.unique((across * strata[1] + down)[order], return_index=True)[1]]


def yamamoto_shares(strata: tuple[int, int], seed: int) -> Floats:
    """Return one row of Table 7 for a new map, interpolated inside the samples' hull."""
    rng = np.random.default_rng(seed)
    cells = cell_centres(100, 50)
    truth = five_class_map(cells, rng)
    rows = stratified(cells, strata, rng)
    inside = Delaunay(cells[rows]).find_simplex(cells) >= 0
    model = Multiquadric().fit(cells[rows], truth[rows])
    zone = ZoneRule().contains(model.predict_proba(cells[inside]).max(axis=1))
    wrong = model.predict(cells[inside]) != truth[inside]
    return 100 * np.bincount(2 * zone + wrong, minlength=4) / len(zone)


def yamamoto(seeds: int) -> None:
    """Yamamoto and others (2012), Table 7, on maps made here: published / mean measured (%)."""

    def summary(shares: Floats) -> tuple[float, ...]:
        right_out, wrong_out, right_in, wrong_in = shares
        zone = right_in + wrong_in
        return zone, right_out + right_in, 100 * wrong_in / zone, 100 * wrong_out / (100 - zone)

    rows = []
    for strata, published in YAMAMOTO_TABLE_7.items():
        measured = np.mean([yamamoto_shares(strata, seed) for seed in range(seeds)], axis=0)
        pairs = zip(summary(np.array(published)), summary(measured))
        rows.append([str(strata[0] * strata[1]), *(f"{a:.1f} / {b:.1f}" for a, b in pairs)])
    print_table(["Samples", "Zone", "Accuracy", "Wrong inside", "Wrong outside"], rows)


def rizzo_maps(seeds: int) -> list[dict[str, Integers]]:
    """Return for each seed the classes of a new field, of 30 samples of it, and of their maps.

    The field is Gaussian on 20 × 20 cells, with covariance exp(−h / 4), and is cut at ±1.
    """
    cells, breaks = cell_centres(20, 20), (-1.0, 1.0)
    factor = np.linalg.cholesky(np.exp(-cdist(cells, cells) / 4))
    kriging = QuantisedKriging(breaks=breaks, neighbours=0, range=12, partial_sill=1, nugget=0)
    papers = NeuralKriging(
        networks=1, units=31, spread=0.01, distance="sphere", keep_dead=True, freeze=False
    )
    trials = []
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        field = factor @ rng.standard_normal(len(cells))
        rows = rng.choice(len(cells), 30, replace=False)
        truth = np.digitize(field, breaks)
        estimate = kriging.fit(cells[rows], field[rows]).estimate(cells)[0]
        maps = dict(zip(RIZZO_ROWS, (truth, truth[rows], np.digitize(estimate, breaks))))
        for name, method in (
            ("Neural kriging", papers.set_params(seed=seed)),
            ("Neural kriging, defaults", NeuralKriging(seed=seed)),
            ("Nearest neighbour", NearestNeighbour()),
        ):
            maps[name] = method.fit(cells[rows], truth[rows]).predict(cells)
        trials.append(maps)
    return trials


def bias(shares: Floats, reference: Floats) -> Floats:
    """Return the percent of a map that must change class for its shares to be the reference's."""
    return np.abs(shares - reference).sum(axis=-1) / 2


def rizzo(seeds: int) -> None:
    """Rizzo and Dougherty (1994), Tables 1 and 2, on fields made here (%)."""
    rows = []
    for number, table in RIZZO_TABLES.items():
        for name, shares in zip(RIZZO_ROWS, np.array(table)):
            figures = (*shares, bias(shares, np.array(table[0])))
            rows.append([name, f"Table {number}", *(f"{x:.1f}" for x in figures), ""])
    trials, biases = rizzo_maps(seeds), {}
    for name in trials[0]:
        shares, reference = (
            np.array(
                [np.bincount(maps[key], minlength=3) * 100 / len(maps[key]) for maps in trials]
            )
            for key in (name, "Reference")
        )
        biases[name] = bias(shares, reference)
        means = [f"{x:.1f}" for x in (*shares.mean(axis=0), biases[name].mean())]
        right = ""
        if name not in RIZZO_ROWS[:2]:
            right = f"{100 * np.mean([maps[name] == maps['Reference'] for maps in trials]):.1f}"
        rows.append([name, "measured", *means, right])
    print_table(["Field", "", "Low", "Medium", "High", "Bias", "Accuracy"], rows)
    wins = np.sum(biases["Neural kriging"] < biases["Ordinary kriging"])
    print(f"Neural kriging is less biased than ordinary kriging on {wins} of {seeds} fields.\n")


ON_JURA = {"jura": jura_with_defaults, "huang-wang": huang_wang, "huang": huang}
ON_MADE_MAPS = {"yamamoto": yamamoto, "rizzo": rizzo}


def main() -> None:
    """Run the chosen experiments."""
    parser = argparse.ArgumentParser(description="Rerun the papers' experiments.")
    experiments = {**ON_JURA, **ON_MADE_MAPS}
    parser.add_argument("--only", nargs="+", choices=experiments, default=list(experiments))
    parser.add_argument("--seeds", type=int, default=100, help="maps to make for each experiment")
    arguments = parser.parse_args()
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    for name in arguments.only:
        print(f"{experiments[name].__doc__}\n")
        if name in ON_JURA:
            ON_JURA[name]()
        else:
            ON_MADE_MAPS[name](arguments.seeds)


if __name__ == "__main__":
    main()
