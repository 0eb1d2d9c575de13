"""What every job is given by the door that runs it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..core.base.engine import Workers
from ..core.base.feedback import Feedback, Recorder
from .space.gis import Gis
from .storage.staging import Staging


@dataclass(frozen=True)
class Job:
    """One run of a job. It is the first argument of each job's function.

    Attributes:
        gis: the door's libraries, for coordinate systems and rasters.
        staging: the files that the user asked for. The door has entered it, and moves them into
            place once the job has returned and its tables are written, if the job has not.
        workers: the threads, or the cluster, on which to make tiles.
        feedback: the log, the progress and the cancel button. It keeps the warnings.
        command: a line of Python that repeats the run, for reports.
    """

    gis: Gis
    staging: Staging
    workers: Workers
    feedback: Recorder
    command: str = ""

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that the run has warned of so far, the door's reading of its inputs included."""
        return tuple(self.feedback.warnings)

    def wants(self, output: str) -> bool:
        """Tell whether the user asked for the file of this parameter."""
        return output in self.staging.outputs

    def reporting_to(self, feedback: Feedback) -> Job:
        """Return the same job with other feedback, such as a part of this one's."""
        recorder = Recorder(feedback)
        recorder.warnings += self.warnings
        return replace(self, feedback=recorder)
