"""Adding a report to a run, such that its failure never costs the other outputs."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ..core.base.errors import Cancelled
from ..core.base.feedback import Feedback
from .rasters.staging import Staging

REPORT = "OUTPUT_REPORT"

Result = TypeVar("Result")


def try_report(
    write: Callable[[Path, Feedback], Result],
    staging: Staging,
    outputs: dict[str, Path],
    feedback: Feedback,
) -> Result | None:
    """Return what ``write`` does, if ``outputs`` has a report. If it fails, take that out."""
    if REPORT not in outputs:
        return None
    try:
        return write(staging.stage(outputs[REPORT]), feedback)
    except Cancelled:
        raise
    except Exception as error:  # whatever it is, the rasters may have taken hours
        path = outputs.pop(REPORT)
        staging.abandon(path)
        feedback.warn(
            f"The rasters are written, but the report failed ({type(error).__name__}: {error}). "
            f"Any {path.name} that is there is from an earlier run."
        )
        return None
