"""Depths and heights: intervals by many names and in many units, and what only looks like them."""

import pytest

from catfield.core import CatfieldError
from catfield.standalone import read_boreholes, read_table
from catfield.standalone.gis import as_crs


def heights(table):
    return pytest.approx([point[2] for point in table.points])


def log(names, rows=("100,0,2", "100,2,8")):
    return f"hole,x,y,{names}\n" + "".join(f"A,5,6,{row}\n" for row in rows)


@pytest.mark.parametrize(
    "names",
    [
        "elevation,top,base",
        "surface,Top (m),Bottom (m)",
        "GL,upper,lower",
        "GOK,Oberkante,Unterkante",
        "Höhe,Tiefe von,Tiefe bis",
        "maaiveld,bovenkant,onderkant",
        "cota,techo,muro",
        "altitude,toit,mur",
        "quota,da,a",
        "z,od,do",
        "ZCOLLAR,GEOLFROM,GEOLTO",
        "Collar_RL,depth_to_top,depth_to_base",
        "LOCA_GL,GEOL_TOP,GEOL_BASE",
        "elev,layer_top_m,layer_bot_m",
        "RL (mAHD),StartDepth,EndDepth",
        "высота,от,до",
        "Height,min_depth,max_depth",
        "elev,d1,d2",
    ],
)
def test_intervals_are_known_by_their_names(read, names):
    assert heights(read(log(names), step=0)) == [99, 95]


@pytest.mark.parametrize(
    "names, rows, options",
    [
        ("elev,hzdept_r,hzdepb_r", ("100,0,200", "100,200,800"), {}),
        ("elev,top_cm,bottom_cm", ("100,0,200", "100,200,800"), {}),
        ("elev,top,bottom", ("100 m,0 cm,200 cm", "100 m,200 cm,800 cm"), {}),
        ("elev,top,bottom", ("100,0,2000", "100,2000,8000"), {"depth_unit": "mm"}),
        ("elev_m,from_ft,to_ft", ("100,0,6.56168", "100,6.56168,26.24672"), {}),
        ("elev_ft,from_ft,to_ft", ("100,0,2", "100,2,8"), {"crs": as_crs(2263)}),
        ("elev,from_ft,to_ft", ("100,0,2", "100,2,8"), {"crs": as_crs(2263)}),
        ("elev,top,base", ("100,0,-2", "100,-2,-8"), {}),
        ("elev,top,base", ("100,100,98", "100,98,92"), {}),
        ("top_elev,base_elev", ("100,98", "98,92"), {}),
        ("elev,Depth (cm)", ("100,0-200", "100,200–800"), {}),
        ("elev,depth", ("100,0 - 200 cm", "100,200 - 800 cm"), {}),
        ("elev,base", ("100,2", "100,8"), {}),
        ("elev,depth", ("100,2", "100,8"), {"to_field": "depth"}),
        ("z,collar,from,to", ("99,100,0,2", "95,100,2,8"), {}),
        ("z,from,to", ("99,0,2", "95,2,8"), {}),
    ],
)
def test_intervals_in_other_forms(read, names, rows, options):
    assert heights(read(log(names, rows), step=0, **options)) == [99, 95]


def test_step_is_in_the_unit_of_the_depths(read):
    assert heights(read(log("elev,top_cm,base_cm", ["9,0,40"]), step=20)) == [8.9, 8.7]


def test_doubts_of_the_unit_are_warned_of(read):
    assert "in feet" in read(log("elev,from_ft,to_ft")).warnings
    assert "DEPTH_UNIT" in read(log("elev,top,base", ["9,0,25", "9,25,60"])).warnings
    assert "DEPTH_UNIT" not in read(log("elev,top,base")).warnings
    assert "DEPTH_UNIT" not in read(log("elev,top,base", ["9,0,25"]), depth_unit="m").warnings


@pytest.mark.parametrize(
    "names, rows, expected, warning",
    [
        ("elev_ft,from_ft,to_ft", ["20,0,20"], [3.048], "heights in ft"),
        ("elev,from_ft,to_ft", ["20,0,20"], [16.952], "in feet"),
        ("elev,from,to", ["9,0,2", "9,5,3"], [8], "inverted"),
        ("elev,dip,azimuth,from,to", ["9,-30,90,0,4", "9,-30,90,6,8"], [8, 5.5], "gap"),
    ],
)
def test_both_readers_agree_and_warn(tmp_path, caplog, names, rows, expected, warning):
    (path := tmp_path / "log.csv").write_text(log(names, rows))
    found = read_table(path, step=0)
    assert warning in caplog.text
    other = read_boreholes(path, step=0)
    assert warning in " ".join(other.warnings)
    assert found.geometry.z.tolist() == other.points.geometry.z.tolist() == pytest.approx(expected)


def test_a_sample_at_one_depth_is_a_point_among_the_intervals(read):
    assert heights(read(log("elev,from,to", ("100,3,3", "100,0,2")), step=0)) == [97, 99]


def test_one_depth_below_a_collar(read):
    content = log("elev,depth", ("100,2", "100,8"))
    for options in ({}, {"collar_field": "elev"}, {"collar_field": "elev", "z_field": "depth"}):
        assert heights(read(content, **options)) == [98, 92]
    assert heights(read(content, from_field="depth", step=0)) == [95, 89.5]
    assert heights(read(log("z,depth", ("98,2", "92,8")))) == [98, 92]
    assert heights(read("x,y,elev,depth\n1,2,100,3\n4,5,90,2")) == [100, 90]


def test_an_inclined_hole_keeps_its_own_heights(read):
    content = "mid_x,mid_y,mid_z,collar,from,to\n1,2,99.1,100,0,2\n3,2,95.6,100,2,8"
    assert heights(read(content)) == [99.1, 95.6]


def test_rows_left_at_their_collar_are_warned_of(read):
    assert "no depths were found" in read(log("elev,thickness", ("100,2", "100,6"))).warnings


def test_the_holes_of_one_site_keep_their_collars(read):
    rows = [f"A,{x},6,{z},{ends}" for x, z in ((1, 100), (2, 101)) for ends in ("0,2", "2,8")]
    assert heights(read("\n".join(["site,x,y,z,from,to", *rows]), step=0)) == [99, 95, 100, 96]


def test_a_slip_in_a_collar_is_named(read):
    rows = ("100,0,2", "100,2,4", "100,4,6", "10,6,8")
    assert "more than one value" in read(log("elev,from,to", rows)).warnings


@pytest.mark.parametrize("second", [",,,,", "A,,,,", "A,5,6,,", ",5,6,,"])
def test_a_collar_is_filled_down(read, second):
    table = read(f"hole,x,y,rl,from,to\nA,5,6,100,0,2\n{second}2,8\nB,7,8,50,0,2", step=0)
    assert table.points == [[5, 6, 99], [5, 6, 95], [7, 8, 49]]
    assert table["hole"] == ["A", "A", "B"]


@pytest.mark.parametrize("second", ["B,,,,2,8", ",,,,0,8"])
def test_another_hole_is_not_filled(read, second):
    table = read(f"hole,x,y,rl,from,to\nA,5,6,100,0,2\n{second}", step=0)
    assert table.points == [[5, 6, 99]]
    assert "Left out 1 row" in table.warnings


@pytest.mark.parametrize("second", ["30,34", "34,30"])
def test_the_depths_of_a_tow_are_no_interval(read, second):
    assert read(f"x,y,start_depth,end_depth\n1,2,20,22\n3,4,{second}").points == [[1, 2], [3, 4]]


def test_the_bounds_of_an_estimate_are_no_interval(read):
    assert read("x,y,lower,upper\n1,2,3.5,7\n3,4,2,9").points == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    "content",
    ["BHID;FROM;TO;ROCK\nA;0;2;clay", "hole,base,rock\nA,2,clay", '"**PROJ"\n"*PROJ_ID"\n"1"'],
)
def test_logs_without_collars_point_to_their_reader(read, content):
    with pytest.raises(CatfieldError, match="catfield:readboreholes"):
        read(content)
