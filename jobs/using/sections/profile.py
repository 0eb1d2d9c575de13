"""A ground model's surfaces along a line, and the bodies of a section that end at them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ....core.analysis.beds import Layering
from ....core.analysis.clipping import between
from ....core.analysis.contacts import OUTSIDE, ClassPolygon
from ....core.base.arrays import Floats, Integers
from ....core.strata.surfaces import Surfaces
from ...space.lines import Line
from ...space.plane import Plane
from ...space.projection import reproject
from ...storage.surfaces.record import Record
from ...storage.surfaces.strata import Strata
from ..models.vertical import Vertical
from .curtain import Curtain

_PLACES = 600  # along a line, at least
_AROUND_A_HOLE = np.array([-0.6, -0.35, -0.15, 0.0, 0.15, 0.35, 0.6])  # in cells
_HEADROOM = 2  # levels by which the ground may rise above the top one
_TRACE = 0.01  # a package with less probability says nothing of its classes
_ACROSS = 2  # a station is as far from the next as so many levels, in the search for a class


@dataclass(frozen=True)
class Profile:
    """The ``surfaces`` at ``distances (n,)`` along a line, among which are those of its holes.

    They are finer than the stations of the ``curtain``, under which they are ``at_stations``.
    Each of the ``picks`` is distances and heights ``(k, 2)``: one row, unless it follows the line.
    """

    distances: Floats
    surfaces: Surfaces
    at_stations: Surfaces
    curtain: Curtain
    layering: Layering
    picks: Sequence[Floats] = ()

    @classmethod
    def along(
        cls, line: Line, curtain: Curtain, strata: Strata, vertical: Vertical, plane: Plane
    ) -> Profile:
        """Read the surfaces. Where the model has none, the nearest stand in."""
        distances, picks = np.array([0.0, curtain.spacing]), []
        if not line.is_point:
            holes = reproject(plane.gis, strata.record.pins.places, plane.grid.crs, plane.crs)
            distances = _distances(line, len(curtain.ground), holes, plane.cell_size)
            picks = _picks(line, strata.record, holes, plane.cell_size)

        def read(wanted: Floats) -> Surfaces:
            return _without_gaps(vertical.surfaces(plane.on_grid(line.at(wanted))))

        return cls(
            distances, read(distances), read(curtain.distances), curtain, strata.layering, picks
        )

    def bodies(self) -> list[ClassPolygon]:
        """Return the polygons of the classes: those of each package, cut at its top and base."""
        curtain, tops, step = self.curtain, self.surfaces.tops, self.curtain.step
        levels = curtain.levels[0] - step * np.arange(-_HEADROOM, len(curtain.levels))
        if tops[0].max() > levels[0]:  # the model ends under the ground
            tops = np.minimum(tops, curtain.levels[0] + step / 2)
        faces = np.vstack([tops, np.full(len(self.distances), levels[-1] - step)])
        blank = np.pad(curtain.classes == OUTSIDE, ((_HEADROOM, 0), (0, 0)), "edge")

        found = []
        for package, (top, base) in enumerate(zip(faces, faces[1:])):
            if not (present := top > base).any():
                continue
            rows = (levels < top[present].max() + 2 * step) & (levels > base.min() - 2 * step)
            positions, scores = self._scores(package)
            scores = np.pad(scores, ((0, 0), (_HEADROOM, 0), (0, 0)), "edge")[:, rows]
            classes = np.where(blank[rows], OUTSIDE, scores.argmax(axis=0))
            part = replace(curtain, levels=levels[rows], roof=np.full(blank.shape[1], np.nan))
            traced = between(part.traced(classes, scores), self.distances, top, base)
            found += [ClassPolygon(int(positions[k]), rings) for k, rings in traced]
        return found

    def unlogged(self) -> list[ClassPolygon]:
        """Return the polygons of ground above the first top, and of that which no hole tells of."""
        curtain, surfaces = self.curtain, self.surfaces
        low, high = curtain.levels[-1] - curtain.step / 2, surfaces.ground.max() + curtain.step
        mapped = (curtain.classes != OUTSIDE).any(axis=0)
        ends = np.flatnonzero(np.diff(mapped, prepend=False, append=False)) * curtain.spacing
        boxes = [
            ClassPolygon(OUTSIDE, [np.column_stack([[a, b, b, a, a], [low, low, high, high, low]])])
            for a, b in ends.reshape(-1, 2)
        ]
        first, under = surfaces.tops[0], np.full(len(self.distances), low - curtain.step)
        return [
            *between(boxes, self.distances, surfaces.ground, first),
            *between(boxes, self.distances, np.minimum(first, surfaces.known_to), under),
        ]

    def _scores(self, package: int) -> tuple[Integers, Floats]:
        """Return the k classes that a package may show, and their scores ``(k, levels, stations)``.

        Its own go on beyond it, so that they reach its surfaces. The others are lenses in it.
        """
        curtain, layering = self.curtain, self.layering

        def away(number: int) -> Floats:
            packages = np.full(curtain.classes.shape, number)
            return layering.away(self.at_stations, packages, curtain.heights)

        own = np.flatnonzero(layering.package_of == package)
        shares = np.nan_to_num(curtain.scores[own])
        unknown = away(package) | (shares.sum(axis=0) < _TRACE)
        if unknown.all():
            shares[:] = (own == layering.commonest[package])[:, None, None]
        else:
            nearest = ndimage.distance_transform_edt(unknown, (1, _ACROSS), False, True)
            shares = shares[:, nearest[0], nearest[1]]
            shares /= shares.sum(axis=0)
        others = [k for k in curtain.lenses if layering.package_of[k] != package]
        lenses = [curtain.lenses[k] * away(layering.package_of[k]) for k in others]
        scores = [*(shares * (1 - sum(lenses))), *(each * shares.max(axis=0) for each in lenses)]
        return np.array([*own, *others]), np.array(scores)


def _distances(line: Line, stations: int, holes: Floats, cell: float) -> Floats:
    """Return even distances, those of the vertices, and more where ``holes (p, 2)`` are near."""
    gaps, along = _feet(line, holes)
    around = along[gaps < cell, None] + cell * _AROUND_A_HOLE
    even = np.linspace(0, line.length, max(_PLACES, stations) + 1)
    found = np.unique(np.concatenate([even, line.distances, around.ravel()]).clip(0, line.length))
    return found[np.diff(found, append=np.inf) > 1e-9 * line.length]


def _picks(line: Line, record: Record, places: Floats, cell: float) -> list[Floats]:
    """Return the stretches of the picks that lie on a line, from the pins' ``places (p, 2)``."""
    first, (package, feature) = record.pins.of_holes.stop, record.pins.picks
    gaps, along = _feet(line, places[first:])
    heights = record.surfaces(record.pins.fields[:, first:]).tops[package, np.arange(len(gaps))]
    rows = np.flatnonzero((gaps < cell / 2) & (package >= 0))
    rows = rows[np.lexsort([along[rows], feature[rows]])]
    ends = (np.diff(feature[rows]) != 0) | (np.diff(along[rows]) > cell)
    found = []
    for own in filter(len, np.split(rows, np.flatnonzero(ends) + 1)):
        own = own if np.ptp(along[own]) > 2 * cell else own[[gaps[own].argmin()]]
        found.append(np.column_stack([along[own], heights[own]]))
    return found


def _feet(line: Line, places: Floats) -> tuple[Floats, Floats]:
    """Return how far ``places (p, 2)`` are from a line, and how far along it."""
    gaps, legs = line.nearest(places)
    runs = line.vertices[legs + 1] - line.vertices[legs]
    along = ((places - line.vertices[legs]) * runs).sum(axis=1) / np.hypot(*runs.T)
    return gaps, line.distances[legs] + along


def _without_gaps(surfaces: Surfaces) -> Surfaces:
    known = np.isfinite(surfaces.tops).all(axis=0)
    if known.all() or not known.any():
        return surfaces
    (taken,) = ndimage.distance_transform_edt(~known, None, False, True)
    names = ("ground", "tops", "errors", "known_to")
    return replace(surfaces, **{name: getattr(surfaces, name)[..., taken] for name in names})
