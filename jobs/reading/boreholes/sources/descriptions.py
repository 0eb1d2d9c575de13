"""The main soil or rock of a description, which engineers' logs write in capitals."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from .....core.base.feedback import Feedback
from ...tables.columns import Column

MAIN_MATERIAL = "main_material"

_DESCRIPTION = re.compile("desc", re.IGNORECASE)
_CAPITALS = re.compile(r"\b[A-Z]{4,}(?:(?: | and | & | ?/ ?)[A-Z]{4,})*\b")
_MOSTLY = 0.7  # the share of the descriptions that must name a material so


def main_material(description: str) -> str | None:
    """Return the first words in capitals, if the description has others too.

    >>> main_material("Firm sandy CLAY (LONDON CLAY)"), main_material("Dense SAND and GRAVEL.")
    ('CLAY', 'SAND and GRAVEL')
    >>> main_material("TOPSOIL"), main_material("FIRM GREY SANDY CLAY"), main_material("No core")
    ('TOPSOIL', None, None)
    """
    match = _CAPITALS.search(description)
    shouted = description.isupper() and len(description.split()) > 2
    return None if match is None or shouted else match[0]


def main_materials(columns: Mapping[str, Column], feedback: Feedback) -> dict[str, Column]:
    """Return a column of the main materials, if most descriptions name theirs in capitals."""
    for name, column in columns.items():
        if column.kind is str and _DESCRIPTION.search(name) and MAIN_MATERIAL not in columns:
            texts = column.values.tolist()
            found = {text: main_material(text) for text in set(texts) if text}
            if sum(map(bool, found.values())) > _MOSTLY * len(found):
                feedback.info(f"{MAIN_MATERIAL} holds the first words in capitals of {name}.")
                return {MAIN_MATERIAL: Column(str, np.array(list(map(found.get, texts)), object))}
    return {}
