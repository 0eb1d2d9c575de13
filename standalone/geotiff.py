"""Reading rasters and writing GeoTIFFs with rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterBlockError, RasterioIOError
from rasterio.transform import Affine

from ..core import CatfieldError, Feedback
from ..core.base.arrays import Array, Floats
from ..jobs.space.gis import Crs, RasterInfo, RasterSpec, Window

# GDAL holds written blocks until its cache, by default a twentieth of all memory, is full. With a
# small one they are compressed while the workers are still busy.
_CACHE_FOR_TILES = 2**20
_CACHE_FOR_OVERVIEWS = 2**27


class _Reader:
    def __init__(self, dataset: rasterio.DatasetReader, crs: Crs | None) -> None:
        self._dataset = dataset
        self.info = RasterInfo(
            rows=dataset.height,
            columns=dataset.width,
            transform=dataset.transform.to_gdal(),
            crs=crs,
            descriptions=tuple(description or "" for description in dataset.descriptions),
            metadata=dataset.tags(),
            paletted=dataset.colorinterp[0] == ColorInterp.palette,
        )

    def read(self, band: int, window: Window) -> Floats:
        try:
            cells = self._dataset.read(band + 1, window=_slices(window), masked=True)
        except RasterioIOError as error:
            raise CatfieldError(
                f"{self._dataset.name} cannot be read: {error}. It may be damaged."
            ) from error
        scale, offset = self._dataset.scales[band], self._dataset.offsets[band]
        return cells.astype(np.float64).filled(np.nan) * scale + offset


class _Writer:
    def __init__(self, dataset: rasterio.io.DatasetWriter, spec: RasterSpec) -> None:
        self._dataset = dataset
        self._overviews = list(spec.overviews)
        dataset.descriptions = spec.descriptions
        dataset.update_tags(**spec.metadata)
        if spec.colours:
            dataset.write_colormap(1, dict(spec.colours))

    def write(self, first_band: int, window: Window, bands: Array) -> None:
        numbers = list(range(first_band + 1, first_band + 1 + len(bands)))
        self._dataset.write(bands, numbers, window=_slices(window))

    def finish(self, feedback: Feedback) -> None:
        try:
            if self._overviews:
                with rasterio.Env(GDAL_CACHEMAX=_CACHE_FOR_OVERVIEWS):
                    self._dataset.build_overviews(self._overviews, Resampling.nearest)
            self._dataset.close()
        except Exception as error:  # GDAL's own errors have no public class in rasterio
            raise OSError(str(error)) from error
        _require_whole(Path(self._dataset.name), len(self._overviews))
        feedback.step(1.0)


@contextmanager
def opened(source: str, crs_of: Callable[[str], Crs]) -> Iterator[_Reader]:
    """Open a raster for reading. ``crs_of`` turns its WKT into a CRS."""
    try:
        dataset = rasterio.open(source)
    except RasterioIOError as error:
        raise CatfieldError(f"{source} cannot be read as a raster: {error}") from error
    with dataset:
        yield _Reader(dataset, crs_of(dataset.crs.to_wkt()) if dataset.crs else None)


@contextmanager
def created(path: Path, spec: RasterSpec) -> Iterator[_Writer]:
    """Create a GeoTIFF."""
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_FOR_TILES):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)  # cells of 1 at the origin
            dataset = rasterio.open(
                path,
                "w",
                driver="GTiff",
                height=spec.rows,
                width=spec.columns,
                count=len(spec.descriptions),
                dtype=spec.dtype,
                nodata=spec.nodata,
                crs=spec.crs.wkt if spec.crs else None,
                transform=Affine.from_gdal(*spec.transform),
                **{key.lower(): int(v) if v.isdigit() else v for key, v in spec.options.items()},
            )
        with dataset:
            yield _Writer(dataset, spec)


def _require_whole(path: Path, overviews: int) -> None:
    """rasterio only logs a failure to write the last blocks, so check that all are in the file."""
    size = path.stat().st_size
    for level in ({}, *({"overview_level": level} for level in range(overviews))):
        with rasterio.open(path, **level) as dataset:
            for band in dataset.indexes:
                for (row, column), _ in dataset.block_windows(band):
                    start = dataset.get_tag_item(f"BLOCK_OFFSET_{column}_{row}", "TIFF", band)
                    try:
                        end = int(start or size) + dataset.block_size(band, row, column)
                    except RasterBlockError:
                        end = size + 1
                    if end > size:
                        raise OSError("the file was cut short")


def _slices(window: Window) -> tuple[tuple[int, int], tuple[int, int]]:
    return (window.row, window.row + window.rows), (window.column, window.column + window.columns)
