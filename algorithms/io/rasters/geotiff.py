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

from ....core import CatfieldError, Feedback
from ....core.base.arrays import Array, Floats
from ....jobs.space.gis import Band, Crs, MapFile, RasterInfo, RasterReader, RasterSpec, Window
from ....jobs.storage.rasters.class_names import decoded
from ....jobs.storage.rasters.placing import split_options
from ....jobs.storage.rasters.reading import reader

_CACHE_FOR_OVERVIEWS = 128 * 2**20
_cache_lock = threading.Lock()


class _Dataset:
    def __init__(self, dataset: gdal.Dataset, crs_of: Callable[[str], Crs | None]) -> None:
        self.dataset, self._crs_of = dataset, crs_of
        bands = [dataset.GetRasterBand(band + 1) for band in range(dataset.RasterCount)]
        uses = [band.GetColorInterpretation() for band in bands]
        self.alphas = tuple(band for band, use in enumerate(uses) if use == gdal.GCI_AlphaBand)
        self.subdatasets = [] if bands else [name for name, _ in dataset.GetSubDatasets()]
        self.info = RasterInfo(
            rows=dataset.RasterYSize,
            columns=dataset.RasterXSize,
            transform=dataset.GetGeoTransform(),
            crs=crs_of(dataset.GetProjection() or dataset.GetGCPProjection()),
            descriptions=tuple(band.GetDescription() for band in bands),
            metadata=dataset.GetMetadata(),
            paletted=bool(bands) and bands[0].GetColorTable() is not None,
            unit=bands[0].GetUnitType() if bands else "",
        )

    def band(self, band: int) -> Band:
        source = self.dataset.GetRasterBand(band + 1)
        flags = source.GetMaskFlags()
        return Band(
            dtype=np.dtype(gdal_array.GDALTypeCodeToNumericTypeCode(source.DataType)).name,
            nodata=source.GetNoDataValue(),
            scale=source.GetScale() or 1.0,
            offset=source.GetOffset() or 0.0,
            masked=flags not in (gdal.GMF_ALL_VALID, gdal.GMF_NODATA)
            and not flags & gdal.GMF_ALPHA,
        )

    def cells(self, band: int, window: Window) -> Array:
        return _read(self.dataset.GetRasterBand(band + 1), window)

    def mask(self, band: int, window: Window) -> Array:
        return _read(self.dataset.GetRasterBand(band + 1).GetMaskBand(), window)

    def control_points(self) -> Floats:
        points = self.dataset.GetGCPs()
        return np.array([(each.GCPPixel, each.GCPLine, each.GCPX, each.GCPY) for each in points])

    def has_sensor_model(self) -> bool:
        return any(self.dataset.GetMetadata(domain) for domain in ("RPC", "GEOLOCATION"))

    def as_vrt(self) -> str:
        with suppress(OSError), raising():
            copy = gdal.GetDriverByName("VRT").CreateCopy("", self.dataset)
            text = copy.GetMetadata("xml:VRT")[0]  # as bytes, if it is not UTF-8
            return decoded(text) if isinstance(text, bytes) else text
        return ""

    @contextmanager
    def warped(self, vrt: str) -> Iterator[_Dataset]:
        with raising():
            warped = _Dataset(gdal.Warp("", vrt, format="VRT", errorThreshold=0), self._crs_of)
        try:
            yield warped
        finally:
            del warped.dataset


class _Writer:
    def __init__(self, path: Path, spec: RasterSpec) -> None:
        self._overviews = list(spec.overviews)
        kind = gdal_array.NumericTypeCodeToGDALTypeCode(np.dtype(spec.dtype).type)
        options = [f"{key}={value}" for key, value in spec.options.items()]
        shape = (spec.columns, spec.rows, len(spec.descriptions))
        with raising():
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
        with raising():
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
                with _small_cache(), raising():
                    self._dataset.BuildOverviews("NEAREST", self._overviews, keep_going)
        finally:
            feedback.step()
        self.close()

    def close(self) -> None:
        with raising():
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
def opened(file: MapFile, crs_of: Callable[[str], Crs | None]) -> Iterator[RasterReader]:
    """Open a raster for reading. ``crs_of`` turns its WKT into a CRS."""
    name, options = split_options(file.source)
    dataset = None
    with suppress(OSError), raising():
        given = [f"{key}={value}" for key, value in options.items()]
        dataset = gdal.OpenEx(name, gdal.OF_RASTER, open_options=given)
    if dataset is None or not (dataset.RasterCount or dataset.GetSubDatasets()):
        raise CatfieldError(
            f"{name} cannot be read as a raster file. If it is a web or database layer, export "
            "it as a GeoTIFF first."
        )
    bare = _Dataset(dataset, crs_of)
    del dataset
    try:
        yield reader(bare, file)
    finally:
        del bare.dataset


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
def raising() -> Iterator[None]:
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


def _read(band: gdal.Band, window: Window) -> Array:
    with raising():
        return band.ReadAsArray(window.column, window.row, window.columns, window.rows).view()
