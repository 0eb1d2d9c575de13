"""The options of a map. Each is a field here, and a parameter of that name in both doors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...core.analysis.products import ZoneRule
from ...core.base.errors import CatfieldError
from ..space.gis import Crs, MapFile
from ..space.shapes import Extent, Mask
from .colour_table import ColourTable
from .group_table import GroupTable
from .inputs import Covariate, PolygonCovariate, Records
from .structures.inputs import PickOptions, ShapeLayer, StructureOptions
from .values import Values

_IS_CATEGORICAL = {
    "COVARIATES": None,
    "CATEGORICAL_COVARIATES": True,
    "CONTINUOUS_COVARIATES": False,
}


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
    covariates: Sequence[Covariate | PolygonCovariate] = ()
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
    colours: ColourTable | None = None
    structures: StructureOptions = field(default_factory=StructureOptions)
    set_aside: str | Sequence[object] | None = None
    corrections: Records | None = None
    old_map: MapFile | None = None
    old_polygons: Records | None = None
    previous: MapFile | None = None
    relearn: bool = False
    picks: PickOptions | None = None

    @classmethod
    def of(cls, values: Values, *, boreholes: bool = False) -> MapOptions:
        """Read a run's options. Only a field that takes several parameters is named here."""
        return values.gather(
            cls,
            covariates=_covariates(values),
            structures=values.gather(StructureOptions),
            corrections=values.labelled("CORRECTIONS", "CORRECTION_FIELD"),
            old_polygons=values.labelled("OLD_POLYGONS", "OLD_FIELD"),
            picks=_picks(values),
            boreholes=boreholes,
        )

    def offered(self, records: Records) -> dict[str, bool]:
        """Tell which of the things that a method may accept are given, by their names."""
        return {
            "covariates": bool(self.covariates),
            "confidence": records.confidence is not None,
            "faults": self.structures.faults is not None,
            "bedding": self.structures.bedding is not None,
            "contacts": self.structures.contacts is not None,
            "picks": self.picks is not None,
        }


def _picks(values: Values) -> PickOptions | None:
    records, lines = values.labelled("PICKS", "PICK_FIELD"), values.read(ShapeLayer, "PICK_LINES")
    if records is None:
        if lines is not None:
            raise CatfieldError("`PICK_LINES` places the `PICKS`. Give those too, or clear it.")
        return None
    return PickOptions(records, lines, lines and values.read(ShapeLayer, "PICKS"))


def _covariates(values: Values) -> list[Covariate | PolygonCovariate]:
    found: list[Covariate | PolygonCovariate] = [
        Covariate(file, kind)
        for name, kind in _IS_CATEGORICAL.items()
        for file in values.rasters(name)
    ]
    found += [Covariate(file, False, is_dem=True) for file in values.rasters("DEM")]
    polygons = values.labelled("COVARIATE_POLYGONS", "COVARIATE_FIELD")
    return found if polygons is None else [*found, PolygonCovariate(polygons)]
