"""What walked contacts add to a map, whether its stated accuracy stays true, and what they cost.

    python benchmarks/maps/contacts.py gain MAPS_FOLDER [--samples 100] [--draws 3] [--seed 0]
    python benchmarks/maps/contacts.py honesty MAPS_FOLDER [--along 0.5]
    python benchmarks/maps/contacts.py speed

Each map gets random samples, and up to 25 stretches of its true contacts, each 40 cells long. The
rival is what a user could do without the feature: a pair of samples every two cells along each
stretch, one cell to each side.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
from shapely.geometry import LineString, Point

from catfield import standalone
from catfield.benchmarks.maps.walked_maps import Walk, walks
from catfield.core import Auto, WalkedContacts, cross_validate

STRETCHES = 25
SIDE = 10_000.0  # of the standard job, in metres


def surveys(arguments: argparse.Namespace) -> Iterator[tuple[str, list[Walk]]]:
    """Yield each map's name and its surveys."""
    for path in sorted(arguments.maps.glob("*.tif")):
        if "_cov_" not in path.stem:
            drawn = walks(path, arguments.samples, STRETCHES, arguments.draws, arguments.seed)
            yield path.stem, [walk for walk in drawn if walk.lines]


def accuracies(walk: Walk) -> list[float]:
    """Return those of the map made in five ways, and of the cells two to each side, in two."""
    labels, (pairs, sides) = walk.truth(walk.coords), walk.beside(2, 1)
    models = [
        Auto().fit(walk.coords, labels),
        Auto().fit(np.vstack([walk.coords, pairs]), np.append(labels, sides)),
    ]
    for given in (2, 1, 0):
        contacts = WalkedContacts(walk.lines, *walk.sides.T[:given])
        models.append(Auto().fit(walk.coords, labels, contacts=contacts))
    beside, sides = walk.beside(1, 2)
    beside = np.rint(beside)
    own = walk.truth(beside) == sides  # elsewhere a third class, or a bend, is within two cells
    found = [model.score(walk.tests, walk.truth(walk.tests)) for model in models]
    return found + [model.score(beside[own], sides[own]) for model in models[1:3]]


def stated_and_true(walk: Walk, along: float) -> list[float]:
    """Return the stated and the true accuracy: without contacts, with both sides, and with none.

    The share ``along`` of the samples is taken beside the contacts, as on the walk itself.
    """
    coords, beside = walk.coords, np.rint(walk.beside(4, 4)[0])
    beside = np.random.default_rng(0).permutation(beside[walk.truth(beside) > 0])
    moved = min(len(beside), round(along * len(coords)))
    coords = np.vstack([coords, beside[:moved]])
    labels, found = walk.truth(coords), []
    trial: dict[str, Any] = {"targets": walk.tests, "folds": 10, "threads": 1}
    for contacts in None, WalkedContacts(walk.lines, *walk.sides.T), walk.lines:
        stated = cross_validate(Auto(), coords, labels, contacts=contacts, **trial)
        model = Auto().fit(coords, labels, contacts=contacts)
        found += [stated.accuracy, model.score(walk.tests, walk.truth(walk.tests))]
    return found


def gain(arguments: argparse.Namespace) -> None:
    """Print each map's accuracies, and the mean lead over dense pairs ± a standard error."""
    print("| Map | Samples | Pairs | Both sides | One | None | Beside: pairs | both sides |")
    found = _table(arguments, accuracies)
    lead = found[:, 2] - found[:, 1]
    print(f"Both sides less pairs: {lead.mean():+.2f} ± {lead.std(ddof=1) / len(lead) ** 0.5:.2f}")


def honesty(arguments: argparse.Namespace) -> None:
    """Print the stated and the true accuracies, and the bias ± a standard error."""
    print("| Map | Without: stated | true | Both sides: stated | true | None: stated | true |")
    found = _table(arguments, lambda walk: stated_and_true(walk, arguments.along))
    for name, bias in zip(("Without", "Both sides", "None"), (found[:, ::2] - found[:, 1::2]).T):
        print(f"{name}: {bias.mean():+.2f} ± {bias.std(ddof=1) / len(bias) ** 0.5:.2f}")


def speed(arguments: argparse.Namespace) -> None:
    """Print the CPU time of the standard job, and its ratio with contacts or corrections."""
    rng = np.random.default_rng(arguments.seed)
    x, y = rng.random((2, 2000))
    bands = np.floor(12 * (y - 0.1 * np.sin(9 * x))).astype(int) % 5
    points = geopandas.GeoDataFrame(
        {"rock": bands}, geometry=geopandas.points_from_xy(SIDE * x, SIDE * y)
    )

    def walked(count: int, sided: bool) -> dict[str, Any]:
        level, start = np.divmod(rng.permutation(110)[:count], 10)
        xs = (start[:, None] + np.linspace(0, 1, 100)) / 10
        ys = (level[:, None] + 1) / 12 + 0.1 * np.sin(9 * xs)
        lines = [LineString(SIDE * line) for line in np.dstack([xs, ys])]
        layer = geopandas.GeoDataFrame({"l": (level + 1) % 5, "r": level % 5}, geometry=lines)
        return {"contacts": layer} | (
            {"contact_left_field": "l", "contact_right_field": "r"} if sided else {}
        )

    discs = [Point(SIDE * centre).buffer(SIDE / 30) for centre in rng.random((100, 2))]
    corrections = geopandas.GeoDataFrame({"rock": np.arange(100) % 6}, geometry=discs)
    kinds = {
        "Without": {},
        "25 contacts": walked(25, True),
        "25 without sides": walked(25, False),
        "110 contacts, which are all": walked(110, True),
        "110 without sides": walked(110, False),
        "100 corrections": {"corrections": corrections, "correction_field": "rock"},
    }
    seconds = np.empty((arguments.draws, len(kinds)))
    with tempfile.TemporaryDirectory() as name:
        job: dict[str, Any] = {"extent": (0, 0, SIDE, SIDE), "cell_size": SIDE / 1000, "threads": 1}
        job |= {key: Path(name, f"{key}.tif") for key in ("output", "output_probability")}
        for draw, kind in np.ndindex(seconds.shape):
            start = time.process_time()
            standalone.interpolate(points, "rock", **job, **[*kinds.values()][kind])
            seconds[draw, kind] = time.process_time() - start
    for kind, least in zip(kinds, seconds.min(axis=0)):
        print(f"{kind}: {least:.2f} s, {least / seconds[:, 0].min():.2f} times")


def _table(arguments: argparse.Namespace, measure: Any) -> Any:
    """Print a row of means for each map, and one for all. Return every survey's percentages."""
    found = []
    for name, drawn in surveys(arguments):
        if drawn:
            found.append(100 * np.array([measure(walk) for walk in drawn]))
            print(
                f"| {name} | " + " | ".join(f"{v:.1f}" for v in found[-1].mean(0)) + " |",
                flush=True,
            )
    print("| Mean | " + " | ".join(f"{v:.1f}" for v in np.vstack(found).mean(0)) + " |")
    return np.vstack(found)


def main() -> None:
    """Run one of the measurements."""
    measures = {"gain": gain, "honesty": honesty, "speed": speed}
    parser = argparse.ArgumentParser(description="What walked contacts add, and cost.")
    parser.add_argument("measure", choices=measures)
    parser.add_argument("maps", type=Path, nargs="?", help="folder of class maps")
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--along", type=float, default=0.0, help="more samples beside the lines")
    parser.add_argument("--draws", type=int, default=3, help="for each map")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    measures[arguments.measure](arguments)


if __name__ == "__main__":
    main()
