"""What the suggestions for a map and for a 3-D model share: their distances, rows and messages."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ...features import Features, point_wkb
from ...space.gis import Gis
from ...space.grid import Grid
from ...space.outline import corners
from ...space.projection import is_distorted, on_earth, reproject

COLUMNS = {"rank": int, "doubt": float, "distance": float, "class": str, "rival": str, "z": float}
HOLE_COLUMNS = {**COLUMNS, "depth": float, "removed": float}


def site_features(
    grid: Grid, centres: Floats, rows: Sequence[tuple[object, ...]], count: int, feedback: Feedback
) -> Features:
    """Return ranked points at ``centres (n, 2)``, and warn if they are fewer than ``count``."""
    if len(rows) < count:
        feedback.warn(f"There is room for only {counted(len(rows), 'suggestion')}, one to a cell.")
    ranked = [(rank, *row) for rank, row in enumerate(rows, 1)]
    points = [point_wkb(centre) for centre in centres]
    return Features(HOLE_COLUMNS if grid.levels else COLUMNS, ranked, "Point", points, grid.crs)


def rivals(
    probabilities: Floats, labels: Sequence[str], chosen: list[int] | None
) -> tuple[str, str | None]:
    """Return a cell's most probable class, and the next if there is one.

    If some classes are ``chosen``, just one of the two is.

    >>> rivals(np.array([0.5, 0.3, 0.2]), "abc", [2])
    ('a', 'c')
    """
    first, *others = np.argsort(-probabilities, kind="stable")
    others = [k for k in others if chosen is None or (k in chosen) != (first in chosen)]
    return labels[first], labels[others[0]] if others and probabilities[others[0]] > 0 else None


def on_ground(gis: Gis, grid: Grid, points: Floats) -> Floats:
    """Return ``points (m, 2)`` as places ``(m, 2 or 3)`` between which distances are metres."""
    if is_distorted(gis, corners(grid.extent), grid.crs):
        return on_earth(reproject(gis, points, grid.crs, gis.crs("EPSG:4326")))
    return points * (grid.crs.metres if grid.crs else 1.0)


def nothing_to_suggest() -> CatfieldError:
    """Return the error for a map without a free cell."""
    return CatfieldError(
        "There is no cell to suggest: all are nodata, outside the mask or sampled already. "
        "Check that the mask overlaps the map, and the CRS of each."
    )


def warn_of_certainty(feedback: Feedback) -> None:
    """Say that the map has no doubt to go by."""
    feedback.warn(
        "The map claims certainty everywhere, so the suggestions only fill the largest gaps. "
        "For better ones, use the probabilities of a method other than nearest neighbour."
    )
