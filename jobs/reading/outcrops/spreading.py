"""Turning lines and polygons into samples, about as far apart as the survey's features are.

So a polygon counts for the ground that it covers, and never for its cells or its vertices. One that
is small beside that spacing is a single sample. The samples keep back from the edge: that is often
a contact, and samples on it would carry the class far beyond.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ....core.base.arrays import TINY, Flags, Floats, Integers
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import clean_label
from ...storage.rasters.ground import Surface
from ..inputs import Records
from ..strays import find_strays
from .overlay import points_inside
from .shape import Shape, along

_FEWEST_FEATURES = 100  # a survey with fewer has the spacing of one with so many
_NARROWEST = 0.05  # a survey counts as at least so wide, as a share of its length
# These lengths are in spacings.
_LINE_STEP = 0.5  # between samples along a line
_APART = 1.0  # at least, between samples in a polygon
_MARGIN = 0.5  # from a polygon's edge to its samples,
_THIN_MARGIN = 0.6  # or this share of its greatest depth if that is less
_FINER = 4  # its edge is followed so many times more closely than a line
_ROOM = 1.5  # left free around a point in a polygon of another class, in spacings
_MOST_ALONG = 200  # steps along one shape; a longer or more ragged one has longer steps
_STEPS_IN_HEIGHT = 100  # in 3-D, over the height of the survey


def spread(
    records: Records, feedback: Feedback, dimensions: int = 2, surface: Surface | None = None
) -> Records:
    """Return the records with a row for each sample of their lines and polygons.

    In 3-D, a shape without a Z or a depth lies on the ``surface``.
    """
    shapes = {row: shape for row, shape in records.shapes.items() if _has_class(records, row)}
    if not shapes:
        return replace(records, shapes={})
    steps = _steps(records, shapes, dimensions)
    points, counts = {}, np.ones(len(records.coords), np.intp)
    for row, shape in shapes.items():
        feedback.step()
        points[row] = _in_polygon(shape, steps) if shape.is_polygon else _on_line(shape, steps)
        counts[row] = len(points[row])
    rows, first = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts
    coords = records.coords[rows]
    for row, own in points.items():
        axes = 3 if np.isnan(records.coords[row, 2]) else 2  # a field's Z overrides the vertices'
        coords[first[row] : first[row] + len(own), :axes] = own[:, :axes]
    outcrops = _outcrops(records, shapes, points, feedback)[rows]
    if surface is not None:
        _lay_on(surface, coords, (outcrops >= 0) & _without_depth(records)[rows], feedback)

    seen = np.ones(len(rows), bool)
    if dimensions == 2:
        seen = ~_hidden(records, shapes, coords, rows, feedback)
        seen &= ~_crowding(records, shapes, coords[:, :2], rows, seen, steps[:2], feedback)
    rows = rows[seen]
    polygons = sum(shape.is_polygon for shape in shapes.values())
    kinds = [(polygons, "polygon"), (len(shapes) - polygons, "line")]
    feedback.info(
        f"{' and '.join(counted(*kind) for kind in kinds if kind[0])} gave "
        f"{counted(int(np.isin(rows, list(shapes)).sum()), 'sample')}, spaced to match the survey."
    )
    present = {row: shapes[row] for row in np.intersect1d(rows, list(shapes)).tolist()}
    by_first_row = {int(np.searchsorted(rows, row)): shape for row, shape in present.items()}
    return replace(
        records.take(rows),
        coords=coords[seen],
        shapes=by_first_row,
        outcrops=outcrops[seen],
        parts=rows,
    )


def _has_class(records: Records, row: int) -> bool:
    """A shape without one stays a single row, which cleaning then skips and names."""
    return not records.field_name or clean_label(records.labels[row]) is not None


def _steps(records: Records, shapes: dict[int, Shape], dimensions: int) -> Floats:
    """Return the survey's spacing ``(3,)`` along x, y and z, in the layer's units."""
    rows = np.flatnonzero(np.isfinite(records.coords[:, :2]).all(axis=1))
    rows = rows[~find_strays(records.coords[rows, :2], records.crs)]
    own = [shapes[row].vertices for row in np.intersect1d(rows, list(shapes)).tolist()]
    x, y, z = np.concatenate([records.coords[rows], *own]).T
    shrunk, width = 1.0, np.ptp(x)
    if records.crs is not None and records.crs.geographic:
        shrunk = max(np.cos(np.radians((y.min() + y.max()) / 2)), _NARROWEST)
        width = min(width, np.ptp(x % 360)) * shrunk
    short, long = sorted((width, np.ptp(y)))
    count = max(len(np.unique(records.coords[rows, :2] @ [1, 1j])), _FEWEST_FEATURES)
    spacing = np.sqrt(long * max(short, _NARROWEST * long) / count) or 1.0
    height = np.ptp(z[np.isfinite(z)]) if dimensions == 3 and np.isfinite(z).any() else 0.0
    return np.array([spacing / shrunk, spacing, height / _STEPS_IN_HEIGHT / _LINE_STEP or np.inf])


def _steps_along(shape: Shape, steps: Floats) -> Floats:
    steps = steps * _LINE_STEP
    return steps * max(1.0, shape.length / steps[:2].min() / _MOST_ALONG)


def _on_line(line: Shape, steps: Floats) -> Floats:
    return np.concatenate([along(path, _steps_along(line, steps))[0] for path in line.paths])


def _in_polygon(polygon: Shape, steps: Floats) -> Floats:
    """Return samples ``(m, 3)`` inside, at least one: the deepest that lie far enough apart."""
    points = polygon.inner_point()[None]
    if (np.ptp(polygon.box, axis=0) > _APART * steps[:2]).any():
        fine = _steps_along(polygon, steps) * [1, 1, np.inf] / _FINER
        edge, moves = map(np.concatenate, zip(*(along(ring, fine) for ring in polygon.paths)))
        tried = np.concatenate([_beside(polygon, edge, moves), _lattice(polygon, 2 * fine[:2])])
        points = np.concatenate([points, tried[polygon.contains(tried)]])
        depth = cKDTree(edge[:, :2] / steps[:2]).query(points / steps[:2])[0].round(6)
        order = np.argsort(-depth, kind="stable")
        points = points[order[depth[order] >= min(_MARGIN, _THIN_MARGIN * depth.max())]]
        points = points[_kept_apart(points / steps[:2])]
    return np.column_stack([points, polygon.heights(points)])


def _beside(polygon: Shape, edge: Floats, moves: Floats) -> Floats:
    """Return points ``(m, 2)`` on both sides of the edge, as far as the middle of a strip."""
    across = moves[:, 1::-1] * [1, -1]
    across /= np.maximum(np.hypot(*across.T), TINY)[:, None]
    offsets = across * polygon.area / polygon.length
    return np.concatenate([edge[:, :2] + offsets, edge[:, :2] - offsets])


def _lattice(polygon: Shape, steps: Floats) -> Floats:
    """Return points ``(m, 2)`` about ``steps (2,)`` apart, spread evenly over the polygon's box."""
    sides = np.ptp(polygon.box, axis=0)
    counts = np.round(sides / steps).clip(1, _MOST_ALONG).astype(np.intp)
    return polygon.box[0] + (np.indices(counts).reshape(2, -1).T + 0.5) * sides / counts


def _kept_apart(places: Floats) -> list[int]:
    """Return the rows of ``places (m, 2)``, in spacings, that are not near one kept before them."""
    tree, free, kept = cKDTree(places), np.ones(len(places), bool), []
    for row in range(len(places)):
        if free[row]:
            kept.append(row)
            free[tree.query_ball_point(places[row], _APART)] = False
    return kept


def _outcrops(
    records: Records, shapes: dict[int, Shape], points: dict[int, Floats], feedback: Feedback
) -> Integers:
    """Number ``(n,)`` what validation holds out whole, from west to east; -1 for points.

    That is a feature with all its parts, unless it is all there is of its class.
    """
    parts, features = defaultdict(list), defaultdict(set)
    for row, shape in shapes.items():
        if np.ptp(shape.box, axis=0).any():  # an upright line is a borehole, known by its place
            parts[records.ids[row], clean_label(records.labels[row])].append(row)
    for feature, label in zip(records.ids, map(clean_label, records.labels)):
        features[label].add(feature)
    units, dissolved = [], []
    for (_, label), rows in parts.items():
        if label is not None and len(rows) > 1 and len(features[label]) == 1:
            units += [[row] for row in rows]
            dissolved.append(label)
        else:
            units.append(rows)
    if dissolved:
        feedback.info(
            "These classes are each one feature of several parts, so validation holds out a part "
            f"at a time: {listed(sorted(dissolved), 12)}."
        )
    units.sort(key=lambda rows: min(min(points[row][:, :2].tolist()) for row in rows))
    numbers = np.full(len(records.coords), -1)
    for number, rows in enumerate(units):
        numbers[rows] = number
    return numbers


def _without_depth(records: Records) -> Flags:
    if "depth" not in records.columns:
        return np.ones(len(records.coords), bool)
    return np.array([clean_label(depth) is None for depth in records.columns["depth"]])


def _lay_on(surface: Surface, coords: Floats, free: Flags, feedback: Feedback) -> None:
    """Give the surface's height to the ``free`` rows that have no Z, or that all have 0."""
    z = coords[:, 2]
    flat = free if not np.nan_to_num(z[free]).any() else free & np.isnan(z)
    if flat.any():
        z[flat] = surface(coords[flat, :2])
        feedback.info("The lines and polygons that have no Z are taken to lie on the surface.")


def _hidden(
    records: Records, shapes: dict[int, Shape], coords: Floats, rows: Integers, feedback: Feedback
) -> Flags:
    """Flag the samples ``coords (m, 3)`` of polygons that lie under a smaller one.

    ``rows (m,)`` is the record of each.
    """
    owners = np.array([row for row, shape in shapes.items() if shape.is_polygon], np.intp)
    polygons = [shapes[row] for row in owners]
    areas = np.zeros(len(records.coords))
    areas[owners] = [polygon.area for polygon in polygons]
    hidden, clashes = np.zeros(len(coords), bool), set()
    for number, inside in points_inside(polygons, coords[:, :2], feedback):
        top = owners[number]
        under = inside[areas[rows[inside]] > areas[top] * (1 + 1e-9)]
        hidden[under] = True
        for row in np.unique(rows[under]).tolist():
            if records.labels[row] != records.labels[top]:
                clashes.add((top, row))
    if clashes:
        pairs = [f"{records.ids[top]} on {records.ids[row]}" for top, row in sorted(clashes)]
        feedback.warn(
            "Polygons of different classes overlap, and there the smaller one counts (features "
            f"{listed(pairs)})."
        )
    return hidden


def _crowding(
    records: Records,
    shapes: dict[int, Shape],
    plan: Floats,
    rows: Integers,
    seen: Flags,
    steps: Floats,
    feedback: Feedback,
) -> Flags:
    """Flag the samples ``plan (m, 2)`` of polygons that crowd a point of another class in them.

    The point is the closer observation, and they would outvote it. A polygon keeps at least one.
    """
    owners = [row for row, shape in shapes.items() if shape.is_polygon]
    points, crowding = np.flatnonzero(~np.isin(rows, list(shapes))), np.zeros(len(rows), bool)
    for number, inside in points_inside([shapes[row] for row in owners], plan[points], feedback):
        owner = owners[number]
        others = [
            point
            for point in points[inside]
            if clean_label(records.labels[rows[point]])
            not in (None, clean_label(records.labels[owner]))
        ]
        own = np.arange(*np.searchsorted(rows, [owner, owner + 1]))
        if others and len(own := own[seen[own]]):
            distance = cKDTree(plan[others] / steps).query(plan[own] / steps)[0]
            crowding[own] = distance < min(_ROOM, distance.max())
    return crowding
