"""Cleaning a layer's rows into samples. Every row that is left out is counted and named."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat

import numpy as np

from ...core.base.arrays import Array, Flags, Floats
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.limits import MAX_LENGTH
from ...core.base.summary import counted, listed
from ...core.classes import thirds
from ...core.labels import clean_label, in_order
from ...core.samples import Samples
from ..space.gis import Crs, Gis
from ..space.outline import bounds, corners, densified, reproject_rings
from ..space.projection import is_distorted, local_crs, reproject
from ..space.usage import check_area
from ..storage.rasters.legend import Legend
from .collars import numbered_holes, read_along
from .confidence import read_confidence
from .covariates.bands import CovariateColumn, read_bands
from .covariates.columns import choose_columns
from .groups import merge_classes
from .inputs import Records
from .labels import class_labels, code_names, numbers, parse_breaks
from .map_options import MapOptions
from .outcrops.pixels import read_pixels
from .strays import check_units, find_strays, find_too_deep

_RIM_PIECES = 1000  # along the survey's longer side


@dataclass(frozen=True)
class Survey:
    """Clean samples, whose classes are the legend's labels.

    Attributes:
        crs: the CRS of the samples' coordinates, in which distances are true.
        layer_crs: the CRS that they came in.
        map_crs: the CRS for the rasters. It differs from ``crs`` only by the user's choice.
        covariates: what the columns of the samples' covariates are.
        rims: ``(v, 2)`` points close together along the lines and the polygons' edges, in ``crs``.
        merged: as in ``Records``.
    """

    field_name: str
    samples: Samples
    legend: Legend
    crs: Crs | None
    layer_crs: Crs | None
    map_crs: Crs | None
    covariates: tuple[CovariateColumn, ...]
    rims: Floats = field(default_factory=lambda: np.empty((0, 2)))
    merged: Mapping[str, str] = field(default_factory=dict)

    @property
    def places(self) -> Floats:
        """``(m, 2)`` all that was visited: the samples' positions, and the ``rims``."""
        plan = self.samples.coords[:, :2]
        return np.concatenate([plan, self.rims]) if len(self.rims) else plan

    @property
    def unit(self) -> str:
        """The unit of distances; empty without a CRS."""
        return self.crs.unit if self.crs else ""

    @property
    def z_metres(self) -> float:
        """The length of Z's unit, taken to be that of a projected layer, and otherwise a metre."""
        crs = self.layer_crs
        return crs.metres if crs is not None and not crs.geographic else 1.0


def clean_survey(
    records: Records,
    options: MapOptions,
    gis: Gis,
    feedback: Feedback,
    *,
    dimensions: int = 2,
    cut: bool = False,
) -> Survey:
    """Return the usable samples. With ``cut``, numbers are cut into thirds if no breaks are set."""
    if not len(records.coords):
        raise CatfieldError(
            "The layer has no features. Check its filter, and “Selected features only”."
        )
    records = merge_classes(records, options, feedback, cut=cut)
    rows = _Rows(records, feedback)
    rows.drop(~np.isfinite(records.coords[:, :2]).all(axis=1), "without a geometry")
    if dimensions == 3:
        cure = "Choose the field that holds it as `Z_FIELD`, or clear the levels for a 2-D map."
        rows.drop(~np.isfinite(records.coords[:, 2]), "without a Z", cure)
        absurd = np.abs(records.coords[:, 2]) > MAX_LENGTH
        rows.drop(absurd, f"with a Z beyond ±{MAX_LENGTH:g}", "Correct the height or the depth.")
    breaks = None if options.breaks is None else parse_breaks(options.breaks)
    if breaks or cut:
        values = numbers(records.labels, records.ids, f"Cutting {records.field_name} at `BREAKS`")
        rows.drop(~np.isfinite(values), f"without a value in {records.field_name}")
    else:
        stored = records.stored_labels
        label_of = class_labels(stored, records.field_name, options.merge_case, feedback)
        labels = in_order({label for label in label_of.values() if label is not None})
        position = {label: index for index, label in enumerate(labels)}
        code_of = {value: position.get(label or "", -1) for value, label in label_of.items()}
        values = np.fromiter(map(code_of.get, records.labels, repeat(-1)), np.intp)
        rows.drop(values < 0, f"without a class in {records.field_name}")

    along = _down_holes(rows, values, options, feedback) if dimensions == 3 else None
    crs, map_crs, points = _place(rows, options, gis, feedback)
    coords = np.column_stack([points, records.coords[rows.kept, 2:dimensions]])
    if cut and not breaks:
        breaks = thirds(values[rows.kept])
        feedback.info(f"No `BREAKS` are set, so the values are cut into thirds, at {breaks}.")
    confidence = read_confidence(records, rows.kept, feedback)
    samples = Samples.from_arrays(
        coords,
        values[rows.kept],
        groups=rows.holes(),
        breaks=breaks,
        confidence=confidence,
        along=None if along is None else along[rows.kept],
    )
    if breaks:
        labels = samples.classes.tolist()
        given = options.colours.colours(labels, labels, feedback) if options.colours else None
        legend = Legend.of(labels, given, ordered=True).cut_at(breaks)
    else:
        present = [labels[code] for code in samples.classes]
        legend = _legend(records, present, label_of, samples, options, feedback)
    _describe(samples, coords, records.coords[rows.kept, 2], legend, feedback)

    bands = choose_columns(gis, options.covariates, rows.points, (records.crs, crs), feedback)
    samples = replace(
        samples,
        classes=np.array(legend.labels),
        covariates=read_bands(gis, bands, samples.coords[:, :2], crs),
        categorical=tuple(band.categorical for band in bands),
        has_outcrops=rows.has_outcrops,
        pixels=read_pixels(records, samples, crs, bands, gis, feedback),
    )
    rims = reproject(gis, rows.rims(), records.crs, crs)
    rims = rims[np.isfinite(rims).all(axis=1)]
    systems = crs, records.crs, map_crs
    return Survey(records.field_name, samples, legend, *systems, bands, rims, records.merged)


def _legend(
    records: Records,
    labels: Sequence[str],
    label_of: Mapping[object, str | None],
    samples: Samples,
    options: MapOptions,
    feedback: Feedback,
) -> Legend:
    """Colour the classes by the table, or else as the layer does. The key follows the layer's."""
    names = code_names(labels, records.names)
    styled = {label_of.get(v) or clean_label(v) or "": c for v, c in records.colours.items()}
    given = options.colours.colours(labels, names, feedback) if options.colours else {}
    legend = Legend.of(
        labels, styled | given, samples=samples, names=names, field_name=records.field_name
    )
    legend = legend.listing([labels.index(own)] for own in (*styled, *given) if own in labels)
    return replace(
        legend.made_of(label_of, records.merged, options.merge_case), labels=tuple(names)
    )


class _Rows:
    """The rows that are still in use."""

    def __init__(self, records: Records, feedback: Feedback) -> None:
        self.records = records
        self.kept = np.arange(len(records.coords))
        self._feedback = feedback

    @property
    def points(self) -> Floats:
        return self.records.coords[self.kept, :2]

    def drop(self, unusable: Flags, why: str, cure: str = "") -> None:
        """Leave out the rows that are flagged among all the records."""
        self.drop_kept(unusable[self.kept], why, cure)

    def drop_kept(self, unusable: Flags, why: str, cure: str = "") -> None:
        """Leave out the rows that are flagged among those kept so far."""
        self._feedback.step()
        if unusable.all():
            cure = cure or "Choose another layer or field."
            raise CatfieldError(f"No sample is left: all {len(unusable):,} are {why}. {cure}")
        if unusable.any():
            rows, parts = self.kept[unusable], self.records.parts
            if parts is not None:
                rows = rows[np.unique(parts[rows], return_index=True)[1]]
            ids = [str(self.records.ids[row]) for row in rows]
            noun = "point" if parts is None else "feature"
            features = "feature" if len(ids) == 1 else "features"
            message = f"Skipped {counted(len(ids), noun)} {why} ({features} {listed(ids)})."
            self._feedback.warn(f"{message} {cure}".strip())
            self.kept = self.kept[~unusable]

    @property
    def has_outcrops(self) -> bool:
        outcrops = self.records.outcrops
        return outcrops is not None and bool((outcrops[self.kept] >= 0).any())

    def holes(self) -> Array | None:
        """Return each kept row's borehole or outcrop. One without is known by its position."""
        holes, outcrops = self.records.holes, self.records.outcrops
        if holes is None and not self.has_outcrops:
            return None
        names = []
        for row, point in zip(self.kept.tolist(), self.points.tolist()):
            name = None if holes is None else clean_label(holes[row])
            if not name and outcrops is not None and outcrops[row] >= 0:
                name = f"outcrop {outcrops[row]}"
            names.append(name or str(point))
        return np.array(names)

    def rims(self) -> Floats:
        """Return points ``(v, 2)`` along the kept lines and polygons."""
        rows = np.intersect1d(self.kept, list(self.records.shapes)).tolist()
        paths = [path[:, :2] for row in rows for path in self.records.shapes[row].paths]
        if not paths:
            return np.empty((0, 2))
        piece = np.ptp(np.concatenate([self.points, *paths]), axis=0).max() / _RIM_PIECES or 1.0
        return np.concatenate([densified(path, piece) for path in paths])


def _down_holes(
    rows: _Rows, values: Array, options: MapOptions, feedback: Feedback
) -> Floats | None:
    """Drop the points that stray far below or above all holes, and return ``read_along``.

    An interval loses its ends if it is such a stray's, or if its points' ``values`` differ.
    """
    records, kept = rows.records, rows.kept
    along, (holes, names) = read_along(records, feedback), numbered_holes(records, kept)
    z, tops = records.coords[kept, 2], np.full(len(names), -np.inf)
    np.maximum.at(tops, holes, z)
    measures = [z - np.median(tops)]
    if (flying := find_too_deep(measures[0], holes)).any():  # no depth is measured from those
        tops[holes[flying]] = np.median(tops)
    measures.append(tops[holes] - z)
    if along is not None:
        measures.append(np.fmax(along[kept, 0], along[kept, 2]))
    wild = np.any([find_too_deep(measure, holes) for measure in measures], axis=0)
    if along is not None:
        _, first, interval = np.unique(holes + 1j * np.nan_to_num(along[kept, 1]), True, True)
        mixed = np.isin(interval, interval[values[kept] != values[kept][first][interval]])
        along[kept[mixed | wild], 1:] = np.nan
    if wild.any() and not wild.all():
        sound = ~np.isin(holes, holes[wild])
        usual = z[sound if sound.any() else ~wild]
        asked = [level for level in (options.level_top, options.level_bottom) if level is not None]
        low, high = min([usual.min(), *asked]), max([usual.max() + np.ptp(usual), *asked])
        aloft = np.zeros(len(z), bool) if along is None else along[kept, 0] < 0
        stray = wild & ((z < low) | (z > high) | aloft)
        named = listed([names[hole] for hole in np.unique(holes[stray]) if names[hole]])
        why = f"far below or above the other holes{f', in {named}' if named else ''}"
        cure = "Correct the depths or, if they are right, take them in with `LEVEL_BOTTOM`."
        if stray.any():
            rows.drop_kept(stray, f"{why}, as at Z = {z[stray][np.abs(z[stray]).argmax()]:g}", cure)
    return along


def _place(
    rows: _Rows, options: MapOptions, gis: Gis, feedback: Feedback
) -> tuple[Crs | None, Crs | None, Floats]:
    """Drop strays, and return the CRS to work in, that of the rasters, and the kept points."""
    source, target = rows.records.crs, options.target_crs
    ids = [rows.records.ids[row] for row in rows.kept.tolist()]
    check_units(rows.points, ids, source, feedback)
    check_area(gis, rows.points, source, "use “Swap X and Y coordinates”", feedback)
    stray = find_strays(rows.points, source)
    if stray.any():
        stray[stray] = ~_asked_for(options, source, gis)(rows.points[stray])
    if stray.any():
        x, y = rows.points[stray][0]
        cure = "Correct the coordinates or, if they are right, give an `EXTENT` that takes them in."
        rows.drop_kept(stray, f"far from all the others, as at ({x:.10g}, {y:.10g})", cure)
    if source is None:
        if target is not None:
            raise CatfieldError(
                f"The layer has no CRS, so it cannot be moved to {target.name}. Assign the "
                "layer's CRS first, or clear `TARGET_CRS`."
            )
        feedback.info("The layer has no CRS: its coordinates are taken as lengths on a plane.")
        return None, None, rows.points
    crs = target or source
    if is_distorted(gis, reproject(gis, rows.points, source, crs), crs):
        untrue, crs = crs, local_crs(gis, rows.points, source)
        feedback.info(
            f"Distances in {untrue.name} are not true here, so the work is done in {crs.name}, "
            "in metres."
        )
    points = reproject(gis, rows.points, source, crs)
    lost = ~np.isfinite(points).all(axis=1)
    rows.drop_kept(lost, f"outside the reach of {crs.name}", "Check the CRS, and `TARGET_CRS`.")
    return crs, target or crs, points[~lost]


def _asked_for(options: MapOptions, crs: Crs | None, gis: Gis) -> Callable[[Floats], Flags]:
    """Return a test for points within the bounds of the user's extent or mask."""
    if options.extent is not None:
        rings, own = [corners(options.extent)], options.extent.crs
    elif options.mask is not None and options.mask.rings:
        rings, own = list(options.mask.rings), options.mask.crs
    else:
        return lambda points: np.zeros(len(points), bool)
    box = bounds(np.concatenate(reproject_rings(gis, rings, own, crs, "The extent or mask")))
    low, high = (box.left, box.bottom), (box.right, box.top)
    return lambda points: np.all((points >= low) & (points <= high), axis=1)


def _describe(
    samples: Samples, coords: Floats, z: Floats, legend: Legend, feedback: Feedback
) -> None:
    classes = counted(len(legend), "class", "classes")
    feedback.info(f"{counted(len(samples), 'sample')} in {classes}: {listed(legend.labels, 12)}.")
    if len(legend) == 1:
        feedback.warn(f"All samples have the class {legend.labels[0]}, and so has the whole map.")
    repeats = len(coords) - len(samples)
    if not repeats:
        return
    feedback.info(f"{counted(repeats, 'point')} repeated a location, which counts once.")
    mixed = int((samples.indicators.max(axis=1) < 1).sum())
    if mixed:
        feedback.warn(
            f"At {counted(mixed, 'location')} samples disagree, and share the probability there."
        )
    if samples.dimensions == 2 and _stacked(coords, z, samples):
        feedback.warn(
            "Samples are stacked at the same positions, as in boreholes, and this 2-D map mixes "
            "all depths. For a 3-D map set `LEVEL_TOP`, `LEVEL_BOTTOM` and `LEVEL_STEP`, and "
            "`Z_FIELD` unless the points have Z."
        )


def _stacked(coords: Floats, z: Floats, samples: Samples) -> bool:
    """Tell boreholes from a few repeated visits: by their heights or, without any, their number."""
    if np.isfinite(z).all() and np.ptp(z) > 0:
        return len(np.unique(np.column_stack([coords, z]), axis=0)) > len(samples)
    return len(coords) >= 2 * len(samples) and samples.indicators.max(axis=1).mean() < 0.9
