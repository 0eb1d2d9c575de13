"""Writing files so that a failed, cancelled or killed run leaves the earlier ones as they were."""

from __future__ import annotations

import glob
import re
import secrets
import shutil
from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Any

from ...core.base.errors import CatfieldError
from ...core.base.summary import listed
from .files.formats import FORMATS, SHAPEFILE, has_layer, is_geotiff, main_part, parts_of
from .files.guards import (
    require_changeable,
    require_replaceable,
    require_room_after,
    write_failed,
    writing,
)
from .files.marks import add_mark, goes_with
from .files.places import absolute, same_file, would_overwrite
from .files.sources import Source, sources_behind
from .files.sqlite import definitions
from .files.styles import owns_style, style_path

HATCH_ENDING = ".hatch.geojson"

_BESIDE_A_RASTER = (".aux.xml", ".ovr", ".msk", ".vat.dbf", ".vat.cpg", HATCH_ENDING)
_JOURNALS = ("-wal", "-shm")  # beside a GeoPackage that is open


class Staging:
    """Hands out temporary names beside the outputs, and moves all into place if nothing failed.

    Every file that a run writes or removes passes ``claim``, and every draft must prove whole.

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
        self._owners: dict[Path, str] = {}  # the output for which each file is claimed
        self._staged: dict[Path, Path] = {}
        self._folders: dict[Path, Path] = {}
        self._stale: list[Path] = []
        self._marks: dict[Path, Path] = {}
        self._changes: dict[Hashable, tuple[Callable[[list[Any]], object], list[Any]]] = {}
        self._token = secrets.token_hex(4)

    def __enter__(self) -> Staging:
        """Refuse paths that clash or cannot be written, before any work is done."""
        for name, path in self.outputs.items():
            self.admit(name, path)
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
            raise write_failed(f"to {', '.join(sorted(places))}", error) from error

    def admit(self, name: str, path: Path, *, by_layer: bool = False) -> None:
        """Claim the file that the user gave as the output ``name``, with the parts of its format.

        ``by_layer`` is for a file that inputs and outputs may share, each with a layer of its own.
        """
        if path.is_dir() and not (path / "gdb").is_file():  # a file geodatabase is a folder
            raise CatfieldError(f"`{name}` is a folder: {path}. Give a file name.")
        if not by_layer:
            self._require_free(name, path)
        self._require_folder(name, path)
        with writing(path):
            if path.is_dir() or definitions(path):  # changed in place, so it may be open
                require_changeable(name, path)
            else:
                require_replaceable(name, path)
        self._owners[path] = name
        if is_geotiff(path):
            self._require_free(name, style_path(path))
            self._owners[style_path(path)] = name
            self.claim(name, _beside_raster(path), lambda _: True)
        else:
            is_table = FORMATS.get(path.suffix.lower()) is SHAPEFILE and main_part(path).exists()
            self.claim(name, parts_of(path)[1:], lambda _: is_table or has_layer(path))

    def claim(self, name: str, paths: Iterable[Path], is_ours: Callable[[Path], bool]) -> None:
        """Refuse files that the output ``name`` would write or remove, unless it may.

        None may be an input, another output's, read-only or open. As the user did not name them,
        ``is_ours`` must also say of each that is there that it belongs to an earlier such output.
        """
        paths = list(paths)
        for path in paths:
            self._require_free(name, path)
        if foreign := [path for path in paths if path.is_file() and not is_ours(path)]:
            raise CatfieldError(
                f"`{name}` would replace {listed([path.name for path in foreign], 8)} in "
                f"{foreign[0].parent}, which Catfield did not write for it, or which was changed "
                "since. Choose another folder or another name."
            )
        for path in paths:
            require_replaceable(name, path)
        self._owners.update(dict.fromkeys(paths, name))

    def pages(self, name: str, count: int) -> list[Path]:
        """Claim a PNG or SVG for each page of an output: ``a.png``, ``a_2.png`` and so on.

        The further pages of an earlier run are removed when these take their places.
        """
        first = self.outputs[name]
        further = [first.with_stem(f"{first.stem}_{page}") for page in range(2, count + 1)]
        numbered = re.compile(rf"{re.escape(first.stem)}_\d+")
        earlier = [
            path
            for path in first.parent.iterdir()
            if numbered.fullmatch(path.stem) and goes_with(first, path)
        ]
        stale = [path for path in earlier if path not in further and not self._rival(name, path)]
        self.claim(name, further + stale, partial(goes_with, first))
        self._stale += stale
        self._marks.update(dict.fromkeys(further, first))
        return [first, *further]

    def settle(self) -> None:
        """Move all that is staged into place now. It must be whole."""
        self._commit()
        self.settled += self._staged
        for pending in (self._staged, self._stale, self._changes):
            pending.clear()

    def writes(self, path: Path) -> bool:
        """Tell whether a file is one of the outputs, or goes with one as its style or journal."""
        path = absolute(path)
        return any(
            path in (own, style_path(own), *(Path(f"{own}{end}") for end in _JOURNALS))
            for own in self._owners
        )

    def current(self, final: Path) -> Path:
        """Return where an output that has been written can be read."""
        return self._staged.get(final, final)

    def stage(self, final: Path) -> Path:
        """Return the temporary name under which to write an output, or a file beside one.

        Only ``claim`` knows whose an earlier file is, so call that for one that may be the user's.
        """
        if final not in self._owners:
            self.claim(next(iter(self.outputs), "OUTPUT"), [final], lambda _: True)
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
        draft, name = self.draft(final), self._owners.get(final, "OUTPUT")
        require_room_after(draft.parent)  # before anything else gives room back
        parts = {final.with_name(part.name): part for part in draft.parent.iterdir()}
        was_there = has_layer(final) or final.with_name(main_part(draft).name).exists()
        self.claim(name, [part for part in parts if part != final], lambda _: was_there)
        self._staged.update(parts)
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
        """Tell whether an output may have its style file. One that is refused only goes without."""
        style, name = style_path(path), self._owners.get(path, "OUTPUT")
        try:
            self.claim(name, [style], lambda _: owns_style(path))
        except (CatfieldError, OSError):
            return False
        return style not in self._staged

    def _rival(self, name: str, path: Path) -> str | None:
        """Return who else has a file: an input, another output, or nobody."""
        taken = [(file, "an input") for file in self._inputs]
        taken += [(file, owner) for file, owner in self._owners.items() if owner != name]
        return next((owner for file, owner in taken if same_file(path, file)), None)

    def _require_free(self, name: str, path: Path) -> None:
        if rival := self._rival(name, path):
            raise would_overwrite(name, rival, path)

    def _require_folder(self, name: str, path: Path) -> None:
        trial = self._temporary(path, "trial")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            trial.touch()
            trial.unlink()
        except OSError as error:
            raise CatfieldError(
                f"`{name}` cannot be written in {path.parent}: {error.strerror}. Choose a folder "
                "that you may write to, on a disk that has room."
            ) from error

    def _temporary(self, final: Path, mark: object) -> Path:
        return final.with_name(f"{final.name[:100]}.{self._token}{mark}.part")

    def _commit(self) -> None:
        stale = list(self._stale)
        for final in filter(is_geotiff, self._staged):
            stale += _beside_raster(final) + [style_path(final)] * self.may_style(final)
        for final, staged in self._staged.items():
            if final in self._marks:
                add_mark(staged, self._marks[final])
            require_room_after(staged, flush=final.exists())
        old = [path for path in dict.fromkeys([*self._staged, *stale]) if path.is_file()]
        for path in old:  # one that was opened meanwhile stops all, before any is moved
            require_replaceable(self._owners.get(path, "OUTPUT"), path)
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


def require_geotiffs(outputs: Mapping[str, Path]) -> None:
    """Refuse raster outputs whose names promise another format."""
    for name, path in outputs.items():
        if not is_geotiff(path):
            raise CatfieldError(
                f"`{name}` is “{path.name}”, but Catfield writes GeoTIFFs. End the name in .tif, "
                "and convert the file afterwards if you need another format."
            )


def _beside_raster(raster: Path) -> list[Path]:
    return [raster.with_name(raster.name + ending) for ending in _BESIDE_A_RASTER]
