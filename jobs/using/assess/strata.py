"""The map's classes as the strata of a reference sample: their areas, and how the sample fits."""

from __future__ import annotations

import numpy as np

from ....core.base.arrays import Floats
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.validation.stratified import SampledStrata, out_of_proportion
from ...reporting import percent
from ...space.areas import CellAreas
from ...storage.rasters.opening import ClassMap, ProbabilityMap, side_to_read

_FEWEST = 10  # tests in a stratum, under which the user is told


def mapped_areas(classes: ClassMap | ProbabilityMap, count: int, feedback: Feedback) -> Floats:
    """Return the area ``(count,)`` of each class, summed over the levels."""
    grid, areas = classes.grid, np.zeros(count)
    measure = CellAreas(grid, classes.gis)
    for tile in grid.tiles(side_to_read(len(classes.legend))):
        feedback.step()
        found = classes.classes(tile).ravel()
        mapped = found >= 0
        if measure.even is None:
            sizes = measure.at(grid.window_centres(tile.window)[mapped])
            areas += np.bincount(found[mapped], sizes, count)
        else:
            areas += np.bincount(found[mapped], minlength=count) * measure.even
    return areas


def warn_of_thin_strata(strata: SampledStrata, labels: tuple[str, ...], feedback: Feedback) -> None:
    """Name the mapped classes that have no tests, and those that have few."""
    names, empty = np.array(labels), (strata.areas > 0) & (strata.tests == 0)
    if empty.any():
        share = percent(strata.areas[empty].sum() / strata.areas.sum(), 1)
        feedback.warn(
            f"No point lies where the map shows {listed(names[empty].tolist())}, which is {share} "
            "of it. The accuracies and areas are those of the rest. Add points there."
        )
    if few := names[(strata.tests > 0) & (strata.tests.round() < _FEWEST)].tolist():
        feedback.warn(
            f"Fewer than {_FEWEST} independent points lie where the map shows {listed(few)}, so "
            "the estimates are rough. Add points there."
        )


def warn_if_out_of_proportion(
    strata: SampledStrata, tests: float, labels: tuple[str, ...], feedback: Feedback
) -> None:
    """Say so if a sample worth so many ``tests`` cannot be a random one of the whole map."""
    sampled, mapped = (each / each.sum() for each in (strata.found.sum(axis=0), strata.areas))
    odd = out_of_proportion(sampled, mapped, tests)
    if odd.any():
        worst = int(np.argmax(np.where(odd, sampled - mapped, -np.inf)))
        feedback.warn(
            f"The reference is out of proportion to the map: class {labels[worst]} is "
            f"{percent(mapped[worst])} of the map, and holds {percent(sampled[worst])} of the "
            "reference. So these scores are not those of the whole map. If the points were drawn "
            "class by class, use `STRATIFIED`, which weights them by the mapped areas and gives an "
            f"accuracy of {percent(float(strata.accuracy.value), 1)}."
        )
