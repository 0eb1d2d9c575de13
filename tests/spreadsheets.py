"""Small XLSX and ODS files, written out part by part as the two standards describe them."""

import zipfile
from html import escape

_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx_rows(rows):
    """Return a sheet's XML. A cell is a number, text, None, or bytes for its XML after <c r=""."""

    def cell(reference, value):
        if isinstance(value, bytes):
            return f'<c r="{reference}" {value.decode()}</c>'
        if isinstance(value, str):
            return f'<c r="{reference}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return "" if value is None else f'<c r="{reference}"><v>{value!r}</v></c>'

    lines = (
        f'<row r="{r}">{"".join(cell(chr(65 + c) + str(r), v) for c, v in enumerate(row))}</row>'
        for r, row in enumerate(rows, 1)
    )
    return f"<sheetData>{''.join(lines)}</sheetData>"


def write_xlsx(path, sheets, hidden=(), strings="", styles=""):
    """Write sheets of XML, by name."""
    listed = links = ""
    with zipfile.ZipFile(path, "w") as archive:
        for at, (name, xml) in enumerate(sheets.items()):
            state = "hidden" if name in hidden else "visible"
            listed += f'<sheet name="{name}" sheetId="9{at}" state="{state}" r:id="r{at}"/>'
            links += f'<Relationship Id="r{at}" Type="{_LINK}/worksheet" Target="w/{at}.xml"/>'
            archive.writestr(f"xl/w/{at}.xml", f"<worksheet>{xml}</worksheet>")
        for kind, xml in (("sharedStrings", strings), ("styles", styles)):
            links += f'<Relationship Id="{kind}" Type="{_LINK}/{kind}" Target="/xl/{kind}.xml"/>'
            archive.writestr(f"xl/{kind}.xml", f"<root>{xml}</root>")
        archive.writestr("xl/workbook.xml", f'<workbook xmlns:r="{_LINK}">{listed}</workbook>')
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
    return path


def ods_row(row, repeated=1):
    """Return a row's XML. A cell is a number, text, None, or bytes for its whole XML."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, str):
            kind, shown = 'office:value-type="string"', escape(value)
        else:
            kind, shown = f'office:value-type="float" office:value="{value!r}"', "rounded"
        return f"<table:table-cell {kind}><text:p>{shown}</text:p></table:table-cell>"

    cells = "".join(map(cell, row))
    return f'<table:table-row table:number-rows-repeated="{repeated}">{cells}</table:table-row>'


def write_ods(path, rows_xml, prologue=""):
    """Write one sheet."""
    with zipfile.ZipFile(path, "w") as archive:
        table = f'<table:table table:name="Samples">{rows_xml}</table:table>'
        archive.writestr("content.xml", f"{prologue}<office:document>{table}</office:document>")
    return path
