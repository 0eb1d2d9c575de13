"""``catfield:printlayout``."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingOutputString, QgsProject

from ..frame import paper, products, structures
from ..frame import parameters as p
from ..frame.base import USE, Algorithm
from ..frame.text import tr
from ..io.reports import list_result

if TYPE_CHECKING:
    from ...jobs.using.map_sheet import MapSheet
    from ..frame.run import Run


class PrintLayoutAlgorithm(Algorithm):
    ID = "printlayout"
    GROUP = USE

    def displayName(self) -> str:
        return tr("Map sheet")

    def keywords(self) -> str:
        return tr("print,layout,pdf,publish,sheet,legend,scale bar,north arrow,composer")

    def shortHelpString(self) -> str:
        return tr(
            "Lays out a map to scale, with its contacts, faults and samples, a hatch where it is "
            "in doubt, a legend, a grid and its measured accuracy, and saves it as a PDF.\n"
            "The sheet is also an ordinary layout under Project ▸ Layouts, which you can edit. Its "
            "layers are kept in a file beside the PDF, so name the PDF if you will save the "
            "project."
        )

    def flags(self) -> Any:
        """Layouts belong to the main thread."""
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        dialog = super().createCustomParametersWidget(parent)
        if hasattr(dialog, "algorithmFinished"):
            dialog.algorithmFinished.connect(partial(_list_pdf, self.icon()))
        return dialog

    def subjects(self) -> list[p.Subject]:
        inputs = [
            p.raster(
                "INPUT",
                tr("Classes"),
                tr("A class raster. That of a run with a report knows its accuracy."),
                products=("classes",),
            ),
            p.raster(
                "PROBABILITY",
                tr("Probabilities, for the hatch"),
                tr("Of the same run. They also tell sure contacts from inferred ones."),
                optional=True,
            ).going_with("classes"),
            p.points(
                "SAMPLES", tr("Samples"), tr("They are drawn as dots."), optional=True
            ).going_with("classes"),
            replace(
                structures.faults()["FAULTS"],
                help=tr("They are drawn as heavy lines, on which the boundaries stay."),
                advanced=False,
            ),
            p.number(
                "MINIMUM_AREA",
                tr("Merge patches smaller than (m²; 1 ha is 10,000)"),
                tr("For the classes and for the hatch. At 0 every patch is kept."),
                0.0,
                low=0,
            ),
        ]
        sheet = paper.sheet(
            tr("By default the largest usual scale at which the whole map fits."),
            tr("It also names the layout. By default the field that was mapped."),
        )
        formats = [tr("PDF files (*.pdf)")]
        pdf = p.file_output("OUTPUT", tr("Sheet"), tr("A PDF."), formats, optional=False)
        return [
            p.Subject(tr("Map"), inputs),
            p.Subject(tr("Sheet"), sheet),
            products.zone(),
            p.Subject(tr("Outputs"), [pdf]),
        ]

    def outputs(self) -> list[Any]:
        return [QgsProcessingOutputString("LAYOUT", tr("Name of the layout"))]

    def next_step(self, run: Run) -> str:
        return tr("Open the PDF, and print it at its full size to keep the scale true.")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.using.map_sheet import MapSheetOptions, make_map_sheet
        from ..io.layouts.sheet_layers import layers_path, write_layers
        from ..io.layouts.sheet_layout import fitted_scale

        sheet = run.perform(make_map_sheet, run["INPUT"], run.gather(MapSheetOptions), end=0.7)
        scale, pdf = fitted_scale(sheet, run.feedback), run["OUTPUT"]
        draft = run.staging.stage(layers_path(pdf))
        write_layers(sheet, draft)
        _export(sheet, scale, draft, run.staging.stage(pdf))
        run.writing.step(1.0)
        run.staging.settle()  # the project is changed only once the files are in place
        project, name = run.context.project(), ""
        if project is not None:
            name = _add_to(project, sheet, scale, layers_path(pdf).absolute())
            where = tr("The layout “{}” is under Project ▸ Layouts.").format(name)
            run.feedback.conclude(made=where)
        return {"LAYOUT": name, **run.results()}


def _export(sheet: MapSheet, scale: float, path: Path, pdf: Path) -> None:
    """Print the sheet from a project of its own."""
    from ..io.layouts.sheet_layers import open_layers
    from ..io.layouts.sheet_layout import export_pdf, make_layout

    project, layers = QgsProject(), open_layers(sheet, path)
    project.addMapLayers(list(layers.values()), False)
    try:
        layout = make_layout(project, sheet, layers, scale)
        project.layoutManager().addLayout(layout)
        export_pdf(layout, pdf)
    finally:
        project.layoutManager().clear()
        project.removeAllMapLayers()  # which closes their file


def _add_to(project: QgsProject, sheet: MapSheet, scale: float, path: Path) -> str:
    """Add the layout under a free name, and its layers in a group that is not ticked."""
    from ..io.layer_tree import new_group
    from ..io.layouts.sheet_layers import open_layers
    from ..io.layouts.sheet_layout import make_layout

    manager, name, number = project.layoutManager(), sheet.title, 1
    while manager.layoutByName(name) is not None:
        number += 1
        name = f"{sheet.title} ({number})"
    for earlier in project.mapLayers().values():
        if Path(earlier.source().partition("|")[0]) == path:
            earlier.reload()  # or the new layers would share its view of the file that was replaced
    layers = open_layers(sheet, path)
    project.addMapLayers(list(layers.values()), False)
    group = new_group(project.layerTreeRoot(), -1, tr("Sheet: {}").format(name))
    for layer in layers.values():
        group.addLayer(layer)
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)
    layout = make_layout(project, sheet, layers, scale)
    layout.setName(name)
    manager.addLayout(layout)
    return name


def _list_pdf(icon: Any, succeeded: bool, results: dict[str, Any]) -> None:
    if succeeded:
        list_result(Path(results["OUTPUT"]), results["LAYOUT"], icon)
