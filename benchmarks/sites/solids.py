"""The solids of real sites: their time beside the model's, and their volumes beside thickness's.

    python benchmarks/sites/solids.py DATA_FOLDER [--sites m621 cowlairs basin] [--cell-size SIZE]

Times are processor time. The model writes its classes and tops, and the solids a DXF.
"""

from __future__ import annotations

import argparse
import json
import logging
import tempfile
import time
from pathlib import Path

from logged_sites import read_site

from catfield import standalone
from catfield.core import Auto, Layers


def main() -> None:
    """Print a row for each site and method."""
    parser = argparse.ArgumentParser(description="Time and check the solids of real sites.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sites", nargs="+", default=["m621", "cowlairs", "basin"])
    parser.add_argument("--methods", nargs="+", default=["auto", "layers"])
    parser.add_argument("--cell-size", type=float)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    for name in arguments.sites:
        crs = json.loads((arguments.folder / f"boreholes/sites/{name}.json").read_text())["crs"]
        points = standalone.read_boreholes(read_site(arguments.folder, name).logs, crs=crs).points
        for method in arguments.methods:
            with tempfile.TemporaryDirectory() as temporary:
                tops, start = Path(temporary, "tops.tif"), time.process_time()
                standalone.borehole_model(
                    points,
                    "unit",
                    method={"auto": Auto, "layers": Layers}[method](),
                    cell_size=arguments.cell_size,
                    threads=1,
                    output=Path(temporary, "classes.tif"),
                    output_tops=tops,
                )
                middle = time.process_time()
                made = standalone.solids(tops, output_mesh=Path(temporary, "solids.dxf")).solids
                share = (time.process_time() - middle) / (middle - start)
                measured = standalone.thickness(tops).table.set_index("class")["volume"]
            error = (made.set_index("class")["volume"] / measured - 1).abs().max()
            print(f"{name}, {method}: {share:.0%} of the model's time, volumes within {error:.2%}")


if __name__ == "__main__":
    main()
