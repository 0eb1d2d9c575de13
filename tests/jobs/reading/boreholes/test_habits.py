"""Logs in the words and habits of different offices, all of which describe one made-up site."""

import pytest
from borehole_logs import COLLARS, GEOL, LOCA, LOGS, MIDDLES, TOTALS, Read, ags_4

WITH_TOTALS = [(*collar, TOTALS[collar[0]]) for collar in COLLARS]


@pytest.mark.parametrize(
    "name",
    ["AHD_RL", "START_HEIGHT", "mAOD", "GS Elev", "LSE", "Z_TN", "TERRAENKOTE", "孔口标高"],
)
def test_a_height_is_known_by_one_word_of_its_name(csv, logs, name):
    rows = [(hole, x, y, 3, z) for hole, x, y, z in COLLARS]
    read = Read(logs, collars=csv(f"hole,x,y,Water level (mAOD),{name}", rows, "collars"))
    assert read.middles == MIDDLES and not read.warnings


def test_a_height_is_known_by_its_place_unless_it_is_the_total_depth(csv, logs):
    read = Read(logs, collars=csv("hole,x,y,kóta", COLLARS, "collars"))
    assert read.middles == MIDDLES and "kóta, which follows the coordinates" in read.warnings
    lengths = [(hole, x, y, total) for hole, x, y, _, total in WITH_TOTALS]
    for header, rows in (("hole,x,y,largo", lengths), ("hole,x,y,diameter", COLLARS)):
        assert "No collar has a height" in Read(logs, collars=csv(header, rows, "collars")).warnings


@pytest.mark.parametrize(("others", "unknown"), [((110, 120), True), ((1.5, 4), False)])
def test_a_height_of_zero_far_below_the_others_is_unknown(csv, logs, others, unknown):
    rows = [(*collar[:3], z) for collar, z in zip(COLLARS, (0, *others))]
    read = Read(logs, collars=csv("hole,x,y,rl", rows, "collars"))
    assert ("Took 0 in rl to mean no height, for B1" in read.warnings) == unknown
    assert 109 < read.xyz[0, 2] < 119 if unknown else read.xyz[0, 2] == -1


@pytest.mark.parametrize(
    ("header", "depths"),
    [
        ("Depth (m)", lambda top, base, last: [f"{top:.2f} - {base:.2f}"]),
        ("Interval", lambda top, base, last: [f"{top or 'GL'}–{base}{'+' * last}"]),
        ("from,to", lambda top, base, last: [top or "G.L.", "EOH" if last else base]),
        ("from,to", lambda top, base, last: [top, f">{base}" if last else base]),
        ("Pick", lambda top, base, last: [top]),
    ],
)
def test_depths_as_they_are_typed(csv, header, depths):
    rows = [(hole, *depths(a, b, b == TOTALS[hole]), rock) for hole, a, b, rock in LOGS]
    collars = csv("hole,x,y,rl,TD (MD)", WITH_TOTALS, "collars")
    assert Read(csv(f"hole,{header},rock", rows), collars=collars).middles == MIDDLES


def test_a_row_that_heads_each_hole(csv, collars):
    rows = []
    for hole in TOTALS:
        rows += [(hole, None, None), *(log[1:] for log in LOGS if log[0] == hole)]
    read = Read(csv("from,to,rock", rows), collars=collars)
    assert read.middles == MIDDLES and not read.warnings


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("From{0},To{0},Lith{0}", slice(1, 4)),
        ("Layer {0} base (m),Layer {0} soil", slice(2, 4)),
        ("Depth {0},Layer {0}", slice(2, 4)),
    ],
)
def test_numbered_columns_for_the_layers(csv, names, cells):
    header = ",".join(["hole,x,y,rl", *map(names.format, (1, 2, 3))])
    rows = [
        [*collar, *(cell for log in LOGS if log[0] == collar[0] for cell in log[cells])]
        for collar in COLLARS
    ]
    assert Read(csv(header, rows)).middles == MIDDLES


def test_sites_that_each_number_their_holes_from_one(csv):
    keys = {"B1": ("north", 1), "B2": ("north", 2), "B3": ("south", 1)}
    collars = csv("site,hole,x,y,rl", [(*keys[own], *rest) for own, *rest in COLLARS], "collars")
    logs = csv("site,hole,from,to,rock", [(*keys[own], *rest) for own, *rest in LOGS])
    surveys = csv("site,hole,depth,dip,azimuth", [(*key, 0, -90, 0) for key in keys.values()], "s")
    read = Read(logs, collars=collars, surveys=surveys)
    assert read.middles == [("{}/{}".format(*keys[own]), *rest) for own, *rest in MIDDLES]
    assert not read.warnings


def test_contacts_whose_last_row_marks_the_end_are_no_samples(csv):
    rows = []
    for hole, x, y, z in COLLARS:
        rows += [(hole, x, y, z - top, rock) for own, top, _, rock in LOGS if own == hole]
        rows.append((hole, x, y, z - TOTALS[hole], "chalk"))
    assert set(MIDDLES) < set(Read(csv("name,x,y,z,soil", rows)).middles)


def test_descriptions_give_their_capitals_where_no_column_has_a_class(tmp_path):
    rows = [
        (hole, a, b, f"Firm grey {rock.upper()} with {b} flints (DRIFT)", "", "AB"[a > 0])
        for hole, a, b, rock in LOGS
    ]
    headings = "LOCA_ID GEOL_TOP GEOL_BASE GEOL_DESC GEOL_LEG GEOL_STAT"
    (tmp_path / "site.ags").write_text(ags_4(LOCA=LOCA, GEOL=[headings, *rows]))
    read = Read(tmp_path / "site.ags")
    assert read.field == "main_material"
    assert read[read.field] == [log[-1].upper() for log in LOGS]


def test_codes_outlast_names_that_say_less(tmp_path):
    names = {"clay": "Undefined", "sand": "Thanet Sand", "chalk": "CK"}
    abbr = [
        "ABBR_HDNG ABBR_CODE ABBR_DESC",
        *(("GEOL_GEOL", *two, "stray") for two in names.items()),
    ]
    (tmp_path / "site.ags").write_text(ags_4(LOCA=LOCA, GEOL=GEOL, ABBR=abbr))
    assert Read(tmp_path / "site.ags")["GEOL_GEOL"][:3] == ["clay", "Thanet Sand", "chalk"]


def test_ags_groups_saved_as_tables_of_their_own(tmp_path):
    for name, group in (("LOCA", LOCA), ("GEOL", GEOL)):
        text = ags_4(**{name: group}).replace('"X"', '"2DP"').split("\r\n", 1)[1]
        (tmp_path / f"{name}.csv").write_text(text)
    assert Read(tmp_path / "GEOL.csv", collars=tmp_path / "LOCA.csv").middles == MIDDLES


def test_level_holes_are_named(csv, logs):
    collars = csv("hole,x,y,rl,dip,azimuth", [(*collar, 0, 45) for collar in COLLARS], "collars")
    assert "The dips are level in 3 holes" in Read(logs, collars=collars).warnings
