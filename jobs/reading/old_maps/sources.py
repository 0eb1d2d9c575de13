"""An old map as the user gives it: what its units are called, and where they lie."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ....core.base.arrays import Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import clean_label, is_integer
from ...space.gis import Crs, Gis, MapFile, Window
from ...space.grid import Grid
from ...space.outline import bounds
from ...space.projection import reproject
from ...space.shapes import Extent
from ...storage.rasters.opening import ClassMap, open_classes, positions_of
from ...storage.rasters.sampling import values_at
from ..covariates.polygons import polygons_of
from ..inputs import Records
from ..labels import code_names, value_counts
from ..map_options import MapOptions
from ..outcrops.overlay import Overlay, placed_shapes
from ..shares import read_shares

Unit = Sequence[tuple[str, float]]
"""Labels and their percentages."""

_MOST_TOTAL = 105  # per cent, which allows for rounding


@dataclass(frozen=True)
class OldSource:
    """A raster or polygons, in the same terms.

    Attributes:
        name: the parameter that gave it, in backticks.
        lay: from a grid to a reader of its windows, which gives each cell's unit, or -1.
        codes, colours: by label, where the map has its own.
        template: the raster, if the new map can have its cells.
    """

    name: str
    extent: Extent
    units: Sequence[Unit]
    lay: Callable[[Grid], Callable[[Window], Integers]]
    codes: Mapping[str, int] = field(default_factory=dict)
    colours: Mapping[str, str] = field(default_factory=dict)
    template: MapFile | None = None

    @property
    def labels(self) -> list[str]:
        """Each label that a unit lists, once."""
        return list(dict.fromkeys(label for unit in self.units for label, _ in unit))


def open_old_map(
    options: MapOptions, samples: Records, gis: Gis, feedback: Feedback
) -> OldSource | None:
    """Open the old map, if there is one. Its labels are read in the terms of the ``samples``."""
    if options.old_map is not None and options.old_polygons is not None:
        raise CatfieldError("Give the old map as `OLD_MAP` or as `OLD_POLYGONS`, and not as both.")
    if options.old_polygons is not None:
        known = _known_labels(samples, options)
        return _of_polygons(options.old_polygons, known, samples.crs, gis, feedback)
    if options.old_map is not None:
        raster = open_classes(gis, options.old_map, feedback)
        return _of_raster(raster, _known_labels(samples, options), samples.crs, feedback)
    return None


def _known_labels(samples: Records, options: MapOptions) -> set[str]:
    stored = [*value_counts(samples.labels, samples.field_name), *samples.names.values()]
    if options.groups is not None:
        stored += [cell for row in options.groups.rows for cell in row]
    return set(filter(None, map(clean_label, stored)))


def _of_raster(
    raster: ClassMap, known: Collection[str], samples_crs: Crs | None, feedback: Feedback
) -> OldSource:
    gis, file, legend = raster.gis, raster.file, raster.legend
    if raster.grid.levels:
        raise CatfieldError(
            f"{file.name} is a 3-D model, and `OLD_MAP` must be a map. Take a level of it with "
            "catfield:slice."
        )
    crs = _own_crs("`OLD_MAP`", raster.grid.crs, samples_crs, feedback)
    labels = _names_or_codes(legend.labels, [str(code) for code in legend.codes], known)
    with gis.open(file) as opened:
        rotated = opened.info.transform[2] or opened.info.transform[4]

    def read(grid: Grid, window: Window) -> Integers:
        places = reproject(gis, grid.window_centres(window), grid.crs, crs)
        with gis.open(file) as opened:
            codes = values_at(opened, 0, places, crs)
        return positions_of(codes, legend).reshape(window.rows, window.columns)

    has_colours = file.colours or raster.field_name != file.name
    edges = raster.grid.extent
    return OldSource(
        "`OLD_MAP`",
        Extent(edges.left, edges.bottom, edges.right, edges.top, crs),
        [[(label, 100.0)] for label in labels],
        lambda grid: partial(read, grid),
        dict(zip(labels, legend.codes)),
        dict(zip(labels, legend.colours)) if has_colours else {},
        None if rotated else file,
    )


def _of_polygons(
    records: Records, known: Collection[str], samples_crs: Crs | None, gis: Gis, feedback: Feedback
) -> OldSource:
    shapes = polygons_of(records, "`OLD_POLYGONS`", feedback)
    crs = _own_crs("`OLD_POLYGONS`", records.crs, samples_crs, feedback)
    texts = {row: clean_label(records.labels[row]) for row in shapes}
    feature_of = {text: records.ids[row] for row, text in texts.items() if text}
    if not feature_of:
        raise CatfieldError(
            f"No polygon has a value in {records.field_name}. Choose another `OLD_FIELD`."
        )
    if blank := list(dict.fromkeys(str(records.ids[row]) for row in texts if not texts[row])):
        feedback.warn(
            f"The old map has no class in {counted(len(blank), 'polygon')} (features "
            f"{listed(blank)}). That ground is taken as not mapped."
        )
    codes = list(feature_of)
    labels = _names_or_codes(code_names(codes, records.names), codes, known)
    units = [_unit(label, known, feature) for label, feature in zip(labels, feature_of.values())]
    position = {text: at for at, text in enumerate(codes)}
    numbers = np.array([*(position.get(text or "", -1) for text in texts.values()), -1])
    styled = {clean_label(value): colour for value, colour in records.colours.items()}

    def lay(grid: Grid) -> Callable[[Window], Integers]:
        overlay = Overlay(placed_shapes(list(shapes.values()), crs, grid, gis))
        return lambda window: numbers[overlay.at_cells(grid, window)]

    return OldSource(
        "`OLD_POLYGONS`",
        bounds(np.concatenate([shape.box for shape in shapes.values()]), crs),
        units,
        lay,
        {label: int(float(code)) for label, code in zip(labels, codes) if is_integer(code)},
        {label: styled[code] for label, code in zip(labels, codes) if code in styled},
    )


def _unit(text: str, known: Collection[str], feature: object) -> Unit:
    """Read a polygon's text. Known labels between semicolons, without shares, have equal ones."""
    parts = [part.strip() for part in text.split(";")]
    if text in known:
        return [(text, 100.0)]
    if all(part in known for part in parts):
        return [(part, 100 / len(parts)) for part in parts]
    unit = read_shares(text)
    if not 0 < (total := sum(share for _, share in unit)) <= _MOST_TOTAL:
        raise CatfieldError(
            f"The shares of feature {feature} of `OLD_POLYGONS`, “{text}”, add up to {total:g}%. "
            "Correct them to 100% at most."
        )
    return [(clean_label(label) or label, share) for label, share in unit if share]


def _names_or_codes(
    names: Sequence[str], codes: Sequence[str], known: Collection[str]
) -> Sequence[str]:
    """Return the units' names, unless the samples know more of them by their codes."""
    folded = {label.casefold() for label in known}
    return max(names, codes, key=lambda labels: sum(each.casefold() in folded for each in labels))


def _own_crs(name: str, own: Crs | None, of_samples: Crs | None, feedback: Feedback) -> Crs | None:
    if own is not None and of_samples is None:
        feedback.warn(f"The samples have no CRS. They are taken to lie as {name}, in {own.name}.")
    if own is None and of_samples is not None:
        feedback.warn(f"{name} has no CRS. Taken as {of_samples.name}.")
    return own or of_samples
