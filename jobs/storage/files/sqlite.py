"""Looking into GeoPackages and other SQLite files. A locked one raises ``OSError``."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing
from pathlib import Path

_ROW_BYTES = 64  # its header, and its entry in the index
_HOUSEKEEPING = re.compile(
    r"(?i)(gpkg|rtree|sqlite)_.*|geometry_columns|spatial_ref_sys|layer_styles"
)


def definitions(path: Path) -> dict[str, str]:
    """Return the SQL that made each table and view, by name: none if the file is no database."""
    if not path.is_file():
        return {}
    query = "SELECT name, coalesce(sql, '') FROM sqlite_master WHERE type IN ('table', 'view')"
    try:
        with closing(sqlite3.connect(path, timeout=1)) as database:
            return dict(database.execute(query))
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from None
    except sqlite3.DatabaseError as error:
        if "not a database" in str(error):
            return {}
        raise OSError(str(error)) from None  # damaged, but its other tables may yet be rescued


def table_names(path: Path) -> list[str]:
    """Return the user's tables, views and rasters."""
    return [name for name in definitions(path) if not _HOUSEKEEPING.fullmatch(name)]


def tables_behind(path: Path, layer: str | None, query: str = "") -> list[str]:
    """Return the tables that a layer and its ``query`` may read, also through views.

    A table counts if the SQL holds its name. If neither names one, all count.
    """
    known = definitions(path)
    if layer is None and not query.lstrip().upper().startswith("SELECT"):
        return list(known)
    found = [layer] if layer else []
    texts = [*found, query]
    for text in texts:  # which grows
        for name in [name for name in known if mentions(text, name)]:
            found.append(name)
            made_by = known.pop(name)
            if re.match(r"(?i)CREATE\s+VIEW", made_by):
                texts.append(made_by)
    return found


def table_bytes(path: Path, table: str) -> int:
    """Return about how much a table and its spatial index hold: nothing if it is not there."""
    try:
        with closing(sqlite3.connect(path, timeout=1)) as database:
            names = database.execute("SELECT name FROM pragma_table_info(?)", [table]).fetchall()
            lengths = "".join(f" + total(length(CAST({_quoted(n)} AS BLOB)))" for (n,) in names)
            query = f"SELECT {_ROW_BYTES} * count(*){lengths} FROM {_quoted(table)}"  # nosec B608
            return int(database.execute(query).fetchone()[0]) if names else 0
    except sqlite3.Error:  # such as a view that needs SpatiaLite
        return 0


def copy_database(source: Path, target: Path) -> None:
    """Make ``target`` a copy, in one transaction, even while other programs have either open."""

    def refuse_to_wait(status: int, *_: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, on which Python would try for ever
            raise OSError("database is locked")

    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new, progress=refuse_to_wait)
    except sqlite3.Error as error:
        raise OSError(str(error)) from None


def mentions(sql: str, name: str) -> bool:
    """Tell whether SQL holds a name as a word."""
    spellings = "|".join(re.escape(each) for each in (name, name.replace('"', '""')))
    return re.search(rf"(?i)(?<!\w)({spellings})(?!\w)", sql) is not None


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
