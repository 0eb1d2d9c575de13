"""The sheets of an Excel 97–2003 workbook, which a door's own libraries open."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Optional

from .....core.base.errors import CatfieldError
from ..sheet import Listed, Sheet, StoredNumber

XlsReader = Callable[[Path], Optional[Mapping[str, Iterable[Sequence[object]]]]]
"""Returns each sheet's rows by its name, with None for an empty cell; or None if it cannot."""

GDAL_OPTIONS = {"OGR_XLS_HEADERS": "DISABLE", "OGR_XLS_FIELD_TYPES": "STRING"}
"""With these, GDAL gives every row as it stands, and guesses neither a header nor types."""

# A stored number as GDAL prints it. Text such as 07 or 2.10 is never printed so.
_PRINTED = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*[1-9])?(?:e[-+][0-9]{2})?")


def xls_sheets(path: Path, read_xls: XlsReader | None) -> list[Listed]:
    """List the workbook's sheets."""
    sheets = read_xls(path) if read_xls else None
    if not (sheets and any(sheets.values())):  # without its XLS driver, GDAL may find no rows
        raise CatfieldError(
            f"{path.name} is an old .xls workbook that the libraries here cannot open, or has a "
            "password. Save it as .xlsx or CSV, without a password."
        )
    return [Listed(name, True, partial(_sheet, rows)) for name, rows in sheets.items()]


def _sheet(rows: Iterable[Sequence[object]]) -> Sheet:
    sheet = Sheet()
    for number, row in enumerate(rows, 1):
        cells = ("" if value is None else str(value).strip() for value in row)
        sheet.add(
            number, [StoredNumber.of(cell) if _PRINTED.fullmatch(cell) else cell for cell in cells]
        )
    return sheet
