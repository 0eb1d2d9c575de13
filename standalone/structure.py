"""``transiograms``: the algorithm that shows how far classes continue, as a function."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..core import Feedback
from ..core.continuity.pairs import LAGS
from ..jobs.mapping.transiograms import LagOptions, make_transiograms
from ..jobs.reading.map_options import MapOptions
from ..report.transiograms import write_transiogram_report
from .call import Call, Output, Result


def transiograms(
    input: Any,
    field: str,
    *,
    layer: str | None = None,
    directions: int = 4,
    max_lag: float | None = None,
    lags: int = LAGS,
    model: str = "exponential",
    breaks: Sequence[float] | str | None = None,
    merge_case: bool = False,
    groups: Any = None,
    gather_rare: int | None = None,
    three_d: bool = False,
    z_field: str | None = None,
    feedback: Feedback | None = None,
    output_report: Output = None,
    output_table: Output = None,
) -> Result:
    """Count and fit the transiograms of ``field``, as ``catfield:transiograms`` does.

    ``model`` is as for ``MCRF``. The result has the ``table`` of the curves.
    """
    call = Call(transiograms, locals())
    lagging = call.gather(LagOptions)
    with call.job() as job:
        records, options = call.records(), MapOptions.of(call)
        found = make_transiograms(job, records, options, lagging, write_transiogram_report)
        return call.result(table=call.table("output_table", found.table))
