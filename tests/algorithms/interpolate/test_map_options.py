"""The grid of another raster, the choice of each cell's class, and classes merged by the style."""

import numpy as np
import pytest
import rasterio
from as_desktop import run_as_desktop
from geotiffs import read_raster
from in_qgis import Log, point_layer, run
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsVectorLayer,
)
from rasterio.transform import Affine
from surveys import JURA

from catfield import standalone
from catfield.core import CatfieldError, IndicatorKriging, NearestNeighbour

RASTERS = ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_SECOND", "OUTPUT_ZONE")
CORNERS = np.array([[500_020.0, 5_200_020], [500_180, 5_200_090]])
UTM = Affine(7.5, 0, 500_003.25, 0, -4, 5_200_101.5)


@pytest.fixture(scope="module")
def jura(tmp_path_factory):
    path = tmp_path_factory.mktemp("jura") / "jura.gpkg"
    table = standalone.read_table(JURA / "samples.csv", x_field="long", y_field="lat")
    table.to_crs(32632).to_file(path)
    return str(path)


def template(path, transform=UTM, crs="EPSG:32632"):
    with rasterio.open(path, "w", "GTiff", 30, 24, 1, crs, transform, "uint8") as raster:
        raster.write(np.ones((1, 24, 30), np.uint8))
    return str(path)


@pytest.mark.parametrize(
    ("transform", "crs"),
    [(Affine.scale(60, -40), 32632), (Affine(2e-3, 0, 6.83, 0, -2e-3, 47.16), 4326)],
)
def test_both_doors_take_the_grid_of_a_raster(jura, tmp_path, transform, crs):
    like = template(
        tmp_path / "like.tif", transform if crs == 4326 else _near(jura, transform), crs
    )
    theirs = run_as_desktop("nearest", INPUT=jura, FIELD="Rock", GRID_LIKE=like)["OUTPUT"].source()
    ours = tmp_path / "ours.tif"
    standalone.interpolate(jura, "Rock", method=NearestNeighbour(), grid_like=like, output=ours)
    with rasterio.open(like) as wanted, rasterio.open(theirs) as one, rasterio.open(ours) as other:
        for made in (one, other):
            assert (made.transform, made.shape) == (wanted.transform, wanted.shape)
            assert made.crs.to_epsg() == crs
        assert (one.read() == other.read()).all()
        assert len(np.unique(one.read())) > 1


def _near(samples, transform):
    """Move a grid to the middle of the samples."""
    centre = QgsVectorLayer(samples).extent().center()
    return Affine(transform.a, 0, centre.x(), 0, transform.e, centre.y())


def test_an_extent_picks_whole_cells_of_that_grid(tmp_path):
    given = {"INPUT": point_layer(CORNERS, "ab"), "FIELD": "Rock"}
    given["GRID_LIKE"] = template(tmp_path / "like.tif", crs=None)
    made = run("nearest", EXTENT="500020,500250,5200050,5200090", **given)["OUTPUT"]
    with rasterio.open(made) as raster:
        assert tuple(raster.bounds) == (500_018.25, 5_200_049.5, 500_250.75, 5_200_093.5)
    with pytest.raises(QgsProcessingException, match="sets the map's cells"):
        run("nearest", CELL_SIZE=5, **given)
    given["GRID_LIKE"] = template(tmp_path / "far.tif", Affine.translation(9e4, 0) * UTM)
    with pytest.raises(QgsProcessingException, match=r"GRID_LIKE.*misses the samples"):
        run("nearest", **given)
    given["GRID_LIKE"] = template(tmp_path / "turned.tif", UTM * Affine.rotation(10))
    with pytest.raises(QgsProcessingException, match="rotated"):
        run("nearest", **given)


def test_a_map_that_keeps_the_shares(jura, tmp_path):
    log, given = Log(), {"INPUT": jura, "FIELD": "Rock", "CELL_SIZE": 60}
    paths = {name: str(tmp_path / f"{name}.tif") for name in RASTERS}
    report = {"OUTPUT_REPORT": str(tmp_path / "report.html")}
    made = run("indicatorkriging", log, DECISION=1, **given, **paths, **report)
    (classes,), probabilities, (second,), _ = (read_raster(paths[name]).bands for name in RASTERS)
    shares = np.bincount(classes.ravel())[1:] / classes.size
    plain = np.bincount(probabilities.argmax(axis=0).ravel(), minlength=5) / classes.size
    expected = probabilities.mean(axis=(1, 2))
    assert np.abs(shares - expected).max() < 0.001 < 0.01 < np.abs(plain - expected).max()

    others = np.where(np.arange(1, 6)[:, None, None] == classes, 0, probabilities)
    assert (second == np.where(others.max(axis=0) > 0, others.argmax(axis=0) + 1, 0)).all()

    assert "keeps its expected share" in (tmp_path / "report.html").read_text()
    assert made["ACCURACY"] != run("indicatorkriging", **given, **report)["ACCURACY"]

    ours = {name.lower(): tmp_path / f"own-{name}.tif" for name in RASTERS}
    method = IndicatorKriging()
    standalone.interpolate(jura, "Rock", method=method, cell_size=60, decision=1, **ours)
    again = run_as_desktop(
        "uncertainty",
        INPUT=paths["OUTPUT_PROBABILITY"],
        DECISION=1,
        OUTPUT_SECOND="TEMPORARY_OUTPUT",
    )
    for name in ("OUTPUT", "OUTPUT_SECOND", "OUTPUT_ZONE"):
        for other in (ours[name.lower()], again[name].source()):
            assert (read_raster(other).bands == read_raster(paths[name]).bands).all()
    with pytest.raises(CatfieldError, match="Give 0 for the most probable class"):
        standalone.uncertainty(paths["OUTPUT_PROBABILITY"], decision=2)


@pytest.mark.parametrize(("labels", "kind"), [(["a", "b", "c"], "string"), ([4, 5, 6], "integer")])
def test_merged_categories_carry_over(labels, kind):
    layer = point_layer([*CORNERS, CORNERS.mean(axis=0)], labels, type_=kind)
    symbols = [QgsMarkerSymbol.createSimple({"color": each}) for each in ("#123456", "#abcdef")]
    categories = map(QgsRendererCategory, [labels[:2], labels[2]], symbols, ["fine", "c"])
    layer.setRenderer(QgsCategorizedSymbolRenderer("Rock", list(categories)))

    def legend(**more):
        raster = QgsRasterLayer(
            run("nearest", INPUT=layer, FIELD="Rock", CELL_SIZE=20, **more)["OUTPUT"]
        )
        return [(entry.label, entry.color.name()) for entry in raster.renderer().classes()]

    assert dict(legend(MERGE_AS_STYLED=True)) == {"fine": "#123456", "c": "#abcdef"}
    assert [colour for _, colour in legend()] == ["#123456", "#123456", "#abcdef"]
