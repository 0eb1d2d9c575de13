"""What core asks of a door: coordinate systems and raster files, from the door's own libraries."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from ...core.base.arrays import Array, Floats, Integers
from ...core.base.feedback import Feedback

Transform = tuple[float, float, float, float, float, float]
"""GDAL's geotransform: x = t0 + t1·column + t2·row, and y = t3 + t4·column + t5·row."""

UNITS = {"metre": "m", "Meter": "m", "degree": "deg", "foot": "ft", "US survey foot": "US ft"}
"""The short names of units."""


@dataclass(frozen=True)
class Crs:
    """A coordinate reference system. ``metres`` is the length of its unit, if it is projected."""

    wkt: str
    name: str
    geographic: bool
    unit: str
    metres: float


class Window(NamedTuple):
    """A rectangle of cells."""

    row: int
    column: int
    rows: int
    columns: int


class Range(NamedTuple):
    """The values from ``low`` to ``high``, either of which may be infinite."""

    low: float
    high: float
    with_low: bool = True
    with_high: bool = True


class Nodata(NamedTuple):
    """Whether a band's own nodata value counts, and which further values the user has added."""

    from_file: bool = True
    ranges: tuple[Range, ...] = ()


@dataclass(frozen=True)
class MapFile:
    """Any raster input as a door hands it over, with what the user has set on its layer.

    Attributes:
        source: a name that GDAL opens, with any open options as QGIS appends them.
        name: what messages call it.
        crs: if given, overrides the file's.
        labels, colours: by code, where the layer is styled by class.
        nodata: by the file's band, counted from 0, where it is not just the file's.
        alpha_is_data: read a band that is marked as alpha like any other.
        north_up: read it on north-up cells, whatever the file's are.
    """

    source: str
    name: str
    crs: Crs | None = None
    labels: Mapping[int, str] = field(default_factory=dict)
    colours: Mapping[int, str] = field(default_factory=dict)
    nodata: Mapping[int, Nodata] = field(default_factory=dict)
    alpha_is_data: bool = False
    north_up: bool = False


@dataclass(frozen=True)
class RasterInfo:
    """What a raster says of itself. An ``rgba`` one has four bands of bytes, the last a mask."""

    rows: int
    columns: int
    transform: Transform
    crs: Crs | None
    descriptions: tuple[str, ...]
    metadata: Mapping[str, str]
    paletted: bool
    rgba: bool = False
    unit: str = ""  # of the first band's values


@dataclass(frozen=True)
class RasterSpec:
    """A GeoTIFF to write, down to GDAL's creation ``options`` and its ``overviews``' factors."""

    rows: int
    columns: int
    transform: Transform
    crs: Crs | None
    descriptions: tuple[str, ...]
    metadata: Mapping[str, str]
    dtype: str
    nodata: float
    colours: Mapping[int, tuple[int, int, int, int]]
    options: Mapping[str, str]
    overviews: tuple[int, ...]


class Band(NamedTuple):
    """How a band is stored. A ``masked`` one has a mask other than its nodata or an alpha band."""

    dtype: str
    nodata: float | None
    scale: float
    offset: float
    masked: bool


class Pixels(Protocol):
    """A raster's bare values. Bands are counted from 0, and failures are raised as ``OSError``."""

    info: RasterInfo

    def cells(self, band: int, window: Window) -> Array:
        """Return a band's cells as they are stored."""

    def mask(self, band: int, window: Window) -> Array:
        """Return GDAL's mask of a band, which is 0 where there is no data."""


class Dataset(Pixels, Protocol):
    """A bare raster file, from which ``rasters.reading`` makes a ``RasterReader``.

    Attributes:
        alphas: the bands that are marked as alpha.
        subdatasets: the names of the rasters inside it, if it has no bands itself.
    """

    alphas: tuple[int, ...]
    subdatasets: list[str]

    def band(self, band: int) -> Band:
        """Return how a band is stored."""

    def control_points(self) -> Floats:
        """Return the column, row, x and y ``(n, 4)`` of each ground control point."""

    def has_sensor_model(self) -> bool:
        """Tell whether it has RPCs or geolocation arrays."""

    def as_vrt(self) -> str:
        """Return the XML of a virtual copy, which holds the bands' attribute tables."""

    def warped(self, vrt: str) -> AbstractContextManager[Pixels]:
        """Open the XML of a virtual raster as GDAL warps it: exactly, to the nearest cell."""


class RasterReader(Protocol):
    """An open raster, for one thread. Its alpha bands are masks, and not among its bands."""

    info: RasterInfo

    def read(self, band: int, window: Window) -> Floats:
        """Return a band, counted from 0, as float64: scaled, and with NaN for nodata."""

    def class_names(self) -> dict[int, str]:
        """Return the names by code that the first band's attribute table gives."""


class RasterWriter(Protocol):
    """A raster being written. Failures are raised as ``OSError``."""

    def write(self, first_band: int, window: Window, bands: Array) -> None:
        """Write ``bands (b, rows, columns)``, from ``first_band`` on, counted from 0."""

    def finish(self, feedback: Feedback) -> None:
        """Add the overviews, close the file, and make sure that it is whole."""


class Gis(Protocol):
    """A door's libraries. Worker threads, or with Dask worker processes, use it too."""

    def crs(self, definition: str) -> Crs:
        """Return the CRS of an "EPSG:n" code, a PROJ string or WKT."""

    def transform(self, points: Floats, source: Crs, target: Crs) -> Floats:
        """Return ``points (m, 2)``, x first, in another CRS; not finite where that fails."""

    def open(self, file: MapFile) -> AbstractContextManager[RasterReader]:
        """Open a raster, or raise ``CatfieldError``."""

    def create(self, path: Path, spec: RasterSpec) -> AbstractContextManager[RasterWriter]:
        """Create a raster. Leaving the context closes it, finished or not."""

    def trace(self, index: Integers, feedback: Feedback) -> dict[int, list[Floats]]:
        """Return the closed rings ``(v, 2)`` around each patch that ``index`` numbers.

        The outer ring comes first, and coordinates are the columns and rows of cells' corners.
        """

    def repaired(self, polygon: bytes) -> bytes:
        """Return a polygon, as WKB, that is valid and covers the same ground."""
