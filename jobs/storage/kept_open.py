"""Keeping rasters of many bands open for as long as a job runs.

Opening a raster takes time for each of its bands, and a 3-D model has bands for each level. A job
that opened it again for every level would take time in the square of the levels. With this ``Gis``
a job still opens a raster wherever it needs one, and gets a reader that is open already.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, cast

from ...core.base.arrays import Floats
from ..space.gis import Gis, MapFile, RasterReader, Window

_MANY_BANDS = 16  # with fewer, opening costs little, and a job may have hundreds of such files
_MOST_IDLE = 32
# GDAL holds on to every block that it has read until the file is closed. So a reader is closed once
# it has read so many cells that opening another costs little beside them.
_FEWEST_CELLS, _CELLS_PER_BAND = 2**23, 2**15
_SMALLEST_BLOCK = 64 * 64


@contextmanager
def keeping_open(gis: Gis) -> Iterator[Gis]:
    """Provide the same services, with readers that are used again. Leaving closes them."""
    keeper = _Keeper(gis)
    try:
        yield cast(Gis, keeper)
    finally:
        keeper.close()


class _Reader:
    """An open raster that counts the cells which it may still read."""

    def __init__(self, gis: Gis, file: MapFile) -> None:
        self.file, self._opening = file, ExitStack()
        self._raster = self._opening.enter_context(gis.open(file))
        self.info = self._raster.info
        bands = len(self.info.descriptions)
        self.cells_left = max(_FEWEST_CELLS, _CELLS_PER_BAND * bands) if bands >= _MANY_BANDS else 0

    def read(self, band: int, window: Window) -> Floats:
        self.cells_left -= max(window.rows * window.columns, _SMALLEST_BLOCK)
        return self._raster.read(band, window)

    def class_names(self) -> dict[int, str]:
        return self._raster.class_names()

    def close(self) -> None:
        self._opening.close()


class _Keeper:
    """Lends each reader to one thread at a time. All else is left to the door's ``Gis``."""

    def __init__(self, gis: Gis) -> None:
        self._gis, self._lock = gis, threading.Lock()
        self._idle: list[_Reader] = []
        self._room = _MOST_IDLE

    def __getattr__(self, name: str) -> Any:
        return getattr(self._gis, name)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker in another process gets the plain ``Gis``, as nothing would close its files."""
        return cast("tuple[Any, ...]", self._gis.__reduce_ex__(0))

    @contextmanager
    def open(self, file: MapFile) -> Iterator[RasterReader]:
        reader = self._taken(file) or _Reader(self._gis, file)
        try:
            yield reader
        finally:
            with self._lock:
                kept = reader.cells_left > 0 and len(self._idle) < self._room
                if kept:
                    self._idle.append(reader)
            if not kept:
                reader.close()

    def close(self) -> None:
        """Close the idle readers. After a cancel some are still in use, and close on return."""
        with self._lock:
            idle, self._idle, self._room = self._idle, [], 0
        for reader in idle:
            reader.close()

    def _taken(self, file: MapFile) -> _Reader | None:
        with self._lock:
            reader = next((each for each in reversed(self._idle) if each.file == file), None)
            if reader is not None:
                self._idle.remove(reader)
        return reader
