"""Suggesting where to drill next, and how deep, from a 3-D model.

model -> columns on the scheme, thinned -> the doubt in each -> ranked -> points
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....core.analysis.doubt import Likeness, holes_that_tell
from ....core.analysis.drilling import on_scheme, rank_holes
from ....core.analysis.suggestion import doubt_of
from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.strata.checks import NINETY
from ...features import Features
from ...space.outline import Outline, bounds
from ...storage.surfaces.strata import Strata
from ..models.vertical import Vertical
from ..models.voxels import Voxels
from .sites import nothing_to_suggest, on_ground, rivals, site_features, warn_of_certainty

_MOST_LOOKED_AT, _MOST_RANKED = 2**17, 1500  # columns
_BLOCK = 256  # cells along the side of the windows in which the model is read
_MEAN_MISS = math.sqrt(2 / math.pi)  # of a normal error, in standard deviations
_WORTH_DRILLING = 0.95  # of a column's doubt lies above the end of its hole
_LEAST_DOUBT = 1e-9  # so that where the model is certain, the largest gap comes first


class _Doubts(NamedTuple):
    """What is in doubt in some columns. All but ``holes`` are ``(m,)``.

    Attributes:
        misplaced: the thickness of ground that is expected to be on the wrong side of a contact.
        doubt: that, as a share of the column.
        contest: the class, its rival and the height at which they meet or are most in doubt.
        depth: to drill to.
        holes: ``(h, 2)`` those that have lessened this doubt.
    """

    misplaced: Floats
    doubt: Floats
    contest: list[tuple[str, str | None, float]]
    depth: Floats
    holes: Floats


def suggest_holes(
    model: Voxels,
    chosen: list[int] | None,
    samples: Floats,
    outline: Outline | None,
    count: int,
    feedback: Feedback,
) -> Features:
    """Return up to ``count`` holes for the ``chosen`` classes, beside the ``samples (n, 2)``."""
    raster, grid = model.classes, model.grid
    vertical = Vertical.of(raster, None, None, feedback.part(0.0, 0.1))
    strata = vertical.strata
    own = np.empty((0, 2)) if strata is None else strata.record.pins.places
    drilled = np.unique(np.vstack([own, samples]), axis=0)
    rows, columns, areas = _columns(model, drilled, outline, feedback.part(0.1, 0.3))
    centres = grid.centres(rows, columns)
    places, cell = grid.evened(centres), math.hypot(grid.cell_width, grid.cell_height)

    tops = None if strata is None else _tops(model, strata, chosen, feedback)
    if strata is not None and tops is not None:
        found = _of_tops(vertical, strata, centres, *tops)
    else:
        holes = drilled if strata is None else own
        found = _of_cells(model, vertical, chosen, rows, columns, holes, feedback.part(0.3, 0.6))
    if not found.misplaced.any():
        warn_of_certainty(feedback)
    doubt, holes = np.maximum(found.misplaced, _LEAST_DOUBT), _apart(grid.evened(found.holes), cell)
    likeness = Likeness.fitted(holes, places, doubt, top=tops is not None)
    before = likeness.deviation(places)
    if tops is not None:  # what some holes met against all expectation may lie in any gap
        doubt = (doubt + before * doubt.mean() / before.mean()) / 2
    if strata is not None and (new := drilled[cKDTree(own).query(drilled)[0] > cell]).size:
        holes = np.vstack([holes, grid.evened(new)])  # the model has not seen these
        likeness = likeness._replace(holes=_apart(holes, cell))
        doubt = doubt * likeness.deviation(places) / before
    best, removed = rank_holes(places, doubt, areas, likeness, count, feedback.part(0.6, 1.0))

    known, sites = (on_ground(raster.gis, grid, each) for each in (drilled, centres[best]))
    gaps = cKDTree(known[np.isfinite(known).all(axis=1)]).query(sites)[0]
    for rank, site in enumerate(sites, 1):
        gaps[rank:] = np.minimum(gaps[rank:], np.linalg.norm(sites[rank:] - site, axis=1))
    depths = np.ceil(found.depth / vertical.step - 1e-6) * vertical.step
    feedback.conclude(
        made=f"The depths add up to {depths[best].sum():,.6g}. The holes are expected to remove "
        f"{removed.sum():.0%} of the doubt on the scheme."
    )
    table = [
        (found.doubt[row], gap, *found.contest[row], depths[row], share)
        for row, gap, share in zip(best, gaps, removed)
    ]
    return site_features(grid, centres[best], table, count, feedback)


def _columns(
    model: Voxels, drilled: Floats, outline: Outline | None, feedback: Feedback
) -> tuple[Integers, Integers, Floats]:
    """Return the rows and columns ``(m,)`` that stand for the scheme, and the area of each."""
    grid, cells = model.grid, []
    spanned = grid.rows * grid.columns
    if outline is not None:
        box = bounds(outline.vertices)
        boxed = (box.right - box.left) * (box.top - box.bottom) / grid.cell_width / grid.cell_height
        spanned = min(spanned, math.ceil(boxed))
    stride = max(1, math.ceil(math.sqrt(spanned / _MOST_LOOKED_AT)))
    for window in grid.windows(_BLOCK):
        feedback.step()
        place = np.indices(window[2:]).reshape(2, -1) + np.array(window[:2])[:, None]
        wanted = (place % stride == 0).all(axis=0)
        if outline is not None:
            wanted &= outline.covers(grid, window).ravel()
        if (picked := np.flatnonzero(wanted)).size:
            cells.append(place[:, picked[model.classes.mapped(window, picked)]])
    place = np.hstack([np.empty((2, 0), np.intp), *cells])
    if outline is None and place.size:
        margin = stride * max(grid.cell_width, grid.cell_height)
        holes = _apart(grid.evened(drilled), margin / 2)
        inside = on_scheme(grid.evened(grid.centres(*place)), holes, margin)
        if not inside.all():
            feedback.info(
                f"The holes lie along {max(inside.mean(), 0.01):.0%} of the model, which is taken "
                "as the scheme. To say where the scheme is, give it as `MASK`."
            )
        place = place[:, inside]
    place = place[:, ~np.isin([1, 1j] @ place, np.dot([1, 1j], grid.cells_at(drilled)))]
    if not place.size:
        raise nothing_to_suggest()

    side = stride * max(1, int(math.sqrt(place.shape[1] / _MOST_RANKED)))
    while len(np.unique([1, 1j] @ (place // side))) > _MOST_RANKED:
        side += stride
    _, square, counts = np.unique(
        [1, 1j] @ (place // side), return_inverse=True, return_counts=True
    )
    middles = np.array([np.bincount(square, each) for each in place]) / counts
    order = np.lexsort([np.hypot(*(place - middles[:, square])), square])
    rows, columns = place[:, order[np.cumsum(counts) - counts]]
    return rows, columns, counts.astype(float)


def _tops(
    model: Voxels, strata: Strata, chosen: list[int] | None, feedback: Feedback
) -> tuple[Integers, int] | None:
    """Return the tops that matter and the lowest package that does, or None to go by the cells.

    For classes that mostly lie at the ground, the top that matters is the one under them.
    """
    layering, count = strata.layering, len(strata.record.packages)
    whole = chosen is not None and layering.whole_packages(chosen) is not None
    if model.probabilities is not None and not (whole and count > 1):
        return None
    if count == 1:
        raise CatfieldError(
            "The model is one package, without tops in doubt. Give its probabilities as `INPUT`."
        )
    if chosen is None:
        return np.arange(1, count), count - 1
    packages = np.unique(layering.package_of[chosen].clip(0))
    if not whole:
        labels = np.array(model.legend.labels)[np.isin(layering.package_of, packages)]
        feedback.warn(
            f"The holes are for the top of the whole package: {listed(labels.tolist())}. For some "
            "of its classes, give the model's probabilities as `INPUT`."
        )
    tops, bases = (packages[~np.isin(packages + side, packages)] for side in (-1, 1))
    logged = strata.record.surfaces(strata.record.pins.fields).tops
    exposed = np.median(logged[0] - logged[tops], axis=1) < layering.step
    tops = np.where((exposed & (bases < count - 1)) | (tops == 0), bases + 1, tops)
    return (np.arange(1, count) if len(packages) == count else tops), int(packages[-1])


def _of_tops(
    vertical: Vertical, strata: Strata, centres: Floats, tops: Integers, lowest: int
) -> _Doubts:
    """Find the doubt from the ``tops``' errors. A hole goes through the ``lowest`` package."""
    found, pins, bottom = vertical.surfaces(centres), strata.record.pins, vertical.faces[1]
    errors, columns = found.errors[tops].sum(axis=0), np.arange(len(centres))
    tell = holes_that_tell(strata.record.surfaces(pins.fields).errors[tops].sum(axis=0), errors)
    deepest = found.tops - NINETY * found.errors
    end = np.minimum(deepest[tops].min(axis=0), deepest[lowest])
    if lowest + 1 < len(deepest):
        end = np.minimum(end, np.maximum(deepest[lowest + 1], bottom))
    worst = tops[found.errors[tops].argmax(axis=0)]
    heights = found.tops[worst, columns]
    above = np.maximum((found.tops > heights).sum(axis=0) - 1, 0)
    contest = [(found.names[a], found.names[b], z) for a, b, z in zip(worst, above, heights)]
    misplaced = _MEAN_MISS * errors
    doubt = (misplaced / np.maximum(found.ground - bottom, vertical.step)).clip(0, 1)
    return _Doubts(misplaced, doubt, contest, found.ground - end + vertical.step, pins.places[tell])


def _of_cells(
    model: Voxels,
    vertical: Vertical,
    chosen: list[int] | None,
    rows: Integers,
    columns: Integers,
    drilled: Floats,
    feedback: Feedback,
) -> _Doubts:
    """Find the doubt from the probabilities. A hole goes as deep as nearly all of that lies."""
    probabilities = model.columns(rows, columns, feedback).probabilities
    if probabilities is None:
        raise CatfieldError(
            f"{model.classes.file.name} holds classes, which do not say what is in doubt. Choose "
            "that run's probabilities."
        )
    doubts, labels = doubt_of(probabilities, chosen), model.legend.labels
    mapped, doubts = np.isfinite(doubts), np.nan_to_num(doubts).astype(float)
    worst, levels = np.where(mapped, doubts, -1).argmax(axis=0), np.array(vertical.levels)
    contest = [
        (*rivals(probabilities[:, level, column], labels, chosen), model.grid.levels[level])
        for column, level in enumerate(worst)
    ]
    ground = vertical.ground(model.grid.centres(rows, columns))
    ground = np.where(np.isnan(ground), levels[mapped.argmax(axis=0)] + vertical.step / 2, ground)
    total = doubts.sum(axis=0)
    last = (np.cumsum(doubts, axis=0) < _WORTH_DRILLING * total).sum(axis=0)
    depth = ground - levels[np.where(total > 0, last, -1)] + vertical.step / 2
    return _Doubts(total * vertical.step, total / mapped.sum(axis=0), contest, depth, drilled)


def _apart(holes: Floats, cell: float) -> Floats:
    """Return one of the ``holes (h, 2)`` in each square of this side."""
    return holes[np.unique(np.floor(holes / cell) @ [1, 1j], return_index=True)[1]]
