"""What a door hands over: the layer's rows as they are, and the user's options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...core.analysis.products import ZoneRule
from ...core.base.arrays import Floats
from ...core.base.errors import CatfieldError
from ...core.base.summary import listed
from ..space.gis import Crs, MapFile
from ..space.shapes import Extent, Mask
from ..structures.inputs import StructureOptions
from .group_table import GroupTable

COVARIATE_KINDS = {
    "COVARIATES": None,
    "CATEGORICAL_COVARIATES": True,
    "CONTINUOUS_COVARIATES": False,
}
"""The parameters that take covariates, and whether theirs are categorical."""


@dataclass(frozen=True)
class Records:
    """A row for each point, uncleaned.

    Attributes:
        coords: ``(n, 3)`` x, y and z in ``crs``, with NaN for what a feature lacks.
        labels: each row's class as stored, with None for NULL.
        ids: each row's feature id, to name it in messages.
        holes: each row's borehole, if the user has named a field for that.
        colours: "#rrggbb" by label as stored, where the layer is styled by class.
        depths: each row's depth along its borehole, as stored, if a field has that.
        names: what each code stands for, from a coded domain, a value map or the layer's style.
    """

    field_name: str
    coords: Floats
    labels: Sequence[object]
    ids: Sequence[object]
    crs: Crs | None
    holes: Sequence[object] | None = None
    colours: Mapping[object, str] = field(default_factory=dict)
    depths: Sequence[object] | None = None
    names: Mapping[object, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Covariate:
    """A raster, each of whose bands is a covariate. A ``categorical`` of None is guessed."""

    file: MapFile
    categorical: bool | None = None


@dataclass(frozen=True)
class MapOptions:
    """The parameters that all interpolators share; docs/reference.md explains them.

    A model of ``boreholes`` is 3-D and ends at the ground, whether or not any option says where.
    """

    extent: Extent | None = None
    cell_size: float | None = None
    mask: Mask | None = None
    convex_hull: bool = False
    max_distance: float | None = None
    breaks: str | Sequence[float] | None = None
    merge_case: bool = False
    covariates: Sequence[Covariate] = ()
    target_crs: Crs | None = None
    level_top: float | None = None
    level_bottom: float | None = None
    level_step: float | None = None
    zone: ZoneRule = field(default_factory=ZoneRule)
    seed: int = 0
    surface: MapFile | None = None
    honour_samples: bool = False
    boreholes: bool = False
    grid_like: MapFile | None = None
    decision: int = 0
    groups: GroupTable | None = None
    gather_rare: int | None = None
    structures: StructureOptions = field(default_factory=StructureOptions)


def no_geometry() -> CatfieldError:
    """Return the error for a table that was given in place of points."""
    return CatfieldError(
        "The samples are a table without geometry. Turn it into points first, with “Read a table "
        "of samples” (catfield:readtable; in Python, catfield.standalone.read_table)."
    )


def not_points(feature: object, kind: str) -> CatfieldError:
    """Return the error for a line or polygon among the samples."""
    return CatfieldError(
        f"Feature {feature} is a {kind}, and samples must be points. Choose a point layer, or make "
        "one, for example with “Point on surface”."
    )


def no_such_field(name: str, fields: Sequence[str]) -> CatfieldError:
    """Return the error for a field that the layer lacks."""
    return CatfieldError(f"The layer has no field “{name}”. Choose one of: {listed(fields, 30)}.")
