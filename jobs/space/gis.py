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


@dataclass(frozen=True)
class RasterInfo:
    """What a raster file says of itself. ``class_names`` come from its attribute table."""

    rows: int
    columns: int
    transform: Transform
    crs: Crs | None
    descriptions: tuple[str, ...]
    metadata: Mapping[str, str]
    paletted: bool
    class_names: Mapping[int, str] = field(default_factory=dict)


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


class RasterReader(Protocol):
    """An open raster, for one thread."""

    info: RasterInfo

    def read(self, band: int, window: Window) -> Floats:
        """Return a band, counted from 0, as float64: scaled, and with NaN for nodata."""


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

    def open(self, source: str) -> AbstractContextManager[RasterReader]:
        """Open a raster, or raise ``CatfieldError``."""

    def create(self, path: Path, spec: RasterSpec) -> AbstractContextManager[RasterWriter]:
        """Create a raster. Leaving the context closes it, finished or not."""

    def trace(self, index: Integers, feedback: Feedback) -> dict[int, list[Floats]]:
        """Return the closed rings ``(v, 2)`` around each patch that ``index`` numbers.

        The outer ring comes first, and coordinates are the columns and rows of cells' corners.
        """

    def repaired(self, polygon: bytes) -> bytes:
        """Return a polygon, as WKB, that is valid and covers the same ground."""
