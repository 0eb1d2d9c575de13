"""Measure what the automatic method makes of covariates: real, useless, and with holes.

    python benchmarks/maps/covariates.py maps MAPS_FOLDER [--draws 3] [--seed 0]
    python benchmarks/maps/covariates.py surveys CASES_FOLDER [--draws 5] [--seed 0]

``maps`` samples each map that has a ``NAME_cov_dem.tif`` as ``draw_cases.py`` does, and gives the
method its covariates in several ways. ``surveys`` takes cases as ``accuracy.py`` does, and scores
each on its own split and on fresh ones of the same size, beside scikit-learn's random forest.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

from catfield.benchmarks.maps.accuracy import Points, print_table, read_cases, read_peers
from catfield.benchmarks.maps.draw_cases import DESIGNS, TEST_CELLS, choose_cells, read_map
from catfield.core import Auto, Feedback
from catfield.core.base.arrays import Array, Floats
from catfield.jobs.reading.covariates.bands import CovariateBand, read_bands
from catfield.jobs.reading.covariates.relief import relief_of
from catfield.jobs.space.gis import MapFile
from catfield.standalone.gis import StandaloneGis

USELESS = 40
WAVES = 40  # that add up to a useless raster
SHORTEST, LONGEST = 0.01, 0.3  # its correlation length, as a share of the map's side
OLD_MAP_ERROR = 0.02  # how far a made-up old map misplaces contacts, as a share of the side
WAYS = {
    "Its own covariates": ("real",),
    "and 40 useless": ("real", "useless"),
    "and a useless one, half missing": ("real", "half"),
    "and terrain": ("real", "terrain"),
    "and an old map": ("real", "old"),
    "Only the 40 useless": ("useless",),
}


def scores(probabilities: Floats, classes: Array, labels: Array) -> Floats:
    """Return the accuracy in percent, and the Brier score."""
    truth = labels[:, None] == classes
    right = truth[np.arange(len(truth)), probabilities.argmax(axis=1)]
    brier = ((probabilities - truth) ** 2).sum(axis=1) + ~truth.any(axis=1)
    return np.array([100 * right.mean(), brier.mean()])


def useless(coords: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Return smooth random patterns ``(n, count)`` at ``coords (n, 2)``."""
    places = (coords - coords.mean(axis=0)) / np.sqrt(np.ptp(coords, axis=0).prod())
    patterns = []
    for length in np.exp(rng.uniform(np.log(SHORTEST), np.log(LONGEST), count)):
        phases = places @ rng.normal(size=(2, WAVES)) / length + rng.uniform(0, 2 * np.pi, WAVES)
        patterns.append(np.cos(phases).sum(axis=1))
    return np.column_stack(patterns)


def terrain(dem: Path, coords: Floats, samples: int) -> Floats:
    """Return what the DEM parameter adds at ``coords (n, 2)``, of which the first are samples."""
    gis, band = StandaloneGis(), CovariateBand(MapFile(str(dem), "dem"), 0, "dem", None, False)
    return read_bands(gis, relief_of(gis, band, coords[:samples], None, Feedback()), coords, None)


def old_map(everywhere: Floats, classes: Array, cells: Array, rng: np.random.Generator) -> Floats:
    """Return codes ``(n, 1)`` at ``cells (n,)``: the classes from a little way off, renumbered."""
    coords, side = everywhere[cells], np.sqrt(np.ptp(everywhere, axis=0).prod())
    shift = useless(coords, 2, rng)
    nearest = cKDTree(everywhere).query(coords + OLD_MAP_ERROR * side * shift / shift.std())[1]
    return rng.permutation(int(classes.max()) + 1)[classes[nearest, None].astype(int)] * 1.0


def map_cases(dem: Path, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Yield each case's scores ``(1 + ways, 2)``: from position alone, and in each of ``WAYS``."""
    table = read_map(dem.with_name(dem.name.replace("_cov_dem", "")))
    everywhere = np.column_stack([table["x"], table["y"]])
    real = np.column_stack([table[name] for name in table if name.startswith("cov_")])
    for design in DESIGNS * draws:
        train = choose_cells(everywhere, design, rng)
        test = rng.permutation(np.setdiff1d(np.arange(len(everywhere)), train))[:TEST_CELLS]
        cells, count = np.concatenate([train, test]), len(train)
        turned = everywhere[cells] @ [1, 1j] * np.exp(2j * np.pi * rng.random())
        coords, labels = np.column_stack([turned.real, turned.imag]), table["class"][cells]
        hole = coords[:, :1] > np.median(coords[count:, 0])
        parts = {
            "real": real[cells],
            "useless": useless(coords, USELESS, rng),
            "half": np.where(hole, np.nan, useless(coords, 1, rng)),
            "terrain": terrain(dem, everywhere[cells], count),
            "old": old_map(everywhere, table["class"], cells, rng),
        }
        kinds = np.concatenate([[kind] * part.shape[1] for kind, part in parts.items()])
        covariates = np.hstack(list(parts.values()))
        # A covariate that is unknown everywhere counts as not given, so one kernel serves all.
        samples = Auto().prepare(
            coords[:count], labels[:count], covariates[:count], categorical=[len(kinds) - 1]
        )
        first, found = None, []
        for way in ((), *WAYS.values()):
            given = np.where(np.isin(kinds, way), samples.covariates, np.nan)
            own = replace(samples, covariates=given)
            model = first.refit(own) if first else Auto().fit_samples(own, _Quiet())
            first = first or model
            probabilities = model.predict_proba(coords[count:], covariates[count:])
            found.append(scores(probabilities, model.classes_, labels[count:]))
        yield np.array(found)


class _Quiet(Feedback):
    def warn(self, message: str) -> None:
        pass


def measure_maps(folder: Path, draws: int, rng: np.random.Generator) -> None:
    """Print each map's accuracy from position alone, and what each way adds to it."""
    means = {
        dem.name.removesuffix("_cov_dem.tif"): np.mean(list(map_cases(dem, draws, rng)), axis=0)
        for dem in sorted(folder.glob("*_cov_dem.tif"))
    }
    if not means:
        raise SystemExit(f"{folder} holds no *_cov_dem.tif files.")
    means["Mean"] = np.mean(list(means.values()), axis=0)
    rows = [
        [name, f"{mean[0, 0]:.1f}", *(f"{gain:+.2f}" for gain in mean[1:, 0] - mean[0, 0])]
        for name, mean in means.items()
    ]
    rows.append(["Mean Brier score", *(f"{brier:.4f}" for brier in means["Mean"][:, 1])])
    print_table(["Map", "Position alone", *WAYS], rows)


def forest_accuracy(train: Points, test: Points) -> float:
    """Return the accuracy of 500 trees on the covariates and on position along 8 directions."""
    from sklearn.ensemble import RandomForestClassifier

    angles, usual = np.arange(8) * np.pi / 8, np.nanmedian(train.covariates, axis=0)

    def features(points: Points) -> Floats:
        along = (points.coords - train.coords.mean(axis=0)) @ [np.cos(angles), np.sin(angles)]
        return np.hstack([along, np.where(np.isnan(points.covariates), usual, points.covariates)])

    forest = RandomForestClassifier(500, random_state=0).fit(features(train), train.labels)
    return 100 * float(forest.score(features(test), test.labels))


def auto_accuracies(train: Points, test: Points) -> list[float]:
    """Return the automatic method's accuracy from position alone, and with the covariates."""
    model = Auto().fit(*train)
    unknown = np.full(test.covariates.shape, np.nan)
    return [
        100 * model.score(test.coords, test.labels, each) for each in (unknown, test.covariates)
    ]


def measure_surveys(folder: Path, draws: int, rng: np.random.Generator) -> None:
    """Print the accuracies on each survey's own split, and their means over fresh splits."""
    peer, found = read_peers(folder / "peers.csv")["peer forest_covariates"], {}
    for name, (train, test) in read_cases(folder).items():
        forest = peer[name].accuracy if name in peer else forest_accuracy(train, test)
        pooled, fresh = [np.concatenate(pair) for pair in zip(train, test)], []
        for _ in range(draws):
            halves = np.split(rng.permutation(len(pooled[0])), [len(train.labels)])
            split = [Points(*(column[rows] for column in pooled)) for rows in halves]
            fresh.append([*auto_accuracies(*split), forest_accuracy(*split)])
        found[name] = [*auto_accuracies(train, test), forest, *np.mean(fresh, axis=0)]
    found["Mean"] = list(np.mean(list(found.values()), axis=0))
    titles = ["position", "covariates", "forest"]
    header = ["Survey", *(f"{split}: {title}" for split in ("Own", "Fresh") for title in titles)]
    print_table(header, [[name, *(f"{x:.2f}" for x in row)] for name, row in found.items()])


def main() -> None:
    """Run one of the two measurements."""
    parser = argparse.ArgumentParser(description="Measure the gain from covariates.")
    parser.add_argument("what", choices=["maps", "surveys"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--draws", type=int, default=3, help="for each map and design, or survey")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    measure = measure_maps if arguments.what == "maps" else measure_surveys
    measure(arguments.folder, arguments.draws, np.random.default_rng(arguments.seed))


if __name__ == "__main__":
    main()
