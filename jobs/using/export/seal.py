"""A last line by which a later export knows a text file for its own, and for unedited."""

from __future__ import annotations

import zlib
from pathlib import Path

_SIGNATURE = b"# Written by Catfield."
_SEAL = _SIGNATURE + b" Checksum %08x\n"
_BYTES_AT_ONCE = 2**22


def sealed(text: bytes) -> bytes:
    """Return a text, whose lines end in LF, and a comment that holds its checksum."""
    return text + _SEAL % zlib.crc32(text)


def seal(path: Path) -> None:
    """Do the same to a file, which may be large."""
    line = _seal_of(path, path.stat().st_size)
    with path.open("ab") as file:
        file.write(line)


def is_untouched(path: Path) -> bool:
    """Tell whether a file is as it was sealed, but for line ends, which git may change."""
    with path.open("rb") as file:
        start = file.seek(max(0, path.stat().st_size - 2 * len(_SEAL)))
        tail = file.read()
    at = tail.rfind(_SIGNATURE)
    return at >= 0 and tail[at:].replace(b"\r", b"") == _seal_of(path, start + at)


def is_of_a_release_without_seals(path: Path) -> bool:
    """Tell whether Catfield 0.1.0 wrote a file. Its edits cannot be told."""
    with path.open("rb") as file:
        return file.readline(2 * len(_SEAL)).rstrip() == _SIGNATURE


def _seal_of(path: Path, length: int) -> bytes:
    checksum = 0
    with path.open("rb") as file:
        for start in range(0, length, _BYTES_AT_ONCE):
            chunk = file.read(min(_BYTES_AT_ONCE, length - start))
            checksum = zlib.crc32(chunk.replace(b"\r", b""), checksum)
    return _SEAL % checksum
