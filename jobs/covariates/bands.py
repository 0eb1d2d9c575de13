"""Reading covariate rasters at points, a block at a time, whatever their CRS and resolution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...core.base.arrays import Flags, Floats
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted
from ..rasters.reading import examined
from ..space.gis import Crs, Gis, MapFile, RasterReader, Window
from ..space.projection import reproject
from ..survey.inputs import Covariate

_BLOCK = 1024  # cells along the side of the largest window that is read
_MOST_CODES_GUESSED = 30


class Column(Protocol):
    """One column of the covariates. Worker threads, or with Dask worker processes, read it too."""

    @property
    def name(self) -> str:
        """What the log and the report call it."""

    @property
    def group(self) -> str:
        """The title that it shares with others made from the same input, or nothing."""

    @property
    def crs(self) -> Crs | None:
        """The CRS of the places that it is asked about."""

    @property
    def categorical(self) -> bool:
        """Whether its values are codes, and not amounts."""

    def at(self, gis: Gis, places: Floats) -> Floats:
        """Return its values ``(m,)`` at ``places (m, 2)``; NaN where it has none."""


@dataclass(frozen=True)
class CovariateBand:
    """A raster's band, as a ``Column``."""

    file: MapFile
    band: int
    name: str
    crs: Crs | None
    categorical: bool
    group: str = ""

    def at(self, gis: Gis, places: Floats) -> Floats:
        with gis.open(self.file) as raster:
            return values_at(raster, self.band, places, self.crs, smooth=not self.categorical)


def choose_bands(
    gis: Gis, covariates: Sequence[Covariate], points: Floats, crs: Crs | None, feedback: Feedback
) -> tuple[CovariateBand, ...]:
    """Return the rasters' bands, judged by their values at the samples, ``points (n, 2)``."""
    chosen = []
    for covariate in covariates:
        file = examined(gis, covariate.file, feedback)
        with gis.open(file) as raster:
            info, own_crs = raster.info, raster.info.crs
            named = covariate.categorical is None and bool(raster.class_names())
            if own_crs is None and crs is not None:
                feedback.warn(f"The covariate {file.name} has no CRS. Taken as {crs.name}.")
            places = reproject(gis, points, crs, own_crs)
            for band, description in enumerate(info.descriptions):
                feedback.step()
                name = file.name
                if len(info.descriptions) > 1:
                    name += f" ({description or f'band {band + 1}'})"
                values = values_at(raster, band, places, own_crs)
                known = values[np.isfinite(values)]
                report_gaps(name, len(known), len(values), feedback)
                categorical = covariate.categorical
                if categorical is None:
                    categorical = info.paletted or named or _look_like_codes(known)
                feedback.info(
                    f"Covariate {name}: {'categorical' if categorical else 'continuous'}."
                )
                chosen.append(CovariateBand(file, band, name, own_crs or crs, categorical))
    return tuple(chosen)


def read_bands(
    gis: Gis, columns: Sequence[Column | None], points: Floats, crs: Crs | None
) -> Floats:
    """Return the covariates ``(m, c)`` at ``points (m, 2)``, NaN where they have none."""
    values = np.full((len(columns), len(points)), np.nan)
    systems = {column.crs for column in columns if column is not None}
    places = {own: reproject(gis, points, crs, own) for own in systems}
    for row, column in zip(values, columns):
        if column is not None:
            row[:] = column.at(gis, places[column.crs])
    return values.T


def values_at(
    raster: RasterReader, band: int, points: Floats, crs: Crs | None, *, smooth: bool = False
) -> Floats:
    """Return a band's values ``(m,)`` at ``points (m, 2)`` in its ``crs``; NaN where it has none.

    They are those of the cells that the points lie in. If ``smooth``, they are interpolated
    between the four nearest cells wherever all four have a value.
    """
    info = raster.info
    x0, xc, xr, y0, yc, yr = info.transform
    dx, dy = (
        np.where(np.isfinite(at), at - start, np.nan) for at, start in zip(points.T, (x0, y0))
    )
    if crs is not None and crs.geographic and xc > 0 and xr == 0:
        dx %= 360  # longitudes may run from 0 to 360 in one and from -180 in the other
    determinant = xc * yr - xr * yc
    row, column = (xc * dy - yc * dx) / determinant, (yr * dx - xr * dy) / determinant
    inside = np.flatnonzero(
        (row >= 0) & (row <= info.rows) & (column >= 0) & (column <= info.columns)
    )
    if len(inside) == len(points) > 0 and max(np.ptp(row), np.ptp(column)) < _BLOCK:
        return _read_group(raster, band, row, column, smooth)
    values = np.full(len(points), np.nan)
    block = row[inside] // _BLOCK * (info.columns // _BLOCK + 1) + column[inside] // _BLOCK
    order = np.argsort(block, kind="stable")
    for group in np.split(inside[order], np.flatnonzero(np.diff(block[order])) + 1):
        if len(group):
            values[group] = _read_group(raster, band, row[group], column[group], smooth)
    return values


def _read_group(
    raster: RasterReader, band: int, row: Floats, column: Floats, smooth: bool
) -> Floats:
    top, left = max(0, int(row.min()) - 1), max(0, int(column.min()) - 1)
    rows = min(raster.info.rows, int(row.max()) + 2) - top
    columns = min(raster.info.columns, int(column.max()) + 2) - left
    cells = raster.read(band, Window(top, left, rows, columns))
    cells[~np.isfinite(cells)] = np.nan

    cells, width = np.pad(cells, 1, "edge").ravel(), columns + 2

    def nearest(chosen: Flags | slice) -> Floats:
        i, j = (row[chosen] + 1).astype(np.intp), (column[chosen] + 1).astype(np.intp)
        return cells.take((i - top) * width + j - left)

    if not smooth:
        return nearest(slice(None))
    i, j = np.floor(row - 0.5), np.floor(column - 0.5)
    down, across = row - 0.5 - i, column - 0.5 - j
    first = ((i + 1 - top) * width + (j + 1 - left)).astype(np.intp)
    upper, lower = (
        cells[start:].take(first) * (1 - across) + cells[start + 1 :].take(first) * across
        for start in (0, width)
    )
    blended = upper * (1 - down) + lower * down
    gaps = np.isnan(blended)
    blended[gaps] = nearest(gaps)
    return blended


def _look_like_codes(values: Floats) -> bool:
    distinct = np.unique(values)
    few = len(distinct) <= min(_MOST_CODES_GUESSED, max(2, len(values) // 3))
    return few and bool((distinct == np.round(distinct)).all())


def report_gaps(name: str, known: int, count: int, feedback: Feedback) -> None:
    """Warn if a covariate is ``known`` at only some of the samples, and refuse it if at none."""
    if known == 0:
        raise CatfieldError(
            f"The covariate {name} has no value at any sample. Check its CRS and extent against "
            "the samples', which need a CRS too if the two differ, or leave it out."
        )
    if known < count:
        feedback.warn(
            f"The covariate {name} has no value at {counted(count - known, 'sample')}, which "
            "count without it."
        )
