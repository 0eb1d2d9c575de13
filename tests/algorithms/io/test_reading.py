"""Rasters as other programs and the layer's properties leave them, read alike by both doors."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import rasterio
from geotiffs import read_raster, write_raster
from in_qgis import Log, point_layer, run
from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)
from surveys import banded, layer_cake

from catfield import standalone
from catfield.algorithms.io.gis import QgisGis
from catfield.algorithms.io.rasters.map_files import as_map_file
from catfield.core import CatfieldError, Feedback
from catfield.jobs.reading.covariates.bands import choose_bands, read_bands
from catfield.jobs.reading.inputs import Covariate
from catfield.jobs.space.gis import MapFile, Nodata, Window
from catfield.jobs.space.grid import Tile
from catfield.jobs.storage.rasters.opening import open_map, open_north_up
from catfield.standalone.gis import StandaloneGis

LEFT, TOP = 500_000, 5_200_200
CODES = np.random.default_rng(0).integers(1, 4, (20, 30), np.uint8)
SHARES = np.random.default_rng(0).dirichlet([0.4] * 4, (20, 30)).transpose(2, 0, 1)
HIDDEN = np.broadcast_to(np.arange(30) < 10, (20, 30))
CENTRES = np.array([(LEFT + 5 + 10 * c, TOP - 5 - 10 * r) for r, c in np.ndindex(20, 30)], float)


class Door:
    """Hands a source over as the QGIS door or the standalone one does."""

    def __init__(self, name):
        self.in_qgis = name == "qgis"
        self.gis = QgisGis(QgsCoordinateTransformContext()) if self.in_qgis else StandaloneGis()

    def file(self, source):
        if isinstance(source, QgsRasterLayer):
            return as_map_file(source)
        if self.in_qgis:
            return as_map_file(QgsRasterLayer(str(source), "theirs"))
        return MapFile(str(source), "theirs")

    def map(self, source):
        return open_map(self.gis, self.file(source), Feedback())

    def covariates(self, source, points=CENTRES):
        given, crs = [Covariate(self.file(source), True)], self.gis.crs("EPSG:32632")
        bands = choose_bands(self.gis, given, points, crs, Feedback())
        return read_bands(self.gis, bands, points, crs).T


@pytest.fixture(params=["qgis", "standalone"])
def door(request):
    return Door(request.param)


@pytest.fixture
def written(tmp_path):
    def write(bands, alpha=None, **more):
        path = write_raster(tmp_path / "theirs.tif", bands, LEFT, TOP, 10, **more)
        if alpha is not None:
            dataset = gdal.Open(path, gdal.GA_Update)
            dataset.GetRasterBand(alpha + 1).SetColorInterpretation(gdal.GCI_AlphaBand)
        return path

    return write


def whole(raster, level=0):
    return raster.read(Tile(Window(0, 0, raster.grid.rows, raster.grid.columns), level))


def codes_of(raster, level=0):
    return np.array([*raster.legend.codes, np.nan])[whole(raster, level)]


def with_margin(path, target):
    """Run gdalwarp -dstalpha onto the same cells, with three more columns to the left."""
    grid = read_raster(path).profile
    size, left, top = grid["transform"].a, grid["transform"].c, grid["transform"].f
    edges = (left - 3 * size, top - grid["height"] * size, left + grid["width"] * size, top)
    gdal.Warp(str(target), str(path), dstAlpha=True, outputBounds=edges, xRes=size, yRes=size)
    return target


def test_warped_probabilities_give_the_same_polygons_through_both_doors(tmp_path):
    made = run("multiquadric", INPUT=point_layer(*banded()[:2]), FIELD="Rock", CELL_SIZE=5)
    warped = with_margin(made["OUTPUT_PROBABILITY"], tmp_path / "warped.tif")
    expected = standalone.polygons(made["OUTPUT_PROBABILITY"]).polygons
    run("polygons", INPUT=str(warped), OUTPUT=str(tmp_path / "p.gpkg"))
    drawn = QgsVectorLayer(str(tmp_path / "p.gpkg"))
    areas = sorted(zip(expected["class"], expected["area"].round()))
    assert {name for name, _ in areas} == {"clay", "sand", "silt"}
    assert sorted((each["class"], round(each["area"])) for each in drawn.getFeatures()) == areas
    found = standalone.polygons(warped).polygons
    assert sorted(zip(found["class"], found["area"].round())) == areas


@pytest.mark.parametrize("product", ["OUTPUT", "OUTPUT_PROBABILITY"])
def test_a_warped_model_keeps_its_levels(door, tmp_path, product):
    levels = {"LEVEL_TOP": 30, "LEVEL_BOTTOM": 10, "LEVEL_STEP": 10}
    samples = point_layer(*layer_cake(12)[:2])
    made = run("nearest", INPUT=samples, FIELD="Rock", CELL_SIZE=50, **levels)[product]
    own, warped = door.map(made), door.map(with_margin(made, tmp_path / "warped.tif"))
    assert (warped.grid.levels, warped.legend.labels) == ((30, 20, 10), tuple("abcd"))
    for level in range(3):
        np.testing.assert_array_equal(whole(warped, level)[..., 3:], whole(own, level))
        assert not (whole(warped, level)[..., :3] >= 0).any()


@pytest.mark.parametrize(
    ("dtype", "opaque"), [("uint8", 255), ("uint16", 65535), ("int16", 32767), ("float32", 1)]
)
@pytest.mark.parametrize("alpha", [0, 1])
def test_an_alpha_band_masks_classes_and_covariates(door, written, dtype, opaque, alpha):
    bands = [CODES, CODES]
    bands[alpha] = np.where(HIDDEN, 0, opaque)
    path, expected = written(np.array(bands, dtype), alpha), np.where(HIDDEN, np.nan, CODES)
    np.testing.assert_array_equal(codes_of(door.map(path)), expected)
    np.testing.assert_array_equal(door.covariates(path), [expected.ravel()])


def test_a_reference_is_not_counted_where_it_is_transparent(written, tmp_path):
    mapped = write_raster(tmp_path / "map.tif", CODES, LEFT, TOP, 10)
    bands = np.where(HIDDEN, np.array([1, 0])[:, None, None], [CODES, np.full(CODES.shape, 255)])
    reference = written(bands.astype(np.float32), 1)
    assert standalone.assess(mapped, reference=reference).accuracy == 1
    assert run("assess", INPUT=mapped, REFERENCE=reference)["ACCURACY"] == 1


@pytest.mark.parametrize("shares", [SHARES * 100, SHARES * 255, 255 * (SHARES.max(0) == SHARES)])
def test_the_fourth_of_four_classes_in_bytes_is_no_mask_though_gdal_calls_it_alpha(
    door, written, shares
):
    path = written(shares.round().astype(np.uint8))
    assert gdal.Info(path, format="json")["bands"][3]["colorInterpretation"] == "Alpha"
    np.testing.assert_allclose(whole(door.map(path)), shares / shares.sum(axis=0), atol=0.015)
    np.testing.assert_array_equal(door.covariates(path), shares.round().reshape(4, -1))


def test_the_true_alpha_of_three_bands_of_bytes_is_a_mask(door, written):
    shares = (255 * SHARES[:3] / SHARES[:3].sum(axis=0)).round()
    path = written(np.array([*shares, np.where(HIDDEN, 0, 255)], np.uint8))
    np.testing.assert_allclose(
        whole(door.map(path)), np.where(HIDDEN, np.nan, shares / 255), atol=0.005
    )


@pytest.mark.parametrize("inside", ["NO", "YES"])
def test_a_mask_file_and_a_nodata_value_both_count(door, written, inside):
    path = written(CODES, nodata=3)
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", inside)
    dataset = gdal.Open(path, gdal.GA_Update)
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", None)
    dataset.GetRasterBand(1).GetMaskBand().WriteArray(np.where(HIDDEN, 0, 255).astype(np.uint8))
    del dataset
    expected = np.where(HIDDEN | (CODES == 3), np.nan, CODES)
    np.testing.assert_array_equal(codes_of(door.map(path)), expected)


def as_qgis_shows(layer, band):
    block = layer.dataProvider().block(band, layer.extent(), layer.width(), layer.height())
    cells = np.ndindex(layer.height(), layer.width())
    return [math.nan if block.isNoData(*cell) else block.value(*cell) for cell in cells]


@pytest.mark.parametrize("scale", [1, 0.5])
def test_the_layers_nodata_counts_for_each_band_as_qgis_shows_it(written, scale):
    path = written(np.stack([np.arange(600, dtype=np.int16).reshape(20, 30) % 12] * 4), nodata=0)
    dataset = gdal.Open(path, gdal.GA_Update)
    for band in range(4):
        dataset.GetRasterBand(band + 1).SetScale(scale)
    del dataset
    layer, kinds = QgsRasterLayer(path), QgsRasterRange.BoundsType
    provider = layer.dataProvider()
    provider.setUseSourceNoDataValue(1, False)
    provider.setUserNoDataValue(2, [QgsRasterRange(1, 1), QgsRasterRange(3, 5, kinds.IncludeMin)])
    provider.setUserNoDataValue(3, [QgsRasterRange(4, math.nan, kinds.Exclusive)])
    shown = np.array([as_qgis_shows(layer, band + 1) for band in range(4)])
    assert len(set(np.isnan(shown).sum(axis=1))) == 4
    np.testing.assert_array_equal(Door("qgis").covariates(layer), shown)


def test_nodata_typed_for_a_float_band_need_not_have_all_its_digits(written):
    layer = QgsRasterLayer(written(np.where(HIDDEN, -999.9, CODES).astype(np.float32)))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-999.9, -999.9)])
    expected = np.where(HIDDEN, np.nan, CODES)
    np.testing.assert_array_equal(codes_of(Door("qgis").map(layer)), expected)


def test_the_layers_nodata_reaches_a_map_and_a_covariate(written, tmp_path):
    layer, log = QgsRasterLayer(written(CODES, nodata=1), "theirs"), Log()
    layer.dataProvider().setUseSourceNoDataValue(1, False)
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(3, 3)])
    run("polygons", INPUT=layer, OUTPUT=str(tmp_path / "p.gpkg"))
    assert QgsVectorLayer(str(tmp_path / "p.gpkg")).uniqueValues(1) == {"1", "2"}
    samples = point_layer(CENTRES[:40], "ab" * 20)
    run("auto", log, INPUT=samples, FIELD="Rock", CELL_SIZE=50, COVARIATES=[layer])
    assert f"no value at {(CODES.ravel()[:40] == 3).sum()} samples" in " ".join(log.warnings)


def place(path, transform=None, points=()):
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), 30, 20)
    dataset.GetRasterBand(1).WriteArray(CODES)
    system = osr.SpatialReference()
    system.ImportFromEPSG(32632)
    if transform:
        dataset.SetGeoTransform(transform)
        dataset.SetSpatialRef(system)
    if points:
        dataset.SetGCPs([gdal.GCP(x, y, 0, *cell) for cell, x, y in points], system.ExportToWkt())
    return str(path)


def bent(cells):
    return [((c, r), LEFT + 9 * c + 3 * r + c * r / 17, TOP + 2 * c - 11 * r) for c, r in cells]


@pytest.mark.parametrize(
    "how",
    [
        {"transform": (LEFT, 8.1, 5.7, TOP, 5.9, -8.3)},
        {"transform": (LEFT, 10, 0, TOP, 0, 10)},
        {"transform": (LEFT, -10, 0, TOP, 0, -10)},
        {"points": bent([(0, 0), (30, 0), (0, 20), (29, 19)])},
        {"points": bent([(c, r) for c in (0, 13, 30) for r in (0, 9, 15, 20)])},
    ],
    ids=["rotated", "south-up", "mirrored", "4 control points", "12 control points"],
)
def test_a_raster_that_is_not_north_up_is_read_where_gdal_warps_it(door, tmp_path, how):
    path = place(tmp_path / "theirs.tif", **how)
    raster = door.map(path)
    edges = raster.grid.extent
    cells = {"width": raster.grid.columns, "height": raster.grid.rows, "errorThreshold": 0}
    bounds = (edges.left, edges.bottom, edges.right, edges.top)
    warped = gdal.Warp("", path, format="MEM", outputBounds=bounds, **cells).ReadAsArray()
    np.testing.assert_array_equal(np.nan_to_num(codes_of(raster)), warped)
    layer = QgsRasterLayer(path)
    assert (raster.grid.columns, raster.grid.rows) == (layer.width(), layer.height())
    assert raster.grid.crs.name.endswith("(EPSG:32632)")
    centres = raster.grid.window_centres(Window(0, 0, raster.grid.rows, raster.grid.columns))
    np.testing.assert_array_equal(np.nan_to_num(door.covariates(path, centres)), [warped.ravel()])


UPSIDE_DOWN = {"transform": (LEFT, -10, 0, TOP, 0, 10)}


def with_voids(dataset, kind):
    """Hide the ``HIDDEN`` cells of two bands, which read as ``CODES`` and its negative."""
    if kind == "mask":
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        dataset.GetRasterBand(1).GetMaskBand().WriteArray(np.where(HIDDEN, 0, 255))
    if kind == "alpha":
        dataset.GetRasterBand(3).SetColorInterpretation(gdal.GCI_AlphaBand)
        dataset.GetRasterBand(3).WriteArray(np.where(HIDDEN, 0, 255))
    for number, scale in (1, 0.5), (2, -0.5):
        band = dataset.GetRasterBand(number)
        band.WriteArray(np.where(HIDDEN & (kind == "nodata"), 99, 2 * CODES))
        band.SetScale(scale)
        band.SetNoDataValue(99 if kind == "nodata" else 2)


@pytest.mark.parametrize("kind", ["nodata", "mask", "alpha"])
@pytest.mark.parametrize(
    "how",
    [
        {"transform": (LEFT, 8.1, 5.7, TOP, 5.9, -8.3)},
        UPSIDE_DOWN,
        {"points": bent([(c, r) for c in (0, 13, 30) for r in (0, 9, 20)])},
    ],
    ids=["rotated", "upside down", "control points"],
)
def test_placing_a_raster_keeps_its_voids_and_its_scale(door, tmp_path, how, kind):
    plain, path = place(tmp_path / "plain.tif", **how), str(tmp_path / "R&D's <1>.tif")
    with_voids(gdal.Translate(path, plain, bandList=[1] * (2 + (kind == "alpha"))), kind)
    gdal.Open(plain, gdal.GA_Update).WriteArray(np.where(HIDDEN, 0, CODES))
    expected = gdal.Warp("", plain, format="MEM", errorThreshold=0).ReadAsArray()
    if how == UPSIDE_DOWN:  # which GDAL 3.10's warper leaves mirrored
        expected = np.where(HIDDEN, 0, CODES)[::-1, ::-1]
    expected = np.where(expected, expected, np.nan)[3:, 5:]
    ignored = {} if kind == "nodata" else dict.fromkeys((0, 1), Nodata(from_file=False))
    with open_north_up(door.gis, MapFile(path, "theirs", nodata=ignored)) as raster:
        found = [raster.read(band, Window(3, 5, *expected.shape)) for band in (0, 1)]
    np.testing.assert_array_equal(found, [expected, -expected])


def test_signed_bytes_keep_their_sign_when_they_are_warped(door, tmp_path):
    rotated = place(tmp_path / "plain.tif", (LEFT, 8.1, 5.7, TOP, 5.9, -8.3))
    with rasterio.open(rotated) as plain:
        profile = plain.profile | {"dtype": "int8"}
    with rasterio.open(tmp_path / "signed.tif", "w", **profile) as signed:
        signed.write(CODES.astype(np.int8) - 2, 1)
    assert door.map(tmp_path / "signed.tif").legend.codes == (-1, 0, 1)


def test_control_points_along_two_edges_place_a_raster(door, tmp_path):
    cells = [(c, r) for c in (0, 13, 30) for r in (0, 20)]
    points = [((c, r), LEFT + 10 * c, TOP - 10 * r) for c, r in cells]
    np.testing.assert_array_equal(
        codes_of(door.map(place(tmp_path / "a.tif", points=points))), CODES
    )


def test_a_raster_that_cannot_be_placed_is_refused_with_its_cure(door, tmp_path):
    with pytest.raises(CatfieldError, match=r"not georeferenced.*Georeferencer"):
        door.map(place(tmp_path / "bare.tif"))
    with pytest.raises(CatfieldError, match="lie on one line"):
        door.map(place(tmp_path / "line.tif", points=bent([(0, 0), (5, 0), (30, 0)])))
    model = {f"{name}_{part}": "1" for name in ("LINE", "SAMP") for part in ("OFF", "SCALE")}
    model |= {
        f"{name}_{part}": "1" for name in ("LAT", "LONG", "HEIGHT") for part in ("OFF", "SCALE")
    }
    for key, term in (("LINE_NUM", 2), ("SAMP_NUM", 1), ("LINE_DEN", 0), ("SAMP_DEN", 0)):
        model[f"{key}_COEFF"] = " ".join(map(str, np.eye(20)[term]))
    path = place(tmp_path / "sensor.tif")
    gdal.Open(path, gdal.GA_Update).SetMetadata(model, "RPC")
    for use in (door.map, door.covariates):
        with pytest.raises(CatfieldError, match=r"RPCs.*Warp \(reproject\).*RPC_DEM"):
            use(path)


def test_open_options_in_the_source_are_used(door, written, tmp_path):
    path = written(CODES)
    (tmp_path / "theirs.tfw").write_text("2\n0\n0\n-2\n101\n899\n")
    raster = door.map(f"{path}|option:GEOREF_SOURCES=WORLDFILE|option:NUM_THREADS=1")
    assert raster.grid.transform == (100, 2, 0, 900, 0, -2)
    np.testing.assert_array_equal(codes_of(raster), CODES)


def test_one_raster_of_several_in_a_file_is_read_and_the_file_itself_lists_them(
    door, written, tmp_path
):
    path = str(tmp_path / "both.gpkg")
    for table, cells in (("a", CODES), ("b", CODES + 5)):
        options = [f"RASTER_TABLE={table}", "APPEND_SUBDATASET=YES"]
        gdal.Translate(path, written(cells.astype(np.int16)), creationOptions=options)
    np.testing.assert_array_equal(codes_of(door.map(f"GPKG:{path}:b")), CODES + 5)
    np.testing.assert_array_equal(codes_of(door.map(f"{path}|option:TABLE=a")), CODES)
    with pytest.raises(CatfieldError, match=r"holds several rasters.*GPKG:.*:b"):
        open_map(door.gis, MapFile(path, "both"), Feedback())


def test_classes_in_a_geopackage_of_bytes_are_not_taken_for_a_picture(door, written, tmp_path):
    path = str(tmp_path / "bytes.gpkg")
    gdal.Translate(path, written(CODES), creationOptions=["TILE_FORMAT=PNG"])
    np.testing.assert_array_equal(codes_of(door.map(path)), CODES)


NAMES = {1: "Глина", 2: "Sand & <gravel>", 3: "Торф"}


@pytest.mark.parametrize("ending", ["tif", "img"])
def test_both_doors_take_class_names_from_an_attribute_table(door, written, tmp_path, ending):
    path = str(tmp_path / f"named.{ending}")
    dataset, table = gdal.Translate(path, written(CODES)), gdal.RasterAttributeTable()
    table.CreateColumn("Value", gdal.GFT_Integer, gdal.GFU_MinMax)
    table.CreateColumn("Remark", gdal.GFT_String, gdal.GFU_Generic)
    table.CreateColumn("Class_Names", gdal.GFT_String, gdal.GFU_Name)
    for row, code in enumerate((3, 1, 2)):
        table.SetValueAsInt(row, 0, code)
        table.SetValueAsString(row, 2, NAMES[code])
    dataset.GetRasterBand(1).SetDefaultRAT(table)
    del dataset
    file = replace(door.file(path), labels={})
    assert open_map(door.gis, file, Feedback()).legend.labels == tuple(NAMES.values())
    (band,) = choose_bands(door.gis, [Covariate(file)], CENTRES[:3], None, Feedback())
    assert band.categorical


def test_both_doors_take_class_names_from_a_list_of_categories(door, written):
    path = written(CODES)
    dataset = gdal.Open(path)
    dataset.GetRasterBand(1).SetCategoryNames(["", *NAMES.values()])
    del dataset
    assert door.map(path).legend.labels == tuple(NAMES.values())


@pytest.mark.parametrize("encoding", ["UTF-8", "1251"])
def test_both_doors_take_class_names_from_arcgis_table(door, written, encoding):
    path = written(CODES)
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(f"{path}.vat.dbf")
    table = dataset.CreateLayer("vat", geom_type=ogr.wkbNone, options=["ENCODING=UTF-8"])
    for name, kind in (("Value", ogr.OFTInteger), ("Count", ogr.OFTReal), ("Soil", ogr.OFTString)):
        table.CreateField(ogr.FieldDefn(name, kind))
    for code in (3, 1, 2):
        row = ogr.Feature(table.GetLayerDefn())
        row["Value"], row["Soil"] = code, NAMES[code]
        table.CreateFeature(row)
    del table, dataset
    content = Path(f"{path}.vat.dbf").read_bytes()
    for name in NAMES.values():
        content = content.replace(name.encode(), name.encode(encoding).ljust(len(name.encode())))
    Path(f"{path}.vat.dbf").write_bytes(content)
    Path(f"{path}.vat.cpg").write_text(encoding)
    assert door.map(path).legend.labels == tuple(NAMES.values())


def test_a_damaged_table_leaves_the_codes_as_names(door, written, tmp_path):
    path = written(CODES)
    (tmp_path / "theirs.tif.vat.dbf").write_bytes(bytes(range(50)))
    assert door.map(path).legend.labels == ("1", "2", "3")
