"""Writing files so that a failed, cancelled or killed run leaves the earlier ones as they were."""

from __future__ import annotations

import glob
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from ...core.base.errors import CatfieldError

GEOTIFF_SUFFIXES = (".tif", ".tiff")

_STALE_AFTER_OVERWRITING = (".aux.xml", ".ovr", ".msk", ".vat.dbf", ".vat.cpg")


class Staging:
    """Hands out temporary names beside the outputs, and moves all into place if nothing failed.

    Args:
        outputs: each output's path, by the name of its parameter.
        inputs: the files that the run reads, which no output may be.
    """

    def __init__(self, outputs: Mapping[str, Path], inputs: Iterable[Path] = ()) -> None:
        self.outputs = {name: path.expanduser().resolve() for name, path in outputs.items()}
        self._inputs = [path.resolve() for path in inputs]
        self._staged: dict[Path, Path] = {}
        self._token = secrets.token_hex(4)

    def __enter__(self) -> Staging:
        """Refuse paths that clash or cannot be written, before any work is done."""
        taken = {"an input": self._inputs}
        for name, path in self.outputs.items():
            own = [path, style_path(path)] if _is_raster(path) else [path]
            for other, paths in taken.items():
                if set(own[1:]) & set(paths) or any(_same(path, theirs) for theirs in paths):
                    raise CatfieldError(
                        f"{name} would overwrite {other}: {path}. Give it a name of its own."
                    )
            taken[name] = own
            self._require_writable(name, path)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        try:
            if error is None:
                self._commit()
        except OSError as failure:
            error = failure
        finally:
            for final in list(self._staged):
                self.abandon(final)
        if isinstance(error, OSError) and self.outputs:
            folders = ", ".join(sorted({str(path.parent) for path in self.outputs.values()}))
            raise CatfieldError(
                f"Writing to {folders} failed: {error}. Check that the disk has room and that no "
                "other program has the files open."
            ) from error

    def stage(self, final: Path) -> Path:
        """Return the temporary name under which to write an output, or a file beside one."""
        name = f"{final.name[:100]}.{self._token}{len(self._staged)}.part"
        return self._staged.setdefault(final, final.with_name(name))

    def abandon(self, final: Path) -> None:
        """Give up one file, and keep the others."""
        staged = self._staged.pop(final, None)
        if staged is not None:
            for leftover in staged.parent.glob(glob.escape(staged.name) + "*"):
                with suppress(OSError):
                    leftover.unlink()

    def may_style(self, path: Path) -> bool:
        """Tell whether an output may have its style file, which QGIS finds by the base name alone.

        It may not if that file is there and is another layer's: one of the other kind, raster or
        vector, or an input's.
        """
        if not style_path(path).is_file():
            return True
        for_raster = is_raster_style(style_path(path))
        of_input = any(style_path(source) == style_path(path) for source in self._inputs)
        return for_raster == _is_raster(path) and (path.exists() or not of_input)

    def _require_writable(self, name: str, path: Path) -> None:
        if path.is_dir():
            raise CatfieldError(f"{name} is a folder: {path}. Give a file name.")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self.stage(path).touch()
        except OSError as error:
            raise CatfieldError(
                f"{name} cannot be written in {path.parent}: {error.strerror}. Choose a folder "
                "that you may write to."
            ) from error
        finally:
            self.abandon(path)
        if _is_raster(path) and path.exists():
            try:
                path.replace(path)  # Windows refuses to move a file that is open
            except OSError as error:
                raise CatfieldError(
                    f"{name} cannot replace {path}: {error.strerror}. Remove that layer from the "
                    "project, and close it in other programs, or give another name."
                ) from error

    def _commit(self) -> None:
        for final in self._staged:
            if final.exists():
                final.replace(final)  # one that was opened meanwhile stops all, before any is moved
        for final in sorted(self._staged, key=lambda path: not _is_raster(path)):
            stale = []
            if _is_raster(final):
                stale = [final.with_name(final.name + end) for end in _STALE_AFTER_OVERWRITING]
                stale += [style_path(final)] if self.may_style(final) else []
            self._staged[final].replace(final)
            for path in stale:
                if path.is_file():
                    path.unlink()


def style_path(raster: Path) -> Path:
    """Return where QGIS looks for a layer's default style."""
    return raster.with_suffix(".qml")


def is_raster_style(style: Path) -> bool:
    """Tell whether a style file is there, and is a raster's."""
    return style.is_file() and b"<rasterrenderer" in style.read_bytes()


def style_taken(path: Path) -> str:
    """Return the warning for an output that may not have its style file."""
    return (
        f"{path.name} has no style file, as {style_path(path).name} is another layer's. Give the "
        "output a base name of its own to have it styled."
    )


def require_geotiffs(outputs: Mapping[str, Path]) -> None:
    """Refuse raster outputs whose names promise another format."""
    for name, path in outputs.items():
        if not _is_raster(path):
            raise CatfieldError(
                f"{name} is “{path.name}”, but Catfield writes GeoTIFFs. End the name in .tif, and "
                "convert the file afterwards if you need another format."
            )


def _is_raster(path: Path) -> bool:
    return path.suffix.lower() in GEOTIFF_SUFFIXES


def _same(one: Path, other: Path) -> bool:
    return one == other or (one.exists() and other.exists() and one.samefile(other))
