"""Disks that run out of room, and files that are open as on Windows."""

import errno
import os
from contextlib import contextmanager
from pathlib import Path

import pytest


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@contextmanager
def room_for(size):
    """Have the system refuse to make any file longer than ``size`` bytes."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def just_too_little(folder):
    """Return sizes that cut off the very end of each of a folder's files."""
    sizes = [path.stat().st_size for path in folder.iterdir()]
    return sorted({size - lack for size in sizes for lack in (1, 60) if size > lack})


def hold_open(monkeypatch, held):
    """Imitate Windows, which will not move or replace a file that a program has open."""

    def replace(source, target):
        if held in (source, Path(target)):
            raise PermissionError(errno.EACCES, "It is being used by another process")
        os.replace(source, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", replace)
