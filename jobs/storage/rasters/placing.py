"""Reading rasters that are not north-up: rotated, upside down, or placed by control points.

Each new cell takes the value of the file's cell under its centre, so that classes stay classes.
The new cells are those that GDAL suggests for a warp, and so those that QGIS draws.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ...space.gis import Dataset, RasterReader, Transform, Window

Mapping2D = Callable[[Floats], Floats]
"""Takes points ``(m, 2)`` to points ``(m, 2)``."""

NOT_PLACED = (0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
"""The geotransform that GDAL reports for a raster that has none."""

_FEWEST_FOR_A_CURVE = 6  # control points: with fewer GDAL fits a plane, and else a quadratic
_FIRST_WITH_PERSPECTIVE = (3, 11)  # from this version GDAL fits one to four or five points
_STEPS_ALONG_AN_EDGE = 20


def placed(raster: RasterReader, dataset: Dataset, name: str) -> RasterReader:
    """Return a raster with a geotransform, if it has control points in place of one."""
    if tuple(raster.info.transform) != NOT_PLACED:
        return raster
    points = dataset.control_points()
    if len(points):
        cells, places = points[:, :2], points[:, 2:]
        mappings = _fitted(cells, places, name), _fitted(places, cells, name)
        version = tuple(map(int, dataset.gdal_version.split(".")[:2]))
        if 3 < len(points) < _FEWEST_FOR_A_CURVE and version >= _FIRST_WITH_PERSPECTIVE:
            mappings = _perspective(cells, places) or mappings
        return _resampled(raster, *mappings)
    if dataset.has_sensor_model():
        raise CatfieldError(
            f"{name} is placed by a sensor's model (RPCs or geolocation arrays), and has no grid "
            "on the ground. Give it one with “Warp (reproject)”. For RPCs, add the parameters "
            "-rpc -to RPC_DEM=your_dem.tif, or hills will be out of place."
        )
    return raster


def north_up(raster: RasterReader, name: str) -> RasterReader:
    """Return a raster whose rows run from north to south, and its columns from west to east."""
    info = raster.info
    x0, xc, xr, y0, yc, yr = info.transform
    if not xr and not yc and xc > 0 and yr < 0:
        return raster
    if tuple(info.transform) == NOT_PLACED or xc * yr == xr * yc:
        raise CatfieldError(
            f"{name} is not georeferenced. Place it with the Georeferencer or, if you know its "
            "edges, with “Translate” and the parameter -a_ullr."
        )
    matrix, origin = np.array([[xc, yc], [xr, yr]]), np.array([x0, y0])

    def to_cells(places: Floats) -> Floats:
        return (places - origin) @ np.linalg.inv(matrix)

    if xr or yc:
        return _resampled(raster, lambda cells: cells @ matrix + origin, to_cells)
    left, top = min(x0, x0 + xc * info.columns), max(y0, y0 + yr * info.rows)
    flipped = (left, abs(xc), 0.0, top, 0.0, -abs(yr))
    return _Resampled(raster, to_cells, flipped, info.rows, info.columns)


class _Resampled:
    """A raster on other cells. ``to_cells`` takes x and y to the file's columns and rows."""

    def __init__(
        self, raster: RasterReader, to_cells: Mapping2D, to: Transform, rows: int, columns: int
    ) -> None:
        self._raster, self._to_cells = raster, to_cells
        self.info = replace(raster.info, transform=to, rows=rows, columns=columns)

    def read(self, band: int, window: Window) -> Floats:
        left, width, _, top, _, height = self.info.transform
        x = left + width * (window.column + 0.5 + np.arange(window.columns))
        y = top + height * (window.row + 0.5 + np.arange(window.rows))
        cells = np.floor(self._to_cells(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)))
        size = self._raster.info.columns, self._raster.info.rows
        inside = ((cells >= 0) & (cells < size)).all(axis=1)
        values = np.full(len(cells), np.nan)
        if inside.any():
            first = cells[inside].min(axis=0)
            columns, rows = (cells[inside] - first).astype(np.intp).T
            needed = Window(*map(int, (first[1], first[0], rows.max() + 1, columns.max() + 1)))
            values[inside] = self._raster.read(band, needed)[rows, columns]
        return values.reshape(window.rows, window.columns)

    def class_names(self) -> dict[int, str]:
        return self._raster.class_names()


def _resampled(raster: RasterReader, to_places: Mapping2D, to_cells: Mapping2D) -> RasterReader:
    """Cover the raster's outline with square cells, as many along its diagonal as it had."""
    size = np.array([raster.info.columns, raster.info.rows], float)
    along = np.linspace(0, 1, _STEPS_ALONG_AN_EDGE + 1)
    edges = [np.column_stack([along, np.full_like(along, side)]) for side in (0, 1)]
    outline = to_places(np.vstack([*edges, *(edge[:, ::-1] for edge in edges)]) * size)
    first, last = to_places(np.array([[0, 0], size]))
    cell = float(np.hypot(*(last - first)) / np.hypot(*size))
    (left, bottom), (right, top) = outline.min(axis=0).tolist(), outline.max(axis=0).tolist()
    rows, columns = (max(1, int(span / cell + 0.5)) for span in (top - bottom, right - left))
    return _Resampled(raster, to_cells, (left, cell, 0.0, top, 0.0, -cell), rows, columns)


def _fitted(source: Floats, target: Floats, name: str) -> Mapping2D:
    """Return the polynomial that takes ``source (n, 2)`` nearest to ``target (n, 2)``."""
    centre, spread = source.mean(axis=0), float(np.ptp(source, axis=0).max()) or 1.0

    def terms(points: Floats, count: int) -> Floats:
        u, v = ((points - centre) / spread).T
        return np.column_stack([np.ones(len(u)), u, v, u * u, u * v, v * v][:count])

    for count in (6, 3) if len(source) >= _FEWEST_FOR_A_CURVE else (3,):
        weights, _, rank, _ = np.linalg.lstsq(terms(source, count), target, rcond=1e-9)
        if rank == count:
            return lambda points: terms(points, len(weights)) @ weights
    raise CatfieldError(
        f"The control points of {name} are fewer than three, or lie on one line, so they do not "
        "place it. Add more in the Georeferencer."
    )


def _perspective(cells: Floats, places: Floats) -> tuple[Mapping2D, Mapping2D] | None:
    """Return the homography from ``cells`` to ``places`` and its inverse, if they settle one."""

    def lifted(points: Floats) -> Floats:
        return np.column_stack([points, np.ones(len(points))])

    def to_unit_square(points: Floats) -> Floats:
        low, span = points.min(axis=0), np.ptp(points, axis=0)
        return np.vstack([np.diag([*1 / span, 0])[:2], [*-low / span, 1]])

    def by(matrix: Floats) -> Mapping2D:
        def moved(points: Floats) -> Floats:
            seen = lifted(points) @ matrix
            return seen[:, :2] / seen[:, 2:]

        return moved

    before, after = to_unit_square(cells), to_unit_square(places)
    source, target = lifted(cells) @ before, by(after)(places)
    # Each coordinate is (a·u + b·v + c) / (g·u + h·v + 1), which is linear once multiplied out.
    divisors = -target.T.reshape(-1, 1) * np.tile(source[:, :2], (2, 1))
    terms = np.hstack([np.kron(np.eye(2), source), divisors])
    weights, _, rank, _ = np.linalg.lstsq(terms, target.T.ravel(), rcond=1e-9)
    fitted = np.append(weights, 1).reshape(3, 3).T
    if rank < len(weights) or (source @ fitted[:, 2]).min() <= 1e-6:
        return None
    matrix = before @ fitted @ np.linalg.inv(after)
    return by(matrix), by(np.linalg.inv(matrix))
