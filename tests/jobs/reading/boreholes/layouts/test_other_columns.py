"""Units, collars' heights, angles and classes that only their values or their titles show."""

import numpy as np
import pytest
import rasterio
from borehole_logs import COLLARS, JOINED, LOGS, MIDDLES, TOTALS, Read

from catfield.core import CatfieldError

FOOT = 0.3048
IN_FEET = [(hole, top / FOOT, base / FOOT, rock) for hole, top, base, rock in LOGS]
MIXED = [own if own[0] == "B2" else log for own, log in zip(IN_FEET, LOGS)]
UNITS = {"B1": "M", "B2": "feet", "B3": "metres"}


@pytest.mark.parametrize(
    "header",
    [
        "hole,FROMFTBGS,TOFTBGS,rock",
        "hole,From ('),To ('),rock",
        "hole,top_fbgs,base_fbgs,rock",
        "Job 12 - logs (depths in ft below ground level)\nhole,from,to,rock",
        "Depth units,feet\nhole,from,to,rock",
        "Profondeurs en pieds\nhole,from,to,rock",
    ],
)
def test_feet_in_a_name_or_a_title(csv, collars, header):
    assert Read(csv(header, IN_FEET), collars=collars).middles == MIDDLES


def test_other_mentions_of_feet_are_only_named(csv, collars):
    read = Read(
        csv("Water struck at depth 9 ft\nhole,Top drift,Base drift,rock", LOGS), collars=collars
    )
    assert read.middles == MIDDLES and "Feet are named in “Water struck" in read.warnings


@pytest.mark.parametrize("name", ["DEPTH_UOM", "Units", "Jednotka"])
def test_a_unit_in_each_row(csv, collars, name):
    rows = [(*row, UNITS[row[0]]) for row in MIXED]
    assert Read(csv(f"hole,from,to,rock,{name}", rows), collars=collars).middles == MIDDLES


def test_the_units_of_depths_and_heights_beside_the_collars(csv):
    rows = [
        (h, x, y, z / FOOT ** (h == "B1"), "ft" if h == "B1" else "m") for h, x, y, z in COLLARS
    ]
    rows = [(*row, UNITS[row[0]], 6, "in") for row in rows]
    collars = csv("hole,x,y,elev,elev_unit,depth_unit,casing,unit", rows, "collars")
    assert Read(csv("hole,from,to,rock", MIXED), collars=collars).middles == MIDDLES


def test_logs_that_end_at_a_total_depth_share_its_unit(csv):
    collars = csv("hole,x,y,rl_m,TD_ft", [(*c, TOTALS[c[0]] / FOOT) for c in COLLARS], "collars")
    assert Read(csv("hole,from,to,rock", IN_FEET), collars=collars).middles == MIDDLES


@pytest.fixture
def surface(tmp_path):
    heights = np.array([[120, 120], [100, 110]], "float32")
    place = rasterio.Affine(300, 0, 499950, 0, -300, 5600650)
    with rasterio.open(
        tmp_path / "dem.tif", "w", "GTiff", 2, 2, 1, "EPSG:32632", place, "float32"
    ) as f:
        f.write(heights, 1)
    return tmp_path / "dem.tif"


def test_the_surface_shows_the_heights_unit_and_column(csv, logs, surface):
    feet = csv("hole,x,y,rl", [(*own[:3], own[3] / FOOT) for own in COLLARS], "feet")
    assert (
        Read(csv("hole,from,to,rock", IN_FEET, "a"), collars=feet, surface=surface).middles
        == MIDDLES
    )
    mine = csv("hole,x,y,rl,AHD_RL", [(*own[:3], own[3] + 1000, own[3]) for own in COLLARS], "mine")
    read = Read(logs, collars=mine, surface=surface)
    assert read.middles == MIDDLES and "AHD_RL as the collars' heights" in read.warnings


@pytest.mark.parametrize(
    ("names", "warning"),
    [
        ("MP_Elev,Elev", "not from MP_Elev"),
        ("qq,RL", "not from qq"),
        ("ELEV_GL,ELEV_KB", "ELEV_GL"),
    ],
)
def test_a_second_height_is_named(csv, logs, names, warning):
    rows = [(hole, x, y, z + 0.7, z) for hole, x, y, z in COLLARS]
    read = Read(logs, collars=csv(f"hole,x,y,{names}", rows, "collars"))
    assert read.middles == MIDDLES and warning in read.warnings


def test_a_depth_and_a_level_show_the_collar(csv):
    rows = [(h, z + 0.5, z, x, y, b, z - b, rock) for h, x, y, z, _, b, rock in JOINED]
    assert Read(csv("kuyu,aa,bb,x,y,cc,dd,birim", rows)).middles == MIDDLES


def test_middles_and_lengths(csv, collars):
    rows = [(hole, (top + base) / 2, base - top, rock) for hole, top, base, rock in LOGS]
    assert Read(csv("hole,depth,length,rock", rows), collars=collars).middles == MIDDLES


@pytest.mark.parametrize(
    "names", ["TVDSS_top,TVDSS_base", "top_mbsl,base_mbsl", "Top (m u. NN),Basis (m u. NN)"]
)
@pytest.mark.parametrize("sign", [1, -1])
def test_depths_below_sea_level_in_either_sign(csv, names, sign):
    rows = [(h, x, y, z, sign * (a + 500), sign * (b + 500), r) for h, x, y, z, a, b, r in JOINED]
    read = Read(csv(f"well,x,y,KB,{names},formation", rows))
    assert read.xyz[:, 2].tolist() == [-500 - (top + base) / 2 for _, top, base, _ in LOGS]


def lean(read):
    return (read.xyz[0] - COLLARS[0][1:]).round(2).tolist()


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("dip,azimuth", ("−60°", "150°")),
        ("dip,bearing", ("60 deg", "S 30° E")),
        ("dip,bearing", ("-60°00'", "s30°00'e")),
        ("Kaltevuus,Azimuth", (-60, 150)),
        ("Bearing,Winkel", ("S30E", 30)),
        ("Dip,Suunta", (-60, 150)),
    ],
)
@pytest.mark.parametrize("surveyed", [False, True])
def test_angles_in_any_notation_and_under_any_name(csv, logs, collars, names, cells, surveyed):
    if surveyed:
        rows = [(own[0], depth, *cells) for own in COLLARS for depth in (0, 9)]
        tables = {"collars": collars, "surveys": csv(f"hole,syv,{names}", rows, "surveys")}
    else:
        tables = {"collars": csv(f"hole,x,y,z,{names}", [(*c, *cells) for c in COLLARS], "c")}
    assert lean(Read(logs, **tables)) == [0.25, -0.43, -0.87]


def test_a_column_that_could_be_a_dip_is_named(csv, logs):
    read = Read(logs, collars=csv("hole,x,y,z,aa,bb", [(*c, 150, -60) for c in COLLARS], "c"))
    assert lean(read) == [0, 0, -1] and "could be the holes' dips: bb" in read.warnings


def test_a_bearing_that_cannot_be_read_is_refused(csv, logs):
    rows = [(*own, -60, bearing) for own, bearing in zip(COLLARS, ("N10E", "N95E", "S5W"))]
    with pytest.raises(CatfieldError, match=r"row 3 has “N95E”.*AZIMUTH_FIELD"):
        Read(logs, collars=csv("hole,x,y,z,dip,bearing", rows, "c"))


@pytest.mark.parametrize("names", ["x1,y1,z1,x2,y2,z2", "EndX,EndY,EndZ,StartX,StartY,StartZ"])
def test_a_bent_hole_runs_through_both_ends_of_each_row(csv, names):
    bend = [(5e5 + 0.1 * step**2, 56e5, 50.0 - 4 * step) for step in range(5)]
    ends = list(zip(bend, bend[1:]))
    rows = [("A", *(b + a if "End" in names else a + b), "ab"[a[2] < 45]) for a, b in ends]
    traces = Read(csv(f"hole,{names},rock", [*rows[:1], *rows[2:]])).traces
    found = [(line.coords[0], line.coords[-1]) for line in traces.geometry]
    np.testing.assert_allclose(found, [ends[0], *ends[2:]], rtol=0, atol=1e-6)


def test_the_heights_of_both_ends_are_found_by_their_names(csv):
    rows = [
        ("A", 8, 10, 5e5, 56e5, 5e5 + 2, 56e5, "a"),
        ("A", 5, 8, 5e5 + 2, 56e5, 5e5 + 5, 56e5, "b"),
    ]
    read = Read(csv("hole,Z_end,Z,X,Y,X_end,Y_end,rock", rows))
    np.testing.assert_allclose(
        read.xyz, [(5e5 + 1, 56e5, 9), (5e5 + 3.5, 56e5, 6.5)], rtol=0, atol=1e-6
    )


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("StratID", lambda row, log: f"S{row}"),
        ("Geologist", lambda row, log: "AB" if log[0] == "B1" else "CD"),
        ("Kleur", lambda row, log: ("grijs", "bruin", "geel")[row % 3]),
        ("Barva", lambda row, log: "xyzzyxxz"[row]),
    ],
)
def test_the_class_is_no_number_person_or_colour(csv, collars, name, other):
    rows = [(*log[:3], other(row, log), log[3][::-1]) for row, log in enumerate(LOGS)]
    assert Read(csv(f"hole,from,to,{name},Hornina", rows), collars=collars).field == "Hornina"


def test_a_cell_that_is_no_unit_is_refused_unless_the_unit_is_set(csv, collars):
    rows = [(*log, "fathoms" if row == 4 else "ft" if row else "m") for row, log in enumerate(LOGS)]
    path = csv("hole,from,to,rock,depth_unit", rows)
    with pytest.raises(CatfieldError, match=r"“fathoms” in row 6.*DEPTH_UNIT"):
        Read(path, collars=collars)
    assert Read(path, collars=collars, depth_unit="m").middles == MIDDLES


def test_the_ends_of_holes_beside_their_collars_are_named(csv, logs):
    rows = [(h, x, y, z, x + 7, y, z - 12) for h, x, y, z in COLLARS]
    read = Read(logs, collars=csv("hole,X,Y,Z,X_toe,Y_toe,Z_toe", rows, "collars"))
    assert "where the holes end: X_toe and Y_toe" in read.warnings
