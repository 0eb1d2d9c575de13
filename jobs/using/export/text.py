"""Millions of lines of text at numpy's speed.

A column takes few distinct values, so each is formatted once. Lines are then put together by
looking those texts up, side by side in an array of bytes.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import BinaryIO

import numpy as np

from ....core.base.arrays import Array, Floats, Integers

_PADDING = 0xFF  # no UTF-8 text holds this byte
_BYTES_AT_ONCE = 2**23
_STEPS = 100_000  # probabilities have five decimals

Column = tuple[Array, Integers]
"""Texts from ``texts``, and which of them each line has."""


def texts(values: Iterable[str]) -> Array:
    """Return texts, each with the separator that goes before it, as rows of padded bytes."""
    encoded = [value.encode("utf-8", "replace") for value in values]
    width = max(map(len, encoded))
    padded = b"".join(text.ljust(width, bytes([_PADDING])) for text in encoded)
    return np.frombuffer(padded, np.uint8).reshape(len(encoded), width)


def probability_column(values: Floats, separator: str, missing: str) -> Column:
    """Return probabilities as a column, with the text ``missing`` for NaN."""
    steps = np.where(np.isnan(values), -1, np.rint(values * _STEPS)).astype(np.int32)
    return _probability_texts(separator, missing), steps.ravel()


def write_lines(file: BinaryIO, columns: Sequence[Column]) -> None:
    """Write a line for each entry of the columns."""
    count = len(columns[0][1])
    step = max(1, _BYTES_AT_ONCE // sum(table.shape[1] for table, _ in columns))
    for start in range(0, count, step):
        _write(file, [table[index[start : start + step]] for table, index in columns])


def write_rows(file: BinaryIO, table: Array, index: Integers) -> None:
    """Write a line for each row of ``index (rows, columns)``, whose cells all share one table."""
    _write(file, [table[index].reshape(len(index), -1)])


def key_entry(code: int, label: str) -> str:
    """Return a code and its label on one line of ASCII. The label is a JSON string.

    >>> print(key_entry(3, 'Löss "B"'))
    3 = "L\\u00f6ss \\"B\\""
    """
    return f"{code} = {json.dumps(label)}"


def _write(file: BinaryIO, cells: Sequence[Array]) -> None:
    lines = np.hstack([*cells, np.full((len(cells[0]), 1), ord("\n"), np.uint8)])
    file.write(lines[lines != _PADDING].tobytes())


@lru_cache(maxsize=2)
def _probability_texts(separator: str, missing: str) -> Array:
    shares = (f"{step / _STEPS:.5f}".rstrip("0").rstrip(".") for step in range(_STEPS + 1))
    return texts(separator + text for text in (*shares, missing))
