"""A made-up site of three holes, and reading borehole logs in a test."""

from pathlib import Path

import numpy as np

from catfield.core import Feedback
from catfield.standalone import read_boreholes

FORMATS = Path(__file__).parent / "data" / "log_formats"
USUAL_B2 = [("clay", 15, 11.5), ("sand", 11.5, 7), ("gravel", 7, 2.5)]
COLLARS = [("B1", 500100, 5600100, 100), ("B2", 500400, 5600200, 110), ("B3", 500200, 5600500, 120)]
LOGS = [
    *(("B1", 0, 2, "clay"), ("B1", 2, 9, "sand"), ("B1", 9, 14, "chalk")),
    *(("B2", 0, 3.5, "clay"), ("B2", 3.5, 12, "chalk")),
    *(("B3", 0, 4, "clay"), ("B3", 4, 6, "sand"), ("B3", 6, 20, "chalk")),
]
JOINED = [(*collar, *log[1:]) for collar in COLLARS for log in LOGS if log[0] == collar[0]]
TOTALS = {"B1": 14, "B2": 12, "B3": 20}
MIDDLES = [(hole, x, y, z - (a + b) / 2, rock) for hole, x, y, z, a, b, rock in JOINED]


def write_csv(path, header, rows):
    lines = [header, *(",".join("" if c is None else str(c) for c in row) for row in rows)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def ags_4(**groups):
    """Return AGS 4. A group is its headings, with any unit after a colon, and then its rows."""
    lines = []
    for name, (headings, *rows) in groups.items():
        names, units = zip(*((*own.split(":"), "")[:2] for own in headings.split()))
        kinds = [("GROUP", name), ("HEADING", *names), ("UNIT", *units)]
        kinds += [("TYPE", *["X"] * len(names)), *(("DATA", *row) for row in rows)]
        lines += [",".join('"' + str(c).replace('"', '""') + '"' for c in row) for row in kinds]
        lines.append("")
    return "\r\n".join(lines)


LOCA = ["LOCA_ID LOCA_NATE:m LOCA_NATN:m LOCA_GL:m", *COLLARS]
GEOL = ["LOCA_ID GEOL_TOP:m GEOL_BASE:m GEOL_GEOL", *LOGS]


class Read(Feedback):
    """One point for each interval, unless a step is given, and all that the reader said."""

    def __init__(self, source, **options):
        self.infos, self.warnings = "", ""
        result = read_boreholes(source, feedback=self, **{"crs": 32632, "step": 0} | options)
        self.points, self.traces, self.field = result.points, result.traces, result.field
        self.observations = result.observations
        self.xyz = np.array([point.coords[0] for point in self.points.geometry])

    def info(self, message):
        self.infos += message + "\n"

    def warn(self, message):
        self.warnings += message + "\n"

    def __getitem__(self, name):
        return self.points[name].tolist()

    @property
    def middles(self):
        """The points, to compare with ``MIDDLES``."""
        return list(zip(self["hole"], *self.xyz.round(3).T.tolist(), self[self.field]))

    def levels(self, hole):
        """The class of each interval of a hole, and the heights of its ends."""
        own = self.traces[self.traces.hole == hole]
        ends = ([round(line.coords[at][2], 3) for at in (0, -1)] for line in own.geometry)
        return [(label, *two) for label, two in zip(own[self.field], ends)]

    def place(self, hole):
        return tuple(self.xyz[self["hole"].index(hole), :2].round(3).tolist())

    @property
    def spans(self):
        return list(zip(self.traces.hole, self.traces.top_along, self.traces.base_along))
