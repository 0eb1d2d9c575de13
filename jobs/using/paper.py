"""What all printed sheets share: the sizes of paper, the usual scales, and a legend's heading."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ...core.base.checks import require_choice
from ...core.labels import find_name


class Paper(NamedTuple):
    """A landscape sheet in millimetres. Its lettering is ``zoom`` times as large as on A4."""

    name: str
    width: float
    height: float
    zoom: float = 1.0


PAPERS = (
    Paper("A4", 297, 210),
    Paper("A3", 420, 297),
    Paper("A2", 594, 420, 1.25),
    Paper("A1", 841, 594, 1.5),
    Paper("A0", 1189, 841, 2.0),
    Paper("Letter", 279.4, 215.9),
    Paper("Tabloid", 431.8, 279.4),
)

_METRIC = (1, 2, 2.5, 5)  # times a power of ten
_IMPERIAL = (1, 2, 3, 4, 5, 6)  # feet to the inch, likewise
_FOOT = 0.3048


def paper_named(name: str) -> Paper:
    """Return the paper of the parameter ``PAPER``, whatever the case of its name."""
    papers = {paper.name: paper for paper in PAPERS}
    name = find_name(papers, str(name)) or name
    require_choice("PAPER", name, papers)
    return papers[name]


def usual_scales(least: float, metres: float = 1.0) -> list[float]:
    """Return the next denominators on a scale rule from ``least`` up, for a unit of ``metres``.

    >>> usual_scales(1001)[:4], usual_scales(1750)[0], usual_scales(450, 0.3048)[0]
    ([1250.0, 2000.0, 2500.0, 5000.0], 2000.0, 480.0)
    """
    first = math.floor(math.log10(least)) - 2
    powers = [10.0**power for power in range(first, first + 8)]
    scales = [each * power for power in powers for each in _METRIC] + [1250.0] * (least > 100)
    if math.isclose(metres, _FOOT, rel_tol=1e-4):
        scales = [12 * each * power for power in powers for each in _IMPERIAL]
    return sorted(each for each in scales if each >= least * (1 - 1e-9))


def scale_text(denominator: float) -> str:
    """Return a scale as it is printed."""
    return f"1:{denominator:,.6g}" if denominator < 1e6 else f"1:{denominator:,.0f}"


def legend_heading(field: str) -> str:
    """Return the heading of a legend: the field's name if it is made of words, and not a code.

    >>> [legend_heading(own) for own in ("soil_type", "GEOL_GEOL", "LITH1", "class", "Böden")]
    ['Soil type', 'Geology', 'Legend', 'Legend', 'Böden']
    """
    if field.upper().startswith("GEOL_"):
        return "Geology"
    words = field.replace("_", " ").strip()
    if words.isupper() or words.lower() == "class" or not re.fullmatch(r"[^\W\d]\D+", words):
        return "Legend"
    return words[0].upper() + words[1:]
