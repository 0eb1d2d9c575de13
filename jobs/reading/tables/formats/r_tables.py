"""The habits of R's ``write.table`` and ``write.csv``: row names, and a bare NA for no value."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .....core.base.feedback import Feedback
from .....core.base.summary import counted
from ..names import coordinate_pairs
from ..notation import is_number
from ..sheet import Sheet

_QUOTED = r'"[^"]*"'
_BARE_WORDS = re.compile(r"\b(?:NA|NaN|Inf|TRUE|FALSE)\b|(?<=\d)[eE](?=[-+\d])")


def without_bare_na(text: str, head: Sequence[str], separator: str, feedback: Feedback) -> str:
    """Empty the cells that are NA without quotation marks, if all other text has them."""
    if "NA" not in text or not any('"' in line for line in head[1:]):
        return text
    if re.search(r"[^\W\d_]", _BARE_WORDS.sub("", re.sub(_QUOTED, "", "".join(head)))):
        return text
    inside, count = f"[^{re.escape(separator)}\r\n]", 0

    def emptied(match: re.Match[str]) -> str:
        nonlocal count
        count += match[0] == "NA"
        return '""' if match[0] == "NA" else match[0]

    text = re.sub(f"{_QUOTED}|(?<!{inside})NA(?!{inside})", emptied, text)
    if count:
        feedback.info(
            f"Missing: a bare NA in {counted(count, 'cell')}, as all text has quotation marks."
        )
    return text


def name_row_names(sheet: Sheet, head: Sequence[str], feedback: Feedback) -> None:
    """Give the first column a name, if it holds row names that the header leaves out."""
    header, rows = sheet.rows[:1], sheet.rows[1:]
    if not rows or any(len(row) != len(header[0]) + 1 for row in rows):
        return
    if len({row[0] for row in rows}) < len(rows) or any(map(is_number, header[0])):
        return
    if not any(row[-1] for row in rows):
        return  # a separator at the end of each row
    quoted = all(line.startswith('"') for line in head if line.strip())
    if quoted or _only_fits_shifted(header[0], rows):
        sheet.rows[0] = ("row_name", *header[0])
        feedback.info("The header is one name short, so each row begins with its name, as in R.")


def _only_fits_shifted(header: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Without quotation marks, the odd cell could as well be the last. The coordinates tell."""
    if not all(row[0].isdecimal() for row in rows):
        return False
    counts = [int(row[0]) for row in rows] == list(range(1, len(rows) + 1))
    for pair in coordinate_pairs(header):
        plain, shifted = (
            all(is_number(rows[0][at + shift]) for at in (pair.x, pair.y)) for shift in (0, 1)
        )
        if shifted and (not plain or (counts and len(rows) > 1 and 0 in (pair.x, pair.y))):
            return True
    return False
