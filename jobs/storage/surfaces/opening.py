"""Opening the surfaces of a finished model: the raster of its tops, or one that carries them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import ndimage

from ....core.base.arrays import Flags, Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.strata.surfaces import Surfaces, package_name
from ...space.gis import Gis, MapFile, Window
from ...space.grid import Grid
from ..rasters.legend import Legend
from ..rasters.opening import open_north_up
from ..rasters.stored import Stored, grid_of
from . import smooth
from .record import KEY, Record, fields_of_tops
from .strata import Strata

TOPS = "tops"
"""The name of the product."""

_BLOCK = 256  # cells along the side of the windows in which scattered places are read


@dataclass(frozen=True)
class SurfaceRaster:
    """A model's surfaces, for places in the CRS of its ``grid``, which has no levels.

    Attributes:
        product: what the file's bands hold: ``TOPS``, or classes or probabilities.
        legend: the model's classes.
    """

    gis: Gis
    file: MapFile
    grid: Grid
    product: str
    field_name: str
    legend: Legend
    record: Record

    @classmethod
    def carried_by(cls, gis: Gis, file: MapFile) -> SurfaceRaster | None:
        """Return the surfaces of a raster, or None if it has none that lie where it does."""
        with open_north_up(gis, file) as raster:
            info = raster.info
        stored, record = Stored.of(info), Record.stored_in(info)
        if stored is None or record is None:
            return None
        grid, count = grid_of(info), len(record.packages)
        middle = grid.centres(np.array([grid.rows // 2]), np.array([grid.columns // 2]))
        names = tuple(package_name(each.classes) for each in record.packages)
        whole = info.descriptions == names if stored.product == TOPS else len(record.fields) > count
        # Metadata outlives a reprojection, and a choice of bands.
        if not whole or record.grid.cells_at(middle)[0][0] < 0:
            return None
        record = replace(record, fields=smooth.filled(record.fields))
        return cls(gis, file, grid, stored.product, stored.field_name, stored.legend, record)

    @property
    def bottom(self) -> float:
        """The height at which the model ends. The last package has no other base."""
        return self.record.bottom

    @property
    def package_of(self) -> Integers:
        """``(K,)`` the package of each class of the legend, or -1."""
        found = {label: n for n, each in enumerate(self.record.packages) for label in each.classes}
        return np.array([found.get(label, -1) for label in self.legend.labels])

    @property
    def package_legend(self) -> Legend:
        """The packages as classes, from the top down, into which their own classes are merged.

        Each has the code and the colour of its commonest class.
        """
        packages, own = self.record.packages, self.legend
        code_of = dict(zip(own.labels, own.codes))
        codes = tuple(code_of[each.commonest] for each in packages)
        into = {code: codes[n] for code, n in zip(own.codes, self.package_of) if n >= 0}
        members = {**code_of, **own.origin.members}
        members = {label: into[code] for label, code in members.items() if code in into}
        return Legend(
            tuple(package_name(each.classes) for each in packages),
            codes,
            tuple(own.colours[own.labels.index(each.commonest)] for each in packages),
            replace(own.origin, members=members),
        )

    def strata(self, legend: Legend) -> Strata:
        """Return the surfaces for the classes, or the packages, of a ``legend``."""
        at = partial(self.at, beyond=True) if self.product == TOPS else None
        return Strata.of(self.record, legend, at)

    def mapped(self) -> Flags:
        """Flag the columns ``(rows, columns)`` that the model has."""
        with open_north_up(self.gis, self.file) as raster:
            whole = Window(0, 0, self.grid.rows, self.grid.columns)
            return np.isfinite(raster.read(len(raster.info.descriptions) - 1, whole))

    def window(self, window: Window) -> Surfaces:
        """Return the surfaces at a window's centres, row by row; NaN where nothing is mapped."""
        return self.at(self.grid.window_centres(window))

    def at(self, places: Floats, *, beyond: bool = False) -> Surfaces:
        """Return the surfaces at ``places (m, 2)``. They are smooth, and meet the logged contacts.

        They are NaN off the mapped columns. If ``beyond``, they go on level for a few cells there.
        """
        fields = np.full((2 * len(self.record.packages) + 2, len(places)), np.nan)
        for held, window in self._groups(places):
            fields[:, held] = self._fields(places[held], window, beyond)
        return self.record.surfaces(fields)

    def _groups(self, places: Floats) -> Iterator[tuple[Integers, Window]]:
        """Yield the places that lie on or just off each block of cells, and a window to read."""
        grid, margin = self.grid, smooth.MARGIN
        cells, shape = (
            smooth.cells_of(grid, places).round(),
            np.array([[grid.rows], [grid.columns]]),
        )
        near = np.flatnonzero(((cells >= -margin) & (cells < shape + margin)).all(axis=0))
        cells = cells[:, near].clip(0, shape - 1).astype(np.intp)
        blocks = cells[0] // _BLOCK * grid.columns + cells[1] // _BLOCK
        for block in np.unique(blocks):
            own = cells[:, blocks == block]
            first = (own.min(axis=1) - 2 * margin).clip(0)
            size = np.minimum(own.max(axis=1) + 2 * margin + 1, shape[:, 0]) - first
            yield near[blocks == block], Window(*first.tolist(), *size.tolist())

    def _fields(self, places: Floats, window: Window, beyond: bool) -> Floats:
        record, corner = self.record, np.array([[window.row], [window.column]])
        with open_north_up(self.gis, self.file) as raster:
            count = len(raster.info.descriptions)
            # A column that is mapped at all is so on the lowest level.
            read = range(count) if self.product == TOPS else [count - 1]
            bands = np.stack([raster.read(band, window) for band in read])
        cells, fields = smooth.cells_of(self.grid, places) - corner, record.fields_at(places)
        if self.product == TOPS:
            tops, pins = smooth.filled(fields_of_tops(bands)), record.pins
            at_pins = smooth.cells_of(self.grid, pins.places) - corner
            fields = np.vstack(
                [smooth.pinned(tops, cells, at_pins, pins.fields[:count], count), fields]
            )
        return np.where(_on(np.isfinite(bands[-1]), cells, smooth.MARGIN * beyond), fields, np.nan)


def open_surfaces(gis: Gis, file: MapFile) -> SurfaceRaster:
    """Open a model's tops, or its classes or probabilities, which carry them. Refuse all else."""
    found = SurfaceRaster.carried_by(gis, file)
    if found is None:
        raise CatfieldError(
            f"{file.name} does not hold the surfaces of a ground model, or another program has "
            "changed its bands or its CRS. Choose the tops that catfield:boreholemodel or "
            "catfield:layers wrote."
        )
    return found


def carried_item(gis: Gis, file: MapFile) -> dict[str, str]:
    """Return the metadata of a raster's surfaces, if any, for another of that model to carry."""
    with gis.open(file) as raster:
        return {key: text for key, text in raster.info.metadata.items() if key == KEY}


def _on(mapped: Flags, cells: Floats, reach: int) -> Flags:
    """Flag the ``cells (2, m)`` that are on a ``mapped`` one, or within ``reach`` of it."""
    around = np.pad(mapped, smooth.MARGIN + 1)
    if reach:
        around = ndimage.maximum_filter(around, 2 * reach + 1)
    edges = np.array(mapped.shape)[:, None] - 0.5
    rows, columns = np.floor(np.where(cells == edges, cells, cells + 0.5)).astype(np.intp)
    return around[rows + smooth.MARGIN + 1, columns + smooth.MARGIN + 1]
