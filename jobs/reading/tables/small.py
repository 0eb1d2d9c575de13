"""A small table of text that a person keeps in a spreadsheet: groups, rules or colours."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, TypeVar

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from .formats.files import open_sheets
from .formats.xls import XlsReader
from .options import TableOptions

_SEPARATORS = ("tab", "semicolon", "bar", "comma")  # where two fit as well, the first wins
_MAX_BYTES = 20_000_000

Kind = TypeVar("Kind", bound="SmallTable")


@dataclass(frozen=True)
class SmallTable:
    """Rows of cells. A subclass names its ``PARAMETER``, and the ``SHEET`` that it looks for."""

    name: str
    rows: Sequence[Sequence[object]]

    PARAMETER: ClassVar[str]
    SHEET: ClassVar[re.Pattern[str]]

    @classmethod
    def of_columns(cls: type[Kind], name: str, columns: Mapping[str, Sequence[object]]) -> Kind:
        """Return the table of a layer's or a frame's columns."""
        return cls(name, [list(columns), *zip(*columns.values())])

    @classmethod
    def of_file(
        cls: type[Kind], path: Path, feedback: Feedback, read_xls: XlsReader | None
    ) -> Kind:
        """Read a text file, or the sheet of a workbook that is named for this, else its first."""
        if path.is_file() and path.stat().st_size > _MAX_BYTES:
            raise CatfieldError(
                f"{path.name} has over {_MAX_BYTES // 10**6} MB, which is too much for "
                f"`{cls.PARAMETER}`. Give a table with one row for each label."
            )
        options = TableOptions(separator=_separator(path, read_xls))
        with open_sheets(path, options, feedback, read_xls) as sheets:
            ranked = sorted(sheets, key=lambda s: (not s.visible, not cls.SHEET.search(s.name)))
            if len(ranked) > 1:
                feedback.info(f"`{cls.PARAMETER}` is read from the sheet “{ranked[0].name}”.")
            return cls(path.name, ranked[0].read().rows if ranked else [])


def _separator(path: Path, read_xls: XlsReader | None) -> str | None:
    """Return the sign that cuts most rows of a text file alike, or None to have it guessed.

    The guess looks for columns of numbers, and would find them within "Sand 0.06 to 2 mm".
    """
    shares = dict.fromkeys(_SEPARATORS, 0.0)
    for name in _SEPARATORS:
        options = TableOptions(separator=name)
        with suppress(CatfieldError), open_sheets(path, options, Feedback(), read_xls) as sheets:
            if len(sheets) != 1 or sheets[0].name:
                return None
            rows = [row for row in sheets[0].read().rows if any(row)]
            widths = Counter(len(row) for row in rows if len(row) > 1)
            shares[name] = max(widths.values(), default=0) / max(1, len(rows))
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] >= 0.5 else None
