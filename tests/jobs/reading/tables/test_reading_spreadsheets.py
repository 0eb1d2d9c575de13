"""XLSX and ODS, with what Excel and LibreOffice put in them."""

import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from spreadsheets import ods_row, write_ods, write_xlsx, xlsx_rows
from table_reading import Read

from catfield.core import CatfieldError

HEADER = ["x", "y", "Rock"]


@pytest.fixture(scope="module", params=["xlsx", "ods"])
def write(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / f"table.{request.param}"
    if request.param == "xlsx":
        return lambda rows: write_xlsx(path, {"Samples": xlsx_rows(rows)})
    return lambda rows: write_ods(path, "".join(map(ods_row, rows)))


COORDINATE = st.floats(-1e8, 1e8)
LABEL = st.text("aZé岩 <&\"'=,.", max_size=6).map(lambda text: f"={text}k")


@given(st.lists(st.tuples(COORDINATE, COORDINATE, LABEL), min_size=1, max_size=5))
def test_stored_values_come_back_exactly(write, rows):
    table = Read(write([["Survey"], [], *([None, *row] for row in [HEADER, *rows])]))
    assert table.points == [[x, y] for x, y, _ in rows]
    assert (table.names, table["Rock"]) == (HEADER, [label for *_, label in rows])
    assert "Header: row 3" in table.infos


def test_the_decimal_mark_concerns_only_numbers_typed_as_text(write):
    path = write([HEADER, [2.386, 3.077, 1], ["1,5", " 2 ", 2.0]])
    for options in ({}, {"decimal": ","}):
        assert Read(path, **options).points == [[2.386, 3.077], [1.5, 2]]
    assert Read(path).table.columns["Rock"].kind is int


def test_the_sheet_is_found_or_chosen(tmp_path):
    sheets = {"Notes": [["Read me"]], "Old": [HEADER, [0, 0, "a"]]}
    sheets |= {"2021": [HEADER, [1, 1, "b"]], "2022": [HEADER, [2, 2, "c"]]}
    xml = {name: xlsx_rows(rows) for name, rows in sheets.items()}
    path = write_xlsx(tmp_path / "misnamed.csv", xml, hidden=["Old"])
    assert Read(path)["Rock"] == ["b"]
    assert "Not read: “Notes”, “Old”, “2022”" in Read(path).warnings
    assert [Read(path, sheet=sheet)["Rock"] for sheet in (2022, "old", 3)] == [["c"], ["a"], ["b"]]
    with pytest.raises(CatfieldError, match="no sheet “2023”"):
        Read(path, sheet="2023")


def test_excel_cells(tmp_path):
    cells = [
        b't="s"><v>0</v>',
        None,
        b't="str"><f>A1</f><v>Sand_x000A_stone</v>',
        b't="e"><f>1/0</f><v>#DIV/0!</v>',
        b"><f>A1</f>",
        b't="b"><v>1</v>',
        b's="1"><v>44265</v>',
        b's="2"><v>3</v>',
    ]
    rows = xlsx_rows([HEADER, *([1, 2, cell] for cell in cells)])
    path = write_xlsx(
        tmp_path / "a.xlsx",
        {"A": rows + '<mergeCells><mergeCell ref="C2:C3"/></mergeCells>'},
        strings="<si><r><t>花</t></r><r><t>崗岩</t></r><rPh><t>カコウガン</t></rPh></si>",
        styles='<numFmts><numFmt numFmtId="164" formatCode="0 &quot;m&quot;"/></numFmts>'
        '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>'
        '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs>',
    )
    table = Read(path)
    assert table["Rock"] == [
        "花崗岩",
        "花崗岩",
        "Sand\nstone",
        None,
        None,
        "TRUE",
        "2021-03-10",
        "3",
    ]
    assert "#DIV/0! in row 5, no result in row 6" in table.warnings


def test_libreoffice_cells(tmp_path):
    twice = b'<table:table-cell table:number-columns-repeated="2" office:value-type="float" '
    merged = (
        b'<table:table-cell table:number-rows-spanned="2" office:value-type="string">'
        b"<office:annotation><text:p>Check</text:p></office:annotation>"
        b"<text:p>Red<text:s/><text:span>marl</text:span></text:p></table:table-cell>"
    )
    failed = (
        b'<table:table-cell table:formula="of:=1/0"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    blanks = b'<table:table-cell table:number-columns-repeated="16000"/>'
    rows = [
        ods_row([*HEADER, blanks]),
        ods_row([twice + b'office:value="5"/>', merged]),
        ods_row([1, 2, b"<table:covered-table-cell/>"]),
        ods_row([3, 4, "Clay"], repeated=2),
        ods_row([blanks], repeated=1_000_000),
        ods_row([6, 7, failed]),
    ]
    table = Read(write_ods(tmp_path / "a.ods", "".join(rows)))
    assert table.points == [[5, 5], [1, 2], [3, 4], [3, 4], [6, 7]]
    assert table["Rock"] == ["Red marl", "Red marl", "Clay", "Clay", None]
    assert "#DIV/0! in row 1000006" in table.warnings


def test_broken_and_vast_files_are_refused(tmp_path):
    path, header = tmp_path / "a.ods", ods_row(HEADER)
    with pytest.raises(CatfieldError, match="more than 100,000,000 cells"):
        Read(write_ods(path, header + ods_row([1, 2, "a"], repeated=10**9)))
    with pytest.raises(CatfieldError, match="declares a document type"):
        Read(write_ods(path, header, prologue='<!DOCTYPE a [<!ENTITY b "c">]>'))
    path.write_bytes(write_ods(path, header).read_bytes()[:-30])
    with pytest.raises(CatfieldError, match="is damaged"):
        Read(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("samples.csv", "x,y")
    with pytest.raises(CatfieldError, match="Unpack it"):
        Read(path)
    with pytest.raises(CatfieldError, match="cannot be read"):
        Read(tmp_path / "absent.csv")
