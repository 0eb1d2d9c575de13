"""Giving a survey its walked contacts, and naming those that the samples speak against."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.base.arrays import Flags, Floats
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.samples import Samples
from ....core.walked.contacts import BLANK, WalkedContacts
from ....core.walked.hold import NARROWEST
from ....core.walked.stations import Stations
from ...space.gis import Gis
from ...space.grid import Grid
from ...space.outline import corners, densified
from ...space.projection import reproject
from ..cleaning import Survey
from ..groups import labels_as_mapped
from ..inputs import Records
from ..outcrops.overlay import placed_shapes
from ..outcrops.shape import Shape
from .attaching import placed
from .inputs import ShapeLayer, StructureOptions

_MARGIN = 0.25  # lines count up to this share of the map's size beyond it
_STEPS = 50  # across the area: a line that leaves it is cut to within one
_HEARD = 7.0  # samples within so many of the stations' units have a say on a line's sides
_ODDS, _FEWEST_AGAINST = 3, 3  # of those that speak against the sides, to those for them


def with_contacts(
    survey: Survey, options: StructureOptions, grid: Grid, gis: Gis, feedback: Feedback
) -> Survey:
    """Return the survey with the contacts that lie on or near the ``grid`` or the samples."""
    if options.contacts is None:
        return survey
    layer = placed(options.contacts, survey, feedback)
    fields = options.contact_left_field, options.contact_right_field
    sides = [_classes(layer, field, survey, feedback) for field in fields]
    if not (parts := _parts(layer, survey, grid, gis, feedback)):
        feedback.warn("`CONTACTS` has no features, so no contact is used.")
        return survey
    columns = ([column[row] for row, _ in parts] for column in (*sides, layer.ids))
    samples = survey.samples.with_contacts(WalkedContacts([line for _, line in parts], *columns))
    if (stations := samples.knowledge.contacts) is not None:
        _warn_of_conflicts(stations, samples, feedback)
    return replace(survey, samples=samples)


def contacts_on(grid: Grid, survey: Survey, gis: Gis) -> list[Floats]:
    """Return the survey's walked contacts as lines ``(k, 2)`` in a grid's coordinates."""
    stations = survey.samples.knowledge.contacts
    shapes = (Shape.of([line], False) for line in (stations.given.lines if stations else ()))
    moved = placed_shapes(list(filter(None, shapes)), survey.crs, grid, gis)
    return [shape.paths[0][:, :2] for shape in moved if np.isfinite(shape.box).all()]


def _classes(
    layer: ShapeLayer, field: str | None, survey: Survey, feedback: Feedback
) -> list[str | None]:
    """Return the class that a ``field``, if one is chosen, gives each feature."""
    if not field or not layer.ids:
        return [None] * len(layer.ids)
    values = Records(field, np.zeros((len(layer.ids), 3)), layer.column(field), layer.ids, None)
    return labels_as_mapped(values, survey.legend, feedback)


def _parts(
    layer: ShapeLayer, survey: Survey, grid: Grid, gis: Gis, feedback: Feedback
) -> list[tuple[int, Floats]]:
    """Return the usable lines in the survey's CRS, each after its feature. Name the others."""

    def lacking(parts: list[tuple[int, Floats]]) -> Flags:
        return ~np.isin(np.arange(len(layer.ids)), [row for row, _ in parts])

    parts = layer.parts(gis, survey.crs)
    if parts and all(len(part) == 1 for _, part in parts):
        raise CatfieldError("`CONTACTS` holds points. Choose a layer of lines.")
    parts = [(row, at) for row, at in parts if np.isfinite(at).all() and (at != at[0]).any()]
    area = np.vstack([survey.places, reproject(gis, corners(grid.extent), grid.crs, survey.crs)])
    area = area[np.isfinite(area).all(axis=1)]
    margin = _MARGIN * np.ptp(area, axis=0).max()
    low, high = area.min(axis=0) - margin, area.max(axis=0) + margin
    near = [(row, piece) for row, line in parts for piece in _within(line, low, high)]
    if layer.ids and not near:
        raise CatfieldError(
            "No line of `CONTACTS` comes near the map. Check the layer's CRS, or clear `CONTACTS`."
        )
    layer.warn(lacking(parts), "Skipped {} without a line that can be placed on the map.", feedback)
    layer.warn(lacking(near) & ~lacking(parts), "Skipped {} far from the map.", feedback)
    return near


def _within(line: Floats, low: Floats, high: Floats) -> list[Floats]:
    """Return the pieces of a line in a box. The far part of a long one would thin its stations."""
    if ((line.max(axis=0) < low) | (line.min(axis=0) > high)).any():
        return []
    if ((line < low) | (line > high)).any():
        line = densified(line, max(np.max(high - low) / _STEPS, np.ptp(line, axis=0).max() / 1e5))
    inside = np.asarray(((line >= low) & (line <= high)).all(axis=1))
    runs = np.split(np.arange(len(line)), np.flatnonzero(np.diff(inside)) + 1)
    return [line[run] for run in runs if inside[run[0]] and np.ptp(line[run], axis=0).any()]


def _warn_of_conflicts(stations: Stations, samples: Samples, feedback: Feedback) -> None:
    """Warn of lines whose sides seem swapped, and of samples that a line contradicts."""
    found = stations.locate(samples.coords)[0]
    distance = np.where(found.beyond > 0, np.inf, found.across / stations.unit)
    own, other = (stations.sides[side, found.line] for side in (found.side, 1 - found.side))
    heard, count = (distance > NARROWEST) & (distance < _HEARD), stations.sides.shape[1]
    for_it, against = (
        np.bincount(found.line, heard & (samples.codes == side), count) for side in (own, other)
    )
    doubted = against >= np.maximum(_ODDS * for_it, _FEWEST_AGAINST)
    if against.sum() >= max(_ODDS * for_it.sum(), _FEWEST_AGAINST):
        doubted = against > for_it
    if doubted.any():
        feedback.warn(
            f"The samples beside {stations.given.named(doubted)} suggest that left and right are "
            "swapped. They are as seen when walking a line from its first vertex. The map follows "
            "the sides as given, so reverse any line that is wrong."
        )
    wrong = (distance > NARROWEST / 100) & (distance <= NARROWEST) & (samples.codes != own)
    wrong &= (own != BLANK) | (samples.codes == other)
    if (rows := np.flatnonzero(wrong & samples.sure)).size:
        names = stations.given.names
        named = [
            f"{samples.classes[samples.codes[row]]} at ({samples.coords[row, 0]:.8g}, "
            f"{samples.coords[row, 1]:.8g}) by contact {names[found.line[row]]}"
            for row in rows
        ]
        feedback.warn(
            f"A walked contact may overrule {counted(len(rows), 'sample')} just beside it, whose "
            f"class is not that side's: {listed(named)}. Check the positions."
        )
