"""What a raster's metadata holds of a model's surfaces. docs/rules/rasters.md describes the format.

The surfaces of U packages are kept as ``2 U + 2`` fields: the first top, the thickness of each
package but the last, the depth of the first top, the depth to which the ground is known, and the
errors. All but the first are never negative, so surfaces that are rounded or interpolated as fields
do not cross, and a package that is absent stays so.
"""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.strata.surfaces import Surfaces
from ...space.gis import RasterInfo
from ...space.grid import Grid
from ..rasters.ground import packed, unpacked
from . import smooth

KEY = "CATFIELD_SURFACES"

_STEPS_PER_LEVEL, _ERROR_STEPS_PER_LEVEL = 500, 50
_MOST_BYTES = 2**28


class Package(NamedTuple):
    """Its ``classes``' labels, the ``commonest`` of them, and whether its base ``cuts``."""

    classes: tuple[str, ...]
    commonest: str
    cuts: bool


class Pins(NamedTuple):
    """The exact ``fields (F, p)`` at the ``places (p, 2)`` where holes begin and meet contacts.

    The last q are at picks. ``picks (2, q)`` has the package whose top follows each, or -1 if it
    was overruled, and a number that the points of one feature share.
    """

    places: Floats
    fields: Floats
    picks: Integers

    @property
    def of_holes(self) -> slice:
        """Those that are not at picks."""
        return slice(len(self.places) - self.picks.shape[1])


@dataclass(frozen=True)
class Record:
    """The surfaces of a model that ends at the height ``bottom``, and has levels ``step`` apart.

    Attributes:
        highest: the height that the first top reaches.
        grid: the model's columns, or fewer over the same extent.
        fields: ``(F, rows, columns)`` on it. The raster of the tops has the first U in its bands,
            and leaves them out here.
    """

    packages: tuple[Package, ...]
    bottom: float
    highest: float
    step: float
    grid: Grid
    fields: Floats
    pins: Pins

    @classmethod
    def stored_in(cls, info: RasterInfo) -> Record | None:
        """Return the record that a raster stores, or None if it has none that can be read."""
        try:
            content = json.loads(info.metadata[KEY])
            packages = tuple(
                Package(
                    tuple(map(str, each["classes"])), str(each["commonest"]), bool(each["cuts"])
                )
                for each in content["packages"]
            )
            rows, columns = int(content["rows"]), int(content["columns"])
            left, top, width, height = map(float, content["grid"])
            fields = np.stack([unpacked(each, rows, columns) for each in content["fields"]])
            table = _decoded(content["pins"], 2 * len(packages) + 4)
            picks = _decoded(content.get("picks", ""), 2).astype(np.intp)
            bottom, highest, step = (float(content[key]) for key in ("bottom", "highest", "step"))
        except (LookupError, TypeError, ValueError, zlib.error):
            return None
        if not (width > 0 and height > 0 and len(fields) - 2 in (len(packages), 2 * len(packages))):
            return None
        if picks.shape[1] > table.shape[1] or (picks[0] >= len(packages)).any():
            return None
        grid = Grid(left, top, width, height, rows, columns, info.crs)
        places = np.add(table[:2].T, (left, top))
        return cls(packages, bottom, highest, step, grid, fields, Pins(places, table[2:], picks))

    def metadata(self) -> dict[str, str]:
        """Return the item to write."""
        grid, steps = self.grid, np.full(len(self.fields), self.step / _STEPS_PER_LEVEL)
        steps[-len(self.packages) - 1 :] = self.step / _ERROR_STEPS_PER_LEVEL
        table = np.vstack([(self.pins.places - (grid.left, grid.top)).T, self.pins.fields])
        content = {
            "packages": [each._asdict() for each in self.packages],
            "bottom": self.bottom,
            "highest": self.highest,
            "step": self.step,
            "grid": [grid.left, grid.top, grid.cell_width, grid.cell_height],
            "rows": grid.rows,
            "columns": grid.columns,
            "fields": [packed(field, step) for field, step in zip(self.fields, steps)],
            "pins": _encoded(table),
        }
        if self.pins.picks.size:
            content["picks"] = _encoded(self.pins.picks)
        return {KEY: json.dumps(content, default=float)}

    @property
    def buried(self) -> bool:
        """Whether the first top lies under the ground, as the logs begin deep."""
        return bool((self.fields[-len(self.packages) - 2] > 0).any())

    def at(self, places: Floats) -> Surfaces:
        """Return the surfaces at ``places (m, 2)``, from a record of all fields and no gaps."""
        return self.surfaces(self.fields_at(places))

    def fields_at(self, places: Floats) -> Floats:
        """Return the record's own fields at ``places (m, 2)``. Off its grid they go on level."""
        cells, pins = (smooth.cells_of(self.grid, at) for at in (places, self.pins.places))
        exact, count = (
            self.pins.fields[-len(self.fields) :],
            len(self.fields) - len(self.packages) - 2,
        )
        return smooth.pinned(self.fields, cells, pins, exact, count)

    def surfaces(self, fields: Floats) -> Surfaces:
        """Return the surfaces that all the ``fields (F, m)`` stand for."""
        count, fields = len(self.packages), np.vstack([fields[0], fields[1:].clip(0)])
        tops = fields[0] - np.cumsum(np.vstack([0 * fields[0], fields[1:count]]), axis=0)
        ground, depth = tops[0] + fields[count], fields[count + 1]
        classes, _, cuts = zip(*self.packages)
        known_to = np.where(depth == 0, np.inf, ground - depth)
        return Surfaces(classes, cuts, ground, tops, fields[count + 2 :], known_to)


def fields_of(surfaces: Surfaces) -> Floats:
    """Return the fields ``(2 U + 2, m)`` of surfaces whose ground is known."""
    depths = surfaces.ground - np.array([surfaces.tops[0], surfaces.known_to])
    return np.vstack([fields_of_tops(surfaces.tops), depths.clip(0), surfaces.errors])


def fields_of_tops(tops: Floats) -> Floats:
    """Return the first U fields, from the ``tops (U, ...)``."""
    return np.concatenate([tops[:1], (tops[:-1] - tops[1:]).clip(0)])


def _encoded(table: Array) -> str:
    return base64.b64encode(zlib.compress(table.astype("<f4").tobytes())).decode("ascii")


def _decoded(text: str, rows: int) -> Floats:
    data = zlib.decompressobj().decompress(base64.b64decode(text), _MOST_BYTES)
    return np.frombuffer(data, "<f4").reshape(rows, -1).astype(float)
