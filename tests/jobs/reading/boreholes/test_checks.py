"""What is amiss in the logs is named, and a collar's height is found and checked."""

import numpy as np
import pytest
from borehole_logs import COLLARS, JOINED, LOGS, MIDDLES, Read
from geotiffs import write_raster

from catfield.core import CatfieldError

HEADER = "hole,from,to,rock"


@pytest.fixture
def surface(tmp_path):
    """A plane through B1 and B2, which passes well under B3."""
    x = 500000 + 10 * np.arange(60) + 5.0
    heights = np.tile(100 + (x - 500100) / 30, (60, 1))
    return write_raster(tmp_path / "ground.tif", heights, 500000, 5600600, 10)


def test_each_kind_of_fault_is_named(csv, collars):
    rows = [("B1", 0, 10, "a"), ("B1", 2, 3, "b"), ("B1", 10, 12, "c"), ("B1", 13, 15, "d")]
    rows += [("B2", 0, 4, "a"), ("B2", 9, 4, "b"), ("B2", 4, 4, "c"), ("B9", 0, 5, "a")]
    read = Read(csv(HEADER, [*rows, (None, 0, 1, "e"), ("B2", "?", None, "f")]), collars=collars)
    assert read.spans == [own[:3] for own in rows[:5]]
    for said in (
        "Found 1 overlap: B1 from 2 to 3 (row 3).",
        "Found 1 gap: B1 from 12 to 13 (row 5).",
        "Left out 1 inverted interval: B2 from 9 to 4 (row 7).",
        "Left out 1 interval of no length: B2 from 4 to 4 (row 8).",
        "Left out the logs of 1 hole without a collar: B9 (1 row).",
        "Found 1 collar without a log: B3.",
        "Left out row 10, without the name of a hole.",
        "Left out 1 row without a number in from or to: row 11",
    ):
        assert said in read.warnings


@pytest.mark.parametrize("seed", range(5))
def test_every_overlap_and_gap_is_named_however_many(csv, collars, seed):
    rng = np.random.default_rng(seed)
    tops = rng.integers(0, 200, 90)
    rows = [(f"B{at % 3 + 1}", top, top + rng.integers(1, 12), "a") for at, top in enumerate(tops)]
    read, found = Read(csv(HEADER, rows), collars=collars), {"overlaps": set(), "gaps": set()}
    ordered = sorted(enumerate(rows, 2), key=lambda own: own[1])
    for place, (row, (hole, top, base, _)) in enumerate(ordered):
        reached = max((own[2] for _, own in ordered[:place] if own[0] == hole), default=top)
        if top != reached:
            span = (top, min(base, reached)) if top < reached else (reached, top)
            said = "{} from {} to {} (row {})".format(hole, *span, row)
            found["overlaps" if top < reached else "gaps"].add(said)
    for kind, expected in found.items():
        line = next(own for own in read.infos.splitlines() if f" {kind} of the next" in own)
        assert set(line.split("message: ")[1][:-1].split("; ")) == expected
    assert len(read.points) == len(rows)


def test_names_that_differ_only_in_their_writing_are_matched_and_pointed_out(csv, collars):
    other = {"B1": "b1", "B2": "B 2", "B3": "B-003"}
    read = Read(csv(HEADER, [(other[own[0]], *own[1:]) for own in LOGS]), collars=collars)
    assert read.middles == MIDDLES
    assert "“b1” as “B1”; “B 2” as “B2”; “B-003” as “B3”" in read.warnings


def test_an_accent_that_is_stored_apart_is_the_same_letter(csv):
    collars = csv("hole,x,y,z", [("H\u00f6he", 5e5, 56e5, 1)], "collars")
    assert Read(csv(HEADER, [("Ho\u0308he", 0, 2, "a")]), collars=collars)["hole"] == ["Höhe"]


def test_collars_whose_names_are_all_but_the_same_stay_apart(csv):
    collars = csv("hole,x,y,z", [("1", 5e5, 56e5, 1), ("01", 6e5, 56e5, 2)], "collars")
    rows = [("1", 0, 2, "a"), ("01", 0, 2, "b"), ("001", 0, 2, "c")]
    read = Read(csv(HEADER, rows), collars=collars)
    assert read.middles == [("1", 5e5, 56e5, 0, "a"), ("01", 6e5, 56e5, 1, "b")]
    assert "kept apart: “1” and “01”" in read.warnings
    assert "without a collar: 001" in read.warnings


def test_in_one_table_a_hole_is_a_name_at_a_position(csv):
    rows = [
        JOINED[0],
        ("b 01", *JOINED[1][1:]),
        *JOINED[2:5],
        *(("B2", *r[1:]) for r in JOINED[5:]),
    ]
    read = Read(csv("hole,x,y,z,from,to,rock", rows))
    assert read.middles == [(own[0].replace("B3", "B2 (2)"), *own[1:]) for own in MIDDLES]
    assert "“b 01”" in read.warnings
    assert "more than one position for 1 name" in read.warnings


def test_collars_that_are_repeated_or_have_no_position(csv, logs):
    rows = [COLLARS[0], ("B1", 7e5, 57e5, 100), ("B2", None, None, 110), ("B3", 0, 0, 120)]
    read = Read(logs, collars=csv("hole,x,y,z", rows, "collars"))
    assert read.middles == MIDDLES[:3]
    assert "more than one position for 1 hole, and took the first: B1" in read.warnings
    assert "2 holes without coordinates: B2; B3" in read.warnings


def test_tables_that_share_no_name_are_refused(csv, logs):
    collars = csv("hole,x,y,z", [("W7", 5e5, 56e5, 1)], "collars")
    with pytest.raises(CatfieldError, match=r"hole has “B1”, “B2”, “B3”, and there hole has “W7”"):
        Read(logs, collars=collars)


def test_a_missing_end_is_taken_from_the_neighbour_and_named(csv, collars):
    rows = [("B1", 0, None, "clay"), LOGS[1], ("B1", None, 14, "chalk"), *LOGS[3:]]
    read = Read(csv(HEADER, rows), collars=collars)
    assert read.middles == MIDDLES
    assert "no top in row 4" in read.warnings
    assert "no base in row 2" in read.warnings


@pytest.mark.parametrize("none", [None, "Null", -9999])
def test_the_surface_gives_heights_and_shows_up_wrong_ones(csv, logs, surface, none):
    collars = csv("hole,x,y,z", [COLLARS[0], (*COLLARS[1][:3], none), COLLARS[2]], "collars")
    read = Read(logs, collars=collars, surface=surface)
    assert read.middles == MIDDLES
    assert "1 collar from SURFACE: B2" in read.infos
    assert "1 collar far from SURFACE: B3, 16.7 above" in read.warnings
    draped = Read(logs, collars=collars, surface=surface, drape=True)
    assert draped.xyz[-1, 2] == pytest.approx(100 + 100 / 30 - 13)


def test_a_surface_that_misses_the_holes_is_refused(logs, collars, surface):
    with pytest.raises(CatfieldError, match="SURFACE has no value at any collar"):
        Read(logs, collars=collars, surface=surface, crs=32633)


def test_without_a_surface_a_missing_height_is_estimated_and_named(csv, logs):
    rows = [("B1", 5e5, 56e5, 100), ("B2", 500100, 56e5, None), ("B3", 500200, 56e5, 120)]
    read = Read(logs, collars=csv("hole,x,y,z", rows, "collars"))
    assert read.xyz[3, 2] == pytest.approx(110 - 1.75)
    assert "B2 at 110.0" in read.warnings
    flat = Read(logs, collars=csv("hole,x,y", [own[:3] for own in rows], "collars"))
    assert (-flat.xyz[:, 2]).tolist() == flat["depth"]
    assert "as if the ground were flat" in flat.warnings


def test_collars_on_a_mines_own_datum_are_named(csv):
    rows = [(f"H{at}", 5e5 + at, 56e5, 400 + at if at else 1000, 0, 5, "a") for at in range(8)]
    assert (
        "from 401 to 407, but not H0 at 1000" in Read(csv("hole,x,y,rl,from,to,r", rows)).warnings
    )
