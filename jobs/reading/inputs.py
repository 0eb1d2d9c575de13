"""What a door hands over: the layer's rows as they are, and the covariates."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.base.arrays import Floats, Integers
from ...core.base.errors import CatfieldError
from ...core.base.summary import listed
from ...core.labels import find_name
from ..space.gis import Crs, MapFile
from .labels import numbers
from .outcrops.shape import Shape


@dataclass(frozen=True)
class Records:
    """A row for each point, line or polygon, uncleaned. Each part of a feature has its own.

    Attributes:
        coords: ``(n, 3)`` x, y and z in ``crs``, with NaN for what a feature lacks.
        labels: each row's class as stored, with None for NULL.
        ids: each row's feature id, to name it in messages.
        columns: the values as stored, for each of the other ``ROLES`` that has a field.
        colours: "#rrggbb" by label as stored, where the layer is styled by class.
        names: what each code stands for, from a coded domain, a value map or the layer's style.
        shapes: the lines and polygons, by row. Their ``coords`` are a vertex, with a Z only if a
            field gives one. Once they are spread into a row for each sample, by their first row.
        outcrops: ``(n,)`` once they are spread, a number for the rows of each; -1 for points.
        parts: ``(n,)`` once they are spread, the row that each came from.
        merged: the label that each of the layer's own has become, once classes are merged.
        other_labels: those of an old map, which ``GROUPS`` merges along with these.
    """

    field_name: str
    coords: Floats
    labels: Sequence[object]
    ids: Sequence[object]
    crs: Crs | None
    columns: Mapping[str, Sequence[object]] = field(default_factory=dict)
    colours: Mapping[object, str] = field(default_factory=dict)
    names: Mapping[object, str] = field(default_factory=dict)
    shapes: Mapping[int, Shape] = field(default_factory=dict)
    outcrops: Integers | None = None
    parts: Integers | None = None
    merged: Mapping[str, str] = field(default_factory=dict)
    other_labels: Sequence[str] = ()

    @classmethod
    def of_layer(
        cls,
        fields: Mapping[str, str],
        column: Callable[[str], Sequence[object]],
        coords: Floats,
        ids: Sequence[object],
        crs: Crs | None,
        **more: Any,
    ) -> Records:
        """Gather a layer's rows. A door can read the ``column`` of each of ``fields_by_role``."""
        columns = {role: column(name) for role, name in fields.items()}
        if "z" in fields:
            coords[:, 2] = numbers(columns.pop("z"), ids, f"The Z field {fields['z']}")
        labels = columns.pop("class", [None] * len(ids))
        return cls(fields.get("class", ""), coords, labels, ids, crs, columns, **more)

    def take(self, rows: Integers) -> Records:
        """Return these ``rows``, which may repeat, as points."""
        chosen = rows.tolist()
        labels, ids, *others = (
            [column[row] for row in chosen]
            for column in (self.labels, self.ids, *self.columns.values())
        )
        columns = dict(zip(self.columns, others))
        return replace(
            self, coords=self.coords[rows], labels=labels, ids=ids, columns=columns, shapes={}
        )

    @property
    def holes(self) -> Sequence[object] | None:
        """Each row's borehole, if a field has that."""
        return self.columns.get("hole")

    @property
    def confidence(self) -> Sequence[object] | None:
        """How sure each row's class is, if a field has that."""
        return self.columns.get("confidence")

    @property
    def stored_labels(self) -> Sequence[object]:
        """The labels as the layer has them: once for a line or polygon, however it is spread."""
        if self.parts is None:
            return self.labels
        return [self.labels[row] for row in np.unique(self.parts, return_index=True)[1]]


@dataclass(frozen=True)
class Covariate:
    """A raster, each of whose bands is a covariate. A ``categorical`` of None is guessed.

    From one that ``is_dem``, measures of the terrain are worked out too.
    """

    file: MapFile
    categorical: bool | None = None
    is_dem: bool = False


@dataclass(frozen=True)
class PolygonCovariate:
    """Polygons, whose labels are a covariate."""

    records: Records


def no_geometry() -> CatfieldError:
    """Return the error for a table that was given in place of points."""
    return CatfieldError(
        "The samples are a table without geometry. Turn it into points first, with “Read a table "
        "of samples” (catfield:readtable; in Python, catfield.standalone.read_table)."
    )


def not_points(feature: object, kind: str) -> CatfieldError:
    """Return the error for a line or polygon where only a point will do, as for a collar."""
    return CatfieldError(
        f"Feature {feature} is a {kind}, and a point is needed. Choose a point layer, or make "
        "one, for example with “Point on surface”."
    )


def field_among(fields: Sequence[str], name: str) -> str:
    """Return a field's name as the layer spells it, or refuse one that it lacks."""
    if (found := find_name(fields, name)) is None:
        raise no_such_field(name, fields)
    return found


def no_such_field(name: str, fields: Sequence[str]) -> CatfieldError:
    """Return the error for a field that the layer lacks."""
    return CatfieldError(f"The layer has no field “{name}”. Choose one of: {listed(fields, 30)}.")
