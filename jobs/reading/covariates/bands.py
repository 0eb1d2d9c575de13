"""Reading covariate rasters at points, whatever their CRS and resolution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted
from ...space.gis import Crs, Gis, MapFile
from ...space.projection import reproject
from ...storage.rasters.reading import examined
from ...storage.rasters.sampling import values_at
from ..inputs import Covariate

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
