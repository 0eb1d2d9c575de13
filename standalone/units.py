"""``assign_units``: the algorithm ``assignunits`` as a function."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas

from ..core import CatfieldError, Feedback
from ..jobs.reading.units import assign
from ..jobs.reading.units.rules import RuleTable
from .call import Call, Output, Result
from .frames import features_of
from .layers import as_path
from .vector_files import read_frame


def assign_units(
    input: Any,
    rules: Any = None,
    *,
    fields: str | Sequence[str] = (),
    layer: str | None = None,
    feedback: Feedback | None = None,
    output: Output = None,
    output_table: Output = None,
) -> Result:
    """Turn codes and descriptions into units, as ``catfield:assignunits`` does.

    The result has ``points``, which is the input with the column ``unit``; ``table``, which serves
    as the next ``rules``; and ``assigned``, the share of the logged length that has a unit.

    Args:
        input: a vector file or a frame, such as the points of ``read_boreholes``.
        rules: a table's file, or a frame. Without them, units are proposed.
    """
    call = Call(assign_units, locals())
    frame = input if (path := as_path(input)) is None else read_frame(path, layer)
    if not isinstance(frame, pandas.DataFrame):
        raise CatfieldError(f"input is a {type(input).__name__}. Give a file's path, or a frame.")
    names = [fields] if isinstance(fields, str) else list(fields or ())
    with call.job() as job:
        made = assign.assign_units(job, features_of(frame), call.read(RuleTable, "RULES"), names)
        table, points = call.table("output_table", made.table), call.table("output", made.features)
        return call.result(points=points, table=table, assigned=made.assigned)
