"""The two ways in which a run ends early, and how a message names a parameter.

It does so in backticks, as in "Give `BREAKS`." A script sees the bare name, and a dialog the label.
"""

from __future__ import annotations

import re

PARAMETER = re.compile(r"`([A-Z][A-Z0-9_]*)`")


class CatfieldError(ValueError):
    """The input cannot be used. The message names the cause and the cure."""

    @property
    def marked(self) -> str:
        """The message with its backticks, for a door to word or another message to quote."""
        return super().__str__()

    def __str__(self) -> str:
        return PARAMETER.sub(r"\1", self.marked)


class Cancelled(Exception):
    """The user stopped the run."""


def marked(name: str) -> str:
    """Return a parameter's name in backticks, and any other words as they are.

    >>> marked("CELL_SIZE"), marked("The seed")
    ('`CELL_SIZE`', 'The seed')
    """
    return f"`{name}`" if PARAMETER.fullmatch(f"`{name}`") else name
