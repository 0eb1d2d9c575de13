"""Adding a report to a job, and the wording that its log shares with that report."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ..core.base.errors import Cancelled
from ..core.base.feedback import Feedback
from .job import Job
from .storage.files.guards import require_room_after

REPORT = "OUTPUT_REPORT"

Result = TypeVar("Result")
Finding = TypeVar("Finding")

Reporter = Callable[[Result, Path, Feedback, str], Finding]
"""Writes the page on a job's result to a path, ending with the command that repeats the run.

The pages are in ``report``, which imports the jobs. So a door hands each job its reporter.
"""


def add_report(
    job: Job, reporter: Reporter[Result, Finding], result: Result, feedback: Feedback
) -> Finding | None:
    """Write the report if the user asked for one, and return what the reporter does."""
    if not job.wants(REPORT):
        return None
    draft = job.staging.stage(job.staging.outputs[REPORT])
    finding = reporter(result, draft, feedback, job.command)
    require_room_after(draft)  # here, so that ``try_report`` can give up the report alone
    return finding


def try_report(
    job: Job, reporter: Reporter[Result, Finding], result: Result, feedback: Feedback
) -> Finding | None:
    """Add the report such that its failure never costs the job's other outputs."""
    try:
        return add_report(job, reporter, result, feedback)
    except Cancelled:
        raise
    except Exception as error:  # whatever it is, the rasters may have taken hours
        path = job.staging.outputs.pop(REPORT)
        job.staging.abandon(path)
        feedback.warn(
            f"All else is written, but the report failed ({type(error).__name__}: {error}). "
            f"Any {path.name} that is there is from an earlier run."
        )
        return None


def percent(share: float, decimals: int = 0) -> str:
    """Return a share as text. Only what is exactly nothing or all is shown so.

    >>> [percent(share) for share in (0.756, 0.0, 0.001, 0.999, float("nan"))]
    ['76%', '0%', '<1%', '>99%', '–']
    """
    if share != share:
        return "–"
    step = 10.0**-decimals / 100
    if 1e-9 < share < step / 2:
        return f"<{step:.{decimals}%}"
    if 1e-9 < 1 - share < step / 2:
        return f">{1 - step:.{decimals}%}"
    return f"{share:.{decimals}%}"


def about(share: float) -> str:
    """Return an estimated share as text for a sentence.

    >>> about(0.756), about(0.999), about(0.001)
    ('about 76%', 'over 99%', 'under 1%')
    """
    text = percent(share)
    return {">": f"over {text[1:]}", "<": f"under {text[1:]}"}.get(text[0], f"about {text}")


def between(interval: tuple[float, float]) -> str:
    """Return an interval of shares as text."""
    return f"{percent(interval[0])} to {percent(interval[1])}"
