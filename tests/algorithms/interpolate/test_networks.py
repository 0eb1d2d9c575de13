"""The three networks through Processing: their diagnostics, seed and covariates."""

import numpy as np
import pytest
from geotiffs import read_raster, write_raster
from in_qgis import Log, point_layer, run
from surveys import banded

SURVEY = banded()
PLACED = SURVEY.coords * 10 + (500_000, 5_200_000)


def run_on_bands(name, log=None, **options):
    layer = point_layer(PLACED, SURVEY.labels)
    results = run(name, log, INPUT=layer, FIELD="Rock", CELL_SIZE=25, **options)
    return read_raster(results["OUTPUT_PROBABILITY"]).bands


@pytest.mark.parametrize(
    ("name", "diagnostic"),
    [
        ("neuralkriging", "Samples not honoured"),
        ("feedforward", "Held-out cross-entropy"),
        ("mann", "Spearman correlation"),
    ],
)
def test_the_fit_is_logged_and_the_seed_reaches_it(name, diagnostic):
    log = Log()
    first = run_on_bands(name, log, SEED=1)
    assert any(diagnostic in line for line in log.infos)
    assert not log.warnings
    assert not np.array_equal(first, run_on_bands(name, SEED=2))


def test_too_few_units_warn():
    log = Log()
    run_on_bands("neuralkriging", log, NETWORKS=1, UNITS=5, START=1, DISTANCE=1)
    assert any("does not honour" in line for line in log.warnings)


def test_the_feed_forward_network_follows_a_covariate_raster(tmp_path):
    heights = np.random.default_rng(0).normal(size=(40, 40)).astype(np.float32)
    write_raster(tmp_path / "dem.tif", heights, 500_000, 5_201_000, 25)
    high = read_raster(tmp_path / "dem.tif").at(PLACED)[0] > 0
    results = run(
        "feedforward",
        INPUT=point_layer(PLACED, np.where(high, "ridge", "floor")),
        FIELD="Rock",
        COVARIATES=[str(tmp_path / "dem.tif")],
        EXTENT="500000,501000,5200000,5201000",
        CELL_SIZE=25,
    )
    assert np.mean((read_raster(results["OUTPUT"]).bands[0] == 2) == (heights > 0)) > 0.85
