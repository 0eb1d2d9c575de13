"""Reading rasters that are not north-up: rotated, upside down, or placed by control points.

GDAL's warper chooses the new cells, so they are those that QGIS draws. Each takes the value of the
file's cell under its centre, so that classes stay classes. The warper is given one bare band at a
time, without its nodata or its masks, which then apply as they do to any other raster.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from html import escape

import numpy as np

from ....core.base.arrays import Array, Floats
from ....core.base.errors import CatfieldError
from ...space.gis import Dataset, MapFile, Pixels, Window

NOT_PLACED = (0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
"""The geotransform that GDAL reports for a raster that has none."""

_ONE_BAND = """<VRTDataset rasterXSize="{info.columns}" rasterYSize="{info.rows}">{placement}
<VRTRasterBand dataType="Float64" band="1"><NoDataValue>nan</NoDataValue><SimpleSource>
<SourceFilename shared="0">{name}</SourceFilename><OpenOptions>{options}</OpenOptions>
<SourceBand>{band}</SourceBand></SimpleSource></VRTRasterBand></VRTDataset>"""


def split_options(source: str) -> tuple[str, dict[str, str]]:
    """Return the name that GDAL opens, and the open options that QGIS appends to it.

    >>> split_options("map.tif|option:OVERVIEW_LEVEL=0")
    ('map.tif', {'OVERVIEW_LEVEL': '0'})
    """
    name, *options = source.split("|option:")
    return name, {key: value for key, _, value in (each.partition("=") for each in options)}


def placed(dataset: Dataset, file: MapFile) -> Pixels:
    """Return a raster's cells with a geotransform, which is north-up if the file asks for that."""
    transform = tuple(dataset.info.transform)
    _, xc, xr, _, yc, yr = transform
    if transform == NOT_PLACED and len(points := dataset.control_points()):
        return _Warped(dataset, file, _by_control_points(points, file.name))
    if transform == NOT_PLACED and dataset.has_sensor_model():
        raise CatfieldError(
            f"{file.name} is placed by a sensor's model (RPCs or geolocation arrays), and has no "
            "grid on the ground. Give it one with “Warp (reproject)”. For RPCs, add the parameters "
            "-rpc -to RPC_DEM=your_dem.tif, or hills will be out of place."
        )
    if not file.north_up or (not xr and not yc and xc > 0 and yr < 0):
        return dataset
    if transform == NOT_PLACED or xc * yr == xr * yc:
        raise CatfieldError(
            f"{file.name} is not georeferenced. Place it with the Georeferencer or, if you know "
            "its edges, with “Translate” and the parameter -a_ullr."
        )
    if xr or yc:
        return _Warped(dataset, file, _by_transform(transform))
    return _Turned(dataset)


def _by_transform(transform: Iterable[float]) -> str:
    return f"<GeoTransform>{','.join(map(str, transform))}</GeoTransform>"


def _by_control_points(points: Floats, name: str) -> str:
    """GDAL fits a curve to six or more, and fails if they settle none. A plane is fitted then."""
    cells, places = np.hsplit(points, 2)
    if min(np.linalg.matrix_rank(own - own[0]) for own in (cells, places)) < 2:
        raise CatfieldError(
            f"The control points of {name} are fewer than three, or lie on one line, so they do "
            "not place it. Add more in the Georeferencer."
        )
    plane = np.column_stack([np.ones(len(cells)), cells])
    curve = np.column_stack([plane, cells**2, cells.prod(axis=1)])
    if np.linalg.matrix_rank(curve) < 6 <= len(points):
        return _by_transform(np.linalg.lstsq(plane, places, rcond=None)[0].T.ravel())
    listed = ('<GCP Pixel="{}" Line="{}" X="{}" Y="{}"/>'.format(*own) for own in points.tolist())
    return f"<GCPList>{''.join(listed)}</GCPList>"


class _Warped:
    """A raster on the warper's cells. Those outside it are NaN. ``placement`` is as in a VRT."""

    def __init__(self, dataset: Dataset, file: MapFile, placement: str) -> None:
        self._dataset, self._file, self._placement = dataset, file, placement
        try:
            with self._band("1") as band:
                new = band.info
        except OSError as error:
            raise CatfieldError(
                f"{file.name} cannot be placed: {error}. Check it in the Georeferencer."
            ) from error
        self.info = replace(
            dataset.info, transform=new.transform, rows=new.rows, columns=new.columns
        )

    def cells(self, band: int, window: Window) -> Array:
        with self._band(f"{band + 1}") as warped:
            cells = warped.cells(0, window)
        if self._dataset.cells(band, Window(0, 0, 1, 1)).dtype == np.int8:
            return np.where(cells > 127, cells - 256, cells)  # GDAL has signed bytes from 3.7
        return cells

    def mask(self, band: int, window: Window) -> Array:
        with self._band(f"mask,{band + 1}") as warped:
            return warped.cells(0, window)

    def _band(self, band: str) -> AbstractContextManager[Pixels]:
        name, given = split_options(self._file.source)
        options = "".join(f'<OOI key="{escape(k)}">{escape(v)}</OOI>' for k, v in given.items())
        parts = {"placement": self._placement, "name": escape(name), "options": options}
        return self._dataset.warped(_ONE_BAND.format(info=self._dataset.info, band=band, **parts))


class _Turned:
    """A raster turned over, cell for cell. The warper would make its cells square."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset, info = dataset, dataset.info
        x, width, _, y, _, height = info.transform
        self._down, self._across = -1 if height > 0 else 1, -1 if width < 0 else 1
        left, top = min(x, x + width * info.columns), max(y, y + height * info.rows)
        self.info = replace(info, transform=(left, abs(width), 0.0, top, 0.0, -abs(height)))

    def cells(self, band: int, window: Window) -> Array:
        return self._dataset.cells(band, self._in_file(window))[:: self._down, :: self._across]

    def mask(self, band: int, window: Window) -> Array:
        return self._dataset.mask(band, self._in_file(window))[:: self._down, :: self._across]

    def _in_file(self, window: Window) -> Window:
        row, column, rows, columns = window
        row = row if self._down > 0 else self.info.rows - row - rows
        column = column if self._across > 0 else self.info.columns - column - columns
        return Window(row, column, rows, columns)
