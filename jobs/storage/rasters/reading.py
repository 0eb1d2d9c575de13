"""Reading any raster as the user means it, from the bare file that a door opens.

Alpha bands are masks, and are not counted among the bands. Nodata is the file's, as the user has
changed it. A raster that control points place is resampled to north-up cells.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Array, Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ...space.gis import Band, Dataset, Gis, MapFile, Nodata, RasterReader, Window
from .class_names import class_names
from .placing import placed, split_options

_OPAQUE = 255
_PROBE = 256  # cells along the side of a window in which a fourth band is looked at
_PROBES_ALONG_A_SIDE = 8
_NEAR = 4 * float(np.finfo(np.float32).eps)  # as in GDAL: a header may round the nodata value


def reader(dataset: Dataset, file: MapFile) -> RasterReader:
    """Return the reader that ``Gis.open`` gives."""
    if dataset.subdatasets and not dataset.info.descriptions:
        raise CatfieldError(
            f"{file.name} holds several rasters. Add one of them as a layer, or give its name in "
            f"place of the file's: {listed(dataset.subdatasets, 20)}."
        )
    return _Masked(dataset, file)


def examined(gis: Gis, file: MapFile, feedback: Feedback) -> MapFile:
    """Return the file, having found out whether a fourth band of bytes is really a mask.

    Unless told otherwise, GDAL calls any four bands of bytes red, green, blue and alpha, be they
    the percentages of four classes or an image with infrared. A true alpha band is opaque in most
    of the cells that it shows, and the other bands have something to show there.
    """
    with gis.open(file) as raster:
        if not raster.info.rgba:
            return file
    shown = opaque = 0
    with gis.open(replace(file, alpha_is_data=True, nodata={3: Nodata(False)})) as raster:
        for window in _probes(raster.info.rows, raster.info.columns):
            feedback.step()
            *others, last = (np.nan_to_num(raster.read(band, window)) for band in range(4))
            shown += int((last > 0).sum())
            opaque += int(((last == _OPAQUE) & np.any(others, axis=0)).sum())
    if 2 * opaque > shown:
        return file
    feedback.info(f"Band 4 of {file.name} is marked as alpha, but is no mask. It is read as data.")
    return replace(file, alpha_is_data=True)


class _Masked:
    """The bands that hold data, with NaN wherever a mask or a nodata value hides a cell."""

    def __init__(self, dataset: Dataset, file: MapFile) -> None:
        self._dataset, self._pixels, self._file = dataset, placed(dataset, file), file
        names = dataset.info.descriptions
        only_alpha = len(dataset.alphas) == len(names)
        self._alphas = () if file.alpha_is_data or only_alpha else dataset.alphas
        self._bands = [band for band in range(len(names)) if band not in self._alphas]
        self._hidden: tuple[Window, Flags] | None = None
        self.info = replace(
            self._pixels.info,
            descriptions=tuple(names[band] for band in self._bands),
            crs=file.crs or dataset.info.crs,
            rgba=len(names) == 4 and self._alphas == (3,) and dataset.band(3).dtype == "uint8",
        )

    def read(self, band: int, window: Window) -> Floats:
        number = self._bands[band]
        about, nodata = self._dataset.band(number), self._file.nodata.get(number, Nodata())
        try:
            stored = self._pixels.cells(number, window)
            cells = stored.astype(np.float64)
            if about.masked:
                cells[self._pixels.mask(number, window) == 0] = np.nan
            if self._alphas:
                cells[self._transparent(window)] = np.nan
        except OSError as error:
            raise CatfieldError(
                f"{self._file.source} cannot be read: {error}. It may be damaged."
            ) from error
        if nodata.from_file and about.nodata is not None and not np.isnan(about.nodata):
            cells[_equal(stored, about.nodata, about.dtype)] = np.nan
        if (about.scale, about.offset) != (1.0, 0.0):
            cells = cells * about.scale + about.offset
        if nodata.ranges:
            cells[_within(cells, nodata, about)] = np.nan
        return cells

    def class_names(self) -> dict[int, str]:
        path = split_options(self._file.source)[0]
        return class_names(self._dataset.as_vrt(), self._bands[0], path)

    def _transparent(self, window: Window) -> Flags:
        """Return where an alpha band hides the cells. All bands of a window share the answer."""
        if self._hidden is None or self._hidden[0] != window:
            shown = [self._pixels.cells(alpha, window) > 0 for alpha in self._alphas]
            self._hidden = window, ~np.all(shown, axis=0)
        return self._hidden[1]


def _equal(stored: Array, nodata: float, dtype: str) -> Flags:
    if not dtype.startswith("float") or not np.isfinite(nodata):
        return stored == nodata
    return np.abs(stored.astype(np.float64) / 2 - nodata / 2) <= _NEAR * abs(nodata / 2)


def _within(cells: Floats, nodata: Nodata, band: Band) -> Flags:
    """Return the cells in the user's ranges, whose ends are typed to the precision shown."""
    coarse = band.dtype == "float32" or (band.scale, band.offset) != (1.0, 0.0)

    def rounded(values: Floats | Sequence[float]) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(values, np.float32 if coarse else np.float64)

    cells, found = rounded(cells), np.zeros(cells.shape, bool)
    for each in nodata.ranges:
        low, high = rounded([each.low, each.high])
        above = cells >= low if each.with_low else cells > low
        found |= above & (cells <= high if each.with_high else cells < high)
    return found


def _probes(rows: int, columns: int) -> Iterator[Window]:
    """Yield windows that cover a small raster, or are spread evenly over a large one."""

    def starts(length: int) -> range:
        return range(0, length, max(_PROBE, length // _PROBES_ALONG_A_SIDE))

    for row in starts(rows):
        for column in starts(columns):
            yield Window(row, column, min(_PROBE, rows - row), min(_PROBE, columns - column))
