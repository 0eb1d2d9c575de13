"""The parameters of a printed sheet."""

from __future__ import annotations

from . import parameters as p
from .text import tr

_PAPERS = ("A4", "A3", "A2", "A1", "A0", "Letter", "Tabloid")


def sheet(scale_help: str, title_help: str) -> list[p.Parameter]:
    """Return ``PAPER``, ``SCALE`` and ``TITLE``."""
    papers = {name: name for name in _PAPERS}
    help = tr("The scale is true when the sheet is printed at its full size.")
    return [
        p.choice("PAPER", tr("Paper"), help, papers, advanced=False, optional=True),
        p.number("SCALE", tr("Scale (1000 for 1:1,000)"), scale_help, low=1, advanced=False),
        p.text("TITLE", tr("Title"), title_help, advanced=False),
    ]
