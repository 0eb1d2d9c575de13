"""The geometry of an area-class map that needs its whole network: smooth outlines, and contacts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.analysis import boundary_lines, smoothing
from ....core.analysis.boundaries import Boundaries
from ....core.base.arrays import Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ...features import Features, line_wkb
from .sheets import Level, PatchLayer

MAX_EDGES = 2_000_000

CONTACT_COLUMNS: dict[str, type] = {"class_1": str, "class_2": str, "kind": str}
KINDS = {
    boundary_lines.SURE: "sure",
    boundary_lines.INFERRED: "inferred",
    boundary_lines.OBSERVED: "observed",
    boundary_lines.FAULT: "fault",
}

_TOLERANCE, _LEAST_TOLERANCE = 0.01, 2.0  # by default: of the map's longer side, and in cells


class KnownLines(NamedTuple):
    """The lines ``(k, 2)``, in the map's CRS, that a boundary stays on where it follows them."""

    faults: Sequence[Floats]
    walked: Sequence[Floats]


@dataclass(frozen=True)
class Linework:
    """The boundaries of a sheet's patches, with their ``vertices (v, 2)`` in cells."""

    level: Level
    sheet: PatchLayer
    boundaries: Boundaries
    vertices: Floats
    on_fault: Flags
    walked: Flags
    smooth: bool

    @classmethod
    def of(
        cls,
        level: Level,
        sheet: PatchLayer,
        known: KnownLines,
        smooth: bool,
        feedback: Feedback,
    ) -> Linework:
        """Trace a sheet."""
        grid, index = level.classes.grid, sheet.patches.index
        edges = sum(np.count_nonzero(np.diff(index, axis=axis)) for axis in (0, 1))
        if edges > MAX_EDGES:
            raise CatfieldError(
                f"The boundaries run along {edges:,} sides of cells. The limit for `SMOOTH` and "
                f"`OUTPUT_CONTACTS` is {MAX_EDGES:,}. Raise `MINIMUM_AREA`, or clip the map."
            )
        traced = level.classes.gis.trace(index, feedback.part(0.0, 0.3))
        polygons = [traced[patch] for patch in range(len(sheet.patches))]
        boundaries = Boundaries(index, polygons, stepped=not smooth)
        corner, cell = (grid.left, grid.top), (grid.cell_width, -grid.cell_height)
        offsets = np.array(
            [
                smoothing.line_crossings(boundaries, [(line - corner) / cell for line in lines])
                for lines in known
            ]
        )
        on_fault, walked = ~np.isnan(offsets)
        held = on_fault | walked
        if not smooth:
            vertices = boundaries.vertices(np.zeros(len(held)), np.zeros_like(held))
            return cls(level, sheet, boundaries, vertices, on_fault, walked, smooth)
        leads = level.leads(sheet, boundaries, feedback.part(0.3, 0.4))
        offset = np.where(walked, offsets[1], offsets[0])
        slid = smoothing.smoothed(boundaries, leads, offset, feedback.part(0.4, 0.8))
        cells, part = sheet.patches.cells, feedback.part(0.8, 1.0)
        slid = smoothing.with_areas(boundaries, slid, cells, held, part)
        vertices = boundaries.vertices(slid, held)
        return cls(level, sheet, boundaries, vertices, on_fault, walked, smooth)

    def polygons(self) -> dict[int, list[Floats]]:
        """Return the rings ``(v, 2)`` of each patch, in the map's CRS."""
        places = self._placed(self.vertices)
        found: dict[int, list[Floats]] = {}
        for owner, ring in self.boundaries.rings():
            found.setdefault(owner, []).append(places[ring])
        return found

    def areas(self) -> Floats:
        """Return the area ``(P,)`` inside each patch's rings, in the unit of the patches' own."""
        patches = self.sheet.patches
        return self.boundaries.areas(self.vertices) / patches.cells * patches.area

    def contacts(self, tolerance: float | None, feedback: Feedback) -> Features:
        """Return the lines between classes. Without probabilities only known lines have a kind."""
        grid, labels = self.level.classes.grid, self.level.classes.legend.labels
        classes, kinds = self.sheet.patches.classes, dict(KINDS)
        sure = np.ones(len(self.boundaries), bool)
        if self.level.probabilities is None:
            del kinds[boundary_lines.SURE]
        else:
            cell = np.array([grid.cell_width, grid.cell_height])
            if tolerance is None:
                sides = cell * (grid.columns, grid.rows)
                tolerance = float(max(_TOLERANCE * sides.max(), _LEAST_TOLERANCE * cell.max()))
            feedback.info(f"A contact is sure where both its classes are, within {tolerance:.4g}.")
            certain = self.level.certain(self.sheet, feedback.part(0.0, 0.3))
            beside = classes[self.boundaries.patches]
            sure = boundary_lines.well_placed(self.boundaries, beside, certain, tolerance, cell)
        rows, lines = [], []
        flags = sure, self.walked, self.on_fault
        for contact in boundary_lines.contacts(self.boundaries, *flags, feedback):
            first, second = sorted(classes[list(contact.patches)].tolist())
            rows.append((labels[first], labels[second], kinds.get(contact.kind)))
            line = self.vertices[contact.vertices]
            lines.append(line_wkb(self._placed(line if self.smooth else _bends(line))))
        return Features(CONTACT_COLUMNS, rows, "LineString", lines, grid.crs)

    def _placed(self, points: Floats) -> Floats:
        grid = self.level.classes.grid
        return points * (grid.cell_width, -grid.cell_height) + (grid.left, grid.top)


def _bends(line: Floats) -> Floats:
    """Return a line along the cells' sides without the vertices on its straight stretches."""
    turns = np.diff(np.sign(np.diff(line, axis=0)), axis=0).any(axis=1)
    return line[np.concatenate([[True], turns, [True]])]
