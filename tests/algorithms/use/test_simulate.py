"""``catfield:simulate``."""

import geopandas
import numpy as np
import pytest
from geotiffs import read_raster
from in_qgis import Log, layer_of, point_layer, run
from qgis.core import QgsProcessingException, QgsRasterLayer
from surveys import banded, layer_cake, read_columns

from catfield.standalone import simulate

SURVEY = banded(60)
CORNER = np.array([500_000, 5_200_000])
PLACED = np.floor(SURVEY.coords / 2.5) * 25 + 12 + CORNER  # no two in a cell of 25 m
EXTENT = "500000,501000,5200000,5201000"
CODES = np.unique(SURVEY.labels, return_inverse=True)[1] + 1


def simulated(log=None, **parameters):
    usual = {"CELL_SIZE": 25, "EXTENT": EXTENT, "REALISATIONS": 3, "FIELD": "Rock"}
    return run("simulate", log, INPUT=point_layer(PLACED, SURVEY.labels), **usual | parameters)


@pytest.mark.parametrize("method", range(4))
def test_all_outputs_follow_from_realisations_that_honour_the_samples(method, tmp_path):
    files = {"OUTPUT_TABLE": str(tmp_path / "a.csv"), "OUTPUT_REPORT": str(tmp_path / "r.html")}
    results = simulated(METHOD=method, **files)
    maps = read_raster(results["OUTPUT_REALISATIONS"])
    assert maps.descriptions == tuple(f"Realisation {number}" for number in range(1, 4))
    assert (maps.at(PLACED) == CODES).all()
    assert len(np.unique(maps.bands, axis=0)) == 3
    shown = QgsRasterLayer(results["OUTPUT_REALISATIONS"])
    assert [entry.label for entry in shown.renderer().classes()] == ["clay", "sand", "silt"]

    present = np.array([maps.bands == code for code in (1, 2, 3)])
    shares = present.mean(axis=1)
    np.testing.assert_allclose(read_raster(results["OUTPUT_PROBABILITY"]).bands, shares, atol=1e-7)
    np.testing.assert_array_equal(read_raster(results["OUTPUT"]).bands[0], shares.argmax(0) + 1)
    areas, table = present.sum(axis=(2, 3)) * 25**2, read_columns(tmp_path / "a.csv")
    found = [table[column].astype(float) for column in ("area", "area_5", "area_95")]
    np.testing.assert_allclose(found, [areas.mean(axis=1), areas.min(axis=1), areas.max(axis=1)])
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2


def test_the_two_doors_draw_the_same_for_any_number_of_threads(tmp_path):
    results = simulated(SEED=3, THREADS=1)
    frame = geopandas.GeoDataFrame(
        {"Rock": SURVEY.labels}, geometry=geopandas.points_from_xy(*PLACED.T), crs=32632
    )
    options = {"extent": (*CORNER, *(CORNER + 1000)), "cell_size": 25, "seed": 3, "threads": 3}
    simulate(frame, "Rock", realisations=3, output_realisations=tmp_path / "r.tif", **options)
    expected = read_raster(results["OUTPUT_REALISATIONS"]).bands
    np.testing.assert_array_equal(read_raster(tmp_path / "r.tif").bands, expected)


def test_cells_outside_the_mask_are_nodata_and_have_no_area(tmp_path):
    half = "POLYGON((500000 5200000, 500500 5200000, 500500 5201000, 500000 5201000))"
    results = simulated(MASK=layer_of("Polygon", [half]), OUTPUT_TABLE=str(tmp_path / "a.csv"))
    maps = read_raster(results["OUTPUT_REALISATIONS"])
    assert (maps.bands[:, :, 20:] == maps.profile["nodata"]).all()
    assert np.isin(maps.bands[:, :, :20], [1, 2, 3]).all()
    assert read_columns(tmp_path / "a.csv")["area"].astype(float).sum() == pytest.approx(500_000)


def test_rasters_in_degrees_honour_the_samples_and_have_true_areas(tmp_path):
    results = simulated(
        TARGET_CRS="EPSG:4326", CELL_SIZE=0.0002, EXTENT=None, OUTPUT_TABLE=str(tmp_path / "a.csv")
    )
    places = geopandas.GeoSeries.from_xy(*PLACED.T, crs=32632).to_crs(4326)
    maps = read_raster(results["OUTPUT_REALISATIONS"])
    assert (maps.at(np.column_stack([places.x + 1e-9, places.y - 1e-9])) == CODES).all()
    total = read_columns(tmp_path / "a.csv")["area"].astype(float).sum()
    assert total == pytest.approx(np.ptp(PLACED, axis=0).prod(), rel=0.05)


def test_boreholes_give_the_realisations_level_by_level(tmp_path):
    coords, labels, _, _ = layer_cake(holes=10)
    levels = {"LEVEL_TOP": 36.5, "LEVEL_BOTTOM": 4.5, "LEVEL_STEP": 8}
    results = run("simulate", INPUT=point_layer(coords, labels, crs=None), FIELD="Rock", **levels,
                  CELL_SIZE=50, EXTENT="0,1000,0,1000", REALISATIONS=2,
                  OUTPUT_REPORT=str(tmp_path / "r.html"))  # fmt: skip
    maps = read_raster(results["OUTPUT_REALISATIONS"])
    assert maps.descriptions[2] == "Realisation 1 at z = 28.5"
    codes = np.unique(labels, return_inverse=True)[1] + 1
    for level, z in enumerate(np.arange(36.5, 4, -8)):
        on = coords[:, 2] == z
        assert (maps.at(coords[on])[2 * level : 2 * level + 2] == codes[on]).all()
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<img") == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"CELL_SIZE": 0.05}, r"400,000,000 cells would take about [\d.]+ GB"),
        ({"METHOD": 2, "RANGE": 50}, "no use for RANGE"),
        ({"MAX_DISTANCE": 0.01}, "no cell to simulate"),
    ],
)
def test_what_cannot_be_done_is_refused_and_nothing_is_written(options, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        simulated(OUTPUT_REALISATIONS=str(tmp_path / "r.tif"), **options)
    assert not list(tmp_path.iterdir())


def test_the_log_states_the_memory_and_the_samples_that_are_overruled():
    log = Log()
    simulated(log, CELL_SIZE=500)
    assert any("GB of memory" in line for line in log.infos)
    assert any("nearest its centre" in line for line in log.warnings)


@pytest.mark.parametrize(("given_range", "warned"), [(5, True), (None, False)])
def test_a_range_shorter_than_a_cell_gives_a_warning(given_range, warned):
    log = Log()
    simulated(log, RANGE=given_range, REALISATIONS=1)
    assert any("close to noise" in line for line in log.warnings) == warned
