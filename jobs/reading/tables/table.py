"""A sheet as named columns that can be given their types, whether or not it has coordinates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.base.feedback import Feedback
from .body import Body, read_body
from .columns import Typist
from .options import TableOptions
from .sheet import Sheet


def named_columns(sheet: Sheet, options: TableOptions, feedback: Feedback) -> Body:
    """Return the cells under a sheet's header, without comments and totals."""
    body = read_body(sheet, options, feedback)
    body.drop_remarks(feedback)
    return body


def typed_by(
    body: Body, keys: Sequence[int], cure: str, options: TableOptions, feedback: Feedback
) -> Typist:
    """Leave out the rows without numbers in the columns ``keys``, and return the rest's reader.

    Units, notes and repeated headers must go first, or they would turn numbers into text.
    """
    usable = np.logical_and.reduce([body.has_digits(at, feedback) for at in keys])
    body.drop(~usable | body.repeats_header(keys[0]), without_numbers(body, keys), cure, feedback)
    return Typist(body, options, keys, feedback)


def without_numbers(body: Body, keys: Sequence[int]) -> str:
    """Return why rows are left out, for a message."""
    return f"without numbers in {' and '.join(body.names[at] for at in keys)}"
