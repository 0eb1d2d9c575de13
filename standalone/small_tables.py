"""The keywords ``groups``, ``rules`` and ``colours``, in each form that Python gives a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas

from ..core import CatfieldError, Feedback
from ..jobs.reading.boreholes.sources.files import is_table_file
from ..jobs.reading.group_table import GroupTable
from ..jobs.reading.tables.small import Kind
from .formats.frames import plain_columns
from .formats.vector_files import read_frame, read_xls
from .layers import as_path


def read_groups(source: Any, feedback: Feedback) -> GroupTable:
    """Read a file, a frame, or a mapping from labels to groups or from groups to their labels."""
    if not isinstance(source, (Mapping, pandas.Series)):
        return read_small_table(GroupTable, source, feedback)
    rows: list[tuple[object, object]] = []
    for key, value in source.items():
        listing = pandas.api.types.is_list_like(value)
        rows += [(label, key) for label in value] if listing else [(key, value)]
    return GroupTable(GroupTable.PARAMETER, rows, is_pairs=True)


def read_small_table(kind: type[Kind], source: Any, feedback: Feedback) -> Kind:
    """Read a file, a frame, or a mapping, each of whose items is a row."""
    name = kind.PARAMETER
    if isinstance(source, (Mapping, pandas.Series)):
        return kind(name, list(source.items()))
    if (path := as_path(source)) is not None:
        if is_table_file(path) or not path.exists():
            return kind.of_file(path, feedback, read_xls)
        name, source = path.name, read_frame(path)
    if not isinstance(source, pandas.DataFrame):
        raise CatfieldError(
            f"{name.lower()} is a {type(source).__name__}. Give a file's path, or a frame."
        )
    return kind.of_columns(name, plain_columns(source))
