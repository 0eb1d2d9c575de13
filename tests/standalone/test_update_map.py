import re

import geopandas
import numpy as np
import pytest
from geotiffs import read_raster, write_raster
from shapely.geometry import box

from catfield.core import CatfieldError, Feedback
from catfield.standalone import interpolate, polygons, update_map

LEFT, TOP = 500_000, 5_200_000
STRIPES = np.tile(np.repeat(np.uint8([10, 20, 30]), 20), (40, 1))  # of cells of 10 m
NAMES = {10: "clay", 20: "peat", 30: "sand"}


class Log(Feedback):
    text = ""

    def info(self, message):
        self.text += message + "\n"

    warn = info


@pytest.fixture
def samples(frame_of):
    """Forty, on the clay and the sand, and clear of their boundaries."""
    x, y = np.random.default_rng(0).uniform(10, (170, 390), (40, 2)).T
    x[20:] += 420
    return frame_of(np.column_stack([LEFT + x, TOP - y]), ["clay"] * 20 + ["sand"] * 20)


@pytest.fixture
def raster(tmp_path):
    return write_raster(tmp_path / "old.tif", STRIPES, LEFT, TOP, 10, nodata=0)


def stripes(*labels):
    boxes = [box(LEFT + x, TOP - 400, LEFT + x + 200, TOP) for x in (0, 200, 400)]
    return geopandas.GeoDataFrame({"unit": labels}, geometry=boxes, crs=32632)


@pytest.fixture
def update(samples, tmp_path):
    """Returns the result, and the labels and probabilities along the middle of each stripe."""

    def run(points=samples, **options):
        if "old_polygons" in options:
            options = {"old_field": "unit", "cell_size": 10, **options}
        paths = {"output": tmp_path / "new.tif", "output_probability": tmp_path / "p.tif"}
        result = update_map(points, "Rock", **options, **paths)
        found = read_raster(paths["output_probability"])
        shares = found.at([[LEFT + x, TOP - 200] for x in (100, 300, 500)])
        labels = [found.descriptions[at] for at in shares.argmax(axis=0)]
        return result, labels, dict(zip(found.descriptions, shares))

    return run


def test_a_confirmed_raster_comes_back_with_its_grid_codes_and_outline(update, tmp_path):
    cells = STRIPES.copy()
    cells[5:9, 25:30] = 0
    old = write_raster(tmp_path / "lake.tif", cells, LEFT, TOP, 10, nodata=0)
    result, labels, _ = update(old_map=old, groups=NAMES)
    new = read_raster(result.outputs["OUTPUT"])
    assert labels == ["clay", "peat", "sand"] and not result.warnings
    np.testing.assert_array_equal(new.bands[0], cells)
    assert new.profile["transform"] == read_raster(old).profile["transform"]


def test_codes_meet_codes_and_a_wider_extent_is_filled(update, samples, raster):
    coded = samples.assign(Rock=samples.Rock.map({"clay": 10, "sand": 30}))
    result, labels, _ = update(coded, old_map=raster, extent=(LEFT, TOP - 400, LEFT + 700, TOP))
    assert labels == ["10", "20", "30"]
    assert (read_raster(result.outputs["OUTPUT"]).bands[0, :, 60:] == 30).all()


@pytest.mark.parametrize("crs", [4326, 32633])
def test_the_map_and_the_samples_may_differ_in_crs(update, samples, raster, crs):
    wanted = ["clay", "peat", "sand"]
    assert update(old_polygons=stripes(*wanted).to_crs(crs))[1] == wanted
    result = update(samples.to_crs(crs), old_map=raster, groups=NAMES)[0]
    np.testing.assert_array_equal(read_raster(result.outputs["OUTPUT"]).bands[0], STRIPES)


def test_shares_become_probabilities_and_polygons_give_them_back(update, tmp_path):
    _, labels, shares = update(old_polygons=stripes("clay", "peat 60%; marl 40%", "sand 100%"))
    assert labels == ["clay", "peat", "sand"]
    assert shares["peat"][1] == pytest.approx(0.6, abs=0.05)
    assert shares["marl"][1] == pytest.approx(0.4, abs=0.05)
    polygons(tmp_path / "p.tif", output=(traced := tmp_path / "traced.gpkg"))
    again = update(old_polygons=traced, old_field="shares")[2]
    assert again["marl"][1] == pytest.approx(0.4, abs=0.07)


def test_groups_merge_both_sides_and_what_is_left_over_is_named(update):
    old = stripes("Clay Fm", "Bog", "Dune")
    result, labels, _ = update(old_polygons=old, groups={"fine": ["Clay Fm", "clay"]})
    assert labels[:2] == ["fine", "Bog"]
    assert labels[2] == "sand"
    assert any("Bog, Dune" in each and "Dune with sand" in each for each in result.warnings)


def test_an_earlier_result_keeps_its_codes_and_colours(update, samples, tmp_path):
    first = tmp_path / "first.tif"
    earlier = interpolate(samples, "Rock", colours={"clay": "#123456"}, cell_size=10, output=first)
    later = samples.assign(Rock=["ash", *samples.Rock[1:]])
    legend = update(later, old_map=first)[0].plan.legend
    assert legend.labels == ("clay", "sand", "ash") and legend.codes == (1, 2, 3)
    assert legend.colours[:2] == earlier.plan.legend.colours


def test_the_report_says_how_right_each_map_is_and_what_changed(update, tmp_path):
    page, old = tmp_path / "report.html", stripes("clay", "<peat>", "clay")
    result, labels, _ = update(old_polygons=old, output_report=page)
    text = page.read_text(encoding="utf-8")
    assert labels[::2] == ["clay", "sand"] and result.accuracy > 0.9
    assert "20 found another class" in text and "<peat>" not in text
    assert 35 < int(re.search(r"The old map is right in about (\d+)%", text)[1]) < 65
    area = re.search(r"clay</td><td[^>]*>sand</td><td[^>]*>([\d.]+)<", text)[1]
    assert float(area) == pytest.approx(8, rel=0.05)  # hectares


def test_a_lone_misfit_leaves_no_halo_and_is_named(update, samples, tmp_path):
    odd = samples.assign(Rock=[*samples.Rock[:5], "sand", *samples.Rock[6:]])[:28]
    old = stripes("clay", "peat", "sand")
    result = update(odd, old_polygons=old, output_report=tmp_path / "report.html")[0]
    assert (read_raster(result.outputs["OUTPUT"]).bands[0, :, :18] == 1).all()
    assert any(f"sand at ({odd.geometry[5].x:.8g}," in each for each in result.warnings)


@pytest.mark.parametrize(
    ("old", "message"),
    [
        (stripes("A", "B", "C"), "share no class.*A, B, C.*clay, sand.*GROUPS"),
        (stripes("clay", "peat 80%; marl 40%", "sand"), "feature 1 .*add up to 120%"),
        (stripes(None, "", " "), "No polygon has a value"),
        (stripes("clay", "peat", "sand").set_crs(32633, allow_override=True), "No sample lies on"),
        (stripes("clay", "peat", "sand").iloc[1:2], "No sample lies on"),
        (stripes(None, "clay", None), "No sample lies on"),
    ],
)
def test_unusable_polygons(update, tmp_path, old, message):
    with pytest.raises(CatfieldError, match=message):
        update(old_polygons=old)
    assert not list(tmp_path.iterdir())


def test_it_takes_one_old_map(update, raster):
    with pytest.raises(CatfieldError, match="no old map"):
        update()
    with pytest.raises(CatfieldError, match="not as both"):
        update(old_map=raster, old_polygons=stripes("clay", "peat", "sand"))


def test_auto_points_here_only_for_a_map_of_its_classes(samples, raster, tmp_path):
    across = write_raster(tmp_path / "across.tif", np.tile(STRIPES.T[10:50, :1], 60), LEFT, TOP, 10)
    for covariate, points in ((raster, True), (across, False)):
        log, output = Log(), tmp_path / "map.tif"
        given = {"categorical_covariates": [covariate], "cell_size": 50}
        interpolate(samples, "Rock", **given, feedback=log, output=output)
        assert ("catfield:updatemap" in log.text) == points
