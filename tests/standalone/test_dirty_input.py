"""Layers as people really bring them."""

import numpy as np
import pandas
import pyproj
import pytest
from processes import run_python
from shapely.geometry import box
from surveys import banded

from catfield.core import CatfieldError, Multiquadric
from catfield.standalone import read_table
from catfield.standalone.layers import read_records

SURVEY = banded(40)
PLACED = SURVEY.coords * 10 + (500_000, 5_200_000)
WGS84 = pyproj.Geod(ellps="WGS84")


@pytest.mark.parametrize(
    ("stored", "labels", "codes", "dtype"),
    [
        ([3, 3.0, "3", " 3.0", 0], ["0", "3"], [3, 3, 3, 3, 0], "uint8"),
        ([True, False, True], ["0", "1"], [1, 0, 1], "uint8"),
        ([0, 255], ["0", "255"], [0, 255], "uint16"),
        ([-1, 300], ["-1", "300"], [-1, 300], "int16"),
        ([70_000, 10], ["10", "70000"], [70_000, 10], "int32"),
        ([2**40, 1], ["1", str(2**40)], [2**40, 1], "float64"),
        (["07", "7"], ["07", "7"], [1, 2], "uint8"),
        ([1.5, 1.25, -2.0], ["-2", "1.25", "1.5"], [3, 2, 1], "uint8"),
        (["U10", "U9", "None"], ["None", "U9", "U10"], [3, 2, 1], "uint8"),
        (["Gre\u0300s", "Grès\u00a0", " Clay"], ["Clay", "Grès"], [2, 2, 1], "uint8"),
    ],
)
def test_labels_and_their_codes(frame_of, mapped, stored, labels, codes, dtype):
    coords = PLACED[: len(stored)]
    frame = frame_of(coords, pandas.Series(stored, dtype=object))
    result, classes = mapped(frame, extent=(500_000, 5_200_000, 501_000, 5_201_000), cell_size=10)
    assert result.model.classes_.tolist() == labels
    assert classes.at(coords)[0].tolist() == codes
    assert classes.profile["dtype"] == dtype
    assert classes.profile["nodata"] not in codes


def test_blank_classes_are_skipped_and_named(frame_of, mapped):
    result, _ = mapped(frame_of(PLACED[:6], ["a", None, " ", "", np.nan, "b"]))
    assert result.warnings == ("Skipped 4 points without a class in Rock (features 1, 2, 3, 4).",)


def test_case_is_kept_with_a_warning_or_merged_into_the_commonest(frame_of, mapped):
    frame = frame_of(PLACED[:4], ["Clay", "clay", "clay ", "Qa"])
    result, _ = mapped(frame)
    assert len(result.model.classes_) == 3
    assert "Clay / clay" in result.warnings[0]
    assert mapped(frame, merge_case=True)[0].model.classes_.tolist() == ["clay", "Qa"]


def test_samples_that_disagree_share_their_location(frame_of, mapped):
    result, _ = mapped(frame_of(PLACED[[0, 0, 0, 1]], list("aabb")), method=Multiquadric())
    np.testing.assert_allclose(result.model.predict_proba(PLACED[:1]), [[0.5, 0.5]])
    assert "1 location" in result.warnings[0]


@pytest.mark.parametrize(
    "values", [SURVEY.coords[:, 0], np.arange(40), [f"BH-{number}" for number in range(40)]]
)
def test_measurements_and_ids_are_refused(frame_of, mapped, values):
    with pytest.raises(CatfieldError, match="BREAKS"):
        mapped(frame_of(PLACED, values))


def test_no_features_one_sample_one_class(frame_of, mapped):
    frame = frame_of(PLACED, ["clay"] * 40)
    with pytest.raises(CatfieldError, match="no features"):
        mapped(frame[:0])
    with pytest.raises(CatfieldError, match="all 40 are without a class"):
        mapped(frame.assign(Rock=None))
    for few in (frame[:1], frame):
        result, classes = mapped(few, method=Multiquadric(), cell_size=50)
        assert (classes.bands == 1).all()
        assert "All samples have the class clay" in result.warnings[0]


def test_metres_labelled_as_degrees_and_the_reverse(frame_of, mapped):
    with pytest.raises(CatfieldError, match=r"Feature 0 .* no longitude and latitude"):
        mapped(frame_of(PLACED, SURVEY.labels, 4326))
    result, _ = mapped(frame_of(SURVEY.coords / 100 + (7, 47), SURVEY.labels))
    assert "look like degrees" in result.warnings[0]


@pytest.mark.parametrize(
    ("coords", "crs", "stray"),
    [
        (PLACED, 32632, (0, 0)),
        (SURVEY.coords / 100 + (7, 47), 4326, (0, 0)),
        (SURVEY.coords / 100 + (7, 47), 4326, (-100, 40)),
    ],
)
def test_a_stray_point_is_named_and_changes_nothing(frame_of, mapped, coords, crs, stray):
    _, clean = mapped(frame_of(coords, SURVEY.labels, crs))
    result, found = mapped(frame_of([*coords, stray], [*SURVEY.labels, "peat"], crs))
    assert "(feature 40)" in result.warnings[0]
    np.testing.assert_array_equal(found.bands, clean.bands)


def test_a_far_point_within_the_users_extent_is_kept(frame_of, mapped):
    frame = frame_of([*PLACED, (590_000, 5_200_500)], [*SURVEY.labels, "peat"])
    result, _ = mapped(frame, extent=(500_000, 5_200_000, 600_000, 5_201_000))
    assert "peat" in result.model.classes_


@pytest.mark.parametrize(
    ("west", "south", "span", "crs"),
    [
        (179.5, -17, 1, 4326),  # across the antimeridian
        (0, 42, 14, 4326),  # over three UTM zones
        (-150, 88.9, 1, 4326),  # near the pole
        (10, 60, 1, 3857),  # Web Mercator
        (-79, 35, 1, 2264),  # US survey feet
    ],
)
def test_distances_and_areas_are_those_on_the_ground(frame_of, mapped, west, south, span, crs):
    degrees = SURVEY.coords / 100 * (span * (100 if south > 88 else 1), span) + (west, south)
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    result, classes = mapped(frame_of(degrees, SURVEY.labels, 4326).to_crs(crs))
    back = pyproj.Transformer.from_crs(classes.profile["crs"].to_wkt(), 4326, always_xy=True)
    cells = classes.centres()[::211]
    cells = np.column_stack(back.transform(*cells.T))
    pairs = np.repeat(cells, 40, axis=0), np.tile(degrees, (len(cells), 1))
    nearest = WGS84.inv(*pairs[0].T, *pairs[1].T)[2].reshape(-1, 40).argmin(axis=1)
    found = result.model.classes_[classes.bands.ravel()[::211] - 1]
    assert np.mean(found == SURVEY.labels[nearest]) > 0.995

    extent = result.plan.domain.grid.extent
    edge = box(extent.left, extent.bottom, extent.right, extent.top).exterior
    ring = [edge.interpolate(step, normalized=True).coords[0] for step in np.linspace(0, 1, 999)]
    area = abs(WGS84.polygon_area_perimeter(*back.transform(*np.array(ring).T))[0])
    assert result.tally.total_area == pytest.approx(area, rel=0.005)


def test_rasters_in_degrees_are_still_interpolated_in_metres(frame_of, mapped):
    frame = frame_of([(10, 70), (10.5, 70.3), (10.9, 70)], ["west", "north", "east"], 4326)
    result, classes = mapped(frame, target_crs=4326, cell_size=0.01, extent=(10, 70, 11, 70.3))
    assert classes.profile["crs"].to_epsg() == 4326
    # In raw degrees the northern sample is the nearer.
    assert result.model.classes_[classes.at([[10.405, 70.005]])[0, 0] - 1] == "west"
    area = WGS84.geometry_area_perimeter(box(10, 70, 11, 70.3))[0]
    assert result.tally.total_area == pytest.approx(area, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"extent": (0, 0, 10, 10)}, "The extent .* misses the samples"),
        ({"extent": (501_000, 5_200_000, 500_000, 5_201_000)}, "no area"),
        ({"mask": box(0, 0, 10, 10)}, "The mask .* misses the samples"),
        ({"mask": box(0, 0, 10, 10).exterior}, "no polygons"),
        ({"max_distance": 1e-6}, "Every cell of the map is nodata"),
        ({"cell_size": -1}, "would fit"),
        ({"breaks": "0,5"}, "one number or two"),
        ({"breaks": "5, 2"}, "rising order"),
        ({"breaks": [1]}, "feature 0 has “"),
        ({"level_top": 3}, "LEVEL_BOTTOM"),
        ({"zone_probability": 60}, "from 0 to 1"),
        ({"covariates": ["dem.tif"]}, "does not use covariates"),
        ({"target_crs": "EPSG:1"}, "not a CRS"),
        ({"target_crs": "ESRI:104905"}, "outside the reach"),  # on Mars
    ],
)
def test_options_that_cannot_work_say_why(frame_of, mapped, tmp_path, options, message):
    with pytest.raises(CatfieldError, match=message):
        mapped(frame_of(PLACED, SURVEY.labels), **options)
    assert not list(tmp_path.iterdir())


def test_what_is_too_large_is_refused_within_a_cap_on_memory_and_time(frame_of, tmp_path):
    frame_of(PLACED, SURVEY.labels).to_file(tmp_path / "samples.gpkg")
    script = """
import resource, time, numpy as np
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 30,) * 2)
many = np.random.default_rng(0).random((600_000, 2))
for job in (
    lambda: interpolate("samples.gpkg", "Rock", cell_size=0.001, output="a.tif"),
    lambda: interpolate("samples.gpkg", "Rock", cell_size=1e-300, output="a.tif"),
    lambda: interpolate("samples.gpkg", "Rock", level_top=0, level_bottom=1e9, level_step=1e-3),
    lambda: Multiquadric().fit(many, np.arange(600_000)),
    lambda: Multiquadric().fit(many, np.arange(600_000) % 900),
):
    try:
        job()
    except CatfieldError as error:
        print(error)
"""
    cells, endless, levels, classes, samples = run_python(script, tmp_path).stdout.splitlines()
    assert "e+11 cells" in cells and "A cell size of 2 m would fit" in cells
    assert "would fit" in endless
    assert "LEVEL_STEP" in levels
    assert "the limit is 1,000" in classes
    assert "the limit with 900 classes" in samples


def test_what_the_table_reader_warns_of_reaches_the_result(mapped, tmp_path):
    (tmp_path / "samples.csv").write_text("x,y,Rock\n1,2,clay\n,,sand\n5,9,silt\n")
    result, _ = mapped(tmp_path / "samples.csv")
    assert any("row 3" in warning for warning in result.warnings)


def test_a_file_with_several_layers_needs_one_named(frame_of, mapped, tmp_path):
    for name in ("old", "new"):
        frame_of(PLACED[:2], [name, "clay"]).to_file(tmp_path / "both.gpkg", layer=name)
    with pytest.raises(CatfieldError, match="several layers: old, new"):
        mapped(tmp_path / "both.gpkg")
    assert "new" in mapped(tmp_path / "both.gpkg", layer="new")[0].model.classes_


def test_a_table_of_depths_gives_heights_below_zero(tmp_path):
    (tmp_path / "augers.csv").write_text("x,y,Depth (m),Rock\n1,2,5,clay\n5,9,0.5,silt\n")
    assert read_table(tmp_path / "augers.csv", heights="depth").geometry.z.tolist() == [-5, -0.5]


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"extent": (500_000, 501_000, 5_200_000, 5_201_000)}, "the order of its numbers"),
        ({"zone_probability": 0.9}, "ends the zone at a probability of 0.72"),
    ],
)
def test_options_that_are_probably_slips_get_a_warning(frame_of, mapped, options, warning):
    assert warning in mapped(frame_of(PLACED, SURVEY.labels), **options)[0].warnings[0]


def test_no_accuracy_is_stated_for_levels_that_miss_the_samples(frame_of, mapped, tmp_path):
    frame = frame_of(np.column_stack([PLACED, -SURVEY.coords[:, 0]]), SURVEY.labels)
    levels = {"level_top": 0, "level_bottom": 100, "level_step": 50, "cell_size": 100}
    result, _ = mapped(frame, output_report=tmp_path / "r.html", **levels)
    assert "height or a depth" in result.warnings[0]
    assert result.accuracy is None
    assert "is unknown" in result.outputs["OUTPUT_REPORT"].read_text()


@pytest.mark.parametrize("name", ["points.gpkg", "points.shp", "points.geojson"])
def test_a_file_gives_the_records_of_its_frame(frame_of, tmp_path, name):
    frame = frame_of(np.column_stack([PLACED[:3], [1, 2, 3]]), ["a", None, "b"], hole=[7, 7, 8])
    frame.to_file(tmp_path / name)
    read, given = (read_records(each, "rock", None, "hole") for each in (tmp_path / name, frame))
    np.testing.assert_allclose(read.coords, given.coords, rtol=1e-14)
    assert (read.labels, read.holes, read.ids) == (given.labels, given.holes, given.ids)
    assert read.crs.name == given.crs.name
