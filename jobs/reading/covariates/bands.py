"""Reading covariate rasters at points, whatever their CRS and resolution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ...space.gis import Crs, Gis, MapFile, RasterInfo, RasterReader, Window
from ...space.projection import reproject
from ...storage.rasters.reading import examined
from ...storage.rasters.sampling import values_at
from ...storage.voids import Excerpt, without_voids
from ..inputs import Covariate
from .kinds import Circle, are_few_codes, are_patches_of_codes, circle_of

_MOST_EXAMINED = 2**19  # cells of each band
_MARGIN = 64  # cells around the samples, at least


class CovariateColumn(Protocol):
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
    """A raster's band, as a column. Directions on a ``circle`` give cos(angle − ``phase``)."""

    file: MapFile
    band: int
    name: str
    crs: Crs | None
    categorical: bool
    group: str = ""
    circle: Circle | None = None
    phase: float = 0.0

    def at(self, gis: Gis, places: Floats) -> Floats:
        with gis.open(self.file) as raster:
            cells = raster if self.circle is None else _Cosines(raster, self.circle, self.phase)
            return values_at(cells, self.band, places, self.crs, smooth=not self.categorical)


class _Cosines:
    """A reader of directions that gives their cosines, as angles cannot be interpolated."""

    def __init__(self, raster: RasterReader, circle: Circle, phase: float) -> None:
        self._raster, self._circle, self._phase, self.info = raster, circle, phase, raster.info

    def read(self, band: int, window: Window) -> Floats:
        cells = self._raster.read(band, window)
        cosines = np.cos(self._circle.radians(cells) - self._phase)
        return np.where(np.isnan(cells), np.nan, np.nan_to_num(cosines))  # 0 on level ground

    def class_names(self) -> dict[int, str]:
        return {}


def choose_bands(
    gis: Gis, covariates: Sequence[Covariate], points: Floats, crs: Crs | None, feedback: Feedback
) -> tuple[CovariateBand, ...]:
    """Return the rasters' bands, judged by their values around the samples, ``points (n, 2)``."""
    chosen: list[CovariateBand] = []
    for covariate in covariates:
        file = examined(gis, covariate.file, feedback)
        with gis.open(file) as raster:
            info, own_crs = raster.info, raster.info.crs
            if covariate.categorical is None and (info.paletted or raster.class_names()):
                covariate = replace(covariate, categorical=True)
            if own_crs is None and crs is not None:
                feedback.warn(f"The covariate {file.name} has no CRS. Taken as {crs.name}.")
            places = reproject(gis, points, crs, own_crs)
            for number, description in enumerate(info.descriptions):
                feedback.step()
                name = file.name
                if len(info.descriptions) > 1:
                    name += f" ({description or f'band {number + 1}'})"
                band = CovariateBand(file, number, name, own_crs or crs, True)
                chosen += _judged(gis, raster, band, covariate, places, feedback)
    return tuple(chosen)


def _judged(
    gis: Gis,
    raster: RasterReader,
    band: CovariateBand,
    covariate: Covariate,
    places: Floats,
    feedback: Feedback,
) -> list[CovariateBand]:
    """Return a band without its voids: as codes, as an amount, or as a direction's two parts."""
    name, cells = band.name, np.empty((0, 0, 0))
    if not covariate.categorical:
        seen = Excerpt.of(raster, band.band, _MOST_EXAMINED, _around(raster.info, places))
        file, cells = without_voids(
            band.file, band.band, seen, f"The covariate {name}", feedback, heights=covariate.is_dem
        )
        band = replace(band, file=file)
    if band.file.nodata == covariate.file.nodata:
        values = values_at(raster, band.band, places, raster.info.crs)
    else:
        values = band.at(gis, places)
    known = values[np.isfinite(values)]
    report_gaps(name, len(known), len(values), feedback)

    guessed = covariate.categorical is None
    if covariate.categorical or (guessed and are_few_codes(known)):
        feedback.info(f"Covariate {name}: categorical.")
        return [band]
    circle = None if covariate.is_dem else circle_of(cells, name)
    if circle and guessed:
        feedback.info(
            f"Covariate {name}: a direction, used as its cosine and sine. If it is a plain amount, "
            "give it in `CONTINUOUS_COVARIATES`."
        )
        return [
            replace(band, name=f"{name} ({part})", categorical=False, circle=circle, phase=by)
            for part, by in (("cosine", 0.0), ("sine", np.pi / 2))
        ]
    if circle:
        feedback.warn(
            f"The covariate {name} seems to be a direction, whose highest values lie next to its "
            "lowest. Give it in `COVARIATES` to have it used as one."
        )
    if guessed and are_patches_of_codes(cells):
        feedback.warn(
            f"The covariate {name} has patches of whole numbers in no order, so they are taken as "
            "classes. Give it in `CATEGORICAL_COVARIATES` or `CONTINUOUS_COVARIATES` to be sure."
        )
        return [band]
    feedback.info(f"Covariate {name}: continuous.")
    return [replace(band, categorical=False)]


def _around(info: RasterInfo, places: Floats) -> Window | None:
    """Return the cells around ``places (n, 2)``, or None if none of them is on the raster."""
    x0, xc, xr, y0, yc, yr = info.transform
    moves = places[np.isfinite(places).all(axis=1)] - (x0, y0)
    cells, size = moves @ np.linalg.pinv([[xr, yr], [xc, yc]]), (info.rows, info.columns)
    cells = cells[((cells >= 0) & (cells <= size)).all(axis=1)]
    if not len(cells):
        return None
    margin = _MARGIN + np.ptp(cells, axis=0) / 4
    low = (cells.min(axis=0) - margin).clip(0).astype(int)
    high = np.minimum(cells.max(axis=0) + margin, size).astype(int)
    return Window(*low.tolist(), *(high - low).tolist())


def read_bands(
    gis: Gis, columns: Sequence[CovariateColumn | None], points: Floats, crs: Crs | None
) -> Floats:
    """Return the covariates ``(m, c)`` at ``points (m, 2)``, NaN where they have none."""
    values = np.full((len(columns), len(points)), np.nan)
    systems = {column.crs for column in columns if column is not None}
    places = {own: reproject(gis, points, crs, own) for own in systems}
    for row, column in zip(values, columns):
        if column is not None:
            row[:] = column.at(gis, places[column.crs])
    return values.T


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
