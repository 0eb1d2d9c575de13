"""``catfield:readboreholes``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..frame import parameters as p
from ..frame import table_parameters
from ..frame.base import BOREHOLES, Algorithm
from ..frame.text import tr
from ..io import sinks, tables

if TYPE_CHECKING:
    from ..frame.run import Run


class ReadBoreholesAlgorithm(Algorithm):
    ID = "readboreholes"
    GROUP = BOREHOLES
    SAMPLES_OUTPUT = "OUTPUT"

    def displayName(self) -> str:
        return tr("Read borehole logs")

    def keywords(self) -> str:
        return tr(
            "import,ags,gef,las,petrel,folder,water,spt,drillhole,well,collar,survey,desurvey,interval,tops,excel,csv,3d"
        )

    def shortHelpString(self) -> str:
        return tr(
            "Turns borehole logs into 3-D points for a model, and a 3-D line for each interval.\n"
            "It reads one table, tables of collars, intervals and surveys, a workbook with those "
            "sheets or with a sheet for each hole, AGS, GEF and LAS files, Petrel's well tops, or "
            "a folder of any of these. Each table may be a file as it was saved, or a layer. "
            "Inclined holes are placed by minimum curvature.\n"
            "The log gives each guess, and each has a parameter that overrides it. It also names "
            "every overlap, gap and hole that does not match, and says which field most likely "
            "holds the class. The limits are 300 MB a file, 2 million rows a table and 10 million "
            "points."
        )

    def subjects(self) -> list[p.Subject]:
        inputs = [
            tables.table(
                "INPUT",
                tr("Logs (table, workbook, AGS, GEF, LAS or well tops)"),
                tr("The intervals. A workbook or an AGS file also gives its collars and surveys."),
                optional=True,
            ),
            tables.folder(
                "FOLDER",
                tr("Or a folder of logs"),
                tr("A file for each hole, or several investigations, which may differ in format."),
            ),
            tables.table(
                "COLLARS",
                tr("Collars, if they are in another table"),
                tr("A row for each hole, with its name and coordinates; or a layer of points."),
                optional=True,
            ),
            tables.table(
                "SURVEYS",
                tr("Surveys of inclined holes"),
                tr("A row for each station, with its hole, depth, dip and azimuth."),
                optional=True,
            ),
            p.raster(
                "SURFACE",
                tr("Ground surface"),
                tr("It gives a height to collars without one, and those far from it are named."),
                optional=True,
            ),
            table_parameters.crs(
                tr(
                    "What the collars' coordinates are in. By default the layer's or the AGS "
                    "file's own, or WGS 84 for longitude and latitude. Collars with a CRS of their "
                    "own are reprojected to this one."
                )
            ),
        ]
        files = [*table_parameters.file_format(), table_parameters.missing(advanced=True)]
        outputs = [
            sinks.sink(
                "OUTPUT",
                tr("Borehole points"),
                tr("3-D points with hole, depth (along the hole) and the logs' columns."),
                sinks.POINTS,
            ),
            sinks.sink(
                "OUTPUT_TRACES",
                tr("Borehole traces"),
                tr(
                    "A 3-D line for each interval, for the 3-D view and for inclined holes in plan."
                ),
                sinks.LINES,
                optional=True,
            ),
            sinks.sink(
                "OUTPUT_OBSERVATIONS",
                tr("Water and tests"),
                tr(
                    "Water strikes, standing levels, the ends of screens and SPT values as 3-D "
                    "points with hole, kind, value and depth, from AGS or a workbook's sheets."
                ),
                sinks.POINTS,
                by_default=False,
            ),
            *_overview(),
        ]
        return [
            p.Subject(tr("Tables"), inputs),
            p.Subject(tr("Columns of the logs"), _logs()),
            p.Subject(tr("Depths and points"), _depths()),
            p.Subject(tr("Collars"), _collars()),
            p.Subject(tr("Surveys"), _surveys()),
            p.Subject(tr("Sheets of a workbook"), _sheets()),
            p.Subject(tr("File format"), files),
            table_parameters.notation(),
            p.Subject(tr("Outputs"), outputs),
        ]

    def quality(self, run: Run) -> str:
        return table_parameters.quality(run.feedback.warnings)

    def next_step(self, run: Run) -> str:
        return tr(
            "Check the logs as they were read. Then run “3-D model from boreholes” or, if the "
            "classes are many, first “Assign units to logs”."
        )

    def execute(self, run: Run) -> dict[str, Any]:
        from ...jobs.reading.boreholes.investigations.observations import KINDS
        from ...jobs.reading.boreholes.options import BoreholeOptions
        from ...jobs.reading.boreholes.read import Sources, read_boreholes
        from ...report.boreholes.page import write_logs_report
        from ..io.old_excel import read_xls
        from ..io.symbols import dots, sample_dots, strokes

        observed = run["OUTPUT_OBSERVATIONS"] is not None
        options = run.gather(BoreholeOptions, with_observations=observed)
        logs, collars, surveys = (
            None if run[name] is None else tables.as_source(run[name], run.reading)
            for name in ("INPUT", "COLLARS", "SURVEYS")
        )
        sources = Sources(logs, collars, surveys, run["SURFACE"], read_xls, run["FOLDER"])
        traced = run["OUTPUT_TRACES"] is not None
        found = run.perform(read_boreholes, sources, options, traced, write_logs_report, end=0.4)
        name = sources.title
        del logs, collars, surveys, sources
        writing, title = run.writing, tr("{} collars").format(name)
        run.writing = writing.part(0.0, 0.0)
        results = sinks.write(run, "OUTPUT_COLLARS", found.collars, sample_dots(), title, "hole")
        run.writing = writing
        if found.traces is not None:
            run.writing = writing.part(0.0, 0.4)
            style = strokes(found.field, found.legend) if found.field and found.legend else None
            title = tr("{} traces").format(name)
            results |= sinks.write(run, "OUTPUT_TRACES", found.traces, style, title)
            run.writing = writing.part(0.4, 1.0)
        if found.observations is not None:
            run.writing = writing.part(0.4, 0.4)
            title, kinds = tr("{} water and tests").format(name), dots("kind", KINDS)
            results |= sinks.write(run, "OUTPUT_OBSERVATIONS", found.observations, kinds, title)
            run.writing = writing.part(0.4, 1.0)
        style = dots(found.field, found.legend) if found.field and found.legend else None
        results |= sinks.write(run, "OUTPUT", found.points, style, tr("{} points").format(name))
        return results | run.results()


def _overview() -> list[p.Parameter]:
    """Return the outputs that a dialog makes by default, and a script only if it asks."""
    outputs = [
        sinks.sink(
            "OUTPUT_COLLARS",
            tr("Collars"),
            tr("A point for each hole that has a log, labelled with its name."),
            sinks.POINTS,
            by_default=False,
        ),
        p.report_output(
            "OUTPUT_REPORT",
            tr("Report"),
            tr("A page that shows what was read: the logs, a map, the columns and the findings."),
            by_default=False,
        ),
    ]
    for output in outputs:
        output.definition.setCreateByDefault(True)
    return outputs


def _logs() -> list[p.Parameter]:
    return [
        p.text(
            "HOLE_FIELD",
            tr("Column of the hole's name"),
            tr(
                "Its name, or its number from 1. Where the tables call it differently, give each "
                "name, with commas between. By default it is found by its name and its values."
            ),
        ),
        p.text(
            "FROM_FIELD",
            tr("Logs: column of the tops"),
            tr("Without bases, each interval ends at the next top, or at the total depth."),
        ),
        p.text(
            "TO_FIELD",
            tr("Logs: column of the bases"),
            tr("Without tops, each interval begins at the base above it, or at the collar."),
        ),
        p.text(
            "THICKNESS_FIELD",
            tr("Logs: column of the thicknesses"),
            tr("Each counts from its row's top or base. Without those, they are stacked."),
        ),
        p.text(
            "FORMATION_FIELDS",
            tr("Logs: a column for each formation"),
            tr("For a table with a row for each hole: their names, with commas between."),
        ),
        p.text(
            "Z_FIELD",
            tr("Logs: column of each sample's own height"),
            tr("For rows that are points already, and not intervals."),
        ),
    ]


def _depths() -> list[p.Parameter]:
    return [
        p.choice(
            "DEPTHS",
            tr("Logs: what the tops and bases are"),
            tr("By default their names tell, or else whether they rise or fall down the holes."),
            {
                None: tr("Find it"),
                "depths": tr("Depths along the hole"),
                "heights": tr("Heights"),
                "below_datum": tr("Depths below sea level"),
            },
        ),
        table_parameters.depth_unit(
            tr("Logs: unit of the depths"),
            tr(
                "By default their names or cells tell. Z and depth come out in the unit of the CRS."
            ),
        ),
        p.number(
            "STEP",
            tr("Greatest spacing of points (unit of the logs' depths)"),
            tr(
                "Each interval is cut into equal parts, with a point in the middle of each; 0 "
                "gives one point an interval. By default a round length near the usual "
                "interval's."
            ),
            low=0,
        ),
    ]


def _collars() -> list[p.Parameter]:
    by_name = tr("Its name, or its number from 1. By default it is found by its name.")
    return [
        p.text("X_FIELD", tr("Collars: column of easting or longitude"), by_name),
        p.text("Y_FIELD", tr("Collars: column of northing or latitude"), by_name),
        p.text(
            "COLLAR_FIELD",
            tr("Collars: column of the height"),
            tr("By default a point's Z, or one named like Collar, RL or Elevation."),
        ),
        p.choice(
            "HEIGHT_UNIT",
            tr("Collars: unit of the height"),
            tr("By default the one in the column's name, or else that of the CRS."),
            {None: tr("Find it"), "m": tr("Metres"), "ft": tr("Feet")},
        ),
        p.flag(
            "DRAPE",
            tr("Collars: take every height from the ground surface"),
            tr("For collars whose own heights are on another datum, or cannot be trusted."),
        ),
        p.text(
            "TOTAL_DEPTH_FIELD",
            tr("Collars: column of the total depth"),
            tr("It ends a log of tops alone. By default one named like Total depth, TD or EOH."),
        ),
    ]


def _surveys() -> list[p.Parameter]:
    where = tr(
        "In the surveys or, without any, beside the collars. By default it is found by name."
    )
    return [
        p.text(
            "SURVEY_DEPTH_FIELD",
            tr("Surveys: column of the depth"),
            tr("By default one named like Depth, At or MD."),
        ),
        p.text("DIP_FIELD", tr("Surveys: column of the dip"), where),
        p.text("AZIMUTH_FIELD", tr("Surveys: column of the azimuth"), where),
        p.choice(
            "DIPS",
            tr("Surveys: how dips are counted"),
            tr("By default in the way by which most holes start downwards."),
            {
                None: tr("Find it"),
                "negative": tr("Down is −90"),
                "positive": tr("Down is +90"),
                "down": tr("Down, whatever the sign"),
                "from_vertical": tr("Down is 0"),
            },
        ),
    ]


def _sheets() -> list[p.Parameter]:
    by_header = tr("Its name, or its number from 1. By default its columns tell.")
    return [
        p.text(
            "SHEET",
            tr("Sheet of the logs"),
            tr("{} In an AGS file it is the group, by default GEOL.").format(by_header),
        ),
        p.text("COLLAR_SHEET", tr("Sheet of the collars"), by_header),
        p.text("SURVEY_SHEET", tr("Sheet of the surveys"), by_header),
    ]
