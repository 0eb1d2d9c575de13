"""Reading a table in a test, and keeping what the reader said."""

from catfield.core import Feedback
from catfield.jobs.reading.point_table import read_points
from catfield.jobs.reading.tables.options import TableOptions
from catfield.standalone.formats.vector_files import read_xls
from catfield.standalone.gis import StandaloneGis


class Read(Feedback):
    """``read["name"]`` is a column as a list, with None for what is missing."""

    def __init__(self, path, **options):
        self.infos, self.warnings = "", ""
        self.table = read_points(path, TableOptions(**options), StandaloneGis(), self, read_xls)
        self.points = self.table.coords.tolist()
        self.names = list(self.table.columns)

    def info(self, message):
        self.infos += self.worded(message) + "\n"

    def warn(self, message):
        self.warnings += self.worded(message) + "\n"

    def __getitem__(self, name):
        column = self.table.columns[name]
        return [None if v is None or v != v else column.kind(v) for v in column.values]
