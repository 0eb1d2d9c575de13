"""Rasters that released versions wrote still open, whole. Never rewrite those under ``data``."""

import shutil

import numpy as np
import pytest
from geotiffs import read_raster
from in_qgis import run
from qgis.core import QgsProcessingException, QgsRasterLayer
from surveys import ROOT

RELEASED = ROOT / "tests" / "data" / "format-1"


def test_format_1_opens_styled():
    layer = QgsRasterLayer(str(RELEASED / "classes.tif"))
    assert [entry.label for entry in layer.renderer().classes()] == ["Grès", "silt"]


def test_format_1_keeps_its_labels_and_levels_even_without_the_files_beside_it(tmp_path):
    bare = shutil.copy(RELEASED / "probability.tif", tmp_path)
    again = read_raster(run("uncertainty", INPUT=bare)["OUTPUT"])
    stored = read_raster(RELEASED / "classes.tif")
    np.testing.assert_array_equal(again.bands, stored.bands)
    assert again.descriptions == ("Rock at z = 10", "Rock at z = 0")


def test_a_later_format_asks_for_an_update(tmp_path):
    import rasterio

    later = shutil.copy(RELEASED / "probability.tif", tmp_path)
    with rasterio.open(later, "r+") as dataset:
        dataset.update_tags(CATFIELD='{"format": 99}')
    with pytest.raises(QgsProcessingException, match="Update the plugin"):
        run("uncertainty", INPUT=later)
