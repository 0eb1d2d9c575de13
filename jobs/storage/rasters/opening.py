"""Opening a finished map, Catfield's or another classifier's, to read it tile by tile."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.limits import MAX_CLASSES
from ....core.base.summary import listed
from ....core.labels import clean_label
from ...space.gis import Gis, MapFile, RasterInfo, RasterReader
from ...space.grid import Grid, Tile, tile_side
from .legend import Legend
from .reading import examined
from .scale import Scale, find_scale
from .stored import Stored, grid_of

_MOST_UNNAMED_CLASSES = 255


@dataclass(frozen=True)
class ClassMap:
    """A raster of classes, with a band for each level."""

    gis: Gis
    file: MapFile
    grid: Grid
    field_name: str
    legend: Legend

    def read(self, tile: Tile) -> Integers:
        """Return positions in the legend ``(rows, columns)``, and -1 for nodata."""
        with open_north_up(self.gis, self.file) as raster:
            return positions_of(raster.read(tile.level, tile.window), self.legend)

    classes = read


@dataclass(frozen=True)
class ProbabilityMap:
    """A raster with a band for each class, level by level."""

    gis: Gis
    file: MapFile
    grid: Grid
    field_name: str
    legend: Legend
    scale: Scale

    def read(self, tile: Tile) -> Floats:
        """Return float32 probabilities ``(K, rows, columns)`` that sum to 1, or are all NaN."""
        with open_north_up(self.gis, self.file) as raster:
            return self.scale.probabilities(_bands(raster, tile, self.scale.bands))

    def classes(self, tile: Tile) -> Integers:
        """Return the most probable class, as ``ClassMap.read`` does."""
        best, top = self.legend.decision.choose(self.read(tile))
        return np.where(np.isnan(top), np.int16(-1), best)


def open_north_up(gis: Gis, file: MapFile) -> AbstractContextManager[RasterReader]:
    """Open a raster on the cells that its map has, which are north-up whatever the file's are."""
    return gis.open(replace(file, north_up=True))


def open_map(gis: Gis, file: MapFile, feedback: Feedback) -> ClassMap | ProbabilityMap:
    """Open classes or probabilities, whichever the raster holds."""
    file = examined(gis, file, feedback)
    with gis.open(file) as raster:
        stored, bands = Stored.of(raster.info), len(raster.info.descriptions)
    holds_classes = bands == 1 if stored is None else stored.product == "classes"
    return (open_classes if holds_classes else open_probabilities)(gis, file, feedback)


def open_classes(gis: Gis, file: MapFile, feedback: Feedback) -> ClassMap:
    """Open a class raster. It is read once through, to find its classes."""
    file = examined(gis, file, feedback)
    with open_north_up(gis, file) as raster:
        info = raster.info
        stored = _stored(info, file, "classes")
        bands = len(info.descriptions)
        levels = stored.levels if stored and len(stored.levels) == bands else ()
        if bands > 1 and not levels:
            raise CatfieldError(
                f"{file.name} has {bands} bands, and a class raster has one. Pick one with "
                "“Rearrange bands” or, if they are probabilities, run catfield:uncertainty."
            )
        grid = grid_of(info, levels)
        labels, colours = {} if stored else raster.class_names(), {}
        if stored:
            labels = dict(zip(stored.legend.codes, stored.legend.labels))
            colours = dict(zip(stored.legend.codes, stored.legend.colours))
        most = MAX_CLASSES if labels or info.paletted else _MOST_UNNAMED_CLASSES
        found = _codes(_scan(raster, grid, 1, feedback), file.name, most)
    codes = [*colours, *sorted(found - set(colours))]
    labels, colours = {**file.labels, **labels}, {**colours, **file.colours}
    names = _distinct([clean_label(labels.get(code)) or str(code) for code in codes], codes)
    chosen = {name: colours[code] for name, code in zip(names, codes) if code in colours}
    legend = replace(Legend.of(names, chosen), codes=tuple(codes))
    if stored:
        legend = replace(legend, origin=stored.legend.origin, order=stored.legend.order)
    return ClassMap(gis, file, grid, stored.field_name if stored else file.name, legend)


def open_probabilities(gis: Gis, file: MapFile, feedback: Feedback) -> ProbabilityMap:
    """Open a probability raster. Another program's is read once through, to find its scale."""
    file = examined(gis, file, feedback)
    with open_north_up(gis, file) as raster:
        info = raster.info
        stored = _stored(info, file, "probability")
        bands = len(info.descriptions)
        if stored and not _bands_match(stored, info):
            stored = None
        if not stored and bands > MAX_CLASSES:
            raise CatfieldError(
                f"{file.name} has {bands:,} bands, and the limit is {MAX_CLASSES:,} classes. "
                "Choose a raster with a band of probabilities for each class."
            )
        grid = grid_of(info, stored.levels if stored else ())
        bands //= grid.depth
        tiles = _scan(raster, grid, bands, feedback)
        cells = grid.rows * grid.columns * grid.depth
        scale = find_scale(tiles, cells, file.name, feedback, trusted=stored is not None)
    if stored:
        return ProbabilityMap(gis, file, grid, stored.field_name, stored.legend, scale)
    numbers = list(range(1, bands + 1))
    names = [clean_label(text) or str(n) for text, n in zip(info.descriptions, numbers)]
    if scale.complement:
        names += [f"Not {names[0]}"]
    if not any(info.descriptions):
        feedback.info(f"The bands of {file.name} have no names, so their numbers name the classes.")
    legend = Legend.of(_distinct(names, [*numbers, bands + 1]))
    return ProbabilityMap(gis, file, grid, file.name, legend, scale)


class _Classified(Protocol):
    @property
    def file(self) -> MapFile: ...

    @property
    def legend(self) -> Legend: ...


def matching_bands(classes: _Classified, probabilities: _Classified) -> list[int]:
    """Return the band of each class: by name or, where either file has no names, by number."""
    names = f"{classes.file.name} and {probabilities.file.name}"
    own, theirs = classes.legend, probabilities.legend
    if set(own.labels) <= set(theirs.labels):
        return [theirs.labels.index(label) for label in own.labels]
    unnamed = any(each.labels == tuple(map(str, each.codes)) for each in (own, theirs))
    if unnamed and set(own.codes) <= set(theirs.codes):
        return [theirs.codes.index(code) for code in own.codes]
    missing = [label for label in own.labels if label not in theirs.labels]
    raise CatfieldError(
        f"{names} have different classes: no band is named {listed(missing)}. Give two rasters of "
        "the same run, or the probabilities alone as `INPUT`."
    )


def positions_of(cells: Floats, legend: Legend) -> Integers:
    """Return the position in the legend of each code in ``cells``, and -1 for any other value."""
    codes = np.array(legend.codes, np.float64)
    order = np.argsort(codes)
    found = order[np.searchsorted(codes[order], cells).clip(0, len(codes) - 1)]
    return np.where(codes[found] == cells, found, -1).astype(np.int16)


def side_to_read(bands: int) -> int:
    """Return the side of the tiles in which to read so many bands."""
    return tile_side(bands, largest=512)


def _stored(info: RasterInfo, file: MapFile, product: str) -> Stored | None:
    stored = Stored.of(info)
    if stored and stored.product != product:
        raise CatfieldError(
            f"{file.name} is the “{stored.product}” raster of a Catfield run. Choose that run's "
            f"“{product}” raster."
        )
    return stored


def _bands_match(stored: Stored, info: RasterInfo) -> bool:
    """Tell whether the bands are as Catfield wrote them. The metadata outlives a rearrangement."""
    labels = stored.legend.labels * max(1, len(stored.levels))
    named = [
        text.rpartition(" at z = ")[0] if stored.levels else text for text in info.descriptions
    ]
    moved = any(name != label and name in labels for name, label in zip(named, labels))
    return len(named) == len(labels) and not moved


def _bands(raster: RasterReader, tile: Tile, count: int) -> Floats:
    return np.stack([raster.read(tile.level * count + band, tile.window) for band in range(count)])


def _scan(raster: RasterReader, grid: Grid, bands: int, feedback: Feedback) -> Iterator[Floats]:
    size = side_to_read(bands)
    for done, tile in enumerate(grid.tiles(size)):
        feedback.step(done / grid.tile_count(size))
        yield _bands(raster, tile, bands)


def _codes(tiles: Iterator[Floats], name: str, most: int) -> set[int]:
    found: Array = np.empty(0)
    for cells in tiles:
        found = np.union1d(found, cells[np.isfinite(cells)])
        if len(found) > most or (found != found.round()).any() or (np.abs(found) >= 2**53).any():
            raise CatfieldError(
                f"{name} has fractions, huge numbers or more than {most:,} different values, so it "
                "does not hold classes. Choose a class raster, or make one with “Reclassify by "
                "table”. If one value stands for no data, set it as the file's nodata value."
            )
    if not len(found):
        raise CatfieldError(f"Every cell of {name} is nodata. Choose another raster.")
    return set(map(int, found))


def _distinct(names: list[str], codes: list[int]) -> list[str]:
    """Tell apart classes that share a name, by their codes."""
    return [
        f"{name} ({code})" if names.count(name) > 1 else name for name, code in zip(names, codes)
    ]
