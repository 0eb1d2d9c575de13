"""Telling whether two paths are one file, and whether an output would replace something."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

from ....core.base.errors import CatfieldError, marked


class Place(NamedTuple):
    """One ``layer`` of a file or, if that is None, the whole file."""

    path: Path
    layer: str | None = None

    def overlaps(self, other: Place) -> bool:
        """Tell whether writing one would change the other."""
        if self.layer and other.layer and self.layer.casefold() != other.layer.casefold():
            return False
        return same_file(self.path, other.path)

    def __str__(self) -> str:
        return f"the layer {self.layer} of {self.path}" if self.layer else str(self.path)


def absolute(path: Path) -> Path:
    """Return a full path that is spelt as the user spelt it.

    ``Path.resolve`` would turn a mapped drive into its server's name, which is then saved in the
    project. Only a link to a file is followed, so that the file is replaced and not the link.
    """
    path = path.expanduser()
    plain = Path(os.path.abspath(path))  # noqa: PTH100
    if plain.is_symlink() or (".." in path.parts and plain.resolve() != path.resolve()):
        return path.resolve()
    return plain


def same_file(one: Path, other: Path) -> bool:
    """Tell whether two paths lead to one file, which need not exist yet."""
    names = [os.path.normcase(os.path.realpath(path)) for path in (one, other)]
    if names[0] == names[1]:
        return True
    try:
        first, second = one.stat(), other.stat()
    except OSError:
        return False
    if first.st_ino and second.st_ino:
        return os.path.samestat(first, second)
    # WebDAV and sshfs number every file 0. One file still has one name, size and time.
    marks = [(each.st_size, each.st_mtime_ns) for each in (first, second)]
    return one.name.casefold() == other.name.casefold() and marks[0] == marks[1]


def would_overwrite(output: str, other: str, place: object) -> CatfieldError:
    """Return the error for an output that is an input or another output."""
    return CatfieldError(
        f"`{output}` would overwrite {marked(other)}: {place}. Give it a name of its own."
    )
