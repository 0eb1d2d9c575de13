"""``catfield:updatemap``."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..frame import parameters as p
from ..frame import products, shared
from ..frame.parameters import Subject
from ..frame.text import tr
from .auto import AutoAlgorithm

if TYPE_CHECKING:
    from ...core.estimator import Estimator
    from ..frame.run import Run


class UpdateMapAlgorithm(AutoAlgorithm):
    ID = "updatemap"

    def displayName(self) -> str:
        return tr("Update an old map")

    def keywords(self) -> str:
        return tr("revise,revision,legacy,prior,existing map,edition,soil complex,disaggregate")

    def shortHelpString(self) -> str:
        return tr(
            "Starts from an old map, a raster or polygons, and lets new samples overrule it where "
            "they show it to be wrong. Boundaries move to take in samples just beyond them, wrong "
            "parts are mapped afresh, and units without a sample stay.\n"
            "A polygon may list several classes, as in “A 60%; B 40%”. Where the map and the "
            "samples call a class differently, join the labels with the table under Advanced.\n"
            "The new map has the old one's area, codes and colours. The report says how right each "
            "map is, and where they differ."
        )

    def subjects(self) -> list[Subject]:
        in_3d = [each.name for each in shared.depth()]
        samples, *others, outputs = super().subjects()
        change = products.change()  # from the old map, so it needs no previous edition
        change.definition.setCreateByDefault(True)
        others = [each.without(*in_3d).advanced() for each in others]
        return [samples, _old_map(), *others, outputs.without(change.name).plus(change)]

    def method(self, run: Run) -> Estimator:
        from ...core import UpdateMap

        return UpdateMap(seed=run["SEED"])


def _old_map() -> Subject:
    raster = p.raster(
        "OLD_MAP",
        tr("Old map, as a raster"),
        tr("A raster of classes. They meet the samples' classes by their names or their codes."),
        optional=True,
    )
    polygons = p.polygons(
        "OLD_POLYGONS",
        tr("Or the old map, as polygons"),
        tr("Where polygons overlap, the smallest counts."),
    )
    field = p.field(
        "OLD_FIELD",
        tr("Class field of the polygons"),
        tr("A class, or several with their shares, as in “A 60%; B 40%”."),
        parent="OLD_POLYGONS",
        optional=True,
    )
    return Subject(tr("Old map"), [raster, polygons, field])
