"""Time one 3-D model from its points to its files, and count the samples that keep their class.

    python benchmarks/timing/model.py SURVEY.csv --crs 32612 --cell-size 250 [--no-honouring]
    python benchmarks/timing/model.py SURVEY.csv --cell-size 500 --levels 2034 1437 3 --box
    python benchmarks/timing/model.py --holes 10000 --from-logs --report

The file has the columns x, y, z, class, hole and depth. ``--holes`` makes up a site instead, with
50 intervals in each hole, and ``--from-logs`` reads that from a table of collars and one of logs.
``--box`` uses ``interpolate``, which has no ground. Every release has that function, so another
checkout can be timed by putting it first on PYTHONPATH. ``--report`` adds the report.
"""

from __future__ import annotations

import argparse
import inspect
import json
import resource
import tempfile
import time
from pathlib import Path

import geopandas
import numpy as np
import pandas
import rasterio

from catfield import standalone
from catfield.core.methods import METHODS

_INTERVALS = 50


def made_up(holes: int) -> pandas.DataFrame:
    """Return holes on 20 × 20 km of hills, through five wavy beds, with 5% of the logs wrong."""
    rng = np.random.default_rng(0)
    x, y = np.repeat(rng.uniform(0, 20_000, (2, holes)), _INTERVALS, axis=1)
    depth = np.tile(np.arange(_INTERVALS) + 0.5, holes)
    z = 100 + 20 * np.sin(x / 3000) * np.cos(y / 4000) - depth
    bed = ((depth + 6 * np.sin(x / 700) + 6 * np.cos(y / 900)) // 10).clip(0, 4)
    bed = np.where(rng.random(len(x)) < 0.05, rng.integers(0, 5, len(x)), bed).astype(int)
    columns = {"class": bed + 1, "hole": np.arange(len(x)) // _INTERVALS, "depth": depth}
    return pandas.DataFrame({"x": x + 490_000, "y": y + 5_000_000, "z": z, **columns})


def read_as_logs(table: pandas.DataFrame, folder: Path, crs: int) -> geopandas.GeoDataFrame:
    """Save a made-up site as collars and intervals, and return the points that are read of them."""
    collars = table.assign(rl=table["z"] + table["depth"]).drop_duplicates("hole")
    collars[["hole", "x", "y", "rl"]].to_csv(folder / "collars.csv", index=False)
    logs = table.assign(top=table["depth"] - 0.5, base=table["depth"] + 0.5)
    logs[["hole", "top", "base", "class"]].to_csv(folder / "logs.csv", index=False)
    start = time.process_time()
    found = standalone.read_boreholes(folder / "logs.csv", collars=folder / "collars.csv", crs=crs)
    print(f"{len(found.points):,} points in {time.process_time() - start:.1f} s of processor time")
    return found.points


def print_classes(table: pandas.DataFrame, path: Path) -> None:
    """Print each class's share of the model, and how many of its samples' cells show it."""
    with rasterio.open(path) as dataset:
        cells, stored = dataset.read(), json.loads(dataset.tags()["CATFIELD"])
        columns, rows = ~dataset.transform * (table["x"].to_numpy(), table["y"].to_numpy())
        nodata = dataset.nodata
    first, second = stored["levels"][:2]
    places = (np.rint((table["z"].to_numpy() - first) / (second - first)), rows, columns)
    shown = cells[tuple(at.astype(int).clip(0, n - 1) for at, n in zip(places, cells.shape))]
    mapped = np.count_nonzero(cells != nodata)
    print(f"{cells.size:,} voxels, of which {mapped:,} are mapped")
    for entry in stored["classes"]:
        own = shown[(table["class"].astype(str) == entry["label"]) & (shown != nodata)]
        print(
            f"{entry['label']}: {np.count_nonzero(cells == entry['code']) / mapped:.2%} of the "
            f"model; {np.count_nonzero(own == entry['code']):,} of {len(own):,} samples keep it"
        )


def main() -> None:
    """Print the run's processor time and the process's peak memory."""
    parser = argparse.ArgumentParser(description="Time one 3-D model.")
    parser.add_argument("survey", type=Path, nargs="?")
    parser.add_argument("--holes", type=int, default=1000)
    parser.add_argument("--crs", type=int, default=32632)
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--cell-size", type=float)
    parser.add_argument("--levels", type=float, nargs=3, metavar=("TOP", "BOTTOM", "STEP"))
    parser.add_argument("--threads", type=int, default=2)
    for flag in ("--box", "--from-logs", "--no-honouring", "--report"):
        parser.add_argument(flag, action="store_true")
    given = parser.parse_args()
    table = pandas.read_csv(given.survey) if given.survey else made_up(given.holes)

    options = dict(zip(("level_top", "level_bottom", "level_step"), given.levels or ()))
    options |= {"method": METHODS[given.method](), "hole_field": "hole", "threads": given.threads}
    options |= {"honour_samples": False} if given.no_honouring else {}
    function = standalone.interpolate if given.box else standalone.borehole_model
    with tempfile.TemporaryDirectory() as folder:
        if given.from_logs:
            frame = read_as_logs(table, Path(folder), given.crs)
        else:
            points = geopandas.points_from_xy(table["x"], table["y"], table["z"], crs=given.crs)
            frame = geopandas.GeoDataFrame(table.copy(), geometry=points)
        for name in ("output", "output_probability", "output_zone"):
            options[name] = Path(folder, f"{name}.tif")
        if "output_tops" in inspect.signature(function).parameters:
            options["output_tops"] = Path(folder, "tops.tif")
        options["output_report"] = Path(folder, "report.html") if given.report else None
        start = time.process_time()
        function(frame, "class", cell_size=given.cell_size, **options)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(f"{time.process_time() - start:.1f} s of processor time, and {peak:.2f} GB")
        print_classes(table, options["output"])


if __name__ == "__main__":
    main()
