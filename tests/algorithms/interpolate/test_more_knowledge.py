"""Doubtful samples, polygons as a covariate, and a DEM's terrain, through both doors."""

import geopandas
import numpy as np
import pytest
from as_desktop import run_as_desktop
from geotiffs import read_raster, write_raster
from rasterio.features import rasterize
from shapely.geometry import Point, box

from catfield import standalone
from catfield.core import CatfieldError, NearestNeighbour

LEFT, BOTTOM, SIDE, CELL = 500_000, 5_000_000, 2000, 20
PLACES = np.random.default_rng(0).uniform(0, SIDE, (150, 2))
Y, X = (np.mgrid[:100, :100] + 0.5) * CELL
Y = SIDE - Y


def samples(labels, **fields):
    points = geopandas.points_from_xy(*np.add(PLACES, (LEFT, BOTTOM)).T, crs=32632)
    return geopandas.GeoDataFrame({"rock": labels, **fields}, geometry=points)


def by_python(folder, frame, **options):
    grid = {"extent": (LEFT, BOTTOM, LEFT + SIDE, BOTTOM + SIDE), "cell_size": CELL}
    path = folder / "python.tif"
    result = standalone.interpolate(frame, "rock", output_probability=path, **grid, **options)
    return result, read_raster(path).bands


def by_both_doors(folder, frame, **options):
    result, bands = by_python(folder, frame, output_report=folder / "report.html", **options)
    frame.to_file(folder / "samples.gpkg")
    run_as_desktop(
        "auto",
        INPUT=str(folder / "samples.gpkg"),
        FIELD="rock",
        EXTENT=f"{LEFT},{LEFT + SIDE},{BOTTOM},{BOTTOM + SIDE} [EPSG:32632]",
        CELL_SIZE=CELL,
        OUTPUT_PROBABILITY=folder / "qgis.tif",
        OUTPUT_REPORT=None,
        **{name.upper(): str(value) for name, value in options.items()},
    )
    np.testing.assert_allclose(read_raster(folder / "qgis.tif").bands, bands, atol=1e-5)
    return result, bands.argmax(axis=0)


def test_doubtful_samples_are_not_honoured(tmp_path):
    wrong = np.arange(len(PLACES)) % 5 == 0
    frame = samples((PLACES[:, 0] > 1000) ^ wrong, sure=np.where(wrong, "Float", None))
    frame["rock"] = frame["rock"].astype(int)
    result, classes = by_both_doors(tmp_path, frame, confidence_field="sure")
    assert np.mean(classes == (X > 1000)) > 0.95
    assert result.accuracy > 0.9
    honoured = by_python(tmp_path, frame, confidence_field="sure", honour_samples=True)[1]
    assert (honoured.max(axis=0) == 1).sum() == pytest.approx((~wrong).sum(), abs=3)


@pytest.mark.parametrize(
    ("stored", "meant"),
    [
        ([1, 0.25, None], [1, 0.25, 1]),
        ([90, 25, 100], [0.9, 0.25, 1]),
        (["90 %", "0,25", " "], [0.9, 0.25, 1]),
        ([4, 1, 2], [1, 0.25, 0.5]),
        (["High", "medium", "LOW"], [1, 0.7, 0.4]),
        ([True, False, True], [1, 0.4, 1]),
    ],
)
def test_the_ways_to_say_how_sure(tmp_path, stored, meant):
    points = [Point(LEFT + 100 * n, BOTTOM + 50 * n * n) for n in range(3)]
    frame = geopandas.GeoDataFrame({"rock": list("aba"), "sure": stored}, geometry=points)
    result = standalone.interpolate(frame, "rock", confidence_field="sure", cell_size=50)
    assert result.plan.survey.samples.confidence.tolist() == meant
    assert any("rating" in warning for warning in result.warnings) == (stored[0] == 4)


def test_a_confidence_that_cannot_be_read_or_used_is_refused(tmp_path):
    frame = samples(["a", "b"] * 75, sure=["high"] * 149 + ["so-so"])
    with pytest.raises(CatfieldError, match=r"Feature 149 has “so-so”.*probable"):
        by_python(tmp_path, frame, confidence_field="sure")
    with pytest.raises(CatfieldError, match="takes every sample as sure"):
        by_python(tmp_path, frame, confidence_field="sure", method=NearestNeighbour())
    for usual, stray in ((1, 50), (0.5, 5)):
        frame["sure"] = [usual] * 149 + [stray]
        with pytest.raises(CatfieldError, match=f"Feature 149 has “{stray}”.*one scale"):
            by_python(tmp_path, frame, confidence_field="sure")


def test_an_older_map_in_another_crs_is_a_covariate(tmp_path):
    rng = np.random.default_rng(1)
    corners = [(LEFT + x, BOTTOM + y) for x in range(0, SIDE, 200) for y in range(0, SIDE, 200)]
    codes = rng.integers(3, size=len(corners))
    old = geopandas.GeoDataFrame(
        {"unit": np.array(["Qa", "Kg", "Jm"])[codes]},
        geometry=[box(x, y, x + 200, y + 200) for x, y in corners],
        crs=32632,
    )
    old.to_crs(4326).to_file(tmp_path / "old.gpkg")
    frame = samples(codes[(PLACES // 200).astype(int) @ (10, 1)])
    given = {"covariate_polygons": tmp_path / "old.gpkg", "covariate_field": "unit"}
    _, classes = by_both_doors(tmp_path, frame, **given)
    transform = read_raster(tmp_path / "python.tif").profile["transform"]
    truth = rasterize(zip(old.geometry, codes.tolist()), classes.shape, transform=transform)
    alone = by_python(tmp_path, frame)[1].argmax(axis=0)
    assert np.mean(classes == truth) > 0.95 > 0.7 > np.mean(alone == truth)
    assert "unit of the polygons" in (tmp_path / "report.html").read_text(encoding="utf-8")

    with pytest.raises(CatfieldError, match="or neither"):
        by_python(tmp_path, frame, covariate_polygons=old)
    with pytest.raises(CatfieldError, match="has no polygons"):
        by_python(tmp_path, frame, covariate_polygons=frame, covariate_field="rock")
    with pytest.raises(CatfieldError, match="no value at any sample"):
        by_python(tmp_path, frame, **given | {"covariate_polygons": old.set_crs(32633, None, 0, 1)})


def test_a_dem_gives_the_slopes_that_the_classes_follow(tmp_path):
    def height(x, y):
        return 20 * np.sin(x / 70 + np.sin(y / 150))

    def faces_east(x, y):
        return (height(x + 1, y) < height(x, y)).astype(int)

    cells = height(X, Y).astype("float32")
    dem = write_raster(tmp_path / "dem.tif", cells, LEFT, BOTTOM + SIDE, CELL)
    frame = samples(faces_east(*PLACES.T))
    _, classes = by_both_doors(tmp_path, frame, dem=dem)
    plain = by_python(tmp_path, frame, covariates=[dem])[1].argmax(axis=0)
    assert np.mean(classes == faces_east(X, Y)) > 0.9 > np.mean(plain == faces_east(X, Y))
    assert "Terrain from dem" in (tmp_path / "report.html").read_text(encoding="utf-8")
