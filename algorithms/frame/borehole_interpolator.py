"""The algorithm around a method that makes 3-D models of boreholes."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

from ..io import sinks
from . import parameters as p
from . import products, shared
from .base import BOREHOLES
from .interpolator import Interpolator
from .parameters import Parameter, Subject
from .text import tr

if TYPE_CHECKING:
    from ...jobs.mapping.interpolate import MapResult
    from .run import Run

_IN_VIEW = ("SURFACE", "CELL_SIZE", "LEVEL_STEP", "MASK")
_LEVELS = ("LEVEL_TOP", "LEVEL_BOTTOM")
_FIELDS = ("Z_FIELD", "HOLE_FIELD", "DEPTH_FIELD")
_HOLES = "holes"


class BoreholeInterpolator(Interpolator):
    """An interpolator that is always 3-D, finds its levels and holes, and ends at the ground."""

    GROUP = BOREHOLES
    OF_BOREHOLES = True
    ACCEPTS: ClassVar[tuple[str, ...]] = ("confidence", "faults", "picks")
    TAKES_PREVIOUS = True
    REPORT_BY_DEFAULT = True

    def tags(self) -> list[str]:
        own = tr("borehole,drillhole,well,3-D,3D,voxel,block model,ground model,volume")
        return [*super().tags(), *own.split(",")]

    def options(self) -> list[Parameter]:
        order, cutting = shared.order()
        return [replace(order, advanced=False), cutting]

    def method_subjects(self) -> list[Subject]:
        return [replace(shared.order(), parameters=self.options(), family=_HOLES)]

    def more_outputs(self) -> list[Parameter]:
        return [
            p.raster_output(
                "OUTPUT_TOPS",
                tr("Tops"),
                tr(
                    "A band for each unit or package, with the height of its top. One that is "
                    "absent has the top of the next. Sections and thicknesses can be made from it."
                ),
            ),
            p.raster_output(
                "OUTPUT_TOP_ERRORS",
                tr("Errors of the tops"),
                tr("The standard deviation of each top, in the unit of Z."),
                by_default=False,
            ),
            sinks.sink(
                "OUTPUT_CONTOURS",
                tr("Contours of the tops"),
                tr("At round heights, where the unit is present. Dashed in unlogged ground."),
                sinks.LINES,
                optional=True,
            ),
            sinks.sink(
                "OUTPUT_TABLE",
                tr("Contacts against the other holes"),
                tr(
                    "Each logged contact's level, the level that is predicted without its hole, "
                    "and the difference, worst first. The report has them too."
                ),
                by_default=False,
            ),
        ]

    def write_features(self, run: Run, result: MapResult) -> dict[str, str]:
        from ..io.symbols import contour_lines

        tops, written = result.tops, {}
        if tops is not None and result.contours is not None:
            colour_of = dict(zip(*result.plan.legend.key))
            colours = [colour_of[each.commonest] for each in tops.record.packages]
            style = contour_lines(tops.names, colours, tops.main)
            title = products.titled(tr("{} contours"), run["FIELD"])
            written = sinks.write(run, "OUTPUT_CONTOURS", result.contours, style, title, "height")
        if tops is not None and run["OUTPUT_TABLE"] is not None:
            title = products.titled(tr("{} contacts"), run["FIELD"])
            written |= sinks.write(run, "OUTPUT_TABLE", tops.table, title=title)
        return written

    def subjects(self) -> list[Subject]:
        samples, order, *others = map(_reworded, super().subjects())
        usual = {each.name: each for subject in others for each in subject}
        model = [replace(usual[name], advanced=False) for name in _IN_VIEW]
        first = [
            replace(samples, title=tr("Boreholes")),
            order,
            Subject(tr("Holes"), [shared.set_aside(), *(usual[name] for name in _FIELDS)], _HOLES),
            Subject(tr("Ground and levels"), [*model, *(usual[name] for name in _LEVELS)]),
        ]
        taken = [each.name for subject in first for each in subject]
        return [*first, *(subject.without(*taken).advanced() for subject in others)]


def _reworded(subject: Subject) -> Subject:
    words, parameters = _wording(), []
    for parameter in subject:
        label, help = words.get(
            parameter.name, (parameter.definition.description(), parameter.help)
        )
        parameter.definition.setDescription(label)
        parameters.append(replace(parameter, help=help).regardless_of("LEVEL_STEP"))
    return replace(subject, parameters=parameters)


def _wording() -> dict[str, tuple[str, str]]:
    """Return the label and the help of the shared parameters that mean something more here."""
    return {
        "INPUT": (
            tr("Points down the boreholes"),
            tr("3-D points that carry a class, such as those of “Read borehole logs”."),
        ),
        "SURFACE": (
            tr("Ground surface (else from the collars)"),
            tr(
                "A raster of heights in the unit of Z, in any CRS and resolution. Cells above it "
                "are nodata. Without it the ground is interpolated from the holes' collars."
            ),
        ),
        "CELL_SIZE": (
            shared.area()["CELL_SIZE"].definition.description(),
            tr(
                "The cells' width, in the unit of the output. By default a round size that gives "
                "about a million cells, or fewer."
            ),
        ),
        "LEVEL_STEP": (
            tr("Cell height (unit of Z)"),
            tr(
                "The step between levels, each of which is a band. By default a round step that "
                "suits the logs, and gives about 20 to 120 levels."
            ),
        ),
        "LEVEL_TOP": (
            tr("Top level (unit of Z)"),
            tr("The height of the first band. By default just under the highest ground."),
        ),
        "LEVEL_BOTTOM": (
            tr("Bottom level (unit of Z)"),
            tr("The height at which the levels end. By default that of the lowest sample."),
        ),
        "Z_FIELD": (tr("Field with the height"), tr("By default the points' own Z.")),
        "DEPTH_FIELD": (
            tr("Field with the depth along the hole"),
            shared.depth()["DEPTH_FIELD"].help,
        ),
        "HOLE_FIELD": (
            tr("Field that names the borehole"),
            tr(
                "By default the field “hole”, if there is one. Otherwise points at one position "
                "are a hole, which is wrong for inclined holes."
            ),
        ),
    }
