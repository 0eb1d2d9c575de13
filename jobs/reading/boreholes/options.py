"""The options that override the guesses of the reader of boreholes, and its limits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

from ....core.base.checks import require_choice
from ....core.base.errors import CatfieldError
from ...space.gis import Crs
from ..tables.options import TableOptions

MAX_ROWS = 2_000_000  # of one table
MAX_BYTES = 300_000_000  # of one file

DIPS = ("negative", "positive", "down", "from_vertical")
DEPTHS = ("depths", "heights", "below_datum")
HEIGHT_UNITS = ("m", "ft")


@dataclass(frozen=True)
class BoreholeOptions:
    """The parameters of ``readboreholes``, which docs/rules/logs.md explains. None: guess."""

    crs: Crs | None = None
    step: float | None = None
    hole_field: str | int | Sequence[object] | None = None
    from_field: str | int | None = None
    to_field: str | int | None = None
    thickness_field: str | int | None = None
    z_field: str | int | None = None
    formation_fields: str | Sequence[object] | None = None
    depths: str | None = None
    depth_unit: str | None = None
    x_field: str | int | None = None
    y_field: str | int | None = None
    collar_field: str | int | None = None
    total_depth_field: str | int | None = None
    height_unit: str | None = None
    drape: bool = False
    survey_depth_field: str | int | None = None
    azimuth_field: str | int | None = None
    dip_field: str | int | None = None
    dips: str | None = None
    sheet: str | int | None = None
    collar_sheet: str | int | None = None
    survey_sheet: str | int | None = None
    header_row: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    missing: str | Sequence[object] | None = None
    text_fields: str | Sequence[object] | None = None
    hemispheres: str | None = None
    axis_order: str | None = None
    with_observations: bool = False

    def __post_init__(self) -> None:
        for name, choices in (("dips", DIPS), ("depths", DEPTHS), ("height_unit", HEIGHT_UNITS)):
            if getattr(self, name) is not None:
                require_choice(name.upper(), getattr(self, name), choices)
        if self.z_field is not None and (self.from_field, self.to_field) != (None, None):
            raise CatfieldError(
                "`Z_FIELD` is set together with `FROM_FIELD` or `TO_FIELD`. Clear `Z_FIELD`; a "
                "hole's height is `COLLAR_FIELD`."
            )
        self.for_table(logs=True)  # which checks the options that all tables have

    def for_table(self, *, logs: bool) -> TableOptions:
        """Return the options of one table. The header's row and the text columns are the logs'."""
        names = {each.name for each in fields(TableOptions)} & {each.name for each in fields(self)}
        own = set() if logs else {"header_row", "text_fields"}
        return TableOptions(**{name: getattr(self, name) for name in names - own})


def require_few_rows(count: int, title: str) -> None:
    """Refuse a table that is past the limit."""
    if count > MAX_ROWS:
        raise CatfieldError(
            f"{title} has {count:,} rows, and the limit is {MAX_ROWS:,}. Read a part of the holes "
            "at a time."
        )
