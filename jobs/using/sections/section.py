"""Cross-sections of a 3-D model along lines, and forecast logs at points.

lines -> the model under each -> smooth polygons, and the logs beside it -> pages, and a layer
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ....core.analysis.contacts import signed_area
from ....core.analysis.products import ZoneRule
from ....core.base.checks import require_number, require_positive
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from ....core.base.summary import counted, listed
from ....core.labels import clean_label
from ...features import Features, polygon_wkb
from ...job import Job
from ...reading.inputs import Records
from ...reading.structures.inputs import ShapeLayer
from ...reading.structures.section_lines import (
    MOST_LINES,
    marked_lines,
    placed_lines,
    through_holes,
)
from ...space.gis import Gis, MapFile
from ...space.lines import Line
from ...space.plane import Plane
from ...storage.rasters.legend import Legend
from ...storage.rasters.stored import Stored
from ..models.vertical import Vertical
from ..models.voxels import Voxels
from ..paper import PAPERS, paper_named
from .cutting import Section, Site
from .drawing import Presentation
from .logs import Hole, holes_named, read_holes
from .observations import with_observations

FIGURE = "OUTPUT_FIGURE"
FIGURE_SUFFIXES = (".pdf", ".svg", ".png")

POLYGON_COLUMNS = {"line": str, "class": str, "code": int, "area": float}
FORECAST_COLUMNS = {"line": str, "z": float, "depth": float, "class": str, "probability": float}


@dataclass(frozen=True)
class SectionOptions:
    """The parameters of ``catfield:section``. What is None is chosen for each line."""

    lines: ShapeLayer | None
    name_field: str | None
    probability: MapFile | None
    surface: MapFile | None
    corridor: float | None
    exaggeration: float | None
    upper_limit: float | None
    lower_limit: float | None
    rule: ZoneRule
    holes: str | Sequence[object] | None = None
    observations: ShapeLayer | None = None
    paper: str = PAPERS[0].name
    scale: float | None = None
    title: str | None = None
    patterns: bool = False


@dataclass(frozen=True)
class Sections:
    """The sections of one site, with their polygons, and the table of the forecast logs."""

    site: Site
    sections: list[Section]
    drawing: Presentation
    polygons: Features
    forecasts: Features

    @property
    def field_name(self) -> str:
        """The field that was modelled."""
        return self.site.field_name

    @property
    def sheets(self) -> list[tuple[Section, int]]:
        """Each page's section, and which of its sheets that is."""
        count = self.drawing.sheet_count
        return [(own, sheet) for own in self.sections for sheet in range(count(own.line.length))]

    @property
    def legend(self) -> Legend:
        """The model's classes."""
        return self.site.model.legend


Draughtsman = Callable[[Sections, Sequence[Path], str, Feedback], None]
"""Draws each of the sheets, in the format "pdf", "svg" or "png": in one file, or one each.

The drawing is in ``report``, which imports the jobs. So a door hands it to this job.
"""


def modelled_field(gis: Gis, file: MapFile) -> str:
    """Return the field that a model was made from, in which a door looks for the logs' classes."""
    with gis.open(file) as raster:
        stored = Stored.of(raster.info)
    return stored.field_name if stored else file.name


def make_sections(
    job: Job,
    file: MapFile,
    samples: Records | None,
    options: SectionOptions,
    draw: Draughtsman,
) -> tuple[Sections, list[Path]]:
    """Cut the model in ``file`` along each line. Return the sections and the figures' paths."""
    feedback = job.feedback
    _check(job, samples, options)
    site = _open_site(job, file, samples, options)
    chosen = [] if options.holes is None else holes_named(options.holes, site.holes)
    placed, cut = _lines(job, site, chosen, options), []
    for done, line in enumerate(placed):
        part = feedback.part(0.2, 0.6).part(done / len(placed), (done + 1) / len(placed))
        if chosen and line is placed[-1] and options.corridor is None:
            own = list({id(hole): hole for hole in chosen}.values())
            cut.append(replace(site, holes=own).cut(line, 0.0, part))
        else:
            cut.append(site.cut(line, options.corridor, part))
    sections = _on_the_model(cut, file, feedback)
    for section in sections:
        _log(section, samples is not None, feedback)

    drawing = _drawing(job, site, sections, options)
    found = Sections(site, sections, drawing, _polygons(sections), _forecasts(sections))
    figures = _figure_paths(job, len(found.sheets)) if job.wants(FIGURE) else []
    if figures:
        staged = [job.staging.stage(path) for path in figures]
        draw(found, staged, figures[0].suffix[1:].lower(), feedback.part(0.6, 1.0))
    return found, figures


def _check(job: Job, samples: Records | None, options: SectionOptions) -> None:
    if options.lines is None and options.holes is None:
        raise CatfieldError(
            "Give `LINES`, or name the `HOLES` that the section is to pass through."
        )
    for name, given in (("HOLES", options.holes), ("OBSERVATIONS", options.observations)):
        if given is not None and samples is None:
            raise CatfieldError(f"`{name}` needs the boreholes' points. Give them as `SAMPLES`.")
    paper_named(options.paper)
    if options.scale is not None:
        require_number("SCALE", options.scale, 1)
    if options.corridor is not None:
        require_number("CORRIDOR", options.corridor, 0)
    if options.exaggeration is not None:
        require_positive("EXAGGERATION", options.exaggeration)
    figure = job.staging.outputs.get(FIGURE)
    if figure is not None and figure.suffix.lower() not in FIGURE_SUFFIXES:
        raise CatfieldError(
            f"`{FIGURE}` is “{figure.name}”. End the name in one of {', '.join(FIGURE_SUFFIXES)}."
        )


def _open_site(job: Job, file: MapFile, samples: Records | None, options: SectionOptions) -> Site:
    gis, feedback = job.gis, job.feedback
    model = Voxels.open(gis, file, options.probability, feedback.part(0.0, 0.1))
    if model.grid.depth < 2:
        raise CatfieldError(
            f"{file.name} has one level, and a section needs several. Make the model again with "
            "`LEVEL_BOTTOM` under `LEVEL_TOP`."
        )
    if model.probabilities is None:
        feedback.info("For finer contacts, and to show the doubt, give the model's probabilities.")
    plane = Plane.of(gis, model.grid, feedback)
    vertical = Vertical.of(model.classes, options.surface, None, feedback.part(0.1, 0.2))
    if vertical.in_depths and vertical.levels[0] > 0:
        feedback.warn(f"The levels run {vertical.span()}. Those above a depth of 0 are left out.")
    holes = []
    if samples is not None:
        holes = read_holes(samples, model.field_name, model.legend, vertical, plane, feedback)
    if options.observations is not None:
        holes = with_observations(holes, options.observations, feedback)
    upper, lower = options.upper_limit, options.lower_limit
    vertical.check_limits(upper, lower)
    view = (
        -np.inf if lower is None else lower * vertical.upwards,
        np.inf if upper is None else upper * vertical.upwards,
    )
    return Site(model.field_name, model, vertical, plane, holes, options.rule, view)


def _lines(job: Job, site: Site, chosen: list[Hole], options: SectionOptions) -> list[Line]:
    """Return those of ``LINES``, and last the line through the ``chosen`` holes."""
    lines, found = options.lines, []
    if lines is not None:
        if lines.crs is None and site.plane.crs is not None:
            job.feedback.info("`LINES` has no CRS, and is taken to be in the model's.")
        own = replace(lines, crs=lines.crs or site.model.grid.crs)
        found = placed_lines(job.gis, own, options.name_field, site.plane.crs, job.feedback)
    if options.holes is not None:
        collars = np.reshape([hole.path[0, :2] for hole in chosen], (-1, 2))
        found.append(through_holes([hole.name for hole in chosen], collars))
    return marked_lines(found)


def _drawing(
    job: Job, site: Site, sections: list[Section], options: SectionOptions
) -> Presentation:
    paper, metres = paper_named(options.paper), site.plane.crs.metres if site.plane.crs else 1.0
    title = clean_label(options.title)
    drawing = Presentation(
        paper, options.scale, options.exaggeration, title, options.patterns, metres
    )
    count = sum(drawing.sheet_count(section.line.length) for section in sections)
    if count > MOST_LINES:
        raise CatfieldError(
            f"At this `SCALE` the sections need {count:,} sheets of {paper.name}, and the limit is "
            f"{MOST_LINES:,}. Raise it: 1000 stands for 1:1,000."
        )
    if count > len(sections):
        job.feedback.info(f"At this scale the figure has {count:,} sheets of {paper.name}.")
    return drawing


def _on_the_model(sections: list[Section], file: MapFile, feedback: Feedback) -> list[Section]:
    missed = [section.line.name for section in sections if not section.shown.any()]
    if len(missed) == len(sections) and any(section.bodies for section in sections):
        raise CatfieldError(
            f"Along `LINES`, {file.name} has no level between `UPPER_LIMIT` and `LOWER_LIMIT`. "
            "Move them apart, or clear them."
        )
    if len(missed) == len(sections):
        raise CatfieldError(
            f"No line or point of `LINES` is on a mapped part of {file.name}. Draw one across the "
            "model, and check the CRS of both layers."
        )
    if missed:
        feedback.warn(f"Skipped what does not touch the model: {listed(missed, 20)}.")
    return [section for section in sections if section.shown.any()]


def _log(section: Section, with_samples: bool, feedback: Feedback) -> None:
    line, unit = section.line, f" {section.unit}".rstrip()
    what = "a forecast log" if line.is_point else f"{line.length:,.6g}{unit} long"
    near = f"within {section.corridor:g}{unit}" if section.corridor else "on it"
    near = f"{counted(len(section.logs), 'borehole')} {near}"
    feedback.info(f"{line.name}: {what}{f', with {near}' if with_samples else ''}.")
    if with_samples and not section.logs and not line.is_point:
        feedback.warn(f"{line.name} has {near}. To show more, raise `CORRIDOR`.")
    if borrowed := float(section.curtain.borrowed.mean()):
        share = "" if line.is_point else f"{max(borrowed, 0.01):.0%} of "
        feedback.info(f"{share}{line.name} is just off the model, and shows the cells at its edge.")
    blank = float((~section.curtain.in_ground.any(axis=0)).mean())
    if blank:
        feedback.info(f"{max(blank, 0.01):.0%} of {line.name} is off the model, and is left blank.")


def _figure_paths(job: Job, count: int) -> list[Path]:
    """A PDF has pages. In the other formats each sheet after the first gets a numbered file."""
    figure = job.staging.outputs[FIGURE]
    if figure.suffix.lower() == ".pdf":
        return [figure]
    paths = job.staging.pages(FIGURE, count)
    if further := [path.name for path in paths[1:]]:
        job.feedback.info(f"The first sheet is in {figure.name}, and the others are beside it:")
        job.feedback.info(f"{listed(further)}. A PDF holds them all in one file.")
    return paths


def _polygons(sections: list[Section]) -> Features:
    rows, shapes = [], []
    for section in sections:
        legend = section.legend
        for position, rings in section.bodies:
            area = abs(sum(map(signed_area, rings)))
            rows.append((section.line.name, legend.labels[position], legend.codes[position], area))
            shapes.append(polygon_wkb(rings))
    return Features(POLYGON_COLUMNS, rows, "Polygon", shapes)


def _forecasts(sections: list[Section]) -> Features:
    """Return a row for each point, level and class. Without probabilities, for the mapped class."""
    rows: list[tuple[object, ...]] = []
    for section in sections:
        curtain, labels = section.curtain, section.legend.labels
        for level in np.flatnonzero(curtain.in_ground[:, 0]) if section.line.is_point else ():
            height = curtain.heights[level, 0]
            z = 0.0 - height if section.has_depths else height
            place = (section.line.name, z, round(curtain.ground[0] - height, 9))
            if curtain.probabilities is None:
                rows.append((*place, labels[curtain.classes[level, 0]], None))
            else:
                shares = curtain.probabilities[:, level, 0].astype(float).round(6)
                rows += [(*place, label, share) for label, share in zip(labels, shares)]
    return Features(FORECAST_COLUMNS, rows)
