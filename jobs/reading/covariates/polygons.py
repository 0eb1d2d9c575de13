"""A field of a polygon layer, such as an older map, as a covariate. Nothing is rasterised."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import clean_label, in_order
from ...space.gis import Crs, Gis
from ...space.projection import reproject
from ..inputs import PolygonCovariate, Records
from ..outcrops.overlay import Overlay
from ..outcrops.shape import Shape
from .bands import report_gaps


@dataclass(frozen=True, eq=False)
class PolygonColumn:
    """A ``Column`` whose ``values (p + 1,)`` are those of the polygons, and then NaN."""

    name: str
    crs: Crs | None
    categorical: bool
    overlay: Overlay
    values: Floats
    group: str = ""

    @classmethod
    def of(
        cls, gis: Gis, given: PolygonCovariate, points: Floats, crs: Crs | None, feedback: Feedback
    ) -> PolygonColumn:
        """Read the polygons, and check them against the samples at ``points (n, 2)`` in ``crs``.

        Their values are amounts if some have decimals, and otherwise codes.
        """
        records = given.records
        shapes = polygons_of(records, "`COVARIATE_POLYGONS`", feedback)
        stored = [records.labels[row] for row in shapes]
        categorical = not any(isinstance(each, float) and each % 1 > 0 for each in stored)
        if categorical:
            labels = [clean_label(each) for each in stored]
            codes = {label: code for code, label in enumerate(in_order(set(filter(None, labels))))}
            stored = [codes.get(label or "") for label in labels]
        name = f"{records.field_name} of the polygons"
        if records.crs is None and crs is not None:
            feedback.warn(f"`COVARIATE_POLYGONS` has no CRS. Taken as {crs.name}.")
        overlay, values = Overlay(list(shapes.values())), np.array([*stored, None], float)
        column = cls(name, records.crs or crs, categorical, overlay, values)
        found = column.at(gis, reproject(gis, points, crs, column.crs))
        report_gaps(name, int(np.isfinite(found).sum()), len(found), feedback)
        feedback.info(f"Covariate {name}: {'categorical' if categorical else 'continuous'}.")
        return column

    def at(self, gis: Gis, places: Floats) -> Floats:
        """Return the values ``(m,)`` at ``places (m, 2)``. Where several overlap, the smallest."""
        return self.values[self.overlay.at_points(places, Feedback())]


def polygons_of(records: Records, name: str, feedback: Feedback) -> dict[int, Shape]:
    """Return a layer's polygons by their rows, and warn of its other features."""
    shapes = {row: shape for row, shape in records.shapes.items() if shape.is_polygon}
    if not shapes:
        raise CatfieldError(f"{name} has no polygons. Check its filter, or choose another layer.")
    if others := [str(each) for row, each in enumerate(records.ids) if row not in shapes]:
        feedback.warn(
            f"Skipped {counted(len(others), 'feature')} of {name} without an area "
            f"({listed(others)})."
        )
    return shapes
