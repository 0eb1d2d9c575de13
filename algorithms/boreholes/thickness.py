"""``catfield:thickness``."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingOutputNumber

from ..frame import parameters as p
from ..frame import shared
from ..frame.base import BOREHOLES, Algorithm
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run


class ThicknessAlgorithm(Algorithm):
    ID = "thickness"
    GROUP = BOREHOLES

    def displayName(self) -> str:
        return tr("Thickness, top, base and volume")

    def keywords(self) -> str:
        return tr(
            "isopach,isochore,depth to bedrock,rockhead,overburden,horizon,contact,resource,"
            "quantities,earthworks,excavation,cut,chainage"
        )

    def shortHelpString(self) -> str:
        return tr(
            "Measures chosen classes of a 3-D model: their vertical thickness, their top and their "
            "base, and their volumes in cubic metres. For the depth to bedrock, choose the bedrock "
            "and tick the box for depths.\n"
            "The tops or the classes of a borehole model follow its surfaces, however thin a unit "
            "is. Probabilities give the expected thickness. Realisations add bands for 5% and 95%."
            "\nFor quantities to dig, give the formation as the lower surface, or a depth. A field "
            "of the polygons gives rows for each, such as each stretch of a road."
        )

    def subjects(self) -> list[p.Subject]:
        units = {None: tr("As the CRS's, or metres"), "metres": tr("Metres"), "feet": tr("Feet")}
        inputs = [
            p.raster(
                "INPUT",
                tr("3-D model: tops, classes, probabilities or realisations"),
                tr("Tops give whole packages. Classes also give what lies within them."),
                products=("3-D realisations or 3-D classes", "tops", *p.MODELS),
            ),
            p.text(
                "CLASSES",
                tr("Classes (with ; between them)"),
                tr(
                    "Labels as in the legend, such as Sand; Gravel. They are measured as one unit. "
                    "Leave it empty for the volumes of all classes."
                ),
                advanced=False,
            ),
            p.flag(
                "AS_DEPTHS",
                tr("Top and base as depths below the ground"),
                tr("Otherwise they are heights."),
                advanced=False,
            ),
        ]
        limits = [
            p.polygons(
                "MASK",
                tr("Measure only inside these polygons"),
                tr("The volumes are those inside the outline, also if the model had this mask."),
            ),
            p.field(
                "MASK_FIELD",
                tr("Volumes for each polygon, named by"),
                tr("Such as its chainage. The rows for all polygons together come last."),
                parent="MASK",
                optional=True,
            ),
            p.raster(
                "LOWER_SURFACE",
                tr("Measure only above this surface"),
                tr("Heights, such as a road's formation. Nothing is measured where it is nodata."),
                optional=True,
            ),
            p.number(
                "DEPTH_LIMIT",
                tr("Measure only down to this depth (unit of Z)"),
                tr("Below the ground."),
                low=0,
                advanced=False,
            ),
            replace(
                p.raster(
                    "UPPER_SURFACE",
                    tr("Measure only below this surface"),
                    tr("Heights, such as an earlier dig. Nothing is measured where it is nodata."),
                    optional=True,
                ),
                advanced=True,
            ),
            p.number(
                "UPPER_LIMIT",
                tr("Measure only below this height (unit of Z)"),
                tr("Cells are cut there, for the rasters and for the volumes."),
            ),
            p.number(
                "LOWER_LIMIT",
                tr("Measure only above this height (unit of Z)"),
                tr("Such as the floor of a pit."),
                advanced=False,
            ),
        ]
        heights = [
            shared.model_surface(),
            p.choice(
                "Z_UNIT",
                tr("Unit of Z"),
                tr("It turns volumes into cubic metres. The rasters stay in the unit of Z."),
                units,
            ),
            p.number(
                "LEVEL_STEP",
                tr("Thickness of a model with one level (unit of Z)"),
                tr("Such a model does not store it. By default 1, with a warning."),
                low=0,
            ),
        ]
        outputs = [
            p.raster_output(
                "OUTPUT",
                tr("Thickness"),
                tr("In the unit of Z, and 0 where the classes are absent."),
            ),
            p.raster_output(
                "OUTPUT_TOP", tr("Top"), tr("Their highest point. Nodata where they are absent.")
            ),
            p.raster_output(
                "OUTPUT_BASE", tr("Base"), tr("Their lowest point. Nodata where they are absent.")
            ),
            sinks.sink(
                "OUTPUT_TABLE",
                tr("Volumes"),
                tr(
                    "Each class's volume in cubic metres with its 90% interval, its share, its "
                    "mean thickness, and the part of it that is unlogged."
                ),
                optional=True,
            ),
        ]
        return [
            p.Subject(tr("Model and classes"), inputs),
            p.Subject(tr("Limits"), limits),
            p.Subject(tr("Heights"), heights),
            shared.running().only("THREADS"),
            p.Subject(tr("Outputs"), outputs),
        ]

    def outputs(self) -> list[Any]:
        return [QgsProcessingOutputNumber("VOLUME", tr("Volume of the chosen classes (m³)"))]

    def next_step(self, run: Run) -> str:
        return tr(
            "Before you quote a volume, see how much of it is unlogged. “Suggest where to sample "
            "next” says where a hole would narrow it."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.using.thickness.thickness import ThicknessOptions, make_thickness

        options = ThicknessOptions.of(run)
        made = run.perform(make_thickness, run["INPUT"], options)
        title = tr("{} volumes").format(made.title)
        table = sinks.write(run, "OUTPUT_TABLE", made.volumes, title=title)
        titles = {
            "OUTPUT": tr("{} thickness"),
            "OUTPUT_TOP": tr("{} top (depth)") if made.as_depths else tr("{} top"),
            "OUTPUT_BASE": tr("{} base (depth)") if made.as_depths else tr("{} base"),
        }
        results = run.results({name: text.format(made.title) for name, text in titles.items()})
        return {**results, **table, **made.numbers}
