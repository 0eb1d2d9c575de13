"""One made-up site, written down in many ways, always gives the same points."""

import geopandas
import numpy as np
import pandas
import pytest
from borehole_logs import COLLARS, JOINED, LOGS, MIDDLES, TOTALS, Read

from catfield.core import CatfieldError

FOOT = 0.3048
ROCKS = ("clay", "sand", "chalk")


@pytest.mark.parametrize(
    "header",
    [
        "hole,x,y,collar,from,to,rock",
        "BHID,XCOLLAR,YCOLLAR,ZCOLLAR,FROM,TO,LITH",
        "Well Name,Easting (m),Northing (m),Ground level (mAOD),Top depth,Base depth,Formation",
        "Bohrung,Rechtswert,Hochwert,GOK,von,bis,Gestein",
        "LOCA_ID,LOCA_NATE,LOCA_NATN,LOCA_GL,GEOL_TOP,GEOL_BASE,GEOL_GEOL",
        "ref,p,q,elevation,d1,d2,what",  # by their values
    ],
)
def test_one_table(csv, header):
    read = Read(csv(header, JOINED))
    assert read.middles == MIDDLES
    assert read["depth"] == [(top + base) / 2 for _, top, base, _ in LOGS]
    assert list(read.points)[:2] == ["hole", "depth"]
    assert set(header.split(",")) <= set(read.points)


@pytest.mark.parametrize(
    ("of_collars", "of_logs"),
    [
        ("hole,x,y,z", "hole,from,to,rock"),
        ("HOLEID,EAST,NORTH,RL", "BHID,mFrom,mTo,LITH1"),
        ("hole_id,x,y,elevation", "dh_id,depth_from,depth_to,rock_type"),
        ("ref,x,y,height", "key,top,bottom,what"),
    ],
)
def test_collars_and_intervals(csv, of_collars, of_logs):
    read = Read(csv(of_logs, LOGS[::-1]), collars=csv(of_collars, COLLARS, "collars"))
    assert (read.middles, read.warnings) == (MIDDLES, "")


def test_the_key_is_the_column_that_the_tables_share(csv):
    number = {"B1": 71, "B2": 72, "B3": 75}
    collars = [(at, number[own[0]], *own) for at, own in enumerate(COLLARS)]
    logs = [(at, number[own[0]], *own[1:]) for at, own in enumerate(LOGS)]
    read = Read(
        csv(",CollarID,from,to,rock", logs), collars=csv(",CollarID,HoleId,x,y,z", collars, "c")
    )
    assert read.middles == [(str(number[own[0]]), *own[1:]) for own in MIDDLES]


def test_a_collar_only_in_each_holes_first_row(csv):
    rows = [row if row[4] == 0 else (None,) * 4 + row[4:] for row in JOINED]
    assert Read(csv("hole,x,y,collar,from,to,rock", rows)).middles == MIDDLES
    unnamed = Read(csv("x,y,collar,from,to,rock", [row[1:] for row in rows]))
    assert unnamed.middles == [(own[0][1], *own[1:]) for own in MIDDLES]


@pytest.mark.parametrize("name", ["base", "to", "depth", "Teufe"])
def test_bases_alone(csv, collars, name):
    rows = [(hole, base, rock) for hole, _, base, rock in LOGS]
    assert Read(csv(f"hole,{name},rock", rows), collars=collars).middles == MIDDLES


@pytest.mark.parametrize(("name", "total"), [("top", "TD"), ("from", "depth"), ("MD", "EOH")])
def test_tops_alone_end_at_the_total_depth(csv, name, total):
    collars = csv(f"hole,x,y,z,{total}", [(*own, TOTALS[own[0]]) for own in COLLARS], "collars")
    rows = [(hole, top, rock) for hole, top, _, rock in LOGS]
    assert Read(csv(f"hole,{name},rock", rows), collars=collars).middles == MIDDLES


def test_without_a_total_depth_the_last_top_gives_one_point(csv, collars):
    rows = [(hole, top, rock) for hole, top, _, rock in LOGS if top]
    read = Read(csv("well,MD,surface", rows), collars=collars, step=1)
    chalk = read.points[read.points.surface == "chalk"]
    assert chalk.depth.tolist() == [9.5, 4, 6.5]
    assert "no base in 3 holes" in read.warnings
    assert "Took MD as each interval's top" in read.warnings


def test_thicknesses(csv, collars):
    alone = [(hole, base - top, rock) for hole, top, base, rock in LOGS]
    assert Read(csv("hole,thickness,rock", alone), collars=collars).middles == MIDDLES
    with_top = [(hole, top, base - top, rock) for hole, top, base, rock in LOGS]
    assert Read(csv("hole,top,thickness,rock", with_top), collars=collars).middles == MIDDLES


@pytest.mark.parametrize("names", ["top_elev,base_elev", "top,bottom", "Top (m AOD),Base (m AOD)"])
@pytest.mark.parametrize("shift", [0, -300])
def test_heights_in_place_of_depths(csv, names, shift):
    rows = [(h, x, y, z + shift - a, z + shift - b, rock) for h, x, y, z, a, b, rock in JOINED]
    read = Read(csv(f"hole,x,y,{names},rock", rows))
    assert read.middles == [(*own[:3], own[3] + shift, own[4]) for own in MIDDLES]
    assert read.spans == [own[:3] for own in LOGS]


@pytest.mark.parametrize("name", ["top_elevation", "z", "Elevation"])
def test_the_heights_of_tops_alone(csv, name):
    rows = [(h, x, y, TOTALS[h], z - top, rock) for h, x, y, z, top, _, rock in JOINED]
    assert Read(csv(f"hole,x,y,total_depth,{name},formation", rows)).middles == MIDDLES


def test_depths_that_are_negative_or_the_wrong_way_round(csv, collars):
    negative = [(hole, -top, -base, rock) for hole, top, base, rock in LOGS]
    for rows, said in (negative, "negative"), ([(h, b, a, r) for h, a, b, r in LOGS], "deeper"):
        read = Read(csv("hole,from,to,rock", rows), collars=collars)
        assert read.middles == MIDDLES
        assert said in read.warnings


@pytest.mark.parametrize(
    ("names", "value"),
    [
        ("Top_{}", lambda z, top, base: top),
        ("{}", lambda z, top, base: top),
        ("{} top (mAOD)", lambda z, top, base: z - top),
        ("{}", lambda z, top, base: z - top),
        ("Base of {} (m)", lambda z, top, base: base),
        ("{}_thickness", lambda z, top, base: base - top),
    ],
)
def test_a_column_for_each_formation(csv, names, value):
    cells = {(hole, rock): value(z, a, b) for hole, _, _, z, a, b, rock in JOINED}
    rows = [(*c, TOTALS[c[0]], 1990, *(cells.get((c[0], r)) for r in ROCKS)) for c in COLLARS]
    read = Read(csv("well,x,y,KB,TD,year," + ",".join(map(names.format, ROCKS)), rows))
    assert (read.middles, read.field) == (MIDDLES, "formation")


def test_formations_with_equal_tops_keep_the_lower_one(csv):
    read = Read(csv("well,x,y,z,td,top_a,top_b,top_c", [("W", 5e5, 56e5, 0, 9, 0, 4, 4)]))
    assert read["formation"] == ["a", "c"]
    assert "1 interval of no length: W from 4 to 4" in read.warnings


@pytest.mark.parametrize(
    ("depths", "factor", "options"),
    [
        ("from_ft,to_ft", FOOT, {}),
        ("From (cm),To (cm)", 0.01, {}),
        ("hzdept_r,hzdepb_r", 0.01, {}),
        ("from,to", FOOT, {"depth_unit": "ft"}),
    ],
)
def test_units_of_depth(csv, collars, depths, factor, options):
    rows = [(hole, top / factor, base / factor, rock) for hole, top, base, rock in LOGS]
    read = Read(csv(f"hole,{depths},rock", rows), collars=collars, **options)
    assert read.middles == MIDDLES
    assert read["depth"][0] == pytest.approx(1)


def test_z_is_in_the_unit_of_the_crs(csv):
    rows = [(h, x, y, z / FOOT, a / FOOT, b / FOOT, r) for h, x, y, z, a, b, r in JOINED]
    path = csv("hole,x,y,elev,from,to,rock", [(None, None, None, "ft", "(ft)", "ft"), *rows])
    assert Read(path).middles == MIDDLES
    in_feet = Read(csv("hole,x,y,elev,from,to,rock", rows), crs=2277)
    assert in_feet.xyz[:, 2] * FOOT == pytest.approx([own[3] for own in MIDDLES])


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_rows_that_are_desurveyed_already(csv, share):
    def place(x, y, z, depth):
        return x + 0.6 * depth, y, z - 0.8 * depth

    rows = [(h, a, b, *place(x, y, z, a + share * (b - a)), r) for h, x, y, z, a, b, r in JOINED]
    read = Read(csv("hole,from,to,x,y,z,rock", rows))
    expected = [place(x, y, z, (a + b) / 2) for _, x, y, z, a, b, _ in JOINED]
    np.testing.assert_allclose(read.xyz, expected, rtol=0, atol=1e-6)


def test_rows_that_are_samples_stay_as_they_are(csv, logs, collars):
    points = Read(logs, collars=collars, step=1)
    rows = [(h, *xyz, r) for h, xyz, r in zip(points["hole"], points.xyz, points["rock"])]
    again = Read(csv("hole,x,y,z,class", rows), step=None)
    assert again.middles == points.middles
    assert again["depth"] == pytest.approx(points["depth"])


def test_frames_and_a_layer_of_collars(tmp_path):
    logs = pandas.DataFrame(LOGS, columns=["hole", "from", "to", "rock"])
    holes, x, y, z = zip(*COLLARS)
    points = geopandas.points_from_xy(x, y, z)
    collars = geopandas.GeoDataFrame({"name": holes, "x": 1, "y": 2}, geometry=points, crs=32632)
    collars.to_file(tmp_path / "collars.gpkg")
    for source in (collars, tmp_path / "collars.gpkg", collars.set_index("name")):
        read = Read(logs, collars=source, crs=None)
        assert (read.middles, read.points.crs.to_epsg()) == (MIDDLES, 32632)
    assert Read(logs.set_index("hole"), collars=collars.to_crs(4326)).middles == MIDDLES


def test_each_guess_can_be_set(csv):
    logs = csv("a,b,c,d,from,to", [(*own, 0, 1) for own in LOGS])
    collars = csv("e,north,east,g,z", [(*own, 0) for own in COLLARS], "collars")
    read = Read(
        logs,
        collars=collars,
        **{"hole_field": "a, e", "from_field": "b", "to_field": 3, "collar_field": "g"},
        **{"x_field": "north", "y_field": "east"},
    )
    assert read.middles == MIDDLES


def test_the_logs_own_depth_keeps_its_values_under_another_name(csv, collars):
    read = Read(csv("Hole,Depth,rock", [(h, b, r) for h, _, b, r in LOGS]), collars=collars)
    assert list(read.points) == [
        "hole",
        "depth",
        "top_along",
        "base_along",
        "log_Depth",
        "rock",
        "source",
        "geometry",
    ]
    assert read["log_Depth"] == [own[2] for own in LOGS]


def test_the_step_cuts_each_interval_into_equal_parts(logs, collars):
    read = Read(logs, collars=collars, step=3)
    assert read["depth"][:6] == pytest.approx([1, 19 / 6, 5.5, 47 / 6, 10.25, 12.75])
    assert len(read.traces) == len(LOGS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"collars": None}, "lithology.csv: No columns are named as coordinates.*COLLARS"),
        ({"hole_field": "nope"}, "HOLE_FIELD is “nope”"),
        ({"from_field": "rock", "to_field": "to"}, "rock must hold numbers, but row 2 has “clay”"),
        ({"drape": True}, "there is no SURFACE"),
        ({"dips": "up"}, "DIPS is 'up'"),
        ({"step": 1e-9}, "the limit is 10,000,000"),
        ({"collars": "absent.csv"}, "absent.csv cannot be read"),
        ({"collars": [1]}, "collars is a list"),
    ],
)
def test_refusals(logs, collars, options, message):
    with pytest.raises(CatfieldError, match=message):
        Read(logs, **{"collars": collars} | options)


def test_the_tables_the_wrong_way_round_are_explained(logs, collars):
    with pytest.raises(CatfieldError, match="If this is the table of collars, give it as COLLARS"):
        Read(collars, collars=logs)


def test_files_past_the_limits_are_refused_unparsed(tmp_path):
    path = tmp_path / "large.csv"
    path.write_bytes(b'"\n' * 2_000_002)
    with pytest.raises(CatfieldError, match="2,000,002 lines, and the limit is 2,000,000"):
        Read(path)
    with path.open("wb") as file:
        file.truncate(301_000_000)
    with pytest.raises(CatfieldError, match="301 MB, and the limit is 300 MB"):
        Read(path)
