"""Text tables as people save them: each gives the right values, or a message with the cause."""

import contextlib
import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catfield.core import Cancelled, CatfieldError, Feedback
from catfield.jobs.reading.point_table import read_points
from catfield.jobs.reading.tables.notation import MARKS, NUMBER, fitting_marks
from catfield.jobs.reading.tables.options import TableOptions
from catfield.jobs.space.gis import Crs
from catfield.standalone.gis import StandaloneGis

UTM = Crs("", "UTM 32N", False, "m", 1.0)
WGS84 = Crs("", "WGS 84", True, "deg", 111_319.0)
CLEAN = "x,y,Rock\n1200.5,5300.25,Grès\n1300,5400.5,Clay\n"
POINTS = [[1200.5, 5300.25], [1300, 5400.5]]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.encode(e) for e in ("cp1252", "mac-roman")),
        CLEAN.replace("è", "e\u0300"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n") + "\x1a",
        CLEAN.replace("Clay", "Clay\0\0"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        "# " + CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("\n", ",,\n") + ",,,,\n",
        "sep=:\n" + CLEAN.replace(",", ":"),
        "Survey of 2021\n\nPositions: x, y\n" + CLEAN,
        "Position,,Geology\n" + CLEAN,
        CLEAN.replace("Rock\n", "Rock\nm,m,-\n\n"),
        CLEAN.replace("Grès\n", "Grès\n\ufeffx,y,Rock\n# checked 2021, 2022, 2023, 2024\n"),
        CLEAN + "Source: our survey\n",
        f"```csv\n{CLEAN}```\n",
        'x,y,Rock\n"1,200.5","5,300.25",Grès\n"1,300","5,400.5",Clay\n',
        "x;y;Rock\n1.200,5;5.300,25;Grès\n1.300;5.400,5;Clay\n",
        "x;y;Rock\n1\xa0200,5;5 300,25;Grès\n1\u202f300;5 400,5;Clay\n",
        "x;y;Rock\n1'200.5;5’300.25;Grès\n1'300;5'400.5;Clay\n",
        "x,y,Rock\n1.2005E+03,+5300.25,Grès\n1300.,5400.50,Clay",
        "Easting, m;Northing, m;Rock\n1200,5;5300,25;Grès\n1300;5400,5;Clay\n",
        "id,x,y,Rock\n1,1200.5,5300.25,Grès\n2,1300,5400.5,Clay\nTotal,2500.5,10700.75,\n",
        "#,x,y,Rock\n#1,1200.5,5300.25,Grès\n#2,1300,5400.5,Clay\n",
        "WKT,Rock\nPOINT (1200.5 5300.25),Grès\nPoint(1300 5400.5),Clay\n",
    ],
)
def test_a_table_as_saved_reads_like_a_clean_one(read, content):
    table = read(content)
    assert (table.points, table["Rock"]) == (POINTS, ["Grès", "Clay"])


def test_each_guess_is_logged(read):
    table = read("Survey\nx;y;Rock\nm;m;\n1,5;2;Grès\n".encode("cp1252"))
    for guess in ("Separator: semicolon", "Header: row 2", "x and y", "Decimal mark: comma"):
        assert guess in table.infos
    assert "windows-1252 was guessed. If “Grès”" in table.warnings
    assert "Left out 1 row without numbers in x and y: row 3" in table.warnings


@pytest.mark.parametrize(
    "labels, encoding",
    [
        (["Pétrico câmbico", "Löß", "Argile à silex"], "cp1252"),
        (["Pískovec", "Břidlice", "Łupek", "Spraš", "Jíl písčitý"], "cp1250"),
        (["Löß", "Mergel grün", "Geschiebelehm über Sand"], "cp850"),
        (["Глина", "Песок с гравием"], "cp1251"),
    ],
)
def test_code_pages_are_told_apart(read, labels, encoding):
    content = "x,y,Rock\n" + "".join(f"1,2,{label}\n" for label in labels)
    assert read(content.encode(encoding))["Rock"] == labels


def test_other_code_pages_are_asked_for(read):
    content = "x,y,Rock\n1,2,花岗岩\n1,3,玄武岩\n".encode("gbk")
    with pytest.raises(CatfieldError, match="Set ENCODING"):
        read(content)
    assert read(content, encoding="gbk")["Rock"] == ["花岗岩", "玄武岩"]


def test_a_stray_byte_does_not_spoil_utf8(read):
    table = read("x,y,Rock\n1,2,Grès ".encode() + "calcaire doré\n".encode("cp1252"))
    assert table["Rock"] == ["Grès calcaire doré"]
    assert "only partly UTF-8" in table.warnings


@pytest.mark.parametrize(
    "content, options, message",
    [
        ("", {}, "is empty"),
        ("x,y,Rock\n", {}, "no rows under its header"),
        (b"SQLite format 3\0\x10\0\x01\x01\0\x04\x02", {}, "not a table"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, r"Save it as \.xlsx"),
        ("a,b,Rock\n1,2,Clay\n", {}, "“a”, “b”, “Rock”.*X_FIELD"),
        ("x;y;Rock\n2.386;3.077;Clay\n", {}, "row 2, “2.386” could be 2.386 or 2386.*DECIMAL"),
        ('x,y,Rock\n"2,386","3,077",Clay\n', {}, "could be 2386 or 2.386"),
        ("x;y\n1.5;2\n2.5;2\n3,5;2\n", {}, "row 4 has “3,5”. Its decimal mark"),
        ("x,y\n1,2\nabout 3,4\n", {}, "row 3 has “about 3”"),
        ("x,y\n(1.5),2\n", {}, r"row 2 has “\(1.5\)”"),
        ("x,y,Rock\n1,2,Clay\n3,4,Clay, sandy\n", {}, "Row 3 has 4 cells"),
        ("x,y,Rock\n1,5,2,5,Clay\n", {}, "Row 2 has 5 cells"),
        ("x y z Rock\n1 2 3 4\n1 2 4\n1 2 3 4\n", {}, "Row 3 has 3 cells"),
        ('x,y,Rock\n1,2,Sand\n1,2,"Clay\n3,4,Sand\n5,6,Sand\n', {}, "Row 3 opens a quotation"),
        ("x1,y1,x2,y2\n1,2,3,4\n", {}, "could be x1 and y1, or x2 and y2"),
        ("lon,lat\n47,120\n", {}, "Row 2 has lon 47 and lat 120"),
        ("x,y\n500000,5000000\n", {"crs": WGS84}, "no longitude and latitude"),
        ("lon,lat\n6,47\n", {"crs": UTM}, "are degrees, but CRS is UTM 32N"),
        ("lon,lat\n47°N,6°E\n", {}, "no longitude"),
        (CLEAN, {"x_field": "east", "y_field": "y"}, "X_FIELD is “east”"),
        (CLEAN, {"x_field": "x"}, "Give both"),
        (CLEAN, {"x_field": "x", "y_field": "Rock"}, "No row is left"),
        (CLEAN, {"encoding": "klingon"}, "not known"),
        (CLEAN, {"encoding": "ascii"}, "Row 2 is not valid ascii"),
        (CLEAN, {"separator": "::"}, "one character"),
        (CLEAN, {"header_row": 9}, "that row is empty"),
        (CLEAN, {"decimal": ","}, "row 2 has “1200.5”"),
        (CLEAN, {"step": 1}, "no intervals were found"),
        ("x,y,from,to\n1,2,0,100\n", {"step": 1e-9}, "100,000,000,000 points"),
        ("x,y,from_ft,to_m,elev_m\n1,2,0,1,9\n", {}, "different units"),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_cause(read, content, options, message):
    with pytest.raises(CatfieldError, match=message):
        read(content, **options)


def test_guesses_can_be_overridden(read):
    doubtful = "x;y\n2.386;3.077\n"
    assert read(doubtful, decimal=".").points == [[2.386, 3.077]]
    assert read(doubtful, decimal=",").points == [[2386, 3077]]
    assert read(
        "x,y\n\nb:a\n1:2\n", header_row=3, separator=":", x_field="A", y_field=1
    ).points == [[2, 1]]
    bare = read("1 2 Clay\n3 4 Sand\n", x_field=1, y_field="2")
    assert (bare.points, bare["field_3"]) == ([[1, 2], [3, 4]], ["Clay", "Sand"])


def test_three_decimals_follow_the_rest_of_the_table(read):
    assert read('x,y,beds\n2.386,3.077,"1,2"\n').points == [[2.386, 3.077]]
    assert read("lon;lat\n6.850;47.139\n").points == [[6.85, 47.139]]
    thousands = read("x;y\n512.345;5.212.345\n")
    assert thousands.points == [[512_345, 5_212_345]]
    assert "“512.345” was read as 512345" in thousands.warnings
    undecided = read("x;y;Cu\n1;2;1.250\n")
    assert undecided["Cu"] == ["1.250"]
    assert "Set DECIMAL" in undecided.warnings


@pytest.mark.parametrize(
    "x, y",
    [
        ("Xloc", "Yloc"),
        ("UTM X", "UTM Y"),
        ("POINT_X", "POINT_Y"),
        ("coordx", "coordy"),
        ("Easting (m)", "NORTHING"),
        ("E_UTM32", "N_UTM32"),
        ("Rechtswert", "Hochwert"),
        ("Y (east)", "X (north)"),
        ("decimalLongitude", "decimalLatitude"),
        ("Länge", "Breite"),
    ],
)
def test_coordinates_are_known_by_their_names(read, x, y):
    content = f"Text,{y},x_error,{x},y_error,Year\n1,2,3,4,5,6\n"
    assert read(content).points == [[4, 2]]


def test_degrees_get_a_crs_only_where_that_is_clear(read):
    both = "Xloc,Yloc,long,lat\n2.5,3.5,6.8,47.1\n"
    assert (read(both).points, read(both).table.default_crs) == ([[6.8, 47.1]], "EPSG:4326")
    assert read(both, crs=UTM).points == [[2.5, 3.5]]
    assert read(both + "4,5,,\n").points == [[2.5, 3.5], [4, 5]]
    for content in ("x,y\n6.8,47.1", "lon,lat\n500000,5000000", "lon_NAD27,lat_NAD27\n-90,40"):
        assert read(content).table.default_crs is None
        assert "Set CRS" in read(content).warnings


@pytest.mark.parametrize(
    "content",
    [
        "x;y\n6°15'W;47°30′36″S",
        "lon;lat\nW 6 15,0;S47:30:36",
        "lon;lat\n−6,25°;47.51 S",
        "Longitude (W);Latitude (S)\n6.25;47.51",
        "lon;EW;lat;NS\n6.25;W;47.51;S",
    ],
)
def test_angles_and_hemispheres(read, content):
    table = read(content)
    assert table.points == [pytest.approx([-6.25, -47.51])]
    assert table.table.default_crs == "EPSG:4326"


def test_missing_words_are_an_option_and_are_counted(read):
    content = "x,y,Rock,Cu\n1,2,None,NA\n1,3,NA,-999.0\n1,4,,2.5\n-999,5,Clay,1\n"
    table = read(content)
    assert (table["Rock"], table["Cu"]) == (["None", "NA", None, "Clay"], [None, -999, 2.5, 1])
    assert "Missing in Cu: “NA” × 1" in table.infos
    assert "Rock has “None” × 1, “NA” × 1, kept as text" in table.warnings
    assert "Cu has -999 × 1, kept as a number" in table.warnings
    table = read(content, missing="NA, -999")
    assert (table["Rock"], table["Cu"]) == (["None", None, None], [None, None, 2.5])
    assert "Missing in Rock: “NA” × 1" in table.infos
    assert "Left out 1 row without numbers in x and y: row 5" in table.warnings


@pytest.mark.parametrize(
    "cells",
    [["07", "7"], ["1.1", "1.10"], ["12E3", "5"], ["12345678901234567891", "1"], ["1_0", "inf"]],
)
def test_codes_stay_text(read, cells):
    assert read(f"x,y,Unit\n1,2,{cells[0]}\n1,3,{cells[1]}\n")["Unit"] == cells


def test_columns_are_typed_and_named(read):
    table = read(",x,y,Rock,rock,Rock_2,,geometry\n0,1,2,3.0,2.10,a,,b\n", text_fields="rock_3")
    assert table.names == ["field_1", "x", "y", "Rock", "rock_3", "Rock_2", "geometry_2"]
    assert table.table.columns["Rock"].kind is int
    assert table["rock_3"] == ["2.10"]


def test_text_stays_text(read):
    table = read('x,y,Rock\n1,2,=1+1\n1,2,\'=1+1\n1,2,="007"\n1,2,"<b>&""; --\nmore"\n')
    assert table["Rock"] == ["=1+1", "=1+1", "007", '<b>&"; --\nmore']


def test_a_short_row_is_named(read):
    table = read("x,y,Rock\n1,2,Clay\n3,4")
    assert table["Rock"] == ["Clay", None]
    assert "fewer cells than columns in row 3" in table.warnings


def test_gslib(read):
    table = read(
        "Wells, by us.\n4 1 1\nUTM X\nUTM Y\nZ\nProb(valley)\n  10  20  0  1\n 11\t21 5 0\n"
    )
    assert (table.points, table["Prob(valley)"]) == ([[10, 20, 0], [11, 21, 5]], [1, 0])


def test_quoted_decimal_commas_in_latin_1(read):
    content = 'N,CLAS,LONG,LAT,ALT,RL\n1, Pétrico ,"-50,347","-6,4023",,Plano\n'
    table = read(content.encode("latin-1"))
    assert (table.points, table["CLAS"]) == ([[-50.347, -6.4023]], ["Pétrico"])


LOGS = """,Bore,RefElev,FromDepth,ToDepth,Lith,Easting,Northing
0,A,100.0,1.0,5.0,None,10,20
1,A,100.0,0.0,1.0,CLAY,10,20
2,B,None,0.0,2.0,SAND,30,40
"""


def test_intervals_become_points_below_the_collar(read):
    table = read(LOGS, step=2)
    assert table.points == [[10, 20, 98], [10, 20, 96], [10, 20, 99.5], [30, 40, 99]]
    assert table["Lith"] == ["None", "None", "CLAY", "SAND"]
    assert "Estimated the height of 1 collar" in table.warnings
    assert [z for *_, z in read(LOGS, step=0, heights="depth").points] == [-3, -0.5, -1]
    assert read(LOGS, heights="none").points == [[10, 20], [10, 20], [30, 40]]
    assert "at most 2 apart, which is the STEP" in read(LOGS).infos


def test_intervals_may_be_heights(read):
    table = read("x,y,z,top,base\n1,2,50,40,36\n", from_field="top", to_field="base", step=2)
    assert table.points == [[1, 2, 39], [1, 2, 37]]


@given(
    st.lists(st.tuples(st.integers(0, 500), st.integers(1, 300)), min_size=1, max_size=8),
    st.floats(0.2, 40),
)
def test_points_cover_each_interval_evenly(read, intervals, step):
    rows = (f"1,2,{i},7,{a / 10},{(a + b) / 10}\n" for i, (a, b) in enumerate(intervals))
    table = read("x,y,id,collar,from,to\n" + "".join(rows), step=step)
    for row, (start, length) in enumerate(intervals):
        depths = [7 - p[2] for p, own in zip(table.points, table["id"]) if own == row]
        part = length / 10 / len(depths)
        assert part <= step * (1 + 1e-6)
        assert depths == pytest.approx([start / 10 + (k + 0.5) * part for k in range(len(depths))])


LABELS = st.text("abcXYZéß岩 ,;|\t\"'<&=.#", max_size=8).map(lambda text: f"R{text}k")
CENTIMETRES = st.integers(-(10**9), 10**9)


@settings(max_examples=150)
@given(
    rows=st.lists(st.tuples(CENTIMETRES, CENTIMETRES, LABELS), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t| "),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "'")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Survey, 2021; draft\n\n"]),
    order=st.permutations(range(3)),
)
def test_any_dialect_gives_back_what_was_written(
    read, rows, separator, marks, encoding, ending, title, order
):
    def written(value):
        return f"{value / 100:,.2f}".translate({ord("."): marks[0], ord(","): marks[1]})

    if separator == " ":
        rows = [(x, y, label.replace("\t", " ")) for x, y, label in rows]
    text = io.StringIO()
    cells = [("East", "North", "Rock"), *((written(x), written(y), label) for x, y, label in rows)]
    writer = csv.writer(text, delimiter=separator, lineterminator=ending)
    writer.writerows([row[at] for at in order] for row in cells)
    table = read((title + text.getvalue()).encode(encoding))
    assert table.points == [[x / 100, y / 100] for x, y, _ in rows]
    assert table["Rock"] == [label for *_, label in rows]


@settings(max_examples=200)
@given(st.lists(st.text("12.,-\n", max_size=6), max_size=3))
def test_judging_a_column_at_once_agrees_with_judging_each_cell(cells):
    plainly = {mark for mark in MARKS if all(NUMBER[mark].fullmatch(cell) for cell in cells)}
    assert fitting_marks(cells, MARKS) == plainly


PIECES = [*',;\t "\n\r.-#°N\0é', "x", "y", "lon", "lat", "from", "to", "1", "25", "1e999", "NA"]


@settings(max_examples=300)
@given(
    st.sampled_from(["", "x,y,z\n", "lon;lat\n", "x y from to\n", "t\n2\nx\ny\n", "wkt,a\n"]),
    st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
    st.binary(max_size=3),
)
def test_nonsense_gives_points_or_a_message(read, header, text, tail):
    with contextlib.suppress(CatfieldError):
        table = read((header + text).encode() + tail)
        assert all(abs(value) < float("inf") for point in table.points for value in point)
        assert {len(table[name]) for name in table.names} == {len(table.points)}


def test_reading_can_be_cancelled(tmp_path):
    class Stop(Feedback):
        def cancelled(self):
            return True

    (tmp_path / "a.csv").write_text(CLEAN, encoding="utf-8")
    with pytest.raises(Cancelled):
        read_points(tmp_path / "a.csv", TableOptions(), StandaloneGis(), Stop())
