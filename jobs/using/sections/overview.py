"""The two sections in a model's report: along the survey's longer axis, and across it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.analysis.products import ZoneRule
from ....core.base.arrays import Floats
from ....core.base.feedback import Feedback
from ....core.logs import Logs
from ...mapping.plan import Plan
from ...space.grid import round_size
from ...space.lines import Line
from ...space.plane import Plane
from ...storage.rasters.miniature import Miniature
from ...storage.surfaces.strata import Strata
from ..models.vertical import Vertical
from .cutting import Section, Site, usual_corridor
from .logs import holes_of

_MOST_LOGS = 30
_MARGIN = 0.04  # of the survey's length, beyond its outermost holes
_SHORTEST = 0.2  # of that length: the second section of holes in a row
_TRIED = np.linspace(0.25, 0.75, 21)  # the shares of the holes that a line may have on one side
_STATIONS = 1000


def overview_sections(
    plan: Plan, model: Miniature, rule: ZoneRule, strata: Strata | None = None
) -> list[Section]:
    """Return the sections A and B with their boreholes, leaving out one that misses the model."""
    survey, domain = plan.survey, plan.domain
    plane, bare = Plane(domain.gis, model.grid, survey.crs), Vertical.of_levels(model.grid.levels)
    vertical = bare
    if domain.ground is not None and not bare.in_depths:
        vertical = Vertical(bare.levels, bare.step, False, domain.ground, has_ground=True)
    vertical, samples = replace(vertical, strata=strata), survey.samples
    names = None if samples.groups is None else samples.logs.names
    points = samples.coords * (1, 1, vertical.upwards)
    logs = Logs.from_points(points, samples.holes, samples.along, names)
    places, classes = logs.collars[:, :2], samples.indicators.argmax(axis=1)
    on_model = model.grid.cells_at(plane.on_grid(places))[0] >= 0
    lines = survey_axes(places[on_model] if np.count_nonzero(on_model) > 1 else plane.outline)

    sections = []
    for line in filter(None, (_on_model(each, plane) for each in lines)):
        gaps = line.nearest(places)[0]
        corridor, nearest = usual_corridor(lines[0].length), np.argsort(gaps, kind="stable")
        if len(gaps) > _MOST_LOGS and 0 < gaps[nearest[_MOST_LOGS]] < corridor:
            corridor = round_size(gaps[nearest[_MOST_LOGS]])
        near = logs.only(np.isin(logs.holes, nearest[:_MOST_LOGS]))
        holes = holes_of(near, classes, vertical.step)
        site = Site(survey.field_name, model, vertical, plane, holes, rule)
        sections.append(site.cut(line, corridor, Feedback()))
    return [section for section in sections if section.bodies]


def survey_axes(places: Floats) -> list[Line]:
    """Return lines along the principal axes of ``places (n, 2)``, the longer one first.

    Each passes through the middle half of the places, where it has most of them close by, and runs
    eastwards or northwards.

    >>> along, across = survey_axes(np.array([[0.0, 0], [30, 40], [60, 80]]))
    >>> along.compass_ends, round(along.length), across.compass_ends
    (('SW', 'NE'), 108, ('NW', 'SE'))
    """
    centre = places.mean(axis=0)
    directions = np.linalg.eigh((places - centre).T @ (places - centre))[1].T[::-1]
    directions *= np.where(directions @ (1, 0.2) < 0, -1, 1)[:, None]
    coords = directions @ (places - centre).T
    length, lines = float(np.ptp(coords[0])) or 1.0, []
    for name, own, other in (("A", 0, 1), ("B", 1, 0)):
        tried = np.quantile(coords[other], _TRIED[np.argsort(np.abs(_TRIED - 0.5))])
        near = 1 - (np.subtract.outer(tried, coords[other]) / usual_corridor(length)) ** 2
        offset = tried[near.clip(0).sum(axis=1).argmax()]
        middle = (coords[own].min() + coords[own].max()) / 2
        reach = max(float(np.ptp(coords[own])), _SHORTEST * length) / 2 + _MARGIN * length
        ends = np.outer([middle - reach, middle + reach], directions[own])
        lines.append(Line(name, centre + offset * directions[other] + ends, (name, f"{name}′")))
    return lines


def _on_model(line: Line, plane: Plane) -> Line | None:
    """Return the part of a straight line that is within the model's extent."""
    stations = line.at(np.linspace(0, line.length, _STATIONS))
    inside = stations[plane.grid.cells_at(plane.on_grid(stations))[0] >= 0]
    return replace(line, vertices=inside[[0, -1]]) if len(inside) > 1 else None
