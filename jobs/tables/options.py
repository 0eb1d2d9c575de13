"""The options that override the reader's guesses."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...core.base.checks import require_choice, require_count, require_number
from ...core.base.errors import CatfieldError
from ..space.gis import Crs

HEIGHTS = ("auto", "depth", "none")


@dataclass(frozen=True)
class TableOptions:
    """The parameters of ``readtable``, which docs/tables.md explains. None means "guess"."""

    crs: Crs | None = None
    x_field: str | int | None = None
    y_field: str | int | None = None
    z_field: str | int | None = None
    missing: str | Sequence[object] | None = None
    text_fields: str | Sequence[object] | None = None
    sheet: str | int | None = None
    header_row: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    heights: str = "auto"
    from_field: str | int | None = None
    to_field: str | int | None = None
    collar_field: str | int | None = None
    step: float | None = None

    def __post_init__(self) -> None:
        require_choice("HEIGHTS", self.heights, HEIGHTS)
        if self.decimal not in (None, ".", ","):
            raise CatfieldError(f"DECIMAL is {self.decimal!r}. Give '.' or ','.")
        if self.header_row is not None:
            require_count("HEADER_ROW", self.header_row, 0)
        if self.step is not None:
            require_number("STEP", self.step, 0)
        for names, one, other in (
            ("X_FIELD and Y_FIELD", self.x_field, self.y_field),
            ("FROM_FIELD and TO_FIELD", self.from_field, self.to_field),
        ):
            if (one is None) != (other is None):
                raise CatfieldError(f"Only one of {names} is set. Give both, or neither.")


def words(value: str | Sequence[object] | None) -> list[str]:
    """Return the items of a list, or of text with commas or else semicolons between them.

    >>> words("NA, -999"), words("n.d.; -9,9"), words([-999]), words(None)
    (['NA', '-999'], ['n.d.', '-9,9'], ['-999'], [])
    """
    if isinstance(value, str):
        value = re.split(";" if ";" in value else ",", value)
    return [word for item in value or () if (word := str(item).strip())]
