"""What the disk must allow: that an earlier file may be replaced, and that a new one is whole."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ....core.base.errors import CatfieldError

_SPARE_BYTES = 8192  # more than a block of the disk, and than the buffer of a C library
_STEP_BYTES = 2**15


def require_changeable(name: str, path: Path) -> None:
    """Refuse a file that is read-only, which a move would replace all the same."""
    if path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise CatfieldError(
            f"`{name}` cannot replace {path}, which is read-only. Allow writing to it, or give "
            "another name."
        )


def require_replaceable(name: str, path: Path) -> None:
    """Refuse a file that is read-only or, on Windows, open in any program."""
    if not path.is_file():
        return
    require_changeable(name, path)
    try:
        path.replace(path)  # Windows refuses to move a file that is open
    except OSError as error:
        raise CatfieldError(
            f"`{name}` cannot replace {path}, which seems to be open ({error.strerror}). Close it "
            "in other programs, and remove any layer of it from the project, or give another name."
        ) from error


def require_room_after(draft: Path, *, flush: bool = False) -> None:
    """Raise ``OSError`` unless a closed file, or each in a folder, could have been longer.

    GDAL, Qt and others say nothing when the last of their writes fail, and most formats still open
    without their ends. But whatever its format, a file that was cut off by a full disk, a quota or
    a limit on its size cannot grow. ``flush`` waits for the disk, as a server may refuse only then.
    """
    for path in draft.iterdir() if draft.is_dir() else ():
        require_room_after(path, flush=flush)
    if draft.is_file():
        size = draft.stat().st_size
        with draft.open("ab") as file:
            file.write(os.urandom(_SPARE_BYTES))  # which no file system can compress
            file.flush()
            if flush:
                os.fsync(file.fileno())
        os.truncate(draft, size)


def require_room_for(path: Path, more: int) -> None:
    """Raise ``OSError`` unless a file can grow by ``more`` bytes, without touching it.

    It is for what is changed in place, and for databases, which give back the room of a step that
    failed. Only writing shows a quota, so the disk's free room is not asked for.
    """
    noise = os.urandom(_STEP_BYTES)
    with tempfile.TemporaryFile(dir=path.parent) as trial:
        if os.name == "posix" and path.is_file():  # where the gap takes no room
            trial.seek(path.stat().st_size)
        for _ in range(more // _STEP_BYTES + 2):
            trial.write(noise)


def require_end(draft: Path, last_words: tuple[bytes, ...]) -> None:
    """Raise ``OSError`` unless a text ends in one of these, which shows even if room came back."""
    with draft.open("rb") as file:
        file.seek(max(0, draft.stat().st_size - _SPARE_BYTES))
        if not file.read().rstrip().endswith(last_words):
            raise OSError(f"the end of {draft.name} did not arrive")


def bytes_in(path: Path) -> list[int]:
    """Return the size of a file, or of each in a folder."""
    files = path.iterdir() if path.is_dir() else [path]
    return [file.stat().st_size for file in files if file.is_file()]


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn an ``OSError`` into an error that names the file and the usual cures."""
    try:
        yield
    except OSError as error:
        raise write_failed(str(path), error) from error


def write_failed(what: str, error: OSError) -> CatfieldError:
    """Return the error for a write that failed."""
    cure = "Check that the disk has room"
    if isinstance(error, PermissionError) or "locked" in str(error):
        cure = "Check that you may write there"
    return CatfieldError(
        f"Writing {what} failed: {error}. {cure} and that no other program has the files open."
    )
