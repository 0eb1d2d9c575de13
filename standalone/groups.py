"""The keyword ``groups``, in each of the forms that Python gives a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas

from ..core import CatfieldError, Feedback
from ..jobs.reading.boreholes.sources.files import is_table_file
from ..jobs.reading.group_table import GroupTable
from .frames import plain_columns
from .layers import as_path
from .vector_files import read_frame, read_xls


def read_groups(source: Any, feedback: Feedback) -> GroupTable:
    """Read a file, a frame, or a mapping from labels to groups or from groups to their labels."""
    name = "GROUPS"
    if isinstance(source, (Mapping, pandas.Series)):
        rows: list[tuple[object, object]] = []
        for key, value in source.items():
            listing = pandas.api.types.is_list_like(value)
            rows += [(label, key) for label in value] if listing else [(key, value)]
        return GroupTable(name, rows, is_pairs=True)
    if (path := as_path(source)) is not None:
        if is_table_file(path) or not path.exists():
            return GroupTable.of_file(path, feedback, read_xls)
        name, source = path.name, read_frame(path)
    if not isinstance(source, pandas.DataFrame):
        raise CatfieldError(
            f"groups is a {type(source).__name__}. Give a file's path, a frame or a dictionary."
        )
    return GroupTable.of_columns(name, plain_columns(source))
