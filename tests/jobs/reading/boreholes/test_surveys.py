"""Inclined holes: how the dips are counted, and where the points and the traces lie."""

import numpy as np
import pyproj
import pytest
from borehole_logs import COLLARS, JOINED, LOGS, Read

from catfield.core import CatfieldError

ACROSS, DOWN = np.cos(np.radians(60)), np.sin(np.radians(60))
EASTWARDS = [
    (x + ACROSS * (a + b) / 2, y, z - DOWN * (a + b) / 2) for _, x, y, z, a, b, _ in JOINED
]


def assert_at(read, expected):
    np.testing.assert_allclose(read.xyz, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("header", "dip", "said"),
    [
        ("hole,depth,azimuth,dip", -60, "down is negative"),
        ("BHID,AT,BRG,DIP", 60, "down is positive"),
        ("Well,MD,AZI,INC", 30, "from the vertical"),
        ("hole_id,Depth (m),Azimuth (deg),Inclination (deg)", 60, "down is positive"),
    ],
)
def test_a_survey(csv, logs, collars, header, dip, said):
    rows = [(own[0], depth, 90, dip) for own in COLLARS for depth in (10, 0)]
    read = Read(logs, collars=collars, surveys=csv(header, rows, "surveys"))
    assert_at(read, EASTWARDS)
    assert (said in read.infos, read.warnings) == (True, "")


def test_a_dip_and_azimuth_at_the_collar(csv, logs):
    collars = csv("hole,x,y,z,azimuth,dip", [(*own, 90, -60) for own in COLLARS], "collars")
    assert_at(Read(logs, collars=collars), EASTWARDS)
    one_table = csv("hole,x,y,z,from,to,rock,azi,dip", [(*own, 90, 60) for own in JOINED])
    assert_at(Read(one_table), EASTWARDS)


def test_the_dip_of_beds_is_not_the_holes(csv):
    read = Read(csv("hole,x,y,z,from,to,rock,azi,dip", [(*own, 90, own[5]) for own in JOINED]))
    assert read.xyz[:, 0].tolist() == [own[1] for own in JOINED]
    assert "dip changes down the holes" in read.warnings


def test_points_and_traces_follow_an_exact_arc(csv):
    radius = 200 / np.pi  # a quarter of a circle in 100 m, from vertical to north
    logs = csv("hole,x,y,z,from,to,rock", [("A", 5e5, 56e5, 0, a, a + 50, a) for a in (0, 50)])
    surveys = csv("hole,depth,azimuth,dip", [("A", 0, 0, -90), ("A", 100, 360, 0)], "surveys")
    read = Read(logs, surveys=surveys, step=10)
    angles = np.arange(5, 100, 10) / radius
    north, up = 56e5 + radius * (1 - np.cos(angles)), -radius * np.sin(angles)
    assert_at(read, np.column_stack([np.full(10, 5e5), north, up]))
    for line in read.traces.geometry:
        vertices = np.array(line.coords) - (5e5, 56e5 + radius, 0)
        np.testing.assert_allclose(np.linalg.norm(vertices, axis=1), radius)
        assert np.linalg.norm(np.diff(vertices, axis=0), axis=1).sum() == pytest.approx(50, 1e-4)
    assert "A, 90° from 0 to 100" in read.warnings


@pytest.mark.parametrize("crs", [4326, 3857])
def test_lengths_are_true_on_the_ground_in_any_crs(csv, crs):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(20, 60)
    read = Read(csv("hole,x,y,z,dip,azi,from,to", [("A", x, y, 0, -60, 45, 0, 800)]), crs=crs)
    point = read.points.to_crs(4326).geometry[0]
    azimuth, _, distance = pyproj.Geod(ellps="WGS84").inv(20, 60, point.x, point.y)
    assert (azimuth, distance) == pytest.approx((45, 200), abs=0.02)


def test_heights_are_found_along_an_inclined_hole(csv):
    collars = csv("hole,x,y,z,azimuth,dip", [(*own, 90, -60) for own in COLLARS], "collars")
    rows = [(h, z - DOWN * a, z - DOWN * b, rock) for h, _, _, z, a, b, rock in JOINED]
    assert_at(Read(csv("hole,top_rl,base_rl,rock", rows), collars=collars), EASTWARDS)


def test_a_survey_in_feet(csv, collars):
    logs = csv("hole,from_ft,to_ft,rock", [("B1", 0, 200, "a")])
    surveys = csv("hole,depth,azimuth,dip", [("B1", 0, 90, -90), ("B1", 100, 90, 0)], "surveys")
    radius = 200 / np.pi * 0.3048
    read = Read(logs, collars=collars, surveys=surveys)
    assert_at(read, [(500100 + radius, 5600100, 100 - radius)])


def test_what_is_amiss_in_a_survey_is_named(csv, logs, collars):
    rows = [("b1", 0, 90, -60), ("B1", 5, None, -60), ("B1", 9, 90, None), ("B7", 0, 0, -90)]
    surveys = csv("hole,depth,azimuth,dip", [*rows, ("B2", 0, None, -50)], "surveys")
    read = Read(logs, collars=collars, surveys=surveys)
    np.testing.assert_allclose(read.xyz[:3], EASTWARDS[:3], rtol=0, atol=1e-6)
    assert read.xyz[3:, 0].tolist() == [own[1] for own in JOINED[3:]]
    for said in ("“b1” as “B1”", "row 4", "collar: B7", "no azimuth: B2", "without a survey: B3"):
        assert said in read.warnings


def test_holes_that_point_up_are_named_and_can_be_turned_down(csv, logs):
    rows = [(*own, 90, dip) for own, dip in zip(COLLARS, (-60, -60, 60))]
    collars = csv("hole,x,y,z,azimuth,dip", rows, "collars")
    read = Read(logs, collars=collars)
    assert "point upwards in 1 hole: B3" in read.warnings
    assert read.xyz[-1, 2] == pytest.approx(120 + 13 * DOWN)
    assert_at(Read(logs, collars=collars, dips="down"), EASTWARDS)


def test_a_dip_and_azimuth_of_zero_are_no_level_hole(csv, logs):
    read = Read(logs, collars=csv("hole,x,y,z,az,dip", [(*c, 0, 0) for c in COLLARS], "collars"))
    assert read.spans == [own[:3] for own in LOGS]
    assert read.xyz[0].tolist() == [500100, 5600100, 99]
    assert "to mean vertical in 3 holes" in read.warnings


def test_dips_that_cannot_be_read_are_not_passed_over(csv, logs):
    collars = csv("hole,x,y,z,azimuth,dip", [(*own, 90, "(60)") for own in COLLARS], "collars")
    with pytest.raises(CatfieldError, match="dip must hold numbers"):
        Read(logs, collars=collars)


def test_an_impossible_dip_is_refused(csv, logs, collars):
    surveys = csv("hole,depth,azimuth,dip", [("B1", 0, 0, -60), ("B1", 5, 0, -600)], "surveys")
    with pytest.raises(CatfieldError, match=r"surveys.csv: .* impossible in row 3"):
        Read(logs, collars=collars, surveys=surveys)
