"""From the layer of ``PICKS`` to the points that steer a model's surfaces.

Points and lines are on the top of a unit, and polygons say which unit is at the ground.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ....core.base.arrays import Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.interpretation import Interpretation
from ....core.labels import Matcher
from ....core.strata.steering import MOST_POINTS
from ...space.gis import Gis, Window
from ...space.grid import Grid
from ...space.outline import corners, densified
from ...space.plane import Plane
from ...space.projection import reproject
from ...storage.height_units import z_factor
from ...storage.rasters.ground import thinned
from ..cleaning import Survey
from ..groups import labels_as_mapped
from ..inputs import Records
from ..outcrops.overlay import Overlay, placed_shapes
from ..outcrops.shape import Shape
from .drawn import Frames
from .inputs import PickOptions

_STEP = 0.25  # cells, between the points along a line
_MOST_STEPS = 10**5  # along one line, which may reach far beyond the model
_MARGIN = 0.1  # of the site's width: picks so far beyond it still steer its edge
_MOST_OUTCROPS = MOST_POINTS // 2  # points, were polygons to cover the whole model

Ground = Callable[[Floats], Floats]


def read_picks(
    options: PickOptions, survey: Survey, grid: Grid, ground: Ground, gis: Gis, feedback: Feedback
) -> Interpretation | None:
    """Return the picks in the survey's CRS. ``ground`` gives heights at places in the grid's."""
    if not len(options.records.ids):
        feedback.warn("`PICKS` has no features, so nothing steers the model.")
        return None
    reader = _PickReader(options.records, survey, grid, ground, gis, feedback)
    frames = None
    if options.lines is not None and options.table is not None:
        lines = replace(options.lines, crs=options.lines.crs or grid.crs)
        plane = Plane.of(gis, grid, feedback.part(1, 1, quiet=True))
        frames = Frames.of(lines, options.table, plane, feedback)
    reader.read(frames)
    return reader.found(frames is not None)


class _PickReader:
    """Gathers the points of each row, in the grid's CRS, and what is to be said of the rows."""

    def __init__(
        self,
        records: Records,
        survey: Survey,
        grid: Grid,
        ground: Ground,
        gis: Gis,
        feedback: Feedback,
    ) -> None:
        self._records, self._survey, self._grid = records, survey, grid
        self._ground, self._gis, self._feedback = ground, gis, feedback
        self._crs = records.crs or survey.layer_crs
        self._units = labels_as_mapped(records, survey.legend, feedback)
        self._points: dict[int, Floats] = {}
        self._outcrops: set[int] = set()
        self._remarks: dict[str, list[int]] = defaultdict(list)
        holes = reproject(gis, survey.places, survey.crs, grid.crs)
        site = np.vstack([corners(grid.extent), holes[np.isfinite(holes).all(axis=1)]])
        margin = _MARGIN * np.ptp(site, axis=0).max()
        self._box = site.min(axis=0) - margin, site.max(axis=0) + margin

    def read(self, frames: Frames | None) -> None:
        """Place every row, on its section if it has one among the ``frames``."""
        records, paths, polygons = self._records, {}, {}
        own = [
            records.shapes.get(row) or Shape((records.coords[[row]],), False)
            for row in range(len(records.ids))
        ]
        shapes = {row: each for row, each in enumerate(own) if np.isfinite(each.box).all()}
        self._remarks["Skipped {} without a geometry."] += {*range(len(own))} - {*shapes}
        placed = placed_shapes(list(shapes.values()), self._crs, self._grid, self._gis)
        for (row, drawn), shape in zip(shapes.items(), placed):
            self._feedback.step()
            on_the_map = shape.is_polygon or bool(self._near(shape.vertices).any())
            if line := frames and frames.line_of(records.ids[row], on_the_map):
                if shape.is_polygon:
                    raise CatfieldError(
                        f"Feature {records.ids[row]} of `PICKS` is a polygon. On a section, draw "
                        "a line along the unit's top. For outcrops, clear `PICK_LINES`."
                    )
                path = frames.placed(drawn.vertices[:, :2], line, partial(self._remark, row))
                self._add(row, path)
            elif shape.is_polygon:
                polygons[row] = shape
            else:
                paths[row] = shape.vertices[np.isfinite(shape.vertices[:, :2]).all(axis=1)]
        for row, path in self._with_heights(paths).items():
            self._add(row, path)
        self._add_outcrops(polygons)

    def found(self, on_sections: bool) -> Interpretation:
        """Return the points, and say all that became of the rows."""
        records, used = self._records, [row for row, own in self._points.items() if len(own)]
        cure = "Check the layer's CRS. If it was drawn on a section, give `PICK_LINES`."
        if on_sections:
            cure = (
                "With `PICK_LINES`, x is the distance along a line and y is the height. Draw over "
                "the section's polygons, in a layer that has no CRS."
            )
        if not used:
            raise CatfieldError(f"No feature of `PICKS` lies on the model. {cure}")
        if blank := [row for row in used if self._units[row] is None]:
            raise CatfieldError(
                f"There is no unit in {records.field_name} for {self._named(blank)}. Fill it in, "
                "or choose another `PICK_FIELD`."
            )
        self._remarks[f"Skipped {{}} off the model. {cure}"] += {*self._points} - {*used}
        for remark, rows in self._remarks.items():
            if rows:
                self._feedback.warn(remark.replace("{}", self._named(sorted(rows)), 1))
        owners = np.repeat(used, [len(self._points[row]) for row in used])
        points = np.vstack([self._points[row] for row in used])
        ground = self._ground(points[:, :2])
        points[:, :2] = reproject(self._gis, points[:, :2], self._grid.crs, self._survey.crs)
        features = counted(len({records.ids[row] for row in used}), "feature")
        self._feedback.info(f"Picks: {features}, as {counted(len(points), 'point')}.")
        names = np.array([f"pick {each}" for each in records.ids])[owners]
        outcrop = np.isin(owners, list(self._outcrops))
        return Interpretation.of(points, np.array(self._units)[owners], names, ground, outcrop)

    def _with_heights(self, paths: dict[int, Floats]) -> dict[int, Floats]:
        """Return ``paths (v, 3)`` in the unit of Z, and without the zeros that stand for no Z.

        A layer with Z gives 0 to what is digitised. Where the model reaches that height, only a
        whole layer of lines at 0 is taken so.
        """
        low, high = min(self._grid.levels), max(self._grid.levels)
        flat = [row for row, path in paths.items() if len(path) and not path[:, 2].any()]
        if not low <= 0 <= high or (self._records.shapes and len(flat) == len(paths)):
            remark = "A Z of 0 is taken as none, so {} is laid on the ground. For sea level, give"
            self._remarks[f"{remark} a Z of 0.001."] += flat
            paths = paths | {row: paths[row] * [1, 1, np.nan] for row in flat}
        heights = np.concatenate([[], *(path[:, 2] for path in paths.values())])
        if not len(heights := heights[np.isfinite(heights)]):
            return paths
        systems = self._crs, self._survey.layer_crs
        factor = z_factor(*systems, "`PICKS`", heights, (low, high), self._feedback)
        return {row: path * [1, 1, factor] for row, path in paths.items()}

    def _add(self, row: int, path: Floats) -> None:
        """Add a point or the points along a line. What a line has in the air is left out."""
        if len(path) > 1:
            if np.isfinite(path[:, 2]).any():
                path[:, 2] = np.where(np.isnan(path[:, 2]), self._ground(path[:, :2]), path[:, 2])
            length = np.abs(np.diff(path[:, :2], axis=0)).sum()
            path = densified(path, max(_STEP * self._grid.cell_width, length / _MOST_STEPS))
        path = path[self._near(path)]
        if len(path) > 1:
            flying = path[:, 2] > self._ground(path[:, :2])
            if 0 < flying.mean() < 0.5:
                self._remark(row, "A part of {} is above the ground, and is laid on it.")
                path[flying, 2] = np.nan
        if (path[:, 2] < min(self._grid.levels)).any():
            self._remark(row, "The levels end above {}. To see all of it, lower `LEVEL_BOTTOM`.")
        self._points[row] = path

    def _add_outcrops(self, polygons: dict[int, Shape]) -> None:
        """Add the points of a lattice in each polygon, or one inside it, if a hole has its unit."""
        if not polygons:
            return
        rows, lattice = list(polygons), thinned(self._grid, _MOST_OUTCROPS)
        whole, overlay = Window(0, 0, lattice.rows, lattice.columns), Overlay([*polygons.values()])
        centres, top = lattice.window_centres(whole), overlay.at_cells(lattice, whole).ravel()
        known, unknown = Matcher.among(self._survey.legend.labels), {}
        for number, row in enumerate(rows):
            places = centres[top == number]
            if not len(places) and self._near(polygons[row].box).all():
                places = polygons[row].inner_point()[None]
            unit = self._units[row] or "(blank)"
            if any(known.get(part.strip()) is None for part in unit.split("|")) and len(places):
                unknown[row] = unit
            elif len(places):
                self._points[row] = np.column_stack([places, np.full(len(places), np.nan)])
                self._outcrops.add(row)
        if unknown:
            units = listed(list(dict.fromkeys(unknown.values())), 20)
            cure = f"With `GROUPS`, give them the logs' own: {listed(self._survey.legend.labels)}."
            if not any(map(len, self._points.values())):
                raise CatfieldError(f"No hole has the units of `PICKS`: {units}. {cure}")
            self._remarks[f"Skipped {{}}, as no hole has their units: {units}. {cure}"] += unknown

    def _near(self, points: Floats) -> Flags:
        return ((points[:, :2] >= self._box[0]) & (points[:, :2] <= self._box[1])).all(axis=1)

    def _remark(self, row: int, remark: str) -> None:
        self._remarks[remark].append(row)

    def _named(self, rows: list[int]) -> str:
        ids = list(dict.fromkeys(str(self._records.ids[row]) for row in rows))
        return f"{counted(len(ids), 'feature')} of `PICKS` ({listed(ids)})"
