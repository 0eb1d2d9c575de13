"""What a door hands over of faults, bedding, contacts and picks: layers, and the options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Union

import numpy as np

from ....core.base.arrays import Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import find_name
from ...space.gis import Crs, Gis
from ...space.projection import reproject
from ..inputs import Records
from ..outcrops.shape import Shape

Part = Union[tuple[float, ...], Shape]
"""A point's coordinates, or a line or polygon."""


@dataclass(frozen=True)
class ShapeLayer:
    """The features of a vector layer.

    Attributes:
        name: the parameter that gave it.
        shapes: each feature's parts ``(v, 2)``. A point has one vertex, and a polygon its rings.
        columns: each field's values, with None for NULL.
        polygons: the ids of the features that have one.
    """

    name: str
    shapes: Sequence[Sequence[Floats]]
    ids: Sequence[object]
    columns: Mapping[str, Sequence[object]]
    crs: Crs | None
    polygons: Sequence[object] = ()

    @classmethod
    def of(
        cls,
        name: str,
        features: Sequence[tuple[object, Sequence[Part]]],
        columns: Mapping[str, Sequence[object]],
        crs: Crs | None,
    ) -> ShapeLayer:
        """Gather each feature's id and parts, which a door reads as it does for ``Records``."""
        shapes, polygons = [], []
        for feature, parts in features:
            paths = (part.paths if isinstance(part, Shape) else [[part]] for part in parts)
            shapes.append([np.array(path)[:, :2] for own in paths for path in own])
            if any(isinstance(part, Shape) and part.is_polygon for part in parts):
                polygons.append(feature)
        return cls(name, shapes, [feature for feature, _ in features], columns, crs, polygons)

    def column(self, field: str) -> Sequence[object]:
        """Return a field's values, whatever the case of its name."""
        if name := find_name(self.columns, field):
            return self.columns[name]
        raise CatfieldError(
            f"`{self.name}` has no field “{field}”. Choose one of: {listed([*self.columns], 30)}."
        )

    def parts(self, gis: Gis, crs: Crs | None) -> list[tuple[int, Floats]]:
        """Return each part's feature, counted from 0, and its vertices in ``crs``.

        Those that ``crs`` cannot reach are not finite.
        """
        parts = [
            (row, part) for row, shape in enumerate(self.shapes) for part in shape if len(part)
        ]
        if not parts:
            return []
        rows, own = zip(*parts)
        moved = reproject(gis, np.vstack(own), self.crs, crs)
        return list(zip(rows, np.split(moved, np.cumsum([len(part) for part in own])[:-1])))

    def warn(self, flagged: Flags, remark: str, feedback: Feedback) -> None:
        """Warn of the ``flagged (f,)`` features. The remark has {} where they are to be named."""
        if flagged.any():
            ids = listed([str(self.ids[row]) for row in np.flatnonzero(flagged).tolist()])
            features = counted(int(flagged.sum()), "feature")
            feedback.warn(remark.replace("{}", f"{features} of `{self.name}` ({ids})", 1))


@dataclass(frozen=True)
class StructureOptions:
    """The parameters of these names; docs/reference.md explains them."""

    faults: ShapeLayer | None = None
    fault_strength_field: str | None = None
    fault_barrier: bool = False
    fault_exempt: str | Sequence[object] | None = None
    bedding: ShapeLayer | None = None
    bedding_direction_field: str | None = None
    bedding_dip_field: str | None = None
    bedding_convention: str | int | None = None
    contacts: ShapeLayer | None = None
    contact_left_field: str | None = None
    contact_right_field: str | None = None


@dataclass(frozen=True)
class PickOptions:
    """The layer of ``PICKS`` and, if it was drawn on sections, their ``lines`` and its fields."""

    records: Records
    lines: ShapeLayer | None = None
    table: ShapeLayer | None = None
