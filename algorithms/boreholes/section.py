"""``catfield:section``."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..frame import paper, products, shared
from ..frame import parameters as p
from ..frame.base import BOREHOLES, Algorithm
from ..frame.parameters import Parameter
from ..frame.products import titled
from ..frame.text import tr
from ..io import sinks
from ..io.reports import list_result

if TYPE_CHECKING:
    from ...jobs.reading.inputs import Records
    from ..frame.run import Run


class SectionAlgorithm(Algorithm):
    ID = "section"
    GROUP = BOREHOLES

    def displayName(self) -> str:
        return tr("Cross-sections and forecast logs")

    def keywords(self) -> str:
        return tr("section,profile,transect,fence,borehole,log,virtual,prognosis,figure,pdf")

    def shortHelpString(self) -> str:
        return tr(
            "Cuts a 3-D model along each line or through named holes, and draws it to scale: the "
            "classes with smooth contacts, the ground, the boreholes nearby as logs, and hatching "
            "where the model is in doubt. The page is listed in the Results Viewer. The same "
            "section can be saved as polygons in distance and height, for editing.\n"
            "A point in place of a line gives a forecast log: each class's probability by depth.\n"
            "Give the probabilities if you have them. They place the contacts between the levels, "
            "and classes alone cannot show doubt."
        )

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        dialog = super().createCustomParametersWidget(parent)
        if hasattr(dialog, "algorithmFinished"):
            dialog.algorithmFinished.connect(partial(_list_figure, self.icon()))
        return dialog

    def subjects(self) -> list[p.Subject]:
        inputs = [*self._inputs(), *self._advanced()]
        return [
            p.Subject(tr("Model and lines"), inputs),
            p.Subject(tr("Sheet"), self._sheets()),
            p.Subject(tr("Boreholes"), self._logs()),
            products.zone(),
            p.Subject(tr("Outputs"), self._outputs()),
        ]

    def _inputs(self) -> list[Parameter]:
        return [
            p.raster(
                "INPUT",
                tr("3-D model: probabilities or classes"),
                tr("Probabilities give finer contacts, and show where the model is in doubt."),
                products=p.MODELS,
            ),
            p.features(
                "LINES",
                tr("Lines, or points for forecast logs"),
                tr(
                    "In any CRS, and at most 1,000. Each gets a page, on which a line runs from "
                    "its start on the left."
                ),
                [sinks.LINES, sinks.POINTS],
                optional=True,
            ),
            p.points(
                "SAMPLES",
                tr("Boreholes to draw"),
                tr("The 3-D points down the holes, as the model was made from."),
                optional=True,
            ).going_with("tops", *p.MODELS),
            p.text(
                "HOLES",
                tr("Or a section through these holes"),
                tr("Their names in order, such as BH1; BH4; BH2. It needs no line."),
                advanced=False,
            ),
        ]

    def _sheets(self) -> list[Parameter]:
        scale = tr(
            "A line that is too long for the paper runs over several sheets. By default the "
            "largest usual scale at which it fits on one."
        )
        return [
            *paper.sheet(scale, tr("Such as the project's name. It heads every sheet.")),
            p.number(
                "EXAGGERATION",
                tr("Vertical exaggeration (times)"),
                tr("By default the largest that fits at a usual scale. The polygons have none."),
                low=0,
            ),
            p.number(
                "UPPER_LIMIT",
                tr("Draw only below this height (unit of Z)"),
                tr("It crops the figure, and the polygons stay whole."),
            ),
            p.number(
                "LOWER_LIMIT",
                tr("Draw only above this height (unit of Z)"),
                tr("For the shallow ground of a model that a few holes have made deep."),
            ),
            p.flag(
                "PATTERNS",
                tr("Patterns that read in black and white"),
                tr("Dashes for clay, dots for sand and so on, over paler colours."),
                optional=True,
            ),
        ]

    def _advanced(self) -> list[Parameter]:
        probability = p.raster(
            "PROBABILITY",
            tr("Probabilities that go with a class raster"),
            tr("Of the same run. The section then has the class raster's colours."),
            optional=True,
        )
        return [
            replace(probability, advanced=True),
            shared.model_surface(),
            _field(
                "NAME_FIELD",
                tr("Field of the lines' names"),
                tr("By default name, line, section or label. Without one they are A, B, C."),
                "LINES",
            ),
        ]

    def _logs(self) -> list[Parameter]:
        observations = p.points(
            "OBSERVATIONS",
            tr("Water levels and SPT values"),
            tr("The observations from “Read borehole logs”. They are drawn beside the logs."),
            optional=True,
        )
        return [
            p.number(
                "CORRIDOR",
                tr("Draw boreholes within (map units)"),
                tr(
                    "The distance on each side of the line, in metres if the model is in degrees. "
                    "By default a round twentieth of the line's length. A section through named "
                    "holes shows only those by default."
                ),
                low=0,
            ).needing("SAMPLES"),
            replace(observations, advanced=True),
            _field(
                "FIELD",
                tr("Boreholes: class field"),
                tr("By default the field that the model was made from."),
            ),
            _field(
                "HOLE_FIELD",
                tr("Boreholes: field of their names"),
                tr("By default hole. Without one, the points at each x and y are a hole."),
            ),
            _field("Z_FIELD", tr("Boreholes: Z field"), tr("By default the points' own Z.")),
        ]

    def _outputs(self) -> list[Parameter]:
        polygons = sinks.sink(
            "OUTPUT",
            tr("Section polygons"),
            tr(
                "In distance and height, without a CRS: line, class, code and area. They lie far "
                "from the site, so Zoom Full leaves them out. Zoom to Layer shows them."
            ),
            sinks.POLYGONS,
            optional=True,
        )
        # The dialog skips them, and a script that names no destination gets them.
        polygons.definition.setCreateByDefault(False)
        polygons.definition.setGuiDefaultValueOverride("")
        return [
            polygons,
            p.file_output(
                "OUTPUT_FIGURE",
                tr("Figure"),
                tr(
                    "A PDF holds all the sheets. As SVG or PNG the further ones get files "
                    "beside this one, whose names end in _2, _3 and so on."
                ),
                [tr("PDF files (*.pdf)"), tr("SVG files (*.svg)"), tr("PNG files (*.png)")],
            ),
            sinks.sink(
                "OUTPUT_TABLE",
                tr("Forecast logs"),
                tr("For each point, level and class: line, z, depth, class and probability."),
                by_default=False,
            ),
        ]

    def next_step(self, run: Run) -> str:
        if run["OUTPUT_FIGURE"] is None:
            return tr("To see the model drawn beside its logs, ask for `OUTPUT_FIGURE`.")
        return tr(
            "Open the figure, and compare the model with the logs. Where you know better, give "
            "the model picks, or the order of its units, and make it again."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.using.sections.section import SectionOptions, make_sections
        from ...report.sections.sheet import write_sheets
        from ..io.symbols import coloured_by_line

        options = run.gather(SectionOptions)
        found, _ = run.perform(make_sections, run["INPUT"], _samples(run), options, write_sheets)
        style = coloured_by_line(found.legend, [each.line.name for each in found.sections])
        title = titled(tr("{} sections"), found.field_name)
        results = sinks.write(run, "OUTPUT_TABLE", found.forecasts)
        return results | sinks.write(run, "OUTPUT", found.polygons, style, title) | run.results()


def _field(name: str, label: str, help: str, parent: str = "SAMPLES") -> Parameter:
    return p.field(name, label, help, parent=parent, optional=True, advanced=True)


def _list_figure(icon: Any, succeeded: bool, results: dict[str, Any]) -> None:
    if succeeded and (figure := results.get("OUTPUT_FIGURE")):
        list_result(Path(figure), tr("Cross-sections"), icon)


def _samples(run: Run) -> Records | None:
    from ...jobs.using.sections.logs import class_field
    from ...jobs.using.sections.section import modelled_field
    from ..io.layers import read_records

    source = run["SAMPLES"]
    if source is None:
        return None
    modelled = modelled_field(run.gis, run["INPUT"])
    field = class_field(source.fields().names(), modelled, run["FIELD"])
    given = {"z_field": run["Z_FIELD"], "hole_field": run["HOLE_FIELD"]}
    return read_records(source, field, run.reading, usual_fields=True, **given)
