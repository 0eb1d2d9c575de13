"""Workbooks: a sheet for each table, or for each hole."""

import geopandas
import pytest
from borehole_logs import (
    COLLARS,
    FORMATS,
    GEOL,
    JOINED,
    LOCA,
    LOGS,
    MIDDLES,
    USUAL_B2,
    Read,
    write_csv,
)
from spreadsheets import write_xlsx, xlsx_rows

from catfield.core import CatfieldError

OF_COLLARS = [("Hole ID", "Easting", "Northing", "RL"), *COLLARS]
OF_LOGS = [("Hole ID", "From", "To", "Lithology"), *LOGS]


@pytest.fixture
def book(tmp_path):
    def write(sheets):
        return write_xlsx(tmp_path / "site.xlsx", {k: xlsx_rows(v) for k, v in sheets.items()})

    return write


def log_of(hole):
    return [("From (m)", "To (m)", "Lithology"), *(own[1:] for own in LOGS if own[0] == hole)]


def test_the_sheets_are_known_by_their_columns(book):
    sheets = {
        "Read me": [("Made-up data",)],
        "A": [("Hole ID", "From", "To", "Au"), ("B1", 0, 1, 0.3)],
        "B": [("Hole ID", "Depth", "Azimuth", "Dip"), *((c[0], 0, 0, -90) for c in COLLARS)],
        "C": [("Site 4, logged in 2020",), (), *OF_LOGS],
        "D": [(*own, 30 if at else "Depth") for at, own in enumerate(OF_COLLARS)],
    }
    read = Read(book(sheets))
    assert read.middles == MIDDLES
    assert "logs from “C”; collars from “D”; surveys from “B”" in read.infos
    assert "Not read: “Read me”, “A”" in read.warnings
    assert Read(book(sheets), sheet="a")["Au"] == [0.3]
    assert Read(book(sheets), collars=book(sheets), surveys=book(sheets)).middles == MIDDLES
    with pytest.raises(CatfieldError, match=r"no sheet “E”\. Set COLLAR_SHEET"):
        Read(book(sheets), collar_sheet="E")


def test_a_sheet_for_each_hole_with_an_index(book):
    sheets = {own[0]: log_of(own[0]) for own in COLLARS}
    read = Read(book({"Index": OF_COLLARS, **sheets}))
    assert (read.middles, read.warnings) == (MIDDLES, "")


@pytest.mark.parametrize(
    "above",
    [
        lambda h, x, y, z: [("Borehole", h), ("Easting", x), ("Northing", y), ("Ground level", z)],
        lambda h, x, y, z: [(f"Borehole {h}",), ("X:", None, x, "Y:", y), ("RL (m):", z), ()],
        lambda h, x, y, z: [(f"Hole ID: {h}", f"E = {x}", f"N = {y}"), (f"Elevation: {z} m",)],
        lambda h, x, y, z: [("Hole", "East", "North", "Collar RL", "Depth"), (h, x, y, z, 30), ()],
        lambda h, x, y, z: [("Site:", "Mill 2"), (f"Well {h}, E {x}, N {y}, GL {z} mAOD",)],
        lambda h, x, y, z: [("BH No.", h), ("Coordinates:", f"{x}E {y}N"), ("Level", f"{z} mOD")],
    ],
)
def test_a_sheet_for_each_hole_with_its_collar_above_the_header(book, above):
    sheets = {f"Sheet{c[0][1]}": [*above(*c), *log_of(c[0])] for c in COLLARS}
    assert Read(book(sheets)).middles == MIDDLES


def test_a_hole_takes_its_sheets_name_and_the_columns_may_move(book):
    sheets = {h: [("x", x), ("y", y), ("z", z), *log_of(h)] for h, x, y, z in COLLARS}
    sheets["B2"][3:] = [own[::-1] for own in sheets["B2"][3:]]
    assert Read(book(sheets)).middles == MIDDLES


def test_sheets_that_each_have_some_of_the_holes_are_joined(book):
    header = ("hole", "x", "y", "z", "from", "to", "rock")
    read = Read(book({"2019": [header, *JOINED[:5]], "2020": [header, *JOINED[5:]]}))
    assert read.middles == MIDDLES


def test_a_text_file_of_one_hole(tmp_path):
    path = tmp_path / "B1.csv"
    lines = ["# Hole: B1", "# X: 500100", "# Y: 5600100", "# Elevation: 100", "from,to,rock"]
    path.write_text("\n".join([*lines, "0,2,clay", "2,9,sand", "9,14,chalk"]))
    assert Read(path).middles == MIDDLES[:3]


def test_ags_saved_as_a_workbook(book):
    def sheet(headings, *rows):
        names = [own.split(":")[0] for own in headings.split()]
        return [("HEADING", *names), ("UNIT", None, "m"), *(("DATA", *row) for row in rows)]

    assert Read(book({"LOCA": sheet(*LOCA), "GEOL": sheet(*GEOL)})).middles == MIDDLES


@pytest.mark.parametrize("name", ["workbook_spt_first", "workbook_depth1"])
def test_the_geology_is_read_and_not_the_tests_before_it(name):
    read = Read(FORMATS / f"{name}.xlsx", with_observations=True)
    assert read.levels("B2") == USUAL_B2
    assert read.observations.query("hole == 'B2'").value.tolist()[-2:] == [10, 13]


def test_a_site_may_be_named_after_water_and_a_hole_after_a_test(book):
    assert Read(book({"Holes": OF_COLLARS, "Water Lane": OF_LOGS})).middles == MIDDLES
    sheets = {f"SPT {hole[0]}": log_of(hole[0]) for hole in COLLARS}
    index = [OF_COLLARS[0], *((f"SPT {name}", *rest) for name, *rest in COLLARS)]
    assert len(Read(book({"Index": index} | sheets)).traces) == len(LOGS)


@pytest.mark.parametrize("name", ["logs.tab", "logs.asc", "logs"])
def test_a_text_table_may_have_any_ending(tmp_path, name):
    rows = [("hole", "x", "y", "rl", "from", "to", "rock"), *JOINED]
    (tmp_path / name).write_text("\n".join("\t".join(map(str, row)) for row in rows))
    assert Read(tmp_path / name).middles == MIDDLES


def test_a_mapinfo_table_is_still_a_layer(tmp_path):
    names, x, y, z = zip(*COLLARS)
    shapes = geopandas.points_from_xy(x, y)
    frame = geopandas.GeoDataFrame({"hole": names, "rl": z}, geometry=shapes, crs=32632)
    frame.astype({"rl": float}).to_file(tmp_path / "collars.tab", driver="MapInfo File")
    logs = write_csv(tmp_path / "logs.csv", "hole,from,to,rock", LOGS)
    read = Read(logs, collars=tmp_path / "collars.tab")
    assert read.place("B2") == pytest.approx(COLLARS[1][1:3], abs=0.1)
