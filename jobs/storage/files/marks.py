"""Marking a file that goes with an output, so that a later run knows it for its own.

A mark names the output and holds the file's checksum. So a file that the user has edited, or that
Catfield wrote for another output, is never taken for this one's. It fits a PNG or any XML.
"""

from __future__ import annotations

import re
import struct
import zlib
from pathlib import Path
from urllib.parse import quote, unquote

from .places import same_file

_PNG_END = b"\0\0\0\0IEND\xaeB`\x82"
_MARK = re.compile(rb"Catfield wrote this for (\S+) \([0-9a-f]{8}\)")
_TAIL = 4096  # bytes, within which a mark lies


def add_mark(file: Path, output: Path) -> None:
    """Mark a whole file as one that goes with ``output``."""
    file.write_bytes(_marked(file.read_bytes(), output.name))


def marked_for(file: Path) -> Path | None:
    """Return the output beside it that a file goes with, or None if it has no true mark."""
    try:
        with file.open("rb") as stream:
            stream.seek(max(0, file.stat().st_size - _TAIL))
            found = _MARK.findall(stream.read())
        if not found:
            return None
        name, content = unquote(found[-1].decode(), errors="surrogateescape"), file.read_bytes()
        end = _PNG_END if content.endswith(_PNG_END) else b""
        added = len(_marked(end, name)) - len(end)
        plain = content[: len(content) - len(end) - added] + end
        return file.with_name(name) if _marked(plain, name) == content else None
    except (OSError, ValueError):
        return None


def goes_with(output: Path, file: Path) -> bool:
    """Tell whether Catfield wrote a file for this output, and nobody has changed it since."""
    owner = marked_for(file)
    return owner is not None and same_file(owner, output)


def _marked(content: bytes, name: str) -> bytes:
    spelt = quote(name, errors="surrogateescape").replace("-", "%2D")  # no comment may hold "--"
    text = f"Catfield wrote this for {spelt} ({zlib.crc32(content):08x})".encode()
    if not content.endswith(_PNG_END):
        return content + b"<!-- " + text + b" -->\n"
    chunk = b"tEXtComment\0" + text
    framed = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return content[: -len(_PNG_END)] + framed + _PNG_END
