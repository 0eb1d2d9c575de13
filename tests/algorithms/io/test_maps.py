"""Opening finished maps: Catfield's own, and those of other classifiers."""

import numpy as np
import pytest
from geotiffs import read_raster, write_raster
from in_qgis import point_layer, run
from osgeo import gdal
from qgis.core import QgsCoordinateTransformContext, QgsRasterLayer
from surveys import banded, layer_cake

from catfield.algorithms.io.gis import QgisGis
from catfield.algorithms.io.rasters.map_files import as_map_file
from catfield.core import CatfieldError, Feedback
from catfield.jobs.space.gis import Window
from catfield.jobs.space.grid import Tile
from catfield.jobs.storage.rasters.opening import open_classes, open_map, open_probabilities

SHARES = np.random.default_rng(0).dirichlet([0.4] * 3, (20, 30)).transpose(2, 0, 1)


class Heard(Feedback):
    def __init__(self):
        self.warnings = []

    def warn(self, message):
        self.warnings.append(message)


def opened(how, path, feedback=None):
    file = as_map_file(QgsRasterLayer(str(path), "theirs"))
    return how(QgisGis(QgsCoordinateTransformContext()), file, feedback or Feedback())


def whole(raster, level=0):
    return raster.read(Tile(Window(0, 0, raster.grid.rows, raster.grid.columns), level))


@pytest.fixture
def written(tmp_path):
    return lambda bands, **more: write_raster(tmp_path / "theirs.tif", bands, 0, 20, 1, **more)


def test_own_rasters_are_read_unchanged_on_every_level():
    survey = layer_cake(12)
    levels = {"LEVEL_TOP": 30, "LEVEL_BOTTOM": 10, "LEVEL_STEP": 10}
    made = run("multiquadric", INPUT=point_layer(*survey[:2]), FIELD="Rock", CELL_SIZE=50, **levels)
    shares, classes = (opened(open_map, made[name]) for name in ("OUTPUT_PROBABILITY", "OUTPUT"))
    assert shares.grid == classes.grid
    assert shares.grid.levels == (30, 20, 10)
    assert shares.legend == classes.legend
    assert (shares.field_name, shares.legend.labels) == ("Rock", tuple("abcd"))
    stored = read_raster(made["OUTPUT_PROBABILITY"]).bands
    np.testing.assert_array_equal(whole(shares, 2), stored[8:])
    np.testing.assert_array_equal(whole(classes, 2), stored[8:].argmax(axis=0))


def test_own_rasters_of_another_kind_are_named_and_rearranged_ones_are_judged_anew(tmp_path):
    made = run("multiquadric", INPUT=point_layer(*banded()[:2]), FIELD="Rock", CELL_SIZE=5)
    with pytest.raises(CatfieldError, match=r"“zone” raster.*Choose that run's “probability”"):
        opened(open_probabilities, made["OUTPUT_ZONE"])
    gdal.Translate(str(tmp_path / "one.tif"), made["OUTPUT_PROBABILITY"], bandList=[2])
    assert opened(open_probabilities, tmp_path / "one.tif").legend.labels == ("sand", "Not sand")
    gdal.Translate(str(tmp_path / "turned.tif"), made["OUTPUT_PROBABILITY"], bandList=[3, 1, 2])
    assert opened(open_map, tmp_path / "turned.tif").legend.labels == ("silt", "clay", "sand")


@pytest.mark.parametrize(
    ("total", "dtype", "nodata"),
    [(100, "uint8", 255), (255, "uint8", None), (100, "uint8", 0), (500, "int16", -1)],
)
def test_percentages_bytes_and_votes_become_probabilities(written, total, dtype, nodata):
    bands = (SHARES * total).round().astype(dtype)
    bands[:, 0, :5] = nodata or 0
    heard = Heard()
    path = written(bands, nodata=nodata, descriptions=("Water", "Forest", "Forest"))
    raster = opened(open_probabilities, path, heard)
    read = whole(raster)
    assert np.isnan(read[:, 0, :5]).all()
    np.testing.assert_allclose(read[:, 1:], SHARES[:, 1:], atol=1.2 / total)
    np.testing.assert_allclose(read[:, 1:].sum(axis=0), 1, atol=1e-6)
    assert raster.legend.labels == ("Water", "Forest (2)", "Forest (3)")
    assert not heard.warnings


def test_scores_that_do_not_add_up_are_rescaled_with_a_warning(written):
    factors, heard = np.random.default_rng(1).uniform(0.6, 1, (20, 30)), Heard()
    scores = SHARES * factors
    scores[1, 3, 4], scores[:, 5, 5] = -0.1, (0.2, np.nan, 0.1)
    read = whole(opened(open_probabilities, written(scores), heard))
    np.testing.assert_allclose(read[:, 6:], SHARES[:, 6:], atol=1e-4)
    assert read[1, 3, 4] == 0
    assert np.isnan(read[:, 5, 5]).all()
    for words, warning in zip(("down to -0.1", "In 1 cell ", "rescaled to 1"), heard.warnings):
        assert words in warning
    assert len(heard.warnings) == 3


@pytest.mark.parametrize(
    "bands",
    [
        np.random.default_rng(0).integers(0, 256, (3, 20, 30), np.uint8),
        np.linspace(200, 900, 600).reshape(20, 30),
        SHARES.argmax(axis=0).astype(np.uint8),
        np.log(SHARES + 1e-9),
        np.where(np.arange(30) < 1, -9999, SHARES),
    ],
    ids=["photograph", "elevation", "classes", "logarithms", "undeclared nodata"],
)
def test_what_is_not_probabilities_is_refused(written, bands):
    with pytest.raises(CatfieldError, match="theirs does not hold class probabilities: its "):
        opened(open_probabilities, written(bands))


@pytest.mark.parametrize("how", [open_classes, open_probabilities])
def test_an_empty_raster_is_refused(written, how):
    with pytest.raises(CatfieldError, match="Every cell of theirs is nodata"):
        opened(how, written(np.full((4, 4), np.nan)))


def test_another_programs_classes_keep_their_codes_names_and_colours(written):
    path = written(np.array([[0, 41, 41], [255, 7, 90]], np.uint8), nodata=255)
    dataset = gdal.Open(path, gdal.GA_Update)
    table, colours = gdal.RasterAttributeTable(), gdal.ColorTable()
    table.CreateColumn("Value", gdal.GFT_Integer, gdal.GFU_MinMax)
    table.CreateColumn("Cover", gdal.GFT_String, gdal.GFU_Name)
    for name, usage in (("Red", gdal.GFU_Red), ("Green", gdal.GFU_Green), ("Blue", gdal.GFU_Blue)):
        table.CreateColumn(name, gdal.GFT_Integer, usage)  # newer QGIS prefers these
    for row, (code, name) in enumerate({41: "Forest", 0: "Sea", 12: "Absent"}.items()):
        table.SetValueAsInt(row, 0, code)
        table.SetValueAsString(row, 1, name)
    table.SetValueAsInt(0, 3, 128)
    colours.SetColorEntry(41, (0, 128, 0, 255))
    dataset.GetRasterBand(1).SetDefaultRAT(table)
    dataset.GetRasterBand(1).SetColorTable(colours)
    del dataset
    raster = opened(open_map, path)
    assert raster.legend.labels == ("Sea", "7", "Forest", "90")
    assert raster.legend.codes == (0, 7, 41, 90)
    assert raster.legend.colours[2] == "#008000"
    assert whole(raster).tolist() == [[0, 2, 2], [-1, 1, 3]]


@pytest.mark.parametrize(
    ("bands", "words"),
    [(SHARES[0], "fractions"), (np.arange(600.0).reshape(20, 30), "255"), (SHARES, "3 bands")],
)
def test_what_is_not_classes_is_refused(written, bands, words):
    with pytest.raises(CatfieldError, match=words):
        opened(open_classes, written(bands))
