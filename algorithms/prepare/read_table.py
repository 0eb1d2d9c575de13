"""``catfield:readtable``."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsGeometry,
    QgsProcessingParameterFile,
    QgsProcessingParameters,
    QgsWkbTypes,
)

from ..frame import parameters as p
from ..frame import table_parameters
from ..frame.base import PREPARE, Algorithm
from ..frame.text import tr
from ..io import sinks

if TYPE_CHECKING:
    from ...core.base.arrays import Array
    from ..frame.run import Run

_ROWS_AT_ONCE = 256
_WKB = {2: (struct.Struct("<BI2d"), 1), 3: (struct.Struct("<BI3d"), 1001)}
_PATTERNS = (
    "*.csv *.tsv *.txt *.dat *.xyz *.gslib *.eas *.xlsx *.xlsm *.xls *.ods *.gpx *.kml *.kmz"
)


class ReadTableAlgorithm(Algorithm):
    ID = "readtable"
    GROUP = PREPARE
    SAMPLES_OUTPUT = "OUTPUT"

    def displayName(self) -> str:
        return tr("Read a table of samples")

    def keywords(self) -> str:
        return tr("import,csv,tsv,excel,xlsx,ods,spreadsheet,gslib,borehole,drillhole,interval")

    def shortHelpString(self) -> str:
        return tr(
            "Turns a CSV, TSV, GSLIB, Excel, ODS, GPX or KML file into points, ready for an "
            "interpolator.\n"
            "It finds the encoding, the separator, the decimal mark, the header below any titles, "
            "and the coordinate columns. The log gives each guess, and each has a parameter that "
            "overrides it. Where the table could mean two things, the run stops and says which "
            "parameter settles it.\n"
            "Borehole intervals with from and to depths become 3-D points down their holes."
        )

    def subjects(self) -> list[p.Subject]:
        tables = tr("Tables ({});;All files (*.*)").format(_PATTERNS)
        inputs = [
            p.Parameter(
                QgsProcessingParameterFile("INPUT", tr("Table"), fileFilter=tables),
                tr("A text file or spreadsheet with a row for each sample or borehole interval."),
                QgsProcessingParameters.parameterAsFile,
            ),
            table_parameters.crs(
                tr(
                    "What the table's coordinates are in; other zones are moved into it. By "
                    "default WGS 84 for longitude and latitude, and otherwise none."
                )
            ),
            p.text(
                "X_FIELD",
                tr("Column of easting or longitude"),
                tr("Its name, or its number from 1. By default it is found by its name."),
                advanced=False,
            ),
            p.text(
                "Y_FIELD",
                tr("Column of northing or latitude"),
                tr("Its name, or its number from 1. By default it is found by its name."),
                advanced=False,
            ),
            p.text(
                "STYLE_FIELD",
                tr("Column of classes to colour the points by"),
                tr("A map made from these points takes the same colours. By default plain dots."),
                advanced=False,
            ),
            table_parameters.missing(advanced=False),
        ]
        files = [
            p.text(
                "SHEET",
                tr("Sheet"),
                tr("Its name, or its number from 1. By default the first that has coordinates."),
            ),
            *table_parameters.file_format(),
        ]
        depths = [
            *_depths(),
            table_parameters.depth_unit(
                tr("Boreholes: unit of the depths"),
                tr(
                    "Z comes out in the unit of the CRS, or else in metres. By default the depths' "
                    "names or cells tell their unit."
                ),
            ),
        ]
        outputs = [
            sinks.sink(
                "OUTPUT", tr("Samples"), tr("Points with all the table's columns."), sinks.POINTS
            )
        ]
        return [
            p.Subject(tr("Table"), inputs),
            p.Subject(tr("File format"), files),
            p.Subject(tr("Heights and boreholes"), depths),
            table_parameters.notation(),
            p.Subject(tr("Outputs"), outputs),
        ]

    def quality(self, run: Run) -> str:
        return table_parameters.quality(run.feedback.warnings)

    def next_step(self, run: Run) -> str:
        return tr(
            "Check that the points lie where they should, and then run “Automatic (start here)” "
            "or, for boreholes, “3-D model from boreholes”."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.reading.point_classes import point_classes
        from ...jobs.reading.point_table import read_points
        from ...jobs.reading.tables.options import TableOptions
        from ..io.old_excel import read_xls
        from ..io.symbols import sample_dots

        options, path = run.gather(TableOptions), Path(run["INPUT"]).expanduser()
        table = run.perform(
            lambda job: read_points(path, options, job.gis, job.feedback, read_xls), end=0.3
        )
        style = sample_dots() if _loads(run) else None
        if name := run["STYLE_FIELD"]:
            columns = {name: column.values for name, column in table.columns.items()}
            style = sample_dots(run.perform(point_classes, table.coords, columns, name, end=0.3))
        flat = table.coords.shape[1] == 2
        return sinks.write_rows(
            run,
            "OUTPUT",
            {name: column.kind for name, column in table.columns.items()},
            zip(*(_items(column.values) for column in table.columns.values())),
            geometries=map(_point, _items(table.coords)),
            kind=QgsWkbTypes.Type.Point if flat else QgsWkbTypes.Type.PointZ,
            crs=run.gis.crs(table.default_crs) if table.default_crs else options.crs,
            renderer=style,
            title=path.stem,
            count=len(table.coords),
        )


def _loads(run: Run) -> bool:
    """Tell whether the points will load. A script's plain points need no style file."""
    return getattr(run.raw.get("OUTPUT"), "destinationProject", None) is not None


def _items(values: Array) -> Iterator[Any]:
    """Yield plain values a few at a time: lists of millions slow Python's garbage collector."""
    for first in range(0, len(values), _ROWS_AT_ONCE):
        yield from values[first : first + _ROWS_AT_ONCE].tolist()


def _point(coords: list[float]) -> QgsGeometry:
    """Return a point by way of WKB, which takes half the time that ``QgsPoint`` does."""
    layout, kind = _WKB[len(coords)]
    geometry = QgsGeometry()
    geometry.fromWkb(layout.pack(1, kind, *coords))
    return geometry


def _depths() -> list[p.Parameter]:
    return [
        p.choice(
            "HEIGHTS",
            tr("3-D: what Z is"),
            tr("A 2-D map ignores Z. With none, an interval gives one point."),
            {
                "auto": tr("Height, where the table gives it"),
                "depth": tr("Depth: intervals hang from Z = 0"),
                "none": tr("None: 2-D points"),
            },
        ),
        p.text(
            "Z_FIELD",
            tr("3-D: column of the sample's height"),
            tr("By default one named like Z or Elevation, if it has no gaps."),
        ),
        p.text(
            "FROM_FIELD",
            tr("Boreholes: column of the depth from"),
            tr("The top of each interval. By default one named like From or Top."),
        ),
        p.text(
            "TO_FIELD",
            tr("Boreholes: column of the depth to"),
            tr(
                "The base of each interval. By default one named like To or Base. Without a "
                "depth from, each interval begins at the base above it."
            ),
        ),
        p.text(
            "COLLAR_FIELD",
            tr("Boreholes: column of the collar's height"),
            tr("Z is this less the depth. By default one named like Collar, RL or Elevation."),
        ),
        p.number(
            "STEP",
            tr("Boreholes: greatest spacing of points (unit of depth)"),
            tr(
                "Each interval is cut into equal parts, with a point in the middle of each; 0 "
                "gives one point an interval. By default a round length near the usual interval's."
            ),
            low=0,
        ),
    ]
