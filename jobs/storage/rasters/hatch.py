"""The uncertainty zone as polygons beside its raster, because QGIS can hatch only polygons."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from scipy import ndimage

from ....core.base.feedback import Feedback
from ...space.gis import Gis, MapFile, Window
from ...space.tracing import outlines
from ..staging import HATCH_ENDING, Staging
from .layout import ZONE
from .stored import grid_of

_MOST_CELLS = 16_000_000
_MOST_EDGES = 400_000  # between cells in and out of the zone: more would be slow to draw


def hatch_path(zone: Path) -> Path:
    """Return where the polygons of a zone's raster are kept."""
    return zone.with_name(zone.name + HATCH_ENDING)


def write_hatch(gis: Gis, staging: Staging, feedback: Feedback) -> bool:
    """Stage the polygons of the zone that the job has written, and tell whether there are any.

    A 3-D model has none, and neither has a zone that is too large or too ragged.
    """
    path = staging.outputs[ZONE]
    with gis.open(MapFile(str(staging.current(path)), path.stem)) as raster:
        grid = grid_of(raster.info)
        if len(raster.info.descriptions) > 1 or grid.rows * grid.columns > _MOST_CELLS:
            return False
        inside = raster.read(0, Window(0, 0, grid.rows, grid.columns)) == 1
    if sum(np.count_nonzero(np.diff(inside, axis=axis)) for axis in (0, 1)) > _MOST_EDGES:
        return False
    index, count = ndimage.label(inside)
    shapes = [
        {"type": "Polygon", "coordinates": [ring.tolist() for ring in rings]}
        for rings in outlines(gis, index, range(1, count + 1), grid, feedback)
    ]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    crs = {"crs": {"type": "name", "properties": {"name": grid.crs.wkt}}} if grid.crs else {}
    text = json.dumps({"type": "FeatureCollection", **crs, "features": features})
    staging.stage(hatch_path(path)).write_text(text, encoding="utf-8")
    return True
