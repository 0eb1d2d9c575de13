"""Streaming XML, as inside a spreadsheet's ZIP, without trusting its sizes or its entities."""

from __future__ import annotations

import zipfile
from typing import IO
from xml.parsers import expat

from .....core.base.errors import CatfieldError
from .....core.base.feedback import Feedback

MAX_SHEET_CELLS = 100_000_000
MAX_COLUMNS = 16_384  # as in Excel and LibreOffice
_MAX_BYTES = 4_000_000_000  # of one part, unpacked
_BYTES_AT_ONCE = 1 << 18


class Walker:
    """Takes a part's elements, whose names and attributes have lost their namespaces."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Enter an element."""

    def end(self, tag: str) -> None:
        """Leave an element."""

    def text(self, text: str) -> None:
        """Take some of an element's text."""


def walk(archive: zipfile.ZipFile, part: str, walker: Walker, feedback: Feedback) -> None:
    """Pass a part of the archive through a walker."""
    size = archive.getinfo(part).file_size
    if size > _MAX_BYTES:
        raise too_large()
    with archive.open(part) as stream:
        walk_stream(stream, walker, feedback, size)


def walk_stream(stream: IO[bytes], walker: Walker, feedback: Feedback, size: int = 0) -> None:
    """Pass XML through a walker. With its ``size`` in bytes, progress is shown."""

    def start(tag: str, attributes: dict[str, str]) -> None:
        # The first of two with one name wins: ODS repeats value-type in an extension.
        own = {name.rpartition(":")[2]: value for name, value in reversed(attributes.items())}
        walker.start(tag.rpartition(":")[2], own)

    def refuse_entities(*_: object) -> None:
        raise ValueError("it declares a document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: walker.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = walker.text
    done = 0
    while chunk := stream.read(_BYTES_AT_ONCE):
        feedback.step(done / size if size else None)
        parser.Parse(chunk, False)
        done += len(chunk)
        if done > _MAX_BYTES:
            raise too_large()
    parser.Parse(b"", True)


def elements(
    archive: zipfile.ZipFile, part: str, feedback: Feedback
) -> list[tuple[str, dict[str, str]]]:
    """Return the tags and attributes of a small part, in order."""
    found: list[tuple[str, dict[str, str]]] = []

    class Collector(Walker):
        def start(self, tag: str, attributes: dict[str, str]) -> None:
            found.append((tag, attributes))

    walk(archive, part, Collector(), feedback.part(0, 0))
    return found


def too_large() -> CatfieldError:
    """Return the error for a spreadsheet beyond the limits."""
    return CatfieldError(
        f"The spreadsheet has more than {MAX_SHEET_CELLS:,} cells or {MAX_COLUMNS:,} columns. "
        "Copy the samples to a new file, or save them as CSV."
    )
