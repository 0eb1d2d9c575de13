"""Assessing a finished map, on disk, against independent points or a reference raster."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.analysis.products import ZoneRule
from ....core.base.arrays import Array, Flags, Floats, Integers
from ....core.base.checks import require_choice
from ....core.base.engine import Workers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.classes import cut
from ....core.labels import in_order
from ....core.validation.scores import Scores, Sums, effective_count, share_interval
from ....core.validation.stratified import SampledStrata
from ...reading.inputs import Records
from ...reading.labels import class_labels, code_names, numbers, parse_breaks
from ...space.areas import CellAreas
from ...space.gis import Crs
from ...space.grid import Grid, Tile
from ...storage.rasters.opening import ClassMap, ProbabilityMap, matching_bands, side_to_read
from ...storage.rasters.tiles import preview_stride
from .outcrops import Places, feature_weights, narrowed
from .pairing import MATCHES, ClassPairing, read_at
from .strata import mapped_areas, warn_if_out_of_proportion, warn_of_thin_strata


@dataclass(frozen=True)
class Assessment(Scores):
    """A map's scores against a reference. Against a raster, the interval has no width.

    Attributes:
        count: how many points, or cells of the map, were compared.
        agreement: ``(h, w)`` a picture of the map, thinned as its preview is: 1 where it is right,
            0 where it is wrong, and -1 where nothing was compared. In 3-D, the worst of the levels.
        features: how many features were compared, if any is a line or a polygon.
        by_feature: the accuracy with each of those counting once, where the scores go by area.
        strata: the estimates with their intervals, where the sample is taken as stratified.
    """

    count: int
    agreement: Array
    of_points: bool
    features: int = 0
    by_feature: float | None = None
    strata: SampledStrata | None = None


@dataclass(frozen=True)
class Assessor:
    """A map of classes, perhaps its probabilities, and how its classes ``match`` a reference's.

    ``bands`` holds the band of the probabilities for each class of the map.
    """

    classes: ClassMap | ProbabilityMap
    probabilities: ProbabilityMap | None
    rule: ZoneRule
    match: str
    bands: tuple[int, ...]

    @classmethod
    def of(
        cls,
        classes: ClassMap | ProbabilityMap,
        probabilities: ProbabilityMap | None,
        rule: ZoneRule,
        match: str,
    ) -> Assessor:
        """Pair the classes with the bands. One that is never the most probable joins the map's."""
        if probabilities is None:
            return cls(classes, None, rule, match, ())
        bands = matching_bands(classes, probabilities)
        own, theirs = classes.legend, probabilities.legend
        spare = [band for band in range(len(theirs)) if band not in bands]
        legend = replace(
            own,
            labels=own.labels + tuple(theirs.labels[band] for band in spare),
            codes=own.codes + tuple(max(own.codes) + 1 + place for place in range(len(spare))),
            colours=own.colours + tuple(theirs.colours[band] for band in spare),
        )
        return cls(replace(classes, legend=legend), probabilities, rule, match, (*bands, *spare))

    def __post_init__(self) -> None:
        require_choice("MATCH", self.match, MATCHES)
        if self.probabilities is not None:
            self._require_same_levels(self.probabilities)

    def against_points(
        self,
        records: Records,
        breaks: str | Sequence[float] | None,
        stratified: bool,
        feedback: Feedback,
    ) -> Assessment:
        """Compare each point with the cell that it lies in; in 3-D, on the nearest level.

        Lines and polygons are compared at each cell that they cover. Polygons alone count by their
        area. Among points or lines every feature counts once, so that none swamps the others.
        If ``stratified``, those in each mapped class together count by its area.
        """
        grid, gis = self.classes.grid, self.classes.gis
        labels, codes = _observed(records, breaks, feedback)
        names = code_names(labels, records.names)
        if not set(self.classes.legend.labels) & (set(names) - set(labels)):
            names = labels  # the map knows its classes only by their codes
        pairing = ClassPairing.of(self.classes.legend, names, labels, self.match, feedback)
        self._check_crs(records.crs, "The points", feedback)
        places = Places.of(records, codes >= 0, grid, gis, feedback)
        levels = _nearest_levels(grid, places.coords[:, 2], feedback)
        points = places.coords[:, :2]
        mapped = read_at(self.classes, points, grid.crs, levels, feedback, classes=True)[0]
        used = (codes[places.rows] >= 0) & ~np.isnan(mapped)
        rows, missed = places.rows[used], codes >= 0
        missed[rows] = False
        _note_skipped(records, codes < 0, f"without a class in {records.field_name}", feedback)
        _note_skipped(records, missed, "off the map", feedback)
        self._require_overlap(len(rows))

        observed, mapped = pairing.of_reference[codes[rows]], mapped[used].astype(np.intp)
        points, right = points[used], observed == mapped
        blocks, evenly = feature_weights(records, rows, points)
        by_area = bool(places.areas[used].all())
        weights = places.areas[used] if by_area else evenly
        areas = mapped_areas(self.classes, len(pairing.labels), feedback)
        strata = SampledStrata.of(areas, observed, mapped, weights, blocks)
        if stratified:
            warn_of_thin_strata(strata, pairing.labels, feedback)
            weights = weights * strata.expansion[mapped]
            interval = float(strata.accuracy.low), float(strata.accuracy.high)
        else:
            tests = effective_count(np.bincount(blocks, weights))
            warn_if_out_of_proportion(strata, tests, pairing.labels, feedback)
            interval = share_interval(right, weights, blocks)
            if by_area:
                interval = narrowed(interval, right, weights, areas.sum())
        agreement = _blank_agreement(grid)
        _mark(agreement, grid, points, right)
        return Assessment(
            np.array(pairing.labels),
            self._sums(pairing, observed, mapped, weights, points, levels[used], feedback),
            interval,
            len(points),
            agreement,
            of_points=not by_area,
            features=int(blocks.max()) + 1 if records.shapes else 0,
            by_feature=float(np.average(right, weights=evenly)) if by_area else None,
            strata=strata if stratified else None,
        )

    def against_raster(
        self, reference: ClassMap | ProbabilityMap, workers: Workers, feedback: Feedback
    ) -> Assessment:
        """Compare each cell of the map with the reference at its centre, weighted by its area."""
        grid, gis, legend = self.classes.grid, self.classes.gis, reference.legend
        self._require_same_levels(reference)
        self._check_crs(reference.grid.crs, reference.file.name, feedback)
        codes = [str(code) for code in legend.codes]
        pairing = ClassPairing.of(self.classes.legend, legend.labels, codes, self.match, feedback)
        measure, stride = CellAreas(grid, gis), preview_stride(grid)

        def compare(tile: Tile) -> tuple[Sums, int, int, Floats, Flags]:
            mapped = self.classes.classes(tile).ravel()
            points, mapped = grid.window_centres(tile.window)[mapped >= 0], mapped[mapped >= 0]
            levels, unheard = np.full(len(points), tile.level), Feedback()
            found = read_at(reference, points, grid.crs, levels, unheard, classes=True)[0]
            used = ~np.isnan(found)
            points, levels, mapped = points[used], levels[used], mapped[used]
            observed, areas = pairing.of_reference[found[used].astype(np.intp)], measure.at(points)
            sums = self._sums(pairing, observed, mapped, areas, points, levels, unheard)
            shown = ~(np.array(grid.cells_at(points)) % stride).any(axis=0)
            return sums, len(points), len(used), points[shown], (observed == mapped)[shown]

        size = side_to_read(len(pairing.labels) if self.probabilities else 1)
        total, agreement = Sums.empty(len(pairing.labels)), _blank_agreement(grid)
        count = cells = 0
        for sums, compared, mapped, points, right in workers.map(
            compare, grid.tiles(size), grid.tile_count(size), feedback
        ):
            total, count, cells = total + sums, count + compared, cells + mapped
            _mark(agreement, grid, points, right)
        self._require_overlap(count)
        if count < cells:
            feedback.warn(
                f"{reference.file.name} has no class at {cells - count:,} of the map's "
                f"{counted(cells, 'cell')}, which are left out."
            )
        accuracy = float(np.trace(total.confusion) / total.confusion.sum())
        return Assessment(
            np.array(pairing.labels), total, (accuracy, accuracy), count, agreement, False
        )

    def _sums(
        self,
        pairing: ClassPairing,
        observed: Integers,
        mapped: Integers,
        weights: Floats,
        points: Floats,
        levels: Integers,
        feedback: Feedback,
    ) -> Sums:
        """Count the tests, with their probabilities wherever there are any."""
        count = len(pairing.labels)
        if self.probabilities is None:
            return Sums.of(count, observed, mapped, weights)
        crs = self.classes.grid.crs
        bands = read_at(self.probabilities, points, crs, levels, feedback, classes=False)
        known = ~np.isnan(bands[0])
        probabilities = np.zeros((np.count_nonzero(known), count))
        probabilities[:, : len(self.bands)] = bands[list(self.bands)].T[known]
        return Sums.of(count, observed[~known], mapped[~known], weights[~known]) + Sums.of(
            count, observed[known], mapped[known], weights[known], probabilities, self.rule
        )

    def _require_same_levels(self, other: ClassMap | ProbabilityMap) -> None:
        if other.grid.levels != self.classes.grid.levels:
            raise CatfieldError(
                f"{other.file.name} and {self.classes.file.name} do not have the same levels. "
                "Give two 2-D rasters, or make both with the same levels."
            )

    def _check_crs(self, crs: Crs | None, name: str, feedback: Feedback) -> None:
        if (crs is None) != (self.classes.grid.crs is None):
            lacking = name if crs is None else self.classes.file.name
            feedback.warn(
                f"{lacking}: no CRS is set, so it is taken to be that of the other layer."
            )

    def _require_overlap(self, count: int) -> None:
        if not count:
            raise CatfieldError(
                f"No part of the reference lies on {self.classes.file.name}. Check the CRS and "
                "the extent of both."
            )


def _observed(
    records: Records, breaks: str | Sequence[float] | None, feedback: Feedback
) -> tuple[list[str], Integers]:
    """Return the points' labels, and each point's position among them, or -1."""
    if breaks is not None:
        values = numbers(records.labels, records.ids, f"Cutting {records.field_name} at `BREAKS`")
        names, codes = cut(values, parse_breaks(breaks))
        labels, codes = names.tolist(), np.where(np.isfinite(values), codes, -1)
    else:
        # A finished map may have one polygon of each class, which must not pass for an ID.
        stored = [*records.labels, *(records.labels[row] for row in records.shapes)]
        label_of = class_labels(stored, records.field_name, False, feedback)
        labels = in_order({label for label in label_of.values() if label is not None})
        position = {label: index for index, label in enumerate(labels)}
        codes = np.array([position.get(label_of.get(value) or "", -1) for value in records.labels])
    if not (codes >= 0).any():
        raise CatfieldError(
            f"No point has a class in {records.field_name}. Choose another layer or field."
        )
    return labels, codes


def _nearest_levels(grid: Grid, z: Floats, feedback: Feedback) -> Integers:
    """Return the level ``(m,)`` within half a step of each height, or -1."""
    if len(grid.levels) == 1:
        feedback.warn(f"All points are compared with the map's one level, Z = {grid.levels[0]:g}.")
    if len(grid.levels) <= 1:
        return np.zeros(len(z), np.intp)
    if np.isnan(z).all():
        raise CatfieldError("The map is 3-D, and the points have no Z. Choose a `Z_FIELD`.")
    level = np.round((z - grid.levels[0]) / (grid.levels[1] - grid.levels[0]))
    return np.where((level >= 0) & (level < grid.depth), level, -1).astype(np.intp)


def _note_skipped(records: Records, skipped: Flags, why: str, feedback: Feedback) -> None:
    ids = [str(records.ids[row]) for row in np.flatnonzero(skipped).tolist()]
    noun = "feature" if records.shapes else "point"
    if ids:
        feedback.warn(f"Skipped {counted(len(ids), noun)} {why} (feature IDs: {listed(ids)}).")


def _blank_agreement(grid: Grid) -> Array:
    stride = preview_stride(grid)
    return np.full((-(-grid.rows // stride), -(-grid.columns // stride)), -1, np.int8)


def _mark(agreement: Array, grid: Grid, points: Floats, right: Flags) -> None:
    rows, columns = np.array(grid.cells_at(points)) // preview_stride(grid)
    agreement[rows, columns] = np.abs(agreement[rows, columns])
    agreement[rows[~right], columns[~right]] = 0
