"""The hydraulic conductivity of each class, from a table of the user's."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.labels import NUMBER, Matcher, clean_label
from ...reading.tables.body import read_body
from ...reading.tables.columns import Typist
from ...reading.tables.formats.files import read_sheet
from ...reading.tables.options import TableOptions
from ...storage.rasters.legend import Legend

Columns = Mapping[str, Sequence[object]]
"""A table's values by the names of its columns."""

# MODFLOW's arrays, and the names by which a column is taken for each.
_NAMES = {
    "K": ("k", "kh", "kx", "kxx", "k11", "hk", "conductivity", "hydraulicconductivity"),
    "K22": ("ky", "kyy", "k22"),
    "K33": ("kv", "kz", "kzz", "k33", "vk"),
}


def read_columns(path: Path, feedback: Feedback) -> Columns:
    """Return the columns of a text file or a spreadsheet."""
    options = TableOptions()
    body = read_body(read_sheet(path, options, feedback), options, feedback)
    typed = Typist(body, options, (), feedback).columns()
    return {name: column.values.tolist() for name, column in typed.items()}


def conductivities(
    table: Columns, legend: Legend, feedback: Feedback, cure: str = ""
) -> dict[str, Floats]:
    """Return a value ``(K,)`` for each class, by the name of MODFLOW's array.

    The ``cure`` is added to the error about a missing row.
    """
    columns = {}
    for array, names in _NAMES.items():
        found = [name for name in table if _bare(name) in names]
        if len(found) > 1:
            raise CatfieldError(
                f"`CONDUCTIVITIES` has several columns that could be {array}: {listed(found)}. "
                "Rename or remove all but one."
            )
        if found:
            columns[array] = found[0]
    if "K" not in columns:
        raise CatfieldError(
            f"`CONDUCTIVITIES` has no column of conductivities among {listed(list(table), 12)}. "
            "Name the horizontal one k and, if there is a vertical one, name that kv."
        )
    key, rows = _rows_of_classes(table, set(columns.values()), legend, cure)
    taken = ", ".join(f"{array} from {name}" for array, name in columns.items())
    feedback.info(f"Conductivities by the column {key}: {taken}.")
    return {
        array: np.array([_value(table[name], rows[label], name, label) for label in legend.labels])
        for array, name in columns.items()
    }


def _bare(name: str) -> str:
    """Return a column's name without its unit, its case and its punctuation.

    >>> _bare("K_h (m/d)"), _bare("Hydraulic conductivity [m/s]")
    ('kh', 'hydraulicconductivity')
    """
    return re.sub(r"[(\[].*|[\W_]", "", name.casefold())


def _rows_of_classes(
    table: Columns, taken: set[str], legend: Legend, cure: str
) -> tuple[str, dict[str, list[int]]]:
    """Return the column that names most of the classes, and the rows of each class."""

    def rows_by(name: str) -> dict[str, list[int]]:
        rows = defaultdict(list)
        for row, value in enumerate(table[name]):
            rows[clean_label(value) or ""].append(row)
        matcher = Matcher(rows)
        return {label: matcher.get(label) or [] for label in legend.labels}

    found = {name: rows_by(name) for name in table if name not in taken}
    # A column of row numbers names numbered classes just as well, so "class" wins a tie.
    key = max(
        found,
        key=lambda name: (sum(map(bool, found[name].values())), _bare(name) in ("class", "code")),
        default="",
    )
    if missing := [f"“{label}”" for label in legend.labels if not (key and found[key][label])]:
        raise CatfieldError(
            f"`CONDUCTIVITIES` has no row for {listed(missing, 12)}. Give it a column that holds "
            f"the model's labels, with a row for every class. {cure}".rstrip()
        )
    return key, found[key]


def _value(column: Sequence[object], rows: list[int], name: str, label: str) -> float:
    texts = sorted({clean_label(column[row]) or "" for row in rows})
    if len(texts) > 1:
        raise CatfieldError(
            f"`CONDUCTIVITIES` gives “{label}” several values of {name}: {listed(texts)}. Keep one "
            "row for each class."
        )
    value = float(texts[0]) if NUMBER.fullmatch(texts[0]) else math.nan
    if not 0 < value < math.inf:
        raise CatfieldError(
            f"In `CONDUCTIVITIES`, {name} of “{label}” is “{texts[0]}”. Give a number above 0, "
            "with a point as the decimal mark."
        )
    return value
