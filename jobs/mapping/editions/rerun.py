"""What a 3-D model takes over, unchanged, when only its interpretation is new.

No fold of the validation sees a pick, so from the same samples, settings and grid its tests would
come out the same. And a pick moves the surfaces only around itself, so elsewhere the probabilities
would too. Both are taken from the previous edition, which changes nothing but the time.
"""

from __future__ import annotations

import base64
import hashlib
import os
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....core.base.arrays import Array, Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.keyed import keyed
from ....core.estimator import Estimator
from ....core.learnt import Learnt
from ...job import Job
from ...space.gis import Gis, MapFile, Window
from ...space.grid import TileStack
from ...storage.accuracy import note_item
from ...storage.rasters.layout import CLASSES, PROBABILITY
from ..plan import Plan
from .previous import readable

_TESTS, _PATH, _MARKS = "CATFIELD_TESTS", "CATFIELD_PROBABILITIES", "CATFIELD_COLUMNS"
_MOST_CHARACTERS, _MOST_COLUMNS = 2**22, 2**17
_BLOCK = 4  # columns along the side of a block, which has one mark
_RELEASE = Path(__file__).parents[3] / "metadata.txt"


@dataclass(frozen=True)
class Unmoved:
    """The ``columns (rows, columns)`` whose probabilities are still those in the ``file``."""

    gis: Gis
    file: MapFile
    columns: Flags

    def within(self, window: Window) -> Flags:
        """Flag those of a window."""
        return self.columns[window.row :, window.column :][: window.rows, : window.columns]

    def fill(self, probabilities: Floats, stack: TileStack) -> None:
        """Copy them into a stack's ``probabilities (K, levels, rows, columns)``."""
        if not (same := self.within(stack.window)).any():
            return
        with self.gis.open(self.file) as raster:
            for level, bands in zip(stack.levels, probabilities.swapaxes(0, 1)):
                for band, cells in enumerate(bands, level * len(bands)):
                    found = raster.read(band, stack.window)
                    np.copyto(cells, found, casting="same_kind", where=same)
                    if np.isnan(found).all():  # air, in every class's band
                        break


class Rerun:
    """Compares a ``model`` of the ``plan`` with its previous edition.

    Attributes:
        marks: the metadata by which the next edition can tell which probabilities still hold.
    """

    def __init__(self, plan: Plan, model: Estimator) -> None:
        self._plan, self._model, self._tested = plan, model, False
        self._earlier = plan.previous.metadata if plan.previous else {}
        self._record = readable(_unpacked(self._earlier.get(_TESTS))).carried()
        self._applies = model.keeps_learnt and bool(plan.domain.grid.levels)
        self.marks: dict[str, str] = {}

    def unmoved(self, *options: object) -> Unmoved | None:
        """Return the columns that need no predicting, if the ``options`` are the same too."""
        plan, model, grid = self._plan, self._model, self._plan.domain.grid
        rests_on_more = model.used_covariates() or plan.survey.samples.faults
        if not self._applies or rests_on_more or grid.rows * grid.columns > _MOST_COLUMNS:
            return None
        cells = np.round([*grid.transform, grid.rows, grid.columns, *grid.levels], 6)
        if (marks := self._column_marks()) is None:
            return None
        digest = self._digest(cells, *options)
        self.marks = {_MARKS: f"{digest} {base64.b64encode(marks.tobytes()).decode()}"}
        if plan.previous is None or not (path := _unpacked(self._earlier.get(_PATH))):
            return None
        file = MapFile(str(Path(plan.previous.classes.file.source).parent / path), path)
        if not Path(file.source).is_file():
            return None
        with suppress(CatfieldError, ValueError), plan.domain.gis.open(file) as raster:
            info = raster.info
            theirs, _, text = info.metadata.get(_MARKS, "").partition(" ")
            shape = grid.rows, grid.columns, grid.depth * len(plan.legend)
            if theirs == digest and (info.rows, info.columns, len(info.descriptions)) == shape:
                same = np.frombuffer(base64.b64decode(text), "<u4").reshape(marks.shape) == marks
                same = same.repeat(_BLOCK, axis=0).repeat(_BLOCK, axis=1)
                return Unmoved(plan.domain.gis, file, same[: grid.rows, : grid.columns])
        return None

    def tests(self, *more: object) -> Learnt:
        """Return where a report keeps what follows from the samples, and from ``more`` values."""
        self._tested = self._applies
        return self._record.part("tests", self._digest(*more)) if self._applies else Learnt()

    def store(self, job: Job, validated: bool) -> None:
        """Note the tests, and where the probabilities are, beside the classes."""
        outputs = job.staging.outputs
        if validated and self._tested and len(text := self._record.to_json()) < _MOST_CHARACTERS:
            note_item(job.staging, _TESTS, _packed(text))
        if self.marks and job.wants(CLASSES) and job.wants(PROBABILITY):
            with suppress(ValueError):  # they are on two drives
                path = os.path.relpath(outputs[PROBABILITY], outputs[CLASSES].parent)
                note_item(job.staging, _PATH, _packed(path))

    def _digest(self, *more: object) -> str:
        """Return a mark of the samples, the method, its settings, the release, and ``more``."""
        model, samples = self._model, self._plan.survey.samples
        digest = hashlib.sha256(model.learnt_.to_json().encode())
        own = vars(samples.take(np.arange(len(samples)))).values()
        values = [*(each for each in own if isinstance(each, np.ndarray)), *more, repr(model)]
        if (faults := samples.faults) is not None:
            values += [faults.at(samples.coords), faults.given.exempt_among(samples.classes)]
        for each in (*values, samples.ground_is_estimated):
            digest.update(np.asarray(each).tobytes())
        with suppress(OSError):
            digest.update(_RELEASE.read_bytes())
        return digest.hexdigest()

    def _column_marks(self) -> Array | None:
        """Return a mark for each block of columns: of its ground, its surfaces and its outline."""
        domain, grid = self._plan.domain, self._plan.domain.grid
        whole = Window(0, 0, grid.rows, grid.columns)
        mapped = domain.mapped(whole)
        if not len(centres := grid.window_centres(whole)[mapped.ravel()]):
            return None
        ground = np.full(len(centres), np.nan) if domain.ground is None else domain.ground(centres)
        steered = self._model.steered(domain.reading_only(()).points(centres)[0], ground)
        if steered is None:
            return None
        bits = np.zeros(mapped.shape, np.uint64)
        bits[mapped] = keyed(*np.vstack([ground, steered]).astype(np.float32).view(np.uint32))
        for axis, size in enumerate((grid.rows, grid.columns)):
            bits = np.add.reduceat(bits, np.arange(0, size, _BLOCK), axis=axis)
        return bits.astype("<u4")


def _packed(text: str) -> str:
    return base64.b64encode(zlib.compress(text.encode(errors="replace"), 1)).decode()


def _unpacked(packed: str | None) -> str:
    try:
        text = zlib.decompressobj().decompress(base64.b64decode(packed or ""), _MOST_CHARACTERS)
        return text.decode()
    except (ValueError, zlib.error):
        return ""
