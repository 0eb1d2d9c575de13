"""A model as MODFLOW's layers: one for each level of voxels, or one for each package."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import BinaryIO, Protocol

import numpy as np

from ....core.base.arrays import Array, Flags, Floats, Integers
from ....core.base.feedback import Feedback
from ...space.gis import Window
from ...space.grid import Grid
from ...storage.rasters.legend import Legend
from ...storage.surfaces.opening import SurfaceRaster
from ..models.raster import ModelRaster
from .blocks import Blocks, number_text
from .conductivities import Columns, conductivities
from .text import texts, write_rows

_THINNEST = 0.01  # in the unit of Z
_DECIMALS = 3
_INTERNAL = "    INTERNAL FACTOR 1\n"
_CURE = "A package takes a row with its whole name, or its classes' rows and `PROBABILITY`."


class FlowLayers(Protocol):
    """Layers on a ``grid``, in which a cell's zone is one of the ``legend``'s classes."""

    @property
    def grid(self) -> Grid: ...

    @property
    def legend(self) -> Legend: ...

    @property
    def faces(self) -> Floats:
        """The top and each layer's bottom: ``(L + 1,)``, or ``(L + 1, rows, columns)``."""

    def conductivities(self, table: Columns, feedback: Feedback) -> Mapping[str, Floats]:
        """Return what ``write`` takes as ``values``, by the names of MODFLOW's arrays."""

    def write(
        self, files: Mapping[str, BinaryIO], zones: Sequence[int], values: Mapping[str, Floats]
    ) -> Integers:
        """Add IDOMAIN, IZONE and the ``values`` to the files of the endings dis, zon and npf.

        Return the number of each column's top active layer ``(rows, columns)``, and 0 for none.
        """


@dataclass(frozen=True)
class LevelLayers:
    """A layer for each level, written a strip at a time."""

    blocks: Blocks

    @property
    def grid(self) -> Grid:
        return self.blocks.model.grid

    @property
    def legend(self) -> Legend:
        return self.blocks.model.legend

    @property
    def faces(self) -> Floats:
        vertical = self.blocks.vertical
        faces = vertical.faces[0], *(z - vertical.step / 2 for z in vertical.levels)
        return np.array([float(number_text(z)) for z in faces])

    def conductivities(self, table: Columns, feedback: Feedback) -> Mapping[str, Floats]:
        return conductivities(table, self.legend, feedback)

    def write(
        self, files: Mapping[str, BinaryIO], zones: Sequence[int], values: Mapping[str, Floats]
    ) -> Integers:
        """One pass through the model fills an array of each file."""
        arrays = {"dis": [("IDOMAIN", [1] * len(zones) + [0])], "zon": [("IZONE", [*zones, 0])]}
        # MODFLOW ignores an inactive cell's value, but other tools take its logarithm.
        arrays["npf"] = [(name, [*each, each.min()]) for name, each in values.items()]
        passes = max(map(len, arrays.values()))
        for turn in range(passes):
            due = [(files[end], *each[turn]) for end, each in arrays.items() if turn < len(each)]
            part = self.blocks.feedback.part(turn / passes, (turn + 1) / passes)
            tops = _write_levels(Blocks(self.blocks.model, part), due)
        return tops


def _write_levels(
    blocks: Blocks, arrays: Sequence[tuple[BinaryIO, str, Sequence[float]]]
) -> Integers:
    """Write arrays, each with a value for every class and then one for nodata."""
    tops = np.zeros(blocks.counts[1::-1], np.int32)
    tables = [texts(f" {value:.12g}" for value in values) for _, _, values in arrays]
    for file, name, _ in arrays:
        file.write(f"  {name} LAYERED\n".encode("ascii"))
    for strip in blocks.strips(rising=False):
        for (file, _, _), table in zip(arrays, tables):
            if strip.row == 0:
                file.write(_INTERNAL.encode("ascii"))
            write_rows(file, table, strip.classes)
        own = tops[strip.row : strip.row + len(strip.classes)]
        own[(own == 0) & (strip.classes >= 0)] = strip.level + 1
    return tops


@dataclass(frozen=True)
class UnitLayers:
    """A layer for each package, between ``faces (U + 1, rows, columns)``.

    The ``probabilities``, if any, tell the shares of the classes in each.
    """

    tops: SurfaceRaster
    faces: Floats
    probabilities: ModelRaster | None

    @classmethod
    def of(cls, tops: SurfaceRaster, probabilities: ModelRaster | None) -> UnitLayers:
        """Read the tops. A film of a package, which would trouble the solver, joins the next."""
        grid = tops.grid
        faces = tops.window(Window(0, 0, grid.rows, grid.columns)).faces(tops.bottom)
        faces = np.where(np.isnan(faces), tops.bottom, faces).round(_DECIMALS)
        for upper, lower in zip(faces, faces[1:]):
            lower[:] = np.where(upper - lower < _THINNEST, upper, lower)
        return cls(tops, faces.reshape(-1, grid.rows, grid.columns), probabilities)

    @property
    def grid(self) -> Grid:
        return self.tops.grid

    @property
    def legend(self) -> Legend:
        return self.tops.package_legend

    @property
    def active(self) -> Flags:
        """The cells ``(U, rows, columns)`` that have a thickness."""
        return self.faces[:-1] > self.faces[1:]

    def conductivities(self, table: Columns, feedback: Feedback) -> Mapping[str, Floats]:
        """Water flows along a package's beds side by side, and across them one after another."""
        shape = self.active.shape
        if self.probabilities is None:
            mixed = any(len(each.classes) > 1 for each in self.tops.record.packages)
            found = conductivities(table, self.legend, feedback, _CURE * mixed)
            return {name: np.broadcast_to(k[:, None, None], shape) for name, k in found.items()}
        found = conductivities(table, self.probabilities.legend, feedback)
        found.setdefault("K33", found["K"])
        members, shares = self._shares(self.probabilities, feedback)
        powers = {name: -1 if name == "K33" else 1 for name in found}
        return {
            name: ((members * found[name] ** power) @ shares).reshape(shape) ** power
            for name, power in powers.items()
        }

    def _shares(self, model: ModelRaster, feedback: Feedback) -> tuple[Flags, Floats]:
        """Flag each package's classes ``(U, K)``, and give their expected shares ``(K, n)``."""
        strata, grid = self.tops.strata(model.legend), model.grid
        package_of, commonest, step = strata.layering
        faces = self.faces.reshape(len(self.faces), -1)
        top, base = faces[package_of.clip(0)], faces[package_of + 1]
        amounts = np.zeros(top.shape)
        amounts[commonest] = 1e-9  # for a package that no voxel shows
        whole = Window(0, 0, grid.rows, grid.columns)
        for z, probabilities in zip(grid.levels, model.read(whole, range(grid.depth))):
            feedback.step()
            within = np.minimum(top, z + step / 2) - np.maximum(base, z - step / 2)
            amounts += within.clip(0) * np.nan_to_num(probabilities)
        members = package_of == np.arange(len(commonest))[:, None]
        return members, amounts / (members @ amounts)[package_of]

    def write(
        self, files: Mapping[str, BinaryIO], zones: Sequence[int], values: Mapping[str, Floats]
    ) -> Integers:
        """An IDOMAIN of -1 joins the cells above and below a package that has pinched out."""
        active = self.active
        between = (active.cumsum(axis=0) > 0) & (active[::-1].cumsum(axis=0)[::-1] > 0)
        arrays = [
            ("dis", "IDOMAIN", np.where(active, 1, -1) * between),
            ("zon", "IZONE", active * np.array(zones)[:, None, None]),
            *(("npf", name, each) for name, each in values.items()),
        ]
        for ending, name, layers in arrays:
            files[ending].write(array_text(f"{name} LAYERED", layers).encode("ascii"))
        return (active.argmax(axis=0) + 1) * active.any(axis=0)


def array_text(name: str, layers: Array) -> str:
    """Return one of MODFLOW's arrays. Each layer is one number, or numbers ``(rows, columns)``."""
    parts = [f"  {name}\n"]
    for layer in layers:
        if layer.min() == layer.max():
            parts.append(f"    CONSTANT {layer.min():.14g}\n")
        else:
            row = " %.10g" * layer.shape[1] + "\n"
            parts.append(_INTERNAL + row * len(layer) % tuple(layer.ravel().tolist()))
    return "".join(parts)
