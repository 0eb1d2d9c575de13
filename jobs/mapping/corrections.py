"""Polygons in which the user overrules the map.

They are laid over the finished probabilities, and the method never learns of them. So outside them
the map is just what it would be without.
"""

from __future__ import annotations

import difflib
from dataclasses import dataclass

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.feedback import Feedback
from ...core.base.summary import counted, listed
from ...core.labels import clean_label, in_order
from ..reading.cleaning import Survey
from ..reading.groups import labels_as_mapped
from ..reading.inputs import Records
from ..reading.outcrops.cover import Cover
from ..reading.outcrops.overlay import Overlay, placed_shapes
from ..space.areas import CellAreas
from ..space.grid import Grid, TileStack, tile_side
from ..space.projection import reproject
from ..storage.rasters.legend import Legend
from .domain import Domain

_MOST_NAMED = 12
_ALIKE = 0.8  # a new class whose name is so like another's may be a slip of the pen


@dataclass(frozen=True)
class Corrections:
    """The polygons on the map's grid.

    Attributes:
        legend: the samples' classes, followed by those that only a correction has.
        ids: each polygon's feature.
        areas: ``(p,)`` the area of the mapped cells that each one sets, in the tally's unit.
    """

    cover: Cover
    legend: Legend
    ids: tuple[str, ...]
    areas: Floats

    @classmethod
    def of(
        cls, given: Records, records: Records, survey: Survey, domain: Domain, feedback: Feedback
    ) -> Corrections | None:
        """Read the ``given`` polygons, and name those of the samples' ``records`` that differ."""
        if domain.grid.levels:
            raise CatfieldError(
                "`CORRECTIONS` are for a 2-D map, and this one is 3-D. Clear them, or the levels."
            )
        rows = _usable_rows(given, feedback)
        if not rows:
            return None
        if given.crs is None and survey.layer_crs is not None:
            feedback.info(
                f"`CORRECTIONS` has no CRS, and is taken to be in {survey.layer_crs.name}."
            )
        crs, shapes = given.crs or survey.layer_crs, [given.shapes[row] for row in rows]
        legend, codes = _classes(given, rows, survey.legend, feedback)
        overlay = Overlay(placed_shapes(shapes, crs, domain.grid, domain.gis))
        ids = tuple(str(given.ids[row]) for row in rows)
        found = cls(
            Cover(overlay, np.append(codes, -1)), legend, ids, _areas(overlay, domain, feedback)
        )
        found._log(feedback)
        places = reproject(domain.gis, records.coords[:, :2], records.crs, crs)
        found._name_contradicted(Overlay(shapes).at_points(places, feedback), records, feedback)
        return found

    def imposed(self, probabilities: Floats, grid: Grid, stack: TileStack) -> Floats:
        """Return ``probabilities (K, 1, rows, columns)`` corrected, with a band for each class."""
        added = probabilities[:1].repeat(len(self.legend) - len(probabilities), axis=0) * 0
        corrected = np.concatenate([probabilities, added])
        self.cover.impose(corrected[:, 0], grid, stack.window)
        return corrected

    def _log(self, feedback: Feedback) -> None:
        used = dict.fromkeys(own for own, area in zip(self.ids, self.areas) if area)
        if idle := list(dict.fromkeys(own for own in self.ids if own not in used)):
            feedback.warn(
                f"No cell is corrected by {counted(len(idle), 'feature')} of `CORRECTIONS` "
                f"({listed(idle)}). A polygon must hold the centre of a mapped cell, and where "
                "several overlap the smallest counts. Check the layer's CRS, and `CELL_SIZE`."
            )
        if used:
            feedback.info(f"Corrections: the map is overruled by {counted(len(used), 'feature')}.")

    def _name_contradicted(self, within: Integers, records: Records, feedback: Feedback) -> None:
        """Warn of the ``records`` that are ``within (n,)`` a polygon of another class."""
        rows = np.flatnonzero(within >= 0)
        if not len(rows):
            return
        seen = labels_as_mapped(records.take(rows), self.legend, feedback.part(1, 1, quiet=True))
        named = {}
        for row, label in zip(rows.tolist(), seen):
            said = self.legend.labels[self.cover.codes[within[row]]]
            if label is not None and label != said:
                by = self.ids[within[row]]
                named[f"feature {records.ids[row]} is {label}, and correction {by} says {said}"] = 1
        if named:
            more = f"; and {len(named) - _MOST_NAMED:,} more" * (len(named) > _MOST_NAMED)
            feedback.warn(
                f"The corrections overrule {counted(len(named), 'sample')}: "
                f"{'; '.join(list(named)[:_MOST_NAMED])}{more}. A sample still shapes the map "
                "around the polygon, so correct it too if it is wrong."
            )


def _usable_rows(given: Records, feedback: Feedback) -> list[int]:
    """Return the rows that are polygons. Refuse any of them that has no class."""
    rows = [row for row, shape in given.shapes.items() if shape.is_polygon]
    if not len(given.ids):
        feedback.warn("`CORRECTIONS` has no features, so nothing is corrected.")
    elif not rows:
        raise CatfieldError("`CORRECTIONS` has no polygons. Choose a layer of polygons.")
    elif others := [str(given.ids[row]) for row in sorted({*range(len(given.ids))} - {*rows})]:
        feedback.warn(
            f"Skipped {counted(len(others), 'feature')} of `CORRECTIONS` without an area "
            f"({listed(others)})."
        )
    if blank := [str(given.ids[row]) for row in rows if clean_label(given.labels[row]) is None]:
        raise CatfieldError(
            f"There is no class in {given.field_name} for {counted(len(blank), 'polygon')} of "
            f"`CORRECTIONS` ({listed(blank)}). Fill it in, or choose another `CORRECTION_FIELD`."
        )
    return rows


def _classes(
    given: Records, rows: list[int], legend: Legend, feedback: Feedback
) -> tuple[Legend, Integers]:
    """Return the legend with any new classes, and the position ``(p,)`` of each row's class."""
    labels = [own or "" for own in labels_as_mapped(given.take(np.array(rows)), legend, feedback)]
    colours = {clean_label(value) or "": colour for value, colour in given.colours.items()}
    longer = legend.plus(in_order(set(labels)), colours)
    for label in longer.labels[len(legend) :]:
        message = f"`CORRECTIONS` adds the class {label}, which no sample has."
        if alike := difflib.get_close_matches(label, legend.labels, 1, _ALIKE):
            feedback.warn(f"{message} If it is meant to be {alike[0]}, correct its spelling.")
        else:
            feedback.info(message)
    return longer, np.array([longer.labels.index(label) for label in labels])


def _areas(overlay: Overlay, domain: Domain, feedback: Feedback) -> Floats:
    grid, found = domain.grid, np.zeros(len(overlay.polygons))
    measure = CellAreas(grid, domain.gis)
    for window in grid.windows(tile_side(1)):
        feedback.step()
        top = overlay.at_cells(grid, window).ravel()
        if (top >= 0).any() and (inside := (top >= 0) & domain.mapped(window).ravel()).any():
            areas = measure.at(grid.window_centres(window)[inside])
            found += np.bincount(top[inside], areas, len(found))
    return found
