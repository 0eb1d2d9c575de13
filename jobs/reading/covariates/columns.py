"""Turning the user's rasters, DEM and polygons into the columns of the covariates."""

from __future__ import annotations

from collections.abc import Sequence

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ...space.gis import Crs, Gis
from ...space.projection import reproject
from ..inputs import Covariate, PolygonCovariate
from .bands import CovariateColumn, choose_bands
from .polygons import PolygonColumn
from .relief import relief_of


def choose_columns(
    gis: Gis,
    covariates: Sequence[Covariate | PolygonCovariate],
    points: Floats,
    systems: tuple[Crs | None, Crs | None],
    feedback: Feedback,
) -> tuple[CovariateColumn, ...]:
    """Return the columns for samples at ``points (n, 2)``.

    The ``systems`` are the CRS of those points, and the one in which distances are true.
    """
    crs, working = systems
    columns: list[CovariateColumn] = []
    for covariate in covariates:
        if isinstance(covariate, PolygonCovariate):
            columns.append(PolygonColumn.of(gis, covariate, points, crs, feedback))
            continue
        bands = choose_bands(gis, [covariate], points, crs, feedback)
        columns += bands
        if covariate.is_dem:
            if len(bands) > 1:
                raise CatfieldError(
                    f"`DEM` has {len(bands)} bands. Give a raster of heights alone, and any other "
                    "as one of `COVARIATES`."
                )
            places = reproject(gis, points, crs, working)
            measures = relief_of(gis, bands[0], places, working, feedback)
            feedback.info(f"From {bands[0].name} come {len(measures)} measures of the terrain.")
            columns += measures
    return tuple(columns)
