"""Giving a survey its old map: one legend for the two, and the map's cells in the samples' CRS."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.limits import MAX_CLASSES
from ....core.base.summary import counted, listed
from ....core.labels import Matcher, in_order
from ....core.old_map import OldMap
from ....core.samples import Samples
from ...space.gis import Gis
from ...space.grid import Grid
from ...space.outline import bounds, corners, reproject_rings
from ...space.projection import reproject
from ...storage.rasters.legend import Legend
from ..cleaning import Survey
from ..colour_table import ColourTable
from ..inputs import Records
from ..map_options import MapOptions
from .sources import OldSource

_FEWEST_ALONG = 400  # cells: a coarser map would misplace the samples among the old units
_MOST_CELLS, _AFFORDABLE_CELLS = 2**26, 2**22
_TILE = 512
_MOST_NAMED = 20
_CURE = "give `GROUPS` a table that joins them"
_FEW_OFF = 0.05  # of the samples: so many may stray off the old map without extending it


def framed(
    old: OldSource, records: Records, options: MapOptions, gis: Gis
) -> tuple[Records, MapOptions]:
    """Return the samples and the options with the old map's labels, CRS, area and cells.

    Whatever the user has set stays, but for ``COLOURS``, which waits for the whole legend.
    """
    records = replace(records, other_labels=old.labels, crs=records.crs or old.extent.crs)
    _require_overlap(old, records, gis)
    if options.grid_like is None and options.cell_size is None and options.target_crs is None:
        options = replace(options, grid_like=old.template)
    if options.grid_like is None and options.extent is None and options.mask is None:
        options = replace(options, extent=old.extent)
    return records, replace(options, colours=None)


def outline_to_keep(survey: Survey, options: MapOptions, feedback: Feedback) -> OldMap | None:
    """Return the old map, if the new one is to end where it does.

    It is unless the ``options`` give an area, or the samples reach into the gaps.
    """
    old, coords = survey.samples.knowledge.old_map, survey.samples.coords
    if old is None or options.convex_hull or options.extent or options.mask or options.grid_like:
        return None
    if not (off := int((old.units_at(*coords.T) < 0).sum())):
        return old
    fills = off > _FEW_OFF * len(coords)
    feedback.info(
        f"The new map {'fills the rectangle round' if fills else 'ends with'} the old one. To map "
        "another area, give `EXTENT` or `MASK`."
    )
    return None if fills else old


def _require_overlap(old: OldSource, records: Records, gis: Gis) -> None:
    """Refuse an old map whose extent misses all the samples."""
    places = reproject(gis, records.coords[:, :2], records.crs, old.extent.crs)
    low, high = corners(old.extent).min(axis=0), corners(old.extent).max(axis=0)
    if old.extent.crs is not None and old.extent.crs.geographic:
        places = np.column_stack([low[0] + (places[:, 0] - low[0]) % 360, places[:, 1]])
    located = np.isfinite(records.coords[:, :2]).all(axis=1).any()
    if located and not ((places >= low) & (places <= high)).all(axis=1).any():
        raise _misses(old)


def with_old_map(
    survey: Survey,
    old: OldSource,
    grid: Grid,
    table: ColourTable | None,
    gis: Gis,
    feedback: Feedback,
) -> Survey:
    """Return the survey with the old map, and with its classes. ``grid`` is the new map's."""
    class_of = _classes(old, survey)
    every = in_order({*survey.legend.labels, *class_of.values()})
    colours = table.colours(every, every, feedback) if table else {}
    legend = _legend(old, survey, class_of, colours)
    shares = np.zeros((len(old.units) + 1, len(legend)))
    position = {label: at for at, label in enumerate(legend.labels)}
    for row, unit in zip(shares, old.units):
        for label, share in unit:
            row[position[class_of[label]]] += share
        row /= row.sum()

    own = _grid_to_hold(survey, grid, gis, feedback)
    cells, read = np.empty((own.rows, own.columns), np.min_scalar_type(-len(shares))), old.lay(own)
    for window in own.windows(_TILE):
        feedback.step()
        cells[window.row :, window.column :][: window.rows, : window.columns] = read(window)
    corner, size = (own.left, own.top), (own.cell_width, own.cell_height)
    old_map = OldMap(cells, np.array(legend.labels), shares, corner, size)
    off = int((old_map.units_at(*survey.samples.coords.T) < 0).sum())
    if off == len(survey.samples):
        raise _misses(old)
    if off:
        feedback.info(f"Off the old map: {counted(off, 'sample')}.")
    samples = survey.samples.with_old_map(old_map)
    _name_the_unshared(samples, old_map, feedback)
    return replace(survey, samples=samples, legend=legend)


def _name_the_unshared(samples: Samples, old: OldMap, feedback: Feedback) -> None:
    """Name the classes that only the map or only the samples have, and pairs that may be one."""
    labels, mapped, sampled = old.classes, np.any(old.shares, axis=0), samples.proportions > 0
    kinds = {"On the old map, without a sample": ~sampled, "New in the samples": ~mapped}
    said = [
        f"{title}: {listed(labels[flags].tolist(), _MOST_NAMED)}."
        for title, flags in kinds.items()
        if flags.any()
    ]
    if len(said) == 1:
        feedback.info(said[0])
    elif said:
        together = samples.indicators.T @ old.shares[old.units_at(*samples.coords.T)]
        likely = (2 * together > together.sum(axis=0)) & ~mapped[:, None] & ~sampled
        pairs = [f"{labels[own]} with {labels[new]}" for new, own in zip(*np.nonzero(likely))]
        such = f", perhaps {listed(pairs, _MOST_NAMED)}" if pairs else ""
        feedback.warn(f"{' '.join(said)} If some of these are the same unit, {_CURE}{such}.")


def _misses(old: OldSource) -> CatfieldError:
    edges, crs = old.extent, old.extent.crs
    return CatfieldError(
        f"No sample lies on {old.name} within the area to map. It covers x {edges.left:.8g} to "
        f"{edges.right:.8g} and y {edges.bottom:.8g} to {edges.top:.8g}"
        f"{f' in {crs.name}' if crs else ''}. Check the CRS of both layers, and any `EXTENT` or "
        "`MASK`, or choose a map that covers the samples."
    )


def _classes(old: OldSource, survey: Survey) -> dict[str, str]:
    """Return the class of each old label. Refuse a map that shares none with the samples."""
    legend = survey.legend
    by_code = dict(zip(legend.codes, legend.labels))
    members = {label: by_code[code] for label, code in legend.origin.members.items()}
    matcher = Matcher({label: label for label in legend.labels}, members)
    merged = {label: survey.merged.get(label, label) for label in old.labels}
    class_of = {label: matcher.get(own) or own for label, own in merged.items()}
    mapped, sampled = set(class_of.values()), set(legend.labels)
    unsampled, new = in_order(mapped - sampled), in_order(sampled - mapped)
    if len(mapped | sampled) > MAX_CLASSES:
        raise CatfieldError(
            f"{old.name} has {len(mapped):,} classes, and the limit is {MAX_CLASSES:,}. Choose the "
            "field of its classes, or merge them with `GROUPS`."
        )
    if not mapped & sampled:
        raise CatfieldError(
            f"{old.name} and the samples share no class. The map has {listed(unsampled, 8)}, and "
            f"the samples have {listed(new, 8)}. Check the fields, or {_CURE}."
        )
    return class_of


def _legend(
    old: OldSource, survey: Survey, class_of: Mapping[str, str], given: Mapping[str, str]
) -> Legend:
    """Return the legend of all classes. The old map's keep the codes and colours that it has.

    A class that several old ones went into takes those of its namesake, or else of the first.
    """
    sampled = survey.legend
    firsts = sorted(class_of, key=lambda label: class_of[label] != label)[::-1]
    colours = {class_of[label]: old.colours[label] for label in firsts if label in old.colours}
    codes = {class_of[label]: old.codes[label] for label in firsts if label in old.codes}
    if not old.colours:
        colours = dict(zip(sampled.labels, sampled.colours))
    colours |= given
    own = dict(zip(sampled.labels, sampled.codes))
    if all(sampled.origin.members.get(str(code)) == code for code in sampled.codes):
        codes = {label: code for label, code in codes.items() if code not in sampled.codes} | own
    every = in_order({*sampled.labels, *class_of.values()})
    legend = Legend.of(every, colours, field_name=survey.field_name)
    if codes:
        coded = dict(sorted((code, label) for label, code in codes.items()))
        legend = replace(Legend.of(list(coded.values()), colours), codes=tuple(coded))
        legend = legend.plus(every, colours)
    code_of, label_of = dict(zip(legend.labels, legend.codes)), dict(zip(own.values(), own))
    members = {label: label_of[code] for label, code in sampled.origin.members.items()}
    members_now = {label: code_of[name] for label, name in {**class_of, **members}.items()}
    return replace(legend, origin=replace(sampled.origin, members=members_now))


def _grid_to_hold(survey: Survey, grid: Grid, gis: Gis, feedback: Feedback) -> Grid:
    """Return the cells to hold the old map in: the new map's, or a whole division of them.

    They reach out to the samples around the new map too, as far as is cheap.
    """
    finer = math.ceil(_FEWEST_ALONG / max(grid.rows, grid.columns))
    if grid.crs != survey.crs:
        ring = reproject_rings(gis, [corners(grid.extent)], grid.crs, survey.crs, "The map")[0]
        edges = bounds(ring, survey.crs)
        area = (edges.right - edges.left) * (edges.top - edges.bottom)
        grid, finer = (
            Grid.covering(edges, math.sqrt(area / grid.rows / grid.columns)),
            max(finer, 3),
        )
    scale: float = finer | 1  # odd, so that the centres of the new cells are centres here too
    if grid.rows * grid.columns * scale**2 > _MOST_CELLS:
        scale = math.sqrt(_MOST_CELLS / grid.rows / grid.columns)
    grid = grid.resampled(math.ceil(grid.rows * scale), math.ceil(grid.columns * scale))
    if scale < 1:
        feedback.warn(
            f"The map is so large that the old one is held in cells of {grid.cell_width:.3g} "
            f"{survey.unit}, and its boundaries show their steps. Map it in parts with `EXTENT`."
        )
    return _widened(grid, survey.samples.coords)


def _widened(grid: Grid, points: Floats) -> Grid:
    size, shape = np.array([grid.cell_width, -grid.cell_height]), (grid.columns, grid.rows)
    places = (points - (grid.left, grid.top)) / size
    most = max(math.sqrt(_AFFORDABLE_CELLS) - max(shape), max(shape) / 4) / 2
    before, after = (
        np.where(beyond > 0, np.ceil(np.minimum(beyond + 1, most)), 0).astype(int)
        for beyond in (-places.min(axis=0), places.max(axis=0) - shape)
    )
    left, top = ((grid.left, grid.top) - before * size).tolist()
    columns, rows = (shape + before + after).tolist()
    return replace(grid, left=left, top=top, rows=rows, columns=columns)
