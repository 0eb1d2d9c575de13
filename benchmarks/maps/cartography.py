"""Smooth polygons, their contacts and maps that keep the shares, measured on published maps.

    python benchmarks/maps/cartography.py FOLDER_OF_MAPS ...

Each map is cut to at most 750 cells a side, and thinned to every third cell. Polygons are made from
those classes, and from the probabilities of indicator kriging of 500 random cells.
"""

from __future__ import annotations

import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import rasterio
import rasterio.features
from scipy import ndimage
from shapely.ops import unary_union

from catfield import standalone
from catfield.core import Feedback, IndicatorKriging
from catfield.core.base.arrays import Integers

_SIDE, _THINNING, _SAMPLES = 750, 3, 500


class _Quiet(Feedback):
    def warn(self, message: str) -> None:
        pass


def _polygons(name: str, path: Path, fine: Integers) -> tuple[dict[str, float], Any]:
    """Return the figures of smooth polygons beside stepped ones, and the smooth contacts."""
    start = time.process_time()
    stepped = standalone.polygons(path, feedback=_Quiet()).polygons
    middle = time.process_time()
    made = standalone.polygons(path, smooth=True, with_contacts=True, feedback=_Quiet())
    slower, smooth = (time.process_time() - middle) / (middle - start), made.polygons
    change = np.abs(smooth.area / stepped.area - 1)
    by_class = (
        smooth.area.groupby(smooth["code"]).sum() / stepped.area.groupby(stepped["code"]).sum()
    )
    whole = unary_union(smooth.geometry.tolist()).area
    figures = {
        "polygons": len(smooth),
        "invalid": (~smooth.is_valid).sum(),
        "gaps and overlaps (cells)": abs(whole - stepped.area.sum())
        + abs(whole - smooth.area.sum()),
        "over 1%": (change > 0.01).sum(),
        "worst polygon %": 100 * change.max(),
        "worst class %": 100 * np.abs(by_class - 1).max(),
        "times the CPU": slower,
    }
    for kind, frame in (("stepped", stepped), ("smooth", smooth)):
        cells = rasterio.Affine(1 / _THINNING, 0, 0, 0, -1 / _THINNING, 0)
        shapes = zip(frame.geometry, frame["code"])
        burnt = rasterio.features.rasterize(shapes, fine.shape, transform=cells)
        figures[f"wrong % {kind}"] = 100 * (burnt != fine)[fine > 0].mean()
    return {f"{name}: {key}": value for key, value in figures.items()}, made.contacts


def _contacts(lines: Any, truth: Integers) -> dict[str, float]:
    """Return how often a true contact of the same two classes is within the default tolerance."""
    reach, near = max(0.01 * max(truth.shape), 2.0), {}
    for code in np.unique(truth):
        near[str(code)] = ndimage.distance_transform_edt(truth != code) <= reach
    found: dict[str, list[bool]] = {"sure": [], "inferred": []}
    for line in lines.itertuples():
        x, y = np.array(line.geometry.coords)[1:].T
        cells = (-y).astype(int).clip(0, len(truth) - 1), x.astype(int).clip(0, truth.shape[1] - 1)
        found[line.kind] += (near[line.class_1][cells] & near[line.class_2][cells]).tolist()
    figures = {
        f"{kind} contacts: true %": 100 * np.mean(each or np.nan) for kind, each in found.items()
    }
    return {
        **figures,
        "sure % of contacts": 100 * len(found["sure"]) / sum(map(len, found.values())),
    }


def _decisions(probability: Path, truth: Integers) -> dict[str, float]:
    figures: dict[str, float] = {}
    output = probability.with_name("decided.tif")
    for decision in (0, 1):
        made = standalone.uncertainty(
            probability, decision=decision, output=output, feedback=_Quiet()
        )
        table = made.table[:-1]
        with rasterio.open(output) as raster:
            mapped = raster.read(1)[truth > 0]
        true = np.array([(truth[truth > 0] == code).mean() for code in table["code"]])
        own = np.array([(mapped == code).mean() for code in table["code"]])
        figures |= {
            f"decision {decision}: right %": 100 * (mapped == truth[truth > 0]).mean(),
            f"decision {decision}: classes lost": (table["cells"] == 0).sum(),
            f"decision {decision}: points off expected": 100
            * np.abs(table.share - table.proportion).max(),
            f"decision {decision}: true shares missed %": 50 * np.abs(own - true).sum(),
        }
    return figures


def measure(path: Path, folder: Path) -> dict[str, float]:
    """Return all figures for one map. Coordinates are in thinned cells."""
    with rasterio.open(path) as raster:
        rows, columns = (min(_SIDE, side) // _THINNING * _THINNING for side in raster.shape)
        top, left = (raster.height - rows) // 2, (raster.width - columns) // 2
        fine = raster.read(1)[top : top + rows, left : left + columns]
    truth = fine[_THINNING // 2 :: _THINNING, _THINNING // 2 :: _THINNING]
    classes, probability = folder / "classes.tif", folder / "probability.tif"
    cells = {"transform": rasterio.Affine(1, 0, 0, 0, -1, 0), "dtype": truth.dtype, "nodata": 0}
    with rasterio.open(classes, "w", "GTiff", *truth.shape[::-1], 1, **cells) as raster:
        raster.write(truth, 1)
    row, column = np.random.default_rng(0).permutation(np.argwhere(truth > 0))[:_SAMPLES].T
    places = geopandas.points_from_xy(column + 0.5, -row - 0.5)
    samples = geopandas.GeoDataFrame({"class": truth[row, column]}, geometry=places)
    given: dict[str, Any] = {"grid_like": classes, "threads": 1, "feedback": _Quiet()}
    standalone.interpolate(
        samples, "class", method=IndicatorKriging(), output_probability=probability, **given
    )
    kriged, lines = _polygons("probabilities", probability, fine)
    traced = _polygons("classes", classes, fine)[0]
    return traced | kriged | _contacts(lines, truth) | _decisions(probability, truth)


def main(folders: Sequence[str]) -> None:
    """Print each figure's mean, sum and greatest value over the maps."""
    warnings.filterwarnings("ignore", category=rasterio.errors.NotGeoreferencedWarning)
    paths = [path for each in folders for path in sorted(Path(each).glob("*.tif"))]
    with tempfile.TemporaryDirectory() as folder:
        rows = [measure(path, Path(folder)) for path in paths if "_cov_" not in path.name]
    print(f"{len(rows)} maps")
    print(pandas.DataFrame(rows).agg(["mean", "sum", "max"]).T.round(3).to_string())


if __name__ == "__main__":
    main(sys.argv[1:])
