"""Files of kinds that were once misread, each with the levels that are right."""

from pathlib import Path

import geopandas
import pandas
import pytest
from borehole_logs import Read

FOLDER = Path(__file__).parents[4] / "data" / "failing_logs"
USUAL = [(15, 11.5), (11.5, 7), (7, 2.5)]
ROCKS = ["clay", "sand", "gravel"]
WITH_COLLARS = {"collars": "collars.csv"}


def read(name, **options):
    files = {key: FOLDER / options[key] for key in ("collars", "surveys") if key in options}
    return Read(FOLDER / name, **options | files)


def lines(found, hole):
    own = found.traces[found.traces.hole == hole]
    return own[found.field].tolist(), [(line.coords[0], line.coords[-1]) for line in own.geometry]


@pytest.mark.parametrize(
    ("name", "options", "classes", "levels", "warning"),
    [
        ("tops_tvdss", {}, ["Marl", "Sandstone", "Salt"], [-705, -865, -985, -1055], ""),
        ("unit_in_each_row", {}, ROCKS, [15, 11.952, 7.38, 2.808], ""),
        ("feet_in_header", WITH_COLLARS, ROCKS, [15, 11.8, 7.228, 2.656], "in feet"),
        ("feet_in_title", WITH_COLLARS, ROCKS, [15, 11.8, 7.228, 2.656], "all depths in feet"),
        (
            "feet_unsaid",
            {"collars": "collars_feet.geojson", "crs": 32617},
            ROCKS,
            [45.72, 42.52, 37.948, 33.376],
            "heights in ft",
        ),
        ("thickness_beside_unknown_depth", WITH_COLLARS, ROCKS[1:], USUAL[1:], "gap"),
        ("depth_and_bottom", WITH_COLLARS, ROCKS[1:], [(11.5, 7), (5.5, 2.5)], "gap"),
        ("depth_is_top_with_thickness", WITH_COLLARS, ROCKS, [14.5, 11.5, 7, 2.5], ""),
        (
            "wide_zero_last",
            {},
            ["Chalk", "Shale", "Sandstone"],
            [-405, -705, -865, -1055],
            "W2 in Salt",
        ),
        (
            "wide_zero_between",
            {},
            ["Chalk", "Marl", "Salt"],
            [-405, -705, -985, -1055],
            "W2 in Sandstone Top",
        ),
        (
            "wide_marl",
            {},
            ["Chalk", "Marl", "Sandstone", "Salt"],
            [-405, -705, -865, -985, -1055],
            "Marl",
        ),
        ("wide_top_base", {}, ["Clay", "Sand", "Gravel"], [15, 12, 7, 3], ""),
        ("wide_from_to", {}, ["Clay", "Sand", "Gravel"], USUAL, ""),
        (
            "logs",
            {"collars": "collars_casing_top.csv"},
            ROCKS,
            USUAL,
            "GRND_ELEV, and not from REF_ELEV",
        ),
        ("class_record_id", WITH_COLLARS, ROCKS, USUAL, ""),
        ("class_colour", WITH_COLLARS, ["Ton", "Sand", "Kies"], USUAL, ""),
        ("long_german", {}, ["Ton", "Sand", "Kies"], USUAL, "Bis Tiefe"),
        ("long_dutch", {}, ["klei", "zand", "grind"], USUAL, "Einddiepte laag"),
        ("long_french", {}, ["argile", "sable", "gravier"], USUAL, "Profondeur atteinte"),
        ("long_spanish", {}, ["arcilla", "arena", "grava"], USUAL, ""),
        ("long_chinese", {}, ["黏土", "砂", "砾石"], USUAL, ""),
    ],
)
def test_the_second_hole_lies_at_its_levels(name, options, classes, levels, warning):
    found = read(f"{name}.csv", **options)
    labels, ends = lines(found, "W2" if "W2" in found["hole"] else "B2")
    levels = levels if isinstance(levels[0], tuple) else list(zip(levels, levels[1:]))
    assert labels == classes
    assert [(round(top[2], 3), round(base[2], 3)) for top, base in ends] == levels
    assert warning in found.warnings if warning else not found.warnings


def test_rows_in_metres_stay_beside_rows_in_feet():
    assert lines(read("unit_in_each_row.csv"), "B1")[1][0][1][2] == pytest.approx(18)


def test_one_well_without_a_pick_leaves_the_others_theirs():
    labels, ends = lines(read("wide_zero_last.csv"), "W1")
    assert (labels[-1], ends[-1][0][2], ends[-1][1][2]) == ("Salt", -980, -1080)


def test_samples_at_a_fixed_step_are_not_stretched_to_the_collar():
    found = read("facies_fixed_step.csv")
    z = found.points[found.points.hole == "W2"].geometry.z
    assert (z.max(), z.min(), len(z)) == (-705, -709.5, 10)
    assert lines(found, "W2")[1][0][0][2] == -704.75


@pytest.mark.parametrize(
    ("options", "end"),
    [
        ({"collars": "collars_dip_unknown_name.csv"}, (500186.25, 5600140, 4.17)),
        (WITH_COLLARS | {"surveys": "surveys_degree_signs.csv"}, (500186.25, 5600140, 4.17)),
        (WITH_COLLARS | {"surveys": "surveys_quadrants.csv"}, (500183.12, 5600134.59, 4.17)),
    ],
)
def test_angles(options, end):
    assert lines(read("logs.csv", **options), "B2")[1][-1][1] == pytest.approx(end, abs=0.01)


@pytest.mark.parametrize("name", ["both_ends.csv", "both_ends_from_to.csv"])
def test_rows_with_both_ends(name):
    found = read(name)
    top, base = lines(found, "B2")[1][1]
    assert len(set(found["hole"])) == 4 and not found.warnings
    assert (*top, *base) == pytest.approx(
        (500181.75, 5600140, 11.97, 500184, 5600140, 8.07), abs=1e-3
    )


@pytest.mark.parametrize(
    ("name", "crs", "place"),
    [("chinese", None, (5180, 3140, 15)), ("japanese", 6677, (-7820, -34860, 15))],
)
def test_coordinates_with_the_northing_first(name, crs, place):
    assert lines(read(f"coordinates_{name}.csv", crs=crs), "B2")[1][0][0] == place


def test_a_layer_of_points_with_both_ends():
    rows = pandas.read_csv(FOLDER / "both_ends.csv")
    layer = geopandas.GeoDataFrame(
        rows, geometry=geopandas.points_from_xy(rows.X, rows.Y), crs=32632
    )
    assert Read(layer).middles == read("both_ends.csv").middles


def test_the_readers_own_points_stay_where_they_are():
    first = read("logs.csv", step=1, **WITH_COLLARS)
    assert Read(first.points).middles == first.middles
