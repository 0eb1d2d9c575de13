"""Writing files so that a failed, cancelled or killed run leaves the earlier ones as they were."""

from __future__ import annotations

import glob
import secrets
import shutil
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import TracebackType
from typing import Any

from ...core.base.errors import CatfieldError
from .files.formats import parts_of
from .files.places import absolute, same_file, would_overwrite
from .files.sources import Source, sources_behind

GEOTIFF_SUFFIXES = (".tif", ".tiff")
HATCH_ENDING = ".hatch.geojson"

_STALE_AFTER_OVERWRITING = (".aux.xml", ".ovr", ".msk", ".vat.dbf", ".vat.cpg", HATCH_ENDING)


class Staging:
    """Hands out temporary names beside the outputs, and moves all into place if nothing failed.

    Args:
        outputs: each output's path, by the name of its parameter.
        inputs: the files, or GDAL's addresses, that the run reads. No output may be one of them,
            or a file behind one.

    Attributes:
        cleanup: takes what must be cleared away at the end, whether the run fails or not.
        settled: the files that were moved into place early, and stay there whatever follows.
    """

    def __init__(self, outputs: Mapping[str, Path], inputs: Iterable[Path | str] = ()) -> None:
        self.outputs = {name: absolute(path) for name, path in outputs.items()}
        self.cleanup = ExitStack()
        self.settled: list[Path] = []
        sources = sources_behind(Source(str(each)) for each in inputs)
        self._inputs = [Path(source.address) for source in sources if source.is_on_disk()]
        self._staged: dict[Path, Path] = {}
        self._folders: dict[Path, Path] = {}
        self._stale: list[Path] = []
        self._changes: dict[Hashable, tuple[Callable[[list[Any]], object], list[Any]]] = {}
        self._token = secrets.token_hex(4)

    def __enter__(self) -> Staging:
        """Refuse paths that clash or cannot be written, before any work is done."""
        taken = {"an input": self._inputs}
        for name, path in self.outputs.items():
            own = [path, style_path(path)] if _is_raster(path) else parts_of(path)
            for other, paths in taken.items():
                for file in own:
                    if any(same_file(file, theirs) for theirs in paths):
                        raise would_overwrite(name, other, path if _is_raster(path) else file)
            taken[name] = own
            self.require_writable(name, path)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        places = {str(path.parent) for path in (*self.outputs.values(), *self._staged)}
        try:
            if error is None:
                self._commit()
        except OSError as failure:
            error = failure
        finally:
            for final in list(self._staged):
                self.abandon(final)
            self._changes.clear()  # they may hold a database open
            self.cleanup.close()
        if isinstance(error, OSError) and places:
            raise _failed(f"to {', '.join(sorted(places))}", error) from error

    def settle(self) -> None:
        """Move all that is staged into place now. It must be whole."""
        self._commit()
        self.settled += self._staged
        for pending in (self._staged, self._stale, self._changes):
            pending.clear()

    def current(self, final: Path) -> Path:
        """Return where an output that has been written can be read."""
        return self._staged.get(final, final)

    def stage(self, final: Path) -> Path:
        """Return the temporary name under which to write an output, or a file beside one."""
        return self._staged.setdefault(final, self._temporary(final, len(self._staged)))

    def draft(self, final: Path) -> Path:
        """Return a path with the name of ``final``, in a temporary folder beside it.

        It is for formats that name their other parts, or their layer, after the file.
        """
        if final not in self._folders:
            folder = final.with_name(f"catfield-{self._token}{len(self._folders)}.part")
            # Not by tempfile: on Windows, files from its folders stay closed to other users.
            folder.mkdir()
            self.cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
            self._folders[final] = folder
        return self._folders[final] / final.name

    def adopt(self, final: Path) -> None:
        """Stage all the parts of a draft, and have the earlier file's other parts removed."""
        for part in self.draft(final).parent.iterdir():
            self._staged[final.with_name(part.name)] = part
        self._stale += parts_of(final)

    def change(self, database: Hashable, make: Callable[[list[Any]], object], change: Any) -> None:
        """Put off a change to a database until all outputs are whole.

        ``make`` then gets all the changes to that database, to make them in one transaction.
        """
        self._changes.setdefault(database, (make, []))[1].append(change)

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
        if style_path(path) in self._staged:
            return False
        if not style_path(path).is_file():
            return True
        for_raster = is_raster_style(style_path(path))
        of_input = any(same_file(style_path(each), style_path(path)) for each in self._inputs)
        return for_raster == _is_raster(path) and (path.exists() or not of_input)

    def require_writable(self, name: str, path: Path) -> None:
        """Refuse a path at which the output ``name`` cannot be written."""
        if path.is_dir() and not (path / "gdb").is_file():  # a file geodatabase is a folder
            raise CatfieldError(f"`{name}` is a folder: {path}. Give a file name.")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self.stage(path).touch()
        except OSError as error:
            raise CatfieldError(
                f"`{name}` cannot be written in {path.parent}: {error.strerror}. Choose a folder "
                "that you may write to."
            ) from error
        finally:
            self.abandon(path)
        if _is_raster(path) and path.exists():
            try:
                path.replace(path)  # Windows refuses to move a file that is open
            except OSError as error:
                raise CatfieldError(
                    f"`{name}` cannot replace {path}: {error.strerror}. Remove that layer from the "
                    "project, and close it in other programs, or give another name."
                ) from error

    def _temporary(self, final: Path, mark: object) -> Path:
        return final.with_name(f"{final.name[:100]}.{self._token}{mark}.part")

    def _commit(self) -> None:
        stale = list(self._stale)
        for final in filter(_is_raster, self._staged):
            stale += [final.with_name(final.name + end) for end in _STALE_AFTER_OVERWRITING]
            stale += [style_path(final)] if self.may_style(final) else []
        old = [path for path in dict.fromkeys([*self._staged, *stale]) if path.is_file()]
        for path in old:
            path.replace(path)  # one that was opened meanwhile stops all, before any is moved
        for make, changes in self._changes.values():
            make(changes)
        with ExitStack() as undo:
            aside = {path: self._temporary(path, f"old{n}") for n, path in enumerate(old)}
            for path, kept in aside.items():
                if path.exists():  # where case is ignored, two of the names may be one file
                    path.replace(kept)
                    undo.callback(kept.replace, path)
            for final, staged in self._staged.items():
                staged.replace(final)
                undo.callback(final.replace, staged)
            undo.pop_all()
        for kept in aside.values():
            with suppress(OSError):
                kept.unlink()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn an ``OSError`` into an error that names the file and the usual cures."""
    try:
        yield
    except OSError as error:
        raise _failed(str(path), error) from error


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
                f"`{name}` is “{path.name}”, but Catfield writes GeoTIFFs. End the name in .tif, "
                "and convert the file afterwards if you need another format."
            )


def _is_raster(path: Path) -> bool:
    return path.suffix.lower() in GEOTIFF_SUFFIXES


def _failed(what: str, error: OSError) -> CatfieldError:
    return CatfieldError(
        f"Writing {what} failed: {error}. Check that the disk has room and that no other program "
        "has the files open."
    )
