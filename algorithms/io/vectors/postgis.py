"""Writing a table to PostgreSQL whole or not at all, and asking which tables a layer reads."""

from __future__ import annotations

import re
import secrets
from contextlib import suppress
from typing import Any, NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsWkbTypes,
)

from ....core import CatfieldError
from ....jobs.storage.files.formats import POSTGRESQL, free_name
from ....jobs.storage.files.sources import Source
from ....jobs.storage.staging import Staging
from .containers import opened
from .content import Batch, Content
from .destinations import Destination

_TYPES = {str: "text", int: "bigint", float: "double precision", bool: "boolean"}
_LOCK_SECONDS = 30  # to wait for other users of a table that is to be replaced
_DATABASE = "extract(epoch FROM pg_postmaster_start_time())::text || '/' || current_database()"
_LOCKED_TABLES = """
    SELECT {database}, nspname::text, relname::text FROM pg_locks
    JOIN pg_class ON pg_class.oid = relation JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE pid = pg_backend_pid()""".replace("{database}", _DATABASE)  # nosec B608


class ServerTable(NamedTuple):
    """A table as its server knows it, however the host and the names were spelt."""

    database: str
    schema: str
    name: str

    def __str__(self) -> str:
        return f"the table {self.schema}.{self.name}"


def table_of(destination: Destination) -> ServerTable:
    """Return an output's table, which need not exist, or refuse one that cannot be created."""
    uri, name = QgsDataSourceUri(destination.address), destination.name
    if not 0 < len(uri.table().encode()) <= (POSTGRESQL.name_bytes or 0):
        raise CatfieldError(
            f"`{name}` needs a table's name of at most {POSTGRESQL.name_bytes} bytes, as in "
            'table="public"."rocks" (geom).'
        )
    schema = _literal(uri.schema()) if uri.schema() else "current_schema()"
    found = _execute(
        uri,
        f"SELECT {_DATABASE}, nspname::text FROM pg_namespace WHERE nspname = {schema}",  # nosec
        f"`{name}` cannot be written",
    )
    if not found:
        raise CatfieldError(
            f"`{name}`: the database has no schema “{uri.schema()}”. Create it first."
        )
    return ServerTable(found[0][0], found[0][1], uri.table())


def tables_read_by(address: str) -> list[ServerTable]:
    """Return the tables behind a PostGIS layer: its own, or those of its view, query or filter.

    The server knows best: it locks each table that it reads, until the transaction ends.
    """
    uri = QgsDataSourceUri(address)
    is_query = uri.table().startswith("(")
    rows = f"{uri.table()} AS query" if is_query else _qualified(uri.schema(), uri.table())
    where = f"WHERE ({uri.sql()}\n)" if uri.sql() else ""
    sql = f"SELECT 1 FROM {rows} {where} LIMIT 1; {_LOCKED_TABLES}"  # nosec: the layer's own SQL
    return [ServerTable(*row) for row in _execute(uri, sql, "An input cannot be read")]


def tables_read_through_gdal(source: Source) -> list[ServerTable]:
    """Do as ``tables_read_by`` for one of GDAL's ``PG:`` addresses."""
    with opened(source.address) as dataset, suppress(RuntimeError):
        if dataset is not None:
            dataset.StartTransaction()
            if source.query.lstrip().upper().startswith(("SELECT", "WITH")):
                dataset.ReleaseResultSet(dataset.ExecuteSQL(source.query))
            else:
                named = dataset.GetLayerByName(source.layer) if source.layer else None
                every = map(dataset.GetLayer, range(dataset.GetLayerCount()))
                for layer in every if named is None else [named]:
                    layer.SetAttributeFilter(source.query or None)
                    layer.GetNextFeature()
            rows = dataset.ExecuteSQL(_LOCKED_TABLES)
            tables = [ServerTable(*map(row.GetField, range(3))) for row in rows or ()]
            dataset.ReleaseResultSet(rows)
            dataset.RollbackTransaction()
            return tables
    raise CatfieldError("An input cannot be read: its PostgreSQL server does not answer.")


def write_table(staging: Staging, destination: Destination, content: Content) -> str:
    """Fill a draft table, have it replace the output's at the end, and return the source."""
    uri, table = QgsDataSourceUri(destination.address), table_of(destination)
    failure = f"Writing {destination.name} failed, and {table} is as it was"
    content = content.fitted(POSTGRESQL, table.name)
    columns = {_quoted(name): _TYPES[type_] for name, type_ in content.columns.items()}
    key = free_name(uri.keyColumn().strip('"') or "id", content.columns)
    geometry, srid = "", 0
    if content.is_spatial:
        geometry = free_name(uri.geometryColumn() or "geom", [*content.columns, key])
        srid = _srid(uri, content, failure)
        columns[_quoted(geometry)] = f"geometry({QgsWkbTypes.displayString(content.kind)}, {srid})"
    declared = ", ".join(f"{name} {type_}" for name, type_ in columns.items())
    draft = _qualified(table.schema, f"catfield_{secrets.token_hex(4)}_part")
    _execute(uri, f"CREATE UNLOGGED TABLE {draft} ({_quoted(key)} serial, {declared})", failure)
    staging.cleanup.callback(_drop, uri, draft)
    for batch in content.batches():
        values = _values(batch, srid if geometry else None)
        _execute(uri, f"INSERT INTO {draft} ({', '.join(columns)}) VALUES {values}", failure)  # nosec

    final, names = _qualified(table.schema, table.name), ", ".join(columns)
    swap = [
        f"SET LOCAL lock_timeout = '{_LOCK_SECONDS}s'",
        f"DROP TABLE IF EXISTS {final}",
        f"CREATE TABLE {final} ({_quoted(key)} serial PRIMARY KEY, {declared})",
        f"INSERT INTO {final} ({names}) SELECT {names} FROM {draft} ORDER BY {_quoted(key)}",  # nosec
    ]
    if geometry:
        swap.append(f"CREATE INDEX ON {final} USING gist ({_quoted(geometry)})")
    # Statements that are sent together are one transaction.
    staging.change(
        (table.database, uri.username(), uri.authConfigId(), uri.service()),
        lambda swaps: _execute(uri, ";".join(swaps), failure),
        ";".join(swap),
    )
    written = QgsDataSourceUri(uri)
    written.setDataSource(table.schema, table.name, geometry, "", _quoted(key))
    written.setWkbType(content.kind)
    written.setSrid(str(srid) if geometry else "")
    return f"postgres://{written.uri(False)}"


def _srid(uri: QgsDataSourceUri, content: Content, failure: str) -> int:
    if not content.crs.isValid():
        return 0
    code = _literal(content.crs.authid().upper())
    sql = f"SELECT srid FROM spatial_ref_sys WHERE upper(auth_name) || ':' || auth_srid = {code}"  # nosec
    found = _execute(uri, sql, failure)
    if not found:
        content.feedback.warn(
            "The database does not know the layer's CRS, so the table has none. Set it on the "
            "layer, or write a GeoPackage, which holds any CRS."
        )
    return int(found[0][0]) if found else 0


def _values(batch: Batch, srid: int | None) -> str:
    rows = []
    for row, geometry in batch:
        values = [_literal(value) for value in row]
        if srid is not None and (geometry is None or geometry.isNull()):
            values.append("NULL")
        elif srid is not None:
            values.append(f"'SRID={srid};{bytes(geometry.asWkb()).hex()}'")
        rows.append(f"({','.join(values)})")
    return ",".join(rows)


def _literal(value: Any) -> str:
    """Return a value as SQL that means the same under any of the server's settings."""
    if value is None:
        return "NULL"
    return "E'" + str(value).replace("\\", "\\\\").replace("'", "''") + "'"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _qualified(schema: str, table: str) -> str:
    return ".".join(_quoted(name) for name in (schema, table) if name)


def _drop(uri: QgsDataSourceUri, table: str) -> None:
    with suppress(CatfieldError):  # the server has gone, which the run has reported
        _execute(uri, f"DROP TABLE IF EXISTS {table}", "")


def _execute(uri: QgsDataSourceUri, sql: str, failure: str) -> list[list[Any]]:
    provider = QgsProviderRegistry.instance().providerMetadata("postgres")
    try:
        return provider.createConnection(uri.connectionInfo(False), {}).executeSql(sql)
    except (QgsException, QgsProviderConnectionException) as error:
        # QGIS repeats the SQL, or the address with its password, before the server's words.
        said = re.search(
            r"(?s).* returned \d+ \[\w+ ?: +(.*?)\s*(?:\nLINE|\nHINT|]\s*$)", str(error)
        )
        cause = (
            " ".join(said[1].split())
            if said
            else "the server does not answer, or refuses the login"
        )
        raise CatfieldError(
            f"{failure}: {cause.rstrip('.')}. Mend that in the database, or choose another table."
        ) from None
