"""Rules for values that have none, with the main material as their unit."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....core.base.arrays import Flags, Floats, Integers
from ....core.materials import main_material
from .logged import MATERIAL, Logged
from .rules import as_pattern

_AGREED = 0.8  # of a code's described length: what one material must have, to stand for the rest
_DESCRIBED = 0.1  # of the code's whole length, likewise


class Proposal(NamedTuple):
    """A ``unit``, or "", for the ``features (m,)`` that these ``patterns`` take, by field."""

    unit: str
    patterns: dict[str, str]
    features: Integers


def usual_fields(logged: Logged) -> list[str]:
    """Return the likeliest class, and the material where the class does not settle it."""
    fields = [logged.class_field] if logged.class_field else []
    settled = fields and logged.alike([*fields, MATERIAL]).max() == logged.alike(fields).max()
    return fields if settled else [*fields, MATERIAL]


def propose(
    logged: Logged, fields: Sequence[str], chosen: Flags, weights: Floats
) -> list[Proposal]:
    """Return a proposal for each combination of the ``fields``' values among the ``chosen (n,)``.

    Those of one unit come together, and the longest by ``weights (n,)`` first. If the logs name no
    material at all, as when they have formations, each value is its own unit.
    """
    materials, material_of = logged.texts(MATERIAL)
    coded = [field for field in fields if field != MATERIAL]
    codes = logged.alike(coded)
    lengths = np.bincount(codes, weights)
    known: dict[int, Counter[str]] = defaultdict(Counter)
    for rows in groups(logged.alike([MATERIAL], codes)):
        if material := materials[material_of[rows[0]]]:
            known[codes[rows[0]]][material] = weights[rows].sum()

    found, totals = [], defaultdict[str, float](float)
    for rows in groups(np.where(chosen, logged.alike(fields), -1)):
        values = {f: logged.texts(f).values[logged.texts(f).codes[rows[0]]] for f in fields}
        counts = known[codes[rows[0]]] if any(values[field] for field in coded) else Counter()
        alone = materials[material_of[rows[0]]] if not np.ptp(material_of[rows]) else ""
        named = [alone, *(main_material(values[f], f) for f in coded)]
        enough = max(_AGREED * sum(counts.values()), _DESCRIBED * lengths[codes[rows[0]]])
        usual = [own for own, length in counts.items() if length >= enough]
        itself = "" if any(materials) else " ".join(values.values()).strip()
        unit = next(filter(None, named + usual), itself)
        found.append(Proposal(unit, {f: as_pattern(value) for f, value in values.items()}, rows))
        totals[unit] += weights[rows].sum()
    return sorted(
        found,
        key=lambda own: (not own.unit, -totals[own.unit], own.unit, -weights[own.features].sum()),
    )


def groups(numbers: Integers) -> list[Integers]:
    """Return the positions of each of the ``numbers (n,)``, from the least, but not of -1.

    >>> groups(np.array([2, -1, 0, 2]))
    [array([2]), array([0, 3])]
    """
    order = np.argsort(numbers, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
    return [rows for rows in parts if numbers[rows[0]] >= 0]
