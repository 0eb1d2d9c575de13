"""AGS 4 and AGS 3, with python-ags4 as the other reader of the first."""

import io
import random

import numpy as np
import pytest
from borehole_logs import COLLARS, GEOL, LOCA, LOGS, MIDDLES, Read, ags_4
from python_ags4 import AGS4

from catfield.core import CatfieldError, Feedback
from catfield.jobs.reading.boreholes.sources.ags import read_groups

PIECES = ["clay", " ", ",", '"', '","', "é", "°", "'", ";", "*", "12.5", "<CONT>", "GROUP", "\\"]


@pytest.fixture
def ags(tmp_path):
    def write(text=None, encoding="utf-8", name="site.ags", **groups):
        text = text or ags_4(**{"LOCA": LOCA, "GEOL": GEOL} | groups)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def random_groups(rng):
    """Return rows of awkward text under a few headings, by the names of their groups."""

    def cell():
        return "".join(rng.choices(PIECES, k=rng.randrange(8))).strip()

    groups = {}
    for name in rng.sample(["PROJ", "LOCA", "GEOL", "SAMP", "ABBR"], rng.randint(1, 5)):
        headings = [f"{name}_H{at}" for at in range(rng.randint(2, 9))]
        rows = [[f"id{at}", *(cell() for _ in headings[1:])] for at in range(rng.randrange(12))]
        groups[name] = [" ".join(headings), *rows]
    return groups


def ags_3(groups, rng):
    """Return AGS 3, with the headings and the rows broken over lines at random."""

    def line(cells):
        return ",".join('"' + cell.replace('"', '""') + '"' for cell in cells)

    lines = []
    for name, (headings, *rows) in groups.items():
        names = [f"*{rng.choice(['', '?'])}{own}" for own in headings.split()]
        for cells in ([f"**{name}"], names, ["<UNITS>", *["m"] * (len(names) - 1)]):
            at = rng.randrange(len(cells))
            lines += [line(cells[:at]) + ",", line(cells[at:])] if at else [line(cells)]
        for key, *cells in rows:
            cuts = [sorted(rng.choices(range(len(cell) + 1), k=2)) for cell in cells]
            for cut, cell in zip(cuts, cells):  # a piece that comes twice is taken as a repeat
                if cell[: cut[0]] == cell[cut[0] : cut[1]] or cell[: cut[1]] == cell[cut[1] :]:
                    cut[:] = 0, 0
            lines.append(line([key, *(cell[:a] for cell, (a, _) in zip(cells, cuts))]))
            lines.append(line(["<CONT>", *(cell[a:b] for cell, (a, b) in zip(cells, cuts))]))
            lines.append(line(["<CONT>", *(cell[b:] for cell, (_, b) in zip(cells, cuts))]))
        lines.append("")
    return rng.choice(["\n", "\r\n", "\r"]).join(lines)


def as_written(groups):
    return {name: [" ".join(own.headings), *own.rows] for name, own in groups.items()}


@pytest.mark.parametrize("seed", range(40))
def test_any_text_comes_back_from_either_version(seed):
    rng = random.Random(seed)
    groups = random_groups(rng)
    for text in (ags_4(**groups), ags_3(groups, rng)):
        assert as_written(read_groups(text, groups, Feedback())) == groups


@pytest.mark.parametrize("seed", range(10))
def test_the_counts_and_depths_are_those_of_python_ags4(ags, seed):
    rng = np.random.default_rng(seed)
    holes = [
        (f"BH{at}", *rng.uniform(4e5, 5e5, 2).round(2), 50) for at in range(rng.integers(2, 9))
    ]
    logs = [
        (hole[0], top, base, f'Firm, "brown" clay {rng.integers(4)}')
        for hole in holes
        for depths in [np.cumsum(rng.integers(1, 300, rng.integers(2, 8))) / 100]
        for top, base in zip(depths, depths[1:])
    ]
    path = ags(LOCA=[LOCA[0], *holes], GEOL=[GEOL[0], *logs])
    theirs, _ = AGS4.AGS4_to_dataframe(io.StringIO(path.read_text()))
    loca, geol = (theirs[name].query("HEADING == 'DATA'") for name in ("LOCA", "GEOL"))
    traces = Read(path, crs=27700).traces
    assert traces.hole.value_counts().to_dict() == geol.LOCA_ID.value_counts().to_dict()
    assert traces.hole.nunique() == len(loca)
    assert traces.base_along.tolist() == geol.GEOL_BASE.astype(float).tolist()
    assert traces.GEOL_GEOL.tolist() == geol.GEOL_GEOL.tolist()


@pytest.mark.parametrize("seed", range(60))
def test_a_damaged_file_is_read_or_refused_in_words(ags, seed):
    rng = random.Random(seed)
    text = ags_4(LOCA=LOCA, GEOL=GEOL)
    for _ in range(3):
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", '"', ",", "\n", "-"]) + text[at + rng.randrange(12) :]
    try:
        read = Read(ags(text))
    except CatfieldError as error:
        assert "site.ags" in str(error)
    else:
        assert np.isfinite(read.xyz).all()


def test_codes_take_their_names_from_abbr(ags):
    codes = {"clay": "201", "sand": "401+201", "chalk": "9"}
    geol = [f"{GEOL[0]} GEOL_LEG", *((*own[:3], "", codes[own[3]]) for own in LOGS)]
    names = [("GEOL_LEG", "201", "CLAY"), ("GEOL_LEG", "401", "SAND"), ("SAMP_TYPE", "9", "Bulk")]
    read = Read(ags(GEOL=geol, ABBR=["ABBR_HDNG ABBR_CODE ABBR_DESC", *names]))
    assert read["GEOL_LEG"][:3] == ["CLAY", "SAND + CLAY", "9"]
    assert read["GEOL_LEG_CODE"][:3] == ["201", "401+201", "9"]
    assert "is most likely GEOL_LEG (3 classes)" in read.infos
    assert "no name for 1 code in GEOL_LEG, kept as written: 9" in read.warnings


def test_version_3_with_an_inclined_hole(ags):
    angles = [("", "90"), ("", ""), ("90", "30")]
    hole = [[*map(str, own), *two] for own, two in zip(COLLARS, angles)]
    groups = {
        "HOLE": ["HOLE_ID HOLE_NATE HOLE_NATN HOLE_GL HOLE_ORNT HOLE_INCL", *hole],
        "GEOL": ["HOLE_ID GEOL_TOP GEOL_BASE GEOL_GEOL", *([*map(str, own)] for own in LOGS)],
    }
    read = Read(ags(ags_3(groups, random.Random(0))))
    assert read.middles[:5] == MIDDLES[:5]
    assert read.xyz[-1] == pytest.approx([500200 + 13 * 0.75**0.5, 5600500, 113.5], abs=1e-6)


def test_sections_of_a_hole_are_straight(ags):
    sections = [("B3", 0, 6, "", 90), ("B3", 6, 20, 90, 30), ("B1", 0, "", "", "")]
    read = Read(ags(HORN=["LOCA_ID HORN_TOP HORN_BASE HORN_ORNT HORN_INCL", *sections]))
    assert read.middles[:7] == MIDDLES[:7]
    assert read.xyz[-1] == pytest.approx([500200 + 7 * 0.75**0.5, 5600500, 110.5], abs=1e-6)
    assert "without a survey" not in read.warnings


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "\ufeff" + text.replace("\r\n\r\n", "\n"),
        lambda text: text.replace('"', "").replace("\r\n", ",,\r\n"),  # saved from a spreadsheet
        lambda text: text.replace('"', "").replace(",", ";"),
        lambda text: text.replace('","', '", "'),
        lambda text: "Exported on Monday\n\n" + text,
        lambda text: text + '\n"GROUP","SAMP"\n"HEADING","A"\n"DATA","too","many"\n',
        lambda text: ags_4(GEOL=GEOL[:4], LOCA=LOCA) + "\n" + ags_4(GEOL=GEOL[:1] + GEOL[4:]),
    ],
)
def test_files_that_bend_the_rules(ags, change):
    assert Read(ags(change(ags_4(LOCA=LOCA, GEOL=GEOL)), name="site.txt")).middles == MIDDLES


@pytest.mark.parametrize("encoding", ["windows-1252", "utf-16", "utf-8"])
def test_descriptions_as_they_are_typed(ags, encoding):
    geol = [f"{GEOL[0]} GEOL_DESC", *((*own, f"@{at}") for at, own in enumerate(LOGS))]
    text = (
        ags_4(LOCA=LOCA, GEOL=geol).replace("@0", 'A 6" pipe, at 45°').replace("@1", "Two\nlines")
    )
    read = Read(ags(text.replace("@2", "Null").replace("@3", 'Cased to 6"'), encoding))
    assert read.middles == MIDDLES
    assert read["GEOL_DESC"][:4] == ['A 6" pipe, at 45°', "Two lines", None, 'Cased to 6"']


def test_the_units_row_and_missing_bases(ags):
    loca = ["LOCA_ID LOCA_NATE LOCA_NATN LOCA_GL:ft LOCA_FDEP:ft", ("A", 5e5, 56e5, 100, 30)]
    geol = ["LOCA_ID GEOL_TOP:ft GEOL_BASE:ft GEOL_GEOL", ("A", 0, "", "a"), ("A", 10, "Null", "b")]
    assert Read(ags(LOCA=loca, GEOL=geol)).xyz[:, 2] / 0.3048 == pytest.approx([95, 80])


def test_the_coordinates_that_the_holes_have(ags):
    headings = (
        "LOCA_ID LOCA_NATE LOCA_NATN LOCA_GREF LOCA_LAT LOCA_LON LOCA_LOCX LOCA_LOCY LOCA_LOCZ"
    )

    def read(*cells, crs=None):
        return Read(ags(LOCA=[headings, ("B1", *cells)], GEOL=GEOL[:4]), crs=crs)

    national = read(430100, 290100, "OSGB", "", "", 5, 7, 11)
    assert (national.points.crs.to_epsg(), national.xyz[0, 0]) == (27700, 430100)
    degrees = ("0.00", "0.00", "", "51:30:00.0", "-0:07:30", "", "", "")
    assert read(*degrees).points.crs.to_epsg() == 4326
    assert read(*degrees).xyz[0].tolist() == [-0.125, 51.5, -1]
    assert read(*degrees, crs=27700).xyz[0, :2] == pytest.approx([530240, 179600], abs=200)
    local = read("Null", "Null", "OSGB", "", "", 5, 7, 11)
    assert (local.points.crs, local.xyz[0].tolist()) == (None, [5, 7, 10])
    with pytest.raises(CatfieldError, match="No hole has coordinates"):
        read(*[""] * 8)


def test_missing_groups(ags, collars):
    weathering = ["LOCA_ID WETH_TOP WETH_BASE WETH_GRAD", *LOGS]
    path = ags(ags_4(LOCA=LOCA, WETH=weathering))
    with pytest.raises(CatfieldError, match=r"no rows in the group GEOL.*LOCA, WETH.*SHEET"):
        Read(path)
    assert Read(path, sheet="weth").middles == MIDDLES
    path = ags(ags_4(GEOL=GEOL))
    with pytest.raises(CatfieldError, match="COLLARS"):
        Read(path)
    assert Read(path, collars=collars).middles == MIDDLES
