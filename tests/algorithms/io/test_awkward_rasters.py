"""What only QGIS's door can get wrong of a raster: its unit, and a file of several variables."""

import numpy as np
import pytest
from geotiffs import write_raster
from in_qgis import point_layer, run
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsProcessingException, QgsRasterLayer

from catfield.algorithms.io.gis import QgisGis
from catfield.algorithms.io.rasters.map_files import as_map_file
from catfield.core import Feedback
from catfield.jobs.storage.rasters.ground import Surface


@pytest.mark.parametrize(("crs", "unit"), [("EPSG:32632", "ft"), ("EPSG:32632+6360", "")])
def test_a_surface_in_feet_gives_metres(tmp_path, crs, unit):
    path = str(write_raster(tmp_path / "dem.tif", np.full((1, 4, 4), 100.0), 0, 4, 1, crs))
    if unit:
        dataset = gdal.Open(path, gdal.GA_Update)
        dataset.GetRasterBand(1).SetUnitType(unit)
        del dataset
    gis, file = QgisGis(QgsCoordinateTransformContext()), as_map_file(QgsRasterLayer(path))
    surface = Surface.of(gis, file, gis.crs("EPSG:32632"), Feedback())
    assert surface(np.array([[2.0, 2.0]])) == pytest.approx(30.48, abs=1e-3)


def test_the_variables_of_a_netcdf_file_are_named(tmp_path):
    pair, path = write_raster(tmp_path / "pair.tif", np.ones((2, 4, 4)), 0, 4, 1), tmp_path / "a.nc"
    gdal.Translate(str(path), str(pair), format="netCDF")
    points = point_layer([[1, 1], [3, 3]], ["a", "b"])
    with pytest.raises(QgsProcessingException, match=r"several rasters.*Band1.*Band2"):
        run("auto", INPUT=points, FIELD="Rock", COVARIATES=[str(path)], OUTPUT="TEMPORARY_OUTPUT")
