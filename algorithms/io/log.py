"""A run's log in QGIS. It says nothing twice, and ends with what was made, how good, what next."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProcessingFeedback

from ...core import Feedback
from ...core.base.summary import counted
from ...jobs.reporting import about, between
from ...jobs.space.gis import Gis, MapFile
from ...jobs.storage.accuracy import noted_accuracy
from ..frame.text import tr
from ..frame.wording import Wording


class ProcessingLog(Feedback):
    """Passes messages on to Processing, but keeps the conclusions for ``close``."""

    def __init__(self, feedback: QgsProcessingFeedback, words: Wording) -> None:
        self._feedback = feedback
        self._words = words
        self._infos: set[str] = set()
        self._warnings: set[str] = set()
        self._conclusions: dict[str, list[str]] = {"made": [], "quality": [], "next": []}

    def info(self, message: str) -> None:
        if message not in self._infos:
            self._infos.add(message)
            for line in message.splitlines():
                self._feedback.pushInfo(line)

    def warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.add(message)
            self._feedback.pushWarning(message)

    def conclude(self, **parts: str) -> None:
        for part, text in parts.items():
            self._conclusions[part] += [text] if text else []

    def close(self, outputs: Sequence[str], quality: str, step: str) -> None:
        """Say the last three lines, with all that the run has concluded.

        Args:
            outputs: the labels of those that were written.
            quality: what holds if the run has concluded nothing of it.
            step: what to look at next, after whatever the run has suggested.
        """
        found, count = self._conclusions, len(self._warnings)
        names = ", ".join(label[0].lower() + label[1:] for label in outputs)
        heed = tr("Read the {} above.").format(counted(count, "warning").removeprefix("1 "))
        lines = {
            tr("Made"): [f"{names}." if names else tr("no file or layer."), *found["made"]],
            tr("Quality"): found["quality"] or [quality],
            tr("Next"): [heed if count else "", *found["next"], step],
        }
        self._feedback.pushInfo("")
        for heading, sentences in lines.items():
            if text := " ".join(filter(None, sentences)):
                self._feedback.pushInfo(f"{heading}: {self._words(text)}")

    def progress(self, fraction: float) -> None:
        self._feedback.setProgress(100 * fraction)

    def cancelled(self) -> bool:
        return self._feedback.isCanceled()

    def worded(self, message: str) -> str:
        return self._words(message)


def inherited_quality(gis: Gis, source: MapFile) -> str:
    """Say how good the raster is that a result comes from, as far as it stores that."""
    with gis.open(source) as opened:
        measured = noted_accuracy(opened.info)
    if measured is None:
        message = tr("Not tested here. It is as good as “{}”: see its report, if it has one.")
        return message.format(source.name)
    message = tr(
        "Not tested here. It comes from “{}”, whose report expects the right class in {} of "
        "its cells (95% interval: {})."
    )
    return message.format(source.name, about(measured[0]), between(measured[1]))
