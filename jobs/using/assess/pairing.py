"""Bringing a finished map and its reference together: the same places, and the same classes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.labels import Matcher
from ...space.gis import Crs, Gis, Window
from ...space.grid import Grid, Tile
from ...space.projection import reproject
from ...storage.rasters.legend import Legend
from ...storage.rasters.opening import ClassMap, ProbabilityMap, side_to_read
from .unnamed import warn_of_fills

MATCHES = ("name", "name in any case", "code")


@dataclass(frozen=True)
class ClassPairing:
    """The map's classes, followed by those that only the reference has.

    ``of_reference`` holds the position among these of each class of the reference.
    """

    labels: tuple[str, ...]
    of_reference: Integers

    @classmethod
    def of(
        cls,
        legend: Legend,
        labels: Sequence[str],
        keys: Sequence[str],
        match: str,
        feedback: Feedback,
    ) -> ClassPairing:
        """Pair the reference's ``labels`` with a legend. ``keys`` are their codes, as text."""
        own, theirs = list(legend.labels), list(labels)
        if match == "code":
            own, theirs = [str(code) for code in legend.codes], list(keys)
        position = {key: index for index, key in enumerate(own)}
        if match == "name in any case":
            matcher = Matcher({key: key for key in own})
            theirs = [matcher.get(key) or key for key in theirs]
        if not set(own) & set(theirs):
            raise CatfieldError(
                f"The map's classes ({listed(own)}) have no {match} in common with the "
                f"reference's ({listed(theirs)}). Choose another field, name a raster's classes "
                "in its paletted style, or change `MATCH`. For a map of cut numbers, give its "
                "`BREAKS`."
            )
        unknown = {key: label for key, label in zip(theirs, labels) if key not in position}
        if unknown:
            feedback.warn(
                f"The map lacks these classes of the reference, so it is wrong wherever they "
                f"occur: {listed(list(unknown.values()), 12)}. Its own are {listed(own, 12)}. If "
                "only the spelling differs, correct it or change `MATCH`."
            )
        warn_of_fills(legend, theirs, feedback)
        position |= {key: len(own) + index for index, key in enumerate(unknown)}
        return cls((*legend.labels, *unknown.values()), np.array([position[key] for key in theirs]))


def placed_on(grid: Grid, points: Floats, crs: Crs | None, gis: Gis) -> Floats:
    """Return ``points (m, 2)`` of ``crs`` in a grid's coordinates; NaN where they have none."""
    places = reproject(gis, points, crs, grid.crs)
    places = np.where(np.isfinite(places), places, np.nan)
    if grid.crs is not None and grid.crs.geographic:
        places[:, 0] = grid.left + (places[:, 0] - grid.left) % 360
    return places


def read_at(
    source: ClassMap | ProbabilityMap,
    points: Floats,
    crs: Crs | None,
    levels: Integers,
    feedback: Feedback,
    *,
    classes: bool,
) -> Floats:
    """Read a map at ``points (m, 2)`` on ``levels (m,)``, a tile at a time.

    Returns its ``classes (1, m)``, as positions in its legend, or else its probabilities
    ``(K, m)``. Both are NaN off the map.
    """
    grid, bands = source.grid, len(source.legend)
    size = side_to_read(bands if isinstance(source, ProbabilityMap) else 1)
    rows, columns = grid.cells_at(placed_on(grid, points, crs, source.gis))
    inside = np.flatnonzero((rows >= 0) & (levels >= 0))
    tile = ((levels * grid.rows + rows // size) * grid.columns + columns // size)[inside]
    order = np.argsort(tile, kind="stable")
    values = np.full((1 if classes else bands, len(points)), np.nan)
    for group in filter(len, np.split(inside[order], np.flatnonzero(np.diff(tile[order])) + 1)):
        feedback.step()
        row, column = rows[group], columns[group]
        top, left = int(row.min()), int(column.min())
        window = Window(top, left, int(row.max()) + 1 - top, int(column.max()) + 1 - left)
        cells = (source.classes if classes else source.read)(Tile(window, int(levels[group[0]])))
        values[:, group] = cells[..., row - top, column - left]
    return np.where(values < 0, np.nan, values)
