"""Measuring chosen classes down one tile of a model's columns, as a worker does it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....core.analysis.columns import Cells, Descent, Unit
from ....core.base.arrays import Flags, Floats
from ....core.simulation.intervals import INTERVAL, quantiles
from ....core.strata.surfaces import Surfaces
from ...space.areas import CellAreas
from ...space.gis import Window
from ...space.grid import Grid, Tile
from ...space.outline import Outline
from ...storage.rasters.opening import positions_of
from ..models.raster import CLASSES, REALISATIONS, ModelRaster
from ..models.vertical import Vertical
from .footprint import footprint

THICKNESS, TOP, BASE = "OUTPUT", "OUTPUT_TOP", "OUTPUT_BASE"


@dataclass(frozen=True)
class VolumeSums:
    """Sums over the measured columns. Volumes are areas times the unit of Z.

    Attributes:
        volumes: ``(r, K)`` for each realisation, or for the one model, and each class.
        unlogged: ``(K,)`` the part of their mean that is far below or beside all logs.
        above: the volume of the ground over a first top.
        whole, area: the volume of all classes, and the area of its columns.
        covered: the same area in cells, with the columns that the limits leave nothing of.
        present: the number of columns in which the chosen classes are, over all realisations.
        at_top, at_bottom: the numbers of those in which they reach an edge of the model.
        ranges: the least and the greatest value in the first band of each output.
    """

    volumes: Floats
    unlogged: Floats
    above: float
    whole: float
    area: float
    covered: float
    present: int
    at_top: int
    at_bottom: int
    ranges: dict[str, tuple[float, float]]

    def __add__(self, other: VolumeSums) -> VolumeSums:
        names = [name for name in vars(self) if name != "ranges"]
        ranges = {
            name: (min(low, other.ranges[name][0]), max(high, other.ranges[name][1]))
            for name, (low, high) in self.ranges.items()
        }
        return VolumeSums(**{n: getattr(self, n) + getattr(other, n) for n in names}, ranges=ranges)


@dataclass(frozen=True)
class Measurer:
    """Gives a tile's bands ``(b, n)`` by the names of their outputs, and its sums.

    Attributes:
        chosen: the classes' positions in the legend.
        as_depths: give the top and the base below the ground, and not as heights.
        limits: the upper and the lower one, in the user's Z.
    """

    model: ModelRaster
    vertical: Vertical
    chosen: list[int]
    as_depths: bool
    limits: tuple[float | None, float | None]
    outline: Outline | None
    areas: CellAreas

    @property
    def grid(self) -> Grid:
        """The model's columns, as a 2-D grid."""
        return replace(self.model.grid, levels=())

    @property
    def from_realisations(self) -> bool:
        """Whether the model's bands are realisations."""
        return self.model.product == REALISATIONS

    @property
    def bedded(self) -> bool:
        """Whether the model's classes end at its surfaces, and not at the faces of its cells."""
        return self.model.product == CLASSES and self.vertical.strata is not None

    def __call__(self, tile: Tile) -> tuple[dict[str, Floats], VolumeSums]:
        model, vertical = self.model, self.vertical
        centres = model.grid.window_centres(tile.window)
        inside = np.ones(len(centres))
        if self.outline is not None:
            inside = footprint(model, self.outline, tile.window)
        areas = self.areas.at(centres) * inside
        descent, datum = vertical.descent(centres), vertical.datum(centres)
        floor, ceiling = self._limits(datum, areas > 0)
        measured = floor < ceiling

        versions = len(model.bands) if self.from_realisations else 1
        unit, volumes = Unit((versions, len(centres))), np.zeros((versions, len(model.legend)))
        modelled, unlogged = np.zeros(len(centres), bool), np.zeros(len(model.legend))
        surfaces = None if vertical.strata is None else vertical.surfaces(centres)
        for cells, values in self._parts(tile.window, descent, surfaces) if inside.any() else ():
            cells = cells.between(floor, ceiling)
            share, lead, added = self._shares(values, cells.thickness * areas)
            unit.add(cells, share, lead)
            volumes += added
            modelled |= np.isfinite(values).any(axis=0)
            if surfaces is not None:
                beyond = cells.between(floor, np.fmin(ceiling, surfaces.known_to)).thickness
                added = self._shares(values, beyond * areas)[2]
                unlogged += added.reshape(-1, len(unlogged)).mean(axis=0)

        seen = modelled & measured
        bands = {THICKNESS: np.where(seen, self._summary(unit.thickness, mean=True), np.nan)}
        for name, face in ((TOP, unit.top), (BASE, unit.base)):
            bands[name] = self._summary(descent.ground - face if self.as_depths else face + datum)
        roof, bottom = vertical.faces
        buried = descent.ground > roof + vertical.step
        sums = VolumeSums(
            volumes=volumes,
            unlogged=unlogged,
            above=0.0 if surfaces is None else _above(surfaces, floor, ceiling, areas * modelled),
            whole=float(volumes.sum()) / versions,
            area=float(areas[seen].sum()),
            covered=float(inside[modelled].sum()),
            present=int(np.isfinite(unit.top).sum()),
            at_top=int(((unit.top >= roof) & (ceiling > roof) & buried).sum()),
            at_bottom=int(((unit.base <= bottom) & (floor < bottom)).sum()),
            ranges={name: _range(each[0]) for name, each in bands.items()},
        )
        return {name: each.astype(np.float32) for name, each in bands.items()}, sums

    def _parts(
        self, window: Window, descent: Descent, surfaces: Surfaces | None
    ) -> Iterator[tuple[Cells, Floats]]:
        """Yield each level's cells with their bands ``(b, n)``, or the beds with their codes."""
        levels, strata = self.vertical.levels, self.vertical.strata
        parts = (
            (descent.cells(z, np.isfinite(values).any(axis=0)), values)
            for z, values in zip(levels, self.model.read(window, range(len(levels))))
        )
        if strata is None or surfaces is None or not self.bedded:
            yield from parts
            return
        roof, classes = np.full(len(descent.ground), self.vertical.faces[1]), []
        for cells, values in parts:
            roof = np.where(np.isnan(values[0]), roof, np.fmax(roof, cells.upper))
            classes.append(positions_of(values[0], self.model.legend))
        beds = strata.layering.beds(surfaces, np.array(levels), np.array(classes), roof)
        codes = np.array([*self.model.legend.codes, np.nan])
        for upper, lower, own in zip(beds.faces, beds.faces[1:], beds.classes):
            yield Cells(math.nan, np.where(own < 0, lower, upper), lower), codes[own][None]

    def _limits(self, datum: Floats, inside: Flags) -> tuple[Floats, Floats]:
        """Return each column's floor and ceiling ``(n,)``. Both are 0 where it is not measured."""
        ceiling, floor = (
            np.full(len(datum), free) if z is None else self.vertical.within_columns(z, datum)
            for z, free in zip(self.limits, (math.inf, -math.inf))
        )
        measured = inside & (floor < ceiling)
        return np.where(measured, floor, 0.0), np.where(measured, ceiling, 0.0)

    def _shares(self, values: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """Return one level's share and lead ``(r, n)``, and its volumes ``(r, K)``."""
        count = len(self.model.legend)
        is_chosen: Flags = np.isin(np.arange(count + 1), self.chosen)  # the last is for nodata
        if self.model.scale is not None:
            probabilities = np.nan_to_num(values).astype(np.float64)
            share = probabilities[is_chosen[:-1]].sum(axis=0, keepdims=True)
            rival = probabilities[~is_chosen[:-1]].max(axis=0, initial=0.0)
            return share, share - rival, np.einsum("kn,n->k", probabilities, weights)
        positions = positions_of(values, self.model.legend)
        volumes = [np.bincount(each + 1, weights, count + 1)[1:] for each in positions]
        share = is_chosen[positions].astype(np.float64)
        # A bed ends at its faces, so there is nothing to interpolate where it does not lead.
        lead = np.where(share > 0, 1.0, np.nan if self.bedded else -1.0)
        return share, lead, np.array(volumes)

    def _summary(self, values: Floats, *, mean: bool = False) -> Floats:
        """Return ``values (r, n)`` or, of realisations, their mean or median and their band."""
        if not self.from_realisations:
            return values
        bands = quantiles(values, (0.5, *INTERVAL))
        return np.vstack([values.mean(axis=0), bands[1:]]) if mean else bands


def _above(surfaces: Surfaces, floor: Floats, ceiling: Floats, areas: Floats) -> float:
    """Return the volume between the ground and the first top, within the limits."""
    cap = Cells(math.nan, surfaces.ground, surfaces.tops[0]).between(floor, ceiling)
    return float(np.nansum(cap.thickness * areas))


def _range(values: Floats) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    return float(known.min(initial=math.inf)), float(known.max(initial=-math.inf))
