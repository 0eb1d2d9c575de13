"""Reading rasters and writing GeoTIFFs with rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio.enums import ColorInterp, MaskFlags, Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterBlockError, RasterioIOError
from rasterio.io import MemoryFile
from rasterio.transform import Affine
from rasterio.vrt import WarpedVRT

from ...core import CatfieldError, Feedback
from ...core.base.arrays import Array, Floats
from ...jobs.space.gis import Band, Crs, MapFile, RasterInfo, RasterReader, RasterSpec, Window
from ...jobs.storage.rasters.class_names import decoded
from ...jobs.storage.rasters.placing import split_options
from ...jobs.storage.rasters.reading import reader

# GDAL holds written blocks until its cache, by default a twentieth of all memory, is full. With a
# small one they are compressed while the workers are still busy.
_CACHE_FOR_TILES = 2**20
_CACHE_FOR_OVERVIEWS = 2**27
_CELLS_AHEAD, _GROWTH_AHEAD = 2**21, 4


class _RasterioDataset:
    def __init__(self, dataset: rasterio.DatasetReader, crs_of: Callable[[str], Crs]) -> None:
        self._dataset, self._crs_of = dataset, crs_of
        self._alike = len(set(dataset.dtypes)) == 1
        self._ahead: tuple[Window | None, range, Array] = None, range(0), np.empty(0)
        uses, crs = dataset.colorinterp, dataset.crs or dataset.gcps[1]
        self.alphas = tuple(band for band, use in enumerate(uses) if use == ColorInterp.alpha)
        inside = {} if uses else dataset.tags(ns="SUBDATASETS")
        self.subdatasets = [name for key, name in inside.items() if key.endswith("_NAME")]
        self.info = RasterInfo(
            rows=dataset.height,
            columns=dataset.width,
            transform=dataset.transform.to_gdal(),
            crs=crs_of(crs.to_wkt()) if crs else None,
            descriptions=tuple(description or "" for description in dataset.descriptions),
            metadata=dataset.tags(),
            paletted=bool(uses) and uses[0] == ColorInterp.palette,
            unit=(dataset.units[0] or "") if uses else "",
        )

    def band(self, band: int) -> Band:
        return self._bands[band]

    def cells(self, band: int, window: Window) -> Array:
        """Read ever further ahead while the bands of one window are asked for in even steps.

        Each of rasterio's reads looks at all the file's bands, and a 3-D model has thousands.
        """
        last, bands, held = self._ahead
        if window != last or band not in bands:
            step = band - bands[-1] if window == last and self._alike else 0
            if step and (len(bands) == 1 or step == bands.step):
                most = max(1, _CELLS_AHEAD // max(1, window.rows * window.columns))
                end = len(self.info.descriptions) if step > 0 else -1
                bands = range(band, end, step)[: min(_GROWTH_AHEAD * len(bands), most)]
            else:
                bands = range(band, band + 1)
            held = self._dataset.read([each + 1 for each in bands], window=_slices(window))
            self._ahead = window, bands, held
        return held[bands.index(band)]

    def mask(self, band: int, window: Window) -> Array:
        return self._dataset.read_masks(band + 1, window=_slices(window))

    def control_points(self) -> Floats:
        return np.array([(each.col, each.row, each.x, each.y) for each in self._dataset.gcps[0]])

    def has_sensor_model(self) -> bool:
        return any(self._dataset.tags(ns=domain) for domain in ("RPC", "GEOLOCATION"))

    def as_vrt(self) -> str:
        with MemoryFile(ext=".vrt") as copy:
            rasterio.shutil.copy(self._dataset, copy.name, driver="VRT")
            return decoded(copy.read())

    @contextmanager
    def warped(self, vrt: str) -> Iterator[_RasterioDataset]:
        with rasterio.open(vrt) as source:
            try:
                warped = WarpedVRT(source, tolerance=0)
            except Exception as error:  # GDAL's own errors have no public class in rasterio
                raise OSError(str(error)) from error
            with warped:
                yield _RasterioDataset(warped, self._crs_of)

    @cached_property
    def _bands(self) -> list[Band]:
        file, plain = self._dataset, ([MaskFlags.all_valid], [MaskFlags.nodata])
        masked = [
            each not in plain and MaskFlags.alpha not in each for each in file.mask_flag_enums
        ]
        return list(map(Band, file.dtypes, file.nodatavals, file.scales, file.offsets, masked))


class _RasterioWriter:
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
def opened(file: MapFile, crs_of: Callable[[str], Crs]) -> Iterator[RasterReader]:
    """Open a raster for reading. ``crs_of`` turns its WKT into a CRS."""
    name, options = split_options(file.source)
    try:
        dataset = rasterio.open(name, **{key.upper(): text for key, text in options.items()})
    except RasterioIOError as error:
        raise CatfieldError(f"{name} cannot be read as a raster: {error}") from error
    with closing(dataset):  # its own ``with`` would have to end on the thread that began it
        yield reader(_RasterioDataset(dataset, crs_of), file)


@contextmanager
def created(path: Path, spec: RasterSpec) -> Iterator[_RasterioWriter]:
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
            yield _RasterioWriter(dataset, spec)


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
