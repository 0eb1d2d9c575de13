"""What a raster says about its classes and levels, in its GDAL metadata.

Users keep these files, so every later release must read each format that has been released.
docs/rules/rasters.md describes the format.
"""

from __future__ import annotations

import json
import re
from dataclasses import dataclass

from ....core.base.errors import CatfieldError
from ...space.gis import RasterInfo
from ...space.grid import Grid
from .legend import Legend, Origin

FORMAT = 1

_KEY = "CATFIELD"


@dataclass(frozen=True)
class Stored:
    """Which product a raster is, of which field, with which classes and levels."""

    product: str
    field_name: str
    legend: Legend
    levels: tuple[float, ...] = ()

    def metadata(self) -> dict[str, str]:
        """Return the items to write."""
        entries = zip(self.legend.labels, self.legend.codes, self.legend.colours)
        content = {
            "format": FORMAT,
            "product": self.product,
            "field": self.field_name,
            "classes": [dict(zip(("label", "code", "colour"), entry)) for entry in entries],
            "levels": self.levels,
            **_origin_items(self.legend),
            **({"order": self.legend.order} if self.legend.order else {}),
        }
        return {_KEY: json.dumps(content)}

    @classmethod
    def of(cls, info: RasterInfo) -> Stored | None:
        """Return what Catfield stored in a raster, or None if there is nothing that it can read."""
        try:
            content = json.loads(info.metadata[_KEY])
            version = int(content["format"])
            if version <= FORMAT:
                classes = content["classes"]
                legend = Legend(
                    tuple(str(entry["label"]) for entry in classes),
                    tuple(int(entry["code"]) for entry in classes),
                    tuple(re.findall("^#[0-9a-f]{6}$", entry["colour"])[0] for entry in classes),
                    Origin(
                        {str(k): int(code) for k, code in dict(content.get("merged", {})).items()},
                        bool(content.get("any_case")),
                        tuple(map(float, content.get("breaks", ()))),
                        tuple(tuple(map(str, each)) for each in content.get("packages", ())),
                    ),
                    tuple(map(int, content.get("order", ()))),
                )
                levels = tuple(map(float, content["levels"]))
                return cls(str(content["product"]), str(content["field"]), legend, levels)
        except (LookupError, TypeError, ValueError):
            return None
        raise CatfieldError(
            f"This raster has Catfield's format {version}, and this release reads up to {FORMAT}. "
            "Update the plugin."
        )


def _origin_items(legend: Legend) -> dict[str, object]:
    """Return what the classes' own labels do not tell of their origin."""
    origin, own = legend.origin, dict(zip(legend.labels, legend.codes))
    merged = {
        label: code for label, code in sorted(origin.members.items()) if own.get(label) != code
    }
    items = {"merged": merged, "any_case": origin.any_case, "breaks": origin.breaks}
    items["packages"] = origin.packages
    return {key: value for key, value in items.items() if value}


def grid_of(info: RasterInfo, levels: tuple[float, ...] = ()) -> Grid:
    """Return the grid of a north-up raster, and refuse any other."""
    left, width, skew_x, top, skew_y, height = info.transform
    if skew_x or skew_y or width <= 0 or height >= 0:
        raise CatfieldError(
            "The raster is rotated, upside down or not georeferenced. Make it north-up first, for "
            "example with Warp (reproject)."
        )
    return Grid(left, top, width, -height, info.rows, info.columns, info.crs, levels)
