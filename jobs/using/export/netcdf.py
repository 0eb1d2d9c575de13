"""A NetCDF file as a job describes it, for a door to write with its own library."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Union

from ....core.base.arrays import Array

Attributes = Mapping[str, Union[str, Array]]
"""Texts, and arrays ``(n,)`` of numbers whose type the file keeps."""


class Variable(NamedTuple):
    """An array. ``values`` holds all of a small one, and a large one comes in slabs."""

    name: str
    dimensions: tuple[str, ...]
    dtype: str
    attributes: Attributes
    values: Array | None = None
    nodata: float | None = None


class Slab(NamedTuple):
    """Whole rows ``(rows, x)`` on one level, for each of the large variables in turn."""

    level: int
    row: int
    values: Sequence[Array]


@dataclass(frozen=True)
class NetCdf:
    """A file in the classic format with 64-bit offsets, which every NetCDF reader opens.

    ``dimensions`` holds the sizes by name. The first is written as the unlimited one, which frees
    a variable from the format's limit of 4 GB.
    """

    dimensions: Mapping[str, int]
    attributes: Attributes
    variables: Sequence[Variable]
    slabs: Iterable[Slab]


NetCdfWriter = Callable[[Path, NetCdf], None]
"""Writes the file, or raises ``OSError``. A door hands its own to the job."""
