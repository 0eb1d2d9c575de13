"""R's tables, KML and GPX, and workbooks whose parts have other names."""

import zipfile

import pytest
from spreadsheets import write_xlsx, xlsx_rows
from table_reading import Read

from catfield.core import CatfieldError

POINTS = [[10, 20], [30, 40]]
KML = """<?xml version="1.0"?><!-- made up --><kml><Document><name>Survey</name>
<Folder><name>a</name><Placemark><name>1</name><Point><coordinates>10, 20</coordinates></Point>
<ExtendedData><Data name="soil"><value>clay</value></Data></ExtendedData></Placemark></Folder>
<Folder><name>b</name><Placemark><ExtendedData><SchemaData><SimpleData name="soil">sand</SimpleData>
</SchemaData></ExtendedData><Point><coordinates>30,40</coordinates></Point></Placemark>
<Placemark><name>road</name><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>
</Folder></Document></kml>"""


@pytest.mark.parametrize(
    "content",
    [
        '"soil" "x" "y"\n"a" "clay" 10 20\n"b" "sand" 30 40\n',
        '"x";"y";"soil"\n"7";10;20;"clay"\n"3";30;40;"sand"\n',
        "x\ty\tsoil\n1\t10\t20\tclay\n2\t30\t40\tsand\n",
        "soil x y\n4 clay 10 20\n9 sand 30 40\n",
        '"","x","y","soil"\n"1",10,20,"clay"\n"2",30,40,"sand"\n',
    ],
)
def test_row_names(read, content):
    table = read(content)
    assert (table.points, table["soil"]) == (POINTS, ["clay", "sand"])


def test_a_last_cell_too_many_is_no_row_name(read):
    with pytest.raises(CatfieldError, match="has 4 cells"):
        read("id,x,y\n1,10,20,5\n2,30,40,6\n")


@pytest.mark.parametrize("separator", ",; \t")
def test_only_a_bare_na_among_quoted_text_is_missing(read, separator):
    content = '"x","y","soil"\n1,2,NA\n1,3,"NA"\n1,4,"a,NA,b"\n'.replace(",", separator)
    assert read(content)["soil"] == [None, "NA", separator.join(["a", "NA", "b"])]


def test_kml_and_kmz(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    for table in (read(KML), Read(tmp_path / "a.kmz")):
        assert (table.points, table["soil"], table["folder"]) == (POINTS, ["clay", "sand"], [*"ab"])
        assert "Left out 1 row" in table.warnings
    assert read(KML, sheet="a").points == POINTS[:1]


def test_a_gpx_track(read):
    track = '<gpx><trk><trkseg><trkpt lat="20" lon="10"/><trkpt lat="40" lon="30"/></trkseg></trk>'
    assert read(f"{track}</gpx>").points == POINTS
    with pytest.raises(CatfieldError, match="holds no points"):
        read("<gpx></gpx>")
    with pytest.raises(CatfieldError, match="is damaged"):
        read(track)


@pytest.mark.parametrize(
    "rename",
    [
        str.upper,
        lambda name: name.replace("/", "\\"),
        lambda name: f"/{name}",
        lambda name: name.replace("workbook", "book 2"),
    ],
)
def test_a_workbook_is_followed_through_its_relationships(tmp_path, rename):
    usual = write_xlsx(tmp_path / "a.xlsx", {"Samples": xlsx_rows([["x", "y"], *POINTS])})
    target = rename("xl/workbook.xml").replace(" ", "%20")
    link = f'<Relationship Id="a" Type="relationships/officeDocument" Target="{target}"/>'
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as archive:
        archive.writestr(rename("_rels/.rels"), f"<Relationships>{link}</Relationships>")
        for name in source.namelist():
            archive.writestr(rename(name), source.read(name))
    assert Read(tmp_path / "b.xlsx").points == POINTS


def test_a_sheet_of_logs_beside_the_collars_is_named(tmp_path):
    sheets = {"Logs": [["hole", "from", "to"], ["A", 0, 2]], "Collars": [["x", "y"], *POINTS]}
    path = write_xlsx(tmp_path / "a.xlsx", {name: xlsx_rows(rows) for name, rows in sheets.items()})
    assert "“Logs” holds intervals" in Read(path).warnings
