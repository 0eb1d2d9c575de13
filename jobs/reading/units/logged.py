"""What rules can ask of a layer's features: their values as text, their depths and their levels."""

from __future__ import annotations

import re
import struct
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Array, Floats, Integers
from ....core.base.feedback import Feedback
from ....core.base.summary import listed
from ....core.labels import clean_label
from ....core.materials import MADE_GROUND, TOPSOIL, main_material
from ...features import Features
from ..boreholes import names
from ..boreholes.classes import class_columns
from ..roles import fields_by_role
from ..tables.columns import Column
from ..tables.holes import interval_columns
from ..tables.names import matching
from ..tables.notation import rough_number

MATERIAL = "material_found"
"""The main material of each feature, which rules use as if it were a field."""

_DESCRIPTION = re.compile(".*(?:desc|beschr|omschr).*")
_FORMATION = re.compile("geolgeol.*|.*(?:form|strat(?!um)|unit).*")
_TELLING = 0.5  # of the values in a field of any name, if it is to give the materials


class Texts(NamedTuple):
    """A field's distinct ``values``, with "" for none, and which each feature has, ``(n,)``."""

    values: list[str]
    codes: Integers

    @classmethod
    def of(cls, stored: Sequence[object]) -> Texts:
        """Return values of any type as text on one line."""
        distinct: dict[str, int] = {}
        code_of = {}
        for value in dict.fromkeys(stored):
            text = " ".join((clean_label(value) or "").split())
            code_of[value] = distinct.setdefault(text, len(distinct))
        return cls(list(distinct), np.fromiter(map(code_of.get, stored), np.intp, len(stored)))


class Logged:
    """A layer's ``features``, with their ``columns (n,)`` by name.

    Attributes:
        roles: the fields of the hole, the depth, and the interval's top and base, where known.
    """

    def __init__(
        self, features: Features, columns: Mapping[str, Array], feedback: Feedback
    ) -> None:
        self.features, self.columns, self._feedback = features, columns, feedback
        self.count, fields = len(features.rows), list(columns)
        self.roles = fields_by_role(None, {}, fields, Feedback())
        self.has_own_ends = {"top", "base"} <= set(self.roles)
        if not self.has_own_ends and (pairs := interval_columns(fields)):
            self.roles |= {"top": fields[pairs[0][0]], "base": fields[pairs[0][1]]}
        self.are_points = "Point" in (features.kind or "")
        self._texts: dict[str, Texts] = {}

    def texts(self, field: str) -> Texts:
        """Return a field, or ``MATERIAL``, as text."""
        if field not in self._texts:
            stored = self.columns[field].tolist() if field in self.columns else self._materials()
            self._texts[field] = Texts.of(stored)
        return self._texts[field]

    def numbers(self, role: str) -> Floats:
        """Return the field of a role ``(n,)``, with NaN for no number."""
        if role not in self.roles:
            return np.full(self.count, np.nan)
        values, codes = self.texts(self.roles[role])
        return np.array([rough_number(value) for value in values], float)[codes]

    @cached_property
    def depths(self) -> Floats:
        """``(n,)``: a point's own depth, or else the middle of the interval."""
        own, middle = self.numbers("depth"), (self.numbers("top") + self.numbers("base")) / 2
        first, second = (own, middle) if self.are_points else (middle, own)
        return np.where(np.isnan(first), second, first)

    @cached_property
    def levels(self) -> Floats:
        """``(n,)``: a point's Z, or that midway between a line's ends."""
        shapes = self.features.geometries or [b""] * self.count
        return np.fromiter(map(_level, shapes), float, self.count)

    @cached_property
    def holes(self) -> Integers:
        """``(n,)``: a number for each hole. Without their names, each feature has its own."""
        if "hole" not in self.roles:
            return np.arange(self.count)
        return self.alike([self.roles["hole"], *{"source"} & set(self.columns)])

    def alike(self, fields: Sequence[str], *more: Integers) -> Integers:
        """Number the features ``(n,)`` so that those alike in all of these share a number."""
        found = np.zeros(self.count, np.intp)
        for codes in (*(self.texts(field).codes for field in fields), *more):
            found = np.unique(found * (codes.max() + 1) + codes, return_inverse=True)[1]
        return found

    def intervals(self, fields: Sequence[str]) -> Integers:
        """Number the intervals ``(n,)``. Points of one share its ends and these ``fields``."""
        if not self.are_points or "top" not in self.roles or "base" not in self.roles:
            return np.arange(self.count)
        return self.alike([self.roles["top"], self.roles["base"], *fields], self.holes)

    @cached_property
    def class_field(self) -> str | None:
        """The field that most likely holds the logger's class."""
        columns = {
            name: Column(kind, self.columns[name]) for name, kind in self.features.columns.items()
        }
        found = class_columns(columns, [*self.roles.values(), "source", "fid"])
        named = (own.name for own in found if matching(names.CLASS, [own.name]))
        coded = (own.name for own in found if not self._is_of_holes(own.name))
        return next(named, None) or next(coded, None)

    @cached_property
    def telling_fields(self) -> list[str]:
        """The fields that name materials: descriptions first, and formations last."""
        fields = [name for name in self.columns if name not in self.roles.values()]
        prose = [fields[at] for at in matching(_DESCRIPTION, fields)]
        coded = [fields[at] for at in matching(names.CLASS, fields)]
        coded = [name for name in coded if not matching(names.PROSE, [name])]
        coded.sort(key=lambda name: bool(matching(_FORMATION, [name])))
        if named := [name for name in dict.fromkeys(prose + coded) if self._tells(name) > 0]:
            return named
        text = [name for name in fields if self.features.columns[name] is str]
        return [name for name in text if self._tells(name) >= _TELLING][:1]

    def _tells(self, field: str) -> float:
        """Return the share of a field's first values that name a material."""
        values = [value for value in self.texts(field).values if value][:500]
        return sum(main_material(value, field) is not None for value in values) / (len(values) or 1)

    def _is_of_holes(self, field: str) -> bool:
        """Tell whether a field never changes down a hole, as its driller's name does not."""
        several = self.holes.max() + 1 < self.count
        return several and self.alike([field], self.holes).max() == self.holes.max()

    def _materials(self) -> list[str | None]:
        """Return each feature's material, from the first field that names one.

        A later one overrules that with fill or topsoil, or with the description's first word, as
        a driller's "clay gravel" that is coded CLAY is clay.
        """
        fields = self.telling_fields
        if fields:
            self._feedback.info(f"{MATERIAL} is read from {listed(fields, 3)}.")
        found = np.full(self.count, "", object)
        texts, which = self.texts(fields[0]) if fields else Texts([""], np.zeros(self.count, int))
        starts = np.array([text.partition(" ")[0].capitalize() for text in texts], object)[which]
        for field in fields:
            values, codes = self.texts(field)
            own = []
            for value in values:
                self._feedback.step()
                own.append(main_material(value, field) or "")
            named = np.array(own, object)[codes]
            was, now = ((each == MADE_GROUND) | (each == TOPSOIL) for each in (found, named))
            found = np.where(
                (found == "") | ((now | (named == starts) & (named != "")) & ~was), named, found
            )
        return found.tolist()


def _level(wkb: bytes | None) -> float:
    """Return the Z of a point, or midway between the ends of a line. Of several, the first's."""
    if not wkb or len(wkb) < 29:
        return np.nan
    (code,) = struct.unpack_from("<I", wkb, 1)
    more, kind = divmod(code & 0xFFFF, 1000)
    if kind in (4, 5):
        return _level(wkb[9:])
    if kind > 2 or not (more in (1, 3) or code >> 31):
        return np.nan
    if kind == 1:
        return struct.unpack_from("<d", wkb, 21)[0]
    last = (struct.unpack_from("<I", wkb, 5)[0] - 1) * (32 if more == 3 else 24)
    return sum(struct.unpack_from("<d", wkb, 25 + at)[0] for at in (0, last)) / 2
