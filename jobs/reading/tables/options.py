"""The options that override the reader's guesses."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ....core.base.checks import require_choice, require_count, require_number
from ....core.base.errors import CatfieldError
from ...space.gis import Crs

HEIGHTS = ("auto", "depth", "none")
DEPTH_UNITS = ("m", "cm", "mm", "ft", "in")
AXIS_ORDERS = ("xy", "yx")


@dataclass(frozen=True)
class TableOptions:
    """The parameters of ``readtable``, which docs/rules/tables.md explains. None means "guess"."""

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
    depth_unit: str | None = None
    hemispheres: str | None = None
    axis_order: str | None = None

    def __post_init__(self) -> None:
        require_choice("HEIGHTS", self.heights, HEIGHTS)
        if self.decimal not in (None, ".", ","):
            raise CatfieldError(f"`DECIMAL` is {self.decimal!r}. Give '.' or ','.")
        if self.header_row is not None:
            require_count("HEADER_ROW", self.header_row, 0)
        if self.step is not None:
            require_number("STEP", self.step, 0)
        if self.depth_unit is not None:
            require_choice("DEPTH_UNIT", self.depth_unit, DEPTH_UNITS)
        if self.axis_order is not None:
            require_choice("AXIS_ORDER", self.axis_order, AXIS_ORDERS)
        if not re.fullmatch("[NS]?[EW]?|[EW][NS]", self._sides()):
            raise CatfieldError(
                f"`HEMISPHERES` is “{self.hemispheres}”. Give N or S, E or W, or both, as in SW."
            )
        if (self.x_field is None) != (self.y_field is None):
            raise CatfieldError(
                "Only one of `X_FIELD` and `Y_FIELD` is set. Give both, or neither."
            )

    def side(self, axis: int) -> int:
        """Return the sign that ``hemispheres`` gives longitude (axis 0) or latitude, or else 0."""
        plus, minus = ("EW", "NS")[axis]
        return (plus in self._sides()) - (minus in self._sides())

    def _sides(self) -> str:
        return re.sub(r"[\s,;]", "", str(self.hemispheres or "")).upper()


def words(value: str | Sequence[object] | None) -> list[str]:
    """Return the items of a list, or of text with commas or else semicolons between them.

    >>> words("NA, -999"), words("n.d.; -9,9"), words([-999]), words(None)
    (['NA', '-999'], ['n.d.', '-9,9'], ['-999'], [])
    """
    if isinstance(value, str):
        value = re.split(";" if ";" in value else ",", value)
    return [word for item in value or () if (word := str(item).strip())]
