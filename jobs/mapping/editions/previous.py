"""The previous edition of a map: its grid, its legend, and what was learnt for it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import Matcher
from ....core.learnt import Learnt
from ...reading.cleaning import Survey
from ...reading.inputs import Records
from ...reading.map_options import MapOptions
from ...space.gis import Gis
from ...space.grid import Grid
from ...space.projection import reproject
from ...space.shapes import Extent
from ...storage.rasters.legend import Legend
from ...storage.rasters.opening import ClassMap, open_classes, open_north_up
from ...storage.rasters.template import aligned

LEARNT, EDITION = "CATFIELD_LEARNT", "CATFIELD_EDITION"
"""The items of metadata with what the method learnt, and with what the job is to remember."""


@dataclass(frozen=True)
class Previous:
    """The ``classes`` of the previous edition, and their ``metadata``.

    Attributes:
        legend: its own classes, and then those that only editions before it had.
        edition: what its job recorded, if that can be read.
    """

    classes: ClassMap
    metadata: Mapping[str, str]
    legend: Legend
    edition: Learnt

    @classmethod
    def of(cls, options: MapOptions, gis: Gis, feedback: Feedback) -> Previous | None:
        """Open ``PREVIOUS``, if it is given."""
        if options.previous is None:
            return None
        try:
            classes = open_classes(gis, options.previous, feedback.part(0, 0))
        except CatfieldError as error:
            raise CatfieldError(f"`PREVIOUS` cannot be used. {error}") from error
        with open_north_up(gis, classes.file) as raster:
            metadata, legend = raster.info.metadata, classes.legend
        edition = readable(metadata.get(EDITION))
        for label, code, colour in edition.carried().earlier("retired") or ():
            if label not in legend.labels and code not in legend.codes:
                more = (*legend.labels, label), (*legend.codes, code), (*legend.colours, colour)
                legend = Legend(*more)
        return cls(classes, metadata, legend, edition)

    @property
    def name(self) -> str:
        """What the user calls the raster, in quotation marks."""
        return f"“{self.classes.file.name}”"

    def framed(self, records: Records, options: MapOptions, feedback: Feedback) -> MapOptions:
        """Return the options with the previous cells, CRS and levels. Name any overruled."""
        grid, levels = self.classes.grid, self._levels(records, options)
        if records.crs is None and grid.crs is not None:
            raise CatfieldError(
                f"The samples have no CRS, so they cannot be placed on `PREVIOUS`, which is in "
                f"{grid.crs.name}. Assign the layer's CRS first."
            )
        kept = replace(options, cell_size=grid.cell_width, target_crs=grid.crs, **levels)
        crs, sizes = options.target_crs, {"CELL_SIZE": "cell_size", "LEVEL_STEP": "level_step"}
        overruled = ["`TARGET_CRS`"] if crs and grid.crs and crs.name != grid.crs.name else []
        for parameter, name in sizes.items():
            given, own = getattr(options, name), getattr(kept, name)
            if given is not None and not math.isclose(given, own, rel_tol=1e-6):
                overruled.append(f"`{parameter}`")
        if overruled:
            feedback.warn(
                f"The grid is that of `PREVIOUS`, in spite of {listed(overruled)}. For another "
                "grid, clear `PREVIOUS`."
            )
        return kept

    def grid(self, area: Extent | None, survey: Survey, levels: tuple[float, ...]) -> Grid:
        """Return the previous grid, continued to take in any ``area`` that the user gave."""
        grid = replace(self.classes.grid, crs=survey.map_crs)
        edges = np.array([[e.left, e.bottom, e.right, e.top] for e in (grid.extent, area) if e])
        return aligned(grid, Extent(*edges.min(axis=0)[:2], *edges.max(axis=0)[2:]), levels)

    def check_cover(self, survey: Survey, grid: Grid, gis: Gis, feedback: Feedback) -> None:
        """Refuse a grid that is far from all the samples, and count those that are off it."""
        samples, edges = survey.samples, grid.extent
        places = reproject(gis, samples.coords[:, :2], survey.crs, grid.crs)
        if grid.crs is not None and grid.crs.geographic:
            places[:, 0] = edges.left + (places[:, 0] - edges.left + 1e-9) % 360
        low, high = np.array([edges.left, edges.bottom]), np.array([edges.right, edges.top])
        beyond = np.nan_to_num(np.maximum(low - places, places - high).max(axis=1), nan=np.inf)
        if beyond.min() > (high - low).max():
            raise CatfieldError(
                f"No sample lies on or near `PREVIOUS`: {self.name} covers x {edges.left:.8g} to "
                f"{edges.right:.8g} and y {edges.bottom:.8g} to {edges.top:.8g}. Check the CRS of "
                "both layers, or choose the earlier result of this survey."
            )
        if off := int((beyond > grid.cell_width).sum()):
            feedback.info(
                f"Off the grid of `PREVIOUS`: {counted(off, 'sample')}. Such samples guide the "
                "map, and a larger `EXTENT` continues the grid to them."
            )

    def ordered(self, survey: Survey) -> Survey:
        """Return the survey with its classes in the previous order, and then any new ones."""
        known, samples, legend = self.positions(survey.legend.labels), survey.samples, survey.legend
        if max(known) < 0:
            raise CatfieldError(
                f"`PREVIOUS` and the samples share no class. {self.name} has "
                f"{listed(self.legend.labels, 8)}, and they have {listed(legend.labels, 8)}. Give "
                "the `FIELD`, `GROUPS` and `BREAKS` that it was made with, or another raster."
            )
        if samples.breaks:
            return survey
        order = np.argsort([at if at >= 0 else len(self.legend) for at in known], kind="stable")
        classes, knowledge = samples.classes[order], samples.knowledge
        if (old := knowledge.old_map) is not None:
            old = replace(old, classes=classes, shares=old.shares[:, order])
            knowledge = replace(knowledge, old_map=old)
        indicators = samples.indicators.take(order, axis=1)
        samples = replace(samples, classes=classes, indicators=indicators, knowledge=knowledge)
        entries: dict[str, Any] = {
            name: tuple(getattr(legend, name)[at] for at in order)
            for name in ("labels", "codes", "colours")
        }
        return replace(survey, samples=samples, legend=replace(legend, **entries))

    def recoded(self, legend: Legend, options: MapOptions, feedback: Feedback) -> Legend:
        """Return a ``legend`` with the previous codes and colours, and free ones for a new class.

        Only ``COLOURS`` changes a colour.
        """
        labels, known = legend.labels, self.positions(legend.labels)
        quiet = feedback.part(0, 0, quiet=True)
        given = options.colours.colours(labels, labels, quiet) if options.colours else {}
        keys, free = [self.legend.labels[at] for at in known], {}
        for k in (k for k, at in enumerate(known) if at < 0):
            code = str(legend.codes[k])  # a named class whose field holds its code asks for that
            is_own = code in legend.origin.members and code not in self.legend.labels
            keys[k] = code if is_own and code not in labels else labels[k]
            if legend.colours[k] not in self.legend.colours:
                free[keys[k]] = legend.colours[k]
        whole = self.legend.plus(keys, free)
        places = [whole.labels.index(key) for key in keys]
        codes = tuple(whole.codes[at] for at in places)
        colours = tuple(given.get(label, whole.colours[at]) for label, at in zip(labels, places))
        code_of = dict(zip(legend.codes, codes))
        members = {label: code_of[code] for label, code in legend.origin.members.items()}
        order = tuple(code_of[code] for code in legend.order)
        return Legend(labels, codes, colours, replace(legend.origin, members=members), order)

    def positions(self, labels: Sequence[str]) -> list[int]:
        """Return where each of the ``labels`` is in the ``legend``, or -1 for a new class."""
        matcher, exact = Matcher.among(self.legend.labels), {*labels} & {*self.legend.labels}
        found = [matcher.get(label) for label in labels]
        return [
            at if at is not None and (label in exact or found.count(at) == 1) else -1
            for label, at in zip(labels, found)
        ]

    def _levels(self, records: Records, options: MapOptions) -> dict[str, Any]:
        """Return the options for the previous levels, continued to any that the user gave."""
        levels, ends = self.classes.grid.levels, (options.level_top, options.level_bottom)
        if not levels:
            if options.boreholes or ends != (None, None):
                raise CatfieldError(
                    f"`PREVIOUS` is a 2-D map, {self.name}, and this model is 3-D. Choose the "
                    "classes of an earlier model."
                )
            return {}
        if not np.isfinite(records.coords[:, 2]).any() and "depth" not in records.columns:
            raise CatfieldError(
                f"`PREVIOUS` is a 3-D model, {self.name}, and the samples have no heights. Choose "
                "the classes of an earlier 2-D map, or give `Z_FIELD`."
            )
        if len(levels) == 1:
            return {
                "level_top": levels[0],
                "level_bottom": levels[0],
                "level_step": options.level_step or 1.0,
            }
        step = float(f"{(levels[-1] - levels[0]) / (len(levels) - 1):.9g}")
        top, bottom = map(_continued, (levels[0], levels[-1]), (-step, step), ends)
        return {"level_top": top, "level_bottom": bottom + 1e-6 * step, "level_step": abs(step)}


def _continued(level: float, step: float, end: float | None) -> float:
    """Return the level after as many steps as lead towards the ``end`` and do not pass it."""
    if end is None or not math.isfinite(end):
        return level
    return level + step * max(0, math.floor((end - level) / step + 1e-6))


def readable(text: str | None) -> Learnt:
    """Return a stored record, or an empty one in place of one that is missing or damaged."""
    try:
        return Learnt.from_json(text or "")
    except CatfieldError:
        return Learnt()
