"""Time a section through a large model, against the time that the model took.

    python benchmarks/timing/section.py [--voxels 1e7] [--method auto]

The model is that of the folded site of ``thickness.py``, from 40 holes. The line is 2 km long, with
two bends, and is cut from the probabilities. Times are processor time, and leave out the imports.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from pathlib import Path

import matplotlib.backends.backend_pdf  # noqa: F401
import numpy as np
from shapely.geometry import LineString

from catfield import standalone
from catfield.benchmarks.sites.thickness import CORNER, METHODS, drill, write_terrain

_LINE = np.array([(30, 30), (330, 950), (970, 600), (970, 297.2)])
_LEVELS, _STEP = 108, 0.5


def main() -> None:
    """Print the model's time, and the section's with and without its page."""
    parser = argparse.ArgumentParser(description="Time a section through a large model.")
    parser.add_argument("--voxels", type=float, default=1e7)
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the files")
    arguments = parser.parse_args()
    points, line = drill("folded", 40, 0), LineString(CORNER + _LINE)
    area = np.ptp(points.geometry.x) * np.ptp(points.geometry.y)
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        write_terrain("folded", folder / "terrain.tif")
        start = time.process_time()
        grid = standalone.borehole_model(
            points,
            "unit",
            method=METHODS[arguments.method](),
            surface=folder / "terrain.tif",
            cell_size=(area * _LEVELS / arguments.voxels) ** 0.5,
            level_step=_STEP,
            threads=1,
            output=folder / "classes.tif",
            output_probability=folder / "model.tif",
        ).plan.domain.grid
        whole = time.process_time() - start
        print(f"{grid.columns} × {grid.rows} × {grid.depth} voxels: {whole:.1f} s")
        for name, figure in (("polygons", None), ("polygons and PDF", folder / "section.pdf")):
            start = time.process_time()
            standalone.section(
                folder / "model.tif",
                line,
                samples=points,
                output=folder / "section.gpkg",
                output_figure=figure,
            )
            took = time.process_time() - start
            print(f"{line.length:.0f} m, {name}: {took:.2f} s, {took / whole:.1%} of the model's")


if __name__ == "__main__":
    main()
