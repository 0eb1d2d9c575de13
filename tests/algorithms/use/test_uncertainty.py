"""``catfield:uncertainty``."""

import csv
from pathlib import Path

import numpy as np
import pytest
from geotiffs import read_raster, write_raster
from in_qgis import point_layer, run
from qgis.core import QgsProcessingException
from scipy.stats import entropy
from surveys import banded, layer_cake

RASTERS = ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_ZONE", "OUTPUT_UNCERTAINTY")
SHARES = np.random.default_rng(0).dirichlet([0.3, 0.5, 1, 2], (300, 270)).transpose(2, 0, 1)


@pytest.mark.parametrize(
    ("survey", "options"),
    [
        (banded(), {"CELL_SIZE": 0.35, "CONVEX_HULL": True}),
        (layer_cake(12), {"CELL_SIZE": 40, "LEVEL_TOP": 30, "LEVEL_BOTTOM": 10, "LEVEL_STEP": 10}),
    ],
    ids=["2-D", "3-D"],
)
def test_it_reproduces_an_interpolators_files(tmp_path, survey, options):
    zone = {"ZONE_PROBABILITY": 0.7, "ZONE_VARIANCE": 0.22}
    first, again = ({n: str(tmp_path / f"{n}{turn}.tif") for n in RASTERS} for turn in (1, 2))
    run("multiquadric", INPUT=point_layer(*survey[:2]), FIELD="Rock", **options, **zone, **first)
    run("uncertainty", INPUT=first["OUTPUT_PROBABILITY"], **zone, **again)
    for name in RASTERS:
        for ending in (".tif", ".qml"):
            one, other = (Path(files[name]).with_suffix(ending) for files in (first, again))
            assert one.read_bytes() == other.read_bytes(), one.name


def test_another_classifiers_percentages_against_a_plain_calculation(tmp_path):
    percent, names = (SHARES * 100).astype(np.float32), ("Water", "Town", "Field", "Wood")
    percent[:, :7] = -1
    path = write_raster(tmp_path / "p.tif", percent, 500_000, 5e6, 10, "EPSG:32632", -1, names)
    results = run("uncertainty", INPUT=path, OUTPUT_TABLE=str(tmp_path / "table.csv"))

    shares = SHARES[:, 7:]
    top, best = shares.max(axis=0), shares.argmax(axis=0)
    classes = read_raster(results["OUTPUT"])
    assert (classes.bands[0, :7] == classes.profile["nodata"]).all()
    np.testing.assert_array_equal(classes.bands[0, 7:], best + 1)
    np.testing.assert_array_equal(read_raster(results["OUTPUT_ZONE"]).bands[0, 7:], top < 0.6)
    np.testing.assert_allclose(
        read_raster(results["OUTPUT_UNCERTAINTY"]).bands[:, 7:],
        [top * (1 - top), 1 - entropy(shares, base=4), top],
        atol=1e-5,
    )
    proportions = shares.mean(axis=(1, 2))
    between, within = shares.var(axis=(1, 2)).sum(), (shares * (1 - shares)).sum(axis=0).mean()
    assert results["BETWEEN"] == pytest.approx(between, abs=1e-5)
    assert results["WITHIN"] == pytest.approx(within, abs=1e-5)
    assert results["UNALIKEABILITY"] == pytest.approx(between + within, abs=1e-5)
    assert results["UNALIKEABILITY"] == pytest.approx(1 - (proportions**2).sum(), abs=1e-5)
    assert results["ZONE_SHARE"] == pytest.approx((top < 0.6).mean())

    with Path(results["OUTPUT_TABLE"]).open(encoding="utf-8-sig") as file:
        *rows, whole = csv.DictReader(file)
    assert tuple(row["class"] for row in rows) == names
    assert [float(row["proportion"]) for row in rows] == pytest.approx(proportions, abs=1e-5)
    assert [float(row["area"]) for row in rows] == pytest.approx(100 * np.bincount(best.ravel()))
    assert float(whole["unalike"]) == pytest.approx(sum(float(row["unalike"]) for row in rows))
    assert (float(whole["between"]), float(whole["within"])) == pytest.approx(
        (between, within), abs=1e-5
    )


@pytest.mark.parametrize(
    ("proportions", "published"),
    [
        ((0.08710, 0.33965, 0.15228, 0.16171, 0.25926), 0.76049),
        ((0.16509, 0.26443, 0.20824, 0.17973, 0.18251), 0.79385),
    ],
    ids=["Sample10", "Sample50"],
)
def test_yamamotos_table_3_gives_his_table_4(tmp_path, proportions, published):
    """The same proportions as certain cells are all between, and as one mixture all within."""
    cells = np.repeat(np.arange(5), np.round(np.array(proportions) * 1e5).astype(int))
    certain = np.eye(5, dtype=np.float32)[:, cells].reshape(5, 250, 400)
    mixed = np.broadcast_to(np.array(proportions)[:, None, None], (5, 3, 3))
    for part, bands in (("BETWEEN", certain), ("WITHIN", mixed)):
        results = run("uncertainty", INPUT=write_raster(tmp_path / f"{part}.tif", bands, 0, 9, 1))
        assert results["UNALIKEABILITY"] == pytest.approx(published, abs=1e-5)
        assert results[part] == pytest.approx(published, abs=1e-5)


def test_the_input_is_never_overwritten(tmp_path):
    path = write_raster(tmp_path / "p.tif", SHARES[:, :5, :5], 0, 9, 1)
    with pytest.raises(QgsProcessingException, match="OUTPUT would overwrite an input"):
        run("uncertainty", INPUT=path, OUTPUT=path)
    assert [each.name for each in tmp_path.glob("*.tif*") if each.suffix != ".xml"] == ["p.tif"]
