"""Values of a class raster that may stand for no data, though the file does not say so."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ...storage.rasters.legend import Legend
from ...storage.rasters.opening import ClassMap, ProbabilityMap

_USUAL_FILLS = (255, 999, 9999, 32767, 65535)  # and 0, and all below it


def without_unclassified(
    raster: ClassMap | ProbabilityMap, feedback: Feedback
) -> ClassMap | ProbabilityMap:
    """Leave out the one value without a name among named classes, if it is a usual fill."""
    legend, unnamed = raster.legend, _unnamed(raster.legend)
    if len(unnamed) != 1 or len(legend) == 1 or not _is_fill(unnamed[0]):
        return raster
    feedback.warn(
        f"In {raster.file.name} only the value {unnamed[0]} has no name, so its cells are left out "
        "as unclassified. If it is a class, name it in the layer's style."
    )
    at = legend.codes.index(unnamed[0])
    parts = {name: getattr(legend, name) for name in ("labels", "codes", "colours")}
    kept = {name: part[:at] + part[at + 1 :] for name, part in parts.items()}
    return replace(raster, legend=replace(legend, **kept))


def warn_of_fills(legend: Legend, others: Collection[str], feedback: Feedback) -> None:
    """Name the values of the map that look like no class, and are not among the ``others``."""
    unnamed = _unnamed(legend)
    odd = [code for code in unnamed if len(unnamed) < len(legend) or _is_fill(code)]
    if lacking := [str(code) for code in odd if str(code) not in others]:
        feedback.warn(
            "These values of the map have no name, and the reference lacks them, so they count as "
            f"wrong: {listed(lacking)}. If one stands for no data, set it as the nodata value."
        )


def _unnamed(legend: Legend) -> list[int]:
    return [code for code, label in zip(legend.codes, legend.labels) if label == str(code)]


def _is_fill(code: int) -> bool:
    return code <= 0 or code in _USUAL_FILLS
