"""Listing a report in Processing's Results Viewer by what it is about, and not as "Report"."""

from __future__ import annotations

import html
import re
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

_HEAD_BYTES = 4096

_unlisted: dict[Path, str] = {}  # the name of each report, until the dialog lists it


def name_reports(paths: Iterable[Path], subject: str) -> None:
    """Note the titles of these pages, just written. ``subject`` names what the run has read."""
    for path in paths:
        with suppress(OSError), path.open("rb") as file:
            head = file.read(_HEAD_BYTES).decode("utf-8", "replace")
            if title := re.search("<title>(.*?)</title>", head):
                text = html.unescape(title[1])
                _unlisted[path] = text if subject in text else f"{subject}: {text}"


def list_result(path: Path, name: str, icon: Any) -> None:
    """List a file that is not HTML, which Processing leaves out. Only the main thread may."""
    with suppress(ImportError, AttributeError, TypeError):
        from processing.core.ProcessingResults import resultsList

        resultsList.addResult(icon, name, time.localtime(), str(path))


def watch_results(on: bool) -> None:
    """Start or stop renaming the viewer's entries. Only the main thread may call this."""
    # The list is no public part of QGIS. Without it, reports keep the names of their outputs.
    with suppress(ImportError, AttributeError, TypeError):
        from processing.core.ProcessingResults import resultsList

        signal = resultsList.resultAdded
        (signal.connect if on else signal.disconnect)(_rename_latest)


def _rename_latest() -> None:
    from processing.core.ProcessingResults import resultsList as results

    latest = results.getResults()[-1]
    if name := _unlisted.pop(Path(latest.filename), None):
        latest.name = name
        results.resultAdded.emit()  # the viewer has drawn the old name
