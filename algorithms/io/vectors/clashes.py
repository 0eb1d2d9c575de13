"""Refusing, before any work is done, vector outputs that would destroy something or must fail."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from pathlib import Path

from qgis.core import QgsDataSourceUri

from ....jobs.storage.files.formats import Format, parts_of
from ....jobs.storage.files.guards import require_changeable, writing
from ....jobs.storage.files.places import Place, same_file, would_overwrite
from ....jobs.storage.files.sources import sources_behind
from ....jobs.storage.files.sqlite import tables_behind
from ....jobs.storage.staging import Staging
from ..inputs import Inputs
from . import postgis
from .containers import layer_names, require_no_other_layers
from .destinations import Destination
from .drivers import format_of
from .providers import appended_layer

_INPUT = "an input"


def require_free(destinations: list[Destination], staging: Staging, inputs: Inputs) -> None:
    """Refuse vector outputs that are inputs or other outputs, or that cannot be written.

    Appending destroys nothing, so it may go to an input, but not to what another output replaces.
    """
    places = [(name, Place(path)) for name, path in staging.outputs.items()]
    tables: dict[Hashable, str] = {}
    for destination in sorted(destinations, key=lambda each: not each.appends):
        name, path = destination.name, destination.path
        if destination.appends:
            appended_layer(destination)
        if path is not None:
            with writing(path):
                claimed = _claim_file(staging, inputs, destination, path, places)
            places += [(name, own) for own in claimed]
        elif destination.provider != "memory":
            table = _table_of(destination)
            if not destination.appends and table in _input_tables(inputs, destination.provider):
                raise would_overwrite(name, _INPUT, table)
            if not destination.appends and table in tables:
                raise would_overwrite(name, tables[table], table)
            tables[table] = name


def _claim_file(
    staging: Staging,
    inputs: Inputs,
    destination: Destination,
    path: Path,
    taken: list[tuple[str, Place]],
) -> list[Place]:
    """Return what an output will change, having checked that it may."""
    name, layer = destination.name, destination.layer
    if destination.appends:
        require_changeable(name, path)
        return [Place(path, layer)]
    format = format_of(destination, path)
    by_layer = format.keeps_layers and layer
    own = [Place(path, layer)] if by_layer else [Place(part) for part in parts_of(path)]
    read = [(_INPUT, place) for place in _input_places(inputs, path, format)]
    for other, theirs in read + taken:
        for place in own:
            if place.overlaps(theirs):
                raise would_overwrite(name, other, place)
    staging.admit(name, path, by_layer=format.keeps_layers)
    require_no_other_layers(name, format, path, layer)
    return own


def _input_places(inputs: Inputs, output: Path, format: Format) -> Iterator[Place]:
    """Yield the inputs' files, and of the output's file only the layers that they read."""
    for source in sources_behind(inputs.sources):
        if not source.is_on_disk():
            continue
        path = Path(source.address)
        if not format.keeps_layers or not same_file(path, output):
            yield Place(path)
        elif path.is_file():
            yield from (Place(path, each) for each in tables_behind(path, *source[1:]))
        else:
            names = [source.layer] if source.layer else layer_names(format, path)
            yield from (Place(path, each) for each in names)


def _table_of(destination: Destination) -> Hashable:
    if destination.provider == "postgres":
        return postgis.table_of(destination)
    return _by_name(destination.address)


def _input_tables(inputs: Inputs, provider: str) -> list[Hashable]:
    addresses = [address for key, address in inputs.tables if key == provider]
    if provider != "postgres":
        return [_by_name(address) for address in addresses]
    tables: list[Hashable] = [each for own in addresses for each in postgis.tables_read_by(own)]
    for source in sources_behind(inputs.sources):
        if source.address[:3].upper() == "PG:":
            tables += postgis.tables_read_through_gdal(source)
    return tables


def _by_name(address: str) -> str:
    """Without asking the server, tables of one name in databases of one name may be the same."""
    uri = QgsDataSourceUri(address)
    return f"the table {uri.table()} of {uri.database()}".casefold()
