"""From a run's parameters, by name, to a job's inputs. Both doors convert them here."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from ...core.analysis.products import ZoneRule
from ...core.base.errors import CatfieldError
from ..space.gis import MapFile
from .inputs import Records
from .roles import given_fields

Kind = TypeVar("Kind")

Readers = Mapping[type, Callable[[str, Any], Any]]
"""For each type that a door makes in its own way: from a parameter's name and value to one."""


class Values(ABC):
    """The values of one run's parameters, by their names in capitals. Each door has a subclass."""

    @abstractmethod
    def get(self, name: str, default: Any = None) -> Any:
        """Return a value as the door has it, or ``default`` if it is unset or not declared."""

    def read(self, kind: type[Kind], name: str) -> Kind | None:
        """Return a value as one of the types that a door reads, such as ``Mask``, if it is set."""
        value = self.get(name)
        return None if value is None else self._readers()[kind](name, value)

    def gather(self, options: type[Kind], **found: Any) -> Kind:
        """Return a dataclass whose fields are parameters in lower case, but for those ``found``.

        A field's annotation says how it is read: as a ``ZoneRule``, as one of the types that a
        door reads, or else as it is. An unset parameter leaves the field's default.
        """
        kinds = {kind.__name__: kind for kind in self._readers()}
        for option in fields(options):  # type: ignore[arg-type]
            if option.name in found:
                continue
            name, kind = option.name.upper(), str(option.type).removesuffix(" | None")
            value = self.read(kinds[kind], name) if kind in kinds else self.get(name)
            if kind == ZoneRule.__name__:
                value = self.zone()
            if value is not None or option.default is option.default_factory is MISSING:
                found[option.name] = value
        return options(**found)

    def zone(self) -> ZoneRule:
        """Return the thresholds of the uncertainty zone."""
        return ZoneRule(
            self.get("ZONE_PROBABILITY", ZoneRule.probability),
            self.get("ZONE_VARIANCE", ZoneRule.variance),
        )

    def rasters(self, name: str) -> list[MapFile]:
        """Return a parameter's rasters: none, one or several."""
        value = self.get(name, ())
        several = [value] if isinstance(value, (str, os.PathLike, MapFile)) else value
        return [self._readers()[MapFile](name, each) for each in several]

    def records(self, name: str = "INPUT", *, boreholes: bool = False) -> Records:
        """Read the samples, with ``FIELD`` and the fields of the other roles.

        For ``boreholes``, as in any 3-D map, a role's field is also found by its usual name.
        """
        usual = boreholes or self.get("LEVEL_STEP") is not None
        roles = given_fields(self.get)
        return self._read_samples(self.get(name), self.get("FIELD"), usual_fields=usual, **roles)

    def labelled(self, name: str, field: str) -> Records | None:
        """Read a further layer, if it is set. The parameter ``field`` names its labels' field."""
        source, column = self.get(name), self.get(field)
        if (source is None) != (column is None):
            raise CatfieldError(f"Give both `{name}` and `{field}`, or neither.")
        return None if source is None else self._read_layer(source, column)

    @abstractmethod
    def _readers(self) -> Readers:
        """Read ``MapFile``, ``Mask``, ``ShapeLayer``, ``GroupTable``, ``Extent`` and ``Crs``."""

    @abstractmethod
    def _read_samples(self, source: Any, field: str | None, **roles: Any) -> Records:
        """Read the samples' layer, with all that the door knows of it."""

    @abstractmethod
    def _read_layer(self, source: Any, field: str) -> Records:
        """Read any other layer whose features have labels."""
