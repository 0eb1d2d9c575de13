"""``catfield:exportmodel``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame.base import BOREHOLES, Algorithm
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ..frame.run import Run


class ExportModelAlgorithm(Algorithm):
    ID = "exportmodel"
    GROUP = BOREHOLES

    def displayName(self) -> str:
        return tr("Export a 3-D model")

    def keywords(self) -> str:
        return tr("vtk,paraview,block model,voxel,csv,gslib,netcdf,modflow,groundwater,flopy")

    def shortHelpString(self) -> str:
        return tr(
            "Writes a 3-D model for another program. The ending of the file's name chooses the "
            "format: .vti or .vtk for ParaView, .csv for a block model, .gslib for a GSLIB grid, "
            "and .nc for CF NetCDF. Each holds the classes with their names and, if you give "
            "them, the probabilities.\n"
            "For MODFLOW 6, .dis writes the grid with IDOMAIN, a zone for each cell's class, each "
            "column's top layer for recharge (IRCH) and, from a table, the conductivities. The "
            "ending .nam adds the files that make these a simulation, which then needs your "
            "boundary conditions. A second export keeps those. Give each simulation its own "
            "folder.\n"
            "From a borehole model's tops, MODFLOW gets a layer for each unit or package. From "
            "classes, it gets one for each level."
        )

    def subjects(self) -> list[p.Subject]:
        formats = [
            tr("VTK image data (*.vti)"),
            tr("Legacy VTK (*.vtk)"),
            tr("CSV block model (*.csv)"),
            tr("GSLIB grid (*.gslib *.dat *.out)"),
            tr("CF NetCDF (*.nc)"),
            tr("MODFLOW 6 grid and arrays (*.dis)"),
            tr("MODFLOW 6 simulation (*.nam)"),
        ]
        inputs = [
            p.raster(
                "INPUT",
                tr("3-D model: classes, probabilities or tops"),
                tr("From probabilities, each voxel gets its most probable class."),
                products=("3-D classes", "3-D probability", "tops"),
            ),
            p.raster(
                "PROBABILITY",
                tr("Probabilities that go with the classes"),
                tr(
                    "Of the same run. They are exported beside the classes. MODFLOW takes them "
                    "only with tops, to average the conductivities within each package."
                ),
                optional=True,
            ),
            p.features(
                "CONDUCTIVITIES",
                tr("MODFLOW: table of conductivities"),
                tr(
                    "A row for each class: its label, a column k and, if it differs, the vertical "
                    "conductivity as kv. The numbers are written as they are."
                ),
                [sinks.TABLE],
                optional=True,
            ),
        ]
        outputs = [
            p.file_output(
                "OUTPUT",
                tr("Exported model"),
                tr("Its ending chooses the format. MODFLOW's other files are written beside it."),
                formats,
                optional=False,
            )
        ]
        return [p.Subject(tr("Model"), inputs), p.Subject(tr("Outputs"), outputs)]

    def next_step(self, run: Run) -> str:
        return tr("Open the file in the other program, and check that it lies where it should.")

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.using.export.export_model import make_export
        from ..io.layers import read_columns
        from ..io.rasters.netcdf import write_netcdf

        source = run["CONDUCTIVITIES"]
        table = None if source is None else read_columns(source, run.reading)
        run.perform(make_export, run["INPUT"], run["PROBABILITY"], table, write_netcdf, end=1.0)
        return run.results()
