"""Reading rasters and writing GeoTIFFs with GDAL.

GDAL's exceptions are a setting for all of QGIS, so this works with them on or off.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array

from ...core import CatfieldError, Feedback
from ...core.base.arrays import Array, Floats
from ...jobs.space.gis import Crs, RasterInfo, RasterSpec, Window

_CACHE_FOR_OVERVIEWS = 128 * 2**20
_cache_lock = threading.Lock()


class _Reader:
    def __init__(self, dataset: gdal.Dataset, crs: Crs | None) -> None:
        self.dataset = dataset
        bands = [dataset.GetRasterBand(band + 1) for band in range(dataset.RasterCount)]
        self.info = RasterInfo(
            rows=dataset.RasterYSize,
            columns=dataset.RasterXSize,
            transform=dataset.GetGeoTransform(),
            crs=crs,
            descriptions=tuple(band.GetDescription() for band in bands),
            metadata=dataset.GetMetadata(),
            paletted=bands[0].GetColorTable() is not None,
            class_names=_class_names(bands[0]),
        )

    def read(self, band: int, window: Window) -> Floats:
        source = self.dataset.GetRasterBand(band + 1)
        place = (window.column, window.row, window.columns, window.rows)
        try:
            with _raising():
                cells = source.ReadAsArray(*place).astype(np.float64)
                if source.GetMaskFlags() != gdal.GMF_ALL_VALID:
                    cells[source.GetMaskBand().ReadAsArray(*place) == 0] = np.nan
        except OSError as error:
            raise CatfieldError(
                f"{self.dataset.GetDescription()} cannot be read: {error}. It may be damaged."
            ) from error
        return cells * (source.GetScale() or 1.0) + (source.GetOffset() or 0.0)


class _Writer:
    def __init__(self, path: Path, spec: RasterSpec) -> None:
        self._overviews = list(spec.overviews)
        kind = gdal_array.NumericTypeCodeToGDALTypeCode(np.dtype(spec.dtype).type)
        options = [f"{key}={value}" for key, value in spec.options.items()]
        shape = (spec.columns, spec.rows, len(spec.descriptions))
        with _raising():
            self._dataset = gdal.GetDriverByName("GTiff").Create(str(path), *shape, kind, options)
            self._dataset.SetGeoTransform(spec.transform)
            self._dataset.SetMetadata(dict(spec.metadata))
            if spec.crs is not None:
                self._dataset.SetProjection(spec.crs.wkt)
            for index, description in enumerate(spec.descriptions):
                band = self._dataset.GetRasterBand(index + 1)
                band.SetDescription(description)
                band.SetNoDataValue(float(spec.nodata))
            if spec.colours:
                table = gdal.ColorTable()
                for code, colour in spec.colours.items():
                    table.SetColorEntry(code, colour)
                band.SetColorTable(table)

    def write(self, first_band: int, window: Window, bands: Array) -> None:
        with _raising():
            for index, cells in enumerate(bands, first_band + 1):
                band = self._dataset.GetRasterBand(index)
                band.WriteArray(cells, window.column, window.row)
                band.FlushCache()  # or GDAL holds the blocks, up to a twentieth of all memory

    def finish(self, feedback: Feedback) -> None:
        def keep_going(fraction: float, *_: Any) -> int:
            feedback.progress(fraction)
            return int(not feedback.cancelled())

        try:
            if self._overviews:
                with _small_cache(), _raising():
                    self._dataset.BuildOverviews("NEAREST", self._overviews, keep_going)
        finally:
            feedback.step()
        self.close()

    def close(self) -> None:
        with _raising():
            if self._dataset is not None:
                dataset, self._dataset = self._dataset, None
                if not hasattr(dataset, "Close"):  # before GDAL 3.8 it closes with its last name
                    dataset.FlushCache()
                    del dataset
                    return
                try:
                    dataset.Close()
                finally:
                    if dataset.this is not None:  # it failed, and GDAL 3.10 would free it twice
                        dataset.thisown = False


@contextmanager
def opened(source: str, crs_of: Callable[[str], Crs | None]) -> Iterator[_Reader]:
    """Open a raster for reading. ``crs_of`` turns its WKT into a CRS."""
    dataset = None
    with suppress(OSError), _raising():
        dataset = gdal.Open(source)
    if dataset is None or not dataset.RasterCount:
        raise CatfieldError(
            f"{source} cannot be read as a raster file. If it is a web or database layer, export "
            "it as a GeoTIFF first."
        )
    reader = _Reader(dataset, crs_of(dataset.GetProjection()))
    del dataset
    try:
        yield reader
    finally:
        del reader.dataset


@contextmanager
def created(path: Path, spec: RasterSpec) -> Iterator[_Writer]:
    """Create a GeoTIFF."""
    writer = _Writer(path, spec)
    try:
        yield writer
    finally:
        with suppress(OSError):  # only an abandoned file is still open here
            writer.close()


@contextmanager
def _raising() -> Iterator[None]:
    """Raise GDAL's failures on this thread as ``OSError``, also those that no call returns."""
    failures: list[str] = []

    def note(level: int, _: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(note)
    try:
        yield
    except (RuntimeError, AttributeError) as error:  # the second, on a result of None
        raise OSError(failures[0] if failures else str(error)) from error
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise OSError(failures[0])


@contextmanager
def _small_cache() -> Iterator[None]:
    """Keep the whole raster from passing into GDAL's cache, and then restore its size."""
    with ExitStack() as stack:
        if _cache_lock.acquire(blocking=False):  # else another run has made it small
            stack.callback(_cache_lock.release)
            size = gdal.GetCacheMax()
            stack.callback(gdal.SetCacheMax, size)
            gdal.SetCacheMax(min(size, gdal.GetCacheUsed() + _CACHE_FOR_OVERVIEWS))
        yield


def _class_names(band: gdal.Band) -> dict[int, str]:
    table = band.GetDefaultRAT()
    if table is not None:
        columns = range(table.GetColumnCount())
        texts = [column for column in columns if table.GetTypeOfCol(column) == gdal.GFT_String]
        name = table.GetColOfUsage(gdal.GFU_Name)
        keys = [table.GetColOfUsage(usage) for usage in (gdal.GFU_MinMax, gdal.GFU_Min)]
        keys += [column for column in columns if table.GetNameOfCol(column).lower() == "value"]
        code = next((column for column in keys if column >= 0), -1)
        if texts:
            name = name if name >= 0 else texts[0]
            rows = range(table.GetRowCount())
            codes = rows if code < 0 else [int(table.GetValueAsDouble(row, code)) for row in rows]
            names = (table.GetValueAsString(row, name) for row in rows)
            return {code: name for code, name in zip(codes, names) if name}
    return {code: name for code, name in enumerate(band.GetCategoryNames() or []) if name}
