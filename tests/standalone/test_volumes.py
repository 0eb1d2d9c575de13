"""Volumes inside masks, against the masks' exact areas, and their intervals in both jobs."""

import geopandas
import numpy as np
import pytest
from shapely.geometry import LineString, MultiPoint, Point, box

from catfield import standalone
from catfield.core import NearestNeighbour

CRS, HEIGHT = "EPSG:32632", 10
LEVELS = {"level_top": 9, "level_bottom": 1, "level_step": 2}
EAST, NORTH = 500_000, 5_200_000
PLACES = np.array([(0, 0), (900, 40), (1000, 700), (130, 610), (480, 300)]) + np.array(
    [EAST, NORTH]
)


def corridor(width, *vertices):
    return LineString(np.array(vertices) + np.array([EAST, NORTH])).buffer(width / 2, cap_style=2)


MASKS = {
    "oblique": corridor(30, (20, 30), (500, 210), (950, 640)),
    "along the rows": corridor(27, (0, 300), (1003, 300)),
    "along the columns": corridor(33, (300, 0), (300, 707)),
    "narrower than a cell": corridor(12, (20, 30), (950, 640)),
    "ring": Point(EAST + 500, NORTH + 300).buffer(200).exterior.buffer(13),
    "two parts": corridor(30, (0, 0), (400, 130)).union(corridor(45, (600, 600), (900, 90))),
}


@pytest.fixture(scope="module")
def holes():
    (x, y), z = np.repeat(PLACES, HEIGHT, axis=0).T, np.tile(np.arange(HEIGHT) + 0.5, len(PLACES))
    units = np.where(z > 4, "Clay", "Rock")
    return geopandas.GeoDataFrame(
        {"unit": units}, geometry=geopandas.points_from_xy(x, y, z), crs=CRS
    )


@pytest.fixture
def model(holes, tmp_path):
    def make(cell_size=20, **options):
        options |= {"method": NearestNeighbour(), "cell_size": cell_size, **LEVELS}
        standalone.interpolate(holes, "unit", output=tmp_path / "model.tif", **options)
        return tmp_path / "model.tif"

    return make


@pytest.mark.parametrize("name", MASKS)
@pytest.mark.parametrize("model_is_masked", [True, False])
def test_the_volume_in_a_mask_is_exact_whether_or_not_the_model_had_it(
    model, name, model_is_masked
):
    mask = MASKS[name]
    path = model(mask=mask) if model_is_masked else model(extent=mask.buffer(47).bounds)
    result = standalone.thickness(path, "Clay", mask=mask)
    assert result.volume == pytest.approx(6 * mask.area, rel=1e-6)
    assert result.table["thickness"][0] == pytest.approx(6)
    assert not result.warnings


def test_a_corridor_across_tiles_is_counted_once(model):
    mask = corridor(4, (20, 30), (950, 640))
    result = standalone.thickness(model(3, mask=mask), mask=mask)
    assert result.volume == pytest.approx(HEIGHT * mask.area, rel=1e-6)


def test_a_model_cut_to_its_hull_fills_that_hull(model):
    hull = MultiPoint(PLACES).convex_hull
    result = standalone.thickness(model(50, convex_hull=True), mask=hull)
    assert result.volume == pytest.approx(HEIGHT * hull.area, rel=1e-6)


def test_a_mask_beyond_the_model_adds_nothing_and_is_warned_of(model):
    path, wide = model(convex_hull=True), box(EAST - 500, NORTH - 5, EAST + 1500, NORTH + 995)
    result = standalone.thickness(path, "Clay", mask=wide)
    assert result.volume == pytest.approx(standalone.thickness(path, "Clay").volume)
    gap = 1 - MultiPoint(PLACES).convex_hull.area / wide.area
    assert f"no cells under {gap:.0%}" in result.warnings[0]


def test_simulate_and_thickness_give_one_interval(holes, tmp_path):
    path, holes = tmp_path / "drawn.tif", holes.copy()
    holes.loc[:14, "unit"] = "Clay"
    drawn = standalone.simulate(holes, "unit", cell_size=100, output_realisations=path, **LEVELS)
    areas = np.array([row[2:5] for row in drawn.area_rows])
    volumes = standalone.thickness(path).table[["volume", "volume_5", "volume_95"]][:2]
    assert (areas[:, 1] < areas[:, 2]).all()
    np.testing.assert_allclose(volumes, LEVELS["level_step"] * areas)
