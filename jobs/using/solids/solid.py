"""A body with its name and colour, as the writers of meshes take it."""

from __future__ import annotations

from typing import NamedTuple

from ....core.analysis.bodies import Shell


class Solid(NamedTuple):
    """The ``colour`` is as in "#a0522d"."""

    name: str
    colour: str
    body: Shell

    @property
    def rgb(self) -> bytes:
        """The colour's red, green and blue."""
        return bytes.fromhex(self.colour[1:7])

    @property
    def one_line(self) -> str:
        """The name, with spaces for its line breaks."""
        return " ".join(self.name.split())
