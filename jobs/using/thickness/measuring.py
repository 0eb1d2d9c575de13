"""Measuring chosen classes down one tile of a model's columns, as a worker does it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....core.analysis.columns import Cells, Descent, Unit
from ....core.base.arrays import Flags, Floats, Integers
from ....core.simulation.intervals import INTERVAL, quantiles
from ....core.strata.surfaces import Surfaces
from ...space.areas import CellAreas
from ...space.gis import Window
from ...space.grid import Grid, Tile
from ...storage.rasters.opening import positions_of
from ..models.raster import CLASSES, REALISATIONS, ModelRaster
from ..models.vertical import Vertical
from .footprint import Footprint, Plots
from .intervals import foremost

THICKNESS, TOP, BASE = "OUTPUT", "OUTPUT_TOP", "OUTPUT_BASE"

_PLOTS_AT_ONCE = 2**14


@dataclass(frozen=True)
class VolumeSums:
    """Sums over the plots of each of P polygons. Volumes are areas times the unit of Z.

    Attributes:
        volumes: ``(P, r, K)`` for each realisation, or for the one model, and each class.
        unlogged: ``(P, K)`` the part of their mean that is far below or beside all logs.
        packages: ``(P, U)`` the volumes between the model's surfaces, if it has any.
        above: ``(P,)`` the volume of the ground over a first top.
        below: ``(P,)`` that between the model's bottom and a lower floor.
        fill: ``(P,)`` that between the ground and a lower design that is above it.
        area: ``(P,)`` that of the measured plots.
        covered: ``(P,)`` that in cells, with the plots that the limits leave nothing of.
        modelled: ``(P,)`` the same, with the ground that a design has no height on.
    """

    volumes: Floats
    unlogged: Floats
    packages: Floats
    above: Floats
    below: Floats
    fill: Floats
    area: Floats
    covered: Floats
    modelled: Floats

    def __add__(self, other: VolumeSums) -> VolumeSums:
        return VolumeSums(*(a + b for a, b in zip(vars(self).values(), vars(other).values())))


@dataclass(frozen=True)
class Measured:
    """What some tiles hold.

    Attributes:
        sample: the ``foremost`` of their plots, with their true areas, for the intervals.
        columns: the number of those in which the chosen classes are, over all realisations, and
            the numbers in which they reach the model's top and its bottom.
        ranges: the least and the greatest value in the first band of each output.
    """

    sums: VolumeSums
    sample: list[Plots]
    columns: Integers
    ranges: dict[str, tuple[float, float]]

    def __add__(self, other: Measured) -> Measured:
        ranges = {
            name: (min(low, other.ranges[name][0]), max(high, other.ranges[name][1]))
            for name, (low, high) in self.ranges.items()
        }
        sums = self.sums + other.sums, self.sample + other.sample, self.columns + other.columns
        return Measured(*sums, ranges)


@dataclass(frozen=True)
class Measurer:
    """Gives a tile's bands ``(b, n)`` by the names of their outputs, and what it holds.

    The bands are measured at the cells' centres, and the volumes on the footprint's plots.

    Attributes:
        chosen: the classes' positions in the legend.
        as_depths: give the top and the base below the ground, and not as heights.
    """

    model: ModelRaster
    vertical: Vertical
    chosen: list[int]
    as_depths: bool
    footprint: Footprint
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

    def __call__(self, tile: Tile) -> tuple[dict[str, Floats], Measured]:
        cells = self.footprint.cells(tile.window)
        bands, columns, sums, sample = self._down(cells)
        samples = [sample]
        if not self.footprint.whole:
            found, modelled = self.footprint.plots(tile.window)
            plots, samples = Plots.joined([cells.take(slice(0)), *found]), []
            nothing = VolumeSums(*(np.zeros_like(each) for each in vars(sums).values()))
            sums = replace(nothing, modelled=modelled)
            for start in range(0, len(plots.share), _PLOTS_AT_ONCE):
                *_, more, sample = self._down(plots.take(slice(start, start + _PLOTS_AT_ONCE)))
                sums, samples = sums + more, [*samples, sample]
        ranges = {name: _range(each[0]) for name, each in bands.items()}
        bands = {name: each.astype(np.float32) for name, each in bands.items()}
        return bands, Measured(sums, samples, columns, ranges)

    def _down(self, plots: Plots) -> tuple[dict[str, Floats], Integers, VolumeSums, Plots]:
        """Return the plots' bands, their counts of ``columns``, their sums, and a sample."""
        model, vertical, count = self.model, self.vertical, len(self.footprint.outlines)
        centres = model.grid.centres(plots.row, plots.column)
        descent, places = vertical.descent(centres), plots.places.T
        ground = descent.ground.copy()
        if not np.array_equal(places, centres):
            lost = np.isnan(vertical.ground(places))
            places = np.where(lost[:, None], centres, places)
            ground = vertical.ground(places)
        floor, ceiling = self.footprint.limits.at(places, plots.designed, ground)
        measured = (plots.share > 0) & (floor < ceiling)
        floor, ceiling = np.where(measured, [floor, ceiling], 0.0)
        areas = self.areas.at(centres) * plots.share

        versions = len(model.bands) if self.from_realisations else 1
        unit, modelled = Unit((versions, len(areas))), np.zeros(len(areas), bool)
        volumes, unlogged = np.zeros((2, count, versions, len(model.legend)))
        surfaces = None if vertical.strata is None else vertical.surfaces(places)
        parts = self._parts(plots, descent, np.nan_to_num(ground - descent.ground), surfaces)
        for cells, values in parts if (plots.share > 0).any() else ():
            modelled |= np.isfinite(values).any(axis=0)
            cells = cells.between(floor, ceiling)
            unit.add(cells, *self._shares(values))
            volumes += self._volumes(values, cells.thickness * areas, plots.polygon)
            if surfaces is not None:
                beyond = cells.between(floor, np.fmin(ceiling, surfaces.known_to)).thickness
                unlogged += self._volumes(values, beyond * areas, plots.polygon)

        seen, datum = modelled & measured, vertical.datum(places)
        bands = {THICKNESS: np.where(seen, self._summary(unit.thickness, mean=True), np.nan)}
        for name, face in ((TOP, unit.top), (BASE, unit.base)):
            bands[name] = self._summary(descent.ground - face if self.as_depths else face + datum)
        roof, bottom = vertical.faces
        buried = descent.ground > roof + vertical.step
        edges = (
            (unit.top >= roof) & (ceiling > roof) & buried,
            (unit.base <= bottom) & (floor < bottom),
        )
        columns = np.array([each.sum() for each in (np.isfinite(unit.top), *edges)])

        def summed(heights: Floats | Flags, weights: Floats = areas) -> Floats:
            heights = np.where(modelled & np.isfinite(heights), heights, 0).clip(0)
            return np.bincount(plots.polygon, heights * weights, count)

        first = ground if surfaces is None else surfaces.tops[0]
        faces = np.empty((1, 0)) if surfaces is None else surfaces.faces(bottom)
        beds = (Cells(math.nan, *pair).between(floor, ceiling) for pair in zip(faces, faces[1:]))
        sums = VolumeSums(
            volumes=volumes,
            unlogged=unlogged.mean(axis=1),
            packages=np.reshape([summed(each.thickness) for each in beds], (-1, count)).T,
            above=summed(Cells(math.nan, ground, first).between(floor, ceiling).thickness),
            below=summed(np.minimum(bottom, ceiling) - floor),
            fill=summed(plots.designed[0] - datum - ground),
            area=summed(measured),
            covered=summed(modelled, plots.share),
            modelled=np.zeros(count),
        )
        sample = plots._replace(share=areas, places=places.T).take(seen & ~(floor > ground))
        return bands, columns, sums, foremost(sample, model.grid)

    def _parts(
        self, plots: Plots, descent: Descent, rise: Floats, surfaces: Surfaces | None
    ) -> Iterator[tuple[Cells, Floats]]:
        """Yield each level's cells with their bands ``(b, n)``, or the beds with their codes.

        The plots' ground is higher by ``rise (n,)`` than that at the centres of their columns.
        """
        levels, strata = self.vertical.levels, self.vertical.strata
        top, left = int(plots.row.min()), int(plots.column.min())
        window = Window(top, left, int(np.ptp(plots.row)) + 1, int(np.ptp(plots.column)) + 1)
        picked = (plots.row - top) * window.columns + plots.column - left
        parts = (
            (descent.raised(descent.cells(z, np.isfinite(values).any(axis=0)), rise), values)
            for z, values in zip(levels, self.model.read(window, range(len(levels)), cells=picked))
        )
        if strata is None or surfaces is None or not self.bedded:
            yield from parts
            return
        roof, classes = np.full(len(descent.ground), self.vertical.faces[1]), []
        for cells, values in parts:
            roof = np.where(cells.thickness > 0, np.fmax(roof, cells.upper), roof)
            classes.append(positions_of(values[0], self.model.legend))
        central = self.vertical.surfaces(self.model.grid.centres(plots.row, plots.column))
        if strata.record.buried:
            roof = np.where(
                roof >= central.tops[0], surfaces.tops[0], np.fmin(roof, surfaces.tops[0])
            )
        beds = strata.layering.beds(surfaces, np.array(levels), np.array(classes), roof, central)
        codes = np.array([*self.model.legend.codes, np.nan])
        for upper, lower, own in zip(beds.faces, beds.faces[1:], beds.classes):
            yield Cells(math.nan, np.where(own < 0, lower, upper), lower), codes[own][None]

    def _volumes(self, values: Floats, weights: Floats, polygon: Integers) -> Floats:
        """Return one level's volumes ``(P, r, K)``, given each plot's ``polygon (n,)``."""
        count, classes = len(self.footprint.outlines), len(self.model.legend)
        if self.model.scale is not None:
            found = [np.bincount(polygon, each * weights, count) for each in np.nan_to_num(values)]
            return np.transpose(found)[:, None]
        slots = (positions_of(values, self.model.legend).astype(np.intp) + 1) * count + polygon
        found = [np.bincount(each, weights, (classes + 1) * count)[count:] for each in slots]
        return np.reshape(found, (-1, classes, count)).transpose(2, 0, 1)

    def _shares(self, values: Floats) -> tuple[Floats, Floats]:
        """Return one level's share and lead ``(r, n)``."""
        count = len(self.model.legend)
        is_chosen: Flags = np.isin(np.arange(count + 1), self.chosen)  # the last is for nodata
        if self.model.scale is not None:
            probabilities = np.nan_to_num(values).astype(np.float64)
            share = probabilities[is_chosen[:-1]].sum(axis=0, keepdims=True)
            rival = probabilities[~is_chosen[:-1]].max(axis=0, initial=0.0)
            return share, share - rival
        share = is_chosen[positions_of(values, self.model.legend)].astype(np.float64)
        # A bed ends at its faces, so there is nothing to interpolate where it does not lead.
        lead = np.where(share > 0, 1.0, np.nan if self.bedded else -1.0)
        return share, lead

    def _summary(self, values: Floats, *, mean: bool = False) -> Floats:
        """Return ``values (r, n)`` or, of realisations, their mean or median and their band."""
        if not self.from_realisations:
            return values
        bands = quantiles(values, (0.5, *INTERVAL))
        return np.vstack([values.mean(axis=0), bands[1:]]) if mean else bands


def _range(values: Floats) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    return float(known.min(initial=math.inf)), float(known.max(initial=-math.inf))
