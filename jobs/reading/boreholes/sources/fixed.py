"""A table in a format that fixes its columns, so that none is guessed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback
from ...tables.body import Body
from ...tables.header import column_names
from ...tables.sheet import StoredNumber
from ..options import BoreholeOptions, require_few_rows
from ..table import About, LogTable

_FIXED = {
    "hole": "HOLE_FIELD",
    "x": "X_FIELD",
    "y": "Y_FIELD",
    "longitude": "X_FIELD",
    "latitude": "Y_FIELD",
    "z": "COLLAR_FIELD",
    "top_z": "Z_FIELD",
    "top": "FROM_FIELD",
    "base": "TO_FIELD",
    "top_elevation": "FROM_FIELD",
    "base_elevation": "TO_FIELD",
    "total_depth": "TOTAL_DEPTH_FIELD",
}


def fixed_table(
    name: str,
    columns: Mapping[str, list[str]],
    lines: Sequence[int],
    units: dict[str, str],
    options: BoreholeOptions,
    feedback: Feedback,
) -> LogTable:
    """Return the rows on some ``lines`` of a file. Columns named as in ``_FIXED`` play that part.

    So ``z`` is the collar's height, and ``top_z`` is the row's own at its top.
    """
    if not len(lines):
        raise CatfieldError("There are no rows under the header. Check that the file is whole.")
    require_few_rows(len(lines), name)
    about = About(name, feedback)
    names = column_names(list(columns), len(columns), about)
    body = Body(names, list(names), list(columns.values()), np.array(lines), " ")
    known = {_FIXED[own]: own for own in names if own in _FIXED}
    known |= {"COLLAR_FIELD": "top_z"} if "top_z" in names else {}  # for the heights' unit
    known["DEPTHS"] = "heights" if "top_elevation" in names else "depths"
    return LogTable(name, body, options.for_table(logs=True), about, units=units, known=known)


def written(values: Iterable[float]) -> list[str]:
    """Return numbers as cells, which are empty for NaN."""
    return [StoredNumber.of(f"{own:.6f}") if np.isfinite(own) else "" for own in values]
