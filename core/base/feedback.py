"""How long work reports to whoever started it, and learns that it should stop."""

from __future__ import annotations

import logging

from .errors import PARAMETER, Cancelled

_LOG = logging.getLogger("catfield")


class Feedback:
    """Logs to the ``catfield`` logger and never cancels. Subclass it to do otherwise."""

    def info(self, message: str) -> None:
        """Record a fact about the run."""
        _LOG.info("%s", self.worded(message))

    def warn(self, message: str) -> None:
        """Record something that the user should look into."""
        _LOG.warning("%s", self.worded(message))

    def conclude(self, *, made: str = "", quality: str = "", next: str = "") -> None:
        """Record what the run made, how good it is, or what to look at next.

        They are facts like any other, unless the log keeps them for its last three lines.
        """
        for message in filter(None, (made, quality, next)):
            self.info(message)

    def progress(self, fraction: float) -> None:
        """Show that this share of the work, from 0 to 1, is done."""

    def cancelled(self) -> bool:
        """Tell whether the user has asked to stop."""
        return False

    def worded(self, message: str) -> str:
        """Return a message with its parameters named as its reader knows them."""
        return PARAMETER.sub(r"\1", message)

    def step(self, fraction: float | None = None) -> None:
        """Raise ``Cancelled`` if asked to stop, else show the progress, if given."""
        if self.cancelled():
            raise Cancelled
        if fraction is not None:
            self.progress(fraction)

    def part(self, start: float, end: float, *, quiet: bool = False) -> Feedback:
        """Return feedback for the stretch from ``start`` to ``end``; ``quiet`` drops messages."""
        return _Part(self, start, end, quiet)


class _Part(Feedback):
    def __init__(self, whole: Feedback, start: float, end: float, quiet: bool) -> None:
        self._whole = whole
        self._start = start
        self._end = end
        self._quiet = quiet

    def info(self, message: str) -> None:
        if not self._quiet:
            self._whole.info(message)

    def warn(self, message: str) -> None:
        if not self._quiet:
            self._whole.warn(message)

    def conclude(self, **parts: str) -> None:
        if not self._quiet:
            self._whole.conclude(**{part: self.worded(text) for part, text in parts.items()})

    def progress(self, fraction: float) -> None:
        self._whole.progress(self._start + fraction * (self._end - self._start))

    def cancelled(self) -> bool:
        return self._whole.cancelled()

    def worded(self, message: str) -> str:
        return self._whole.worded(message)


class Recorder(_Part):
    """Passes everything on in its reader's words, and keeps the warnings for a report."""

    def __init__(self, whole: Feedback) -> None:
        super().__init__(whole, 0.0, 1.0, quiet=False)
        self.warnings: list[str] = []

    def info(self, message: str) -> None:
        super().info(self.worded(message))

    def warn(self, message: str) -> None:
        self.warnings.append(self.worded(message))
        super().warn(self.warnings[-1])
