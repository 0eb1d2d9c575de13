"""``catfield:solids``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame.base import BOREHOLES, Algorithm
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run


class SolidsAlgorithm(Algorithm):
    ID = "solids"
    GROUP = BOREHOLES

    def displayName(self) -> str:
        return tr("Solids for CAD and the 3-D view")

    def keywords(self) -> str:
        return tr("dxf,obj,mesh,wireframe,tin,body,autocad,civil 3d,bim,3d view,export")

    def shortHelpString(self) -> str:
        return tr(
            "Makes a closed body for each unit or package of a borehole model, from the ground "
            "down to the model's bottom. Neighbours share their faces.\n"
            "The solids load in the model's colours, ready for a new 3D map view. For CAD, save "
            "the mesh as a DXF with a layer for each unit, or as an OBJ with its materials."
        )

    def subjects(self) -> list[p.Subject]:
        units = {None: tr("As the CRS's, or metres"), "metres": tr("Metres"), "feet": tr("Feet")}
        inputs = [
            p.raster(
                "INPUT",
                tr("Tops of a 3-D model"),
                tr("The classes or probabilities of a borehole model carry its tops too."),
                products=("tops", "3-D classes"),
            ),
            p.text(
                "CLASSES",
                tr("Classes (with ; between them)"),
                tr("Each gets the solid of its package. Leave it empty for all."),
                advanced=False,
            ),
            p.polygons(
                "MASK",
                tr("Cut at these polygons"),
                tr("Otherwise the solids end at the sides of the model's cells."),
            ),
            p.number(
                "TOLERANCE",
                tr("Tolerance of heights (unit of Z)"),
                tr(
                    "How far the faces may lie from the tops. More makes fewer "
                    "triangles. By default a tenth of the height of the model's cells."
                ),
                low=0,
            ),
            p.choice("Z_UNIT", tr("Unit of Z"), tr("It turns volumes into cubic metres."), units),
        ]
        outputs = [
            sinks.sink(
                "OUTPUT",
                tr("Solids"),
                tr("A 3-D multipolygon for each unit, with its volume in cubic metres."),
                sinks.POLYGONS,
                optional=True,
            ),
            p.file_output(
                "OUTPUT_MESH",
                tr("Mesh for CAD"),
                tr("Its ending chooses the format. An OBJ's materials are written beside it."),
                [tr("DXF (*.dxf)"), tr("Wavefront OBJ (*.obj)")],
                by_default=False,
            ),
        ]
        return [p.Subject(tr("Model"), inputs), p.Subject(tr("Outputs"), outputs)]

    def next_step(self, run: Run) -> str:
        return tr(
            "Look at the solids in a new 3D map view, or open `OUTPUT_MESH` in your CAD program."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.using.solids.solids import SolidsOptions, make_solids
        from ..io.symbols import stacked

        made = run.perform(make_solids, run["INPUT"], run.gather(SolidsOptions))
        title = tr("{} solids").format(made.field_name)
        return (
            sinks.write(run, "OUTPUT", made.features, stacked(made.legend), title) | run.results()
        )
